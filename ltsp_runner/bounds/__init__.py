"""Lower bounds on a whole week. Start at `week_bound.py`."""

from ltsp_runner.bounds.week_bound import WeekBound, bound_week

__all__ = ["WeekBound", "bound_week"]
