"""The rules of the clock: time windows, lunch, closures, breakdowns and the use of loaders."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise, product

from ltsp_runner.problem.schedule import Activity, grouped
from ltsp_runner.problem.verdict import DriverShift, Fault, LoaderShift
from ltsp_runner.problem.week import Forest, Mill, Site, Week, clock
from ltsp_runner.problem.wording import listed

DRIVES, SERVICES = ("empty", "loaded"), ("load", "unload")


def needed_minutes(week: Week, row: Activity) -> int:
    """Return how long the row's work takes. Whatever the row lasts beyond that is waiting."""
    if row.activity in DRIVES:
        minutes = week.minutes(row.origin, row.destination)
        return row.end - row.start if minutes is None else minutes
    if row.activity in SERVICES and row.origin in week.sites:
        return week.service_minutes(week.sites[row.origin])
    return week.settings.lunch_minutes if row.activity == "lunch" else 0


def time_faults(
    week: Week, drivers: Sequence[DriverShift], services: Iterable[Activity]
) -> Iterator[Fault]:
    """Yield the drivers' work, and the loadings and unloadings, that is at a forbidden time.

    `drivers` are in the order of days, trucks and shifts.
    """
    for driver in drivers:
        yield from _events(week, driver)
        yield from _hours(week, driver)
        yield from _lunch(week, driver)
    for first, second in pairwise(drivers):
        if (first.day, first.truck) == (second.day, second.truck) and second.start < first.end:
            message = f"the second driver leaves before the first is back, at {clock(first.end)}"
            yield second.rows[0], "shift", message
    open_hours = cache(lambda site, day: week.open_hours(week.sites[site], day))
    for row in services:
        if not (windows := open_hours(row.origin, row.day)):
            yield row, "site_closed", f"{row.origin} is closed that day"
        elif not any(opens <= row.start and row.end <= closes for opens, closes in windows):
            hours = listed(f"from {clock(opens)} to {clock(closes)}" for opens, closes in windows)
            message = f"{row.activity}s until {clock(row.end)}, but {row.origin} is open {hours}"
            yield row, "site_hours", message


def _hours(week: Week, driver: DriverShift) -> Iterator[Fault]:
    fleet, first, last = week.trucks[driver.truck], driver.rows[0], driver.rows[-1]
    earliest, latest = week.hours(fleet)
    if driver.day in fleet.days_off:
        yield first, "day_off", f"fleet {fleet.name} has the day off"
    if not 1 <= driver.shift <= fleet.shifts:
        message = f"this is shift {driver.shift}, but fleet {fleet.name} works {fleet.shifts} a day"
        yield first, "shift", message
    if driver.start < earliest:
        yield first, "fleet_hours", f"leaves before {clock(earliest)}"
    if (back := driver.end - driver.held_minutes) > latest:
        message = f"is back at {clock(driver.end)}, but must be back by {clock(latest)}"
        yield last, "fleet_hours", message
    windows = week.hours_away(fleet, driver.day, driver.truck)
    leaves, back = max(earliest, driver.start), min(latest, back)
    if windows != ((earliest, latest),) and not any(a <= leaves and back <= b for a, b in windows):
        hours = " or ".join(f"from {clock(a)} to {clock(b)}" for a, b in windows)
        allowed = f"may be out only {hours}" if hours else "must stay at its base"
        message = f"is out from {clock(driver.start)} to {clock(driver.end)}, but {allowed}"
        is_late = any(a <= leaves < b for a, b in windows)
        yield last if is_late else first, "fleet_hours", message


def _lunch(week: Week, driver: DriverShift) -> Iterator[Fault]:
    rules = week.settings
    if not rules.lunch_minutes:
        return
    opens, closes = week.lunch_hours_on(driver.truck, driver.day)
    window = f"between {clock(opens)} and {clock(closes)}"
    lunches = [row for row in driver.rows if row.activity == "lunch"]
    if not lunches and not driver.stopped and lacks_lunch(week, driver):
        message = f"the driver has no lunch: {rules.lunch_minutes} minutes at a mill, {window}"
        last_chance = min(closes - rules.lunch_minutes, driver.rows[-1].start)
        time = max(opens, last_chance) if week.is_fact(driver.day, opens) else opens
        yield replace(driver.rows[0], start=time), "lunch", message
    for row in lunches[1:]:
        yield row, "lunch", "the driver has had lunch already"
    for row in lunches:
        if not isinstance(week.sites.get(row.origin), Mill):
            yield row, "lunch", f"lunch is at {row.origin}, which is not a mill"
        elif driver.day not in week.upset_days and not _unloads_on_that_visit(driver, row):
            message = f"lunch is at {row.origin}, but the truck does not unload on that visit"
            yield row, "lunch", message
        if row.start < opens or row.end > closes:
            yield row, "lunch", f"lunch must start and end {window}"


