"""The cheapest times for one route, around the turns that other routes hold.

This is a labelling over piecewise linear costs, so its work does not grow with finer steps. A
label says: the truck can be ready after some stop, or after lunch, at any time from `early` to
`late`, for `cost` plus `slope` for each minute past `early`.
"""

from ltsp_runner.search.kernel.jit import compiled
from ltsp_runner.search.kernel.layout import (
    MOST_LABELS,
    NEVER,
    NO_ROAD,
    Board,
    Record,
    uniform,
)

_LUNCH = -1  # in a label, in place of a stop's position
_TINY = 1e-7


@compiled
def _add(
    rules: Record,
    labels: Record,
    rivals: int,
    parent: int,
    stop: int,
    early: int,
    late: int,
    cost: float,
    slope: float,
    waited: int,
    rate: float,
    budget: float,
) -> None:
    """Keep a label, unless it is over budget or one from `rivals` on is as good at every time."""
    if slope >= rate:  # waiting at the mill is no dearer than being late here
        late, slope = early, 0.0
    end_cost = cost + slope * (late - early)
    if min(cost, end_cost) > budget or rules.label_count == MOST_LABELS:
        return
    fed = labels[parent].fed or stop == _LUNCH
    for number in range(rivals, rules.label_count):
        other = labels[number]
        if other.fed == fed and other.early <= early:
            at_early = other.cost + other.slope * (min(early, other.late) - other.early)
            at_late = other.cost + other.slope * (min(late, other.late) - other.early)
            if (
                at_early + rate * max(0, early - other.late) <= cost + _TINY
                and at_late + rate * max(0, late - other.late) <= end_cost + _TINY
            ):
                return
    label = labels[rules.label_count]
    label.early, label.late, label.cost, label.slope = early, late, cost, slope
    label.parent, label.stop, label.waited, label.fed = parent, stop, waited, fed
    rules.label_count += 1


@compiled
def _shift(line: Record) -> tuple[int, int, int]:
    """The times of the first and last turn at a post, and how many turns there are."""
    count = line[0].time
    return line[1].time, line[count].time, count


