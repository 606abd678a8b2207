"""Relaxations of one cell of the week's tables."""

import math
from collections.abc import Callable
from typing import Any

from ltsp_runner.analysis.shortfall.relaxations import Relaxation
from ltsp_runner.problem.schedule import Cell
from ltsp_runner.problem.week import Forest, Week

Row = str | int | None  # a site's name, a fleet's row, or None for the settings


def value_in(week: Week, row: Row, column: str) -> Any:
    if row is None:
        return getattr(week.settings, column)
    return getattr(week.fleets[row] if isinstance(row, int) else week.sites[row], column)


def cell_in(week: Week, row: Row, column: str, value: object) -> Cell:
    if row is None:
        return Cell("settings", (), column, value)
    if isinstance(row, int):
        return Cell("fleets", (row + 1,), column, value)
    table = "forests" if isinstance(week.sites[row], Forest) else "mills"
    return Cell(table, (row,), column, value)


def cell(
    row: Row,
    column: str,
    cause: str,
    fact: str,
    value: Callable[[int], Any],
    remedy: Callable[[Any], str],
    most: int,
) -> Relaxation:
    """The relaxation of one cell, from its `value` by notch and the `remedy` for a value."""
    return Relaxation(
        (row, column),
        cause,
        fact,
        lambda week, notches: [cell_in(week, row, column, value(notches))],
        lambda notches: remedy(value(notches)),
        most,
    )


def lifted(row: Row, column: str, item: object, cause: str, fact: str, remedy: str) -> Relaxation:
    """The relaxation that takes one closed day, day off or ban out of a cell."""

    def cells(week: Week, _: int) -> list[Cell]:
        return [cell_in(week, row, column, tuple(sorted(value_in(week, row, column) - {item})))]

    return Relaxation((row, column, item), cause, fact, cells, lambda _: remedy)


def hours_up(minutes: float) -> float:
    """The minutes as hours, rounded up to hundredths."""
    return math.ceil(minutes * 100 / 60 - 1e-9) / 100


def hours_down(minutes: int) -> float:
    """The minutes as hours, rounded down to hundredths."""
    return minutes * 100 // 60 / 100
