"""Validating any schedule in both models, on networks that have an arc for each of its rows."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ltsp_runner.checking import Verdict
from ltsp_runner.checking.time_windows import needed_minutes
from ltsp_runner.driver.allowances import Allowance, allowances, works_in
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import ARC_KINDS, Arc, Node
from ltsp_runner.driver.sltsp_data import Terms, day_data, rules_needed
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.driver.tactical_data import Lost
from ltsp_runner.driver.tightenings import tightenings
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, routes_in, whole_drives
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import DriverShift, loader_numbers
from ltsp_runner.problem.week import Week

_SECONDS = 20.0  # with every flow or load fixed, it takes far less


class DayAnswer(NamedTuple):
    objective: float
    violated: tuple[str, ...]
    files: Mapping[str, str]
    tight: tuple[str, ...] = ()  # rows of a modeller's constraints


class Answer(NamedTuple):
    schedule: tuple[Activity, ...]
    verdict: Verdict
    days: Mapping[int, DayAnswer]
    violated: tuple[str, ...]  # constraints of either model


class ScheduleValidator:
    """In replanning, the rows that `happened` before minute `now` of the week must stay."""

    def __init__(
        self,
        tactical: Tactical,
        daily: ModelSolver,
        happened: Iterable[Activity] = (),
        now: int = 0,
    ) -> None:
        self._tactical, self._daily, self._now = tactical, daily, now
        self._edited = tightenings(tactical.instance, daily)
        self._happened = {(row.day, row.truck, row.shift, row.start) for row in happened}
        self._days: dict[object, DayAnswer] = {}

    def validate(self, week: Week, schedule: tuple[Activity, ...], verdict: Verdict) -> Answer:
        """The checker must have passed it. A day that is driven as before is not solved again."""
        days, instance = {}, Instance.of(week, 1)
        allowed = allowances(instance, works_in(verdict), edited=self._edited)
        for day in week.days:
            drivers = tuple(driver for driver in verdict.driver_shifts if driver.day == day)
            if (day, drivers) not in self._days:
                self._days[day, drivers] = self._solve(
                    _day(instance, day, drivers, allowed[day]), verdict, drivers
                )
            days[day] = self._days[day, drivers]
        violated = [name for day in days.values() for name in day.violated]
        violated += self._tactical.violated(routes_in(verdict), _SECONDS, lost_in(verdict))
        return Answer(schedule, verdict, days, tuple(dict.fromkeys(violated)))

    def _solve(self, day: Day, verdict: Verdict, drivers: Sequence[DriverShift]) -> DayAnswer:
        loader_of, number = loader_numbers(verdict, first=0), day.number
        arcs, happened, stopped, cut = (
            [],
            set(),
            set(),
            day.instance.week.minutes_past(number, self._now),
        )
        for driver in drivers:
            for arc, row in _path(day, driver, loader_of):
                arcs.append(arc)
                if (
                    arc.starts < cut
                    and (row.day, row.truck, row.shift, row.start) in self._happened
                ):
                    happened.add(len(arcs))
            stopped |= {len(arcs)} if driver.stopped else set()
        terms = Terms(now=cut, happened=frozenset(happened), stopped=frozenset(stopped))
        data = Source(f"day{number}_step1.dat", day_data(day, arcs, terms))
        trucks: dict[tuple[str | int, ...], float] = {(n + 1,): 1 for n in range(len(arcs))}
        request = Request(seconds=_SECONDS, fixed={"Trucks": trucks})
        with closing(self._daily.load(data, ("Trucks",), rules_needed(day, terms))) as model:
            outcome = model.solve(request)
            if outcome.objective is None:
                return DayAnswer(0.0, model.conflict(request) or ("the variables' bounds",), {})
            files = self._daily.files(data, model, Request(seconds=_SECONDS), outcome.values)
            tight = model.tight(outcome.values, changes_in(self._daily.model).limits)
        return DayAnswer(outcome.objective + _held_loaders(day, verdict), (), files, tight)


def _held_loaders(day: Day, verdict: Verdict) -> float:
    """The cost of loaders' last loadings that are written longer than they take.

    Such a row holds its loader. In the model a shift ends with its last loading's true minutes.
    """
    lasts = (shift.rows[-1] for shift in verdict.loader_shifts if shift.day == day.number)
    return sum(
        station.idle_cost * (row.end - row.start - station.service_minutes)
        for row in lasts
        for station in [day.instance.stations[row.origin]]
    )


def _day(
    instance: Instance, number: int, drivers: Sequence[DriverShift], allowance: Allowance
) -> Day:
    pairs = (pair for driver in drivers for pair in driver.hauls)
    loads = [(Haul(on.origin, off.origin, on.product, number), on.amount) for on, off in pairs]
    return Day(instance, number, Counter(haul for haul, _ in loads), Counter(loads), allowance)


def lost_in(verdict: Verdict) -> tuple[Lost, ...]:
    served = loader_numbers(verdict)
    return tuple(
        Lost(row.origin, row.product, row.day, row in served, row.amount or 1)
        for driver in verdict.driver_shifts
        for row in [row for row in driver.rows if row.activity == "load"][len(driver.hauls) :]
    )


def _path(
    day: Day, driver: DriverShift, loader_of: Mapping[Activity, int]
) -> Iterator[tuple[Arc, Activity]]:
    """The driver's arcs from source to sink, each with the row that it stands for."""
    week, crew = day.instance.week, day.crew_of[driver.truck, driver.shift]
    # As in planning, a shortcut is one arc. Its legs matter only where a road is closed, or the
    # truck stops at its yard between two of them, which leaves a gap that costs nothing.
    by_legs = any(event.kind == "closed_road" for event in week.events)
    by_legs |= any(row.end < after.start for row, after in pairwise(driver.rows))
    rows = list(driver.rows) if by_legs else whole_drives(driver.rows)
    first, last, lunch = rows[0], rows[-1], crew.vehicle.lunch
    origins = rows.copy()
    if first.activity != "empty":  # a base at a forest, in a plan that was edited by hand
        rows.insert(0, replace(first, activity="empty", destination=first.origin, end=first.start))
        origins.insert(0, first)
    if driver.stopped or len(rows) == 1 or last.activity not in ("empty", "loaded"):
        rows.append(replace(last, activity="empty", origin=last.destination, start=last.end))
        origins.append(last)
    break_taken = lunch.excuses(leaves=first.start) and all(r.activity != "lunch" for r in rows)
    path: list[Arc] = []
    tail: Node | None = None
    forest, driven = "", 0
    for number, row in enumerate(rows):
        kind = ARC_KINDS["wait" if row.activity == "lunch" and not lunch.minutes else row.activity]
        break_taken |= kind == "break"
        if kind == "loading":
            forest = row.origin
        elif kind == "loaded":
            driven = number
        elif kind == "unloading":  # the drive that brought the load counts for its haul
            path[driven] = path[driven]._replace(
                cargo=day.cargo[row.product], haul=(forest, row.origin)
            )
            forest = ""
        head = Node(row.destination, row.end, bool(forest), break_taken)
        loader = loader_of.get(row) if kind == "loading" else None
        legs = [one for one in driver.rows if row.start <= one.start < row.end]
        busy = sum(needed_minutes(week, leg) for leg in legs)
        path.append(
            Arc(kind if tail else "start", crew.id, tail, head, row.start, row.end, busy, loader)
        )
        tail = head
    path[-1] = path[-1]._replace(kind="end", head=None)
    return zip(path, origins, strict=True)
