"""A plan is written in the first format that holds its week."""

import pytest
from weeks import small_week

from ltsp_runner.io.storing.week_tables import least_format, week_tables
from ltsp_runner.problem.week import Opening, Stock

ORDER = "River Mill", "spruce"


def test_a_week_with_no_later_rule_has_the_first_releases_tables():
    week = small_week(fleet={"max_hours": 9, "shifts": 2}, stock={ORDER: Stock(4, 1)})
    headers = {name: text.splitlines()[0] for name, text in week_tables(week).items()}
    assert least_format(week) == 1
    assert "hours.csv" not in headers
    assert headers["fleets.csv"] == "base,trucks,max_hours,shifts"
    assert headers["supply.csv"] == "forest,product,loads"
    assert headers["stock.csv"] == "mill,product,capacity,initial"


@pytest.mark.parametrize(
    "changes",
    [
        {"unit": "tonnes", "fleet": {"payload": 40}},
        *({"fleet": {column: 9}} for column in ("driving_cost", "waiting_cost", "cost_per_day")),
        *({"fleet": {column: 9}} for column in ("min_loads", "max_loads", "max_driving_hours")),
        *({"fleet": {column: 9}} for column in ("min_rest_hours", "max_week_hours", "lunch_from")),
        {"fleet": {"lunch_to": 800}},
        {"settings": {"hours_rules": "canada"}},
        {"settings": {"shortcuts": False}},
        {"settings": {"min_fill": 0.8}},
        {"settings": {"day_ends": 1500}},
        {"settings": {"lunch_to": 1500}},
        {"mill": {"opens": 1200, "closes": 1500}},
        {"mill": {"openings": (Opening(None, 400, 800),)}},
        {"settings": {"days": 2}, "late_supply": {("Pine Hill", "spruce", 2): 9}},
        {"priorities": {(*ORDER, 1): 1}},
        {"demand": {(*ORDER, None): 4}, "max_per_day": {ORDER: 2}},
        {"stock": {ORDER: Stock(4, minimum=1)}},
    ],
)
def test_each_rule_that_the_first_release_would_pass_over_needs_format_2(changes):
    assert least_format(small_week(**changes)) == 2


@pytest.mark.parametrize(
    ("changes", "needed"),
    [
        ({"mill": {"closed_dates": frozenset({8, 9})}}, 1),
        ({"mill": {"closed_dates": frozenset(range(8, 20))}}, 3),
        ({"supply_after": {("Pine Hill", "spruce", 8): 9}}, 3),
    ],
)
def test_a_range_of_dates_or_wood_for_a_later_week_needs_format_3(changes, needed):
    assert least_format(small_week(day_labels=("2027-01-11",), **changes)) == needed
