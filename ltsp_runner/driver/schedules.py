"""Phase 2 for any schedule: `sltsp.mod` on a network that has one arc for each of its rows.

A schedule that was made by hand, or that an event has upset, may not lie in the day's network.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, NamedTuple

from ltsp_runner.checking import Verdict
from ltsp_runner.checking.locks import loads_in
from ltsp_runner.checking.time_windows import needed_minutes
from ltsp_runner.driver.allowances import Allowance, allowances, works_in
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.method import DayPlan
from ltsp_runner.driver.network import ARC_KINDS, Arc, Crew, Node
from ltsp_runner.driver.rows import Naming
from ltsp_runner.driver.sltsp import FIXED_SECONDS
from ltsp_runner.driver.sltsp_data import Terms, day_data, rules_needed
from ltsp_runner.driver.tactical_data import Lost
from ltsp_runner.driver.tightenings import tightenings
from ltsp_runner.engines.interface import Index, Request, Source, Values
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route, hauls_of, loads_of, routes_in, whole_drives
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import DriverShift, loader_numbers

if TYPE_CHECKING:
    from ltsp_runner.engines.loaded_model import LoadedModel


class Happened(NamedTuple):
    """The rows that had begun by minute `now` of the week, which the model holds as they are."""

    now: int = 0
    rows: frozenset[tuple[int, str, int, int]] = frozenset()  # by day, truck, shift and start


class DayRows(NamedTuple):
    """One day of a schedule in the model. The request puts one truck on each of its arcs."""

    routes: tuple[Route, ...]
    day: Day
    arcs: Sequence[Arc]
    data: Source
    model: "LoadedModel"
    request: Request
    facts: Values  # the arcs that tickets record. Rows that they stand in are not enforced

    @property
    def enforced(self) -> "LoadedModel":
        return self.model.excusing(self.facts) if self.facts else self.model


class ScheduledDay(NamedTuple):
    """One day of a schedule that the checker has passed, with what the other days leave it."""

    solver: ModelSolver
    instance: Instance
    number: int
    verdict: Verdict
    allowance: Allowance
    happened: Happened

    @contextmanager
    def translated(self) -> Iterator[DayRows]:
        solver, instance, number, verdict, allowance, happened = self
        week, now = instance.week, instance.week.minutes_past(number, happened.now)
        working = (one for one in verdict.driver_shifts if one.day == number)
        drivers = tuple(
            one
            for one in working
            if instance.vehicle_of[one.truck].of_truck(one.truck).hours[number]
        )
        routes = routes_in(replace(verdict, driver_shifts=drivers))
        day = Day(instance, number, hauls_of(routes), loads_of(routes), allowance)
        loader_of = loader_numbers(verdict, first=0)
        arcs, past, stopped, facts = [], set(), set(), dict[Index, float]()
        for driver in drivers:
            for arc, row in _path(day, driver, loader_of):
                arcs.append(arc)
                if arc.starts < now and (row.day, row.truck, row.shift, row.start) in happened.rows:
                    past.add(len(arcs))
                if week.is_fact(number, row.start):
                    facts[len(arcs),] = 1
            if driver.stopped:
                stopped.add(len(arcs))
        terms = Terms(
            now=now, happened=past, stopped=stopped, checked=not facts, from_schedule=True
        )
        data = day_data(day, arcs, terms)
        trucks: Values = {"Trucks": {(n + 1,): 1 for n in range(len(arcs))}}
        request = Request(seconds=FIXED_SECONDS, fixed=trucks)
        with closing(solver.load(data, ("Trucks",), rules_needed(day, terms), not facts)) as model:
            yield DayRows(
                routes, day, arcs, data, model, request, {"Trucks": facts} if facts else {}
            )

    def validate(self) -> DayPlan:
        """Price the day, or name the constraints that it violates."""
        solver, instance, number, verdict, *_ = self
        with self.translated() as rows:
            (routes, day, arcs, data, whole, request, facts), model = rows, rows.enforced
            outcome, naming = model.solve(request), Naming(solver.model, instance.week, day, arcs)
            if outcome.objective is None:
                limits = naming.limits_to_move(model, request)
                plan = DayPlan.infeasible(number, routes, model.conflict(request))
                return replace(plan, violated_rows=limits)
            if instance.week.is_fact(number, 0):  # the model lacks a truck that was to stay at home
                routes = tuple(route for route in routes_in(verdict) if route.day == number)
                cost = verdict.day_costs[number].total + verdict.truck_costs.get(number, 0.0)
                limits = naming.limits_to_move(whole, request, facts)
                return DayPlan(
                    number, routes, cost, cost, violated_rows=limits, active=model.active
                )
            again = Request(seconds=FIXED_SECONDS)
            files = solver.files(data, model, again, outcome.values, day.extent(arcs))
            tight = model.tight(outcome.values, solver.changes.limits)
        cost = outcome.objective + _held_loaders(day, verdict)
        return DayPlan(number, routes, cost, cost, tight=tight, active=model.active, files=files)

    def violated_rows(self) -> tuple[str, ...]:
        """Say how far the day is beyond each of a modeller's limits."""
        day = self.validate()
        names = f"{self.instance.week.day_name(self.number)} violates {', '.join(day.violated)}"
        return (day.violated_rows or (names,)) if day.violated else ()


