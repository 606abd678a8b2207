import locale
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import swiglpk

from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.program import translate
from ltsp_runner.problem.errors import ModelError

MODEL = "param p;\nvar X >= p;\nminimize Cost: X;\n"


def cost(instance):
    return instance.solve(Request(seconds=60)).objective


@pytest.mark.parametrize(
    ("model", "data", "parts"),
    [
        (MODEL + "s.t. A: X <= q;", "", ["m.mod, line 4: q not defined", "4 | s.t. A: X <= q;"]),
        (MODEL.replace("p;\nm", "p\nm"), "", ["m.mod, line 3: syntax", "2 | var X >= p\n"]),
        (MODEL + "check:\n  p < 2;", "param p := 3;", ["line 4: check failed", "5 |   p < 2;"]),
        (MODEL, "\n\nparam q := 1;", ["d.dat, line 3: q not", "3 | param q := 1;"]),
        (MODEL, "param p := 1", ["d.dat, line 1:", "1 | param p := 1"]),
        (MODEL, "end;", ["m.mod, line 3: no value for p"]),
        (MODEL + "var Forêt;", "", ["line 4: an accent", "4 | var Forêt;"]),
        (MODEL + "set S; check: 1 in S;", "param p := 1; set S := 'é' 'é';", ["tuple 'é'"]),
    ],
)
def test_an_error_shows_the_file_the_line_and_its_text(solver, load, model, data, parts, capfd):
    with pytest.raises(ModelError) as error:
        load(solver, model, data)
    assert [part for part in parts if part not in str(error.value)] == []
    assert capfd.readouterr() == ("", "")
    assert cost(load(solver, MODEL, "param p := 1;")) == 1


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_what_an_editor_adds_is_harmless(solver, load, line_end):
    model = "\ufeff" + ("# forêt\n" + MODEL).replace("\n", line_end)
    assert cost(load(solver, model, f"\ufeffparam p := 1.5;{line_end}")) == 1.5


def test_a_temporary_folder_may_have_accents(solver, load, tmp_path, monkeypatch):
    folder, before = tmp_path / "Hélène Ж", Path.cwd()
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    instance = load(solver, MODEL, "param p := 2;")
    assert cost(instance) == 2
    instance.close()
    assert (Path.cwd(), list(folder.iterdir())) == (before, [])


def test_numbers_are_read_in_the_c_locale_and_the_users_is_put_back(load, monkeypatch):
    before, read, seen = locale.setlocale(locale.LC_NUMERIC), swiglpk.glp_mpl_read_data, []

    def watched(*arguments):
        seen.append(locale.setlocale(locale.LC_NUMERIC))
        return read(*arguments)

    monkeypatch.setattr(swiglpk, "glp_mpl_read_data", watched)
    for name in ("fr_CA.UTF-8", "de_DE.UTF-8", "fr-CA", "C.UTF-8"):
        try:
            users = locale.setlocale(locale.LC_NUMERIC, name)
            break
        except locale.Error:
            continue
    else:
        pytest.skip("no other locale is installed")
    try:
        assert cost(load("highs", MODEL, "param p := 1.5;")) == 1.5
        assert (seen, locale.setlocale(locale.LC_NUMERIC)) == (["C"], users)
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def test_a_name_that_glpk_would_cut_is_refused(load):
    word = "'" + "w" * 99 + "'"
    model = "set S; var X {S, S, S} >= 0; minimize Cost: sum {s in S} X[s, s, s];"
    with pytest.raises(ModelError, match="over 255 characters"):
        load("highs", model, f"set S := {word};")


def test_a_data_section_in_the_model_is_not_passed_over(load):
    assert cost(load("highs", MODEL + "data; param p := 4;")) == 4


def test_threads_each_get_their_own_translation_and_leave_the_folder_as_it_was():
    def lower_bound(p):
        return translate(Source("m.mod", MODEL), [Source("d.dat", f"param p := {p};")]).lower[0]

    folder = Path.cwd()
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lower_bound, range(100))) == list(range(100))
    assert Path.cwd() == folder
