"""The tables of supply, demand and stock, with their amounts of wood in the week's unit.

That unit is tonnes or m3 if fleets have payloads, and otherwise whole loads. Supply and demand may
be long, with one amount in a row, or wide, with a column for each day or each product.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Merged
from ltsp_runner.io.reading.dates import date_ranges, is_day, is_one_day, repeating_days
from ltsp_runner.io.reading.names import Names, has_total
from ltsp_runner.io.reading.problems import AlreadyListedError
from ltsp_runner.io.reading.schema import AMOUNTS, NAME, required_columns
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.sites import Directory
from ltsp_runner.io.reading.tables import Row, Table, Tables, look_alike
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.schedule import grouped
from ltsp_runner.problem.week import DECIMALS, Rounding, Stock, Unit
from ltsp_runner.problem.wording import counted, figure, listed, quoted

_DayParser = Callable[[str], int]
_Pair = tuple[str, str]  # site, product
_Key = tuple[str, str, int | None]  # with the day
_STOCK = {"capacity": "stock capacity", "initial": "initial stock", "minimum": "minimum stock"}
_ROUNDED = ("supply", "demand", *_STOCK.values())


class Units:
    """Converts the tables' amounts with the setting `payload`, and says what that did to them."""

    def __init__(self, given: GivenSettings, fleets: Table) -> None:
        self.given, self._fleets = given, fleets
        self.weighed = any(row.has("payload") for row in fleets.rows)
        self.payload: float | None = given.values.get("payload")
        self.measure: Unit | None = None  # tonnes or m3, once a table has used one
        self._converted: set[str] = set()
        self._rounded: dict[str, list[tuple[float, int]]] = defaultdict(list)

    @property
    def unit(self) -> Unit:
        """The week's unit."""
        return (self.measure or "tonnes") if self.weighed else "loads"

    def converted(self, what: str, row: Row, amount: float, unit: Unit) -> float:
        """Return the amount in the week's unit, where loads may still have a fraction."""
        if unit != "loads":
            self.measure = self.measure or unit
            if unit != self.measure:
                message = f"one payload cannot serve {self.measure} and {unit}. Use one of them."
                row.complain(None, message)
        if (unit != "loads") == self.weighed:
            return amount
        if self.payload is None:
            if "payload" not in self.given.typed and self._fleets.columns:
                self.given.problems.add(f"{row.table.source}: {self._no_payload(row, unit)}")
            return 0
        self._converted.add(what)
        return amount * self.payload if self.weighed else amount / self.payload

    def rounded(self, what: str, amounts: Sequence[float], room: float = 0) -> list[float]:
        """Round converted amounts that follow each other in time.

        Loads round on their running total: up if `room` holds the rest, else to the nearest.
        """
        if self.weighed:
            return [round(float(amount), DECIMALS) for amount in amounts]
        loads: list[float] = []
        before = 0
        for total in accumulate(amounts):
            up = math.ceil(round(total, 9))
            whole = max(before, up if up - total <= room + 1e-9 else nearest_loads(total))
            loads.append(whole - before)
            before = whole
        self._rounded[what].append((sum(amounts), before))
        return loads

    def rounding(self) -> Rounding | None:
        """Return what was ordered, if that was then rounded to whole loads."""
        if self.weighed or "demand" not in self._converted or not (self.measure and self.payload):
            return None
        ordered = sum(exact for exact, _ in self._rounded["demand"]) * self.payload
        return Rounding(self.measure, self.payload, round(ordered, DECIMALS))

    def report(self) -> None:
        """Record, as assumptions, what was converted."""
        problems = self.given.problems
        if self.weighed and not self.measure:
            problems.assume("No table says tonnes or m3, so payloads are read as tonnes.")
        is_default = self.weighed and not all(row.has("payload") for row in self._fleets.rows)
        if not (self._converted or is_default):
            self.given.unused("payload")
        for what in filter(self._converted.__contains__, _ROUNDED):
            if self.weighed:
                problems.assume(f"A load counts as {self.payload:g} {self.unit} in {{}}.", what)
            elif self.payload and self.measure:
                problems.assume(
                    rounding_note(what, self._rounded[what], self.payload, self.measure)
                )

    def _no_payload(self, row: Row, unit: Unit) -> str:
        if not self.weighed:
            return (
                f'{unit} need the setting "payload", which is the {unit} in one truckload, or a '
                'column "payload" in fleets.'
            )
        has_loads = "loads" in row.table.columns
        where = 'in place of the header "loads"' if has_loads else 'in a column "unit"'
        return (
            "its amounts are loads, but fleets have payloads, so loads differ in size. Give the "
            f'amounts in tonnes or m3, and write that {where}. Or give the setting "payload",'
            " which is what one of these loads counts as. To plan whole loads, start the fleets' "
            'header "payload" with "note".'
        )


