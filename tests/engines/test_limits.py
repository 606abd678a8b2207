"""Rules that are too large, and a temporary folder that is full."""

import errno
import gc
import tempfile
from pathlib import Path

import pytest
from openpyxl.worksheet import _writer
from reports.sample_plans import one_load_plan
from typer.testing import CliRunner

from ltsp_runner.cli.app import build_app
from ltsp_runner.engines import program
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.io.storing.folder import save_plan
from ltsp_runner.problem.errors import EngineError, ModelError

MODEL = "var X >= 0;\nminimize Cost: X;\n"


def translated(statements):
    return program.translate(Source("sltsp.mod", MODEL + statements), [])


@pytest.mark.parametrize(
    ("statements", "name"),
    [
        ("s.t. Rows {i in 1..1000, j in 1..1000, k in 1..1000}: X >= i;", "Rows"),
        ("s.t. Terms: sum {i in 1..30000, j in 1..30000} X >= 0;", "Terms"),
        ("set S := 1..1e9; s.t. Members {i in S}: X >= 0;", "Members"),
        ("param p {i in 1..1e9} := i; check: p[1] = card(setof {i in 1..1e9} i);", "this check"),
    ],
)
def test_what_expands_too_far_is_named_and_the_translator_goes_on(statements, name, monkeypatch):
    monkeypatch.setattr(program, "MOST_MEGABYTES", 20)
    with pytest.raises(ModelError, match=f"line 3: {name} is too large.*1,000,000 rows.* 20 MB"):
        translated(statements + "\ns.t. Small: X <= 1;")
    assert translated("s.t. Small: X <= 1;").constraints == ("Small",)


def test_a_constraint_may_have_just_the_most_rows(monkeypatch):
    monkeypatch.setattr(program, "MOST_ROWS", 50)
    assert len(translated("s.t. Rows {i in 1..50}: X >= i;").row_names) == 50
    with pytest.raises(ModelError, match=r"Rows is too large. A constraint may expand to 50 rows"):
        translated("s.t. Rows {i in 1..51}: X >= i;")


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"rule.mod": "#" * 2_000_001}, r"rule\.mod: this file is too large.* 2 MB"),
        ({"rule.mod": "include part.mod;\n" * 3, "part.mod": "#" * 700_000}, r"part\.mod.* 2 MB"),
        ({"rule.mod": "param p;", "rule.dat": " " * 20_000_001}, r"rule\.dat.* 20 MB"),
    ],
)
def test_files_that_are_too_large_are_refused(files, words, tmp_path):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(ModelError, match=words):
        read_models(None, [tmp_path / "rule.mod"])


def no_room(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_temporary_folder_is_named_and_left_empty(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(Path, "write_bytes", no_room)
    with pytest.raises(EngineError, match=r"No space left on device. Set TMPDIR") as raised:
        translated("")
    assert str(tmp_path) in str(raised.value)
    assert not list(tmp_path.iterdir())


def test_a_plans_reports_need_no_temporary_folder(tmp_path, monkeypatch):
    save_plan(one_load_plan(), tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert CliRunner().invoke(build_app(), ["report", str(tmp_path)]).exit_code == 0
    assert list(tmp_path.glob("*.xlsx"))


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_workbook_with_no_room_for_its_sheets_gives_one_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_writer, "create_temporary_file", no_room)
    monkeypatch.setattr("sys.unraisablehook", lambda _: None)  # so that it is put back
    result = CliRunner().invoke(build_app(), ["template", "week.xlsx"])
    assert (result.exit_code, len(result.output.splitlines())) == (2, 1)
    assert "Set TMPDIR" in result.output
    del result
    gc.collect()  # of the half-written workbook, which complains when it is closed
