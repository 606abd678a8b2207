"""Each cause, in a week that has no other, and its remedy carried out as worded.

In `small_week`, the first load reaches the mill 2 h after the truck leaves and is home 40 minutes
later. Each further load takes 2 h 40.
"""

from dataclasses import replace

import pytest
from weeks import at, roads, small_week

from ltsp_runner.problem.week import Fleet, Forest, Mill, Stock

DAYS = ("Monday", "Tuesday", "Wednesday")
NO_LUNCH = {"lunch_minutes": 0}
DIRECT = {"shortcuts": False}
MILL, FOREST = "River Mill", "Pine Hill"
TWO_FORESTS = (Forest(name=FOREST), Forest(name="Birch Lake"))


def tuesday(loads, settings=None, **changes):
    changes.setdefault("demand", {(MILL, "spruce", 2): loads})
    return small_week(settings={"days": 3, **(settings or {})}, day_labels=DAYS, **changes)


def triangle(out, loaded, home):
    return roads(("Depot", FOREST, out), (FOREST, MILL, loaded), (MILL, "Depot", home))


# cause, week, loads short, words of the reason, remedy
COUNTED = {
    "too little supply": (
        "supply",
        small_week(5, 2, supply={(FOREST, "spruce"): 3}),
        2,
        "Pine Hill has 3 loads of spruce for the week, and 5 are due.",
        "Raise the supply of spruce at Pine Hill to 5 loads.",
    ),
    "no supply at all": (
        "supply",
        small_week(2, supply={(FOREST, "birch"): 3}),
        2,
        "No forest has any spruce.",
        "Raise the supply of spruce at Pine Hill to 2 loads.",
    ),
    "too little supply beside stock": (
        "supply",
        small_week(5, 2, supply={(FOREST, "spruce"): 3}, stock={(MILL, "spruce"): Stock(4, 1)}),
        1,
        "stock gives at most 1 load, and 5 are due.",
        "Raise the supply of spruce at Pine Hill to 4 loads.",
    ),
    "no road to the mill": (
        "no_road",
        small_week(roads=roads(("Depot", FOREST, 40), (MILL, "Depot", 20))),
        1,
        "There is no road from Pine Hill to River Mill.",
        "Add the road from Pine Hill to River Mill to the travel table.",
    ),
    "no road home": (
        "no_road",
        small_week(roads=roads(("Depot", FOREST, 40), (FOREST, MILL, 60)), settings=DIRECT),
        1,
        "There is no road from River Mill to Depot.",
        "Add the road from River Mill to Depot to the travel table, or set shortcuts to yes.",
    ),
    "no road to the rest of the supply": (
        "no_road",
        small_week(
            3,
            forests=TWO_FORESTS,
            supply={(FOREST, "spruce"): 2, ("Birch Lake", "spruce"): 9},
        ),
        1,
        "no truck can bring it in time from any other forest",
        "Add the road from Birch Lake to River Mill to the travel table.",
    ),
    "an hour too far": (
        "too_far",
        small_week(roads=triangle(400, 400, 300), settings=NO_LUNCH),
        1,
        "The trip does not fit a day from 04:00 to 22:00.",
        "Set day_ends to 23:00.",
    ),
    "a forest too far for any day": (
        "too_far",
        small_week(roads=triangle(800, 800, 40), settings=NO_LUNCH),
        1,
        "takes 13 h 20",
        "Use a forest within 500 minutes of River Mill and Depot.",
    ),
    "a base too far for any day": (
        "too_far",
        small_week(roads=triangle(40, 700, 1400), settings=NO_LUNCH | DIRECT),
        1,
        "takes 23 h 20",
        "Use trucks based within 300 minutes of River Mill.",
    ),
    "a bay that is full while the mill is open": (
        "mill_hours",
        tuesday(30, trucks=30, mill={"opens": at("08:00"), "closes": at("17:00")}),
        3,
        "River Mill is 3 loads of spruce short on Tuesday."
        " Its bay takes 27 loads between 08:00 and 17:00, and 30 are due.",
        "Keep River Mill open until 18:00.",
    ),
    "a mill that closes before a truck can come": (
        "mill_hours",
        small_week(mill={"closes": at("06:00")}),
        1,
        "River Mill is open from 00:00 to 06:00.",
        "Keep River Mill open until 06:20.",
    ),
    "a bay that is full all day": (
        "bay",
        small_week(6, 6, mill={"service_minutes": 180}, settings=NO_LUNCH),
        1,
        "Its bay takes 5 loads",
        "Give River Mill 2 bays.",
    ),
    "a loader's most hours": (
        "most_hours",
        small_week(4, 2, forest={"max_hours": 1}),
        1,
        "at most 3 loads on day 1, and 4 are due.",
        "Raise max_hours at Pine Hill to 1.34.",
    ),
    "a loader's least hours": (
        "least_hours",
        small_week(2, 2, forest={"min_hours": 1}),
        2,
        "Supply and orders do not give Pine Hill the 3 loads that fill 1 hour.",
        "Lower min_hours at Pine Hill to 0.66.",
    ),
    "a forest's opening hours": (
        "forest_hours",
        small_week(4, 4, forest={"opens": at("08:00"), "closes": at("09:00")}),
        1,
        "Pine Hill is open from 08:00 to 09:00.",
        "Keep Pine Hill open until 09:20.",
    ),
    "a loader that is busy all day": (
        "loader",
        small_week(6, 6, forest={"service_minutes": 180}, settings=NO_LUNCH),
        1,
        "The loader at Pine Hill can put on at most 5 loads",
        "Give Pine Hill 2 loaders.",
    ),
    "too little stock to bridge a closed day": (
        "stock",
        tuesday(3, mill={"closed_days": frozenset({2})}, stock={(MILL, "spruce"): Stock(1)}),
        2,
        "River Mill has room to stock 1 load of spruce overnight.",
        "Let River Mill stock 3 loads of spruce.",
    ),
    "too little stock to carry round the week": (
        "stock",
        tuesday(
            3,
            {"cyclic_stock": True},
            mill={"closed_days": frozenset({1, 2})},
            stock={(MILL, "spruce"): Stock(2)},
        ),
        1,
        "stock gives at most 2 loads, and 3 are due.",
        "Let River Mill stock 3 loads of spruce.",
    ),
    "too few trucks": (
        "trucks",
        small_week(13, 1),
        7,
        "can deliver at most 6 loads on day 1, and 13 are due.",
        "Give fleet Depot at least 3 trucks.",
    ),
    "no trucks": (
        "trucks",
        small_week(7, 0),
        7,
        "Fleet Depot has no trucks.",
        "Give fleet Depot at least 2 trucks.",
    ),
    "too few trucks near enough": (
        "trucks",
        small_week(
            7,
            fleets=(Fleet(name="Far", base="Far", trucks=5), *small_week().fleets),
            roads=triangle(40, 60, 20) | roads(("Far", FOREST, 900), ("Far", MILL, 900)),
        ),
        1,
        "The one truck that could carry it",
        "Give fleet Depot at least 2 trucks.",
    ),
    "a closed mill": (
        "closed",
        tuesday(2, mill={"closed_days": frozenset({2})}),
        2,
        "River Mill is closed on Tuesday.",
        "Open River Mill on Tuesday.",
    ),
    "a closed forest": (
        "closed",
        tuesday(2, forest={"closed_days": frozenset({1, 2})}),
        2,
        "Pine Hill is closed on Tuesday.",
        "Open Pine Hill on Tuesday.",
    ),
    "a day off": (
        "day_off",
        tuesday(2, fleet={"days_off": frozenset({2})}),
        2,
        "Fleet Depot has Tuesday off.",
        "Have fleet Depot work on Tuesday.",
    ),
    "a barred forest": (
        "barred",
        small_week(fleet={"barred_forests": frozenset({FOREST})}),
        1,
        "Fleet Depot may not load at Pine Hill.",
        "Let fleet Depot load at Pine Hill.",
    ),
    "a barred product": (
        "barred",
        small_week(fleet={"barred_products": frozenset({"spruce"})}),
        1,
        "Fleet Depot may not carry spruce.",
        "Let fleet Depot carry spruce.",
    ),
    "a driver's most hours": (
        "driver_hours",
        small_week(fleet={"max_hours": 2}),
        1,
        "may be out for 2 hours.",
        "Raise max_hours for fleet Depot to 2.67.",
    ),
    "a fleet that ends early": (
        "driver_hours",
        small_week(fleet={"ends": at("06:00")}),
        1,
        "Fleet Depot works from 04:00 to 06:00.",
        "Let fleet Depot work until 06:40.",
    ),
    "a fleet that starts late": (
        "driver_hours",
        small_week(fleet={"starts": at("20:00")}),
        1,
        "Fleet Depot works from 20:00 to 22:00.",
        "Let fleet Depot start at 19:20.",
    ),
    "an undated order's daily share": (
        "daily_share",
        tuesday(0, fleet={"days_off": frozenset({3})}, demand={(MILL, "spruce", None): 9}),
        1,
        "only on Monday and Tuesday, an order with no day takes at most 4 loads a day",
        "Order spruce for River Mill by day: 5 on Monday and 4 on Tuesday.",
    ),
    "a forest whose hours leave no time for lunch": (
        "lunch",
        small_week(
            forest={"opens": at("09:00"), "closes": at("10:00")},
            mill={"closes": at("16:30")},
            roads=triangle(40, 330, 20),
        ),
        1,
        "60 minutes for lunch at a mill, between 11:00 and 15:00",
        "Set lunch_to to 15:50.",
    ),
    "a forest whose later loads miss lunch": (
        "lunch",
        small_week(
            3,
            3,
            forest={"opens": at("08:00"), "closes": at("09:00")},
            roads=triangle(40, 330, 20),
        ),
        2,
        "60 minutes for lunch at a mill, between 11:00 and 15:00",
        "Set lunch_to to 15:30.",
    ),
    "a mill reached after lunch time": (
        "lunch",
        small_week(roads=triangle(320, 320, 20)),
        1,
        "60 minutes for lunch at a mill, between 11:00 and 15:00",
        "Set lunch_to to 16:00.",
    ),
}


