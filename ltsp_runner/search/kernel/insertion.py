"""Inserting one load: a shortlist of places by their driving, and then the timing of each."""

from ltsp_runner.search.calls import inlined
from ltsp_runner.search.kernel.amounts import balance, fitting_amount
from ltsp_runner.search.kernel.costs import book, idle_cost
from ltsp_runner.search.kernel.counters import cost_of_drives, cost_of_load
from ltsp_runner.search.kernel.evaluator import evaluate, measure
from ltsp_runner.search.kernel.quantities import (
    forest_cost,
    load_limits,
    need_and_space,
    order_cost,
    share_change,
    spare_on,
    tally,
)
from ltsp_runner.search.kernel.state import (
    FAR,
    INFEASIBLE,
    MOST_STOPS,
    Record,
    SearchState,
    below,
    copy_route,
    copy_stop,
    has_free_twin,
    remember,
    uniform,
)


@inlined
def _amount(
    state: SearchState, route: Record, source: int, order: int, need: int, space: int
) -> tuple[int, int]:
    """What a new load in that route would hold, and how much more it would deliver."""
    supply, days = state.supplies[source], state.orders[order - state.parameters.sources]
    today = days[route.day]
    least, most = load_limits(state.stops, route.vehicle, source)
    give, order_give = supply[min(route.day, len(supply) - 1)].give, today.give
    for day in range(len(state.sites) if state.stops[order].undated else 0):
        if day != route.day and state.scratch.owns[day] and today.most - today.loads >= least:
            order_give += days[day].give
    return fitting_amount(spare_on(supply, route.day), need, space, give, order_give, least, most)


def _gain(parameters: Record, days: Record, stop: Record, day: int, amount: int) -> float:
    """The change in an order's penalty, if it gets so much more that day."""
    before = order_cost(parameters, days, stop)
    days[day].loads += amount
    after = order_cost(parameters, days, stop)
    days[day].loads -= amount
    return after - before


def _rank_place(
    scratch: Record, count: int, most: int, rank: float, price: float, code: int
) -> int:
    """Keep a place among the `most` that rank best, and return how many there now are."""
    at = min(count, most - 1)
    while at > 0 and scratch.place_rank[at - 1] > rank:
        scratch.place[at] = scratch.place[at - 1]
        scratch.place_rank[at] = scratch.place_rank[at - 1]
        scratch.place_price[at] = scratch.place_price[at - 1]
        at -= 1
    scratch.place_rank[at], scratch.place_price[at], scratch.place[at] = rank, price, code
    return min(count + 1, most)


