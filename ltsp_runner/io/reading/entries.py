"""Supply and demand as entries, from a long table or one with days or products across."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.amounts import Units
from ltsp_runner.io.reading.cells import Merged
from ltsp_runner.io.reading.dates import DAY_NUMBER, dates, weekdays
from ltsp_runner.io.reading.days import is_day
from ltsp_runner.io.reading.names import Names, has_total, is_notes
from ltsp_runner.io.reading.pivots import repeat_labels
from ltsp_runner.io.reading.problems import AlreadyListedError, Place, Problems
from ltsp_runner.io.reading.schema import (
    AMOUNTS,
    LAYOUTS,
    NAME,
    column_named,
    columns_named,
    required_columns,
)
from ltsp_runner.io.reading.sheets import Sheet
from ltsp_runner.io.reading.tables import Row, Table, find_table, header_row, look_alike
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import Unit
from ltsp_runner.problem.wording import listed, quoted

DayParser = Callable[[str], int]


class Entry(NamedTuple):
    """An amount of wood, as its row gives it."""

    row: Row
    site: str
    product: str
    day: int | None
    amount: float
    unit: Unit


def entry_table(name: str, sheet: Sheet, problems: Problems) -> Table:
    """Supply or demand. A column for each day, or each product, is kept under its header."""
    layout = LAYOUTS[name]
    header = sheet.lines[header_row(sheet, layout)]
    named, days = columns_named(header, layout), list(filter(is_day, header))
    has_amounts = not named.isdisjoint(AMOUNTS)
    if has_amounts:
        days = [text for text in days if name == "demand" and _is_surely_day(text)]
    across = [text for text in header if _is_across(text) and not column_named(text, layout)]
    by_product = (
        required_columns(layout)[0] in named
        and not (has_amounts or "product" in named or 2 * len(days) >= len(across))
        and not any(look_alike(text, ["product"]) for text in across)
    )
    if by_product:
        layout = {**layout, "product": replace(layout["product"], required=False)}
    # Beside days, any other header may be a misspelt day, and is refused as one.
    table = find_table(sheet, layout, problems, _is_across if by_product or days else None)
    long = [column for column in ("day", *AMOUNTS) if column in table.columns]
    if days and long and not by_product:
        raise InputError(
            f"{sheet.source}: it has a column for a day, {quoted(days[0])}, "
            f"and also the column {quoted(long[0])}. Keep one form."
        )
    repeat_labels(table, (*required_columns(LAYOUTS[name]), "day"))
    return table


def _is_surely_day(header: str) -> bool:
    return bool(DAY_NUMBER.fullmatch(header) or weekdays(header) or dates(header))


def _is_across(header: str) -> bool:
    return bool(header) and not is_notes(header) and not has_total(header)


def _columns_across(table: Table) -> list[str]:
    return [column for column in table.columns if column not in table.layout]


def day_columns(table: Table) -> list[str]:
    """The headers of a wide table's days. Any other table has none."""
    return _columns_across(table) if "product" in table.columns else []


def is_empty(table: Table, column: str) -> bool:
    return all(row.text(column) == "0" or not row.has(column) for row in table.rows)


def read_entries(table: Table | None, sites: Names, day: DayParser, units: Units) -> list[Entry]:
    """The entries that have no fault. A table that is missing or unusable gives none."""
    entries: list[Entry] = []
    if table:
        with table.problems.gathering():
            form = _wide if day_columns(table) else _long
            entries += (form if "product" in table.columns else _by_product)(
                table, sites, day, units
            )
    return entries


def site_rows(table: Table, sites: Names) -> Iterator[tuple[Row, str | None]]:
    """The rows, each with its site, or with None if that is faulty."""
    return ((row, row.read(sites.kind, sites.find)) for row in table.rows)


