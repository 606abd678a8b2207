"""The search for the rest of a week, and the ways home of drivers who have no load left.

It runs in the search's worker.
"""

import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from ltsp_runner.checking import check_schedule
from ltsp_runner.checking.locks import loads_in, with_locks_kept
from ltsp_runner.checking.routes import held_minutes
from ltsp_runner.driver.schedules import Happened
from ltsp_runner.edits.places import Places
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.phases import Phases
from ltsp_runner.planning.replanning.past import (
    Duty,
    Rows,
    clocks_after,
    driver_from,
    driving_in,
    search_start,
    wait_at,
)
from ltsp_runner.planning.validation import Validator
from ltsp_runner.planning.worker import must_hurry
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import WEEK_DAYS, Instance
from ltsp_runner.problem.routes import Reach, Route, activities, routes_in
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import Event, Week
from ltsp_runner.problem.windows import NEVER, Window, clipped
from ltsp_runner.search import tasks
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.drivers import Driver, Past
from ltsp_runner.search.orders import Order
from ltsp_runner.search.parameters import SearchParameters
from ltsp_runner.search.travel import Travel

_TRIES = 25  # places at which an edited model is asked about one load
_LUNCH_STOPS = 3  # mills to try, for a driver who has nothing left to do but eat


class Rest(NamedTuple):
    """A plan for the rest of a week."""

    candidate: Candidate  # the whole week, with what had happened
    futures: Mapping[Duty, Rows]  # the rows that each driver has still to do
    past: Past

    @property
    def stranded(self) -> int:
        return sum(event.kind == "stranded" for event in self.candidate.week.events)


@dataclass(frozen=True)
class RestOfWeek:
    """What is left to plan from minute `now` of the week."""

    instance: Instance
    now: int
    duties: Sequence[Duty]
    orders: Sequence[Order]
    reach: Reach
    places: Places | None  # of the network, if `sltsp.mod` was edited
    parameters: SearchParameters
    is_near: bool  # a driver's day is changed only for good reason

    def anneal(self) -> Rest:
        past, routes = self._start()
        given = self.instance, self.orders, routes, self.parameters, must_hurry
        return self._rest(tasks.search(*given, hauls=self.reach.hauls, past=past).routes, past)

    def fill(self, phases: Phases, seconds: float) -> Rest:
        """Insert the upset loads one by one, each where the models find the week feasible."""
        deadline, validator = time.monotonic() + seconds, Validator(phases)
        past, routes = self._start()
        hit = {duty.key for duty in self.duties if duty.hit}
        routes = [replace(r, trips=()) if r.driver in hit else r for r in routes]

        def is_feasible(found: Sequence[Route]) -> bool:
            validation = validator.validate(self._rest(found, past).candidate)
            return validation is not None and not validation.violated

        search = Search(self.instance, self.orders, routes, self.parameters, self.reach.hauls, past)
        search.fill_checking(is_feasible, _TRIES, deadline)
        return self._rest(search.current, past)

    def _start(self) -> tuple[Past, list[Route]]:
        past, routes = search_start(self.instance, self.duties, self.orders, self.places)
        past = past if self.is_near else replace(past, change_cost=0.0)
        return _with_ways_home(self.instance, self.duties, past), routes

    def _rest(self, routes: Sequence[Route], past: Past) -> Rest:
        futures = _futures(self.instance, self.duties, routes)
        week = _with_stranded(self.instance.week, futures, self.now)
        schedule = tuple(row for duty, rows in futures.items() for row in _whole(week, duty, rows))
        verdict = check_schedule(week, schedule)
        if week.locks:
            week = with_locks_kept(week, loads_in(verdict.driver_shifts))
            verdict = check_schedule(week, schedule)
        if thin := [one for one in verdict.violations if one.rule == "loader_hours"]:
            raise NoPlanError(f"The search found no plan around the routes that stay: {thin[0]}")
        if not verdict.ok:
            raise NoPlanError(
                "The checker finds the replanned week infeasible, so none was written."
                f"\n{verdict.violations[0]}\nThis is a bug: please report it."
            )
        done = frozenset((*duty.key, row.start) for duty in futures for row in duty.done)
        happened = Happened(self.now, done)
        return Rest(Candidate(week, routes_in(verdict), schedule, verdict, happened), futures, past)


def _futures(
    instance: Instance, duties: Sequence[Duty], routes: Sequence[Route]
) -> dict[Duty, Rows]:
    """The rows that each driver has still to do."""
    route_of, futures, stuck = {r.driver: r for r in routes}, dict[Duty, Rows](), []
    for duty in duties:
        futures[duty], route = (), route_of.get(duty.key)
        if duty.frozen or route is duty.route:
            futures[duty] = duty.planned
        elif route and route.homeward_at == NEVER:
            stuck.append(duty)
        elif route:
            futures[duty] = tuple(activities(instance.week, route))
    for duty in stuck:
        futures[duty] = _home_by_a_mill(instance, duty, futures)
    return futures


def _with_stranded(week: Week, futures: Mapping[Duty, Rows], now: int) -> Week:
    """The week, with an event for each truck that has no feasible way to end its day."""
    events = []
    for duty in (duty for duty, rows in futures.items() if duty.done and duty.planned and not rows):
        truck, over = duty.driver.truck, week.end_of(duty.driver.day)
        if not any(e.stops(truck) and e.starts == now and e.ends >= over for e in week.events):
            events.append(Event("stranded", truck, now, over))
    return replace(week, events=(*week.events, *events))


