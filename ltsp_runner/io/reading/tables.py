"""A sheet as a table: its header found, and its cells read with their places for messages.

What a spreadsheet adds for people is taken out: titles, repeated headers, notes and totals.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, islice, pairwise
from typing import Any

from ltsp_runner.io.reading.cells import (
    Kind,
    Merged,
    Number,
    Unreadable,
    cell_value,
    decimal_marks,
    end_after,
)
from ltsp_runner.io.reading.dates import is_day
from ltsp_runner.io.reading.names import (
    closest,
    has_total,
    in_any_language,
    is_notes,
    is_total,
    known_since,
    meaning,
    name_key,
    plain,
)
from ltsp_runner.io.reading.problems import AlreadyListedError, Place, Problems
from ltsp_runner.io.reading.schema import (
    AMOUNTS,
    LAYOUTS,
    PIVOT_TABLES,
    Layout,
    column_named,
    columns_named,
    required_columns,
)
from ltsp_runner.io.reading.sheets import Sheet
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.wording import listed, quoted

BLANKS = ("", "-", "\u2013", "\u2014")  # a dash is typed to say that a cell is empty
LEFT_OUT_AS_TOTALS = "Left out as totals: {}."
_SAMPLE = 200  # of a column's cells, to judge what it holds
# A number or a time, or a range of them, with a sign for money or a short unit.
_FIGURE = r"[-+$€£]? ?\d[\d .,:h']*(?:[%$€£]|[^\W\d]{1,7}[\d.]?)? ?"
_RULE = re.compile(rf"{_FIGURE}(?:[-;/\u2013] ?{_FIGURE})?")
_IF_NO_TABLE = 'If the table is only for people, start its name with "note".'
_IF_NO_RULE = 'If the column is only for people, start its header with "note".'
_DECLARED = {"forests": "forest", "mills": "mill", "fleets": "base"}
_PLACES = ("forest", "mill", "base", "site", "origin", "destination")
_LABELS = (*_PLACES, "fleet", "product", "day", "unit", "truck", "event", "name", "setting")
_COLUMNS = {column for layout in LAYOUTS.values() for column in layout}


class Table:
    """A sheet with a layout. Making one finds its header, and `read_rows` then reads the rest.

    A table that is missing or unusable has no columns and no rows.
    """

    def __init__(self, sheet: Sheet, layout: Layout, problems: Problems) -> None:
        self.sheet, self.source, self.problems = sheet, sheet.source, problems
        self.layout = dict(layout)
        self.top = _header_row(sheet, layout)
        self.header = list(sheet.lines.get(self.top, ()))  # a reader may rename its cells
        self.columns: dict[str, str] = {}  # those that the header has, each with its text there
        self.rows: list[Row] = []
        self.decimal_mark: str | None = None  # when the user has said which
        self._marks: dict[tuple[str, ...], str | None] = {}
        self._first_rows: dict[Hashable, int] = {}

    @property
    def named(self) -> set[str]:
        """The columns that the header names."""
        return columns_named(self.header, self.layout)

    @property
    def head(self) -> "Row":
        """The header as a row, in which each cell is in the column of its own text."""
        return Row(self, self.top, {text: text for text in self.header})

    @property
    def labels(self) -> list[str]:
        """The columns that say what a row is about."""
        return [column for column in self.columns if column in _LABELS and column in self.layout]

    @property
    def across(self) -> list[str]:
        """The columns that are not in the layout: those of a wide table's days or products."""
        return [column for column in self.columns if column not in self.layout]

    @property
    def day_columns(self) -> list[str]:
        return self.across if "product" in self.columns else []

    def is_unknown(self, header: str) -> bool:
        """Whether the header names no column of the layout, and is not that of notes."""
        return bool(header) and not (is_notes(header) or column_named(header, self.layout))

    def texts_at(self, position: int) -> list[str]:
        """Return the sheet's cells under one header, even before the rows are read."""
        lines = self.sheet.lines.items()
        return [line[position] for row, line in lines if row > self.top and position < len(line)]

    def has_amounts(self, column: str) -> bool:
        return any(row.has(column) and row.text(column) != "0" for row in self.rows)

    def make_optional(self, *columns: str) -> None:
        for column in self.layout.keys() & columns:
            self.layout[column] = replace(self.layout[column], required=False)

    def is_newer(self, column: str, than: int = 1) -> bool:
        """Whether that format's release passed over this column, so it may mean something else."""
        return column in self.layout and self.layout[column].since > than

    def mark_of(self, *columns: str) -> str | None:
        """Return the columns' decimal mark, if the user, their cells or the delimiter tell."""
        if self.decimal_mark is None and columns not in self._marks:
            marks = decimal_marks(text for row in self.rows for text in row.texts(columns))
            usual = "." if self.sheet.delimiter == "," else None
            self._marks[columns] = marks.pop() if len(marks) == 1 else usual
        return self.decimal_mark or self._marks[columns]

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the lines under the header, less repeats of it. One that is longer is a problem."""
        header, delimiter = self.sheet.lines[self.top], self.sheet.delimiter
        is_wide = sum(map(bool, header)) > 1
        for number, line in self.sheet.lines.items():
            if number <= self.top or (line == header and (is_wide or isinstance(line[0], Merged))):
                continue
            if delimiter and any(line[len(header) :]):
                self.problems.add(
                    "the row has more cells than the header. Put a name or number that holds "
                    f"{quoted(delimiter)} in quotation marks, or give the column a header.",
                    Place(self.source, number),
                )
            yield number, line

    def read_rows(self, is_wide: bool = False) -> None:
        """Find the columns and the rows. Raises InputError if the header lacks a required column.

        A wide table also keeps the columns that are not in its layout, under their headers.
        """
        positions, others = self._positions(is_wide)
        self._check_header(others.values())
        unused = defaultdict(list)
        for number, line in self.lines():
            cells = {column: line[n] for column, n in positions.items() if n < len(line)}
            if any(cells.values()):
                self.rows.append(Row(self, number, cells))
            for index, text in enumerate(line):
                if text and (index in others or index >= len(self.header)):
                    unused[index].append(text)
        for index, texts in unused.items():
            name = others.get(index)
            where = f"{quoted(name) if name else letter(index)} in {self.source}"
            if name and (has_total(name) if is_wide else is_total(name)):
                self.problems.assume(LEFT_OUT_AS_TOTALS, f"column {where}")
            else:
                _note_unused(where, texts, self.problems)

    def repeat_labels(self) -> None:
        """Fill each empty label with the one above, as a pivot table writes each only once.

        A column that repeats a label anywhere is no pivot table's, so its empty cells stay faults.
        """
        labels = [column for column in self.labels if column != "unit"]
        for depth, column in enumerate(labels[:-1]):
            outer, inner = labels[:depth], labels[depth + 1 :]
            groups = (row.texts([*outer, column]) for row in self.rows if row.text(column))
            if any(one == other for one, other in pairwise(groups)):
                return
            for above, row in pairwise(self.rows):
                label = above.text(column)
                is_gap = label and not row.text(column) and any(row.texts(inner))
                if not is_gap or has_total(label) or row.texts(outer) != above.texts(outer):
                    continue
                if column == "day":  # an order with no day is one for the whole week
                    row.warn(
                        'An empty "day" is read as no day, and not as the day above it: {}. If '
                        "this is a pivot table, have it repeat its labels."
                    )
                elif not any(map(has_total, row.cells.values())):
                    row.cells[column] = label
                    row.assume("An empty label repeats the one above it: {}.")

    def _positions(self, is_wide: bool) -> tuple[dict[str, int], dict[int, str]]:
        """Return each column's position, and the headers that are neither columns nor notes."""
        header, named = self.header, _columns_of(self.header, self.layout)
        positions: dict[str, int] = {}
        others = {}
        for index, text in enumerate(header):
            if isinstance(text, Unreadable):
                raise InputError(f"{self.head.place(letter(index))}: {text}")
            if isinstance(text, Merged) and index and header[index - 1] == text:
                continue
            is_across = is_wide and not (is_notes(text) or has_total(text))  # a day or a product
            if not (column := named.get(index, text if is_across else "")):
                if not is_notes(text):
                    others[index] = text
            elif positions.setdefault(column, index) != index:
                self.head.complain(text, "two columns have this header. Keep one.")
            else:
                self.columns[column] = text
                if column in self.layout and known_since(text, self.layout) > 1:
                    item = f"{quoted(text)} as {column}"
                    self.problems.assume("Headers under other names: {}.", item)
        return positions, others

    def _check_header(self, unknown: Iterable[str]) -> None:
        """Report misspelt and missing columns. Raises InputError if a required one is absent."""
        absent = [column for column in self.layout if column not in self.columns]
        lacking = [column for column in absent if self.layout[column].required]
        if not self.header:
            raise InputError(
                f"{self.source}: it is empty. It needs a header: {', '.join(lacking)}."
            )
        misspelt = {
            text: meant for text in islice(unknown, 100) if (meant := look_alike(text, absent))
        }
        faults = [
            f'{self.head.place(text)}: there is no such column. Did you mean "{meant}"? If it is '
            'only for people, start its header with "note".'
            for text, meant in misspelt.items()
        ]
        if missing := [column for column in lacking if column not in misspelt.values()]:
            hint = f" {_IF_NO_TABLE}" if all(map(self.is_newer, missing)) else ""
            faults.append(
                f"{self.head.place()}: the header needs {listed(map(quoted, missing))}. "
                f"This row has {listed(quoted(text) for text in self.header if text)}.{hint}"
            )
        if lacking:
            raise InputError(*faults)
        for fault in faults:
            self.problems.add(fault)


