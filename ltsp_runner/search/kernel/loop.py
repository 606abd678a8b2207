"""What the annealing calls from Python."""

import math

from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.compiling import entry_point
from ltsp_runner.search.kernel.amounts import balance
from ltsp_runner.search.kernel.costs import (
    enter,
    forest_cost,
    idle_minutes,
    order_cost,
    route_cost,
    share_cost,
    supply_cost,
    undo,
)
from ltsp_runner.search.kernel.counters import count_haul, count_route, count_shift
from ltsp_runner.search.kernel.dispatch import redispatch
from ltsp_runner.search.kernel.evaluator import evaluate, measure, waiting_cost
from ltsp_runner.search.kernel.exchange import exchange, vary_route
from ltsp_runner.search.kernel.insertion import insert
from ltsp_runner.search.kernel.rows import count_terms, excess, move_rest, settle, unsettle
from ltsp_runner.search.kernel.ruin import ruin_and_recreate, shed
from ltsp_runner.search.kernel.state import (
    CHANGE_FOREST,
    DISPATCH,
    EXCHANGE,
    INFEASIBLE,
    MOST_PLACES,
    RUIN_RECREATE,
    Flags,
    SearchState,
    uniform,
)


@entry_point
def enter_route(state: SearchState, number: int, timed: bool) -> float:
    """Enter a route that the state does not count yet, and return what it adds to the cost.

    One that is not timed is timed now, and loses its last loads until it is feasible.
    """
    route = state.routes[number]
    while not timed:
        measure(state, route)
        if evaluate(state, route, INFEASIBLE / 2) < INFEASIBLE:
            break
        route.count -= 2
    if timed and not route.kept and 0 <= route.back < NEVER:
        measure(state, route)
        route.waiting = waiting_cost(state.stops[route.vehicle], route)
    return enter(state, route, 1)


@entry_point
def leave_route(state: SearchState, number: int) -> None:
    """Take a route out of the state's counts, so that another can be entered in its place."""
    enter(state, state.routes[number], -1)


@entry_point
def shed_routes(state: SearchState, keeps_hours: bool) -> None:
    """Remove loads that violate a limit at its top penalty, for as long as that helps."""
    has_shed = True
    while has_shed:
        has_shed = False
        for route in state.routes:
            has_shed |= shed(state, route, keeps_hours)


@entry_point
def insert_load(state: SearchState, row: int, places: int, noise: float) -> bool:
    """Add one load for that order, or fill its loads up, if that lowers the cost.

    In a large week, a narrow try comes before one that looks everywhere.
    """
    state.scratch.changed_count, order = 0, state.parameters.sources + row
    may_fill_up = state.parameters.weighed and not state.scratch.lock
    if may_fill_up and balance(state, state.stops[order].product) < 0:
        return True
    is_large = state.parameters.routes_a_day > 2 * state.parameters.most_routes
    for narrow in range(int(is_large and places == MOST_PLACES and not state.scratch.lock), -1, -1):
        state.scratch.narrow = narrow
        change = insert(state, order, -1e-6, state.parameters.places if narrow else places, noise)
        state.scratch.narrow = False
        if change < 0:
            return True
        undo(state)
        state.scratch.changed_count = 0
    return False


@entry_point
def undo_insertion(state: SearchState) -> None:
    """Take back what the last `insert_load` did."""
    undo(state)


@entry_point
def total_cost(state: SearchState) -> float:
    """Return the week's cost, with the forests' daily costs and every penalty."""
    parameters, stops, cost = state.parameters, state.stops, state.counters[0].value
    for counter in state.counters:
        cost += counter.weight * excess(counter)
    for route in state.routes:
        cost += route_cost(parameters, route)
        if route.partner >= 0 and route.count:
            shared = route.second and state.routes[route.partner].count > 0
            cost += 0.0 if shared else stops[route.vehicle].cost_per_day
    for number in range(parameters.sources + parameters.orders, len(stops)):
        if stops[number].fleet == number:
            cost += share_cost(parameters, stops[number], stops[number].carried)
    for order in range(parameters.sources, parameters.sources + parameters.orders):
        cost += order_cost(state, order)
    for number in range(parameters.sources):  # those of one forest stand together
        forest = stops[number]
        cost += supply_cost(parameters, state.supplies[number])
        if number == 0 or stops[number - 1].site != forest.site:
            for day in range(len(state.sites)):
                cost += forest_cost(parameters, forest, state.sites[day, forest.site].loads)
                for loader in range(forest.first_loader, forest.first_loader + forest.loaders):
                    idle = idle_minutes(state.bookings[day, loader], forest.true_service)
                    cost += forest.idle_cost * idle
    return float(cost)


