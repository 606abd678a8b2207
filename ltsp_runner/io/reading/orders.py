"""The tables of supply, demand and stock, with their amounts of wood in the week's unit."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from functools import partial

from ltsp_runner.io.reading.amounts import Entry, Units, read_amount, read_entries
from ltsp_runner.io.reading.dates import date_ranges, repeating_days
from ltsp_runner.io.reading.sites import Directory
from ltsp_runner.io.reading.tables import Row, Table, Tables
from ltsp_runner.problem.week import DECIMALS, Stock, Unit
from ltsp_runner.problem.wording import quoted

_Pair = tuple[str, str]  # site, product
_Key = tuple[str, str, int | None]  # with the day
_STOCK = {"capacity": "stock capacity", "initial": "initial stock", "minimum": "minimum stock"}


@dataclass
class Orders:
    """The fields of a `Week` that the three tables give."""

    supply: dict[_Pair, float] = field(default_factory=dict)
    late_supply: dict[tuple[str, str, int], float] = field(default_factory=dict)
    supply_after: dict[tuple[str, str, int], float] = field(default_factory=dict)
    demand: dict[_Key, float] = field(default_factory=dict)
    priorities: dict[_Key, int] = field(default_factory=dict)
    max_per_day: dict[_Pair, float] = field(default_factory=dict)
    stock: dict[_Pair, Stock] = field(default_factory=dict)


def read_orders(tables: Tables, names: Directory, units: Units) -> Orders:
    """Read the three tables, and add their products to `names`."""
    orders = Orders()
    _read_supply(tables["supply"], names, units, orders)
    _read_demand(tables["demand"], names, units, orders)
    stock = _exact_stock(tables["stock"], names, units)
    _round_demand(orders.demand, stock, units)
    for pair, exact in stock.items():
        levels = zip(_STOCK.values(), astuple(exact), strict=True)
        orders.stock[pair] = Stock(*(units.rounded(what, [level])[0] for what, level in levels))
    names.products.complete = bool(orders.supply) or not names.given.problems
    return orders


def _read_supply(table: Table, names: Directory, units: Units, orders: Orders) -> None:
    ready: dict[_Pair, dict[int, float]] = defaultdict(dict)
    entries = read_entries(table, names.forests, partial(_ready_day, names), units)
    for row, forest, product, day, amount, unit in entries:
        product, day = names.products.add(product), day or 1
        if first := row.repeats(forest, product, day):
            if "day" not in table.columns:
                row.complain("product", _given_twice(_at(forest, product), first))
            row.assume("Supply that adds to an earlier row's day: {}.")
        by_day = ready[forest, product]
        by_day[day] = by_day.get(day, 0) + units.converted("supply", row, amount, unit)
    for pair, by_day in ready.items():
        days = sorted(by_day)
        parts = units.rounded("supply", [by_day[day] for day in days])
        lots = dict(zip(days, parts, strict=True))
        last = names.calendar.days
        orders.supply[pair] = round(sum(lots[day] for day in days if day <= last), DECIMALS)
        for day, part in lots.items():
            if day > 1 and part:
                (orders.late_supply if day <= last else orders.supply_after)[*pair, day] = part


def _ready_day(names: Directory, text: str) -> int:
    """Return the first day on which wood can be fetched, which may be after the week."""
    calendar, problems = names.calendar, names.given.problems
    day = calendar.day_from(text)
    date = "".join(calendar.as_dates([day]))
    if day < 1:
        problems.assume("Wood that is dated before the week is ready on day 1: {}.", date)
    elif day > calendar.days:
        problems.assume("Wood that is ready after this week is not hauled in it: {}.", date)
    if len(repeating_days(text)) > 1 or any(one.first != one.last for one in date_ranges(text)):
        problems.assume("Wood is ready from the first day of a range: {}.", quoted(text))
    return max(day, 1)


def _read_demand(table: Table, names: Directory, units: Units, orders: Orders) -> None:
    """Read the orders. Their amounts are converted, but not yet rounded."""
    firsts: dict[_Pair, Entry] = {}
    for entry in read_entries(table, names.mills, names.calendar.day, units):
        row, mill, product, day, amount, unit = entry
        product = names.products.add(product)
        key, first = (mill, product, day), firsts.setdefault((mill, product), entry)
        if (first.day is None) != (day is None):
            row.complain(
                "day",
                f"{_at(mill, product)} is ordered both by day and for the week (see row "
                f"{first.row.number}). Give each of its rows a day, or keep one row with no day.",
            )
        elif earlier := row.repeats(key):
            order = _at(mill, product) + (" on this day" if day else "")
            row.complain("product", _given_twice(order, earlier))
        else:
            orders.demand[key] = units.converted("demand", row, amount, unit)
            if priority := row.read("priority"):
                orders.priorities[key] = priority
            if limit := _daily_limit(entry, units):
                orders.max_per_day[mill, product] = limit


def _daily_limit(entry: Entry, units: Units) -> float | None:
    """Return the order's `max_per_day`. Whole loads round down, so that the limit is kept."""
    row = entry.row
    if (typed := read_amount(row, "max_per_day", entry.unit)) is None:
        return None
    if entry.day:
        row.complain(
            "max_per_day", "it is for an order with no day. Empty it, or give the week's total."
        )
        return None
    exact = units.converted("demand", row, typed, entry.unit)
    limit = round(float(exact), DECIMALS) if units.weighed else math.floor(round(exact, 9))
    if not limit and (exact or not typed):  # else the payload is missing, which is listed
        row.complain("max_per_day", "it allows no load. Raise it, or empty it for an even share.")
    return limit