Tables = Mapping[str, Table]  # all of a week's, by name


@dataclass(eq=False)
class Row:
    table: Table
    number: int
    cells: dict[str, str]  # by column
    headers: Mapping[str, str] = field(default_factory=dict)  # where they are not the columns

    def __str__(self) -> str:
        return f"row {self.number} of {self.table.source}"

    def text(self, column: str) -> str:
        """Return the cell, or "" if it is empty or the table has no such column."""
        return self.cells.get(column, "")

    def texts(self, columns: Iterable[str]) -> list[str]:
        return list(map(self.text, columns))

    def has(self, column: str) -> bool:
        return self.text(column) not in BLANKS

    def place(self, column: str | None = None) -> Place:
        return Place(self.table.source, self.number, column and self.headers.get(column, column))

    def complain(self, column: str | None, message: str) -> None:
        self.table.problems.add(message, self.place(column))

    def assume(self, sentence: str, item: str = "") -> None:
        """Record an assumption. Its `{}` lists the item, which by default names this row."""
        self.table.problems.assume(sentence, item or str(self))

    def warn(self, sentence: str, item: str = "") -> None:
        self.table.problems.warn(sentence, item or str(self))

    def repeats(self, *key: Hashable) -> int | None:
        """Return the number of an earlier row that was asked about the same key, if any."""
        first = self.table._first_rows.setdefault(key, self.number)
        return None if first == self.number else first

    def read(self, column: str, kind: Kind | None = None, required: bool = False) -> Any:
        """Return the cell's value, or None if it is empty or faulty. A fault is recorded.

        The table's layout gives the kind, unless `kind` does, and may make the cell required.
        """
        table, text = self.table, self.text(column)
        kind = kind or table.layout[column].kind
        is_needed = column in table.layout and table.layout[column].required
        if text:
            mark = table.mark_of(column) if isinstance(kind, Number) else None
            try:
                return cell_value(text, kind, mark, table.problems)
            except ValueError as error:
                if self.has(column) and not isinstance(error, AlreadyListedError):
                    hint = f" {_IF_NO_RULE}" if table.is_newer(column) and not is_needed else ""
                    self.complain(column, f"{error}{hint}")
        if (required or is_needed) and not self.has(column):
            self.complain(column, "the cell is empty. Fill it in, or delete the row.")
        return None

    def window_end(self, column: str, start: int, end: int) -> int:
        """Return the end of a time window, counted on from its start. It may last 24 hours."""
        try:
            return end_after(start, end)
        except ValueError as error:
            self.complain(column, str(error))
            return end

    def fields(self, **kinds: Kind) -> dict[str, Any]:
        """Return the values of all the columns that have one, by the names of their fields.

        `kinds` replace the layout's for those columns.
        """
        return {
            column.field or name: value
            for name, column in self.table.layout.items()
            if not column.is_of_a_rule and (value := self.read(name, kinds.get(name))) is not None
        }


