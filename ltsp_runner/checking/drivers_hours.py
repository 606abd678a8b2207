"""Holds each driver, a truck and a shift number, to the limits on hours of work and rest."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from ltsp_runner.checking.time_windows import lacks_lunch
from ltsp_runner.problem.schedule import grouped
from ltsp_runner.problem.verdict import DriverShift, Fault
from ltsp_runner.problem.week import MIDNIGHT, EarlierWork, Week, clock
from ltsp_runner.problem.wording import PRESET_NAMES, counted, duration, listed

# Where a fleet has no limit of its own, going beyond these hours earns a warning.
_SHORT_REST, _LONG_WEEK = 10, 70
DAYS_IN_A_ROW = 7


class DriverWeek:
    """One driver's days of work and limits. Work before the week counts towards rest and hours."""

    def __init__(self, week: Week, days: Sequence[DriverShift]) -> None:
        self.days, self.truck, self.shift = days, days[0].truck, days[0].shift
        self.limits = week.limits(week.trucks[self.truck])
        self.name = self.truck if self.shift == 1 else f"the second driver of {self.truck}"
        earlier = week.worked_before(self.truck, self.shift)
        worked: list[EarlierWork | DriverShift] = [*earlier, *days]
        # The minutes of each rest, with the day's work that ends it.
        self.rests = [
            ((after.day - before.day) * MIDNIGHT + after.start - before.end, after)
            for before, after in pairwise(worked)
            if isinstance(after, DriverShift)
        ]
        # For each day's work: the minutes out in the seven days up to it, their first day, and it.
        self.weeks = []
        self.driven = []  # and the minutes of driving in those days
        totals = [
            (d.day, d.minutes, d.driven if isinstance(d, EarlierWork) else d.driving_minutes)
            for d in worked
        ]
        for last in days:
            span = (one for one in totals if 0 <= last.day - one[0] < DAYS_IN_A_ROW)
            numbers, out, driven = zip(*span, strict=True)
            self.weeks.append((sum(out), numbers[0], last))
            self.driven.append(sum(driven))
        self.longest_week: int = max(minutes for minutes, _, _ in self.weeks)


def driver_weeks(week: Week, shifts: Iterable[DriverShift]) -> list[DriverWeek]:
    """Gather the shifts, which are in the order of days, by driver."""
    by_driver = grouped(shifts, lambda shift: (shift.truck, shift.shift))
    return [DriverWeek(week, days) for days in by_driver.values()]


def hours_faults(week: Week, driver: DriverWeek) -> Iterator[Fault]:
    """Yield the driver's days and weeks that are too long, and rests that are too short.

    No plan can shorten the time for which an event holds a driver after the last row. So that time
    breaks no limit on its own day, but counts in full towards the days that follow.
    """
    out, driving, rest, in_a_week, *_ = driver.limits
    for day in driver.days:
        if over := _over(day.minutes - day.held_minutes, out):
            message = f"the driver is out for {day.minutes} minutes, {over}"
            yield day.rows[-1], "driver_hours", message
        if over := _over(day.driving_minutes, driving):
            message = f"the driver drives for {day.driving_minutes} minutes, {over}"
            yield day.rows[-1], "driving_hours", message
    for rested, day in driver.rests:
        if rest is not None and rested < round(rest * 60, 6):
            fact = f"the driver leaves after a rest of {duration(max(0, rested))}"
            yield day.rows[0], "rest", f"{fact}, under the {rest:g} hours needed"
    for driven, day in zip(driver.driven, driver.days, strict=True):
        if over := _over(driven, driver.limits.max_week_driving_hours):
            message = f"the driver drives for {duration(driven)} in seven days, {over}"
            yield day.rows[-1], "week_driving", message
            if not week.is_fact(day.day, day.rows[-1].start):
                break
    for worked, first, day in driver.weeks:
        if over := _over(worked - day.held_minutes, in_a_week):
            span = f"from {week.day_name(max(1, first))} to {week.day_name(day.day)}"
            span += ", with the days before the week" * (first < 1)
            message = f"the driver is out for {duration(worked)} {span}, {over}"
            yield day.rows[-1], "week_hours", message
            if not week.is_fact(day.day, day.rows[-1].start):
                break


def hours_warnings(week: Week, drivers: Sequence[DriverWeek]) -> Iterator[str]:
    """Yield the rules that events made drivers break, and rests and weeks that need a limit."""
    for driver in drivers:
        for worked, _, day in driver.weeks:
            if day.stopped and (overruns := listed(_overruns(week, driver, day, worked))):
                yield (
                    f"After the event on {week.day_name(day.day)}, {driver.name} cannot be home"
                    f" before {clock(day.end)}, and {overruns}."
                )
    rests = [
        (rested, driver.name, day.day)
        for driver in drivers
        for rested, day in driver.rests
        if driver.limits.min_rest_hours is None and rested < _SHORT_REST * 60
    ]
    if rests:
        rested, name, before = min(rests, key=lambda rest: rest[0])
        yield (
            f"Drivers have {counted(len(rests), 'rest')} under {_SHORT_REST} hours, down to "
            f"{duration(max(0, rested))} for {name} before {week.day_name(before)}: "
            f"give fleets a min_rest_hours, or set hours_rules to {PRESET_NAMES}."
        )
    unlimited = (driver for driver in drivers if driver.limits.max_week_hours is None)
    if long := [driver for driver in unlimited if driver.longest_week > _LONG_WEEK * 60]:
        worst = max(long, key=lambda driver: driver.longest_week)
        yield (
            f"{counted(len(long), 'driver')} {'is' if len(long) == 1 else 'are'} out for over "
            f"{_LONG_WEEK} hours in a week, up to {duration(worst.longest_week)} for {worst.name}: "
            f"give fleets a max_week_hours, or set hours_rules to {PRESET_NAMES}."
        )


def _overruns(week: Week, driver: DriverWeek, day: DriverShift, in_a_week: int) -> Iterator[str]:
    latest = week.back_by(day.truck, day.day, day.start)
    if day.end > latest:
        yield f"is out after the day's end at {clock(latest)}"
    if over := _over(day.minutes, driver.limits.max_hours):
        yield f"works for {duration(day.minutes)} that day, {over}"
    if over := _over(in_a_week, driver.limits.max_week_hours):
        yield f"works for {duration(in_a_week)} in seven days, {over}"
    if lacks_lunch(week, day):
        yield "has no lunch in the plan"


def _over(minutes: int, hours: float | None) -> str:
    """Return the words for passing a limit of so many hours, or "" if the minutes keep it."""
    if hours is None or minutes <= round(hours * 60, 6):
        return ""
    return f"over the {hours:g} hours allowed"
