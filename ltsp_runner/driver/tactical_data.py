"""The data file for `tactical.mod`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ltsp_runner.driver.ids import Ids
from ltsp_runner.engines import dat
from ltsp_runner.problem.instance import WEEK_DAYS, Instance, VehicleType
from ltsp_runner.problem.routes import Haul, Reach
from ltsp_runner.problem.week import DECIMALS, Stock, Week


class Rates(NamedTuple):
    """What the objective counts, which depends on the question."""

    driving: float  # for an hour
    shortfall: float  # for one of the week's unit
    extras: bool  # forests' daily costs, priorities, and days under a minimum stock


class Lost(NamedTuple):
    """A load that was put on a truck, and that an event kept from every mill."""

    forest: str
    product: str
    day: int
    by_loader: bool
    quantity: float = 1


def tactical_data(instance: Instance, reach: Reach, rates: Rates, *, backhauls: bool) -> str:
    week = instance.week
    ids = Ids.of(week)
    head = [f"Data for tactical.mod: {week.name}.", *ids.legend()]
    parts = (
        *map(dat.comment, head),
        dat.param("days", len(week.days)),
        dat.param("driving_cost", rates.driving),
        dat.param("shortfall_cost", rates.shortfall),
        *([dat.set_of("UPSET_DAYS", sorted(week.upset_days))] if week.events else []),
        *_sites(instance, reach, ids, rates.extras),
        *_orders(week, ids),
        *_penalties(instance, ids, rates),
        *_hauls(instance, reach, ids),
        *_tonnes(instance, reach, ids),
        *_fleet_limits(instance, reach, ids),
        *_backhauls(instance, reach, ids, backhauls),
    )
    return "".join(parts)


def haul_index(ids: Ids, haul: Haul) -> tuple[str, str, str, int]:
    return ids[haul.forest], ids[haul.mill], ids[haul.product], haul.day


def fleet_id(ids: Ids, vehicle: VehicleType, row: int) -> str:
    """The member of FLEETS for that row of the week's fleets, from 0."""
    return f"{ids[vehicle.base]}_{row + 1}"


def lost_data(ids: Ids, lost: Sequence[Lost]) -> str:
    loads: dict[tuple[str, str], float] = defaultdict(int)
    for load in lost:
        loads[ids[load.forest], ids[load.product]] += load.quantity
    turns = Counter((ids[load.forest], load.day) for load in lost if load.by_loader)
    return dat.indexed_param("lost", loads) + dat.indexed_param("lost_turns", turns) if lost else ""


def priority_limits(week: Week, ids: Ids, most_short: Sequence[float]) -> str:
    """The most that may be short of each of the week's first priorities."""
    limits = {int(rank): [n] for rank, n in zip(week.priority_levels, most_short, strict=False)}
    dated, undated = defaultdict(list), defaultdict(list)
    for mill, product, day in week.demand:
        if (rank := week.priorities.get((mill, product, day))) not in limits:
            continue
        if day is None:
            undated[rank].append((ids[mill], ids[product]))
        else:
            dated[rank].append((ids[mill], ids[product], day))
    orders = dat.indexed_sets("RANKED_DAYS", dated) + dat.indexed_sets("RANKED_WEEKS", undated)
    return dat.table(["most_short_of"], limits, defines="LIMITED_RANKS") + orders if limits else ""


def _sites(instance: Instance, reach: Reach, ids: Ids, costs: bool) -> Iterator[str]:
    week = instance.week
    forests = {
        ids[f.name]: (
            f.min_hours,
            24 if f.max_hours is None else f.max_hours,
            f.cost_per_day * costs,
        )
        for f in week.forests
    }
    yield dat.table(["min_hours", "max_hours", "cost_per_day"], forests, defines="FORESTS")
    yield dat.set_of("MILLS", (ids[mill.name] for mill in week.mills))
    sites = {ids[name]: (at.loaders, at.service_minutes) for name, at in instance.stations.items()}
    yield dat.table(["loaders", "service_minutes"], sites)
    yield dat.indexed_param("turns", {(ids[s], day): n for (s, day), n in reach.turns.items()})
    cranes = {row for row, vehicle in enumerate(instance.vehicles) if vehicle.self_loading}
    theirs = (haul for haul, rows in reach.hauls.items() if cranes.intersection(rows))
    yield dat.set_of("SELF_LOADED", (haul_index(ids, haul) for haul in theirs))


