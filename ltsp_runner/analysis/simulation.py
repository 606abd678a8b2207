"""Replays a checked schedule many times with random durations, and sums up what the delays did.

A replay chooses no times: each truck follows its rows, so a delay passes on to the trucks behind.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from ltsp_runner.analysis.breaks import BreakClocks, Minutes, Numbers
from ltsp_runner.analysis.delays import Deadline, Variation, deadlines, windows_left
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.checking.time_windows import DRIVES, needed_minutes
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance, Limit
from ltsp_runner.problem.schedule import Activity, Cost
from ltsp_runner.problem.week import Forest, Week

# By truck, shift and day: for each run, the minutes out and the minutes of driving.
Worked = dict[tuple[str, int, int], Minutes]

_NO_QUEUE = 0
_BATCH = 1000  # runs held in memory at a time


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
    """What the replays of a schedule cost, and which deadlines they missed."""

    planned: Cost
    expected: Cost
    totals: Minutes  # each run's cost
    misses: Mapping[Limit, Numbers]  # in each run
    risks: tuple[Risk, ...]  # the likeliest miss first

    def expected_misses(self, *limits: Limit) -> float:
        """Return the mean number of misses in a week: of these kinds, or else of all."""
        return sum(float(self.misses[limit].mean()) for limit in limits or self.misses)

    @property
    def late_amount(self) -> float:
        """The tonnes or m3 that are expected to miss a mill's closing."""
        at_mills = (risk for risk in self.risks if risk.deadline.limit == "mill")
        return sum(risk.chance * (risk.deadline.row.amount or 0) for risk in at_mills)


def simulate(
    week: Week, schedule: Sequence[Activity], variation: Variation | None = None
) -> Simulation:
    """Replay the schedule. Raises NoPlanError if it breaks a rule even with no delay."""
    variation = variation or Variation()
    verdict, runs = check_schedule(week, schedule), variation.runs
    if not verdict.ok:
        lines = ["The schedule breaks these rules:", *map(str, verdict.violations)]
        raise NoPlanError("\n".join(lines))
    tables = timetables(Instance.of(week, 1), verdict)
    # Each day has its own stream, so that editing one leaves the others' draws alone.
    streams = [np.random.default_rng([variation.seed, table.day]) for table in tables]
    costs = np.zeros((runs, len(fields(Cost))))
    misses = {limit: np.zeros(runs, dtype=np.intp) for limit in get_args(Limit)}
    sums: dict[Deadline, Minutes] = defaultdict(lambda: np.zeros(4))
    for first in range(0, runs, _BATCH):
        batch = slice(first, first + _BATCH)
        worked: Worked = {}
        for table, random in zip(tables, streams, strict=True):
            played = Replay(table, table.draw_work(variation, len(costs[batch]), random))
            costs[batch] += played.costs()
            for deadline, late, delay in played.lateness(worked):
                missed = late > 1e-6
                misses[deadline.limit][batch] += missed
                sums[deadline] += np.sum([missed, late * missed, delay, delay**2], axis=1)
    risks = [_risk(deadline, *(total / runs).tolist()) for deadline, total in sums.items()]
    return Simulation(
        planned=verdict.cost,
        expected=Cost(*costs.mean(axis=0).tolist()),
        totals=costs.sum(axis=1),
        misses=misses,
        risks=tuple(sorted(risks, key=lambda risk: (-risk.chance, -risk.minutes_late))),
    )


def _risk(deadline: Deadline, chance: float, late: float, delay: float, square: float) -> Risk:
    """Return the risk from the means, over all runs, of a miss, lateness, delay and its square."""
    deviation = math.sqrt(max(0.0, square - delay**2))
    return Risk(deadline, chance, late / chance if chance else 0.0, delay, deviation)


