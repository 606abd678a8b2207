"""Offering a week's routes to both models. What they accept may become the run's plan."""

from collections import Counter
from collections.abc import Sequence

from ltsp_runner.planning.day_plan import DayPlan
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.vetting import vet_day
from ltsp_runner.routes import Haul, Route, hauls_of
from ltsp_runner.search.dispatch import without_short_days

_SECONDS = 20.0  # for the tactical model with its loads fixed or capped, which takes far less
_TRIES = 5


def offer(run: Run, routes: Sequence[Route], mending_seconds: float) -> bool:
    """Returns whether `tactical.mod` accepted the loads as they were offered."""
    as_offered = True
    objections: tuple[str, ...] = ()
    vetted: dict[int, DayPlan] = {}
    for _ in range(_TRIES):
        asking = run.call(run.tactical.objections, routes, _SECONDS)
        vetted = _vet(run, routes, vetted, mending_seconds)
        answer = run.result(asking, "the tactical model")
        if answer is None or len(vetted) < len(run.week.days):
            if run.best:
                return as_offered
            continue
        kept = tuple(route for day in vetted.values() for route in day.routes)
        if hauls_of(kept) != hauls_of(routes) or (answer and set(kept) != set(routes)):
            routes = without_short_days(run.tactical.grid, kept)
            continue
        if not answer:
            run.consider(vetted.values())
            return as_offered
        as_offered, objections = False, answer
        trimmed = _trimmed(run, kept)
        if trimmed is None:
            break
        routes = trimmed
    run.objections |= dict.fromkeys(objections)
    if not objections and run.best is None:
        raise run.no_plan()
    return as_offered


def _vet(
    run: Run, routes: Sequence[Route], known: dict[int, DayPlan], seconds: float
) -> dict[int, DayPlan]:
    """Each day's plan as `sltsp.mod` accepts it. Days that it has seen are not put to it again."""
    by_day = {day: [route for route in routes if route.day == day] for day in run.week.days}
    vetted = {n: day for n, day in known.items() if set(day.routes) == set(by_day[n])}
    each = min(seconds, run.seconds_left) * min(1, run.jobs / len(by_day))
    futures = {
        day: run.call(vet_day, run.daily, day, by_day[day], each)
        for day in by_day
        if day not in vetted
    }
    for day, plan in run.results(futures, run.week.day_name):
        vetted[day] = plan
        run.objections |= dict.fromkeys(plan.objections)
    return vetted


def _trimmed(run: Run, routes: Sequence[Route]) -> tuple[Route, ...] | None:
    """The routes less those with loads that `tactical.mod` would rather leave out."""
    hauls = hauls_of(routes)
    most = {haul: hauls[haul] for haul in run.tactical.reach.hauls}
    choice = run.result(run.call(run.tactical.pick_within, most, _SECONDS), "the tactical model")
    excess: Counter[Haul] = hauls - choice.hauls if choice else Counter()
    if not excess:
        return None
    kept = []
    for route in sorted(routes, key=lambda route: len(route.trips)):
        if excess & hauls_of([route]):
            excess -= hauls_of([route])
        else:
            kept.append(route)
    return without_short_days(run.tactical.grid, kept)