def _shortlist(state: SearchState, order: int, most: int, unused: bool, noise: float) -> int:
    """List the places for a load that add least driving, in used routes or in unused ones."""
    parameters, scratch, routes, stops = state.parameters, state.scratch, state.routes, state.stops
    days, count = state.orders[order - parameters.sources], 0
    for day in scratch.days[: scratch.day_count]:
        need, space = need_and_space(days, stops[order], day)
        brings = max(0, min(need, space, int(parameters.full_load))) if parameters.weighed else 1
        gain = full_gain = _gain(parameters, days, stops[order], day, brings)
        first_route = day * parameters.routes_a_day
        for source in range(parameters.sources if gain <= 0 else 0):
            forest = stops[source]
            if forest.product != stops[order].product or spare_on(state.supplies[source], day) <= 0:
                continue
            if state.legs[routes[first_route].table, source, order].minutes >= FAR:
                continue
            loads = state.sites[day, forest.site].loads
            by_loader = forest_cost(parameters, forest, loads + 1)
            by_loader -= forest_cost(parameters, forest, loads)
            table, terms = -1, 0.0
            for number in range(first_route, first_route + parameters.routes_a_day):
                route = routes[number]
                if (route.count == 0) != unused or route.count == MOST_STOPS:
                    continue
                if unused and has_free_twin(state, route):
                    continue
                vehicle, legs = stops[route.vehicle], state.legs[route.table]
                if parameters.weighed:
                    more = _amount(state, route, source, order, need, space)[1]
                    if more != brings:
                        brings, gain = more, _gain(parameters, days, stops[order], day, more)
                price = full_gain if scratch.any_size and gain < 0 else gain
                price += 0.0 if vehicle.self_loading else by_loader
                if parameters.shares and gain < 0:
                    price += share_change(parameters, stops, route, 1)
                if price >= 0 or not legs[route.vehicle, source].allowed:
                    continue
                haul = legs[source, order]
                if parameters.counting and route.table != table:
                    table, terms = route.table, cost_of_load(state, route, source, order)
                if price + haul.cost + terms > scratch.penalty:
                    continue
                spare = vehicle.longest - route.length - haul.minutes
                spare -= forest.service + stops[order].service
                least = price + terms + haul.cost + parameters.change_cost * route.kept
                before = route.vehicle
                for at in range(0, route.count + 1, 2):
                    after = route.stop[at] if at < route.count else route.vehicle
                    to, fro, old = legs[before, source], legs[order, after], legs[before, after]
                    rank = least + to.cost + fro.cost - old.cost
                    if to.minutes + fro.minutes - old.minutes <= spare and (
                        count < most or rank - scratch.penalty < scratch.place_rank[most - 1]
                    ):
                        rank += noise * uniform(scratch)
                        if parameters.counting and to.windows | fro.windows | old.windows:
                            rank += cost_of_drives(state, day, to.windows, fro.windows, old.windows)
                        if count < most or rank < scratch.place_rank[most - 1]:
                            code = (number * parameters.sources + source) * MOST_STOPS + at
                            count = _rank_place(scratch, count, most, rank, price, code)
                    if at < route.count:
                        before = route.stop[at + 1]
    return count


def insert(state: SearchState, order: int, budget: float, places: int, noise: float) -> float:
    """Add a load for an order in the cheapest of the places tried, if that is within the budget."""
    parameters, scratch, stops = state.parameters, state.scratch, state.stops
    draft, best, best_change, best_at = state.drafts[0], state.drafts[1], budget, -1
    days = state.orders[order - parameters.sources]
    for unused in (True, False):
        for number in range(_shortlist(state, order, places // (1 + 2 * unused), unused, noise)):
            code, at = divmod(scratch.place[number], MOST_STOPS)
            route, source = state.routes[code // parameters.sources], code % parameters.sources
            copy_route(route, draft)
            for place in range(at, route.count):
                copy_stop(route, place, draft, place + 2)
            draft.stop[at], draft.loader[at] = source, below(scratch, stops[source].loaders)
            draft.stop[at + 1], draft.loader[at + 1] = order, below(scratch, stops[order].loaders)
            draft.amount[at], draft.count = 1, draft.count + 2
            if parameters.weighed:
                need, space = need_and_space(days, stops[order], route.day)
                draft.amount[at] = _amount(state, route, source, order, need, space)[0]
            measure(state, draft)
            price = scratch.place_price[number]
            hope = route.driving + route.waiting + parameters.change_cost
            hope += idle_cost(stops, state.bookings, draft)
            if price + draft.driving - hope - route.prices - scratch.penalty > best_change:
                continue
            price += book(state, route, -1)
            cost = evaluate(state, draft, best_change - price)
            book(state, route, 1)
            if cost < INFEASIBLE:
                best_change, best_at = price + cost - 1e-6, at
                copy_route(draft, best)
    if best_at < 0 or not remember(scratch, state.drafts, state.routes[best.id]):
        return 0.0
    route = state.routes[best.id]
    change = book(state, route, -1)
    copy_route(best, route)
    change += book(state, route, 1) + tally(state, route, best_at, best_at + 2, 1)
    if parameters.weighed and route.amount[best_at] == stops[route.vehicle].least_load:
        change += balance(state, stops[order].product)
    return change
