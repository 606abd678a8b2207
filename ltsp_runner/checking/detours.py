"""Holds a drive by way of other places to the ways that the week allows.

Lower bounds count on the direct road for a haul, and for a deadhead where shortcuts are off.
"""

from collections.abc import Iterator
from itertools import groupby

from ltsp_runner.checking.time_windows import DRIVES, needed_minutes
from ltsp_runner.problem.verdict import DriverShift, Violation
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import listed


def detour_violations(week: Week, driver: DriverShift) -> Iterator[Violation]:
    """Each drive in several legs that has no direct road, or is quicker than that road."""
    if driver.day in week.upset_days:
        return
    work = (row for row in driver.rows if row.activity not in ("wait", "lunch"))
    for kind, rows in groupby(work, lambda row: row.activity):
        if kind not in DRIVES or (kind == "empty" and week.settings.shortcuts):
            continue
        legs = [row for row in rows if row.origin != row.destination]
        if len(legs) < 2:
            continue
        origin, end = legs[0].origin, legs[-1].destination
        direct, taken = week.minutes(origin, end), sum(needed_minutes(week, leg) for leg in legs)
        if direct is not None and taken >= direct:
            continue
        way = f"from {origin} to {end} by way of {listed(leg.origin for leg in legs[1:])}"
        fact = "no road joins them" if direct is None else f"their road takes {direct}"
        why = "a loaded truck takes no shortcut" if kind == "loaded" else "shortcuts is no"
        message = f"drives {way} in {taken} minutes, but {fact} and {why}"
        yield Violation.at(legs[0], "detour", message)
