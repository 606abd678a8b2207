"""Why a replanned week is short."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ltsp_runner.replanning.assigning import Assigner
from ltsp_runner.schedule import Shortfall
from ltsp_runner.shortfall.findings import Finding, Findings, order_fewer

_BEFORE = "Before the event: "


def reasons(
    assigner: Assigner, shortfall: Sequence[Shortfall], old: Sequence[Shortfall], in_time: bool
) -> tuple[Shortfall, ...]:
    """Loads that were short before the event keep their reasons."""
    new = Counter({(miss.mill, miss.product, miss.day): miss.loads for miss in shortfall})
    kept = []
    for miss in old:
        if loads := min(miss.loads, new[order := (miss.mill, miss.product, miss.day)]):
            new[order] -= loads
            reason = miss.reason and _BEFORE + miss.reason.removeprefix(_BEFORE)
            kept.append(replace(miss, loads=loads, reason=reason))
    findings = Findings(assigner.desk.week, shortfall)
    for order, loads in (+new).items():
        findings.add(_finding(assigner, *order, loads, in_time), [order], loads)
    return (*kept, *findings.entries())


def _finding(
    assigner: Assigner, mill: str, product: str, due: int | None, loads: int, in_time: bool
) -> Finding:
    desk, order, fewer = assigner.desk, (mill, product), order_fewer(loads)
    forests = [f for (f, has), spare in desk.spare.items() if has == product and spare > 0]
    now = {
        day: min(driver.free_at for driver in drivers)
        for day, drivers in assigner.free.items()
        if day <= (due or day)
    }
    open_days = [day for day, time in now.items() if desk.access[day].open_after(mill, time)]
    days = [day for day in open_days if desk.wants(order, day)]
    if any(day in days for day, _ in assigner.sources(order)):
        if not in_time:
            return Finding("time_limit", "Replanning ran out of time.", "Raise --time-limit.")
        why = "After the event, no truck was found that could still bring it."
    elif not now:
        why = "After the event, no truck is left to bring it."
    elif not open_days:
        why = "After the event, the mill is not open again in time."
    elif not days and due is None:
        share = desk.week.daily_share(mill, product)
        why = f"Each day on which it can still unload has its share of {share} already."
    elif not forests:
        why = f"The forests have no {product} left that is not promised, or aboard a truck."
    else:
        why = f"After the event, no forest that has {product} left can send it in time."
    return Finding("event", why, fewer)
