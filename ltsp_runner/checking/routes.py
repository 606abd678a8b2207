"""Follows each driver through the day: where the truck is, for how long, and what it carries."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from operator import attrgetter

from ltsp_runner.checking.quantities import TOLERANCE
from ltsp_runner.checking.time_windows import DRIVES, needed_minutes
from ltsp_runner.problem.schedule import Activity, grouped
from ltsp_runner.problem.verdict import DriverShift, Fault
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Forest, Mill, Week, clock
from ltsp_runner.problem.wording import listed, quantity


def driver_shifts(week: Week, rows: Iterable[Activity]) -> Iterator[DriverShift]:
    """Yield the rows as drivers' shifts, in the order of days, trucks and shifts."""
    by_driver = grouped(rows, attrgetter("day", "truck", "shift"))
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
        spent = defaultdict[str, int](int)
        for row in route:
            spent[row.activity] += needed_minutes(week, row)
            spent["break"] += row.break_minutes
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
            stopped=(stopped := _is_stopped(week, route[-1])),
            held_minutes=held_minutes(week, route) if stopped else 0,
        )


def _in_order(rows: list[Activity], base: str) -> list[Activity]:
    """Sort the rows by time. Those with equal times go in the order in which they join up."""
    times = attrgetter("start", "end")
    route: list[Activity] = []
    for _, group in groupby(sorted(rows, key=times), key=times):
        tied = list(group)
        while len(tied) > 1:
            place = route[-1].destination if route else base
            route.append(next((row for row in tied if row.origin == place), tied[0]))
            tied.remove(route[-1])
        route += tied
    return route


def _with_waits(route: Sequence[Activity]) -> Iterator[Activity]:
    """Yield the rows, with a wait for each gap between them, so that spare time has one form."""
    free_at, cargo = route[0].start, ""
    for row in route:
        if free_at < row.start:
            stay = replace(row, activity="wait", destination=row.origin, loader=None, amount=None)
            yield replace(stay, product=cargo, start=free_at, end=row.start, ticket="", pauses=())
        yield row
        free_at = max(free_at, row.end)
        cargo = {"load": row.product, "unload": ""}.get(row.activity, cargo)


def route_faults(week: Week, driver: DriverShift) -> Iterator[Fault]:
    """Yield where a shift's rows do not join up, or break a rule of its roads or its cargo."""
    base, first, last = driver.base, driver.rows[0], driver.rows[-1]
    if first.origin != base:
        yield first, "home", f"starts at {first.origin}, not at its base, {base}"
    if last.destination != base and not driver.stopped:
        yield last, "home", f"ends at {last.destination}, not at its base, {base}"
    for before, row in pairwise(driver.rows):
        if row.start < before.end:
            busy = f'the "{before.activity}" row before it lasts until {clock(before.end)}'
            yield row, "overlap", f'"{row.activity}" starts while {busy}'
        if row.origin != before.destination:
            starts = f'"{row.activity}" starts at {row.origin}'
            yield row, "route", f"{starts}, but the truck is at {before.destination}"
    for row in driver.rows:
        yield from _row_faults(week, row)
    yield from _bans(week, driver)
    yield from _products(week, driver)
    if week.weighed:
        yield from _amounts(week, driver)
    if driver.day not in week.upset_days:
        yield from _detours(week, driver)


def _row_faults(week: Week, row: Activity) -> Iterator[Fault]:
    what, site = f'"{row.activity}"', week.sites.get(row.origin)
    if row.activity in DRIVES:
        what = f"the drive from {row.origin} to {row.destination}"
        if week.minutes(row.origin, row.destination) is None:
            yield row, "road", f"no road leads from {row.origin} to {row.destination}"
    elif row.origin != row.destination and row.activity == "break":
        message = "a break on the road must lie between two parts of that drive, with no gap"
        yield row, "route", message
    elif row.origin != row.destination:
        ends = f"{row.origin} and {row.destination}"
        yield row, "route", f"{what} happens in one place, but the row names {ends}"
    if row.activity == "load" and not isinstance(site, Forest):
        yield row, "place", f"loads at {row.origin}, which is not a forest"
    if row.activity == "unload" and not isinstance(site, Mill):
        yield row, "place", f"unloads at {row.origin}, which is not a mill"
    given, needed = row.end - row.start, needed_minutes(week, row)
    given -= row.break_minutes * bool(row.pauses)
    if given < 0:
        yield row, "duration", f"{what} ends at {clock(row.end)}, before it starts"
    elif given < needed:
        yield row, "duration", f"{what} takes {needed} minutes, but is given {given}"


