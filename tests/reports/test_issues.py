"""What a driver's sheet says of when it was issued, and whether it has changed."""

import re
from dataclasses import replace

from planning.hand_made import by_hand
from replanning.hand_plans import plan_of
from weeks import at, small_week

from ltsp_runner import load_plan, save_plan
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.page import render_page

WEEK = small_week(3, trucks=3, mill={"closes": at("17:00")})
FIRST = "2025-01-10 16:00"


def sheets(plan):
    """The text of each driver's sheet, by truck."""
    found = re.findall(r"<article.*?</article>", render_page(Figures(plan)), re.S)
    texts = (" ".join(re.sub(r"<[^>]+>", " ", one).split()) for one in found)
    return {re.search(r"Depot-\d", text)[0]: text for text in texts if text.startswith("Driver")}


def first_plan():
    rows = by_hand(WEEK, ("Depot-1", "05:00"), ("Depot-2", "05:20"), ("Depot-3", "05:40"))
    return replace(plan_of(WEEK, rows), issued=FIRST)


def test_a_first_sheet_has_its_time_the_mills_closing_and_boxes_to_fill():
    text = sheets(first_plan())["Depot-1"]
    for words in (
        f"Issued {FIRST}",
        "First issue",
        "at River Mill (closes 17:00)",
        "Ticket Weight",
    ):
        assert words in text


def test_after_an_edit_each_driver_is_told_whether_the_sheet_has_changed(tmp_path):
    save_plan(first_plan(), tmp_path)
    file = tmp_path / "schedule.csv"
    lines = [line for line in file.read_text().splitlines() if "Depot-3" not in line]
    file.write_text("\n".join(lines).replace(",04:20,05:00", ",04:10,04:50"))
    texts = sheets(load_plan(tmp_path))
    assert f"CHANGED: this replaces the sheet of {FIRST}" in texts["Depot-1"]
    assert f"Unchanged since the sheet of {FIRST}" in texts["Depot-2"]
    assert "No work on this day · CHANGED" in texts["Depot-3"]
    assert f"Issued {FIRST}" not in texts["Depot-1"]


def test_a_weeks_warning_is_stored_and_leads_the_report(tmp_path):
    plan = first_plan()
    save_plan(replace(plan, week=replace(WEEK, warnings=("<b> is NOT USED",))), tmp_path)
    page = render_page(Figures(load_plan(tmp_path)))
    assert '<p class="alert">Warning: &lt;b&gt; is NOT USED</p>' in page
