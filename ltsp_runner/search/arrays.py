"""An instance's rules, copied into the arrays of the compiled search."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np

from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.routes import Haul
from ltsp_runner.problem.week import MIDNIGHT
from ltsp_runner.problem.windows import NEVER, Window
from ltsp_runner.search.drivers import Driver, Past
from ltsp_runner.search.encoding import Encoding
from ltsp_runner.search.kernel import state as layout
from ltsp_runner.search.kernel.state import FAR, INFEASIBLE, SERVICE_AT, SearchState
from ltsp_runner.search.lists import Lists
from ltsp_runner.search.parameters import SearchParameters
from ltsp_runner.search.tariffs import TariffWriter
from ltsp_runner.search.threads import in_seven_days


def empty_state(
    code: Encoding, parameters: SearchParameters, labels: int = layout.MOST_LABELS
) -> SearchState:
    """Return a state in which the past is entered and every route is empty."""
    instance, lists = code.instance, Lists(code.instance.edits, code.days)
    sites = np.zeros((code.days, len(code.sites) + 1), layout.SITE_DAY)
    sites["last"] = instance.week.day_over  # the last site is wherever a loaded truck is
    for number, station in enumerate(instance.stations.values()):
        for day, starts in station.starts.items():
            sites[day - 1, number] = *lists.hull(starts), 0, 0, 0
    shortest = min(map(instance.service, instance.stations), default=MIDNIGHT)
    stops, routes = _stops(code, lists), _empty_routes(code)
    legs = _legs(code, lists, stops, parameters)
    bookings = np.zeros((code.days, code.loaders + 1, MIDNIGHT // shortest + 2), layout.BOOKING)
    for (forest, loader, day), (first, last) in (
        instance.edits.shifts.items() if instance.edits else ()
    ):
        line = bookings[day - 1, code.first_loader[forest] + loader]
        line["route"][0] = lists.with_terms([(0, 0, last)], first)
    for day, past_terms in code.past.terms.items() if code.past else ():
        sites["past"][day - 1, 0] = lists.chain(past_terms)
    hauls = _amount_terms(code, lists)
    windows, terms, counters = lists.arrays()
    if parameters.walls_only:
        dropped = (counters["terms"] == 0) & ~counters["is_wall"] & ~counters["is_weekly"]
        counters["least"][dropped], counters["most"][dropped] = -np.inf, np.inf
    penalties = parameters.limit_penalty, parameters.limit_first_penalty
    counters["weight"] = instance.shortfall_cost * np.where(counters["is_wall"], *penalties)
    state = SearchState(
        parameters=_parameters(code, parameters, lists, counters),
        scratch=np.zeros((), layout.SCRATCH),
        windows=windows,
        terms=terms,
        counters=counters,
        hauls=hauls,
        legs=legs,
        stops=stops,
        sites=sites,
        orders=_orders(code),
        supplies=_supplies(code),
        bookings=bookings,
        routes=routes,
        planned=routes.copy() if code.past else routes[:0].copy(),
        drafts=np.zeros(2 + layout.MOST_CHANGED + len(routes) // code.days, layout.ROUTE),
        spent=_spent(code),
        quotas=np.zeros((len(code.sources), len(code.orders)), np.int16),
        labels=np.zeros(labels, layout.LABEL),
        loads=np.zeros(layout.MOST_LOADS * instance.week.weighed, layout.LOAD),
        locks=np.zeros(1 + len(instance.week.locks), layout.LOCK),
    )
    state.scratch["step"], state.scratch["owns"] = instance.step, True
    if code.past:
        _enter_past(code, state, code.past)
    return state


def _amount_terms(code: Encoding, lists: Lists) -> Any:
    """Return the chain of terms for each part of a unit on a haul's loads, if a rule has any."""
    amounts = code.instance.edits.amounts if code.instance.edits else {}
    chains = np.zeros((code.days * bool(amounts), len(code.sources), len(code.orders)), np.int32)
    sources, orders = defaultdict(list), defaultdict(list)
    for number, source in enumerate(code.sources):
        sources[source].append(number)
    for number, order in enumerate(code.orders):
        orders[order.mill, order.product].append(number)
    for (forest, mill, product, day), terms in amounts.items():
        chain = lists.chain(term._replace(amount=term.amount / code.scale) for term in terms)
        for number in sources[forest, product]:
            chains[day - 1, number, orders[mill, product]] = chain
    return chains


