"""Where a study's solves run: in local processes, or on a Dask cluster.

Workers share no disk with the caller, so a call carries every file that it needs.
"""

import importlib
import logging
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from ltsp_runner import shipped
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.errors import EngineError, InputError, NoPlanError
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.workers import WorkerLost, Workers

Arguments = ParamSpec("Arguments")
Key = TypeVar("Key")
Result = TypeVar("Result")

PATIENCE_SECONDS = 10.0  # for a scheduler to answer, and then for its first worker


class LocalExecutor(Executor):
    """Fresh processes, which need no fork and do not import the caller's script again."""

    def __init__(self, count: int) -> None:
        self._workers = Workers(count)
        self._futures: list[Future[Any]] = []

    def submit(
        self,
        function: Callable[Arguments, Result],
        /,
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> "Future[Result]":
        future = self._workers.submit(None, partial(function, *arguments, **keywords))
        self._futures.append(future)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Without `wait`, calls that are under way are killed."""
        for future in self._futures if cancel_futures else ():
            future.cancel()
        for future in self._futures if wait else ():
            if not future.cancelled():
                future.exception()
        self._workers.__exit__()


@contextmanager
def open_executor(
    scheduler: str | None, local_count: int = 1, package: str = "ltsp_runner"
) -> Iterator[Executor]:
    """The cluster at that address, whose machines must have the package, or local processes.

    Leaving the block drops the calls that have not finished.
    """
    if scheduler is None:
        local = LocalExecutor(local_count)
        try:
            yield local
        finally:
            local.shutdown(wait=False)
        return
    with closing(_connect(scheduler)) as client:
        _check_cluster(client, scheduler, package)
        yield client.get_executor(pure=False)


def room_for(options: Options) -> int:
    """How many such solves can run here side by side, each with its own cores."""
    return max(1, (Options().settled().jobs or 1) // options.jobs) if options.jobs else 1


def as_finished(
    futures: Mapping[Key, "Future[Result]"],
) -> Iterator[tuple[Key, Result | NoPlanError]]:
    """Each call's result as it comes, or why it has none. Other errors end the study."""
    keys = {future: key for key, future in futures.items()}
    while keys:
        # A wait with no timeout cannot be interrupted on Windows.
        done = wait(keys, timeout=0.25, return_when=FIRST_COMPLETED).done
        # Results go before errors, which would end the study without them.
        for future in sorted(done, key=lambda one: one.cancelled() or bool(one.exception())):
            yield keys.pop(future), _outcome(future)


def model_files(folder: Path | None) -> dict[str, bytes]:
    """The models in a folder, or else this installation's own, and the `.dat` files beside them."""
    names = read_models(folder).hashes
    return {name: ((folder or shipped.MODELS) / name).read_bytes() for name in names}


@contextmanager
def unpacked(files: Mapping[str, bytes]) -> Iterator[Path]:
    """The files, in a temporary folder on this machine."""
    with tempfile.TemporaryDirectory(prefix="ltsp-", ignore_cleanup_errors=True) as folder:
        for name, content in files.items():
            (Path(folder) / name).write_bytes(content)
        yield Path(folder)


def _outcome(future: "Future[Result]") -> Result | NoPlanError:
    if future.cancelled():
        raise EngineError("The scheduler was lost. Run the same command again to go on.")
    error = future.exception()
    if isinstance(error, NoPlanError):
        return error
    # Dask hands a dead worker's call to another, and gives up when several have died of it.
    if isinstance(error, WorkerLost) or type(error).__name__ == "KilledWorker":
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
    answers = {"the scheduler": client.run_on_scheduler(lacks_package)}
    answers |= client.run(lacks_package, on_error="ignore")
    if lacking := [machine for machine, lacks in answers.items() if lacks]:
        raise EngineError(f"Python cannot import {package} on {', '.join(lacking)}. Install it.")
