"""Run one of the project's commands, after setting it up in `.venv` if that is still to do.

python start.py ltsp-run --case 3
python start.py pytest
"""

from __future__ import annotations  # so that a Python that is too old gets as far as saying so

import compileall
import hashlib
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
EXTRAS = {"pytest": "[test]", "ruff": "[lint]", "mypy": "[lint]", "lint-imports": "[lint]"}
OLDEST = (3, 11)
SUPPORTED = """\
The planner runs on 64-bit Python 3.11 to 3.14 for Windows on x64, Linux and Apple silicon,
and on 3.11 to 3.13 for Intel Macs. Run this command with one of those: see docs/install.md."""


def install(extras: str) -> None:
    """Install the checkout, unless it already is for this `pyproject.toml` and these extras."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + extras.encode()).hexdigest()
    stamp = ENVIRONMENT / f"installed-{wanted[:16]}"
    if stamp.exists():
        return
    is_new = not ENVIRONMENT.exists()
    if is_new:
        print(f"Installing into {ENVIRONMENT}. This happens once.", file=sys.stderr)
    else:
        print(f"Adding what this command needs to {ENVIRONMENT}.", file=sys.stderr)
    try:
        if not shutil.which("pip", path=str(SCRIPTS)):
            create_environment()
        run_pip(extras)
        link_checkout()
        # As pip does for a package that it copies. Every worker process imports the package.
        compileall.compile_dir(ROOT / "ltsp_runner", quiet=2)
        stamp.touch()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(
            f"{ENVIRONMENT} could not be set up: {error}\n"
            "Move the project to a folder that you can write to, and see that Python has `venv`."
        )
    finally:
        if is_new and not stamp.exists():  # or a later try with another Python would use this one
            shutil.rmtree(ENVIRONMENT, ignore_errors=True)


def create_environment() -> None:
    if sys.version_info < OLDEST:
        sys.exit(f"Python {platform.python_version()} is too old.\n{SUPPORTED}")
    venv.create(ENVIRONMENT, with_pip=True)


def run_pip(extras: str) -> None:
    """From wheels only: building a solver from source needs a compiler, and fails at length."""
    pip = [str(SCRIPTS / "python"), "-m", "pip", "install", "--quiet", "--only-binary=:all:"]
    done = subprocess.run(
        [*pip, "--disable-pip-version-check", "-e", f".{extras}"],
        cwd=ROOT,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
    )
    if done.returncode:
        sys.exit(why_it_failed(done.stderr))


def link_checkout() -> None:
    """Make the environment's link to the checkout relative, and so plain ASCII.

    It is written as UTF-8, but older Pythons on Windows read it in the local code page, and
    then lose a folder with an accent in its name.
    """
    for folder in ("Lib", "lib/python*"):
        for link in ENVIRONMENT.glob(f"{folder}/site-packages/*ltsp_runner*.pth"):
            link.write_text(os.path.relpath(ROOT, link.parent), "ascii")


def why_it_failed(said: str) -> str:
    """The message for an installation that failed, from pip's own."""
    missing = re.search(r"No matching distribution found for ([\w.-]+)", said)
    # pip says the same when it could not ask at all.
    if re.search("Retrying|Could not fetch URL", said) and missing:
        return f"{said}\npip could not reach the package index. Check the network and any proxy."
    if missing:
        this = f"Python {platform.python_version()} on {sysconfig.get_platform()}"
        return f"pip found no wheel (ready-built package) of {missing[1]} for {this}.\n{SUPPORTED}"
    return f"{said}\nThe installation failed. pip's message above says why.\n{SUPPORTED}"


def main(command: list[str]) -> int:
    if not command:
        sys.exit(__doc__)
    try:
        install(EXTRAS.get(command[0], ""))
    except KeyboardInterrupt:
        return 130
    program = shutil.which(command[0], path=str(SCRIPTS))
    if program is None:
        sys.exit(f'"{command[0]}" is not one of the commands: ltsp, ltsp-run, {", ".join(EXTRAS)}.')
    process = subprocess.Popen([program, *command[1:]])
    for name in ("SIGINT", "SIGBREAK"):  # the command gets the same keys, and saves its plan
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    return process.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
