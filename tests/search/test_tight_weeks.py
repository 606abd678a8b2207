"""With no truck or hour to spare, the search still delivers every load that can be delivered."""

from dataclasses import replace

import pytest
from weeks import at, small_week

from ltsp_runner import Options, check_schedule, plan_week
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import schedule_of
from ltsp_runner.problem.week import EarlierWork
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import Effort, SearchParameters
from tools.planted import PlantedShape, planted_week

BUSY = PlantedShape(trucks=12, days=1, forests=4, mills=4, width_minutes=25, choices=12)
SHAPES = {
    "busy loaders": BUSY,
    "lunch and bases": replace(BUSY, width_minutes=50, lunch_minutes=45, bases=3),
    "two loaders": replace(BUSY, trucks=20, forests=3, mills=3, loaders=2),
    "drivers' hours": replace(BUSY, max_hours=11, days=2),
    "tonnes": replace(BUSY, tonnes=True, bases=2, choices=4),
}


def searched(week, iterations, threads=1, **changes):
    parameters = SearchParameters.for_week(week, Effort(0, iterations), 0, threads)
    parameters = replace(parameters, until_complete=True, **changes)
    search = Search(Instance.of(week), open_orders(week, {}), (), parameters).fill().anneal()
    verdict = check_schedule(week, schedule_of(week, search.best))
    assert verdict.violations == ()
    return search, verdict


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_every_load_of_a_planted_week_is_delivered(shape):
    week, schedule = planted_week(shape)
    planted = check_schedule(week, schedule)
    assert (planted.violations, planted.shortfall) == ((), ())
    assert searched(week, 1000)[1].shortfall == ()


def test_a_run_delivers_a_planted_week_that_insertion_alone_leaves_short():
    week = planted_week(BUSY).week
    assert searched(week, 300, dispatches=0)[1].shortfall
    assert plan_week(week, Options(iterations=300)).status == "complete"


def test_loaders_that_never_stand_still_need_dispatches_that_take_the_first_free_turns():
    shape = PlantedShape(trucks=45, days=1, forests=3, mills=6, width_minutes=30, seed=30)
    shape = replace(shape, bases=2, products=6, lunch_minutes=30, choices=100, short_hauls=True)
    week = planted_week(shape).week
    assert searched(week, 300, non_delay_rate=0.0)[1].shortfall
    assert searched(week, 300)[1].shortfall == ()


def test_a_full_first_day_does_not_keep_the_first_plan_from_the_later_ones():
    shape = PlantedShape(trucks=30, days=4, forests=10, mills=4, width_minutes=30, seed=9)
    week = planted_week(replace(shape, loaders=2, products=1, lunch_minutes=30, choices=12)).week
    routes = Search(Instance.of(week), open_orders(week, {}), (), SearchParameters()).fill().current
    loads = [sum(len(route.trips) for route in routes if route.day == day) for day in week.days]
    assert min(loads) > max(loads) / 2


def test_no_day_is_dispatched_for_wood_that_the_forests_lack():
    week = small_week(supply={("Pine Hill", "spruce"): 1}, demand={("River Mill", "spruce", 1): 3})
    search, verdict = searched(week, 50)
    assert [short.loads for short in verdict.shortfall] == [2]
    assert search.statistics["dispatch"].tried == 0


@pytest.mark.parametrize("limit", ["max_week_hours", "max_week_driving_hours"])
@pytest.mark.parametrize("seed", range(3))
def test_two_threads_share_a_limit_that_rolls_over_earlier_work(limit, seed):
    week = small_week(
        settings={"days": 9},
        trucks=2,
        fleet={limit: 30},
        supply={("Pine Hill", "spruce"): 90},
        demand={("River Mill", "spruce", day): 10 for day in range(1, 10)},
    )
    work = (
        EarlierWork(truck=truck, days_before=before, start=at("06:00"), end=at("12:00"))
        for truck in week.trucks
        for before in (1, 3, 5)
    )
    week = replace(week, earlier_work=tuple(work))
    search, shared = searched(week, 200, threads=2, seed=seed)
    _, alone = searched(week, 200, seed=seed)
    assert search.threads == 2
    assert (
        0
        < sum(short.loads for short in shared.shortfall)
        <= 1 + sum(short.loads for short in alone.shortfall)
    )


def test_trucks_with_hours_left_get_the_loads_once_the_larger_ones_have_none():
    week = small_week(
        settings={"days": 4},
        supply={("Pine Hill", "spruce"): 6000},
        demand={("River Mill", "spruce", day): 600 for day in range(1, 5)},
    )
    fleet = week.fleets[0]
    fleets = (
        replace(fleet, name="Large", trucks=30, payload=40, max_week_hours=1),
        replace(fleet, name="Small", trucks=8, payload=30),
    )
    week = replace(week, unit="tonnes", fleets=fleets)
    search = Search(Instance.of(week), open_orders(week, {}), (), SearchParameters()).fill()
    assert check_schedule(week, schedule_of(week, search.current)).shortfall == ()
