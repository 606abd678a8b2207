"""The search's routes are valid, and the models price them as the checker does."""

import time
from dataclasses import replace

import numpy as np
import pytest
from models.solving import driving_floor
from planning.random_weeks import random_week
from weeks import at, roads, small_week

from benchmarks.dispatch import dispatch
from benchmarks.grid import Grid
from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.method import validate_day
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.io.reading.weeks import read_case
from ltsp_runner.planning.heuristic import Allocation
from ltsp_runner.planning.shift_tree import ShiftTree
from ltsp_runner.problem.instance import Instance, exact_step
from ltsp_runner.problem.routes import hauls_of, schedule_of
from ltsp_runner.problem.week import Stock
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.drivers import Past, drivers_of
from ltsp_runner.search.kernel import loop
from ltsp_runner.search.orders import open_orders, pinned_orders
from ltsp_runner.search.parameters import MOVES, SearchParameters
from ltsp_runner.search.tasks import anneal, construct, reach
from ltsp_runner.search.threads import deal_days

MODELS = read_models(None)


def phases(week, step):
    instance = Instance.of(week, step)
    tactical = Tactical(instance, reach(instance), ModelSolver(MODELS.tactical, "highs", 0))
    return tactical, Daily(instance, ModelSolver(MODELS.sltsp, "highs", 0), True, False, 0.0)


def rounds(count, seed=0, threads=1):
    return SearchParameters(iterations=count, seed=seed, threads=threads, small_moves=500)


def verdict_on(week, routes):
    return check_schedule(week, schedule_of(week, routes))


def short(verdict):
    return sum(shortfall.loads for shortfall in verdict.shortfall)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_checker_and_models_accept_the_search_at_one_price_above_every_bound(seed):
    week = random_week(seed)
    tactical, daily = phases(week, (1, 1, 15, 20)[seed % 4])
    allocation = Allocation(tactical.choose(30, backhauls=seed % 3 == 0), pinned=False)
    first = construct(tactical.instance, allocation.order_lists(week))
    searched = anneal(tactical.instance, allocation.orders(week), first, rounds(150, threads=2))
    for routes in (first, searched):
        verdict = verdict_on(week, routes)
        assert verdict.violations == ()
        assert tactical.violated(routes, 30) == ()
        floors = tactical.day_bounds(routes, 30)
        for day in week.days:
            plan = validate_day(daily, day, [route for route in routes if route.day == day])
            assert plan.violated == ()
            assert plan.objective == pytest.approx(verdict.day_costs[day].total, abs=1e-4)
            assert floors[day] <= plan.objective + 1e-4
    assert short(verdict) <= short(verdict_on(week, first))
    assert driving_floor(tactical, short(verdict)) <= verdict.cost.total + 1e-4


@pytest.mark.parametrize("seed", [100, 101, 102, 103, 105, 106])
def test_the_search_reaches_the_models_optimum_on_a_small_day(seed):
    week = random_week(seed)
    tactical, daily = phases(week, 30)
    first = construct(tactical.instance, Allocation(tactical.choose(30)).order_lists(week))
    first = [route for route in first if route.day == first[0].day][:2]
    routes = anneal(tactical.instance, pinned_orders(week, hauls_of(first)), first, rounds(1000))
    day = daily.day(first[0].day, routes)
    with daily.network(day, day.whole(), routes) as network:
        found = network.price(routes)
        best = network.solve(found, time.monotonic() + 60)
    assert found.objective == pytest.approx(best.objective)


def test_one_thread_and_a_count_of_rounds_repeat_for_a_seed():
    week = read_case(1)
    week = replace(week, forests=tuple(replace(forest, min_hours=0) for forest in week.forests))
    instance, needs = Instance.of(week, 20), open_orders(week, {})
    once, again, other = (anneal(instance, needs, (), rounds(60, seed)) for seed in (1, 1, 2))
    assert once == again != other


@pytest.mark.slow
def test_the_shift_tree_raises_the_relaxation_but_not_above_the_optimum():
    week = read_case(1)
    tactical, daily = phases(week, 20)
    hauls = tactical.choose(30).hauls
    routes = dispatch(Grid(week), pinned_orders(week, hauls), hauls)[:3]
    day, deadline = daily.day(1, routes), time.monotonic() + 120
    with daily.network(day, day.whole(), routes) as network:
        tree = ShiftTree(network, deadline)
        relaxed = tree.bound
        shifts = tree.next_shifts(enough=float("inf"))
        near = tree.plan_near(shifts, 60)
        optimum = network.solve(near, deadline)
    assert optimum.bound == pytest.approx(optimum.objective)
    assert relaxed + 1 < tree.bound <= optimum.objective <= near.objective


@pytest.mark.parametrize(("minutes", "step"), [(60, 20), (50, 10), (47, 1)])
def test_the_exact_step_divides_every_time_in_the_week(minutes, step):
    legs = ("Depot", "Pine Hill", 40), ("Pine Hill", "River Mill", minutes)
    assert exact_step(small_week(roads=roads(*legs))) == step


