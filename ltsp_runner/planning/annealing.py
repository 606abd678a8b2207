"""One annealing in a run's search worker, and what Ctrl-C keeps of it."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ltsp_runner.edits.steering import steered
from ltsp_runner.planning.following import allowed, has_learnt_from
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.validation import propose
from ltsp_runner.planning.worker import must_hurry
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route
from ltsp_runner.search import tasks
from ltsp_runner.search.orders import Order
from ltsp_runner.search.parameters import Effort, SearchParameters

LESSONS = 3  # times in a row that the search starts again, having learnt more of an edit


def anneal(
    run: Run,
    orders: Sequence[Order],
    routes: Sequence[Route],
    effort: Effort,
    until_complete: bool = False,
    free_stocks: bool = False,
    instance: Instance | None = None,
) -> tuple[Route, ...] | None:
    """The search's best routes from these, or None if its worker is lost.

    If they show that it had misjudged an edit, it goes on from those that remain feasible.
    """
    parameters = SearchParameters.for_week(run.week, effort, run.options.seed, run.jobs)
    parameters = replace(parameters, until_complete=until_complete, free_stocks=free_stocks)
    if effort.iterations:
        parameters = replace(parameters, seconds=run.deadline - time.monotonic())
    for lesson in range(LESSONS, -1, -1):
        own = steered(instance, run.edits) if instance else run.steered
        given = own, orders, allowed(run, routes), parameters, must_hurry
        try:
            found = run.search("the week's search", tasks.anneal, *given)
        except KeyboardInterrupt:
            # An edit may need slow repairs, and the other searches only prepare a MIP's solve.
            if run.options.method == "search" and not (run.edits or instance):
                _keep_the_search(run)
            raise
        if not (found and lesson and has_learnt_from(run, found)):
            break
        routes, cool = found, 2 * parameters.last_temperature
        parameters = replace(parameters, first_temperature=cool, first_softness=1.0)
        if not effort.iterations:
            seconds = min(parameters.seconds / 2, run.seconds_left / 3)
            parameters = replace(parameters, seconds=seconds)
    return found


def _keep_the_search(run: Run) -> None:
    """After Ctrl-C, cool the search at once and validate its routes. Another Ctrl-C ends that."""
    run.begin("Stopping, with what the search has found")
    with suppress(NoPlanError):
        routes = run.hurried_search()
        if routes and not (run.best and set(routes) == set(run.best.routes)):
            propose(run, routes, 0.0)