def _header_row(sheet: Sheet, layout: Layout) -> int:
    """Return the number of the row that names most columns. What stands above it is a title."""
    required = required_columns(layout)
    lines = {number: line[:100] for number, line in sheet.first_lines.items()}
    named = {number: columns_named(line, layout) for number, line in lines.items()}
    is_misspelt = not any(named.values())

    def score(number: int) -> tuple[int, int, bool]:
        if is_misspelt:
            return 0, 0, any(look_alike(text, required) for text in lines[number])
        is_english = any(known_since(text, required) == 1 for text in lines[number])
        return len(named[number].intersection(required)), len(named[number]), is_english

    return max(lines, key=score, default=0)


def _columns_of(header: Sequence[str], layout: Layout) -> dict[int, str]:
    """Return the column that each header names, by position. An English name goes first."""
    found: dict[int, str] = {}
    for since, index in sorted((known_since(text, layout), n) for n, text in enumerate(header)):
        column = column_named(header[index], layout)
        if column and (since == 1 or column not in found.values()):
            found[index] = column
    return found


def _note_unused(column: str, texts: Sequence[str], problems: Problems) -> None:
    """Note an unused column. If it holds mostly times, days or amounts, warn of it too."""
    problems.assume("Columns that are not used: {}.", column)
    filled = [text for text in texts[:_SAMPLE] if text not in BLANKS]
    like_rules = list(filter(_is_like_a_rule, filled))
    if like_rules and 2 * len(like_rules) >= len(filled):
        problems.warn(
            f"The column {column} is NOT USED, but holds values such as {quoted(like_rules[0])}. "
            "If it is a rule, give it a header that `ltsp template` has. If not, start its header "
            'with "note".'
        )


