"""Filling a rule's sets and parameters from the week's settings, columns and tables."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import filterfalse
from typing import Literal

from ltsp_runner.io.reading.cells import Kind, Number, is_number, parse_time, parse_yes_no
from ltsp_runner.io.reading.dates import is_day
from ltsp_runner.io.reading.days import Calendar
from ltsp_runner.io.reading.events import EventReader
from ltsp_runner.io.reading.names import Names, meaning
from ltsp_runner.io.reading.schema import LAYOUTS, NAME, Column, Layout
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.tables import Row, Table, Tables
from ltsp_runner.problem.rule_data import PLACES, Cell, Key, RuleData
from ltsp_runner.problem.week import Week

VALUE = "value"  # the last column of a parameter's own table
_HEADERS = {"BASES": "fleet", PLACES: "site", "": "member"}


def key_columns(data: RuleData, table: str) -> list[str]:
    """Return the columns that give the subscripts, in a usual table or in the data's own."""
    if table == "travel":
        return ["origin", "destination"]
    if table in ("forests", "mills"):
        return [table.removesuffix("s")]
    names = [_HEADERS.get(one, one.lower().removesuffix("s")) for one in data.subscripts]
    return [
        name + str(names[:n].count(name) + 1) * (name in names[:n]) for n, name in enumerate(names)
    ]


def column_of(data: RuleData) -> Column:
    """Return the column or the setting that holds the data's values."""
    kind: Kind = parse_yes_no if data.kind in ("set", "binary") else str
    note = f"{data.note[:1].upper()}{data.note[1:]}." if data.is_optional else data.note
    return Column(
        kind, note or "For a rule.", since=3 if data.is_optional else 1, is_of_a_rule=True
    )


def layouts_with(wanted: Sequence[RuleData]) -> Mapping[str, Layout]:
    """Return the week's tables with the rules' columns, and a table that each may have instead."""
    layouts = {table: dict(layout) for table, layout in LAYOUTS.items()}
    for data in (data for data in wanted if data.subscripts):
        for table in data.homes:
            layouts[table].setdefault(data.name, column_of(data))
        if not (data.is_optional or meaning(data.name, LAYOUTS, "tables")):
            keys = dict.fromkeys(key_columns(data, ""), Column(NAME, "For a rule.", required=True))
            value = {} if data.kind == "set" else {VALUE: replace(column_of(data), usual=True)}
            layouts[data.name] = keys | value
    return layouts


def read_own_rows(table: Table) -> None:
    """Read a rule's own table. Headers that are not the usual ones stand for those in turn."""
    unnamed = [column for column in table.layout if column not in table.named]
    for position, text in enumerate(table.header):
        if is_number(text):  # a row of data, which must not pass for the header
            break
        if unnamed and table.is_unknown(text):
            table.header[position] = unnamed.pop(0)
    table.read_rows()


