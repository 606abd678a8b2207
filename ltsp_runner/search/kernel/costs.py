"""Entering a route in the state and taking it out, with the change in cost that each makes."""

from ltsp_runner.search.kernel.counters import count_route, count_shifts
from ltsp_runner.search.kernel.jit import compiled, inlined
from ltsp_runner.search.kernel.state import Record, SearchState


@compiled
def uses_loader(stops: Record, route: Record, at: int) -> bool:
    if at % 2:
        return True
    return bool(stops[route.stop[at]].loaders and not stops[route.vehicle].self_loading)


@compiled
def route_cost(parameters: Record, route: Record) -> float:
    return float(route.driving + route.waiting + (0.0 if route.kept else parameters.change_cost))


@compiled
def idle_minutes(line: Record, service: int) -> int:
    """Between the first and the last of a loader's bookings."""
    count = line[0].start
    return int(line[count].start - line[1].start - (count - 1) * service) if count else 0


@compiled
def idle_cost(stops: Record, bookings: Record, route: Record) -> float:
    """The idle time of the loaders that a route visits: about the most that changing it saves."""
    cost = 0.0
    for at in range(0, route.count, 2):
        stop = stops[route.stop[at]]
        line = bookings[route.day, stop.first_loader + route.loader[at]]
        cost += idle_minutes(line, stop.service) * stop.idle_cost
    return cost


@inlined
def book(state: SearchState, route: Record, sign: int) -> float:
    """Give a timed route its bookings at the loaders (sign 1), or cancel them (sign -1)."""
    cost = sign * route_cost(state.parameters, route)
    if state.parameters.counting:
        return cost + _book_and_count(state, route, sign)
    return cost + _book(state.stops, state.bookings, route, sign)


@compiled
def _book_and_count(state: SearchState, route: Record, sign: int) -> float:
    shift_terms, prices = state.parameters.shift_terms, state.counters[0].value
    change = count_route(state, route, sign)
    if sign > 0:
        route.prices = max(0.0, state.counters[0].value - prices)
    change += count_shifts(state, route, -1) if shift_terms else 0.0
    change += _book(state.stops, state.bookings, route, sign)
    return change + (count_shifts(state, route, 1) if shift_terms else 0.0)


@compiled
def _book(stops: Record, bookings: Record, route: Record, sign: int) -> float:
    """Returns the change in the cost of idle loaders."""
    change = 0.0
    for at in range(route.count):
        if not uses_loader(stops, route, at):
            continue
        stop, time = stops[route.stop[at]], route.time[at]
        line = bookings[route.day, stop.first_loader + route.loader[at]]
        if at % 2 == 0:
            change -= idle_minutes(line, stop.true_service) * stop.idle_cost
        place = line[0].start
        if sign > 0:
            while place > 0 and line[place].start > time:
                line[place + 1] = line[place]
                place -= 1
            booking = line[place + 1]
            booking.start, booking.end, booking.route = time, time + stop.service, route.id
        else:
            while line[place].start != time:
                place -= 1
            for later in range(place, line[0].start):
                line[later] = line[later + 1]
        line[0].start += sign
        if at % 2 == 0:
            change += idle_minutes(line, stop.true_service) * stop.idle_cost
    return change


@compiled
def order_cost(parameters: Record, days: Record, stop: Record) -> float:
    """The penalty for an order's shortfall, and for deliveries that the mill cannot take."""
    delivered = short = excess = 0
    for today in days:
        delivered += today.loads
        short = max(short, today.due - delivered)
        excess += max(0, today.loads - today.most) + max(0, delivered + short - today.room)
    penalty = short + excess * parameters.infeasible_penalty
    penalty += max(0, short - stop.unpromised) * parameters.promise_penalty
    return float(penalty * parameters.shortfall_cost)


@compiled
def forest_cost(parameters: Record, source: Record, loads: int) -> float:
    """The cost of a forest's day, with penalties for its loaders' least and most hours."""
    if loads == 0:
        return 0.0
    penalty = max(0, min(loads, source.min_loads - loads)) * parameters.min_loads_penalty
    penalty += max(0, loads - source.max_loads) * parameters.infeasible_penalty
    return float(source.cost_per_day + penalty * parameters.shortfall_cost)


@compiled
def tally(state: SearchState, route: Record, start: int, end: int, sign: int) -> float:
    """Count a route's stops [start:end] against supply and orders (sign 1), or uncount them."""
    parameters, change = state.parameters, 0.0
    amount = sign * state.stops[route.vehicle].payload
    for at in range(start, end):
        stop = state.stops[route.stop[at]]
        if at % 2:
            days = state.orders[route.stop[at] - parameters.sources]
            change -= order_cost(parameters, days, stop)
            days[route.day].loads += amount
            change += order_cost(parameters, days, stop)
            continue
        overdrawn = max(0, amount - stop.spare) - max(0, -stop.spare)
        change += overdrawn * parameters.infeasible_penalty * parameters.shortfall_cost
        stop.spare -= amount
        if uses_loader(state.stops, route, at):
            forest = state.sites[route.day, stop.site]
            change -= forest_cost(parameters, stop, forest.loads)
            forest.loads += sign
            change += forest_cost(parameters, stop, forest.loads)
    return change


@compiled
def enter(state: SearchState, route: Record, sign: int) -> float:
    return tally(state, route, 0, route.count, sign) + book(state, route, sign)
