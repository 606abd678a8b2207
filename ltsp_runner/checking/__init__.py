"""Says whether a schedule is feasible, and prices it. It shares no logic with the planner."""

from ltsp_runner.checking.checker import check_schedule
from ltsp_runner.problem.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check_schedule"]