class RuleReader:
    """Reads the rules' data, once the rest of the week is known."""

    def __init__(
        self, week: Week, tables: Tables, given: GivenSettings, calendar: Calendar
    ) -> None:
        self._week, self._given, self._calendar = week, given, calendar
        self._tables = {name: table for name, table in tables.items() if table.columns}
        known = EventReader(week)
        self._names = {
            "FORESTS": known.forests,
            "MILLS": known.mills,
            PLACES: known.sites,
            "PRODUCTS": known.products,
            "BASES": known.fleets,
        }
        self._any_name = Names("name", (*week.places, *week.products))

    def read(self, wanted: Sequence[RuleData]) -> tuple[RuleData, ...]:
        """Return the data with its values. A set that has no cells takes its parameters' keys."""
        own_sets = {data.name for data in wanted if data.kind == "set"}
        found = [self._filled(data, own_sets) for data in wanted]
        for number, data in enumerate(found):
            over = [(one, at) for one in found for name, at in one.domain if name == data.name]
            keys = (tuple(key[n] for n in at) for one, at in over for key in one.values)
            if data.kind == "set":
                cells = data.values or dict.fromkeys(keys, 1)
                found[number] = replace(data, values={key: 1 for key in cells if cells[key]})
        return tuple(data for data in found if data.values or not data.is_optional)

    def _filled(self, data: RuleData, own_sets: Collection[str]) -> RuleData:
        if not data.subscripts:
            return self._setting(data)
        homes = (table for table in data.homes if table in self._tables)
        places = {table: data.name for table in homes if data.name in self._tables[table].columns}
        if data.name not in LAYOUTS and data.name in self._tables:
            places[data.name] = VALUE
        if not places and data.name == "km" and data.homes == ("travel",):
            roads = {
                pair: road.km for pair, road in self._week.roads.items() if road.km is not None
            }
            return replace(data, values={k: km for k, km in roads.items() if self._fits(data, k)})
        values = self._cells(data, places, own_sets)
        if "travel" in places:  # a row stands for both ways, unless the other has its own
            values = {key[::-1]: value for key, value in values.items()} | values
            values = {key: value for key, value in values.items() if self._fits(data, key)}
        return replace(data, values=values, table=next(iter(places), ""))

    def _cells(
        self, data: RuleData, places: Mapping[str, str], own_sets: Collection[str]
    ) -> dict[Key, Cell]:
        """Return the values in these tables' columns, and record each fault."""
        found: dict[Key, tuple[Cell, Row]] = {}
        empty = []
        for table, column in places.items():
            for row in self._tables[table].rows:
                if (key := self._key(data, table, row)) is None:
                    continue
                kind = partial(self._value, data, row.table.mark_of(column))
                value = row.read(column, kind) if row.has(column) else None
                if data.kind == "set" and column == VALUE:
                    value = 1
                elif not row.has(column) and row.table.layout[column].is_of_a_rule:
                    empty.append((key, row, column))
                if value is not None and (first := found.setdefault(key, (value, row)))[0] != value:
                    row.complain(column, f"{first[1]} has another value for this. Make them agree.")
        is_sparse = data.kind == "set" or any(name in own_sets for name, _ in data.domain)
        for key, row, column in () if is_sparse or data.has_default else empty:
            keys = {key, key[::-1]} if data.homes == ("travel",) else {key}
            if keys.isdisjoint(found) and any(self._fits(data, one) for one in keys):
                row.complain(column, f"the cell is empty, and {data.name} has no default.")
        return {key: value for key, (value, _) in found.items()}

    def _key(self, data: RuleData, table: str, row: Row) -> Key | None:
        if table == "fleets":
            return (self._names["BASES"].find(row.text("fleet" if row.has("fleet") else "base")),)
        columns = key_columns(data, table)
        if table == "travel":  # its reader has passed over any row whose places have gone
            origin, destination = map(self._any_name.get, row.texts(columns))
            return (origin, destination) if origin and destination else None
        if table in LAYOUTS and (missing := next(filterfalse(row.has, columns), None)):
            if row.has(data.name):
                row.complain(data.name, f"the rule needs a {missing} for this value, in this row.")
            return None
        key = tuple(
            row.read(column, partial(self._member, of, row.table.mark_of(column)))
            for column, of in zip(columns, data.subscripts, strict=True)
        )
        return None if None in key else key

    def _fits(self, data: RuleData, key: Key) -> bool:
        pairs = zip(data.subscripts, key, strict=True)
        return all(str(name) in self._names[of] for of, name in pairs if of in self._names)

    def _setting(self, data: RuleData) -> RuleData:
        given, name = self._given, data.name
        if name not in given.typed or not given.typed[name].text:
            return data
        value = given.read(name, Column(partial(self._value, data, given.mark_of(name))))
        return replace(data, values={(): value}, table="settings")

    def _value(self, data: RuleData, mark: str | None, text: str) -> Cell:
        """Return a cell's value. Where its unit allows, a day is a number and a time is minutes."""
        if data.kind in ("set", "binary"):
            return int(parse_yes_no(text))
        if data.kind == "symbolic":
            return self._member(data.member_of, mark, text)
        if not is_number(text):
            if data.unit == "day":  # one that has passed is due at once
                text = str(max(1, self._calendar.day_from(text)))
            elif data.unit in ("", "minutes") and (minutes := _minutes(text)) is not None:
                text = str(minutes)
            elif data.unit in ("", "days") and is_day(text):
                text = str(self._calendar.day(text))
        unit: Literal["minutes", "money"] = "minutes" if data.unit == "minutes" else "money"
        return Number(data.least, data.most, data.kind == "integer", unit).parse(text, mark)

    def _member(self, of: str, mark: str | None, text: str) -> Cell:
        """Return a member of that set. A set of the rule's own may hold any names or numbers."""
        if of == "DAYS":
            return self._calendar.day(text)
        if of in self._names:
            return self._names[of].find(text)
        if is_number(text) and text not in self._any_name:
            return Number(-1e12, 1e12).parse(text, mark)
        return self._any_name.add(text) if (minutes := _minutes(text)) is None else minutes


def _minutes(text: str) -> int | None:
    with suppress(ValueError):
        return parse_time(text)
    return None
