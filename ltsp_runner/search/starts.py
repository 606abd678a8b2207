"""Routes for the search to begin from: a user's start, a list of loads, or the locked loads.

As with `tasks`, importing this loads neither the search nor numpy.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from ltsp_runner.checking import check_schedule
from ltsp_runner.checking.locks import unkept
from ltsp_runner.problem.instance import Instance, exact_step
from ltsp_runner.problem.routes import (
    Haul,
    Reach,
    Route,
    delivered_by,
    hauls_of,
    routes_in,
    schedule_of,
)
from ltsp_runner.problem.schedule import Activity, Load
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.search.ledger import Ledger
from ltsp_runner.search.orders import Order
from ltsp_runner.search.parameters import Effort, SearchParameters
from ltsp_runner.search.tasks import reach, short_days, without_short_days

_LEAST_HOURS_EFFORT = Effort(math.inf, 200)  # to find loads that join a locked one at its forest
_TIMINGS, _LEAST_HOURS_TRIES = 20, 6
_LOCKING_LOADS = 2000  # the week's loads times the tries at its locks, of which there are 3 to 40


def usable_routes(week: Week, schedule: Sequence[Activity]) -> tuple[Route, ...]:
    """Take each loading that an unloading follows as a trip, whatever else the schedule breaks."""
    # A row that names what this week lacks costs only its own load, and not the driver's day.
    known = (row for row in schedule if {row.origin, row.destination} <= set(week.places))
    based = [replace(r, base=week.trucks[r.truck].base) for r in known if r.truck in week.trucks]
    verdict, drivers = check_schedule(week, based), []
    for driver in verdict.driver_shifts:
        services = [row for row in driver.rows if row.activity in ("load", "unload")]
        hauls = [
            pair
            for pair in pairwise(services)
            if (pair[0].activity, pair[1].activity) == ("load", "unload")
        ]
        strays = set(services).difference(*hauls)
        if hauls:
            drivers.append(replace(driver, rows=tuple(r for r in driver.rows if r not in strays)))
    return routes_in(replace(verdict, driver_shifts=tuple(drivers)))


def refit(
    instance: Instance,
    orders: Sequence[Order],
    routes: Sequence[Route],
    reach: Reach,
    keep_times: bool = True,
) -> tuple[Route, ...]:
    """Feasible routes from any, less what no longer fits, and filled up.

    With `keep_times`, a route that is feasible as it stands is not timed again.
    """
    from ltsp_runner.search.anneal import Search

    trimmed = trim(instance, orders, routes, reach)
    timed, untimed = _by_timing(instance, trimmed, routes if keep_times else ())
    search = Search(instance, orders, timed, SearchParameters(), untimed=untimed)
    return without_short_days(instance, search.fill().current)


def trim(
    instance: Instance,
    orders: Sequence[Order],
    routes: Sequence[Route],
    reach: Reach,
    first: Collection[Route] = (),
    squeezes: bool = False,
) -> list[Route]:
    """Return the routes less each load that has no wood, order or truck. Times are ignored.

    Those in `first` have the first claim. With `squeezes`, every load gets its truck's least
    amount before any load gets more.
    """
    from ltsp_runner.search.kernel.state import MOST_STOPS

    ledger, taken = Ledger(instance.week, orders), []
    loads: Counter[object] = Counter()  # by vehicle type, and by forest and day
    for route in sorted(routes, key=lambda route: (route not in first, route.day, route.shift)):
        vehicle = instance.vehicle_of[route.truck]
        row, is_served = instance.vehicles.index(vehicle), not vehicle.self_loading
        for trip in route.trips[: MOST_STOPS // 2] if 1 <= route.shift <= vehicle.shifts else ():
            haul, forest_day = Haul(*trip[:3], route.day), (trip.forest, route.day)
            if row not in reach.hauls.get(haul, ()) or loads[vehicle] == vehicle.max_loads:
                continue
            wanted = min(trip.amount or vehicle.payload, vehicle.payload)
            amount = min(vehicle.least_load if squeezes else wanted, ledger.room(haul))
            is_full = is_served and loads[forest_day] >= instance.stations[trip.forest].max_loads
            if vehicle.can_carry(amount) and not is_full:
                loads.update({vehicle: 1, forest_day: is_served})
                ledger.add(haul, amount)
                loader = (trip.loader or 0) if is_served else None
                taken.append((route, trip._replace(loader=loader), haul, amount, wanted))
    kept = defaultdict(list)
    for route, trip, haul, amount, wanted in taken:
        ledger.add(haul, more := max(0, min(wanted - amount, ledger.room(haul))))
        filled = round(amount + more, DECIMALS) if instance.week.weighed else None
        kept[route].append(trip._replace(amount=filled))
    return [replace(route, trips=tuple(trips)) for route, trips in kept.items()]


def _by_timing(
    instance: Instance, trimmed: Sequence[Route], given: Sequence[Route]
) -> tuple[list[Route], list[Route]]:
    """Part the routes into those that are feasible at the times `given`, and the others."""

    loads = {route.driver: len(route.trips) for route in given}
    timed = _still_feasible(instance, [r for r in trimmed if len(r.trips) == loads.get(r.driver)])
    drivers = {route.driver for route in timed}
    return timed, [route for route in trimmed if route.driver not in drivers]


def time_loads(
    instance: Instance, orders: Sequence[Order], timed: Sequence[Route], untimed: Sequence[Route]
) -> tuple[Sequence[Route], Sequence[Route]]:
    """The routes less the loads that have no wood, order or truck, and those as they are timed.

    Where a route finds no time for a load, its day is timed again with that route first, as in
    squeaky wheel optimisation (Joslin and Clements 1999).
    """
    from ltsp_runner.search.anneal import Search

    allowed = trim(instance, orders, [*untimed, *timed], reach(instance), set(untimed), True)
    (timed, untimed), best = _by_timing(instance, allowed, timed), tuple[Route, ...]()
    for seed in range(_TIMINGS):
        found = Search(
            instance, orders, timed, SearchParameters(seed=seed), untimed=untimed
        ).current
        loads = {route.driver: len(route.trips) for route in found}
        if not seed or sum(loads.values()) > hauls_of(best).total():
            best = found
        failed = [route for route in allowed if loads.get(route.driver, 0) < len(route.trips)]
        if not (days := {route.day for route in failed}):
            break
        timed = [route for route in found if route.day not in days]
        untimed = [r for r in dict.fromkeys((*failed, *untimed, *allowed)) if r.day in days]
    return allowed, best


def keep_locks(
    instance: Instance, order_lists: Sequence[Sequence[Order]], start: Sequence[Route]
) -> list[Load]:
    """The loads of feasible routes that keep as many locks as the search can.

    It tries from the start with the first orders, and then from nothing with each in turn.
    """
    from ltsp_runner.search.anneal import Search

    week, locks, found, misses = instance.week, instance.week.locks, [], 0
    trimmed = trim(instance, order_lists[0], start, reach(instance)) if start else []
    for seed in range(max(3, _LOCKING_LOADS // max(_LOCKING_LOADS // 40, week.loads_ordered))):
        timed, untimed = _by_timing(instance, [] if seed else trimmed, start)
        parameters = SearchParameters.for_week(week, _LEAST_HOURS_EFFORT, seed)
        own = replace(instance, week=replace(week, locks=locks))
        search = Search(
            own, order_lists[seed % len(order_lists)], timed, parameters, untimed=untimed
        )
        if short_days(instance, search.current):
            search.fill()
        if short_days(instance, search.current):
            search.anneal()
        short, loads = short_days(instance, search.current), delivered_by(week, search.current)
        found.append([load for load in loads if (load.forest, load.day) not in short])
        if not (lost := unkept(week.locks, found[-1])):
            break
        # A forest that cannot work its least hours draws other locks' loads, so try without it.
        thin = {lock for lock in lost if any(lock.forest == forest for forest, _ in short)}
        locks = tuple(lock for lock in week.locks if lock not in thin)
        if (misses := misses + bool(thin)) == _LEAST_HOURS_TRIES:
            break
    return min(found, key=lambda loads: len(unkept(week.locks, loads)))


def _still_feasible(instance: Instance, routes: Sequence[Route]) -> list[Route]:
    """Return the routes that lie on the instance's steps and together pass the checker."""
    week = replace(instance.week, locks=())
    if instance.margins or exact_step(week) % instance.step:
        return []  # the checker knows neither margins nor rounded times

    def is_on_steps(route: Route) -> bool:
        services = (time for trip in route.trips for time in (trip.loads_at, trip.unloads_at))
        return not math.gcd(*services, route.lunch_at or 0, route.homeward_at) % instance.step

    while True:
        # Where a drive has grown longer, the schedule has later times than its route.
        verdict = check_schedule(week, schedule_of(week, routes))
        broken = {(v.day, v.truck) for v in verdict.violations if v.rule != "loader_hours"}
        kept = [r for r in routes_in(verdict) if r.driver[:2] not in broken and is_on_steps(r)]
        if len(kept) == len(routes):
            return kept
        routes = kept
