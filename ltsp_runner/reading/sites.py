"""The tables of forests and mills, and what the table of fleets shares with them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ltsp_runner.reading.days import Calendar
from ltsp_runner.reading.names import Names, is_total, name_key
from ltsp_runner.reading.tables import Row, Table
from ltsp_runner.reading.windows import between, end_after
from ltsp_runner.week import MIDNIGHT, Forest, Mill, Settings, clock
from ltsp_runner.wording import quoted


@dataclass
class Directory:
    """The week's names, days and hours, as the tables declare them."""

    settings: Settings
    calendar: Calendar
    forests: Names
    mills: Names
    places: Names  # forests, mills and bases
    products: Names
    used: set[str] = field(default_factory=set)  # keys of names like Total that orders or roads use
    rows: dict[str, Row] = field(default_factory=dict)  # where each place is first named
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)


def read_forests(table: Table | None, names: Directory) -> Iterator[Forest]:
    for row, values in _sites(table, names.forests, names):
        forest = Forest(**values)
        most = (24 if forest.max_hours is None else forest.max_hours) * forest.loaders
        if forest.min_hours > most:
            row.complain("min_hours", f"it is over the {most:g} hours that the loaders may work.")
        yield forest


def read_mills(table: Table | None, names: Directory) -> Iterator[Mill]:
    return (Mill(**values) for _, values in _sites(table, names.mills, names))


def _sites(
    table: Table | None, own: Names, names: Directory
) -> Iterator[tuple[Row, dict[str, Any]]]:
    """Each row that names a new site, with the site's fields. Adds the name to `own`."""
    own.complete = bool(table and table.rows)
    for row in declaring_rows(table, own.kind, names):
        values = row.fields(closed_days=names.calendar.day_set)
        name = values.get("name")
        if name is not None and name in names.places:
            first = names.rows[names.places.find(name)]
            if name in own:
                message = f"{quoted(name)} is also in row {first.number}. Keep one row for it."
            else:
                message = f"{quoted(name)} is also a forest ({first.place()}). Rename one of them."
            row.complain(own.kind, message)
            own.add(name)
            name = None
        opens, closes = values.get("opens", 0), values.get("closes")
        values["closes"] = closing_time(row, opens, closes, names.settings)
        check_position(row, values, name, names)
        if name is not None:
            names.rows[names.places.add(own.add(name))] = row
            yield row, values


def declaring_rows(table: Table | None, column: str, names: Directory) -> Iterator[Row]:
    """The rows that are not totals. A site may be called Total, if the other tables use it."""
    if table is None or not table.rows:
        names.places.complete = False
        if table:
            table.problems.add(None, f"{table.sheet.source}: it needs at least one {column}.")
        return
    for row in table.rows:
        name = row.text(column)
        is_label = is_total(name) if name else any(map(is_total, row.cells.values()))
        if is_label and name_key(name) not in names.used:
            row.leave_out_as_total()
        else:
            yield row


def window_end(row: Row, column: str, start: int, end: int) -> int:
    """The column's ending time, counted on from the start. A problem past 24 hours."""
    try:
        return end_after(start, end)
    except ValueError as error:
        row.complain(column, str(error))
        return end


def closing_time(row: Row, opens: int, closes: int | None, settings: Settings) -> int:
    """When a site closes, counted on from when it opens. With no time given, at midnight."""
    if opens >= max(MIDNIGHT, settings.day_ends):
        row.complain(
            "opens", f"{clock(opens)} is after the working day. Write {clock(opens % MIDNIGHT)}."
        )
    end = window_end(row, "closes", opens, closes or MIDNIGHT)
    if closes and closes < end and settings.day_ends <= MIDNIGHT:  # it may be 5:00 for 17:00
        row.table.problems.assume(
            "Hours that end the next day: {}.", f"{between(opens, end)} in {row}"
        )
    return end


def check_position(row: Row, values: dict[str, Any], name: str | None, names: Directory) -> None:
    """Record the place's coordinates. A problem if one is missing, or another row differs."""
    for column, other in (("latitude", "longitude"), ("longitude", "latitude")):
        if other in values and not row.text(column):
            row.complain(column, "give both latitude and longitude, or neither.")
    if name is not None and "latitude" in values and "longitude" in values:
        position = values["latitude"], values["longitude"]
        if (known := names.positions.setdefault(name, position)) != position:
            row.complain("latitude", f"{quoted(name)} is at {known[0]}, {known[1]} in another row.")
