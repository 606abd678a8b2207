"""From counts to the model to what is merely seen, until every short load has a reason."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from ltsp_runner.routes import Route
from ltsp_runner.schedule import Shortfall
from ltsp_runner.shortfall.budget import Budget, OutOfTimeError
from ltsp_runner.shortfall.busy_trucks import BUSY, TruckUse
from ltsp_runner.shortfall.counts import LIMITS, Order, proofs
from ltsp_runner.shortfall.findings import Finding, Findings
from ltsp_runner.shortfall.modelled import Prover
from ltsp_runner.shortfall.remedies import counted_finding
from ltsp_runner.shortfall.unproven import Unproven
from ltsp_runner.tactical.solve import Tactical


def explain(
    tactical: Tactical,
    routes: Sequence[Route],
    shortfall: Sequence[Shortfall],
    *,
    objections: Sequence[str] = (),
    interrupted: bool = False,
    seconds: float = 1.0,
) -> tuple[Shortfall, ...]:
    """The checker's shortfall for these routes, with a reason, a cause and a remedy for each load.

    An entry is split where its loads have different causes. `objections` names the constraints
    that refused the search's routes. With no `seconds`, no solver is used.
    """
    budget, findings = Budget(seconds), Findings(tactical.grid.week, shortfall)
    _count(tactical, findings, budget)
    if not findings.open:
        return findings.entries()
    use = TruckUse(tactical, routes)
    seen = Unproven(tactical, routes, use, objections, interrupted, budget).findings(findings.open)
    with suppress(OutOfTimeError):
        _solve(Prover(tactical, budget), findings, seen)
    for order, loads in findings.open.items():
        findings.add(seen[order], [order], loads)
    return use.with_estimate(findings.entries())


def _count(tactical: Tactical, findings: Findings, budget: Budget) -> None:
    grid, reach = tactical.grid, tactical.reach
    for limit in LIMITS:
        for proof in proofs(grid, reach, limit, findings.open) if findings.open else ():
            if loads := findings.news(proof.due, proof.loads):
                findings.add(counted_finding(grid, reach, proof, budget), proof.due, loads)


def _solve(prover: Prover, findings: Findings, seen: Mapping[Order, Finding]) -> None:
    """The model's bounds are for the whole week, so they go to the likeliest orders first."""
    for trucks in (False, True):
        orders = [order for order in findings.open if not seen[order].has_room]
        if not orders:
            return
        orders.sort(key=lambda order: (seen[order].cause == BUSY) != trucks)
        grid = prover.grid if trucks else prover.ample
        least, settled = prover.least_short(grid, prover.reach, backhauls=trucks)
        if least > (known := findings.explained):
            findings.add(prover.finding(orders, least, known, trucks), orders, least - known)
        if not settled or least > findings.explained:
            return  # a higher bound might not be the trucks' doing
