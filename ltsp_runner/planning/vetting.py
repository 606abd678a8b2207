"""Putting a day's routes to the model, and mending those that an edited model refuses."""

import random
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ltsp_runner.errors import NoPlanError
from ltsp_runner.network.crews import Crew
from ltsp_runner.network.day import Day
from ltsp_runner.network.solve import Solution
from ltsp_runner.planning.day_plan import Daily, DayPlan
from ltsp_runner.routes import Haul, Route, hauls_of

_SMALL = 40_000  # arcs: a whole network this small can show that there is no plan at all
_SPACING = 20  # minutes between the times offered to loads that were left
_SPARE_CREWS = 3


def vet_day(daily: Daily, number: int, routes: Sequence[Route], seconds: float) -> DayPlan:
    """The routes, if the model accepts them; else a plan for as many of their loads as it can."""
    began = time.monotonic()
    day = daily.day(number, routes)
    with daily.network(day, day.near(routes), routes) as network:
        found = network.price(routes)
        if found is not None:
            cost = found.objective
            plan = DayPlan(day=number, routes=tuple(routes), objective=cost, step_objective=cost)
            return plan.with_files(network).timed_from(began)
        objections = network.objections(routes)
    mended = _mend(daily, day, routes, began + seconds, objections)
    if set(mended) == set(routes):
        raise _no_plan(daily, number, objections, proven=False)
    plan = vet_day(daily, number, mended, 0.0)
    return replace(plan, objections=objections, seconds=0.0).timed_from(began)


def _mend(
    daily: Daily, day: Day, offered: Sequence[Route], deadline: float, objections: tuple[str, ...]
) -> tuple[Route, ...]:
    """Keep the routes that the model allows, then find room for the others' loads."""
    with daily.network(day, day.near(offered), offered, may_leave=True) as network:
        best = network.solve(None, max(deadline, time.monotonic() + 2), gap=0.01)
    draw, tries = random.Random(daily.model.seed), 0
    while best is None or (hauls_of(best.routes) != day.hauls and time.monotonic() < deadline):
        tries += 1
        kept = best.routes if best else tuple(offered)
        whole = day.whole_size() <= _SMALL and (best is None or tries > 3 or len(offered) < 5)
        if whole:
            arcs = day.whole()
        else:
            left = day.hauls - hauls_of(kept) or day.hauls
            loose = draw.sample(kept, min(len(kept), 4 * (tries - 1) if best else 20))
            offsets = dict.fromkeys(loose, _offsets(day))
            arcs = day.near(kept, offsets, _spare_crews(day, left, kept), _SPACING)
        with daily.network(day, arcs, kept, may_leave=True) as network:
            now = time.monotonic()
            until = now + (deadline - now) / (1 if whole else 2) + (0 if best else 10)
            found: Solution | None = network.solve(best and network.price(kept), until, 0.01)
            if found is None and best is None:
                raise _no_plan(daily, day.number, network.objections(None) or objections, whole)
        best = found or best
        if whole or tries == 6:
            break
    assert best is not None
    return best.routes


def _offsets(day: Day) -> range:
    spacing = day.grid.up(_SPACING)
    return range(-6 * spacing, 6 * spacing + 1, spacing)


def _spare_crews(
    day: Day, left: Counter[Haul], routes: Sequence[Route]
) -> dict[Crew, set[tuple[str, str, str]]]:
    """For each haul that was left, the nearest crews with a truck at home, or else the nearest."""
    week = day.grid.week
    out = Counter(day.roster.crew_of(route.truck, route.shift) for route in routes)
    spare: dict[Crew, set[tuple[str, str, str]]] = {}
    for forest, mill, product, _ in left:
        ranks = {}
        for crew in day.crews:
            drives = week.minutes(crew.fleet.base, forest), week.minutes(mill, crew.fleet.base)
            ranks[crew] = (
                out[crew] == len(crew.trucks),
                sum(9999 if m is None else m for m in drives),
            )
        for crew in sorted(ranks, key=ranks.__getitem__)[:_SPARE_CREWS]:
            spare.setdefault(crew, set()).add((forest, mill, day.roster.cargo[product]))
    return spare


def _no_plan(daily: Daily, number: int, names: Sequence[str], proven: bool) -> NoPlanError:
    verdict = "leaves no plan" if proven else "refused every plan that was tried"
    return NoPlanError(
        f"{daily.model.name} {verdict} for {daily.grid.week.day_name(number)}."
        f" These constraints are in conflict: {', '.join(names)}."
    )
