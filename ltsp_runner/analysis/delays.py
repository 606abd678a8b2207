"""How times vary at random, and the deadlines in a schedule that a truck can then miss."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from operator import sub

from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.instance import WEEK_DAYS, Instance, Limit, Owner
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import DriverShift
from ltsp_runner.problem.windows import Window, Windows


@dataclass(frozen=True, kw_only=True)
class Variation:
    """How times vary from one replay to the next. The fields are the flags of `ltsp simulate`.

    Each drive and service takes a lognormal time, independently of the others. Its mean is the
    week's own figure, and its standard deviation is that figure times the spread.
    """

    travel_spread: float = 0.15
    service_spread: float = 0.10
    runs: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        fraction = "a fraction from 0 to 1, such as 0.15 for 15%"
        problems = [
            f"--{flag} is {value}, but must be {allowed}."
            for flag, value, least, most, allowed in (
                ("travel-spread", self.travel_spread, 0, 1, fraction),
                ("service-spread", self.service_spread, 0, 1, fraction),
                ("runs", self.runs, 1, 100_000, "from 1 to 100,000"),
                ("seed", self.seed, 0, math.inf, "a whole number from 0 up"),
            )
            if not least <= value <= most
        ]
        if problems:
            raise InputError(*problems)


@dataclass(frozen=True)
class Deadline:
    """When a loading or unloading must be over, or a driver be home."""

    owner: Owner
    driver: DriverShift
    position: int  # among the driver's rows
    due: float  # the site's last closing, or the driver's last time to be home and then rested
    slack: int  # the minutes that the plan leaves: in the row's own window, or under any limit
    # The driver's most minutes out and of driving in the day, and then both in seven days.
    most: tuple[float, ...] = (math.inf,)
    earlier_days: tuple[int, ...] = ()  # whose hours count towards the last two

    @property
    def limit(self) -> Limit:
        return self.owner[0]

    @property
    def row(self) -> Activity:
        return self.driver.rows[self.position]


def deadlines(
    instance: Instance, driver: DriverShift, shifts: Iterable[DriverShift] = ()
) -> Iterator[Deadline]:
    """Yield the deadlines of one driver's day. Rest and a week's hours depend on `shifts`."""
    for position, row in enumerate(driver.rows):
        if row.activity in ("load", "unload"):
            owner: Owner = "forest" if row.activity == "load" else "mill", row.origin
            if instance.stations[row.origin].closing_after(row.day, row.start):
                windows = windows_left(instance, row)
                due, slack = windows[-1].last, windows[0].last - row.end
                yield Deadline(owner, driver, position, due, slack)
    if driver.rows[-1].destination == driver.base:  # a truck that breaks down never comes home
        own = [one for one in shifts if one.truck == driver.truck and one.shift == driver.shift]
        yield _homecoming(instance, driver, own)


def windows_left(instance: Instance, service: Activity) -> Windows:
    """Return the time window in which a service is planned, and later ones that could take it."""
    station = instance.stations[service.origin]
    planned, *later = (one for one in station.hours[service.day] if service.start <= one.last)

    def is_usable(window: Window) -> bool:
        return any(window.first <= first <= window.last for first, _ in station.starts[service.day])

    return planned, *filter(is_usable, later)


def _homecoming(instance: Instance, driver: DriverShift, days: list[DriverShift]) -> Deadline:
    week, fleet = instance.week, instance.week.trucks[driver.truck]
    limits = week.limits(fleet)
    longest, driving, rest, in_a_week, week_driving, *_ = (
        math.inf if hours is None else round(hours * 60, 6) for hours in limits
    )
    # The instance leaves out a rest that the fleet's hours keep, but a delay may pass those.
    vehicle = instance.vehicle_of[driver.truck]
    vehicle = replace(vehicle, min_rest=None if math.isinf(rest) else math.ceil(rest))
    who, worked = (driver.truck, driver.shift), {d.day: Window(d.start, d.end) for d in days}
    back_by = week.back_by(driver.truck, driver.day, driver.start)
    due = min(back_by, vehicle.available(who, driver.day, worked).last)
    earlier = [one for one in days if 0 < driver.day - one.day < WEEK_DAYS]
    in_a_week -= vehicle.week_minutes(who, driver.day)
    before = week.worked_before(*who)
    week_driving -= sum(one.driven for one in before if driver.day - one.day < WEEK_DAYS)
    most, seven = (longest, driving, in_a_week, week_driving), (driver, *earlier)
    used = driver.minutes, driver.driving_minutes
    used_in_week = sum(one.minutes for one in seven), sum(one.driving_minutes for one in seven)
    slack = int(min(due - driver.end, *map(sub, most, used + used_in_week)))
    days_counted = tuple(one.day for one in earlier)
    return Deadline(
        ("driver", fleet.name), driver, len(driver.rows) - 1, due, slack, most, days_counted
    )


def owners(instance: Instance) -> Iterator[Owner]:
    """Yield every site and fleet that could set a deadline."""
    week = instance.week
    for site in (*week.mills, *week.forests):
        station = instance.stations[site.name]
        if any(hours and station.closing_after(day, 0) for day, hours in station.hours.items()):
            yield "mill" if site in week.mills else "forest", site.name
    yield from (("driver", vehicle.name) for vehicle in instance.vehicles if vehicle.trucks)
