"""What the rest of the package asks of the search. Importing this loads neither it nor numpy."""

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Event
from typing import NamedTuple

from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Reach, Route, hauls_of, loader_loads
from ltsp_runner.search.drivers import Past
from ltsp_runner.search.orders import Order
from ltsp_runner.search.parameters import Effort, SearchParameters

_NONE = Effort(seconds=0.0)
_ASKING_SECONDS = 0.1
_SEEDS_APART = 2**31  # beyond any that a user can give


class Annealed(NamedTuple):
    routes: tuple[Route, ...]
    iterations: int  # that were done


def reach(instance: Instance) -> Reach:
    from ltsp_runner.search import reach

    return reach.reach(instance)


def construct(
    instance: Instance, order_lists: Sequence[Sequence[Order]], effort: Effort = _NONE
) -> tuple[Route, ...]:
    """Routes with as many loads inserted as fit, for each list of orders in turn.

    If they violate a modeller's limit, they are annealed until they do not, or `effort` is spent.
    """
    from ltsp_runner.search.anneal import Search

    routes: tuple[Route, ...] = ()
    for orders in order_lists:
        parameters = replace(
            SearchParameters.for_week(instance.week, effort, 0), until_complete=True
        )
        search = Search(instance, orders, routes, parameters).fill()
        routes = search.current if search.within_limits else search.anneal().best
    if not instance.edits and short_days(instance, routes):  # so that fewer routes are dropped
        routes = search.without_short_days()
    return without_short_days(instance, routes)


def top_up(
    instance: Instance,
    orders: Sequence[Order],
    routes: Sequence[Route],
    hauls: Collection[Haul] | None,
) -> tuple[Route, ...]:
    """The routes with more loads inserted, only on these hauls if any are given."""
    from ltsp_runner.search.anneal import Search

    allowed = None if hauls is None else {*hauls, *hauls_of(routes)}
    search = Search(instance, orders, routes, SearchParameters(), allowed)
    return without_short_days(instance, search.fill().current)


def anneal(
    instance: Instance,
    orders: Sequence[Order],
    routes: Sequence[Route],
    parameters: SearchParameters,
    must_hurry: Callable[[], bool] = bool,
) -> tuple[Route, ...]:
    """Return only the routes that `search` finds."""
    return search(instance, orders, routes, parameters, must_hurry).routes


def search(
    instance: Instance,
    orders: Sequence[Order],
    routes: Sequence[Route],
    parameters: SearchParameters,
    must_hurry: Callable[[], bool] = bool,
    hauls: Collection[Haul] | None = None,
    past: Past | None = None,
) -> Annealed:
    """The best routes found from these, which must be feasible but may leave orders unmet.

    Threads that one search has no days for make searches of their own, with other seeds.
    `must_hurry` is asked several times a second whether they are to end early.
    """
    from ltsp_runner.search.anneal import Search

    searches: list[Search] = []
    left = parameters.threads
    while left > 0:
        seed = parameters.seed + _SEEDS_APART * len(searches)
        own = replace(parameters, seed=seed, threads=1 if parameters.apart else left)
        searches.append(Search(instance, orders, routes, own, hauls, past))
        left = 0 if parameters.until_complete else left - searches[-1].threads
    hurry = Event()
    with ThreadPoolExecutor(len(searches)) as threads:
        futures = [threads.submit(lambda s: s.fill().anneal(hurry), search) for search in searches]
        while wait(futures, _ASKING_SECONDS).not_done:
            if must_hurry():
                hurry.set()
    done = [future.result() for future in futures]
    winner: Search = min(done, key=lambda search: search.best_rank)
    return Annealed(winner.best, winner.statistics["ruin_recreate"].tried)


def without_short_days(instance: Instance, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Drop routes until no forest's loaders work less than their least hours."""
    short = short_days(instance, routes)
    kept = tuple(route for route in routes if not short & loader_loads([route]).keys())
    return without_short_days(instance, kept) if short else kept


def short_days(instance: Instance, routes: Sequence[Route]) -> set[tuple[str, int]]:
    """The forests and days on which loaders work less than their least hours."""
    loads = loader_loads(routes)
    return {key for key in loads if loads[key] < instance.stations[key[0]].min_loads}
