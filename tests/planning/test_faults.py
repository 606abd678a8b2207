"""Runs that are interrupted, or lose a worker."""

import os
import signal
import subprocess
import time

import psutil
import pytest
from planning import dying
from planning.commands import LTSP, ltsp, saved
from weeks import at, small_week

from ltsp_runner import Options, check_schedule, plan_week
from ltsp_runner.errors import InputError
from ltsp_runner.planning import searching, week_search
from ltsp_runner.planning.workers import Overdue, WorkerLost, Workers
from ltsp_runner.reading import read_week


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_plan_so_far_and_leaves_no_process(stop, tmp_path):
    command = [LTSP, "run", "--case", "1", "--time-limit", "600", "--out", tmp_path]
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # as a script does for what it starts with `&`
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        for line in run.stdout:
            if "Searching" in line:
                break
        workers = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(stop)
        assert "Interrupted" in run.stdout.read()
    assert run.returncode == 130
    assert workers
    assert not any(worker.is_running() for worker in workers)
    assert saved(tmp_path)["status"] == "interrupted"
    assert ltsp("check", tmp_path / "input", tmp_path / "schedule.csv").returncode == 0


def test_killed_workers_cost_only_their_own_work_and_the_run_says_so(monkeypatch):
    monkeypatch.setattr(searching, "anneal", dying.at_once)
    monkeypatch.setattr(week_search, "improve_day", dying.on_the_first_day)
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


def test_a_worker_is_stopped_at_its_deadline_and_replaced():
    with Workers(1) as workers:
        with pytest.raises(Overdue):
            workers.submit(time.monotonic() + 0.5, time.sleep, 600).result()
        with pytest.raises(WorkerLost, match="killed"):
            workers.submit_for(60, os._exit, 9).result()
        with pytest.raises(WorkerLost, match="memory"):
            workers.submit_for(60, bytes, 2**60).result()
        with pytest.raises(InputError, match="nowhere"):
            workers.submit_for(60, read_week, "nowhere").result()
        assert workers.submit_for(60, abs, -3).result() == 3
