"""What phase 1 takes to be possible, against the whole network of phase 2."""

from collections import defaultdict
from dataclasses import replace

import pytest
from models.random_days import random_day
from models.solving import SECONDS, TIGHT, best_routes, day_of, tactical, verdict_on
from weeks import at, small_week

from ltsp_runner.grid import Grid
from ltsp_runner.routes import Haul
from ltsp_runner.tactical.reach import reach


def grids(extended):
    """Random days with their last one or two fleets, less drivers' hours, which no arc shows."""
    for seed in range(150):
        week, step = random_day(seed, extended)
        fleets = tuple(replace(fleet, max_hours=None) for fleet in week.fleets[-1 - seed % 2 :])
        yield Grid(replace(week, fleets=fleets), step)


def in_the_network(grid):
    """The hauls that have an arc, and each site's service times, were every order to be met."""
    day = day_of(grid.week, grid.step)
    cargoes, times = set(), defaultdict(set)
    for arc in day.whole():
        if arc.kind == "loaded":
            cargoes.add((arc.tail.site, arc.head.site, arc.cargo))
        elif arc.kind in ("loading", "unloading"):
            times[arc.tail.site].add(arc.starts)
    cargo = day.roster.cargo
    return {Haul(f, m, p, d) for f, m, p, d in day.hauls if (f, m, cargo[p]) in cargoes}, times


@pytest.mark.parametrize("extended", [False, True])
def test_reach_has_just_the_hauls_that_the_network_has(extended):
    ruled_out = 0
    for grid in grids(extended):
        hauls, _ = in_the_network(grid)
        assert set(reach(grid).hauls) == hauls, grid
        ruled_out += len(grid.week.demand) - len(hauls)
    assert ruled_out > 10


def test_a_site_has_a_turn_for_every_service_that_the_network_has_room_for():
    for grid in grids(extended=True):
        turns, (_, times) = reach(grid).turns, in_the_network(grid)
        for site, starts in times.items():
            assert turns[site, 1] > (max(starts) - min(starts)) // grid.service(site), grid


@pytest.mark.xfail(strict=True, reason="reach does not count waiting towards a driver's hours")
def test_a_haul_is_out_of_reach_if_waiting_for_lunch_would_overrun_the_drivers_hours():
    early = {"closes": at("06:00")}
    week = small_week(forest=early, fleet={"max_hours": 4}, settings={"lunch_for": "all"})
    assert best_routes(day_of(week)) is None
    assert reach(Grid(week, 20)).hauls == ()


@pytest.mark.parametrize("seed", range(100, 120))
def test_phase_1_accepts_any_plan_of_phase_2_and_its_floor_lies_under_it(seed):
    week, step = random_day(seed, extended=True)
    day, first = day_of(week, step), tactical(week, step)
    routes = best_routes(day, TIGHT._replace(may_leave=True)).routes
    verdict = verdict_on(week, routes)
    driving = verdict.cost.loaded + verdict.cost.empty + 1e-4
    assert first.objections(routes, SECONDS) == ()
    assert first.day_floors(routes, SECONDS)[1] <= driving
    assert first.floor(sum(short.loads for short in verdict.shortfall), SECONDS)[0] <= driving
