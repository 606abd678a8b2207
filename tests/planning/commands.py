"""The installed command, run as a user runs it."""

import json
import os
import shutil
import subprocess
import sysconfig

from ltsp_runner.bounds import WRONG_BOUND

LTSP = shutil.which("ltsp", path=sysconfig.get_path("scripts"))


def ltsp(*arguments, env=None, cwd=None):
    done = subprocess.run(
        [LTSP, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONUTF8": "1"} | (env or {}),
        cwd=cwd,
    )
    assert WRONG_BOUND not in done.stdout
    return done


def saved(folder):
    return json.loads((folder / "plan.json").read_text(encoding="utf-8"))
