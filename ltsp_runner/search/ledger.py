"""What some loads take from each pile and bring to each order, and what room that leaves."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from ltsp_runner.problem.routes import Haul
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.search.orders import Order


class Ledger:
    """Counts loads by day, in the week's unit. It opens with those of `rows`.

    A haul with no forest counts only for its order, and one with no mill only for its pile.
    """

    def __init__(self, week: Week, orders: Iterable[Order], rows: Iterable[Activity] = ()) -> None:
        self._week = week
        self._orders = {(order.mill, order.product, order.forest): order for order in orders}
        # By order, or by forest and product.
        self.daily: dict[object, list[float]] = defaultdict(lambda: [0] * len(week.days))
        for row in rows:
            if row.activity in ("load", "unload"):
                sites = (row.origin, "") if row.activity == "load" else ("", row.origin)
                self.add(Haul(*sites, row.product, row.day), row.amount or 1)

    def order(self, haul: Haul) -> Order | None:
        return self._orders.get((*haul[1:3], None)) or self._orders.get((*haul[1:3], haul.forest))

    def add(self, haul: Haul, amount: float) -> None:
        for key in (self.order(haul), (haul.forest, haul.product)):
            self.daily[key][haul.day - 1] += amount

    def wood(self, haul: Haul) -> float:
        """Return what the pile has left that day, and no later load needs."""
        pile = haul.forest, haul.product
        taken = enumerate(accumulate(self.daily[pile]), 1)
        left = (self._week.supply_by(*pile, day) - had for day, had in taken if day >= haul.day)
        return round(min(left), DECIMALS)

    def space(self, haul: Haul) -> float:
        """Return how much more the order can take that day."""
        order = self.order(haul)
        return order.space(self.daily[order], haul.day) if order else 0

    def room(self, haul: Haul) -> float:
        return min(self.wood(haul), self.space(haul))

    def wants(self, haul: Haul, amount: float) -> bool:
        """Return whether the order can take so much more that day, and would be less short."""
        order = self.order(haul)
        return bool(order and order.wants(self.daily[order], haul.day, amount))
