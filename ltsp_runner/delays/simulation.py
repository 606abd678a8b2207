"""Replays a schedule many times, and sums up what the delays did."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from ltsp_runner.checking import check_schedule
from ltsp_runner.delays.deadlines import Deadline, Limit, deadlines
from ltsp_runner.delays.replay import Replay, draw_work, replay
from ltsp_runner.delays.timetable import Minutes, Numbers, Timetable, timetables
from ltsp_runner.delays.variation import Variation
from ltsp_runner.errors import NoPlanError
from ltsp_runner.schedule import Activity, Cost
from ltsp_runner.week import Week

_BATCH = 1000  # runs held in memory at a time


@dataclass(frozen=True)
class Risk:
    """How one deadline fared."""

    deadline: Deadline
    chance: float  # that it is missed
    minutes_late: float  # on average, when it is
    delay: float  # minutes behind the plan: the mean, which may be negative
    delay_deviation: float  # and its standard deviation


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


def simulate(
    week: Week, schedule: Sequence[Activity], variation: Variation | None = None
) -> Simulation:
    """Raises NoPlanError if the schedule breaks a rule even with no delay."""
    variation = variation or Variation()
    verdict = check_schedule(week, schedule)
    if not verdict.ok:
        lines = ["The schedule breaks these rules:", *map(str, verdict.violations)]
        raise NoPlanError("\n".join(lines))
    rules = week.settings
    rates = np.array([*[rules.driving_cost] * 2, rules.waiting_cost, rules.loader_cost])
    expected, totals = Cost(), np.zeros(variation.runs)
    misses = {limit: np.zeros(variation.runs, dtype=np.intp) for limit in get_args(Limit)}
    risks: list[Risk] = []
    for table in timetables(week, verdict):
        # Each day has its own stream, so that editing one leaves the others' figures alone.
        random = np.random.default_rng([variation.seed, table.rows[0].day])
        tally, paid = _Tally(week, table), []
        for done in range(0, variation.runs, _BATCH):
            runs = min(_BATCH, variation.runs - done)
            played = replay(table, draw_work(table, variation, runs, random))
            paid.append(played.paid_minutes())
            for limit, counts in tally.add(played).items():
                misses[limit][done : done + runs] += counts
        minutes = np.concatenate(paid)
        expected += Cost(*(minutes.mean(axis=0) * rates / 60).tolist())
        totals += minutes @ rates / 60
        risks += tally.risks(variation.runs)
    risks.sort(key=lambda risk: (-risk.chance, -risk.minutes_late))
    return Simulation(
        planned=verdict.cost, expected=expected, totals=totals, misses=misses, risks=tuple(risks)
    )


class _Tally:
    """One day's deadlines, with sums over the runs so far."""

    def __init__(self, week: Week, table: Timetable) -> None:
        self._deadlines: list[Deadline] = []
        first_rows, first = [], 0
        for driver in table.drivers:
            for deadline in deadlines(week, driver):
                self._deadlines.append(deadline)
                first_rows.append(first)
            first += len(driver.rows)
        self._first_rows = np.array(first_rows, dtype=np.intp)
        self._sums = np.zeros((4, len(first_rows)))

    def add(self, played: Replay) -> dict[Limit, Numbers]:
        """Returns the misses of each run."""
        kept = self._deadlines
        positions = np.array([one.position for one in kept], dtype=np.intp)
        end = played.end[:, self._first_rows + positions]
        hours_up = played.start[:, self._first_rows] + [one.longest for one in kept]
        late = end - np.minimum([one.due for one in kept], hours_up)
        missed, delay = late > 1e-6, end - [one.row.end for one in kept]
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
