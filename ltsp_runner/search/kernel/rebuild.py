"""The large move: take out some related loads, and put each back where it costs least."""

from ltsp_runner.search.kernel.jit import compiled
from ltsp_runner.search.kernel.layout import (
    MOST_CHANGED,
    MOST_OFFERS,
    MOST_STOPS,
    NO_ROAD,
    Board,
    Record,
    any_route,
    below,
    uniform,
)
from ltsp_runner.search.kernel.ledger import (
    copy_route,
    enter,
    forest_cost,
    idle_cost,
    measure,
    need_cost,
    occupy,
    tally,
)
from ltsp_runner.search.kernel.timing import time_route


@compiled
def _remember(rules: Record, drafts: Record, route: Record) -> bool:
    """Keep a copy of a route that is about to change, if there is room for one."""
    for number in range(rules.changed_count):
        if drafts[2 + number].id == route.id:
            return True
    if rules.changed_count == MOST_CHANGED:
        return False
    copy_route(route, drafts[2 + rules.changed_count])
    rules.changed_count += 1
    return True


@compiled
def _take_out(board: Board, route: Record, start: int, end: int) -> float:
    """Take out the loads at [start:end], or all the route's if the rest cannot then be timed."""
    rules = board.rules
    if rules.pending_count + route.count // 2 > len(rules.pending):
        return 0.0
    if not _remember(rules, board.drafts, route):
        return 0.0
    change = occupy(board, route, -1)
    while True:
        change += tally(board, route, start, end, -1)
        for at in range(start + 1, end, 2):
            rules.pending[rules.pending_count] = route.stop[at]
            rules.pending_count += 1
        for at in range(end, route.count):
            moved = at - end + start
            route.stop[moved], route.lane[moved] = route.stop[at], route.lane[at]
        route.count -= end - start
        measure(board.legs, board.stops, route)
        if time_route(board, route, NO_ROAD / 2) < NO_ROAD:
            return change + occupy(board, route, 1)
        start, end = 0, route.count


