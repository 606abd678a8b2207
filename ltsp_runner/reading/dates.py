"""What a text could be as a weekday, a date, or a date with no year."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ltsp_runner.reading.words import LANGUAGES, in_any_language, in_language, plain

WEEKDAYS = tuple(in_language(language, "weekdays") for language in LANGUAGES)
_MONTHS = tuple(in_language(language, "months") for language in LANGUAGES)
_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? am)z?$")
_NUMERIC_DATE = re.compile(r"(?:[^\W\d]+\.?,? )?(\d{1,4}) ?[-/.] ?(\d\d?) ?[-/.] ?(\d{1,4})\.?")
_DAY_AND_MONTH = re.compile(r"(?:([^\W\d]+(?:-[^\W\d]+)?)\.?,? )?(\d\d?)([/.])(\d\d?)(\.?)")
_WORD = re.compile(r"[^\W\d_]+")
_ORDINAL = re.compile(r"(?<=\d)th\b")  # alone, it is Thursday


@dataclass(frozen=True)
class Weekday:
    index: int  # 0 for Monday
    language: int


class PartDate(NamedTuple):
    """One reading of `Mon 13`, `13 janv.` or `ma 13.1.`."""

    weekdays: tuple[Weekday, ...]  # those that its name could be, if it has one
    day: int  # of the month
    month: int | None

    def falls_on(self, date: dt.date) -> bool:
        return self.day == date.day and self.month in (None, date.month)

    def agrees_with(self, date: dt.date) -> bool:
        return not self.weekdays or any(name.index == date.weekday() for name in self.weekdays)


def weekdays(text: str) -> list[Weekday]:
    """The weekdays, in any language, whose names start with the text, of two letters or more."""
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
    if numeric := _NUMERIC_DATE.fullmatch(text):
        a, b, c = numeric.groups()
        orders = {"ymd": (a, b, c), "dmy": (c, b, a)}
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
            orders = {"named": (year, str(months[-1]), day)}
    readings = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError):
            date = dt.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
            if 1970 < date.year < 2200:
                readings[order] = date
    return readings


def part_dates(text: str) -> list[PartDate]:
    """Each reading of a day of the month that has its weekday, its month, or both."""
    text, readings = _ORDINAL.sub("", text[:50].casefold()), []
    if found := _DAY_AND_MONTH.fullmatch(text):
        name, a, mark, b, end = found.groups()
        names = tuple(weekdays(name or ""))
        if names or (not name and (mark == "/" or end)):  # 13.1 is a number
            pairs = [(a, b), (b, a)] if mark == "/" else [(a, b)]
            readings = [PartDate(names, int(day), int(month)) for day, month in pairs]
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
