"""Which run sheets have changed since a week's plan was first issued, and when.

Nobody can tell which of the sheets that were written have been handed out, so all count as issued.
A sheet that has changed therefore stays marked, with the time of its last change.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from ltsp_runner.checking import check_schedule
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.schedule import split_drives
from ltsp_runner.problem.verdict import DriverShift, LoaderShift, Verdict
from ltsp_runner.problem.week import MIDNIGHT, Week

UNDATED = "an earlier day"  # the time of issue of a plan from the first release


class RunSheet(NamedTuple):
    """One day of a driver, or of a loader at a forest or mill."""

    day: int
    is_loader: bool
    name: str  # of the truck or the site
    number: int  # the driver's shift, or the site's loader

    def __str__(self) -> str:
        return f"{self.day} {'L' * self.is_loader}{self.number} {self.name}"

    @classmethod
    def of(cls, shift: DriverShift | LoaderShift) -> "RunSheet":
        if isinstance(shift, LoaderShift):
            return cls(shift.day, True, shift.site, shift.loader)
        return cls(shift.day, False, shift.truck, shift.shift)

    @classmethod
    def parse(cls, text: str) -> "RunSheet":
        day, number, name = text.split(" ", 2)
        return cls(int(day), number.startswith("L"), name, int(number.removeprefix("L")))


def issue_time() -> str:
    """Now, as the machine's clock shows it."""
    return datetime.now().strftime("%Y-%m-%d %H:%M")


def shifts_by_sheet(verdict: Verdict) -> dict[RunSheet, DriverShift | LoaderShift]:
    return {RunSheet.of(shift): shift for shift in verdict.driver_shifts + verdict.loader_shifts}


def sheet_hashes(week: Week, verdict: Verdict, since: int | None = None) -> dict[str, str]:
    """Return, for each sheet, a hash of what it asks for after that minute of the week.

    What tickets record is no instruction, so by default `since` is when the week's tickets end.
    """
    since = week.ticketed_until if since is None else since
    other_end = {
        a: b.origin
        for driver in verdict.driver_shifts
        for haul in driver.hauls
        for a, b in (haul, haul[::-1])
    }
    hashes = {}
    for sheet, shift in shifts_by_sheet(verdict).items():
        lines = []
        for r in split_drives(shift.rows):
            facts = [r.start, r.end, r.activity, r.destination, r.product, f"{r.amount or 0:.3f}"]
            facts += [r.truck, other_end.get(r, "")] * sheet.is_loader
            if r.activity != "wait" and not (since and (r.day - 1) * MIDNIGHT + r.end <= since):
                lines.append(" ".join(map(str, facts)))
        if lines and not sheet.is_loader:
            lines += filter(None, (week.trucks[sheet.name].haulier, driver_name(week, sheet)))
        if lines:
            hashes[str(sheet)] = hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:8]
    return hashes


def driver_name(week: Week, sheet: RunSheet) -> str:
    """Return the name that `fleets` gives the sheet's driver, if any."""
    fleet = week.trucks.get(sheet.name)
    if sheet.is_loader or not (fleet and fleet.driver) or sheet.number > fleet.shifts:
        return ""
    trucks = [truck for truck, its in week.trucks.items() if its is fleet]
    place = trucks.index(sheet.name) * fleet.shifts + sheet.number - 1
    return "".join(fleet.drivers[place : place + 1])


def differing(before: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """Return the sheets that are new, different or gone."""
    return [name for name in {**now, **before} if now.get(name) != before.get(name)]


def with_changes(plan: Plan, first_issued: str, *revisions: Mapping[str, str]) -> Plan:
    """Return the plan with these sheets marked, each with the latest of its times."""
    revised: dict[str, str] = {}
    for name, time in (item for some in (plan.revised, *revisions) for item in some.items()):
        revised[name] = max(time, revised.get(name, ""))
    drivers = tuple(name for name in revised if not RunSheet.parse(name).is_loader)
    return replace(plan, replaces=first_issued or UNDATED, changed_sheets=drivers, revised=revised)


def issued_after(old: Plan, plan: Plan, verdict: Verdict) -> Plan:
    """Return the plan, which has this verdict, with the old plan's marks and its own changes."""
    since = plan.week.ticketed_until
    before = sheet_hashes(old.week, check_schedule(old.week, old.schedule), since)
    changed = dict.fromkeys(differing(before, sheet_hashes(plan.week, verdict)), plan.issued)
    return with_changes(plan, old.replaces or old.issued, old.revised, changed)
