"""Rows that add up others, and must not be read as a site, a fleet or an order."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate

from ltsp_runner.io.reading.cells import Number
from ltsp_runner.io.reading.names import (
    has_total,
    in_any_language,
    is_total,
    meaning,
    name_key,
    plain,
)
from ltsp_runner.io.reading.schema import AMOUNTS, LAYOUTS, PIVOT_TABLES, required_columns
from ltsp_runner.io.reading.tables import LEFT_OUT_AS_TOTALS, Row, Table, Tables

_DECLARED = {"forests": "forest", "mills": "mill", "fleets": "base"}
_PLACES = ("forest", "mill", "base", "site", "origin", "destination")
_LABELS = (*_PLACES, "fleet", "product", "day", "unit", "truck", "event", "name", "setting")
_COLUMNS = {column for layout in LAYOUTS.values() for column in layout}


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
        names = {name_key(text) for row in rows for text in row.texts(_labels(table))}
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


def _labels(table: Table) -> list[str]:
    return [column for column in table.columns if column in _LABELS and column in table.layout]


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
    table, labels = row.table, _labels(row.table)
    if any(table.layout[column].required and not row.text(column) for column in labels):
        line = table.sheet.lines[row.number]
        return any(map(has_total, row.cells.values())) or any(map(is_total, line))
    texts = [row.text(c) for c in labels if c not in _PLACES or name_key(row.text(c)) not in places]
    return any(is_total_of(text, names) for text in texts)


def _adds_up(row: Row, places: Collection[str]) -> bool:
    """Whether any cell speaks of a total, and the amount is that of the rows just above."""
    table, column = row.table, next(filter(row.has, ("trucks", *AMOUNTS)), "")
    labels = [text for text in row.texts(_labels(table)) if name_key(text) not in places]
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
