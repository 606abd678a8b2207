"""The tables of forests and mills, and what the table of fleets shares with them."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.days import Calendar, Days
from ltsp_runner.io.reading.names import Names
from ltsp_runner.io.reading.tables import Row, Table
from ltsp_runner.io.reading.windows import between, end_after, time_of_day
from ltsp_runner.problem.week import MIDNIGHT, Forest, Mill, Settings, clock
from ltsp_runner.problem.wording import listed, quoted


@dataclass
class Directory:
    """The week's names, days and hours, as the tables declare them."""

    settings: Settings
    calendar: Calendar
    forests: Names
    mills: Names
    places: Names  # forests, mills and bases
    products: Names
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
        values = row.fields(closed_days=str)
        values["closed_days"], values["closed_dates"] = days_without_work(row, "closed_days", names)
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
        values["opens"], values["closes"] = opening_hours(row, names.settings)
        check_position(row, values, name, names)
        if name is not None:
            names.rows[names.places.add(own.add(name))] = row
            yield row, values


def declaring_rows(table: Table | None, column: str, names: Directory) -> list[Row]:
    """The rows of a table that names places. A problem if it has none."""
    if table is None or not table.rows:
        names.places.complete = False
        if table:
            table.problems.add(None, f"{table.sheet.source}: it needs at least one {column}.")
    return table.rows if table else []


def window_end(row: Row, column: str, start: int, end: int) -> int:
    """The column's ending time, counted on from the start. A problem past 24 hours."""
    try:
        return end_after(start, end)
    except ValueError as error:
        row.complain(column, str(error))
        return end


def read_days(row: Row, column: str, calendar: Calendar) -> Days:
    """The cell's list of days. Its dates outside the week are listed as assumptions."""
    days: Days = row.read(column, calendar.day_list) or Days()
    outside = [day for day in days.dated if not 1 <= day <= calendar.days]
    numbers = [f"day {day}" for day in sorted(days.repeating) if day > calendar.days]
    if idle := [*calendar.as_dates(outside), *days.unplaced, *numbers]:
        row.table.problems.assume(
            f"Days outside this week have no effect on it: {listed(idle, limits.DAYS)} in {row}."
        )
    if isinstance(first := calendar.first, dt.date):
        of_month = {(first + dt.timedelta(n)).day for n in range(calendar.days)}
        for day in sorted(day for day in days.repeating & of_month if day > calendar.days):
            row.table.problems.warn(
                "Days count from 1, so these lie after the week: {}. For a date, add its month.",
                f"day {day} in {row}",
            )
    for doubt in days.doubts:
        row.table.problems.warn(
            "Dates with two readings are read as the nearer: {}. Write them in that form.",
            f"{doubt} in {row}",
        )
    return days


def days_without_work(
    row: Row, column: str, names: Directory
) -> tuple[frozenset[int], frozenset[int]]:
    """A site's `closed_days` and `closed_dates`, or a fleet's `days_off` and `dates_off`."""
    days, week = read_days(row, column, names.calendar), range(1, names.calendar.days + 1)
    dates = {day for day in days.dated if day > 0} - days.repeating.intersection(week)
    return frozenset(days.repeating | dates.intersection(week)), frozenset(dates)


def opening_hours(row: Row, settings: Settings) -> tuple[int, int]:
    """When a site opens, and when it closes, counted on from then.

    An empty cell is the working day's edge, for which midnight serves unless the day passes it.
    Plans were stored with an empty cell for midnight.
    """
    opens, closes = row.read("opens"), row.read("closes")
    is_night = settings.day_ends > MIDNIGHT and not row.table.problems.is_stored
    if is_night and (opens is None) != (closes is None):
        opens = settings.day_starts if opens is None else opens
        closes = closes or settings.day_ends - MIDNIGHT
        row.table.problems.assume(
            "An empty opens or closes is the working day's edge: {}.",
            f"{clock(opens % MIDNIGHT)}-{time_of_day(closes)} in {row}",
        )
    opens = opens or 0
    if opens >= max(MIDNIGHT, settings.day_ends):
        row.complain(
            "opens", f"{clock(opens)} is after the working day. Write {clock(opens % MIDNIGHT)}."
        )
    end = window_end(row, "closes", opens, closes or MIDNIGHT)
    if closes and closes < end and settings.day_ends <= MIDNIGHT:  # it may be 5:00 for 17:00
        row.table.problems.assume(
            "Hours that end the next day: {}.", f"{between(opens, end)} in {row}"
        )
    return opens, end


def check_position(row: Row, values: dict[str, Any], name: str | None, names: Directory) -> None:
    """Record the place's coordinates. A problem if one is missing, or another row differs."""
    for column, other in (("latitude", "longitude"), ("longitude", "latitude")):
        if other in values and not row.text(column):
            row.complain(column, "give both latitude and longitude, or neither.")
    if name is not None and "latitude" in values and "longitude" in values:
        position = values["latitude"], values["longitude"]
        if (known := names.positions.setdefault(name, position)) != position:
            row.complain("latitude", f"{quoted(name)} is at {known[0]}, {known[1]} in another row.")
