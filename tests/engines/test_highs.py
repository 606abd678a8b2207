import highspy
import pytest

from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.model_solver import load


def test_running_out_of_memory_does_not_pass_for_a_time_limit(monkeypatch):
    instance = load("highs", Source("m.mod", "var X >= 1; minimize Cost: X;"), [])
    status = highspy.HighsModelStatus.kMemoryLimit
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
    with pytest.raises(MemoryError):
        instance.solve(Request(seconds=60))
