"""Run one of the project's commands, after setting it up in `.venv` if that is still to do.

python start.py ltsp-run --case 3
python start.py pytest
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
EXTRAS = {"pytest": "[test]", "ruff": "[lint]", "mypy": "[lint]", "lint-imports": "[lint]"}


def install(extras: str) -> None:
    """Install the checkout, unless it already is for this `pyproject.toml` and these extras."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + extras.encode()).hexdigest()
    stamp = ENVIRONMENT / f"installed-{wanted[:16]}"
    if stamp.exists():
        return
    print(f"Installing into {ENVIRONMENT}. This happens once.", file=sys.stderr)
    if not shutil.which("pip", path=SCRIPTS):
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(SCRIPTS / "python"), "-m", "pip", "install", "--quiet"]
    if subprocess.call([*pip, "--disable-pip-version-check", "-e", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed. pip's message above says why.")
    stamp.touch()


def main(command: list[str]) -> int:
    if not command:
        sys.exit(__doc__)
    install(EXTRAS.get(command[0], ""))
    program = shutil.which(command[0], path=SCRIPTS)
    if program is None:
        sys.exit(f'"{command[0]}" is not one of the commands: ltsp, ltsp-run, {", ".join(EXTRAS)}.')
    process = subprocess.Popen([program, *command[1:]])
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # the command got the same Ctrl-C, and is saving its plan


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
