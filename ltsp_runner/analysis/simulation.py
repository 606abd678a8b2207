"""Replays a checked schedule many times with random durations, and sums up what the delays did.

A replay chooses no times: each truck follows its rows, so a delay passes on to the trucks behind.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import groupby
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from ltsp_runner.analysis.delays import Deadline, Variation, deadlines, windows_left
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.checking.time_windows import DRIVES, needed_minutes
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance, Limit
from ltsp_runner.problem.schedule import Activity, Cost
from ltsp_runner.problem.verdict import DriverShift
from ltsp_runner.problem.week import Forest, Week

Minutes = NDArray[np.float64]
Numbers = NDArray[np.intp]
Flags = NDArray[np.bool_]

NO_QUEUE = 0


@dataclass(frozen=True, kw_only=True)
class Timetable:
    """A day's rows as arrays. A truck's rows are together, both its shifts in turn."""

    drivers: tuple[DriverShift, ...]
    rows: tuple[Activity, ...]
    minutes: Minutes  # that the row's work takes on average
    not_before: Minutes  # when the truck may begin it, or join its queue
    # By row and turn: the windows that it may be done in. The last of them never closes.
    window_opens: Minutes
    window_closes: Minutes
    held_until: Minutes  # its planned end, if the plan gives it longer than it needs
    from_yard: Flags  # the truck stands at its base before this row, which costs nothing
    queue: Numbers  # where it waits its turn
    opens: Minutes  # by queue and loader: when that one starts work; infinite if there is none
    forest_queues: tuple[int, ...]  # each is one forest loader's
    truck_starts: Numbers  # each truck's first row
    driver_starts: Numbers  # and each driver's
    driving_cost: Minutes  # these two by row, and all three for a minute
    waiting_cost: Minutes
    idle_cost: float

    def of_kind(self, *kinds: str) -> Flags:
        return np.array([row.activity in kinds for row in self.rows])


def timetables(instance: Instance, verdict: Verdict) -> Iterator[Timetable]:
    """A timetable for each day on which a truck works."""
    for day, drivers in groupby(verdict.driver_shifts, key=lambda driver: driver.day):
        yield _timetable(instance, verdict, day, tuple(drivers))


def _timetable(
    instance: Instance, verdict: Verdict, day: int, drivers: tuple[DriverShift, ...]
) -> Timetable:
    week, rows = instance.week, tuple(row for driver in drivers for row in driver.rows)
    previous = [row for driver in drivers for row in (None, *driver.rows[:-1])]
    pairs = list(zip(previous, rows, strict=True))
    minutes = np.array([needed_minutes(week, row) for row in rows], dtype=float)
    starts, ends = np.array([(row.start, row.end) for row in rows], dtype=float).T

    queue_of: dict[Activity, int] = {}
    opens: list[list[int]] = [[0]]
    bays: dict[str, list[Activity]] = defaultdict(list)
    for loader in (shift for shift in verdict.loader_shifts if shift.day == day):
        if isinstance(week.sites[loader.site], Forest):
            queue_of |= dict.fromkeys(loader.rows, len(opens))
            opens.append([loader.start])
        else:
            bays[loader.site] += loader.rows
    forest_queues = tuple(range(1, len(opens)))
    for name, unloadings in bays.items():
        queue_of |= dict.fromkeys(unloadings, len(opens))
        opens.append([0] * min(week.sites[name].loaders, len(unloadings)))

    queue = np.array([queue_of.get(row, NO_QUEUE) for row in rows])
    resumes = [before is None or before.end < row.start for before, row in pairs]
    windows = [_windows(instance, row) for row in rows]
    vehicles = [instance.vehicle_of[row.truck] for row in rows]
    return Timetable(
        drivers=drivers,
        rows=rows,
        minutes=minutes,
        not_before=np.where(resumes, starts, 0.0),
        window_opens=_padded([[first for first, _ in own] for own in windows]),
        window_closes=_padded([[last for _, last in own[:-1]] + [math.inf] for own in windows]),
        held_until=np.where(ends - starts > minutes, ends, 0.0),
        from_yard=np.array(
            [before is None or row.origin == row.base not in week.sites for before, row in pairs]
        ),
        queue=queue,
        opens=_padded(opens),
        forest_queues=forest_queues,
        truck_starts=np.flatnonzero(
            [n == 0 or row.truck != rows[n - 1].truck for n, row in enumerate(rows)]
        ),
        driver_starts=np.flatnonzero([before is None for before in previous]),
        driving_cost=np.array([vehicle.driving_cost for vehicle in vehicles]),
        waiting_cost=np.array([vehicle.waiting_cost for vehicle in vehicles]),
        idle_cost=instance.loader_cost,
    )


def _windows(instance: Instance, row: Activity) -> Sequence[tuple[int, int]]:
    if row.activity in ("load", "unload"):
        return windows_left(instance, row)
    lunch = instance.vehicle_of[row.truck].lunch
    return lunch.starts if row.activity == "lunch" and lunch.starts else [(0, 0)]


def _padded(lists: Sequence[Sequence[float]]) -> Minutes:
    width = max(map(len, lists))
    return np.array([[*times, *[math.inf] * (width - len(times))] for times in lists], dtype=float)


@dataclass(frozen=True)
class Replay:
    """By run and row: how long the work took, and when it started and ended."""

    table: Timetable
    work: Minutes
    start: Minutes
    end: Minutes

    def within_planned_windows(self) -> "Replay":
        """The same runs, had no truck been made to wait for a later window."""
        opens = self.table.window_opens
        if opens.shape[1] == 1:
            return self
        return replay(replace(self.table, window_opens=opens[:, :1]), self.work)

    def minutes_out(self) -> Minutes:
        """By run and driver, from leaving the base to being back."""
        first = self.table.driver_starts
        return self.end[:, np.roll(first, -1) - 1] - self.start[:, first]

    def minutes_driven(self) -> Minutes:
        """By run and driver."""
        drives = self.work * self.table.of_kind(*DRIVES)
        return np.add.reduceat(drives, self.table.driver_starts, axis=1)

    def costs(self) -> Minutes:
        """By run, each part of a `Cost`, in its order."""
        table = self.table
        stood = self.start - np.roll(self.end, 1, axis=1)
        spare = self.end - self.start - self.work
        idle = np.zeros(len(self.work))
        for queue in table.forest_queues:
            served = table.queue == queue
            span = self.end[:, served].max(axis=1) - table.opens[queue, 0]
            idle += span - self.work[:, served].sum(axis=1)
        driving = self.work * table.driving_cost
        loaded, empty = (driving[:, table.of_kind(k)].sum(axis=1) for k in ("loaded", "empty"))
        waiting = ((stood * ~table.from_yard + spare) * table.waiting_cost).sum(axis=1)
        return np.maximum(0.0, np.stack([loaded, empty, waiting, idle * table.idle_cost], axis=1))


def draw_work(
    table: Timetable, variation: Variation, runs: int, random: np.random.Generator
) -> Minutes:
    """Draw each row's minutes, for each run."""
    spread = variation.travel_spread * table.of_kind(*DRIVES)
    spread = spread + variation.service_spread * table.of_kind("load", "unload")
    variance = np.log1p(spread**2)  # of the logarithm
    return table.minutes * random.lognormal(-variance / 2, np.sqrt(variance), (runs, len(spread)))


