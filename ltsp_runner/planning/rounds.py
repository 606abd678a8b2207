"""How the search's effort is divided into rounds, and when it has stalled.

An annealing has a good plan only as it ends. So each round is a whole annealing from the best plan
so far, three times as long as the one before. A run can then be stopped at any time, and the last
round still has two thirds of the effort.
"""

import math
from collections.abc import Sequence

_GROWTH = 3
_LEAST_GAIN = 0.001  # of the cost


def round_count(effort: float, least: float) -> int:
    """As many as leave the first round at least `least`, in the same unit."""
    return 1 + int(math.log(max(1.0, effort * (1 - 1 / _GROWTH) / least), _GROWTH))


def next_share(rounds_left: int) -> float:
    """The part of the effort that is left which goes to the next round."""
    return (_GROWTH - 1) / (float(_GROWTH) ** rounds_left - 1)


def has_stalled(ranks: Sequence[Sequence[float]], thorough: bool, unmet: bool) -> bool:
    """Whether the last two rounds gained next to nothing.

    One thorough round is enough, and an unmet load takes one more. `ranks` has the best plan's
    after each round: what it misses, and last its cost.
    """
    if len(ranks) <= (patience := 2 - thorough + unmet):
        return False
    (*missed, before), (*misses, cost) = ranks[-1 - patience], ranks[-1]
    return missed == misses and before - cost <= _LEAST_GAIN * abs(cost)
