"""The rules of closures and breakdowns, and what an event excuses."""

from collections.abc import Iterator

from ltsp_runner.checking.verdict import DriverShift, Violation
from ltsp_runner.schedule import Activity
from ltsp_runner.week import Week


def event_violations(week: Week, driver: DriverShift) -> Iterator[Violation]:
    """Work that had begun when an event came is finished. No other begins while it lasts."""
    for event in week.events:
        during = event.on(driver.day)
        for row in (row for row in driver.rows if row.start in during):
            until = f"until {week.moment_name(event.ends)}"
            if event.stops(row.truck) and row.activity not in ("wait", "lunch"):
                yield Violation.at(row, "breakdown", f"the truck is {event.kind} {until}")
            elif event.kind == "closed":
                if row.activity in ("load", "unload") and row.origin == event.name:
                    yield Violation.at(row, "closure", f"{event.name} is closed {until}")
            elif event.kind == "closed_road" and event.ends_of_road == _ends(row):
                road = f"the road between {event.name} and {event.to}"
                yield Violation.at(row, "closure", f"{road} is closed {until}")


def _ends(row: Activity) -> set[str]:
    return {row.origin, row.destination}


def is_stopped(week: Week, last: Activity) -> bool:
    """Whether the truck was put out of action during this, its driver's last row."""
    return any(
        event.stops(last.truck) and last.start < event.on(last.day).start <= last.end
        for event in week.events
    )


def may_keep_load(week: Week, driver: DriverShift) -> bool:
    """Whether an event, other than another truck's, came while the last load was aboard."""
    loaded_at = max((row.start for row in driver.rows if row.activity == "load"), default=0)
    return any(
        loaded_at < event.on(driver.day).start <= driver.end
        for event in week.events
        if event.stops(driver.truck) or event.kind not in ("broken", "stranded")
    )