def replay(table: Timetable, work: Minutes) -> Replay:
    """At each turn, in every run, the truck that is ready first does its next row.

    Trucks therefore reach each queue in the order of time, which may differ from run to run.
    """
    runs, rows = work.shape
    run = np.arange(runs)
    # After its last row a truck is never ready again.
    next_not_before = np.roll(table.not_before, -1)
    next_not_before[table.truck_starts - 1] = np.inf

    next_row = np.tile(table.truck_starts, (runs, 1))
    ready = table.not_before[next_row]
    free = np.tile(table.opens, (runs, 1, 1))
    start, end = np.empty_like(work), np.empty_like(work)
    for _ in range(rows):
        truck = ready.argmin(axis=1)
        row = next_row[run, truck]
        queue = table.queue[row]
        loader = free[run, queue].argmin(axis=1)
        begins = np.maximum(ready[run, truck], free[run, queue, loader])
        begins = np.maximum(begins, table.window_opens[row, 0])
        for turn in range(1, table.window_opens.shape[1]):
            missed = begins + work[run, row] > table.window_closes[row, turn - 1] + 1e-6
            begins = np.where(missed, np.maximum(begins, table.window_opens[row, turn]), begins)
        ends = np.maximum(begins + work[run, row], table.held_until[row])
        start[run, row], end[run, row] = begins, ends
        free[run, queue, loader] = np.where(queue == NO_QUEUE, 0.0, ends)
        ready[run, truck] = np.maximum(ends, next_not_before[row])
        next_row[run, truck] = row + 1
    return Replay(table, work, start, end)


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
