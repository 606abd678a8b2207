import pytest
from weeks import EXAMPLES, small_week

from ltsp_runner.io.reading import limits, parse_assignments, read_week
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import Stock

SUPPLY = "forest,product,loads\n"
DEMAND = "mill,product,day,loads\n"
STOCK = "mill,product,capacity,initial\n"
TRAVEL = "origin,destination,minutes\n"


def test_a_clean_week_needs_no_assumptions(read):
    assert read() == small_week()
    assert read().assumptions == ()
    assert read_week(EXAMPLES / "one-bay").mills[0].closes == 9 * 60


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"supply": SUPPLY + "Pine Hil,spruce,9"}, 'Did you mean "Pine Hill"?'),
        ({"supply": SUPPLY + "Pine Hill,spruce,-1"}, 'row 2, column "loads": "-1" is negative'),
        ({"supply": SUPPLY + "Pine Hill,spruce,2.5"}, "not a whole number"),
        ({"supply": SUPPLY + "Pine Hill,spruce,"}, "the cell is empty"),
        ({"supply": SUPPLY + "Pine Hill,spruce,1,200"}, "more cells than the header"),
        ({"supply": SUPPLY + "Pine Hill,spruce,1\npine hill,Spruce,1"}, "is also in row 2"),
        ({"supply": SUPPLY + 'Pine Hill,"spruce,1\nPine Hill,birch,1'}, "row 2: a cell does not"),
        ({"supply": "forest,product,lods\nPine Hill,spruce,1"}, 'Did you mean "loads"?'),
        ({"supply": "forest,product,loads,Loads\nPine Hill,spruce,1,2"}, "two columns"),
        ({"supply": "Pine Hill,spruce,1"}, 'the header needs "forest" and "product"'),
        ({"supply": ""}, "it is empty"),
        ({"supply": None}, 'the file "supply.csv" is missing'),
        ({"demand": DEMAND + "River Mill,spruce,1,1\nRiver Mill,spruce,,4"}, "both by day and"),
        ({"demand": DEMAND + "River Mill,spruce,0,1"}, "outside the week"),
        ({"demand": "mill,product,dya,loads\nRiver Mill,spruce,1,1"}, 'Did you mean "day"?'),
        ({"mills": "mill,opens at\nRiver Mill,7:00"}, 'Did you mean "opens"?'),
        ({"mills": "mill\nRiver Mill\nPINE HILL"}, "is also a forest"),
        ({"mills": "mill\nRiver Mill\nriver  mill"}, "is also in row 2"),
        ({"mills": "mill,unload_minutes\nRiver Mill,0"}, "under the least, 1"),
        ({"mills": "mill,latitude\nRiver Mill,48"}, "both latitude and longitude"),
        ({"mills": "mill\nRiver Mill\nA\x1b[2J"}, "control character"),
        ({"mills": "mill\n"}, "at least one mill"),
        ({"forests": "forest,min_hours,max_hours\nPine Hill,9,8"}, "over the 8 hours"),
        ({"forests": "forest,loaders\nPine Hill,0"}, "under the least, 1"),
        ({"fleets": "base,trucks,shifts\nDepot,1,3"}, "over the most, 2"),
        ({"fleets": "base,trucks,max_hours\nDepot,1,0"}, "Leave it empty for no limit"),
        ({"fleets": "base,trucks,self_loading\nDepot,1,maybe"}, "neither yes nor no"),
        ({"fleets": "base,trucks,barred_products\nDepot,1,spruse"}, 'Did you mean "spruce"?'),
        ({"fleets": "base,trucks,latitude,longitude\nDepot,1,1,1\nDepot,2,1,2"}, "another row"),
        ({"stock": STOCK + "River Mill,spruce,2,3"}, "more than the capacity"),
        ({"stock": STOCK + "River Mill,spruce,2,0\nRiver Mill,spruce,3,0"}, "Keep one"),
        ({"stok": STOCK + "River Mill,spruce,2,0"}, 'Did you mean "stock"?'),
        ({"travel": TRAVEL + "Depot,Pine Hill,4\nDepot,Pine Hill,5"}, "row 2 gives another"),
        ({"travel": TRAVEL + "Depot,Depot,4"}, "0 minutes from itself"),
        ({"settings": "setting,value\nlunch_minute,30"}, 'Did you mean "lunch_minutes"?'),
        ({"settings": "setting,value\ndays,2\ndays,3"}, "another value in row 2"),
        ({"settings": "setting,value\nlunch_to,11:30"}, "does not fit"),
        ({"settings": "setting,value\nwaiting_cost,-1"}, "is negative"),
        ({"settings": "setting,value\nencoding,base64"}, "not a known encoding"),
    ],
)
def test_a_fault_is_named_with_its_file(refused, changes, words):
    message = refused(**changes)
    assert words in message
    assert all(f"{table}" in message for table in changes)


