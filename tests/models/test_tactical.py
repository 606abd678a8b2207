"""The tactical model on weeks whose answer can be worked out on paper."""

from collections import Counter

import pytest
from models.solving import SECONDS, tactical
from weeks import at, roads, small_week

from ltsp_runner.problem.week import Fleet, Forest, Mill, Settings, Stock, Week

ORDER = "River Mill", "spruce"


def days_of(*loads, settings=None, **changes):
    """A week in which River Mill uses so many loads on each day."""
    demand = {(*ORDER, day): number for day, number in enumerate(loads, 1)}
    settings = {"days": len(loads)} | (settings or {})
    return small_week(**{"trucks": 9, "settings": settings, "demand": demand} | changes)


def picked(week, backhauls=False):
    choice = tactical(week).choose(SECONDS, backhauls)
    return choice


def by_day(week):
    loads = Counter(haul.day for haul in picked(week).hauls.elements())
    return [loads[day] for day in week.days]


def by_forest(week, backhauls=False):
    return Counter(haul.forest for haul in picked(week, backhauls).hauls.elements())


def with_far_wood(loads, pine_hill=None, **changes):
    """A second forest, from which a load takes 60 minutes longer and so costs 70 more."""
    far = roads(("Depot", "Far Wood", 40), ("Far Wood", "River Mill", 120))
    tables = {
        "forests": (Forest(name="Pine Hill", **(pine_hill or {})), Forest(name="Far Wood")),
        "supply": {("Pine Hill", "spruce"): 99, ("Far Wood", "spruce"): 99},
        "roads": small_week().roads | far,
    }
    return days_of(loads, **tables | changes)


def test_millco_costs_5760():
    """Reeb and Leavengood's transportation problem. A minute here stands for one of their miles."""
    miles = {"Site 1": (8, 15, 50), "Site 2": (10, 17, 20), "Site 3": (30, 26, 15)}
    mills = {"Mill A": 30, "Mill B": 35, "Mill C": 30}
    week = Week(
        settings=Settings(days=1, driving_cost=4 * 60),
        forests=tuple(Forest(name=site, loaders=2) for site in miles),
        mills=tuple(Mill(name=mill) for mill in mills),
        fleets=(Fleet(name="Yard", base="Mill A", trucks=30),),
        supply={(site, "logs"): loads for site, loads in zip(miles, (20, 30, 45), strict=True)},
        demand={(mill, "logs", 1): loads for mill, loads in mills.items()},
        roads=roads(
            *((s, m, far) for s in miles for m, far in zip(mills, miles[s], strict=True)),
            ("Mill A", "Mill B", 10),
            ("Mill A", "Mill C", 10),
        ),
    )
    hauls = list(picked(week).hauls.elements())
    assert Counter(haul.mill for haul in hauls) == mills
    assert 4 * sum(week.minutes(haul.forest, haul.mill) for haul in hauls) == 5760


def test_with_no_stock_loads_arrive_on_the_day_that_they_are_used():
    assert by_day(days_of(1, 0, 3, forest={"cost_per_day": 500})) == [1, 0, 3]


def test_stock_saves_a_forests_daily_cost_if_it_can_hold_the_loads():
    def with_capacity(loads):
        return days_of(1, 0, 3, forest={"cost_per_day": 500}, stock={ORDER: Stock(loads)})

    assert by_day(with_capacity(3)) == [4, 0, 0]
    assert by_day(with_capacity(2)).count(0) == 1


def test_initial_stock_is_used_before_anything_is_hauled():
    week = days_of(2, 2, stock={ORDER: Stock(3, initial=3)}, forest={"closed_days": {1}})
    assert by_day(week) == [0, 1]


def test_cyclic_stock_lets_the_last_day_supply_the_first():
    def week(cyclic):
        changes = {"stock": {ORDER: Stock(2)}, "forest": {"closed_days": {1}}}
        return days_of(2, 1, settings={"cyclic_stock": cyclic}, **changes)

    assert by_day(week(cyclic=False)) == [0, 1]
    assert by_day(week(cyclic=True)) == [0, 3]
    assert picked(week(cyclic=True)).opening_stock == {ORDER: 2}


def test_cyclic_stock_cannot_be_run_down():
    assert by_day(days_of(2, settings={"cyclic_stock": True}, stock={ORDER: Stock(5, 5)})) == [2]


