"""Where a week's tables are: the CSV files of a folder, or the sheets of a workbook.

A column or sheet that an earlier release passed over may have a name that is now a rule's. Such a
spare is left out, with a warning, if the week opens only without it.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.fleets import read_fleet_rows
from ltsp_runner.io.reading.names import (
    LATEST_WORDS,
    closest,
    is_notes,
    known_since,
    meaning,
    unmarked,
)
from ltsp_runner.io.reading.orders import read_entry_rows
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.rule_data import layouts_with, read_own_rows
from ltsp_runner.io.reading.schema import (
    LAYOUTS,
    OPTIONAL_TABLES,
    PIVOT_TABLES,
    SETTINGS,
    USUAL_TABLES,
    Layout,
    column_named,
    columns_named,
    required_columns,
    table_since,
)
from ltsp_runner.io.reading.sheets import TEXT_SUFFIXES, Sheet, csv_sheet
from ltsp_runner.io.reading.tables import BLANKS, Table, Tables, look_alike
from ltsp_runner.io.reading.travel import read_travel_rows
from ltsp_runner.io.reading.workbooks import WORKBOOK_SUFFIXES, open_workbook
from ltsp_runner.problem.errors import InputError, unreadable
from ltsp_runner.problem.rule_data import RuleData
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import listed, quoted

_DISPENSABLE = (*OPTIONAL_TABLES, "travel")  # coordinates may stand in for travel
_COMMON = {"day", "unit", "shift", "latitude", "longitude"}  # columns that any sheet may have
# The readers of the tables that may have several forms.
_FORMS = {
    "fleets": read_fleet_rows,
    "supply": read_entry_rows,
    "demand": read_entry_rows,
    "travel": read_travel_rows,
}


class Spare(NamedTuple):
    """A column or a table that an earlier release passed over."""

    name: str  # of its file or sheet
    position: int | None  # of the column, or None for the whole table
    since: int  # the first format that reads it
    title: str  # for messages
    source: str = ""
    column: str = ""  # the rule's column that its header stands for
    filled: int = 0  # how many of its cells are not empty


class Source:
    """A week's folder or workbook. Opening one raises InputError if it has none of the tables."""

    def __init__(
        self,
        path: Path,
        problems: Problems,
        wanted: Sequence[RuleData] = (),
        left_out: Collection[Spare] = (),
    ) -> None:
        self.path, self.problems, self.wanted = path, problems, wanted
        self.layouts = layouts_with(wanted)
        self._left_out = {(spare.name, spare.position) for spare in left_out}
        self.found: dict[str, str] = {}  # each table's file or sheet
        self.spares: list[Spare] = []  # among the tables that have been read so far
        self.least_format = 1  # the earliest whose release could have read the week
        self._translated: set[str] = set()  # the tables that have another name than their own
        self._unused: dict[str, str] = {}  # files or sheets, with their names less any extension
        self._book = None if path.is_dir() else open_workbook(path)
        self._kind = "sheet" if self._book else "file"
        if self._book:
            self._match_sheets(self._book.names)
        else:
            self._match_files()

    def where(self, table: str) -> str:
        """Return `file "mills.csv"` or `sheet "mills"`."""
        usual = table if self._book else f"{table}.csv"
        return f"{self._kind} {quoted(self.found.get(table, usual))}"

    def table(self, name: str, encoding: str | None) -> Table:
        """Return the table, or one with no source if it is missing or unusable, and record why."""
        if name in self.found:
            with self.problems.gathering():
                return self._read(name, encoding)
        elif name in LAYOUTS and name not in _DISPENSABLE:
            like = [quoted(one) for one in self._unused if self._table_like(one, [name])]
            hint = f" If it is {like[0]}, rename that." if like else ""
            self.problems.add(f"{self.path}: the {self.where(name)} is missing.{hint}")
        return Table(Sheet("", {}), self.layouts[name], self.problems)

    def warn_of_unused(self, tables: Tables) -> None:
        """Warn of each unused file or sheet that looks like a table that is missing or empty."""
        missing = [name for name in _DISPENSABLE if name == "settings" or not tables[name].rows]
        for name in self._unused:
            if table := self._table_like(name, missing):
                self.problems.warn(
                    f"The {self._kind} {quoted(name)} is NOT USED, but looks like the table "
                    f'"{table}". If it is, put its rows in the {self.where(table)}. If not, start '
                    'its name with "note".'
                )

    def week(self, read: Callable[["Source"], Week]) -> Week:
        """Return the week that `read` finds: if it must be, without the spares that do not fit.

        A rule that the week's own format has is left out only if none of its cells fit, since one
        bad cell among good ones is a slip.
        """
        try:
            return read(self)
        except InputError:
            faulty = [
                spare
                for spare in self.spares
                if (faults := self.problems.count(spare.source, spare.column))
                and (spare.since > self.least_format or faults >= spare.filled)
            ]
            later = [one for one in self.spares if one.since > self.least_format or one in faulty]
            for spares in (faulty, later) if faulty != later else (faulty,):
                if spares and not self.problems.is_stored:
                    with suppress(InputError):
                        return self._with_all_that_fit(read, spares)
            raise

    def _with_all_that_fit(self, read: Callable[["Source"], Week], spares: list[Spare]) -> Week:
        left_out, warnings = set(spares), []
        week = read(Source(self.path, Problems(), self.wanted, left_out))
        for spare in spares:
            try:
                week = read(Source(self.path, Problems(), self.wanted, left_out - {spare}))
                left_out.remove(spare)
            except InputError as error:
                own = (problem for problem in error.problems if problem.startswith(spare.source))
                why = next(own, error.problems[0])
                warnings.append(f"{spare.title} is NOT USED, since it does not fit its rule. {why}")
        return replace(week, warnings=(*warnings, *week.warnings))

    def _read(self, name: str, encoding: str | None) -> Table:
        own, layout, problems = self.found[name], self.layouts[name], self.problems
        if self._book:
            sheet = self._book.sheet(own)
        else:
            sheet = csv_sheet(self.path / own, layout, problems, encoding)
        for line in sheet.lines.values():
            line[:] = map(unmarked, line)
        table = Table(sheet, layout, problems)
        # An English week may have something else under an optional table's foreign name.
        is_foreign = name in self._translated and self._translated.issubset(OPTIONAL_TABLES)
        has_others = any(map(table.is_unknown, table.header))
        if name == "locks" and not has_others:  # it is not for people, so a fault is a slip
            self.spares = [spare for spare in self.spares if spare.name != own]
        if name in OPTIONAL_TABLES and not sheet.lines:
            problems.assume("Empty, and so not used: {}.", self.where(name))
        elif (is_foreign and not table.named.issuperset(required_columns(layout))) or (
            name == "locks" and len(table.named) <= has_others  # as for the locks on gates
        ):
            problems.warn(
                f"The {self.where(name)} is NOT USED, since it lacks the header of the table "
                f'"{name}". Give it that, or start its name with "note".'
            )
            del self.found[name]
        else:
            self.spares += _spare_columns(own, table) if name != "locks" else ()
            for position in range(len(table.header)):
                if (own, position) in self._left_out:
                    table.header[position] = "note"
            _FORMS.get(name, Table.read_rows if name in LAYOUTS else read_own_rows)(table)
            if name in PIVOT_TABLES:
                table.repeat_labels()
        return table

    def _table_like(self, name: str, tables: Collection[str]) -> str | None:
        """Return the one of these tables that an unused file or sheet may have been meant as."""
        stem = self._unused[name]
        words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", stem))
        for word in (stem, *words):  # as in "Stock week 12"
            if table := meaning(word, tables, "tables"):
                return table
        with suppress(InputError):  # what cannot be read is no table
            if self._book:
                return _table_like_rows(self._book.sheet(name, limits.HEADER_ROWS), tables)
            if _is_text(Path(name)):
                sheet = csv_sheet(self.path / name, (), Problems(), "latin-1")
                return _table_like_rows(sheet, tables)
        return None

    def _match_files(self) -> None:
        path = self.path
        try:
            files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~")))
        except OSError as error:
            raise unreadable(path, error) from None
        # Windows hides extensions, so that people save "mills.csv.csv".
        self._match({f.name: f.stem.lower().removesuffix(".csv") for f in files if _is_text(f)})
        for file in files:
            if _is_text(file) or is_notes(file.stem):
                continue
            table = meaning(file.stem, LAYOUTS.keys() - self.found, "tables")
            if table and table_since(table) == known_since(file.stem, LAYOUTS, "tables") == 1:
                self.problems.add(f"{file}: a folder's tables must be CSV files. Save it as CSV.")
            elif file.suffix.lower() in WORKBOOK_SUFFIXES:
                self._unused[file.name] = file.stem
        if not self.found:
            near = [file for file in files if file.name == "input"]
            near += (file for file in files if file.suffix in (".json", *WORKBOOK_SUFFIXES))
            hint = (
                f"Did you mean {near[0]}?" if near else "`ltsp template` writes a week to fill in."
            )
            raise InputError(f"{path}: the folder has none of a week's CSV files. {hint}")

    def _match_sheets(self, names: list[str]) -> None:
        self._match({name: name for name in names})
        if not self.found:
            raise InputError(
                f"{self.path}: a week has the sheets {listed(USUAL_TABLES, len(LAYOUTS))}. "
                f"This workbook has {listed(map(quoted, names)) or 'no worksheet'}."
            )

    def _match(self, stems: dict[str, str]) -> None:
        """Find each table among the files or sheets, given as names with and without extensions."""
        found, problems = self.found, self.problems
        since = {name: known_since(stem, LAYOUTS, "tables") for name, stem in stems.items()}
        for name in sorted(stems, key=since.__getitem__):
            stem = stems[name]
            table = meaning(stem, LAYOUTS, "tables")
            own = meaning(stem, [one for one in self.layouts if one not in LAYOUTS], "tables")
            if own and found.setdefault(own, name) == name:
                continue
            if (name, None) in self._left_out or (is_notes(stem) and not table):
                continue
            if table and since[found.setdefault(table, name)] == since[name]:
                self._note_age(name, table, since[name])
                if found[table] != name:
                    both = f"{quoted(found[table])} and {quoted(name)}"
                    problems.add(f"{self.path}: {both} are the same table. Keep one.")
            elif meant := closest(stem, sorted(LAYOUTS.keys() - found), cutoff=0.78):
                found[meant] = name  # read it all the same, to list its problems too
                self._note_age(name, meant, 1)
                problems.add(
                    f"{self.path}: there is no table {quoted(stem)}. Did you mean {quoted(meant)}? "
                    f'Rename the {self._kind}, starting with "note" if it is only for people.'
                )
            else:
                self._unused[name] = stem
                problems.assume(f"{self._kind.title()}s that are not used: {{}}.", quoted(name))

    def _note_age(self, name: str, table: str, since: int) -> None:
        """Date the week by a needed table's name, or list an optional table as a spare."""
        if since > 1:
            self._translated.add(table)
        if table not in _DISPENSABLE and self.found[table] == name:
            self.least_format = max(self.least_format, since)
        elif (since := max(since, table_since(table))) > 1:
            self.spares.append(Spare(name, None, since, f"The {self._kind} {quoted(name)}"))