def _is_like_a_rule(text: str) -> bool:
    parts = re.split(r" ?[-;,\u2013] ?", text[:100])
    return bool(_RULE.fullmatch(text[:40])) or is_day(text) or all(map(is_day, parts))


def letter(index: int) -> str:
    """Return what a spreadsheet calls the column: A for 0, AA for 26."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def look_alike(header: str, columns: Collection[str]) -> str | None:
    """Return the column that the header may misspell, or lengthen as `opens at` does."""
    words = [plain(word) for word in re.split(r"[\W_]+", header[:100])]
    beginnings = {"".join(words[:count]) for count in range(1, len(words) + 1)}
    for column in columns:
        key = plain(column)
        if key in beginnings or sorted(key) == sorted(plain(header)):
            return column
    return closest(header, columns, cutoff=0.78)


def leave_out_totals(tables: Tables) -> None:
    """Take each row of totals out of its table, with an assumption."""
    places = _places_like_totals(tables)
    for table in tables.values():
        lines = table.sheet.lines
        suspects = set(filter(has_total, {str(text) for line in lines.values() for text in line}))
        # A plan is stored with no totals, so whatever looks like one there is a name.
        if not suspects or table.problems.is_stored:
            continue
        rows, table.rows = table.rows, []
        names = {name_key(text) for row in rows for text in row.texts(table.labels)}
        for row in rows:
            is_only_fleet = row.has("fleet") and len(rows) == 1
            is_suspect = suspects.intersection(lines[row.number]) and not is_only_fleet
            if is_suspect and (_is_labelled(row, names, places) or _adds_up(row, places)):
                row.assume(LEFT_OUT_AS_TOTALS)
                _warn_of_a_name(row, rows)
            else:
                table.rows.append(row)


def _warn_of_a_name(row: Row, rows: Sequence[Row]) -> None:
    """Warn if a fleet's row that was taken for a total may be a haulier called Total."""
    if not (row.has("base") and row.has("trucks")) or has_total(row.text("base")):
        return
    others = [one for one in rows if not has_total(one.text("fleet"))]
    if not any(_is_sum(row, "trucks", some, 1) for some in (others, row.table.rows)):
        row.warn(
            "Left out as totals, though their trucks are not the sum of other rows: {}. If one is "
            "a fleet, rename it, or write 'Total with the apostrophe."
        )


