"""A driver's day in short: the form in which the search and the network exchange plans."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ltsp_runner.schedule import Activity, Kind
from ltsp_runner.week import Week


class Haul(NamedTuple):
    forest: str
    mill: str
    product: str
    day: int


class Trip(NamedTuple):
    """One load, from its loading to its unloading."""

    forest: str
    mill: str
    product: str
    loader: int | None  # which of the forest's, from 0; None where the truck loads itself
    loads_at: int
    unloads_at: int


class Lost(NamedTuple):
    """A load that was put on a truck, and that an event kept from every mill."""

    forest: str
    product: str
    day: int
    by_loader: bool


@dataclass(frozen=True)
class Route:
    day: int
    truck: str
    shift: int
    trips: tuple[Trip, ...]
    lunch_at: int | None  # at the mill where the truck is then
    homeward_at: int  # when it leaves its last mill


def hauls_of(routes: Iterable[Route]) -> Counter[Haul]:
    return Counter(Haul(*trip[:3], route.day) for route in routes for trip in route.trips)


def loader_loads(routes: Iterable[Route]) -> Counter[tuple[str, int]]:
    """The loads that forests' own loaders put on, by forest and day."""
    return Counter(
        (trip.forest, route.day)
        for route in routes
        for trip in route.trips
        if trip.loader is not None
    )


def schedule_of(week: Week, routes: Iterable[Route]) -> tuple[Activity, ...]:
    """The routes spelt out in true minutes. Trucks wait at mills."""
    order = {truck: number for number, truck in enumerate(week.trucks)}
    in_order = sorted(routes, key=lambda route: (route.day, order[route.truck], route.shift))
    return tuple(activity for route in in_order for activity in _activities(week, route))


def _activities(week: Week, route: Route) -> Iterator[Activity]:
    base = week.trucks[route.truck].base
    place, cargo = base, ""
    now = route.trips[0].loads_at - _drive(week, base, route.trips[0].forest)
    lunch_at = route.lunch_at

    def do(kind: Kind, to: str, minutes: int, loader: int | None = None) -> Activity:
        nonlocal place, now
        row = (route.day, route.truck, base, kind, place, to, cargo, now, now + minutes)
        place, now = to, now + minutes
        return Activity(*row, shift=route.shift, loader=loader)

    def stay_until(time: int) -> Iterator[Activity]:
        nonlocal lunch_at
        if lunch_at is not None and lunch_at < time:
            if now < lunch_at:
                yield do("wait", place, lunch_at - now)
            yield do("lunch", place, week.settings.lunch_minutes)
            lunch_at = None
        if now < time:
            yield do("wait", place, time - now)

    for trip in route.trips:
        forest, mill = week.sites[trip.forest], week.sites[trip.mill]
        approach = _drive(week, place, trip.forest)
        yield from stay_until(trip.loads_at - approach)
        yield do("empty", trip.forest, approach)
        cargo = trip.product
        loader = trip.loader + 1 if trip.loader is not None and forest.loaders > 1 else None
        yield do("load", place, week.service_minutes(forest), loader)
        yield do("loaded", trip.mill, _drive(week, place, trip.mill))
        yield from stay_until(trip.unloads_at)
        yield do("unload", place, week.service_minutes(mill))
        cargo = ""
    yield from stay_until(route.homeward_at)
    yield do("empty", base, _drive(week, place, base))


def _drive(week: Week, origin: str, destination: str) -> int:
    return 0 if origin == destination else week.roads[origin, destination].minutes
