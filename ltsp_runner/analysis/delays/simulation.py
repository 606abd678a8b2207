"""Replays a schedule many times, and sums up what the delays did."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import get_args

import numpy as np

from ltsp_runner.analysis.delays.deadlines import Deadline, deadlines, owners
from ltsp_runner.analysis.delays.replay import (
    Minutes,
    Numbers,
    Replay,
    Timetable,
    draw_work,
    replay,
    timetables,
)
from ltsp_runner.analysis.delays.variation import Variation
from ltsp_runner.checking import check_schedule
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance, Limit
from ltsp_runner.problem.schedule import Activity, Cost
from ltsp_runner.problem.verdict import DriverShift
from ltsp_runner.problem.week import Week

__all__ = ["Deadline", "Risk", "Simulation", "deadlines", "owners", "simulate"]

_BATCH = 1000  # runs held in memory at a time

Worked = dict[tuple[str, int, int], Minutes]  # by truck, shift and day: minutes out, in each run


@dataclass(frozen=True)
class Risk:
    """How often a deadline was missed over the replays, and by how much."""

    deadline: Deadline
    chance: float  # that it is missed
    minutes_late: float  # on average, when it is
    # Minutes behind the plan, before any wait for a later window: the mean, which may be
    # negative, and the standard deviation.
    delay: float
    delay_deviation: float


@dataclass(frozen=True, kw_only=True)
class Simulation:
    planned: Cost
    expected: Cost
    totals: Minutes  # each run's cost
    misses: Mapping[Limit, Numbers]  # in each run
    risks: tuple[Risk, ...]  # the likeliest miss first

    def expected_misses(self, *limits: Limit) -> float:
        """In a week: of these kinds, or else of all."""
        return sum(float(self.misses[limit].mean()) for limit in limits or self.misses)

    @property
    def late_amount(self) -> float:
        """In a weighed week, the amount that is expected to miss a mill's closing."""
        at_mills = (risk for risk in self.risks if risk.deadline.limit == "mill")
        return sum((risk.chance * (risk.deadline.row.amount or 0) for risk in at_mills), 0.0)


def simulate(
    week: Week, schedule: Sequence[Activity], variation: Variation | None = None
) -> Simulation:
    """Raises NoPlanError if the schedule breaks a rule even with no delay."""
    variation = variation or Variation()
    verdict = check_schedule(week, schedule)
    if not verdict.ok:
        lines = ["The schedule breaks these rules:", *map(str, verdict.violations)]
        raise NoPlanError("\n".join(lines))
    instance, costs = Instance.of(week, 1), np.zeros((variation.runs, len(fields(Cost))))
    misses = {limit: np.zeros(variation.runs, dtype=np.intp) for limit in get_args(Limit)}
    days = [_Tally(instance, t, verdict.driver_shifts) for t in timetables(instance, verdict)]
    # Each day has its own stream, so that editing one leaves the others' draws alone.
    streams = [np.random.default_rng([variation.seed, day.table.rows[0].day]) for day in days]
    for done in range(0, variation.runs, _BATCH):
        runs = min(_BATCH, variation.runs - done)
        worked: Worked = {}
        for day, random in zip(days, streams, strict=True):
            played = replay(day.table, draw_work(day.table, variation, runs, random))
            costs[done : done + runs] += played.costs()
            for limit, counts in day.add(played, worked).items():
                misses[limit][done : done + runs] += counts
    expected, totals = Cost(*costs.mean(axis=0).tolist()), costs.sum(axis=1)
    risks = [risk for day in days for risk in day.risks(variation.runs)]
    risks.sort(key=lambda risk: (-risk.chance, -risk.minutes_late))
    return Simulation(
        planned=verdict.cost, expected=expected, totals=totals, misses=misses, risks=tuple(risks)
    )


class _Tally:
    """One day's deadlines, with sums over the runs so far."""

    def __init__(self, instance: Instance, table: Timetable, shifts: Sequence[DriverShift]) -> None:
        self.table = table
        self._deadlines: list[Deadline] = []
        numbers = []
        for number, driver in enumerate(table.drivers):
            for deadline in deadlines(instance, driver, shifts):
                self._deadlines.append(deadline)
                numbers.append(number)
        self._drivers = np.array(numbers, dtype=np.intp)  # of each deadline
        self._sums = np.zeros((4, len(numbers)))

    def add(self, played: Replay, worked: Worked) -> dict[Limit, Numbers]:
        """Add a batch of replays to the sums and to `worked`. Returns each one's misses by kind."""
        kept, table = self._deadlines, self.table
        out, driven = played.minutes_out(), played.minutes_driven()
        for number, driver in enumerate(table.drivers):
            worked[driver.truck, driver.shift, driver.day] = out[:, number]
        out, driven = out[:, self._drivers], driven[:, self._drivers]
        in_week = out.copy()
        for column, one in enumerate(kept):
            for day in one.earlier_days:
                in_week[:, column] += worked[one.driver.truck, one.driver.shift, day]
        positions = np.array([one.position for one in kept], dtype=np.intp)
        rows = table.driver_starts[self._drivers] + positions
        end = played.end[:, rows]
        late = np.maximum.reduce(
            [
                end - [one.due for one in kept],
                out - [one.longest for one in kept],
                driven - [one.most_driving for one in kept],
                in_week - [one.longest_week for one in kept],
            ]
        )
        missed = late > 1e-6
        delay = played.within_planned_windows().end[:, rows] - [one.row.end for one in kept]
        self._sums += np.sum([missed, late * missed, delay, delay**2], axis=1)
        columns: dict[Limit, list[int]] = defaultdict(list)
        for column, deadline in enumerate(kept):
            columns[deadline.limit].append(column)
        return {limit: missed[:, its].sum(axis=1) for limit, its in columns.items()}

    def risks(self, runs: int) -> list[Risk]:
        missed, late, delay, square = self._sums
        deviation = np.sqrt(np.maximum(0.0, square / runs - (delay / runs) ** 2))
        figures = np.stack([missed / runs, late / np.maximum(missed, 1), delay / runs, deviation])
        return [Risk(*one) for one in zip(self._deadlines, *figures.tolist(), strict=True)]
