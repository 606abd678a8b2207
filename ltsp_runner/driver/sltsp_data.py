"""The data file for `sltsp.mod`. Arcs are numbered from 1, in the order given."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ltsp_runner.driver.allowances import FAR
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import DRIVES, Arc, Crew, Node
from ltsp_runner.engines import dat
from ltsp_runner.problem.week import MIDNIGHT, Week

Timetable = dict[int, list[int]]  # the arcs that start at each time


class Terms(NamedTuple):
    """How a day is to be solved, beyond its network."""

    tight: bool = True  # loaders' shifts take their tight form, in place of (6) and (7)
    may_leave: bool = False  # any load may be left, at the shortfall's penalty
    by_loader: Mapping[str, int] | None = None  # where self-loading trucks share a forest
    now: int = 0  # in replanning, the time until which the day has happened
    happened: frozenset[int] = frozenset()  # the arcs that trucks took before then
    stopped: frozenset[int] = frozenset()  # the end arcs of trucks that could not go on
    nodes: bool = True  # False for loose arcs, on which only a modeller's edits are translated


def day_data(day: Day, arcs: Sequence[Arc], terms: Terms) -> str:
    week = day.instance.week
    head = [
        f"Data for sltsp.mod: {week.name}, {week.day_name(day.number)},"
        f" in steps of {day.instance.step} minutes.",
        *day.ids.legend(),
        *(f"{crew.id} in BASES is {', '.join(crew.trucks)}" for crew in day.crews),
    ]
    parts = (
        *map(dat.comment, head),
        *_rules(day, terms),
        *_crews(day),
        *_arcs(day, arcs, terms),
        *_hauls(day, arcs, terms),
        *_loaders(day, arcs, terms),
        *_mill_slots(day, arcs),
        *haulage_data(day, arcs),
        *_replanning(day, terms),
    )
    return "".join(parts)


def rules_needed(day: Day, terms: Terms) -> list[str]:
    """The model's files that hold a constraint on this day."""
    week, vehicles = day.instance.week, [crew.vehicle for crew in day.crews]
    may_idle = terms.may_leave or not _one_by_one(week)
    rules = {
        "loader_shifts": terms.tight or may_idle,
        "driver_hours": any(vehicle.max_minutes is not None for vehicle in vehicles),
        "handovers": any(vehicle.shifts > 1 for vehicle in vehicles),
        "self_loading": terms.by_loader,
        "replanning": week.events,
        **haulage_rules(day),
    }
    return [f"sltsp/{rule}.mod" for rule, needed in rules.items() if needed]


def _one_by_one(week: Week) -> bool:
    """Whether no site can serve two trucks at once."""
    several = any(site.loaders > 1 for site in week.sites.values())
    return not (several or any(fleet.self_loading for fleet in week.fleets))


def loader_timetables(arcs: Sequence[Arc]) -> dict[tuple[str, int], Timetable]:
    """The loading arcs of each forest and loader, in time order."""
    tables: dict[tuple[str, int], Timetable] = defaultdict(lambda: defaultdict(list))
    for number, arc in enumerate(arcs, 1):
        if arc.tail and arc.loader is not None:
            tables[arc.tail.site, arc.loader][arc.starts].append(number)
    return {loader: dict(sorted(table.items())) for loader, table in sorted(tables.items())}


def loader_id(day: Day, forest: str, loader: int) -> str:
    """The loader as a member of LOADERS."""
    alone = day.instance.stations[forest].loaders == 1
    return day.ids[forest] if alone else f"{day.ids[forest]}.{loader + 1}"


def _rules(day: Day, terms: Terms) -> Iterator[str]:
    week, ids = day.instance.week, day.ids
    rules = week.settings
    scalars = {
        "day": day.number,
        "horizon": rules.day_ends,
        "tight": int(terms.tight),
        "one_by_one": int(_one_by_one(week)),
        "driving_cost": rules.driving_cost,
        "waiting_cost": rules.waiting_cost,
        "loader_cost": rules.loader_cost,
        "shortfall_cost": day.instance.shortfall_cost,
        "lunch_from": week.lunch_hours()[0],
        "lunch_to": week.lunch_hours()[1],
        "lunch_minutes": rules.lunch_minutes,
        "lunch_for_all": int(rules.lunch_for == "all"),
    }
    yield from (dat.param(name, value) for name, value in scalars.items())
    yield dat.set_of("FORESTS", (ids[forest.name] for forest in week.forests))
    mills = {ids[mill.name]: [mill.loaders] for mill in week.mills}
    yield dat.table(["mill_loaders"], mills, defines="MILLS")
    windows = {ids[name]: week.open_hours(site, day.number) for name, site in week.sites.items()}
    hours = {site: (own[0][0], own[-1][1]) if own else (0, 0) for site, own in windows.items()}
    yield dat.table(["opens", "closes"], hours)
    shared = {ids[forest]: [loads] for forest, loads in (terms.by_loader or {}).items()}
    yield dat.table(["by_loader"], shared, defines="SHARED_FORESTS")


