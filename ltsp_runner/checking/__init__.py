"""Holds a schedule against its week. It shares no logic with the models or the networks."""

from ltsp_runner.checking.checker import check_schedule
from ltsp_runner.checking.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check_schedule"]
