"""Small moves: two routes exchange strings of stops, or one route changes by itself.

Each is made if it raises the cost by no more than a threshold, and returns the change in cost.
It returns INFEASIBLE if it leaves everything as it was.
"""

from ltsp_runner.search.calls import inlined
from ltsp_runner.search.kernel.amounts import balance, refit
from ltsp_runner.search.kernel.costs import book, idle_cost
from ltsp_runner.search.kernel.evaluator import evaluate, measure, too_long
from ltsp_runner.search.kernel.quantities import share_change, tally, undo
from ltsp_runner.search.kernel.screening import (
    choose_one_string,
    choose_partner,
    choose_source,
    choose_strings,
    joints,
)
from ltsp_runner.search.kernel.state import (
    CHANGE_FOREST,
    INFEASIBLE,
    MOST_STOPS,
    ROTATE,
    SWAP_STOPS,
    Record,
    SearchState,
    any_route,
    below,
    copy_route,
    copy_stop,
    has_free_twin,
    remember,
    uniform,
)


def splice(draft: Record, route: Record, i: int, j: int, other: Record, k: int, n: int) -> None:
    """Draft a route with other[k:n] in the place of its own [i:j]."""
    copy_route(route, draft)
    draft.count = route.count + (n - k) - (j - i)
    for at in range(k, n):
        copy_stop(other, at, draft, i + at - k)
    for at in range(j, route.count):
        copy_stop(route, at, draft, at + draft.count - route.count)


def _alike(one: Record, i: int, two: Record, k: int, count: int) -> bool:
    at = 0
    while at < count and one.stop[i + at] == two.stop[k + at]:
        at += 1
    return at == count


def exchange(state: SearchState, threshold: float) -> float:
    """Choose two strings to exchange. One may be empty, and may begin or end with a load aboard."""
    parameters, scratch, routes, legs = state.parameters, state.scratch, state.routes, state.legs
    one = routes[any_route(parameters, scratch)]
    if one.count == 0 or one.kept:
        return INFEASIBLE
    two = routes[choose_partner(state, one)]
    if one.id == two.id or one.partner == two.id:
        return INFEASIBLE
    if two.count == 0 and has_free_twin(state, two):
        return INFEASIBLE
    if two.count == 0 or uniform(scratch) < parameters.one_way_rate:
        i, j, k, n = choose_one_string(parameters, scratch, legs, one, two)
    else:
        i, j, k, n = choose_strings(parameters, scratch, legs, state.stops, one, two)
    if i == j or max(one.count + n - k, two.count + j - i) > MOST_STOPS:
        return INFEASIBLE
    if j - i == one.count and n - k == two.count and _interchangeable(state, one, two):
        return INFEASIBLE
    driving = joints(legs, one, i, j, two, k, n) + joints(legs, two, k, n, one, i, j)
    if driving >= INFEASIBLE:
        return INFEASIBLE
    driving -= joints(legs, one, i, j, one, i, j) + joints(legs, two, k, n, two, k, n)
    slack = threshold - driving
    if parameters.counting:
        slack += one.prices + two.prices
        slack += scratch.penalty if uniform(scratch) < parameters.relief_rate else 0.0
    slack += parameters.change_cost * (0 if two.kept else 1)  # one may return to the old plan
    if parameters.shares and state.stops[one.vehicle].fleet != state.stops[two.vehicle].fleet:
        moved = ((j - i) - (n - k)) // 2
        slack -= share_change(parameters, state.stops, one, -moved)
        slack -= share_change(parameters, state.stops, two, moved)
    far = slack < -parameters.detour_minutes * parameters.minute_cost
    if far and uniform(scratch) > parameters.hope_rate:
        return INFEASIBLE
    slack += one.waiting + two.waiting
    hope = parameters.hope_minutes * parameters.loader_cost
    if slack < -hope or (
        slack < 0
        and slack
        < -idle_cost(state.stops, state.bookings, one) - idle_cost(state.stops, state.bookings, two)
    ):
        return INFEASIBLE
    if j - i == n - k and _alike(one, i, two, k, j - i):
        return INFEASIBLE
    return _try_exchange(state, one, i, j, two, k, n, threshold, slack + hope)


@inlined
def _interchangeable(state: SearchState, one: Record, two: Record) -> bool:
    """Whether only the trucks' names would change if the two drivers changed places."""
    tied = state.stops[one.vehicle].links_days or one.partner >= 0 or state.parameters.change_cost
    return bool(one.day == two.day and one.vehicle == two.vehicle and not tied)


