"""A sheet as a table: its header found, and its cells read with their places for messages."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Kind, Merged, Number, Unreadable, cell_value, decimal_marks
from ltsp_runner.io.reading.days import is_day
from ltsp_runner.io.reading.names import closest, has_total, is_notes, is_total
from ltsp_runner.io.reading.problems import AlreadyListedError, Place, Problems
from ltsp_runner.io.reading.schema import Layout, column_named, columns_named, required_columns
from ltsp_runner.io.reading.sheets import Sheet
from ltsp_runner.io.reading.words import known_since, plain
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.wording import listed, quoted

BLANKS = ("", "-", "\u2013", "\u2014")  # a dash is typed to say that a cell is empty
_SAMPLE = 200  # of a column's cells, to judge what it holds
# A number or a time, or a range of them, with a sign for money or a short unit.
_FIGURE = r"[-+$€£]? ?\d[\d .,:h']*(?:[%$€£]|[^\W\d]{1,7}[\d.]?)? ?"
_RULE = re.compile(rf"{_FIGURE}(?:[-;/\u2013] ?{_FIGURE})?")
_IF_NO_TABLE = 'If the table is only for people, start its name with "note".'
_IF_NO_RULE = 'If the column is only for people, start its header with "note".'


@dataclass(eq=False)
class Table:
    sheet: Sheet
    problems: Problems
    layout: Layout
    columns: tuple[str, ...] = ()  # those that its header has
    top: int | None = None  # the header's row
    headers: Mapping[str, str] = field(default_factory=dict)  # each column's, as it is typed
    rows: list["Row"] = field(default_factory=list)
    decimal_mark: str | None = None  # when the user has said which
    _marks: dict[tuple[str, ...], str | None] = field(default_factory=dict)

    def mark_of(self, *columns: str) -> str | None:
        """The decimal mark of these columns, if the user, their cells or the delimiter tell."""
        if self.decimal_mark is None and columns not in self._marks:
            marks = decimal_marks(row.text(column) for row in self.rows for column in columns)
            usual = "." if self.sheet.delimiter == "," else None
            self._marks[columns] = marks.pop() if len(marks) == 1 else usual
        return self.decimal_mark or self._marks[columns]

    def is_newer(self, column: str) -> bool:
        """Whether the first release passed over this column, so that it may mean something else."""
        return column in self.layout and self.layout[column].since > 1


@dataclass(frozen=True, eq=False)
class Row:
    table: Table
    number: int
    cells: Mapping[str, str]
    headers: Mapping[str, str] = field(default_factory=dict)  # where they are not the columns

    def __str__(self) -> str:
        return f"row {self.number} of {self.table.sheet.source}"

    def text(self, column: str) -> str:
        """The cell, tidied, or "" if it is empty or the table has no such column."""
        return self.cells.get(column, "")

    def has(self, column: str) -> bool:
        return self.text(column) not in BLANKS

    def place(self, column: str | None = None) -> Place:
        return Place(self.table.sheet.source, self.number, self.headers.get(column or "", column))

    def complain(self, column: str | None, message: str) -> None:
        self.table.problems.add(self.place(column), message)

    def read(self, column: str, kind: Kind | None = None, required: bool = False) -> Any:
        """The cell's value, or None if it is empty or faulty. A fault is recorded as a problem.

        The table's layout gives the kind, unless `kind` does, and may make the cell required.
        """
        table, text = self.table, self.text(column)
        kind = table.layout[column].kind if kind is None else kind
        if text:
            mark = table.mark_of(column) if isinstance(kind, Number) else None
            try:
                return cell_value(text, kind, mark, table.problems)
            except ValueError as error:
                if self.has(column) and not isinstance(error, AlreadyListedError):
                    is_doubtful = table.is_newer(column) and not table.layout[column].required
                    self.complain(column, str(error) + f" {_IF_NO_RULE}" * is_doubtful)
        required = required or (column in table.layout and table.layout[column].required)
        if required and not self.has(column):
            self.complain(column, "the cell is empty. Fill it in, or delete the row.")
        return None

    def fields(self, **kinds: Kind) -> dict[str, Any]:
        """The values of all the columns that have one, by field. `kinds` are as for `read`."""
        return {
            column.field or name: value
            for name, column in self.table.layout.items()
            if (value := self.read(name, kinds.get(name))) is not None
        }

    def leave_out_as_total(self) -> None:
        self.table.problems.assume("Left out as totals: {}.", str(self))


def find_table(
    sheet: Sheet,
    layout: Layout,
    problems: Problems,
    is_extra: Callable[[str], bool] | None = None,
) -> Table:
    """The rows under the header. Raises InputError if the header lacks a required column.

    Columns that are not in the layout are kept, under their headers, if `is_extra` accepts them.
    """
    top = header_row(sheet, layout)
    header = sheet.lines[top]
    positions: dict[str, int] = {}
    others: dict[int, str] = {}
    named = _columns_of(header, layout)
    for index, text in enumerate(header):
        if isinstance(text, Unreadable):
            raise InputError(f"{Place(sheet.source, top, letter(index))}: {text}")
        if isinstance(text, Merged) and index and header[index - 1] == text:
            continue
        column = named.get(index) or (text if is_extra and is_extra(text) else None)
        if column is None:
            others[index] = text
        elif positions.setdefault(column, index) != index:
            problems.add(Place(sheet.source, top, text), "two columns have this header. Keep one.")
        elif column in layout and known_since(text, layout) > 1:
            problems.assume("Headers under other names: {}.", f"{quoted(text)} as {column}")
    headers = {column: header[index] for column, index in positions.items()}
    table = Table(sheet, problems, layout, tuple(positions), top, headers)
    _check_headers(table, header, others.values())
    unused: dict[int, list[str]] = {}
    for number, line in lines_under(sheet, top, problems):
        cells = {column: line[index] for column, index in positions.items() if index < len(line)}
        if any(cells.values()):
            table.rows.append(Row(table, number, cells))
        for index, text in enumerate(line):
            name = others.get(index, None if index < len(header) else "")
            if text and name is not None and not is_notes(name):
                unused.setdefault(index, []).append(text)
    for index, texts in unused.items():
        name = others.get(index)
        where = f"{quoted(name) if name else letter(index)} in {sheet.source}"
        if name and (is_total(name) or (is_extra and has_total(name))):
            problems.assume("Left out as totals: {}.", f"column {where}")
        else:
            _note_unused(where, texts, problems)
    return table


def _columns_of(header: Sequence[str], layout: Layout) -> dict[int, str]:
    """The column that each of the header's cells names. Its own name goes before another."""
    found: dict[int, str] = {}
    named = [(n, column) for n, text in enumerate(header) if (column := column_named(text, layout))]
    for since, index, column in sorted((known_since(header[n], layout), n, c) for n, c in named):
        if since == 1 or column not in found.values():
            found[index] = column
    return found


