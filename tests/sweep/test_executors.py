import os
import subprocess
import sys
import time
from concurrent.futures import Future

import psutil
import pytest

from ltsp_runner import EngineError, NoPlanError
from ltsp_runner.analysis.executors import LocalExecutor, as_finished, open_executor


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "from ltsp_runner.analysis.executors import LocalExecutor\n"
        "print('started')\n"
        "with LocalExecutor(2, 60) as executor:\n"
        "    futures = [executor.submit(int, '11', base=base) for base in (2, 3, 4)]\n"
        "    print([future.result() for future in futures])\n",
        "utf-8",
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["started", "[3, 4, 5]"]


def test_a_process_that_dies_loses_only_its_own_call():
    with LocalExecutor(1, 60) as executor:
        futures = {"dies": executor.submit(os._exit, 1), "lives": executor.submit(abs, -2)}
        outcomes = dict(as_finished(futures, 60))
    assert isinstance(outcomes["dies"], NoPlanError)
    assert outcomes["lives"] == 2


def test_a_call_that_never_answers_is_stopped_and_says_so():
    with LocalExecutor(1, 1) as executor:
        ((_, outcome),) = as_finished({"hangs": executor.submit(time.sleep, 600)}, 60)
    assert str(outcome) == "Its worker gave no answer in 1 s, and was stopped."


def test_a_cluster_that_falls_silent_ends_the_study():
    with pytest.raises(EngineError, match="No worker has answered for 1 s"):
        list(as_finished({"never done": Future()}, 0.5))


def test_leaving_early_leaves_no_process_behind():
    with open_executor(None, 60) as executor:
        worker = executor.submit(os.getpid).result()
        executor.submit(time.sleep, 600)
    assert not psutil.pid_exists(worker)


def test_without_dask_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(EngineError, match=r'install "\.\[dask\]"'), open_executor("unused", 60):
        pass