@pytest.mark.parametrize(
    ("cause", "week", "loads", "words", "remedy"), COUNTED.values(), ids=COUNTED
)
def test_a_count_names_the_only_cause_and_its_remedy_removes_it(
    planned, cause, week, loads, words, remedy
):
    plan = planned(week)
    (short,) = plan.explain(seconds=0)
    assert (short.cause, short.loads) == (cause, loads)
    assert words in short.reason
    assert short.remedy.startswith(remedy)
    assert plan.is_mended_by(short)


def test_a_step_is_blamed_where_it_alone_excludes_the_haul(planned):
    plan = planned(small_week(mill={"closes": at("06:20")}), step=60)
    (short,) = plan.explain()
    assert (short.cause, short.remedy) == ("step", "Run with --step 20.")
    assert plan.after(*short.changes).shortfall == ()


def test_a_step_is_not_blamed_where_true_minutes_exclude_the_haul_too(planned):
    (short,) = planned(small_week(mill={"closes": at("06:00")}), step=60).explain()
    assert short.cause == "mill_hours"


def two_mills(week, minutes):
    more = roads(("Lake Mill", FOREST, minutes), ("Lake Mill", "Depot", 20))
    return replace(week, mills=(*week.mills, Mill(name="Lake Mill")), roads=week.roads | more)


