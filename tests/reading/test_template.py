import datetime as dt
import shutil
import subprocess
import sys
from dataclasses import fields, replace

import openpyxl
import pytest
from typer.testing import CliRunner
from weeks import EXAMPLES

from ltsp_runner.cli.app import build_app
from ltsp_runner.io.reading import read_week
from ltsp_runner.io.reading.schema import LAYOUTS, SETTINGS, USUAL_TABLES
from ltsp_runner.io.reading.weeks import example_week, read_case
from ltsp_runner.problem import shipped
from ltsp_runner.problem.week import Fleet, Forest, Mill, Opening, Settings


def ltsp(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)))


@pytest.mark.parametrize("name", ["week.xlsx", "new/week"])
def test_a_template_reads_as_it_is_and_is_never_overwritten(tmp_path, name):
    assert ltsp("template", tmp_path / name).exit_code == 0
    again = ltsp("template", tmp_path / name, "--from", EXAMPLES / "one-bay")
    assert (again.exit_code, "it exists" in again.output) == (2, True)
    week = read_week(tmp_path / name)
    assert (week, week.assumptions) == (example_week(), ())
    assert week.settings.hours_rules == "none"


def test_a_template_is_not_mixed_into_other_tables(tmp_path):
    (tmp_path / "Travel.CSV").write_text("mine")
    assert ltsp("template", tmp_path).exit_code == 2
    assert [file.name for file in tmp_path.iterdir()] == ["Travel.CSV"]


def test_a_template_starts_from_a_week_or_a_case(tmp_path):
    ltsp("template", tmp_path / "a.xlsx", "--from", EXAMPLES / "one-bay")
    assert read_week(tmp_path / "a.xlsx") == read_week(EXAMPLES / "one-bay")
    ltsp("template", tmp_path / "b", "--from", "case3", "--bases", 3)
    assert read_week(tmp_path / "b") == read_case(3, bases=3)
    assert "synthetic" in (tmp_path / "b" / "settings.csv").read_text(encoding="utf-8")


def test_the_shipped_example_is_the_template(tmp_path):
    ltsp("template", tmp_path / "week.xlsx")
    books = [
        openpyxl.load_workbook(p) for p in (tmp_path / "week.xlsx", shipped.DATA / "example.xlsx")
    ]
    new, kept = ([list(book[name].values) for name in USUAL_TABLES] for book in books)
    assert kept == new
    new_notes, kept_notes = (
        [cell.comment.text for name in USUAL_TABLES for cell in book[name][1]] for book in books
    )
    assert kept_notes == new_notes
    assert "synthetic" in str(kept[0])


def test_the_examples_get_no_notice_about_an_upgrade():
    company = shipped.DATA.parent / "examples" / "company" / "week.xlsx"
    for path in (shipped.DATA / "example.xlsx", shipped.DATA / "example", company):
        assert "Read as rules" not in str(read_week(path).assumptions)


def test_a_template_that_uses_the_newest_columns_gets_no_such_notice(tmp_path):
    ltsp(
        "template", tmp_path / "week", "--from", shipped.DATA.parent / "examples/company/week.xlsx"
    )
    assert "Read as rules" not in str(read_week(tmp_path / "week").assumptions)


