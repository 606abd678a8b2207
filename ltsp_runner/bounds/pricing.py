"""What a search for new columns gives back."""

from typing import NamedTuple

from ltsp_runner.engines.program import Floats


class Priced(NamedTuple):
    """Columns with a negative reduced cost, at some duals."""

    saving: float  # the most that any number of routes or shifts, found or not, could save at them
    costs: Floats
    entries: Floats  # by column and row. The last row is NO_ROW, and means nothing
