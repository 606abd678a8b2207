"""Tonnes and m3: planned as they are where fleets have payloads, and else in whole loads."""

import pytest
from weeks import EXAMPLES

from ltsp_runner.io.reading import read_week
from ltsp_runner.problem.week import Stock

ORDER = "River Mill", "spruce"
TONNES = {
    "fleets": "base,trucks,payload\nDepot,1,45\nDepot,2,32.5",
    "supply": "forest,product,tonnes\nPine Hill,spruce,999.12345",
    "demand": "mill,product,day,tonnes\nRiver Mill,spruce,1,14.5",
}


def daily(*tonnes):
    rows = (f"River Mill,spruce,{day},{amount}\n" for day, amount in enumerate(tonnes, 1))
    return {"supply": TONNES["supply"], "demand": "mill,product,day,tonnes\n" + "".join(rows)}


def yard(capacity, minimum=""):
    return f"mill,product,capacity,minimum,unit\nRiver Mill,spruce,{capacity},{minimum},tonnes"


@pytest.mark.parametrize("unit", ["tonnes", "m3"])
def test_fleets_payloads_keep_amounts_to_three_decimals(read, unit):
    stock = "mill,product,capacity,initial,minimum,unit\nRiver Mill,spruce,90.5,20,7.25,tonnes"
    tables = {**TONNES, "stock": stock}
    week = read(**{name: text.replace("tonnes", unit) for name, text in tables.items()})
    assert (week.unit, [fleet.payload for fleet in week.fleets]) == (unit, [45, 32.5])
    assert (week.supply, week.demand) == ({("Pine Hill", "spruce"): 999.123}, {(*ORDER, 1): 14.5})
    assert (week.stock, week.rounding) == ({ORDER: Stock(90.5, 20, 7.25)}, None)


def test_the_setting_serves_fleets_with_no_payload_and_tables_in_loads(read):
    week = read({"payload": 30}, fleets="base,trucks,payload\nDepot,1,45\nYard,1,")
    assert [fleet.payload for fleet in week.fleets] == [45, 30]
    assert (week.unit, week.demand) == ("tonnes", {(*ORDER, 1): 30})
    assert "A load counts as 30 tonnes in supply and demand." in week.assumptions
    assert 'Fleets with no payload carry the setting\'s 30: "Yard".' in week.assumptions


def test_a_stock_with_no_unit_is_in_the_weeks_where_a_load_has_no_size(read):
    stock = "mill,product,capacity\nRiver Mill,spruce,4"
    for settings, capacity, unit in (({}, 4, "tonnes"), ({"payload": 30}, 120, "loads")):
        week = read(settings, stock=stock, **TONNES)
        assert week.stock == {ORDER: Stock(capacity)}
        assert f'Stock is read as {unit} where the column "unit" does not say.' in week.assumptions


def test_wide_tables_take_their_unit_and_priority_from_a_column(read):
    week = read(
        fleets=TONNES["fleets"],
        supply="forest,product,unit,Mon,Tue\nPine Hill,spruce,t,50,25.5",
        demand="mill,product,unit,priority,Mon,Tue\nRiver Mill,spruce,t,2,,70.5",
    )
    assert (week.supply_by("Pine Hill", "spruce", 1), sum(week.supply.values())) == (50, 75.5)
    assert (week.demand, week.priorities) == ({(*ORDER, 2): 70.5}, {(*ORDER, 2): 2})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fleets": "base,trucks,payload\nDepot,1,45\nDepot,2,"}, "so this one needs one"),
        ({"fleets": "base,trucks,payload\nDepot,1,0"}, '"0" is under the least, 1'),
        ({"fleets": "base,trucks,payload\nDepot,1,40000"}, "over the most, 500"),
        ({"fleets": ""}, "it is empty"),
        ({"supply": "forest,product,loads\nPine Hill,spruce,9"}, "loads differ in size"),
        ({"demand": "mill,product,m3\nRiver Mill,spruce,9"}, "cannot serve tonnes and m3"),
        ({"demand": "mill,product,1\nRiver Mill,spruce,9"}, 'Add a column "unit"'),
        ({"stock": "mill,product,capacity,unit\nRiver Mill,spruce,4,"}, 'in a column "unit"'),
    ],
)
def test_an_amount_of_no_known_size_is_refused_once(refused, changes, words):
    (line,) = refused(**TONNES | changes).splitlines()
    assert words in line
    assert f"{next(iter(changes))}.csv" in line


@pytest.mark.parametrize(
    ("stock", "loads"),
    [
        (None, [0, 1, 0, 1, 0]),  # the nearest to 0.4, 0.8, 1.2, 1.6 and 2
        (yard(35), [1, 0, 1, 0, 0]),  # each as soon as it is needed
        (yard(21), [1, 0, 0, 1, 0]),  # day 3's would leave 28 t
        (yard(35, minimum=14), [1, 0, 0, 1, 0]),
    ],
)
def test_14_tonnes_a_day_in_35_tonne_loads_round_on_their_running_total(read, stock, loads):
    week = read({"payload": 35}, stock=stock, **daily(14, 14, 14, 14, 14))
    assert (week.unit, list(week.demand.values())) == ("loads", loads)
    assert week.rounding == ("tonnes", 35, 70)
    assert "Demand of 70 tonnes rounds to 2 loads of 35 (70 tonnes)." in week.assumptions


def test_the_running_total_follows_the_days_and_not_the_rows(read):
    tables = daily() | {"demand": "mill,product,2,1,unit\nRiver Mill,spruce,14,14,t"}
    assert read({"payload": 35}, **tables).demand == {(*ORDER, 1): 0, (*ORDER, 2): 1}


def test_an_order_that_rounds_to_nothing_is_named(read):
    said = " ".join(read({"payload": 35}, **daily(5, 5)).assumptions)
    assert 'NOT planned: "spruce" at "River Mill". Give the fleets a payload' in said


def test_supply_rounds_on_its_running_total_too(read):
    supply = "forest,product,tonnes,day\n" + "".join(f"Pine Hill,spruce,14,{d}\n" for d in "12345")
    week = read({"payload": 35, "days": 5}, supply=supply)
    assert [week.supply_by("Pine Hill", "spruce", day) for day in week.days] == [0, 1, 1, 2, 2]


def test_a_daily_limit_in_whole_loads_rounds_down(read, passed_over):
    demand = "mill,product,tonnes,max_per_day\nRiver Mill,spruce,350,"
    assert read({"payload": 35}, demand=demand + "104").max_per_day == {ORDER: 2}
    assert "it allows no load" in passed_over({"payload": 35}, demand=demand + "34")
    assert read(**TONNES | {"demand": demand + "104"}).max_per_day == {ORDER: 104}


@pytest.mark.parametrize(
    ("text", "share"), [("0.75", 0.75), ("0,75", 0.75), ("75 %", 0.75), (1, 1)]
)
def test_min_fill_is_a_share_or_a_percentage(read, text, share):
    assert read({"min_fill": text}, **TONNES).settings.min_fill == share


def test_min_fill_is_said_to_have_no_use_in_whole_loads(read):
    assert read({"min_fill": 1}).assumptions == (
        "min_fill is not used, since no fleet has a payload.",
    )


def test_the_example_of_small_daily_orders_has_its_first_load_on_day_1():
    week = read_week(EXAMPLES / "haulage" / "small-daily-tonnes")
    assert (week.demand[next(iter(week.demand))], sum(week.demand.values())) == (1, 2)
