"""Sheets and headers under a planner's own names."""

import pytest
from weeks import small_week

from ltsp_runner import read_week
from ltsp_runner.problem.week import Stock

STOCK = "mill,product,capacity\nRiver Mill,spruce,4"
OWN = {
    **dict.fromkeys(("forests", "fleets", "supply", "demand")),
    "Landings": "Landing,Loading time\nPine Hill,25",
    "Trucks": "Truck,Depot,Payload (t),Crane\nT1,Depot,40,no\nT2,Depot,30,yes\nTotal,,70,",
    "Roadside stock": "Landing,Assortment,Tonnes\nPine Hill,spruce,500",
    "Orders": "Mill,Assortment,Day,Tonnes\nRiver Mill,spruce,1,70",
    "Inventory": "Mill,Assortment,Max,Opening\nRiver Mill,spruce,90,10",
    "Parameters": "Parameter,Value\nhours_rules,canada",
}


def test_a_planners_own_headings_are_read(read):
    week = read(**OWN)
    trucks = {name: (fleet.payload, fleet.self_loading) for name, fleet in week.trucks.items()}
    assert trucks == {"T1-1": (40, False), "T2-1": (30, True)}
    assert (week.forests[0].service_minutes, week.settings.hours_rules) == (25, "canada")
    assert (week.stock, week.warnings) == ({("River Mill", "spruce"): Stock(90, 10)}, ())


def test_a_payload_in_another_unit_than_the_wood_is_refused(refused):
    trucks = OWN["Trucks"].replace("(t)", "(m³)")
    assert "its header says m3, but the wood is in tonnes" in refused(**OWN | {"Trucks": trucks})


def test_a_column_truck_of_numbers_is_not_taken_for_names(refused):
    assert 'Did you mean "trucks"?' in refused(fleets="base,truck\nDepot,4")


def test_a_tables_own_names_go_first(read):
    week = read(supply="Species,forest,product,loads\nPicea,Pine Hill,spruce,99", Orders="a,b")
    assert week == small_week()


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("Stock week 12", "a,b", "stock"),
        ("Yards", "Week 12\nUsine;Produit;Stock initial\nRiver Mill;spruce;4", "stock"),
        ("Rules", "hours_rules,canada", "settings"),
        ("Sheet1", "setting,value\ndays,3", "settings"),
        ("Gates", "mill,day,opens,closes\nRiver Mill,1,7,9", "hours"),
    ],
)
def test_an_unused_file_or_sheet_like_a_missing_table_is_a_warning(
    read, workbook, name, text, table
):
    rows = [line.replace(";", ",").split(",") for line in text.splitlines()]
    for week in (read(**{name: text}), read_week(workbook(**{name: rows}))):
        (warning,) = week.warnings
        assert f'is NOT USED, but looks like the table "{table}"' in warning


def test_an_empty_table_counts_as_missing_and_a_filled_one_does_not(read):
    assert "Inventory" in read(stock=STOCK.splitlines()[0], Inventory=STOCK).warnings[0]
    assert read(stock=STOCK, Inventory=STOCK, Drivers="name,truck\nA,1").warnings == ()


def test_a_missing_table_names_the_file_that_is_like_it(refused):
    assert 'If it is "Wood.csv"' in refused(supply=None, Wood="forest,product,loads")
