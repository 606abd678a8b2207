"""Each cause, in a week that has no other, and its remedy carried out cell by cell.

In `small_week`, the first load reaches the mill 2 h after the truck leaves and is home 40 minutes
later. Each further load takes 2 h 40.
"""

from dataclasses import replace

import pytest
from shortfall.cells import (
    FOREST,
    MILL,
    fleet,
    forest,
    mill,
    order,
    remedy_of,
    road,
    setting,
    stock,
    supply,
)
from weeks import at, roads, small_week

from ltsp_runner.problem.schedule import Cell
from ltsp_runner.problem.week import Fleet, Forest, Mill, Stock

DAYS = ("Monday", "Tuesday", "Wednesday")
NO_LUNCH = {"lunch_minutes": 0}
DIRECT = {"shortcuts": False}
TWO_FORESTS = (Forest(name=FOREST), Forest(name="Birch Lake"))


def tuesday(loads, settings=None, **changes):
    changes.setdefault("demand", {(MILL, "spruce", 2): loads})
    return small_week(settings={"days": 3, **(settings or {})}, day_labels=DAYS, **changes)


def triangle(out, loaded, home):
    return roads(("Depot", FOREST, out), (FOREST, MILL, loaded), (MILL, "Depot", home))


# cause, week, loads short, a figure or name that the reason gives, changes, any alternative
PROVEN = {
    "too little supply": (
        "supply",
        small_week(5, 2, supply={(FOREST, "spruce"): 3}),
        2,
        "3 loads",
        [supply(5)],
    ),
    "no supply at all": (
        "supply",
        small_week(2, supply={(FOREST, "birch"): 3}),
        2,
        "No forest",
        [supply(2)],
    ),
    "too little supply beside stock": (
        "supply",
        small_week(5, 2, supply={(FOREST, "spruce"): 3}, stock={(MILL, "spruce"): Stock(4, 1)}),
        1,
        "3 loads",
        [supply(4)],
    ),
    "no road to the mill": (
        "no_road",
        small_week(roads=roads(("Depot", FOREST, 40), (MILL, "Depot", 20))),
        1,
        FOREST,
        road(FOREST, MILL, None),
    ),
    "no road home": (
        "no_road",
        small_week(roads=roads(("Depot", FOREST, 40), (FOREST, MILL, 60)), settings=DIRECT),
        1,
        "Depot",
        road(MILL, "Depot", None),
        [setting("shortcuts", True)],
    ),
    "no road to the rest of the supply": (
        "no_road",
        small_week(
            3,
            forests=TWO_FORESTS,
            supply={(FOREST, "spruce"): 2, ("Birch Lake", "spruce"): 9},
        ),
        1,
        "Birch Lake",
        road("Birch Lake", MILL, None),
    ),
    "an hour too far": (
        "too_far",
        small_week(roads=triangle(400, 400, 300), settings=NO_LUNCH),
        1,
        "22:00",
        [setting("day_ends", at("23:00"))],
    ),
    "a forest too far for any day": (
        "too_far",
        small_week(roads=triangle(800, 800, 40), settings=NO_LUNCH),
        1,
        "800",
        road(FOREST, MILL, 500) + road(FOREST, "Depot", 500),
    ),
    "a base too far for any day": (
        "too_far",
        small_week(roads=triangle(40, 700, 1400), settings=NO_LUNCH | DIRECT),
        1,
        "1400",
        road("Depot", MILL, 300),
    ),
    "a bay that is full while the mill is open": (
        "mill_hours",
        tuesday(30, trucks=30, mill={"opens": at("08:00"), "closes": at("17:00")}),
        3,
        "27 loads",
        [mill("closes", at("18:00"))],
    ),
    "a mill that closes before a truck can come": (
        "mill_hours",
        small_week(mill={"closes": at("06:00")}),
        1,
        "06:00",
        [mill("closes", at("06:20"))],
    ),
    "a bay that is full all day": (
        "bay",
        small_week(6, 6, mill={"service_minutes": 180}, settings=NO_LUNCH),
        1,
        "5 loads",
        [mill("loaders", 2)],
    ),
    "a loader's most hours": (
        "most_hours",
        small_week(4, 2, forest={"max_hours": 1}),
        1,
        "3 loads",
        [forest("max_hours", 1.34)],
    ),
    "a loader's least hours": (
        "least_hours",
        small_week(2, 2, forest={"min_hours": 1}),
        2,
        "1 h",
        [forest("min_hours", 0.66)],
    ),
    "a forest's opening hours": (
        "forest_hours",
        small_week(4, 4, forest={"opens": at("08:00"), "closes": at("09:00")}),
        1,
        "09:00",
        [forest("closes", at("09:20"))],
    ),
    "a loader that is busy all day": (
        "loader",
        small_week(6, 6, forest={"service_minutes": 180}, settings=NO_LUNCH),
        1,
        "5 loads",
        [forest("loaders", 2)],
    ),
    "too little stock to bridge a closed day": (
        "stock",
        tuesday(3, mill={"closed_days": frozenset({2})}, stock={(MILL, "spruce"): Stock(1)}),
        2,
        "1 load of",
        [stock("capacity", 3)],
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
        "2 loads",
        [stock("capacity", 3)],
    ),
    "too few trucks": (
        "trucks",
        small_week(13, 1),
        7,
        "6 loads",
        [fleet("trucks", 3)],
    ),
    "no trucks": (
        "trucks",
        small_week(7, 0),
        7,
        "Depot",
        [fleet("trucks", 2)],
    ),
    "too few trucks near enough": (
        "trucks",
        small_week(
            7,
            fleets=(Fleet(name="Far", base="Far", trucks=5), *small_week().fleets),
            roads=triangle(40, 60, 20) | roads(("Far", FOREST, 900), ("Far", MILL, 900)),
        ),
        1,
        "6 loads",
        [fleet("trucks", 2, row=2)],
        [setting("day_ends", at("23:40"))],
    ),
    "a closed mill": (
        "closed",
        tuesday(2, mill={"closed_days": frozenset({2})}),
        2,
        "Tuesday",
        [mill("closed_days", ())],
    ),
    "a closed forest": (
        "closed",
        tuesday(2, forest={"closed_days": frozenset({1, 2})}),
        2,
        FOREST,
        [forest("closed_days", (1,))],
    ),
    "a day off": (
        "day_off",
        tuesday(2, fleet={"days_off": frozenset({2})}),
        2,
        "Depot",
        [fleet("days_off", ())],
    ),
    "a barred forest": (
        "barred",
        small_week(fleet={"barred_forests": frozenset({FOREST})}),
        1,
        FOREST,
        [fleet("barred_forests", ())],
    ),
    "a barred product": (
        "barred",
        small_week(fleet={"barred_products": frozenset({"spruce"})}),
        1,
        "Depot",
        [fleet("barred_products", ())],
    ),
    "a driver's most hours": (
        "driver_hours",
        small_week(fleet={"max_hours": 2}),
        1,
        "2 h",
        [fleet("max_hours", 2.67)],
    ),
    "a fleet that ends early": (
        "driver_hours",
        small_week(fleet={"ends": at("06:00")}),
        1,
        "06:00",
        [fleet("ends", at("06:40"))],
    ),
    "a fleet that starts late": (
        "driver_hours",
        small_week(fleet={"starts": at("20:00")}),
        1,
        "20:00",
        [fleet("starts", at("19:20"))],
    ),
    "an undated order's daily share": (
        "daily_share",
        tuesday(0, fleet={"days_off": frozenset({3})}, demand={(MILL, "spruce", None): 9}),
        1,
        "4 loads a day",
        [order(None, None), order(1, 5), order(2, 4)],
    ),
    "a forest whose hours leave no time for lunch": (
        "lunch",
        small_week(
            forest={"opens": at("09:00"), "closes": at("10:00")},
            mill={"closes": at("16:30")},
            roads=triangle(40, 330, 20),
        ),
        1,
        "15:00",
        [setting("lunch_to", at("15:50"))],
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
        "15:00",
        [setting("lunch_to", at("15:30"))],
    ),
    "a mill reached after lunch time": (
        "lunch",
        small_week(roads=triangle(320, 320, 20)),
        1,
        "15:00",
        [setting("lunch_to", at("16:00"))],
    ),
}


