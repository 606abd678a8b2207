"""Seeded synthetic weeks with no truck to spare, for which a complete plan is known.

A dispatcher keeps every truck busy all day, and the mills then order just what was delivered.
"""

import heapq
import math
import random
from collections import Counter
from dataclasses import dataclass, replace
from itertools import product as pairs
from typing import NamedTuple

from ltsp_runner.problem.routes import Route, Trip, schedule_of
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import Fleet, Forest, Mill, Road, Settings, Week

_PAYLOADS = (40.0, 35.0)  # of the fleets in turn, in a week in tonnes
_LUNCH_FROM = 11 * 60 + 30  # a driver eats after the first unloading that ends later


@dataclass(frozen=True, kw_only=True)
class PlantedShape:
    trucks: int
    days: int
    forests: int
    mills: int
    width_minutes: int  # of the square that holds the sites
    seed: int = 0
    bases: int = 1
    loaders: int = 1  # at each site
    products: int = 3  # which the forests have in turn
    lunch_minutes: int = 0
    tonnes: bool = False
    max_hours: int | None = None  # of a driver's day
    choices: int = 4  # hauls drawn at random, of which a truck takes the one that wastes least
    short_hauls: bool = False  # driving loaded counts as waste too


class Planted(NamedTuple):
    week: Week
    schedule: tuple[Activity, ...]  # which delivers all of its orders


def planted_week(shape: PlantedShape) -> Planted:
    draw = random.Random(shape.seed)
    week = _week_without_orders(shape, draw)
    routes = [route for day in week.days for route in _Day(week, shape, draw).dispatch(day)]
    supply, demand = Counter[tuple[str, str]](), Counter[tuple[str, str, int | None]]()
    for route in routes:
        for trip in route.trips:
            supply[trip.forest, trip.product] += int(trip.amount or 1)
            demand[trip.mill, trip.product, route.day] += int(trip.amount or 1)
    week = replace(week, supply=dict(supply), demand=dict(demand))
    return Planted(week, schedule_of(week, routes))


def _week_without_orders(shape: PlantedShape, draw: random.Random) -> Week:
    forests = [f"Forest {number + 1}" for number in range(shape.forests)]
    mills = [f"Mill {number + 1}" for number in range(shape.mills)]
    bases = [f"Base {number + 1}" for number in range(shape.bases)]
    spots = {place: (draw.random(), draw.random()) for place in (*forests, *mills, *bases)}
    roads = {}
    for a, b in (*pairs(forests, mills), *pairs(bases, (*forests, *mills))):
        minutes = 5 + math.ceil(math.dist(spots[a], spots[b]) * shape.width_minutes)
        roads[a, b] = roads[b, a] = Road(minutes, minutes)
    fleets = (
        Fleet(
            name=base,
            base=base,
            trucks=len(range(number, shape.trucks, shape.bases)),
            payload=_PAYLOADS[number % 2] if shape.tonnes else None,
            max_hours=shape.max_hours,
        )
        for number, base in enumerate(bases)
    )
    return Week(
        settings=Settings(days=shape.days, lunch_minutes=shape.lunch_minutes, shortcuts=False),
        forests=tuple(Forest(name=name, loaders=shape.loaders) for name in forests),
        mills=tuple(Mill(name=name, loaders=shape.loaders) for name in mills),
        fleets=tuple(fleets),
        supply={},
        demand={},
        roads=roads,
        unit="tonnes" if shape.tonnes else "loads",
        name="planted week",
    )


class _Driver(NamedTuple):
    free_at: int
    truck: str
    place: str
    trips: tuple[Trip, ...] = ()
    lunch_at: int | None = None


class _Day:
    """One day's dispatcher, who works forwards in time."""

    def __init__(self, week: Week, shape: PlantedShape, draw: random.Random) -> None:
        self.week, self.shape, self.draw = week, shape, draw
        self.free_at = {site: [0] * shape.loaders for site in week.sites}

    def dispatch(self, day: int) -> list[Route]:
        week, routes = self.week, []
        hauls = list(pairs(range(len(week.forests)), week.mills))
        drivers = sorted(
            _Driver(week.settings.day_starts, truck, fleet.base)
            for truck, fleet in week.trucks.items()
        )
        while drivers:
            driver = heapq.heappop(drivers)
            self.draw.shuffle(hauls)
            after = (self._after(driver, forest, mill.name) for forest, mill in hauls)
            if choices := [one for one in after if one][: self.shape.choices]:
                driver = min(choices, key=self._waste)
                self._take_turns(driver.trips[-1])
                heapq.heappush(drivers, driver)
            elif driver.trips:
                routes.append(
                    Route(day, driver.truck, 1, driver.trips, driver.lunch_at, driver.free_at)
                )
        return routes

    def _waste(self, driver: _Driver) -> int:
        trip = driver.trips[-1]
        haul = self.week.roads[trip.forest, trip.mill].minutes
        return trip.unloads_at - (0 if self.shape.short_hauls else haul)

    def _take_turns(self, trip: Trip) -> None:
        settings, bays = self.week.settings, self.free_at[trip.mill]
        self.free_at[trip.forest][trip.loader or 0] = trip.loads_at + settings.load_minutes
        bays[bays.index(min(bays))] = trip.unloads_at + settings.unload_minutes

    def _after(self, driver: _Driver, number: int, mill: str) -> _Driver | None:
        """Return the driver after a load from that forest, unless it would break a rule."""
        week, settings, fleet = self.week, self.week.settings, self.week.trucks[driver.truck]
        forest, product = week.forests[number].name, f"Grade {number % self.shape.products + 1}"
        loaders = self.free_at[forest]
        loads_at = max(min(loaders), driver.free_at + week.roads[driver.place, forest].minutes)
        arrives_at = loads_at + settings.load_minutes + week.roads[forest, mill].minutes
        unloads_at, loader = max(min(self.free_at[mill]), arrives_at), loaders.index(min(loaders))
        trips = (
            *driver.trips,
            Trip(forest, mill, product, loader, loads_at, unloads_at, fleet.payload),
        )
        free_at, lunch_at = unloads_at + settings.unload_minutes, driver.lunch_at
        if settings.lunch_minutes and lunch_at is None and free_at >= _LUNCH_FROM:
            lunch_at, free_at = free_at, free_at + settings.lunch_minutes
            if free_at > settings.lunch_to:
                return None
        back_at = free_at + week.roads[mill, fleet.base].minutes
        left_at = trips[0].loads_at - week.roads[fleet.base, trips[0].forest].minutes
        if back_at > min(settings.day_ends, left_at + 60 * (fleet.max_hours or 24)):
            return None
        return _Driver(free_at, driver.truck, mill, trips, lunch_at)
