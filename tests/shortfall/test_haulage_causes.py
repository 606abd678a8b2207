"""The causes of weighed weeks, drivers' hours, nights, calendars, hauliers and orders.

In `small_week`, each load takes 2 h 40 from the base and back, with 2 hours of driving. The first
reaches the mill 2 h after the truck leaves.
"""

from dataclasses import replace

import pytest
from weeks import at, roads, small_week

from ltsp_runner.analysis.shortfall.amounts import most_in_loads
from ltsp_runner.analysis.shortfall.findings import Claim, Finding
from ltsp_runner.analysis.shortfall.remedies import Budget, Prover
from ltsp_runner.analysis.shortfall.truck_use import BUSY, TruckUse
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.week import Fleet, Forest, Mill, Opening, Stock

MILL, FOREST = "River Mill", "Pine Hill"
SOURCE, ORDER = (FOREST, "spruce"), (MILL, "spruce")
NIGHT = {"day_starts": at("20:00"), "day_ends": at("30:00")}
TRIANGLE = small_week().roads


def week(*due, trucks=1, settings=None, **changes):
    """So much is due on each day, and no one takes lunch."""
    changes.setdefault("demand", {(*ORDER, day): n for day, n in enumerate(due, 1) if n})
    settings = {"days": len(due), "lunch_minutes": 0, **(settings or {})}
    labels = ("Monday", "Tuesday", "Wednesday")[: len(due)]
    return small_week(trucks=trucks, settings=settings, day_labels=labels, **changes)


def tonnes(*due, **changes):
    """The same with trucks of 40 t, which take no less than 20."""
    changes.setdefault("supply", {SOURCE: 900})
    return week(*due, unit="tonnes", fleet={"payload": 40}, **changes)


def rows(*hours):
    return {"openings": tuple(Opening(day, at(a), at(b)) for day, a, b in hours)}


