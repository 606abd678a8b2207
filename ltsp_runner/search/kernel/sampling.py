"""The routes and sources that a move looks at.

A narrow move looks at no more than so many, so that its time does not grow with the week.
"""

from ltsp_runner.search.kernel.costs import (
    loading_cost,
    spare_on,
)
from ltsp_runner.search.kernel.state import (
    FAR,
    MOST_CANDIDATES,
    Record,
    SearchState,
    below,
    has_free_twin,
    uniform,
)


def list_routes(state: SearchState, day: int, unused: bool) -> None:
    """List the day's used routes, or the unused ones that are worth trying.

    In a narrow move these are a few from a random one on, and those that the move has changed.
    """
    scratch, apart = state.scratch, state.parameters.routes_a_day
    most = state.parameters.most_routes if scratch.narrow else apart
    first, seen, scratch.candidate_count = below(scratch, apart) if apart > most else 0, 0, 0
    while seen < apart and scratch.candidate_count < most:
        number = first + seen - apart * (first + seen >= apart)
        _list_route(state, state.routes[day * apart + number], unused)
        seen += 1
    for changed in state.drafts[2 : 2 + scratch.changed_count * (seen < apart)]:
        if changed.day == day and (changed.id - first) % apart >= seen:
            _list_route(state, state.routes[changed.id], unused)


def _list_route(state: SearchState, route: Record, unused: bool) -> None:
    scratch = state.scratch
    if (route.count == 0) != unused:
        return
    if unused and has_free_twin(state, route):
        lock, twin = state.locks[scratch.lock], route.twin % state.parameters.routes_a_day
        if not scratch.lock or lock.first_driver <= twin <= lock.last_driver:
            return
    scratch.candidates[scratch.candidate_count] = route.id
    scratch.candidate_count = min(scratch.candidate_count + 1, MOST_CANDIDATES - 1)


def list_sources(state: SearchState, order: int, day: int, noise: float) -> int:
    """List the sources that could send the order a load that day, or the cheapest of many."""
    parameters, scratch, count = state.parameters, state.scratch, 0
    legs = state.legs[state.routes[day * parameters.routes_a_day].table]
    for source in range(parameters.sources):
        is_wanted = state.stops[source].product == state.stops[order].product
        if is_wanted and legs[source, order].minutes < FAR and spare_on(state, source, day) > 0:
            scratch.sources[count] = source
            scratch.source_ranks[count] = legs[source, order].cost + noise * uniform(scratch)
            scratch.source_ranks[count] += loading_cost(state, source, day)
            count = min(count + 1, MOST_CANDIDATES - 1)
    if not scratch.narrow or count <= parameters.most_sources or parameters.counting:
        return count
    for at in range(parameters.most_sources):
        best = at + scratch.source_ranks[at:count].argmin()
        scratch.sources[at], scratch.sources[best] = scratch.sources[best], scratch.sources[at]
        scratch.source_ranks[best] = scratch.source_ranks[at]
    return int(parameters.most_sources)
