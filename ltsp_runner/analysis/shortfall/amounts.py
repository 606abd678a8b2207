"""Quantities in the week's unit, and how much of one fits into loads that keep `min_fill`."""

from collections.abc import Collection, Iterable

from ltsp_runner.problem.instance import Instance, VehicleType
from ltsp_runner.problem.week import DECIMALS, Stock, Week

Demand = tuple[str, str, int | None]  # mill, product, day

_MIXES = 2000  # of loads of several sizes that are tried, before all is taken to fit


def total(quantities: Iterable[float]) -> float:
    return round(sum(quantities), DECIMALS)


def less(quantity: float, taken: float) -> float:
    """What is left of the quantity, and never below 0."""
    return max(0, round(quantity - taken, DECIMALS))


def stock_of(week: Week, mill: str, product: str) -> Stock:
    """An empty stock with no room, where the mill has none or its order has no day."""
    undated = (mill, product, None) in week.demand
    return Stock(0) if undated else week.stock.get((mill, product), Stock(0))


def opening_deficit(week: Week, mill: str, product: str) -> float:
    """What day 1 must bring, beyond its demand, for the stock to reach its minimum."""
    stock = stock_of(week, mill, product)
    return 0 if week.settings.cyclic_stock else less(stock.minimum, stock.initial)


def wanted(week: Week, product: str, mill: str | None = None) -> float:
    """All that the week needs of a product, at one mill or at all of them."""
    due = [(key[:2], quantity) for key, quantity in week.demand.items()]
    due += ((key, opening_deficit(week, *key)) for key in week.stock)
    return total(n for (m, p), n in due if p == product and mill in (None, m))


def loads_wanted(week: Week) -> int:
    """Enough loads for all the week's needs, even on its smallest trucks."""
    smallest = min((fleet.payload or 1 for fleet in week.fleets), default=1) if week.weighed else 1
    needs = [*week.demand.values(), *(opening_deficit(week, *key) for key in week.stock)]
    return sum(int(-(-need // smallest)) for need in needs)


def least_load(instance: Instance) -> float:
    """The least that any truck leaves a forest with."""
    return min((vehicle.least_load for vehicle in instance.vehicles if vehicle.trucks), default=1)


def most_in_loads(quantity: float, vehicles: Collection[VehicleType]) -> float:
    """An upper bound on the part of a quantity that any number of these trucks' loads make up."""
    sizes = {(vehicle.least_load, vehicle.payload) for vehicle in vehicles}
    if any((quantity + 1e-6) // least * payload >= quantity for least, payload in sizes):
        return quantity
    mixes: list[tuple[float, float]] = [(0, 0)]  # the least and the most that some loads hold
    seen = set(mixes)
    for low, high in mixes:
        if high >= quantity or len(mixes) > _MIXES:
            return quantity
        larger = {(total((low, least)), total((high, payload))) for least, payload in sizes}
        mixes += (mix for mix in larger - seen if mix[0] <= quantity)
        seen |= larger
    return max(high for _, high in mixes)
