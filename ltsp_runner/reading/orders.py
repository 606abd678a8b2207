"""The tables of supply, demand and stock."""

from collections.abc import Iterator
from dataclasses import dataclass

from ltsp_runner.errors import InputError
from ltsp_runner.reading.days import Calendar, is_day
from ltsp_runner.reading.headers import is_notes
from ltsp_runner.reading.layouts import LAYOUTS
from ltsp_runner.reading.names import Names, parse_name
from ltsp_runner.reading.problems import AlreadyListedError, Place, Problems
from ltsp_runner.reading.quantities import UNITS, Quantities, parse_unit
from ltsp_runner.reading.sheets import Sheet
from ltsp_runner.reading.sites import Directory
from ltsp_runner.reading.tables import DASHES, Row, Table, find_table, header_row
from ltsp_runner.reading.totals import has_total, is_total, leave_out, sums_up
from ltsp_runner.week import Stock
from ltsp_runner.wording import listed, quoted


@dataclass(frozen=True)
class _Entry:
    row: Row
    site: str
    product: str  # as it is typed
    day: int | None
    amount: float
    unit: str


def demand_table(sheet: Sheet, problems: Problems) -> Table:
    """The table, with each day's column under its own header if it is wide."""
    layout = LAYOUTS["demand"]
    header = sheet.lines[header_row(sheet, layout.required, layout.columns)]
    is_wide = any(map(is_day, header))

    def is_extra(text: str) -> bool:
        """In a wide table any other header may be a misspelt day, and is refused as one."""
        return is_wide and not is_notes(text) and not has_total(text)

    table = find_table(sheet, layout.required, layout.optional, problems, is_extra)
    if is_wide and (long := [column for column in ("day", *UNITS) if column in table.columns]):
        raise InputError(
            f"{sheet.source}: it has a column for a day, {quoted(next(filter(is_day, header)))}, "
            f"and also the column {quoted(long[0])}. Keep one form."
        )
    return table


def day_columns(demand: Table) -> list[str]:
    return [column for column in demand.columns if column not in LAYOUTS["demand"].columns]


def read_supply(
    table: Table, names: Directory, quantities: Quantities
) -> dict[tuple[str, str], int]:
    entries = list(_long_entries(table, names.forests, None, quantities))
    loads = _loads("supply", entries, names, quantities)
    return {(forest, product): count for (forest, product, _), count in loads.items()}


def read_demand(
    table: Table, names: Directory, calendar: Calendar, quantities: Quantities
) -> dict[tuple[str, str, int | None], int]:
    read = _wide_entries if day_columns(table) else _long_entries
    return _loads("demand", list(read(table, names.mills, calendar, quantities)), names, quantities)


def read_stock(
    table: Table, names: Directory, quantities: Quantities
) -> dict[tuple[str, str], Stock]:
    stock: dict[tuple[str, str], Stock] = {}
    rows: dict[tuple[str, str], int] = {}
    for row, mill in _rows(table, names.mills):
        product = row.required("product", names.products.add)
        unit = row.optional("unit", parse_unit) or "loads"
        if quantities.unit and not row.text("unit"):
            table.problems.assume('Stock is read as loads where the column "unit" does not say.')
        capacity = quantities.amount(row, "capacity", unit)
        initial = quantities.amount(row, "initial", unit, required=False) or 0
        if mill is None or product is None or capacity is None:
            continue
        if initial > capacity:
            row.complain("initial", f"{initial:g} is more than the capacity, {capacity:g}.")
        if (first := rows.setdefault((mill, product), row.number)) != row.number:
            row.complain("product", f"row {first} has the same mill and product. Keep one.")
        stock[mill, product] = Stock(
            quantities.loads("stock capacity", row, capacity, unit),
            quantities.loads("initial stock", row, initial, unit) if initial else 0,
        )
    return stock


def _rows(table: Table, sites: Names) -> Iterator[tuple[Row, str | None]]:
    for row in table.rows:
        is_named = row.text("product") and row.text(sites.kind) in sites
        if is_total(row.text("product")) or (not is_named and sums_up(row, sites.kind, "product")):
            leave_out(row)
        else:
            yield row, row.required(sites.kind, sites.find)


def _long_entries(
    table: Table, sites: Names, calendar: Calendar | None, quantities: Quantities
) -> Iterator[_Entry]:
    columns = [column for column in UNITS if column in table.columns]
    if not columns:
        wide = ", or one for each day" if calendar else ""
        raise InputError(
            f'{table.sheet.source}: it needs a column "loads", "tonnes" or "m3"{wide}.'
        )
    if len(columns) > 1:
        table.problems.assume(
            f"Where a row has {listed(columns)}, the first is used: {{}}.", table.sheet.source
        )
    for row, site in _rows(table, sites):
        if is_total(row.text("day")):
            leave_out(row)
            continue
        unit = next((column for column in columns if row.text(column)), columns[0])
        if row.optional("unit", parse_unit) not in (None, unit):
            row.complain("unit", f"the amount is under the header {quoted(unit)}. Make them agree.")
        product = row.required("product", parse_name)
        amount = quantities.amount(row, unit, unit)
        day = row.optional("day", calendar.day) if calendar else None
        if site and product and amount is not None and (day or row.text("day") in ("", *DASHES)):
            yield _Entry(row, site, product, day, amount, unit)


def _wide_entries(
    table: Table, sites: Names, calendar: Calendar, quantities: Quantities
) -> Iterator[_Entry]:
    days: dict[str, int] = {}
    for header in day_columns(table):
        place = Place(table.sheet.source, table.top, header)
        try:
            day = calendar.day(header)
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
    if quantities.unit and "unit" not in table.columns:
        raise InputError(
            f"{table.sheet.source}: supply is in {quantities.unit}, so these amounts could be "
            f'{quantities.unit} or loads. Add a column "unit" that says which.'
        )
    cells = Table(table.sheet, table.problems, ("amount",), decimal_mark=table.decimal_mark)
    cells.rows = [  # as one column, so that any day's cells can prove the decimal mark
        Row(cells, row.number, {"amount": row.text(header)})
        for row in table.rows
        for header in days
    ]
    table.decimal_mark = cells.mark_of("amount")
    for row, site in _rows(table, sites):
        product = row.required("product", parse_name)
        unit = row.required("unit", parse_unit) if "unit" in table.columns else "loads"
        for header, day in days.items():
            amount = quantities.amount(row, header, unit or "tonnes", required=False)
            if site and product and unit and amount:
                yield _Entry(row, site, product, day, amount, unit)


def _loads(
    table: str, entries: list[_Entry], names: Directory, quantities: Quantities
) -> dict[tuple[str, str, int | None], int]:
    loads: dict[tuple[str, str, int | None], int] = {}
    rows: dict[tuple[str, str, int | None], int] = {}
    firsts: dict[tuple[str, str], _Entry] = {}
    for entry in entries:
        row, product = entry.row, names.products.add(entry.product)
        key = entry.site, product, entry.day
        first = firsts.setdefault(key[:2], entry)
        what = f"{quoted(product)} at {quoted(entry.site)}"
        if (first.day is None) != (entry.day is None):
            row.complain(
                "day",
                f"{what} is ordered both by day and for the week (see row {first.row.number}). "
                "Give each of its rows a day, or keep one row with no day.",
            )
        elif rows.setdefault(key, row.number) != row.number:
            when = " on this day" if entry.day else ""
            row.complain(
                "product",
                f"{what}{when} is also in row {rows[key]}. Add them up in one row, or delete one.",
            )
        else:
            loads[key] = quantities.loads(table, row, entry.amount, entry.unit)
    return loads
