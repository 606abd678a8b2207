"""A column of `fleets` as the thing that a sweep varies, for every fleet or for one."""

import csv
import io
import re
from dataclasses import replace

from ltsp_runner.engines.temporary import temporary_folder
from ltsp_runner.io.reading.names import Names, did_you_mean
from ltsp_runner.io.reading.schema import LAYOUTS, SETTINGS, column_named
from ltsp_runner.io.reading.weeks import read_written_week
from ltsp_runner.io.storing.week_tables import week_tables
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import quoted

_EVERY_FLEET, _EMPTY = "fleets", "none"
_TABLE = "fleets.csv"
_ABOUT_THE_TABLE = re.compile(r" (If the column is only for people|The same in row).*")
_COLUMNS = [c for c in LAYOUTS["fleets"] if c not in ("base", "fleet", "latitude", "longitude")]


def fleet_column(name: str) -> str | None:
    """A name after `--vary` as `FLEET.COLUMN`, or None if it is meant for a setting.

    Raises ValueError if it has a dot but names no column.
    """
    fleet, dot, typed = (part.strip() for part in name.rpartition("."))
    column = column_named(typed, _COLUMNS)
    if not dot:
        return f"{_EVERY_FLEET}.{column}" if column and column not in SETTINGS else None
    if column is None:
        hint = did_you_mean(typed, _COLUMNS) or f" These can: {', '.join(_COLUMNS)}."
        raise ValueError(f"{quoted(typed)} is not a column of fleets that can vary.{hint}")
    return f"{fleet}.{column}"


def with_fleet_column(week: Week, name: str, value: str) -> Week:
    """The week with that value in the column `FLEET.COLUMN`. Raises InputError if it is unfit.

    The table is written and read again, so the value is held to all that a typed cell is.
    """
    fleet, _, column = name.rpartition(".")
    flag, tables = f"--vary {name}={value}", week_tables(week)
    if column == "payload" and not week.weighed:
        raise InputError(
            f"{flag}: this week is planned in whole loads. Vary the setting payload, "
            "or give a fleet its payload in the table fleets."
        )
    try:
        chosen = _rows_of(week, fleet)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
    rows = list(csv.DictReader(io.StringIO(tables[_TABLE], newline="")))
    for number in chosen:
        rows[number][column] = "" if value.lower() == _EMPTY else value
    text = io.StringIO(newline="")
    writer = csv.DictWriter(text, list(rows[chosen[0]]))
    writer.writeheader()
    writer.writerows(rows)
    tables[_TABLE] = text.getvalue()
    with temporary_folder({file: table.encode() for file, table in tables.items()}) as folder:
        try:
            varied = read_written_week(folder)
        except InputError as error:
            causes = (line.replace(str(folder), "").partition(": ")[2] for line in error.problems)
            lines = (f"{flag}: {_ABOUT_THE_TABLE.sub('', cause)}" for cause in causes)
            raise InputError(*lines) from None
    if varied.unit != week.unit:
        raise InputError(f"{flag}: a week that is planned in {week.unit} needs a payload.")
    return replace(week, fleets=varied.fleets, in_whole_loads=None)


def _rows_of(week: Week, fleet: str) -> list[int]:
    names = [one.name for one in week.fleets]
    if fleet.lower() == _EVERY_FLEET and fleet not in names:
        return list(range(len(names)))
    found = Names("fleet", names, "in the table fleets").find(fleet)
    return [number for number, name in enumerate(names) if name == found]
