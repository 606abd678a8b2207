"""Which of the orders that compete for something are short because others come first."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ltsp_runner.shortfall.amounts import Demand, less, total
from ltsp_runner.shortfall.counts import Proof
from ltsp_runner.shortfall.findings import Finding, Findings, names, verb
from ltsp_runner.week import Week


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


def share_out(week: Week, findings: Findings, finding: Finding, proof: Proof, short: float) -> None:
    """Give a proven shortage to the last orders first.

    As much of it as earlier orders took of the same limit has the cause `priority`.
    """
    yielded: float = 0
    for order in sorted(proof.due, key=lambda order: -rank(week, order)):
        part = min(short, findings.left(order))
        first = served_before(week, findings, order, proof.due) if part and proof.gates else []
        got = sum(proof.due[rival] - findings.short.get(rival, 0) for rival in first)
        otherwise = sum(proof.stocked.get(pair, 0) for pair in {rival[:2] for rival in first})
        lost = 0 if proof.remainder else min(part, less(got, otherwise + yielded))
        findings.add(finding, [order], less(part, lost))
        why = f"{finding.why} {come_first(week, order, first)}"
        findings.add(replace(finding, cause="priority", why=why), [order], lost)
        short, yielded = less(short, part), total((yielded, lost))
