"""Rows that add up a table, and must not be read as a site or a product."""

import re
from dataclasses import replace

from ltsp_runner.reading.names import plain
from ltsp_runner.reading.sheets import Sheet
from ltsp_runner.reading.tables import Row

_WORD = "(?:sub|sous|del)?(?:total(?:s|t|e|es)?|totaux|sum|summa|suma|somme|yhteensa|yht)"
_LABEL = re.compile(
    f"(?:grand|week|weekly|kaikki)?{_WORD}(?:general|loads|trucks|tonnes|m3|week|forests|mills)?"
)


class _Name(str):
    """A real name that reads like a label for totals. Files mark it with an apostrophe."""


def is_total(text: str) -> bool:
    """Whether the text is a label such as `Total`, `Grand total:` or `Yhteensä`."""
    return not isinstance(text, _Name) and bool(_LABEL.fullmatch(plain(text)))


def marked(text: str) -> str:
    """How to write a name so that it is not taken for such a label."""
    return f"'{text}" if is_total(text) else text


def unmark(sheet: Sheet) -> Sheet:
    """The sheet, with each name that `marked` changed as it was before."""
    lines = {
        number: [_Name(t[1:]) if t.startswith("'") and is_total(t) else t for t in line]
        for number, line in sheet.lines.items()
    }
    return replace(sheet, lines=lines)


def has_total(text: str) -> bool:
    """Whether a word of the text is such a label, as in `Pine Hill Total`."""
    return not isinstance(text, _Name) and any(map(is_total, text.split()))


def leave_out(row: Row) -> None:
    place = f"row {row.number} of {row.table.sheet.source}"
    row.table.problems.assume("Left out as totals: {}.", place)


def sums_up(row: Row, first: str, second: str) -> bool:
    """Whether a row that needs two names has a label for totals in their place."""
    one, other = row.text(first), row.text(second)
    if one and other:
        return is_total(one) and is_total(other) and one == other
    return any(map(has_total, row.cells.values()))
