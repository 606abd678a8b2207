"""Opening stocks that the search may choose."""

from typing import Any

import numpy as np

from ltsp_runner.search.encoding import Encoding


class CyclicStocks:
    """The opening stocks of a week that repeats itself, where they are the planner's to choose.

    The kernel holds each opening stock fixed, so they are drawn anew between batches.
    """

    def __init__(self, code: Encoding) -> None:
        week = code.instance.week
        keys = {
            row: key
            for row, order in enumerate(code.orders)
            if (key := (order.mill, order.product)) in week.stock
            and not (order.forest or order.undated)
        }
        needs = [[week.demand.get((*key, day), 0) for day in week.days] for key in keys.values()]
        used = [[code.whole(need) for need in row] for row in needs]
        stocks = [week.stock[key] for key in keys.values()]
        self._rows, self._used = list(keys), np.array(used, int).reshape(-1, code.days).cumsum(1)
        self._space = np.array([code.whole(one.capacity - one.minimum) for one in stocks], int)

    def redraw(self, orders: Any, random: np.random.Generator) -> None:
        """Open each stock at any level that suits its deliveries, counted from its minimum."""
        rows, used = self._rows, self._used
        ahead = orders["loads"][rows].cumsum(axis=1) - used
        least = np.clip(ahead[:, -1] - np.minimum(0, ahead.min(axis=1)), 0, self._space)
        most = np.maximum(least, self._space - np.maximum(0, ahead.max(axis=1)))
        due = (used - random.integers(least, most + 1)[:, None])[:, :-1]
        orders["due"][rows, :-1], orders["room"][rows, :-1] = due, due + self._space[:, None]
        orders["most"][rows] = used[:, -1:]
