"""What would pass for a valid week, and make a wrong plan."""

import shutil
from pathlib import Path

import pytest
from planning.commands import ltsp

from ltsp_runner import load_plan, read_week

HEAD = "origin,destination,minutes,km\n"


def test_hours_under_minutes_are_refused_with_their_speed(refused):
    said = refused(travel=HEAD + "Depot,Pine Hill,1.5,75\nPine Hill,River Mill,1,60")
    assert 'row 2, column "minutes": 75 km in 1.5 minutes is 3,000 km/h' in said
    assert "The same in row 3" in said


def test_a_short_road_may_take_no_time(read):
    assert read(travel=HEAD + "Depot,River Mill,0,0.8\nDepot,Pine Hill,40,42").warnings == ()


def test_with_no_distances_they_earn_a_warning(read):
    (warning,) = read(travel=HEAD + "Depot,Pine Hill,1.5,\nPine Hill,River Mill,1,").warnings
    assert "If these are hours" in warning


def test_a_stored_plan_with_such_a_speed_still_opens(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "formats/format1/plan", tmp_path / "plan")
    travel = tmp_path / "plan" / "input" / "travel.csv"
    travel.write_text(travel.read_text().replace(",40,42", ",40,4200"))
    assert load_plan(tmp_path / "plan").schedule
    assert "6,300 km/h" in read_week(travel.parent).warnings[0]


@pytest.mark.parametrize(
    "value",
    ["17:00", "7h30", "7:00-17:00", "12", "37.5 t", "Friday", "Mo-Fr", "2025-01-13", "5 pm"],
)
def test_an_unknown_column_of_times_days_or_amounts_is_a_warning(read, value):
    (warning,) = read(mills=f"mill,Schluss\nRiver Mill,{value}").warnings
    assert '"Schluss"' in warning and "NOT USED" in warning


@pytest.mark.parametrize(
    "column", ["Manager\nRiver Mill,the foreman", "note time\nRiver Mill,7:00"]
)
def test_other_columns_are_not(read, column):
    assert read(mills=f"mill,{column}").warnings == ()


def test_a_matrix_with_an_unknown_word_in_its_corner_is_a_warning(read):
    matrix = ",River Mill,Depot\nPine Hill,60,40\nDepot,20,"
    assert '"Entfernung" is not understood' in read(travel="Entfernung" + matrix).warnings[0]
    assert read(travel="From / to" + matrix).warnings == ()


def test_validate_leads_with_its_warnings_and_ends_with_them(folder):
    done = ltsp("validate", folder(mills="mill,Schluss\nRiver Mill,17:00"))
    first, *_, last = done.stdout.splitlines()
    assert (done.returncode, "1 WARNING" in first, last[:8]) == (0, True, "WARNING:")


def test_a_misspelt_product_in_supply_gets_a_suggestion(read):
    week = read(supply="forest,product,loads\nPine Hill,spruce,1\nPine Hill,sprcue,9")
    assert 'No mill orders "sprcue" (did you mean "spruce"?).' in week.assumptions


def test_a_slip_in_a_row_from_the_map_is_not_taken_for_a_deleted_place(refused):
    travel = "origin,destination,minutes,map_minutes\nDepot,Pine Hill.,40,40"
    assert 'Did you mean "Pine Hill"' in refused(travel=travel)


def test_help_shows_a_switch_with_no_value():
    assert "<bool>" not in ltsp("run", "--help").stdout + ltsp("--help").stdout