# cause, week, quantity short, words of the reason, remedy
COUNTED = {
    "too few tonnes": (
        "supply",
        tonnes(100, supply={SOURCE: 62.5}),
        37.5,
        "is 37.5 t of spruce short on Monday. Pine Hill has 62.5 t of spruce for the week, and"
        " 100 t are due.",
        "Raise the supply of spruce at Pine Hill to 100 t.",
    ),
    "a bay's turns at the largest payload": (
        "mill_hours",
        tonnes(130, trucks=4, mill={"opens": at("08:00"), "closes": at("09:00")}),
        10,
        "Its bay takes 3 loads (120 t) between 08:00 and 09:00, and 130 t are due.",
        "Keep River Mill open until 09:20.",
    ),
    "trucks of two payloads": (
        "trucks",
        replace(
            tonnes(430),
            fleets=tuple(Fleet(name=f"T{n}", base="Depot", trucks=1, payload=n) for n in (40, 30)),
        ),
        10,
        "can deliver at most 12 loads (420 t) on Monday, and 430 t are due.",
        "Give fleet T40 at least 2 trucks.",
    ),
    "an order under the least load": (
        "min_fill",
        tonnes(10),
        10,
        "With min_fill at 0.5, no load is under 20 t.",
        "Set min_fill to 0.25.",
    ),
    "an order between one load and two": (
        "min_fill",
        tonnes(50, settings={"min_fill": 0.8}),
        10,
        "It can take 50 t on Monday, loads can make up only 40 t of that",
        "Set min_fill to 0.62.",
    ),
    "a daily limit under the least load": (
        "min_fill",
        tonnes(0, 0, demand={(*ORDER, None): 24}, max_per_day={ORDER: 12}),
        24,
        "Within max_per_day it can take 24 t over the week, which is too little for a load a day",
        "Set min_fill to 0.3, or raise max_per_day for spruce at River Mill to 24 t.",
    ),
    "a supply under the least load": (
        "min_fill",
        tonnes(
            70,
            forests=(Forest(name=FOREST), Forest(name="Birch Lake")),
            supply={SOURCE: 60, ("Birch Lake", "spruce"): 10},
            roads=TRIANGLE | roads(("Birch Lake", MILL, 60)),
        ),
        10,
        "of which 10 t at Birch Lake fit into no load",
        "Set min_fill to 0.25, or raise the supply of spruce at Birch Lake to 20 t.",
    ),
    "an undated order's daily share, in tonnes": (
        "daily_share",
        tonnes(0, 0, 0, demand={(*ORDER, None): 100.5}, forest={"closed_days": frozenset({1, 2})}),
        20.5,
        "takes at most 80 t a day",
        "Order spruce for River Mill by day: 100.5 t on Wednesday.",
    ),
    "a day's driving": (
        "driving_hours",
        week(9, trucks=2, fleet={"max_driving_hours": 9}),
        1,
        "The drivers of fleet Depot may drive for 9 hours a day.",
        "Raise max_driving_hours for fleet Depot to 10, or give fleet Depot at least 3 trucks.",
    ),
    "a haul beyond a day's driving": (
        "driving_hours",
        week(1, fleet={"max_driving_hours": 1.5}),
        1,
        "may drive for 1.5 hours a day.",
        "Raise max_driving_hours for fleet Depot to 2.",
    ),
    "a week's hours": (
        "week_hours",
        week(0, 0, demand={(*ORDER, None): 8}, fleet={"max_week_hours": 20}),
        1,
        "at most 7 loads over the week",
        "Raise max_week_hours for fleet Depot to 21.34, or give fleet Depot at least 2 trucks.",
    ),
    # From 04:00 on Monday to 22:00 on Tuesday are 42 hours, and 12 loads take 32.
    "rest between long days": (
        "rest_hours",
        week(6, 6, fleet={"min_rest_hours": 12}),
        1,
        "The drivers of fleet Depot must rest for 12 hours between days.",
        "Lower min_rest_hours for fleet Depot to 10, or give fleet Depot at least 2 trucks.",
    ),
    "the preset's hours": (
        "hours_rules",
        week(6, settings={"hours_rules": "canada"}),
        1,
        "Under hours_rules=canada, drivers may be out for 14 hours.",
        "Raise max_hours for fleet Depot to 16 if the law allows it, or give fleet Depot at least"
        " 2 trucks.",
    ),
    "a haulier's most loads, beside a fleet that is busy": (
        "max_loads",
        week(
            9,
            fleets=(*week(1).fleets, Fleet(name="Hired", base="Depot", trucks=3, max_loads=2)),
        ),
        1,
        "Fleet Hired may haul at most 2 loads in the week.",
        "Raise max_loads for fleet Hired to 3, or give fleet Depot at least 2 trucks.",
    ),
    "a short night": (
        "trucks",
        week(4, settings=NIGHT),
        1,
        "can deliver at most 3 loads",
        "Give fleet Depot at least 2 trucks, or set day_ends to 06:40 (after midnight).",
    ),
    "a mill that closes in the evening of a night": (
        "mill_hours",
        week(
            1,
            settings=NIGHT,
            mill={"opens": at("08:00"), "closes": at("21:00")},
            roads=roads(("Depot", FOREST, 40), (FOREST, MILL, 200)),
        ),
        1,
        "River Mill is open from 08:00 to 21:00.",
        "Keep River Mill open until 00:40 (after midnight).",
    ),
    "a fleet that starts in the small hours": (
        "driver_hours",
        week(1, settings=NIGHT, fleet={"starts": at("04:00")}),
        1,
        "Fleet Depot works from 04:00 to 06:00.",
        "Let fleet Depot start at 03:20 (after midnight).",
    ),
    "a night crew's own lunch": (
        "lunch",
        week(
            1,
            settings=NIGHT | {"lunch_minutes": 60, "lunch_for": "all"},
            fleet={"lunch_from": at("20:00"), "lunch_to": at("21:00")},
        ),
        1,
        "A driver of fleet Depot must take 60 minutes for lunch at a mill, between 20:00 and 21:00",
        "Set lunch_to for fleet Depot to 23:00.",
    ),
    "a mill with two windows": (
        "mill_hours",
        week(3, trucks=3, mill=rows((None, "07:00", "07:20"), (None, "13:00", "13:20"))),
        1,
        "Its bay takes 2 loads between 07:00 and 07:20 and between 13:00 and 13:20",
        "Keep River Mill open until 13:40, in place of 13:20 in the hours table.",
    ),
    "a forest's short day": (
        "forest_hours",
        week(2, 2, trucks=2, forest=rows((None, "05:00", "18:00"), (2, "08:00", "08:20"))),
        1,
        "Pine Hill is open from 08:00 to 08:20 on Tuesday.",
        "Keep Pine Hill open until 08:40 on Tuesday, in place of 08:20 in the hours table.",
    ),
    "no wood ready": (
        "not_ready",
        week(2, 0, 2, late_supply={(*SOURCE, 3): 99}),
        2,
        "Pine Hill has no spruce ready before Wednesday.",
        "Have 2 loads of spruce ready at Pine Hill by Monday.",
    ),
    "too little wood ready": (
        "not_ready",
        week(0, 3, 2, late_supply={(*SOURCE, 3): 97}),
        1,
        "Pine Hill has 2 loads of spruce ready in time, and 3 are due.",
        "Have 3 loads of spruce ready at Pine Hill by Tuesday.",
    ),
    "an order's daily limit": (
        "max_per_day",
        week(0, 0, demand={(*ORDER, None): 5}, max_per_day={ORDER: 2}),
        1,
        "The week has 2 days, max_per_day allows at most 2 loads a day, and 5 are due.",
        "Raise max_per_day for spruce at River Mill to 3 loads.",
    ),
    "a stock drawn under its minimum": (
        "minimum",
        week(3, mill={"closed_days": frozenset({1})}, stock={ORDER: Stock(6, 4, 2)}),
        1,
        "stock gives at most 2 loads above its minimum",
        "Lower the minimum of spruce at River Mill to 1 load, or open River Mill on Monday.",
    ),
    "no wood to bring a stock up to its minimum": (
        "supply",
        week(1, supply={SOURCE: 2}, stock={ORDER: Stock(6, 0, 2)}),
        1,
        "3 are due, with 2 to bring stock up to its minimum.",
        "Raise the supply of spruce at Pine Hill to 3 loads.",
    ),
    "a loaded haul that has only a way round": (
        "no_road",
        week(1, roads=roads(("Depot", FOREST, 40), ("Depot", MILL, 20))),
        1,
        "A loaded haul needs a road of its own.",
        "Add the road from Pine Hill to River Mill to the travel table. That may not be enough.",
    ),
    "a road too slow for any day, and no shortcuts": (
        "shortcuts",
        week(1, settings={"shortcuts": False}, roads=TRIANGLE | roads(("Depot", FOREST, 1400))),
        1,
        "an empty truck may not pass through other places.",
        "Set shortcuts to yes.",
    ),
    "a barred forest on the only way": (
        "barred",
        week(
            1,
            forests=(Forest(name=FOREST), Forest(name="Gate")),
            fleet={"barred_forests": frozenset({"Gate"})},
            roads=roads(("Depot", "Gate", 20), ("Gate", FOREST, 20), (FOREST, MILL, 60)),
        ),
        1,
        "Fleet Depot may not pass through Gate.",
        "Let fleet Depot pass through Gate.",
    ),
}


