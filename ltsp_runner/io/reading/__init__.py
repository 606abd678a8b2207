"""Files as planners save them, turned into a `Week`."""

from ltsp_runner.io.reading.settings import parse_assignments
from ltsp_runner.io.reading.weeks import read_week

__all__ = ["parse_assignments", "read_week"]
