"""The models have the last word."""

import json
import re
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pages import examples, not_printed, page
from planning.commands import installed, ltsp, saved
from weeks import EXAMPLES, at, small_week

from ltsp_runner import ModelError, NoPlanError, Options, load_plan, plan_week, read_week
from ltsp_runner.problem import shipped
from ltsp_runner.problem.schedule import grouped
from ltsp_runner.problem.week import Stock

ROOT = Path(__file__).parents[2]
STAND_IN = ROOT / "tests" / "engines" / "stand_in"
LATE_START = """
subject to Late_Start {a in ARCS: kind[a] = 'loading' and starts[a] < 840}: Trucks[a] = 0;
"""


@pytest.fixture
def edited(tmp_path):
    def edit(name, added="", old="", new=""):
        folder = tmp_path / "models"
        shutil.copytree(shipped.MODELS, folder, dirs_exist_ok=True)
        main = folder / name
        texts = {path: path.read_text() for path in (main, *(folder / main.stem).iterdir())}
        assert any(old in text for text in texts.values())
        for path, text in texts.items():
            path.write_text((text.replace(old, new) if old else text) + added * (path == main))
        return folder

    return edit


def loadings(plan):
    return [activity for activity in plan.schedule if activity.activity == "load"]


def tutorial():
    return re.findall(r"```ampl\n(.*?)```", page("writing-a-rule"), re.S)


@pytest.mark.slow
def test_the_tutorial_goes_from_a_wish_to_a_plan(tmp_path):
    (tmp_path / "call-out.mod").write_text(tutorial()[0])
    template, validate, run = map(str.split, re.findall("    ltsp (.*)", page("writing-a-rule")))
    assert ltsp(*template, cwd=tmp_path).returncode == 0
    book = load_workbook(tmp_path / "week.xlsx")
    column = [cell.value for cell in book["forests"][1]].index("least_shift")
    book["forests"][3][column].value = "6 h"
    book.save(tmp_path / "week.xlsx")
    printed = ltsp(*validate, cwd=tmp_path).stdout
    assert not_printed(examples("writing-a-rule")[0][1], printed) == []
    assert "-1 Shift_Start (Forest 2)\n    +1 Shift_End (Forest 2)\n    >= 360" in printed
    assert ltsp(*run, "--iterations", 100, cwd=tmp_path).returncode == 0
    plan = load_plan(tmp_path / "out")
    days = grouped((row for row in loadings(plan) if row.origin == "Forest 2"), lambda row: row.day)
    shifts = [max(r.end for r in rows) - min(r.start for r in rows) for rows in days.values()]
    assert (plan.status, min(shifts) >= 360, plan.objective_changed) == ("complete", True, False)
    solved = (tmp_path / "out" / "dat" / "sltsp.mod").read_text()
    assert "subject to Driver_Hours" in solved
    assert "subject to Call_Out" in solved
    assert not re.search("^include", solved, re.M)


def test_its_second_rule_charges_for_hours_not_worked_in_a_copy_too(edited):
    _, rule, data = tutorial()
    models = edited("sltsp.mod", rule)
    (models / "costs.dat").write_text(data + "param least_shift := 'Pine_Hill' 80;")
    plan = plan_week(small_week(), Options(models=models))
    assert plan.objective == pytest.approx(plan.cost.total + 45)


def test_an_added_cost_counts_in_the_tactical_objective(edited):
    models = edited("tactical.mod", "subject to Fee: Added_Cost['fee'] = 5;")
    (models / "costs.dat").write_text("set ADDED_WEEK_COSTS := 'fee';")
    plan = plan_week(small_week(), Options(models=models))
    assert "objective in tactical.mod was changed" in " ".join(plan.notes)


@pytest.mark.parametrize(
    "choices",
    [{}, {"solver": "scip"}, {"method": "paper"}, {"solver": "ampl:gurobi"}, {"step": 30}],
    ids=str,
)
def test_an_added_constraint_binds_under_every_engine_and_method(choices, edited, monkeypatch):
    monkeypatch.syspath_prepend(STAND_IN)  # workers get this path
    options = Options(models=edited("sltsp.mod", LATE_START), **choices)
    plan = plan_week(
        small_week(settings={"day_starts": at("13:00"), "day_ends": at("18:00")}), options
    )
    assert plan.status == "complete"
    assert min(row.start for row in loadings(plan)) >= at("14:00")


def test_loads_that_an_added_constraint_bars_from_a_day_move_to_another(edited):
    models = edited("sltsp.mod", "subject to Rest {a in ARCS: day = rest}: Trucks[a] = 0;")
    text = (models / "sltsp.mod").read_text()
    (models / "sltsp.mod").write_text("param rest;\n" + text)
    week = small_week(
        settings={"days": 2, "day_ends": at("10:00")},
        demand={("River Mill", "spruce", None): 2},
    )
    for rest, loads in ((1, [0, 2]), (2, [2, 0])):
        (models / "own.dat").write_text(f"param rest := {rest};")
        assert [day.loads for day in plan_week(week, Options(models=models)).days] == loads