@compiled
def _ruin(board: Board) -> float:
    """Take out runs of loads: at one post around one time, or from routes that pass near."""
    rules, routes, stops = board.rules, board.routes, board.stops
    seed = routes[any_route(rules)]
    for _ in range(20):
        if seed.count == 0:
            seed = routes[any_route(rules)]
    if seed.count == 0:
        return 0.0
    at = below(rules, seed.count)
    stop, time = seed.stop[at], seed.time[at]
    line = board.turns[seed.day, stops[stop].post + seed.lane[at]]
    kind, style, wanted, change = uniform(rules), uniform(rules), 2 + below(rules, 5), 0.0
    route = seed
    for _ in range(40):
        if at >= 0:
            start = at - at % 2
            end = start + 2
            if style < 0.15:
                start, end = 0, route.count
            elif style < 0.5:
                start -= 2 * below(rules, start // 2 + 1)
                end += 2 * below(rules, (route.count - end) // 2 + 1)
            change += _take_out(board, route, start, end)
        if rules.pending_count >= wanted:
            break
        at = -1
        if kind < 0.4:
            if line[0].time == 0:
                break
            nearest = 1
            for turn in range(2, line[0].time + 1):
                if abs(line[turn].time - time) < abs(line[nearest].time - time):
                    nearest = turn
            route = routes[line[nearest].route]
            for place in range(route.count):
                if route.time[place] == line[nearest].time:
                    at = place
        else:
            day = seed.day if kind < 0.6 else any_route(rules) // rules.routes_a_day
            route = routes[day * rules.routes_a_day + below(rules, rules.routes_a_day)]
            if route.count:
                place = below(rules, route.count)
                other = route.stop[place]
                near = min(board.legs[stop, other].minutes, board.legs[other, stop].minutes)
                if stops[other].site == stops[stop].site or near < 90 * uniform(rules):
                    at = place
    return change


@compiled
def _offer(rules: Record, count: int, room: int, rank: float, price: float, code: int) -> int:
    """Keep a place among the `room` most promising."""
    at = min(count, room - 1)
    while at > 0 and rules.offer_cost[at - 1] > rank:
        rules.offer_cost[at], rules.offer[at] = rules.offer_cost[at - 1], rules.offer[at - 1]
        rules.offer_price[at] = rules.offer_price[at - 1]
        at -= 1
    rules.offer_cost[at], rules.offer_price[at], rules.offer[at] = rank, price, code
    return min(count + 1, room)


@compiled
def _shortlist(board: Board, need: int, room: int, unused: bool, noise: float) -> int:
    """List the places for a load that add least driving, in used routes or in unused ones."""
    rules, routes, legs, stops = board.rules, board.routes, board.legs, board.stops
    row, count = need - rules.sources, 0
    now = need_cost(rules, board.needs, row)
    for day in rules.days[: rules.day_count]:
        board.needs[row, day].loads += 1
        gain = need_cost(rules, board.needs, row) - now
        board.needs[row, day].loads -= 1
        if gain > 0:
            continue
        for source in range(rules.sources):
            forest, haul = stops[source], legs[source, need]
            if forest.spare <= 0 or haul.cost >= NO_ROAD:
                continue
            loads = board.sites[day, forest.site].loads
            by_loader = forest_cost(rules, forest, loads + 1) - forest_cost(rules, forest, loads)
            added = haul.minutes + forest.service + stops[need].service
            for number in range(day * rules.routes_a_day, (day + 1) * rules.routes_a_day):
                route = routes[number]
                if (route.count == 0) != unused or route.count == MOST_STOPS:
                    continue
                if unused and route.twin >= 0 and routes[route.twin].count == 0:
                    continue
                fleet = stops[route.fleet]
                price = gain + (0.0 if fleet.self_loading else by_loader)
                spare = fleet.longest - route.length - added
                if price >= 0 or not legs[route.fleet, source].allowed:
                    continue
                before = route.fleet
                for at in range(0, route.count + 1, 2):
                    after = route.stop[at] if at < route.count else route.fleet
                    to, fro, old = legs[before, source], legs[need, after], legs[before, after]
                    rank = price + haul.cost + to.cost + fro.cost - old.cost
                    if to.minutes + fro.minutes - old.minutes <= spare and (
                        count < room or rank < rules.offer_cost[room - 1]
                    ):
                        rank += noise * uniform(rules)
                        if count < room or rank < rules.offer_cost[room - 1]:
                            code = (number * rules.sources + source) * MOST_STOPS + at
                            count = _offer(rules, count, room, rank, price, code)
                    if at < route.count:
                        before = route.stop[at + 1]
    return count


@compiled
def put_in(board: Board, need: int, budget: float, room: int, noise: float) -> float:
    """Add a load for a need in the cheapest of the places tried, if that is within the budget."""
    rules, stops = board.rules, board.stops
    draft, best, best_change = board.drafts[0], board.drafts[1], budget
    best_at = -1
    for unused in (True, False):
        for number in range(_shortlist(board, need, room // 3 if unused else room, unused, noise)):
            code, at = divmod(rules.offer[number], MOST_STOPS)
            route, source = board.routes[code // rules.sources], code % rules.sources
            copy_route(route, draft)
            for place in range(at, route.count):
                draft.stop[place + 2], draft.lane[place + 2] = route.stop[place], route.lane[place]
            draft.stop[at], draft.lane[at] = source, below(rules, stops[source].lanes)
            draft.stop[at + 1], draft.lane[at + 1] = need, below(rules, stops[need].lanes)
            draft.count += 2
            measure(board.legs, stops, draft)
            price = rules.offer_price[number]
            hope = route.driving + route.waiting + idle_cost(board, draft)
            if price + draft.driving - hope > best_change:
                continue
            price += occupy(board, route, -1)
            cost = time_route(board, draft, best_change - price)
            occupy(board, route, 1)
            if cost < NO_ROAD:
                best_change, best_at = price + cost - 1e-6, at
                copy_route(draft, best)
    if best_at < 0 or not _remember(rules, board.drafts, board.routes[best.id]):
        return 0.0
    route = board.routes[best.id]
    change = occupy(board, route, -1)
    copy_route(best, route)
    return change + occupy(board, route, 1) + tally(board, route, best_at, best_at + 2, 1)


@compiled
def rebuild(board: Board, threshold: float, noise: float) -> float:
    """Ruin and recreate, with a try for some unmet needs. Undo it if over the threshold."""
    rules = board.rules
    rules.changed_count = rules.pending_count = 0
    change = _ruin(board)
    taken, room = rules.pending_count, 12
    first = below(rules, rules.needs)
    for number in range(rules.needs):
        row = (first + number) % rules.needs
        wanting = rules.pending_count < min(taken + 2, len(rules.pending))
        if wanting and need_cost(rules, board.needs, row) > 0:
            rules.pending[rules.pending_count] = rules.sources + row
            rules.pending_count += 1
    if uniform(rules) < 0.02:
        room = MOST_OFFERS
    for left in range(rules.pending_count, 0, -1):
        pick = below(rules, left)
        need = rules.pending[pick]
        rules.pending[pick] = rules.pending[left - 1]
        budget = threshold - change + (left - 1) * rules.shortfall_cost
        if budget < -rules.shortfall_cost - 2 * rules.underwork_cost:
            break
        change += put_in(board, need, min(0.0, budget), room, noise)
    if change <= threshold:
        return change
    for saved in board.drafts[2 : 2 + rules.changed_count]:
        enter(board, board.routes[saved.id], -1)
    for saved in board.drafts[2 : 2 + rules.changed_count]:
        copy_route(saved, board.routes[saved.id])
        enter(board, saved, 1)
    return 0.0