@pytest.mark.parametrize(
    ("cause", "week", "short", "words", "remedy"), COUNTED.values(), ids=COUNTED
)
def test_a_count_names_the_rule_and_each_remedy_removes_it(
    planned, cause, week, short, words, remedy
):
    plan = planned(week)
    (entry,) = plan.explain(seconds=0)
    assert (entry.cause, entry.quantity, entry.remedy) == (cause, short, remedy)
    assert (entry.amount is not None) == week.weighed
    assert words in entry.reason
    assert plan.is_mended_by(entry)


@pytest.mark.parametrize(("tonnes", "most"), [(29, 0), (35, 30), (65, 60), (75, 70), (100, 100)])
def test_full_loads_of_30_and_40_t_make_up_only_their_sums(tonnes, most):
    fleets = tuple(Fleet(name=str(n), base="Depot", trucks=1, payload=n) for n in (30, 40))
    full = small_week(unit="tonnes", fleets=fleets, settings={"min_fill": 1})
    assert most_in_loads(tonnes, Instance.of(full).vehicles) == most


def two_mills(river, lake, **changes):
    demand = {(*ORDER, 1): river, ("Lake Mill", "spruce", 1): lake}
    return week(
        0,
        mills=(Mill(name=MILL), Mill(name="Lake Mill")),
        roads=TRIANGLE | roads(("Lake Mill", FOREST, 60), ("Lake Mill", "Depot", 20)),
        demand=demand,
        priorities={("Lake Mill", "spruce", 1): 1},
        **changes,
    )


