"""The priority rule by which a dispatch chooses a truck's next load.

It ranks loads by the minutes that they would waste, less what each is worth to the rest of the
day. No one rule suits every week, so each dispatch draws its own weights.
"""

from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.kernel.costs import (
    loading_cost,
    need_and_space,
    spare_on,
)
from ltsp_runner.search.kernel.counters import cost_of_load
from ltsp_runner.search.kernel.hours import hours_left
from ltsp_runner.search.kernel.state import (
    FAR,
    Record,
    SearchState,
    below,
    first_ending_after,
    rank_place,
    stop_at,
    uniform,
)


def forget_loads(state: SearchState, day: int) -> None:
    """Begin a dispatch with no loads expected."""
    for stop in state.stops:
        stop.to_haul = 0
    for site in state.sites[day]:
        site.to_serve = 0
    for quotas in state.quotas:
        for number in range(len(quotas)):
            quotas[number] = 0


def expect(state: SearchState, day: int, source: int, order: int, loads: int) -> None:
    """Count so many more loads as still to be hauled that day."""
    state.quotas[source, order - state.parameters.sources] += loads
    for number in (source, order):
        stop = state.stops[number]
        stop.to_haul += loads
        state.sites[day, stop.site].to_serve += loads * stop.service


def draw_rule(state: SearchState, day: int) -> None:
    """Draw the weights, and note what is to be hauled, once the day's loads have been cut."""
    parameters, scratch = state.parameters, state.scratch
    for source in range(parameters.sources):
        state.stops[source].at_cut = state.stops[source].to_haul
    for order in range(parameters.sources, parameters.sources + parameters.orders):
        mill = state.stops[order]
        mill.at_cut = max(0, min(need_and_space(state, order, day)))
        lacking = max(0, int(mill.at_cut / parameters.full_load) - mill.to_haul)
        state.sites[day, mill.site].to_serve += lacking * mill.service
    scratch.pace = _weight(state, parameters.pace_minutes)
    scratch.source_pace = _weight(state, parameters.source_pace_minutes)
    scratch.urgency = _weight(state, parameters.urgency_minutes)
    scratch.loyalty = _weight(state, parameters.loyalty_minutes)
    scratch.favour = _weight(state, parameters.favour_minutes)
    scratch.noise = _weight(state, parameters.dispatch_noise_minutes) + 0.1  # which breaks ties
    scratch.non_delay = uniform(scratch) < parameters.non_delay_rate
    scratch.thrift = min(1.0, max(0.0, 3 * uniform(scratch) - 1))


def _weight(state: SearchState, most: float) -> float:
    """Draw a weight. It is often 0, so that plain dispatching rules are tried too."""
    if uniform(state.scratch) < state.parameters.plain_rate:
        return 0.0
    return float(most * uniform(state.scratch) ** 2)


def count_hauled(state: SearchState, day: int, source: int, order: int) -> None:
    """Expect this load no more or, if the day did not have it, another of its order's."""
    parameters, mill = state.parameters, state.stops[order]
    quotas = state.quotas[:, order - parameters.sources]
    if quotas[source] <= 0 and _is_short(state, mill):
        state.sites[day, mill.site].to_serve -= mill.service
        return
    first = source if quotas[source] > 0 else below(state.scratch, parameters.sources)
    for number in range(first, first + parameters.sources):
        if quotas[number % parameters.sources] > 0:
            expect(state, day, number % parameters.sources, order, -1)
            return


def _is_short(state: SearchState, order: Record) -> bool:
    return bool(order.needs > order.to_haul * state.parameters.full_load)


def first_turn(state: SearchState, day: int, stop: Record, arrival: int) -> tuple[int, int]:
    """Return when a truck that arrives then could first be served, and by which loader.

    Of loaders that are free as soon, it takes the one that has been idle least.
    """
    arrival = max(arrival, state.sites[day, stop.site].first)
    best, best_loader, best_gap = NEVER, 0, 0
    for loader in range(stop.loaders):
        line, time = state.bookings[day, stop.first_loader + loader], arrival
        at = first_ending_after(line, line[0].start, time)
        while at <= line[0].start and line[at].start < time + stop.service:
            time, at = line[at].end, at + 1
        gap = time - line[at - 1].end if at > 1 else NEVER
        if time < best or (time == best and gap < best_gap):
            best, best_loader, best_gap = time, loader, gap
    return best, best_loader


def _pressure(state: SearchState, day: int, stop: Record, time: int, ends: int) -> float:
    """Return about 1 if a site's expected loads would fill its remaining hours, and less if not."""
    site = state.sites[day, stop.site]
    minutes = max(min(site.last, ends) - time, stop.service)
    return float(min(1.2, site.to_serve / (stop.loaders * minutes)) ** 2)


def shortlist(state: SearchState, route: Record) -> int:
    """List the loads that rank best as the route's next, and return how many there are."""
    parameters, scratch, stops, day = state.parameters, state.scratch, state.stops, route.day
    legs, vehicle, count = state.legs[route.table], stops[route.vehicle], 0
    place, (_, ends, longest) = stop_at(route, route.count - 1), hours_left(state, route)
    back_by = min(ends, route.leaves + longest) if route.count else ends
    for order in range(parameters.sources, parameters.sources + parameters.orders):
        stops[order].needs = min(need_and_space(state, order, day))
    for source in range(parameters.sources):
        forest, approach = stops[source], legs[place, source].minutes
        if approach >= FAR or not legs[route.vehicle, source].allowed:
            continue
        if not forest.loaders or spare_on(state, source, day) <= 0:
            continue
        loads_at, price = route.free_at + approach, 0.0
        if not vehicle.self_loading:
            loads_at = first_turn(state, day, forest, loads_at)[0]
            price = max(0.0, loading_cost(state, source, day))
        if loads_at > state.sites[day, forest.site].last:
            continue
        worth = scratch.urgency * _pressure(state, day, forest, loads_at, ends)
        worth += scratch.source_pace * forest.to_haul / max(1, forest.at_cut)
        for order in range(parameters.sources, parameters.sources + parameters.orders):
            mill, haul = stops[order], legs[source, order].minutes
            if mill.product != forest.product or mill.needs <= 0 or haul >= FAR:
                continue
            unloads_at = first_turn(state, day, mill, loads_at + forest.service + haul)[0]
            back_at = unloads_at + mill.service + legs[order, route.vehicle].minutes
            if back_at > back_by or unloads_at > state.sites[day, mill.site].last:
                continue
            terms = cost_of_load(state, route, source, order) if parameters.counting else 0.0
            rank = unloads_at - route.free_at - haul * (1 - scratch.thrift) - worth
            rank += (price + terms) / parameters.minute_cost + scratch.noise * uniform(scratch)
            rank -= scratch.urgency * _pressure(state, day, mill, unloads_at, ends)
            rank -= scratch.pace * mill.needs / max(1, mill.at_cut)
            if _is_short(state, mill):
                rank -= scratch.favour
            elif state.quotas[source, order - parameters.sources] <= 0:
                rank += scratch.loyalty
            if count < parameters.places or rank < scratch.place_rank[count - 1]:
                code = source * len(stops) + order
                count = rank_place(scratch, count, parameters.places, rank, 0.0, code)
    return count
