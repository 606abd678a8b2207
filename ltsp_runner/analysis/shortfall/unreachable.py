"""Orders that no truck can reach, found from roads and hours alone, with no solver or search.

It leaves out lunch and queues, so an order that passes may still be short.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ltsp_runner.problem.instance import Instance, VehicleType
from ltsp_runner.problem.schedule import grouped
from ltsp_runner.problem.ways import QuickestWays
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.windows import NEVER, Window, clipped
from ltsp_runner.problem.wording import listed, quoted


class Obstacle(NamedTuple):
    why: str
    kind: str = ""  # of the figure that would remove it, where that is plain


def unreachable_orders(week: Week) -> Iterator[str]:
    """Yield a sentence for each mill and product that no truck can serve, on some days or any."""
    due = grouped(filter(week.demand.get, week.demand), lambda order: order[:2])
    trips = LoneTrips(Instance.of(week, 1))
    for (mill, product), orders in due.items():
        order = f"No truck can bring {quoted(product)} to {quoted(mill)}"
        if why := trips.obstacle(mill, product, week.days).why:
            yield f"{order}: {why}."
        elif (mill, product) not in week.stock:
            whys = {day: trips.obstacle(mill, product, [day]).why for *_, day in orders if day}
            for why, days in grouped(filter(whys.get, whys), whys.__getitem__).items():
                yield f"{order} on {listed(map(week.day_name, days))}: {why}."


class LoneTrips:
    """The trips of one load that a truck could make from its base and back."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._week = instance, instance.week
        self._ways = _ways(instance.week)

    def obstacle(self, mill: str, product: str, days: Sequence[int]) -> Obstacle:
        """Return the first thing that rules out every trip on these days, or an empty obstacle."""
        week, minutes = self._week, self._ways.minutes
        forests = [f.name for f in week.forests if week.supply.get((f.name, product))]
        if not forests:
            return Obstacle("no forest has any", "supply")
        if not (forests := [f for f in forests if week.minutes(f, mill) is not None]):
            return Obstacle("no road leads there from a forest that has it", "road")
        vehicles = [vehicle for vehicle in self._instance.vehicles if vehicle.trucks]
        trips = [(v, f) for v in vehicles for f in forests if v.may_load(f, product)]
        if not trips:
            return Obstacle(
                "no fleet has a truck that may load it", "barred" if vehicles else "trucks"
            )
        if not (trips := [(v, f) for v, f in trips if minutes(v.base, f) is not None]):
            return Obstacle("no road leads from a base to a forest that has it", "road")
        if not (trips := [(v, f) for v, f in trips if minutes(mill, v.base) is not None]):
            return Obstacle("no road leads from that mill back to the trucks' base", "road")
        if not (days := [day for day in days if self._instance.stations[mill].starts[day]]):
            return Obstacle("the mill is not open in the working day", "mill_closed")
        if all(vehicle.hours[day] == () for vehicle, _ in trips for day in days):
            return Obstacle("the trucks that may load it do not work then", "days_off")
        if not any(week.supply_by(forest, product, max(days)) for _, forest in trips):
            return Obstacle("the wood is not ready", "ready")
        ready = ((v, f, d) for d in days for v, f in trips if week.supply_by(f, product, d))
        if any(self._fits(v, f, mill, d, window) for v, f, d in ready for window in v.hours[d]):
            return Obstacle("")
        return Obstacle("no trip fits the hours of the forests, the mill and the drivers")

    def _fits(self, vehicle: VehicleType, forest: str, mill: str, day: int, window: Window) -> bool:
        instance, (time, back_by) = self._instance, window
        out, home = (
            self._ways.minutes(*leg) or 0 for leg in ((vehicle.base, forest), (mill, vehicle.base))
        )
        haul = self._week.roads[forest, mill].minutes
        for site, drive in ((forest, out), (mill, haul)):
            starts = clipped(instance.stations[site].starts[day], time + drive)
            time = starts[0].first + instance.service(site) if starts else NEVER
        driving = out + haul + home
        working = vehicle.with_breaks(driving, instance.service(forest) + instance.service(mill))
        within = working <= vehicle.minutes_out(day) and driving <= (vehicle.max_driving or NEVER)
        return within and time + home <= back_by


def _ways(week: Week) -> QuickestWays:
    """Return the quickest ways. With no shortcuts, a truck passes a site only on a haul."""
    if week.settings.shortcuts:
        return week.quickest_ways(frozenset())
    forests, bases = {forest.name for forest in week.forests}, set(week.bases)
    wanted = {key[:2] for key, amount in week.demand.items() if amount} | week.stock.keys()

    def is_driven(origin: str, end: str) -> bool:
        if origin in forests and origin not in bases:
            return any(week.supply.get((origin, p)) and (end, p) in wanted for p in week.products)
        return end in forests or end in bases or origin in forests

    roads = {pair: road.minutes for pair, road in week.roads.items() if is_driven(*pair)}
    return QuickestWays(week.places, roads, avoided=bases - week.sites.keys())