def _parameters(code: Encoding, parameters: SearchParameters, lists: Lists, counters: Any) -> Any:
    instance, record = code.instance, np.zeros((), layout.PARAMETERS)
    edits = instance.edits or Edits()
    rates = (rate for one in instance.vehicles[:1] for rate in (one.driving_cost, one.waiting_cost))
    minute = next(filter(None, (*rates, instance.loader_cost, 1.0)))
    values = asdict(parameters) | {
        "remainder_penalty": parameters.remainder_penalty * instance.week.weighed,
        "full_load": code.whole(instance.week.full_load),
        "weighed": instance.week.weighed,
        "locked": bool(instance.week.locks),
        "fills_up": bool(instance.week.locks),  # since a locked load cannot leave its forest
        "shares": any(vehicle.has_share for vehicle in instance.vehicles),
        "reserves": any(order.reserve for order in code.orders),
        "under_weight": instance.under_weight,
        "share_cost": instance.share_cost,
        "sources": len(code.sources),
        "orders": len(code.orders),
        "products": len(instance.week.products),
        "routes_a_day": len(code.drivers) // code.days,
        "minute_cost": minute,
        "loader_cost": instance.loader_cost,
        "shortfall_cost": instance.shortfall_cost,
        "change_cost": code.past.change_cost if code.past else 0.0,
        "detours": code.travel.has_choices,
        "edited": instance.edits is not None,
        "counting": lists.has_terms,
        "timed_terms": lists.has_timed_terms,
        "shift_terms": lists.has_terms and bool(edits.shifts),
        "lapsing": counters["may_lapse"].any(),
        "amount_terms": bool(edits.amounts),
        "rewards": bool(edits.hauls or edits.amounts or edits.by_loader),
    }
    for name, value in values.items():
        record[name] = value
    return record


def _orders(code: Encoding) -> Any:
    orders = np.zeros((len(code.orders), code.days), layout.ORDER_DAY)
    weights, days = code.instance.weights, code.instance.week.days
    for row, order in zip(orders, code.orders, strict=True):
        for name in ("due", "room", "most"):
            row[name] = [code.whole(quantity) for quantity in getattr(order, name)]
        undated = weights.get((order.mill, order.product, None), 1.0)
        row["weight"] = [weights.get((order.mill, order.product, day), undated) for day in days]
    orders["weight"] *= code.instance.urgency
    return orders


def _supplies(code: Encoding) -> Any:
    week = code.instance.week
    supplies = np.zeros(
        (len(code.sources), code.days if week.late_supply else 1), layout.SUPPLY_DAY
    )
    supplies["spare"].T[:] = code.supply
    for (forest, product, day), quantity in week.late_supply.items():
        if (forest, product) in code.in_forests:
            supplies["spare"][code.in_forests[forest, product], : day - 1] -= code.whole(quantity)
    return supplies


def _stops(code: Encoding, lists: Lists) -> Any:
    instance, places = code.instance, code.places
    stops = np.zeros(code.first_vehicle + len(code.vehicles), layout.STOP)
    stations = [instance.stations[name] for name in places]
    at_sites = stops[: len(places)]
    at_sites["site"] = [code.sites[name] for name in places]
    at_sites["first_loader"] = [code.first_loader[name] for name in places]
    at_sites["service"] = [instance.service(name) for name in places]
    at_sites["true_service"] = [station.service_minutes for station in stations]
    for name in ("loaders", "min_loads", "max_loads", "cost_per_day", "idle_cost"):
        at_sites[name] = [getattr(station, name) for station in stations]
    products = [product for _, product in code.sources] + [order.product for order in code.orders]
    at_sites["product"] = np.unique(products, return_inverse=True)[1]
    at_sites["reserve"][len(code.sources) :] = [code.whole(order.reserve) for order in code.orders]
    at_sites["undated"][len(code.sources) :] = [order.undated for order in code.orders]
    stops["unpromised"], stops["fleet"] = 1 << 60, -1
    for number in code.aboard.values():
        stop = stops[number]
        for name in ("service", "true_service", "loaders", "min_loads", "cost_per_day"):
            stop[name] = 0
        stop["site"], stop["first_loader"] = len(code.sites), code.loaders
        stop["aboard"] = code.supply[number]
    counts: dict[tuple[str, ...], int] = {}  # for each fleet with a share: the stop that counts it
    for number, stop in code.vehicles.items():
        vehicle = code.drivers[number].vehicle
        _describe_vehicle(code, lists, stops[stop], code.drivers[number])
        if vehicle.has_share and (code.drivers[number].hours or code.drivers[number].start):
            stops["fleet"][stop] = counts.setdefault(vehicle.trucks, stop)
    return stops


