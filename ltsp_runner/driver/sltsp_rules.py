"""The data for the rules of `sltsp.mod` that came after the first release."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from ltsp_runner.driver.allowances import FAR
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import DRIVES, Arc, Crew
from ltsp_runner.driver.tactical_data import fleet_id
from ltsp_runner.engines import dat
from ltsp_runner.problem.week import MIDNIGHT

ByCrew = Mapping[Crew, Sequence[tuple[int, Arc]]]  # each crew's arcs, with their numbers


def later_rules(day: Day, arcs: Sequence[Arc], may_leave: bool, nodes: bool) -> list[dat.Item]:
    """Return the data of those rules that the day has. `Terms` explains the two flags."""
    week, own = day.week, defaultdict(list)
    for number, arc in enumerate(arcs, 1):
        own[arc.crew].append((number, arc))
    by_crew = {crew: own[crew.id] for crew in day.crews}
    items = (
        *_drivers_hours(day, by_crew),
        *_breaks(day, by_crew, nodes),
        *(_payloads(day) if week.weighed else ()),
        *_hauliers(day, by_crew),
        *_shares(day, by_crew),
        *(_locks(day, arcs) if day.allowance.locks and not may_leave else ()),
        *_calendars(day, arcs),
        *(_shortcuts(day, by_crew) if week.settings.shortcuts else ()),
    )
    return [(head, data) for head, data in items if data != {}]


def share_name(day: Day, row: int) -> str:
    """Return the member of SHARE_FLEETS for a row of the week's fleets."""
    return fleet_id(day.ids, day.instance.vehicles[row], row)


def _drivers_hours(day: Day, by_crew: ByCrew) -> Iterator[dat.Item]:
    driving, drives, resting, weekly, at_the_wheel = {}, {}, {}, {}, {}
    for crew, arcs in by_crew.items():
        vehicle, driver = crew.vehicle, (crew.trucks[0], crew.shift)
        if {vehicle.max_driving, vehicle.max_week_driving} != {None}:
            drives[crew.id] = [number for number, arc in arcs if arc.kind in DRIVES]
        if vehicle.max_driving is not None:
            driving[crew.id] = vehicle.max_driving
        if (most := vehicle.max_week_driving) is not None:
            at_the_wheel[crew.id] = most, day.allowance.other_driving.get(driver, 0)
        if (rest := vehicle.min_rest) is not None:
            alone = -FAR - rest, FAR + rest
            resting[crew.id] = rest, *day.allowance.neighbours.get(driver, alone)
        if vehicle.max_week is not None:
            weekly[crew.id] = vehicle.max_week, day.allowance.other_minutes.get(driver, 0)
    yield "DRIVING_BASES: max_driving", driving
    yield "DRIVES_OF", {crew: drives[crew] for crew in driving}
    yield "WEEK_DRIVERS: max_week_driving other_driving", at_the_wheel
    yield "WHEEL_ARCS", {crew: drives[crew] for crew in at_the_wheel}
    yield "RESTING_BASES: min_rest last_back next_out", resting
    yield "WEEKLY_BASES: max_week other_days", weekly


def _breaks(day: Day, by_crew: ByCrew, nodes: bool) -> Iterator[dat.Item]:
    rules = {crew: crew.vehicle.breaks for crew in by_crew if crew.vehicle.breaks}
    arcs = dict(one for crew in rules for one in by_crew[crew])
    unpaid = {
        number: (arc.unpaid, arc.unpaid * crew.vehicle.waiting_cost)
        for crew, own in by_crew.items()
        for number, arc in own
        if arc.unpaid
    }
    yield "unpaid unpaid_cost", unpaid
    if not rules:
        return
    yield "PAUSING_BASES: pause_minutes", {crew.id: rule.minutes for crew, rule in rules.items()}
    due = {
        (crew.id, clock): min(minutes, 2 * MIDNIGHT)
        for crew, rule in rules.items()
        for clock, minutes in (("driving", rule.after_driving), ("work", rule.after_work))
    }
    yield "due_after", due
    yield "break_count", {number: arc.breaks for number, arc in arcs.items() if arc.breaks}
    hauls = {n: arc.sites()[0] for n, arc in arcs.items() if arc.breaks and arc.kind == "loaded"}
    minutes = {name: at.service_minutes for name, at in day.instance.stations.items()}
    yield (
        "loading_spill",
        {n: -minutes.get(site, 0) % day.instance.step for n, site in hauls.items()},
    )
    yield "CLOCKED", list(arcs)
    heads = (day.node_id(arc.crew, arc.head) for arc in arcs.values() if arc.head and nodes)
    yield "CLOCKED_NODES", list(dict.fromkeys(heads))


def _payloads(day: Day) -> Iterator[dat.Item]:
    week, ids = day.week, day.ids
    yield "SIZED_BASES: payload", {crew.id: crew.vehicle.payload for crew in day.crews}
    yield "min_fill", week.settings.min_fill
    amounts = {
        (ids[forest], ids[mill], cargo, number): amount or week.full_load
        for (forest, mill, cargo), loads in day.contents.items()
        for number, (amount, _) in enumerate(loads, 1)
    }
    yield "WEIGHED: amount", amounts