def _orders(week: Week, ids: Ids) -> Iterator[str]:
    yield dat.set_of("PRODUCTS", (ids[product] for product in week.products))
    supply = {(ids[f], ids[p]): [loads] for (f, p), loads in week.supply.items()}
    yield dat.table(["supply"], supply, defines="SUPPLIES")
    ready = {
        (ids[f], ids[p], day): [by_then]
        for f, p in dict.fromkeys(key[:2] for key in week.late_supply)
        for day in week.days
        if (by_then := week.supply_by(f, p, day)) < week.supply.get((f, p), 0)
    }
    yield dat.table(["ready"], ready, defines="NOT_ALL_READY") if ready else ""
    undated = {
        (ids[m], ids[p]): (loads, week.daily_share(m, p))
        for (m, p, day), loads in week.demand.items()
        if day is None
    }
    yield dat.table(["week_demand", "daily_share"], undated, defines="UNDATED")
    orders = dict.fromkeys(key[:2] for key in week.demand) | dict.fromkeys(week.stock)
    stocks = {
        key: week.stock.get(key, Stock(0)) for key in orders if (*key, None) not in week.demand
    }
    dated = {(ids[m], ids[p]): (held.capacity, held.initial) for (m, p), held in stocks.items()}
    yield dat.table(["stock_capacity", "initial_stock"], dated, defines="DATED")
    demand = {(ids[m], ids[p], day): n for (m, p, day), n in week.demand.items() if day is not None}
    yield dat.indexed_param("demand", demand)
    yield dat.param("cyclic_stock", int(week.settings.cyclic_stock))
    guarded = {(ids[m], ids[p]): [held.minimum] for (m, p), held in stocks.items() if held.minimum}
    yield dat.table(["minimum_stock"], guarded, defines="GUARDED") if guarded else ""


def rules_needed(week: Week, backhauls: bool) -> list[str]:
    """The model's files without which it would allow a plan that the week does not."""
    rules = {
        "backhauls": backhauls,
        "undated_orders": any(day is None for _, _, day in week.demand),
        "tonnes": week.weighed,
        "supply_days": week.late_supply,
        "minimum_stock": any(stock.minimum for stock in week.stock.values()),
        "priorities": len(week.priority_levels) > 1,
    }
    return [f"tactical/{rule}.mod" for rule, needed in rules.items() if needed]


def _penalties(instance: Instance, ids: Ids, rates: Rates) -> Iterator[str]:
    week = instance.week
    costs = [
        name
        for name in ("minimum_stock", "priorities")
        if rates.extras and f"tactical/{name}.mod" in rules_needed(week, False)
    ]
    yield dat.set_of("RULE_COSTS", costs) if costs else ""
    if "minimum_stock" in costs:
        yield dat.param("under_cost", instance.under_weight * rates.shortfall)
    if "priorities" in costs:
        more = {
            key: (weight - 1) * rates.shortfall
            for key, weight in instance.weights.items()
            if key in week.demand
        }
        dated = {(ids[m], ids[p], day): cost for (m, p, day), cost in more.items() if day}
        yield dat.indexed_param("priority_cost", dated)
        undated = {(ids[m], ids[p]): cost for (m, p, day), cost in more.items() if not day}
        yield dat.indexed_param("week_priority_cost", undated)


def _tonnes(instance: Instance, reach: Reach, ids: Ids) -> Iterator[str]:
    week, vehicles = instance.week, instance.vehicles
    if not week.weighed:
        return
    yield dat.param("weighed", 1)
    yield dat.param("full_load", week.full_load)
    yield dat.param("least_load", min((v.least_load for v in vehicles if v.trucks), default=1))
    largest = {haul: max(vehicles[n].payload for n in rows) for haul, rows in reach.hauls.items()}
    smaller = {haul_index(ids, h): most for h, most in largest.items() if most < week.full_load}
    yield dat.indexed_param("most_on", smaller)
    taken: dict[tuple[str, str], float] = defaultdict(float)
    for (mill, product, _), ordered in week.demand.items():
        taken[ids[mill], ids[product]] += ordered
    for (mill, product), stock in week.stock.items():
        if not (week.settings.cyclic_stock or (mill, product, None) in week.demand):
            taken[ids[mill], ids[product]] += stock.capacity - stock.initial
    yield dat.indexed_param("most_taken", {key: round(n, DECIMALS) for key, n in taken.items()})


