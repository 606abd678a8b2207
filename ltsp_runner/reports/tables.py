"""The tables of hauliers and of drivers' hours, which the page and the workbook both show."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ltsp_runner.checking.drivers_hours import rests_of, weeks_of
from ltsp_runner.checking.hauliers import statements
from ltsp_runner.problem.instance import WEEK_DAYS
from ltsp_runner.problem.verdict import DriverShift
from ltsp_runner.problem.wording import unit_symbol
from ltsp_runner.reports.figures import Figures, grouped
from ltsp_runner.reports.summary import Form


class Series(NamedTuple):
    """One column. A value is None where it does not apply."""

    heading: str
    form: Form
    values: Sequence[Any]


def _is_used(column: Series) -> bool:
    return any(value is not None for value in column.values)


def hauliers(figures: Figures) -> list[Series]:
    """For each row of `fleets`: what it hauled, its share, and what it is owed."""
    week, rows = figures.week, statements(figures.week, figures.verdict)
    fleets, loads = [row.fleet for row in rows], len(figures.hauls)
    shares = (
        Series("Least loads", "count", [fleet.min_loads or None for fleet in fleets]),
        Series("Most loads", "count", [fleet.max_loads for fleet in fleets]),
    )
    unit = unit_symbol(week.unit)
    amounts = (
        Series(f"Hauled ({unit})", "amount", [row.amount for row in rows]),
        Series(f"Payload ({unit})", "amount", [fleet.payload for fleet in fleets]),
        Series("Payload used", "share", [row.fill for row in rows]),
    )
    daily = (
        Series("Rate for a truck day", "rate", [fleet.cost_per_day for fleet in fleets]),
        Series("Trucks' daily costs", "rate", [row.truck_cost for row in rows]),
    )
    return [
        Series("Fleet", "text", [row.name for row in rows]),
        Series("Loads", "count", [row.loads for row in rows]),
        Series("Share of loads", "share", [row.loads / (loads or 1) for row in rows]),
        *filter(_is_used, shares),
        *(amounts if week.weighed else ()),
        Series("Truck days", "count", [row.truck_days for row in rows]),
        Series("Driving", "minutes", [row.driving_minutes for row in rows]),
        Series("Driving rate", "rate", [week.rates(fleet)[0] for fleet in fleets]),
        Series("Waiting", "minutes", [row.waiting_minutes for row in rows]),
        Series("Waiting rate", "rate", [week.rates(fleet)[1] for fleet in fleets]),
        *(daily if any(fleet.cost_per_day for fleet in fleets) else ()),
        Series("Owed", "rate", [row.owed for row in rows]),
    ]


def drivers_hours(figures: Figures) -> list[Series]:
    """For each driver who works: the worst of each kind of hours, beside any limit on it."""
    week = figures.week
    by_driver = grouped(figures.drivers, lambda day: (day.truck, day.shift))
    rank = {truck: number for number, truck in enumerate(week.trucks)}
    drivers = sorted(by_driver, key=lambda driver: (rank[driver[0]], driver[1]))
    weeks = [by_driver[driver] for driver in drivers]
    limits = [week.limits(week.trucks[truck]) for truck, _ in drivers]

    def limit(heading: str, name: str) -> Iterator[Series]:
        hours = (getattr(its, name) for its in limits)
        return filter(_is_used, [Series(heading, "minutes", [h and round(h * 60) for h in hours])])

    names = [truck + ", second driver" * (shift > 1) for truck, shift in drivers]
    rolling = len(week.days) > WEEK_DAYS or week.earlier_work
    in_a_week = "Most out in seven days" if rolling else "Out in the week"
    rests = [min((rest for rest, _ in rests_of(week, days)), default=None) for days in weeks]
    longest = [max(minutes for minutes, _, _ in weeks_of(week, days)) for days in weeks]
    return [
        Series("Driver", "text", names),
        Series("Days", "count", [len(days) for days in weeks]),
        Series("Longest day", "minutes", [max(d.minutes for d in days) for days in weeks]),
        *limit("Limit for a day", "max_hours"),
        Series("Most driving in a day", "minutes", [*map(_most_driving, weeks)]),
        *limit("Limit on driving", "max_driving_hours"),
        Series("Shortest rest", "minutes", rests),
        *limit("Rest needed", "min_rest_hours"),
        Series(in_a_week, "minutes", longest),
        *limit("Limit for a week", "max_week_hours"),
    ]


def _most_driving(days: Sequence[DriverShift]) -> int:
    return max(day.driving_minutes for day in days)
