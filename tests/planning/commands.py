"""The `ltsp` command: installed, as a user runs it, or in this process, which is far quicker."""

import json
import os
import shutil
import subprocess
import sysconfig
from contextlib import chdir

from typer.testing import CliRunner

from ltsp_runner import Options
from ltsp_runner.cli.app import build_app
from ltsp_runner.planning.budget import Budget
from ltsp_runner.planning.phases import Problem
from ltsp_runner.planning.solve import solve
from ltsp_runner.problem.valid_bounds import WRONG_BOUND

LTSP = shutil.which("ltsp", path=sysconfig.get_path("scripts"))


def ltsp(*arguments, cwd="."):
    with chdir(cwd):
        done = CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)
    return subprocess.CompletedProcess(arguments, done.exit_code, done.stdout, done.stderr)


def installed(*arguments, env=None, cwd=None):
    done = subprocess.run(
        [LTSP, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONUTF8": "1"} | (env or {}),
        cwd=cwd,
    )
    assert WRONG_BOUND not in done.stdout
    return done


def plan_robustly(week, options=None, *, progress=None, start=None):
    """Do what `--robust` does, with the arguments of `plan_week`."""
    options = options or Options()
    return solve(Problem.of(week, options, robust=True), start, Budget.of(options), progress)


def saved(folder):
    return json.loads((folder / "plan.json").read_text(encoding="utf-8"))
