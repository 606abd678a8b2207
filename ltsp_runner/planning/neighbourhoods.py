"""Parts of a day's network in which the MIP improves or repairs routes."""

import random
import time
from collections import Counter, defaultdict
from collections.abc import Sequence

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.method import DayPlan
from ltsp_runner.driver.network import Arc, Crew
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.routes import Haul, Route, hauls_of

_SPACING = 20  # minutes between the loading times that are open to a truck
_SPARE_CREWS = 3
_REPAIRS = 7
_SMALL = 40_000  # arcs: a whole network this small can show that there is no plan at all
_NUDGE = 10  # minutes by which routes are first moved, a few times over
_KEEPING_SECONDS, _ANY_PLAN_SECONDS = 2.0, 10.0  # that a repair's first solves have, however late


def is_small(day: Day) -> bool:
    return day.whole_size() <= _SMALL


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
    crews += list(_nearest_crews(day, hauls_of([seed]), routes))[:1]
    loads = {(haul.forest, haul.mill, day.cargo[haul.product]) for haul in hauls}
    return day.near(routes, None, dict.fromkeys(crews, loads), _SPACING)


def _nearest_crews(
    day: Day, hauls: Counter[Haul], routes: Sequence[Route]
) -> dict[Crew, set[tuple[str, str, str]]]:
    """For each of the hauls, the nearest crews with a truck at home, or else the nearest."""
    minutes = day.instance.week.empty_minutes
    out = Counter(day.crew_of[route.truck, route.shift] for route in routes)
    spare = defaultdict(set)
    for forest, mill, product, _ in hauls:
        ranks = {}
        for crew in day.crews:
            drives = minutes(crew.vehicle.base, forest), minutes(mill, crew.vehicle.base)
            distance = sum(9999 if drive is None else drive for drive in drives)
            ranks[crew] = out[crew] == len(crew.trucks), distance
        for crew in sorted(ranks, key=ranks.__getitem__)[:_SPARE_CREWS]:
            spare[crew].add((forest, mill, day.cargo[product]))
    return spare


def repair_day(daily: Daily, plan: DayPlan, seconds: float) -> tuple[Route, ...]:
    """Keep those of an infeasible day's routes that the model allows, and find room for the rest.

    Raises NoPlanError if no feasible routes are found, not even for no loads.
    """
    routes, deadline = plan.routes, time.monotonic() + seconds
    day, name = daily.day(plan.day, routes), daily.instance.week.day_name(plan.day)
    with daily.network(day, day.near(routes), routes, may_leave=True) as network:
        best = network.solve(None, max(deadline, time.monotonic() + _KEEPING_SECONDS), gap=0.01)
    draw, apart = random.Random(daily.model.seed), day.instance.rounded(_SPACING)
    for tries in range(1, _REPAIRS + 1):
        if best and (hauls_of(best.routes) == day.hauls or time.monotonic() >= deadline):
            break
        kept = best.routes if best else routes
        whole = is_small(day) and (best is None or tries > 4 or len(routes) < 5)
        if whole:
            arcs: list[Arc] = day.whole()
        elif tries == 1 and best:
            arcs = shifted(day, (*routes, *kept), day.instance.rounded(_NUDGE), each_way=3)
        else:
            left = day.hauls - hauls_of(kept) or day.hauls
            loose = draw.sample(kept, min(len(kept), min(12, 4 * (tries - 2)) if best else 20))
            offsets = dict.fromkeys(loose, range(-6 * apart, 6 * apart + 1, apart))
            arcs = day.near(kept, offsets, _nearest_crews(day, left, kept), _SPACING)
        with daily.network(day, arcs, kept, may_leave=True) as network:
            now = time.monotonic()
            until = (
                now + (deadline - now) / (1 if whole else 2) + (0 if best else _ANY_PLAN_SECONDS)
            )
            best = network.solve(best and network.price(kept), until, 0.01) or best
            if whole and not best and (names := network.violated(None)):
                raise NoPlanError(
                    f"{daily.model.name} leaves no plan for {name} with its loads. These"
                    f" constraints are in conflict: {', '.join(names)}.{network.least_change()}"
                )
        if whole or not best:
            break
    if not best or set(best.routes) == set(routes):
        raise NoPlanError(
            f"The search found no plan for {name} that {daily.model.name} allows, though there"
            f" may be one. Its routes violated: {', '.join(plan.violated)}."
        )
    return best.routes
