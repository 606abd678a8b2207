"""Files as planners save them, turned into a `Week`."""

from ltsp_runner.reading.settings import parse_assignments
from ltsp_runner.reading.weeks import read_week

__all__ = ["parse_assignments", "read_week"]
