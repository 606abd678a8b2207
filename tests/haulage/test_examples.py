"""The thirteen small weeks, whose best plans can be worked out on paper.

A minute of driving or waiting costs 1, and a load from Alder Ridge to Tarn Mill costs 120.
"""

from collections import Counter
from functools import cache

import pytest
from weeks import EXAMPLES, at

from ltsp_runner import Options, check_schedule, plan_week, read_week

TOTALS = {  # the total, the loads delivered and the loads short
    "mixed-payloads": (360, 3, 0),
    "small-daily-tonnes": (240, 2, 0),
    "daily-rest": (240, 2, 0),
    "driving-limit": (480, 4, 1),
    "night-shift": (360, 3, 1),
    "split-hours": (240, 2, 0),
    "short-second-day": (600, 5, 1),
    "midweek-supply": (300, 2, 0),
    "truck-day-cost": (640, 3, 0),
    "priority": (525, 4, 4),
    "safety-stock": (480, 4, 0),
    "shares": (1200, 10, 0),
    "shortcut": (160, 1, 0),
}


@cache
def planned(name, **settings):
    week = read_week(EXAMPLES / "haulage" / name, settings)
    return plan_week(week, Options(iterations=1000))


def rows(name, activity="unload"):
    found = (row for row in planned(name).schedule if row.activity == activity)
    return sorted(found, key=lambda row: (row.day, row.start))


def test_every_example_is_listed():
    assert {path.name for path in (EXAMPLES / "haulage").iterdir()} == TOTALS.keys()


@pytest.mark.parametrize("name", TOTALS)
def test_an_example_reaches_its_total_at_the_models_price(name):
    plan, (total, delivered, short) = planned(name), TOTALS[name]
    assert check_schedule(plan.week, plan.schedule).ok
    assert plan.cost.total == pytest.approx(total)
    assert (len(rows(name)), sum(miss.loads for miss in plan.shortfall)) == (delivered, short)
    assert plan.objective == pytest.approx(total + plan.truck_cost)
    assert plan.floor <= total + 1e-6
    assert not (plan.objective_changed or plan.edits)


def test_each_truck_carries_its_own_payload():
    loads = {(row.truck.split("-")[0], row.amount) for row in rows("mixed-payloads")}
    assert loads == {("Big", 45), ("Small", 30)}


def test_small_daily_orders_come_as_whole_loads_in_time():
    assert rows("small-daily-tonnes")[0].day == 1


def test_a_driver_who_has_not_rested_stays_at_home():
    assert len({row.truck for row in rows("daily-rest")}) == 2


def test_a_nights_times_count_on_past_midnight():
    assert {row.day for row in rows("night-shift")} == {1}
    assert rows("night-shift")[-1].end > at("24:00")


def test_each_window_takes_a_load():
    assert [row.start for row in rows("split-hours")] == [at("07:00"), at("13:00")]


def test_a_short_day_loses_its_own_load():
    assert [miss.day for miss in planned("short-second-day").shortfall] == [2]


def test_wood_is_not_hauled_before_it_is_ready():
    assert [row.origin for row in rows("midweek-supply", "load")] == ["Heron Moss", "Alder Ridge"]


def test_a_cost_for_each_truck_keeps_two_at_home_and_stands_beside_the_total():
    assert len({row.truck for row in rows("truck-day-cost")}) == 1
    assert planned("truck-day-cost").truck_cost == 300


def test_the_order_that_comes_first_gets_the_truck_though_it_is_dearer():
    assert {row.origin for row in rows("priority")} == {"Far Mill"}


def test_a_stock_ends_no_day_under_its_minimum():
    plan = planned("safety-stock")
    levels = check_schedule(plan.week, plan.schedule).stock_levels
    assert min(held for (_, _, day), held in levels.items() if day) == 2


def test_each_fleet_gets_its_share():
    fleets = Counter(planned("shares").week.trucks[row.truck].name for row in rows("shares"))
    assert list(fleets.values()) == [5, 5]


def test_an_empty_truck_goes_by_way_of_the_mill_only_if_shortcuts_are_allowed():
    legs = [(row.origin, row.destination) for row in rows("shortcut", "empty")]
    assert legs[:2] == [("Yard", "Tarn Mill"), ("Tarn Mill", "Alder Ridge")]
    assert planned("shortcut", shortcuts="no").cost.total == pytest.approx(280)