def read_amount(row: Row, column: str, unit: Unit, required: bool = False) -> float | None:
    if isinstance(row.text(column), Merged):
        row.complain(column, "merged cells could mean this much for each, or in all. Unmerge.")
        return None
    amount: float | None = row.read(column, AMOUNTS[unit], required)
    return amount


def _long(table: Table, sites: Names, parse_day: DayParser, units: Units) -> Iterator[Entry]:
    source = table.sheet.source
    columns = [column for column in AMOUNTS if column in table.columns]
    if not columns:
        raise InputError(
            f'{source}: it needs a column "loads", "tonnes" or "m3", or one for each day.'
        )
    columns.sort(key=lambda column: units.weighed and column == "loads")
    if len(columns) > 1:
        table.problems.assume(
            f"Where a row has {listed(columns)}, the first is used: {{}}.", source
        )
    for row, site in site_rows(table, sites):
        unit = next((column for column in columns if row.text(column)), columns[0])
        if row.read("unit") not in (None, unit):
            row.complain("unit", f"the amount is under the header {quoted(unit)}. Make them agree.")
        product, amount = row.read("product"), read_amount(row, unit, unit, required=True)
        day = row.read("day", parse_day)
        if site and product and amount is not None and (day or not row.has("day")):
            yield Entry(row, site, product, day, amount, unit)


def _wide(table: Table, sites: Names, parse_day: DayParser, units: Units) -> Iterator[Entry]:
    days = _days_by_header(table, parse_day)
    for row, site, unit in _rows_across(table, sites, units):
        product = row.read("product")
        for header, day in days.items():
            amount = read_amount(row, header, unit or "tonnes")
            if site and product and unit and amount:
                yield Entry(row, site, product, day, amount, unit)


def _by_product(table: Table, sites: Names, parse_day: DayParser, units: Units) -> Iterator[Entry]:
    products = {}
    for header in _columns_across(table):
        if product := Row(table, table.top or 0, {header: header}).read(header, NAME):
            products[header] = product
    said = listed(map(quoted, products), limits.PRODUCTS)
    table.problems.assume(f"The headers {said} in {table.sheet.source} are read as products.")
    for row, site, unit in _rows_across(table, sites, units):
        day = row.read("day", parse_day)
        for header, product in products.items():
            amount = read_amount(row, header, unit or "tonnes")
            if site and unit and amount and (day or not row.has("day")):
                yield Entry(row, site, product, day, amount, unit)


def _rows_across(
    table: Table, sites: Names, units: Units
) -> Iterator[tuple[Row, str | None, Unit | None]]:
    """The rows of a table whose headers do not say its unit, each with its site and unit."""
    is_supply = sites.kind == "forest"  # which is read before any other table shows its unit
    in_doubt = units.measure or units.weighed or (is_supply and units.payload)
    if in_doubt and "unit" not in table.columns:
        why = f"supply is in {units.measure}" if units.measure else "the week has a payload"
        raise InputError(
            f"{table.sheet.source}: {why}, so these amounts could be "
            f'{units.measure or "tonnes, m3"} or loads. Add a column "unit" that says which.'
        )
    table.decimal_mark = table.mark_of(*_columns_across(table))  # any of them can show it
    for row, site in site_rows(table, sites):
        yield row, site, row.read("unit", required=True) if "unit" in table.columns else "loads"


def _days_by_header(table: Table, parse_day: DayParser) -> dict[str, int]:
    days: dict[str, int] = {}
    for header in day_columns(table):
        place = Place(table.sheet.source, table.top, header)
        try:
            day = parse_day(header)
        except AlreadyListedError:
            continue
        except ValueError as error:
            if is_day(header) and is_empty(table, header):
                table.problems.assume("Empty, and so not used: {}.", f"column {quoted(header)}")
                continue
            note = "" if is_day(header) else ' If it is for people, start its header with "note".'
            table.problems.add(place, f"{error}{note}")
            continue
        if day in days.values():
            table.problems.add(place, "two columns are for this day. Keep one.")
        else:
            days[header] = day
    return days
