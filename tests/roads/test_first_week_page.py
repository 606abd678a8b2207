"""The commands of docs/first-week.md, from coordinates and orders to the second week's plan.

Under Python 3.11, LTSP_ROADS_PYTHON names a later one that has the extra `roads`.
"""

import importlib.util
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pages import examples, not_printed, page
from planning.commands import ltsp
from roads import synthetic_map
from roads.synthetic_map import PLACES, degrees

from ltsp_runner import load_plan

PYTHON = sys.executable if importlib.util.find_spec("valhalla") else os.getenv("LTSP_ROADS_PYTHON")


def fill_in(path, places):
    book = openpyxl.load_workbook(path)
    for sheet in (book[name] for name in ("forests", "mills", "fleets")):
        header = [cell.value for cell in sheet[1]]
        for row in sheet.iter_rows(min_row=2):
            for name, value in zip(
                ("latitude", "longitude"), degrees(*places[row[0].value]), strict=True
            ):
                row[header.index(name)].value = value
    if path.name == "week.xlsx":
        book["travel"].delete_rows(2, 99)
    book.save(path)


@pytest.mark.slow
@pytest.mark.skipif(not PYTHON, reason="no Python has the extra `roads`")
def test_its_commands_plan_two_weeks_on_a_map(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LTSP_GRAPH_DIR", str(tmp_path / "graphs"))
    subprocess.run([PYTHON, synthetic_map.__file__, "region.osm.pbf"], check=True)
    ((on_roads,), shown), printed = examples("roads")[0], {}
    for words in map(shlex.split, re.findall(r"^ +ltsp (.*)", page("first-week"), re.M)):
        if words[0] == "roads":
            moved = {"Pine Hill": (4, 3)} if words[1] == "draft.xlsx" else {}
            fill_in(Path(words[1]), PLACES | moved)
            command = [PYTHON, "-c", "from ltsp_runner.cli.app import ltsp; ltsp()", *words]
            done = subprocess.run(command, capture_output=True, text=True)
        else:
            done = ltsp(*words, *["--iterations", 20] * (words[0] == "run"))
        assert (done.returncode, "WARNING" in done.stdout) == (0, False), done.stdout + done.stderr
        printed["ltsp", *words] = done.stdout
    assert not_printed(shown, printed[*on_roads]) == []
    first, second = load_plan("plan1"), load_plan("plan2")
    loads = sum(day.loads for day in first.days)
    assert (first.status, sum(second.week.supply.values())) == ("complete", 52 - loads)
    assert [plan.week.roads["Pine Hill", "Town Mill"].km for plan in (first, second)] == [11, 9]
    assert "The start breaks" in done.stdout
    report = Path("plan1/report.html").read_text("utf-8")
    assert "© OpenStreetMap contributors" in report
    assert re.search(r'class="link" d="M[\d. ]+L[\d. ]+L', report)
