"""Follows each driver through the day: where the truck is, what it carries, and how long for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise

from ltsp_runner.checking.events import is_stopped, may_keep_load
from ltsp_runner.checking.verdict import DriverShift, Violation
from ltsp_runner.schedule import Activity
from ltsp_runner.week import Forest, Mill, Week, clock

DRIVES = ("empty", "loaded")


def driver_shifts(week: Week, rows: Iterable[Activity]) -> Iterator[DriverShift]:
    """The rows by driver, in the order of days, trucks and shifts."""
    by_driver: dict[tuple[int, str, int], list[Activity]] = defaultdict(list)
    for row in rows:
        by_driver[row.day, row.truck, row.shift].append(row)
    rank = {truck: number for number, truck in enumerate(week.trucks)}
    for day, truck, shift in sorted(by_driver, key=lambda key: (key[0], rank[key[1]], key[2])):
        base = week.trucks[truck].base
        # At a base that is also a forest or mill, a truck that stands is waiting like any other.
        yard = None if base in week.sites else base
        route = _in_order(by_driver[day, truck, shift], base)
        route = [r for r in route if (r.activity, r.origin, r.destination) != ("wait", yard, yard)]
        if not route:
            continue
        spent: dict[str, int] = defaultdict(int)
        for row in route:
            spent[row.activity] += needed_minutes(week, row)
        at_yard = sum(b.start - a.end for a, b in pairwise(route) if a.destination == yard)
        away = max(row.end for row in route) - route[0].start - at_yard
        yield DriverShift(
            day=day,
            truck=truck,
            shift=shift,
            rows=tuple(route),
            loaded_minutes=spent["loaded"],
            empty_minutes=spent["empty"],
            waiting_minutes=max(0, away - sum(spent.values())),
            stopped=is_stopped(week, route[-1]),
        )


def _in_order(rows: list[Activity], base: str) -> list[Activity]:
    """By time. Rows of no length at the same minute go in the order in which they join up."""

    def times(row: Activity) -> tuple[int, int]:
        return row.start, row.end

    route: list[Activity] = []
    for _, group in groupby(sorted(rows, key=times), key=times):
        tied = list(group)
        while tied:
            place = route[-1].destination if route else base
            route.append(next((row for row in tied if row.origin == place), tied[0]))
            tied.remove(route[-1])
    return route


def needed_minutes(week: Week, row: Activity) -> int:
    """How long the row's work takes. Whatever the row lasts beyond that is waiting."""
    if row.activity in DRIVES:
        minutes = week.minutes(row.origin, row.destination)
        return row.end - row.start if minutes is None else minutes
    if row.activity in ("load", "unload") and row.origin in week.sites:
        return week.service_minutes(week.sites[row.origin])
    return week.settings.lunch_minutes if row.activity == "lunch" else 0


def route_violations(week: Week, driver: DriverShift) -> Iterator[Violation]:
    """The rules that any truck keeps, whatever its fleet."""
    base, first, last = week.trucks[driver.truck].base, driver.rows[0], driver.rows[-1]
    if first.origin != base:
        yield Violation.at(first, "home", f"starts at {first.origin}, not at its base, {base}")
    if last.destination != base and not driver.stopped:
        yield Violation.at(last, "home", f"ends at {last.destination}, not at its base, {base}")
    for before, row in pairwise(driver.rows):
        if row.start < before.end:
            busy = f'the "{before.activity}" row before it lasts until {clock(before.end)}'
            yield Violation.at(row, "overlap", f'"{row.activity}" starts while {busy}')
        if row.origin != before.destination:
            where = f"the truck is at {before.destination}"
            yield Violation.at(
                row, "route", f'"{row.activity}" starts at {row.origin}, but {where}'
            )
    for row in driver.rows:
        yield from _row_violations(week, row)
    yield from _cargo_violations(week, driver)


def _row_violations(week: Week, row: Activity) -> Iterator[Violation]:
    what, site = f'"{row.activity}"', week.sites.get(row.origin)
    if row.activity in DRIVES:
        what = f"the drive from {row.origin} to {row.destination}"
        if week.minutes(row.origin, row.destination) is None:
            yield Violation.at(row, "road", f"no road leads from {row.origin} to {row.destination}")
    elif row.origin != row.destination:
        ends = f"{row.origin} and {row.destination}"
        yield Violation.at(row, "route", f"{what} happens in one place, but the row names {ends}")
    if row.activity == "load" and not isinstance(site, Forest):
        yield Violation.at(row, "place", f"loads at {row.origin}, which is not a forest")
    if row.activity == "unload" and not isinstance(site, Mill):
        yield Violation.at(row, "place", f"unloads at {row.origin}, which is not a mill")
    given, needed = row.end - row.start, needed_minutes(week, row)
    if given < 0:
        yield Violation.at(row, "duration", f"{what} ends at {clock(row.end)}, before it starts")
    elif given < needed:
        yield Violation.at(row, "duration", f"{what} takes {needed} minutes, but is given {given}")


def _cargo_violations(week: Week, driver: DriverShift) -> Iterator[Violation]:
    route, cargo = driver.rows, ""
    for row in route:
        state = f"carries {cargo}" if cargo else "is empty"
        if row.activity == "load":
            if cargo:
                yield Violation.at(row, "cargo", f"loads while it still {state}")
            elif not row.product:
                yield Violation.at(row, "cargo", "loads, but the row names no product")
            cargo = row.product
            continue
        if row.activity == "empty":
            agrees = not cargo and not row.product
        elif row.activity in ("loaded", "unload"):
            agrees = bool(cargo) and row.product == cargo
        else:
            agrees = row.product in ("", cargo)
        if not agrees:
            said = f'"{row.activity}" with {row.product or "no product"}'
            yield Violation.at(row, "cargo", f"the row says {said}, but the truck {state}")
        if row.activity == "unload":
            cargo = ""
    if cargo and not may_keep_load(week, driver):
        yield Violation.at(route[-1], "cargo", f"ends its shift with {cargo} on board")
