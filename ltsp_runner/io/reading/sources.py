"""Where a week's tables are: the CSV files of a folder, or the sheets of a workbook."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.entries import entry_table
from ltsp_runner.io.reading.fleets import fleet_table
from ltsp_runner.io.reading.later_rules import Spare, spare_columns, without
from ltsp_runner.io.reading.likeness import table_like_name, table_like_rows
from ltsp_runner.io.reading.names import closest, is_notes, unmarked
from ltsp_runner.io.reading.pivots import repeat_labels
from ltsp_runner.io.reading.problems import Place, Problems
from ltsp_runner.io.reading.schema import (
    LAYOUTS,
    OPTIONAL_TABLES,
    USUAL_TABLES,
    columns_named,
    required_columns,
    table_since,
)
from ltsp_runner.io.reading.sheets import Sheet, csv_sheet
from ltsp_runner.io.reading.tables import Table, find_table, header_row
from ltsp_runner.io.reading.travel import travel_table
from ltsp_runner.io.reading.words import known_since, meaning
from ltsp_runner.io.reading.workbook import WORKBOOK_SUFFIXES, open_workbook
from ltsp_runner.problem.errors import InputError, unreadable
from ltsp_runner.problem.wording import listed, quoted

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_SAME = "{} and {} are the same table. Keep one."
_DISPENSABLE = (*OPTIONAL_TABLES, "travel")  # coordinates may stand in for travel


class Source:
    """A week's folder or workbook. Opening one raises InputError if it has none of the tables."""

    def __init__(self, path: Path, problems: Problems, left_out: Collection[Spare] = ()) -> None:
        self.path, self.problems, self._left_out = path, problems, left_out
        self.found: dict[str, str] = {}  # each table's file or sheet
        self.spares: list[Spare] = []  # among the tables that have been read so far
        self.least_format = 1  # the earliest whose release could have read the week
        self._translated: set[str] = set()  # the tables that have another name than their own
        self._unused: dict[str, str] = {}  # files or sheets, with their names less any extension
        self._kind = "file" if path.is_dir() else "sheet"
        if self._kind == "file":
            self._open_folder()
        else:
            self._open_workbook()

    def where(self, table: str) -> str:
        """`file "mills.csv"` or `sheet "mills"`."""
        usual = f"{table}.csv" if self._kind == "file" else table
        return f"{self._kind} {quoted(self.found.get(table, usual))}"

    def table(self, name: str, encoding: str | None) -> Table | None:
        """The table, or None if it is missing or unusable. What is wrong is recorded."""
        problems = self.problems
        if name not in self.found:
            if name not in _DISPENSABLE:
                like = [quoted(one) for one in self._unused if self._table_like(one, [name])]
                hint = f" If it is {like[0]}, rename that." if like else ""
                problems.add(Place(str(self.path)), f"the {self.where(name)} is missing.{hint}")
            return None
        with problems.gathering():
            own, layout = self.found[name], LAYOUTS[name]
            if self._kind == "file":
                sheet = csv_sheet(self.path / own, layout, problems, encoding)
            else:
                sheet = self._book.sheet(own)
            lines = {number: list(map(unmarked, line)) for number, line in sheet.lines.items()}
            sheet = replace(sheet, lines=lines)
            if self._is_for_people(name, sheet):
                problems.warn(
                    f"The {self.where(name)} is NOT USED, since it lacks the header of the table "
                    f'"{name}". Give it that, or start its name with "note".'
                )
                del self.found[name]
                return None
            if lines:
                self.spares += spare_columns(own, sheet, layout)
                sheet = without(self._left_out, own, sheet, layout)
            if name == "fleets":
                return fleet_table(sheet, problems)
            if name in ("supply", "demand"):
                return entry_table(name, sheet, problems)
            if name == "travel":
                return travel_table(sheet, problems)
            if lines or name not in OPTIONAL_TABLES:
                table = find_table(sheet, layout, problems)
                repeat_labels(table, ("mill", "product") if name == "stock" else ())
                return table
            problems.assume("Empty, and so not used: {}.", self.where(name))
        return None

    def warn_of_unused(self, tables: Mapping[str, Table]) -> None:
        """Warn of each unused file or sheet that looks like a table that is missing or empty."""
        filled = [name for name, one in tables.items() if one.rows]
        missing = [name for name in _DISPENSABLE if name not in filled]
        for name in self._unused:
            if table := self._table_like(name, missing):
                self.problems.warn(
                    f"The {self._kind} {quoted(name)} is NOT USED, but looks like the table "
                    f'"{table}". If it is, put its rows in the {self.where(table)}. If not, start '
                    'its name with "note".'
                )

    def _table_like(self, name: str, tables: Collection[str]) -> str | None:
        if table := table_like_name(self._unused[name], tables):
            return table
        with suppress(InputError):  # what cannot be read is no table
            if self._kind == "sheet":
                sheet = self._book.sheet(name, limits.HEADER_ROWS)
            elif Path(name).suffix.strip().lower() in TEXT_SUFFIXES:
                sheet = csv_sheet(self.path / name, (), Problems(), "latin-1")
            else:
                return None
            return table_like_rows(list(sheet.lines.values())[: limits.HEADER_ROWS], tables)
        return None

    def _is_for_people(self, name: str, sheet: Sheet) -> bool:
        """Whether an English week has something else under an optional table's foreign name."""
        is_foreign = name in self._translated and self._translated <= set(OPTIONAL_TABLES)
        if not (is_foreign and sheet.lines):
            return False
        named = columns_named(sheet.lines[header_row(sheet, LAYOUTS[name])], LAYOUTS[name])
        return not named.issuperset(required_columns(LAYOUTS[name]))

    def _open_folder(self) -> None:
        path = self.path
        try:
            files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~")))
        except OSError as error:
            raise unreadable(path, error) from None
        texts = [file for file in files if file.suffix.strip().lower() in TEXT_SUFFIXES]
        # Windows hides extensions, so that people save "mills.csv.csv".
        self._match({file.name: file.stem.lower().removesuffix(".csv") for file in texts})
        for file in files:
            table = meaning(file.stem, LAYOUTS.keys() - self.found.keys(), "tables")
            if file in texts or is_notes(file.stem):
                continue
            if table and table_since(table) == known_since(file.stem, LAYOUTS, "tables") == 1:
                message = "a folder's tables must be CSV files. Save it as CSV."
                self.problems.add(Place(str(file)), message)
            elif file.suffix.lower() in WORKBOOK_SUFFIXES:
                self._unused[file.name] = file.stem
        if not self.found:
            weeks = (".json", *WORKBOOK_SUFFIXES)
            near = [str(file) for file in files if file.suffix in weeks or file.name == "input"]
            near.sort(key=lambda name: not name.endswith("input"))
            hint = (
                f"Did you mean {near[0]}?" if near else "`ltsp template` writes a week to fill in."
            )
            raise InputError(f"{path}: the folder has none of a week's CSV files. {hint}")

    def _open_workbook(self) -> None:
        self._book = open_workbook(self.path)
        self._match({name: name for name in self._book.names})
        if not self.found:
            raise InputError(
                f"{self.path}: a week has the sheets {listed(USUAL_TABLES, most=len(LAYOUTS))}. "
                f"This workbook has {listed(map(quoted, self._book.names)) or 'no worksheet'}."
            )

    def _match(self, stems: dict[str, str]) -> None:
        """Find each table among the files or sheets, given as names with and without extensions."""
        found, problems, place = self.found, self.problems, Place(str(self.path))
        left_out = {spare.name for spare in self._left_out if spare.position is None}
        since = {name: known_since(stem, LAYOUTS, "tables") for name, stem in stems.items()}
        for name in sorted(stems, key=since.__getitem__):
            stem = stems[name]
            table = meaning(stem, LAYOUTS, "tables")
            if name in left_out or (is_notes(stem) and not table):
                continue
            if table and since[found.setdefault(table, name)] == since[name]:
                self._note_age(name, table, since[name])
                if found[table] != name:
                    problems.add(place, _SAME.format(quoted(found[table]), quoted(name)))
            elif meant := closest(stem, sorted(LAYOUTS.keys() - found.keys()), cutoff=0.78):
                found[meant] = name  # read it all the same, to list its problems too
                self._note_age(name, meant, 1)
                problems.add(
                    place,
                    f"there is no table {quoted(stem)}. Did you mean {quoted(meant)}? "
                    f'Rename the {self._kind}, starting with "note" if it is only for people.',
                )
            else:
                self._unused[name] = stem
                problems.assume(
                    f"{self._kind.capitalize()}s that are not used: {{}}.", quoted(name)
                )

    def _note_age(self, name: str, table: str, since: int) -> None:
        """Date the week by a needed table's name, or list an optional table as a spare."""
        if since > 1:
            self._translated.add(table)
        if table not in _DISPENSABLE and self.found[table] == name:
            self.least_format = max(self.least_format, since)
        elif (since := max(since, table_since(table))) > 1:
            self.spares.append(Spare(name, None, since, f"The {self._kind} {quoted(name)}"))
