"""When a plan's sheets were issued, and which drivers' days differ from the issue before."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime

from ltsp_runner.problem.schedule import Activity

UNDATED = "an earlier day"  # the time of issue of a plan from the first release


def issue_time(timestamp: float | None = None) -> str:
    """Now, or that time, as the machine's clock shows it."""
    moment = datetime.now() if timestamp is None else datetime.fromtimestamp(timestamp)
    return moment.strftime("%Y-%m-%d %H:%M")


def sheet_name(day: int, truck: str, shift: int) -> str:
    return f"{day} {shift} {truck}"


def sheet_of(name: str) -> tuple[int, str, int]:
    """The day, truck and shift that `sheet_name` was given."""
    day, shift, truck = name.split(" ", 2)
    return int(day), truck, int(shift)


def sheet_hashes(schedule: Iterable[Activity]) -> dict[str, str]:
    """For each driver's day, a hash of where the driver is to be, when, and with what."""
    days: dict[str, list[str]] = defaultdict(list)
    for r in (row for row in schedule if row.activity != "wait"):
        facts = r.start, r.end, r.activity, r.destination, r.product, f"{r.amount or 0:.3f}"
        days[sheet_name(r.day, r.truck, r.shift)].append(" ".join(map(str, facts)))
    return {
        name: hashlib.sha256("\n".join(sorted(rows)).encode()).hexdigest()[:8]
        for name, rows in days.items()
    }


def changed_sheets(before: Mapping[str, str], schedule: Iterable[Activity]) -> tuple[str, ...]:
    """The names of the sheets that are new, different or gone, against the earlier hashes."""
    now = sheet_hashes(schedule)
    return tuple(name for name in {**now, **before} if now.get(name) != before.get(name))
