"""The data file for `sltsp.mod`. Arcs are numbered from 1, in the order given."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.network import Arc
from ltsp_runner.driver.rule_data import rule_data
from ltsp_runner.driver.sltsp_rules import later_rules, own_rates
from ltsp_runner.engines import dat
from ltsp_runner.engines.interface import Source
from ltsp_runner.problem.week import MIDNIGHT, Week

Timetable = dict[int, list[int]]  # the arcs that start at each time, in time order


class Terms(NamedTuple):
    """How a day is to be solved, beyond its network."""

    tight: bool = True  # loaders' shifts take their tight form, in place of (6) and (7)
    may_leave: bool = False  # any load may be left, at the shortfall's penalty
    by_loader: Mapping[str, int] | None = None  # where self-loading trucks share a forest
    now: int = 0  # in replanning, the time until which the day has happened
    happened: Collection[int] = ()  # the arcs that trucks took before then
    stopped: Collection[int] = ()  # the end arcs of trucks that could not go on
    nodes: bool = True  # False for loose arcs, on which only a modeller's edits are translated
    checked: bool = False  # the model checks the whole network, which slows its translation
    from_schedule: bool = False  # the arcs are the rows of a finished schedule


def day_data(day: Day, arcs: Sequence[Arc], terms: Terms) -> Source:
    week = day.week
    head = [
        f"Data for sltsp.mod: {week.name}, {week.day_name(day.number)},"
        f" in steps of {day.instance.step} minutes.",
        *day.ids.legend(),
        *(f"{crew.id} in BASES is {', '.join(crew.trucks)}" for crew in day.crews),
        "A node is base.site.time, Empty or Loaded, and 1 before lunch or 2 after.",
    ]
    items = (
        *_settings(day, terms).items(),
        *_sites(day, terms),
        *_crews(day),
        *_arcs(day, arcs, terms),
        *_hauls(day, arcs, terms),
        *_loaders(day, arcs, terms),
        *_mill_slots(day, arcs),
        *later_rules(day, arcs, terms.may_leave, terms.nodes),
        *_replanning(day, terms),
    )
    fleets = defaultdict(list)
    for crew in day.crews:
        fleets[crew.vehicle.name].append(crew.id)
    own_rules = rule_data(week, "sltsp.mod", items, fleets)
    checks = data_for_checks(day, arcs, terms) if terms.checked else ""
    text = "".join([*map(dat.comment, head), *starmap(dat.statement, items), *own_rules, checks])
    return Source(f"day{day.number}_step{day.instance.step}.dat", text)


def data_for_checks(day: Day, arcs: Sequence[Arc], terms: Terms) -> str:
    """Return the statements that switch on the model's checks of the network."""
    week, ids = day.week, day.ids
    vehicles = {crew.id: crew.vehicle for crew in day.crews}
    names = {(a.crew, at): day.node_id(a.crew, at) for a in arcs for at in (a.tail, a.head) if at}
    roads = set[tuple[str, str]]()
    for crew, ends in {(arc.crew, arc.sites(vehicles[arc.crew].base)) for arc in arcs}:
        if week.empty_minutes(*ends, barred := vehicles[crew].barred_forests) is not None:
            roads.update(pairwise(week.empty_way(*ends, barred)))
        roads.add(ends)
    items = {
        "checked": 1,
        "from_schedule": terms.from_schedule,
        "step_minutes": day.instance.step,
        "node_base node_site node_time node_full node_lunched": {
            name: (crew, ids[at.site], *at[1:]) for (crew, at), name in names.items()
        },
        "tail": {n: names[arc.crew, arc.tail] for n, arc in enumerate(arcs, 1) if arc.tail},
        "head": {n: names[arc.crew, arc.head] for n, arc in enumerate(arcs, 1) if arc.head},
        "TRAVEL: travel_minutes": {
            ids.within(road): week.roads[road].minutes for road in sorted(roads & week.roads.keys())
        },
        "site_minutes": {ids[name]: week.service_minutes(s) for name, s in week.sites.items()},
        "forest_loaders": {ids[forest.name]: forest.loaders for forest in week.forests},
        "OWN_CRANES": [crew for crew in vehicles if vehicles[crew].self_loading],
    }
    return "".join(starmap(dat.statement, items.items()))


