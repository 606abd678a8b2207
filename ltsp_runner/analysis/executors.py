"""Where a sweep's solves run: in local processes, or on a Dask cluster.

Workers share no disk with the caller, so a call carries every file that it needs.
"""

import importlib
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ltsp_runner.engines.model_files import RULES, read_models
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.worker import WorkerLost
from ltsp_runner.planning.workers import Workers, as_completed
from ltsp_runner.problem.errors import EngineError, InputError, NoPlanError
from ltsp_runner.search.cache import COMPILE_SECONDS

Key = TypeVar("Key")
Result = TypeVar("Result")

PATIENCE_SECONDS = 10.0  # for a scheduler to answer, and then for its first worker


class LocalExecutor(Workers, Executor):
    """Fresh processes, which need no fork and do not import the caller's script again.

    A call that takes longer than `seconds` is stopped. So are all when the `with` block ends.
    """

    def __init__(self, count: int, seconds: float) -> None:
        super().__init__(count)
        self._seconds = seconds

    def submit(self, call: Callable[..., Result], /, *given: Any, **named: Any) -> "Future[Result]":
        return self.submit_for(self._seconds, partial(call, *given, **named))


@contextmanager
def open_executor(
    scheduler: str | None, seconds: float, local_count: int = 1, package: str = "ltsp_runner"
) -> Iterator[Executor]:
    """Open the cluster at that address, or else local processes. A cluster must have the package.

    `seconds` is the longest that one call may take. Leaving the block drops the calls that
    have not finished.
    """
    if scheduler is None:
        with LocalExecutor(local_count, seconds) as local:
            yield local
    else:
        with closing(_connect(scheduler)) as client:
            _check_cluster(client, scheduler, package)
            yield client.get_executor(pure=False)


def most_seconds(time_limit: float) -> float:
    """Return the seconds after which a run with this limit has surely hung, even if it compiles."""
    return 2 * time_limit + COMPILE_SECONDS + 120


def room_for(options: Options) -> int:
    """Return how many solves with these options can run here at once, each with its own cores."""
    return max(1, (Options().settled().jobs or 1) // options.jobs) if options.jobs else 1


def as_finished(
    futures: Mapping[Key, "Future[Result]"], seconds: float
) -> Iterator[tuple[Key, Result | NoPlanError]]:
    """Yield each call's result as it comes, or why it has none. Other errors end the study.

    `seconds` is the longest that one call may take. A cluster gets twice that between results,
    since it starts a lost worker's call again.
    """
    try:
        for key, future in as_completed(futures, 2 * seconds):
            yield key, _outcome(future)
    except TimeoutError:
        raise EngineError(
            f"No worker has answered for {2 * seconds:.0f} s. See that the cluster's workers are"
            " running and free, then run the same command again to go on."
        ) from None


def model_files(
    folder: str | Path | None, rules: Sequence[str | Path] = ()
) -> tuple[dict[str, bytes], tuple[str, ...]]:
    """Return all the files that make up the models, and the rule files' names among them."""
    return dict(read_models(folder, rules).files), tuple(RULES + Path(rule).name for rule in rules)


def _outcome(future: "Future[Result]") -> Result | NoPlanError:
    if future.cancelled():
        raise EngineError("The scheduler was lost. Run the same command again to go on.")
    error = future.exception()
    if isinstance(error, NoPlanError):
        return error
    if isinstance(error, WorkerLost):
        return NoPlanError(f"Its worker {error}.")
    # Dask hands a dead worker's call to another, and gives up when several have died of it.
    if type(error).__name__ == "KilledWorker":
        return NoPlanError("Its worker was killed, or ran out of memory.")
    return future.result()


def _connect(address: str) -> Any:
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise EngineError(
            '--scheduler needs Dask. Install it from the checkout, with: pip install ".[dask]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs whole tracebacks
    host, _, port = address.rpartition("://")[2].rpartition(":")
    try:
        # Given no host or port, Dask would pick its own, or start a cluster here.
        if not (host and port.isdecimal() and 0 < int(port) < 2**16):
            raise ValueError("it needs a host and a port")
        return distributed.Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(
            f'--scheduler "{address}" cannot be used: {error}. '
            "Give the address that `dask scheduler` prints, as tcp://HOST:PORT."
        ) from None
    except OSError:
        raise EngineError(
            f"No Dask scheduler answers at {address}. "
            "Start one with `dask scheduler`, or leave out --scheduler to solve on this machine."
        ) from None


def _check_cluster(client: Any, address: str, package: str) -> None:
    def lacks_package() -> bool:  # nested, so that it travels whole to where nothing is installed
        from importlib.util import find_spec

        return find_spec(package) is None

    try:
        client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
    except TimeoutError:
        raise EngineError(
            f"The scheduler at {address} has no workers. "
            f"Start some with `dask worker {address} --nthreads 1`."
        ) from None
    limit = {"callback_timeout": PATIENCE_SECONDS}
    try:
        answers = {"the scheduler": client.run_on_scheduler(lacks_package, **limit)}
        answers |= client.run(lacks_package, on_error="ignore", **limit)
    except TimeoutError:
        raise EngineError(
            f"A machine of the cluster at {address} gave no answer in {PATIENCE_SECONDS:.0f} s."
            " Restart its worker, or run the same command again when it is less busy."
        ) from None
    if lacking := [machine for machine, lacks in answers.items() if lacks]:
        raise EngineError(f"Python cannot import {package} on {', '.join(lacking)}. Install it.")
