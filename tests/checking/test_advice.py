"""What a summary points out. A load of `small_week` takes 160 minutes, or 140 after another."""

from dataclasses import replace

import pytest
from planning.hand_made import by_hand
from weeks import at, small_week

from ltsp_runner import check_schedule
from ltsp_runner.checking.advice import advice
from ltsp_runner.problem.week import Event, Fleet, Opening, TruckHours

THREE_LOADS = "05:00", "07:20", "09:40"


def said(*days, **changes):
    """Each day is a list of drivers, as `by_hand` takes them."""
    week = small_week(settings={"days": len(days)}, **changes)
    rows = [
        replace(row, day=day)
        for day, drivers in enumerate(days, 1)
        for row in by_hand(week, *drivers)
    ]
    return list(advice(week, check_schedule(week, rows)))


def two_hauliers(**second):
    return Fleet(name="A", base="Depot", trucks=1), Fleet(
        name="B", base="Depot", trucks=1, **second
    )


def test_a_haulier_with_no_work_is_named_but_a_fleets_spare_truck_is_not():
    days = [[("A-1", *THREE_LOADS)]] * 3
    assert said(*days, fleets=two_hauliers()) == [
        "Work is uneven: B-1 has 0 loads and A-1 has 9. Give fleets a min_loads, such as 3 a truck."
    ]
    assert said(*days, fleets=two_hauliers(max_loads=0)) == []
    assert said(*days, fleets=(Fleet(name="A", base="Depot", trucks=2),)) == []


def test_trucks_of_one_row_need_rows_of_their_own():
    busy = ("Depot-1", *THREE_LOADS)
    (sentence,) = said([busy, ("Depot-2", "05:20")], [busy], [busy], trucks=2)
    assert "Depot-2 has 1 load and Depot-1 has 9. Give fleets a row for each truck" in sentence


def test_three_days_of_two_loads_ask_for_more_than_two_loadings_hours():
    days = [[("Depot-1", *THREE_LOADS[:2])]] * 3
    assert said(*days) == [
        "3 of 3 loaders' days have only one or two loads. Give forests a min_hours, such as 0.75, "
        "or a cost_per_day."
    ]
    assert said(*days[:2]) == said(*days, forest={"min_hours": 0.5}) == []


LATE_ON_DAY_1 = TruckHours(name="Depot", openings=(Opening(1, at("08:00"), at("22:00")),))


@pytest.mark.parametrize(
    ("loading", "changes", "is_said"),
    [
        ("09:00", {}, True),
        ("08:59", {}, False),
        ("09:00", {"truck_hours": {"Depot": LATE_ON_DAY_1}}, False),
        ("09:00", {"events": (Event("closed", "Pine Hill", 2000, 2100),)}, False),
    ],
)
def test_a_start_that_moves_by_four_hours_unless_it_was_asked_for_or_is_past(
    loading, changes, is_said
):
    sentence = (
        "Starts move by 4 hours or more overnight for 1 driver: Depot-1 leaves at 08:20 on day 1, "
        "and then at 04:20. Add --rule rules/steady-starts.mod, from a clone of the project."
    )
    assert said([("Depot-1", loading)], [("Depot-1", "05:00")], **changes) == [sentence] * is_said