def rules_needed(day: Day, terms: Terms) -> list[str]:
    """Return the model's rule files that hold a constraint on this day."""
    week, vehicles = day.week, [crew.vehicle for crew in day.crews]
    may_idle = terms.may_leave or not _one_by_one(week)
    rules = {
        "loader_shifts": terms.tight or may_idle,
        "driver_hours": any(vehicle.max_minutes is not None for vehicle in vehicles),
        "truck_hours": any(crew.hours[day.number][1:] for crew in day.crews),
        "handovers": any(vehicle.shifts > 1 for vehicle in vehicles),
        "self_loading": terms.by_loader,
        "locks": week.locks,
        "replanning": week.events,
        "driving_limit": any(vehicle.max_driving is not None for vehicle in vehicles),
        # Events link days that were planned apart, perhaps with models that lack this file.
        "driver_rest": not week.events and any(vehicle.links_days for vehicle in vehicles),
        "breaks": any(vehicle.breaks for vehicle in vehicles),
        "week_driving": any(vehicle.max_week_driving is not None for vehicle in vehicles),
        "payloads": week.weighed,
        "hauliers": own_rates(day),
        "shares": any(vehicle.has_share for vehicle in vehicles),
    }
    return [f"sltsp/{rule}.mod" for rule, needed in rules.items() if needed]


def loader_timetables(arcs: Sequence[Arc]) -> dict[tuple[str, int], Timetable]:
    """Return the loading arcs of each forest and loader."""
    tables = _timetables(arcs, "loading").items()
    return dict(sorted(((site, n), table) for (site, n), table in tables if n is not None))


def _timetables(arcs: Sequence[Arc], kind: str) -> dict[tuple[str, int | None], Timetable]:
    """Return the arcs of one kind, by their site and loader."""
    tables: dict[tuple[str, int | None], Timetable] = defaultdict(lambda: defaultdict(list))
    for number, arc in enumerate(arcs, 1):
        if arc.tail and arc.kind == kind:
            tables[arc.tail.site, arc.loader][arc.starts].append(number)
    return {loader: dict(sorted(table.items())) for loader, table in tables.items()}


def loader_id(day: Day, forest: str, loader: int) -> str:
    """Return the loader as a member of LOADERS."""
    alone = day.instance.stations[forest].loaders == 1
    return day.ids[forest] if alone else f"{day.ids[forest]}.{loader + 1}"


def _one_by_one(week: Week) -> bool:
    """Return whether no site can serve two trucks at once."""
    several = any(site.loaders > 1 for site in week.sites.values())
    return not (several or any(fleet.self_loading for fleet in week.fleets))


def _settings(day: Day, terms: Terms) -> dict[str, float]:
    week, settings = day.week, day.week.settings
    lunch_from, lunch_to = week.lunch_hours()
    return {
        "day": day.number,
        "horizon": settings.day_ends,
        "tight": terms.tight,
        "one_by_one": _one_by_one(week),
        "driving_cost": settings.driving_cost,
        "waiting_cost": settings.waiting_cost,
        "loader_cost": settings.loader_cost,
        "shortfall_cost": day.instance.shortfall_cost,
        "lunch_from": lunch_from,
        "lunch_to": lunch_to,
        "lunch_minutes": settings.lunch_minutes,
        "lunch_for_all": settings.lunch_for == "all",
    }


def _sites(day: Day, terms: Terms) -> Iterator[dat.Item]:
    week, ids = day.week, day.ids
    yield "FORESTS", [ids[forest.name] for forest in week.forests]
    yield "MILLS: mill_loaders", {ids[mill.name]: mill.loaders for mill in week.mills}
    windows = {ids[name]: week.open_hours(site, day.number) for name, site in week.sites.items()}
    hours = {site: (own[0][0], own[-1][1]) if own else (0, 0) for site, own in windows.items()}
    yield "opens closes", hours
    yield "SHARED_FORESTS: by_loader", ids.within(terms.by_loader or {})


