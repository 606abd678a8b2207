"""Small moves: two routes exchange strings of stops, or one route changes by itself.

Each is made if it raises the cost by no more than a threshold, and returns the change in cost.
It returns INFEASIBLE if it leaves everything as it was.
"""

from ltsp_runner.search.kernel.costs import book, idle_cost, tally
from ltsp_runner.search.kernel.evaluator import evaluate, measure, too_long
from ltsp_runner.search.kernel.jit import compiled, inlined, merged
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
    uniform,
)


@compiled
def _stop_at(route: Record, at: int) -> int:
    return int(route.stop[at] if 0 <= at < route.count else route.vehicle)


@compiled
def _joints(legs: Record, route: Record, i: int, j: int, other: Record, k: int, n: int) -> float:
    """The cost of the legs that join other[k:n] into the place of route[i:j]."""
    table, before, after = route.table, _stop_at(route, i - 1), _stop_at(route, j)
    if k == n:
        return float(legs[table, before, after].cost)
    into, out_of = legs[table, before, other.stop[k]], legs[table, other.stop[n - 1], after]
    return float(into.cost + out_of.cost)


@compiled
def splice(draft: Record, route: Record, i: int, j: int, other: Record, k: int, n: int) -> None:
    """Draft a route with other[k:n] in the place of its own [i:j]."""
    copy_route(route, draft)
    draft.count = route.count + (n - k) - (j - i)
    for at in range(k, n):
        draft.stop[i + at - k], draft.loader[i + at - k] = other.stop[at], other.loader[at]
    for at in range(j, route.count):
        moved = at + draft.count - route.count
        draft.stop[moved], draft.loader[moved] = route.stop[at], route.loader[at]


@compiled
def _cut_near(route: Record, time: int, parity: int, least: int) -> int:
    """The position of that parity, from `least` on, whose stop is nearest in time."""
    best, best_distance = -1, 1 << 30
    for at in range(least + (least + parity) % 2, route.count + 1, 2):
        distance = abs((route.time[at] if at < route.count else route.back) - time)
        if distance < best_distance:
            best, best_distance = at, distance
    return best


@compiled
def _alike(one: Record, i: int, two: Record, k: int, count: int) -> bool:
    at = 0
    while at < count and one.stop[i + at] == two.stop[k + at]:
        at += 1
    return at == count


