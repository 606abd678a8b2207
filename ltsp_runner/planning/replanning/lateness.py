"""A truck that runs late: whatever it was to do next begins so much later."""

from dataclasses import replace

from ltsp_runner.checking import check_schedule
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import MIDNIGHT, Event, Week


def delayed(
    week: Week, schedule: tuple[Activity, ...], truck: str, minutes: int, now: int
) -> tuple[Event, tuple[Activity, ...]]:
    """The event, and the schedule, in which a drive home that is under way takes longer.

    No row may pass the driver's hours, so a longer delay lies after that drive. Any other work
    that has begun keeps its times, and the delay is a wait after it.
    Raises ValueError, for the user, if the truck has nothing to be late for.
    """
    day = week.day_at(now)
    midnight = (day - 1) * MIDNIGHT
    own = (r for r in schedule if (r.day, r.truck) == (day, truck) and r.activity != "wait")
    ahead = sorted((r for r in own if r.end + midnight > now), key=lambda r: (r.start, r.end))
    if not ahead:
        raise ValueError(f"the truck has no work left on {week.day_name(day)}.")
    first = ahead[0]
    has_begun = first.start + midnight < now
    onward = [row for row in ahead[has_begun:] if row.shift == first.shift]
    until = (first.end if has_begun else first.start) + minutes
    event = Event("late", truck, now, midnight + min(until, 2 * MIDNIGHT))
    if not onward:
        later = tuple(replace(row, end=until) if row is first else row for row in schedule)
        if _is_within_hours(week, later, first):
            return event, later
    return event, schedule


def lunches_put_off(plan: Plan, now: int) -> list[Event]:
    """For each truck that is late at that moment, and is stranded before its driver's lunch.

    Lunch may then end later by as long as the truck is held up.
    """
    week, events = plan.week, []
    day = week.day_at(now)
    stranded = {e.name for e in week.events if (e.kind, e.starts) == ("stranded", now)}
    for late in (e for e in week.events if (e.kind, e.starts) == ("late", now)):
        rows = [row for row in plan.schedule if (row.day, row.truck) == (day, late.name)]
        closes = (day - 1) * MIDNIGHT + week.lunch_hours_on(late.name, day)[1]
        is_due = 0 < week.settings.lunch_minutes <= closes - now
        is_alone = week.trucks[late.name].shifts == 1  # a second driver's lunch must not move
        if (
            late.name in stranded
            and is_due
            and is_alone
            and all(r.activity != "lunch" for r in rows)
        ):
            until = min(closes + late.ends - now, week.end_of(day))
            events.append(Event("late_lunch", late.name, now, until))
    return events


def _is_within_hours(week: Week, schedule: tuple[Activity, ...], last: Activity) -> bool:
    """Whether the driver of that row keeps the limits on hours until the end of its day."""
    past = [
        r for r in schedule if (r.day, r.shift) <= (last.day, last.shift) and r.truck == last.truck
    ]
    broken = {violation.rule for violation in check_schedule(week, past).violations}
    return broken.isdisjoint(("fleet_hours", "driver_hours", "week_hours"))