def test_priority_is_the_cause_only_of_what_the_earlier_order_took(planned):
    plan = planned(two_mills(5, 1, supply={SOURCE: 3}))
    supply, priority = plan.explain(seconds=0)
    assert [(one.mill, one.cause, one.loads) for one in (supply, priority)] == [
        (MILL, "supply", 2),
        (MILL, "priority", 1),
    ]
    assert priority.reason.endswith("comes first: spruce for Lake Mill.")
    assert plan.is_mended_by(priority)


def test_wood_that_a_later_order_took_is_no_cause_for_an_earlier_one(planned):
    short_of_wood = two_mills(2, 2, supply={SOURCE: 2})
    wrong_way_round = planned(replace(short_of_wood, demand={(*ORDER, 1): 2}, priorities={}))
    (entry,) = planned(short_of_wood, routes=wrong_way_round.routes).explain(seconds=0)
    assert (entry.mill, entry.cause) == ("Lake Mill", "time_limit")


def test_trucks_go_to_the_order_that_comes_first(planned):
    (entry,) = planned(two_mills(4, 4)).explain(seconds=0)
    assert (entry.mill, entry.cause, entry.loads) == (MILL, "priority", 2)
    assert entry.remedy == "Give fleet Depot at least 2 trucks."


def test_one_load_that_answers_two_proofs_is_proven_short_once(planned):
    # With Lake Mill's spruce left out, there is wood for River Mill and a turn for the pine.
    lake = "Lake Mill"
    orders = {(*ORDER, 1): 1, (lake, "spruce", 1): 1, (lake, "pine", 1): 1}
    tight = replace(
        two_mills(1, 1, trucks=3, supply={SOURCE: 1, (FOREST, "pine"): 1}),
        mills=(Mill(name=MILL), Mill(name=lake, opens=at("08:00"), closes=at("08:20"))),
        demand=orders,
        priorities={},
    )
    poor = planned(replace(tight, demand={(lake, "spruce", 1): 1})).routes
    entries = planned(tight, routes=poor).explain()
    assert sorted(entry.cause for entry in entries) == ["mill_hours", "time_limit"]
    assert len(planned(tight).shortfall) == 1


def test_an_earlier_order_that_its_bay_holds_back_leaves_the_later_one_its_proof(planned):
    lake = Mill(name="Lake Mill", opens=at("08:00"), closes=at("08:20"))
    short_of_wood = two_mills(2, 2, trucks=3, supply={SOURCE: 2})
    entries = planned(replace(short_of_wood, mills=(Mill(name=MILL), lake))).explain(seconds=0)
    assert {one.mill: one.cause for one in entries} == {MILL: "priority", lake.name: "mill_hours"}


def test_small_lots_that_need_a_truck_each_prove_no_shortage(planned):
    forests = FOREST, "Birch Lake"
    lots = tonnes(
        40,
        trucks=2,
        settings={"day_ends": at("06:40")},
        forests=tuple(Forest(name=name) for name in forests),
        mill={"loaders": 2},
        supply={(name, "spruce"): 20 for name in forests},
        roads=TRIANGLE | roads(("Depot", "Birch Lake", 40), ("Birch Lake", MILL, 60)),
    )
    plan = planned(lots)
    prover = Prover(plan.tactical, Budget(60))
    assert plan.shortfall == ()
    assert prover.least_short(prover.ample, prover.reach, backhauls=False) == (0, True)


def test_a_remedy_counts_the_trucks_that_other_products_need(planned):
    plan = planned(week(0, demand={(*ORDER, 1): 6, (MILL, "pine", 1): 1}))
    (entry,) = plan.explain(seconds=0)
    assert entry.remedy == (
        "Raise the supply of pine at Pine Hill to 1 load. Give fleet Depot at least 2 trucks."
    )
    assert plan.is_mended_by(entry)


