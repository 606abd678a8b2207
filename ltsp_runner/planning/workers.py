"""Worker processes that can be killed at a deadline.

The standard pools cannot stop one call, and import the caller's main script again, which a
notebook or a script with no `__main__` guard does not survive.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar, cast

import psutil

Result = TypeVar("Result")

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import ltsp_runner.planning.worker as w; w.serve()"
)
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class WorkerLost(Exception):
    """A call got no answer. The message says why, as in "the worker ..."."""


class Overdue(WorkerLost):
    """It was stopped at its deadline."""


class Workers:
    """Runs so many calls at a time. Use it in a `with` block, which leaves no process behind."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._idle: queue.LifoQueue[subprocess.Popen[bytes]] = queue.LifoQueue()
        self._started: list[subprocess.Popen[bytes]] = []
        self._lock, self._closed = threading.Lock(), False

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._closed = True
        for process in self._started:
            _kill(process)
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            with contextlib.suppress(OSError, ValueError):
                process.communicate()

    def submit(
        self, deadline: float | None, function: Callable[..., Result], *arguments: object
    ) -> "Future[Result]":
        """Call a function in a worker, which is killed if still busy at that monotonic time."""
        return self._threads.submit(self._call, deadline, function, arguments)

    def _call(
        self, deadline: float | None, function: Callable[..., Result], arguments: tuple[object, ...]
    ) -> Result:
        if deadline is not None and time.monotonic() >= deadline:
            raise Overdue("had no time left")
        process = self._worker()
        assert process.stdin and process.stdout
        overdue = threading.Event()

        def stop() -> None:
            overdue.set()
            _kill(process)

        wait = threading.TIMEOUT_MAX if deadline is None else deadline - time.monotonic()
        timer = threading.Timer(min(wait, threading.TIMEOUT_MAX / 2), stop)
        timer.start()
        try:
            pickle.dump(pickle.dumps((function, arguments)), process.stdin)
            process.stdin.flush()
            kind, value = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            if overdue.is_set():
                raise Overdue("overran its time") from None
            raise WorkerLost("was killed, or ran out of memory") from None
        finally:
            timer.cancel()
        self._idle.put(process)
        return cast(Result, _unwrapped(kind, value))

    def _worker(self) -> "subprocess.Popen[bytes]":
        with contextlib.suppress(queue.Empty):
            while (process := self._idle.get_nowait()).poll() is not None:
                pass
            return process
        with self._lock:
            if self._closed:
                raise WorkerLost("was not started, since the run is over")
            process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
            )
            self._started.append(process)
        return process


def _unwrapped(kind: str, value: Any) -> Any:
    if kind == "error":
        raise value
    if kind == "lost":
        raise WorkerLost(value)
    if kind == "bug":
        raise RuntimeError(f"A worker failed. Please report this bug.\n{value}")
    return value


def _kill(process: "subprocess.Popen[bytes]") -> None:
    """End a worker and whatever it has started, such as AMPL and its solver."""
    if process.poll() is not None:
        return
    children = []
    with contextlib.suppress(psutil.Error):
        children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    for child in children:
        with contextlib.suppress(psutil.Error):
            child.kill()
