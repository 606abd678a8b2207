"""The amounts on a weighed week's loads, as a flow from sources to orders.

Each load is an arc whose flow lies between its truck's least load and its payload. A move leaves
some order short, or some source overdrawn. That is repaired along augmenting paths: one load
grows, another from the same source shrinks, another for that one's order grows, and so on, until
a source has wood to spare or an order can do with less.
"""

from ltsp_runner.search.kernel.costs import (
    count_amount,
    load_limits,
    need_and_space,
    spare_on,
)
from ltsp_runner.search.kernel.counters import cost_of_amount
from ltsp_runner.search.kernel.sampling import list_routes
from ltsp_runner.search.kernel.state import Record, SearchState, remember


def new_amount(
    state: SearchState, route: Record, source: int, order: int, need: int, space: int
) -> tuple[int, int]:
    """Return what a new load in that route would hold, and how much more is then delivered.

    That is 0 if no load can be had. For a small remainder it holds the least load, and others from
    its source or for its order shrink.
    """
    supply, days = state.supplies[source], state.orders[order - state.parameters.sources]
    today, spare = days[route.day], spare_on(state, source, route.day)
    least, most = load_limits(state, route.vehicle, source)
    source_give, order_give = supply[min(route.day, len(supply) - 1)].give, today.give
    for day in range(len(days) if state.stops[order].undated else 0):
        if day != route.day and state.scratch.owns[day] and today.most - today.loads >= least:
            order_give += days[day].give
    more = min(most, spare, need, space)
    if state.parameters.rewards:
        more = _within_rules(state, route.day, source, order, max(1, need), min(most, spare, space))
    if more <= 0 or spare + source_give < least or space + order_give < least:
        return least, 0
    return max(least, more), more


def _within_rules(
    state: SearchState, day: int, source: int, order: int, need: int, fits: int
) -> int:
    """Return how much a new load should bring, given a modeller's prices and limits on amounts.

    That is all that `fits` if it pays, and no more than any wall has room for.
    """
    if not state.parameters.amount_terms:
        return min(need, fits)
    at = state.hauls[day, source, order - state.parameters.sources]
    while state.terms[at].counter >= 0:
        row, each = state.counters[state.terms[at].counter], state.terms[at].amount
        if row.is_wall and not row.owner:
            room = ((row.most if each > 0 else row.least) - row.value) / each
            fits = int(min(fits * 1.0, room + 1e-6))
        at += 1
    if need >= fits:
        return fits
    more = cost_of_amount(state, day, source, order, fits)
    return fits if more < cost_of_amount(state, day, source, order, need) else need


def refit(state: SearchState, route: Record, start: int, end: int) -> None:
    """Bring the loads with a stop in [start:end] within what the route's truck may hold."""
    for at in range(start - start % 2, end, 2):
        least, most = load_limits(state, route.vehicle, route.stop[at])
        route.amount[at] = min(max(route.amount[at], least), most)


def balance(state: SearchState, product: int) -> float:
    """Set the amounts of this thread's loads of a product. Returns the change in cost."""
    count, change = _gather(state, product), 0.0
    for load in state.loads[:count]:
        surplus = max(
            -spare_on(state, load.source, load.day), -need_and_space(state, load.order, load.day)[1]
        )
        if surplus > 0 and load.give > 0:
            change += _grow(state, load, -min(surplus, load.give))
    for number in range(count):
        load = state.loads[number]
        while not load.seen and load.room > 0:
            wanted = min(need_and_space(state, load.order, load.day))
            gain = _augment(state, number, wanted) if wanted > 0 else 0.0
            if gain >= 0:
                break
            change += gain
            for other in state.loads[:count]:  # until a path is found, one that was tried fails
                other.seen = False
    return change


def _space_today(state: SearchState, load: Record) -> int:
    today = state.orders[load.order - state.parameters.sources, load.day]
    return int(today.most - today.loads)


def _weight(state: SearchState, load: Record) -> float:
    return float(state.orders[load.order - state.parameters.sources, load.day].weight)


