"""A pivot table's row labels, which are written once for each group of rows."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ltsp_runner.io.reading.names import has_total
from ltsp_runner.io.reading.tables import Row, Table


def repeat_labels(table: Table, labels: Sequence[str]) -> None:
    """Fill each empty label with the one above, where a label to the right of it is filled.

    A column that repeats a label anywhere is no pivot's, so its empty cells stay faults.
    """
    columns = [column for column in table.columns if column in labels]
    for depth, column in enumerate(columns[:-1]):
        inner = columns[depth + 1 :]
        if _is_repeated(table.rows, columns[: depth + 1]):
            return
        for number in range(1, len(table.rows)):
            above, row = table.rows[number - 1 : number + 1]
            is_empty = not row.text(column) and any(map(row.text, inner))
            if is_empty and _goes_on(above, row, columns[:depth], column):
                _repeat(table, number, column)


def _is_repeated(rows: Sequence[Row], columns: Sequence[str]) -> bool:
    groups = [[*map(row.text, columns)] for row in rows if row.text(columns[-1])]
    return any(one == other for one, other in pairwise(groups))


def _goes_on(above: Row, row: Row, outer: Sequence[str], column: str) -> bool:
    """Whether the row is in the group of the one above it."""
    is_within = all(row.text(c) == above.text(c) for c in outer)
    return is_within and bool(above.text(column)) and not has_total(above.text(column))


def _repeat(table: Table, number: int, column: str) -> None:
    above, row = table.rows[number - 1 : number + 1]
    if column == "day":  # an order with no day is one for the whole week
        table.problems.warn(
            'An empty "day" is read as no day, and not as the day above it: {}. If this is a '
            "pivot table, have it repeat its labels.",
            str(row),
        )
    elif not any(map(has_total, row.cells.values())):
        table.rows[number] = replace(row, cells={**row.cells, column: above.text(column)})
        table.problems.assume("An empty label repeats the one above it: {}.", str(row))
