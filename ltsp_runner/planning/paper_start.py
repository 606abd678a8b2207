"""The starting plan that the paper's method is handed: phase 1's loads, routed by annealing."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ltsp_runner.driver.method import DayPlan
from ltsp_runner.driver.tactical import Choice
from ltsp_runner.planning.annealing import anneal
from ltsp_runner.planning.lower_bounds import start_week_bound
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.starting import (
    Allocation,
    first_plan,
    move_infeasible_loads,
    require_plan,
)
from ltsp_runner.planning.validation import propose
from ltsp_runner.problem.routes import Haul, Route, hauls_of, quantities_of
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.search.orders import Order, open_orders, pinned_orders

# Shares of the time left. A week of fewer loads gets less, since the MIP needs less help.
_FITTING_SHARE = 0.1  # for each try at finding room for every load
_ANNEALING_SHARE = 0.35
_MANY_LOADS = 400


def paper_start(run: Run, choice: Choice | None) -> Sequence[DayPlan]:
    """Routes for phase 1's loads, or for the nearest loads that the fleets can carry."""
    allocation = first_plan(run, choice)
    size = min(1.0, run.loads / _MANY_LOADS)
    orders, routes = _room_for_loads(run, allocation, _FITTING_SHARE * max(size, 0.2))
    run.begin("Annealing the routes")
    routes = anneal(run, orders, routes, run.effort(_ANNEALING_SHARE * size)) or routes
    if routes:
        propose(run, routes, run.seconds_left * 0.2)
        move_infeasible_loads(run, allocation, routes)
    require_plan(run)
    _note_moves(run, allocation.choice)
    start_week_bound(run, raising=False)
    return list(run.incumbent.days.values())


def _room_for_loads(
    run: Run, allocation: Allocation, share: float
) -> tuple[Sequence[Order], Sequence[Route]]:
    """The strictest orders under which all the loads fit, and routes for them.

    Phase 1 does not see empty driving, so it can give a day more than its trucks can carry.
    Loads then change days, and only if that fails do they change forests.
    """
    week, choice = run.week, allocation.choice
    first = run.best.routes if run.best else ()
    if not choice.hauls:
        return allocation.orders(week), first
    pinned = pinned_orders(week, choice.quantities)

    def carry_all(routes: Sequence[Route]) -> bool:
        return sum(quantities_of(routes).values()) >= sum(choice.quantities.values()) - 1e-6

    def fit(orders: Sequence[Order], routes: Sequence[Route]) -> Sequence[Route]:
        return anneal(run, orders, routes, run.effort(share), until_complete=True) or routes

    run.begin("Finding room for every load")
    routes = fit(pinned, first if quantities_of(first) == choice.quantities else ())
    if carry_all(routes) or allocation.pinned:
        return pinned, routes
    redated = redated_orders(week, choice.quantities, choice.opening_stock)
    if carry_all(routes := fit(redated, routes)):
        return redated, routes
    if carry_all(routes := fit(allocation.orders(week), routes)):
        return redated_orders(week, quantities_of(routes), choice.opening_stock), routes
    return allocation.orders(week), routes


def redated_orders(
    week: Week, quantities: Mapping[Haul, float], opening_stock: Mapping[tuple[str, str], float]
) -> tuple[Order, ...]:
    """The same quantities from each forest over the week, on any days that the mills' stocks allow.

    Of the forests that share an order, the one that sends most may change its days.
    """
    pinned = pinned_orders(week, quantities)
    orders = dict.fromkeys(pinned)
    for order in open_orders(week, opening_stock):
        parts = [one for one in pinned if (one.mill, one.product) == (order.mill, order.product)]
        delivered = [sum(part.most[day] for part in parts) for day in range(len(week.days))]
        if parts and not order.short(delivered):
            largest = max(parts, key=lambda part: part.due[-1])
            del orders[largest]
            orders[_rest_of(order, largest, [part for part in parts if part != largest])] = None
    return tuple(orders)


def _rest_of(order: Order, part: Order, others: Sequence[Order]) -> Order:
    """The part, with all the freedom in days that the other parts leave of the order."""
    total = part.due[-1]

    def less(amounts: Sequence[float], taken: Sequence[Sequence[float]]) -> Iterator[float]:
        for amount, *used in zip(amounts, *taken, strict=True):
            yield min(total, round(amount - sum(used), DECIMALS))

    by_then, on_the_day = [other.due for other in others], [other.most for other in others]
    *due, _ = less([due + order.reserve for due in order.due], by_then)
    room, most = tuple(less(order.room, by_then)), tuple(less(order.most, on_the_day))
    return replace(part, due=(*due, total), room=room, most=most, undated=order.undated)


def _note_moves(run: Run, choice: Choice) -> None:
    carried = hauls_of(run.incumbent.routes)
    if choice.hauls and not run.start and (moved := (carried - choice.hauls).total()):
        weekly = [Counter(haul[:3] for haul in one.elements()) for one in (carried, choice.hauls)]
        run.note(
            "No way was found to carry the tactical model's loads on their days, so"
            f" {moved:,} of {carried.total():,} were moved,"
            f" {(weekly[0] - weekly[1]).total():,} of them to another forest."
        )
