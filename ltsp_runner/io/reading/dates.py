"""The ways in which a text can be read as a weekday, a date, or a list or range of them.

Nothing here knows the week. `days.Calendar` chooses among the readings.
"""

import datetime as dt
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.names import LANGUAGES, any_of, in_any_language, in_language, plain
from ltsp_runner.problem.wording import quoted

WEEKDAYS = tuple(in_language(language, "weekdays") for language in LANGUAGES)
DAY_NUMBER = re.compile(rf"(?:(?:{any_of('day')})[ _]?)?(\d{{1,3}})(?:[.,]0+)?", re.I)
_DASH, _THROUGH, _AND = "[-\u2010-\u2015\u2212]+", any_of("through"), any_of("and")
_MONTHS = tuple(in_language(language, "months") for language in LANGUAGES)
_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? am)z?$")
_NUMERIC_DATE = re.compile(
    r"(?:[^\W\d]+(?:-feira)?\.?,? )?(\d{1,4}) ?([-/.]) ?(\d\d?) ?([-/.]) ?(\d{1,4})\.?"
)
_OPEN_RANGE = re.compile(rf"^(?:{any_of('from')}|{_THROUGH}) |^{_DASH}|{_DASH}$")
_JOINS = re.compile(rf"{_DASH}(?!feira)|[/&+\u2026]|\.\.|(?<= )(?:{_THROUGH}|{_AND})(?= )")
_SHORT_YEAR = re.compile(
    r"[^\W\d]{3}[-/., ]*(?:de |['\u2019])?\d\d\D*$|\d(?:st|nd|rd|th)?[-/., ]+['\u2019]?\d\d$"
)
_DAY_AND_MONTH = re.compile(r"(?:([^\W\d]+(?:-[^\W\d]+)?)\.?,? )?(\d\d?)([/.])(\d\d?)(\.?)")
_WORD = re.compile(r"[^\W\d_]+")
_ORDINAL = re.compile(r"(?<=\d)th\b")  # alone, it is Thursday
YEAR = 366  # days
_PAST_A_MONTHS_END = 14  # the most days in a range such as "30-2 Feb"
_FROM = re.compile(rf"^(?:{any_of('from')}) ", re.I)
_BETWEEN = re.compile(rf"^(?:{any_of('between')}) (.*) (?:{_AND}) ", re.I)
_RANGE = re.compile(rf" ?(?:{_DASH}|\.{{2,3}}(?!\.)|\u2026) ?| (?:{_THROUGH}) |(?<=-\d\d)/", re.I)
_LIST = re.compile(rf"[,&+]| (?:{_AND}) ", re.I)
_BEFORE_YEAR = re.compile(r", ?(?=\d{4}\b(?![-/.]\d))")


@dataclass(frozen=True)
class Weekday:
    index: int  # 0 for Monday
    language: int


FirstDay = dt.date | Weekday


class PartDate(NamedTuple):
    """One reading of a date, which may lack parts, as `Mon 13`, `13 janv.` and `ma 13.1.` do."""

    weekdays: tuple[Weekday, ...]  # those that its name could be, if it has one
    day: int  # of the month
    month: int | None
    year: int | None = None
    order: str = ""  # "dmy" or "mdy", if its day and month are figures that could be swapped

    def dates_among(self, start: dt.date, offsets: range) -> Iterator[dt.date]:
        """Yield the dates that fit, among those so many days from the start, or in its year."""
        if self.year and self.month:
            with suppress(ValueError):
                yield dt.date(self.year, self.month, self.day)
            return
        for date in (start + dt.timedelta(offset) for offset in offsets):
            if self.day == date.day and self.month in (None, date.month):
                yield date

    def agrees_with(self, date: dt.date) -> bool:
        return not self.weekdays or any(name.index == date.weekday() for name in self.weekdays)


def weekdays(text: str) -> list[Weekday]:
    """Return the weekdays, in any language, that start with a text of two letters or more."""
    if counted := re.fullmatch(r"([2-6])\.?ª(?:[- ]feira)?", text, re.I):  # 2ª is a Monday
        return [Weekday(int(counted[1]) - 2, LANGUAGES.index("Portuguese"))]
    key = plain(text[:20])
    return [
        Weekday(index, language)
        for language, names in enumerate(WEEKDAYS)
        for index, name in enumerate(names)
        if len(key) > 1 and plain(name).startswith(key)
    ]


