"""Holds each driver to a pause after so many hours of driving, or of work."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ltsp_runner.checking.time_windows import DRIVES, SERVICES, needed_minutes
from ltsp_runner.problem.schedule import Activity, split_drives
from ltsp_runner.problem.verdict import DriverShift, Fault
from ltsp_runner.problem.week import Week, clock
from ltsp_runner.problem.wording import duration


class Stretch(NamedTuple):
    """A driver's work since the last pause, up to the end of one row."""

    row: Activity
    since: int  # when that pause ended, or the day began
    driven: int


def stretches(week: Week, rows: Sequence[Activity], pause_minutes: float) -> Iterator[Stretch]:
    """Yield the stretch up to the end of each service, and of each part of a drive.

    A pause is any unbroken time of that length in which the driver does not drive, load or unload.
    """
    since, driven, free_at = rows[0].start, 0, rows[0].start
    for whole in rows:
        to_drive = needed_minutes(week, whole) if whole.activity in DRIVES else 0
        for row in split_drives([whole]):
            if row.activity not in DRIVES + SERVICES or row.start == row.end:
                continue
            if row.start - free_at >= pause_minutes:
                since, driven = row.start, 0
            part = min(to_drive, row.end - row.start)
            driven, to_drive, free_at = driven + part, to_drive - part, row.end
            yield Stretch(row, since, driven)


def break_faults(week: Week, driver: DriverShift) -> Iterator[Fault]:
    """Yield the first row after each pause that passes a limit, and any break that has no rule."""
    limits = week.limits(week.trucks[driver.truck])
    if not (limits.has_breaks and (minutes := limits.break_minutes)):
        for row in driver.rows:
            if row.break_minutes:
                yield row, "break", "the driver takes a break, but the fleet has no such rule"
        return
    reported = None  # the start of the last stretch that had a fault
    for row, since, driven in stretches(week, driver.rows, minutes):
        clocks = {
            "driven": (driven if row.activity in DRIVES else 0, limits.break_after_hours),
            "worked": (row.end - since, limits.break_after_work_hours),
        }
        for verb, (spent, hours) in clocks.items():
            if hours is not None and spent > round(hours * 60, 6) and since != reported:
                fact = f"the driver has {verb} for {duration(spent)} by {clock(row.end)}"
                rule = f"a pause of {minutes:g} minutes is due after {hours:g} hours"
                yield row, "break", f"{fact}, but {rule}"
                if not week.is_fact(row.day, row.start):
                    reported = since
