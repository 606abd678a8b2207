"""A sheet as rows with named columns, each of which knows its place for a message.

problems = Problems()
table = read_table(path, ("day", "truck", "start"), ("product",), problems)
starts = [row.required("start", parse_time) for row in table.rows]
problems.raise_any()
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TypeVar

from ltsp_runner.errors import InputError
from ltsp_runner.reading.csv_sheet import csv_sheet
from ltsp_runner.reading.headers import SEARCHED_ROWS, column_named, is_notes, look_alike
from ltsp_runner.reading.numbers import Number, decimal_marks
from ltsp_runner.reading.problems import AlreadyListedError, Place, Problems
from ltsp_runner.reading.sheets import Merged, Sheet, Unreadable
from ltsp_runner.wording import listed, quoted

T = TypeVar("T")
DASHES = ("-", "\u2013", "\u2014")  # typed to say that a cell is empty


@dataclass(eq=False)
class Table:
    sheet: Sheet
    problems: Problems
    columns: tuple[str, ...]  # the known ones that it has
    rows: list["Row"] = field(default_factory=list)
    top: int | None = None  # the header's row
    decimal_mark: str | None = None  # when the user has said which
    _marks: dict[str, str | None] = field(default_factory=dict)

    def mark_of(self, column: str) -> str | None:
        """The column's decimal mark, if the user, its other cells or the delimiter tell."""
        if self.decimal_mark is None and column not in self._marks:
            marks = decimal_marks(row.text(column) for row in self.rows)
            usual = "." if self.sheet.delimiter == "," else None
            self._marks[column] = marks.pop() if len(marks) == 1 else usual
        return self.decimal_mark or self._marks[column]


@dataclass(frozen=True, eq=False)
class Row:
    """A cell that cannot be read is recorded as a problem, and gives None."""

    table: Table
    number: int
    cells: Mapping[str, str]
    headers: Mapping[str, str] = field(default_factory=dict)  # where they are not the columns

    def text(self, column: str) -> str:
        """The cell, tidied, or "" if it is empty or the table has no such column."""
        return self.cells.get(column, "")

    def place(self, column: str | None = None) -> Place:
        return Place(self.table.sheet.source, self.number, self.headers.get(column or "", column))

    def complain(self, column: str | None, message: str) -> None:
        self.table.problems.add(self.place(column), message)

    def optional(self, column: str, parse: Callable[[str], T]) -> T | None:
        """The cell's value, or None if it is empty. `parse` raises ValueError to refuse it."""
        text = self.text(column)
        try:
            if isinstance(text, Unreadable):
                raise ValueError(text)
            return parse(text) if text else None
        except ValueError as error:
            if text not in DASHES and not isinstance(error, AlreadyListedError):
                self.complain(column, str(error))
            return None

    def required(self, column: str, parse: Callable[[str], T]) -> T | None:
        """The cell's value. An empty cell is a problem."""
        value = self.optional(column, parse)
        if value is None and self.text(column) in ("", *DASHES):
            self.complain(column, "the cell is empty. Fill it in, or delete the row.")
        return value

    def number_in(self, column: str, kind: Number, required: bool = False) -> float | None:
        read = self.required if required else self.optional
        return read(column, lambda text: kind.parse(text, self.table.mark_of(column)))


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str],
    problems: Problems,
    encoding: str | None = None,
) -> Table:
    """The table in a CSV file. Raises InputError if the file or its header is unusable."""
    sheet = csv_sheet(path, (*required, *optional), problems, encoding)
    return find_table(sheet, required, optional, problems)


def find_table(
    sheet: Sheet,
    required: Sequence[str],
    optional: Sequence[str],
    problems: Problems,
    is_extra: Callable[[str], bool] = lambda header: False,
) -> Table:
    """The rows under the header. Columns that `is_extra` accepts are kept under their headers."""
    known = (*required, *optional)
    top = header_row(sheet, required, known)
    header = sheet.lines[top]
    positions: dict[str, int] = {}
    others: dict[int, str] = {}
    for index, text in enumerate(header):
        if isinstance(text, Unreadable):
            raise InputError(f"{Place(sheet.source, top, letter(index))}: {text}")
        if isinstance(text, Merged) and index and header[index - 1] == text:
            continue
        column = column_named(text, known) or (text if text and is_extra(text) else None)
        if column is None:
            others[index] = text
        elif positions.setdefault(column, index) != index:
            problems.add(Place(sheet.source, top, text), "two columns have this header. Keep one.")
    _check_headers(sheet, top, others, [c for c in known if c not in positions], required, problems)
    table = Table(sheet, problems, tuple(positions), top=top)
    for number, line in lines_under(sheet, top, problems):
        cells = {column: line[index] for column, index in positions.items() if index < len(line)}
        if any(cells.values()):
            table.rows.append(Row(table, number, cells))
        for index, text in enumerate(line):
            name = others.get(index, None if index < len(header) else "")
            if text and name is not None and not is_notes(name):
                item = f"{quoted(name) if name else letter(index)} in {sheet.source}"
                problems.assume("Columns that are not used: {}.", item)
    return table


def header_row(sheet: Sheet, required: Sequence[str], known: Collection[str]) -> int:
    """The number of the row that names most columns. What stands above it is a title."""
    if not sheet.lines:
        raise InputError(f"{sheet.source}: it is empty. It needs a header: {', '.join(required)}.")

    def score(number: int) -> tuple[int, int, bool]:
        line = sheet.lines[number][:100]
        named = {column_named(text, known) for text in line} - {None}
        near = not named and any(look_alike(text, required) for text in line)
        return len(named.intersection(required)), len(named), near

    return max(islice(sheet.lines, SEARCHED_ROWS), key=score)


def lines_under(sheet: Sheet, top: int, problems: Problems) -> Iterator[tuple[int, list[str]]]:
    """The rows under the header, less repeats of it, with a problem for each that is too long."""
    header = sheet.lines[top]
    is_wide = sum(map(bool, header)) > 1
    for number, line in sheet.lines.items():
        if number <= top or (line == header and (is_wide or isinstance(line[0], Merged))):
            continue
        if sheet.delimiter and any(line[len(header) :]):
            problems.add(
                Place(sheet.source, number),
                f"the row has more cells than the header. Put a name or number that holds "
                f"{quoted(sheet.delimiter)} in quotation marks, or give the column a header.",
            )
        yield number, line


def letter(index: int) -> str:
    """What a spreadsheet calls the column: A for 0, AA for 26."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _check_headers(
    sheet: Sheet,
    top: int,
    others: Mapping[int, str],
    absent: Sequence[str],
    required: Sequence[str],
    problems: Problems,
) -> None:
    faults = []
    missing = [column for column in required if column in absent]
    is_usable = not missing
    for text in islice(others.values(), 100):
        if text and not is_notes(text) and (meant := look_alike(text, absent)):
            faults.append(
                f"{Place(sheet.source, top, text)}: there is no such column. Did you mean "
                f'"{meant}"? If it is only for people, start its header with "note".'
            )
            missing = [column for column in missing if column != meant]
    if missing:
        found = listed(quoted(text) for text in sheet.lines[top] if text)
        faults.append(
            f"{Place(sheet.source, top)}: the header needs {listed(map(quoted, missing))}. "
            f"This row has {found}."
        )
    if not is_usable:
        raise InputError(*faults)
    for fault in faults:
        problems.add(None, fault)
