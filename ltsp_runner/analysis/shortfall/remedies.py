"""The cause and the remedy of a proven shortage: the least relaxation that ends the proof."""

import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ltsp_runner.analysis.shortfall.amounts import Demand, loads_wanted
from ltsp_runner.analysis.shortfall.counts import LIMITS, Proof, proofs
from ltsp_runner.analysis.shortfall.evidence import evidence
from ltsp_runner.analysis.shortfall.findings import Finding, sentences
from ltsp_runner.analysis.shortfall.gates import REMAINDERS, Limit
from ltsp_runner.analysis.shortfall.narrowing import narrowed
from ltsp_runner.analysis.shortfall.relaxations import Change, Remedy, combined, relaxed, smallest
from ltsp_runner.analysis.shortfall.scope import Kinds, Scope
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Reach
from ltsp_runner.problem.wording import quantity
from ltsp_runner.search.tasks import reach

_FREE_WORK = 300  # what-ifs on a tiny week, which are tried even with no time at all
_ROADS = 50  # so many more cost as much as one of those
_SECONDS_A_HAUL = 1.5e-4  # about what it takes to write and translate the data
_SECONDS_A_LOAD = 2e-3  # and to check a plan and fit its routes to another week
_SAME_HAULS = {"min_fill", "stock", "minimum", "max_per_day"}  # easing these opens no haul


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
        if self.is_spent:
            raise OutOfTimeError

    def spend_on_search(self, loads: int) -> None:
        """Count one short search of a week with so many loads, which must have time to start."""
        self._work += 2 + loads / 2
        if self._work > _FREE_WORK and self.seconds_left <= _SECONDS_A_LOAD * loads:
            raise OutOfTimeError

    @property
    def is_spent(self) -> bool:
        return self._work > _FREE_WORK and self.seconds_left <= 0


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
    parts = _Parts(instance, orders, budget)
    change = None
    with suppress(OutOfTimeError):
        change = _lift(parts, proof.limit, orders, budget)
    if not change and proof.limit == "hauls":
        change = Scope(instance, hauls, orders).obstacles(proof)
    cause = _cause(proof, change)
    if not change:
        return Finding(cause, sentences(why))
    # The bays' count has given the mill's hours already.
    why += (one.fact for one in change if (proof.limit, one.cause) != ("bays", "mill_hours"))
    whole = _with_next_limits(instance, proof, change, budget)
    other: Change = {}
    with suppress(OutOfTimeError):
        if len(whole) == 1 and budget.has_plenty:
            other = _alternative(parts, proof, cause, budget)
    other = {} if other == whole else other
    why += (one.fact for one in other if one.cause != "too_far")  # a longer day for more loads
    return Finding(cause, sentences(why), Remedy.of(whole, other))


def _cause(proof: Proof, change: Change | None) -> str:
    if not change or proof.limit in REMAINDERS:
        capped = any(gate.rule == "max_loads" for gate in proof.gates)
        return "max_loads" if capped else _CAUSES[proof.limit]
    causes = [relaxation.cause for relaxation in change]
    if not proof.shares:  # a daily limit that no day reaches is only the next obstacle
        causes.sort(key=lambda cause: cause == "max_per_day")
    return "too_far" if "too_far" in causes else causes[0]


class _Parts:
    """The part of a week that each count of some orders needs, with its hauls, found once."""

    def __init__(self, instance: Instance, orders: Collection[Demand], budget: Budget) -> None:
        self.instance, self._budget = instance, budget
        self._products = {product for _, product, _ in orders}
        self._found: dict[bool, tuple[Instance, Reach]] = {}

    def of(self, limit: Limit) -> tuple[Instance, Reach]:
        """Bays, loaders and trucks serve every product, so their counts need the whole week."""
        if (by_product := limit in ("hauls", "supply", *REMAINDERS)) not in self._found:
            part = narrowed(self.instance, self._products) if by_product else self.instance
            self._budget.spend(len(part.week.roads))
            self._found[by_product] = part, reach(part)
        return self._found[by_product]


def _with_next_limits(instance: Instance, proof: Proof, change: Change, budget: Budget) -> Change:
    """The change, and what else it takes to end every count on the proof's orders."""
    whole = dict(change)
    with suppress(OutOfTimeError):
        eased = _Parts(relaxed(instance, whole), proof.due, budget)
        for limit in LIMITS:
            ended = limit == proof.limit and whole == change
            if ended or (limit in REMAINDERS and not instance.week.weighed):
                continue
            if not budget.has_plenty:
                break
            if more := _lift(eased, limit, proof.due, budget):
                whole = combined(whole, more)
                eased = _Parts(relaxed(instance, whole), proof.due, budget)
    return whole


def _alternative(parts: _Parts, proof: Proof, cause: str, budget: Budget) -> Change:
    """One other figure after whose change no count is left, if there is such a one."""
    other = _lift(
        parts, proof.limit, proof.due, budget, lambda scope, cut: scope.alternatives(cut, cause)
    )
    if not other or len(other) > 1:
        return {}
    eased = relaxed(parts.instance, other)
    hauls = reach(eased)
    return {} if any(proofs(eased, hauls, limit, proof.due) for limit in LIMITS) else other


def _lift(
    parts: _Parts,
    limit: Limit,
    orders: Collection[Demand],
    budget: Budget,
    kinds: Callable[[Scope, Proof], Kinds] = Scope.relaxations,
) -> Change | None:
    """The smallest change after which this count allows the orders, if it does not already."""
    instance, hauls = parts.of(limit)
    # A remedy may give days to an order that had none.
    days = instance.week.days
    watched = {*orders, *((m, p, d) for m, p, day in orders if day is None for d in days)}

    def enough(change: Change) -> bool:
        budget.spend(len(instance.week.roads))
        trial = relaxed(instance, change)
        same = all(one.cause in _SAME_HAULS for one in change)
        return not proofs(trial, hauls if same else reach(trial), limit, watched)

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
        self._solver = tactical.model
        # With trucks to spare, whatever is still short has another cause.
        week = self.instance.week
        plenty = loads_wanted(week)
        ample = (
            replace(fleet, trucks=fleet.trucks and max(fleet.trucks, plenty), max_loads=None)
            for fleet in week.fleets
        )
        self.ample = Instance.of(replace(week, fleets=tuple(ample)), self.instance.step)

    @cached_property
    def model(self) -> ModelSolver:
        return replace(self._solver, model=read_models(None).tactical)

    def least_short(self, instance: Instance, hauls: Reach, backhauls: bool) -> tuple[float, bool]:
        seconds = self.budget.solving_seconds(len(hauls.hauls))
        return Tactical(instance, hauls, self.model).least_short(seconds, backhauls)

    def finding(
        self, orders: Collection[Demand], least: float, known: float, trucks: bool
    ) -> tuple[Finding, set[object]]:
        """Why `least` must be short, of which `known` has a cause, and what the remedy names."""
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
            if any(fleet.max_loads is not None for fleet in instance.week.fleets):
                limits += " and the fleets' max_loads"
        with suppress(OutOfTimeError):
            change = smallest(kinds, enough)
            cause = next(iter(change)).cause if change else "combined"
        week = instance.week
        why = f"{limits} leave any plan at least {quantity(week, least)} short over the week."
        if not change:
            return Finding(cause, why), set()
        why = sentences([why, *(relaxation.fact for relaxation in change)])
        return Finding(cause, why, Remedy.of(change)), {name for one in change for name in one.key}