@pytest.mark.parametrize("name", PROVEN)
def test_a_proof_names_the_only_cause_and_its_remedy_removes_it(planned, name):
    cause, week, loads, figure, *remedy = PROVEN[name]
    plan = planned(week)
    (short,) = plan.explain()
    assert (short.cause, short.loads, remedy_of(short)) == (cause, loads, remedy)
    assert figure in short.reason
    assert short.promised == (cause != "no_road")  # a new road's length is not known
    assert plan.is_mended_by(short)


def test_a_step_is_blamed_where_it_alone_excludes_the_haul(planned):
    plan = planned(small_week(mill={"closes": at("06:20")}), step=60)
    (short,) = plan.explain()
    assert (short.cause, short.changes) == ("step", (Cell("options", (), "step", 20),))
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
    assert all(said in short.reason for said in (MILL, "Lake Mill", "4 loads", "3 loads"))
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
    assert short.changes == (forest("min_hours", 0.66),)
    assert plan.after(*short.changes).shortfall == ()


def test_the_model_proves_too_few_trucks_for_a_mix_of_near_and_far(planned):
    # A truck has time for six near loads, but three far ones take 20 hours.
    demand = {(MILL, "spruce", 1): 1, ("Lake Mill", "spruce", 1): 3}
    plan = planned(two_mills(small_week(demand=demand), 220))
    (short,) = plan.explain()
    assert (short.cause, short.changes) == ("trucks", (fleet("trucks", 2),))
    assert plan.after(*short.changes).shortfall == ()


def test_an_entry_with_two_causes_is_split_and_the_remedies_remove_both(planned):
    plan = planned(small_week(8, 3, forest={"max_hours": 1}, supply={(FOREST, "spruce"): 6}))
    wood, loader = plan.explain()
    assert [(one.cause, one.loads) for one in (wood, loader)] == [("supply", 2), ("most_hours", 3)]
    assert all(said in wood.reason for said in ("5 loads", "2 loads"))
    assert plan.after(*wood.changes, *loader.changes).shortfall == ()


def test_a_remedy_goes_on_to_the_limit_that_would_bind_next(planned):
    plan = planned(tuesday(7, mill={"closed_days": frozenset({2})}))
    (short,) = plan.explain()
    assert short.changes == (mill("closed_days", ()), fleet("trucks", 2))
    assert plan.after(*short.changes).shortfall == ()


@pytest.mark.parametrize(
    "name",
    [
        *("too little supply", "no supply at all", "no road to the mill", "no trucks"),
        *("a closed mill", "a day off", "a barred product"),
    ],
)
def test_a_plain_obstacle_is_named_with_no_time_at_all(planned, name):
    cause, week, loads, figure, changes = PROVEN[name]
    (short,) = planned(week).explain(seconds=0)
    assert (short.cause, short.loads, short.promised) == (cause, loads, False)
    assert figure in short.reason
    assert [cell.column for cell in short.changes] == [cell.column for cell in changes]


def test_a_proof_stands_with_no_time_for_its_remedy(planned, no_what_ifs):
    (short,) = planned(small_week(4, 2, forest={"max_hours": 1})).explain()
    assert (short.cause, short.changes) == ("loader", (order(1, 3),))
