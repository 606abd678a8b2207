"""A lack against a minimum stock counts once, and the same way wherever it is counted."""

import random
from dataclasses import replace
from itertools import product

import pytest
from models.solving import SECONDS, tactical
from weeks import small_week

from ltsp_runner import Options, plan_week
from ltsp_runner.checking.quantities import Count
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import Stock
from ltsp_runner.search.orders import open_orders

ORDER, SOURCE = ("River Mill", "spruce"), ("Pine Hill", "spruce")
QUICK = Options(iterations=300, jobs=1)


def guarded(stock, supply, *due, size=1, settings=None, **changes):
    """So many loads are due on each day. With a `size`, the week is in tonnes, in full loads."""
    return small_week(
        trucks=3,
        settings={"days": len(due), "min_fill": 1, **(settings or {})},
        demand={(*ORDER, day): n * size for day, n in enumerate(due, 1) if n},
        supply={SOURCE: supply * size},
        stock={ORDER: Stock(*(n * size for n in stock))},
        **({"unit": "tonnes", "fleet": {"payload": size}} if size > 1 else {}),
        **changes,
    )


@pytest.fixture
def short_days(planned):
    return lambda week: [(one.day, one.quantity, one.cause) for one in planned(week).explain()]


@pytest.mark.parametrize("size", [1, 37.5])
def test_a_stock_that_is_filled_and_drawn_again_is_short_once(short_days, size):
    week = guarded((6, 0, 3), 2, 0, 0, 2, size=size, mill={"closed_days": frozenset({1, 3})})
    assert short_days(week) == [(1, 3 * size, "minimum")]


@pytest.mark.parametrize("size", [1, 37.5])
def test_orders_with_a_priority_come_before_a_stock_that_opens_under_its_minimum(short_days, size):
    first = {(*ORDER, 2): 1, (*ORDER, 3): 2}
    week = guarded((2, 0, 2), 2, 0, 1, 1, size=size, priorities=first)
    assert short_days(week) == [(1, 2 * size, "priority")]


def test_a_stock_that_an_earlier_day_must_draw_on_is_no_reason_to_run_for_longer(short_days):
    week = guarded((3, 3, 1), 1, 2, 2, priorities={(*ORDER, 2): 1})
    assert short_days(week) == [(2, 1, "supply")]


def test_filling_a_stock_again_for_many_days_costs_no_order_its_load():
    week = guarded((1, 0, 1), 1, *[0] * 7, mill={"closed_days": frozenset({1})})
    week = replace(
        week,
        mills=(*week.mills, replace(week.mills[0], name="Depot")),
        demand={("Depot", "spruce", 7): 1},
    )
    assert [miss.day for miss in plan_week(week, QUICK).shortfall] == [1]


def counted(week, loads):
    """The checker's count of so many full loads on each day."""
    amount = week.full_load if week.weighed else None
    rows = [
        Activity(day, "", "", "unload", ORDER[0], *ORDER, 0, 0, amount=amount)
        for day, today in enumerate(loads, 1)
        for _ in range(today)
    ]
    return Count(week, rows)


def any_guarded_week(seed):
    draw = random.Random(seed)
    capacity, due = draw.randint(1, 4), [draw.randint(0, 2) for _ in range(3)]
    week = guarded(
        (capacity, draw.randint(0, capacity), draw.randint(1, capacity)),
        draw.randint(1, 3),
        *due,
        size=draw.choice([1, 37.5]),
        settings={"cyclic_stock": draw.random() < 0.3},
        mill={"closed_days": frozenset(day for day in (1, 2, 3) if draw.random() < 0.3)},
    )
    ranked = (order for order in week.demand if seed % 2 and draw.random() < 0.8)
    return replace(week, priorities={order: draw.randint(1, 2) for order in ranked})


def every_count(week):
    """The checker's shortfall for each choice of daily loads that the week allows."""
    supply = round(week.supply[SOURCE] / week.full_load)
    days = (range(1 if day in week.mills[0].closed_days else supply + 1) for day in week.days)
    counts = {loads: counted(week, loads) for loads in product(*days) if sum(loads) <= supply}
    return {loads: count.shortfall for loads, count in counts.items() if not count.faults}


@pytest.mark.parametrize("seed", range(24))
def test_the_tactical_model_and_the_searchs_orders_count_as_the_checker_does(planned, seed):
    week = any_guarded_week(seed)
    counts, model, penalty = every_count(week), tactical(week), Instance.of(week).penalty
    totals = {loads: sum(miss.quantity for miss in short) for loads, short in counts.items()}
    hauls = list(model.choose(SECONDS).hauls.elements())
    chosen = tuple(sum(haul.day == day for haul in hauls) for day in week.days)
    assert penalty(counts[chosen]) == pytest.approx(min(map(penalty, counts.values())))
    assert planned(week, routes=()).least_short() == pytest.approx(min(totals.values()), abs=1e-3)
    if not week.settings.cyclic_stock:
        for order in open_orders(week, {ORDER: week.stock[ORDER].initial}):
            amounts = {loads: [n * week.full_load for n in loads] for loads in counts}
            assert {loads: order.short(amounts[loads]) for loads in counts} == totals
