"""What a truck could do in a day if it never had to queue, as the route evaluator finds it."""

from collections import defaultdict
from collections.abc import Collection
from itertools import compress

import numpy as np

from ltsp_runner.problem.instance import Instance, VehicleType
from ltsp_runner.problem.reach import Errand, Explored, reach_by
from ltsp_runner.problem.routes import Reach
from ltsp_runner.search.arrays import empty_state
from ltsp_runner.search.drivers import Driver
from ltsp_runner.search.encoding import Encoding
from ltsp_runner.search.kernel import reach as kernel
from ltsp_runner.search.orders import Order
from ltsp_runner.search.parameters import SearchParameters

_LABELS = 100_000
_Road = tuple[str, str]  # a forest and a mill


def reach(instance: Instance) -> Reach:
    """Return the feasible hauls, and how many services fit between each site's first and last."""
    return reach_by(instance, lambda: _LoneTrucks(instance).explore)


class _LoneTrucks:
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
        self._stops = {name: stop for stop, name in enumerate(encoding.places)}
        self._state = empty_state(encoding, SearchParameters(), _LABELS)
        self._state.stops["waiting_cost"] = self._state.stops["idle_cost"] = 0

    def explore(self, day: int, trips: Collection[Errand]) -> Explored:
        """Return the fleets that can make each trip, and each site's first and last start."""
        hours = self._state.sites[day - 1]
        step, vehicles = self._instance.step, self._instance.vehicles
        spans = np.stack([hours["last"] + step, hours["first"] - step], axis=1).astype(np.int64)
        carriers: dict[Errand, tuple[int, ...]] = defaultdict(tuple)
        sources = {(forest, product) for forest, _, product in trips}
        for row, vehicle in enumerate(vehicles):
            if not (vehicle.trucks and vehicle.hours[day]):
                continue
            allowed = {source for source in sources if vehicle.may_load(*source)}
            own = [trip for trip in trips if trip[::2] in allowed]
            roads = self._within_hours(vehicle, day, sorted({trip[:2] for trip in own}))
            stops = np.array([self._stops[site] for road in roads for site in road], np.int64)
            route, fits = (day - 1) * len(vehicles) + row, np.zeros(len(roads), bool)
            kernel.explore(self._state, route, stops.reshape(-1, 2), fits, spans)
            feasible = set(compress(roads, fits))
            for trip in own:
                if trip[:2] in feasible:
                    carriers[trip] += (row,)
        return carriers, spans.tolist()

    def _within_hours(self, vehicle: VehicleType, day: int, roads: list[_Road]) -> list[_Road]:
        """Leave out the hauls whose least day has too much driving, or is too long with pauses."""
        if vehicle.max_driving is None and not vehicle.breaks:
            return roads
        week = self._instance.week
        ways, out, home = week.quickest_ways(frozenset()), {}, {}
        for site in week.sites:  # other hauls may be quicker than a road
            out[site], home[site] = (
                ways.minutes(vehicle.base, site),
                ways.minutes(site, vehicle.base),
            )

        service = {name: week.service_minutes(site) for name, site in week.sites.items()}
        longest = vehicle.minutes_out(day)

        def fits(forest: str, mill: str) -> bool:
            drives = out[forest], week.minutes(forest, mill), home[mill]
            driving, most = sum(filter(None, drives)), vehicle.max_driving
            length = vehicle.with_breaks(driving, service[forest] + service[mill])
            is_short = length <= longest and (most is None or driving <= most)
            return None not in drives and is_short

        return [road for road in roads if fits(*road)]