@compiled
def _prepare(board: Board, route: Record, ends: int) -> float:
    """Note each stop's latest start and repeated loaders. Return the cost that no timing avoids."""
    rules, stops, legs = board.rules, board.stops, board.legs
    latest, place = ends, route.fleet
    for at in range(route.count - 1, -1, -1):
        stop = stops[route.stop[at]]
        hours = board.sites[route.day, stop.site]
        latest -= legs[route.stop[at], place].minutes + stop.service
        latest = min(latest // rules.step * rules.step, hours.last)
        if latest < hours.first:
            return NO_ROAD
        rules.latest[at], place = latest, route.stop[at]
    if stops[route.fleet].self_loading:
        return float(route.driving)
    idle = 0
    for at in range(0, route.count, 2):
        post = stops[route.stop[at]].post + route.lane[at]
        rules.earlier[at], rules.later[at] = at, False
        for before in range(at - 2, -1, -2):
            if stops[route.stop[before]].post + route.lane[before] == post:
                rules.earlier[at], rules.later[before] = before, True
    for at in range(0, route.count, 2):
        stop = stops[route.stop[at]]
        first, last, count = _shift(board.turns[route.day, stop.post + route.lane[at]])
        repeated = rules.earlier[at] != at
        if count or repeated:
            idle -= stop.true_service
        if count and not (repeated or rules.later[at]) and last - first < count * stop.service:
            idle += stop.service  # there is no gap to fill, so the shift has to grow
    return float(route.driving + idle * rules.loader_cost)


@compiled
def time_route(board: Board, route: Record, budget: float) -> float:
    """Time a measured route, and return what it adds to the cost: NO_ROAD if over the budget.

    The route must hold no turns meanwhile.
    """
    rules, stops, legs, labels = board.rules, board.stops, board.legs, board.labels
    if route.count == 0:
        route.waiting, route.lunch = 0.0, -1
        return 0.0 if budget >= 0 else NO_ROAD
    fleet = stops[route.fleet]
    starts, ends = fleet.starts, fleet.ends
    if route.partner >= 0 and board.routes[route.partner].count:
        if route.second:
            starts = board.routes[route.partner].back
        else:
            ends = board.routes[route.partner].leaves
    spare = fleet.longest - route.length
    if spare < 0 or route.driving >= NO_ROAD:
        return NO_ROAD
    sure = _prepare(board, route, ends)
    if sure >= NO_ROAD or sure > budget:
        return NO_ROAD
    budget -= sure

    out = legs[route.fleet, route.stop[0]].minutes
    for part in range(2):
        leaves = max(starts, rules.unfed_leaves_from) if part else starts
        label = labels[part]
        label.early, label.late = -(-(leaves + out) // rules.step) * rules.step - out, ends
        label.cost, label.slope, label.waited, label.fed = 0.0, 0.0, 0, part == 1
    rules.label_count = 2
    low, place, rate = 0, route.fleet, rules.waiting_cost
    hungry_until = max(rules.lunch_last, rules.unfed_home_by)

    for at in range(route.count):
        stop = stops[route.stop[at]]
        drive = 0 if at % 2 else legs[place, route.stop[at]].minutes
        onward = stop.service + (0 if at % 2 else legs[route.stop[at], route.stop[at + 1]].minutes)
        line = board.turns[route.day, stop.post + route.lane[at]]
        turn_count = line[0].time
        # Where no other truck visits a loader, it idles for as long as this one is away, which
        # makes every minute between two visits dearer. Otherwise it idles if its shift grows.
        first, last, ahead, behind, fixed, next_rate = -NEVER, NEVER, 0.0, 0.0, 0.0, rate
        if at % 2 == 0 and fleet.self_loading:
            turn_count = 0
        elif at % 2 == 0:
            opening, closing = rules.earlier[at] == at, not rules.later[at]
            first, last, count = _shift(line)
            if count == 0:
                first, last = -NEVER, NEVER
                next_rate += rules.loader_cost * (int(opening) - int(closing))
            else:
                ahead, behind = rules.loader_cost * opening, rules.loader_cost * closing
                if opening and closing and last - first < count * stop.service:
                    fixed = -rules.loader_cost * stop.service  # `sure` holds this much already
        fixed += (rate - rules.waiting_cost) * drive + (next_rate - rules.waiting_cost) * onward
        high = rules.label_count
        for parent in range(low, high):
            label = labels[parent]
            early, late = label.early + drive, label.late + drive
            latest = rules.latest[at]
            if not label.fed:
                latest = min(latest, hungry_until - onward)
                latest = latest // rules.step * rules.step
            opens = max(early, board.sites[route.day, stop.site].first)
            for turn in range(1, turn_count + 2):
                if opens > latest:
                    break
                closes = latest
                if turn <= turn_count:
                    closes = min(closes, line[turn].time - stop.service)
                if opens <= closes:
                    slope, level = 0.0, fixed
                    if opens < first:
                        slope, level = -ahead, fixed + ahead * (first - opens)
                    elif opens > last:
                        slope, level = behind, fixed + behind * (opens - last)
                    if opens <= late:
                        cost = label.cost + label.slope * (opens - early) + level
                        until = min(late, closes) + onward
                        _add(rules, labels, high, parent, at, opens + onward, until, cost,
                             label.slope + slope, label.waited, next_rate, budget)  # fmt: skip
                    start = closes if slope + rate < 0 else opens
                    if start > late and at and label.waited + start - late <= spare:
                        cost = label.cost + label.slope * (late - early) + rate * (start - late)
                        cost += level + slope * (start - opens)
                        _add(rules, labels, high, parent, at, start + onward, start + onward, cost,
                             0.0, label.waited + start - late, next_rate, budget)  # fmt: skip
                    if closes >= late and (opens > first or ahead == 0):
                        break  # later turns cost no less, and waiting can be done afterwards
                if turn <= turn_count:
                    opens = max(opens, line[turn].time + stop.service)
        low, place, rate = high, route.stop[at], next_rate
        if rules.label_count == low:
            return NO_ROAD
        for parent in range(low, rules.label_count):  # the truck is at a mill: lunch may be now
            label = labels[parent]
            start = max(label.early, rules.lunch_first)
            waited = label.waited + max(0, start - label.late) + rules.lunch
            if not label.fed and start <= rules.lunch_last and waited <= spare:
                cost = label.cost + label.slope * (min(start, label.late) - label.early)
                cost += rate * (waited - label.waited) - rules.waiting_cost * rules.true_lunch
                until = max(start, min(label.late, rules.lunch_last)) + rules.lunch
                _add(rules, labels, low, parent, _LUNCH, start + rules.lunch, until, cost,
                     label.slope, waited, rate, budget)  # fmt: skip
    cost = _finish(board, route, low, ends, budget)
    return NO_ROAD if cost >= NO_ROAD else sure + cost


@compiled
def _finish(board: Board, route: Record, low: int, ends: int, budget: float) -> float:
    """Go home from the cheapest of the last labels, and write its times into the route."""
    rules, stops, legs, labels = board.rules, board.stops, board.legs, board.labels
    home = legs[route.stop[route.count - 1], route.fleet].minutes
    best, best_cost, best_rank, ready = -1, NO_ROAD, NO_ROAD, 0
    for number in range(low, rules.label_count):
        label = labels[number]
        latest = (ends if label.fed else min(ends, rules.unfed_home_by)) - home
        latest = min(label.late, latest // rules.step * rules.step)
        if latest >= label.early:
            chance = uniform(rules)  # ties fall at random, so that the search moves on plateaus
            late = label.slope < -_TINY or (label.slope < _TINY and chance < 0.5)
            time = latest if late else label.early
            cost = label.cost + label.slope * (time - label.early)
            rank = cost + uniform(rules) * _TINY
            if cost <= budget and rank < best_rank:
                best, best_cost, best_rank, ready = number, cost, rank, time
    if best < 0:
        return NO_ROAD
    route.homeward, route.back, route.lunch = ready, ready + home, -1
    while best > 1:
        label = labels[best]
        at = label.stop
        if at == _LUNCH:
            ready -= rules.lunch
            route.lunch = ready
        else:
            stop = route.stop[at]
            ready -= stops[stop].service + (0 if at % 2 else legs[stop, route.stop[at + 1]].minutes)
            route.time[at] = ready
            if at % 2 == 0:
                ready -= legs[route.stop[at - 1] if at else route.fleet, stop].minutes
        best = label.parent
        ready = min(ready, labels[best].late)
    route.leaves = ready
    lunch = rules.true_lunch if route.lunch >= 0 else 0
    route.waiting = rules.waiting_cost * (route.back - ready - route.length - lunch)
    return best_cost if route.back - ready <= stops[route.fleet].longest else NO_ROAD