def _whole(week: Week, duty: Duty, future: Rows) -> Iterator[Activity]:
    """The driver's whole day. Only a forest with several loaders has them named."""
    rows, cut = [*duty.done, *future], len(duty.done)
    if 0 < cut < len(rows) and rows[cut - 1].activity == rows[cut].activity == "wait":
        rows[cut - 1 : cut + 1] = [replace(rows[cut - 1], end=rows[cut].end)]
    for row in rows:
        named = row.activity == "load" and week.sites[row.origin].loaders > 1
        yield row if named else replace(row, loader=None)


def _with_ways_home(instance: Instance, duties: Sequence[Duty], past: Past) -> Past:
    """The past, where each driver whose day is upset has already spent the hours to get home.

    The search then gives no later day the rest or the week's hours that this one needs. That holds
    for a driver who has no feasible way home too.
    """
    drivers = []
    for duty, driver in zip(duties, past.drivers, strict=True):
        if driver.start and driver.may_give_up and driver.vehicle.links_days:
            over = {other: () for other in duties if other.frozen and not other.planned}
            rows = _straight_home(instance, duty, over) or _home_by_a_mill(instance, duty, over)
            stranded_until = duty.done[-1].end + held_minutes(instance.week, duty.done)
            home = rows[-1].end if rows else stranded_until
            driver = driver._replace(past=(duty.done[0].start, home))
        drivers.append(driver)
    return replace(past, drivers=drivers)


def _home_by_a_mill(instance: Instance, duty: Duty, futures: Mapping[Duty, Rows]) -> Rows:
    """A way that stops at a mill for lunch, and leaves the others' `futures` feasible, or none."""
    week, driver = instance.week, driver_from(instance, duty)
    if not (driver.start and driver.hours):
        return ()
    travel, (place, free_at, _, cargo, amount, *_) = Travel(instance, [driver]), driver.start
    ways = travel.ways(driver.day, driver.vehicle.barred_forests, True, bool(cargo))
    here, base = travel.places[place], travel.places[driver.vehicle.base]
    via = ways.minutes[here] + ways.minutes[:, base]
    via_mill = {mill.name: via[travel.places[mill.name]] for mill in week.mills}
    mills = (m for m in via_mill if via_mill[m] < NEVER and ways.windows.get((place, m)) != ())
    for mill in sorted(mills, key=via_mill.__getitem__)[:_LUNCH_STOPS]:
        road_opens = (window.first for window in ways.windows.get((place, mill), ()))
        leaves = max(driver.hours[0].first, next(road_opens, 0))
        row = wait_at(replace(duty.done[-1], origin=place, product=cargo), free_at, leaves)
        rows: Rows = (row,) if free_at < leaves else ()
        row = replace(row, activity="loaded" if cargo else "empty", amount=amount)
        for origin, end in pairwise(ways.places(place, mill)):
            arrives = row.end + (week.minutes(origin, end) or 0)
            row = replace(row, origin=origin, destination=end, start=row.end, end=arrives)
            rows += (row,)
        clocks, breaks = clocks_after(week, duty.done + rows, 0), driver.vehicle.breaks
        if breaks and (clocks[0] > breaks.after_driving or clocks[1] > breaks.after_work):
            continue
        there = replace(duty, done=duty.done + rows, clocks=clocks)
        if onwards := _straight_home(instance, there, futures):
            return rows + onwards
    return ()


def _straight_home(instance: Instance, duty: Duty, futures: Mapping[Duty, Rows]) -> Rows:
    """Return the rows of the way home, with any lunch first, within what the other days leave."""
    week, driver, vehicle = instance.week, driver_from(instance, duty), duty.driver.vehicle
    day, who, spans, driven = driver.day, driver[1:3], {}, Counter[int]()
    for other, future in futures.items():
        if other.key[1:] == who and (rows := other.done + future):
            spans[other.driver.day] = Window(rows[0].start, rows[-1].end + other.held_minutes)
            driven[other.driver.day] = driving_in(week, rows)
    driven[day], free = driving_in(week, duty.done), vehicle.available(who, day, spans)
    most = NEVER if driver.vehicle.max_driving is None else driver.vehicle.max_driving
    if vehicle.max_week_driving is not None:
        for end in range(day, day + WEEK_DAYS):
            in_week = sum(driven[end - n] for n in range(WEEK_DAYS))
            most = min(most, vehicle.max_week_driving - in_week - vehicle.earlier_driving(who, end))
    alone = replace(
        driver.vehicle, max_driving=most, min_rest=None, max_week=None, max_week_driving=None
    )
    hours = clipped(driver.hours, last=min(free.last, duty.done[0].start + free.minutes))
    past = Past([Driver(*duty.key, alone, hours, driver.start, may_give_up=True)], (), {}, 1.0)
    empty = Route(*duty.key, (), None, 0, driver.start)
    (route,) = Search(instance, (), [empty], SearchParameters(random_ties=False), past=past).current
    return tuple(activities(week, route)) if route.homeward_at < NEVER else ()
