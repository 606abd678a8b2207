"""Worker processes that are killed at a deadline.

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
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar, cast

import psutil

from ltsp_runner.planning.worker import GREETING

Key = TypeVar("Key")
Result = TypeVar("Result")

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import ltsp_runner.planning.worker as w; w.serve()"
)
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_FAIR_SECONDS = 10.0  # a call that is stopped sooner was only short of time
_EXIT_SECONDS = 5.0  # for a killed process to go
_POLL_SECONDS = 0.25  # on Windows, Ctrl-C is only noticed between waits


class WorkerLost(Exception):
    """A call got no answer. The message says why, as in "the worker ..."."""


class Overdue(WorkerLost):
    """The deadline left the call little time, or none. That is no fault of the worker's."""


class Unresponsive(WorkerLost):
    """The call had a fair time, and was stopped without an answer."""


class Workers:
    """Runs so many calls at a time. Use it in a `with` block, which leaves no process behind."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        self._started: list[_Worker] = []
        self._lock, self._closed = threading.Lock(), False
        self.hurry = threading.Event()  # what `worker.must_hurry` tells a call

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._closed = True
        for worker in self._started:
            worker.stop()
        self._threads.shutdown(cancel_futures=True)

    def submit(
        self, deadline: float, function: Callable[..., Result], *arguments: object
    ) -> "Future[Result]":
        """Call a function in a worker, which is killed if still busy at that monotonic time."""

        def call() -> Result:
            seconds = deadline - time.monotonic()
            if seconds <= 0:
                raise Overdue("had no time left")
            return self._call(seconds, function, arguments, fair=seconds >= _FAIR_SECONDS)

        return self._threads.submit(call)

    def submit_for(
        self, seconds: float, function: Callable[..., Result], *arguments: object
    ) -> "Future[Result]":
        """The same, but the call has this long from when its turn comes."""
        return self._threads.submit(self._call, seconds, function, arguments, fair=True)

    def _call(
        self,
        seconds: float,
        function: Callable[..., Result],
        arguments: tuple[object, ...],
        fair: bool,
    ) -> Result:
        worker = self._worker()
        answer = worker.ask(pickle.dumps((function, arguments)), seconds, self.hurry)
        if answer is None:
            worker.stop()
            lost = Unresponsive if fair else Overdue
            raise lost(f"gave no answer in {seconds:.0f} s, and was stopped")
        self._idle.put(worker)
        return cast(Result, _unwrapped(*pickle.loads(answer)))

    def _worker(self) -> "_Worker":
        with contextlib.suppress(queue.Empty):
            while not (worker := self._idle.get_nowait()).alive:
                pass
            return worker
        with self._lock:
            if self._closed:
                raise WorkerLost("was not started, since the run is over")
            try:
                worker = _Worker()
            except OSError as error:
                raise WorkerLost(f"could not be started: {error.strerror or error}") from None
            self._started.append(worker)
        return worker


class _Worker:
    """One process. Only a daemon thread touches its pipes, since they can block for ever."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
        )
        self._calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()  # in both, b"" is the end
        self._answers: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._hurry = threading.Event()
        threading.Thread(target=self._relay, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, call: bytes, seconds: float, hurry: threading.Event) -> bytes | None:
        """The pickled answer to a pickled call, or None if there is none in that time."""
        self._hurry = hurry
        self._calls.put(call)
        try:
            answer = self._answers.get(timeout=min(seconds, threading.TIMEOUT_MAX / 2))
        except queue.Empty:
            return None
        if not answer:
            raise WorkerLost("was killed, or ran out of memory")
        return answer

    def stop(self) -> None:
        """End the process and whatever it has started, such as AMPL and its solver."""
        family = []
        if self.alive:
            with contextlib.suppress(psutil.Error):
                family = psutil.Process(self._process.pid).children(recursive=True)
            self._process.kill()
        for member in family:
            with contextlib.suppress(psutil.Error):
                member.kill()
        self._calls.put(b"")
        self._answers.put(b"")
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS)

    def _relay(self) -> None:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests and answers
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), requests, answers:
                greeted = any(line.endswith(GREETING) for line in answers)
                while greeted and (call := self._calls.get()):
                    pickle.dump(call, requests)
                    requests.flush()
                    while (answer := pickle.load(answers)) is None:  # from `must_hurry`
                        pickle.dump(self._hurry.is_set(), requests)
                        requests.flush()
                    self._answers.put(answer)
        finally:
            self._answers.put(b"")


def as_completed(
    futures: Mapping[Key, "Future[Result]"], patience: float = float("inf")
) -> Iterator[tuple[Key, "Future[Result]"]]:
    """Each future once it is done; of several, those with results first. Ctrl-C interrupts it.

    Raises TimeoutError if none is done for `patience` seconds. `Workers`' futures need no such
    limit, since each has its own.
    """
    keys = {future: key for key, future in futures.items()}
    heard = time.monotonic()
    while keys:
        done = wait(keys, _POLL_SECONDS, FIRST_COMPLETED).done
        for future in sorted(done, key=lambda one: one.cancelled() or bool(one.exception())):
            yield keys.pop(future), future
            heard = time.monotonic()
        if not done and time.monotonic() - heard > patience:
            raise TimeoutError


def _unwrapped(kind: str, value: Any) -> Any:
    if kind == "error":
        raise value
    if kind == "lost":
        raise WorkerLost(value)
    if kind == "bug":
        raise RuntimeError(f"A worker failed. Please report this bug.\n{value}")
    return value
