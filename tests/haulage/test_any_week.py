"""What holds for any week, with all the rules of haulage mixed."""

import os
import re
from dataclasses import replace
from itertools import product

import pytest
from models.solving import driving_floor
from planning.random_weeks import haulage_week, pausing_week, random_week
from search.test_search import phases, rounds, verdict_on

from ltsp_runner import Options, check_schedule, plan_week, read_case
from ltsp_runner.analysis.shortfall.findings import Deadline
from ltsp_runner.analysis.shortfall.model import ShortfallModel
from ltsp_runner.driver.method import validate_day
from ltsp_runner.driver.sltsp_data import Terms, day_data
from ltsp_runner.driver.tactical_data import rules_needed
from ltsp_runner.engines.interface import Outcome
from ltsp_runner.engines.loaded_model import LoadedModel
from ltsp_runner.planning.heuristic import Allocation
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import hauls_of
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.tasks import anneal, construct
from tools.planted import PlantedShape, planted_week

# Seeds whose weeks let a plan have five loads or more. Many others can deliver next to nothing.
BUSY = 0, 3, 4, 5, 11, 12, 14, 15, 17, 20, 21, 22, 24, 25, 26, 27, 30, 33, 36, 38, 39, 41, 45, 47


def searched(week, iterations=300):
    orders = open_orders(week, {key: stock.initial for key, stock in week.stock.items()})
    return anneal(Instance.of(week), orders, (), rounds(iterations, threads=2))


def short(verdict, orders=None):
    misses = {(m.mill, m.product, m.day): m.quantity for m in verdict.shortfall}
    return sum(lack for order, lack in misses.items() if orders is None or order in orders)


@pytest.mark.parametrize(
    ("make", "seed"), [*product([haulage_week], BUSY), *product([pausing_week], BUSY[:8])]
)
def test_checker_and_models_accept_the_search_at_one_price_above_every_bound(make, seed):
    week = make(seed)
    tactical, daily = phases(week, (1, 1, 15, 20)[seed % 4])
    allocation = Allocation(tactical.choose(1, backhauls=seed % 3 == 0))
    first = construct(tactical.instance, allocation.order_lists(week))
    routes = anneal(tactical.instance, allocation.orders(week), first, rounds(150, threads=2))
    verdict, bounds = verdict_on(week, routes), tactical.day_bounds(routes, 30)
    assert verdict_on(week, first).violations == verdict.violations == ()
    assert hauls_of(routes).total() >= max(4, allocation.choice.hauls.total() / 3)
    assert tactical.violated(routes, 30) == ()
    for day in week.days:
        plan = validate_day(daily.beside(routes), day, [r for r in routes if r.day == day])
        cost = verdict.day_costs[day].total + verdict.truck_costs.get(day, 0)
        assert (plan.violated, plan.objective) == ((), pytest.approx(cost, abs=1e-4))
        assert bounds[day] <= cost + 1e-4
    assert driving_floor(tactical, short(verdict)) <= verdict.cost.total + 1e-4
    model = ShortfallModel(tactical.instance, tactical.reach, Deadline(7), trucks=True)
    assert model.least_short(None, whole=week.products).least <= short(verdict) + 1e-6


@pytest.mark.parametrize("seed", BUSY[:12])
def test_in_debug_mode_each_moves_change_is_that_of_the_full_cost(seed):
    week = (pausing_week if seed % 4 == 2 else haulage_week)(seed)
    parameters = replace(rounds(10, seed), small_moves=80, debug=True, rebalance_rate=1.0)
    search = Search(Instance.of(week), open_orders(week, {}), (), parameters).fill().anneal()
    assert hauls_of(search.best).total() >= 3
    assert sum(move.tried for move in search.statistics.values()) == 10 * (10 + 81)