@entry_point
def recount(state: SearchState) -> None:
    """Work the counters out afresh, after threads have changed copies or weights have moved."""
    stops = state.stops
    for number in range(len(state.counters)):
        counter = state.counters[number]
        counter.value, counter.uses, counter.loads = 0.0, 0, 0.0
        if counter.terms:
            unsettle(state, number)
    settle(state)
    for route in state.routes:
        count_route(state, route, 1)
        for at in range(0, route.count, 2):
            count_haul(state, route.day, route.stop[at], route.stop[at + 1], route.amount[at])
    for day in range(len(state.sites)):
        count_terms(state, state.sites[day, 0].past, day, 0.0, 1, 1, 1.0)
        for number in range(state.parameters.sources):
            forest = stops[number]
            if number == 0 or stops[number - 1].site != forest.site:
                for loader in range(forest.first_loader, forest.first_loader + forest.loaders):
                    count_shift(state, state.bookings[day, loader], day, forest.true_service, 1)
    state.scratch.penalty = 0.0
    for counter in state.counters:
        counter.excess = excess(counter)
        counter.relief = 0.0 if counter.is_wall else counter.weight * counter.excess
        if counter.price:
            cheapest = counter.least if counter.price > 0 else counter.most
            counter.relief = counter.price * (
                counter.value - (cheapest if abs(cheapest) < INFEASIBLE else 0.0)
            )
        state.scratch.penalty += counter.relief
    state.scratch.penalty = max(0.0, state.scratch.penalty)


@entry_point
def move_rests(state: SearchState, passes: int) -> None:
    """With the routes as they are, try other values for variables that they do not decide."""
    for _ in range(passes):
        for number in range(len(state.counters)):
            if state.counters[number].terms and abs(state.counters[number].rest) < INFEASIBLE:
                move_rest(state, number)


@entry_point
def iterate(
    state: SearchState, temperature: float, iterations: int, first: int, last: int, halt: Flags
) -> float:
    """Make moves [first:last] of so many iterations, or until another thread has made its own.

    Move 0 is the ruin and recreate, and those before it are dispatches. Returns the change in cost.
    """
    parameters, scratch, done, total = state.parameters, state.scratch, 0, 0.0
    while done < iterations and not halt[0]:
        for number in range(first, last):
            threshold = -temperature * math.log(uniform(scratch))
            scratch.narrow = number > 0 or (number == 0 and uniform(scratch) > parameters.wide_rate)
            if number < 0:
                move, change = DISPATCH, redispatch(state, threshold * parameters.dispatch_heat)
            elif number == 0:
                move, change = RUIN_RECREATE, ruin_and_recreate(state, threshold)
            elif number % parameters.single_route_every:
                move, change = EXCHANGE, exchange(state, threshold)
            else:
                move, chance = CHANGE_FOREST, uniform(scratch) - parameters.change_forest_rate
                move += (chance > 0) + (chance > parameters.swap_stops_rate)
                move += chance > parameters.swap_stops_rate + parameters.rotate_rate
                change = vary_route(state, move, threshold)
            scratch.statistics[move, 0] += 1
            if change < INFEASIBLE:
                total += change
                scratch.statistics[move, 1] += 1
                scratch.statistics[move, 2] += change < -1e-6
                scratch.statistics[move, 3] -= min(change, 0.0)
        done += 1
    halt[0], scratch.narrow = True, False
    return total
