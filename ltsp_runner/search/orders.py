"""A week's demand in the search's terms: for each order, how many loads by which day."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from ltsp_runner.checking.verdict import Verdict, opening_stocks
from ltsp_runner.routes import Haul
from ltsp_runner.week import Stock, Week


@dataclass(frozen=True)
class Order:
    """Each tuple has an entry for each day, as does `delivered` in the methods."""

    mill: str
    product: str
    forest: str | None  # None: any that has the product
    due: tuple[int, ...]  # deliveries up to that day that avoid a shortfall
    room: tuple[int, ...]  # the most up to that day
    most: tuple[int, ...]  # the most on that day alone

    def short(self, delivered: Sequence[int]) -> int:
        return max(
            0, *(due - had for due, had in zip(self.due, accumulate(delivered), strict=True))
        )

    def takes(self, delivered: Sequence[int]) -> bool:
        """Whether the mill can take all these. Demand that was not met on its day is lost."""
        short = 0
        for day, had in enumerate(accumulate(delivered)):
            short = max(short, self.due[day] - had)
            if delivered[day] > self.most[day] or had + short > self.room[day]:
                return False
        return True

    def wants(self, delivered: Sequence[int], day: int) -> bool:
        """Whether the mill can take one more load that day, and would then be less short."""
        more = [loads + (number == day) for number, loads in enumerate(delivered, 1)]
        return self.takes(more) and self.short(more) < self.short(delivered)


def open_orders(week: Week, opening_stock: Mapping[tuple[str, str], int]) -> tuple[Order, ...]:
    """The orders as they were placed, so that loads may move between days and forests."""
    orders = []
    days = len(week.days)
    for mill, product in dict.fromkeys([*(key[:2] for key in week.demand), *week.stock]):
        total = week.demand.get((mill, product, None))
        if total is not None:
            share = week.daily_share(mill, product)
            due, room = [0] * (days - 1) + [total], [total] * days
            most = [share] * days
        else:
            used = list(accumulate(week.demand.get((mill, product, day), 0) for day in week.days))
            opening = opening_stock.get((mill, product), 0)
            capacity = week.stock.get((mill, product), Stock(0)).capacity
            due = [by_then - opening for by_then in used]
            room = [by_then + capacity for by_then in due]
            if week.settings.cyclic_stock:
                due[-1] = used[-1]
                room = [min(most_by_then, used[-1]) for most_by_then in room]
            most = room
        if room[-1] > 0:
            orders.append(Order(mill, product, None, tuple(due), tuple(room), tuple(most)))
    return tuple(orders)


def orders_after(week: Week, verdict: Verdict) -> tuple[Order, ...]:
    """The open orders, from the stocks with which a checked plan opens."""
    return open_orders(week, opening_stocks(verdict))


def pinned_orders(week: Week, hauls: Counter[Haul]) -> tuple[Order, ...]:
    """Exactly these loads, from these forests on these days."""
    orders = []
    for forest, mill, product in dict.fromkeys(haul[:3] for haul in +hauls):
        daily = tuple(hauls[Haul(forest, mill, product, day)] for day in week.days)
        due = tuple(accumulate(daily))
        orders.append(Order(mill, product, forest, due, due, daily))
    return tuple(orders)
