"""The files for hauliers and mills."""

import html
import json
import re
from dataclasses import replace

import pytest
from reports.sample_plans import busy_plan, plan_of
from reports.test_pay import CONTRACT, HAUL, fleet, in_tonnes, trip
from weeks import at, small_week

from ltsp_runner import InputError, load_plan, save_plan
from ltsp_runner.io.storing.folder import check_writable, save_reports
from ltsp_runner.problem.week import Event
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.handouts import file_names, render_handouts


def pages(text):
    """The words of each printed page."""
    found = re.findall(r"<article.*?</article>", text, re.S)
    return [" ".join(html.unescape(re.sub(r"<[^>]+>", " ", one)).split()) for one in found]


def handouts(plan):
    files = render_handouts(Figures(plan))
    return {name.removeprefix("handouts/"): content.decode() for name, content in files.items()}


def two_hauliers(north="North", **changes):
    elm = fleet("Elm", trucks=2, haulier=north, driver="Driver 1; Driver 2", **CONTRACT)
    tickets = Event("tickets", "tickets.csv", at("08:00"), 24 * 60)
    week = replace(in_tonnes(elm, fleet("Oak"), events=(tickets,)), **changes)
    rows = trip(week, "Elm-1", "05:00", 42, "7001") + trip(week, "Elm-2", "14:00", 30)
    return plan_of(week, rows + trip(week, "Oak-1", "15:00", 40))


def test_a_haulier_gets_its_statement_and_its_drivers_sheets_and_nothing_of_another():
    files = handouts(two_hauliers())
    assert list(files) == ["hauliers/North.html", "hauliers/Oak.html", "mills/River-Mill.html"]
    statement, first_week, first_day, _, second_day = pages(files["hauliers/North.html"])
    for words in (
        "by their tickets 1 42 t $430.50 Planned, with no ticket yet 1 30 t $307.50",
        "The week 2 72 t $738.00",
        "Elm-1 07:20 7001 Pine Hill River Mill spruce 42 50 $430.50",
        "Elm-2 16:20 planned Pine Hill River Mill spruce 30 50 $307.50",
    ):
        assert words in statement
    assert "Elm-1, Driver 1 The week" in first_week
    assert "Done, as the tickets record it" in first_day
    assert "Elm-2, Driver 2 Day 1" in second_day
    assert "spruce 40 2 h 00 40 min $180.00" in pages(files["hauliers/Oak.html"])[0]
    assert "Oak" not in files["hauliers/North.html"]
    assert not re.search("Elm|North|430", files["hauliers/Oak.html"])


def test_a_mill_gets_its_deliveries_and_no_pay():
    week, day = pages(handouts(two_hauliers())["mills/River-Mill.html"])
    assert "Day 1 spruce 3 112 t" in week
    assert "16:00 16:20 Elm-2 spruce Pine Hill 30 t" in day
    assert "$" not in week + day


def test_a_statement_says_that_a_haul_has_no_km():
    plan = two_hauliers(roads=small_week().roads)
    assert plan.week.roads[HAUL].km is None
    statement = pages(handouts(plan)["hauliers/North.html"])[0]
    assert "The week 2 72 t $288.00" in statement
    assert "Loads with no km are not paid for their distance yet." in statement


def test_a_drivers_week_has_every_day():
    week = pages(handouts(busy_plan())["hauliers/Depot.html"])[1]
    assert week.endswith(
        "Day 1 · Leaves at 06:00 · Back at 08:40 06:40 Pine Hill 08:00 River Mill spruce"
        " Day 2 · Leaves at 05:00 · Back at 20:00 05:40 Pine Hill 07:00 River Mill spruce"
        " 18:00 Pine Hill 19:20 River Mill spruce Day 3 · No work"
    )


def test_names_stay_text():
    name = "</title><script>{{ 1 }}&"
    plan = busy_plan(base=name, forest=f"f{name}", mill=f"m{name}", product=f"p{name}")
    rows = (replace(row, ticket=name * (row.activity == "unload")) for row in plan.schedule)
    files = handouts(replace(plan, schedule=tuple(rows)))
    assert list(files) == ["hauliers/title-script-1.html", "mills/m-title-script-1.html"]
    for text in files.values():
        assert "<script" not in text
        assert name in pages(text)[0]


def test_file_names_are_safe_on_any_system():
    names = {
        "../A/B: C?": "A-B-C",
        "a b c.": "a-b-c_2",
        "A\\B\\C": "A-B-C_3",
        "NUL": "NUL_",
        "com¹.": "com1_",
        "...": "unnamed",
        "Åkeri Öst": "Åkeri-Öst",
        "木" * 200: "木" * 20,
        "木" * 199: "木" * 20 + "_2",
    }
    assert file_names(names) == names


def test_stale_handouts_go_and_other_files_stay(tmp_path):
    def names():
        return sorted(path.name for path in (tmp_path / "handouts" / "hauliers").iterdir())

    save_plan(two_hauliers(), tmp_path)
    (tmp_path / "handouts" / "hauliers" / "Letter.html").touch()
    save_plan(two_hauliers("South"), tmp_path)
    assert names() == ["Letter.html", "Oak.html", "South.html"]
    fleets = tmp_path / "input" / "fleets.csv"
    fleets.write_text(fleets.read_text("utf-8").replace("South", "West"), encoding="utf-8")
    save_reports(load_plan(tmp_path), tmp_path)
    assert names() == ["Letter.html", "Oak.html", "West.html"]


def test_a_folder_of_handouts_that_no_run_made_is_left_alone(tmp_path):
    (tmp_path / "handouts" / "mills").mkdir(parents=True)
    with pytest.raises(InputError, match="holds handouts, which no run made"):
        check_writable(tmp_path, [])


@pytest.mark.parametrize("files", [["handouts/../letter.html"], "none"])
def test_a_damaged_record_of_the_issue_is_named_and_deletes_nothing(tmp_path, files):
    save_plan(busy_plan(), tmp_path)
    record = tmp_path / "issued.json"
    record.write_text(json.dumps(json.loads(record.read_bytes()) | {"files": files}))
    for attempt in (lambda: load_plan(tmp_path), lambda: check_writable(tmp_path, [])):
        with pytest.raises(InputError, match=r"issued\.json is damaged"):
            attempt()
