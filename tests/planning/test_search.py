"""The search's routes are valid, and the models price them as the checker does."""

import time
from dataclasses import replace

import pytest
from planning.random_weeks import random_week
from weeks import roads, small_week

from ltsp_runner.bound_model import BoundModel
from ltsp_runner.checking import check_schedule
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.grid import Grid, exact_step
from ltsp_runner.planning.day_plan import Daily
from ltsp_runner.planning.shift_tree import ShiftTree
from ltsp_runner.planning.starting import Brief, construct
from ltsp_runner.planning.vetting import vet_day
from ltsp_runner.reading.cases import read_case
from ltsp_runner.routes import hauls_of, schedule_of
from ltsp_runner.search.anneal import anneal
from ltsp_runner.search.effort import Effort
from ltsp_runner.search.needs import open_needs, pinned_needs
from ltsp_runner.tactical.reach import reach
from ltsp_runner.tactical.solve import Tactical

MODELS = read_models(None)


def phases(week, step):
    grid = Grid(week, step)
    tactical = Tactical(grid, reach(grid), BoundModel(MODELS.tactical, "highs", 0))
    return tactical, Daily(grid, BoundModel(MODELS.sltsp, "highs", 0), True, False, 0.0)


def rounds(count, seed=0, threads=1):
    return Effort(seconds=600, rounds=count, seed=seed, threads=threads, swaps=500)


def verdict_on(week, routes):
    return check_schedule(week, schedule_of(week, routes))


def short(verdict):
    return sum(shortfall.loads for shortfall in verdict.shortfall)


@pytest.mark.parametrize("seed", range(40))
def test_checker_and_models_accept_the_search_at_one_price_above_every_bound(seed):
    week = random_week(seed)
    tactical, daily = phases(week, (1, 1, 15, 20)[seed % 4])
    brief = Brief(tactical.pick(30, backhauls=seed % 3 == 0), pinned=False)
    first = construct(tactical, brief)
    searched = anneal(tactical.grid, brief.needs(tactical), first, rounds(150, threads=2))
    for routes in (first, searched):
        verdict = verdict_on(week, routes)
        assert verdict.violations == ()
        assert tactical.objections(routes, 30) == ()
        floors = tactical.day_floors(routes, 30)
        for day in week.days:
            plan = vet_day(daily, day, [route for route in routes if route.day == day], 0)
            assert plan.objections == ()
            assert plan.objective == pytest.approx(verdict.day_costs[day].total, abs=1e-4)
            assert floors[day] <= plan.objective + 1e-4
    assert short(verdict) <= short(verdict_on(week, first))
    assert tactical.floor(short(verdict), 30)[0] <= verdict.cost.total + 1e-4


@pytest.mark.parametrize("seed", [100, 101, 102, 103, 105, 106])
def test_the_search_reaches_the_models_optimum_on_a_small_day(seed):
    week = random_week(seed)
    tactical, daily = phases(week, 30)
    first = construct(tactical, Brief(tactical.pick(30), pinned=False))
    first = [route for route in first if route.day == first[0].day][:2]
    routes = anneal(tactical.grid, pinned_needs(week, hauls_of(first)), first, rounds(1000))
    day = daily.day(first[0].day, routes)
    with daily.network(day, day.whole(), routes) as network:
        found = network.price(routes)
        best = network.solve(found, time.monotonic() + 60)
    assert found.objective == pytest.approx(best.objective)


def test_one_thread_and_a_count_of_rounds_repeat_for_a_seed():
    week = read_case(1)
    week = replace(week, forests=tuple(replace(forest, min_hours=0) for forest in week.forests))
    grid, needs = Grid(week, 20), open_needs(week, {})
    once, again, other = (anneal(grid, needs, (), rounds(60, seed)) for seed in (1, 1, 2))
    assert once == again != other


def test_the_shift_tree_raises_the_relaxation_but_not_above_the_optimum():
    week = read_case(1)
    tactical, daily = phases(week, 20)
    first = construct(tactical, Brief(tactical.pick(30), pinned=False))
    routes = [route for route in first if route.day == 1][:3]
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
