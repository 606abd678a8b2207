import re
from dataclasses import replace

import pytest
from checking.hand_schedules import tonnes

from ltsp_runner import InputError
from ltsp_runner.analysis.sweep import parse_variation, with_fleet_column


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        ("trucks=14..16,20", "trucks", "14 15 16 20"),
        ("driving_cost=60..80/10", "driving_cost", "60 70 80"),
        ("day_ends=18:00..19:00/30", "day_ends", "18:00 18:30 19:00"),
        ("day_starts=4:00..6:30", "day_starts", "04:00 05:00 06:00"),
        ("lunch_for=all,midday", "lunch_for", "all midday"),
        ("loader_cost=0.1..0.3/0.1", "loader_cost", "0.1 0.2 0.3"),
        (" Trucks = 3, 03, 2 .. 3", "trucks", "3 2"),
        ("day_ends=23:00..01:00", "day_ends", "23:00 00:00 01:00"),
        ("day_ends=23:00..25:00", "day_ends", "23:00 24:00 25:00"),
        ("Min Rest Hours=8,none", "fleets.min_rest_hours", "8 none"),
        ("payload=35", "payload", "35"),
        ("St. Anne.Payload=35", "St. Anne.payload", "35"),
        ("Lunch Minutes=30", "lunch_minutes", "30"),
    ],
)
def test_lists_and_ranges_give_each_value_once(text, name, values):
    assert parse_variation(text) == (name, values.split())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("trucks", "give a name and its values"),
        ("=3", "give a name and its values"),
        ("trucks=3,", "a value is missing"),
        ("trucks=5..3", "must go upwards"),
        ("trucks=3..5/0", "a step above 0"),
        ("day_ends=19:00..18:00", "must go upwards"),
        ("Depot.paylod=30", 'Did you mean "payload"?'),
        ("trucks=3...5", "FIRST..LAST"),
        ("day_ends=18..19:00", "FIRST..LAST"),
        ("trucks=14-16", '"14-16" is not a whole number'),
        ("trucks=1..2/0.5", '"1.5" is not a whole number'),
        ("trucks=1..9999999999", "at most 200"),
        ("trucks=1..150,151..300", "300 values"),
    ],
)
def test_a_bad_variation_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=f"^--vary .*{re.escape(cause)}"):
        parse_variation(text)


def two_fleets():
    week = tonnes(80)
    return replace(week, fleets=(*week.fleets, replace(week.fleets[0], name="Hired", max_loads=3)))


@pytest.mark.parametrize(
    ("name", "value", "cells"),
    [
        ("fleets.min_rest_hours", "9.5", [9.5, 9.5]),
        ("hired.payload", "35", [40, 35]),
        ("Hired.max_loads", "none", [None, None]),
        ("Depot.lunch_from", "12:00", [720, None]),
    ],
)
def test_a_column_of_fleets_varies_for_all_or_for_one(name, value, cells):
    week, column = two_fleets(), name.split(".")[1]
    fleets = (replace(f, **{column: cell}) for f, cell in zip(week.fleets, cells, strict=True))
    assert with_fleet_column(week, name, value) == replace(week, fleets=tuple(fleets))


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("Hird.payload", "35", 'Did you mean "Hired"?'),
        ("fleets.min_loads", "4", "4 is more than max_loads, 3."),
        ("fleets.max_week_hours", "long", '"long" is not a number'),
    ],
)
def test_a_value_is_held_to_all_that_a_cell_of_fleets_is(name, value, cause):
    with pytest.raises(InputError, match=f"^--vary {name}={value}: [^/]*{re.escape(cause)}"):
        with_fleet_column(two_fleets(), name, value)
