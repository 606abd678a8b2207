"""A worker process: it reads pickled calls from its input and answers each on its output."""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import Any

from ltsp_runner.errors import LtspError


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    while True:
        call = calls.get()
        answer: tuple[str, Any]
        try:
            function, arguments = pickle.loads(call)
            answer = "value", function(*arguments)
        except LtspError as error:
            answer = "error", error
        except MemoryError:
            answer = "lost", "ran out of memory"
        except Exception:
            answer = "bug", traceback.format_exc()
        pickle.dump(answer, answers)
        answers.flush()


def _listen(calls: "queue.SimpleQueue[bytes]") -> None:
    """Pass calls on. When the parent is gone, end the process, even in the middle of a solve."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