def _crews(day: Day) -> Iterator[str]:
    rows = {crew.id: (len(crew.trucks), *crew.vehicle.span(day.number)) for crew in day.crews}
    yield dat.table(["trucks", "leaves_from", "back_by"], rows, defines="BASES")
    limits = {crew.id: crew.vehicle.max_minutes for crew in day.crews}
    timed = {id_: [min(most, MIDNIGHT)] for id_, most in limits.items() if most is not None}
    yield dat.table(["max_minutes"], timed, defines="TIMED_BASES")
    seconds = (crew for crew in day.crews if crew.shift == 2)
    yield dat.set_of("HANDOVERS", ((day.crew_of[c.trucks[0], 1].id, c.id) for c in seconds))
    forests = ((c.id, day.ids[f]) for c in day.crews for f in sorted(c.vehicle.barred_forests))
    yield dat.set_of("BARRED_FORESTS", forests)
    cargoes = ((c.id, cargo) for c in day.crews for cargo in sorted(day.barred_cargo(c)))
    yield dat.set_of("BARRED_CARGO", cargoes)


def _arcs(day: Day, arcs: Sequence[Arc], terms: Terms) -> Iterator[str]:
    ids = day.ids
    vehicles = {crew.id: crew.vehicle for crew in day.crews}
    rows = {}
    leaving: dict[tuple[str, Node | None], list[int]] = defaultdict(list)
    entering: dict[tuple[str, Node | None], list[int]] = defaultdict(list)
    lunchless = []
    for number, arc in enumerate(arcs, 1):
        origin = ids[arc.tail.site if arc.tail else vehicles[arc.crew].base]
        destination = ids[arc.head.site if arc.head else vehicles[arc.crew].base]
        rows[number] = arc.kind, arc.crew, origin, destination, arc.starts, arc.ends, arc.busy
        leaving[arc.crew, arc.tail].append(number)
        entering[arc.crew, arc.head].append(number)
        starts_after = arc.head and not arc.tail and arc.head.break_taken
        ends_before = arc.tail and not arc.head and not arc.tail.break_taken
        if (starts_after or ends_before) and vehicles[arc.crew].lunch.minutes:
            lunchless.append(number)
    columns = ["kind", "base", "origin", "destination", "starts", "ends", "busy"]
    yield dat.table(columns, rows, defines="ARCS")
    yield dat.set_of("LUNCHLESS_ARCS", lunchless)
    yield dat.indexed_sets("START_ARCS", {b: a for (b, node), a in leaving.items() if not node})
    yield dat.indexed_sets("END_ARCS", {b: a for (b, node), a in entering.items() if not node})
    names = {
        (crew, at): f"{crew}.{ids[at.site]}.{at.time}.{'EL'[at.full]}{'12'[at.break_taken]}"
        for crew, at in ((*leaving, *entering) if terms.nodes else ())
        if at
    }
    yield dat.comment("A node is base.site.time, Empty or Loaded, and 1 before lunch or 2 after.")
    yield dat.set_of("NODES", names.values())
    yield dat.indexed_sets("LEAVING", {name: leaving[node] for node, name in names.items()})
    yield dat.indexed_sets("ENTERING", {name: entering[node] for node, name in names.items()})