def test_a_rough_choice_in_tonnes_takes_the_relaxation_if_rounding_it_takes_too_long(monkeypatch):
    week = planted_week(
        PlantedShape(trucks=4, days=2, forests=3, mills=2, width_minutes=90, tonnes=True)
    ).week
    tactical, solve = phases(week, 1)[0], LoadedModel.solve
    monkeypatch.setattr(
        LoadedModel,
        "solve",
        lambda model, request: (
            solve(model, request) if request.relax else Outcome(status="unknown")
        ),
    )
    choice = tactical.choose(5, roughly=True)
    assert sum(choice.quantities.values()) == pytest.approx(sum(week.demand.values()))
    assert all(choice.hauls[haul] * 40 >= tonnes for haul, tonnes in choice.quantities.items())


def lacking_first(seed):
    """What the first mill lacks: with no other order, when it comes first, and as an equal."""
    week = haulage_week(seed)
    forests = tuple(replace(forest, min_hours=0) for forest in week.forests)
    week = replace(week, forests=forests, stock={}, priorities={})
    first = {order: n for order, n in week.demand.items() if order[0] == week.mills[0].name}
    weeks = replace(week, demand=first), replace(week, priorities=dict.fromkeys(first, 1)), week
    return [short(verdict_on(one, searched(one)), first) for one in weeks]


@pytest.mark.slow
def test_no_order_loses_a_load_for_the_sake_of_a_later_one():
    figures = [lacking_first(seed) for seed in range(12)]
    assert all(ranked <= alone + 1e-6 for alone, ranked, _ in figures)
    assert any(ranked < equal for _, ranked, equal in figures)


def test_threads_on_cores_of_their_own_find_what_they_find_on_one_core():
    """The suite keeps each of its processes to one core, where threads only take turns."""
    if not hasattr(os, "sched_setaffinity") or len(cores := os.sched_getaffinity(os.getppid())) < 2:
        pytest.skip("it needs two cores, and a way to choose them")
    week = read_case(
        1, 3, settings={"hours_rules": "canada"}
    )  # which tie the threads' days together
    instance, orders, own = Instance.of(week), open_orders(week, {}), os.sched_getaffinity(0)
    counted, found = replace(rounds(200, threads=2), repeatable=True), []
    try:
        for allowed, parameters in (
            ({min(cores)}, counted),
            (cores, counted),
            (cores, rounds(200, threads=2)),
        ):
            os.sched_setaffinity(0, allowed)
            found.append(anneal(instance, orders, (), parameters))
    finally:
        os.sched_setaffinity(0, own)
    in_turn, side_by_side, racing = found
    assert in_turn == side_by_side
    for routes in (side_by_side, racing):
        assert verdict_on(week, routes).violations == ()
        assert hauls_of(routes).total() > 0.75 * week.loads_ordered


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "choices", "loads"),
    [
        (38, {"iterations": 200}, 14),
        (41, {"iterations": 200, "step": 30}, 10),
        (22, {"method": "paper", "step": 60}, 10),
    ],
)
def test_a_whole_run_is_planned_at_the_models_cost(seed, choices, loads):
    week = haulage_week(seed)
    plan = plan_week(week, Options(gap=0.3, **choices))
    verdict = check_schedule(week, plan.schedule)
    assert verdict.ok
    assert sum(day.loads for day in plan.days) >= loads
    assert plan.objective == pytest.approx(verdict.cost.total + verdict.truck_cost)
    assert not plan.objective_changed
    assert all(miss.reason for miss in plan.shortfall)


def test_a_week_that_uses_no_such_rule_gives_the_models_no_data_for_one():
    week = random_week(3)
    week = replace(week, settings=replace(week.settings, shortcuts=False))
    _, daily = phases(week, 20)
    day = daily.day(1, ())
    data = day_data(day, day.whole(), Terms()).text
    assert "BASES" in data
    assert not re.search("(DRIVING|RESTING|WEEKLY|SIZED)_BASES|OWN_RATES|SHARE_FLEETS|GAPS", data)
    assert set(rules_needed(week, backhauls=False)) <= {"tactical/undated_orders.mod"}
