"""When a run ends: by a count of iterations, by Ctrl-C, or because it has stalled."""

import pickle
import signal
from concurrent.futures import wait
from contextlib import nullcontext
from dataclasses import replace

import pytest
from planning.commands import installed, ltsp, plan_robustly, saved
from planning.fake_clock import FakeClock
from weeks import EXAMPLES, small_week

from ltsp_runner import InputError, Options, plan_week, read_case, read_week
from ltsp_runner.planning import week_search
from ltsp_runner.planning.budget import Budget
from ltsp_runner.planning.lower_bounds import LowerBounds
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.validation import Validator


@pytest.fixture
def template(tmp_path):
    assert ltsp("template", tmp_path / "week").returncode == 0
    return tmp_path / "week"


@pytest.mark.slow
def test_a_count_gives_one_schedule_whatever_the_process_and_its_hashes(template, tmp_path):
    rules = "--set", "hours_rules=canada"  # which tie the threads' days together
    for name, seed in (("once", 1), ("again", 1), ("other", 2)):
        flags = "--iterations", 300, "--jobs", 2, "--seed", seed, "--out", tmp_path / name
        hashes = {"PYTHONHASHSEED": str(len(name))}
        if name == "again":
            assert installed("run", template, *rules, *flags, env=hashes).returncode == 0
        else:
            assert ltsp("run", template, *rules, *flags).returncode == 0
    once, again, other = (
        (tmp_path / name / "schedule.csv").read_bytes() for name in ("once", "again", "other")
    )
    assert once == again != other
    assert saved(tmp_path / "once")["week_bound"] == saved(tmp_path / "again")["week_bound"]


@pytest.mark.slow
def test_a_count_repeats_a_robust_plan(template):
    # With some seeds the plan without slack is never late, and is rightly kept.
    week, options = read_week(template), Options(iterations=150, jobs=2, seed=1)
    once, again = (plan_robustly(week, options) for _ in range(2))
    assert once.schedule == again.schedule
    assert any(note.startswith("Slack kept") for note in once.notes)


@pytest.mark.slow
def test_a_few_iterations_come_near_the_best_plan_known():
    shown = []
    plan = plan_week(read_case(1, 3), Options(iterations=1500, jobs=2), progress=shown.append)
    assert plan.status == "complete"
    assert plan.cost.total < 1.025 * 51_400
    costs = [sum(day.cost for day in one.days) for one in shown if one.days]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(plan.cost.total)
    assert shown[-1].week_gap == pytest.approx(plan.week_gap)


def test_a_time_limit_that_cuts_a_count_short_is_noted(template):
    plan = plan_week(read_week(template), Options(iterations=10**9, time_limit=0.01))
    assert any("before the last iteration" in note for note in plan.notes)


@pytest.mark.parametrize(("options", "rounds"), [(Options(), 2), (Options(time_limit=120), 6)])
def test_a_stalled_search_goes_on_only_if_a_time_limit_was_given(
    template, monkeypatch, options, rounds
):
    clock = FakeClock()
    searches = clock.search_in_vain(monkeypatch)
    monkeypatch.setattr(week_search, "_solve_days", lambda _, best, *__: best)
    monkeypatch.setattr(LowerBounds, "start", lambda *_, **__: None)
    plan = clock.plan(read_week(template), options)
    assert len(searches) == rounds
    assert plan.seconds == pytest.approx(89.5 if options.has_time_limit else 0.33, abs=0.01)


def test_the_rounds_share_out_the_whole_count(template, monkeypatch):
    searches = FakeClock().search_in_vain(monkeypatch)
    monkeypatch.setattr(LowerBounds, "start", lambda *_, **__: None)
    plan_week(read_week(template), Options(iterations=40_000))
    assert [search.iterations for search in searches[1:]] == [1000, 3000, 9000, 27_000]


def test_each_round_starts_before_the_one_before_is_validated(template, monkeypatch):
    searches, when = FakeClock().search_in_vain(monkeypatch), []
    validate = Validator.validate
    monkeypatch.setattr(
        Validator, "validate", lambda *a: when.append(len(searches)) or validate(*a)
    )
    plan_week(read_week(template), Options(iterations=100))
    assert when == [2]


@pytest.mark.parametrize("method", ["search", "paper"])
def test_a_count_must_be_one_that_can_be_kept(method):
    with pytest.raises(InputError, match="--iterations"):
        Options(iterations=int(method == "paper"), method=method)


def test_only_a_limit_that_was_given_is_one(tmp_path):
    assert Options().time_limit == 120
    assert not pickle.loads(pickle.dumps(replace(Options(), seed=1))).has_time_limit
    assert Options(time_limit=120).has_time_limit
    assert ltsp("run", EXAMPLES / "one-load", "--time-limit", 0, "--out", tmp_path).returncode == 2


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.fixture
def default_ctrl_c():
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.mark.slow
@pytest.mark.parametrize("is_ample", [True, False], ids=["after a first plan", "before any plan"])
def test_ctrl_c_in_a_round_keeps_what_the_search_has_found(is_ample, monkeypatch, default_ctrl_c):
    result, shown = Run.result, []

    def ctrl_c_in_the_round(run, job):
        if job.task == "the week's search":
            wait([job.future], 1.0)
            ctrl_c()
        return result(run, job)

    monkeypatch.setattr(Run, "result", ctrl_c_in_the_round)
    monkeypatch.setattr(Budget, "is_ample", is_ample)
    monkeypatch.setattr(Budget, "round_shares", lambda *_, **__: [1.0])  # which would take hours
    plan = FakeClock().plan(read_case(1), Options(time_limit=36_000), shown.append)
    assert (plan.status, len(plan.history) > 1 + is_ample) == ("interrupted", True)
    assert sum(day.loads for day in plan.days) > 300
    assert (plan.cost.total < plan.history[0].cost) == is_ample
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_while_a_shortfall_is_explained_keeps_the_plan(monkeypatch, default_ctrl_c):
    def listen(progress):
        if progress.stage.startswith("Finding out why"):
            monkeypatch.setattr(Run, "result", lambda *_: ctrl_c())
            ctrl_c()

    plan = plan_week(small_week(loads=40), Options(iterations=20), progress=listen)
    assert (plan.status, plan.days[0].loads > 0) == ("interrupted", True)
    assert sum(short.loads for short in plan.shortfall) == 40 - plan.days[0].loads
    assert all(short.reason for short in plan.shortfall)


@pytest.mark.parametrize(("stage", "keeps_a_plan"), [("Choosing", False), ("Searching", True)])
def test_a_listener_may_stop_the_run_as_ctrl_c_does(stage, keeps_a_plan):
    def listen(progress):
        if progress.stage.startswith(stage) and not stopped:
            stopped.append(stage)
            raise KeyboardInterrupt

    stopped = []
    with nullcontext() if keeps_a_plan else pytest.raises(KeyboardInterrupt):
        plan = plan_week(small_week(), progress=listen)
        assert (plan.status, plan.days[0].loads) == ("interrupted", 1)