def test_every_problem_is_listed_at_once_and_repeats_are_folded(refused):
    message = refused(
        {"days": "many"},
        mills="mill,opens\nRiver Mill,dawn",
        supply=SUPPLY + "Pine,spruce,1\nPine,birch,1\nPine,fir,1",
        travel=TRAVEL + "Depot,River Mill,far",
    )
    assert len(message.splitlines()) == 4
    assert "The same in rows 3 and 4." in message


def test_a_forest_that_is_listed_twice_has_its_other_cells_checked_too(refused):
    twice, hours = sorted(refused(forests="forest,min_hours\nPine Hill,\nPine Hill,x").splitlines())
    assert 'row 3, column "forest": "Pine Hill" is also in row 2' in twice
    assert 'row 3, column "min_hours": "x" is not a number' in hours


def test_an_unreadable_table_does_not_make_every_name_wrong(refused):
    assert len(refused(forests="name\nPine Hill").splitlines()) == 1


def test_overrides_beat_the_table_and_may_be_typed(read):
    overrides = {"Driving Cost": "80", "day_ends": 1200, "cyclic_stock": True, "loader_cost": 1.125}
    rules = read(overrides, settings="setting,value\ndriving_cost,x\nwaiting_cost,50").settings
    assert (rules.driving_cost, rules.waiting_cost, rules.loader_cost) == (80, 50, 1.125)
    assert (rules.day_ends, rules.cyclic_stock) == (1200, True)


def test_assignments_split_at_the_first_sign_and_the_last_holds():
    assert parse_assignments(["days=1", "currency==", " Days = 6"]) == {
        "days": "6",
        "currency": "=",
    }
    with pytest.raises(InputError, match="name=value"):
        parse_assignments(["days"])


def test_a_base_may_be_at_a_site_and_fleets_share_a_spelling(read):
    week = read(fleets="base,trucks,fleet\nriver mill,1,\nDepot,1,Night\nDepot,2,NIGHT")
    assert list(week.trucks) == ["River Mill-1", "Night-1", "Night-2", "Night-3"]
    assert week.minutes(week.bases[0], "River Mill") == 0


def test_totals_are_left_out_and_said(read):
    week = read(
        forests="forest,latitude,longitude\nPine Hill,,\nTotal,98,-140",
        fleets="base,trucks\nDepot,1\nYhteensä,1",
        supply=SUPPLY + "Pine Hill,spruce,99\nPine Hill,Total,99\nPine Hill Total,,99\n,Summa,99",
        demand=DEMAND + "River Mill,spruce,1,1\nRiver Mill,spruce,Total,1\nGrand total:,,,1",
    )
    assert week == small_week()
    assert week.assumptions[0].startswith("Left out as totals: row 3 of")


def test_a_site_called_total_is_kept_if_other_tables_use_it(read):
    week = read(forests="forest\nPine Hill\nTotal", supply=SUPPLY + "Total,spruce,4")
    assert week.supply == {("Total", "spruce"): 4}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mills": "mill,phone,notes\nRiver Mill,5,x"}, 'Columns that are not used: "phone" in'),
        ({"invoices": "a,b"}, 'Files that are not used: "invoices.csv".'),
        ({"demand": DEMAND + "River Mill,sprúce,1,1"}, '(did you mean "spruce"?)'),
        ({"stock": "", "settings": ""}, 'not used: file "settings.csv" and file "stock.csv".'),
        (
            {"supply": SUPPLY + "Pine Hill,spruce,9\nPine Hill,Spruce.,9"},
            'kept apart: "spruce" from "Spruce."',
        ),
        ({"demand": DEMAND}, "No loads are ordered."),
        ({"mills": "mill\nRiver Mill\nFar Mill"}, 'No road leads to "Far Mill".'),
        ({"fleets": "base,trucks\nDepot,1\nDepot,1"}, "repeat another add trucks: row 3"),
        ({"fleets": "base,trucks,starts\nDepot,1,23:00"}, 'stay home: "Depot"'),
        ({"settings": "setting,value\nspeed,60"}, "no use for: speed."),
        (
            {"demand": DEMAND + "River Mill,spruce,,5", "stock": STOCK + "River Mill,spruce,2,1"},
            "Stock is not used where demand has no days",
        ),
        (
            {"settings": "setting,value\ncyclic_stock,y", "stock": STOCK + "River Mill,spruce,2,1"},
            "Initial stock is not used",
        ),
    ],
)
def test_what_has_no_effect_is_said(read, changes, words):
    (sentence,) = (one for one in read(**changes).assumptions if "No mill orders" not in one)
    assert words in sentence


