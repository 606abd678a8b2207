"""Lower bounds from the tactical model's relaxation, for the week and for each day."""

from concurrent.futures import wait

from ltsp_runner.bounding import bound_week
from ltsp_runner.planning.run import Run

LOOSE_GAP = 0.01  # from which the days' gaps can end the search
_SECONDS = 30.0  # for a linear program, which takes far less


def find_lower_bounds(run: Run, patience: float | None = None) -> None:
    """Bound the week, and each day, by the least driving that the tactical model allows.

    If the week's bound takes over `patience` seconds, it goes on beside the search, and a later
    call takes it.
    """
    best = run.best
    if best is None or run.tactical_changed or run.objective_changed:
        return
    if run.instance.margins and run.options.gap < LOOSE_GAP:
        return  # a robust plan is bounded once it is chosen
    days = run.call(run.exact.day_bounds, best.routes, _SECONDS)
    take_week_bound(run, patience)
    if not run.bounding and (run.week_bound is None or run.week_bound.short != best.short):
        run.bounding = run.call(bound_week, run.exact, best.short, best.routes, 0.0)
        take_week_bound(run, patience)
    bounds = run.result(days, "the days' bounds")
    if bounds:
        run.update([day.bounded_by(bounds[number]) for number, day in best.days.items()])


def take_week_bound(run: Run, patience: float | None) -> None:
    """Take the bound that a worker is finding, if it comes within so many seconds."""
    if run.bounding is None or run.objective_changed:
        return
    if patience is not None and not wait([run.bounding], patience).done:
        return
    future, run.bounding = run.bounding, None
    if found := run.result(future, "the week's bound"):
        run.set_week_bound(found)
        run.files |= found.files
