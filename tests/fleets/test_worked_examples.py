"""The week of docs/haulage.md, with each feature of fleets and sites. In it a minute costs 1."""

import csv
import io
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from pages import page
from planning.commands import ltsp

from ltsp_runner import load_plan, plan_week, read_week
from ltsp_runner.reports.figures import Figures

# Minutes of driving from the base and back, by the forests that are visited.
DEPOT_PINE, DEPOT_FOX = 40 + 60 + 30, 50 + 90 + 30
DEPOT_PINE_PINE, DEPOT_FOX_PINE = DEPOT_PINE + 120, DEPOT_FOX + 120
TOWN_PINE, TOWN_FOX_PINE = 60 + 60 + 50, 70 + 90 + 120 + 50
PLAIN = 2 * DEPOT_PINE

# By --out: the columns that make the feature, the total with them, and the total without.
TOTALS = {
    "early": ({"starts", "ends"}, DEPOT_PINE + TOWN_PINE, PLAIN),
    "hours": ({"max_hours"}, TOWN_FOX_PINE, PLAIN),
    "shifts": ({"shifts"}, DEPOT_PINE + DEPOT_FOX, DEPOT_PINE),
    "loaders": ({"loaders"}, PLAIN, DEPOT_PINE + DEPOT_FOX),
    "idle": ({"loaders"}, DEPOT_PINE_PINE, DEPOT_FOX_PINE),
    "times": ({"load_minutes", "unload_minutes"}, PLAIN + 45 - 30, PLAIN),
    "closed": ({"closed_days", "days_off"}, 2 * DEPOT_FOX + TOWN_FOX_PINE, 2 * PLAIN),
    "crane": ({"self_loading"}, DEPOT_PINE_PINE, DEPOT_FOX_PINE),
    "barred": ({"barred_forests", "barred_products"}, 2 * DEPOT_FOX, PLAIN),
    "homes": (None, (10 + 60 + 40) + (25 + 60 + 40), PLAIN),
}


# The files that each feature replaces, where the page has no example of it.
NOT_ON_THE_PAGE = {
    "early": {"fleets.csv": "base,trucks,starts,ends\nDepot,2,06:00,09:00\nTown,2,,\n"},
    "hours": {"fleets.csv": "base,trucks,max_hours\nDepot,2,2.5\nTown,2,\n"},
    "loaders": {
        "forests.csv": "forest,opens,closes,loaders\nPine Hill,06:00,06:20,2\nFox Lake,,,\n",
        "mills.csv": "mill,loaders\nRiver Mill,2\n",
    },
    "idle": {
        "forests.csv": "forest,loaders\nPine Hill,2\nFox Lake,\n",
        "fleets.csv": "base,trucks\nDepot,1\nTown,0\n",
    },
    "times": {
        "forests.csv": "forest,load_minutes\nPine Hill,30\nFox Lake,\n",
        "mills.csv": "mill,unload_minutes\nRiver Mill,45\n",
    },
    "closed": {
        "demand.csv": "mill,product,Mon,Tue\nRiver Mill,spruce,2,2\n",
        "forests.csv": "forest,closed_days\nPine Hill,Mon\nFox Lake,\n",
        "fleets.csv": "base,trucks,days_off\nDepot,2,Tue\nTown,2,\n",
    },
    "crane": {"fleets.csv": "base,trucks,self_loading\nDepot,1,yes\nTown,0,\n"},
    "barred": {
        "fleets.csv": (
            "base,trucks,barred_forests,barred_products\nDepot,2,Pine Hill,\nTown,2,,spruce\n"
        )
    },
    "homes": {
        "fleets.csv": "base,trucks\nAsh Farm,1\nBirch Farm,1\n",
        "travel.csv": (
            "minutes,Pine Hill,Fox Lake,River Mill\n"
            "River Mill,60,90,\nAsh Farm,10,,40\nBirch Farm,25,,40\n"
        ),
    },
}


@cache
def examples():
    """By --out: the week's files, and any output that the page shows."""
    pattern = r"(.*?)^    ltsp run week --out (\w+)\n\n```text\n(.*?)```"
    found = {name: (files, "") for name, files in NOT_ON_THE_PAGE.items()}
    for text, name, shown in re.findall(pattern, page("haulage"), re.S | re.M):
        section = text.split("\n## ")[-1]
        found[name] = dict(re.findall(r"`(\w+\.csv)`\n```csv\n(.*?)```", section, re.S)), shown
    return {name: (found["plain"][0] | files, shown) for name, (files, shown) in found.items()}


def write(files, folder):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def without(columns, table):
    rows = list(csv.reader(io.StringIO(table)))
    kept = [n for n, heading in enumerate(rows[0]) if heading not in columns]
    return "".join(",".join(row[n] for n in kept) + "\n" for row in rows)


@cache
def total_of(files):
    """Cached, since most examples are the same week once their feature is gone."""
    with TemporaryDirectory() as folder:
        return plan_week(read_week(write(dict(files), Path(folder)))).cost.total


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs one of the examples, and gives the plan that it saved."""
    monkeypatch.chdir(tmp_path)

    def example(name):
        files, shown = examples()[name]
        write(files, tmp_path / "week")
        done = ltsp("run", "week", "--out", name)
        assert (done.returncode, shown in done.stdout) == (0, True), done.stdout
        return load_plan(name)

    return example


def test_every_command_on_the_page_has_a_total_that_is_worked_out_here():
    assert set(examples()) == {"plain", *TOTALS, "pay"}
    assert page("haulage").count("ltsp run") == len(examples()) - len(NOT_ON_THE_PAGE)


def test_the_plain_week_sends_two_depot_trucks_to_the_nearer_forest(run):
    assert run("plain").cost.total == pytest.approx(PLAIN)


def test_a_contract_is_paid_beside_the_total(run):
    assert [line.pay for line in Figures(run("pay")).pay] == [200, 200]


@pytest.mark.parametrize("name", TOTALS)
def test_a_feature_changes_the_total_as_worked_out_on_paper(name, run):
    columns, with_it, without_it = TOTALS[name]
    plan = run(name)
    assert plan.status == "complete"
    assert plan.cost.total == pytest.approx(with_it)

    files = examples()[name if columns else "plain"][0]
    bare = tuple((file, without(columns or (), text)) for file, text in files.items())
    assert total_of(bare) == pytest.approx(without_it)
    assert with_it != without_it

    loadings = [row for row in plan.schedule if row.activity == "load"]
    assert {row.shift for row in loadings} == ({1, 2} if name == "shifts" else {1})
    assert {row.loader for row in loadings} == ({1, 2} if columns == {"loaders"} else {None})
