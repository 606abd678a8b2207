"""The search's machine code: how it is compiled, cached, loaded and called."""

import contextlib
import inspect
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest
from weeks import small_week

import ltsp_runner
from ltsp_runner import EngineError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.search import cache, compiling
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.kernel import loop
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import SearchParameters

TINY_KERNEL = """
from ltsp_runner.problem.week import MIDNIGHT
from ltsp_runner.search.compiling import entry_point
from ltsp_runner.search.kernel.state import Pairs

def minutes(days):
    return days * MIDNIGHT

@entry_point
def answer(days: Pairs, more: float) -> float:
    return minutes(days[1, 0]) + more
"""
# Imported by the compiler, it gives that process's id in the file "busy", and waits.
STALL = """
import os, pathlib, sys, time
if "numba" in sys.modules:
    pathlib.Path("pid").write_text(str(os.getpid()))
    os.rename("pid", "busy")
    time.sleep(60)
    pathlib.Path("outlived").touch()
    os._exit(1)
"""
ASK = """
import numpy
from ltsp_runner.search.kernel.tiny import answer
print(answer(numpy.array([[0, 1], [2, 3]], "i8"), 0.5))
"""


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """A copy of the package whose kernel has one entry point, and so compiles in a moment."""
    package = tmp_path / "ltsp_runner"
    shutil.copytree(ltsp_runner.__path__[0], package, ignore=shutil.ignore_patterns("*.code"))
    for file in package.glob("search/kernel/[!_]*.py"):
        if file.stem != "state":
            file.unlink()
    (package / "search/kernel/tiny.py").write_text(TINY_KERNEL)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return package


def printed(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


def test_a_constant_that_the_kernel_imports_is_compiled_again_when_it_changes(tiny):
    assert printed(ASK) == "2880.5"
    edit(tiny / "problem/week.py", "\nMIDNIGHT = ", "\nMIDNIGHT = 1 + ")
    assert printed(ASK) == "2882.5"


def test_the_kernel_reads_nothing_that_the_caches_key_leaves_out():
    """The key has the kernel's files and its constants, but not what a module or class holds."""
    for module in cache.kernel_modules():
        own = (inspect.unwrap(one) for one in vars(module).values() if callable(one))
        for function in (one for one in own if inspect.isfunction(one)):
            if function.__module__ == module.__name__ and function.__name__ != "_record":
                for value in inspect.getclosurevars(function).globals.values():
                    if inspect.ismodule(value):
                        assert value.__name__ in ("math", "numpy")
                    elif callable(value):
                        assert value.__module__.startswith("ltsp_runner.search.kernel.")


def test_with_a_numba_that_cannot_be_patched_it_compiles_the_plain_way(tiny):
    edit(tiny / "search/compiler.py", "import JITCodeLibrary", "import Renamed as JITCodeLibrary")
    assert printed(ASK) == "2880.5"


def test_a_users_settings_for_numba_do_not_reach_the_compiler(tiny, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert printed(ASK) == "2880.5"


def test_the_compiler_ends_with_the_process_that_started_it(tiny):
    (tiny / "search/kernel/stall.py").write_text(STALL)
    with subprocess.Popen([sys.executable, "-c", ASK]) as parent:
        while not Path("busy").exists():
            assert parent.poll() is None
            time.sleep(0.05)
        compiler = psutil.Process(int(Path("busy").read_text()))
        parent.kill()
    with contextlib.suppress(psutil.NoSuchProcess):
        while compiler.is_running() and compiler.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.05)
    assert not Path("outlived").exists()


def test_a_compiler_that_fails_both_ways_is_reported_with_what_it_printed(monkeypatch):
    monkeypatch.setattr(compiling, "_START", "import sys; sys.exit(f'no {sys.argv[1]} way')")
    with pytest.raises(EngineError, match="could not be compiled:\nno plain way"):
        compiling._compile()


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """An empty cache, and a list with an entry for each time that a stand-in compiles."""
    compiling.compile_now()
    code, marks = compiling._read(next(cache.cache_folder().glob("*.code"))), []
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(
        compiling, "_compile", lambda: marks.append(compiling.is_compiled()) or code
    )
    return marks


def load_afresh():
    engine = compiling._load.__wrapped__()
    assert engine.get_function_address("ltsp_iterate")


@pytest.mark.parametrize("kept", [0, 40, -1])
def test_a_damaged_cache_is_compiled_again_and_repaired(kept, compilations):
    load_afresh()
    (file,) = cache.cache_folder().glob("*.code")
    file.write_bytes(file.read_bytes()[:kept])
    load_afresh()
    load_afresh()
    assert (compilations, compiling.is_compiled()) == ([False, False], True)


def test_each_kind_of_processor_has_its_own_code(compilations, monkeypatch):
    for processor in (compiling._processor(), ("generic", "")) * 2:
        monkeypatch.setattr(compiling, "_processor", lambda kind=processor: kind)
        load_afresh()
    assert len(compilations) == 2


def test_with_no_cache_folder_each_process_compiles(compilations, monkeypatch):
    monkeypatch.setattr(cache, "_candidates", list)
    load_afresh()
    load_afresh()
    assert len(compilations) == 2


def test_the_caches_file_names_fit_the_room_left_for_them(compilations, monkeypatch):
    names, rename = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda *two: names.extend(two) or rename(*two))
    load_afresh()
    assert max(len(path.name) for path in names) < cache._LONGEST_NAME


def test_a_search_from_the_cache_loads_no_numba():
    compiling.compile_now()
    code = (
        "import sys, ltsp_runner.search.anneal, ltsp_runner.search.reach\n"
        "ltsp_runner.search.compiling.compile_now()\n"
        "print('numba' in sys.modules, 'llvmlite' in sys.modules)"
    )
    assert printed(code) == "False True"


@pytest.mark.parametrize(
    "wrong", [lambda routes: np.zeros(3), lambda routes: routes.repeat(2)[::2]]
)
def test_an_array_that_the_kernel_would_misread_is_refused(wrong):
    week = small_week(settings={"days": 2})
    state = Search(Instance.of(week), open_orders(week, {}), (), SearchParameters())._state
    with pytest.raises(TypeError, match="contiguous array"):
        loop.total_cost(replace(state, routes=wrong(state.routes)))
