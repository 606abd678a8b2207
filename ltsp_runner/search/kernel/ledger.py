"""Entering a route on the board and taking it off. Each returns the change in cost."""

from ltsp_runner.search.kernel.jit import compiled
from ltsp_runner.search.kernel.layout import NO_ROAD, Board, Record


@compiled
def copy_route(source: Record, target: Record) -> None:
    target.id, target.day, target.fleet = source.id, source.day, source.fleet
    target.partner, target.second, target.count = source.partner, source.second, source.count
    target.lunch, target.leaves, target.back = source.lunch, source.leaves, source.back
    target.homeward, target.length = source.homeward, source.length
    target.driving, target.waiting = source.driving, source.waiting
    for at in range(source.count):
        target.stop[at], target.lane[at] = source.stop[at], source.lane[at]
        target.time[at] = source.time[at]


@compiled
def measure(legs: Record, stops: Record, route: Record) -> None:
    """Work out a route's driving cost and its length from its stops."""
    driving, length, place = 0.0, 0, route.fleet
    for at in range(route.count):
        stop = route.stop[at]
        driving += legs[place, stop].cost
        length += legs[place, stop].minutes + stops[stop].service
        if at % 2 == 0 and not legs[route.fleet, stop].allowed:
            driving += NO_ROAD
        place = stop
    route.driving = driving + legs[place, route.fleet].cost
    route.length = length + legs[place, route.fleet].minutes


@compiled
def idle_minutes(turns: Record, day: int, post: int, service: int) -> int:
    count = turns[day, post, 0].time
    if count == 0:
        return 0
    return int(turns[day, post, count].time - turns[day, post, 1].time - (count - 1) * service)


@compiled
def idle_cost(board: Board, route: Record) -> float:
    """The idle time of the loaders that a route visits: about the most that changing it saves."""
    minutes = 0
    for at in range(0, route.count, 2):
        stop = board.stops[route.stop[at]]
        minutes += idle_minutes(board.turns, route.day, stop.post + route.lane[at], stop.service)
    return float(minutes * board.rules.loader_cost)


@compiled
def occupy(board: Board, route: Record, sign: int) -> float:
    """Give a timed route its turns at the posts (sign 1), or take them away (sign -1)."""
    turns, day, idle = board.turns, route.day, 0
    self_loading = board.stops[route.fleet].self_loading
    for at in range(route.count):
        loading = at % 2 == 0
        if loading and self_loading:
            continue
        stop, time = board.stops[route.stop[at]], route.time[at]
        post = stop.post + route.lane[at]
        if loading:
            idle -= idle_minutes(turns, day, post, stop.true_service)
        line = turns[day, post]
        turn = line[0].time
        if sign > 0:
            while turn > 0 and line[turn].time > time:
                line[turn + 1] = line[turn]
                turn -= 1
            line[turn + 1].time, line[turn + 1].route = time, route.id
        else:
            while line[turn].time != time:
                turn -= 1
            for later in range(turn, line[0].time):
                line[later] = line[later + 1]
        line[0].time += sign
        if loading:
            idle += idle_minutes(turns, day, post, stop.true_service)
    return float(sign * (route.driving + route.waiting) + idle * board.rules.loader_cost)


@compiled
def need_cost(rules: Record, needs: Record, need: int) -> float:
    """The penalty for a need's shortfall, and for deliveries that the mill cannot take."""
    delivered = short = excess = 0
    for day in range(needs.shape[1]):
        today = needs[need, day]
        delivered += today.loads
        short = max(short, today.due - delivered)
        excess += max(0, today.loads - today.most) + max(0, delivered + short - today.room)
    return float(short * rules.shortfall_cost + excess * rules.forbidden_cost)


@compiled
def forest_cost(rules: Record, source: Record, loads: int) -> float:
    """The cost of a forest's day, with penalties for its loaders' least and most hours."""
    if loads == 0:
        return 0.0
    under = max(0, min(loads, source.least - loads))
    over = max(0, loads - source.most)
    return float(source.day_cost + under * rules.underwork_cost + over * rules.forbidden_cost)


@compiled
def tally(board: Board, route: Record, start: int, end: int, sign: int) -> float:
    """Count some of a route's stops against supply and demand (sign 1), or uncount them."""
    rules, change = board.rules, 0.0
    for at in range(start, end):
        if at % 2:
            need = route.stop[at] - rules.sources
            change -= need_cost(rules, board.needs, need)
            board.needs[need, route.day].loads += sign
            change += need_cost(rules, board.needs, need)
            continue
        source = board.stops[route.stop[at]]
        change += (max(0, sign - source.spare) - max(0, -source.spare)) * rules.forbidden_cost
        source.spare -= sign
        if not board.stops[route.fleet].self_loading:
            forest = board.sites[route.day, source.site]
            change -= forest_cost(rules, source, forest.loads)
            forest.loads += sign
            change += forest_cost(rules, source, forest.loads)
    return change


@compiled
def enter(board: Board, route: Record, sign: int) -> float:
    return tally(board, route, 0, route.count, sign) + occupy(board, route, sign)
