"""The rows of supply and demand as entries, from a long table or one with a column for each day."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ltsp_runner.errors import InputError
from ltsp_runner.reading.amounts import Units
from ltsp_runner.reading.cells import Merged
from ltsp_runner.reading.days import is_day
from ltsp_runner.reading.names import Names, has_total, is_notes, is_total
from ltsp_runner.reading.problems import AlreadyListedError, Place, Problems
from ltsp_runner.reading.schema import AMOUNTS, LAYOUTS, columns_named
from ltsp_runner.reading.sheets import Sheet
from ltsp_runner.reading.tables import Row, Table, find_table, header_row
from ltsp_runner.week import Unit
from ltsp_runner.wording import listed, quoted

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
    """Supply or demand. If it has a column for each day, these are kept under their headers."""
    layout = LAYOUTS[name]
    header = sheet.lines[header_row(sheet, layout)]
    is_wide = any(map(is_day, header)) and (name == "demand" or not columns_named(header, AMOUNTS))

    def is_extra(text: str) -> bool:
        """In a wide table any other header may be a misspelt day, and is refused as one."""
        return is_wide and not is_notes(text) and not has_total(text)

    table = find_table(sheet, layout, problems, is_extra)
    if is_wide and (long := [column for column in ("day", *AMOUNTS) if column in table.columns]):
        raise InputError(
            f"{sheet.source}: it has a column for a day, {quoted(next(filter(is_day, header)))}, "
            f"and also the column {quoted(long[0])}. Keep one form."
        )
    return table


def day_columns(table: Table) -> list[str]:
    """The headers of a wide table's days. A table with a row for each order has none."""
    return [column for column in table.columns if column not in table.layout]


def read_entries(table: Table | None, sites: Names, day: DayParser, units: Units) -> list[Entry]:
    """The entries that have no fault. A table that is missing or unusable gives none."""
    entries: list[Entry] = []
    if table:
        with table.problems.gathering():
            entries += (_wide if day_columns(table) else _long)(table, sites, day, units)
    return entries


def site_rows(table: Table, sites: Names) -> Iterator[tuple[Row, str | None]]:
    """The rows that are not totals, each with its site, or with None if that is faulty."""
    for row in table.rows:
        is_named = row.text("product") and row.text(sites.kind) in sites
        if is_total(row.text("product")) or (not is_named and row.sums_up(sites.kind, "product")):
            row.leave_out_as_total()
        else:
            yield row, row.read(sites.kind, sites.find)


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
        if is_total(row.text("day")):
            row.leave_out_as_total()
            continue
        unit = next((column for column in columns if row.text(column)), columns[0])
        if row.read("unit") not in (None, unit):
            row.complain("unit", f"the amount is under the header {quoted(unit)}. Make them agree.")
        product, amount = row.read("product"), read_amount(row, unit, unit, required=True)
        day = row.read("day", parse_day)
        if site and product and amount is not None and (day or not row.has("day")):
            yield Entry(row, site, product, day, amount, unit)


def _wide(table: Table, sites: Names, parse_day: DayParser, units: Units) -> Iterator[Entry]:
    days = _days_by_header(table, parse_day)
    is_supply = sites.kind == "forest"  # which is read before any other table shows its unit
    in_doubt = units.measure or units.weighed or (is_supply and units.payload)
    if in_doubt and "unit" not in table.columns:
        why = f"supply is in {units.measure}" if units.measure else "the week has a payload"
        raise InputError(
            f"{table.sheet.source}: {why}, so these amounts could be "
            f'{units.measure or "tonnes, m3"} or loads. Add a column "unit" that says which.'
        )
    table.decimal_mark = table.mark_of(*days)  # any day's cells can show it
    for row, site in site_rows(table, sites):
        product = row.read("product")
        unit: Unit | None = row.read("unit", required=True) if "unit" in table.columns else "loads"
        for header, day in days.items():
            amount = read_amount(row, header, unit or "tonnes")
            if site and product and unit and amount:
                yield Entry(row, site, product, day, amount, unit)


def _days_by_header(table: Table, parse_day: DayParser) -> dict[str, int]:
    days: dict[str, int] = {}
    for header in day_columns(table):
        place = Place(table.sheet.source, table.top, header)
        try:
            day = parse_day(header)
        except AlreadyListedError:
            continue
        except ValueError as error:
            note = "" if is_day(header) else ' If it is for people, start its header with "note".'
            table.problems.add(place, f"{error}{note}")
            continue
        if day in days.values():
            table.problems.add(place, "two columns are for this day. Keep one.")
        else:
            days[header] = day
    return days