def test_every_header_has_a_note_and_names_have_drop_downs():
    book = openpyxl.load_workbook(shipped.DATA / "example.xlsx")
    for name in USUAL_TABLES:
        layout = LAYOUTS[name]
        noted = {cell.value for cell in book[name][1] if cell.comment}
        assert noted >= set(layout) - {"tonnes", "m3", "unit", "map_minutes", "map_path"}
    assert set(SETTINGS) - {cell.value for cell in book["settings"]["A"]} == {
        "encoding",
        "decimal_mark",
    }
    assert book["demand"].data_validations.dataValidation[0].formula1.startswith("mills!")


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_workbook_saved_by_libreoffice_reads_the_same(tmp_path):
    book = openpyxl.load_workbook(shipped.DATA / "example.xlsx")
    book["supply"]["C2"] = "=4*5"
    book["forests"]["B4"] = '=""'
    book["forests"]["C4"] = "=TIME(12,0,0)*2"
    book["hours"].append(["Long Ridge", "Mon-Tue", dt.time(20), dt.timedelta(hours=25.5)])
    book.save(tmp_path / "week.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "saved", "week.xlsx"]
    subprocess.run(["soffice", profile, *convert], cwd=tmp_path, check=True, capture_output=True)
    *others, ridge = example_week().forests
    ridge = replace(ridge, openings=(Opening(1, 1200, 1530), Opening(2, 1200, 1530)))
    week = replace(example_week(), forests=(*others, ridge))
    assert read_week(tmp_path / "saved" / "week.xlsx") == week
    lists = openpyxl.load_workbook(tmp_path / "saved" / "week.xlsx", data_only=True)["notes-lists"]
    places, products = ([cell.value for cell in lists[column] if cell.value] for column in "AB")
    assert (places, products) == ([*example_week().sites, "Depot"], ["spruce", "birch"])


def test_validate_prints_what_was_understood():
    result = ltsp("validate", shipped.DATA / "example.xlsx", "--set", "cyclic_stock=yes")
    assert result.exit_code == 0
    for words in ("Monday to Friday", "40 ordered, 52 in", "4 at Depot", "Initial stock is not"):
        assert words in result.output


def test_validate_describes_tonnes_nights_calendars_hauliers_and_orders(folder):
    week = folder(
        settings="setting,value\ndays,2\nday_starts,6:00\nday_ends,6:00\nhours_rules,canada\n"
        "shortcuts,no\nmin_fill,60%",
        hours="site,day,opens,closes\nRiver Mill,,7:00,12:00\nRiver Mill,2,20:00,2:00",
        fleets="base,trucks,fleet,payload,starts,ends,lunch_from,lunch_to,max_hours,driving_cost,"
        "cost_per_day,min_loads,max_loads\nDepot,1,Day,40,6:00,18:00,,,12,,,,\n"
        "Depot,2,Night,32.5,18:00,5:00,23:00,2:00,,80,150,1,9",
        supply="forest,product,tonnes,day\nPine Hill,spruce,100,\nPine Hill,birch,50.5,2",
        demand="mill,product,day,tonnes,priority,max_per_day\n"
        "River Mill,spruce,1,70,1,\nRiver Mill,birch,,45,,40",
        stock="mill,product,capacity,initial,minimum,unit\nRiver Mill,spruce,90,30,20,tonnes",
    )
    assert ltsp("validate", week).output.splitlines()[2:19] == [
        "Days      2, 06:00-06:00",
        "Forests   1: Pine Hill",
        "Mills     1: River Mill (07:00-12:00; day 2 20:00-02:00)",
        "Trucks    3: 3 at Depot",
        "Payloads  1 of 40 t and 2 of 32.5 t; a load fills at least 60%",
        "Drivers   hours_rules=canada, a planning aid for Canada's federal rules",
        "          Day: 12 h out in a day, 13 h of driving, 10 h of rest and 70 h in a week",
        "          Night: 14 h out in a day, 13 h of driving, 10 h of rest and 70 h in a week",
        "Fleets    Night: works 18:00-05:00, lunch within 23:00-02:00, 80 an hour driving, "
        "150 for a truck's day, at least 1 load, at most 9 loads",
        "Tonnes    115 ordered, 150.5 in the forests, of which 50.5 ready after day 1",
        "          spruce: 70 ordered, 100 in the forests",
        "          birch: 45 ordered, 50.5 in the forests, of which 50.5 ready after day 1",
        "Orders    70 t with priority 1 and 45 t with none",
        "          birch at River Mill: at most 40 t a day",
        "Stock     room for 90 t, 30 at the start, a minimum of 20",
        "Roads     3, of 20 to 60 minutes; they join 1 of the 1 pairs of a forest and a mill; "
        "no shortcuts",
        "Service   20 minutes to load, 20 to unload",
    ]


def test_validate_lists_every_problem_and_exits_with_2(folder):
    result = ltsp("validate", folder(mills="mill,opens\nRiver Mill,dawn"), "--set", "dais=2")
    assert (result.exit_code, len(result.output.splitlines())) == (2, 2)


def test_csv_weeks_do_not_wait_for_libraries_that_are_slow_to_import():
    code = "import sys, ltsp_runner as p; p.read_case(1); p.save_plan; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert {*done.stdout.split()} & {"numpy", "openpyxl", "pandas", "xlrd"} == set()


@pytest.mark.parametrize(
    ("kind", "layout"),
    [
        (Forest, LAYOUTS["forests"]),
        (Mill, LAYOUTS["mills"]),
        (Fleet, LAYOUTS["fleets"]),
        (Settings, SETTINGS),
    ],
)
def test_every_field_has_a_column_so_that_a_saved_week_loses_nothing(kind, layout):
    written = {column.field or name for name, column in layout.items()}
    written |= {"openings", "dated_openings"}  # the table hours
    written |= {"closed_dates", "dates_off"}  # among closed_days and days_off
    assert {field.name for field in fields(kind)} <= written


def test_the_reference_names_every_column_and_setting():
    page = (shipped.DATA.parent / "docs" / "reference" / "week.md").read_text(encoding="utf-8")
    names = {*SETTINGS, *(column for layout in LAYOUTS.values() for column in layout)}
    assert [name for name in sorted(names) if f"`{name}`" not in page] == []
