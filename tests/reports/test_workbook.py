import csv
import io
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import datetime, time, timedelta

import pytest
from openpyxl import load_workbook
from reports.sample_plans import busy_plan, haul, night_plan, plan_of, route
from weeks import at, small_week

from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.workbook import render_workbook


def workbook(plan):
    return load_workbook(io.BytesIO(render_workbook(Figures(plan))))


def rows(sheet):
    return list(sheet.iter_rows(min_row=2, values_only=True))


@pytest.fixture(scope="module")
def book():
    return workbook(busy_plan())


@pytest.fixture(scope="module")
def night():
    return workbook(night_plan())


def column(sheet, heading):
    return next(
        list(cells) for first, *cells in zip(*sheet.values, strict=True) if first == heading
    )


def test_the_summary_has_the_costs_as_numbers_in_the_weeks_money(book):
    cells = {row[0].value: row[1] for row in book["Summary"].iter_rows()}
    parts = ("Loaded driving", "Empty driving", "Trucks waiting", "Loaders idle", "Total cost")
    assert [cells[label].value for label in parts] == [280, 280, 520, 1250, 2330]
    assert cells["Total cost"].number_format == "\\€#,##0.00"
    assert cells["Kilograms of CO₂"].value == pytest.approx((200 * 0.6 + 170 * 0.4) * 2.68)
    assert cells["Days' gap"].value == pytest.approx(0.1)
    assert cells["Week's gap"].row < cells["Days' gap"].row
    assert {"The data is synthetic.", "A note on the run."} <= set(cells)


def test_each_sheet_has_the_plan_in_time_and_number_cells(book):
    pine, river, spruce = "Pine Hill", "River Mill", "spruce"
    assert [row[:8] for row in rows(book["Days"])] == [
        (1, 2, 2, 140, 140, 0, 50, 330),
        (2, 2, 1, 140, 140, 520, 1200, 2000),
        (3, 0, 0, 0, 0, 0, 0, 0),
    ]
    assert rows(book["Loads by day"]) == [(pine, river, spruce, 2, 2, 0, 4)]
    assert [row[3:7] for row in rows(book["Drivers"])[1:]] == [
        (time(6, 50), time(9, 30), time(2, 40), None),
        (time(5), time(20), time(15), "yes"),
    ]
    drive = (1, "Depot-1", time(7), time(8), "Drive loaded", pine, river, spruce, 50)
    assert rows(book["Drivers' schedules"])[2] == drive
    shift = (1, pine, 1, time(6, 40), time(7, 50), 2, time(0, 40), time(0, 30), 50)
    assert rows(book["Loader shifts"])[0] == shift
    loading = (1, pine, 1, time(7, 30), time(7, 50), "Depot-2", spruce, river)
    assert rows(book["Forest loadings"])[1] == loading
    arrival = (1, river, 1, time(8), time(8), time(8, 20), "Depot-1", spruce, pine)
    assert rows(book["Mill arrivals"])[0] == arrival
    assert [row[2:] for row in rows(book["Stocks"])] == [
        (1, 1, 2, 1, 0, 2, 4),
        (2, 2, 2, 3, 0, 1, 4),
        (3, 1, 0, 2, 1, 0, 4),
    ]
    assert rows(book["Shortfall"]) == [(river, spruce, 3, 1, "No truck is free.", "Add a truck.")]


def test_a_weighed_week_has_its_amounts(night):
    assert rows(night["Loads by day"])[0][3:] == (2, 1, 3)
    assert rows(night["Amounts by day"])[0][3:] == (62.5, 30, 92.5)
    assert column(night["Mill arrivals"], "Amount (t)") == [22.5, 40, 30]
    assert column(night["Drivers"], "Payload used") == [1, 0.75, 0.75]
    assert column(night["Days"], "Trucks' daily costs") == [300, 300]
    assert rows(night["Stocks"])[1][4:] == (12.5, 30, 40, 7.5, 2.5, 60, 10, 1)
    assert column(night["Shortfall"], "Short (t)") == [7.5]
    assert any("Big hauls 2 loads" in (cell.value or "") for cell in night["Summary"]["A"])


def test_each_haulier_is_owed_its_own_rates(night):
    for heading, values in {
        "Share of loads": pytest.approx([2 / 3, 1 / 3]),
        "Least loads": [3, None],
        "Most loads": [None, 4],
        "Hauled (t)": [70, 22.5],
        "Driving rate": [90, 60],
        "Owed": [2 * (240 + 40 + 300), 160 + 40],
    }.items():
        assert column(night["Hauliers"], heading) == values


def test_a_time_after_midnight_counts_on_and_is_shown_by_the_clock(night):
    back = night["Drivers"]["F2"]
    assert back.value == timedelta(hours=26, minutes=20)
    assert back.number_format == '[<=1][hh]:mm;hh:mm" +1"'


