"""From counts to the model to what is merely seen, until every short load has a reason."""

from collections.abc import Sequence
from contextlib import suppress

from ltsp_runner.routes import Route
from ltsp_runner.schedule import Shortfall
from ltsp_runner.shortfall.budget import Budget, OutOfTimeError
from ltsp_runner.shortfall.counts import LIMITS, proofs
from ltsp_runner.shortfall.findings import Findings
from ltsp_runner.shortfall.modelled import Prover
from ltsp_runner.shortfall.remedies import counted_finding
from ltsp_runner.shortfall.unproven import out_of_time, refused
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
    grid, reach, budget = tactical.grid, tactical.reach, Budget(seconds)
    findings = Findings(grid.week, shortfall)
    for limit in LIMITS:
        for proof in proofs(grid, reach, limit, findings.open) if findings.open else ():
            if loads := findings.news(proof.due, proof.loads):
                findings.add(counted_finding(grid, reach, proof, budget), proof.due, loads)
    total = sum(entry.loads for entry in shortfall)
    with suppress(OutOfTimeError):
        for backhauls in (False, True):
            if left := findings.open:
                prover, known = Prover(tactical, budget), total - sum(left.values())
                least, _ = prover.least_short(grid, reach, backhauls)
                if least > known:
                    findings.add(prover.finding(left, least, known, backhauls), left, least - known)
    findings.add(
        refused(objections) if objections else out_of_time(interrupted), findings.open, total
    )
    return findings.entries()
