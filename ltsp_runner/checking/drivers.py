"""The rules of a fleet and its drivers: hours, days off, shifts, bans and lunch."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ltsp_runner.checking.verdict import DriverShift, Violation
from ltsp_runner.week import Mill, Week, clock


def driver_violations(week: Week, drivers: Sequence[DriverShift]) -> Iterator[Violation]:
    """`drivers` are in the order of days, trucks and shifts."""
    for driver in drivers:
        yield from _hours(week, driver)
        yield from _bans(week, driver)
        yield from _lunch(week, driver)
    for first, second in pairwise(drivers):
        if (first.day, first.truck) == (second.day, second.truck) and second.start < first.end:
            message = f"the second driver leaves before the first is back, at {clock(first.end)}"
            yield Violation.at(second.rows[0], "shift", message)


def _hours(week: Week, driver: DriverShift) -> Iterator[Violation]:
    fleet, first, last = week.trucks[driver.truck], driver.rows[0], driver.rows[-1]
    earliest, latest = week.hours(fleet)
    if driver.day in fleet.days_off:
        yield Violation.at(first, "day_off", f"fleet {fleet.name} has the day off")
    if not 1 <= driver.shift <= fleet.shifts:
        message = f"this is shift {driver.shift}, but fleet {fleet.name} works {fleet.shifts} a day"
        yield Violation.at(first, "shift", message)
    if driver.start < earliest:
        yield Violation.at(first, "fleet_hours", f"leaves before {clock(earliest)}")
    if driver.end > latest:
        message = f"is back at {clock(driver.end)}, but must be back by {clock(latest)}"
        yield Violation.at(last, "fleet_hours", message)
    out = driver.end - driver.start
    if fleet.max_hours is not None and out > round(fleet.max_hours * 60, 6):
        message = f"the driver is out for {out} minutes, over the {fleet.max_hours:g} hours allowed"
        yield Violation.at(last, "driver_hours", message)


def _bans(week: Week, driver: DriverShift) -> Iterator[Violation]:
    fleet = week.trucks[driver.truck]
    for row in driver.rows:
        # A fleet may be based at a forest that it is barred from: it only may not load there.
        at_base = row.destination == fleet.base
        enters = row.activity == "load" if at_base else row.origin != row.destination
        if enters and row.destination in fleet.barred_forests:
            yield Violation.at(
                row, "barred", f"fleet {fleet.name} is barred from {row.destination}"
            )
        if row.activity == "load" and row.product in fleet.barred_products:
            yield Violation.at(row, "barred", f"fleet {fleet.name} may not carry {row.product}")


def _lunch(week: Week, driver: DriverShift) -> Iterator[Violation]:
    rules = week.settings
    if not rules.lunch_minutes:
        return
    window = f"between {clock(rules.lunch_from)} and {clock(rules.lunch_to)}"
    lunches = [row for row in driver.rows if row.activity == "lunch"]
    exempt = rules.lunch_for == "midday" and (
        driver.end <= rules.lunch_from + rules.lunch_minutes
        or driver.start >= rules.lunch_to - rules.lunch_minutes
    )
    if not (lunches or exempt or driver.stopped):
        message = f"the driver has no lunch: {rules.lunch_minutes} minutes at a mill, {window}"
        yield Violation("lunch", driver.day, driver.truck, rules.lunch_from, message)
    for row in lunches[1:]:
        yield Violation.at(row, "lunch", "the driver has had lunch already")
    for row in lunches:
        if not isinstance(week.sites.get(row.origin), Mill):
            yield Violation.at(row, "lunch", f"lunch is at {row.origin}, which is not a mill")
        if row.start < rules.lunch_from or row.end > rules.lunch_to:
            yield Violation.at(row, "lunch", f"lunch must start and end {window}")
