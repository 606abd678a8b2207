"""The lower bounds on a week's cost, as one piece of work for a worker process."""

import math
import operator
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ltsp_runner.driver.tactical import Tactical

_FLOOR_SECONDS = 30.0  # for a linear program, which takes far less


@dataclass(frozen=True)
class WeekBound:
    """Lower bounds for every plan that leaves no more than `short` undelivered."""

    short: float  # in the week's unit
    floor: float  # on the cost of driving
    total: float  # on the cost of driving, waiting and idle loaders. At least `floor`
    files: Mapping[str, str] = field(default_factory=dict, repr=False)  # that give `floor` again
    short_of: tuple[float, ...] = ()  # and no more than this of each of the first priorities

    def is_for(self, short: float, short_of: tuple[float, ...]) -> bool:
        """Whether the bound was found for exactly this shortfall."""
        return (self.short, self.short_of) == (short, short_of)

    def holds_for(self, short: float, short_of: Sequence[float]) -> bool:
        """Whether the bound is valid for a plan with this shortfall, in all and by priority."""
        return all(map(operator.le, (short, *short_of), (self.short, *self.short_of)))


def bound_week(
    tactical: Tactical,
    short: float,
    cost: float = math.inf,
    seconds: float = math.inf,
    rounds: int | None = None,
    known: WeekBound | None = None,
) -> WeekBound | None:
    """Return the best bounds found within `seconds` and `rounds`, or None if none is found.

    `tactical` is for the week as it is, with no rounding or margin. `cost` is that of a plan with
    no more shortfall, and the work ends if the bound reaches it. The bound on driving, `floor`, is
    solved however small the budget, unless `known` has it for the same shortfall. A round is one
    linear program. With `rounds` alone, the result does not depend on the clock.
    """
    deadline = (began := time.monotonic()) + seconds
    if known is None or not known.is_for(short, tactical.most_short_of):
        floor, files = tactical.week_bound(short, _FLOOR_SECONDS)
        if floor is None:
            return None
        known = WeekBound(short, floor, floor, files, tactical.most_short_of)
    # Each later step takes about as long as the bound on driving did.
    if rounds == 0 or 2 * (time.monotonic() - began) >= seconds or not tactical.reach.hauls:
        return known
    if known.total >= (enough := cost * (1 - 1e-9)):
        return known
    total = _bound_total(tactical, short, deadline, rounds or math.inf, enough)
    return replace(known, total=max(known.total, float(total)))


def _bound_total(
    tactical: Tactical, short: float, deadline: float, rounds: float, enough: float
) -> float:
    """Solve `week_bound.mod`: with cutting planes, and then with columns."""
    # Only a worker needs these, and they load the solvers.
    from ltsp_runner.bounds.columns import generate_columns
    from ltsp_runner.bounds.network import groups_of
    from ltsp_runner.bounds.relaxation import Budget, Relaxation, cut_subtours

    budget, bound = Budget(deadline, rounds), 0.0
    if optimum := (relaxation := Relaxation(tactical, short, budget)).solve():
        bound = cut_subtours(relaxation, optimum).objective
    if bound >= enough or not relaxation.may_grow:
        return bound
    if not (groups := groups_of(tactical.instance, tactical.reach)):
        return bound
    # Start again without the cutting planes, which add little to routes and slow every round.
    if optimum := (relaxation := Relaxation(tactical, short, budget)).solve():
        bound = max(bound, generate_columns(relaxation, groups, optimum, enough))
    return bound
