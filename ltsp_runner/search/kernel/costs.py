"""Entering a route in the state and taking it out, with the change in cost that each makes.

A route holds bookings at the loaders. Its loads count against supply, orders, forests' hours and
fleets' shares, and a penalty is paid where they violate one of those.
"""

import math

from ltsp_runner.search.kernel.counters import count_haul, count_route, count_shifts
from ltsp_runner.search.kernel.state import (
    Record,
    SearchState,
    copy_route,
    first_ending_after,
    loader_at,
)


def uses_loader(state: SearchState, route: Record, at: int) -> bool:
    if at % 2:
        return True
    return bool(state.stops[route.stop[at]].loaders and not state.stops[route.vehicle].self_loading)


def route_cost(parameters: Record, route: Record) -> float:
    return float(route.driving + route.waiting + (0.0 if route.kept else parameters.change_cost))


def truck_cost(state: SearchState, route: Record) -> float:
    """Return the daily cost of a truck with two drivers, if this one alone takes it out."""
    if route.partner < 0 or not route.count or state.routes[route.partner].count:
        return 0.0
    return float(state.stops[route.vehicle].cost_per_day)


def idle_minutes(line: Record, service: int) -> int:
    """Return a loader's idle minutes, between the first and the last of its bookings."""
    count = line[0].start
    return int(line[count].start - line[1].start - (count - 1) * service) if count else 0


def idle_cost(state: SearchState, route: Record) -> float:
    """Return the idle cost of the route's loaders, about the most that a change saves there."""
    cost = 0.0
    for at in range(0, route.count, 2):
        stop = state.stops[route.stop[at]]
        cost += (
            idle_minutes(state.bookings[route.day, loader_at(state, route, at)], stop.service)
            * stop.idle_cost
        )
    return cost


def book(state: SearchState, route: Record, sign: int) -> float:
    """Give a timed route its bookings at the loaders (sign 1), or cancel them (sign -1)."""
    cost = sign * (route_cost(state.parameters, route) + truck_cost(state, route))
    if state.parameters.counting:
        return cost + _book_and_count(state, route, sign)
    return cost + _book(state, route, sign)


def _book_and_count(state: SearchState, route: Record, sign: int) -> float:
    shift_terms, prices = state.parameters.shift_terms, state.counters[0].value
    change = count_route(state, route, sign)
    if sign > 0:
        route.prices = max(0.0, state.counters[0].value - prices)
    change += count_shifts(state, route, -1) if shift_terms else 0.0
    change += _book(state, route, sign)
    return change + (count_shifts(state, route, 1) if shift_terms else 0.0)


def _book(state: SearchState, route: Record, sign: int) -> float:
    """Make or cancel a route's bookings, and return the change in the cost of idle loaders."""
    change = 0.0
    for at in range(route.count):
        if not uses_loader(state, route, at):
            continue
        stop, time = state.stops[route.stop[at]], route.time[at]
        line = state.bookings[route.day, loader_at(state, route, at)]
        if at % 2 == 0:
            change -= idle_minutes(line, stop.true_service) * stop.idle_cost
        count = line[0].start
        place = first_ending_after(line, count, time)
        if sign > 0:
            for later in range(count, place - 1, -1):
                line[later + 1] = line[later]
            booking = line[place]
            booking.start, booking.end, booking.route = time, time + stop.service, route.id
        else:
            for later in range(place, count):
                line[later] = line[later + 1]
        line[0].start += sign
        if at % 2 == 0:
            change += idle_minutes(line, stop.true_service) * stop.idle_cost
    return change


def order_cost(state: SearchState, order: int) -> float:
    """Return the penalty for an order's shortfall, and for deliveries that the mill cannot take."""
    parameters, stop = state.parameters, state.stops[order]
    delivered = short = excess = deepest = 0
    lacking = weight = 0.0
    for today in state.orders[order - parameters.sources]:
        delivered += today.loads
        missed = max(0, today.due - delivered - short)
        short += missed
        excess += max(0, today.loads - today.most) + max(0, delivered + short - today.room)
        if stop.reserve:
            under = max(0, today.due + stop.reserve - delivered - short)
            missed, deepest = missed + max(0, under - deepest), max(deepest, under)
            lacking += parameters.under_weight * under
        if missed:
            lacking, weight = lacking + missed * today.weight, max(weight, today.weight)
    lacking += max(0, short - stop.unpromised) * parameters.promise_penalty
    penalty = lacking / parameters.full_load + weight * parameters.remainder_penalty
    return float(penalty * parameters.shortfall_cost) + _excess_cost(parameters, excess)


def _excess_cost(parameters: Record, excess: int) -> float:
    """Return the penalty for an excess quantity. Even the smallest costs as much as a load."""
    loads = 1 + (excess - 1) / parameters.full_load if excess > 0 else 0.0
    return float(loads * parameters.infeasible_penalty * parameters.shortfall_cost)


