"""The starting plan that the paper's method is handed."""

from collections.abc import Sequence

from ltsp_runner.driver.method import DayPlan
from ltsp_runner.driver.tactical import Choice
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.starting import anneal, first_plan, move_infeasible_loads, require_plan
from ltsp_runner.planning.validation import propose
from ltsp_runner.routes import Route, hauls_of


def paper_start(run: Run, choice: Choice | None) -> Sequence[DayPlan]:
    """The first plan, annealed only for as long as it leaves chosen loads over or moves them."""
    allocation = first_plan(run, choice)
    if hauls_of(run.best.routes if run.best else ()) != allocation.choice.hauls:
        run.begin("Finding room for every load")
        routes: Sequence[Route] | None = ()
        seconds = run.seconds_left * 0.1
        for orders in allocation.order_lists(run.week):
            routes = anneal(run, orders, routes or (), seconds, until_complete=True)
        if routes:
            propose(run, routes, run.seconds_left * 0.2)
            move_infeasible_loads(run, allocation, routes)
    require_plan(run)
    return list(run.incumbent.days.values())
