"""What every engine promises."""

import math
import threading

import highspy
import pytest

from ltsp_runner.engines import highs, scip
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.program import translate
from ltsp_runner.problem.errors import ModelError

LARGE, SMALL = ("large",), ("small",)
COSTLY = {"Hire": {LARGE: 3, SMALL: 3}, "Spare": {(): 8}}  # costs 31


def ask(**changes):
    return Request(**{"seconds": 60, **changes})


def test_the_optimum_has_its_constant_and_only_nonzero_values(solver, load, barges, capfd):
    outcome = load(solver, *barges).solve(ask())
    assert (outcome.status, outcome.objective) == ("optimal", 20)
    assert outcome.bound == pytest.approx(20)
    assert outcome.values == {"Hire": {LARGE: 1, SMALL: 2}, "Spare": {}}
    assert capfd.readouterr() == ("", "")


def test_a_relaxation_is_not_rounded(solver, load, barges):
    outcome = load(solver, *barges).solve(ask(relax=True))
    assert outcome.values["Hire"] == pytest.approx({LARGE: 7 / 3})
    assert (outcome.objective, outcome.bound) == pytest.approx((58 / 3, 58 / 3))


def test_a_solve_leaves_nothing_behind(solver, load, barges):
    instance = load(solver, *barges)
    assert instance.solve(ask(fixed={"Hire": {LARGE: 3}}, threads=2)).objective == 22
    assert instance.solve(ask(relax=True)).objective < 20
    assert instance.solve(ask(seconds=math.inf)).objective == 20


def test_fixing_one_variable_lets_the_solver_fill_in_a_start(solver, load, barges):
    instance = load(solver, *barges)
    filled = instance.solve(ask(fixed={"Hire": COSTLY["Hire"]}))
    assert filled.values == COSTLY
    better = instance.solve(ask(start=filled.values))
    assert (better.objective, better.start_accepted) == (20, True)


@pytest.mark.parametrize(
    "fixed",
    [
        {"Hire": {LARGE: 4}},  # above its bound
        {"Hire": {LARGE: 3, SMALL: -1}},  # below it
        {"Hire": {LARGE: 2.5}},
        {"Hire": {LARGE: 3, ("raft",): 1}},
        {"Hire": {}},
        {"Hire": {LARGE: 3}, "Spare": {}},
        {"Unused": {LARGE: 3}},
        {"Unused": {("raft",): 1}},
        {"Undeclared": {(): 1}},
    ],
)
def test_fixed_values_that_the_model_forbids_are_infeasible(solver, load, barges, fixed):
    assert load(solver, *barges).solve(ask(fixed=fixed)).status == "infeasible"


@pytest.mark.parametrize("ending", ["", "end;", "# no line end"])
def test_an_entry_that_nothing_refers_to_can_be_fixed(solver, load, barges, ending):
    model, data = barges
    outcome = load(solver, model + ending, data).solve(ask(fixed={"Unused": {LARGE: 2}}))
    assert (outcome.objective, outcome.values["Unused"]) == (20, {LARGE: 2})


def test_zero_for_an_entry_that_the_model_lacks_is_harmless(solver, load, barges):
    fixed = {"Hire": {LARGE: 3, ("raft",): 0}}
    assert load(solver, *barges).solve(ask(fixed=fixed)).objective == 22


@pytest.mark.parametrize("seconds", [0, -1])
def test_with_no_time_the_start_is_the_outcome(solver, load, barges, seconds):
    outcome = load(solver, *barges).solve(ask(seconds=seconds, start=COSTLY))
    assert (outcome.status, outcome.objective, outcome.bound) == ("stopped", 31, None)
    assert outcome.values == COSTLY


@pytest.mark.parametrize(
    "changes",
    [
        {"start": {"Hire": {LARGE: 1}}},
        {"start": {"Hire": {LARGE: 7 / 3}}},
        {"start": {"Hire": {LARGE: 4}, "Spare": {(): 5}}},
        {"start": COSTLY, "fixed": {"Spare": {}}},
    ],
)
def test_a_start_that_breaks_the_model_is_never_the_outcome(solver, load, barges, changes):
    instance = load(solver, *barges)
    assert instance.solve(ask(seconds=0, **changes)).status == "unknown"
    outcome = instance.solve(ask(**changes))
    assert (outcome.objective, outcome.start_accepted) == (20, False)


def test_a_wide_gap_stops_early_with_a_true_bound(solver, load, market_split):
    outcome = load(solver, *market_split).solve(ask(gap=0.9))
    assert outcome.status == "optimal"
    assert outcome.objective > outcome.bound + 1
    assert outcome.bound <= 100 + 1e-6  # the relaxation's optimum


def test_a_limit_is_not_reported_as_the_optimum(solver, load, market_split):
    instance = load(solver, *market_split)
    start = instance.solve(ask(fixed={"Load": {}}))
    outcome = instance.solve(ask(seconds=0.1, start=start.values))
    assert outcome.status == "stopped"
    assert outcome.objective <= start.objective


def test_highs_that_overruns_is_left_and_its_best_is_kept(load, barges, monkeypatch):
    run, released = highspy.Highs.run, threading.Event()
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: (run(highs), released.wait()))
    try:
        outcome = load("highs", *barges).solve(ask(seconds=1))
    finally:
        released.set()
    assert outcome.objective == 20
    assert outcome.bound is None or outcome.bound <= 20


@pytest.mark.parametrize(("solver", "relax"), [("highs", True), ("highs", False), ("scip", True)])
def test_a_model_large_enough_for_interior_point_reaches_its_optimum(solver, load, relax):
    model = """
        var X {1..3003} binary;
        minimize Cost: 0.5 + sum {k in 1..3003} X[k];
        subject to Pair {t in 0..1000, k in 1..3}: X[3 * t + k] + X[3 * t + k mod 3 + 1] >= 1;
    """
    outcome = load(solver, model).solve(ask(relax=relax))
    best = 0.5 + 1001 * (1.5 if relax else 2)  # to cover each triangle's sides
    assert (outcome.objective, outcome.bound) == pytest.approx((best, best))


@pytest.mark.parametrize(
    ("model", "status", "objective"),
    [
        ("param p := 1;", "optimal", 0),
        ("var X {1..0}; minimize Cost: 5 + sum {k in 1..0} X[k];", "optimal", 5),
        ("var X {1..0}; subject to Some: sum {k in 1..0} X[k] >= 1;", "infeasible", None),
        ("var X >= 1.5; minimize Cost: 2 * X;", "optimal", 3),
        ("var X >= 2, <= 1; minimize Cost: X;", "infeasible", None),
        ("var X integer, >= 0.2, <= 0.8; minimize Cost: X;", "infeasible", None),
        ("var X >= 0; minimize Cost: X; s.t. No: sum {k in 1..0} X >= 1;", "infeasible", None),
        ("var X; var Y integer; minimize Cost: X; s.t. Half: 2 * Y = 1;", "infeasible", None),
    ],
)
def test_degenerate_models_have_plain_answers(solver, load, model, status, objective):
    outcome = load(solver, model).solve(ask())
    assert (outcome.status, outcome.objective) == (status, objective)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("var X; minimize Cost: X;", "unbounded"),
        ("var X integer; var Y; minimize Cost: X; s.t. Under: X <= Y;", "unbounded"),
        ("var X <= 1; maximize Gain: X;", "Gain is maximised"),
    ],
)
def test_a_model_with_no_least_cost_is_an_error(solver, load, model, message):
    with pytest.raises(ModelError, match=f"m.mod: .*{message}"):
        load(solver, model).solve(ask())


def test_subscripts_come_back_as_they_were_written(solver, load):
    model = """set S dimen 2; var X {S} >= 1, <= 9; minimize Cost: sum {(a, b) in S} X[a, b];"""
    data = r"set S := ('12', 12) ('a,b]', -3) ('l''été', '1e5') ('F1.2-x', '') ('\xe9', 'Ж');"
    keys = [("12", 12), ("a,b]", -3), ("l'été", "1e5"), ("F1.2-x", ""), ("\\xe9", "Ж")]
    instance = load(solver, model, data)
    assert repr(list(instance.solve(ask()).values["X"])) == repr(keys)
    assert instance.solve(ask(fixed={"X": dict.fromkeys(keys, 2)})).objective == 10


@pytest.mark.parametrize("library", [highs, scip])
def test_the_solver_itself_takes_the_start(library, market_split):
    program = translate(Source("m.mod", market_split[0]), [Source("d.dat", market_split[1])])
    found = highs.solve(program, ask(gap=0.3), None).x
    # Asked for any solution at all, a solver returns a far worse one unless it has this start.
    cold = library.solve(program, ask(gap=1e9), None).x
    warm = library.solve(program, ask(gap=1e9), found).x
    assert program.objective(warm) <= program.objective(found) + 1e-6 < program.objective(cold)


def test_one_entry_can_be_held_while_the_others_stay_free(solver, load, barges):
    outcome = load(solver, *barges).solve(ask(held={("Hire", LARGE): 2}))
    assert (outcome.values["Hire"], outcome.objective) == ({LARGE: 2, SMALL: 1}, 21)
