"""Screening the exchanges between two routes, so that only a promising one is timed.

A cut is a position in each route, where the two would be joined crosswise. An exchange of strings
makes two cuts, and its change in driving and in length is the sum of theirs. So one pass over the
cuts screens all exchanges. Noise in the ranking gives every feasible one a chance.
"""

from ltsp_runner.search.calls import inlined
from ltsp_runner.search.kernel.evaluator import spare_minutes
from ltsp_runner.search.kernel.quantities import spare_on
from ltsp_runner.search.kernel.state import INFEASIBLE, Record, SearchState, below, uniform

_QUEUE = 4  # bookings before and after a route's own, that count as at about its time


@inlined
def stop_at(route: Record, at: int) -> int:
    return int(route.stop[at] if 0 <= at < route.count else route.vehicle)


def joints(legs: Record, route: Record, i: int, j: int, other: Record, k: int, n: int) -> float:
    """The cost of the legs that join other[k:n] into the place of route[i:j]."""
    table, before, after = route.table, stop_at(route, i - 1), stop_at(route, j)
    if k == n:
        return float(legs[table, before, after].cost)
    into, out_of = legs[table, before, other.stop[k]], legs[table, other.stop[n - 1], after]
    return float(into.cost + out_of.cost)


@inlined
def _noise(parameters: Record, scratch: Record) -> float:
    """The most to add to a cost at random, for one ranking. Now and then it is far more."""
    return float(parameters.screening_minutes * parameters.minute_cost / uniform(scratch) ** 0.5)


@inlined
def choose_partner(state: SearchState, route: Record) -> int:
    """A route to exchange with: any, or one that is at one of its loaders at about its time."""
    parameters, scratch, day = state.parameters, state.scratch, route.day
    if uniform(scratch) > parameters.same_day_rate:
        day = scratch.days[below(scratch, scratch.day_count)]
    if uniform(scratch) < parameters.same_site_rate:
        at = below(scratch, route.count)
        line = state.bookings[day, state.stops[route.stop[at]].first_loader + route.loader[at]]
        place, count = 1, line[0].start
        while place < count and line[place].start < route.time[at]:
            place += 1
        first, last = max(1, place - _QUEUE), min(count, place + _QUEUE)
        other = line[first + below(scratch, last + 1 - first)].route if count else -1
        if other >= 0 and other != route.id:
            return int(other)
    return int(day * parameters.routes_a_day + below(scratch, parameters.routes_a_day))


@inlined
def _list_legs(legs: Record, stops: Record, route: Record, listed: Record) -> None:
    tail, length = route.vehicle, 0
    for at in range(route.count + 1):
        own, head = listed[at], stop_at(route, at)
        leg = legs[route.table, tail, head]
        own.tail, own.head, own.cost = tail, head, leg.cost
        own.begins, own.ends = length, length + leg.minutes
        tail, length = head, own.ends + stops[head].service


def choose_strings(
    parameters: Record, scratch: Record, legs: Record, stops: Record, one: Record, two: Record
) -> tuple[int, int, int, int]:
    """Strings one[i:j] and two[k:n], as (i, j, k, n). Both are empty if no two would fit."""
    ours, theirs, cuts = scratch.route_legs[0], scratch.route_legs[1], scratch.cuts
    _list_legs(legs, stops, one, ours)
    _list_legs(legs, stops, two, theirs)
    spread, count, first, least = _noise(parameters, scratch), 0, 0, INFEASIBLE
    for p in range(one.count + 1):
        here = ours[p]
        # Both trucks are loaded or both empty, and no cut joins a base to a base.
        for q in range(p % 2 + 2 * (p == one.count), two.count + 1 - (p == 0), 2):
            there, cut = theirs[q], cuts[count]
            out = legs[one.table, here.tail, there.head]
            back = legs[two.table, there.tail, here.head]
            cost = out.cost + back.cost - here.cost - there.cost
            if cost >= INFEASIBLE / 2:
                continue
            cut.p, cut.q, cut.cost = p, q, cost
            cut.out = here.begins + out.minutes - there.ends
            cut.back = there.begins + back.minutes - here.ends
            rank = cost + spread * uniform(scratch)
            if rank < least:
                first, least = count, rank
            count += 1
    chosen, second, least = cuts[first], first, INFEASIBLE
    spare = spare_minutes(stops[one.vehicle], one), spare_minutes(stops[two.vehicle], two)
    for number in range(count):
        cut = cuts[number]
        start, end = (chosen, cut) if first < number else (cut, chosen)
        if start.p == end.p or start.q >= end.q:
            continue
        if start.out + end.back > spare[0] or start.back + end.out > spare[1]:
            continue
        rank = cut.cost + spread * uniform(scratch)
        if end.p - start.p == one.count and end.q - start.q == two.count:
            rank += spread / 2  # else whole routes, which like trucks swap for free, would prevail
        if rank < least:
            second, least = number, rank
    start, end = cuts[min(first, second)], cuts[max(first, second)]
    return start.p, end.p, start.q, end.q


def choose_one_string(
    parameters: Record, scratch: Record, legs: Record, one: Record, two: Record
) -> tuple[int, int, int, int]:
    """The same for any string of the first route, and an empty one where it fits the second."""
    i, j = below(scratch, one.count + 1), below(scratch, one.count + 1)
    i, j = (0, one.count) if i == j else (min(i, j), max(i, j))
    if two.count == 0 or (j - i) % 2:
        i, j = i - i % 2, j + j % 2
    spread, best, least = _noise(parameters, scratch), i % 2, INFEASIBLE
    for k in range(i % 2, two.count + 1, 2):
        rank = joints(legs, two, k, k, one, i, j) - joints(legs, two, k, k, two, k, k)
        rank += spread * uniform(scratch)
        if rank < least:
            best, least = k, rank
    return i, j, best, best


@inlined
def choose_source(state: SearchState, route: Record, at: int) -> int:
    """Another source near the way, with wood to spare for the load at that position, else -1."""
    parameters, scratch, legs = state.parameters, state.scratch, state.legs[route.table]
    spread, best, least = _noise(parameters, scratch), -1, INFEASIBLE
    before, order = stop_at(route, at - 1), route.stop[at + 1]
    for source in range(parameters.sources):
        cost = legs[source, order].cost + legs[before, source].cost
        if cost < least and source != route.stop[at]:
            cost += spread * uniform(scratch)
            if cost < least and spare_on(state.supplies[source], route.day) >= route.amount[at]:
                best, least = source, cost
    return best