def _note_unused(column: str, texts: Sequence[str], problems: Problems) -> None:
    """A column that holds mostly times, days or amounts may be a rule, so it gets a warning."""
    problems.assume("Columns that are not used: {}.", column)
    filled = [text for text in texts[:_SAMPLE] if text not in BLANKS]
    like_rules = [text for text in filled if _RULE.fullmatch(text[:40]) or _is_days(text)]
    if like_rules and 2 * len(like_rules) >= len(filled):
        problems.warn(
            f"The column {column} is NOT USED, but holds values such as {quoted(like_rules[0])}. "
            "If it is a rule, give it a header that `ltsp template` has. If not, start its header "
            'with "note".'
        )


def _is_days(text: str) -> bool:
    parts = re.split(r" ?[-;,\u2013] ?", text[:100])
    return is_day(text) or all(map(is_day, parts))


def header_row(sheet: Sheet, layout: Layout) -> int:
    """The number of the row that names most columns. What stands above it is a title."""
    required = required_columns(layout)
    if not sheet.lines:
        raise InputError(f"{sheet.source}: it is empty. It needs a header: {', '.join(required)}.")

    def score(number: int) -> tuple[int, int, bool, bool]:
        line = sheet.lines[number][:100]
        named = columns_named(line, layout)
        near = not named and any(look_alike(text, required) for text in line)
        is_own = any(known_since(text, required) == 1 for text in line)
        return len(named.intersection(required)), len(named), near, is_own

    return max(islice(sheet.lines, limits.HEADER_ROWS), key=score)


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


def _check_headers(table: Table, header: Sequence[str], unknown: Iterable[str]) -> None:
    """Report misspelt and missing columns. Raises InputError if a required one is not there."""
    source, faults = table.sheet.source, []
    absent = [column for column in table.layout if column not in table.columns]
    missing = [column for column in absent if table.layout[column].required]
    is_usable = not missing
    for text in islice(unknown, 100):
        if text and not is_notes(text) and (meant := look_alike(text, absent)):
            faults.append(
                f"{Place(source, table.top, text)}: there is no such column. Did you mean "
                f'"{meant}"? If it is only for people, start its header with "note".'
            )
            missing = [column for column in missing if column != meant]
    if missing:
        faults.append(
            f"{Place(source, table.top)}: the header needs {listed(map(quoted, missing))}. "
            f"This row has {listed(quoted(text) for text in header if text)}."
            + f" {_IF_NO_TABLE}"
            * all(map(table.is_newer, missing))
        )
    if not is_usable:
        raise InputError(*faults)
    for fault in faults:
        table.problems.add(None, fault)


def look_alike(header: str, columns: Collection[str]) -> str | None:
    """The column of which the header may be a misspelling, or a longer form like `opens at`."""
    words = [plain(word) for word in re.split(r"[\W_]+", header[:100])]
    beginnings = {"".join(words[:count]) for count in range(1, len(words) + 1)}
    for column in columns:
        key = plain(column)
        if key in beginnings or sorted(key) == sorted(plain(header)):
            return column
    return closest(header, columns, cutoff=0.78)
