"""The cause and the remedy of a proven shortage: the least relaxation that ends the proof."""

import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.instance import Instance
from ltsp_runner.routes import Reach
from ltsp_runner.search.tasks import reach
from ltsp_runner.shortfall.amounts import Demand, less, loads_wanted
from ltsp_runner.shortfall.counts import LIMITS, Proof, proofs
from ltsp_runner.shortfall.evidence import evidence
from ltsp_runner.shortfall.findings import Finding, order_fewer, sentences
from ltsp_runner.shortfall.gates import REMAINDERS, Limit
from ltsp_runner.shortfall.narrowing import narrowed
from ltsp_runner.shortfall.relaxations import Change, relaxed, smallest
from ltsp_runner.shortfall.scope import Kinds, Scope
from ltsp_runner.wording import quantity

_FREE_WORK = 300  # what-ifs on a tiny week, which are tried even with no time at all
_ROADS = 50  # so many more cost as much as one of those
_SECONDS_A_HAUL = 1.5e-4  # about what it takes to write and translate the data


class OutOfTimeError(Exception):
    """The budget is spent. The explanation then gives what is known so far."""


class Budget:
    """How much more work an explanation may take."""

    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self._seconds, self._work = seconds, 0.0

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def has_plenty(self) -> bool:
        """Whether half is left, so that one remedy's details do not cost another load its cause."""
        return self._work < _FREE_WORK / 2 or self.seconds_left > self._seconds / 2

    def solving_seconds(self, hauls: int) -> float:
        """The time limit for one solve of `tactical.mod`: half of what is left."""
        seconds = self.seconds_left - _SECONDS_A_HAUL * hauls
        if seconds <= 0:
            raise OutOfTimeError
        return seconds / 2

    def spend(self, roads: int) -> None:
        """Count one trial without a solver, on a week with so many roads."""
        self._work += 1 + roads / _ROADS
        if self._work > _FREE_WORK and self.seconds_left <= 0:
            raise OutOfTimeError


_CAUSES = {
    "hauls": "no_haul",
    "supply": "supply",
    "order_remainders": "min_fill",
    "supply_remainders": "min_fill",
    "bays": "bay",
    "loaders": "loader",
    "trucks": "trucks",
}


def counted_finding(instance: Instance, hauls: Reach, proof: Proof, budget: Budget) -> Finding:
    """The cause and remedy for a minimum cut.

    The first relaxation names the cause. Limits that would bind next add to the remedy.
    """
    why, orders = evidence(instance, hauls, proof), proof.due
    by_product = proof.limit in ("hauls", "supply", *REMAINDERS)
    part = narrowed(instance, {product for _, product, _ in orders}) if by_product else instance
    change = None
    with suppress(OutOfTimeError):
        change = _lift(part, proof.limit, orders, budget)
    if not change and proof.limit == "hauls":
        change = Scope(instance, hauls, orders).obstacles(proof)
    cause = _cause(proof, change)
    if not change:
        return Finding(cause, sentences(why), order_fewer(instance.week, proof.short))
    remedies = {relaxation: relaxation.remedy(notches) for relaxation, notches in change.items()}
    with suppress(OutOfTimeError):
        eased, last = part, change
        for limit in _other_limits(instance, proof):
            if budget.has_plenty:
                eased = relaxed(eased, last) if last else eased
                last = _lift(eased, limit, orders, budget) or {}
                remedies |= {one: one.remedy(notches) for one, notches in last.items()}
        if len(remedies) == 1 and budget.has_plenty:
            ((one, remedy),) = remedies.items()
            remedies[one] = _with_alternative(part, proof, cause, remedy, budget)
    # The bays' count has given the mill's hours already.
    facts = (one.fact for one in change if (proof.limit, one.cause) != ("bays", "mill_hours"))
    return Finding(cause, sentences([*why, *facts]), sentences(remedies.values()))


def _cause(proof: Proof, change: Change | None) -> str:
    if not change or proof.limit in REMAINDERS:
        capped = any(gate.rule == "max_loads" for gate in proof.gates)
        return "max_loads" if capped else _CAUSES[proof.limit]
    causes = [relaxation.cause for relaxation in change]
    return "too_far" if "too_far" in causes else causes[0]


