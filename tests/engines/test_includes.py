"""The loader expands `include`, and errors keep their true file and line."""

import re
from pathlib import Path

import pytest

from ltsp_runner.engines import model_solver
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.engines.interface import Request
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.problem.errors import ModelError

HEAD = "var X >= 0;\nminimize Cost: X;\n"
THREE = "# A rule.\nsubject to Three: X >= 3;\n"


@pytest.fixture
def read(tmp_path):
    """Reads a model of HEAD and these lines, in a folder with these files."""

    def read(lines, files):
        for name, text in {"tactical.mod": "", "sltsp.mod": HEAD + lines, **files}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_models(tmp_path).sltsp.source

    return read


def solved(model, solver="highs"):
    loaded = model_solver.load(solver, model, [])
    try:
        return loaded.solve(Request(seconds=60)).objective
    finally:
        loaded.close()


@pytest.mark.parametrize(
    "lines",
    [
        "include rules/a.mod;\n",
        "include rules/a.mod",
        "include rules/a.mod\nparam later := 1;",
        "  include ./rules/a.mod ;  # it's needed\r\n",
        "include 'my rules/é.mod';",
        'include "my rules/é.mod"',
        "param before := 1; include rules/a.mod; param later := 1;",
        "/* a\ncomment */ include rules/outer.mod;",
    ],
)
def test_each_form_of_include_brings_the_file_in(read, lines):
    files = {
        "rules/a.mod": THREE,
        "my rules/é.mod": THREE.replace("\n", "\r\n").encode("utf-16"),
        "rules/outer.mod": "\ufeffinclude rules/a.mod",  # from the models' folder, not this file's
    }
    model = read(lines, files)
    assert solved(model) == 3
    assert ("later" in lines) == any(found.name == "later" for found in declarations(model.text))


def test_an_include_in_a_comment_or_a_string_is_left_alone(read):
    lines = "# include a.mod;\n/*\ninclude a.mod;\n*/\nparam s symbolic := '; include a.mod;';\n"
    assert read(lines, {"a.mod": THREE}).text == HEAD + lines


def test_end_in_an_included_file_ends_only_that_file(read):
    files = {"a.mod": THREE + "end;\nsubject to Nine: X >= 9;"}
    assert solved(read("include a.mod;\nsubject to Four: X >= 4;", files)) == 4


@pytest.mark.parametrize(
    ("lines", "inner", "place", "shown"),
    [
        ("s.t. A: X <= q;\ninclude a.mod;", THREE, "sltsp.mod, line 3", "3 | s.t. A: X <= q;"),
        ("include a.mod;\n\ns.t. A: X <= q;", THREE, "sltsp.mod, line 5", "5 | s.t. A: X <= q;"),
        ("include a.mod; s.t. A: X <= q;", THREE, "sltsp.mod, line 3", "3 | s.t. A: X <= q;"),
        (
            "include a.mod;",
            "\ns.t. A:\n X <= q;",
            "b.mod, line 3",
            "2 | s.t. A:\n     3 |  X",
        ),
        ("include a.mod;", "check:\n 1 > 2;", "b.mod, line 1", "2 |  1 > 2;"),
        ("s.t. A: X <= 1\ninclude a.mod;", THREE, "sltsp.mod, line 4", "3 | s.t. A: X <= 1\n"),
    ],
)
def test_a_translation_error_has_its_true_file_and_line(read, lines, inner, place, shown):
    model = read(lines, {"a.mod": "# Outer.\n\ninclude b.mod;\n", "b.mod": inner})
    with pytest.raises(ModelError, match=f"^{place}: ") as error:
        solved(model)
    assert shown in str(error.value)


def test_an_error_from_ampl_has_its_true_file_and_line(
    read, stand_in, stand_in_module, monkeypatch
):
    def complain(ampl, filename):
        with Path(filename).open(encoding="utf-8") as file:
            line = next(n for n, text in enumerate(file, 1) if "Three" in text)
        ampl._errors.error(stand_in_module.AMPLException(filename, line, 0, "syntax error"))

    monkeypatch.setattr(stand_in_module.AMPL, "read", complain)
    with pytest.raises(
        ModelError, match=r"^a\.mod, line 2: syntax error \(says AMPL\)\n +2 \| sub"
    ):
        solved(read("include a.mod;", {"a.mod": THREE}), "ampl:highs")


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("", "include needs the name of a file"),
        ("rules/curfw.mod", "Did you mean rules/curfew.mod?"),
        ("two words.mod", "needs quotes if it has a space"),
        ("rules", "there is no rules in"),
        ("rules\\curfew.mod", "write rules/curfew.mod, with forward slashes"),
        ("'C:\\rules\\curfew.mod'", "is outside the models' folder"),
        ("/rules/curfew.mod", "is outside the models' folder"),
        ("../curfew.mod", "is outside the models' folder"),
        ("sltsp.mod", "sltsp.mod includes itself"),
    ],
)
def test_a_bad_include_is_shown_with_its_remedy(read, written, message):
    with pytest.raises(ModelError, match=rf"^sltsp\.mod, line 3: .*{re.escape(message)}"):
        read(f"include {written};", {"rules/curfew.mod": THREE})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\ninclude ./a.mod;", "a.mod includes itself: sltsp.mod > a.mod > b.mod > a.mod"),
        (b"\n# for\xeat", "this is not UTF-8"),
        (b"s.t. A:\n X >= 1\n\n# The end.", "the file ends without a semicolon"),
        (b"param p;\ndata;\nparam p := 1;", "this file cannot hold data"),
    ],
)
def test_a_fault_of_an_included_file_is_shown_there(read, content, message):
    with pytest.raises(ModelError, match=rf"^b\.mod, line 2: {message}"):
        read("include a.mod;", {"a.mod": "include b.mod;", "b.mod": content})


def test_the_hashes_cover_what_is_included_and_nothing_else(read, tmp_path):
    read("include rules/a.mod;", {"rules/a.mod": THREE, "rules/unused.mod": THREE})
    before = read_models(tmp_path).hashes
    assert set(before) == {"tactical.mod", "sltsp.mod", "rules/a.mod"}
    (tmp_path / "rules" / "a.mod").write_text(THREE.replace("3", "4"))
    assert [n for n, h in read_models(tmp_path).hashes.items() if h != before[n]] == ["rules/a.mod"]
