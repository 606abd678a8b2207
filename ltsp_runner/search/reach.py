"""What a truck could do in a day if it never had to queue, as the route evaluator finds it."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ltsp_runner.problem.instance import NEVER, Instance, VehicleType, clipped
from ltsp_runner.problem.routes import Haul, Reach
from ltsp_runner.search.arrays import empty_state
from ltsp_runner.search.drivers import Driver
from ltsp_runner.search.encoding import Encoding
from ltsp_runner.search.kernel import reach as kernel
from ltsp_runner.search.kernel.state import SearchState
from ltsp_runner.search.orders import Order
from ltsp_runner.search.parameters import SearchParameters

_LABELS = 100_000


def reach(instance: Instance) -> Reach:
    """The feasible hauls, and how many services fit between each site's first and last."""
    week = instance.week
    ordered = [key[:2] for key, loads in week.demand.items() if loads]
    ordered += (key for key in week.stock if (*key, None) not in week.demand)
    ordered = list(dict.fromkeys(ordered))
    trips = [
        (forest, mill, product)
        for (forest, product), loads in week.supply.items()
        for mill, wanted in ordered
        if loads and wanted == product and week.minutes(forest, mill) is not None
    ]
    hauls: dict[Haul, tuple[int, ...]] = {}
    turns = dict.fromkeys(((site, day) for day in week.days for site in week.sites), 0)
    if trips and instance.vehicles:
        trucks = LoneTrucks(instance)
        like_days: dict[object, tuple[Any, Any]] = {}
        for day in week.days:
            if (rules := trucks.rules_of(day)) not in like_days:
                like_days[rules] = trucks.explore(day, trips)
            carriers, spans = like_days[rules]
            ready = (trip for trip in trips if week.supply_by(trip[0], trip[2], day) > 0)
            hauls |= {Haul(*trip, day): carriers[trip] for trip in ready if trip in carriers}
            for site, span in zip(week.sites, spans, strict=False):
                windows = clipped(instance.stations[site].starts[day], *span)
                turns[site, day] = sum((b - a) // instance.service(site) + 1 for a, b in windows)
    return Reach(hauls, turns)


class LoneTrucks:
    """One truck of each type on each day, in a state where nothing costs anything."""

    def __init__(self, instance: Instance) -> None:
        self._instance, week = instance, instance.week
        nothing = (0,) * len(week.days)
        orders = [Order(mill.name, "", None, nothing, nothing, nothing) for mill in week.mills]
        drivers = [
            Driver(day, str(row), 1, vehicle, vehicle.hours[day])
            for day in week.days
            for row, vehicle in enumerate(instance.vehicles)
        ]
        supply = {(forest.name, ""): 1 for forest in week.forests}
        encoding = Encoding(instance, supply, orders, drivers)
        names = [forest for forest, _ in encoding.sources] + [order.mill for order in orders]
        self._stops = {name: stop for stop, name in enumerate(names)}
        self._most: dict[object, int] = {}
        self._state: SearchState = empty_state(encoding, SearchParameters(), _LABELS)
        self._state.stops["waiting_cost"] = self._state.stops["idle_cost"] = 0

    def rules_of(self, day: int) -> object:
        """Days for which this is equal have the same answers."""
        instance = self._instance
        return (
            *(station.starts[day] for station in instance.stations.values()),
            *(vehicle.hours[day] for vehicle in instance.vehicles),
            tuple(instance.road_windows.get(day, {}).items()),
        )

    def explore(
        self, day: int, trips: Collection[tuple[str, str, str]]
    ) -> tuple[dict[tuple[str, str, str], tuple[int, ...]], list[list[int]]]:
        """The fleets that can make each trip, and each site's first and last start."""
        hours = self._state.sites[day - 1]
        step = self._instance.step
        spans = np.stack([hours["last"] + step, hours["first"] - step], axis=1).astype(np.int64)
        carriers: dict[tuple[str, str, str], tuple[int, ...]] = defaultdict(tuple)
        for row, vehicle in self._working(day):
            own = [trip for trip in trips if vehicle.may_load(trip[0], trip[2])]
            if vehicle.max_driving is not None:
                own = [
                    trip
                    for trip in own
                    if self._least_driving(vehicle, *trip[:2]) <= vehicle.max_driving
                ]
            roads = sorted({trip[:2] for trip in own})
            fits = np.zeros(len(roads), bool)
            kernel.explore(self._state, self._route(day, row), self._pairs(roads), fits, spans)
            feasible = {road for road, fit in zip(roads, fits, strict=True) if fit}
            for trip in (trip for trip in own if trip[:2] in feasible):
                carriers[trip] += (row,)
        return carriers, spans.tolist()

    def most_loads(self, day: int, row: int, roads: frozenset[tuple[str, str]]) -> int:
        """That one truck of a fleet could carry on these roads, with all of its drivers."""
        vehicle, pairs = self._instance.vehicles[row], self._pairs(sorted(roads))
        first, last = vehicle.span(day)
        bound = (last - first) // min(sum(map(self._instance.service, road)) for road in roads) + 1

        def most(leaves_from: int, drivers: int) -> int:
            backs = np.full(bound + 1, NEVER, np.int64)
            if not kernel.earliest_returns(
                self._state, self._route(day, row), pairs, leaves_from, backs
            ):
                return bound
            days = ((loads, back) for loads, back in enumerate(backs.tolist()) if back < NEVER)
            return max((n + (most(back, 1) if drivers > 1 else 0) for n, back in days), default=0)

        if (key := (self.rules_of(day), row, roads)) not in self._most:
            self._most[key] = most(first, vehicle.shifts)
        return self._most[key]

    def _least_driving(self, vehicle: VehicleType, forest: str, mill: str) -> int:
        """A lower bound for any route with that haul. Other hauls may be quicker than a road."""
        week, base = self._instance.week, vehicle.base
        ways = week.quickest_ways(frozenset())
        drives = ways.minutes(base, forest), week.minutes(forest, mill), ways.minutes(mill, base)
        return sum(NEVER if minutes is None else minutes for minutes in drives)

    def _working(self, day: int) -> Iterator[tuple[int, VehicleType]]:
        rows = enumerate(self._instance.vehicles)
        return ((row, vehicle) for row, vehicle in rows if vehicle.trucks and vehicle.hours[day])

    def _route(self, day: int, row: int) -> int:
        return (day - 1) * len(self._instance.vehicles) + row

    def _pairs(self, roads: Collection[tuple[str, str]]) -> Any:
        pairs = [[self._stops[site] for site in road] for road in roads]
        return np.array(pairs, np.int64).reshape(-1, 2)