def test_supply_is_for_the_whole_week():
    assert sum(by_day(days_of(2, 2, supply={("Pine Hill", "spruce"): 3}))) == 3


@pytest.mark.parametrize(("loads", "forest"), [(2, "Far Wood"), (3, "Pine Hill")])
def test_a_forest_is_worked_for_its_least_hours_or_not_at_all(loads, forest):
    assert by_forest(with_far_wood(loads, {"min_hours": 1})) == {forest: loads}


@pytest.mark.parametrize(("loaders", "near"), [(1, 3), (2, 6)])
def test_loads_beyond_the_loaders_most_hours_come_from_further_away(loaders, near):
    week = with_far_wood(7, {"max_hours": 1, "loaders": loaders})
    assert by_forest(week) == {"Pine Hill": near, "Far Wood": 7 - near}


@pytest.mark.parametrize(("loads", "forest"), [(2, "Far Wood"), (3, "Pine Hill")])
def test_a_daily_cost_is_paid_only_if_the_loads_save_more(loads, forest):
    assert by_forest(with_far_wood(loads, {"cost_per_day": 200})) == {forest: loads}


@pytest.mark.parametrize(
    ("limits", "forest"),
    [
        ({}, "Pine Hill"),
        ({"barred_forests": frozenset({"Pine Hill"})}, "Far Wood"),
        ({"barred_products": frozenset({"spruce"})}, "Far Wood"),
        ({"ends": at("05:00")}, "Far Wood"),
    ],
)
def test_only_a_self_loading_truck_that_can_make_the_haul_spares_the_loader(limits, forest):
    crane = Fleet(name="Crane", base="Depot", trucks=1, self_loading=True, **limits)
    fleets = (Fleet(name="Plain", base="Depot", trucks=1), crane)
    assert by_forest(with_far_wood(1, {"min_hours": 1}, fleets=fleets)) == {forest: 1}


@pytest.mark.parametrize("loaders", [1, 2])
def test_a_mill_takes_what_its_loaders_can_unload_in_its_hours(loaders):
    mill = {"opens": at("09:00"), "closes": at("10:00"), "loaders": loaders}
    assert by_day(days_of(9, mill=mill)) == [3 * loaders]


def test_a_days_loads_fit_the_trucks_time():
    # A load takes at least 40 + 20 + 60 + 20 minutes, and 18 hours less lunch hold seven.
    assert by_day(days_of(9, trucks=1)) == [7]


def test_an_order_with_no_day_is_spread_over_the_week():
    week = days_of(0, 0, 0, demand={(*ORDER, None): 6}, forest={"cost_per_day": 500})
    assert sorted(by_day(week)) == [0, 3, 3]


def test_a_load_is_hauled_however_dear_it_is():
    week = days_of(1, forest={"cost_per_day": 1e5}, settings={"driving_cost": 1e4})
    assert by_day(week) == [1]


@pytest.mark.parametrize(
    "changes",
    [
        {"supply": {}},
        {"trucks": 0},
        {
            "roads": roads(("Depot", "Pine Hill", 40), ("Pine Hill", "River Mill", 60)),
            "settings": {"shortcuts": False},
        },
        {"roads": roads(("Depot", "Pine Hill", 40), ("Depot", "River Mill", 20))},
        {"forest": {"opens": at("15:00")}, "mill": {"closes": at("16:00")}},
        {"fleet": {"max_hours": 2.5}},
        {"fleet": {"days_off": frozenset({1})}},
        {"fleet": {"barred_products": frozenset({"spruce"})}},
        {"fleet": {"starts": at("13:00")}, "settings": {"lunch_for": "all"}},
    ],
    ids=[
        "supply",
        "trucks",
        "road home",
        "loaded road",
        "hours",
        "driver",
        "day off",
        "bar",
        "lunch",
    ],
)
def test_a_haul_that_no_truck_could_make_is_a_shortfall(changes):
    assert by_day(days_of(1, **changes)) == [0]


def test_backhauls_choose_the_forest_with_the_shorter_round():
    legs = with_far_wood(1).roads | roads(("Depot", "Pine Hill", 200))
    del legs["River Mill", "Pine Hill"]
    week = with_far_wood(1, roads=legs)
    assert by_forest(week) == {"Pine Hill": 1}
    assert by_forest(week, backhauls=True) == {"Far Wood": 1}
