import shlex

import pytest
from pages import page
from typer.testing import CliRunner

from ltsp_runner.cli.app import build_app


@pytest.fixture
def ltsp(tmp_path, monkeypatch):
    """Runs `ltsp` in an empty folder, and gives its status and what it said."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        result = CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)
        return result.exit_code, " ".join(result.output.split())

    return run


@pytest.fixture
def how_to():
    """The words of each command in the how-to."""
    lines = page("what-ifs").splitlines()
    return [shlex.split(line) for line in lines if line.startswith(("    ltsp", "    dask"))]
