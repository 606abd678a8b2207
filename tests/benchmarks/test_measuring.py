import json
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest
from weeks import EXAMPLES, at, small_week

from benchmarks import running
from benchmarks.branching import measure_day
from benchmarks.measuring import judge, measure
from benchmarks.trials import Job, Trial
from benchmarks.watching import watch
from ltsp_runner import NoPlanError, read_week

needs_ortools = pytest.mark.skipif(not find_spec("ortools"), reason='needs the extra "benchmarks"')
SHORT_DAY = small_week(settings={"day_ends": at("08:00")})  # its optimum is proved at once


def measured(planner, week, seconds=120, rules=None):
    return measure(Job(Trial("test", planner, seconds, cores=1), week, rules or {}))


@pytest.mark.parametrize("planner", ["search", "dispatch"])
def test_a_planner_is_priced_and_timed_as_a_whole_command(planner):
    result, details = measured(planner, SHORT_DAY)
    assert (result.fault, result.cost, result.short_loads) == ("", 140, 0), details
    assert 0 < result.first_seconds <= result.complete_seconds < result.wall_seconds
    assert result.megabytes > 10
    assert result.lower_bound == (140 if planner == "search" else None)


@pytest.mark.parametrize("rule", ["paper-default", "paper-slee", "paper-shifts"])
def test_a_branching_rule_solves_one_day_from_the_fixed_start(rule):
    job = Job(Trial("test", rule, 600, cores=1), SHORT_DAY)
    result, details = measure_day(job)
    figures = result.fault, result.start_cost, result.cost, result.lower_bound
    assert figures == ("", 140, 140, 140), details


@pytest.mark.slow
@needs_ortools
def test_the_ortools_rival_improves_on_its_start_and_keeps_every_rule():
    run = watch(["-c", Path(__file__).with_name("improving.py").read_text("utf-8")], 600)
    assert run.status == 0, run.output


@needs_ortools
def test_the_ortools_rival_is_priced_by_the_checker():
    result, details = measured("ortools", SHORT_DAY, seconds=1)
    assert (result.fault, result.cost) == ("", 140), details


@pytest.mark.slow
def test_a_rule_and_its_data_reach_the_planner():
    rule = b"param most; subject to Few: sum {(f, m, p, d) in HAULS} Loads[f, m, p, d] <= most;"
    files = {"few.mod": rule, "few.dat": b"param most := 1;"}
    result, details = measured("search", small_week(loads=2), seconds=3, rules=files)
    assert (result.fault, result.short_loads, result.complete_seconds) == ("", 1, None), details


@needs_ortools
def test_a_planner_that_fails_is_reported_as_having_no_plan():
    result, details = measured("ortools", small_week(forest={"loaders": 2}))
    assert result.fault == "no plan"
    assert "only single loaders" in details


@needs_ortools
def test_the_ortools_rival_never_loads_highspy_whose_highs_clashes_with_its_own():
    code = (
        "import sys, benchmarks.rivals, benchmarks.ortools_rival.planner;"
        "sys.exit('highspy' in sys.modules)"
    )
    run = watch(["-c", code], most_seconds=600)
    assert run.status == 0, run.output


def test_a_fault_in_measuring_costs_only_its_own_trial(monkeypatch):
    monkeypatch.setattr(running, "compile_search", lambda checkout: 1 / 0)
    with pytest.raises(NoPlanError, match="ZeroDivisionError"):
        running.measure_job(Job(Trial("test", "dispatch", 1), small_week()))


@pytest.fixture
def claimed(tmp_path):
    """A plan that costs 320, from a planner that says 1."""
    shutil.copy(EXAMPLES / "short-morning.schedule.csv", tmp_path / "schedule.csv")
    history = [{"seconds": second, "cost": 1, "short_loads": 0} for second in (2, 5)]
    (tmp_path / "plan.json").write_text(json.dumps({"history": history}), "utf-8")
    return tmp_path


def test_the_cost_is_the_checkers_and_times_include_start_up(claimed, made_up):
    result, _ = judge(made_up(), read_week(EXAMPLES / "short-morning"), claimed, 0.5)
    assert (result.cost, result.first_seconds, result.complete_seconds) == (320, 2.5, 2.5)


def test_a_plan_that_breaks_a_rule_is_invalid_and_its_sites_are_not_stored(claimed, made_up):
    week = read_week(EXAMPLES / "short-morning", {"lunch_from": "11:30"})
    result, details = judge(made_up(cost=0), week, claimed, 0.5)
    assert (result.fault, result.cost) == ("invalid (lunch)", 0)
    assert "Depot-1" in details
    assert "Depot" not in repr(result)


def test_memory_and_processor_time_count_a_commands_children():
    spin = "while time.process_time() < 0.3: pass"
    hold = f"import time; held = b'x' * 80_000_000\n{spin}\ntime.sleep(1.5)"
    start = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {hold!r}])"
    run = watch(["-c", f"mine = b'x' * 80_000_000; {start}"], most_seconds=600)
    assert run.megabytes >= 160
    assert run.processor_seconds > 0.25


def test_a_command_that_overruns_is_killed():
    assert watch(["-c", "import time; time.sleep(600)"], most_seconds=0).status != 0
