"""Parts of a day's network in which the MIP can change a plan that is too large to solve whole."""

import random
from collections import Counter
from collections.abc import Sequence

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import Arc, Crew
from ltsp_runner.problem.routes import Haul, Route, hauls_of

SPACING = 20  # minutes between the loading times that are open to a truck
_SPARE_CREWS = 3


def shifted(day: Day, routes: Sequence[Route], stride: int, each_way: int = 2) -> list[Arc]:
    """The routes, and each of them a few strides earlier or later."""
    offsets = range(-each_way * stride, each_way * stride + 1, stride)
    return day.near(routes, dict.fromkeys(routes, offsets))


def few_trucks(day: Day, routes: Sequence[Route], count: int, draw: random.Random) -> list[Arc]:
    """The routes, with all arcs open between the sites of a few that pass near each other.

    Those trucks may take each other's loads at any time of day, and so may one that is at home.
    """
    minutes, seed = day.instance.week.empty_minutes, draw.choice(routes)

    def distance(route: Route) -> float:
        pairs = ((a.mill, b.forest) for a in seed.trips for b in route.trips)
        return min(minutes(*pair) or 0 for pair in pairs) * draw.random() * (route is not seed)

    chosen = sorted(routes, key=distance)[:count]
    hauls = hauls_of(chosen)
    crews = [day.crew_of[route.truck, route.shift] for route in chosen]
    crews += list(nearest_crews(day, hauls_of([seed]), routes))[:1]
    loads = {(haul.forest, haul.mill, day.cargo[haul.product]) for haul in hauls}
    return day.near(routes, None, dict.fromkeys(crews, loads), SPACING)


def nearest_crews(
    day: Day, hauls: Counter[Haul], routes: Sequence[Route]
) -> dict[Crew, set[tuple[str, str, str]]]:
    """For each of the hauls, the nearest crews with a truck at home, or else the nearest."""
    minutes = day.instance.week.empty_minutes
    out = Counter(day.crew_of[route.truck, route.shift] for route in routes)
    spare: dict[Crew, set[tuple[str, str, str]]] = {}
    for forest, mill, product, _ in hauls:
        ranks = {}
        for crew in day.crews:
            drives = minutes(crew.vehicle.base, forest), minutes(mill, crew.vehicle.base)
            distance = sum(9999 if drive is None else drive for drive in drives)
            ranks[crew] = out[crew] == len(crew.trucks), distance
        for crew in sorted(ranks, key=ranks.__getitem__)[:_SPARE_CREWS]:
            spare.setdefault(crew, set()).add((forest, mill, day.cargo[product]))
    return spare
