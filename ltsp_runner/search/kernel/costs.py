"""Entering a route in the state and taking it out, with the change in cost that each makes."""

from ltsp_runner.search.calls import inlined
from ltsp_runner.search.kernel.counters import count_route, count_shifts
from ltsp_runner.search.kernel.state import Record, SearchState


def uses_loader(stops: Record, route: Record, at: int) -> bool:
    if at % 2:
        return True
    return bool(stops[route.stop[at]].loaders and not stops[route.vehicle].self_loading)


def route_cost(parameters: Record, route: Record) -> float:
    return float(route.driving + route.waiting + (0.0 if route.kept else parameters.change_cost))


@inlined
def truck_cost(state: SearchState, route: Record) -> float:
    """The daily cost of a truck with two drivers, if this one alone takes it out."""
    if route.partner < 0 or not route.count or state.routes[route.partner].count:
        return 0.0
    return float(state.stops[route.vehicle].cost_per_day)


def idle_minutes(line: Record, service: int) -> int:
    """Between the first and the last of a loader's bookings."""
    count = line[0].start
    return int(line[count].start - line[1].start - (count - 1) * service) if count else 0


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
    cost = sign * (route_cost(state.parameters, route) + truck_cost(state, route))
    if state.parameters.counting:
        return cost + _book_and_count(state, route, sign)
    return cost + _book(state.stops, state.bookings, route, sign)


def _book_and_count(state: SearchState, route: Record, sign: int) -> float:
    shift_terms, prices = state.parameters.shift_terms, state.counters[0].value
    change = count_route(state, route, sign)
    if sign > 0:
        route.prices = max(0.0, state.counters[0].value - prices)
    change += count_shifts(state, route, -1) if shift_terms else 0.0
    change += _book(state.stops, state.bookings, route, sign)
    return change + (count_shifts(state, route, 1) if shift_terms else 0.0)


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
