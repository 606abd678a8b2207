"""`--method paper`: the paper's section 4.2.5."""

import math
import time

from ltsp_runner.planning.day_plan import MOST_ARCS, Daily, DayPlan
from ltsp_runner.planning.offering import offer
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.searching import Searcher
from ltsp_runner.planning.starting import Brief, move_refused_loads, require_plan
from ltsp_runner.routes import Route, hauls_of
from ltsp_runner.search.effort import Effort
from ltsp_runner.search.needs import pinned_needs

FIRST_STEP = 20  # minutes
_REFINE_UNDER = 0.01  # the gap at which a day goes on to half the step


def paper_method(run: Run, brief: Brief, searcher: Searcher) -> None:
    _place_all_loads(run, brief, searcher)
    require_plan(run)
    run.begin("Solving each day")
    days = [day for day in run.incumbent.days.values() if day.routes]
    large = [day for day in days if run.daily.day(day.day, day.routes).whole_size() > MOST_ARCS]
    if large:
        run.note(
            f"The network is over {MOST_ARCS:,} arcs on {len(large)} of {len(days)} days, which"
            " keep their constructed plans. Use a longer --step, or leave out --method paper."
        )
    days = [day for day in days if day not in large]
    each = run.seconds_left / max(1, math.ceil(len(days) / run.jobs))
    futures = {day.day: run.call(solve_day, run.daily, day, each, run.deadline) for day in days}
    for _, day in run.results(futures, run.week.day_name):
        run.update([day])


def solve_day(daily: Daily, plan: DayPlan, seconds: float, deadline: float) -> DayPlan:
    """Solve at the first step and, if the gap comes under 1%, from that plan at half the step."""
    began = time.monotonic()
    deadline = min(deadline, began + seconds)
    day = daily.day(plan.day, plan.routes)
    with daily.network(day, day.whole(), plan.routes) as network:
        gap = max(daily.gap, _REFINE_UNDER * 0.999)
        found = network.solve(network.price(plan.routes), deadline, gap, daily.slee)
        plan = plan.with_solution(found).bounded_by(found and found.bound).with_files(network)
    half = daily.at_step(daily.grid.step // 2 if daily.grid.step % 2 == 0 else daily.grid.step)
    day = half.day(plan.day, plan.routes)
    if half != daily and plan.within(_REFINE_UNDER) and day.whole_size() <= MOST_ARCS:
        with half.network(day, day.whole(), plan.routes) as network:
            found = network.solve(network.price(plan.routes), deadline, daily.gap, daily.slee)
            plan = plan.with_solution(found, refined=True).with_files(network)
    return plan.timed_from(began)


def _place_all_loads(run: Run, brief: Brief, searcher: Searcher) -> None:
    """Where the dispatch rule left loads over or moved them, repair its plan, and no more."""
    grid, chosen = run.tactical.grid, brief.choice.hauls
    routes: tuple[Route, ...] | None = run.best.routes if run.best else ()
    if hauls_of(routes or ()) == chosen or not searcher.ready(run.seconds_left * 0.4):
        return
    run.begin("Finding room for every load")
    effort = Effort.for_loads(chosen.total(), run.seconds_left * 0.1, run.options.seed, run.jobs)
    routes = ()
    for needs in (pinned_needs(run.week, chosen), brief.needs(run.tactical)):
        routes = searcher.anneal(grid, needs, routes or (), effort.until_all_placed())
    if routes:
        offer(run, routes, run.seconds_left * 0.2)
        move_refused_loads(run, brief, routes)