def _is_text(file: Path) -> bool:
    return file.suffix.strip().lower() in TEXT_SUFFIXES


def _spare_columns(name: str, table: Table) -> Iterator[Spare]:
    header, layout = table.header[:100], table.layout
    english = columns_named([text for text in header if known_since(text, layout) == 1], layout)
    absent = layout.keys() - table.named
    for index, text in enumerate(header):
        column = column_named(text, layout)
        since = known_since(text, layout) if column else 1
        if since < LATEST_WORDS and not english.issuperset(required_columns(layout)):
            since = 1  # no release has read such a table without its translations
        column = column or look_alike(text, absent)
        if (
            column
            and not layout[column].required
            and (since := max(since, layout[column].since)) > 1
        ):
            filled = sum(cell not in BLANKS for cell in table.texts_at(index))
            title = f"The column {quoted(text)} in {table.source}"
            yield Spare(name, index, since, title, table.source, column, filled)


def _table_like_rows(sheet: Sheet, tables: Collection[str]) -> str | None:
    """Return the table whose header is most like one of the first rows, if it is one of these."""
    lines = sheet.first_lines.values()
    if "settings" in tables and any(map(_is_setting, lines)):
        return "settings"
    is_matrix = any(line[2:] and meaning(line[0], ("minutes", "km")) for line in lines)
    if "travel" in tables and is_matrix:
        return "travel"
    likeness = {
        table: max((_likeness(line, layout) for line in lines), default=0)
        for table, layout in LAYOUTS.items()
        if table != "locks"  # any list of loads looks like it
    }
    most = max(likeness.values())
    return next((table for table in tables if most and likeness.get(table) == most), None)


def _is_setting(line: list[str]) -> bool:
    """Whether the row has a value after a setting whose name is no common word."""
    name, *rest = (column_named(text, SETTINGS) or "" for text in line if text)
    return "_" in name and rest[:1] == [""]


def _likeness(line: list[str], layout: Layout) -> int:
    """Return how many of the layout's columns the row names, or 0 if they are too few to tell."""
    named = columns_named(line, layout) - _COMMON
    is_whole = named.issuperset(required_columns(layout))
    return len(named) if len(named) + is_whole > 2 else 0