def dates(text: str) -> dict[str, dt.date]:
    """Return each date that the text could be, by its order of parts, such as `dmy`."""
    text = _MIDNIGHT.sub("", text[:50].casefold())
    orders: dict[str, tuple[str, str, str]] = {}
    if _is_open_range(text):
        return {}
    if numeric := _NUMERIC_DATE.fullmatch(text):
        a, first_mark, b, second_mark, c = numeric.groups()
        if first_mark == second_mark or len(a) == 4:
            orders["ymd"] = a, b, c
        if first_mark != "-" or second_mark == "-" or len(c) == 4:  # 11-12.1. is a range
            orders["dmy"] = c, b, a
            if "." not in text:  # dots are only used with the day or the year first
                orders["mdy"] = c, a, b
    elif not _DAY_AND_MONTH.fullmatch(text):  # in which "mar" is a Tuesday
        words = _WORD.findall(text)
        months = list(filter(None, map(_month, words)))
        # Other languages' months often start as the English ones do: novembro, marzo.
        months = months or list(filter(None, (_month(word[:3], _MONTHS[:1]) for word in words)))
        numbers = re.findall(r"\d+", text)
        if months and len(numbers) == 2:
            day, year = sorted(numbers, key=lambda number: len(number) == 4)
            if len(year) == 4 or _has_short_year(text):
                orders = {"named": (year, str(months[-1]), day)}
    readings = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError):
            date = dt.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
            if 1970 < date.year < 2200:
                readings[order] = date
    return readings


def _is_open_range(text: str) -> bool:
    """Whether the text is a range with only one end, such as `until 13 Jan`."""
    edge = _OPEN_RANGE.search(text)
    return edge is not None and not weekdays(edge[0])  # "to" is also a Thursday


def _has_short_year(text: str) -> bool:
    """Whether the second number is a year, as in `11-Jan-27`, and no day, as in `Jan 11-13`."""
    is_joined = _JOINS.findall(text) not in ([], ["-", "-"], ["/", "/"])
    return bool(_SHORT_YEAR.search(text)) and not (is_joined or text.count(" -") == 1)


def _date_readings(text: str) -> list[PartDate]:
    """Return each reading of the text as one date, with or without its year."""
    return [
        PartDate((), date.day, date.month, date.year, order if order in ("dmy", "mdy") else "")
        for order, date in dates(text).items()
    ] or part_dates(text)


def _day_of_month(text: str) -> int | None:
    """Return the number in `13`, `13.`, `the 13th` or `1er`."""
    words = set(map(plain, _WORD.findall(_ORDINAL.sub("", text.casefold()))))
    found = re.fullmatch(r"[^\d/-]*(\d\d?)[^\d/ª-]*", text)
    day = int(found[1]) if found else 0
    return day if 1 <= day <= 31 and words <= in_any_language("in_dates") else None


def part_dates(text: str) -> list[PartDate]:
    """Return each reading of a day of the month that has its weekday, its month, or both."""
    text, readings = _ORDINAL.sub("", text[:50].casefold()), []
    if found := _DAY_AND_MONTH.fullmatch(text):
        name, a, mark, b, end = found.groups()
        names = tuple(weekdays(name or ""))
        if names or (not name and (mark == "/" or end)):  # 13.1 is a number
            readings = [PartDate(names, int(a), int(b), order="dmy")]
            readings += [PartDate(names, int(b), int(a), order="mdy")] * (mark == "/")
    elif _is_open_range(text):
        return []
    elif len(numbers := re.findall(r"\d+", text)) == 1 and len(numbers[0]) < 3:
        words = [w for w in _WORD.findall(text) if plain(w) not in in_any_language("in_dates")]
        names = tuple(weekdays(words[0])) if words and not text[0].isdigit() else ()
        month = _month(words[-1]) if words else None
        if names and (len(words) == 1 or (len(words) == 2 and month)):
            readings.append(PartDate(names, int(numbers[0]), month if words[1:] else None))
        if month and len(words) == 1:
            readings.append(PartDate((), int(numbers[0]), month))
    return [one for one in readings if 1 <= one.day <= 31 and one.month in (None, *range(1, 13))]


def _month(word: str, known: Sequence[Sequence[str]] = _MONTHS) -> int | None:
    """Return the number of the month that starts with the word. English settles a doubt."""
    key = plain(word)
    for languages in (known[:1], known):
        found = {
            number
            for names in languages
            for number, name in enumerate(names, 1)
            if len(key) > 2 and plain(name).startswith(key)
        }
        if len(found) == 1:
            return found.pop()
    return None


def is_one_day(text: str) -> bool:
    """Whether the text is a day's number, a weekday or a whole date."""
    return bool(DAY_NUMBER.fullmatch(text) or weekdays(text) or dates(text))