def test_an_added_tactical_constraint_binds_the_search(edited):
    rule = "subject to One_A_Day {(f, m, p, d) in HAULS}: Loads[f, m, p, d] <= 1;"
    week = small_week(
        trucks=3,
        settings={"days": 3, "loader_cost": 0},
        demand={("River Mill", "spruce", 3): 3},
        stock={("River Mill", "spruce"): Stock(capacity=3)},
        forest={"cost_per_day": 500},
    )
    assert max(day.loads for day in plan_week(week).days) == 3
    plan = plan_week(week, Options(models=edited("tactical.mod", rule)))
    assert [day.loads for day in plan.days] == [1, 1, 1]


def test_the_time_limit_does_not_cut_short_a_first_plan_that_the_model_sends_back(edited):
    rule = "subject to Quota: sum {(f, m, p, d) in HAULS} Loads[f, m, p, d] <= 2;"
    options = Options(models=edited("tactical.mod", rule), time_limit=0.001)
    assert len(loadings(plan_week(small_week(loads=3), options))) == 2


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("sltsp.mod", "subject to Too_Much: sum {a in ARCS} Trucks[a] = 0;"),
        ("sltsp.mod", "subject to Too_Much {b in BASES}: sum {a in START_ARCS[b]} Trucks[a] >= 9;"),
        ("tactical.mod", "subject to Too_Much: sum {(f,m,p,d) in HAULS} Loads[f,m,p,d] >= 9;"),
    ],
)
def test_constraints_that_leave_no_plan_are_named(name, rule, edited):
    with pytest.raises(NoPlanError, match="Too_Much"):
        plan_week(read_week(EXAMPLES / "backhaul"), Options(models=edited(name, rule)))


def test_a_constraint_that_asks_for_more_than_the_search_offers_is_met(edited):
    rule = "subject to All_Out {b in BASES}: sum {a in START_ARCS[b]} Trucks[a] >= 2;"
    plan = plan_week(read_week(EXAMPLES / "backhaul"), Options(models=edited("sltsp.mod", rule)))
    assert (plan.days[0].trucks, plan.status) == (2, "complete")


def test_a_changed_objective_is_minimised_and_reported(edited):
    reward = "minimize Day_Cost: 1000 - sum {b in BASES, a in START_ARCS[b]} 400 * Trucks[a] +"
    models = edited("sltsp.mod", old="minimize Day_Cost:", new=reward)
    plan = plan_week(read_week(EXAMPLES / "backhaul"), Options(models=models))
    assert plan.objective_changed
    assert "objective in sltsp.mod was changed" in " ".join(plan.notes)
    assert plan.days[0].trucks == 2
    assert plan.objective == pytest.approx(plan.cost.total + 1000 - 2 * 400)


def test_a_changed_tactical_objective_is_reported(edited):
    models = edited("tactical.mod", old="minimize Week_Cost:", new="minimize Week_Cost: 5 +")
    plan = plan_week(small_week(), Options(models=models))
    assert "objective in tactical.mod was changed" in " ".join(plan.notes)
    assert plan.floor is None


@pytest.mark.parametrize("symbol", ["Trucks", "busy", "LEAVING", "Begun"])
def test_a_renamed_symbol_is_named(symbol, edited):
    models = edited("sltsp.mod", old=symbol, new="Other")
    with pytest.raises(ModelError, match=f"needs {symbol}"):
        plan_week(small_week(), Options(models=models))


def test_a_syntax_error_shows_the_file_and_the_line(edited, tmp_path):
    models = edited("sltsp.mod", "subject to Broken: 1 <= ;\n")
    line = len((models / "sltsp.mod").read_text().splitlines())
    done = ltsp("run", EXAMPLES / "one-load", "--models", models, "--out", tmp_path / "out")
    assert done.returncode == 2
    for part in ("sltsp.mod", str(line), "subject to Broken: 1 <= ;"):
        assert part in done.stderr


def test_ampl_is_given_warm_starts_and_priorities_by_the_papers_method(tmp_path):
    log = tmp_path / "solves"
    env = {"PYTHONPATH": str(STAND_IN), "STAND_IN_LOG": str(log)}
    flags = "--method", "paper", "--solver", "ampl:gurobi", "--out", tmp_path / "out"
    assert installed("run", EXAMPLES / "one-bay", *flags, env=env).returncode == 0
    assert saved(tmp_path / "out")["cost"]["total"] == pytest.approx(420)
    solves = [json.loads(line) for line in log.read_text().splitlines()]
    assert [solve["warm"] for solve in solves if solve["ranks"]] == [True, True]


def test_a_run_survives_a_driver_with_no_seed_and_says_so(tmp_path):
    env = {"PYTHONPATH": str(STAND_IN), "STAND_IN_LACKS": "tech:seed"}
    flags = "--solver", "ampl:copt", "--seed", 7, "--out", tmp_path
    assert installed("run", EXAMPLES / "one-load", *flags, env=env).returncode == 0
    (note,) = saved(tmp_path)["notes"]
    assert note.startswith("AMPL's copt driver does not know the option tech:seed")


def test_a_missing_ampl_gets_a_short_message(tmp_path):
    if shutil.which("ampl"):
        pytest.skip("AMPL is installed")
    done = installed("run", EXAMPLES / "one-load", "--solver", "ampl:highs", "--out", tmp_path)
    assert done.returncode == 2
    assert done.stderr.startswith("AMPL was not found")
    assert len(done.stderr.splitlines()) == 1