def _describe_vehicle(code: Encoding, lists: Lists, stop: Any, driver: Driver) -> None:
    vehicle, lunch, start = driver.vehicle, driver.vehicle.lunch, driver.start
    first, last, _ = stop["first"], stop["last"], stop["windows"] = lists.hull(driver.hours)
    span = last - (start.time if start else first)
    stop["longest"] = span if vehicle.max_minutes is None else min(span, vehicle.max_minutes)
    stop["limited"], stop["ready_at"] = stop["longest"] < span, start.time if start else -1
    mills = code.instance.week.mills
    stop["starts_at_mill"] = start is not None and any(m.name == start.place for m in mills)
    for name in ("self_loading", "waiting_cost", "links_days", "min_loads"):
        stop[name] = getattr(vehicle, name)
    for name in ("max_driving", "max_week", "max_week_driving", "max_loads"):
        stop[name] = NEVER if (limit := getattr(vehicle, name)) is None else min(limit, NEVER)
    stop["limited"] |= vehicle.max_week is not None and not start
    if breaks := vehicle.breaks:
        stop["break_minutes"], stop["break_after_driving"], stop["break_after_work"] = breaks
        stop["limited"] |= breaks.after_work < NEVER
        stop["driven"], stop["worked"] = (start.driven, start.worked) if start else (0, 0)
    stop["min_rest"], stop["cost_per_day"] = vehicle.min_rest or 0, vehicle.fixed_cost
    stop["payload"] = code.whole(vehicle.payload)
    stop["least_load"] = code.whole(vehicle.least_load)
    stop["lunch"], stop["true_lunch"] = code.instance.rounded(lunch.minutes), lunch.minutes
    stop["lunch_first"], stop["lunch_last"], stop["lunch_windows"] = lists.hull(lunch.starts)
    for name in ("skip_if_back_by", "skip_if_leaves_from"):
        stop[name] = getattr(lunch, name)
    stop["put_off_until"] = lunch.put_off_until // code.instance.step * code.instance.step


