"""What a result was measured on: the code, the machine and the week's data."""

import hashlib
import json
import os
import platform
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.trials import Job, Result
from ltsp_runner.io.storing.week_tables import week_tables

ROOT = Path(__file__).resolve().parent.parent
EDITED, UNKNOWN = " with edits", "unknown"
_CODE = "ltsp_runner", "models", "tools", "benchmarks", ":!benchmarks/results"


def unmeasured(job: Job) -> Result:
    """Return the job's result with its conditions, and no figures yet."""
    data = json.dumps(week_tables(job.week)).encode() + b"".join(job.rules.values())
    return Result(
        trial=job.trial,
        week_hash=hashlib.sha256(data).hexdigest()[:12],
        loads=job.week.loads_ordered,
        trucks=len(job.week.trucks),
        machine=machine(),
        commit=commit(job.checkout or ROOT),
    )


def commit(checkout: Path = ROOT) -> str:
    """Return the checkout's commit, marked if the code differs from it."""

    def git(*arguments: str) -> str:
        done = subprocess.run(["git", *arguments], cwd=checkout, capture_output=True, check=True)
        return done.stdout.decode("utf-8", "replace").strip()

    try:
        edits = git("status", "--porcelain", "--", *_CODE)
        return git("rev-parse", "--short", "HEAD") + (EDITED if edits else "")
    except (OSError, subprocess.CalledProcessError):
        return UNKNOWN


def machine() -> str:
    """Return the hardware and system, without the machine's name."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text("utf-8").splitlines()
        processor = next(line for line in lines if line.startswith("model name")).partition(":")[2]
    memory = psutil.virtual_memory().total / 1e9
    return (
        f"{' '.join(processor.split())}, {os.cpu_count()} cores, {memory:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )
