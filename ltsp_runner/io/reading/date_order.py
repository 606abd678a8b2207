"""The one order of day and month in which all of a week's dates are read."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ltsp_runner.io.reading.day_lists import date_ranges, list_items
from ltsp_runner.io.reading.days import Calendar
from ltsp_runner.io.reading.problems import Place, Problems
from ltsp_runner.problem.wording import quoted

_FIRST = {"dmy": "the day first", "mdy": "the month first"}


def shown_order(cells: Mapping[str, Place], problems: Problems) -> str:
    """The order that dates such as `13/01/2026` show, if any. A problem if they show both."""
    shown: dict[str, tuple[str, Place]] = {}
    for text, place in cells.items():
        for item, readings in list_items(text):
            if len(orders := {one.order for one in readings} - {""}) == 1:
                shown.setdefault(orders.pop(), (item, place))
    if len(shown) < 2:
        return next(iter(shown), "")
    (order, (item, place)), (other_order, (other, other_place)) = shown.items()
    problems.add(
        other_place,
        f"{quoted(other)} has {_FIRST[other_order]}, but {quoted(item)} has {_FIRST[order]} "
        f"({place}). Use one order, or write the year first, as in 2025-01-13.",
    )
    return ""


def with_nearest_order(
    calendar: Calendar, demand: Sequence[str], cells: Mapping[str, Place], problems: Problems
) -> Calendar:
    """Return the calendar in the order that fits demand's dates. Warn if that is a guess."""
    doubtful = [
        item
        for text in cells
        for item, readings in list_items(text)
        if len({(one.first.day, one.last.day) for one in readings if one.order}) > 1
    ]
    misfits = {
        order: [_misfit(replace(calendar, order=order), texts) for texts in (demand, doubtful)]
        for order in _FIRST
    }
    order = min(misfits, key=misfits.__getitem__)
    if doubtful and misfits["dmy"][0] == misfits["mdy"][0]:
        problems.warn(
            f"No date shows whether the day or the month comes first, so {quoted(doubtful[0])} and "
            f"its like are read with {_FIRST[order]}. Write the year first, as in 2025-01-13."
        )
    return replace(calendar, order=order) if doubtful else calendar


def _misfit(calendar: Calendar, texts: Sequence[str]) -> tuple[int, int]:
    """How many of the dates lie outside the week, and how far in all."""
    distances: list[int] = []
    for text in texts:
        with suppress(ValueError):
            distances += map(calendar.distance, calendar.periods(text, date_ranges(text))[:1])
    return sum(map(bool, distances)), sum(distances)
