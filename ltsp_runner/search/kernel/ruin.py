"""Ruin and recreate: remove some related loads, and insert each where it costs least."""

from ltsp_runner.search.kernel.amounts import balance
from ltsp_runner.search.kernel.costs import book
from ltsp_runner.search.kernel.evaluator import evaluate, measure
from ltsp_runner.search.kernel.insertion import insert
from ltsp_runner.search.kernel.quantities import order_cost, tally, undo
from ltsp_runner.search.kernel.state import (
    INFEASIBLE,
    MOST_PLACES,
    Record,
    SearchState,
    any_route,
    below,
    copy_stop,
    remember,
    uniform,
)


def _remove(state: SearchState, route: Record, start: int, end: int) -> float:
    """Remove the loads at [start:end], or all the route's if the rest is then infeasible."""
    scratch = state.scratch
    if scratch.pending_count + route.count // 2 > len(scratch.pending):
        return 0.0
    if not remember(scratch, state.drafts, route):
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


def _under_least_hours(state: SearchState) -> tuple[int, int]:
    """A route and its position at a forest that works less than its least hours, else (-1, -1)."""
    scratch, sources = state.scratch, state.parameters.sources
    day, first = scratch.days[below(scratch, scratch.day_count)], below(scratch, sources)
    for number in range(sources):
        forest = state.stops[(first + number) % sources]
        if 0 < state.sites[day, forest.site].loads < forest.min_loads:
            line = state.bookings[day, forest.first_loader + below(scratch, forest.loaders)]
            if line[0].start and line[1].route >= 0:
                route = state.routes[line[1].route]
                for at in range(0, route.count, 2):
                    if route.time[at] == line[1].start:
                        return route.id, at
    return -1, -1


def _ruin(state: SearchState, seed: Record, at: int) -> float:
    """Remove strings of loads: at one loader around one time, or from routes that pass near.

    Given a position in the seed, it clears the loader there. Else it starts at any.
    """
    parameters, scratch, routes, stops = state.parameters, state.scratch, state.routes, state.stops
    relation, extent, route, change = uniform(scratch), uniform(scratch), seed, 0.0
    wanted = parameters.min_removed
    wanted += below(scratch, parameters.max_removed + 1 - parameters.min_removed)
    if at >= 0:
        relation, extent, wanted = 0.0, 1.0, stops[seed.stop[at]].min_loads
    else:
        at = below(scratch, seed.count)
    stop, time, legs = seed.stop[at], seed.time[at], state.legs[seed.table]
    line = state.bookings[seed.day, stops[stop].first_loader + seed.loader[at]]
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
            day = seed.day if today else routes[any_route(parameters, scratch)].day
            route = routes[day * parameters.routes_a_day + below(scratch, parameters.routes_a_day)]
            if route.count:
                place = below(scratch, route.count)
                same_site = stops[route.stop[place]].site == stops[stop].site
                other = route.stop[place - place % 2 + (stop < parameters.sources)]
                minutes = legs[max(stop, other), min(stop, other)].minutes  # from mill to forest
                if same_site or minutes < parameters.near_minutes * uniform(scratch):
                    at = place
    return change


def ruin_and_recreate(state: SearchState, threshold: float) -> float:
    """Also tries some unmet orders. Returns the change in cost, or INFEASIBLE if it is undone."""
    parameters, scratch = state.parameters, state.scratch
    scratch.changed_count = scratch.pending_count = 0
    seed, change = state.routes[any_route(parameters, scratch)], 0.0
    for _ in range(parameters.ruin_tries // 2):
        if seed.count == 0 or seed.kept:
            other = state.routes[any_route(parameters, scratch)]
            seed = other if other.count else seed
    number = at = -1
    if uniform(scratch) < parameters.least_hours_rate:
        number, at = _under_least_hours(state)
    seed = state.routes[number] if number >= 0 else seed
    if seed.count:
        threshold -= seed.kept * parameters.least_gain * parameters.shortfall_cost
        change = _ruin(state, seed, at)
    most = min(scratch.pending_count + parameters.unmet_tries, len(scratch.pending))
    first = below(scratch, parameters.orders)
    for later in range(parameters.orders):
        row = (first + later) % parameters.orders
        order = parameters.sources + row
        if scratch.pending_count == most:
            break
        if order_cost(parameters, state.orders[row], state.stops[order]) > 0:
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
    places = MOST_PLACES if uniform(scratch) < parameters.wide_rate else parameters.places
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
            budget, stop = 0.0, state.stops[order]
            if order_cost(parameters, state.orders[order - parameters.sources], stop) == 0:
                continue
            if turn >= count or left == 1:  # fuller loads may do without this one
                change, scratch.any_size = change + balance(state, stop.product), False
        elif parameters.shares or parameters.reserves:
            budget = 0.0  # a load may then gain more than its shortfall
        elif budget < -most_gain - relief:
            break
        change += insert(state, order, min(0.0, budget), places, noise)
    scratch.any_size = False
    return change