def own_rates(day: Day) -> dict[Crew, tuple[float, ...]]:
    """Return the costs of driving, of waiting and of a truck's day, where they are not usual."""
    week = day.week
    usual = week.settings.driving_cost, week.settings.waiting_cost, 0
    rates = {c: (*week.rates(week.trucks[c.trucks[0]]), c.vehicle.fixed_cost) for c in day.crews}
    return {crew: own for crew, own in rates.items() if own != usual}


def _hauliers(day: Day, by_crew: ByCrew) -> Iterator[dat.Item]:
    rates = own_rates(day)
    rows = {crew.id: own for crew, own in rates.items()}
    yield "OWN_RATES: own_driving_cost own_waiting_cost truck_day_cost", rows
    yield "ARCS_OF", {crew.id: [number for number, _ in by_crew[crew]] for crew in rates}
    sharers = {
        crew.id: [other.id for other in rates if other.trucks == crew.trucks and crew.shift == 1]
        for crew in rates
    }
    yield "TRUCK_SHARERS", sharers


def _shares(day: Day, by_crew: ByCrew) -> Iterator[dat.Item]:
    rows, deliveries = {}, {}
    for row, vehicle in enumerate(day.instance.vehicles):
        if vehicle.has_share:
            name = share_name(day, row)
            alone = day.hauls.total() if vehicle.max_loads is None else vehicle.max_loads
            rows[name] = day.allowance.loads.get(row, (0, alone))
            theirs = (one for crew in by_crew if crew.vehicle is vehicle for one in by_crew[crew])
            deliveries[name] = [number for number, arc in theirs if arc.kind == "unloading"]
    yield "SHARE_FLEETS: fleet_least fleet_most", rows
    yield "DELIVERIES", deliveries


def _locks(day: Day, arcs: Sequence[Arc]) -> Iterator[dat.Item]:
    locks, trucks = dict(enumerate(day.allowance.locks, 1)), {c.id: c.trucks for c in day.crews}
    deadlines = {k: lock.deliver_by for k, lock in locks.items() if lock.deliver_by is not None}
    drives, in_time = defaultdict(list), defaultdict(list)
    for number, arc in enumerate(arcs, 1):
        if not (arc.cargo or arc.kind == "unloading"):
            continue
        forest, mill = arc.haul or arc.sites()
        for k, lock in locks.items():
            is_its_own = lock.truck in (None, *trucks[arc.crew]) and lock.mill in (None, mill)
            if not is_its_own or arc.starts + arc.busy > deadlines.get(k, arc.ends):
                continue
            if not arc.cargo:
                in_time[k].append(number)
            elif lock.forest in (None, forest) and arc.cargo == day.cargo.get(
                lock.product or "", arc.cargo
            ):
                drives[k].append(number)
    turns = sorted((lock.truck, lock.turn, k) for k, lock in locks.items() if lock.turn)
    yield "LOCKS", list(locks)
    yield "LOCKED_DRIVES", drives
    yield "DEADLINES: deliver_by", deadlines
    yield "IN_TIME", {k: in_time[k] for k in deadlines}
    yield "IN_TURN", [(one[2], later[2]) for one, later in pairwise(turns) if one[0] == later[0]]


def _calendars(day: Day, arcs: Sequence[Arc]) -> Iterator[dat.Item]:
    week, gaps, services = day.week, {}, {}
    for name, site in week.sites.items():
        if len(hours := week.open_hours(site, day.number)) > 1:
            gaps[name] = [(before[1], after[0]) for before, after in pairwise(hours)]
            services[name] = [
                number
                for number, arc in enumerate(arcs, 1)
                if arc.kind in ("loading", "unloading") and name in arc.sites()
            ]
    if gaps:
        yield "SPLIT_SITES", day.ids.within(list(gaps))
        yield "GAPS", day.ids.within(gaps)
        yield "SERVICES_AT", day.ids.within(services)


def _shortcuts(day: Day, by_crew: ByCrew) -> Iterator[dat.Item]:
    week, taking = day.week, defaultdict(list)
    for crew, arcs in by_crew.items():
        drives = defaultdict(list)
        for number, arc in arcs:
            if arc.kind in ("start", "deadhead", "end"):
                drives[arc.sites(crew.vehicle.base), arc.busy].append(number)
        for (ends, busy), numbers in drives.items():
            if busy == day.instance.empty_minutes(crew.vehicle, *ends) != week.minutes(*ends):
                taking[week.empty_way(*ends, crew.vehicle.barred_forests)].extend(numbers)
    legs = {}
    for number, way in enumerate(taking, 1):
        driven = 0
        for road in pairwise(way):
            legs[number, *road] = driven, week.roads[road].minutes
            driven += week.roads[road].minutes
    if taking:
        yield "SHORTCUTS", range(1, len(taking) + 1)
        yield "TAKING", dict(enumerate(taking.values(), 1))
        yield "LEGS: leg_after leg_minutes", day.ids.within(legs)
