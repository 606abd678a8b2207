"""Whole runs, through the command and through the API."""

import subprocess
import sys

import pytest
from pages import ROOT, examples, not_printed
from planning import faulty
from planning.commands import installed, ltsp, saved
from planning.fake_clock import FakeClock
from planning.random_weeks import random_week
from weeks import EXAMPLES, at, real_week_file, roads, small_week

from ltsp_runner import Options, check_schedule, load_plan, plan_week, read_week
from ltsp_runner.planning import phases
from ltsp_runner.planning.run import Run
from ltsp_runner.problem.week import Forest, Stock

OFF_GRID = roads(
    ("Depot", "Pine Hill", 33), ("Pine Hill", "River Mill", 47), ("River Mill", "Depot", 11)
)


@pytest.mark.parametrize(
    ("name", "flags", "total"),
    [
        ("one-load", [], 140),
        ("one-bay", [], 420),
        ("short-morning", [], 320),
        ("short-morning", ["--set", "lunch_for=midday"], 140),
        ("backhaul", [], 303.33),
        ("one-load", ["--method", "paper", "--set", "day_ends=08:00"], 140),
    ],
)
def test_the_examples_reach_their_known_totals(name, flags, total, tmp_path):
    done = ltsp("run", EXAMPLES / name, *flags, "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    record = saved(tmp_path)
    assert (record["format"], record["status"]) == (1, "complete")
    assert record["cost"]["total"] == pytest.approx(total, abs=0.01)
    assert record["gap"] <= 0.01


def test_scip_reaches_the_backhauls_known_total_as_the_page_on_solvers_shows(tmp_path):
    (((_, *words),), shown), *_ = examples("solvers")
    done = ltsp(*words, "--out", tmp_path, cwd=ROOT)
    assert (not_printed(shown, done.stdout), done.stderr) == ([], "")
    assert saved(tmp_path)["cost"]["total"] == pytest.approx(303.33, abs=0.01)
    assert (saved(tmp_path)["solver"], saved(tmp_path)["gap"] <= 0.01) == ("scip", True)


def test_a_case_gives_a_checked_plan_that_runs_again_from_its_input(tmp_path):
    out = tmp_path / "plan für Zoë"
    done = installed("run", "--case", 3, "--bases", 3, "--iterations", 200, "--out", out)
    assert done.returncode == 0
    assert not_printed(examples("README")[0][1], done.stdout) == []
    assert "\x1b" not in done.stdout  # output that is piped is plain
    assert ltsp("check", out / "input", out / "schedule.csv").returncode == 0
    record = saved(out)
    assert (record["status"], sum(day["loads"] for day in record["days"])) == ("complete", 560)
    assert all(day["loaded"] <= day["bound"] <= day["cost"] for day in record["days"])
    assert {f"day{day}_step20.dat" for day in range(1, 8)} <= {
        path.name for path in (out / "dat").iterdir()
    }


def test_a_real_week_is_short_only_of_what_supply_lacks():
    week = read_week(real_week_file("W04"), {"hours_rules": "canada"})
    plan = plan_week(week, Options(iterations=500))
    assert {short.cause for short in plan.shortfall} == {"supply"}
    assert sum(short.amount for short in plan.shortfall) == pytest.approx(10)
    assert plan.floor <= plan.cost.total


@pytest.mark.parametrize("step", [None, 20])
def test_legs_off_the_grid_get_a_plan_with_no_waiting(step):
    plan = plan_week(small_week(loads=2, trucks=2, roads=OFF_GRID), Options(step=step))
    assert plan.cost.waiting == plan.cost.loader_idle == 0
    assert plan.cost.total == pytest.approx(2 * (33 + 47 + 11) * 70 / 60)
    # At 20 minutes, each loaded drive rounds up by 13, and the gap is that step's.
    assert plan.days[0].step_cost == pytest.approx(plan.cost.total + (2 * 13 if step else 0))


@pytest.mark.parametrize("method", ["search", "paper"])
def test_loads_that_a_day_cannot_fit_move_to_another_day(method):
    # Going by the clock, three loads fit a day. But the one truck must be at the mill by 10:00.
    week = small_week(
        settings={"days": 2, "day_ends": at("11:00")},
        mill={"closes": at("10:00")},
        demand={("River Mill", "spruce", 1): 1, ("River Mill", "spruce", 2): 3},
        stock={("River Mill", "spruce"): Stock(capacity=3)},
    )
    plan = plan_week(week, Options(method=method))
    assert [day.loads for day in plan.days] == [2, 2]
    assert plan.status == "complete"


def test_the_week_search_sees_empty_driving_where_the_papers_phase_does_not():
    week = small_week(
        settings={"day_ends": at("10:00")},
        forests=(Forest(name="Near Base"), Forest(name="Near Mill")),
        supply={("Near Base", "spruce"): 1, ("Near Mill", "spruce"): 1},
        roads=roads(
            ("Depot", "Near Base", 20),
            ("Near Base", "River Mill", 60),
            ("Depot", "Near Mill", 100),
            ("Near Mill", "River Mill", 40),
            ("River Mill", "Depot", 60),
        ),
    )
    assert plan_week(week).cost.total == pytest.approx(140 * 70 / 60)
    assert plan_week(week, Options(method="paper")).cost.total == pytest.approx(200 * 70 / 60)


@pytest.mark.parametrize(("seed", "step", "loads"), [(3, None, 14), (11, 30, 17)])
def test_a_week_with_every_feature_is_planned_at_the_models_cost(seed, step, loads):
    week = random_week(seed)
    plan = plan_week(week, Options(iterations=200, step=step))
    verdict = check_schedule(week, plan.schedule)
    assert verdict.ok
    assert sum(day.loads for day in plan.days) >= loads
    assert plan.objective == pytest.approx(verdict.cost.total)
    assert not plan.objective_changed
    assert all(short.reason for short in plan.shortfall)


def test_a_week_with_nothing_to_carry_has_an_empty_plan():
    plan = plan_week(small_week(loads=0))
    assert (plan.schedule, plan.status, plan.cost.total, plan.gap) == ((), "complete", 0, 0)


def test_a_shortfall_is_a_plan_unless_the_run_is_strict(tmp_path):
    flags = EXAMPLES / "one-bay", "--trucks", 2, "--out", tmp_path
    assert ltsp("run", *flags, "--strict").returncode == 3
    plan = load_plan(tmp_path)
    assert (plan.status, plan.cost.total) == ("short", 280)
    assert [(short.mill, short.day, short.loads) for short in plan.shortfall] == [
        ("River Mill", 1, 1)
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "--case 3"),
        (["--case", 5], "no case 5"),
        (["--case", 1, "--bases", 2], "one base or three"),
        (["--case", 1, EXAMPLES / "one-load"], "not both"),
        ([EXAMPLES / "one-load", "--bases", 3], "--bases goes with --case"),
        (["--case", 1, "--step", 0], "--step is 0"),
        (["--case", 1, "--time-limit", "nan"], "--time-limit is nan"),
        (["--case", 1, "--gap", 5], "0.01 for 1%"),
        (["--case", 1, "--method", "fast"], "--method is fast"),
        (["--case", 1, "--solver", "highs", "--branching", "slee"], "scip"),
        (["--case", 1, "--set", "lunch=3"], "lunch"),
    ],
)
def test_bad_usage_is_named_and_writes_nothing(flags, words, tmp_path):
    done = ltsp("run", *flags, "--out", tmp_path / "out")
    assert done.returncode == 2
    assert words in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_the_api_works_from_a_script_with_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import ltsp_runner as ltsp\n"
        f"week = ltsp.read_week({str(EXAMPLES / 'backhaul')!r})\n"
        "plan = ltsp.plan_week(week)\n"
        "print(round(ltsp.check_schedule(week, plan.schedule).cost.total, 2))\n",
        "utf-8",
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("303.33\n", "")


def test_progress_ends_on_the_plans_own_figures():
    heard = []
    plan = plan_week(read_week(EXAMPLES / "one-bay"), progress=heard.append)
    assert heard[0].days == ()
    assert [(day.loads, day.cost) for day in heard[-1].days] == [(3, plan.cost.total)]


def test_a_short_run_does_not_wait_for_the_tactical_models_choice(monkeypatch):
    clock, start = FakeClock(), Run.start

    def a_second_for_the_choice(run, task, *given, **named):
        clock.seconds += 0.5 * (task == "the tactical model" and not run.notes)
        return start(run, task, *given, **named)

    monkeypatch.setattr(Run, "start", a_second_for_the_choice)
    monkeypatch.setattr(phases, "Tactical", faulty.TacticalThatNeverChooses)
    plan = clock.plan(small_week(loads=3), Options(time_limit=5, gap=1))
    assert (plan.status, plan.days[0].loads) == ("complete", 3)
    assert plan.notes == (
        "The tactical model had too little time to choose loads, so the search chose them.",
    )