def is_day(text: str) -> bool:
    """Whether the text is a day, or a range of weekdays or dates. `10-12` is neither."""
    is_weekdays = any(map(weekdays, repeating_days(text)[:1]))
    return bool(DAY_NUMBER.fullmatch(text) or is_weekdays or date_ranges(text))


def parse_first_day(text: str) -> FirstDay:
    if names := weekdays(text):
        return one_weekday(text, names)
    if dates(text):
        return first_date([text])
    raise ValueError(f"{quoted(text)} is neither a weekday nor a date such as 2025-01-13.")


def first_date(texts: Sequence[str], known_order: str = "") -> dt.date:
    """Return the earliest date, in the one order that puts all within the limit on days."""
    readings = [dates(text) for text in texts]
    weeks = set()
    for order in ("ymd", known_order) if known_order else ("ymd", "dmy", "mdy"):
        if all(order in each or len(each) == 1 for each in readings):
            weeks.add(tuple(each.get(order) or next(iter(each.values())) for each in readings))
    short = sorted(week for week in weeks if (max(week) - min(week)).days < limits.DAYS)
    if not short:
        raise ValueError(f"the dates are not all within {limits.DAYS} days. Look for a slip.")
    if len(short) > 1:
        raise ValueError(
            f"{quoted(texts[0])} could be {short[0][0]} or {short[1][0]}. "
            "Write dates in that form, with the year first."
        )
    return min(short[0])


def one_weekday(text: str, names: Sequence[Weekday], *preferred: Collection[int]) -> Weekday:
    """Return the weekday that the names agree on, trying each set of languages in turn."""
    for languages in (*preferred, range(len(LANGUAGES))):
        own = [name for name in names if name.language in languages]
        if len({name.index for name in own}) == 1:
            return own[0]
    raise ValueError(f"{quoted(text)} could be more than one weekday. Write it in full.")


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
    """Return `from Jan 13` as `Jan 13`."""
    return _FROM.sub("", text)


def _ends(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to cut the text into a range's ends, since dates hold dashes too."""
    text = without_from(text[:100])
    return ((text[: cut.start()], text[cut.end() :]) for cut in _RANGE.finditer(text))


def repeating_days(text: str) -> list[str]:
    """Return the day numbers or weekdays in a text such as `3`, `2-4` or `Fri-Mon`, if any."""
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
    """Return each reading of the text as a date or a range of dates."""
    found = [DateRange(one, one) for one in _date_readings(text)]
    if not found or re.fullmatch(r"\d+/\d+-\d+", text):  # a date in Sweden, a range in America
        for first, last in _ends(_BEFORE_YEAR.sub(" ", text)):
            if (dated := re.fullmatch(r"(\S+)( \d{4})", last)) and _day_of_month(dated[1]):
                first, last = first + dated[2], dated[1]  # as in "Jan 11-13, 2027"
            if not f"{first}{last}".isdecimal() or text != without_from(text):
                ends = product(_end_readings(first), _end_readings(last))
                found += filter(_is_range, map(DateRange._make, ends))
    return tuple(found)


def _end_readings(text: str) -> list[PartDate]:
    day = _day_of_month(text)
    return [PartDate((), day, None)] if day else _date_readings(text) or _date_readings(f"{text}.")


def _is_range(ends: DateRange) -> bool:
    """Whether the ends share an order, and an end with no month stands beside the other's day."""
    first, last = ends
    if first.month and last.month:
        return first.order == last.order or not (first.order and last.order)
    if first.month or last.month:
        return first.order != "dmy" and last.order != "mdy"
    return bool(first.weekdays) == bool(last.weekdays)


def list_items(text: str) -> Iterator[tuple[str, tuple[DateRange, ...]]]:
    """Yield the items of a list of days, each with its readings as dates, if it has any."""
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
    """Return the readings of the 12 in `11, 12 and 13 January` or in `Jan 11, 12`."""
    if item.isdecimal() and re.fullmatch(r"\d+\W\d+\W\d+", later):
        return ()  # a day's number, beside a date in figures
    if re.match(r"\d\d?\D", later):
        lenders = [one.first if one.first.month else one.last for one in date_ranges(later)]
    elif re.search(r"[^\W\d]{3}", earlier) and not re.search(r"\d{4}", earlier):
        lenders = [one.last if one.last.month else one.first for one in date_ranges(earlier)]
    else:
        return ()
    first, last = map(_day_of_month, next(_ends(item), (item, item)))
    return tuple(
        DateRange(one._replace(weekdays=(), day=first), one._replace(weekdays=(), day=last))
        for one in lenders
        if first and last and one.month
    )
