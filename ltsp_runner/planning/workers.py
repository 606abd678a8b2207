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
from functools import partial
from typing import Self, TypeVar, cast

import psutil

from ltsp_runner.planning.worker import GREETING, SEARCH_MODULES, SOLVER_MODULES, WorkerLost

Key = TypeVar("Key")
Result = TypeVar("Result")

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; import ltsp_runner.planning.worker as worker;"
    " worker.serve(sys.argv[1])"
)
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_EXIT_SECONDS = 5.0  # for a killed process to go
POLL_SECONDS = 0.05  # a stop, and on Windows Ctrl-C, is only noticed between waits


class Overdue(WorkerLost):
    """The call was no longer wanted. That is no fault of the worker's."""


class Unresponsive(WorkerLost):
    """The call had all its time, and was stopped without an answer."""


_spares: list[list["_Worker"]] = []  # while processes are reused: a list of the idle ones


@contextlib.contextmanager
def reusing_processes() -> Iterator[None]:
    """Within the block, each `Workers` leaves its idle processes to the next.

    A run's first two processes start at once, and load while the caller reads the week.
    """
    _spares.append([])
    try:
        with contextlib.suppress(OSError):  # `Workers` will meet the error again, and report it
            _spares[-1] += map(_Worker, (SOLVER_MODULES, SEARCH_MODULES))  # the last goes first
        yield
    finally:
        for worker in _spares.pop():
            worker.stop()


def has_spare_process() -> bool:
    return any(_spares)


class Workers:
    """Runs so many calls at a time. Use it in a `with` block, which leaves no process behind."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        self._started: list[_Worker] = []
        self._lock, self._closed = threading.Lock(), False
        if has_spare_process():
            self._started.append(_spares[-1].pop())
            self._idle.put(self._started[0])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._closed = True
        with contextlib.suppress(queue.Empty):
            while _spares:
                _spares[-1].append(worker := self._idle.get_nowait())
                self._started.remove(worker)
        for worker in self._started:
            worker.stop()
        self._threads.shutdown(cancel_futures=True)

    def submit_for(
        self,
        seconds: float,
        function: Callable[..., Result],
        *arguments: object,
        stop: Callable[[], bool] = bool,
        hurry: Callable[[], bool] = bool,
    ) -> "Future[Result]":
        """Call a function in a worker, which has so many seconds from when its turn comes.

        The worker is killed after that, or as soon as `stop` is true. `hurry` gives the answers
        to `worker.must_hurry`.
        """

        def call() -> Result:
            if stop():
                raise Overdue("had no time left")
            worker = self._worker()
            answer = worker.ask(pickle.dumps(partial(function, *arguments)), seconds, stop, hurry)
            self._idle.put(worker)
            if isinstance(outcome := pickle.loads(answer), Exception):
                raise outcome
            return cast(Result, outcome)

        return self._threads.submit(call)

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

    def __init__(self, modules: str = "") -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, modules, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
        )
        self._calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()  # in both, b"" is the end
        self._answers: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._hurry: Callable[[], bool] = bool
        threading.Thread(target=self._relay, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(
        self, call: bytes, seconds: float, stop: Callable[[], bool], hurry: Callable[[], bool]
    ) -> bytes:
        """Return the pickled answer to a pickled call. Raises WorkerLost if there is none."""
        self._hurry, deadline = hurry, time.monotonic() + seconds
        self._calls.put(call)
        while not (is_late := time.monotonic() > deadline) and not stop():
            with contextlib.suppress(queue.Empty):
                if answer := self._answers.get(timeout=POLL_SECONDS):
                    return answer
                raise WorkerLost("was killed, or ran out of memory")
        self.stop()
        if is_late:
            raise Unresponsive(f"gave no answer in {seconds:.0f} s, and was stopped")
        raise Overdue("was stopped at the time limit")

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
                        pickle.dump(self._hurry(), requests)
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
        done = wait(keys, POLL_SECONDS, FIRST_COMPLETED).done
        for future in sorted(done, key=lambda one: one.cancelled() or bool(one.exception())):
            yield keys.pop(future), future
            heard = time.monotonic()
        if not done and time.monotonic() - heard > patience:
            raise TimeoutError