@pytest.mark.parametrize("seed", range(8))
def test_in_debug_mode_each_moves_change_is_that_of_the_full_cost(seed):
    week = random_week(seed)
    parameters = SearchParameters(iterations=12, small_moves=160, debug=True, seed=seed)
    search = Search(Instance.of(week, (1, 20)[seed % 2]), open_orders(week, {}), (), parameters)
    statistics = search.fill().anneal().statistics
    assert sum(move.tried for move in statistics.values()) == 12 * (10 + 161)
    assert (statistics["dispatch"].tried, statistics["ruin_recreate"].tried) == (12 * 10, 12)
    assert 0 < sum(move.accepted for move in statistics.values()) < 12 * 161


def test_debug_mode_catches_a_wrong_change(monkeypatch):
    iterate = loop.iterate
    monkeypatch.setattr(loop, "iterate", lambda *given: iterate(*given) + 0.01)
    week, parameters = small_week(), SearchParameters(iterations=1, debug=True, dispatches=0)
    with pytest.raises(AssertionError, match="Move 0"):
        Search(Instance.of(week), open_orders(week, {}), (), parameters).anneal()


def test_every_kind_of_move_is_tried_and_accepted():
    week = read_case(1)
    # With no first plan, loads are short for a while, and so days are dispatched too.
    parameters = rounds(200, threads=2)
    statistics = (
        Search(Instance.of(week), open_orders(week, {}), (), parameters).anneal().statistics
    )
    assert list(statistics) == list(MOVES)
    assert all(move.tried > move.accepted >= move.improving for move in statistics.values())
    assert all(move.accepted for move in statistics.values())


def test_free_stocks_open_where_the_week_is_cheapest():
    # Both loads on day 2 make one truck's day, but then day 1 must be met from an opening stock.
    week = small_week(
        settings={"days": 2, "cyclic_stock": True},
        fleet={"days_off": frozenset({1})},
        demand={("River Mill", "spruce", 1): 1, ("River Mill", "spruce", 2): 1},
        stock={("River Mill", "spruce"): Stock(capacity=1)},
    )
    instance, empty_at_first = Instance.of(week), open_orders(week, {})
    fixed, free = (
        anneal(instance, empty_at_first, (), replace(rounds(50), free_stocks=free_stocks))
        for free_stocks in (False, True)
    )
    assert verdict_on(week, free).violations == ()
    assert (short(verdict_on(week, fixed)), short(verdict_on(week, free))) == (1, 0)


@pytest.mark.parametrize("seed", range(20))
def test_the_checker_accepts_a_soft_search_with_free_stocks_at_its_own_price(seed):
    week = random_week(seed)
    unstocked = {key: replace(stock, initial=0) for key, stock in week.stock.items()}
    week = replace(week, settings=replace(week.settings, cyclic_stock=True), stock=unstocked)
    instance = Instance.of(week)
    parameters = replace(rounds(100, threads=2), free_stocks=True, first_softness=0.2)
    search = Search(instance, open_orders(week, {}), (), parameters).fill().anneal()
    verdict = verdict_on(week, search.best)
    assert verdict.violations == ()
    penalty = instance.penalty(verdict.shortfall)
    assert search.best_cost == pytest.approx(verdict.cost.total + verdict.forest_cost + penalty)


@pytest.mark.parametrize(("days", "threads"), [(1, [1, 1, 1, 1]), (3, [2, 2]), (5, [4]), (7, [4])])
def test_every_thread_has_work_however_few_the_days(days, threads, monkeypatch):
    used, search = [], Search.anneal
    monkeypatch.setattr(Search, "anneal", lambda own, _: used.append(own.threads) or search(own))
    week = small_week(settings={"days": days})
    assert anneal(Instance.of(week), open_orders(week, {}), (), rounds(5, threads=4))
    assert used == threads


def test_no_thread_is_left_with_only_days_off():
    week = small_week(settings={"days": 7}, fleet={"days_off": frozenset({2, 3, 5, 6})})
    search = Search(Instance.of(week), open_orders(week, {}), (), rounds(1, threads=8))
    assert search.threads == 2
    for seed in range(20):
        shares = deal_days(7, np.array([0, 3, 6]), search.threads, np.random.default_rng(seed))
        assert sorted(np.concatenate(shares)) == list(range(7))
        assert all({0, 3, 6} & set(days) for days in shares)


@pytest.mark.parametrize("seed", range(4))
def test_a_replanning_on_two_threads_keeps_the_rest_and_hours_that_the_past_leaves(seed):
    # The driver worked 10 of the week's 25 hours on day 1, until 22:00, and then rests for 12.
    week = small_week(
        settings={"days": 4},
        trucks=1,
        fleet={"min_rest_hours": 12, "max_week_hours": 25},
        supply={("Pine Hill", "spruce"): 30},
        demand={("River Mill", "spruce", day): 10 for day in (2, 3, 4)},
    )
    instance = Instance.of(week)
    first, *later = drivers_of(instance)
    past = Past([first._replace(hours=(), past=(at("12:00"), at("22:00"))), *later], (), {}, 0.0)
    search = Search(instance, open_orders(week, {}), (), rounds(100, seed, threads=2), past=past)
    rows = schedule_of(week, search.anneal().current)
    days = {row.day: [one for one in rows if one.day == row.day] for row in rows}
    spans = {day: (own[0].start, own[-1].end) for day, own in days.items()}
    assert search.threads == 2
    assert 2 not in spans or spans[2][0] >= at("10:00")
    assert 12 * 60 < sum(back - leaves for leaves, back in spans.values()) <= 15 * 60