def finished_days(solver: ModelSolver, instance: Instance, verdict: Verdict) -> list[ScheduledDay]:
    """Return the days of a finished schedule, in which all before the last event is past."""
    week, work = instance.week, (works_in(verdict), loads_in(verdict.driver_shifts))
    allowed = allowances(instance, *work, edited=tightenings(instance, solver))
    rows = (row for driver in verdict.driver_shifts for row in driver.rows)
    begun = frozenset((row.day, row.truck, row.shift, row.start) for row in rows)
    happened = Happened(week.events[-1].starts, begun) if week.events else Happened()
    return [ScheduledDay(solver, instance, n, verdict, allowed[n], happened) for n in week.days]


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


def lost_in(verdict: Verdict) -> tuple[Lost, ...]:
    """Return the loads that left a forest and were never delivered, as after a breakdown."""
    served = loader_numbers(verdict)
    return tuple(
        Lost(row.origin, row.product, row.day, row in served, row.amount or 1)
        for driver in verdict.driver_shifts
        for row in [row for row in driver.rows if row.activity == "load"][len(driver.hauls) :]
    )


def _with_shortcuts(day: Day, crew: Crew, rows: Sequence[Activity]) -> list[Activity]:
    """Return the rows with each empty drive as one, unless it takes a slower way than it could."""
    week, found = day.week, []
    for _, group in groupby(rows, lambda row: row.activity == "empty"):
        legs = list(group)
        ends = legs[0].origin, legs[-1].destination
        usual = week.minutes(*ends), day.instance.empty_minutes(crew.vehicle, *ends)
        is_usual = sum(needed_minutes(week, leg) for leg in legs) in usual
        found += whole_drives(legs) if is_usual else legs
    return found


def _with_stays(rows: Sequence[Activity]) -> Iterator[Activity]:
    """Yield the rows, with a break in each gap between them, since that time is unpaid too."""
    for row, after in pairwise(rows):
        yield row
        if row.end < after.start:
            stay = replace(after, activity="break", destination=after.origin, pauses=())
            yield replace(stay, start=row.end, end=after.start)
    yield rows[-1]


def _path(
    day: Day, driver: DriverShift, loader_of: Mapping[Activity, int]
) -> Iterator[tuple[Arc, Activity]]:
    """The driver's arcs from source to sink, each with the row that it stands for."""
    week, crew = day.week, day.crew_of[driver.truck, driver.shift]
    # As in planning, a shortcut is one arc. Its legs matter only where a road is closed, or the
    # truck stops at its yard between two of them, which leaves a gap that costs nothing.
    by_legs = any(event.kind == "closed_road" for event in week.events)
    by_legs |= any(row.end < after.start for row, after in pairwise(driver.rows))
    rows = list(driver.rows) if by_legs else _with_shortcuts(day, crew, driver.rows)
    if crew.vehicle.breaks:  # for whose clocks a stay at the yard needs an arc
        rows = list(_with_stays(rows))
    first, last, lunch = rows[0], rows[-1], crew.vehicle.lunch
    origins = rows.copy()
    if first.activity != "empty":  # a base at a forest, in a plan that was edited by hand
        rows.insert(
            0,
            replace(first, activity="empty", destination=first.origin, end=first.start, pauses=()),
        )
        origins.insert(0, first)
    if driver.stopped or len(rows) == 1 or last.activity not in ("empty", "loaded"):
        rows.append(
            replace(last, activity="empty", origin=last.destination, start=last.end, pauses=())
        )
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
        busy = min(sum(needed_minutes(week, leg) for leg in legs), row.end - row.start)
        arc = Arc(kind if tail else "start", crew.id, tail, head, row.start, row.end, busy, loader)
        pause = crew.vehicle.breaks.minutes if crew.vehicle.breaks else math.inf
        breaks = sum(end - start >= pause for start, end in row.pauses)
        path.append(arc._replace(breaks=breaks, unpaid=row.break_minutes))
        tail = head
    path[-1] = path[-1]._replace(kind="end", head=None)
    return zip(path, origins, strict=True)
