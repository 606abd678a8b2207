"""Validating the heuristic's routes in both models, and repairing those that an edit rules out."""

import random
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.method import DayPlan
from ltsp_runner.driver.sltsp import Daily, Solution
from ltsp_runner.planning.neighbourhoods import SPACING, nearest_crews, shifted
from ltsp_runner.planning.run import Run
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.routes import Haul, Route, hauls_of
from ltsp_runner.search.tasks import without_short_days

_SECONDS = 20.0  # for the tactical model with its loads fixed or capped, which takes far less
_TRIES = 5
_REPAIRS = 7
_SMALL = 40_000  # arcs: a whole network this small can show that there is no plan at all
_NUDGE = 10  # minutes by which routes are first moved, a few times over


def propose(run: Run, routes: Sequence[Route], repair_seconds: float) -> bool:
    """Have the run consider the routes or their repair. False if their loads were infeasible."""
    feasible, run.missed, began = True, set(), time.monotonic()
    violated: tuple[str, ...] = ()
    days: dict[int, DayPlan] = {}
    for _ in range(_TRIES):
        asking = run.check(run.tactical.violated, routes, _SECONDS)
        try:
            days = _validate_days(run, routes, days, repair_seconds)
        except NoPlanError:
            if run.best is None:
                raise
            return feasible
        answer = run.result(asking, "the tactical model")
        if answer is None or len(days) < len(run.week.days):
            if run.best:
                return feasible
            continue
        kept = tuple(route for day in days.values() for route in day.routes)
        if hauls_of(kept) != hauls_of(routes) or (answer and set(kept) != set(routes)):
            routes = without_short_days(run.instance, kept)
            continue
        if not answer:
            run.consider(days.values())
            if not run.missed:
                run.checking_seconds = time.monotonic() - began
            return feasible
        feasible, violated = False, answer
        run.missed.update(answer)
        trimmed = _trimmed(run, kept)
        if trimmed is None:
            break
        routes = trimmed
    run.violated |= dict.fromkeys(violated)
    if not violated and run.best is None:
        raise run.no_plan()
    return feasible


def _validate_days(
    run: Run, routes: Sequence[Route], known: dict[int, DayPlan], seconds: float
) -> dict[int, DayPlan]:
    """A feasible plan for each day. Days that are `known` are not put to the model again."""
    by_day = {day: [route for route in routes if route.day == day] for day in run.week.days}
    days = {n: day for n, day in known.items() if set(day.routes) == set(by_day[n])}
    each = min(seconds, run.seconds_left) * min(1, run.jobs / len(by_day))
    daily = run.daily.beside(routes)
    futures = {
        day: run.check(validate_day, daily, day, by_day[day], each)
        for day in by_day
        if day not in days
    }
    for day, plan in run.results(futures, run.week.day_name):
        days[day] = plan
        run.violated |= dict.fromkeys(plan.violated)
        run.missed.update(plan.violated)
    return days


def _trimmed(run: Run, routes: Sequence[Route]) -> tuple[Route, ...] | None:
    """The routes less those with loads that `tactical.mod` would rather leave out."""
    hauls = hauls_of(routes)
    most = {haul: hauls[haul] for haul in run.tactical.reach.hauls}
    choice = run.compute("the tactical model", run.tactical.choose, _SECONDS, False, most)
    excess: Counter[Haul] = hauls - choice.hauls if choice else Counter()
    if not excess:
        return None
    kept = []
    for route in sorted(routes, key=lambda route: len(route.trips)):
        if excess & hauls_of([route]):
            excess -= hauls_of([route])
        else:
            kept.append(route)
    return without_short_days(run.instance, kept)


def validate_day(daily: Daily, number: int, routes: Sequence[Route], seconds: float) -> DayPlan:
    """The routes if they are feasible in `sltsp.mod`, else a plan for as many loads as fit."""
    began, day = time.monotonic(), daily.day(number, routes)
    with daily.network(day, day.near(routes), routes) as network:
        if found := network.price(routes):
            cost = found.objective
            plan = DayPlan(day=number, routes=tuple(routes), objective=cost, step_objective=cost)
            return replace(plan.with_files(network), seconds=time.monotonic() - began)
        violated = network.violated(routes)
    repaired = _repair(daily, day, routes, began + seconds, violated)
    if set(repaired) == set(routes):
        raise _no_plan(daily, number, violated, proven=False)
    plan = validate_day(daily, number, repaired, 0.0)
    return replace(plan, violated=violated, seconds=time.monotonic() - began)


def _repair(
    daily: Daily, day: Day, routes: Sequence[Route], deadline: float, violated: tuple[str, ...]
) -> tuple[Route, ...]:
    """Keep the routes that the model allows, then find room for the others' loads."""
    with daily.network(day, day.near(routes), routes, may_leave=True) as network:
        best = network.solve(None, max(deadline, time.monotonic() + 2), gap=0.01)
    draw, tries, apart = random.Random(daily.model.seed), 0, day.instance.rounded(SPACING)
    while best is None or (hauls_of(best.routes) != day.hauls and time.monotonic() < deadline):
        if (tries := tries + 1) > _REPAIRS:
            break
        kept = best.routes if best else tuple(routes)
        whole = day.whole_size() <= _SMALL and (best is None or tries > 4 or len(routes) < 5)
        if whole:
            arcs = day.whole()
        elif tries == 1 and best:
            arcs = shifted(day, (*routes, *kept), day.instance.rounded(_NUDGE), each_way=3)
        else:
            left = day.hauls - hauls_of(kept) or day.hauls
            loose = draw.sample(kept, min(len(kept), min(12, 4 * (tries - 2)) if best else 20))
            offsets = dict.fromkeys(loose, range(-6 * apart, 6 * apart + 1, apart))
            arcs = day.near(kept, offsets, nearest_crews(day, left, kept), SPACING)
        with daily.network(day, arcs, kept, may_leave=True) as network:
            now = time.monotonic()
            until = now + (deadline - now) / (1 if whole else 2) + (0 if best else 10)
            found: Solution | None = network.solve(best and network.price(kept), until, 0.01)
            if found is None and best is None:
                raise _no_plan(daily, day.number, network.violated(None) or violated, whole)
        best = found or best
        if whole:
            break
    assert best is not None
    return best.routes


def _no_plan(daily: Daily, number: int, names: Sequence[str], proven: bool) -> NoPlanError:
    verdict = "leaves no plan" if proven else "ruled out every plan that was tried"
    return NoPlanError(
        f"{daily.model.name} {verdict} for {daily.instance.week.day_name(number)}."
        f" These constraints are in conflict: {', '.join(names)}."
    )
