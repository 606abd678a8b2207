"""What holds for the whole suite."""

import compileall
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import nullcontext

import psutil
import pytest
from kept_workers import KeptWorkers, stop_kept

import ltsp_runner
from ltsp_runner.cli.commands import solving
from ltsp_runner.planning import run
from ltsp_runner.planning.workers import Workers
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.valid_bounds import WRONG_BOUND

_MOST_PROCESSES = 4  # each starts workers of its own
_COMPILER = "LTSP_TESTS_COMPILER"  # a variable with the id of the process that compiles the search
_NO_SEARCH = {  # folders and files whose tests can run while the search is compiled
    *("checking", "engines", "reading", "reports", "storing"),
    *("test_daily_optimum.py", "test_daily_constraints.py", "test_executors.py", "test_replay.py"),
    *("test_promises.py", "test_start.py", "test_windows.py"),
}
_SEARCH = {"test_rule_files.py", "test_own_rules.py"}  # in those folders, all the same
_OWN_WORKERS = {"test_faults.py", "test_first_run.py", "test_windows.py"}


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """The whole suite uses the machine's cores, unless `-n` is given. Named tests use one."""
    whole = config.args_source != pytest.Config.ArgsSource.ARGS
    is_worker = hasattr(config, "workerinput")
    if whole and not is_worker and getattr(config.option, "numprocesses", 0) is None:
        config.option.numprocesses = "logical"
        config.option.maxprocesses = config.option.maxprocesses or _MOST_PROCESSES
        if config.option.dist == "no":
            config.option.dist = "loadfile"  # a file's tests share their costly fixtures
            config.option.loadscopereorder = False
    return (yield)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile the package and the search once, before each process would.

    The search is compiled in the background, while the tests that do not need it run.
    """
    compileall.compile_dir(ltsp_runner.__path__[0], quiet=2)
    code = "from ltsp_runner.search.compiling import compile_now; compile_now()"
    compiler = subprocess.Popen([sys.executable, "-c", code])
    os.environ[_COMPILER] = str(compiler.pid)
    threading.Thread(target=compiler.wait).start()


def pytest_configure(config):
    """Each test process keeps to one core, so a run that is given no `jobs` starts one solver."""
    if hasattr(config, "workerinput") and hasattr(os, "sched_setaffinity"):
        cores, number = sorted(os.sched_getaffinity(0)), int(config.workerinput["workerid"][2:])
        os.sched_setaffinity(0, [cores[number % len(cores)]])


def pytest_collection_modifyitems(items):
    items.sort(key=_may_search)


def pytest_runtest_setup(item):
    """Wait for the search if the test needs it. The first process always does, to free a core."""
    if _may_search(item) or os.environ.get("PYTEST_XDIST_WORKER") == "gw0":
        while psutil.pid_exists(int(os.environ.get(_COMPILER, -1))):
            time.sleep(0.2)
        os.environ.pop(_COMPILER, None)


def _may_search(item):
    return item.path.name in _SEARCH or _NO_SEARCH.isdisjoint(item.path.parts[-2:])


@pytest.fixture(autouse=True, scope="module")
def _workers(request):
    """Runs share their workers' processes, except in the tests that are about those."""
    if request.path.name in _OWN_WORKERS:
        stop_kept()
    solving.reusing_processes = nullcontext
    run.Workers = Workers if request.path.name in _OWN_WORKERS else KeptWorkers


def pytest_sessionfinish():
    stop_kept()


@pytest.fixture(autouse=True)
def _signals_as_they_were():
    """A command that a test runs in its own process sets them for good."""
    handlers = {stop: signal.getsignal(stop) for stop in (signal.SIGINT, signal.SIGTERM)}
    yield
    for stop, handler in handlers.items():
        signal.signal(stop, handler)


@pytest.fixture(autouse=True)
def wrong_bounds(monkeypatch):
    """A run drops a bound that exceeds its cost, with a note. Any test that meets one fails."""
    notes, make = [], Plan.__init__

    def watched(plan, **fields):
        make(plan, **fields)
        notes.extend(note for note in plan.notes if note.startswith(WRONG_BOUND))

    monkeypatch.setattr(Plan, "__init__", watched)
    yield notes
    assert not notes


@pytest.fixture(autouse=True)
def _ortools_stays_out():
    yield
    assert "ortools" not in sys.modules, "Its HiGHS clashes with highspy's: use a subprocess."
