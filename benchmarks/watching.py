"""Runs a command, and watches its time and memory from outside."""

import math
import os
import platform
import re
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
_SAMPLE_SECONDS = 0.2
_STAMP = re.compile(rb" *(\d+\.\d) s ")  # the time on a line of progress


@dataclass(frozen=True)
class Watched:
    status: int
    output: str
    start_up_seconds: float  # until its own clock began
    wall_seconds: float
    largest_mb: int
    together_mb: int


def watch(
    arguments: Sequence[object],
    most_seconds: float,
    checkout: Path = ROOT,
    interrupt_at: float | None = None,
) -> Watched:
    """Run this Python with those arguments, on that checkout's code.

    It gets SIGINT after `interrupt_at` seconds, and is killed after `most_seconds`.
    """
    began = time.monotonic()
    paths = filter(None, (str(checkout), os.environ.get("PYTHONPATH")))
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
    )

    def listen() -> tuple[bytes, float, float]:
        assert process.stdout
        output, start_up = b"", math.inf
        for line in process.stdout:  # one with no time counts as written at 0
            stamp = _STAMP.match(line)
            start_up = min(start_up, time.monotonic() - began - (float(stamp[1]) if stamp else 0))
            output += line
        process.wait()
        return output, start_up, time.monotonic() - began

    largest = together = 0
    with process, ThreadPoolExecutor(1) as thread:
        listening = thread.submit(listen)
        while not wait([listening], _SAMPLE_SECONDS).done:
            if (
                interrupt_at is not None
                and time.monotonic() - began > interrupt_at - _SAMPLE_SECONDS
            ):
                wait([listening], max(0.0, began + interrupt_at - time.monotonic()))
                process.send_signal(signal.SIGINT)
                interrupt_at = None
            sizes = [0]
            for member in _family(process.pid):
                with suppress(psutil.Error):
                    sizes.append(member.memory_info().rss)
                    if time.monotonic() - began > most_seconds:
                        member.kill()
            largest, together = max(largest, *sizes), max(together, sum(sizes))
    output, start_up, wall_seconds = listening.result()
    megabytes = (round(size / 1e6) for size in (largest, together))
    text = output.decode("utf-8", "replace")
    return Watched(process.returncode, text, start_up, wall_seconds, *megabytes)


def _family(pid: int) -> list[psutil.Process]:
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        return [parent, *parent.children(recursive=True)]
    return []


def machine() -> str:
    """The hardware and system, without the machine's name."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text("utf-8").splitlines()
        processor = next(line for line in lines if line.startswith("model name")).partition(":")[2]
    memory = psutil.virtual_memory().total / 1e9
    return (
        f"{' '.join(processor.split())}, {os.cpu_count()} cores, {memory:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )
