import pytest

from ltsp_runner.engines.interface import Request

MODEL = """
    var X {1..2} integer, >= 0, <= 5;
    minimize Cost: X[1] + X[2];
    subject to Enough: X[1] + X[2] >= 3;
    subject to Ordered: X[1] <= X[2];
    subject to Small {k in 1..2}: X[k] <= 4;
"""


@pytest.mark.parametrize(
    ("added", "fixed", "names"),
    [
        ("", {}, ()),
        ("s.t. Mine {k in 1..2}: X[k] <= 1;", {}, ("Mine", "Enough")),
        ("s.t. Mine: 2 * X[1] + 2 * X[2] = 7;", {}, ("Mine",)),  # only integrality
        ("s.t. Mine: X[2] <= 2;", {"X": {(2,): 3}}, ("Mine",)),
        ("s.t. Mine: X[2] <= 2;", {"X": {(2,): 5}}, ("Mine",)),  # Small is broken too
        ("", {"X": {(1,): 3}}, ("Ordered",)),
        ("", {"X": {(2,): 6}}, ("X",)),
        ("", {"X": {(3,): 1}}, ("X",)),
    ],
)
def test_a_conflict_names_the_fewest_and_latest_constraints(solver, load, added, fixed, names):
    assert load(solver, MODEL + added).conflict(Request(seconds=60, fixed=fixed)) == names


def test_nothing_is_named_without_proof(load):
    instance = load("highs", MODEL + "s.t. Mine: X[2] <= 0;")
    assert instance.conflict(Request(seconds=0)) == ()
