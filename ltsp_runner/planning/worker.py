"""A worker process: it reads pickled calls from its input and answers each on its output."""

import contextlib
import gc
import importlib
import os
import pickle
import queue
import signal
import threading
import traceback
from typing import Any, BinaryIO

from ltsp_runner.problem.errors import LtspError, unloadable

# Answers follow this line. A site's own start-up code may have printed anything before it.
GREETING = b"ltsp worker ready\n"
STOPS = [  # the signals that ask a run to stop
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]
# What each kind of worker imports before its first call, while the week is read.
SEARCH_MODULES = "ltsp_runner.search.anneal ltsp_runner.search.reach llvmlite.binding"
SOLVER_MODULES = (
    "ltsp_runner.driver.method ltsp_runner.engines.highs ltsp_runner.engines.loaded_model"
)

_requests: "queue.SimpleQueue[Any]" = queue.SimpleQueue()  # calls, and replies to `must_hurry`
_answers: BinaryIO | None = None


class WorkerLost(Exception):
    """A call got no answer. The message says why, as in "the worker ..."."""


def collect_less() -> None:
    """Run the garbage collector less often. It would slow down every large import."""
    gc.set_threshold(100_000)


def must_hurry() -> bool:
    """From within a call: ask the parent whether it wants the answer as soon as can be."""
    assert _answers
    pickle.dump(None, _answers)
    _answers.flush()
    return bool(_requests.get())


def preload(modules: str) -> None:
    """Import the modules, whose names have spaces between them."""
    with contextlib.suppress(ImportError):  # the call that needs it reports that
        for module in modules.split():
            importlib.import_module(module)


def serve(modules: str) -> None:
    """Import the modules, and then answer calls for ever."""
    global _answers
    collect_less()
    for stop in set(STOPS) - {signal.SIGTERM}:  # the parent decides what Ctrl-C and Ctrl-Break mean
        signal.signal(stop, signal.SIG_IGN)
    # Both pipes move to private descriptors. Solvers print to descriptor 1. And on Windows, numpy's
    # DLL never finishes loading while a thread is reading descriptor 0 (numpy issue 24290).
    requests, _answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    _answers.write(GREETING)
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    preload(modules)
    while True:
        _answers.flush()
        pickle.dump(_answer(_requests.get()), _answers)


def _answer(call: bytes) -> bytes:
    """Make a pickled call. Return its pickled result, or the error for the parent to raise."""
    try:
        return pickle.dumps(pickle.loads(call)())
    except LtspError as error:
        return pickle.dumps(error)
    except MemoryError:
        return pickle.dumps(WorkerLost("ran out of memory"))
    except ImportError as error:
        return pickle.dumps(unloadable(error))
    except Exception:
        bug = f"A worker failed. Please report this bug.\n{traceback.format_exc()}"
        return pickle.dumps(RuntimeError(bug))


def _listen(requests: BinaryIO) -> None:
    """Pass calls on. When the parent is gone, end the process, even in the middle of a solve."""
    try:
        while True:
            _requests.put(pickle.load(requests))
    finally:
        os._exit(0)
