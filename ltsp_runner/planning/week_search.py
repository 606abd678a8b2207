"""The default method: the heuristic plans the whole week, and then the MIP solves each day."""

import math
import time
from functools import partial

from ltsp_runner.engines.changes import changes_in
from ltsp_runner.instance import exact_step
from ltsp_runner.plan import relative_gap
from ltsp_runner.planning.day_search import fits_whole, improve_day, refine_day
from ltsp_runner.planning.following import chooser, holds_own_variables
from ltsp_runner.planning.lower_bounds import LOOSE_GAP, find_lower_bounds
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.starting import (
    Allocation,
    anneal,
    first_plan,
    move_infeasible_loads,
    pin,
    require_plan,
)
from ltsp_runner.planning.validation import propose
from ltsp_runner.routes import hauls_of, quantities_of
from ltsp_runner.search.orders import pinned_orders


def search_method(run: Run) -> None:
    fine_step = math.gcd(run.instance.step, exact_step(run.week))
    refining = fine_step < run.instance.step
    allocation = _choose_and_construct(run)
    find_lower_bounds(run, patience=run.choosing_seconds / 2)
    if not _nothing_to_gain(run, allocation):
        allocation = _search_week(run, allocation, run.seconds_left * 0.04, last=False)
        if not _good_enough(run):
            seconds = max(0.0, run.seconds_left - run.checking_seconds)
            seconds *= _search_share(run) * (0.6 if refining else 1)
            _search_week(run, allocation, seconds, last=True)
    require_plan(run)
    find_lower_bounds(run)
    _improve_days(run, 0.4 if refining else 1)
    if refining:
        _refine(run, fine_step)


def _choose_and_construct(run: Run) -> Allocation:
    """Loads chosen with backhauls are the better start, unless that solve found fewer."""
    if run.choice:
        return first_plan(run, run.choice)
    run.begin("Choosing each day's loads")
    choose = partial(run.call, chooser(run), run.choosing_seconds)
    futures = {backhauls: choose(backhauls) for backhauls in (False, True)}
    choices = dict(run.results(futures, lambda _: "the tactical model"))
    found = [choice for backhauls in (True, False) if (choice := choices.get(backhauls))]
    most = max(found, key=lambda choice: sum(choice.quantities.values()), default=None)
    allocation = first_plan(run, most)
    if run.week.weighed and not run.edits:  # it is then slow to find, and only a start
        run.choice = most
    return allocation


def _nothing_to_gain(run: Run, allocation: Allocation) -> bool:
    """Whether the plan has all the loads that can be had, at the cost of the lower bound."""
    best, bound = run.best, run.week_bound
    if best is None or bound is None or not allocation.choice.files:
        return False
    carried, chosen = quantities_of(best.routes), allocation.choice.quantities
    complete = sum(carried.values()) >= sum(chosen.values()) - 1e-6
    if run.week.weighed or run.week.priorities or any(best.misses[-2:]):
        complete = not any(best.misses)  # the choice is no proof of what can be had
    free = not any(forest.cost_per_day for forest in run.week.forests)
    return complete and free and relative_gap(best.objective, bound.total) <= run.options.gap + 1e-9


def _good_enough(run: Run) -> bool:
    """Whether a loose `--gap` is met. A day's gap says little of loads moved between days."""
    if run.best is None or run.options.gap < LOOSE_GAP:
        return False
    find_lower_bounds(run)
    return all(day.within(run.options.gap) for day in run.incumbent.days.values())


def _search_share(run: Run) -> float:
    """The part of the time left that the heuristic gets. The MIP gets the rest."""
    days = [day for day in run.best.days.values() if day.routes] if run.best else []
    if days and all(fits_whole(run.daily, day) for day in days):
        return 0.5
    return 0.6 if _needs_mip(run) else 0.95 if run.survey else 0.97


def _needs_mip(run: Run) -> bool:
    """Whether `sltsp.mod` has a rule or a cost that the heuristic does not follow."""
    missed = run.missed.intersection(changes_in(run.models.sltsp).names)
    return bool(missed or (run.edits and run.edits.unfollowed_daily))


def _search_week(run: Run, allocation: Allocation, seconds: float, last: bool) -> Allocation:
    run.begin("Searching the whole week")
    for _ in range(3):
        start = run.best.routes if run.best else ()
        if allocation.pinned and hauls_of(start) - allocation.choice.hauls:
            start = ()
        routes = anneal(run, allocation.orders(run.week), start, seconds)
        if routes is None:
            break
        found_at = time.monotonic()
        feasible = propose(run, routes, run.seconds_left * (0.25 if last else 0.1))
        if not (missed := set(run.missed)):  # the days' bounds take up to twice as long again
            run.checking_seconds = 3 * (time.monotonic() - found_at)
        if not holds_own_variables(run, allocation.choice):
            if last:
                move_infeasible_loads(run, allocation, routes)
                run.missed = missed
            if feasible or allocation.pinned:
                break
            allocation = pin(run, allocation)
        seconds = min(seconds, run.seconds_left * 0.5)
    return allocation


def _improve_days(run: Run, share: float) -> None:
    days = [day for day in run.incumbent.days.values() if not day.within(run.options.gap)]
    if not _needs_mip(run):  # on a large day it only moves routes a little, as the heuristic has
        days = [day for day in days if fits_whole(run.daily, day)]
    if days:
        run.begin("Solving each day")
        run.solve_days(improve_day, run.daily, days, share)


def _refine(run: Run, step: int) -> None:
    """Time each day's loads again, at a step that rounds nothing."""
    run.begin("Refining to true minutes")
    fine, best = run.daily.at_step(step), run.incumbent
    orders = pinned_orders(run.week, quantities_of(best.routes))
    routes = anneal(run, orders, best.routes, run.seconds_left * 0.7, instance=fine.instance)
    days = [day for day in best.days.values() if day.routes]
    run.solve_days(partial(refine_day, routes or best.routes), fine, days)