def test_mills_that_compete_for_supply_are_named(planned):
    demand = {(MILL, "spruce", 1): 2, ("Lake Mill", "spruce", 1): 2}
    plan = planned(two_mills(small_week(supply={(FOREST, "spruce"): 3}, demand=demand), 80))
    (short,) = plan.explain()
    assert short.reason.endswith("4 are due. Lake Mill and River Mill compete for it.")
    assert plan.after(*short.changes).shortfall == ()


def test_the_model_proves_that_least_hours_strand_the_last_of_a_supply(planned):
    # Three loads make a day's work, and the forest has five for two days that want three each.
    week = tuesday(
        0,
        forests=(Forest(name=FOREST, min_hours=1), Forest(name="Birch Lake")),
        supply={(FOREST, "spruce"): 5, ("Birch Lake", "spruce"): 1},
        demand={(MILL, "spruce", 1): 3, (MILL, "spruce", 2): 3},
        roads=triangle(40, 60, 20) | roads(("Depot", "Birch Lake", 40), ("Birch Lake", MILL, 60)),
    )
    plan = planned(week)
    (short,) = plan.explain()
    assert (short.cause, short.loads) == ("least_hours", 2)
    assert short.remedy == "Lower min_hours at Pine Hill to 0.66."
    assert plan.after(*short.changes).shortfall == ()


def test_the_model_proves_too_few_trucks_for_a_mix_of_near_and_far(planned):
    # A truck has time for six near loads, but three far ones take 20 hours.
    demand = {(MILL, "spruce", 1): 1, ("Lake Mill", "spruce", 1): 3}
    plan = planned(two_mills(small_week(demand=demand), 220))
    (short,) = plan.explain()
    assert (short.cause, short.remedy) == ("trucks", "Give fleet Depot at least 2 trucks.")
    assert plan.after(*short.changes).shortfall == ()


def test_an_entry_with_two_causes_is_split_and_the_remedies_remove_both(planned):
    plan = planned(small_week(8, 3, forest={"max_hours": 1}, supply={(FOREST, "spruce"): 6}))
    supply, loader = plan.explain()
    assert (supply.cause, supply.loads, loader.cause, loader.loads) == (
        "supply",
        2,
        "most_hours",
        3,
    )
    assert "is 5 loads of spruce short on day 1, 2 of them for this reason." in supply.reason
    assert plan.after(*supply.changes, *loader.changes).shortfall == ()


def test_a_remedy_goes_on_to_the_limit_that_would_bind_next(planned):
    plan = planned(tuesday(7, mill={"closed_days": frozenset({2})}))
    (short,) = plan.explain()
    assert short.remedy == "Open River Mill on Tuesday. Give fleet Depot at least 2 trucks."
    assert plan.after(*short.changes).shortfall == ()


@pytest.mark.parametrize(
    "name", ["no supply at all", "no road to the mill", "no trucks", "a closed mill", "a day off"]
)
def test_a_plain_obstacle_is_named_with_no_time_for_any_what_if(planned, monkeypatch, name):
    monkeypatch.setattr("ltsp_runner.analysis.shortfall.remedies._FREE_WORK", 0)
    cause, week, _, words, _ = COUNTED[name]
    (short,) = planned(week).explain(seconds=0)
    assert short.cause == cause
    assert words in short.reason


def test_a_proof_stands_with_no_time_for_its_remedy(planned, monkeypatch):
    monkeypatch.setattr("ltsp_runner.analysis.shortfall.remedies._FREE_WORK", 0)
    (short,) = planned(small_week(4, 2, forest={"max_hours": 1})).explain(seconds=0)
    assert (short.cause, short.remedy) == ("loader", "Order 1 load fewer.")
