"""The lower bounds on a week's cost, as one piece of work for a worker process."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.routes import Route

_FLOOR_SECONDS = 30.0  # for a linear program, which takes far less


@dataclass(frozen=True)
class WeekBound:
    """Lower bounds for every plan that leaves no more than `short` undelivered."""

    short: float  # in the week's unit
    floor: float  # on the cost of driving
    total: float  # on the cost of driving, waiting and idle loaders. At least `floor`
    files: Mapping[str, str] = field(default_factory=dict, repr=False)  # that give `floor` again


def bound_week(
    tactical: Tactical,
    short: float,
    routes: Sequence[Route] = (),
    seconds: float = math.inf,
    rounds: int | None = None,
    known: WeekBound | None = None,
) -> WeekBound | None:
    """The best bounds found within `seconds` and `rounds`, or None if not even the floor is.

    `tactical` is for the week as it is, with no rounding or margin. `routes` are a plan's that is
    no more short. The floor is always found, however small the budget, unless `known` has it for
    the same shortfall. With `rounds` alone, the result does not depend on the clock.
    """
    if known and known.short == short:
        return known
    floor, files = tactical.week_bound(short, _FLOOR_SECONDS)
    return None if floor is None else WeekBound(short, floor, floor, files)
