"""Ruin and recreate: remove some related loads, and insert each where it costs least."""

from ltsp_runner.search.kernel.amounts import balance
from ltsp_runner.search.kernel.costs import (
    book,
    order_cost,
    tally,
    undo,
)
from ltsp_runner.search.kernel.evaluator import evaluate, measure
from ltsp_runner.search.kernel.insertion import insert
from ltsp_runner.search.kernel.state import (
    INFEASIBLE,
    MOST_PLACES,
    Record,
    SearchState,
    any_day,
    any_route,
    any_route_on,
    below,
    copy_stop,
    loader_at,
    remember,
    uniform,
)


def _has_lock(route: Record, start: int, end: int) -> bool:
    marks = 0
    for at in range(start + 1, end, 2):
        marks += route.amount[at]
    return marks > 0


def _remove(state: SearchState, route: Record, start: int, end: int) -> float:
    """Remove the loads at [start:end], or all the route's if the rest is then infeasible.

    A locked load stays. If it cannot, the change in cost is such that the move is undone.
    """
    scratch = state.scratch
    if _has_lock(route, start, end):
        return 0.0
    if scratch.pending_count + route.count // 2 > len(scratch.pending):
        return 0.0
    if not remember(state, route):
        return 0.0
    change = book(state, route, -1)
    while True:
        change += tally(state, route, start, end, -1)
        for at in range(start + 1, end, 2):
            scratch.pending[scratch.pending_count] = route.stop[at]
            scratch.pending_count += 1
        for at in range(end, route.count):
            copy_stop(route, at, route, at - end + start)
        route.count -= end - start
        measure(state, route)
        if evaluate(state, route, INFEASIBLE / 2) < INFEASIBLE:
            return change + book(state, route, 1)
        start, end = 0, route.count
        change += INFEASIBLE * _has_lock(route, start, end)


def _thin_day(state: SearchState, loads: int) -> tuple[int, int]:
    """Find a loading at a forest under its least hours, or under so many loads that day.

    Returns the route and the position, or (-1, -1).
    """
    scratch, sources = state.scratch, state.parameters.sources
    day, first = any_day(scratch), below(scratch, sources)
    for number in range(sources):
        forest = state.stops[(first + number) % sources]
        if 0 < state.sites[day, forest.site].loads < max(loads, forest.min_loads):
            line = state.bookings[day, forest.first_loader + below(scratch, forest.loaders)]
            if line[0].start and line[1].route >= 0:
                route = state.routes[line[1].route]
                for at in range(0, route.count, 2):
                    if route.time[at] == line[1].start:
                        return route.id, at
    return -1, -1


def _relief(state: SearchState, route: Record) -> float:
    """Return how much the penalties on a modeller's limits would fall without a route's stops."""
    before = state.scratch.penalty
    book(state, route, -1)
    after = state.scratch.penalty
    book(state, route, 1)
    return float(before - after)


def _culprit(state: SearchState, otherwise: Record) -> Record:
    """Look for a route that adds to those penalties."""
    for _ in range(state.parameters.ruin_tries):
        route = any_route(state)
        if route.count and _relief(state, route) > 1e-3:
            return route
    return otherwise


def shed(state: SearchState, route: Record, keeps_hours: bool) -> bool:
    """Remove a route's loads if it violates a limit or, with `keeps_hours`, one of a short day."""
    start, end, count = 0, 0, route.count
    for at in range(0, count * keeps_hours, 2):
        forest = state.stops[route.stop[at]]
        if 0 < state.sites[route.day, forest.site].loads < forest.min_loads:
            start, end = at, at + 2
    if count and _relief(state, route) > state.parameters.shortfall_cost:
        start, end = 0, count
    if end:
        state.scratch.changed_count = state.scratch.pending_count = 0
        _remove(state, route, start, end)
    return bool(route.count < count)