class Timetable:
    """One day's rows as arrays. A truck's rows are together, both its shifts in turn."""

    def __init__(self, instance: Instance, verdict: Verdict, day: int) -> None:
        week, shifts = instance.week, verdict.driver_shifts
        self.week, self.day = week, day
        self.drivers = [driver for driver in shifts if driver.day == day]
        self.deadlines = [list(deadlines(instance, driver, shifts)) for driver in self.drivers]
        self.rows = rows = [row for driver in self.drivers for row in driver.rows]
        previous = [row for driver in self.drivers for row in (None, *driver.rows[:-1])]
        pairs = list(zip(previous, rows, strict=True))
        self.driver_starts = np.flatnonzero([before is None for before in previous])
        self.truck_starts = np.flatnonzero(
            [n == 0 or row.truck != rows[n - 1].truck for n, row in enumerate(rows)]
        )

        # By row: the mean minutes of its work, and the earliest that the truck may begin it.
        self.minutes = np.array([needed_minutes(week, row) for row in rows], dtype=float)
        breaks = np.array([row.break_minutes for row in rows])
        self.minutes += breaks * self.of_kind("break")
        self.road_breaks = breaks * self.of_kind(*DRIVES)
        self.has_breaks = any(
            week.limits(week.trucks[one.truck]).has_breaks for one in self.drivers
        )
        starts, ends = np.array([(row.start, row.end) for row in rows], dtype=float).T
        resumes = [before is None or before.end < row.start for before, row in pairs]
        self.not_before = np.where(resumes, starts, 0.0)
        # A row that the plan gives longer than it needs lasts until its planned end.
        self.held_until = np.where(ends - starts > self.minutes + self.road_breaks, ends, 0.0)
        # By row and turn: the time windows that it may be done in. The last never closes.
        windows = [_windows(instance, row) for row in rows]
        self.window_opens = _padded([[first for first, _ in own] for own in windows])
        self.window_closes = _padded([[last for _, last in own[:-1]] for own in windows])

        # By row: the cost of a minute. Standing at the base before the row is free.
        vehicles = [instance.vehicle_of[row.truck] for row in rows]
        self.driving_cost = np.array([vehicle.driving_cost for vehicle in vehicles])
        self.waiting_cost = np.array([vehicle.waiting_cost for vehicle in vehicles])
        self.idle_cost = instance.loader_cost
        self.from_yard = np.array(
            [before is None or row.origin == row.base not in week.sites for before, row in pairs]
        )

        # Each forest loader has a queue of its own, and each mill one for all its loaders.
        queue_of: dict[Activity, int] = {}
        opens = [[0]]
        bays: dict[str, list[Activity]] = defaultdict(list)
        for loader in (shift for shift in verdict.loader_shifts if shift.day == day):
            if isinstance(week.sites[loader.site], Forest):
                queue_of |= dict.fromkeys(loader.rows, len(opens))
                opens.append([loader.start])
            else:
                bays[loader.site] += loader.rows
        self.forest_queues = range(1, len(opens))
        for name, unloadings in bays.items():
            queue_of |= dict.fromkeys(unloadings, len(opens))
            opens.append([0] * min(week.sites[name].loaders, len(unloadings)))
        self.queue = np.array([queue_of.get(row, _NO_QUEUE) for row in rows])
        self.opens = _padded(opens)  # by queue and loader: when that loader starts work

    def of_kind(self, *kinds: str) -> NDArray[np.bool_]:
        return np.array([row.activity in kinds for row in self.rows])

    def draw_work(self, variation: Variation, runs: int, random: np.random.Generator) -> Minutes:
        """Draw each row's minutes, for each run."""
        spread = variation.travel_spread * self.of_kind(*DRIVES)
        spread = spread + variation.service_spread * self.of_kind("load", "unload")
        variance = np.log1p(spread**2)  # of the logarithm
        shape = runs, len(spread)
        work: Minutes = self.minutes * random.lognormal(-variance / 2, np.sqrt(variance), shape)
        return work


def timetables(instance: Instance, verdict: Verdict) -> list[Timetable]:
    """Return a timetable for each day on which a truck works."""
    days = {driver.day for driver in verdict.driver_shifts}
    return [Timetable(instance, verdict, day) for day in sorted(days)]


def _windows(instance: Instance, row: Activity) -> Sequence[tuple[int, int]]:
    if row.activity in ("load", "unload"):
        return windows_left(instance, row)
    lunch = instance.vehicle_of[row.truck].lunch
    return lunch.starts if row.activity == "lunch" and lunch.starts else [(0, 0)]


def _padded(lists: Sequence[Sequence[float]]) -> Minutes:
    """Return the lists as the rows of an array, with infinity after the end of a short one."""
    width = max(map(len, lists))
    return np.array([[*times, *[math.inf] * (width - len(times))] for times in lists], dtype=float)


