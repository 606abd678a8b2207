import io
import json
from dataclasses import replace
from datetime import datetime, time, timedelta

import pytest
from openpyxl import load_workbook
from reports.sample_plans import busy_plan, haul, one_load_plan, plan_of, route
from typer.testing import CliRunner
from weeks import at, small_week

from ltsp_runner.cli.app import build_app
from ltsp_runner.reports import render_reports
from ltsp_runner.reports.summary import summarise
from ltsp_runner.reports.tables import Tables
from ltsp_runner.storing.folder import save_plan
from ltsp_runner.week import Road


def workbook(plan):
    return load_workbook(io.BytesIO(render_reports(plan)["plan.xlsx"]))


def rows(sheet):
    return list(sheet.iter_rows(min_row=2, values_only=True))


@pytest.fixture(scope="module")
def book():
    return workbook(busy_plan())


def test_the_summary_has_the_costs_as_numbers_in_the_weeks_money(book):
    cells = {row[0].value: row[1] for row in book["Summary"].iter_rows()}
    parts = ("Loaded driving", "Empty driving", "Trucks waiting", "Loaders idle", "Total cost")
    assert [cells[label].value for label in parts] == [280, 280, 520, 1250, 2330]
    assert cells["Total cost"].number_format == "\\€#,##0.00"
    assert cells["Kilograms of CO₂"].value == pytest.approx((200 * 0.6 + 170 * 0.4) * 2.68)
    assert cells["Gap"].value == pytest.approx(0.1)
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


def test_every_table_is_frozen_filtered_and_ready_to_print(book):
    for sheet in book.worksheets[1:]:
        assert (sheet.freeze_panes, sheet.print_title_rows) == ("A2", "$1:$1")
        assert sheet.auto_filter.ref == sheet.dimensions
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        for column in sheet.iter_cols(min_row=2):
            longest = max(len(cell.value) if cell.data_type == "s" else 0 for cell in column)
            assert sheet.column_dimensions[column[0].column_letter].width > longest


def test_names_stay_text():
    names = {"base": "=1+1", "forest": "#N/A", "mill": "O'Neil & <b>Sons</b>", "product": "007"}
    book = workbook(busy_plan(**names, assumptions=("=2+2",), name="A&B"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type in ("f", "e")]
    assert {*names.values(), "=2+2"} <= {cell.value for cell in cells}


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


def quality(**day):
    plan = one_load_plan()
    return " ".join(summarise(Tables(replace(plan, days=(replace(plan.days[0], **day),)))).quality)


def test_the_gap_is_said_of_the_step_that_it_holds_for():
    assert quality(step_cost=200, bound=190) == (
        "With each day's loads as chosen, and times in 20-minute steps, the best plan found cost "
        "$200, and none can go under $190: at most 5.0% is left to save. Finer timing then took "
        "$60 off. The bound does not hold for finer timing, or for another choice of loads."
    )
    assert "none can do better" in quality(bound=140)
    assert "the gap is not known" in quality(bound=0)


def test_drives_with_no_distance_are_counted_as_left_out():
    plan = busy_plan()
    roads = {**plan.week.roads, ("River Mill", "Depot"): Road(20)}
    summary = summarise(Tables(replace(plan, week=replace(plan.week, roads=roads))))
    assert summary.distance[0].value == 370 - 3 * 10
    assert "leave out 3 drives" in summary.assumptions[-1]


def report(folder):
    return CliRunner().invoke(build_app(), ["report", str(folder)])


def test_ltsp_report_makes_the_same_page_again(tmp_path):
    save_plan(busy_plan(), tmp_path)
    page = (tmp_path / "report.html").read_bytes()
    for name in ("report.html", "plan.xlsx"):
        (tmp_path / name).unlink()
    assert report(tmp_path).exit_code == 0
    assert (tmp_path / "report.html").read_bytes() == page
    assert load_workbook(tmp_path / "plan.xlsx")["Days"]["H2"].value == 330


def test_ltsp_report_prices_an_edit_and_shows_no_gap_or_refuses_it(tmp_path):
    save_plan(one_load_plan(), tmp_path)
    schedule, page = tmp_path / "schedule.csv", tmp_path / "report.html"
    text = schedule.read_text(encoding="utf-8")
    assert 'id="gap"' in page.read_text(encoding="utf-8")

    schedule.write_text(text.replace("06:00,06:40", "05:30,06:10"), encoding="utf-8")
    assert "Total cost: $170.00" in report(tmp_path).output
    edited = page.read_text(encoding="utf-8")
    assert ">$170</data>" in edited
    assert "edited by hand" in edited
    assert 'id="gap"' not in edited
    assert 'id="bounds"' not in edited
    assert "Gap" not in [row[0] for row in rows(load_workbook(tmp_path / "plan.xlsx")["Summary"])]
    assert json.loads((tmp_path / "plan.json").read_bytes())["cost"]["total"] == 140

    schedule.write_text(text.replace("06:00,06:40", "06:30,06:40"), encoding="utf-8")
    result = report(tmp_path)
    assert (result.exit_code, "[duration]" in result.output) == (1, True)
    assert page.read_text(encoding="utf-8") == edited
