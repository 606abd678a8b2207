"""The part of `sltsp.mod`'s data that is for rules which most days lack. Such a day gets none."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from ltsp_runner.driver.allowances import FAR
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import DRIVES, Arc, Crew
from ltsp_runner.engines import dat

ByCrew = Mapping[Crew, Sequence[tuple[int, Arc]]]  # each one's arcs, with their numbers
Rows = dict[str, tuple[float, ...]]


def haulage_data(day: Day, arcs: Sequence[Arc]) -> Iterator[str]:
    own: dict[str, list[tuple[int, Arc]]] = {crew.id: [] for crew in day.crews}
    for number, arc in enumerate(arcs, 1):
        own[arc.crew].append((number, arc))
    by_crew = {crew: own[crew.id] for crew in day.crews}
    yield from _drivers_hours(day, by_crew)
    yield from _payloads(day)
    yield from _hauliers(day, by_crew)
    yield from _shares(day, by_crew)
    yield from _calendars(day, arcs)
    yield _lunches(day)
    yield from _shortcuts(day, by_crew)


def haulage_rules(day: Day) -> dict[str, bool]:
    """Whether each of these rule files holds a constraint on this day."""
    vehicles = [crew.vehicle for crew in day.crews]
    return {
        "driving_limit": any(vehicle.max_driving is not None for vehicle in vehicles),
        # Events link days that were planned apart, perhaps with models that lack this file.
        "driver_rest": not day.instance.week.events and any(one.links_days for one in vehicles),
        "payloads": day.instance.week.weighed,
        "hauliers": any(_has_own_rates(day, crew) for crew in day.crews),
        "shares": any(vehicle.has_share for vehicle in vehicles),
    }


def share_name(day: Day, row: int) -> str:
    """What `SHARE_FLEETS` calls that row of the fleets."""
    return f"{day.ids[day.instance.vehicles[row].base]}_{row + 1}"


def _table(defines: str, columns: str, rows: Rows) -> str:
    return dat.table(columns.split(), rows, defines=defines) if rows else ""


def _drivers_hours(day: Day, by_crew: ByCrew) -> Iterator[str]:
    driving: Rows = {}
    resting: Rows = {}
    weekly: Rows = {}
    drives = {}
    for crew, arcs in by_crew.items():
        vehicle, driver = crew.vehicle, (crew.trucks[0], crew.shift)
        if vehicle.max_driving is not None:
            driving[crew.id] = (vehicle.max_driving,)
            drives[crew.id] = [number for number, arc in arcs if arc.kind in DRIVES]
        if (rest := vehicle.min_rest) is not None:
            alone = -FAR - rest, FAR + rest
            resting[crew.id] = rest, *day.allowance.neighbours.get(driver, alone)
        if vehicle.max_week is not None:
            weekly[crew.id] = vehicle.max_week, day.allowance.other_minutes.get(driver, 0)
    yield _table("DRIVING_BASES", "max_driving", driving)
    yield dat.indexed_sets("DRIVES_OF", drives)
    yield _table("RESTING_BASES", "min_rest last_back next_out", resting)
    yield _table("WEEKLY_BASES", "max_week other_days", weekly)


def _payloads(day: Day) -> Iterator[str]:
    week, ids = day.instance.week, day.ids
    if week.weighed:
        yield _table("SIZED_BASES", "payload", {c.id: (c.vehicle.payload,) for c in day.crews})
        yield dat.param("min_fill", week.settings.min_fill)
        amounts = {
            (ids[forest], ids[mill], cargo, number): [amount or week.full_load]
            for (forest, mill, cargo), loads in day.contents.items()
            for number, (amount, _) in enumerate(loads, 1)
        }
        yield dat.table(["amount"], amounts, defines="WEIGHED")


def _has_own_rates(day: Day, crew: Crew) -> bool:
    week = day.instance.week
    usual = week.settings.driving_cost, week.settings.waiting_cost
    return bool(crew.vehicle.fixed_cost) or week.rates(week.trucks[crew.trucks[0]]) != usual


def _hauliers(day: Day, by_crew: ByCrew) -> Iterator[str]:
    week, crews = day.instance.week, [crew for crew in day.crews if _has_own_rates(day, crew)]
    rows: Rows = {
        crew.id: (*week.rates(week.trucks[crew.trucks[0]]), crew.vehicle.fixed_cost)
        for crew in crews
    }
    yield _table("OWN_RATES", "own_driving_cost own_waiting_cost truck_day_cost", rows)
    yield dat.indexed_sets("ARCS_OF", {c.id: [n for n, _ in by_crew[c]] for c in crews})
    sharers = {
        crew.id: [other.id for other in crews if other.trucks == crew.trucks and crew.shift == 1]
        for crew in crews
    }
    yield dat.indexed_sets("TRUCK_SHARERS", sharers)


def _shares(day: Day, by_crew: ByCrew) -> Iterator[str]:
    rows: Rows = {}
    deliveries = {}
    for row, vehicle in enumerate(day.instance.vehicles):
        if vehicle.has_share:
            name = share_name(day, row)
            alone = day.hauls.total() if vehicle.max_loads is None else vehicle.max_loads
            rows[name] = day.allowance.loads.get(row, (0, alone))
            theirs = (
                one for crew, arcs in by_crew.items() if crew.vehicle is vehicle for one in arcs
            )
            deliveries[name] = [number for number, arc in theirs if arc.kind == "unloading"]
    yield _table("SHARE_FLEETS", "fleet_least fleet_most", rows)
    yield dat.indexed_sets("DELIVERIES", deliveries)


def _calendars(day: Day, arcs: Sequence[Arc]) -> Iterator[str]:
    week, ids = day.instance.week, day.ids
    gaps = {
        ids[name]: [(before[1], after[0]) for before, after in pairwise(hours)]
        for name, site in week.sites.items()
        if len(hours := week.open_hours(site, day.number)) > 1
    }
    if gaps:
        services: dict[str, list[int]] = {site: [] for site in gaps}
        for number, arc in enumerate(arcs, 1):
            if arc.tail and arc.kind in ("loading", "unloading") and ids[arc.tail.site] in gaps:
                services[ids[arc.tail.site]].append(number)
        yield dat.set_of("SPLIT_SITES", gaps)
        yield dat.indexed_sets("GAPS", gaps)
        yield dat.indexed_sets("SERVICES_AT", services)


def _lunches(day: Day) -> str:
    week = day.instance.week
    lunches = {crew.id: week.lunch_hours_on(crew.trucks[0], day.number) for crew in day.crews}
    own = {crew: hours for crew, hours in lunches.items() if hours != week.lunch_hours()}
    return dat.table(["break_from", "break_to"], own)


def _shortcuts(day: Day, by_crew: ByCrew) -> Iterator[str]:
    week, ids = day.instance.week, day.ids
    taking: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for crew, arcs in by_crew.items() if week.settings.shortcuts else ():
        base, drives = crew.vehicle.base, defaultdict(list)
        for number, arc in arcs:
            if arc.kind in ("start", "deadhead", "end"):
                origin, end = (node.site if node else base for node in (arc.tail, arc.head))
                drives[origin, end, arc.busy].append(number)
        for (origin, end, busy), numbers in drives.items():
            quickest = day.instance.empty_minutes(crew.vehicle, origin, end)
            if busy == quickest != week.minutes(origin, end):
                taking[week.empty_way(origin, end, crew.vehicle.barred_forests)] += numbers
    if taking:
        yield dat.set_of("SHORTCUTS", range(1, len(taking) + 1))
        yield dat.indexed_sets("TAKING", dict(enumerate(taking.values(), 1)))
        legs = {}
        for number, way in enumerate(taking, 1):
            driven = 0
            for origin, end in pairwise(way):
                legs[number, ids[origin], ids[end]] = driven, week.roads[origin, end].minutes
                driven += week.roads[origin, end].minutes
        yield dat.table(["leg_after", "leg_minutes"], legs, defines="LEGS")
