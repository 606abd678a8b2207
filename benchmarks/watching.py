"""Runs a command, and watches its time, cores and memory from outside."""

import math
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.provenance import ROOT

_SAMPLE_SECONDS = 0.2
_STAMP = re.compile(rb" *(\d+\.\d) s ")  # the time on a line of progress


@dataclass(frozen=True)
class Watched:
    status: int
    output: str
    start_up_seconds: float  # until its own clock began
    wall_seconds: float
    processor_seconds: float  # of all its processes
    megabytes: int  # the most that they held at one time


def watch(arguments: Sequence[object], most_seconds: float, checkout: Path = ROOT) -> Watched:
    """Run this Python with those arguments on that checkout's code, for `most_seconds` at most."""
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

    peak, busy_seconds = 0, dict[int, float]()
    with process, ThreadPoolExecutor(1) as thread:
        listening = thread.submit(listen)
        while not wait([listening], _SAMPLE_SECONDS).done:
            held = 0
            for member in _family(process.pid):
                with suppress(psutil.Error):
                    held += member.memory_info().rss
                    busy_seconds[member.pid] = sum(member.cpu_times()[:2])
                    if time.monotonic() - began > most_seconds:
                        member.kill()
            peak = max(peak, held)
    output, start_up, wall_seconds = listening.result()
    text, busy = output.decode("utf-8", "replace"), sum(busy_seconds.values())
    return Watched(process.returncode, text, start_up, wall_seconds, busy, round(peak / 1e6))


def _family(pid: int) -> list[psutil.Process]:
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        return [parent, *parent.children(recursive=True)]
    return []
