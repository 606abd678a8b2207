"""The default method: the heuristic plans the whole week, and then the MIP solves each day."""

import math
import time
from collections.abc import Sequence
from functools import partial

from ltsp_runner.driver.method import DayPlan
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.planning.annealing import anneal
from ltsp_runner.planning.choosing import choose_loads
from ltsp_runner.planning.day_search import fits_whole, improve_day, refine_day
from ltsp_runner.planning.following import holds_own_variables
from ltsp_runner.planning.lower_bounds import (
    LOOSE_GAP,
    find_day_bounds,
    find_lower_bounds,
    start_week_bound,
    take_week_bound,
)
from ltsp_runner.planning.rounds import has_stalled, next_share, round_count
from ltsp_runner.planning.run import EXPLAINING_SECONDS, Run
from ltsp_runner.planning.starting import (
    Allocation,
    first_plan,
    move_infeasible_loads,
    pin,
    require_plan,
)
from ltsp_runner.planning.validation import propose
from ltsp_runner.problem.instance import exact_step
from ltsp_runner.problem.plan import relative_gap
from ltsp_runner.problem.routes import hauls_of, quantities_of
from ltsp_runner.search.orders import orders_after, pinned_orders
from ltsp_runner.search.parameters import Effort

_LEAST_ROUND_SECONDS, _LOADS_A_SECOND = 0.05, 300  # the shortest round that is worth its checks
_SPARING, _SPARING_SECONDS = 3, 5.0  # when time is short it is so many times longer, up to this
_LEAST_ROUND_ITERATIONS = 500
_PAIRS_A_SECOND = 1500  # of loads, that a thorough round gets through
_EXHAUSTIVE = 15  # times that: a longer round finds nothing new, whatever the time limit
_FIRST_SHARE = 0.08  # of the effort: the most for annealing the first plan
_DAYS_SHARE = 0.25  # of the time, for the MIP, which gives small days their gaps
_ARCS_A_SECOND = 4000  # with less time than this, the MIP seldom even bounds a day
_BOUNDING_ROUND_SECONDS = 5.0  # after a round this long, the days' bounds cost little
_LEAST_DAYS_SECONDS = 2.0


def search_method(run: Run) -> None:
    fine_step = math.gcd(run.instance.step, exact_step(run.week))
    refining = fine_step < run.instance.step
    choice = choose_loads(run)
    allocation = first_plan(run, choice, _first_effort(run))
    start_week_bound(run, raising=False)
    stalled = _search_week(run, allocation, _search_share(run) * (0.6 if refining else 1))
    require_plan(run)
    find_lower_bounds(run)
    share = 0.4 if refining else 1
    if stalled and not _needs_mip(run):  # the MIP will then do little but bound the days
        seconds = max(_LEAST_DAYS_SECONDS, (time.monotonic() - run.began) / 4)
        share = min(share, seconds / max(seconds, run.seconds_left))
    _improve_days(run, share)
    if refining:
        _refine(run, fine_step)


def _first_effort(run: Run) -> Effort | None:
    """For annealing the first plan. A small week's first round comes as soon without it."""
    most = run.effort(_FIRST_SHARE)
    seconds = min(most.seconds, run.loads / _LOADS_A_SECOND / 2)
    worthwhile = seconds > _LEAST_ROUND_SECONDS or most.iterations
    return Effort(seconds, min(most.iterations, run.loads)) if worthwhile else None


def _search_week(run: Run, allocation: Allocation, share: float) -> bool:
    """Search in that share of the time left. Returns whether it ended for want of any gain."""
    kept_back, iterations = run.seconds_left * (1 - share), run.options.iterations or 0
    least = max(_LEAST_ROUND_SECONDS, run.loads / _LOADS_A_SECOND)
    pressed = run.options.has_time_limit and _thoroughness(run, run.seconds_left) < 1
    if pressed and not run.edits:  # each round learns more of an edit
        least = max(least, min(least * _SPARING, _SPARING_SECONDS))
    left = round_count(run.seconds_left - kept_back, least)
    if iterations:
        left = round_count(iterations, _LEAST_ROUND_ITERATIONS + run.loads)
    ranks: list[tuple[float, ...]] = []
    while left and (iterations or not _nothing_to_gain(run, allocation)):
        checking = run.checking_seconds * (left + 1.5)  # the days' bounds follow the last round
        checking += EXPLAINING_SECONDS * bool(run.best and run.best.short_loads)
        seconds = max(0.0, run.seconds_left - kept_back - checking) * next_share(left)
        effort = Effort(seconds, round(iterations * next_share(left)), 1 + len(ranks))
        allocation = _search_round(run, allocation, effort, last=left == 1)
        left, iterations = left - 1, iterations - effort.iterations
        ranks.append(run.best.rank() if run.best else (math.inf,))
        start_week_bound(run)
        if not left or iterations:
            continue
        if seconds > _BOUNDING_ROUND_SECONDS:
            find_day_bounds(run)
        if _good_enough(run):
            break
        thoroughness = _thoroughness(run, seconds)
        may_stop = not run.options.has_time_limit or thoroughness > _EXHAUSTIVE
        if may_stop and has_stalled(ranks, thoroughness > 1, not _complete(run, allocation)):
            left = int(bool(run.missed))  # only a last round moves loads that an edit rules out
            if not left:
                return not run.options.has_time_limit
    return bool(left) and not run.options.has_time_limit


