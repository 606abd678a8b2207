"""Seeded synthetic weeks. No site, order or road in them is real."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product as pairs
from typing import Any

from ltsp_runner.problem.week import Fleet, Forest, Mill, Road, Settings, Stock, Week

_PRODUCTS = ("spruce", "fir", "pine", "birch", "aspen")
_KM_A_MINUTE = 1.1
_SUPPLY_OVER_DEMAND = 1.2
_DAYS = 7


@dataclass(frozen=True)
class Shape:
    forests: int
    mills: int
    products: int
    loads: int
    trucks: int
    width_minutes: int  # of the square that holds the sites
    seed: int
    tick_minutes: int = 20  # travel times are multiples of this


def synthetic_week(shape: Shape, bases: int) -> Week:
    """A week of seven days with cyclic stocks. The number of bases changes only the fleets."""
    draw = random.Random(shape.seed)
    forests = [f"Forest {number + 1}" for number in range(shape.forests)]
    mills = [f"Mill {number + 1}" for number in range(shape.mills)]
    products = _PRODUCTS[: shape.products]
    spots = {site: (draw.random(), draw.random()) for site in (*forests, *mills)}

    orders = _two_each(draw, mills, products)
    weekly = dict(zip(orders, _split(draw, shape.loads, len(orders), spread=0.5), strict=True))
    demand: dict[tuple[str, str, int | None], int] = {
        (*order, day): loads
        for order, total in weekly.items()
        for day, loads in enumerate(_split(draw, total, _DAYS, spread=0.3), 1)
    }
    stands = _two_each(draw, forests, products)
    supply: dict[tuple[str, str], int] = {}
    for product in products:
        sources = [stand for stand in stands if stand[1] == product]
        total = _SUPPLY_OVER_DEMAND * sum(n for (_, p), n in weekly.items() if p == product)
        supply |= zip(sources, _split(draw, round(total), len(sources), spread=0.3), strict=True)

    depots = [f"Base {number + 1}" for number in range(bases)]
    for number, depot in enumerate(depots):  # one in the middle, or several in a ring round it
        angle, radius = 2 * math.pi * number / bases, 0.3 * (bases > 1)
        spots[depot] = 0.5 + radius * math.sin(angle), 0.5 + radius * math.cos(angle)
    roads = {}
    for a, b in (*pairs(forests, mills), *pairs(depots, (*forests, *mills))):
        minutes = math.dist(spots[a], spots[b]) * shape.width_minutes
        minutes = max(1, round(minutes / shape.tick_minutes)) * shape.tick_minutes
        roads[a, b] = roads[b, a] = Road(minutes, round(minutes * _KM_A_MINUTE))

    def located(site: str) -> dict[str, Any]:
        east, north = (part * shape.width_minutes * _KM_A_MINUTE / 1.3 for part in spots[site])
        return {"latitude": round(47.5 + north / 111, 3), "longitude": round(-75 + east / 74, 3)}

    return Week(
        settings=Settings(days=_DAYS, lunch_for="all", cyclic_stock=True),
        forests=tuple(Forest(name=f, min_hours=2, max_hours=10, **located(f)) for f in forests),
        mills=tuple(Mill(name=mill, **located(mill)) for mill in mills),
        fleets=tuple(
            Fleet(name=depot, base=depot, trucks=trucks, **located(depot))
            for depot, trucks in zip(depots, _split(draw, shape.trucks, bases, 0), strict=True)
        ),
        supply=supply,
        demand=demand,
        stock={order: Stock(math.ceil(total / _DAYS)) for order, total in weekly.items()},
        roads=roads,
        name="synthetic week",
    )


def _two_each(
    draw: random.Random, sites: Sequence[str], products: Sequence[str]
) -> list[tuple[str, str]]:
    """Two products for each site, such that every product has a site."""
    chosen = []
    for number, site in enumerate(sites):
        first = number % len(products)
        second = (first + 1 + int(draw.random() * (len(products) - 1))) % len(products)
        chosen += [(site, products[first]), (site, products[second])]
    return chosen


def _split(draw: random.Random, total: int, parts: int, spread: float) -> list[int]:
    """Whole numbers that sum to the total, each within about `spread` of an even share."""
    weights = [1 + spread * (2 * draw.random() - 1) for _ in range(parts)]
    marks = [round(total * sum(weights[:part]) / sum(weights)) for part in range(parts + 1)]
    return [marks[part + 1] - marks[part] for part in range(parts)]