class Replay:
    """One day, played out many times at once. Its arrays are indexed by run and row."""

    def __init__(self, table: Timetable, work: Minutes, later_windows: bool = True) -> None:
        """Play the rows, which take the minutes in `work`.

        At each turn, in every run, the truck that is ready first does its next row. So trucks reach
        each queue in the order of time, which may differ from run to run. With `later_windows`, a
        truck that misses a time window waits for the next.
        """
        self.table, self.work = table, work
        self.start, self.end = np.empty_like(work), np.empty_like(work)
        runs, rows = work.shape
        self.unpaid = np.zeros((runs, rows))  # breaks on the road, and those that delays call for
        clocks = table.has_breaks and BreakClocks(table.week, table.drivers, runs)
        # After its last row a truck is never ready again.
        next_not_before = np.roll(table.not_before, -1)
        next_not_before[table.truck_starts - 1] = np.inf

        next_row = np.tile(table.truck_starts, (runs, 1))
        ready = table.not_before[next_row]
        free = np.tile(table.opens, (runs, 1, 1))
        while (run := np.flatnonzero(ready.min(axis=1) < np.inf)).size:
            truck = ready.argmin(axis=1)[run]
            row = next_row[run, truck]
            queue = table.queue[row]
            loader = free[run, queue].argmin(axis=1)
            begins = np.maximum(ready[run, truck], free[run, queue, loader])
            begins = np.maximum(begins, table.window_opens[row, 0])
            for turn in range(table.window_closes.shape[1] if later_windows else 0):
                missed = begins + work[run, row] > table.window_closes[row, turn] + 1e-6
                reopens = np.maximum(begins, table.window_opens[row, turn + 1])
                begins = np.where(missed, reopens, begins)
            ends = np.maximum(begins + work[run, row], table.held_until[row])
            if clocks:
                # A driver who needs a break before a service leaves the queue until it is over.
                until = clocks.rests_until(run, row, begins, ends)
                rests = until > begins
                self.unpaid[run, row] += np.where(rests, until - ready[run, truck], 0.0)
                ready[run[rests], truck[rests]] = until[rests]
                run, truck, row, queue, loader = (
                    a[~rests] for a in (run, truck, row, queue, loader)
                )
                begins, ends = begins[~rests], ends[~rests]
                minutes = np.maximum(work[run, row], ends - begins - table.road_breaks[row])
                paused = clocks.work(run, row, begins, minutes, work[run, row])
                self.unpaid[run, row] += paused
                ends = begins + minutes + paused
            self.start[run, row], self.end[run, row] = begins, ends
            free[run, queue, loader] = np.where(queue == _NO_QUEUE, 0.0, ends)
            ready[run, truck] = np.maximum(ends, next_not_before[row])
            next_row[run, truck] = row + 1

    def costs(self) -> Minutes:
        """Return, by run, each part of a `Cost` in its order."""
        table = self.table
        stood = self.start - np.roll(self.end, 1, axis=1)
        spare = self.end - self.start - self.work - self.unpaid
        idle = np.zeros(len(self.work))
        for queue in table.forest_queues:
            served = table.queue == queue
            span = self.end[:, served].max(axis=1) - table.opens[queue, 0]
            idle += span - self.work[:, served].sum(axis=1)
        driving = self.work * table.driving_cost
        loaded, empty = (driving[:, table.of_kind(k)].sum(axis=1) for k in ("loaded", "empty"))
        waiting = ((stood * ~table.from_yard + spare) * table.waiting_cost).sum(axis=1)
        return np.maximum(0.0, np.stack([loaded, empty, waiting, idle * table.idle_cost], axis=1))

    def lateness(self, worked: Worked) -> Iterator[tuple[Deadline, Minutes, Minutes]]:
        """Yield each deadline, with each run's minutes past it and minutes behind the plan.

        `worked` has the drivers' earlier days in the same runs, and gains this day.
        """
        table = self.table
        unheld = Replay(table, self.work, later_windows=False) if table.window_closes.size else self
        driven = np.add.reduceat(self.work * table.of_kind(*DRIVES), table.driver_starts, axis=1)
        for number, driver in enumerate(table.drivers):
            first = table.driver_starts[number]
            out = self.end[:, first + len(driver.rows) - 1] - self.start[:, first]
            today = np.stack([out, driven[:, number]], axis=1)
            worked[driver.truck, driver.shift, driver.day] = today
            for deadline in table.deadlines[number]:
                row = first + deadline.position
                earlier = (worked[driver.truck, driver.shift, day] for day in deadline.earlier_days)
                overruns = np.hstack([today, sum(earlier, today)]) - deadline.most
                late = np.maximum(self.end[:, row] - deadline.due, overruns.max(axis=1))
                yield deadline, late, unheld.end[:, row] - deadline.row.end