def need_and_space(state: SearchState, order: int, day: int) -> tuple[int, int]:
    """Return how much more an order needs that day, and how much more the mill can take.

    A need under 0 could be taken away at no loss, and a space under 0 must be.
    """
    days, stop = state.orders[order - state.parameters.sources], state.stops[order]
    delivered = short = 0
    need, space = -(1 << 60), days[day].most - days[day].loads
    for number in range(len(days)):
        delivered += days[number].loads
        if number < day:
            short = max(short, days[number].due - delivered)
        else:
            need = max(need, days[number].due + stop.reserve - delivered - short)
            space = min(space, days[number].room - delivered - short)
    return need, space


def spare_on(state: SearchState, source: int, day: int) -> int:
    """Return what a source could still send that day without overdrawing a later one."""
    days = state.supplies[source]
    spare = days[len(days) - 1].spare
    for number in range(day, len(days) - 1):
        spare = min(spare, days[number].spare)
    return int(spare)


def supply_cost(parameters: Record, days: Record) -> float:
    overdrawn = 0
    for today in days:
        overdrawn += max(0, -today.spare)
    return _excess_cost(parameters, overdrawn)


def forest_cost(parameters: Record, source: Record, loads: int) -> float:
    """Return the cost of a forest's day, with penalties for its least and most hours."""
    if loads == 0:
        return 0.0
    lacking = source.min_loads - loads
    lacking = lacking if parameters.fills_up else min(loads, lacking)
    penalty = max(0, lacking) * parameters.min_loads_penalty
    penalty += max(0, loads - source.max_loads) * parameters.infeasible_penalty
    fixed = source.cost_per_day + parameters.gathering * math.sqrt(loads)
    return float(fixed + penalty * parameters.shortfall_cost)


def loading_cost(state: SearchState, source: int, day: int) -> float:
    """Return what one more load at its loaders adds to the cost of a forest's day."""
    parameters, forest = state.parameters, state.stops[source]
    loads = state.sites[day, forest.site].loads
    return forest_cost(parameters, forest, loads + 1) - forest_cost(parameters, forest, loads)


def share_cost(parameters: Record, fleet: Record, loads: int) -> float:
    beyond = max(0, loads - fleet.max_loads) * parameters.infeasible_penalty
    lacking = max(0, fleet.min_loads - loads)
    return float(beyond * parameters.shortfall_cost + lacking * parameters.share_cost)


def share_change(state: SearchState, route: Record, loads: int) -> float:
    """Return what so many more loads in a route add to the penalty on its fleet's share."""
    parameters, stops = state.parameters, state.stops
    if stops[route.vehicle].fleet < 0:
        return 0.0
    fleet = stops[stops[route.vehicle].fleet]
    before = share_cost(parameters, fleet, fleet.carried)
    return share_cost(parameters, fleet, fleet.carried + loads) - before


def load_limits(state: SearchState, vehicle: int, source: int) -> tuple[int, int]:
    """Return the least and the most that a load from that source may hold."""
    aboard, truck = state.stops[source].aboard, state.stops[vehicle]
    return (aboard, aboard) if aboard else (truck.least_load, truck.payload)


def count_amount(state: SearchState, route: Record, at: int, amount: int, give: int) -> float:
    """Count an amount more for the load whose source is at that position."""
    parameters, order = state.parameters, route.stop[at + 1]
    supply = state.supplies[route.stop[at]]
    today = state.orders[order - parameters.sources, route.day]
    change = -supply_cost(parameters, supply) - order_cost(state, order)
    for day in range(min(route.day, len(supply) - 1), len(supply)):
        supply[day].spare -= amount
        supply[day].give += give
    today.loads += amount
    today.give += give
    change += supply_cost(parameters, supply)
    change += order_cost(state, order)
    return change + count_haul(state, route.day, route.stop[at], order, amount)


def tally(state: SearchState, route: Record, start: int, end: int, sign: int) -> float:
    """Count the loads that have a stop in [start:end] (sign 1), or uncount them."""
    parameters, stops, change = state.parameters, state.stops, 0.0
    for at in range(start - start % 2, end, 2):
        give = route.amount[at] - load_limits(state, route.vehicle, route.stop[at])[0]
        change += count_amount(state, route, at, sign * route.amount[at], sign * give)
        if uses_loader(state, route, at):
            source = stops[route.stop[at]]
            forest = state.sites[route.day, source.site]
            change -= forest_cost(parameters, source, forest.loads)
            forest.loads += sign
            change += forest_cost(parameters, source, forest.loads)
        if stops[route.vehicle].fleet >= 0:
            change += share_change(state, route, sign)
            stops[stops[route.vehicle].fleet].carried += sign
    return change


def enter(state: SearchState, route: Record, sign: int) -> float:
    return tally(state, route, 0, route.count, sign) + book(state, route, sign)


def undo(state: SearchState) -> None:
    """Put back the routes that were changed since `changed_count` was last 0."""
    changed = state.drafts[2 : 2 + state.scratch.changed_count]
    for saved in changed:
        enter(state, state.routes[saved.id], -1)
    for saved in changed:
        copy_route(saved, state.routes[saved.id])
        enter(state, saved, 1)