def _legs(code: Encoding, lists: Lists, stops: Any, parameters: SearchParameters) -> Any:
    """Return a table of legs for each `TableKey`, or two if a closed road has a way round."""
    step, travel, sources = code.instance.step, code.travel, len(code.sources)
    tails, heads = code.places.copy(), code.places.copy()
    for number in code.vehicles:
        driver = code.drivers[number]
        tails.append(driver.start.place if driver.start else driver.vehicle.base)
        heads.append(driver.vehicle.base)
        if number in code.aboard:
            tails[code.aboard[number]] = heads[code.aboard[number]] = tails[-1]
    ends = np.ix_(*([travel.places[name] for name in names] for names in (tails, heads)))
    exists, extra = _possible_legs(code, parameters)
    between_sites = np.zeros_like(exists)
    between_sites[: code.first_vehicle, : code.first_vehicle] = True
    laden = (np.arange(len(exists)) < sources)[:, None]  # by tail: the truck has a load aboard
    laden[[code.vehicles[number] for number in code.aboard]] = True
    rounding = stops["service"] - stops["true_service"]  # counted on the leg to the stop
    tables, size, edits = [], len(exists), code.instance.edits
    writer = edits and TariffWriter(code, edits, lists)
    width = size + (SERVICE_AT + int(stops["loaders"].max(initial=1)) if edits else 0)
    for (driving_cost, waiting_cost, day, barred, _), drivers in code.tables.items():
        exists[:sources, sources : code.first_vehicle] = _allowed_hauls(code, day)
        for go_round in (False, True)[: 1 + travel.has_choices]:
            both = [travel.ways(day, barred, go_round, loaded) for loaded in (False, True)]
            minutes = np.where(laden, both[True].minutes[ends], both[False].minutes[ends])
            table = np.zeros((size, width), layout.LEG)
            legs = table[:, :size]
            takes = np.where(between_sites, -(-minutes // step) * step, minutes)
            cost = driving_cost * minutes + waiting_cost * (takes - minutes + rounding) + extra
            usable = exists & (minutes < NEVER)
            legs["cost"] = np.where(usable, cost, INFEASIBLE)
            legs["minutes"] = np.where(usable, np.minimum(takes, FAR), FAR)
            legs["rounding"] = np.where(usable, takes - minutes, 0)
            for loaded, ways in enumerate(both):
                positions = np.zeros_like(ways.minutes)
                for (origin, end), windows in ways.windows.items():
                    positions[travel.places[origin], travel.places[end]] = lists.position(windows)
                legs["windows"] += np.where(laden == loaded, positions[ends], 0)
            if writer:
                writer.write(table, drivers, both)
            tables.append(table)
    all_legs = np.array(tables, layout.LEG).reshape(-1, size, width)
    for number, stop in code.vehicles.items():
        driver = code.drivers[number]
        allowed = [driver.vehicle.may_load(*source) for source in code.sources]
        all_legs["allowed"][:, stop, :sources] = allowed if driver.hours else False
    return all_legs


def _possible_legs(code: Encoding, parameters: SearchParameters) -> tuple[Any, Any]:
    """Return whether each stop may follow each other, and what that costs beside the driving."""
    size = code.first_vehicle + len(code.vehicles)
    orders = slice(len(code.sources), code.first_vehicle)
    exists, extra = np.zeros((size, size), bool), np.zeros((size, size))
    forests, penalty = slice(len(code.in_forests)), code.instance.shortfall_cost
    exists[orders, forests] = exists[orders, code.first_vehicle :] = True
    for number, stop in code.vehicles.items():
        driver, aboard = code.drivers[number], code.aboard.get(number)
        exists[stop, stop] = exists[stop, forests if aboard is None else aboard] = True
        extra[stop, forests] = driver.vehicle.fixed_cost * (driver.vehicle.shifts == 1)
        if aboard is not None:
            excused = driver.may_give_up
            giving_up = parameters.undelivered_penalty if excused else parameters.infeasible_penalty
            diverted = np.array([order.mill != driver.bound_for for order in code.orders])
            extra[stop, stop] = giving_up * penalty
            extra[aboard, orders] = diverted * parameters.diversion_penalty * penalty
    return exists, extra


def _allowed_hauls(code: Encoding, day: int) -> Any:
    """Return whether each source may be hauled to each order that day."""
    allowed = np.zeros((len(code.sources), len(code.orders)), bool)
    by_product = defaultdict(list)
    for column, order in enumerate(code.orders):
        by_product[order.product].append((column, order))
    for row, (forest, product) in enumerate(code.sources):
        for column, order in by_product[product]:
            listed = code.hauls is None or Haul(forest, order.mill, product, day) in code.hauls
            allowed[row, column] = listed and order.forest in (None, forest)
    return allowed


def _empty_routes(code: Encoding) -> Any:
    rows, drivers = np.zeros(len(code.drivers), layout.ROUTE), code.drivers
    tables = {key: n * (1 + code.travel.has_choices) for n, key in enumerate(code.tables)}
    rows["id"], rows["day"] = np.arange(len(rows)), [driver.day - 1 for driver in drivers]
    rows["vehicle"] = [code.vehicles[number] for number in code.stands_for]
    rows["table"] = [tables[code.table_key(driver)] for driver in drivers]
    rows["second"] = [driver.shift == 2 for driver in drivers]
    rows["partner"] = [code.ids.get((one.day, one.truck, 3 - one.shift), -1) for one in drivers]
    rows["twin"] = rows["lunch"] = rows["back"] = rows["left_at"] = -1
    rows["not_after"] = NEVER
    # Of like trucks that are at home, only the first is tried.
    spare: dict[object, int] = {}
    for number, driver in enumerate(drivers):
        vehicle, who = driver.vehicle, driver[1:3]
        if earlier := vehicle.earlier_work.get(who):
            rows["not_before"][number] = max(0, vehicle.available(who, driver.day).first)
        idle = not code.past or (driver.planned and driver.planned.back < 0)
        if idle and vehicle.shifts == 1 and not (code.past and vehicle.links_days):
            kind = driver.day, code.stands_for[number], earlier
            rows["twin"][number], spare[kind] = spare.get(kind, -1), number
    return rows


def _spent(code: Encoding) -> Any:
    """Return what each driver's earlier work, and driving that is past, take of any seven days."""
    spent = np.zeros((len(code.drivers), 2), np.int32)
    for minutes, driver in zip(spent, code.drivers, strict=True):
        vehicle, who, day = driver.vehicle, driver[1:3], driver.day
        if vehicle.earlier_work.get(who):
            minutes[:] = vehicle.week_minutes(who, day), vehicle.earlier_driving(who, day)
    driven = np.array([driver.driven for driver in code.drivers], np.int32)
    if driven.any():
        spent[:, layout.DRIVING] += in_seven_days(driven.reshape(code.days, -1)).ravel()
    return spent


def _enter_past(code: Encoding, state: SearchState, past: Past) -> None:
    for (mill, product, _), stop in code.order_stops.items():
        state.stops["unpromised"][stop] = code.whole(past.unpromised.get((mill, product), 0))
    fleet_of = {
        truck: stop
        for number, stop in code.vehicles.items()
        if state.stops["fleet"][stop] == stop
        for truck in code.drivers[number].vehicle.trucks
    }
    _enter_past_hours(code, state.routes)
    for row in sorted(past.services, key=lambda row: row.start):
        day, site, loader = row.day - 1, row.origin, row.loader
        amount = code.amount(row.amount)
        # A ticket may have wood that the week did not know of, and trucks may overlap in it.
        if row.activity == "load":
            if (source := code.in_forests.get((site, row.product))) is not None:
                supply = state.supplies["spare"][source]
                supply[min(day, len(supply) - 1) :] -= amount
                np.maximum(supply, 0, out=supply)
            state.sites["loads"][day, code.sites[site]] += loader is not None
        else:
            if (order := code.order_stops.get((site, row.product, None))) is not None:
                state.orders["loads"][order - len(code.sources), day] += amount
            if (fleet := fleet_of.get(row.truck)) is not None:
                state.stops["carried"][fleet] += 1
        if loader is not None:
            line = state.bookings[day, code.first_loader[site] + loader - 1]
            last, service = line[line["start"][0]], code.instance.service(site)
            if line["start"][0] and row.start < last["start"] + service:
                last["end"] = max(last["end"], row.end)
                continue
            line["start"][0] += 1
            line[line["start"][0]] = row.start, row.end, -1
    plans = [driver.planned for driver in code.drivers if driver.planned]
    numbers = code.write(state.planned, (planned.route for planned in plans))
    for row in (state.planned[number] for number in numbers):
        planned = code.drivers[int(row["id"])].planned
        assert planned
        row["loader"][1 : row["count"] : 2] = planned.bays
        row["kept"], row["leaves"], row["back"], row["driving"] = True, *planned[2:]


def _enter_past_hours(code: Encoding, rows: Any) -> None:
    """Enter the hours that each driver has worked, and the rest that must surround them."""
    fixed: dict[tuple[str, int], dict[int, Window]] = defaultdict(dict)
    for number, driver in enumerate(code.drivers):
        if driver.past:
            left_at, until = fixed[driver[1:3]][driver.day] = Window(*driver.past)
            rows["left_at"][number], rows["known_minutes"][number] = left_at, until - left_at
    for row, driver in zip(rows, code.drivers, strict=True):
        free = driver.vehicle.available(driver[1:3], driver.day, fixed[driver[1:3]])
        row["not_before"], row["not_after"] = max(0, free.first), free.last
