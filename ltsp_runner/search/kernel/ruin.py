"""Ruin and recreate: remove some related loads, and insert each where it costs least."""

from ltsp_runner.search.kernel.costs import book, enter, forest_cost, idle_cost, order_cost, tally
from ltsp_runner.search.kernel.counters import cost_of_drives, cost_of_load
from ltsp_runner.search.kernel.evaluator import evaluate, measure
from ltsp_runner.search.kernel.jit import compiled, merged
from ltsp_runner.search.kernel.state import (
    FAR,
    INFEASIBLE,
    MOST_CHANGED,
    MOST_PLACES,
    MOST_STOPS,
    Record,
    SearchState,
    any_route,
    below,
    copy_route,
    uniform,
)


@compiled
def _remember(scratch: Record, drafts: Record, route: Record) -> bool:
    """Keep a copy of a route that is about to change, if there is room for one."""
    for number in range(scratch.changed_count):
        if drafts[2 + number].id == route.id:
            return True
    if scratch.changed_count == MOST_CHANGED:
        return False
    copy_route(route, drafts[2 + scratch.changed_count])
    scratch.changed_count += 1
    return True


@merged
def _remove(state: SearchState, route: Record, start: int, end: int) -> float:
    """Remove the loads at [start:end], or all the route's if the rest is then infeasible."""
    scratch = state.scratch
    if scratch.pending_count + route.count // 2 > len(scratch.pending):
        return 0.0
    if not _remember(scratch, state.drafts, route):
        return 0.0
    change = book(state, route, -1)
    while True:
        change += tally(state, route, start, end, -1)
        for at in range(start + 1, end, 2):
            scratch.pending[scratch.pending_count] = route.stop[at]
            scratch.pending_count += 1
        for at in range(end, route.count):
            moved = at - end + start
            route.stop[moved], route.loader[moved] = route.stop[at], route.loader[at]
        route.count -= end - start
        measure(state, route)
        if evaluate(state, route, INFEASIBLE / 2) < INFEASIBLE:
            return change + book(state, route, 1)
        start, end = 0, route.count


@merged
def _ruin(state: SearchState, seed: Record) -> float:
    """Remove strings of loads: at one loader around one time, or from routes that pass near."""
    parameters, scratch, routes, stops = state.parameters, state.scratch, state.routes, state.stops
    at = below(scratch, seed.count)
    stop, time, legs = seed.stop[at], seed.time[at], state.legs[seed.table]
    line = state.bookings[seed.day, stops[stop].first_loader + seed.loader[at]]
    relation, extent, route, change = uniform(scratch), uniform(scratch), seed, 0.0
    wanted = below(scratch, parameters.max_removed + 1 - parameters.min_removed)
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
        if scratch.pending_count >= parameters.min_removed + wanted:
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
                other = route.stop[place]
                minutes = min(legs[stop, other].minutes, legs[other, stop].minutes)
                same_site = stops[other].site == stops[stop].site
                if same_site or minutes < parameters.near_minutes * uniform(scratch):
                    at = place
    return change


@compiled
def _rank_place(
    scratch: Record, count: int, most: int, rank: float, price: float, code: int
) -> int:
    """Keep a place among the `most` that rank best, and return how many there now are."""
    at = min(count, most - 1)
    while at > 0 and scratch.place_rank[at - 1] > rank:
        scratch.place_rank[at], scratch.place[at] = (
            scratch.place_rank[at - 1],
            scratch.place[at - 1],
        )
        scratch.place_price[at] = scratch.place_price[at - 1]
        at -= 1
    scratch.place_rank[at], scratch.place_price[at], scratch.place[at] = rank, price, code
    return min(count + 1, most)


@compiled
def _shortlist(state: SearchState, order: int, most: int, unused: bool, noise: float) -> int:
    """List the places for a load that add least driving, in used routes or in unused ones."""
    parameters, scratch, routes, stops = state.parameters, state.scratch, state.routes, state.stops
    days, count = state.orders[order - parameters.sources], 0
    now = order_cost(parameters, days, stops[order])
    for day in scratch.days[: scratch.day_count]:
        days[day].loads += 1
        gain = order_cost(parameters, days, stops[order]) - now
        days[day].loads -= 1
        first_route = day * parameters.routes_a_day
        for source in range(parameters.sources if gain <= 0 else 0):
            forest = stops[source]
            if forest.spare <= 0:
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
                if unused and route.twin >= 0 and routes[route.twin].count == 0:
                    continue
                vehicle, legs = stops[route.vehicle], state.legs[route.table]
                price = gain + (0.0 if vehicle.self_loading else by_loader)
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