def nearest_loads(loads: float) -> int:
    """Return the nearest whole number. Halves round up."""
    return math.floor(round(loads, 9) + 0.5)


def rounding_note(what: str, loads: Sequence[tuple[float, int]], payload: float, unit: str) -> str:
    """Return a sentence with a table's totals, given each amount in exact and whole loads."""
    before, after = sum(exact for exact, _ in loads), sum(whole for _, whole in loads)
    lost = sum(exact > 0 and not whole for exact, whole in loads)
    return (
        f"{what.capitalize()} of {figure(round(before * payload, 1))} {unit} rounds to "
        f"{counted(after, 'load')} of {payload:g} ({figure(round(after * payload, 1))} {unit})"
        + (f"; {counted(lost, 'amount')} under half a load became 0." if lost else ".")
    )


class _Entry(NamedTuple):
    """An amount of wood, as its row gives it."""

    row: Row
    site: str
    product: str
    day: int | None
    amount: float
    unit: Unit


def read_entry_rows(table: Table) -> None:
    """Read supply or demand. A column for each day, or each product, is kept under its header."""
    site, named = required_columns(table.layout)[0], table.named
    days = list(filter(is_day, table.header))
    if has_amounts := not named.isdisjoint(AMOUNTS):
        days = [text for text in days if site == "mill" and is_one_day(text)]
    across = [text for text in table.header if table.is_unknown(text) and not has_total(text)]
    by_product = (
        site in named
        and not (has_amounts or "product" in named or 2 * len(days) >= len(across))
        and not any(look_alike(text, ["product"]) for text in across)
    )
    if by_product:
        table.make_optional("product")
    # Beside days, any other header may be a misspelt day, and is refused as one.
    table.read_rows(is_wide=by_product or bool(days))
    long = [column for column in ("day", *AMOUNTS) if column in table.columns]
    if days and long and not by_product:
        raise InputError(
            f"{table.source}: it has a column for a day, {quoted(days[0])}, "
            f"and also the column {quoted(long[0])}. Keep one form."
        )


def _read_entries(table: Table, sites: Names, day: _DayParser, units: Units) -> list[_Entry]:
    """Return the entries that have no fault."""
    if table.columns:
        with table.problems.gathering():
            return list((_wide if table.across else _long)(table, sites, day, units))
    return []


def _read_amount(row: Row, column: str, unit: Unit, required: bool = False) -> float | None:
    if isinstance(row.text(column), Merged):
        row.complain(column, "merged cells could mean this much for each, or in all. Unmerge.")
        return None
    amount: float | None = row.read(column, AMOUNTS[unit], required)
    return amount


def _long(table: Table, sites: Names, parse_day: _DayParser, units: Units) -> Iterator[_Entry]:
    columns = [column for column in AMOUNTS if column in table.columns]
    if not columns:
        raise InputError(
            f'{table.source}: it needs a column "loads", "tonnes" or "m3", or one for each day.'
        )
    columns.sort(key=lambda column: units.weighed and column == "loads")
    if len(columns) > 1:
        table.problems.assume(
            f"Where a row has {listed(columns)}, the first is used: {{}}.", table.source
        )
    for row in table.rows:
        site, unit = row.read(sites.kind, sites.find), next(filter(row.text, columns), columns[0])
        if row.read("unit") not in (None, unit):
            row.complain("unit", f"the amount is under the header {quoted(unit)}. Make them agree.")
        product, amount = row.read("product"), _read_amount(row, unit, unit, required=True)
        day = row.read("day", parse_day)
        if site and product and amount is not None and (day or not row.has("day")):
            yield _Entry(row, site, product, day, amount, unit)


