"""Inserting a load: places are shortlisted by the driving that they add, and those are timed."""

from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.kernel.amounts import balance, new_amount
from ltsp_runner.search.kernel.costs import (
    book,
    idle_cost,
    loading_cost,
    need_and_space,
    order_cost,
    share_change,
    tally,
)
from ltsp_runner.search.kernel.counters import cost_of_amount, cost_of_drives, cost_of_load
from ltsp_runner.search.kernel.evaluator import evaluate, measure, spare_minutes
from ltsp_runner.search.kernel.hours import drives_too_long_in_week, hours_left
from ltsp_runner.search.kernel.sampling import list_routes, list_sources
from ltsp_runner.search.kernel.state import (
    INFEASIBLE,
    MOST_STOPS,
    Record,
    SearchState,
    below,
    copy_route,
    copy_stop,
    fits_lock,
    rank_place,
    remember,
    stop_at,
    uniform,
)


def _gain(state: SearchState, order: int, day: int, amount: int) -> float:
    """Return the change in an order's penalty, if it gets so much more that day."""
    today, before = state.orders[order - state.parameters.sources, day], order_cost(state, order)
    today.loads += amount
    after = order_cost(state, order)
    today.loads -= amount
    return after - before


def _shortlist(state: SearchState, order: int, most: int, unused: bool, noise: float) -> int:
    """List the places for a load that add least driving, in used routes or in unused ones."""
    parameters, scratch, routes, stops = state.parameters, state.scratch, state.routes, state.stops
    count, unloading = 0, stops[order].service
    for day in scratch.days[: scratch.day_count]:
        need, space = need_and_space(state, order, day)
        brings = max(0, min(need, space, int(parameters.full_load))) if parameters.weighed else 1
        gain = full_gain = _gain(state, order, day, brings)
        scratch.candidate_count = -1
        sources = list_sources(state, order, day, 3 * noise) if gain <= 0 else 0
        for source in scratch.sources[:sources]:
            forest, by_loader = stops[source], loading_cost(state, source, day)
            if full_gain == 0 and by_loader >= 0 and not parameters.rewards:
                continue
            if scratch.candidate_count < 0:
                list_routes(state, day, unused)
            table, terms, payload, least_load, on_amount = -1, 0.0, -1, -1, 0.0
            for number in scratch.candidates[: scratch.candidate_count]:
                route = routes[number]
                if route.count == MOST_STOPS or (
                    scratch.lock and not fits_lock(state, scratch.lock, route, source)
                ):
                    continue
                vehicle, legs = stops[route.vehicle], state.legs[route.table]
                is_sized = vehicle.payload == payload and vehicle.least_load == least_load
                if parameters.weighed and not is_sized:
                    payload, least_load = vehicle.payload, vehicle.least_load
                    more = new_amount(state, route, source, order, need, space)[1]
                    on_amount = cost_of_amount(state, day, source, order, more)
                    if more != brings:
                        brings, gain = more, _gain(state, order, day, more)
                price = full_gain if scratch.any_size and gain < 0 else gain
                price += 0.0 if vehicle.self_loading else by_loader
                if parameters.shares and gain < 0:
                    price += share_change(state, route, 1)
                is_needed, price = price < 0, price + on_amount
                if not (is_needed or (parameters.rewards and brings)):
                    continue
                if not legs[route.vehicle, source].allowed:
                    continue
                haul = legs[source, order]
                if parameters.counting and route.table != table:
                    table, terms = route.table, cost_of_load(state, route, source, order)
                if price + haul.cost + terms > scratch.penalty * is_needed:
                    continue
                minutes = forest.service + haul.minutes + unloading
                least = price + terms + haul.cost + parameters.change_cost * route.kept
                for at in range(0, route.count + 1, 2):
                    before, after = stop_at(route, at - 1), stop_at(route, at)
                    to, fro, old = legs[before, source], legs[order, after], legs[before, after]
                    rank = least + to.cost + fro.cost - old.cost
                    added = minutes + to.minutes + fro.minutes - old.minutes
                    worst = scratch.place_rank[most - 1] if count == most else INFEASIBLE
                    if route.length + added > vehicle.longest or rank - scratch.penalty >= worst:
                        continue
                    rank += noise * uniform(scratch)
                    if parameters.counting and to.windows | fro.windows | old.windows:
                        rank += cost_of_drives(state, day, to.windows, fro.windows, old.windows)
                    if rank < worst and _has_time(state, route, added, forest.service + unloading):
                        code = (number * parameters.sources + source) * MOST_STOPS + at
                        count = rank_place(scratch, count, most, rank, price, code)
    return count


def _has_time(state: SearchState, route: Record, added: int, serving: int) -> bool:
    """Return whether the driver's other days leave room for so many more minutes in a route.

    Or the best placed trucks, which use up their hours first, would fill every shortlist. A narrow
    move takes it that the route will wait as long as it does now.
    """
    vehicle = state.stops[route.vehicle]
    if not vehicle.links_days:
        return True
    first, last, longest = hours_left(state, route)
    minutes = vehicle.longest - spare_minutes(vehicle, route)
    if state.scratch.narrow and route.count and route.back < NEVER:
        minutes = max(minutes, route.back - route.leaves)
    driven = route.driven + added - serving - 3 * (state.scratch.step - 1)  # less any rounding
    fits = minutes + added <= min(longest, last - first)
    return bool(fits and not drives_too_long_in_week(state, route, driven))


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
                copy_stop(route, place, draft, place + 2)
            draft.stop[at], draft.loader[at] = source, below(scratch, stops[source].loaders)
            draft.stop[at + 1], draft.loader[at + 1] = order, below(scratch, stops[order].loaders)
            need, space = need_and_space(state, order, route.day)
            draft.amount[at] = new_amount(state, route, source, order, need, space)[0]
            draft.amount[at + 1] = scratch.lock
            draft.count += 2
            measure(state, draft)
            price = scratch.place_price[number]
            hope = route.driving + route.waiting + parameters.change_cost
            hope += idle_cost(state, draft)
            if price + draft.driving - hope - route.prices - scratch.penalty > best_change:
                continue
            price += book(state, route, -1)
            cost = evaluate(state, draft, best_change - price)
            book(state, route, 1)
            if cost < INFEASIBLE:
                best_change, best_at = price + cost - 1e-6, at
                copy_route(draft, best)
    if best_at < 0 or not remember(state, state.routes[best.id]):
        return 0.0
    route = state.routes[best.id]
    change = book(state, route, -1)
    copy_route(best, route)
    change += book(state, route, 1) + tally(state, route, best_at, best_at + 2, 1)
    if parameters.weighed and route.amount[best_at] == stops[route.vehicle].least_load:
        change += balance(state, stops[order].product)
    return change
