"""Where a week's tables are: the CSV files of a folder, or the sheets of a workbook."""

from dataclasses import replace
from pathlib import Path

from ltsp_runner.errors import InputError, unreadable
from ltsp_runner.reading.entries import entry_table
from ltsp_runner.reading.names import closest, is_notes, unmarked
from ltsp_runner.reading.pivots import repeat_labels
from ltsp_runner.reading.problems import Place, Problems
from ltsp_runner.reading.schema import (
    LAYOUTS,
    OPTIONAL_TABLES,
    USUAL_TABLES,
    columns_named,
    required_columns,
)
from ltsp_runner.reading.sheets import Sheet, csv_sheet
from ltsp_runner.reading.tables import Table, find_table, header_row
from ltsp_runner.reading.travel import travel_table
from ltsp_runner.reading.words import english_meaning, meaning
from ltsp_runner.reading.workbook import WORKBOOK_SUFFIXES, open_workbook
from ltsp_runner.wording import listed, quoted

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_SAME = "{} and {} are the same table. Keep one."


class Source:
    """A week's folder or workbook. Opening one raises InputError if it has none of the tables."""

    def __init__(self, path: Path, problems: Problems) -> None:
        self.path, self.problems = path, problems
        self.found: dict[str, str] = {}  # each table's file or sheet
        self._translated: set[str] = set()  # the tables that have a name in another language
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
            if name not in (*OPTIONAL_TABLES, "travel"):  # coordinates may stand in for travel
                problems.add(Place(str(self.path)), f"the {self.where(name)} is missing.")
            return None
        with problems.gathering():
            if self._kind == "file":
                sheet = csv_sheet(self.path / self.found[name], LAYOUTS[name], problems, encoding)
            else:
                sheet = self._book.sheet(self.found[name])
            lines = {number: list(map(unmarked, line)) for number, line in sheet.lines.items()}
            sheet = replace(sheet, lines=lines)
            if self._is_for_people(name, sheet):
                problems.warn(
                    f"The {self.where(name)} is NOT USED, since it lacks the header of the table "
                    f'"{name}". Give it that, or start its name with "note".'
                )
                del self.found[name]
                return None
            if name in ("supply", "demand"):
                return entry_table(name, sheet, problems)
            if name == "travel":
                return travel_table(sheet, problems)
            if lines or name not in OPTIONAL_TABLES:
                table = find_table(sheet, LAYOUTS[name], problems)
                repeat_labels(table, ("mill", "product") if name == "stock" else ())
                return table
            problems.assume("Empty, and so not used: {}.", self.where(name))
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
            if english_meaning(file.stem, LAYOUTS.keys() - self.found.keys(), "tables"):
                message = "a folder's tables must be CSV files. Save it as CSV."
                self.problems.add(Place(str(file)), message)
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
                f"This workbook has {listed(map(quoted, self._book.names))}."
            )

    def _match(self, stems: dict[str, str]) -> None:
        """Find each table among the files or sheets, given as names with and without extensions."""
        found, problems, place = self.found, self.problems, Place(str(self.path))
        for name, stem in stems.items():
            table = english_meaning(stem, LAYOUTS, "tables")
            if table and (first := found.setdefault(table, name)) != name:
                problems.add(place, _SAME.format(quoted(first), quoted(name)))
        for name, stem in stems.items():
            table = meaning(stem, LAYOUTS, "tables")
            if table and (table not in found or table in self._translated):
                self._translated.add(table)
                if (first := found.setdefault(table, name)) != name:
                    problems.add(place, _SAME.format(quoted(first), quoted(name)))
        for name, stem in stems.items():
            if english_meaning(stem, LAYOUTS, "tables") or name in found.values() or is_notes(stem):
                continue
            if meant := closest(stem, sorted(LAYOUTS.keys() - found.keys()), cutoff=0.78):
                found[meant] = name  # read it all the same, to list its problems too
                problems.add(
                    place,
                    f"there is no table {quoted(stem)}. Did you mean {quoted(meant)}? "
                    f'Rename the {self._kind}, starting with "note" if it is only for people.',
                )
            else:
                problems.assume(
                    f"{self._kind.capitalize()}s that are not used: {{}}.", quoted(name)
                )
