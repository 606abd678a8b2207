"""How lists and ranges of days are written, as in `2; 4-6` or `11 au 13 janvier`."""

import datetime as dt
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from ltsp_runner.io.reading.dates import (
    DASH,
    DAY_NUMBER,
    THROUGH,
    WEEKDAYS,
    PartDate,
    date_readings,
    day_of_month,
    weekdays,
)
from ltsp_runner.io.reading.words import any_of

YEAR = 366  # days
_PAST_A_MONTHS_END = 14  # the most days in a range such as "30-2 Feb"
_FROM = re.compile(rf"^(?:{any_of('from')}) ", re.I)
_BETWEEN = re.compile(rf"^(?:{any_of('between')}) (.*) (?:{any_of('and')}) ", re.I)
_RANGE = re.compile(rf" ?(?:{DASH}|\.{{2,3}}(?!\.)|\u2026) ?| (?:{THROUGH}) |(?<=-\d\d)/", re.I)
_LIST = re.compile(rf"[,&+]| (?:{any_of('and')}) ", re.I)
_BEFORE_YEAR = re.compile(r", ?(?=\d{4}\b(?![-/.]\d))")


class DateRange(NamedTuple):
    """One reading of a range of dates. A single date is both of its ends."""

    first: PartDate
    last: PartDate

    @property
    def order(self) -> str:
        return self.first.order or self.last.order

    def around(self, today: dt.date) -> Iterator[tuple[dt.date, dt.date]]:
        """Yield the range's first and last date, for each nearby year or month that fits."""
        first, last = self
        is_led = (bool(first.year), bool(first.month)) > (bool(last.year), bool(last.month))
        known, other, way = (first, last, 1) if is_led else (last, first, -1)
        near = range(-YEAR, YEAR) if known.month else range(-13, 45)
        for date in known.dates_among(today, near):
            if end := next(other.dates_among(date, range(0, way * YEAR, way)), None):
                starts, ends = (date, end) if is_led else (end, date)
                if self._may_run(starts, ends):
                    yield starts, ends

    def _may_run(self, starts: dt.date, ends: dt.date) -> bool:
        """Whether the range runs forwards. `13-11 Jan` is a slip, and not a month."""
        length = (ends - starts).days
        if starts.month == ends.month and starts.day > ends.day:
            return False
        has_months = (self.first.month and self.last.month) or starts.month == ends.month
        return 0 <= length < (YEAR if has_months else _PAST_A_MONTHS_END)


def without_from(text: str) -> str:
    """`from Jan 13` as `Jan 13`."""
    return _FROM.sub("", text)


def _ends(text: str) -> Iterator[tuple[str, str]]:
    """Each way to cut the text into the ends of a range. Dates and weekdays hold dashes too."""
    text = without_from(text[:100])
    return ((text[: cut.start()], text[cut.end() :]) for cut in _RANGE.finditer(text))


def repeating_days(text: str) -> list[str]:
    """The day numbers or weekdays that the text is, such as `3`, `2-4` or `Fri-Mon`, if any."""
    for ends in _ends(text):
        low, high = map(DAY_NUMBER.fullmatch, ends)
        if low and high and "." not in text:
            return list(map(str, range(int(low[1]), int(high[1]) + 1)))
        ranges = {
            (first.index, last.index): first.language
            for first, last in product(*map(weekdays, ends))
            if first.language == last.language
        }
        if len(ranges) == 1:
            (first, last), language = ranges.popitem()
            return [WEEKDAYS[language][(first + n) % 7] for n in range((last - first) % 7 + 1)]
        if not all(ends):
            return []
    return [text] if DAY_NUMBER.fullmatch(text) or weekdays(text) else []


@lru_cache(maxsize=4096)
def date_ranges(text: str) -> tuple[DateRange, ...]:
    """Each reading of the text as a date or a range of dates."""
    found = [DateRange(one, one) for one in date_readings(text)]
    if not found or re.fullmatch(r"\d+/\d+-\d+", text):  # a date in Sweden, a range in America
        for first, last in _ends(_BEFORE_YEAR.sub(" ", text)):
            if (dated := re.fullmatch(r"(\S+)( \d{4})", last)) and day_of_month(dated[1]):
                first, last = first + dated[2], dated[1]  # as in "Jan 11-13, 2027"
            if not f"{first}{last}".isdecimal() or text != without_from(text):
                ends = product(_end_readings(first), _end_readings(last))
                found += filter(_is_range, map(DateRange._make, ends))
    return tuple(found)


def _end_readings(text: str) -> list[PartDate]:
    day = day_of_month(text)
    return [PartDate((), day, None)] if day else date_readings(text) or date_readings(f"{text}.")


def _is_range(ends: DateRange) -> bool:
    """Whether the ends share an order, and an end with no month stands beside the other's day."""
    first, last = ends
    if first.month and last.month:
        return first.order == last.order or not (first.order and last.order)
    if first.month or last.month:
        return first.order != "dmy" and last.order != "mdy"
    return bool(first.weekdays) == bool(last.weekdays)


def list_items(text: str) -> Iterator[tuple[str, tuple[DateRange, ...]]]:
    """The items of a list of days, each with its readings as dates, if it has any."""
    for part in text.split(";"):
        items: list[str] = []
        for piece in _LIST.split(_BETWEEN.sub(r"\1 - ", _BEFORE_YEAR.sub(" ", part.strip()))):
            is_cut = items and not (date_ranges(items[-1]) or repeating_days(items[-1]))
            if is_cut and date_ranges(whole := f"{items[-1]} {piece.strip()}"):
                items[-1] = whole  # as in "Jan 11 - Wed, Jan 13"
            elif piece.strip():
                items.append(piece.strip())
        month = next(filter(date_ranges, items), "")
        for number, item in enumerate(items):
            month = item if date_ranges(item) else month
            later = next(filter(date_ranges, items[number:]), "")
            yield item, date_ranges(item) or _in_month_of(item, month, later)


def _in_month_of(item: str, earlier: str, later: str) -> tuple[DateRange, ...]:
    """The readings of the 12 in `11, 12 and 13 January` or in `Jan 11, 12`."""
    if item.isdecimal() and re.fullmatch(r"\d+\W\d+\W\d+", later):
        return ()  # a day's number, beside a date in figures
    if re.match(r"\d\d?\D", later):
        lenders = [one.first if one.first.month else one.last for one in date_ranges(later)]
    elif re.search(r"[^\W\d]{3}", earlier) and not re.search(r"\d{4}", earlier):
        lenders = [one.last if one.last.month else one.first for one in date_ranges(earlier)]
    else:
        return ()
    first, last = map(day_of_month, next(_ends(item), (item, item)))
    return tuple(
        DateRange(one._replace(weekdays=(), day=first), one._replace(weekdays=(), day=last))
        for one in lenders
        if first and last and one.month
    )
