"""The lower bounds on a week's cost, as one piece of work for a worker process."""

import json
import math
import operator
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING

from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.problem.plan import Limit

if TYPE_CHECKING:
    from ltsp_runner.bounds.certificate import Certificate

CERTIFICATES = "certificates.json"  # in a plan's dat/

_FLOOR_SECONDS = 30.0  # for a linear program, which takes far less
_CLOSE_ENOUGH = 1e-7  # of a plan's cost. A certificate loses a little to rounding


@dataclass(frozen=True)
class WeekBound:
    """Lower bounds for every plan that leaves no more than `short` undelivered."""

    short: float  # in the week's unit
    floor: float  # on the cost of driving
    total: float  # on the cost of driving, waiting and idle loaders. At least `floor`
    files: Mapping[str, str] = field(default_factory=dict, repr=False)  # that give `floor` again
    short_of: tuple[float, ...] = ()  # and no more than this of each of the first priorities
    # For `floor` and `total`, under their names in plan.json.
    certificates: Mapping[str, "Certificate"] = field(default_factory=dict, repr=False)
    limits: tuple[Limit, ...] = ()  # whose easing would lower `floor` most

    @property
    def all_files(self) -> dict[str, str]:
        plain = {name: asdict(certificate) for name, certificate in self.certificates.items()}
        return {**self.files, CERTIFICATES: json.dumps(plain, indent=1) + "\n"}

    def raised(self, total: float, certificate: "Certificate") -> "WeekBound":
        """Return the bounds with another on the total, if that is higher."""
        certificates = {**self.certificates, "week_bound": certificate}
        return replace(self, total=total, certificates=certificates) if total > self.total else self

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
    short_of: tuple[float, ...] = (),
) -> WeekBound | None:
    """Return the best bounds found within `seconds` and `rounds`, or None if none is found.

    `cost` is that of a plan with no more shortfall, and the work ends if the bound reaches it. The
    bound on driving, `floor`, is solved however small the budget, unless `known` has it for the
    same shortfall. A round is one linear program. With `rounds` alone, the result does not depend
    on the clock. Each bound is the one that its certificate proves.
    """
    # Only a worker needs these, and they load the solvers.
    from ltsp_runner.bounds.certificate import certify
    from ltsp_runner.bounds.columns import generate_columns
    from ltsp_runner.bounds.limits import dearest_limits
    from ltsp_runner.bounds.model import BoundModel
    from ltsp_runner.bounds.network import groups_of
    from ltsp_runner.bounds.relaxation import Relaxation, cut_subtours

    began, enough = time.monotonic(), cost * (1 - _CLOSE_ENOUGH)
    known = known if known and known.is_for(short, short_of) else None
    if known and (rounds == 0 or known.total >= enough):
        return known
    model = BoundModel(tactical.instance.week, tactical.model, short, short_of)
    more_rounds = math.inf if rounds is None else rounds - 1
    relaxation = Relaxation(model, began + seconds, more_rounds, time.monotonic() - began)
    if (optimum := relaxation.program.solve(_FLOOR_SECONDS)) is None:
        return known
    if known is None:
        floor, certificate = certify(model, optimum.duals)
        certificates = dict.fromkeys(("floor", "week_bound"), certificate)
        limits = dearest_limits(model, relaxation.program, optimum, _FLOOR_SECONDS)
        known = WeekBound(short, floor, floor, model.files(), short_of, certificates, limits)
    if known.total >= enough or not (relaxation.may_grow and model.reach.hauls):
        return known
    known = known.raised(*certify(model, cut_subtours(relaxation, optimum).duals))
    if known.total >= enough or not relaxation.may_grow:
        return known
    relaxation.restart()  # the cutting planes add little to routes, and slow every round
    groups = groups_of(model.instance, model.reach)
    if groups and (optimum := relaxation.solve()):
        _, duals = generate_columns(relaxation, groups, optimum, enough)
        known = known.raised(*certify(model, duals))
    return known