def is_total_of(text: str, names: Collection[str]) -> bool:
    """Whether the text is a label such as `Total`, `Pine Hill Total` or `Total of all trucks`.

    `names` are the keys of what may be added up. `Total Haulage Ltd` is a name of its own.
    """
    if not has_total(text):
        return False
    rest = [word for word in text.split() if plain(word) and not is_total(word)]
    telling = [word for word in rest if plain(word) not in in_any_language("in_totals")]
    is_general = all(meaning(w, _COLUMNS) or meaning(w, LAYOUTS, "tables") for w in telling)
    return (
        is_total(text)
        or is_general
        or any(name_key("".join(words)) in names for words in (rest, telling))
    )


def _places_like_totals(tables: Tables) -> set[str]:
    """Return the keys of real places with names like `Total`, which orders or roads use."""
    declared = {
        name_key(row.text(column))
        for name, column in _DECLARED.items()
        for row in (tables[name].rows if name in tables else ())
        if has_total(row.text(column))
    }
    used = filter(has_total, _used_places(tables)) if declared else ()
    return declared.intersection(map(name_key, used))


def _used_places(tables: Tables) -> Iterator[str]:
    for name in PIVOT_TABLES:
        columns = required_columns(LAYOUTS[name])[:2]
        for row in tables[name].rows:
            first, second = row.texts(columns)
            if name == "travel" and first and second and first != second:
                yield from (first, second)
            elif name != "travel" and second and not is_total(second):
                yield first


def _is_labelled(row: Row, names: Collection[str], places: Collection[str]) -> bool:
    """Whether a label calls the row a total, or any cell does where a label is missing."""
    table, labels = row.table, row.table.labels
    if any(table.layout[column].required and not row.text(column) for column in labels):
        line = table.sheet.lines[row.number]
        return any(map(has_total, row.cells.values())) or any(map(is_total, line))
    texts = [row.text(c) for c in labels if c not in _PLACES or name_key(row.text(c)) not in places]
    return any(is_total_of(text, names) for text in texts)


def _adds_up(row: Row, places: Collection[str]) -> bool:
    """Whether any cell speaks of a total, and the amount is that of the rows just above."""
    table, column = row.table, next(filter(row.has, ("trucks", *AMOUNTS)), "")
    labels = [text for text in row.texts(table.labels) if name_key(text) not in places]
    is_said = any(map(has_total, labels)) or any(map(is_total, table.sheet.lines[row.number]))
    return is_said and _is_sum(row, column, table.rows, 2)


def _is_sum(row: Row, column: str, rows: Sequence[Row], fewest: int) -> bool:
    """Whether the row's amount is that of the last few of the rows, or of all of them."""
    try:
        own, *others = (Number().parse(one.text(column), ".") for one in (row, *rows[::-1]))
    except ValueError:
        return False
    sums = list(accumulate(others))[fewest - 1 :]
    return own > 0 and any(math.isclose(own, total) for total in sums)
