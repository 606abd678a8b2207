"""Small moves: two routes swap runs of stops, or one route changes by itself."""

from ltsp_runner.search.kernel.jit import compiled
from ltsp_runner.search.kernel.layout import (
    MOST_STOPS,
    NO_ROAD,
    Board,
    Record,
    any_route,
    below,
    uniform,
)
from ltsp_runner.search.kernel.ledger import copy_route, idle_cost, measure, occupy, tally
from ltsp_runner.search.kernel.timing import time_route

_HOPE_MINUTES = 40  # of loaders' idle time: the most that a swap is expected to save


@compiled
def _stop_at(route: Record, at: int) -> int:
    return int(route.stop[at] if 0 <= at < route.count else route.fleet)


@compiled
def _joints(legs: Record, route: Record, i: int, j: int, other: Record, k: int, n: int) -> float:
    """The cost of the legs that join other[k:n] into the place of route[i:j]."""
    before, after = _stop_at(route, i - 1), _stop_at(route, j)
    if k == n:
        return float(legs[before, after].cost)
    return float(legs[before, other.stop[k]].cost + legs[other.stop[n - 1], after].cost)


@compiled
def _splice(draft: Record, route: Record, i: int, j: int, other: Record, k: int, n: int) -> None:
    """Draft a route with other[k:n] in the place of its own [i:j]."""
    copy_route(route, draft)
    draft.count = route.count + (n - k) - (j - i)
    for at in range(k, n):
        draft.stop[i + at - k], draft.lane[i + at - k] = other.stop[at], other.lane[at]
    for at in range(j, route.count):
        moved = at + draft.count - route.count
        draft.stop[moved], draft.lane[moved] = route.stop[at], route.lane[at]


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


@compiled
def _too_long(board: Board, route: Record) -> bool:
    lunch = board.rules.lunch if board.rules.unfed_home_by < 0 else 0
    return bool(route.count and route.length + lunch > board.stops[route.fleet].longest)


