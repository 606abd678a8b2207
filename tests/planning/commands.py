"""The installed command, run as a user runs it."""

import json
import os
import shutil
import subprocess
import sysconfig

LTSP = shutil.which("ltsp", path=sysconfig.get_path("scripts"))


def ltsp(*arguments, env=None, cwd=None):
    return subprocess.run(
        [LTSP, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONUTF8": "1"} | (env or {}),
        cwd=cwd,
    )


def saved(folder):
    return json.loads((folder / "plan.json").read_text(encoding="utf-8"))
