"""Follows each driver through the day: where the truck is, and for how long."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from ltsp_runner.checking.time_windows import DRIVES, needed_minutes
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import DriverShift, Violation
from ltsp_runner.problem.week import MIDNIGHT, Forest, Mill, Week, clock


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
        in_order = _with_waits(_in_order(by_driver[day, truck, shift], base))
        route = [
            r for r in in_order if (r.activity, r.origin, r.destination) != ("wait", yard, yard)
        ]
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
            stopped=(stopped := is_stopped(week, route[-1])),
            held_minutes=held_minutes(week, route) if stopped else 0,
        )


def _in_order(rows: list[Activity], base: str) -> list[Activity]:
    """The rows sorted by time. Those with equal times go in the order in which they join up."""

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


def _with_waits(route: Sequence[Activity]) -> Iterator[Activity]:
    """The rows, with a wait for each gap between them, so that spare time has one form."""
    free_at, cargo = route[0].start, ""
    for row in route:
        if free_at < row.start:
            stay = replace(row, activity="wait", destination=row.origin, loader=None, amount=None)
            yield replace(stay, product=cargo, start=free_at, end=row.start)
        yield row
        free_at = max(free_at, row.end)
        cargo = {"load": row.product, "unload": ""}.get(row.activity, cargo)


def route_violations(week: Week, driver: DriverShift) -> Iterator[Violation]:
    """Where the driver's rows do not join up, are too short, or go where they may not."""
    base, first, last = driver.base, driver.rows[0], driver.rows[-1]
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
    yield from _bans(week, driver)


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


def _bans(week: Week, driver: DriverShift) -> Iterator[Violation]:
    fleet = week.trucks[driver.truck]
    for row in driver.rows:
        # A fleet may be based at a forest that it is barred from: it only may not load there.
        at_base = row.destination == fleet.base
        enters = row.activity == "load" if at_base else row.origin != row.destination
        if enters and row.destination in fleet.barred_forests:
            yield Violation.at(
                row, "barred", f"fleet {fleet.name} is barred from {row.destination}"
            )
        if row.activity == "load" and row.product in fleet.barred_products:
            yield Violation.at(row, "barred", f"fleet {fleet.name} may not carry {row.product}")


def is_stopped(week: Week, last: Activity) -> bool:
    """Whether an event put the truck out of action, or kept it from home, in this last row."""
    is_homeward = last.destination == last.base
    return any(
        last.start < event.on(last.day).start <= last.end
        for event in week.events
        if event.stops(last.truck) or (is_homeward and event.holds_up(last.truck))
    )


def held_minutes(week: Week, route: Sequence[Activity]) -> int:
    """How long a driver whose rows end in an event is still at work after them.

    The driver sits out a delay, and a repair or a closure of the way home that ends that day.
    Then comes the journey to the base, in the truck or in another vehicle. No day counts for
    more than 24 hours, or passes two midnights.
    """
    last = route[-1]
    is_home, free_at = last.destination == last.base, last.end
    for event in (event for event in week.events if event.holds_up(last.truck)):
        during = event.on(last.day)
        if route[0].start < during.start <= last.end - is_home:
            if event.kind == "late":
                free_at = max(free_at, during.stop)
            elif during.stop < week.day_over:
                on_the_road = last.activity in DRIVES and last.start < during.start
                free_at = max(free_at, during.stop + on_the_road * (last.end - during.start))
    for leg in pairwise(week.quickest_ways(frozenset()).places(last.destination, last.base)):
        closures = (e.on(last.day) for e in week.events if e.ends_of_road == set(leg))
        reopens = (one.stop for one in closures if one.start <= free_at < one.stop < week.day_over)
        free_at = max(reopens, default=free_at) + (week.minutes(*leg) or 0)
    return max(0, min(free_at, route[0].start + MIDNIGHT, 2 * MIDNIGHT) - last.end)
