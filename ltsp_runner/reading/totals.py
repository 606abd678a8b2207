"""Rows that add up a table, and must not be read as a site or a product."""

import re

from ltsp_runner.reading.names import plain
from ltsp_runner.reading.tables import Row

_WORD = "(?:sub|sous|del)?(?:total(?:s|t|e|es)?|totaux|sum|summa|suma|somme|yhteensa|yht)"
_LABEL = re.compile(
    f"(?:grand|week|weekly|kaikki)?{_WORD}(?:general|loads|trucks|tonnes|m3|week|forests|mills)?"
)


def is_total(text: str) -> bool:
    """Whether the text is a label such as `Total`, `Grand total:` or `Yhteensä`."""
    return bool(_LABEL.fullmatch(plain(text)))


def has_total(text: str) -> bool:
    """Whether a word of the text is such a label, as in `Pine Hill Total`."""
    return any(map(is_total, text.split()))


def leave_out(row: Row) -> None:
    place = f"row {row.number} of {row.table.sheet.source}"
    row.table.problems.assume("Left out as totals: {}.", place)


def sums_up(row: Row, first: str, second: str) -> bool:
    """Whether a row that needs two names has a label for totals in their place."""
    one, other = row.text(first), row.text(second)
    if one and other:
        return is_total(one) and is_total(other) and one == other
    return any(map(has_total, row.cells.values()))