def _grow(state: SearchState, load: Record, amount: int) -> float:
    route = state.routes[load.route]
    if not remember(state, route):
        return 0.0
    route.amount[load.at] += amount
    load.give, load.room = load.give + amount, load.room - amount
    return count_amount(state, route, load.at, amount, amount)


def _gather(state: SearchState, product: int) -> int:
    """List the loads whose amounts may change, chained by source and by order."""
    parameters, scratch, stops, count = state.parameters, state.scratch, state.stops, 0
    for number in range(parameters.sources + parameters.orders):
        stops[number].newest = -1
    for day in scratch.days[: scratch.day_count]:
        list_routes(state, day, False)
        for number in scratch.candidates[: scratch.candidate_count]:
            route = state.routes[number]
            for at in range(0, 0 if route.kept else route.count, 2):
                source, order = stops[route.stop[at]], stops[route.stop[at + 1]]
                if source.product == product and not source.aboard and count < len(state.loads):
                    load, truck = state.loads[count], stops[route.vehicle]
                    load.route, load.at, load.day, load.seen = number, at, day, False
                    load.source, load.order = route.stop[at], route.stop[at + 1]
                    load.give = route.amount[at] - truck.least_load
                    load.room = truck.payload - route.amount[at]
                    load.next_from, load.next_to = source.newest, order.newest
                    source.newest = order.newest = count
                    count += 1
    return count


def _augment(state: SearchState, root: int, wanted: int) -> float:
    """Search breadth first for a path from a load that should grow, and send what it allows.

    The queue holds the loads that would grow. Each has for its parent one that would shrink.
    """
    loads, dated = state.loads, state.supplies.shape[1] > 1
    loads[0].queued, loads[root].parent, loads[root].seen, done, count = root, -1, True, 0, 1
    while done < count:
        growing, done = loads[done].queued, done + 1
        spare = spare_on(state, loads[growing].source, loads[growing].day)
        if spare > 0:
            return _send(state, growing, True, min(wanted, spare))
        shrinking = state.stops[loads[growing].source].newest
        while shrinking >= 0:
            load = loads[shrinking]
            if not load.seen and load.give > 0 and not (dated and load.day > loads[growing].day):
                load.parent, load.seen = growing, True
                comes_later = _weight(state, load) < _weight(state, loads[root])
                surplus = wanted if comes_later else -need_and_space(state, load.order, load.day)[0]
                if surplus > 0:
                    return _send(state, shrinking, False, min(wanted, surplus))
                count = _queue_siblings(state, shrinking, count)
            shrinking = load.next_from
    return 0.0


def _queue_siblings(state: SearchState, shrinking: int, count: int) -> int:
    """Queue the loads that could make up for one that shrinks, and return the queue's length."""
    loads, order = state.loads, state.stops[state.loads[shrinking].order]
    number = order.newest
    while number >= 0:
        load = loads[number]
        in_time = load.day == loads[shrinking].day
        if (
            not load.seen
            and load.room > 0
            and (in_time or (order.undated and _space_today(state, load) > 0))
        ):
            load.parent, load.seen = shrinking, True
            loads[count].queued, count = number, count + 1
        number = load.next_to
    return count


def _send(state: SearchState, last: int, grows: bool, amount: int) -> float:
    """Change the loads on the path that ends at `last`, if that lowers the cost."""
    loads, number, growing, length = state.loads, last, grows, 0
    while number >= 0:
        load = loads[number]
        amount = min(amount, load.room if growing else load.give)
        if growing and load.parent >= 0 and loads[load.parent].day != load.day:
            amount = min(amount, _space_today(state, load))
        number, growing, length = load.parent, not growing, length + 1
    if 2 + state.scratch.changed_count + length > len(state.drafts):
        return 0.0
    for sign in (1, -1):  # the second pass takes it back
        number, growing, change = last, grows, 0.0
        while number >= 0:
            change += _grow(state, loads[number], sign * (amount if growing else -amount))
            number, growing = loads[number].parent, not growing
        if sign > 0 and change < -1e-3:
            return change
    return 0.0
