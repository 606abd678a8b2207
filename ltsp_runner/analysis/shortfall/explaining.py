"""Gives each short load a reason: a minimum cut, else a bound from the model, else no proof."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ltsp_runner.analysis.shortfall.amounts import Demand, less, total
from ltsp_runner.analysis.shortfall.counts import LIMITS, proofs
from ltsp_runner.analysis.shortfall.findings import Finding, Findings, sentences, unpromised
from ltsp_runner.analysis.shortfall.priorities import come_first, rank, served_before, share_out
from ltsp_runner.analysis.shortfall.remedies import Budget, OutOfTimeError, Prover, counted_finding
from ltsp_runner.analysis.shortfall.trials import Trials
from ltsp_runner.analysis.shortfall.truck_use import TruckUse
from ltsp_runner.analysis.shortfall.unproven import FLEET_CAUSES, Unproven
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.problem.routes import Route
from ltsp_runner.problem.schedule import Shortfall


def explain(
    tactical: Tactical,
    routes: Sequence[Route],
    shortfall: Sequence[Shortfall],
    violated: Sequence[str] = (),
    *,
    interrupted: bool = False,
    edited: bool = False,
    seconds: float = 1.0,
) -> tuple[Shortfall, ...]:
    """The checker's shortfall for these routes, with a reason, a cause and a remedy for each load.

    An entry is split where its loads have different causes. `violated` names the constraints
    that the heuristic's routes did not meet. With no `seconds`, no solver is used. A trial knows
    nothing of `edited` models, so under those no remedy is tried or promised.
    """
    week = tactical.instance.week
    budget, findings = Budget(seconds), Findings(week, shortfall)
    _count(tactical, findings, budget)
    use = TruckUse(tactical, routes)
    if findings.open:
        _explain_rest(Unproven(tactical, routes, use, violated, interrupted, budget), findings)
    claims = use.with_estimate(findings.claims)
    if edited:
        return tuple(map(unpromised, findings.entries(claims)))
    return findings.entries(Trials(tactical.instance, routes, budget).tried(claims))


def _explain_rest(unproven: Unproven, findings: Findings) -> None:
    """Give what no count explains a bound from the model, or else what the plan itself shows."""
    week, seen = unproven.tactical.instance.week, unproven.findings(findings.open)
    with suppress(OutOfTimeError):
        _solve(Prover(unproven.tactical, unproven.budget), findings, seen)
    for order, short in findings.open.items():
        first = served_before(week, findings, order, week.priorities)
        aside = "" if seen[order].has_room else come_first(week, order, first)
        findings.add(replace(seen[order], why=sentences([seen[order].why, aside])), [order], short)


def _count(tactical: Tactical, findings: Findings, budget: Budget) -> None:
    instance, reach = tactical.instance, tactical.reach
    for limit in LIMITS:
        for proof in proofs(instance, reach, limit, findings.open) if findings.open else ():
            if findings.newly_explained(proof.due, proof.short):
                finding = counted_finding(instance, reach, proof, budget)
                share_out(instance, reach, findings, finding, proof)


def _solve(prover: Prover, findings: Findings, seen: Mapping[Demand, Finding]) -> None:
    """Prove what the counts could not with the tactical model, first with trucks to spare.

    Its lower bounds are for the whole week, so they go to the likeliest orders first.
    """
    week = prover.instance.week
    for trucks in (False, True):
        orders = [order for order in findings.open if not seen[order].has_room]
        if not orders:
            return
        orders.sort(
            key=lambda order: ((seen[order].cause in FLEET_CAUSES) != trucks, -rank(week, order))
        )
        instance = prover.instance if trucks else prover.ample
        least, settled = prover.least_short(instance, prover.reach, backhauls=trucks)
        bound = less(least, findings.unshared)
        if bound > findings.explained:
            known = total((findings.explained, findings.unshared))
            finding, eased = prover.finding(orders, least, known, trucks)
            for order in sorted(orders, key=lambda order: eased.isdisjoint(order[:2])):
                first = served_before(week, findings, order, week.priorities)
                why = sentences([finding.why, come_first(week, order, first)])
                findings.add(replace(finding, why=why), [order], less(bound, findings.explained))
        if not settled or bound > findings.explained:
            return  # a higher bound might not be the trucks' doing
