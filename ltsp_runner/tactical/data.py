"""The data file for `tactical.mod`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ltsp_runner.engines import dat
from ltsp_runner.grid import Grid, max_minutes
from ltsp_runner.ids import Ids
from ltsp_runner.routes import Haul, Lost
from ltsp_runner.tactical.reach import Reach
from ltsp_runner.tactical.reach import reach as reach_of
from ltsp_runner.week import Fleet, Stock, Week


def tactical_data(grid: Grid, reach: Reach, *, backhauls: bool) -> str:
    """All the data but `shortfall_cost`, which depends on the question."""
    week = grid.week
    ids = Ids.of(week)
    head = [f"Data for tactical.mod: {week.name}.", *ids.legend()]
    parts = (
        *map(dat.comment, head),
        dat.param("days", len(week.days)),
        dat.param("driving_cost", week.settings.driving_cost),
        *([dat.set_of("UPSET_DAYS", sorted(week.upset_days))] if week.events else []),
        *_sites(grid, reach, ids),
        *_orders(week, ids),
        *_hauls(week, reach, ids),
        *_backhauls(week, reach, ids, backhauls),
    )
    return "".join(parts)


def haul_index(ids: Ids, haul: Haul) -> tuple[str, str, str, int]:
    return ids[haul.forest], ids[haul.mill], ids[haul.product], haul.day


def lost_data(ids: Ids, lost: Sequence[Lost]) -> str:
    loads = Counter((ids[load.forest], ids[load.product]) for load in lost)
    turns = Counter((ids[load.forest], load.day) for load in lost if load.by_loader)
    return dat.indexed_param("lost", loads) + dat.indexed_param("lost_turns", turns) if lost else ""


def _sites(grid: Grid, reach: Reach, ids: Ids) -> Iterator[str]:
    week = grid.week
    yield dat.table(
        ["min_hours", "max_hours", "cost_per_day"],
        {
            ids[f.name]: (f.min_hours, 24 if f.max_hours is None else f.max_hours, f.cost_per_day)
            for f in week.forests
        },
        defines="FORESTS",
    )
    yield dat.set_of("MILLS", (ids[mill.name] for mill in week.mills))
    yield dat.table(
        ["loaders", "service_minutes"],
        {ids[name]: (site.loaders, grid.true_service(name)) for name, site in week.sites.items()},
    )
    yield dat.indexed_param("turns", {(ids[s], day): n for (s, day), n in reach.turns.items()})
    self_loading = tuple(fleet for fleet in week.fleets if fleet.self_loading)
    theirs = reach_of(Grid(replace(week, fleets=self_loading), grid.step)).hauls
    hauls = set(reach.hauls)
    yield dat.set_of("SELF_LOADED", (haul_index(ids, haul) for haul in theirs if haul in hauls))


def _orders(week: Week, ids: Ids) -> Iterator[str]:
    yield dat.set_of("PRODUCTS", (ids[product] for product in week.products))
    supply = {(ids[f], ids[p]): [loads] for (f, p), loads in week.supply.items()}
    yield dat.table(["supply"], supply, defines="SUPPLIES")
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


def _hauls(week: Week, reach: Reach, ids: Ids) -> Iterator[str]:
    hauls = [haul_index(ids, haul) for haul in reach.hauls]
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
    drives = {f.name: [week.minutes(origin, f.name) for origin in origins] for f in week.forests}
    shortest = {
        ids[forest]: min((minutes for minutes in options if minutes is not None), default=0)
        for forest, options in drives.items()
    }
    yield dat.indexed_param("approach_minutes", shortest)
    truck_minutes = {
        day: sum(fleet.trucks * _minutes(week, fleet, fleet.shifts) for fleet in working)
        for day in week.days
        for working in [[fleet for fleet in week.fleets if day not in fleet.days_off]]
    }
    yield dat.indexed_param("truck_minutes", truck_minutes)


def _backhauls(week: Week, reach: Reach, ids: Ids, wanted: bool) -> Iterator[str]:
    fleets = {f"{ids[f.base]}_{row}": f for row, f in enumerate(week.fleets, 1) if wanted}
    forests = {ids[haul.forest]: haul.forest for haul in reach.hauls if wanted}
    mills = {ids[haul.mill]: haul.mill for haul in reach.hauls if wanted}
    bases = {id_: fleet.base for id_, fleet in fleets.items()}

    def roads(name: str, column: str, origins: Mapping[str, str], ends: Mapping[str, str]) -> str:
        rows = {
            (tail, head): [minutes]
            for tail, origin in origins.items()
            for head, end in ends.items()
            if (minutes := week.minutes(origin, end)) is not None
            and not (name == "OUT_ROADS" and end in fleets[tail].barred_forests)
        }
        return dat.table([column], rows, defines=name)

    yield dat.param("backhauls", int(wanted))
    hours = {id_: [_minutes(week, fleet, 1)] for id_, fleet in fleets.items()}
    yield dat.table(["driver_minutes"], hours, defines="FLEETS")
    drivers = {(id_, day): _drivers(f, day) for id_, f in fleets.items() for day in week.days}
    yield dat.indexed_param("drivers", drivers)
    yield roads("OUT_ROADS", "out_minutes", bases, forests)
    yield roads("EMPTY_ROADS", "deadhead_minutes", mills, forests)
    yield roads("HOME_ROADS", "home_minutes", mills, bases)


def _drivers(fleet: Fleet, day: int) -> int:
    return 0 if day in fleet.days_off else fleet.trucks * fleet.shifts


def _minutes(week: Week, fleet: Fleet, drivers: int) -> int:
    """The most that so many drivers can work in a day, in one truck."""
    rules, (starts, ends), limit = week.settings, week.hours(fleet), max_minutes(fleet)
    out = ends - starts if limit is None else min(ends - starts, drivers * limit)
    if rules.lunch_for == "all":
        return max(0, out - rules.lunch_minutes)
    morning = rules.lunch_from + rules.lunch_minutes - starts
    afternoon = ends - (rules.lunch_to - rules.lunch_minutes)
    unfed = max(morning, afternoon) if drivers == 1 else max(morning, 0) + max(afternoon, 0)
    return max(0, out - rules.lunch_minutes, min(out, unfed))