def _thoroughness(run: Run, seconds: float) -> float:
    """From 1, a search of so many seconds is long for the week's size."""
    return seconds * _PAIRS_A_SECOND / max(1, run.loads) ** 2


def _complete(run: Run, allocation: Allocation) -> bool:
    """Whether the plan has all the loads that can be had."""
    if (best := run.best) is None or not allocation.choice.files:
        return False
    if run.week.weighed or run.week.priorities or any(best.misses[-2:]):
        return not any(best.misses)  # the choice is no proof of what can be had
    carried, chosen = quantities_of(best.routes), allocation.choice.quantities
    return sum(carried.values()) >= sum(chosen.values()) - 1e-6


def _nothing_to_gain(run: Run, allocation: Allocation) -> bool:
    """Whether the plan is complete, at the cost of the lower bound."""
    best, bound = run.best, run.week_bound
    if best is None or bound is None or any(forest.cost_per_day for forest in run.week.forests):
        return False
    close = relative_gap(best.objective, bound.total) <= run.options.gap + 1e-9
    return close and _complete(run, allocation)


def _good_enough(run: Run) -> bool:
    """Whether a loose `--gap` is met. A day's gap says little of loads moved between days."""
    if run.best is None or run.options.gap < LOOSE_GAP:
        return False
    find_day_bounds(run)
    return all(day.within(run.options.gap) for day in run.incumbent.days.values())


def _search_share(run: Run) -> float:
    """The part of the time left that the heuristic gets. The MIP gets the rest."""
    days = [day for day in run.best.days.values() if day.routes] if run.best else []
    if _needs_mip(run):
        return 0.6
    small = days and all(fits_whole(run.daily, day) for day in days)
    if small and _least_seconds(run, days) <= run.seconds_left * _DAYS_SHARE:
        return 1 - _DAYS_SHARE
    return 0.95 if run.survey else 1.0


def _least_seconds(run: Run, days: Sequence[DayPlan]) -> float:
    """In which the MIP can say something of these days."""
    arcs = sum(run.daily.day(day.day, day.routes).whole_size() for day in days)
    return arcs / _ARCS_A_SECOND / run.jobs


def _needs_mip(run: Run) -> bool:
    """Whether `sltsp.mod` has a rule or a cost that the heuristic does not follow."""
    missed = run.missed.intersection(changes_in(run.models.sltsp).names)
    return bool(missed or (run.edits and run.edits.unfollowed_daily))


def _search_round(run: Run, allocation: Allocation, effort: Effort, last: bool) -> Allocation:
    run.begin("Searching the whole week")
    for _ in range(3):
        start, orders = run.best.routes if run.best else (), allocation.orders(run.week)
        if allocation.pinned and hauls_of(start) - allocation.choice.hauls:
            start = ()
        # An edit may limit the stocks, and priorities make it matter which day is short.
        free_stocks = not (run.edits or run.week.priorities or allocation.pinned)
        if free_stocks and run.best and run.best.routes:
            orders = orders_after(run.week, run.best.verdict)
        routes = anneal(run, orders, start, effort, free_stocks=free_stocks)
        take_week_bound(run, patience=0.0)
        if routes is None:
            break
        if not run.missed and run.best and set(routes) == set(run.best.routes):
            break
        feasible = propose(run, routes, run.seconds_left * (0.25 if last else 0.1))
        missed = set(run.missed)
        if not holds_own_variables(run, allocation.choice):
            if last:
                move_infeasible_loads(run, allocation, routes)
                run.missed = missed
            if feasible or allocation.pinned:
                break
            allocation = pin(run, allocation)
        effort = effort._replace(seconds=min(effort.seconds, run.seconds_left * 0.5))
    return allocation


def _improve_days(run: Run, share: float) -> None:
    days = [day for day in run.incumbent.days.values() if not day.within(run.options.gap)]
    if not _needs_mip(run):  # on a large day it only moves routes a little, as the heuristic has
        days = [day for day in days if fits_whole(run.daily, day)]
        if run.options.iterations or run.seconds_left * share < _least_seconds(run, days) / 2:
            return
    if days:
        run.begin("Solving each day")
        run.solve_days(improve_day, run.daily, days, share)


def _refine(run: Run, step: int) -> None:
    """Time each day's loads again, at a step that rounds nothing."""
    run.begin("Refining to true minutes")
    fine, best = run.daily.at_step(step), run.incumbent
    orders = pinned_orders(run.week, quantities_of(best.routes))
    routes = anneal(run, orders, best.routes, run.effort(0.7), instance=fine.instance)
    days = [day for day in best.days.values() if day.routes]
    polish = not run.options.iterations  # the MIP stops by the clock
    run.solve_days(partial(refine_day, routes or best.routes, polish), fine, days)