def test_a_figure_that_two_limits_need_is_given_once_and_from_the_table_as_it_is(planned):
    plan = planned(week(3, trucks=3, mill=rows((None, "05:00", "06:00"))))
    (entry,) = plan.explain(seconds=0)
    assert entry.remedy == "Keep River Mill open until 07:00, in place of 06:00 in the hours table."
    assert plan.is_mended_by(entry)


def test_a_daily_limit_is_not_the_cause_where_no_truck_can_come(planned):
    closed = {"closed_days": frozenset({1})}
    plan = planned(week(0, demand={(*ORDER, None): 2}, max_per_day={ORDER: 1}, mill=closed))
    (entry,) = plan.explain(seconds=0)
    assert entry.cause == "closed"
    assert plan.is_mended_by(entry)


def test_a_remedy_says_which_of_two_rows_with_one_name_it_means(planned):
    fleets = tuple(Fleet(name="Pool", base="Depot", trucks=n) for n in (0, 1))
    (entry,) = planned(week(7, fleets=fleets)).explain(seconds=0)
    assert entry.remedy == "Give fleet Pool (row 2 of that name) at least 2 trucks."


def test_the_rest_of_an_order_that_only_a_larger_truck_would_hold_is_a_remainder(planned):
    fleets = (
        Fleet(name="Small", base="Depot", trucks=1, payload=30),
        Fleet(name="Large", base="Depot", trucks=1, payload=45, max_loads=0),
    )
    plan = planned(replace(tonnes(42, settings={"min_fill": 0.8}), fleets=fleets))
    (entry,) = plan.explain(seconds=0)
    assert (entry.cause, entry.amount, entry.remedy) == ("remainder", 12, "Set min_fill to 0.7.")
    assert plan.is_mended_by(entry)


def test_trucks_with_no_hours_left_are_busy_even_with_no_time_for_a_trial(planned, monkeypatch):
    # The far load takes 8 of the 9 hours, and the count takes every load to be a near one.
    far = two_mills(0, 0, fleet={"max_week_hours": 9})
    far = replace(
        far,
        settings=replace(far.settings, days=2),
        day_labels=(),
        demand={(*ORDER, 1): 1, ("Lake Mill", "spruce", 2): 1},
        priorities={("Lake Mill", "spruce", 2): 1},
        roads=far.roads | roads(("Lake Mill", FOREST, 380)),
    )
    monkeypatch.setattr("ltsp_runner.analysis.shortfall.remedies._FREE_WORK", 0)
    (entry,) = planned(far).explain(seconds=0)
    assert (entry.mill, entry.cause) == (MILL, "trucks_busy")
    assert "kept home by their drivers' hours" in entry.reason


def test_more_trucks_are_estimated_by_the_week_where_drivers_cannot_work_each_day(planned):
    plan = planned(week(0, 0, 0, demand={(*ORDER, None): 3}, fleet={"max_week_hours": 3}))
    busy = Claim((*ORDER, None), Finding(BUSY, ""), 2)
    (claim,) = TruckUse(plan.tactical, plan.routes).with_estimate([busy])
    assert claim.remedy.words.startswith("Try 2 more trucks in fleet Depot: an estimate")


def test_counting_on_the_shortest_roads_first_changes_no_proof(planned, monkeypatch):
    plans = [planned(week(loads), routes=()) for loads in (6, 7)]
    before = [plan.explain(seconds=0) for plan in plans]
    monkeypatch.setattr("ltsp_runner.analysis.shortfall.counts._MANY_HAULS", 0)
    assert [plan.explain(seconds=0) for plan in plans] == before
    assert [entries[0].cause for entries in before] == ["time_limit", "trucks"]


def test_a_rest_that_no_count_proves_is_found_by_a_trial(planned):
    # The truck is home at 21:40 on Monday, and would have to leave by 04:00 on Tuesday.
    hours = rows((1, "21:00", "21:20"), (2, "06:00", "06:20"))
    plan = planned(week(1, 1, mill=hours, fleet={"min_rest_hours": 11}))
    (entry,) = plan.explain(seconds=0)
    assert entry.cause == "resting"
    assert "That does not prove" in entry.reason
    assert entry.remedy == "Lower min_rest_hours for fleet Depot to 6.33."
    assert plan.is_mended_by(entry)