def _other_limits(instance: Instance, proof: Proof) -> list[Limit]:
    skipped = {proof.limit, *(() if instance.week.weighed else REMAINDERS)}
    return [limit for limit in LIMITS if limit not in skipped]


def _with_alternative(
    instance: Instance, proof: Proof, cause: str, remedy: str, budget: Budget
) -> str:
    """The remedy, and one other change after which no count is left, if there is such a one."""
    other = _lift(
        instance, proof.limit, proof.due, budget, lambda scope, cut: scope.alternatives(cut, cause)
    )
    if not other or len(other) > 1:
        return remedy
    (words,), eased = (one.remedy(n) for one, n in other.items()), relaxed(instance, other)
    hauls = reach(eased)
    if words == remedy or any(proofs(eased, hauls, limit, proof.due) for limit in LIMITS):
        return remedy
    return f"{remedy[:-1]}, or {words[0].lower()}{words[1:]}"


def _lift(
    instance: Instance,
    limit: Limit,
    orders: Collection[Demand],
    budget: Budget,
    kinds: Callable[[Scope, Proof], Kinds] = Scope.relaxations,
) -> Change | None:
    """The smallest change after which this count allows the orders, if it does not already."""
    # A remedy may give days to an order that had none.
    days = instance.week.days
    watched = {*orders, *((m, p, d) for m, p, day in orders if day is None for d in days)}

    def enough(change: Change) -> bool:
        budget.spend(len(instance.week.roads))
        trial = relaxed(instance, change)
        return not proofs(trial, reach(trial), limit, watched)

    budget.spend(len(instance.week.roads))
    hauls = reach(instance)
    if not (found := proofs(instance, hauls, limit, watched)):
        return {}
    scope = Scope(instance, hauls, [order for proof in found for order in proof.due])
    return smallest(kinds(scope, found[0]), enough)


class Prover:
    """Proofs from the shipped `tactical.mod`, for limits that bind only together.

    Every plan keeps the shipped model's rules, since the checker does, whatever was edited.
    """

    def __init__(self, tactical: Tactical, budget: Budget) -> None:
        self.instance, self.reach, self.budget = tactical.instance, tactical.reach, budget
        self.model = replace(tactical.model, model=read_models(None).tactical)
        # With trucks to spare, whatever is still short has another cause.
        week = self.instance.week
        plenty = loads_wanted(week)
        ample = (replace(f, trucks=f.trucks and plenty, max_loads=None) for f in week.fleets)
        self.ample = Instance.of(replace(week, fleets=tuple(ample)), self.instance.step)

    def least_short(self, instance: Instance, hauls: Reach, backhauls: bool) -> tuple[float, bool]:
        seconds = self.budget.solving_seconds(len(hauls.hauls))
        return Tactical(instance, hauls, self.model).least_short(seconds, backhauls)

    def finding(
        self, orders: Collection[Demand], least: float, known: float, trucks: bool
    ) -> Finding:
        """Why `least` must be short, of which only `known` has a cause."""
        instance = self.instance if trucks else self.ample
        scope, change = Scope(instance, self.reach, orders), None
        kinds = scope.carrying() if trucks else scope.capacities()

        def enough(change: Change) -> bool:
            trial = relaxed(instance, change)
            short, settled = self.least_short(trial, reach(trial), backhauls=trucks)
            if short <= known and not settled:
                raise OutOfTimeError
            return short <= known

        cause, limits = "combined", "Supply, loaders, bays and stocks together"
        if trucks:
            cause, limits = "trucks", "The trucks' hours, with the empty driving that they need,"
        with suppress(OutOfTimeError):
            change = smallest(kinds, enough)
            cause = next(iter(change)).cause if change else "combined"
        week = instance.week
        why = f"{limits} leave any plan at least {quantity(week, least)} short over the week."
        if not change:
            return Finding(cause, why, order_fewer(week, less(least, known)))
        remedy = sentences(relaxation.remedy(notches) for relaxation, notches in change.items())
        return Finding(cause, sentences([why, *(relaxation.fact for relaxation in change)]), remedy)
