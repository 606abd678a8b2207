"""Which days a week has: as the settings say, or else as its demand names them."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.date_order import shown_order, with_nearest_order
from ltsp_runner.io.reading.dates import DAY_NUMBER, Weekday, dates, part_dates, weekdays
from ltsp_runner.io.reading.days import Calendar, FirstDay, first_date, one_weekday
from ltsp_runner.io.reading.entries import day_columns, is_empty
from ltsp_runner.io.reading.problems import Place
from ltsp_runner.io.reading.schema import DAY_COLUMNS
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.tables import Table
from ltsp_runner.problem.week import Settings
from ltsp_runner.problem.wording import quoted


def read_calendar(tables: Mapping[str, Table], given: GivenSettings) -> Calendar:
    first, days = given.values.get("first_day"), given.values.get("days")
    demand, cells = tables.get("demand"), _day_cells(tables, given)
    order = shown_order(cells, given.problems)
    if demand is None:
        return Calendar(first, days or Settings.days, is_known=first is not None)
    columns = day_columns(demand)
    texts = columns or list(dict.fromkeys(row.text("day") for row in demand.rows))[:1000]
    is_known, settled = first is not None or "first_day" not in given.places, first
    try:
        if "first_day" not in given.places:
            first = _first_day(texts, order, in_order=bool(columns))
        elif isinstance(first, Weekday):
            used = [column for column in columns if not is_empty(demand, column)]
            first = _dated(first, used or texts, order)
    except ValueError as error:
        place = Place(demand.sheet.source, *((demand.top, None) if columns else (None, "day")))
        given.problems.add(place, str(error))
        is_known = False
    calendar = Calendar(first, limits.DAYS, is_known, _languages(texts), order=order)
    if is_known and not isinstance(first, dt.date):
        calendar = _with_landmark(calendar, texts)
    elif is_known and not order:
        calendar = with_nearest_order(calendar, texts, cells, given.problems)
    last = max(_numbers(calendar, texts), default=Settings.days)
    calendar = replace(calendar, days=days or last)
    if calendar.first != settled:
        given.problems.assume(f"The week runs from {calendar.labels[0]} to {calendar.labels[-1]}.")
    return calendar


def _day_cells(tables: Mapping[str, Table], given: GivenSettings) -> dict[str, Place]:
    """Each text that is there to name days, with its first place. Demand's come first."""
    cells: dict[str, Place] = {}
    if "first_day" in given.values:
        cells[given.texts["first_day"]] = given.places["first_day"]
    for name, table in sorted(tables.items(), key=lambda item: item[0] != "demand"):
        for header in day_columns(table) if name in ("supply", "demand") else ():
            cells.setdefault(header, Place(table.sheet.source, table.top, header))
        for column in filter(table.columns.__contains__, DAY_COLUMNS):
            for row in table.rows:
                cells.setdefault(row.text(column), row.place(column))
    return cells


def _numbers(calendar: Calendar, texts: Iterable[str]) -> list[int]:
    """The days that the texts name. Unreadable ones are passed over."""
    found = []
    for text in texts:
        with suppress(ValueError):
            found.append((replace(calendar, days=7) if weekdays(text) else calendar).day(text))
    return found


def _languages(texts: Iterable[str]) -> frozenset[int]:
    """Those that have all of the weekdays among the texts."""
    named = (weekdays(t) or [n for one in part_dates(t) for n in one.weekdays] for t in texts)
    each = [frozenset(name.language for name in names) for names in named if names]
    return frozenset.intersection(*each) if each else frozenset()


def _dated(first: Weekday, texts: Sequence[str], order: str) -> FirstDay:
    """If the texts have dates, the last such weekday that is after none of them."""
    if not (dated := [text for text in texts if dates(text)]):
        return first
    earliest = first_date(dated, order)
    return earliest - dt.timedelta((earliest.weekday() - first.index) % 7)


def _with_landmark(calendar: Calendar, texts: Sequence[str]) -> Calendar:
    """For days such as `Mon 13`: the reading in which most of them fit, in the fewest days."""
    options = []
    for text in texts[: 2 * limits.DAYS]:
        parts = part_dates(text)
        for part in parts if all(part.weekdays for part in parts) else ():
            with suppress(ValueError):
                name = one_weekday(text, part.weekdays, calendar.languages)
                first = calendar.first if isinstance(calendar.first, Weekday) else name
                landmark = (name.index - first.index) % 7 + 1, part.day
                options.append(replace(calendar, first=first, landmark=landmark))

    def misfit(option: Calendar) -> tuple[int, int]:
        numbers = _numbers(option, texts)
        return -len(numbers), max(numbers, default=0)

    return min(options, key=misfit, default=calendar)


def _first_day(texts: Sequence[str], order: str, in_order: bool) -> FirstDay | None:
    """Day 1 of an order book. `in_order` says that the texts are columns, from first to last."""
    dated = [text for text in texts if dates(text)]
    named = [text for text in texts if weekdays(text)]
    numbered = [text for text in texts if DAY_NUMBER.fullmatch(text)]
    if numbered and (others := [*dated, *named, *filter(part_dates, texts)]):
        raise ValueError(
            f"the days are numbers, as {quoted(numbered[0])}, and also names or dates, as "
            f'{quoted(others[0])}. Use one form, or set "first_day".'
        )
    if dated or not named:
        return first_date(dated, order) if dated else None
    days = [one_weekday(text, weekdays(text), _languages(texts)) for text in named]
    offsets = [(day.index - days[0].index) % 7 for day in days]
    if in_order and offsets == sorted(offsets):
        return days[0]
    if days[0].index == 6 and any(day.index < 6 for day in days):
        raise ValueError(
            f'{quoted(named[0])} could start the week or end it. Set "first_day" to say which.'
        )
    return min(days, key=lambda day: day.index)