@compiled
def swap_runs(board: Board, threshold: float) -> float:
    """Swap runs between two routes. A run may be empty, and may begin or end with a load aboard."""
    rules, routes, legs = board.rules, board.routes, board.legs
    one = routes[any_route(rules)]
    if one.count == 0:
        return 0.0
    if uniform(rules) < 0.3:
        two = routes[one.day * rules.routes_a_day + below(rules, rules.routes_a_day)]
    else:
        two = routes[any_route(rules)]
    if one.id == two.id or one.partner == two.id:
        return 0.0
    if two.count == 0 and two.twin >= 0 and routes[two.twin].count == 0:
        return 0.0
    i, j = below(rules, one.count + 1), below(rules, one.count + 1)
    i, j = min(i, j), max(i, j)
    if i == j:
        i, j = 0, one.count
    if two.count == 0:
        i, j = i - i % 2, j + j % 2
        k = n = 0
    elif uniform(rules) < 0.4:
        k = _cut_near(two, one.time[i], i % 2, 0)
        n = _cut_near(two, one.time[j] if j < one.count else one.back, j % 2, k)
    else:
        k = 2 * below(rules, two.count // 2 + 1 - i % 2) + i % 2
        n = k + (j - i if uniform(rules) < 0.5 else 2 * below(rules, 3) + (j - i) % 2)
    if n < k or n > two.count or max(one.count + n - k, two.count + j - i) > MOST_STOPS:
        return 0.0
    driving = _joints(legs, one, i, j, two, k, n) + _joints(legs, two, k, n, one, i, j)
    if driving >= NO_ROAD:
        return 0.0
    driving -= _joints(legs, one, i, j, one, i, j) + _joints(legs, two, k, n, two, k, n)
    slack = threshold + one.waiting + two.waiting - driving
    hope = _HOPE_MINUTES * rules.loader_cost
    if slack < -hope or (slack < 0 and slack < -idle_cost(board, one) - idle_cost(board, two)):
        return 0.0
    if j - i == n - k and _alike(one, i, two, k, j - i):
        return 0.0

    new_one, new_two = board.drafts[0], board.drafts[1]
    _splice(new_one, one, i, j, two, k, n)
    _splice(new_two, two, k, n, one, i, j)
    measure(legs, board.stops, new_one)
    measure(legs, board.stops, new_two)
    if _too_long(board, new_one) or _too_long(board, new_two):
        return 0.0
    recount = one.day != two.day or (
        board.stops[one.fleet].self_loading != board.stops[two.fleet].self_loading
    )
    change = 0.0
    if recount:
        change += tally(board, one, i, j, -1) + tally(board, two, k, n, -1)
        change += tally(board, new_one, i, i + n - k, 1) + tally(board, new_two, k, k + j - i, 1)
    if change <= slack + hope:
        change += occupy(board, one, -1) + occupy(board, two, -1)
        first, second = (new_one, new_two) if uniform(rules) < 0.5 else (new_two, new_one)
        budget = threshold - change - second.driving + _gaps_worth(board, second)
        if time_route(board, first, budget) < NO_ROAD:
            change += occupy(board, first, 1)
            if time_route(board, second, threshold - change) < NO_ROAD:
                change += occupy(board, second, 1)
                copy_route(new_one, one)
                copy_route(new_two, two)
                return change
            occupy(board, first, -1)
        occupy(board, one, 1)
        occupy(board, two, 1)
    if recount:
        tally(board, new_one, i, i + n - k, -1)
        tally(board, new_two, k, k + j - i, -1)
        tally(board, one, i, j, 1)
        tally(board, two, k, n, 1)
    return 0.0


@compiled
def _gaps_worth(board: Board, route: Record) -> float:
    """What a route could save by filling gaps in loaders' shifts."""
    most = 0
    for at in range(0, route.count, 2):
        most += board.stops[route.stop[at]].true_service
    return float(min(idle_cost(board, route), most * board.rules.loader_cost))


@compiled
def vary_route(board: Board, threshold: float) -> float:
    """Time one route again, mostly after changing a source, a loader or the order of its stops."""
    rules, stops, draft = board.rules, board.stops, board.drafts[0]
    route = board.routes[any_route(rules)]
    if route.count == 0:
        return 0.0
    copy_route(route, draft)
    at, other, kind = below(rules, route.count), below(rules, route.count), uniform(rules)
    resourced = kind < 0.6
    if resourced:
        at -= at % 2
        source = below(rules, rules.sources)
        if stops[source].spare <= 0 or source == route.stop[at]:
            return 0.0
        draft.stop[at], draft.lane[at] = source, below(rules, stops[source].lanes)
    elif kind < 0.75:
        other += at % 2 - other % 2
        draft.stop[at], draft.lane[at] = route.stop[other], route.lane[other]
        draft.stop[other], draft.lane[other] = route.stop[at], route.lane[at]
    elif kind < 0.9:  # turn a run of loads round by one, either way
        start, end = min(at, other) // 2 * 2, max(at, other) // 2 * 2 + 2
        turn = 2 if at < other else end - start - 2
        for place in range(start, end):
            origin = start + (place - start + turn) % (end - start)
            draft.stop[place], draft.lane[place] = route.stop[origin], route.lane[origin]
    else:
        draft.lane[at] = below(rules, stops[route.stop[at]].lanes)
    measure(board.legs, stops, draft)
    if draft.driving - route.driving > threshold + route.waiting + idle_cost(board, route):
        return 0.0
    change = occupy(board, route, -1)
    if resourced:
        change += tally(board, route, at, at + 1, -1) + tally(board, draft, at, at + 1, 1)
    if time_route(board, draft, threshold - change) < NO_ROAD:
        copy_route(draft, route)
        return change + occupy(board, route, 1)
    if resourced:
        tally(board, draft, at, at + 1, -1)
        tally(board, route, at, at + 1, 1)
    occupy(board, route, 1)
    return 0.0
