"""Amounts of wood: as the rows of supply and demand give them, and in the week's unit.

That unit is tonnes or m3 if fleets have payloads, and otherwise whole loads. A table may be long,
with one amount in a row, or wide, with a column for each day or each product.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Merged
from ltsp_runner.io.reading.dates import is_day, is_one_day
from ltsp_runner.io.reading.names import Names
from ltsp_runner.io.reading.problems import AlreadyListedError
from ltsp_runner.io.reading.schema import AMOUNTS, NAME, column_named, required_columns
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.tables import Row, Table, is_across, look_alike
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import DECIMALS, Rounding, Unit
from ltsp_runner.problem.wording import counted, listed, quoted

_ROUNDED = ("supply", "demand", "stock capacity", "initial stock", "minimum stock")

DayParser = Callable[[str], int]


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
            if "payload" not in self.given.places and self._fleets.columns:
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
        f"{what.capitalize()} of {_figure(before * payload)} {unit} rounds to "
        f"{counted(after, 'load')} of {payload:g} ({_figure(after * payload)} {unit})"
        + (f"; {counted(lost, 'amount')} under half a load became 0." if lost else ".")
    )


def _figure(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


class Entry(NamedTuple):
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
    across = [
        text for text in table.header if is_across(text) and not column_named(text, table.layout)
    ]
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


def read_entries(table: Table, sites: Names, day: DayParser, units: Units) -> list[Entry]:
    """Return the entries that have no fault."""
    if table.columns:
        with table.problems.gathering():
            return list((_wide if table.across else _long)(table, sites, day, units))
    return []


def read_amount(row: Row, column: str, unit: Unit, required: bool = False) -> float | None:
    if isinstance(row.text(column), Merged):
        row.complain(column, "merged cells could mean this much for each, or in all. Unmerge.")
        return None
    amount: float | None = row.read(column, AMOUNTS[unit], required)
    return amount


def _long(table: Table, sites: Names, parse_day: DayParser, units: Units) -> Iterator[Entry]:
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
        product, amount = row.read("product"), read_amount(row, unit, unit, required=True)
        day = row.read("day", parse_day)
        if site and product and amount is not None and (day or not row.has("day")):
            yield Entry(row, site, product, day, amount, unit)


def _wide(table: Table, sites: Names, parse_day: DayParser, units: Units) -> Iterator[Entry]:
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
            amount = read_amount(row, header, unit or "tonnes")
            if site and product and unit and amount and (day or not row.has("day")):
                yield Entry(row, site, product, days.get(header, day), amount, unit)


def _products_by_header(table: Table) -> dict[str, str]:
    if table.day_columns:
        return {}
    products = {text: name for text in table.across if (name := table.head.read(text, NAME))}
    said = listed(map(quoted, products), limits.PRODUCTS)
    table.problems.assume(f"The headers {said} in {table.source} are read as products.")
    return products


def _days_by_header(table: Table, parse_day: DayParser) -> dict[str, int]:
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
