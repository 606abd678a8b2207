"""Which of the orders that compete for something are short because others come first."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from ltsp_runner.analysis.shortfall.amounts import Demand, less, total
from ltsp_runner.analysis.shortfall.counts import Proof, proofs
from ltsp_runner.analysis.shortfall.findings import Finding, Findings, names, verb
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Reach
from ltsp_runner.problem.week import Week


def rank(week: Week, order: Demand) -> float:
    """The order's priority, with none as the last."""
    return week.priorities.get(order, math.inf)


def served_before(
    week: Week, findings: Findings, order: Demand, rivals: Iterable[Demand]
) -> list[Demand]:
    """The rivals that come before the order, and got some of what they want."""
    return [
        rival
        for rival in rivals
        if rank(week, rival) < rank(week, order)
        and week.demand.get(rival, 0) > findings.short.get(rival, 0)
    ]


def come_first(week: Week, order: Demand, first: Iterable[Demand]) -> str:
    """A sentence that names these orders, with the day of any for the same mill and product."""
    said = dict.fromkeys(
        f"{product} for {mill}"
        + (f" on {week.day_name(day)}" if day and (mill, product) == order[:2] else "")
        for mill, product, day in first
    )
    who = verb(len(said), "An order with a higher priority comes", "Higher priorities come")
    return f"{who} first: {names(said, 'order')}." if said else ""


def _yields(week: Week, rival: Demand, order: Demand) -> bool:
    """Whether the rival can go without for the order. One that draws on its stock first cannot."""
    is_before = week.settings.cyclic_stock or (rival[2] or 0) < (order[2] or 0)
    draws_first = is_before and rival[:2] == order[:2] and order[:2] in week.stock
    return rank(week, rival) > rank(week, order) and not draws_first


def share_out(
    instance: Instance, reach: Reach, findings: Findings, finding: Finding, proof: Proof
) -> None:
    """Give a proven shortage to the last orders first, and to others only what they must lack.

    As much of it as earlier orders took of the same limit has the cause `priority`. Some goes
    to no order, if this plan served a later one in place of an earlier one.
    """
    week, short = instance.week, findings.newly_explained(proof.due, proof.short)
    shown, first_short = short, min(rank(week, o) for o in proof.due if findings.left(o))
    # One load that is not hauled may answer two proofs, so it is counted for only one.
    no_earlier = {o: due for o, due in proof.due.items() if rank(week, o) >= first_short}
    twice = findings.could_move_to(no_earlier, proof.due)
    once = less(findings.beyond_known(proof.due, proof.short), sum(one.part for one in twice))
    yielded: float = 0

    @cache
    def without(later: tuple[Demand, ...]) -> list[Proof]:
        return proofs(instance, reach, proof.limit, proof.due, later) if later else [proof]

    for order in sorted(proof.due, key=lambda order: -rank(week, order)):
        if not (part := min(short, findings.left(order))):
            continue
        if not proof.remainder:
            later = tuple(rival for rival in proof.due if _yields(week, rival, order))
            own = (one for one in without(later) if order in one.due)
            part = min(part, total(findings.newly_explained(one.due, one.short) for one in own))
        compete = proof.gates and not proof.remainder
        first = served_before(week, findings, order, proof.due) if compete else []
        got = sum(proof.due[rival] - findings.short.get(rival, 0) for rival in first)
        otherwise = sum(proof.stocked.get(pair, 0) for pair in {rival[:2] for rival in first})
        lost = min(part, less(got, otherwise + yielded))
        findings.prove(finding, order, less(part, lost), proof.due)
        why = f"{finding.why} {come_first(week, order, first)}"
        findings.prove(replace(finding, cause="priority", why=why), order, lost, proof.due)
        short, yielded = less(short, part), total((yielded, lost))
    findings.withdraw(twice, less(shown - short, once))
    findings.unshared = total((findings.unshared, short))
