"""Orders, and arithmetic on their quantities, which are in the week's unit."""

import math
from collections.abc import Iterable, Sequence

from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.week import DECIMALS, Week

Demand = tuple[str, str, int | None]  # an order: its mill, product and day


def total(quantities: Iterable[float]) -> float:
    return round(sum(quantities), DECIMALS)


def less(quantity: float, taken: float) -> float:
    """Return what is left of the quantity, which is never below 0."""
    return max(0, round(quantity - taken, DECIMALS))


def least_load(instance: Instance) -> float:
    """Return the least that any truck may leave a forest with."""
    return min((vehicle.least_load for vehicle in instance.vehicles if vehicle.trucks), default=1)


def rank(week: Week, order: Demand) -> float:
    """Return the order's priority. An order that has none comes last."""
    return week.priorities.get(order, math.inf)


def minimum_stock(week: Week, order: Demand) -> float:
    """Return the minimum of the stock that the order draws on. An undated order has no stock."""
    stock = week.stock.get(order[:2])
    return stock.minimum if stock and order[2] else 0


def delivery_days(week: Week, order: Demand) -> Sequence[int]:
    """Return the days on which a load for the order could arrive."""
    mill, product, day = order
    stocked = (mill, product) in week.stock
    if day is None or (stocked and week.settings.cyclic_stock):
        return week.days
    return range(1 if stocked else day, day + 1)