@compiled
def insert(state: SearchState, order: int, budget: float, places: int, noise: float) -> float:
    """Add a load for an order in the cheapest of the places tried, if that is within the budget."""
    parameters, scratch, stops = state.parameters, state.scratch, state.stops
    draft, best, best_change, best_at = state.drafts[0], state.drafts[1], budget, -1
    for unused in (True, False):
        for number in range(_shortlist(state, order, places // (1 + 2 * unused), unused, noise)):
            code, at = divmod(scratch.place[number], MOST_STOPS)
            route, source = state.routes[code // parameters.sources], code % parameters.sources
            copy_route(route, draft)
            for place in range(at, route.count):
                draft.stop[place + 2] = route.stop[place]
                draft.loader[place + 2] = route.loader[place]
            draft.stop[at], draft.loader[at] = source, below(scratch, stops[source].loaders)
            draft.stop[at + 1], draft.loader[at + 1] = order, below(scratch, stops[order].loaders)
            draft.count += 2
            measure(state, draft)
            price = scratch.place_price[number]
            hope = (
                route.driving
                + route.waiting
                + idle_cost(stops, state.bookings, draft)
                + parameters.change_cost
            )
            if price + draft.driving - hope - route.prices - scratch.penalty > best_change:
                continue
            price += book(state, route, -1)
            cost = evaluate(state, draft, best_change - price)
            book(state, route, 1)
            if cost < INFEASIBLE:
                best_change, best_at = price + cost - 1e-6, at
                copy_route(draft, best)
    if best_at < 0 or not _remember(scratch, state.drafts, state.routes[best.id]):
        return 0.0
    route = state.routes[best.id]
    change = book(state, route, -1)
    copy_route(best, route)
    return change + book(state, route, 1) + tally(state, route, best_at, best_at + 2, 1)


@compiled
def undo(state: SearchState) -> None:
    """Put back the routes that were changed since `changed_count` was last 0."""
    changed = state.drafts[2 : 2 + state.scratch.changed_count]
    for saved in changed:
        enter(state, state.routes[saved.id], -1)
    for saved in changed:
        copy_route(saved, state.routes[saved.id])
        enter(state, saved, 1)


@merged
def ruin_and_recreate(state: SearchState, threshold: float) -> float:
    """Also tries some unmet orders. Returns the change in cost, or INFEASIBLE if it is undone."""
    parameters, scratch = state.parameters, state.scratch
    scratch.changed_count = scratch.pending_count = 0
    seed, change = state.routes[any_route(parameters, scratch)], 0.0
    for _ in range(parameters.ruin_tries // 2):
        if seed.count == 0 or seed.kept:
            other = state.routes[any_route(parameters, scratch)]
            seed = other if other.count else seed
    if seed.count:
        threshold -= seed.kept * parameters.least_gain * parameters.shortfall_cost
        change = _ruin(state, seed)
    most = min(scratch.pending_count + parameters.unmet_tries, len(scratch.pending))
    first = below(scratch, parameters.orders)
    for number in range(parameters.orders):
        row = (first + number) % parameters.orders
        order = parameters.sources + row
        if scratch.pending_count == most:
            break
        if order_cost(parameters, state.orders[row], state.stops[order]) > 0:
            scratch.pending[scratch.pending_count] = order
            scratch.pending_count += 1
    places = MOST_PLACES if uniform(scratch) < parameters.wide_rate else parameters.places
    noise = parameters.noise_minutes * parameters.loader_cost
    most_gain = parameters.shortfall_cost  # from one load
    if parameters.change_cost:
        most_gain *= 1 + parameters.promise_penalty + parameters.stranded_penalty
    for left in range(scratch.pending_count, 0, -1):
        pick = below(scratch, left)
        order = scratch.pending[pick]
        scratch.pending[pick] = scratch.pending[left - 1]
        budget = threshold - change + (left - 1) * most_gain
        relief = scratch.penalty + 2 * parameters.min_loads_penalty * parameters.shortfall_cost
        budget += scratch.penalty * (left > 1)
        if budget < -most_gain - relief:
            break
        change += insert(state, order, min(0.0, budget), places, noise)
    if change <= threshold:
        return change
    undo(state)
    return INFEASIBLE
