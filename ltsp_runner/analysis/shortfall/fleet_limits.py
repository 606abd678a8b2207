"""Relaxations of a fleet's limits on its drivers' hours and its loads, with the words for them."""

import math

from ltsp_runner.analysis.shortfall.amounts import loads_wanted
from ltsp_runner.analysis.shortfall.cells import cell, hours_down, hours_up
from ltsp_runner.analysis.shortfall.findings import fleet_name, hours
from ltsp_runner.analysis.shortfall.relaxations import Relaxation
from ltsp_runner.problem.instance import WEEK_DAYS
from ltsp_runner.problem.week import MIDNIGHT, Week
from ltsp_runner.problem.wording import counted

# By column: the cause, what the drivers may or must do, and the minutes that bind no one.
_HOURS = {
    "max_hours": ("driver_hours", "may be out for {}", MIDNIGHT),
    "max_driving_hours": ("driving_hours", "may drive for {} a day", MIDNIGHT),
    "min_rest_hours": ("rest_hours", "must rest for {} between days", 0),
    "max_week_hours": ("week_hours", "may be out for {} in seven days", WEEK_DAYS * MIDNIGHT),
}
HOURS = tuple(_HOURS)


def fleet_limit(week: Week, row: int, column: str) -> Relaxation | None:
    """Ease `max_loads` or one of `HOURS`. None if neither the fleet nor the preset gives it."""
    fleet, name = week.fleets[row], fleet_name(week, row)
    if column == "max_loads":
        return None if fleet.max_loads is None else _max_loads(week, row, fleet.max_loads)
    if (limit := getattr(week.limits(fleet), column)) is None:
        return None
    cause, deed, free = _HOURS[column]
    who, proviso = f"The drivers of fleet {name}", ""
    if getattr(fleet, column) is None:
        who = f"Under hours_rules={week.settings.hours_rules}, drivers"
        cause, proviso = "hours_rules", " if the law allows it"
    now, change = math.floor(limit * 60 + 1e-6), "Raise" if free else "Lower"
    return cell(
        *(row, column, cause, f"{who} {deed.format(hours(limit))}."),
        value=lambda minutes: hours_up(now + minutes) if free else hours_down(now - minutes),
        remedy=lambda value: f"{change} {column} for fleet {name} to {value:g}{proviso}.",
        most=free - now if free else now,
    )


def _max_loads(week: Week, row: int, limit: int) -> Relaxation:
    name = fleet_name(week, row)
    fact = f"Fleet {name} may haul at most {counted(limit, 'load')} in the week."
    return cell(
        *(row, "max_loads", "max_loads", fact),
        value=lambda more: limit + more,
        remedy=lambda loads: f"Raise max_loads for fleet {name} to {loads}.",
        most=loads_wanted(week),
    )
