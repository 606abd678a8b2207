"""The tables of forests, mills and fleets."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ltsp_runner.reading import limits
from ltsp_runner.reading.days import Calendar
from ltsp_runner.reading.names import Names, name_key, parse_name
from ltsp_runner.reading.numbers import Number, parse_yes_no
from ltsp_runner.reading.settings import MONEY, SERVICE_MINUTES, whole_minutes
from ltsp_runner.reading.tables import Row, Table
from ltsp_runner.reading.times import parse_end_time, parse_time
from ltsp_runner.reading.totals import is_total, leave_out
from ltsp_runner.week import MIDNIGHT, Fleet, Forest, Mill, clock
from ltsp_runner.wording import quoted

_HOURS = Number(most=24, unit="hours")
_CREW_HOURS = Number(most=24 * 100, unit="hours")
_LOADERS = Number(least=1, most=100, whole=True)
_TRUCKS = Number(most=limits.TRUCKS, whole=True)
_SHIFTS = Number(least=1, most=2, whole=True)
_LATITUDE = Number(least=-90, most=90, unit="degrees")
_LONGITUDE = Number(least=-180, most=180, unit="degrees")


@dataclass
class Directory:
    """The week's names, as the tables declare them."""

    forests: Names
    mills: Names
    places: Names  # forests, mills and bases
    products: Names
    used: set[str] = field(default_factory=set)  # keys of names like Total that orders or roads use
    rows: dict[str, Row] = field(default_factory=dict)  # where each place is first named
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)


def read_forests(table: Table | None, names: Directory, calendar: Calendar) -> tuple[Forest, ...]:
    forests = []
    for row, values in _sites(table, names.forests, "load_minutes", names, calendar):
        values["min_hours"] = row.number_in("min_hours", _CREW_HOURS)
        values["max_hours"] = row.number_in("max_hours", _HOURS)
        values["cost_per_day"] = row.number_in("cost_per_day", MONEY)
        forest = Forest(**_given(values))
        most = (24 if forest.max_hours is None else forest.max_hours) * forest.loaders
        if forest.min_hours > most:
            row.complain("min_hours", f"it is over the {most:g} hours that the loaders may work.")
        forests.append(forest)
    return tuple(forests)


def read_mills(table: Table | None, names: Directory, calendar: Calendar) -> tuple[Mill, ...]:
    sites = _sites(table, names.mills, "unload_minutes", names, calendar)
    return tuple(Mill(**_given(values)) for _, values in sites)


def read_fleets(table: Table | None, names: Directory, calendar: Calendar) -> tuple[Fleet, ...]:
    """Read after the orders, which name the products."""
    fleets: list[Fleet] = []
    fleet_names = Names("fleet")  # one spelling each, so that no two trucks' names look alike
    for row in _rows(table, "base", names):
        base = row.required("base", names.places.add)
        values = {
            "trucks": _whole(row, "trucks", _TRUCKS, required=True),
            "max_hours": row.number_in("max_hours", _HOURS),
            "shifts": _whole(row, "shifts", _SHIFTS),
            "self_loading": row.optional("self_loading", parse_yes_no),
            "days_off": row.optional("days_off", calendar.day_set),
            "barred_forests": row.optional("barred_forests", names.forests.find_all),
            "barred_products": row.optional("barred_products", names.products.find_all),
            **_hours(row, "starts", "ends"),
            **_position(row, base, names),
        }
        if values["max_hours"] == 0:
            row.complain("max_hours", "0 hours allows no work. Leave it empty for no limit.")
        name = row.optional("fleet", fleet_names.add)
        if base is not None:
            names.rows.setdefault(base, row)
            values["trucks"] = values["trucks"] or 0
            fleet = Fleet(name=name or fleet_names.add(base), base=base, **_given(values))
            if fleet in fleets[-limits.SITES :]:
                place = f"row {row.number} of {row.table.sheet.source}"
                row.table.problems.assume("Fleet rows that repeat another add trucks: {}.", place)
            fleets.append(fleet)
    return tuple(fleets)


def _sites(
    table: Table | None, own: Names, service: str, names: Directory, calendar: Calendar
) -> Iterator[tuple[Row, dict[str, Any]]]:
    own.complete = bool(table and table.rows)
    for row in _rows(table, own.kind, names):
        name = row.required(own.kind, parse_name)
        if name is not None and name in names.places:
            first = names.rows[names.places.find(name)]
            if name in own:
                message = f"{quoted(name)} is also in row {first.number}. Keep one row for it."
            else:
                message = f"{quoted(name)} is also a forest ({first.place()}). Rename one of them."
            row.complain(own.kind, message)
            own.add(name)
            name = None
        minutes = row.number_in(service, SERVICE_MINUTES)
        values = {
            "name": name,
            "loaders": _whole(row, "loaders", _LOADERS),
            "service_minutes": minutes and whole_minutes(minutes, row.table.problems),
            "closed_days": row.optional("closed_days", calendar.day_set),
            **_hours(row, "opens", "closes"),
            **_position(row, name, names),
        }
        if name is not None:
            names.rows[names.places.add(own.add(name))] = row
            yield row, values


def _rows(table: Table | None, column: str, names: Directory) -> Iterator[Row]:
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
            leave_out(row)
        else:
            yield row


def _hours(row: Row, first: str, last: str) -> dict[str, Any]:
    start, end = row.optional(first, parse_time), row.optional(last, parse_end_time)
    if start is not None and start >= (end or MIDNIGHT):
        row.complain(
            last,
            f"it {last} at {clock(end or MIDNIGHT)}, which is not after it {first} at "
            f"{clock(start)}. Use the 24-hour clock. Hours cannot run past midnight.",
        )
    return {first: start, last: end}


def _position(row: Row, name: str | None, names: Directory) -> dict[str, Any]:
    latitude = row.number_in("latitude", _LATITUDE)
    longitude = row.number_in("longitude", _LONGITUDE)
    for column, other in (("latitude", longitude), ("longitude", latitude)):
        if other is not None and not row.text(column):
            row.complain(column, "give both latitude and longitude, or neither.")
    if name is not None and latitude is not None and longitude is not None:
        known = names.positions.setdefault(name, (latitude, longitude))
        if known != (latitude, longitude):
            row.complain("latitude", f"{quoted(name)} is at {known[0]}, {known[1]} in another row.")
    return {"latitude": latitude, "longitude": longitude}


def _whole(row: Row, column: str, kind: Number, required: bool = False) -> int | None:
    number = row.number_in(column, kind, required)
    return None if number is None else int(number)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
