import contextlib
import functools
import importlib.util
import json
import random
import sys
from pathlib import Path

import pytest

from ltsp_runner.engines import model_solver
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.scripts import UNKNOWN_OPTIONS

_ENGINE = "ltsp_runner.engines.ampl"


@pytest.fixture(scope="session")
def stand_in_module():
    path = Path(__file__).parent / "stand_in" / "amplpy" / "__init__.py"
    spec = importlib.util.spec_from_file_location("amplpy", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def stand_in(stand_in_module, monkeypatch, tmp_path):
    """Puts the stand-in in amplpy's place. Call it for the record of each solve so far."""
    log = tmp_path / "stand-in.log"
    monkeypatch.setenv("STAND_IN_LOG", str(log))
    monkeypatch.setitem(sys.modules, "amplpy", stand_in_module)
    for driver in UNKNOWN_OPTIONS:
        monkeypatch.setitem(UNKNOWN_OPTIONS, driver, set())
    sys.modules.pop(_ENGINE, None)
    yield lambda: [json.loads(line) for line in log.read_text(encoding="utf-8").splitlines()]
    sys.modules.pop(_ENGINE, None)


@functools.cache
def _ampl_starts():
    import amplpy

    try:
        amplpy.AMPL().close()
    except (RuntimeError, SystemError):
        return False
    return True


@pytest.fixture
def has_ampl():
    return _ampl_starts()


@pytest.fixture(params=["highs", "scip", "stand-in", "real AMPL"])
def solver(request):
    if request.param == "stand-in":
        request.getfixturevalue("stand_in")
    elif request.param == "real AMPL" and not _ampl_starts():
        pytest.skip("AMPL is not installed")
    return request.param if request.param in ("highs", "scip") else "ampl:highs"


@pytest.fixture
def load():
    """Loads model and data text as m.mod and d.dat, and closes it after the test."""
    with contextlib.ExitStack() as opened:

        def load(solver, model, data=None):
            sources = [] if data is None else [Source("d.dat", data)]
            instance = model_solver.load(solver, Source("m.mod", model), sources)
            return opened.enter_context(contextlib.closing(instance))

        yield load


@pytest.fixture
def barges():
    """Carry 7 loads on barges of 3 (cost 4) and 2 (cost 3), and pay 10 anyway.

    The best is one large and two small, 20. Relaxed, 7/3 large barges make it 19 1/3.
    """
    model = """
        set BARGES; param size {BARGES}; param price {BARGES};
        var Hire {BARGES} integer, >= 0, <= 3;
        var Spare >= 0;
        var Unused {BARGES} >= 0, <= 2;
        minimize Cost: 10 + sum {b in BARGES} price[b] * Hire[b];
        subject to Carry: sum {b in BARGES} size[b] * Hire[b] = 7 + Spare;
    """
    return model, "param: BARGES: size price := 'large' 3 4 'small' 2 3;"


@pytest.fixture
def market_split():
    """Synthetic: three forests of ten times, and equations that only branching can settle."""
    draw = random.Random(1).random
    rows = [[int(100 * draw()) for _ in range(30)] for _ in range(4)]
    weights = " ".join(f"{r} {k} {w}" for r, row in enumerate(rows) for k, w in enumerate(row))
    model = """
        param w {0..3, 0..29};
        var Load {0..29} binary; var Over {0..3} >= 0; var Under {0..3} >= 0;
        minimize Miss: 100 + sum {r in 0..3} (Over[r] + Under[r]);
        subject to Half {r in 0..3}: sum {k in 0..29} w[r, k] * Load[k] + Under[r] - Over[r]
            = floor(sum {k in 0..29} w[r, k] / 2);
    """
    return model, f"param w := {weights};"