def _try_exchange(
    state: SearchState,
    one: Record,
    i: int,
    j: int,
    two: Record,
    k: int,
    n: int,
    threshold: float,
    most_penalty: float,
) -> float:
    """Exchange one[i:j] and two[k:n], unless their days' penalties rise by over `most_penalty`."""
    new_one, new_two = state.drafts[0], state.drafts[1]
    splice(new_one, one, i, j, two, k, n)
    splice(new_two, two, k, n, one, i, j)
    measure(state, new_one)
    measure(state, new_two)
    truck, other = state.stops[one.vehicle], state.stops[two.vehicle]
    if too_long(truck, new_one) or too_long(other, new_two):
        return INFEASIBLE
    parameters, scratch = state.parameters, state.scratch
    recount = one.day != two.day or truck.self_loading != other.self_loading
    recount |= parameters.weighed or truck.fleet != other.fleet
    counted = 0.0
    if parameters.weighed:
        refit(state.stops, new_one, i, i + n - k)
        refit(state.stops, new_two, k, k + j - i)
    if recount:
        counted += tally(state, one, i, j, -1) + tally(state, two, k, n, -1)
        counted += tally(state, new_one, i, i + n - k, 1) + tally(state, new_two, k, k + j - i, 1)
    # Other amounts may take a penalty away. That is tried once the routes are known to be better.
    rebalance = parameters.weighed and counted > most_penalty
    rebalance = rebalance and uniform(scratch) < parameters.rebalance_rate
    if rebalance or counted <= most_penalty:
        change = book(state, one, -1) + book(state, two, -1) + (0.0 if rebalance else counted)
        first, second = (new_one, new_two) if uniform(scratch) < 0.5 else (new_two, new_one)
        budget = threshold - change - second.driving + _gaps_worth(state, second)
        if evaluate(state, first, budget + scratch.penalty) < INFEASIBLE:
            change += book(state, first, 1)
            old = state.routes[first.id]  # the two may be one driver's days
            leaves, back = old.leaves, old.back
            if first.id % parameters.routes_a_day == second.id % parameters.routes_a_day:
                old.leaves, old.back = first.leaves, first.back
            fits = evaluate(state, second, threshold - change) < INFEASIBLE
            old.leaves, old.back = leaves, back
            if fits:
                change += book(state, second, 1)
                if rebalance:
                    return _with_amounts(state, one, two, change + counted, threshold)
                copy_route(new_one, one)
                copy_route(new_two, two)
                return change
            book(state, first, -1)
        book(state, one, 1)
        book(state, two, 1)
    if recount:
        tally(state, new_one, i, i + n - k, -1)
        tally(state, new_two, k, k + j - i, -1)
        tally(state, one, i, j, 1)
        tally(state, two, k, n, 1)
    return INFEASIBLE


def _with_amounts(
    state: SearchState, one: Record, two: Record, change: float, threshold: float
) -> float:
    """Put the drafts, which are entered, in these routes' places if balanced amounts allow it."""
    state.scratch.changed_count, done = 0, 0
    remember(state.scratch, state.drafts, one)
    remember(state.scratch, state.drafts, two)
    copy_route(state.drafts[0], one)
    copy_route(state.drafts[1], two)
    for route in (one, two):
        for at in range(0, route.count, 2):
            product = state.stops[route.stop[at]].product
            if change > threshold and not done >> product % 60 & 1:
                change, done = change + balance(state, product), done | 1 << product % 60
    if change <= threshold:
        return change
    undo(state)
    return INFEASIBLE


@inlined
def _gaps_worth(state: SearchState, route: Record) -> float:
    """What a route could save by filling gaps in loaders' shifts."""
    most = 0
    for at in range(0, route.count, 2):
        most += state.stops[route.stop[at]].true_service
    return float(
        min(idle_cost(state.stops, state.bookings, route), most * state.parameters.loader_cost)
    )


def vary_route(state: SearchState, move: int, threshold: float) -> float:
    """Change a source, a loader or the order of one route's stops, and time it again."""
    parameters, scratch, stops = state.parameters, state.scratch, state.stops
    route, draft = state.routes[any_route(parameters, scratch)], state.drafts[0]
    if route.count == 0 or route.kept:
        return INFEASIBLE
    copy_route(route, draft)
    at, other = below(scratch, route.count), below(scratch, route.count)
    if move == CHANGE_FOREST:
        at -= at % 2
        source = choose_source(state, route, at)
        if source < 0:
            return INFEASIBLE
        draft.stop[at], draft.loader[at] = source, below(scratch, stops[source].loaders)
    elif move == SWAP_STOPS:
        other += at % 2 - other % 2
        copy_stop(route, other, draft, at)
        copy_stop(route, at, draft, other)
    elif move == ROTATE:  # a string of loads by one, either way
        start, end = min(at, other) // 2 * 2, max(at, other) // 2 * 2 + 2
        turn = 2 if at < other else end - start - 2
        for place in range(start, end):
            copy_stop(route, start + (place - start + turn) % (end - start), draft, place)
    else:
        draft.loader[at] = below(scratch, stops[route.stop[at]].loaders)
    measure(state, draft)
    hope = route.waiting + idle_cost(state.stops, state.bookings, route) + parameters.change_cost
    hope += route.prices + scratch.penalty
    if draft.driving - route.driving > threshold + hope:
        return INFEASIBLE
    at, end = (at, at + 1) if move == CHANGE_FOREST else (0, 0)  # the loads to count again
    if parameters.weighed:
        end = route.count if move == SWAP_STOPS else end
        refit(stops, draft, at, end)
    change = book(state, route, -1) + tally(state, route, at, end, -1)
    change += tally(state, draft, at, end, 1)
    if evaluate(state, draft, threshold - change) < INFEASIBLE:
        copy_route(draft, route)
        return change + book(state, route, 1)
    tally(state, draft, at, end, -1)
    tally(state, route, at, end, 1)
    book(state, route, 1)
    return INFEASIBLE