def _crews(day: Day) -> Iterator[dat.Item]:
    week, crews = day.week, day.crews
    yield "BASES: trucks", {crew.id: len(crew.trucks) for crew in crews}
    fleets = Ids([*(one.name for one in week.fleets), *(one.paid_to for one in week.fleets)])
    yield (
        "fleet_of home_of",
        {c.id: (fleets[c.vehicle.name], day.ids[c.vehicle.base]) for c in crews},
    )
    hauliers = {crew.id: week.trucks[crew.trucks[0]].haulier for crew in crews}
    yield "haulier_of", {id_: fleets[name] for id_, name in hauliers.items() if name}
    if week.trucks_apart:
        trucks = Ids(week.trucks)
        yield "truck_of", {crew.id: trucks[crew.trucks[0]] for crew in crews}
    hours = {crew.id: crew.hours[day.number] for crew in crews}
    yield "leaves_from back_by", {id_: (own[0].first, own[-1].last) for id_, own in hours.items()}
    if split := {id_: own for id_, own in hours.items() if own[1:]}:
        yield "SPLIT_BASES", list(split)
        yield "HOME_GAPS", {c: [(a.last, b.first) for a, b in pairwise(split[c])] for c in split}
    lunches = {crew.id: week.lunch_hours_on(crew.trucks[0], day.number) for crew in crews}
    yield "break_from break_to", {c: own for c, own in lunches.items() if own != week.lunch_hours()}
    limits = {crew.id: crew.vehicle.max_minutes for crew in crews}
    timed = {id_: min(most, MIDNIGHT) for id_, most in limits.items() if most is not None}
    yield "TIMED_BASES: max_minutes", timed
    yield "HANDOVERS", [(day.crew_of[c.trucks[0], 1].id, c.id) for c in crews if c.shift == 2]
    barred = [(c.id, day.ids[forest]) for c in crews for forest in sorted(c.vehicle.barred_forests)]
    yield "BARRED_FORESTS", barred
    yield "BARRED_CARGO", [(c.id, cargo) for c in crews for cargo in sorted(day.barred_cargo(c))]


def _arcs(day: Day, arcs: Sequence[Arc], terms: Terms) -> Iterator[dat.Item]:
    ids, vehicles = day.ids, {crew.id: crew.vehicle for crew in day.crews}
    rows, lunchless = {}, []
    leaving, entering = defaultdict(list), defaultdict(list)
    for number, arc in enumerate(arcs, 1):
        origin, end = arc.sites(vehicles[arc.crew].base)
        rows[number] = arc.kind, arc.crew, ids[origin], ids[end], arc.starts, arc.ends, arc.busy
        leaving[arc.crew, arc.tail].append(number)
        entering[arc.crew, arc.head].append(number)
        starts_after = arc.head and not arc.tail and arc.head.break_taken
        ends_before = arc.tail and not arc.head and not arc.tail.break_taken
        if (starts_after or ends_before) and vehicles[arc.crew].lunch.minutes:
            lunchless.append(number)
    yield "ARCS: kind base origin destination starts ends busy", rows
    yield "LUNCHLESS_ARCS", lunchless
    yield "START_ARCS", {crew: numbers for (crew, node), numbers in leaving.items() if not node}
    yield "END_ARCS", {crew: numbers for (crew, node), numbers in entering.items() if not node}
    names = {
        (crew, at): day.node_id(crew, at)
        for crew, at in (leaving | entering if terms.nodes else ())
        if at
    }
    yield "NODES", names.values()
    yield "LEAVING", {name: leaving[node] for node, name in names.items()}
    yield "ENTERING", {name: entering[node] for node, name in names.items()}


