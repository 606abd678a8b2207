"""Routes made for another week, or by hand, cut down to what this week allows."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ltsp_runner.checking import check_schedule
from ltsp_runner.problem.instance import Instance, exact_step
from ltsp_runner.problem.routes import Haul, Reach, Route, Trip, routes_in, schedule_of
from ltsp_runner.problem.week import DECIMALS
from ltsp_runner.search.kernel.state import MOST_STOPS
from ltsp_runner.search.orders import Order


def within_quantities(
    instance: Instance, orders: Sequence[Order], routes: Sequence[Route], reach: Reach
) -> list[Route]:
    """Return the routes less each load that has no wood, order or truck. Times are ignored."""
    ledger, kept = _Ledger(instance, orders, reach), []
    for route in sorted(routes, key=lambda route: (route.day, route.shift)):
        if 1 <= route.shift <= instance.vehicle_of[route.truck].shifts:
            trips = (ledger.take(route, trip) for trip in route.trips[: MOST_STOPS // 2])
            kept.append(replace(route, trips=tuple(filter(None, trips))))
    return [route for route in kept if route.trips]


def still_feasible(instance: Instance, routes: Sequence[Route]) -> list[Route]:
    """Return the routes that lie on the instance's steps and together pass the checker."""
    week = instance.week
    if instance.margins or exact_step(week) % instance.step:
        return []  # the checker knows neither margins nor rounded times

    def times(route: Route) -> list[int]:
        services = (time for trip in route.trips for time in (trip.loads_at, trip.unloads_at))
        return [*services, route.lunch_at or 0, route.homeward_at]

    while True:
        # Where a drive has grown longer, the schedule has later times than its route.
        verdict = check_schedule(week, schedule_of(week, routes))
        broken = {(v.day, v.truck) for v in verdict.violations if v.rule != "loader_hours"}
        kept = [
            route
            for route in routes_in(verdict)
            if (route.day, route.truck) not in broken
            and not any(time % instance.step for time in times(route))
        ]
        if len(kept) == len(routes):
            return kept
        routes = kept


class _Ledger:
    """Counts what the loads so far have used. They must come in the order of their days."""

    def __init__(self, instance: Instance, orders: Sequence[Order], reach: Reach) -> None:
        self._instance, self._reach = instance, reach
        self._orders = {(order.mill, order.product, order.forest): order for order in orders}
        days = len(instance.week.days)
        self._delivered: dict[Order, list[float]] = defaultdict(lambda: [0] * days)
        self._taken: dict[tuple[str, str], float] = defaultdict(float)
        self._loads: Counter[object] = Counter()  # by vehicle type, and by forest and day

    def take(self, route: Route, trip: Trip) -> Trip | None:
        """Return the trip with an amount that fits its truck, or None if it cannot be made."""
        instance, week, day = self._instance, self._instance.week, route.day
        vehicle, (forest, mill, product) = instance.vehicle_of[route.truck], trip[:3]
        order = self._orders.get((mill, product, None)) or self._orders.get((mill, product, forest))
        fleets = self._reach.hauls.get(Haul(forest, mill, product, day), ())
        if order is None or instance.vehicles.index(vehicle) not in fleets:
            return None
        spare = week.supply_by(forest, product, day) - self._taken[forest, product]
        amount = min(trip.amount or vehicle.payload, vehicle.payload, spare) if week.weighed else 1
        amount, delivered = round(amount, DECIMALS), self._delivered[order].copy()
        delivered[day - 1] += amount
        is_served = not vehicle.self_loading
        if (
            amount > spare + 1e-6
            or not (vehicle.can_carry(amount) and order.takes(delivered))
            or self._loads[vehicle] == vehicle.max_loads
            or (is_served and self._loads[forest, day] >= instance.stations[forest].max_loads)
        ):
            return None
        self._delivered[order] = delivered
        self._taken[forest, product] += amount
        self._loads.update({vehicle: 1, (forest, day): is_served})
        return trip._replace(
            amount=amount if week.weighed else None,
            loader=(trip.loader or 0) if is_served else None,
        )