def test_drivers_hours_stand_beside_their_limits(night):
    sheet = night["Drivers' hours"]
    assert column(sheet, "Shortest rest") == [timedelta(hours=16, minutes=40), None]
    assert column(sheet, "Rest needed") == [timedelta(hours=10)] * 2
    assert column(sheet, "Limit on driving") == [None, timedelta(hours=9.5)]


def test_a_drivers_week_is_the_worst_seven_days_in_a_row():
    week = small_week(settings={"days": 9}, demand={("River Mill", "spruce", None): 4})
    legs = [*haul(), ("empty", "Depot")]
    trips = [row for day in (1, 2, 7, 8) for row in route(week, day, "Depot-1", 300, legs)]
    sheet = workbook(plan_of(week, trips))["Drivers' hours"]
    assert column(sheet, "Most out in seven days") == [timedelta(minutes=3 * 160)]


def test_every_table_is_frozen_filtered_and_ready_to_print(book):
    for sheet in book.worksheets[1:]:
        assert (sheet.freeze_panes, sheet.print_title_rows) == ("A2", "$1:$1")
        assert sheet.auto_filter.ref == sheet.dimensions
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        for cells in sheet.iter_cols(min_row=2):
            longest = max(len(cell.value) if cell.data_type == "s" else 0 for cell in cells)
            assert sheet.column_dimensions[cells[0].column_letter].width > longest


def test_names_stay_text():
    names = {"base": "=1+1", "forest": "#N/A", "mill": "O'Neil & <b>Sons</b>", "product": "007"}
    book = workbook(busy_plan(**names, assumptions=("=2+2",), name="A&B"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type in ("f", "e")]
    assert {*names.values(), "=2+2"} <= {cell.value for cell in cells}


def test_text_that_xml_or_excel_would_misread_is_kept_or_marked():
    kept = " _x0041_ ", "<r><t>a&b</t></r>", "{=1}", "https://example.org"
    book = workbook(busy_plan(assumptions=(*kept, "bell\x07 \ud800")))
    assert {*kept, "bell\ufffd \ufffd"} <= {cell.value for cell in book["Summary"]["A"]}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_shows_money_shares_and_the_night_as_they_are_formatted(tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(render_workbook(Figures(night_plan())))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    # The filter's options ask for commas and UTF-8, cells as they are shown, and every sheet.
    as_csv = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,-1"
    command = ["soffice", profile, "--headless", "--convert-to", as_csv, "plan.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    def shown(sheet):
        return list(csv.reader((tmp_path / f"plan-{sheet}.csv").read_text("utf-8").splitlines()))

    assert ["Total cost", "$640.00"] in shown("Summary")
    assert {"Big-1", "23:00", "02:20 +1", "100.0%"} <= set(shown("Drivers")[1])


def test_writing_the_reports_loads_no_table_library():
    code = (
        "import pickle, sys; from ltsp_runner.reports import Figures, render_reports;"
        "render_reports(Figures(pickle.load(sys.stdin.buffer))); print(*sys.modules)"
    )
    plan = pickle.dumps(busy_plan())
    done = subprocess.run([sys.executable, "-c", code], input=plan, capture_output=True, check=True)
    assert {b"jinja2", b"openpyxl", b"pandas"} & set(done.stdout.split()) == {b"jinja2"}


def test_dates_are_dates_and_midnight_ends_the_day():
    week = small_week(settings={"day_ends": at("24:00")}, day_labels=("2025-01-13",))
    trip = route(week, 1, "Depot-1", at("21:20"), [*haul(), ("empty", "Depot")])
    day, date, _, _, _, back, *_ = rows(workbook(plan_of(week, trip))["Drivers"])[0]
    assert (day, date, back) == (1, datetime(2025, 1, 13), timedelta(hours=24))


def test_two_drivers_of_a_self_loading_truck_each_have_a_row_and_use_no_loader():
    week = small_week(demand={("River Mill", "spruce", None): 3})
    week = replace(week, fleets=(replace(week.fleets[0], shifts=2, self_loading=True),))
    legs = [*haul(), ("empty", "Depot")]
    trips = route(week, 1, "Depot-1", at("04:00"), legs)
    book = workbook(plan_of(week, trips + route(week, 1, "Depot-1", at("19:00"), legs, shift=2)))
    assert [(row[2], row[7]) for row in rows(book["Drivers"])] == [(1, None), (2, None)]
    assert rows(book["Loader shifts"]) == []
    assert [row[2] for row in rows(book["Forest loadings"])] == [None, None]
    assert rows(book["Shortfall"])[0][2:4] == (None, 1)


def test_a_row_is_tall_enough_for_a_long_reason():
    plan = busy_plan()
    wordy = replace(plan.shortfall[0], reason="The mill is shut. " * 10)  # 180 letters, 60 a line
    assert workbook(replace(plan, shortfall=(wordy,)))["Shortfall"].row_dimensions[2].height >= 45
