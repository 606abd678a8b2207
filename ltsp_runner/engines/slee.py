"""Start Late End Early, the branching order of the paper's section 4.2.6.

The paper branches on one loading arc at a time. Where the model has variables for when a shift
has started and finished, they come first: each stands for a loader's earliest or latest arcs.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from ltsp_runner.engines.interface import Column

_HIGHEST_PRIORITY = 9999
_WHOLE = 1e-5
_PLACED = 0.02  # the spread, in slots, under which a start or an end is taken as decided


class Branching(NamedTuple):
    forest: int
    column: int
    value: float


def split_shift(curves: Sequence[Sequence[float]]) -> tuple[int, int] | None:
    """Return the most widely spread start or end of a shift, and the slot that halves it.

    Each start or end has a curve: its variables' values in time order, which rise from 0 to 1.
    """
    spreads = [sum(value * (1 - value) for value in curve) for curve in curves]
    if max(spreads, default=0.0) < _PLACED:
        return None
    widest = spreads.index(max(spreads))
    curve = curves[widest]
    # How much of the curve must move if it is 0 up to a slot, and if it is 1 from that slot on.
    lowered = list(accumulate(curve))
    raised = list(accumulate(1 - value for value in reversed(curve)))[::-1]
    fractional = (slot for slot, value in enumerate(curve) if _WHOLE < value < 1 - _WHOLE)
    return widest, max(fractional, key=lambda slot: min(lowered[slot], raised[slot]))


def next_shift(shifts: Sequence[Sequence[int]], value_of: Callable[[int], float]) -> int | None:
    """Return the column at which `split_shift` splits, given each start's or end's columns."""
    split = split_shift([[value_of(column) for column in columns] for columns in shifts])
    return None if split is None else shifts[split[0]][split[1]]


def next_branching(
    forests: Sequence[Sequence[Sequence[int]]],
    value_of: Callable[[int], float],
    earlier: Sequence[int],
) -> Branching | None:
    """Choose the first forest's earliest or latest fractional arc, in turn, to branch on.

    `earlier` has the forest of each such branching between the root and this node. Of arcs at
    one time, the most fractional is taken.
    """
    for forest, times in enumerate(forests):
        for columns in reversed(times) if earlier.count(forest) % 2 else times:
            arcs = [Branching(forest, column, value_of(column)) for column in columns]
            if fractional := [arc for arc in arcs if _fraction(arc) > _WHOLE]:
                return max(fractional, key=_fraction)
    return None


def _fraction(arc: Branching) -> float:
    return abs(arc.value - round(arc.value))


def priorities(
    forests: Sequence[Sequence[Sequence[Column]]], shifts: Sequence[Sequence[Column]] = ()
) -> dict[Column, int]:
    """Rank the loading arcs for branching: forest by forest, from both ends of the day inwards.

    The highest is branched on first. Shifts are above them, and other variables below, at zero.
    """
    ranked = [
        times[-1 - turn // 2 if turn % 2 else turn // 2]
        for times in forests
        for turn in range(len(times))
    ]
    if first := [column for columns in shifts for column in columns]:
        ranked.insert(0, first)
    top = min(len(ranked), _HIGHEST_PRIORITY)
    return {
        column: top - rank * top // len(ranked)
        for rank, columns in enumerate(ranked)
        for column in columns
    }