@merged
def exchange(state: SearchState, threshold: float) -> float:
    """Draw two strings to exchange. One may be empty, and may begin or end with a load aboard."""
    parameters, scratch, routes, legs = state.parameters, state.scratch, state.routes, state.legs
    one = routes[any_route(parameters, scratch)]
    if one.count == 0 or one.kept:
        return INFEASIBLE
    if uniform(scratch) < parameters.same_day_rate:
        two = routes[one.day * parameters.routes_a_day + below(scratch, parameters.routes_a_day)]
    else:
        two = routes[any_route(parameters, scratch)]
    if one.id == two.id or one.partner == two.id:
        return INFEASIBLE
    if two.count == 0 and two.twin >= 0 and routes[two.twin].count == 0:
        return INFEASIBLE
    i, j = below(scratch, one.count + 1), below(scratch, one.count + 1)
    i, j = min(i, j), max(i, j)
    if i == j:
        i, j = 0, one.count
    if two.count == 0:
        i, j = i - i % 2, j + j % 2
        k = n = 0
    elif uniform(scratch) < parameters.same_time_rate:
        k = _cut_near(two, one.time[i], i % 2, 0)
        n = _cut_near(two, one.time[j] if j < one.count else one.back, j % 2, k)
    else:
        k = 2 * below(scratch, two.count // 2 + 1 - i % 2) + i % 2
        same_length = uniform(scratch) < parameters.same_length_rate
        n = k + (j - i if same_length else 2 * below(scratch, 3) + (j - i) % 2)
    if n < k or n > two.count or max(one.count + n - k, two.count + j - i) > MOST_STOPS:
        return INFEASIBLE
    driving = _joints(legs, one, i, j, two, k, n) + _joints(legs, two, k, n, one, i, j)
    if driving >= INFEASIBLE:
        return INFEASIBLE
    driving -= _joints(legs, one, i, j, one, i, j) + _joints(legs, two, k, n, two, k, n)
    slack = threshold + one.waiting + two.waiting - driving
    if parameters.counting:
        slack += one.prices + two.prices
        slack += scratch.penalty if uniform(scratch) < parameters.relief_rate else 0.0
    slack += parameters.change_cost * (0 if two.kept else 1)  # one may return to the old plan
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


@merged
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
    recount = one.day != two.day
    recount |= truck.self_loading != other.self_loading or truck.payload != other.payload
    change = 0.0
    if recount:
        change += tally(state, one, i, j, -1) + tally(state, two, k, n, -1)
        change += tally(state, new_one, i, i + n - k, 1) + tally(state, new_two, k, k + j - i, 1)
    if change <= most_penalty:
        change += book(state, one, -1) + book(state, two, -1)
        first, second = (new_one, new_two) if uniform(state.scratch) < 0.5 else (new_two, new_one)
        budget = threshold - change - second.driving + _gaps_worth(state, second)
        budget += state.scratch.penalty
        if evaluate(state, first, budget) < INFEASIBLE:
            change += book(state, first, 1)
            if evaluate(state, second, threshold - change) < INFEASIBLE:
                change += book(state, second, 1)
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


@inlined
def _gaps_worth(state: SearchState, route: Record) -> float:
    """What a route could save by filling gaps in loaders' shifts."""
    most = 0
    for at in range(0, route.count, 2):
        most += state.stops[route.stop[at]].true_service
    return float(
        min(idle_cost(state.stops, state.bookings, route), most * state.parameters.loader_cost)
    )


@merged
def vary_route(state: SearchState, move: int, threshold: float) -> float:
    """Change a source, a loader or the order of one route's stops, and time it again."""
    parameters, scratch, stops, draft = (
        state.parameters,
        state.scratch,
        state.stops,
        state.drafts[0],
    )
    route = state.routes[any_route(parameters, scratch)]
    if route.count == 0 or route.kept:
        return INFEASIBLE
    copy_route(route, draft)
    at, other = below(scratch, route.count), below(scratch, route.count)
    if move == CHANGE_FOREST:
        at -= at % 2
        source = below(scratch, parameters.sources)
        if stops[source].spare <= 0 or source == route.stop[at]:
            return INFEASIBLE
        draft.stop[at], draft.loader[at] = source, below(scratch, stops[source].loaders)
    elif move == SWAP_STOPS:
        other += at % 2 - other % 2
        draft.stop[at], draft.loader[at] = route.stop[other], route.loader[other]
        draft.stop[other], draft.loader[other] = route.stop[at], route.loader[at]
    elif move == ROTATE:  # a string of loads by one, either way
        start, end = min(at, other) // 2 * 2, max(at, other) // 2 * 2 + 2
        turn = 2 if at < other else end - start - 2
        for place in range(start, end):
            origin = start + (place - start + turn) % (end - start)
            draft.stop[place], draft.loader[place] = route.stop[origin], route.loader[origin]
    else:
        draft.loader[at] = below(scratch, stops[route.stop[at]].loaders)
    measure(state, draft)
    hope = route.waiting + idle_cost(state.stops, state.bookings, route) + parameters.change_cost
    hope += route.prices + scratch.penalty
    if draft.driving - route.driving > threshold + hope:
        return INFEASIBLE
    end = at + (move == CHANGE_FOREST)  # only that move changes what is counted
    change = book(state, route, -1) + tally(state, route, at, end, -1)
    change += tally(state, draft, at, end, 1)
    if evaluate(state, draft, threshold - change) < INFEASIBLE:
        copy_route(draft, route)
        return change + book(state, route, 1)
    tally(state, draft, at, end, -1)
    tally(state, route, at, end, 1)
    book(state, route, 1)
    return INFEASIBLE
