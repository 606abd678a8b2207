"""When a run ends: by a count of iterations, by Ctrl-C, or because it has stalled."""

import pickle
from concurrent.futures import wait
from dataclasses import replace

import pytest
from planning.commands import installed, ltsp, saved
from weeks import EXAMPLES

from ltsp_runner import InputError, Options, plan_week, read_case, read_week
from ltsp_runner.planning import week_search
from ltsp_runner.planning.planner import plan_robustly
from ltsp_runner.planning.rounds import has_stalled, next_share, round_count
from ltsp_runner.planning.run import Run


@pytest.fixture
def template(tmp_path):
    assert ltsp("template", tmp_path / "week").returncode == 0
    return tmp_path / "week"


@pytest.fixture
def efforts(monkeypatch):
    """Those of each round, in a search that never finds anything better."""
    seen = []

    def no_gain(run, orders, routes, effort, **_):
        seen.append(effort)
        return tuple(routes)

    monkeypatch.setattr(week_search, "anneal", no_gain)
    return seen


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


def test_a_count_repeats_a_robust_plan(template):
    week, options = read_week(template), Options(iterations=150, jobs=2)
    once, again = (plan_robustly(week, options) for _ in range(2))
    assert once.schedule == again.schedule
    assert any(note.startswith("Slack kept") for note in once.notes)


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


@pytest.mark.parametrize(("options", "rounds"), [(Options(), 3), (Options(time_limit=12), 4)])
def test_a_stalled_search_goes_on_only_if_a_time_limit_was_given(
    template, efforts, monkeypatch, options, rounds
):
    monkeypatch.setattr(week_search, "_improve_days", lambda *_: None)
    plan_week(read_week(template), options)
    assert len(efforts) == rounds


def test_the_rounds_share_out_the_whole_count(template, efforts):
    plan_week(read_week(template), Options(iterations=40_000))
    assert [effort.iterations for effort in efforts] == [1000, 3000, 9000, 27_000]


@pytest.mark.parametrize("method", ["search", "paper"])
def test_a_count_must_be_one_that_can_be_kept(method):
    with pytest.raises(InputError, match="--iterations"):
        Options(iterations=int(method == "paper"), method=method)


def test_only_a_limit_that_was_given_is_one(tmp_path):
    assert Options().time_limit == 120
    assert not pickle.loads(pickle.dumps(replace(Options(), seed=1))).has_time_limit
    assert Options(time_limit=120).has_time_limit
    assert ltsp("run", EXAMPLES / "one-load", "--time-limit", 0, "--out", tmp_path).returncode == 2


@pytest.mark.parametrize(
    ("ranks", "thorough", "unmet", "stalled"),
    [
        ([(0, 1000), (0, 1000)], False, False, False),
        ([(0, 1000), (0, 1000)], True, False, True),
        ([(0, 1000), (0, 1000), (0, 999.5)], False, False, True),
        ([(0, 1000), (0, 1000), (0, 998)], True, False, False),
        ([(1, 1000), (0, 1000), (0, 1000)], False, False, False),
        ([(1, 1000)] * 3, False, True, False),
        ([(1, 1000)] * 4, False, True, True),
        ([(0, -1000)] * 3, False, False, True),
    ],
)
def test_a_search_has_stalled_after_two_rounds_with_no_gain(ranks, thorough, unmet, stalled):
    assert has_stalled(ranks, thorough, unmet) is stalled


@pytest.mark.parametrize(
    ("effort", "least", "count"), [(0, 1, 1), (4, 1, 1), (5, 1, 2), (100, 1, 4)]
)
def test_the_first_round_has_its_least_effort(effort, least, count):
    assert round_count(effort, least) == count
    assert count == 1 or effort * next_share(count) >= least


def test_ctrl_c_in_a_round_keeps_what_the_search_has_found(monkeypatch):
    shown, result = [], Run.result

    def ctrl_c_in_the_first_round(run, future, task):
        if shown and shown[-1].stage == "Searching the whole week" and "search" in task:
            wait([future], 1.5)
            raise KeyboardInterrupt
        return result(run, future, task)

    monkeypatch.setattr(Run, "result", ctrl_c_in_the_first_round)
    monkeypatch.setattr(week_search, "round_count", lambda *_: 1)  # which would take hours
    monkeypatch.setattr(week_search, "_first_effort", lambda _: None)
    plan = plan_week(read_case(1), Options(time_limit=36_000), progress=shown.append)
    assert plan.status == "interrupted"
    assert plan.cost.total < plan.history[0].cost


def test_ctrl_c_in_the_first_plans_annealing_still_gives_a_plan(monkeypatch):
    result, stopped = Run.result, []

    def ctrl_c_in_the_first_search(run, future, task):
        if task == "the week's search" and not stopped:
            stopped.append(run.best)
            wait([future], 0.3)
            raise KeyboardInterrupt
        return result(run, future, task)

    monkeypatch.setattr(Run, "result", ctrl_c_in_the_first_search)
    plan = plan_week(read_case(1), Options(time_limit=36_000))
    assert stopped == [None]
    assert plan.status == "interrupted"
    assert sum(day.loads for day in plan.days) > 300