def _fleet_limits(instance: Instance, reach: Reach, ids: Ids) -> Iterator[str]:
    days, vehicles = instance.week.days, instance.vehicles

    def within(minutes: int, limit: int | None, times: int = 1) -> int:
        return minutes if limit is None else min(minutes, times * limit)

    if any(vehicle.max_driving is not None for vehicle in vehicles):
        driving = {
            day: [
                sum(
                    len(v.trucks) * v.shifts * within(v.working_minutes(day), v.max_driving)
                    for v in vehicles
                )
            ]
            for day in days
        }
        yield dat.table(["driving_minutes"], driving, defines="DRIVING_DAYS")
    if any(vehicle.max_week is not None for vehicle in vehicles):
        weeks = -(-len(days) // WEEK_DAYS)
        yield dat.param("week_limited", 1)
        minutes = (
            len(v.trucks) * v.shifts * within(sum(map(v.working_minutes, days)), v.max_week, weeks)
            for v in vehicles
        )
        yield dat.param("week_minutes", sum(minutes))
    limits = {row: v.max_loads for row, v in enumerate(vehicles) if v.max_loads is not None}
    if rationed := [haul for haul, rows in reach.hauls.items() if limits.keys() >= set(rows)]:
        yield dat.set_of("RATIONED", (haul_index(ids, haul) for haul in rationed))
        theirs = {row for haul in rationed for row in reach.hauls[haul]}
        yield dat.param("rationed_loads", sum(limits[row] for row in theirs))


def _hauls(instance: Instance, reach: Reach, ids: Ids) -> Iterator[str]:
    week, hauls = instance.week, [haul_index(ids, haul) for haul in reach.hauls]
    sent_to, fetched_from = defaultdict(list), defaultdict(list)
    for forest, mill, product, day in hauls:
        sent_to[forest, product, day].append(mill)
        fetched_from[mill, product, day].append(forest)
    yield dat.set_of("HAULS", hauls)
    yield dat.indexed_sets("SENT_TO", sent_to)
    yield dat.indexed_sets("FETCHED_FROM", fetched_from)
    roads = {(ids[f], ids[m]): [week.roads[f, m].minutes] for f, m, _, _ in reach.hauls}
    yield dat.table(["loaded_minutes"], roads, defines="LOADED_ROADS")
    origins = [*week.bases, *(mill.name for mill in week.mills)]
    drives = {
        f.name: [week.empty_minutes(origin, f.name) for origin in origins] for f in week.forests
    }
    shortest = {
        ids[forest]: min((minutes for minutes in options if minutes is not None), default=0)
        for forest, options in drives.items()
    }
    yield dat.indexed_param("approach_minutes", shortest)
    truck_minutes = {
        day: sum(len(v.trucks) * v.working_minutes(day, v.shifts) for v in instance.vehicles)
        for day in week.days
    }
    yield dat.indexed_param("truck_minutes", truck_minutes)


def _backhauls(instance: Instance, reach: Reach, ids: Ids, wanted: bool) -> Iterator[str]:
    week = instance.week
    fleets = {fleet_id(ids, v, row): v for row, v in enumerate(instance.vehicles) if wanted}
    forests = {ids[haul.forest]: haul.forest for haul in reach.hauls if wanted}
    mills = {ids[haul.mill]: haul.mill for haul in reach.hauls if wanted}
    bases = {id_: fleet.base for id_, fleet in fleets.items()}

    def roads(name: str, column: str, origins: Mapping[str, str], ends: Mapping[str, str]) -> str:
        rows = {
            (tail, head): [minutes]
            for tail, origin in origins.items()
            for head, end in ends.items()
            if (minutes := week.empty_minutes(origin, end)) is not None
            and not (name == "OUT_ROADS" and end in fleets[tail].barred_forests)
        }
        return dat.table([column], rows, defines=name)

    yield dat.param("backhauls", int(wanted))
    hours = {id_: [max(map(fleet.working_minutes, week.days))] for id_, fleet in fleets.items()}
    yield dat.table(["driver_minutes"], hours, defines="FLEETS")
    drivers = {
        (id_, day): len(fleet.trucks) * fleet.shifts if fleet.hours[day] else 0
        for id_, fleet in fleets.items()
        for day in week.days
    }
    yield dat.indexed_param("drivers", drivers)
    yield roads("OUT_ROADS", "out_minutes", bases, forests)
    yield roads("EMPTY_ROADS", "deadhead_minutes", mills, forests)
    yield roads("HOME_ROADS", "home_minutes", mills, bases)
