"""When a run finds its lower bounds. The week's is found beside the search."""

import math
import time
from concurrent.futures import wait
from dataclasses import replace

from ltsp_runner.bounds import bound_week
from ltsp_runner.planning.run import Run

LOOSE_GAP = 0.01  # from which the days' gaps can end the search
_SECONDS = 30.0  # for a linear program, which takes far less
_RAISING_SHARE = 0.2  # of the time left, on one core
_LOADS_A_SECOND = 20  # and no more than this, so that a small week ends soon
_ITERATIONS_A_ROUND = 50  # with a count: of the search, for each of the bound's linear programs
_PATIENCE = 0.2  # seconds: a small week's bound may show that no search is needed


def find_lower_bounds(run: Run) -> None:
    """Bound each day, and wait for the week's bound."""
    start_week_bound(run)
    find_day_bounds(run)
    take_week_bound(run, patience=None)
    start_week_bound(run)
    take_week_bound(run, patience=None)


def find_day_bounds(run: Run) -> None:
    """By the least driving that the tactical model allows for each day's loads."""
    if not _can_bound(run) or run.bounded is (best := run.incumbent):
        return
    if bounds := run.compute("the days' bounds", run.exact.day_bounds, best.routes, _SECONDS):
        run.update([day.bounded_by(bounds[number]) for number, day in best.days.items()])
        run.bounded = run.best


def start_week_bound(run: Run, raising: bool = True) -> None:
    """Set a worker to find the floor for the best plan's shortfall, and then to raise it."""
    take_week_bound(run, patience=0.0)
    if run.bounding or not _can_bound(run):
        return
    best, known, count = run.incumbent, run.week_bound, run.options.iterations
    short = best.short, *best.short_of
    is_known = known and known.is_for(best.short, best.short_of)
    if (known and short in run.raised_for) or (is_known and not raising):
        return
    if best.short_of and "tactical/priority_limits.mod" in run.models.tactical.missing_rules():
        return  # an older copy of the models would bound plans that ignore the priorities
    seconds, rounds = 0.0, None
    if raising:  # each time that the shortfall falls, it gets less
        share = _RAISING_SHARE / (1 + len(run.raised_for)) ** 2
        seconds = min(run.seconds_left * share, 1 + run.loads / _LOADS_A_SECOND)
        run.raised_for.add(short)
    if raising and count:
        seconds, rounds = run.deadline - time.monotonic(), count // _ITERATIONS_A_ROUND
    cost = best.verdict.cost.total if best.routes else math.inf
    tactical = replace(run.exact, most_short_of=best.short_of)
    run.bounding = run.call(bound_week, tactical, best.short, cost, seconds, rounds, known)
    take_week_bound(run, _PATIENCE)


def take_week_bound(run: Run, patience: float | None) -> None:
    """Take the bound that a worker is finding, if it comes within so many seconds."""
    if run.bounding is None or run.objective_changed:
        return
    if patience is not None and not wait([run.bounding], patience).done:
        return
    future, run.bounding = run.bounding, None
    if found := run.result(future, "the week's bound"):
        if (known := run.week_bound) and known.holds_for(found.short, found.short_of):
            found = replace(found, total=max(found.total, known.total))
        run.set_week_bound(found)
        run.files |= found.files
        run.report()


def _can_bound(run: Run) -> bool:
    """A robust plan is bounded once it is chosen."""
    later = run.instance.margins and run.options.gap < LOOSE_GAP
    return not (run.best is None or run.tactical_changed or run.objective_changed or later)
