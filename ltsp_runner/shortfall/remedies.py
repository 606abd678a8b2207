"""The cause and the remedy of a shortage that a count has proven."""

from collections.abc import Collection
from contextlib import suppress

from ltsp_runner.grid import Grid
from ltsp_runner.shortfall.budget import Budget, OutOfTimeError
from ltsp_runner.shortfall.counts import LIMITS, Limit, Order, Proof, proofs
from ltsp_runner.shortfall.evidence import evidence
from ltsp_runner.shortfall.findings import Finding, order_fewer, sentences
from ltsp_runner.shortfall.levers import Change, changed, smallest
from ltsp_runner.shortfall.scope import Scope, narrowed
from ltsp_runner.tactical.reach import Reach, reach

_CAUSES = {
    "hauls": "no_haul",
    "supply": "supply",
    "bays": "bay",
    "loaders": "loader",
    "trucks": "trucks",
}


def counted_finding(grid: Grid, hauls: Reach, proof: Proof, budget: Budget) -> Finding:
    """The first lever names the cause. Limits that would bind next add to the remedy."""
    why, orders = evidence(grid, hauls, proof), proof.due
    products = {product for _, product, _ in orders}
    part = narrowed(grid, products) if proof.limit in ("hauls", "supply") else grid
    change = None
    with suppress(OutOfTimeError):
        change = _lift(part, proof.limit, orders, budget)
    if not change and proof.limit == "hauls":
        change = Scope(grid, hauls, orders).obstacles(proof)
    if not change:
        return Finding(_CAUSES[proof.limit], why, order_fewer(proof.loads))
    remedies = {lever: lever.remedy(notches) for lever, notches in change.items()}
    last = change
    with suppress(OutOfTimeError):
        for limit in LIMITS:
            if limit != proof.limit and budget.has_plenty:
                part = changed(part, last)
                last = _lift(part, limit, orders, budget) or {}
                remedies |= {lever: lever.remedy(notches) for lever, notches in last.items()}
    causes = [lever.cause for lever in change]
    # The bays' count has given the mill's hours already.
    facts = (one.fact for one in change if (proof.limit, one.cause) != ("bays", "mill_hours"))
    cause = "too_far" if "too_far" in causes else causes[0]
    return Finding(cause, sentences([why, *facts]), sentences(remedies.values()))


def _lift(grid: Grid, limit: Limit, orders: Collection[Order], budget: Budget) -> Change | None:
    """The smallest change after which this count allows the orders, if it does not already."""
    # A remedy may give days to an order that had none.
    days = grid.week.days
    watched = {*orders, *((m, p, d) for m, p, day in orders if day is None for d in days)}

    def enough(change: Change) -> bool:
        budget.spend(len(grid.week.roads))
        trial = changed(grid, change)
        return not proofs(trial, reach(trial), limit, watched)

    budget.spend(len(grid.week.roads))
    hauls = reach(grid)
    if not (found := proofs(grid, hauls, limit, watched)):
        return {}
    scope = Scope(grid, hauls, [order for proof in found for order in proof.due])
    return smallest(scope.levers(found[0]), enough)