def test_volumes_round_to_the_nearest_load_and_say_so(read):
    week = read(
        {"payload": 40},
        supply="forest,product,m³\nPine Hill,spruce,100\nPine Hill,birch,19",
        demand="mill,product,unit,1,2\nRiver Mill,spruce,m3,39,60",
        stock="mill,product,capacity,initial,unit\nRiver Mill,spruce,130,45,m3",
    )
    assert list(week.supply.values()) == [3, 0]
    assert list(week.demand.values()) == [1, 2]
    assert list(week.stock.values()) == [Stock(3, 1)]
    assert week.assumptions[0] == (
        "Supply of 119 m3 rounds to 3 loads of 40 (120 m3); 1 amount under half a load became 0."
    )


def test_volumes_need_one_unit_and_its_payload(refused):
    tonnes = "forest,product,tonnes\nPine Hill,spruce,100"
    assert 'need the setting "payload"' in refused(supply=tonnes)
    m3, wide = "mill,product,m3\nRiver Mill,spruce,9", "mill,product,Mon\nRiver Mill,spruce,80"
    assert "cannot serve tonnes and m3" in refused({"payload": 40}, supply=tonnes, demand=m3)
    assert 'Add a column "unit"' in refused({"payload": 40}, supply=tonnes, demand=wide)


def test_other_cells_of_the_column_settle_the_decimal_mark(read, refused):
    supply = "forest;product;tonnes\nPine Hill;spruce;2.000\n"
    assert "could be 2 or 2000" in refused({"payload": 2}, supply=supply)
    proven = read({"payload": 2}, supply=supply + "Pine Hill;birch;4,0")
    told = read({"payload": 2, "decimal_mark": "point"}, supply=supply)
    assert (proven.supply["Pine Hill", "spruce"], told.supply["Pine Hill", "spruce"]) == (1000, 1)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łódź Północ", "cp1250"), ("Forêt Félix", "cp850"), ("Север", "cp1251")]
)
def test_another_code_page_is_asked_for_and_then_used(read, refused, name, encoding):
    forests = f"forest\nPine Hill\n{name}".encode(encoding)
    assert 'give the setting "encoding"' in refused(forests=forests)
    assert read({"encoding": encoding}, forests=forests).forests[1].name == name


def test_a_week_over_a_limit_is_refused(refused):
    forests = "forest\n" + "".join(f"F{n}\n" for n in range(limits.SITES))
    assert "the limit is 500" in refused(forests=forests)
    assert "60,000 loads ordered" in refused(demand=DEMAND + "River Mill,spruce,1,60000")
    assert "over 250,000 rows" in refused(mills="mill\n" + "a\n" * (limits.ROWS + 1))
    assert "over 20 MB" in refused(mills=b"\n" * (limits.FILE_BYTES + 1))
    wrong = SUPPLY + "".join(f"F{n},spruce,1\n" for n in range(999))
    assert len(refused(supply=wrong).splitlines()) == limits.PROBLEMS + 1


@pytest.mark.parametrize(
    ("name", "words"),
    [("a.csv", "Give the folder"), ("a.pdf", "Save it as"), ("a.xlsx", "not an .xlsx workbook")],
)
def test_a_file_that_is_no_week_is_refused(tmp_path, name, words):
    with pytest.raises(InputError, match="no such file"):
        read_week(tmp_path / name)
    (tmp_path / name).write_text("a,b")
    with pytest.raises(InputError, match=words):
        read_week(tmp_path / name)
