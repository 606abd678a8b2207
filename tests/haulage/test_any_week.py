"""What holds for any week, with all the rules of haulage mixed."""

from dataclasses import replace

import pytest
from planning.random_weeks import haulage_week, random_week
from search.test_search import phases, rounds, verdict_on

from ltsp_runner import Options, check_schedule, plan_week
from ltsp_runner.driver.sltsp_data import haulage_data
from ltsp_runner.driver.tactical_data import rules_needed
from ltsp_runner.planning.starting import Allocation
from ltsp_runner.planning.validation import validate_day
from ltsp_runner.problem.instance import Instance
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.tasks import anneal, construct


def searched(week, iterations=300):
    orders = open_orders(week, {key: stock.initial for key, stock in week.stock.items()})
    return anneal(Instance.of(week), orders, (), rounds(iterations, threads=2))


def short(verdict, orders=None):
    misses = {(m.mill, m.product, m.day): m.quantity for m in verdict.shortfall}
    return sum(lack for order, lack in misses.items() if orders is None or order in orders)


@pytest.mark.parametrize("seed", range(24))
def test_checker_and_models_accept_the_search_at_one_price_above_every_bound(seed):
    week = haulage_week(seed)
    tactical, daily = phases(week, (1, 1, 15, 20)[seed % 4])
    allocation = Allocation(tactical.choose(1, backhauls=seed % 3 == 0))
    first = construct(tactical.instance, allocation.order_lists(week))
    routes = anneal(tactical.instance, allocation.orders(week), first, rounds(150, threads=2))
    verdict, bounds = verdict_on(week, routes), tactical.day_bounds(routes, 30)
    assert verdict_on(week, first).violations == verdict.violations == ()
    assert tactical.violated(routes, 30) == ()
    for day in week.days:
        plan = validate_day(daily.beside(routes), day, [r for r in routes if r.day == day], 0)
        cost = verdict.day_costs[day].total + verdict.truck_costs.get(day, 0)
        assert (plan.violated, plan.objective) == ((), pytest.approx(cost, abs=1e-4))
        assert bounds[day] <= cost + 1e-4
    assert tactical.week_bound(short(verdict), 30)[0] <= verdict.cost.total + 1e-4
    assert tactical.least_short(1, backhauls=True)[0] <= short(verdict) + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_in_debug_mode_each_moves_change_is_that_of_the_full_cost(seed):
    week = haulage_week(seed)
    parameters = replace(rounds(10, seed), small_moves=80, debug=True, rebalance_rate=1.0)
    search = Search(Instance.of(week), open_orders(week, {}), (), parameters).fill().anneal()
    assert sum(move.tried for move in search.statistics.values()) == 10 * 81


def lacking_first(seed):
    """What the first mill lacks: with no other order, when it comes first, and as an equal."""
    week = haulage_week(seed)
    forests = tuple(replace(forest, min_hours=0) for forest in week.forests)
    week = replace(week, forests=forests, stock={}, priorities={})
    first = {order: n for order, n in week.demand.items() if order[0] == week.mills[0].name}
    weeks = replace(week, demand=first), replace(week, priorities=dict.fromkeys(first, 1)), week
    return [short(verdict_on(one, searched(one)), first) for one in weeks]


def test_no_order_loses_a_load_for_the_sake_of_a_later_one():
    figures = [lacking_first(seed) for seed in range(12)]
    assert all(ranked <= alone + 1e-6 for alone, ranked, _ in figures)
    assert any(ranked < equal for _, ranked, equal in figures)


@pytest.mark.parametrize(
    ("seed", "choices"), [(2, {}), (5, {"step": 30}), (9, {"method": "paper", "step": 60})]
)
def test_a_whole_run_is_planned_at_the_models_cost(seed, choices):
    week = haulage_week(seed)
    plan = plan_week(week, Options(time_limit=3, gap=0.3, **choices))
    verdict = check_schedule(week, plan.schedule)
    assert verdict.ok
    assert plan.objective == pytest.approx(verdict.cost.total + verdict.truck_cost)
    assert not plan.objective_changed
    assert all(miss.reason for miss in plan.shortfall)


def test_a_week_that_uses_no_such_rule_gives_the_models_no_data_for_one():
    week = random_week(3)
    week = replace(week, settings=replace(week.settings, shortcuts=False))
    _, daily = phases(week, 20)
    day = daily.day(1, ())
    assert "".join(haulage_data(day, day.whole())) == ""
    assert set(rules_needed(week, backhauls=False)) <= {"tactical/undated_orders.mod"}
