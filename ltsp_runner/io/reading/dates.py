"""What a text could be as a weekday, a date, or a date with no year."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ltsp_runner.io.reading.words import LANGUAGES, any_of, in_any_language, in_language, plain

WEEKDAYS = tuple(in_language(language, "weekdays") for language in LANGUAGES)
DAY_NUMBER = re.compile(rf"(?:(?:{any_of('day')})[ _]?)?(\d{{1,3}})(?:[.,]0+)?", re.I)
DASH, THROUGH = "[-\u2010-\u2015\u2212]+", any_of("through")
_MONTHS = tuple(in_language(language, "months") for language in LANGUAGES)
_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? am)z?$")
_NUMERIC_DATE = re.compile(
    r"(?:[^\W\d]+(?:-feira)?\.?,? )?(\d{1,4}) ?([-/.]) ?(\d\d?) ?([-/.]) ?(\d{1,4})\.?"
)
_OPEN_RANGE = re.compile(rf"^(?:{any_of('from')}|{THROUGH}) |^{DASH}|{DASH}$")
_JOINS = re.compile(rf"{DASH}(?!feira)|[/&+\u2026]|\.\.|(?<= )(?:{THROUGH}|{any_of('and')})(?= )")
_SHORT_YEAR = re.compile(
    r"[^\W\d]{3}[-/., ]*(?:de |['\u2019])?\d\d\D*$|\d(?:st|nd|rd|th)?[-/., ]+['\u2019]?\d\d$"
)
_DAY_AND_MONTH = re.compile(r"(?:([^\W\d]+(?:-[^\W\d]+)?)\.?,? )?(\d\d?)([/.])(\d\d?)(\.?)")
_WORD = re.compile(r"[^\W\d_]+")
_ORDINAL = re.compile(r"(?<=\d)th\b")  # alone, it is Thursday


@dataclass(frozen=True)
class Weekday:
    index: int  # 0 for Monday
    language: int


class PartDate(NamedTuple):
    """One reading of a date, which may lack parts, as `Mon 13`, `13 janv.` and `ma 13.1.` do."""

    weekdays: tuple[Weekday, ...]  # those that its name could be, if it has one
    day: int  # of the month
    month: int | None
    year: int | None = None
    order: str = ""  # "dmy" or "mdy", if its day and month are figures that could be swapped

    def dates_among(self, start: dt.date, offsets: range) -> Iterator[dt.date]:
        """The dates with its day and month, so many days after the start. A year settles it."""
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
    """The weekdays, in any language, whose names start with the text, of two letters or more."""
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
    """Each date that the text could be, by its order of year, month and day, such as `dmy`."""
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


def date_readings(text: str) -> list[PartDate]:
    """Each reading of the text as one date, with or without its year."""
    return [
        PartDate((), date.day, date.month, date.year, order if order in ("dmy", "mdy") else "")
        for order, date in dates(text).items()
    ] or part_dates(text)


def day_of_month(text: str) -> int | None:
    """The number in `13`, `13.`, `the 13th` or `1er`."""
    words = set(map(plain, _WORD.findall(_ORDINAL.sub("", text.casefold()))))
    found = re.fullmatch(r"[^\d/-]*(\d\d?)[^\d/ª-]*", text)
    is_day = found and words <= in_any_language("in_dates") and 1 <= int(found[1]) <= 31
    return int(found[1]) if found and is_day else None


def part_dates(text: str) -> list[PartDate]:
    """Each reading of a day of the month that has its weekday, its month, or both."""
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
    """The number of the month whose name starts with the word. English settles a doubt."""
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
