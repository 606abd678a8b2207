"""The synthetic weeks are what their names say."""

import pytest

from benchmarks.synthetic_weeks import PLANTED
from benchmarks.weeks import load_week
from ltsp_runner import check_schedule
from tools.planted import planted_week


def test_the_large_synthetic_week_has_the_stated_size_and_true_minutes():
    week = load_week("synthetic-2500")
    assert (sum(week.demand.values()), len(week.trucks)) == (2500, 110)
    assert any(road.minutes % 5 for road in week.roads.values())


def test_the_week_in_tonnes_needs_6000_of_the_larger_loads():
    week = load_week("synthetic-6000-tonnes")
    assert (week.unit, week.loads_ordered, week.settings.hours_rules) == ("tonnes", 6000, "canada")
    assert {fleet.payload for fleet in week.fleets} == {35, 40}


def test_every_driver_has_earlier_work_towards_a_weekly_limit():
    week = load_week("synthetic-1200-earlier-work")
    assert {len(week.worked_before(truck, 1)) for truck in week.trucks} == {5}
    assert all(week.limits(fleet).max_week_hours for fleet in week.fleets)


@pytest.mark.slow
@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_week_has_a_complete_plan(name):
    verdict = check_schedule(*planted_week(PLANTED[name]))
    assert (verdict.violations, verdict.shortfall) == ((), ())