def _round_demand(demand: dict[_Key, float], stock: Mapping[_Pair, Stock], units: Units) -> None:
    keys_of: dict[_Pair, list[_Key]] = defaultdict(list)
    for key in sorted(demand, key=lambda key: key[2] or 0):
        keys_of[key[:2]].append(key)
    for pair, keys in keys_of.items():
        yard = stock.get(pair) if keys[0][2] else None
        exact = [demand[key] for key in keys]
        amounts = units.rounded("demand", exact, yard.capacity - yard.minimum if yard else 0)
        demand.update(zip(keys, amounts, strict=True))
        if any(exact) and not any(amounts) and not units.weighed:
            units.given.problems.assume(
                "Orders under half a load are NOT planned: {}. Give the fleets a payload, to plan "
                "part loads.",
                _at(*pair),
            )


def _exact_stock(table: Table, names: Directory, units: Units) -> dict[_Pair, Stock]:
    """Return the stocks. Their amounts are converted, but not yet rounded."""
    stock: dict[_Pair, Stock] = {}
    for row in table.rows:
        mill, product = row.read("mill", names.mills.find), row.read("product", names.products.add)
        unit = _stock_unit(row, units)
        typed = {column: read_amount(row, column, unit) for column in _STOCK}
        if mill is None or product is None or (capacity := typed["capacity"]) is None:
            continue
        levels = {column: level for column, level in typed.items() if level is not None}
        for column, level in levels.items():
            if level > capacity:
                row.complain(column, f"{level:g} is more than the capacity, {capacity:g}.")
        if first := row.repeats(mill, product):
            row.complain("product", f"row {first} has the same mill and product. Keep one.")
        stock[mill, product] = Stock(
            **{
                column: units.converted(_STOCK[column], row, level, unit)
                for column, level in levels.items()
                if level or column == "capacity"
            }
        )
    return stock


def _stock_unit(row: Row, units: Units) -> Unit:
    """Return the row's own unit, or else loads, unless loads have no one size."""
    unit: Unit | None = row.read("unit")
    if unit is None and units.measure:
        is_bare = units.weighed and not units.payload and "unit" not in row.table.columns
        unit = units.measure if is_bare else "loads"
        row.assume(f'Stock is read as {unit} where the column "unit" does not say.')
    return unit or "loads"


def _at(site: str, product: str) -> str:
    return f"{quoted(product)} at {quoted(site)}"


def _given_twice(what: str, row: int) -> str:
    return f"{what} is also in row {row}. Add them up in one row, or delete one."
