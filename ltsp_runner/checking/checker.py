"""Holds a schedule against its week, and prices it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import get_args

from ltsp_runner.checking.breaks import break_faults
from ltsp_runner.checking.drivers_hours import driver_weeks, hours_faults, hours_warnings
from ltsp_runner.checking.locks import lock_violations
from ltsp_runner.checking.quantities import Count, check_shares
from ltsp_runner.checking.routes import driver_shifts, route_faults
from ltsp_runner.checking.time_windows import assign_loaders, time_faults
from ltsp_runner.problem.schedule import Activity, Cost, Kind, grouped, joined_drives
from ltsp_runner.problem.verdict import DriverShift, Fault, LoaderShift, Verdict, Violation
from ltsp_runner.problem.week import Week

_KINDS = get_args(Kind)
# No ticket tells of these. They come only from how the rows before a ticket were laid out.
_NOT_ON_TICKETS = (
    "duration",
    "lunch",
    "loaders",
    "loader_hours",
    "road",
    "detour",
    "shift",
    "break",
)
_OF_THE_ROWS = ("names", "overlap", "route", "home", "place", "cargo", "amount")  # never excused


def check_schedule(week: Week, schedule: Sequence[Activity]) -> Verdict:
    """Return every rule that the schedule breaks, its cost, and the demand that it leaves unmet.

    The rows may come in any order. Unmet demand breaks no rule, and what tickets record gets
    only a warning.
    """
    faults: list[Fault] = [
        (row, "names", problem) for row in schedule if (problem := _unknown_name(week, row))
    ]
    # Half of a truck's day would break rules that the whole of it keeps.
    unreadable = {(row.day, row.truck) for row, _, _ in faults}
    rows = joined_drives(row for row in schedule if (row.day, row.truck) not in unreadable)

    drivers = tuple(driver_shifts(week, rows))
    for driver in drivers:
        faults += route_faults(week, driver)
        faults += break_faults(week, driver)

    forests = {forest.name: forest for forest in week.forests}
    sites = {"load": set(forests), "unload": {mill.name for mill in week.mills}}
    services = sorted(
        (row for one in drivers for row in one.rows if row.origin in sites.get(row.activity, ())),
        key=lambda row: (row.day, row.start),
    )
    faults += time_faults(week, drivers, services)
    weeks = driver_weeks(week, drivers)
    for one in weeks:
        faults += hours_faults(week, one)
    over_shares, under_shares = check_shares(week, services)
    loaders, at_loaders = assign_loaders(week, services)
    count = Count(week, services)
    faults += over_shares + at_loaders + count.faults
    violations = [Violation(rule, row.day, row.truck, row.start, how) for row, rule, how in faults]
    violations += lock_violations(week, drivers)
    violations.sort(key=lambda found: (found.day, found.time))
    facts = _of_tickets(week, drivers, violations) if week.ticketed_until else {}
    by_tickets = (f"By the tickets: {fact}" for fact, is_told in facts.items() if is_told)

    in_forests = [shift for shift in loaders if shift.site in forests]
    forest_days = dict.fromkeys((shift.site, shift.day) for shift in in_forests)
    truck_costs = dict.fromkeys(week.days, 0.0)
    for day, truck in dict.fromkeys((driver.day, driver.truck) for driver in drivers):
        truck_costs[day] += week.trucks[truck].cost_per_day
    return Verdict(
        violations=tuple(found for found in violations if found not in facts),
        day_costs={day: _price(week, day, drivers, in_forests) for day in week.days},
        forest_cost=sum((forests[name].cost_per_day for name, _ in forest_days), 0.0),
        shortfall=tuple(count.shortfall),
        stock_levels=count.stock_levels,
        driver_shifts=drivers,
        loader_shifts=tuple(loaders),
        truck_costs=truck_costs,
        warnings=(*hours_warnings(week, weeks), *under_shares, *by_tickets),
    )


def _of_tickets(
    week: Week, drivers: Iterable[DriverShift], violations: Iterable[Violation]
) -> dict[Violation, bool]:
    """Return the violations by rows that began within the record, and whether tickets show each."""
    rows = grouped((row for one in drivers for row in one.rows), lambda row: (row.day, row.truck))
    facts = {}
    for found in (found for found in violations if found.rule not in _OF_THE_ROWS):
        during = [row for row in rows[found.day, found.truck] if row.start <= found.time <= row.end]
        if week.is_fact(found.day, during[-1].start if during else found.time):
            is_at_forest = found.rule == "site_hours" and during and during[-1].activity == "load"
            facts[found] = not (found.rule in _NOT_ON_TICKETS or is_at_forest)
    return facts


def _unknown_name(week: Week, row: Activity) -> str | None:
    if row.day not in week.days:
        return f"the week has days 1 to {week.settings.days}"
    if row.truck not in week.trucks:
        return "no fleet has this truck"
    if row.base != (base := week.trucks[row.truck].base):
        return f"the truck's base is {base}, not {row.base}"
    if row.activity not in _KINDS:
        return f'"{row.activity}" is not one of {", ".join(_KINDS)}'
    for place in (row.origin, row.destination):
        if place not in week.sites and place not in week.bases:
            return f'"{place}" is not a forest, mill or base'
    return None


def _price(
    week: Week, day: int, drivers: Iterable[DriverShift], loaders: Iterable[LoaderShift]
) -> Cost:
    """Return one day's cost. Whole minutes are added up by rate first, which is exact."""
    loaded, empty, waiting = Counter[float](), Counter[float](), Counter[float]()
    for driver in drivers:
        if driver.day == day:
            driving_rate, waiting_rate = week.rates(week.trucks[driver.truck])
            loaded[driving_rate] += driver.loaded_minutes
            empty[driving_rate] += driver.empty_minutes
            waiting[waiting_rate] += driver.waiting_minutes
    idle = {week.settings.loader_cost: sum(one.idle_minutes for one in loaders if one.day == day)}
    parts = loaded, empty, waiting, idle
    return Cost(*(sum(minutes * rate for rate, minutes in part.items()) / 60 for part in parts))