def _wide(table: Table, sites: Names, parse_day: _DayParser, units: Units) -> Iterator[_Entry]:
    """Yield an entry for each amount under a header that gives its day or its product."""
    days, products = _days_by_header(table, parse_day), _products_by_header(table)
    is_supply = sites.kind == "forest"  # which is read before any other table shows its unit
    in_doubt = units.measure or units.weighed or (is_supply and units.payload)
    if in_doubt and "unit" not in table.columns:
        why = f"supply is in {units.measure}" if units.measure else "the week has a payload"
        raise InputError(
            f"{table.source}: {why}, so these amounts could be "
            f'{units.measure or "tonnes, m3"} or loads. Add a column "unit" that says which.'
        )
    table.decimal_mark = table.mark_of(*table.across)  # any of these columns can show it
    for row in table.rows:
        site = row.read(sites.kind, sites.find)
        unit: Any = row.read("unit", required=True) if "unit" in table.columns else "loads"
        own_product, day = row.read("product"), row.read("day", parse_day)
        for header in days or products:
            product = products.get(header, own_product)
            amount = _read_amount(row, header, unit or "tonnes")
            if site and product and unit and amount and (day or not row.has("day")):
                yield _Entry(row, site, product, days.get(header, day), amount, unit)


def _products_by_header(table: Table) -> dict[str, str]:
    if table.day_columns:
        return {}
    products = {text: name for text in table.across if (name := table.head.read(text, NAME))}
    said = listed(map(quoted, products), limits.PRODUCTS)
    table.problems.assume(f"The headers {said} in {table.source} are read as products.")
    return products


def _days_by_header(table: Table, parse_day: _DayParser) -> dict[str, int]:
    days: dict[str, int] = {}
    for header in table.day_columns:
        try:
            day = parse_day(header)
        except AlreadyListedError:
            continue
        except ValueError as error:
            if is_day(header) and not table.has_amounts(header):
                table.problems.assume("Empty, and so not used: {}.", f"column {quoted(header)}")
            else:
                hint = ' If it is for people, start its header with "note".'
                table.head.complain(header, str(error) if is_day(header) else f"{error}{hint}")
            continue
        if day in days.values():
            table.head.complain(header, "two columns are for this day. Keep one.")
        else:
            days[header] = day
    return days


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
    entries = _read_entries(table, names.forests, partial(_ready_day, names), units)
    for row, forest, product, day, amount, unit in entries:
        product, day = names.products.add(product), day or 1
        if first := row.repeats(forest, product, day):
            if "day" not in table.columns:
                row.complain("product", _given_twice(_at(forest, product), first))
            row.assume("Supply that adds to an earlier row's day: {}.")
        by_day = ready[forest, product]
        by_day[day] = by_day.get(day, 0) + units.converted("supply", row, amount, unit)
    for pair, by_day in ready.items():
        days, last = sorted(by_day), names.calendar.days
        lots = dict(zip(days, units.rounded("supply", [by_day[day] for day in days]), strict=True))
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
    firsts: dict[_Pair, _Entry] = {}
    for entry in _read_entries(table, names.mills, names.calendar.day, units):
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


def _daily_limit(entry: _Entry, units: Units) -> float | None:
    """Return the order's `max_per_day`. Whole loads round down, so that the limit is kept."""
    row = entry.row
    if (typed := _read_amount(row, "max_per_day", entry.unit)) is None:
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
    by_day = sorted(demand, key=lambda key: key[2] or 0)
    for pair, keys in grouped(by_day, lambda key: key[:2]).items():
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
        levels = {column: _read_amount(row, column, unit) for column in _STOCK}
        if mill is None or product is None or (capacity := levels["capacity"]) is None:
            continue
        for column, level in levels.items():
            if level and level > capacity:
                row.complain(column, f"{level:g} is more than the capacity, {capacity:g}.")
        if first := row.repeats(mill, product):
            row.complain("product", f"row {first} has the same mill and product. Keep one.")
        stock[mill, product] = Stock(
            **{
                column: units.converted(_STOCK[column], row, level or 0, unit)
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
