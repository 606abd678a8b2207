import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from subset import data_faults

from ltsp_runner.engines import dat
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.program import translate


def test_every_kind_of_statement_is_read_as_written():
    model = """
        param n; param word symbolic; set NONE; set MANY; set PAIRS dimen 2; set ROWS dimen 2;
        set BY {PAIRS}; set GAPS; param none {NONE}; param gap {GAPS};
        param a {ROWS}; param b {ROWS} symbolic; param c {ROWS}; param d {PAIRS};
        check: n = 0.1 and word = "l'été" and card(NONE) + card(GAPS) = 0 and card(MANY) = 30;
        check: 'x' in BY['p', 1] and card(BY['1', 2]) = 0 and d['1', 2] = -1e-7;
        var X {ROWS};
        minimize Cost: sum {(r, s) in ROWS: b[r, s] = '7'} (a[r, s] + c[r, s]) * X[r, s];
    """
    text = "".join(
        [
            dat.param("n", 0.1),
            dat.param("word", "l'été"),
            dat.set_of("NONE", []),
            dat.set_of("MANY", [(k,) for k in range(30)]),
            dat.set_of("PAIRS", [("p", 1), ("1", 2)]),
            dat.indexed_sets("BY", {("p", 1): ["x"], ("1", 2): []}),
            dat.indexed_param("none", {}),
            dat.indexed_param("d", {("p", 1): 1e22, ("1", 2): -1e-7}),
            dat.table(["gap"], {}, defines="GAPS"),
            dat.table(["a", "b"], {("r", 1): (2.5, "7"), ("r", 2): (4, "8")}, defines="ROWS"),
            dat.table(["c"], {("r", 1): [10], ("r", 2): [20]}),
        ]
    )
    assert translate(Source("m.mod", model), [Source("d.dat", text)]).cost.tolist() == [12.5]
    assert data_faults(text) == []


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.text(st.characters()))
@example("a\nparam p := 2;\r*/ \x00\x1a\x0c\x85\u2028 é \ud800 'x \\ ")
def test_any_text_stays_a_comment(text):
    comment = dat.comment(text)
    lines = comment.split("\n")[:-1]
    assert all(line[0] == "#" and line.isprintable() and line[-1] != "\\" for line in lines)
    model = Source("m.mod", "param p; var X; minimize Cost: p * X;")
    data = Source("d.dat", comment.encode().decode() + dat.param("p", 3))
    assert translate(model, [data]).cost.tolist() == [3]


def test_numbers_of_any_type_are_plain():
    numbers = [True, np.int32(3), np.float64(0.5), 2.0, 1234567.25]
    assert list(map(dat.literal, numbers)) == ["1", "3", "0.5", "2", "1234567.25"]


@pytest.mark.parametrize("value", [math.inf, math.nan, "é" * 51, "two\nlines"])
def test_what_a_translator_would_refuse_is_not_written(value):
    with pytest.raises(ValueError, match="data file"):
        dat.param("p", value)


def test_a_short_row_cannot_shift_a_table():
    with pytest.raises(ValueError, match="each of a, b"):
        dat.table(["a", "b"], {1: [1], 2: [1, 2, 3]})


ROWS = {("a b", 1): ("it's; ok", 2.5, -3), ("c,d", 2): ("", 1e-07, 4)}
OTHERS = dat.comment("param x := 1;") + dat.param("n", 1) + dat.indexed_sets("T", {"a": range(20)})


@pytest.mark.parametrize("dropped", [{"y"}, {"S"}, {"S", "x", "y", "z"}])
def test_a_table_goes_whole_with_any_of_its_symbols(dropped):
    text = OTHERS + dat.table("xyz", ROWS, defines="S")
    assert dat.symbols(text) == ["n", "T", "S", "x", "y", "z"]
    assert dat.without(text, dropped) == OTHERS
    assert dat.without(text, {"w"}) == text


@pytest.mark.parametrize(
    ("head", "data", "text"),
    [
        ("tight", True, "param tight := 1;"),
        ("turns", {("F", 1): 9}, "param turns := 'F' 1 9;"),
        ("MILLS", [], "set MILLS := ;"),
        ("GAPS", {"M": [(1, 2)]}, "set GAPS['M'] := (1,2);"),
        ("opens closes", {"M": (1, 2)}, "param: opens closes := 'M' 1 2;"),
        ("BASES: trucks", {"B": 3}, "param: BASES: trucks := 'B' 3;"),
    ],
)
def test_a_statements_head_and_data_decide_its_form(head, data, text):
    assert " ".join(dat.statement(head, data).split()) == text


def test_a_dropped_symbol_takes_all_its_lines_and_no_others():
    table = dat.table("xyz", ROWS)
    text = OTHERS + dat.indexed_param("p", {"a": 1, "b": 2}) + table
    assert dat.without(text, {"n", "T", "p"}) == dat.comment("param x := 1;") + table