def _ruin(state: SearchState, seed: Record, at: int) -> float:
    """Remove strings of loads: at one loader around one time, or from routes that pass near.

    Given a position in the seed, it clears the loader there. Else it starts at a random stop.
    """
    parameters, scratch, routes, stops = state.parameters, state.scratch, state.routes, state.stops
    relation, extent, route, change = uniform(scratch), uniform(scratch), seed, 0.0
    wanted = parameters.min_removed
    wanted += below(scratch, parameters.max_removed + 1 - parameters.min_removed)
    if at >= 0:
        relation, extent, wanted = 0.0, 1.0, stops[seed.stop[at]].min_loads
        wanted = parameters.ruin_tries if parameters.lapsing else wanted
    else:
        at = below(scratch, seed.count)
    stop, time, legs = seed.stop[at], seed.time[at], state.legs[seed.table]
    line = state.bookings[seed.day, loader_at(state, seed, at)]
    for _ in range(parameters.ruin_tries):
        if at >= 0:
            start = at - at % 2
            end = start + 2
            if extent < parameters.whole_route_rate:
                start, end = 0, route.count
            elif extent < parameters.whole_route_rate + parameters.string_rate:
                start -= 2 * below(scratch, start // 2 + 1)
                end += 2 * below(scratch, (route.count - end) // 2 + 1)
            change += _remove(state, route, start, end)
        if scratch.pending_count >= wanted:
            break
        at = -1
        if relation < parameters.same_loader_rate:
            nearest, distance = 0, 1 << 30
            for number in range(1, line[0].start + 1):
                if line[number].route >= 0 and abs(line[number].start - time) < distance:
                    nearest, distance = number, abs(line[number].start - time)
            if nearest == 0:
                break
            route = routes[line[nearest].route]
            for place in range(route.count):
                if route.time[place] == line[nearest].start:
                    at = place
        else:
            today = relation < parameters.same_loader_rate + parameters.near_today_rate
            route = any_route_on(state, seed.day if today else any_route(state).day)
            if route.count:
                place = below(scratch, route.count)
                same_site = stops[route.stop[place]].site == stops[stop].site
                other = route.stop[place - place % 2 + (stop < parameters.sources)]
                minutes = legs[max(stop, other), min(stop, other)].minutes  # from mill to forest
                if same_site or minutes < parameters.near_minutes * uniform(scratch):
                    at = place
    return change


def ruin_and_recreate(state: SearchState, threshold: float) -> float:
    """Remove some loads and insert them again, with loads for a few unmet orders.

    Returns the change in cost, or INFEASIBLE if the move is undone.
    """
    parameters, scratch = state.parameters, state.scratch
    scratch.changed_count = scratch.pending_count = 0
    seed, change = any_route(state), 0.0
    for _ in range(parameters.ruin_tries // 2):
        if seed.count == 0 or seed.kept:
            other = any_route(state)
            seed = other if other.count else seed
    if scratch.penalty > 1e-3 and uniform(scratch) < parameters.culprit_rate:
        seed = _culprit(state, seed)
    number = at = -1
    if uniform(scratch) < parameters.least_hours_rate:
        number, at = _thin_day(state, 0)
    if number < 0 and parameters.lapsing and uniform(scratch) < parameters.closing_rate:
        number, at = _thin_day(state, 2 + below(scratch, parameters.most_closed))
    seed = state.routes[number] if number >= 0 else seed
    if seed.count:
        threshold -= seed.kept * parameters.least_gain * parameters.shortfall_cost
        change = _ruin(state, seed, at)
    most = min(scratch.pending_count + parameters.unmet_tries, len(scratch.pending))
    first = below(scratch, parameters.orders)
    for later in range(min(parameters.orders, parameters.most_orders)):
        order = parameters.sources + (first + later) % parameters.orders
        if scratch.pending_count == most:
            break
        if order_cost(state, order) > 0 or (parameters.rewards and later == 0):
            scratch.pending[scratch.pending_count] = order
            scratch.pending_count += 1
    change = _recreate(state, change, threshold)
    if change <= threshold:
        return change
    undo(state)
    return INFEASIBLE


def _recreate(state: SearchState, change: float, threshold: float) -> float:
    """Insert a load for each pending order, and return the whole move's change in cost.

    In a weighed week the amounts are then balanced, and an order that is short gets a second try.
    """
    parameters, scratch, count = state.parameters, state.scratch, state.scratch.pending_count
    places = parameters.places if scratch.narrow else MOST_PLACES
    noise = parameters.noise_minutes * parameters.loader_cost
    most_gain = parameters.shortfall_cost * parameters.top_weight  # from one load
    if parameters.change_cost:
        most_gain *= 1 + parameters.promise_penalty + parameters.stranded_penalty
    scratch.any_size = parameters.weighed and uniform(scratch) < parameters.any_size_rate
    for turn in range(count * (1 + parameters.weighed)):
        left = count - turn % count
        pick = below(scratch, left)
        order = scratch.pending[pick]
        scratch.pending[pick], scratch.pending[left - 1] = scratch.pending[left - 1], order
        budget = threshold - change + (left - 1) * most_gain + scratch.penalty * (left > 1)
        relief = scratch.penalty + 2 * parameters.min_loads_penalty * parameters.shortfall_cost
        if parameters.weighed:
            budget = 0.0
            if order_cost(state, order) == 0 and not (parameters.rewards and turn < count):
                continue
            if turn >= count or left == 1:  # fuller loads may do without this one
                change, scratch.any_size = (
                    change + balance(state, state.stops[order].product),
                    False,
                )
        elif parameters.shares or parameters.reserves or parameters.rewards:
            budget = 0.0  # a load may then gain more than its shortfall
        elif budget < -most_gain - relief:
            break
        change += insert(state, order, min(0.0, budget), places, noise)
    scratch.any_size = False
    return change
