"""The default method: search the week as a whole, then solve each day, then refine it."""

import math
import time

from ltsp_runner.grid import exact_step
from ltsp_runner.plan import relative_gap
from ltsp_runner.planning.day_plan import DayPlan
from ltsp_runner.planning.day_search import fits_whole, improve_day, refine_day
from ltsp_runner.planning.offering import offer
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.searching import Searcher
from ltsp_runner.planning.starting import Brief, move_refused_loads, pin, require_plan
from ltsp_runner.routes import hauls_of
from ltsp_runner.search.effort import Effort
from ltsp_runner.search.needs import pinned_needs

_SECONDS = 30.0  # for a linear program, which takes far less


def search_method(run: Run, brief: Brief, searcher: Searcher) -> None:
    fine_step = math.gcd(run.daily.grid.step, exact_step(run.week))
    refining = fine_step < run.daily.grid.step
    find_floor(run)
    compiled = not _nothing_to_gain(run, brief) and searcher.ready(run.seconds_left * 0.6)
    if compiled:
        brief = _search_week(run, brief, searcher, run.seconds_left * 0.04)
        if not _good_enough(run):
            seconds = max(0.0, run.seconds_left - run.checking_seconds)
            seconds *= _search_share(run) * (0.6 if refining else 1)
            _search_week(run, brief, searcher, seconds)
    require_plan(run)
    find_floor(run)
    _improve_days(run, run.seconds_left * (0.4 if refining else 1), searched=compiled)
    if refining:
        _refine(
            run, searcher if compiled or searcher.ready(run.seconds_left / 2) else None, fine_step
        )


def find_floor(run: Run) -> None:
    """Bound the week, and each day, by the least driving that the tactical model allows."""
    best = run.best
    if best is None or run.tactical_changed:
        return
    days = run.call(run.tactical.day_floors, best.routes, _SECONDS)
    if run.floor is None or run.floor[0] != best.short_loads:
        found = run.result(run.call(run.tactical.floor, best.short_loads, _SECONDS), "the floor")
        if found and found[0] is not None:
            run.set_floor((best.short_loads, found[0]))
            run.files |= found[1]
    floors = run.result(days, "the days' floors")
    if floors and not run.objective_changed:
        run.update([day.bounded_by(floors[number]) for number, day in best.days.items()])


def _nothing_to_gain(run: Run, brief: Brief) -> bool:
    """Whether the plan has all the loads that can be had, at the floor's cost."""
    best, floor = run.best, run.floor
    if best is None or floor is None or run.objective_changed or not brief.choice.files:
        return False
    complete = hauls_of(best.routes).total() >= brief.choice.hauls.total()
    free = not any(forest.cost_per_day for forest in run.week.forests)
    return complete and free and relative_gap(best.objective, floor[1]) <= run.options.gap + 1e-9


def _good_enough(run: Run) -> bool:
    """Whether a loose `--gap` is met. A day's gap says little of loads moved between days."""
    if run.best is None or run.options.gap < 0.01:
        return False
    find_floor(run)
    return all(day.within(run.options.gap) for day in run.incumbent.days.values())


def _search_share(run: Run) -> float:
    """The part of the time left that the week's search gets. The solver gets the rest."""
    days = run.best.days.values() if run.best else ()
    if all(fits_whole(run.daily, day) for day in days):
        return 0.5
    return 0.6 if _edited(run) else 0.97


def _edited(run: Run) -> bool:
    """Whether `sltsp.mod` has shown a rule or a cost that the search does not know."""
    return bool(run.objections) or run.objective_changed


def _search_week(run: Run, brief: Brief, searcher: Searcher, seconds: float) -> Brief:
    run.begin("Searching the whole week")
    grid, loads = run.tactical.grid, sum(run.week.demand.values())
    for _ in range(2):
        effort = Effort.for_loads(loads, seconds, run.options.seed, run.jobs)
        start = run.best.routes if run.best else ()
        if brief.pinned and hauls_of(start) - brief.choice.hauls:
            start = ()
        routes = searcher.anneal(grid, brief.needs(run.tactical), start, effort)
        if routes is None:
            break
        found_at = time.monotonic()
        accepted = offer(run, routes, run.seconds_left * 0.25)
        if not run.objections:  # the days' floors take up to twice as long again
            run.checking_seconds = 3 * (time.monotonic() - found_at)
        move_refused_loads(run, brief, routes)
        if accepted or brief.pinned:
            break
        brief, seconds = pin(run, brief), min(seconds, run.seconds_left * 0.5)
    return brief


def _improve_days(run: Run, seconds: float, searched: bool) -> None:
    """Solve the days side by side. Time that one does not need goes to those after it."""
    until = run.deadline - run.seconds_left + seconds
    waiting = [day for day in run.incumbent.days.values() if not day.within(run.options.gap)]
    if searched and not _edited(run):  # moving routes a little is what the search has just done
        waiting = [day for day in waiting if fits_whole(run.daily, day)]
    if waiting:
        run.begin("Solving each day")
    futures = {
        day.day: run.call(improve_day, run.daily, day, until, (len(waiting) - turn) / run.jobs)
        for turn, day in enumerate(waiting)
    }
    for _, day in run.results(futures, run.week.day_name):
        run.update([day])


def _refine(run: Run, searcher: Searcher | None, step: int) -> None:
    """Time each day's loads again, at a step that rounds nothing."""
    run.begin("Refining to true minutes")
    fine, best = run.daily.at_step(step), run.incumbent
    routes = best.routes
    if searcher:
        hauls = hauls_of(routes)
        effort = Effort.for_loads(hauls.total(), run.seconds_left * 0.7, run.options.seed, run.jobs)
        routes = searcher.anneal(fine.grid, pinned_needs(run.week, hauls), routes, effort) or routes
    waiting: list[DayPlan] = [day for day in best.days.values() if day.routes]
    futures = {
        day.day: run.call(
            refine_day,
            fine,
            day,
            [route for route in routes if route.day == day.day],
            run.deadline,
            (len(waiting) - turn) / run.jobs,
        )
        for turn, day in enumerate(waiting)
    }
    for _, day in run.results(futures, run.week.day_name):
        run.update([day])
