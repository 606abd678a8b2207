"""Holds each driver, a truck and a shift number, to the limits on hours of work and rest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ltsp_runner.checking.time_windows import lacks_lunch
from ltsp_runner.problem.verdict import DriverShift, Violation
from ltsp_runner.problem.week import MIDNIGHT, EarlierWork, Week, clock
from ltsp_runner.problem.wording import counted, duration, listed

# Where a fleet has no limit of its own, going beyond these hours earns a warning.
_SHORT_REST, _LONG_WEEK = 10, 70
_DAYS_IN_A_ROW = 7


def hours_violations(week: Week, drivers: Iterable[DriverShift]) -> Iterator[Violation]:
    """Days and weeks that are too long, and rests that are too short. Days come in order.

    No plan can shorten the time for which an event holds a driver after the last row. So that time
    breaks no limit on its own day, but counts in full towards the days that follow.
    """
    for days in _by_driver(drivers):
        out, driving, rest, in_a_week = week.limits(week.trucks[days[0].truck])
        for day in days:
            if out is not None and day.minutes - day.held_minutes > _minutes(out):
                fact = f"the driver is out for {day.minutes} minutes"
                yield Violation.at(day.rows[-1], "driver_hours", _over(fact, out))
            if driving is not None and day.driving_minutes > _minutes(driving):
                fact = f"the driver drives for {day.driving_minutes} minutes"
                yield Violation.at(day.rows[-1], "driving_hours", _over(fact, driving))
        for rested, day in rests_of(week, days):
            if rest is not None and rested < _minutes(rest):
                fact = f"the driver leaves after a rest of {duration(max(0, rested))}"
                yield Violation.at(day.rows[0], "rest", f"{fact}, under the {rest:g} hours needed")
        for worked, first, day in weeks_of(week, days):
            if in_a_week is not None and worked - day.held_minutes > _minutes(in_a_week):
                span = f"from {week.day_name(max(1, first))} to {week.day_name(day.day)}"
                span += ", with the days before the week" * (first < 1)
                fact = f"the driver is out for {duration(worked)} {span}"
                yield Violation.at(day.rows[-1], "week_hours", _over(fact, in_a_week))
                break


def hours_warnings(week: Week, drivers: Iterable[DriverShift]) -> Iterator[str]:
    """The rules that events made drivers break, and short rests and long weeks with no limit."""
    rests: list[tuple[int, DriverShift]] = []
    weeks: list[tuple[int, DriverShift]] = []
    for days in _by_driver(drivers):
        limits = week.limits(week.trucks[days[0].truck])
        for worked, _, day in weeks_of(week, days):
            if day.stopped and (overruns := list(_overruns(week, day, worked))):
                yield (
                    f"After the event on {week.day_name(day.day)}, {_name(day)} cannot be home"
                    f" before {clock(day.end)}, and {listed(overruns)}."
                )
        if limits.min_rest_hours is None:
            rests += (rest for rest in rests_of(week, days) if rest[0] < _minutes(_SHORT_REST))
        longest = max(worked for worked, _, _ in weeks_of(week, days))
        if limits.max_week_hours is None and longest > _minutes(_LONG_WEEK):
            weeks.append((longest, days[0]))
    if rests:
        rested, day = min(rests, key=lambda rest: rest[0])
        yield (
            f"Drivers have {counted(len(rests), 'rest')} under {_SHORT_REST} hours, down to "
            f"{duration(max(0, rested))} for {_name(day)} before {week.day_name(day.day)}: "
            "set hours_rules=canada, or min_rest_hours in fleets."
        )
    if weeks:
        worked, day = max(weeks, key=lambda long: long[0])
        yield (
            f"{counted(len(weeks), 'driver')} {'is' if len(weeks) == 1 else 'are'} out for over "
            f"{_LONG_WEEK} hours in a week, up to {duration(worked)} for {_name(day)}: "
            "set hours_rules=canada, or max_week_hours in fleets."
        )


def _overruns(week: Week, day: DriverShift, in_seven_days: int) -> Iterator[str]:
    fleet = week.trucks[day.truck]
    limits, latest = week.limits(fleet), week.hours(fleet)[1]
    if day.end > latest:
        yield f"is out after the day's end at {clock(latest)}"
    for span, minutes, hours in (
        ("that day", day.minutes, limits.max_hours),
        ("in seven days", in_seven_days, limits.max_week_hours),
    ):
        if hours is not None and minutes > _minutes(hours):
            yield _over(f"works for {duration(minutes)} {span}", hours)
    if lacks_lunch(week, day):
        yield "has no lunch in the plan"


def _by_driver(drivers: Iterable[DriverShift]) -> Iterable[list[DriverShift]]:
    days: dict[tuple[str, int], list[DriverShift]] = defaultdict(list)
    for driver in drivers:
        days[driver.truck, driver.shift].append(driver)
    return days.values()


def rests_of(week: Week, days: Sequence[DriverShift]) -> Iterator[tuple[int, DriverShift]]:
    """The minutes of each of one driver's rests, with the day's work that ends it."""
    worked = _with_earlier_work(week, days)
    for after in days:
        if before := [day for day in worked if day.day < after.day]:
            yield (after.day - before[-1].day) * MIDNIGHT + after.start - before[-1].end, after


def weeks_of(week: Week, days: Sequence[DriverShift]) -> Iterator[tuple[int, int, DriverShift]]:
    """The minutes out in the seven days up to each day's work, the first day of it, and that."""
    worked = _with_earlier_work(week, days)
    for last in days:
        span = [day for day in worked if 0 <= last.day - day.day < _DAYS_IN_A_ROW]
        yield sum(day.minutes for day in span), span[0].day, last


def _with_earlier_work(week: Week, days: Sequence[DriverShift]) -> list[EarlierWork | DriverShift]:
    return [*week.worked_before(days[0].truck, days[0].shift), *days]


def _minutes(hours: float) -> float:
    return round(hours * 60, 6)


def _over(fact: str, hours: float) -> str:
    return f"{fact}, over the {hours:g} hours allowed"


def _name(driver: DriverShift) -> str:
    return driver.truck if driver.shift == 1 else f"the second driver of {driver.truck}"
