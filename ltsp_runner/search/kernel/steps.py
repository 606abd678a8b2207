"""What the annealing calls."""

import math

from ltsp_runner.search.kernel.exchange import swap_runs, vary_route
from ltsp_runner.search.kernel.jit import entry_point
from ltsp_runner.search.kernel.layout import MOST_OFFERS, Board, Record, uniform
from ltsp_runner.search.kernel.ledger import enter, forest_cost, idle_minutes, measure, need_cost
from ltsp_runner.search.kernel.rebuild import put_in, rebuild


@entry_point
def enter_routes(board: Board) -> None:
    """Enter timed routes on a clear board."""
    rules = board.rules
    for route in board.routes:
        if route.count:
            measure(board.legs, board.stops, route)
            lunch = rules.true_lunch if route.lunch >= 0 else 0
            route.waiting = rules.waiting_cost * (route.back - route.leaves - route.length - lunch)
            enter(board, route, 1)


@entry_point
def total_cost(board: Board) -> float:
    """The week's cost, with the forests' daily costs and every penalty."""
    rules, cost = board.rules, 0.0
    for route in board.routes:
        cost += route.driving + route.waiting
    for need in range(rules.needs):
        cost += need_cost(rules, board.needs, need)
    for number in range(rules.sources):  # those of one forest stand together
        forest = board.stops[number]
        if number == 0 or board.stops[number - 1].site != forest.site:
            for day in range(len(board.sites)):
                cost += forest_cost(rules, forest, board.sites[day, forest.site].loads)
                for post in range(forest.post, forest.post + forest.lanes):
                    idle = idle_minutes(board.turns, day, post, forest.true_service)
                    cost += rules.loader_cost * idle
    return cost


@entry_point
def fill(board: Board) -> None:
    """Add loads for unmet needs until none fits."""
    saved = 1.0
    while saved > 0:
        saved = 0.0
        for need in range(board.rules.sources, board.rules.sources + board.rules.needs):
            board.rules.changed_count = 0
            saved -= put_in(board, need, -1e-6, MOST_OFFERS, 0.0)


@entry_point
def wander(board: Board, temperature: float, rounds: int, swaps: int, halt: Record) -> int:
    """Make moves until the rounds are done, or another thread's are. Return how many were."""
    rules, done = board.rules, 0
    while done < rounds and not halt[0]:
        rebuild(board, -temperature * math.log(uniform(rules)), 30 * rules.loader_cost)
        for move in range(swaps):
            threshold = -temperature * math.log(uniform(rules))
            if move % 16:
                swap_runs(board, threshold)
            else:
                vary_route(board, threshold)
        done += 1
    halt[0] = True
    return done
