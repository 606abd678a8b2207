"""A modeller's limits and prices: counters to which arcs add terms, with a penalty beyond bounds.

Counter 0 adds up prices. An arc's terms hang on its list of time windows: those that do not depend
on time as `always` on the first window, and the others on the window that the arc starts in.
"""

from ltsp_runner.problem.instance import NEVER
from ltsp_runner.search.kernel.state import (
    LUNCH_AT,
    SERVICE_AT,
    WAITING_AT,
    Record,
    SearchState,
    loader_at,
    stop_at,
)


def excess(counter: Record) -> float:
    return _excess_at(counter, counter.value, counter.uses)


def _excess_at(counter: Record, value: float, uses: int) -> float:
    """Return 0 within the counter's bounds, and else 1 plus the distance, in its usual terms."""
    beyond = max(value - counter.most, counter.least - value)
    if beyond <= 1e-6 or (counter.if_used and uses == 0):
        return 0.0
    if counter.if_used and not counter.is_wall:  # it could also fall out of use
        return 1.0 + float(min(beyond / counter.unit, uses))
    return float(1.0 + beyond / counter.unit)


def _add(state: SearchState, number: int, amount: float, sign: int) -> float:
    counter = state.counters[number]
    before = excess(counter)
    counter.value += sign * amount
    counter.uses += sign
    change = counter.weight * (excess(counter) - before)
    if not counter.is_wall:
        state.scratch.penalty += change
    return float(change if number else sign * amount)


def count_terms(state: SearchState, at: int, day: int, time: float, times: int, sign: int) -> float:
    """Add the terms from position `at` so many times (sign 1), or take them off."""
    terms, counters, change = state.terms, state.counters, 0.0
    while terms[at].counter >= 0:
        term = terms[at]
        number, amount = term.counter + term.stride * day, term.amount + term.slope * time
        change += _add(state, number, amount * times, sign)
        opened = counters[number].opens if counters[number].uses == (sign > 0) else 0
        while terms[opened].counter >= 0:
            inner = terms[opened].counter + terms[opened].stride * day
            change += _add(state, inner, terms[opened].amount, sign)
            opened += 1
        at += 1
    return change


def list_at(state: SearchState, route: Record, stop: int, column: int) -> int:
    """Return the windows of a service, of lunch or of waiting at a stop."""
    return int(state.legs[route.table, stop, len(state.stops) + column].windows)


def service_list(state: SearchState, route: Record, at: int) -> int:
    return list_at(state, route, route.stop[at], SERVICE_AT + (0 if at % 2 else route.loader[at]))


def count_always(state: SearchState, windows: int, day: int, sign: int) -> float:
    always = state.windows[windows].always
    return count_terms(state, always, day, 0.0, 1, sign) if always else 0.0


def cost_of_load(state: SearchState, route: Record, source: int, order: int) -> float:
    """Return the change in prices and penalties from one more load, whatever its times."""
    loading = list_at(state, route, source, SERVICE_AT) if state.stops[source].loaders == 1 else 0
    unloading, haul = (
        list_at(state, route, order, SERVICE_AT),
        state.legs[route.table, source, order],
    )
    day, change = route.day, 0.0
    for sign in (1, -1):
        added = count_always(state, loading, day, sign) + count_always(state, unloading, day, sign)
        change += (sign > 0) * (added + count_always(state, haul.windows, day, sign))
    return change


def cost_of_drives(state: SearchState, day: int, to: int, fro: int, old: int) -> float:
    """Return the change in prices and penalties from two drives in place of an old one.

    Each drive is given by its list of windows.
    """
    change = 0.0
    for sign in (1, -1):
        added = count_always(state, old, day, -sign) + count_always(state, to, day, sign)
        change += (sign > 0) * (added + count_always(state, fro, day, sign))
    return change


def count_stops(state: SearchState, route: Record, sign: int) -> float:
    """Count the terms that follow from a route's stops, whatever their times."""
    change, place = 0.0, route.vehicle
    for at in range(route.count + 1):
        stop = stop_at(route, at)
        change += count_always(state, state.legs[route.table, place, stop].windows, route.day, sign)
        if at < route.count:
            change += count_always(state, service_list(state, route, at), route.day, sign)
        place = stop
    return change


def _count_span(state: SearchState, at: int, day: int, start: int, end: int, sign: int) -> float:
    """Count a list's timed terms for each minute from `start` until `end`."""
    windows, change = state.windows, 0.0
    while windows[at].first < end:
        first, last = max(start, windows[at].first), min(end - 1, windows[at].last)
        if first <= last and windows[at].terms:
            middle = (first + last) / 2
            change += count_terms(state, windows[at].terms, day, middle, last + 1 - first, sign)
        at += 1
    return change


