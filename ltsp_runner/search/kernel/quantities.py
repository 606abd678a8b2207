"""Counting loads against supply, orders, forests' hours and fleets' shares, with the penalties."""

from ltsp_runner.search.calls import inlined
from ltsp_runner.search.kernel.costs import book, uses_loader
from ltsp_runner.search.kernel.state import Record, SearchState, copy_route


def order_cost(parameters: Record, days: Record, stop: Record) -> float:
    """The penalty for an order's shortfall, and for deliveries that the mill cannot take."""
    delivered = short = excess = deepest = 0
    lacking = weight = 0.0
    for today in days:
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


@inlined
def _excess_cost(parameters: Record, excess: int) -> float:
    """Even the smallest excess costs as much as a load's."""
    loads = 1 + (excess - 1) / parameters.full_load if excess > 0 else 0.0
    return float(loads * parameters.infeasible_penalty * parameters.shortfall_cost)


def need_and_space(days: Record, stop: Record, day: int) -> tuple[int, int]:
    """How much more that day would lessen an order's shortfall, and how much the mill can take.

    A need under 0 could be taken away at no loss, and a space under 0 must be.
    """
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


@inlined
def spare_on(days: Record, day: int) -> int:
    """What a source could still send that day, and leave later days what they take."""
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
    """The cost of a forest's day, with penalties for its loaders' least and most hours."""
    if loads == 0:
        return 0.0
    penalty = max(0, min(loads, source.min_loads - loads)) * parameters.min_loads_penalty
    penalty += max(0, loads - source.max_loads) * parameters.infeasible_penalty
    return float(source.cost_per_day + penalty * parameters.shortfall_cost)


def share_cost(parameters: Record, fleet: Record, loads: int) -> float:
    beyond = max(0, loads - fleet.max_loads) * parameters.infeasible_penalty
    lacking = max(0, fleet.min_loads - loads)
    return float(beyond * parameters.shortfall_cost + lacking * parameters.share_cost)


@inlined
def share_change(parameters: Record, stops: Record, route: Record, loads: int) -> float:
    """What so many more loads in a route add to the penalty on its fleet's share."""
    if stops[route.vehicle].fleet < 0:
        return 0.0
    fleet = stops[stops[route.vehicle].fleet]
    before = share_cost(parameters, fleet, fleet.carried)
    return share_cost(parameters, fleet, fleet.carried + loads) - before


@inlined
def load_limits(stops: Record, vehicle: int, source: int) -> tuple[int, int]:
    """The least and the most that a load from that source may hold."""
    if stops[source].aboard:
        return stops[source].aboard, stops[source].aboard
    return stops[vehicle].least_load, stops[vehicle].payload


def count_amount(state: SearchState, route: Record, at: int, amount: int, give: int) -> float:
    """Count an amount more for the load whose source is at that position."""
    parameters, order = state.parameters, route.stop[at + 1]
    supply, days = state.supplies[route.stop[at]], state.orders[order - parameters.sources]
    change = -supply_cost(parameters, supply) - order_cost(parameters, days, state.stops[order])
    for day in range(min(route.day, len(supply) - 1), len(supply)):
        supply[day].spare -= amount
        supply[day].give += give
    days[route.day].loads += amount
    days[route.day].give += give
    change += supply_cost(parameters, supply)
    return change + order_cost(parameters, days, state.stops[order])


def tally(state: SearchState, route: Record, start: int, end: int, sign: int) -> float:
    """Count the loads that have a stop in [start:end] (sign 1), or uncount them."""
    parameters, stops, change = state.parameters, state.stops, 0.0
    for at in range(start - start % 2, end, 2):
        give = route.amount[at] - load_limits(stops, route.vehicle, route.stop[at])[0]
        change += count_amount(state, route, at, sign * route.amount[at], sign * give)
        if uses_loader(stops, route, at):
            source = stops[route.stop[at]]
            forest = state.sites[route.day, source.site]
            change -= forest_cost(parameters, source, forest.loads)
            forest.loads += sign
            change += forest_cost(parameters, source, forest.loads)
        if stops[route.vehicle].fleet >= 0:
            change += share_change(parameters, stops, route, sign)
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
