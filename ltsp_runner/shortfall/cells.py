"""Relaxations of one cell of the week's tables."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ltsp_runner.shortfall.relaxations import Relaxation
from ltsp_runner.week import Forest, Week

Row = str | int | None  # a site's name, a fleet's row, or None for the settings


def value_in(week: Week, row: Row, column: str) -> Any:
    return getattr(_row(week, row), column)


def _row(week: Week, row: Row) -> Any:
    if row is None:
        return week.settings
    return week.fleets[row] if isinstance(row, int) else week.sites[row]


def with_value(week: Week, row: Row, column: str, value: object) -> Week:
    new = replace(_row(week, row), **{column: value})
    if row is None:
        return replace(week, settings=new)
    if isinstance(row, int):
        return replace(week, fleets=(*week.fleets[:row], new, *week.fleets[row + 1 :]))
    table = "forests" if isinstance(new, Forest) else "mills"
    sites: Any = tuple(new if site.name == row else site for site in getattr(week, table))
    return replace(week, **{table: sites})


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
        lambda week, notches: with_value(week, row, column, value(notches)),
        lambda notches: remedy(value(notches)),
        most,
    )


def lifted(row: Row, column: str, item: object, cause: str, fact: str, remedy: str) -> Relaxation:
    """The relaxation that takes one closed day, day off or ban out of a cell."""

    def ease(week: Week, _: int) -> Week:
        return with_value(week, row, column, value_in(week, row, column) - {item})

    return Relaxation((row, column, item), cause, fact, ease, lambda _: remedy)


def hours_up(minutes: float) -> float:
    """The minutes as hours, rounded up to hundredths."""
    return math.ceil(minutes * 100 / 60 - 1e-9) / 100


def hours_down(minutes: int) -> float:
    """The minutes as hours, rounded down to hundredths."""
    return minutes * 100 // 60 / 100