def _hauls(day: Day, arcs: Sequence[Arc], terms: Terms) -> Iterator[dat.Item]:
    ids = day.ids
    loads = {(ids[forest], ids[mill], cargo): n for (forest, mill, cargo), n in day.loads.items()}
    yield "HAULS: may_leave", {haul: count * terms.may_leave for haul, count in loads.items()}
    yield "loads", loads  # by itself, since the reading of edits makes it a variable
    hauling = defaultdict(list)
    for number, arc in enumerate(arcs, 1):
        if arc.cargo and arc.tail and arc.head:
            forest, mill = arc.haul or arc.sites()
            hauling[ids[forest], ids[mill], arc.cargo].append(number)
    yield "HAULING", hauling


def _loaders(day: Day, arcs: Sequence[Arc], terms: Terms) -> Iterator[dat.Item]:
    sent = Counter(forest for forest, _, _ in day.loads.elements())
    self_served = {a.tail.site for a in arcs if a.tail and a.kind == "loading" and a.loader is None}
    loaders, least, slots, latest, loading, near = {}, {}, {}, {}, {}, {}
    for (forest, loader), timetable in loader_timetables(arcs).items():
        station, name = day.instance.stations[forest], loader_id(day, forest, loader)
        has_all = station.loaders == 1 and not (terms.may_leave or forest in self_served)
        has_all &= not day.week.is_fact(day.number, 0)  # ticketed loadings may overlap
        times, busy, held = list(timetable), station.service_minutes, day.instance.service(forest)
        loaders[name], least[name] = (day.ids[forest], busy, len(times)), sent[forest] * has_all
        for slot, time in enumerate(times, 1):
            slots[name, slot], loading[name, slot] = time, timetable[time]
            latest[name, slot] = bisect_right(times, time - max(0, least[name] - 1) * busy)
            near[name, slot] = _starting_within(timetable, times, time, held)
    yield "LOADERS: forest_of load_minutes slots", loaders
    yield "slot_time", slots
    yield "least_loads", least
    yield "latest_first", latest
    yield "LOADING", loading
    yield "LOADING_NEAR", near


def _mill_slots(day: Day, arcs: Sequence[Arc]) -> Iterator[dat.Item]:
    near = {}
    for (mill, _), timetable in _timetables(arcs, "unloading").items():
        times, service = list(timetable), day.instance.service(mill)
        for time in times:
            near[day.ids[mill], time] = _starting_within(timetable, times, time, service)
    yield "MILL_SLOTS", list(near)
    yield "UNLOADING_NEAR", near


def _starting_within(timetable: Timetable, times: list[int], time: int, minutes: int) -> list[int]:
    during = times[bisect_left(times, time) : bisect_left(times, time + minutes)]
    return [number for start in during for number in timetable[start]]


def _replanning(day: Day, terms: Terms) -> Iterator[dat.Item]:
    if terms.now:
        yield "now", terms.now
        yield "PAST_ARCS", sorted(terms.happened)
        yield "STOPPED_ARCS", sorted(terms.stopped)
    closures, breakdowns = set(), set()
    late: dict[str, tuple[int, int]] = {}  # of a crew's several, the last to begin
    for event in day.week.events:
        during, over = event.on(day.number), day.week.day_over
        times = max(during.start, 0), min(during.stop, over)
        if during.stop <= 0 or during.start > over:  # one at the very end stops the day's last row
            continue
        if event.kind in ("closed", "closed_road"):
            here, there = day.ids[event.name], day.ids[event.to or event.name]
            closures |= {(here, there, *times), (there, here, *times)}
        held = [crew.id for crew in day.crews if event.holds_up(crew.trucks[0])]
        breakdowns |= {(crew, *times) for crew in held}
        if event.kind == "late":
            late |= dict.fromkeys(held, times)
    yield "CLOSURES", sorted(closures)
    yield "BREAKDOWNS", sorted(breakdowns)
    if late:
        yield "LATE_BASES: late_from late_until", late
