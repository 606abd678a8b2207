"""Dispatching the rest of a day again, forwards in time.

An insertion never moves another truck's turn at a loader, so it leaves gaps that are too short to
use. This move cuts every route of a day at one time. The truck that is free first then takes the
load that a priority rule ranks first, again and again, and the loaders' queues close up.
"""

from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.kernel.amounts import balance, new_amount
from ltsp_runner.search.kernel.costs import (
    book,
    need_and_space,
    tally,
    undo,
)
from ltsp_runner.search.kernel.evaluator import evaluate, measure
from ltsp_runner.search.kernel.hours import hours_left
from ltsp_runner.search.kernel.priorities import (
    count_hauled,
    draw_rule,
    expect,
    first_turn,
    forget_loads,
    shortlist,
)
from ltsp_runner.search.kernel.state import (
    INFEASIBLE,
    MOST_STOPS,
    Record,
    SearchState,
    any_day,
    below,
    copy_route,
    stop_at,
    uniform,
)


def redispatch(state: SearchState, threshold: float) -> float:
    """Dispatch one day again from some time on.

    Returns the change in cost, or INFEASIBLE if the move is undone.
    """
    parameters, scratch, day = state.parameters, state.scratch, _choose_day(state)
    routes = state.routes[day * parameters.routes_a_day : (day + 1) * parameters.routes_a_day]
    first, last, change = NEVER, 0, 0.0
    for number in range(len(routes)):
        copy_route(routes[number], state.drafts[2 + number])
        if routes[number].count:
            first, last = min(first, routes[number].time[0]), max(last, routes[number].back)
    scratch.changed_count = len(routes)
    forget_loads(state, day)
    is_whole = uniform(scratch) < parameters.whole_day_rate
    cut = 0 if is_whole else first + below(scratch, last - first)
    for route in routes:
        change += _cut(state, route, cut)
    draw_rule(state, day)
    for route in routes:
        route.free_at = _free_at(state, route)
    while True:
        route = routes[0]
        for other in routes:
            route = other if other.free_at < route.free_at else route
        if route.free_at == NEVER:
            break
        gain = _add_load(state, route)
        route.free_at = _free_at(state, route) if gain < 0 else NEVER
        if gain == 0 and route.partner >= 0 and not route.second:
            state.routes[route.partner].free_at = _free_at(state, state.routes[route.partner])
        change += gain
    for product in range(parameters.products * parameters.weighed):
        change += balance(state, product)
    if change <= threshold:
        return change
    undo(state)
    return INFEASIBLE


def _choose_day(state: SearchState) -> int:
    """Choose one of this thread's days, most often one on which some order needs more."""
    parameters = state.parameters
    while True:
        day = any_day(state.scratch)
        for order in range(parameters.sources, parameters.sources + parameters.orders):
            if min(need_and_space(state, order, day)) > 0:
                return day
        if uniform(state.scratch) < parameters.full_day_rate:
            return day


def _free_at(state: SearchState, route: Record) -> int:
    """Return when a driver can take another load. A second driver waits for the first to end."""
    if route.second and route.partner >= 0 and state.routes[route.partner].free_at < NEVER:
        return NEVER
    if route.count == 0:
        return hours_left(state, route)[0]
    last = route.count - 1
    return int(route.time[last] + state.stops[route.stop[last]].service)


def _cut(state: SearchState, route: Record, time: int) -> float:
    """Take off the route's loads from that time on, but for those up to its last locked one."""
    draft, end = state.drafts[0], route.count
    while end and route.time[end - 2] >= time and not route.amount[end - 1]:
        end -= 2
    if end == route.count:
        return 0.0
    copy_route(route, draft)
    draft.count = end
    change = book(state, route, -1)
    if _time_held(state, draft, end):
        change += tally(state, route, end, route.count, -1)
        for at in range(end, route.count, 2):
            expect(state, route.day, route.stop[at], route.stop[at + 1], 1)
        copy_route(draft, route)
    return change + book(state, route, 1)


def _time_held(state: SearchState, route: Record, held: int) -> bool:
    """Time a route whose first stops keep their times, and return whether it is feasible."""
    measure(state, route)
    state.scratch.held, state.scratch.soonest = held, True
    cost = evaluate(state, route, INFEASIBLE / 2)
    state.scratch.held, state.scratch.soonest = 0, False
    return cost < INFEASIBLE


def _add_load(state: SearchState, route: Record) -> float:
    """End a route with the first listed load that is feasible and pays. Return the gain, or 0."""
    stops, draft, before, at = state.stops, state.drafts[0], state.drafts[1], route.count
    for number in range(shortlist(state, route) if at < MOST_STOPS else 0):
        source, order = divmod(state.scratch.place[number], len(stops))
        legs, forest, mill = state.legs[route.table], stops[source], stops[order]
        copy_route(route, draft)
        arrival = route.free_at + legs[stop_at(route, at - 1), source].minutes
        draft.time[at], draft.loader[at] = first_turn(state, route.day, forest, arrival)
        arrival = draft.time[at] + forest.service + legs[source, order].minutes
        draft.time[at + 1], draft.loader[at + 1] = first_turn(state, route.day, mill, arrival)
        need, space = need_and_space(state, order, route.day)
        draft.amount[at] = new_amount(state, route, source, order, need, space)[0]
        draft.amount[at + 1] = 0
        draft.stop[at], draft.stop[at + 1], draft.count = source, order, at + 2
        change = book(state, route, -1)
        is_timed = state.scratch.non_delay and _time_held(state, draft, at + 2)
        if is_timed or _time_held(state, draft, at):
            copy_route(route, before)
            copy_route(draft, route)
            change += book(state, route, 1) + tally(state, route, at, at + 2, 1)
            if change < 0:
                count_hauled(state, route.day, source, order)
                return change
            tally(state, route, at, at + 2, -1)
            book(state, route, -1)
            copy_route(before, route)
        book(state, route, 1)
    return 0.0
