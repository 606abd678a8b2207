"""Writing a week into the planner's own workbook or folder, by changing only the cells that differ.

The result is read again. A table that does not then give the week's rows is written anew.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.io.formulas import Address
from ltsp_runner.io.own_files import OwnFolder, OwnWorkbook
from ltsp_runner.io.reading.cells import is_number
from ltsp_runner.io.reading.dates import repeating_days
from ltsp_runner.io.reading.days import calendar_of, read_calendar
from ltsp_runner.io.reading.names import has_total, meaning, name_key
from ltsp_runner.io.reading.originals import WORKBOOK
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.rule_data import VALUE
from ltsp_runner.io.reading.schema import AMOUNTS, DAY_COLUMNS, LAYOUTS, SETTINGS, Column
from ltsp_runner.io.reading.settings import read_settings
from ltsp_runner.io.reading.sources import Source
from ltsp_runner.io.reading.tables import Row
from ltsp_runner.io.reading.travel import WINDING_FACTOR
from ltsp_runner.io.reading.weeks import open_tables, read_week, rule_data_wanted
from ltsp_runner.io.storing.kept_rules import Modelling
from ltsp_runner.io.storing.template import (
    NOTE,
    refuse_taken,
    shown_columns,
    write_new,
    write_template,
)
from ltsp_runner.io.storing.week_tables import Record, week_records
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.problem.wording import day_date, listed

_Key = tuple[str, str, int | None]  # a site's and a product's `name_key`, and a day
_SHORTFALL = "notes-shortfall"
_PLAIN = Column(str)


def write_next_week(
    path: Path, week: Week, days_on: int, shortfall: Sequence[Record], modelling: Modelling
) -> list[str]:
    """Write the week that starts so many days after its `original`. Return what the user must know.

    Raises InputError rather than overwrite anything.
    """
    refuse_taken(path)
    is_workbook, said = path.suffix.lower() == ".xlsx", list[str]()
    if not week.original:
        why = "the plan keeps no .xlsx workbook or folder of yours"
    elif is_workbook != (WORKBOOK in week.original):
        kind = "a folder" if is_workbook else "an .xlsx workbook"
        why = f"your week is {kind}, and {path} is not"
    else:
        with temporary_folder(week.original) as folder:
            try:
                draft = _Draft(folder / WORKBOOK if is_workbook else folder, week, modelling)
                draft.move_on(days_on, shortfall)
                files, said = draft.checked(path)
            except InputError as error:
                problem = error.problems[0].replace(str(folder / "x")[:-1], "")
                why = f"your own do not give that week ({problem.rstrip('.')})"
        if said:
            write_new(path, files)
            return said
    write_template(path, week, {_SHORTFALL: shortfall} if shortfall else {})
    return [f"The tables are written anew, without your headings or notes, since {why}."]


def write_with_travel(source: Path, out: Path, week: Week) -> list[str]:
    """Write the week that was read from `source`, with its new roads. Return what is not kept.

    A folder's or an .xlsx workbook's other tables stay as they were typed, if `out` is of the same
    kind. Otherwise the week is written as a template.
    """
    refuse_taken(out)
    if not (source.suffix.lower() == ".xlsx" if out.suffix.lower() == ".xlsx" else source.is_dir()):
        write_template(out, week)
        return []
    files = OwnFolder(source) if source.is_dir() else OwnWorkbook(source)
    found = Source(source, Problems()).found
    title = found.get("travel", f"travel{files.suffix}")
    files.replace(title, shown_columns("travel", week), week_records(week)["travel"])
    write_new(out, files.files(out, lambda cell: cell[0] in found.values()))
    return list(files.losses())


class _Draft:
    """The planner's files on their way from the week that they hold to the wanted one."""

    def __init__(self, path: Path, week: Week, modelling: Modelling) -> None:
        self._week, self._modelling, self._records = week, modelling, week_records(week)
        # These settings may have come from `--set`. They are in no table of a week's records.
        self._hidden: dict[str, float] = week.estimate._asdict() if week.estimate else {}
        self._hidden |= {"payload": week.rounding.payload} if week.rounding else {}
        self._typed = read_week(path, self._hidden, **modelling._asdict())
        self._before = week_records(self._typed)
        self._source = Source(path, Problems(), rule_data_wanted(*modelling))
        tables, self._given = open_tables(self._source, self._hidden)
        self._calendar = read_calendar(tables, self._given)
        tables = {**tables, "settings": self._source.table("settings", None)}
        self._tables = {name: table for name, table in tables.items() if table.columns}
        encoding = self._given.values.get("encoding")
        self._files = OwnFolder(path, encoding) if path.is_dir() else OwnWorkbook(path)
        self._with_new_amounts: set[str] = set()

    def move_on(self, days_on: int, shortfall: Sequence[Record]) -> None:
        """Change the cells that the next week changes."""
        typed, week = self._typed, self._week
        self._set_settings()
        for name in sorted({"supply", "demand"} & self._tables.keys()):
            self._move_days(name)
        self._move_rules_days(days_on)
        self._set_amounts("supply", _lots(typed, days_on), _lots(week, 0), days_on)
        self._set_amounts("demand", _keyed(typed.demand), _keyed(week.demand), 0)
        for name in self._differing(self._before):
            if name in ("forests", "mills", "fleets", "stock"):
                self._set_cells(name)
            elif name in ("earlier_work", "events", "locks"):
                self._set_rows(name)
        layout = dict.fromkeys(shortfall[0], NOTE) if shortfall else {}
        self._files.replace(_SHORTFALL + self._files.suffix, layout, shortfall)

    def checked(self, path: Path) -> tuple[Mapping[Path, bytes], list[str]]:
        """Return files under that path that give the week, and sentences on what they keep."""
        anew: list[str] = []
        while True:
            files = self._files.files(path, self._is_read)
            if not (wrong := self._wrong_in(path, files, anew)):
                return files, list(self._sentences(anew))
            for name in wrong:
                title = self._source.found.get(name, name + self._files.suffix)
                olds = (f"notes{n or ''}-{title}" for n in range(len(self._files.names) + 1))
                old = next(one for one in olds if {one, one[:31]}.isdisjoint(self._files.names))
                layout = shown_columns(name, self._week)
                self._files.replace(title, layout, self._records.get(name, ()), old)
                self._tables.pop(name, None)
            anew += wrong

    def _wrong_in(self, path: Path, files: Mapping[Path, bytes], anew: list[str]) -> list[str]:
        """Return the tables that do not read back. Raises InputError if none is left to rewrite."""
        with temporary_folder({file.name: content for file, content in files.items()}) as folder:
            written = folder / path.name if path in files else folder
            try:
                found = week_records(read_week(written, **self._modelling._asdict()))
            except InputError as error:
                problem, where = error.problems[0], self._source.where
                places = {name: where(name).removeprefix("file ").strip('"') for name in LAYOUTS}
                wrong = [name for name in places if places[name] in problem.partition(": ")[0]]
                problem = problem.replace(str(folder / "x")[:-1], "")
            else:
                if not (wrong := self._differing(found)):
                    return []
                problem = f"{listed(wrong)} would differ"
        if not (wrong := [name for name in wrong if name not in anew]):
            raise InputError(problem)
        return wrong

    def _sentences(self, anew: Sequence[str]) -> Iterator[str]:
        where = self._source.where
        yield "Your tables keep their form. Titles and notes are still last week's."
        for name in filter(self._source.found.__contains__, anew):
            yield (
                f"The {where(name)} could not hold the new week, and is written anew. Yours is "
                'beside it, under a name that starts with "notes".'
            )
        for name in sorted(self._with_new_amounts & self._tables.keys()):
            if any(has_total(t) for line in self._tables[name].sheet.lines.values() for t in line):
                yield f"Totals in the {where(name)} are last week's, unless they are formulas."
        yield from self._files.losses()

    def _differing(self, records: Mapping[str, Sequence[Record]]) -> list[str]:
        """Return the tables whose rows are not the week's. An amount of 0 is as good as no row."""

        def rows(table: Sequence[Record]) -> Counter[object]:
            return Counter(frozenset(row.items()) for row in table if row.get(self._week.unit) != 0)

        names, own = {**self._records, **records}, self._records
        return [name for name in names if rows(records.get(name, ())) != rows(own.get(name, ()))]

    def _is_read(self, cell: Address) -> bool:
        """Whether the week depends on a cell, as it does not on titles, totals and notes."""
        title, number, position = cell
        for name, table in self._tables.items():
            if self._source.found[name] == title:
                is_in_row = number == table.top or any(row.number == number for row in table.rows)
                header = "".join(table.header[position - 1 : position])
                is_in_column = header in table.columns.values()
                return name == "travel" or (is_in_row and is_in_column)  # which may be a matrix
        return False

    def _put(
        self, name: str, row: int, column: str, value: object, kind: Column | None = None
    ) -> None:
        """Set a cell of a table, which gains the column if it lacks it."""
        table, title = self._tables[name], self._source.found[name]
        if column not in table.columns:
            table.header += [""] * (max(map(len, table.sheet.lines.values())) - len(table.header))
            table.header.append(column)
            table.columns[column] = column
            self._files.put(title, table, table.top, len(table.header), column, _PLAIN)
        position = table.header.index(table.columns[column]) + 1
        kind = kind or table.layout.get(column, _PLAIN)
        self._files.put(title, table, row, position, value, kind)

    def _new_row(self, name: str) -> int:
        lines = self._tables[name].sheet.lines
        lines[max(lines) + 1] = []
        return max(lines)

    def _set_settings(self) -> None:
        if not (table := self._tables.get("settings")):
            return
        before, after = (
            {str(row["setting"]): row["value"] for row in records["settings"]}
            for records in (self._before, self._records)
        )
        typed = read_settings(table.rows, {}, Problems()).values
        typed.setdefault("winding_factor", WINDING_FACTOR)
        after |= {name: value for name, value in self._hidden.items() if typed.get(name) != value}
        first_day = self._given.typed.get("first_day")
        if not first_day or (repeating_days(first_day.text) and day_date(self._typed, 1)):
            before["first_day"] = after.get("first_day")  # the orders' own dates give it
        for name in (name for name in before | after if before.get(name) != after.get(name)):
            numbers = [row.number for row in table.rows if meaning(row.text("setting"), [name])]
            if not numbers:
                numbers = [self._new_row("settings")]
                self._put("settings", numbers[0], "setting", name)
            for number in numbers:
                self._put("settings", number, "value", after.get(name), SETTINGS.get(name))

    def _move_days(self, name: str) -> None:
        """Give the new week's dates to a grid's headers, and to the orders."""
        table = self._tables[name]
        cells = [(table.top, header, header) for header in table.day_columns]
        if name == "demand":
            cells += ((row.number, "day", row.text("day")) for row in table.rows if row.has("day"))
        for number, column, text in cells if day_date(self._week, 1) else ():
            if not repeating_days(text):
                (date,) = calendar_of(self._week).as_dates([self._calendar.day_from(text)])
                self._put(name, number, column, date)

    def _move_rules_days(self, days_on: int) -> None:
        """Count a rule's days from the new week. Those that are dates stay."""
        for data in (data for data in self._typed.rule_data if data.unit == "day"):
            column = VALUE if data.table == data.name else data.name
            for row in self._tables[data.table].rows if data.table in self._tables else ():
                if repeating_days(text := row.text(column)):
                    day = float(text) if is_number(text) else self._calendar.day_from(text)
                    self._put(data.table, row.number, column, max(1, int(day) - days_on))

    def _set_amounts(
        self, name: str, before: Mapping[_Key, float], after: Mapping[_Key, float], days_on: int
    ) -> None:
        """Change the wood that differs. Where several cells add up, the first are used up first."""
        table, cells = self._tables[name], defaultdict(list)
        for key, row, column in self._amount_cells(name, days_on):
            cells[key].append((row, column))
            if days_on and key[2] == 1 and repeating_days(row.text("day")):
                self._put(name, row.number, "day", None)  # last week's Thursday has passed
        for key in {**cells, **before, **after}:
            is_moved = days_on and table.day_columns  # a grid's later days are ready on day 1
            if before.get(key, 0) == after.get(key, 0) and not is_moved:
                continue
            self._with_new_amounts.add(name)
            if key not in cells and not table.across:
                self._add_amount(name, key)
            left = after.get(key, 0)
            for row, column in reversed(cells[key]):
                unit: Any = row.read("unit") or (column if column in AMOUNTS else "loads")
                size, had = self._size_of(unit), row.read(column, AMOUNTS[unit]) or 0
                amount = left / size if (row, column) == cells[key][0] else min(had, left / size)
                left -= amount * size
                if (amount := round(amount, DECIMALS)) != had:
                    self._put(name, row.number, column, amount or (None if table.across else 0))

    def _amount_cells(self, name: str, days_on: int) -> Iterator[tuple[_Key, Row, str]]:
        """Yield each cell for an amount, with its site, its product and its day in the new week."""
        table, site = self._tables[name], "forest" if name == "supply" else "mill"
        units = sorted(AMOUNTS, key=lambda unit: self._typed.weighed and unit == "loads")
        for row in table.rows:
            for column in table.across or [next(filter(row.text, units))]:
                product = row.text("product") if "product" in table.columns else column
                pair = name_key(row.text(site)), name_key(product)
                if not table.day_columns:
                    day = row.read("day", self._calendar.day_from)
                    yield (*pair, max(1, (day or 1) - days_on) if days_on else day), row, column
                elif day := table.head.read(column, self._calendar.day_from):  # or else it is spare
                    yield (*pair, day), row, column

    def _size_of(self, unit: str) -> float:
        """Return what one of that unit is in the week's own."""
        if (unit != "loads") == self._week.weighed:
            return 1
        payload: float = self._given.values.get("payload", 1)
        return payload if self._week.weighed else 1 / payload

    def _add_amount(self, name: str, key: _Key) -> None:
        site, usual = "forest" if name == "supply" else "mill", 1 if name == "supply" else None
        for record in self._records[name]:
            own = name_key(str(record[site])), name_key(str(record["product"]))
            if (*own, record.get("day", usual)) == key:
                number = self._new_row(name)
                for column, value in record.items():
                    self._put(name, number, column, value)

    def _set_cells(self, name: str) -> None:
        """Change the cells that differ, in a table that has the same rows."""
        rows = self._tables[name].rows if name in self._tables else []
        if not len(rows) == len(self._before[name]) == len(self._records[name]):
            return
        for row, before, after in zip(rows, self._before[name], self._records[name], strict=True):
            for column in (c for c in LAYOUTS[name] if c not in DAY_COLUMNS):
                if (value := after.get(column)) == before.get(column):
                    continue
                if name == "stock" and isinstance(amount := value or 0, int | float):
                    value = round(amount / self._size_of(row.read("unit") or "loads"), DECIMALS)
                self._put(name, row.number, column, value)

    def _set_rows(self, name: str) -> None:
        """Put the week's rows in place of a table's, which were for last week only."""
        if not (table := self._tables.get(name)):
            return
        for row in table.rows:
            for position in range(len(table.sheet.lines[row.number])):
                self._files.put(
                    self._source.found[name], table, row.number, position + 1, None, _PLAIN
                )
        numbers = (row.number for row in table.rows)
        for record in self._records.get(name, ()):
            number = next(numbers, None) or self._new_row(name)
            for column, value in record.items():
                self._put(name, number, column, value)


def _keyed(amounts: Mapping[tuple[str, str, int | None], float]) -> dict[_Key, float]:
    return {(name_key(key[0]), name_key(key[1]), key[2]): n for key, n in amounts.items()}


def _lots(week: Week, days_on: int) -> dict[_Key, float]:
    """Return the wood by the day on which it is first ready, in a week so many days later."""
    lots: dict[tuple[str, str, int | None], float] = defaultdict(float)
    first = {(*pile, 1): week.supply_by(*pile, 1) for pile in week.supply}
    ready = {**first, **week.late_supply, **week.supply_after}
    for (forest, product, day), amount in ready.items():
        key = forest, product, max(1, day - days_on)
        lots[key] = round(lots[key] + amount, DECIMALS)
    return _keyed(lots)