def lacks_lunch(week: Week, driver: DriverShift) -> bool:
    """Whether the driver is due a lunch, and has none."""
    opens, closes = week.lunch_hours_on(driver.truck, driver.day)
    minutes = week.settings.lunch_minutes
    is_short = driver.end <= opens + minutes or driver.start >= closes - minutes
    is_exempt = not minutes or (is_short and week.settings.lunch_for == "midday")
    return not is_exempt and all(row.activity != "lunch" for row in driver.rows)


def _unloads_on_that_visit(driver: DriverShift, lunch: Activity) -> bool:
    visits = (list(rows) for _, rows in groupby(driver.rows, lambda r: (r.origin, r.destination)))
    return any(row.activity == "unload" and lunch in rows for rows in visits for row in rows)


def _events(week: Week, driver: DriverShift) -> Iterator[Fault]:
    """Work that had begun when an event came is finished. No other begins while it lasts."""
    for event in week.events:
        during, until = event.on(driver.day), f"until {week.moment_name(event.ends)}"
        allowed = ("wait", "break") if event.kind == "late" else ("wait", "break", "lunch")
        for row in (row for row in driver.rows if row.start in during):
            ends = {row.origin, row.destination}
            if event.holds_up(row.truck) and row.activity not in allowed:
                yield row, "breakdown", f"the truck is {event.kind} {until}"
            elif event.kind == "closed" and row.activity in SERVICES and row.origin == event.name:
                yield row, "closure", f"{event.name} is closed {until}"
            elif event.kind == "closed_road" and event.ends_of_road == ends:
                road = f"the road between {event.name} and {event.to}"
                yield row, "closure", f"{road} is closed {until}"


def assign_loaders(
    week: Week, services: Iterable[Activity]
) -> tuple[list[LoaderShift], list[Fault]]:
    """Return each loader's shifts and the broken rules, from the services in time order."""
    shifts, faults = list[LoaderShift](), list[Fault]()
    served = grouped(
        (r for r in services if r.activity == "unload" or not week.trucks[r.truck].self_loading),
        lambda row: (row.day, row.origin),
    )
    for day, site in product(week.days, week.sites.values()):
        if not (rows := served[day, site.name]):
            continue
        minutes = week.service_minutes(site)
        by_loader: dict[int, list[Activity]] = {n: [] for n in range(1, site.loaders + 1)}
        faults += _share_out(week, site, rows, by_loader)
        if isinstance(site, Forest):
            faults += _loading_hours(site, rows[-1], len(rows) * minutes, day in week.upset_days)
        shifts += (
            LoaderShift(
                day=day,
                site=site.name,
                loader=loader,
                rows=tuple(sorted(work, key=lambda row: row.start)),
                working_minutes=len(work) * minutes,
            )
            for loader, work in by_loader.items()
            if work
        )
    return shifts, faults


def _share_out(
    week: Week, site: Site, rows: Sequence[Activity], work: dict[int, list[Activity]]
) -> Iterator[Fault]:
    """Add each row to the work of the loader that it names, or else of the first that is free."""
    for row in sorted(rows, key=lambda r: (not week.is_fact(r.day, r.start), r.loader is None)):
        if row.loader not in (None, *work):
            yield row, "loaders", f"{site.name} has no loader {row.loader}: it has {site.loaders}"
            continue
        busy = []
        for loader in work if row.loader is None else [row.loader]:
            clash = next((o for o in work[loader] if o.start < row.end and row.start < o.end), None)
            if clash is None:
                work[loader].append(row)
                break
            who = "the loader" if site.loaders == 1 else f"loader {loader}"
            busy.append(f"{who} serves {clash.truck} until {clock(clash.end)}")
        else:
            yield row, "loaders", f"at {site.name}, {' and '.join(busy)}"
            if week.is_fact(row.day, row.start):
                work[row.loader or 1].append(row)


def _loading_hours(forest: Forest, last: Activity, total: int, upset: bool) -> Iterator[Fault]:
    fact = f"{forest.name} loads for {total} minutes that day"
    if total < round(forest.min_hours * 60, 6) and not upset:
        yield last, "loader_hours", f"{fact}, under its least of {forest.min_hours:g} hours"
    if forest.max_hours is not None:
        most = forest.max_hours * forest.loaders
        if total > round(most * 60, 6):
            yield last, "loader_hours", f"{fact}, over its most of {most:g} hours"
