"""Runs that are interrupted, or lose a worker."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import psutil
import pytest
from planning import faulty
from planning.commands import LTSP, installed, plan_robustly, saved
from planning.fake_clock import FakeClock
from weeks import at, small_week

from ltsp_runner import Options, check_schedule, plan_week, read_case
from ltsp_runner.io.reading import read_week
from ltsp_runner.planning import budget, validation, week_search
from ltsp_runner.planning.heuristic import Heuristic
from ltsp_runner.planning.worker import WorkerLost
from ltsp_runner.planning.workers import Overdue, Unresponsive, Workers
from ltsp_runner.problem.errors import EngineError, InputError, NoPlanError
from ltsp_runner.search import tasks


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_plan_so_far_and_leaves_no_process(stop, tmp_path):
    command = [LTSP, "run", "--case", "1", "--time-limit", "600", "--out", tmp_path]
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # as a script does for what it starts with `&`
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            if "Searching" in line:
                break
        family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(stop)
        assert "Interrupted" in process.stdout.read()
    assert process.returncode == 130
    assert family
    assert not any(worker.is_running() for worker in family)
    assert saved(tmp_path)["status"] == "interrupted"
    assert installed("check", tmp_path / "input", tmp_path / "schedule.csv").returncode == 0


@pytest.mark.skipif(os.name != "nt", reason="it needs a Windows console")
def test_ctrl_c_in_a_console_writes_the_best_plan_so_far_and_leaves_no_process(tmp_path):
    command = [LTSP, "run", "--case", "1", "--time-limit", "600", "--out", tmp_path]
    said = subprocess.check_output(
        [sys.executable, Path(__file__).with_name("ctrl_c.py"), *command],
        creationflags=subprocess.CREATE_NO_WINDOW,  # a console of its own, which pytest is not in
        text=True,
    )
    assert "Interrupted" in said
    assert said.split()[-2:] == ["130", "0"]
    assert saved(tmp_path)["status"] == "interrupted"
    assert installed("check", tmp_path / "input", tmp_path / "schedule.csv").returncode == 0


def test_killed_workers_cost_only_their_own_work_and_the_run_says_so(monkeypatch):
    monkeypatch.setattr(tasks, "search", faulty.dies)
    monkeypatch.setattr(week_search, "improve_day", faulty.dies_on_the_first_day)
    week = small_week(  # the loader idles between the rounds, which only a day's solve can prove
        settings={"days": 2, "day_ends": at("10:00")},
        demand={("River Mill", "spruce", day): 2 for day in (1, 2)},
    )
    plan = plan_week(week, Options(gap=0, jobs=2))
    assert (plan.status, check_schedule(week, plan.schedule).ok) == ("complete", True)
    assert [day.gap < 1e-6 for day in plan.days] == [False, True]
    assert [note.partition(" was killed")[0] for note in plan.notes] == [
        "The worker on the week's search",
        "The worker on day 1",
    ]


def test_a_worker_is_stopped_when_it_is_no_longer_wanted_and_replaced():
    with Workers(1) as pool:
        with pytest.raises(Overdue):
            pool.submit_for(60, time.sleep, 600, stop=iter([False, False, True]).__next__).result()
        with pytest.raises(WorkerLost, match="killed"):
            pool.submit_for(60, os._exit, 9).result()
        with pytest.raises(WorkerLost, match="memory"):
            pool.submit_for(60, bytes, 2**60).result()
        with pytest.raises(InputError, match="nowhere"):
            pool.submit_for(60, read_week, "nowhere").result()
        assert pool.submit_for(60, abs, -3).result() == 3


def test_a_worker_that_never_answers_before_the_first_plan_is_an_error(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import time; time.sleep(600)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(budget, "_PATIENCE", 1)
    before = set(psutil.Process().children())
    with pytest.raises(NoPlanError, match=r"^The worker on .* gave no answer in 1 s, and was"):
        plan_week(small_week(), Options(time_limit=1))
    assert set(psutil.Process().children()) <= before


def two_rounds():
    return small_week(loads=2, settings={"day_ends": at("10:00")})


def test_a_worker_that_never_answers_later_is_named_and_the_plan_is_kept(monkeypatch):
    monkeypatch.setattr(tasks, "search", faulty.hangs)
    clock = FakeClock()

    def time_flies_once_there_is_a_plan(progress):
        clock.seconds += 200 * bool(progress.days)

    plan = clock.plan(two_rounds(), Options(gap=0), time_flies_once_there_is_a_plan)
    assert (plan.status, plan.days[0].loads) == ("complete", 2)
    assert plan.notes[0].startswith("The worker on the week's search was stopped at the time limit")


def test_a_round_whose_validation_is_overdue_is_not_dropped_in_silence(monkeypatch):
    clock, validate = FakeClock(), validation.Validator.validate

    def overdue_but_for_the_first(validator, candidate):
        clock.seconds += 200 * bool(shown[-1].days)
        return validate(validator, candidate)

    shown, anneal = [], Heuristic.parameters
    monkeypatch.setattr(validation.Validator, "validate", overdue_but_for_the_first)
    monkeypatch.setattr(Heuristic, "parameters", lambda *a: replace(anneal(*a), iterations=50))
    monkeypatch.setattr(budget.Budget, "round_shares", lambda *_, **__: [1.0])
    plan = clock.plan(read_case(1), Options(), shown.append)
    assert plan.cost.total == plan.history[0].cost
    assert "A later round's routes were not validated, so they were not used." in plan.notes


@pytest.mark.parametrize("planner", [plan_week, plan_robustly])
def test_losing_every_first_plan_is_blamed_on_neither_the_models_nor_ctrl_c(planner, monkeypatch):
    monkeypatch.setattr(tasks, "construct", faulty.dies)
    monkeypatch.setattr(tasks, "search", faulty.dies)
    with pytest.raises(NoPlanError, match=r"^No plan was found\. The worker on the first plan was"):
        planner(small_week())


def test_a_calls_own_time_starts_when_its_turn_comes():
    with Workers(1) as pool:
        stuck, waiting = pool.submit_for(1, time.sleep, 600), pool.submit_for(60, abs, -3)
        late = pool.submit_for(60, abs, -3, stop=stuck.done)
        assert (type(stuck.exception()), waiting.result()) == (Unresponsive, 3)
        assert type(late.exception()) is Overdue


def test_nothing_waits_on_a_workers_standard_input():
    """On Windows that would hang the import of numpy."""
    with Workers(1) as pool:
        assert pool.submit_for(60, os.read, 0, 1).result() == b""


def test_what_a_sites_start_up_code_prints_is_not_taken_for_an_answer(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Managed\\nby IT', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Workers(1) as pool:
        assert pool.submit_for(60, abs, -3).result() == 3


def test_a_library_or_a_process_that_is_blocked_gets_a_plain_message(monkeypatch):
    with Workers(1) as pool, pytest.raises(EngineError, match=r"cannot be loaded.*no_such_solver"):
        pool.submit_for(60, import_module, "no_such_solver").result()
    monkeypatch.setattr(sys, "executable", "no-such-python")
    with Workers(1) as pool, pytest.raises(WorkerLost, match="could not be started"):
        pool.submit_for(60, abs, -3).result()