def _count_stay(
    state: SearchState, route: Record, stop: int, start: int, end: int, sign: int
) -> float:
    """Count the waiting at a mill, and any lunch in that time."""
    waiting, day = list_at(state, route, stop, WAITING_AT), route.day
    if not start <= route.lunch < end:
        return _count_span(state, waiting, day, start, end, sign) if waiting else 0.0
    lunch, over = (
        list_at(state, route, stop, LUNCH_AT),
        route.lunch + state.stops[route.vehicle].lunch,
    )
    change = _count_span(state, lunch, day, route.lunch, route.lunch + 1, sign)
    change += _count_span(state, waiting, day, start, route.lunch, sign)
    return change + _count_span(state, waiting, day, over, end, sign)


def count_route(state: SearchState, route: Record, sign: int) -> float:
    """Count all the terms of a timed route's arcs."""
    if not 0 <= route.back < NEVER:
        return 0.0
    change, place, day = count_stops(state, route, sign), route.vehicle, route.day
    if not state.parameters.timed_terms:
        return change
    ready = state.stops[place].ready_at
    for at in range(route.count + 1):
        stop = stop_at(route, at)
        leg = state.legs[route.table, place, stop]
        if at % 2:
            leaves = ready
            change += _count_stay(state, route, stop, ready + leg.minutes, route.time[at], sign)
        else:
            leaves = route.time[at] - leg.minutes if at < route.count else route.homeward
            change += _count_stay(state, route, place, ready, leaves, sign) if ready >= 0 else 0.0
        if leg.windows:
            change += _count_span(state, leg.windows, day, leaves, leaves + 1, sign)
        if at < route.count:
            time, service = route.time[at], service_list(state, route, at)
            change += _count_span(state, service, day, time, time + 1, sign) if service else 0.0
            ready = time + state.stops[stop].service
        place = stop
    return change


def count_shift(state: SearchState, line: Record, day: int, service: int, sign: int) -> float:
    """Count the terms at the start and at the end of a loader's shift, if it has one."""
    at, count = line[0].route, line[0].start
    if not (at and count):
        return 0.0
    change = count_terms(state, state.windows[at].always, day, line[1].start * 1.0, 1, sign)
    ends = line[count].start * 1.0 + service
    return change + count_terms(state, state.windows[at].terms, day, ends, 1, sign)


def count_shifts(state: SearchState, route: Record, sign: int) -> float:
    """Count the terms of the shift of each loader that a route visits."""
    change = 0.0
    for at in range(0, route.count, 2):
        repeated, service = False, state.stops[route.stop[at]].true_service
        for before in range(0, at, 2):
            repeated |= loader_at(state, route, before) == loader_at(state, route, at)
        if not repeated:
            change += count_shift(
                state,
                state.bookings[route.day, loader_at(state, route, at)],
                route.day,
                service,
                sign,
            )
    return change


def charge(state: SearchState, day: int, at: int, shift: int) -> None:
    """Add to each slot the price and penalty of an arc that starts `shift` minutes before it.

    A route's other arcs may share a counter, so this only guides the timing.
    """
    scratch, windows, terms = state.scratch, state.windows, state.terms
    for slot in range(scratch.slot_count if at else 0):
        time = scratch.slot_first[slot] - shift
        while windows[at].last < time:
            at += 1
        position = windows[at].terms
        while terms[position].counter >= 0:
            term, scratch.uneven = terms[position], True
            number = term.counter + term.stride * day
            if number == 0:
                scratch.slot_cost[slot] += term.amount + term.slope * time
                scratch.slot_slope[slot] += term.slope
            elif term.slope == 0:
                counter = state.counters[number]
                more = _excess_at(counter, counter.value + term.amount, counter.uses + 1)
                scratch.slot_cost[slot] += counter.weight * (more - excess(counter))
            position += 1


def join_slots(scratch: Record) -> None:
    """Merge neighbouring slots whose costs lie on one line, since each slot makes labels."""
    count = min(1, scratch.slot_count)
    for slot in range(1, scratch.slot_count):
        last, first, slope = count - 1, scratch.slot_first[slot], scratch.slot_slope[slot]
        cost = scratch.slot_cost[last] + slope * (first - scratch.slot_first[last])
        in_line = slope == scratch.slot_slope[last] and abs(cost - scratch.slot_cost[slot]) < 1e-6
        if not (in_line and scratch.slot_last[last] + scratch.step == first):
            scratch.slot_first[count], scratch.slot_slope[count] = first, slope
            scratch.slot_cost[count] = scratch.slot_cost[slot]
            count += 1
        scratch.slot_last[count - 1] = scratch.slot_last[slot]
    scratch.slot_count = count