def _bans(week: Week, driver: DriverShift) -> Iterator[Fault]:
    fleet = week.trucks[driver.truck]
    for row in driver.rows:
        # A fleet may be based at a forest that it is barred from: it only may not load there.
        at_base = row.destination == fleet.base
        enters = row.activity == "load" if at_base else row.origin != row.destination
        if enters and row.destination in fleet.barred_forests:
            yield row, "barred", f"fleet {fleet.name} is barred from {row.destination}"
        if row.activity == "load" and row.product in fleet.barred_products:
            yield row, "barred", f"fleet {fleet.name} may not carry {row.product}"


def _is_stopped(week: Week, last: Activity) -> bool:
    """Whether an event put the truck out of action, or kept it from home, in this last row."""
    is_homeward = last.destination == last.base
    return any(
        last.start < event.on(last.day).start <= last.end
        for event in week.events
        if event.stops(last.truck) or (is_homeward and event.holds_up(last.truck))
    )


def held_minutes(week: Week, route: Sequence[Activity]) -> int:
    """Return how long a driver whose rows end in an event is still at work after them.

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


def _detours(week: Week, driver: DriverShift) -> Iterator[Fault]:
    """Yield each drive in several legs that has no direct road, or is quicker than that road.

    Lower bounds count on the direct road for a haul, and for a deadhead where shortcuts are off.
    """
    work = (row for row in driver.rows if row.activity not in ("wait", "lunch", "break"))
    for kind, rows in groupby(work, lambda row: row.activity):
        if kind not in DRIVES or (kind == "empty" and week.settings.shortcuts):
            continue
        legs = [row for row in rows if row.origin != row.destination]
        if len(legs) < 2:
            continue
        origin, end = legs[0].origin, legs[-1].destination
        direct, taken = week.minutes(origin, end), sum(needed_minutes(week, leg) for leg in legs)
        if direct is not None and taken >= direct:
            continue
        way = f"from {origin} to {end} by way of {listed(leg.origin for leg in legs[1:])}"
        fact = "no road joins them" if direct is None else f"their road takes {direct}"
        why = "a loaded truck takes no shortcut" if kind == "loaded" else "shortcuts is no"
        yield legs[0], "detour", f"drives {way} in {taken} minutes, but {fact} and {why}"


def _products(week: Week, driver: DriverShift) -> Iterator[Fault]:
    """Yield each row that disagrees with the product that was loaded."""
    cargo = ""
    for row in driver.rows:
        if row.activity == "load":
            if cargo:
                yield row, "cargo", f"loads while it still carries {cargo}"
            elif not row.product:
                yield row, "cargo", "loads, but the row names no product"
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
            state = f"carries {cargo}" if cargo else "is empty"
            yield row, "cargo", f"the row says {said}, but the truck {state}"
        if row.activity == "unload":
            cargo = ""
    if cargo and not _may_keep_load(week, driver):
        yield driver.rows[-1], "cargo", f"ends its shift with {cargo} on board"


def _may_keep_load(week: Week, driver: DriverShift) -> bool:
    """Whether an event, other than another truck's, came while the last load was aboard."""
    loaded_at = max((row.start for row in driver.rows if row.activity == "load"), default=0)
    return any(
        loaded_at < event.on(driver.day).start <= driver.end - driver.held_minutes
        for event in week.events
        if event.holds_up(driver.truck)
        or event.kind in ("closed", "closed_road", "order", "tickets")
    )


def _amounts(week: Week, driver: DriverShift) -> Iterator[Fault]:
    """Yield each load that does not fit the truck, and each row that disagrees with its amount."""
    payload, aboard = week.trucks[driver.truck].payload or 0, None
    least = max(payload * week.settings.min_fill, 10**-DECIMALS)
    for row in (row for row in driver.rows if row.activity in ("load", "loaded", "unload")):
        if row.amount is None:
            message = f'the week is planned in {week.unit}, but the "{row.activity}" row'
            yield row, "amount", f"{message} has no amount"
        elif row.activity != "load":
            if aboard is not None and not abs(row.amount - aboard) <= TOLERANCE:
                said = f'"{row.activity}" with {quantity(week, row.amount)}'
                message = f"the row says {said}, but the truck carries {quantity(week, aboard)}"
                yield row, "amount", message
        elif not row.amount <= payload + TOLERANCE:
            over = f"over the truck's payload of {quantity(week, payload)}"
            yield row, "payload", f"loads {quantity(week, row.amount)}, {over}"
        elif row.amount < least - TOLERANCE:
            asked = f"that min_fill asks of its payload of {quantity(week, payload)}"
            under = f"under the {quantity(week, least)} {asked}"
            yield row, "min_fill", f"loads {quantity(week, row.amount)}, {under}"
        if row.activity != "loaded":
            aboard = row.amount if row.activity == "load" else None
