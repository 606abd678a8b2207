import json

from openpyxl import load_workbook
from reports.sample_plans import busy_plan, one_load_plan
from typer.testing import CliRunner

from ltsp_runner.cli.app import build_app
from ltsp_runner.io.storing.folder import save_plan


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
    assert "Days' gap" not in [
        cell.value for cell in load_workbook(tmp_path / "plan.xlsx")["Summary"]["A"]
    ]
    assert json.loads((tmp_path / "plan.json").read_bytes())["cost"]["total"] == 140

    schedule.write_text(text.replace("06:00,06:40", "06:30,06:40"), encoding="utf-8")
    result = report(tmp_path)
    assert (result.exit_code, "[duration]" in result.output) == (1, True)
    assert page.read_text(encoding="utf-8") == edited


def test_an_edited_workbook_is_kept_and_an_unedited_one_is_not(tmp_path):
    assert save_plan(one_load_plan(), tmp_path) is None
    assert "kept" not in report(tmp_path).output
    for name in ("plan-edited.xlsx", "plan-edited-2.xlsx"):
        book = load_workbook(tmp_path / "plan.xlsx")
        book["Drivers"]["Z1"] = name
        book.save(tmp_path / "plan.xlsx")
        if "2" in name:
            assert save_plan(one_load_plan(), tmp_path) == tmp_path / name
        else:
            assert f"it is kept as {tmp_path / name}" in report(tmp_path).output
        assert load_workbook(tmp_path / name)["Drivers"]["Z1"].value == name
    assert "kept" not in report(tmp_path).output
    assert len(list(tmp_path.glob("*.xlsx"))) == 3