def _hauls(day: Day, arcs: Sequence[Arc], terms: Terms) -> Iterator[str]:
    ids = day.ids
    rows = {
        (ids[forest], ids[mill], cargo): (loads, loads if terms.may_leave else 0)
        for (forest, mill, cargo), loads in day.loads.items()
    }
    yield dat.table(["loads", "may_leave"], rows, defines="HAULS")
    hauling = defaultdict(list)
    for number, arc in enumerate(arcs, 1):
        if arc.cargo and arc.tail and arc.head:
            forest, mill = arc.haul or (arc.tail.site, arc.head.site)
            hauling[ids[forest], ids[mill], arc.cargo].append(number)
    yield dat.indexed_sets("HAULING", hauling)


def _loaders(day: Day, arcs: Sequence[Arc], terms: Terms) -> Iterator[str]:
    instance, ids = day.instance, day.ids
    sent = Counter(forest for forest, _, _ in day.loads.elements())
    self_served = {a.tail.site for a in arcs if a.tail and a.kind == "loading" and a.loader is None}
    loaders, slots, loading, near = {}, {}, {}, {}
    for (forest, loader), timetable in loader_timetables(arcs).items():
        station, name = instance.stations[forest], loader_id(day, forest, loader)
        alone, busy = station.loaders == 1, station.service_minutes
        least = sent[forest] if alone and not (terms.may_leave or forest in self_served) else 0
        times, service = list(timetable), instance.service(forest)
        loaders[name] = ids[forest], busy, len(times), least
        for slot, time in enumerate(times, 1):
            first_by = time - max(0, least - 1) * busy
            slots[name, slot] = time, bisect_right(times, first_by)
            loading[name, slot] = timetable[time]
            near[name, slot] = _starting_within(timetable, times, time, service)
    yield dat.table(
        ["forest_of", "load_minutes", "slots", "least_loads"], loaders, defines="LOADERS"
    )
    yield dat.table(["slot_time", "latest_first"], slots)
    if not terms.tight:  # the valid inequalities have their own copies, so either file may go
        yield dat.table(["sure_loads"], {name: row[-1:] for name, row in loaders.items()})
        yield dat.table(["last_start"], {slot: row[-1:] for slot, row in slots.items()})
    yield dat.indexed_sets("LOADING", loading)
    yield dat.indexed_sets("LOADING_NEAR", near)


def _mill_slots(day: Day, arcs: Sequence[Arc]) -> Iterator[str]:
    timetables: dict[str, Timetable] = defaultdict(lambda: defaultdict(list))
    for number, arc in enumerate(arcs, 1):
        if arc.tail and arc.kind == "unloading":
            timetables[arc.tail.site][arc.starts].append(number)
    near = {}
    for mill, timetable in timetables.items():
        times, service = sorted(timetable), day.instance.service(mill)
        for time in times:
            near[day.ids[mill], time] = _starting_within(timetable, times, time, service)
    yield dat.set_of("MILL_SLOTS", near)
    yield dat.indexed_sets("UNLOADING_NEAR", near)


def _replanning(day: Day, terms: Terms) -> Iterator[str]:
    if terms.now:
        yield dat.param("now", terms.now)
        yield dat.set_of("PAST_ARCS", sorted(terms.happened))
        yield dat.set_of("STOPPED_ARCS", sorted(terms.stopped))
    ids = day.ids
    closures: set[tuple[str, str, int, int]] = set()
    breakdowns: set[tuple[str, int, int]] = set()
    late: dict[str, tuple[int, int]] = {}  # of several, the last to begin
    for event in day.instance.week.events:
        during, over = event.on(day.number), day.instance.week.day_over
        times = max(during.start, 0), min(during.stop, over)
        if during.stop <= 0 or during.start > over:  # one at the very end stops the day's last row
            continue
        if event.kind in ("closed", "closed_road"):
            here, there = ids[event.name], ids[event.to or event.name]
            closures |= {(here, there, *times), (there, here, *times)}
        held = {(crew.id, *times) for crew in day.crews if event.holds_up(crew.trucks[0])}
        breakdowns |= held
        late |= {crew: times for crew, *_ in held if event.kind == "late"}
    yield dat.set_of("CLOSURES", sorted(closures))
    yield dat.set_of("BREAKDOWNS", sorted(breakdowns))
    if late:
        yield dat.table(["late_from", "late_until"], late, defines="LATE_BASES")


def _starting_within(timetable: Timetable, times: list[int], time: int, minutes: int) -> list[int]:
    during = times[bisect_left(times, time) : bisect_left(times, time + minutes)]
    return [number for start in during for number in timetable[start]]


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
