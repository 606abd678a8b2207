"""Days as numbers, weekday names or dates."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, product

from ltsp_runner.reading import limits
from ltsp_runner.reading.names import did_you_mean, plain
from ltsp_runner.reading.problems import AlreadyListedError
from ltsp_runner.wording import quoted

_WEEKDAYS = (
    ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"),
    ("lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche"),
    ("måndag", "tisdag", "onsdag", "torsdag", "fredag", "lördag", "söndag"),
    ("maanantai", "tiistai", "keskiviikko", "torstai", "perjantai", "lauantai", "sunnuntai"),
    ("lunes", "martes", "miércoles", "jueves", "viernes", "sábado", "domingo"),
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NUMBER = re.compile(r"(?:(?:day|d|jour|dag|päivä|d[ií]a)[ _]?)?(\d{1,3})(?:[.,]0+)?", re.I)
_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? am)z?$")
_NUMERIC_DATE = re.compile(r"(?:[^\W\d]+\.?,? )?(\d{1,4}) ?[-/.] ?(\d\d?) ?[-/.] ?(\d{1,4})\.?")


@dataclass(frozen=True)
class Weekday:
    index: int  # 0 for Monday
    language: int


FirstDay = dt.date | Weekday


@dataclass(frozen=True)
class Calendar:
    """What the days of a week are called. With no first day they have only numbers."""

    first: FirstDay | None
    days: int
    is_known: bool = True  # False when a fault that is already listed hides the first day

    @property
    def labels(self) -> tuple[str, ...]:
        first = self.first
        if isinstance(first, Weekday):
            return tuple(_WEEKDAYS[first.language][(first.index + n) % 7] for n in range(self.days))
        return tuple(str(first + dt.timedelta(n)) for n in range(self.days)) if first else ()

    def day(self, text: str) -> int:
        """The day's number. Raises ValueError unless it is one day of this week."""
        days = [day for day in self._days(text) if 1 <= day <= self.days]
        if len(days) > 1:
            raise ValueError(f"{quoted(text)} is day {days[0]} or day {days[1]}. Give its number.")
        if not days:
            labels = self.labels or ("day 1", f"day {self.days}")
            raise ValueError(
                f"{quoted(text)} is outside the week, which runs from {labels[0]} to {labels[-1]}."
                f' The settings "days" (at most {limits.DAYS}) and "first_day" change that.'
            )
        return days[0]

    def day_from(self, text: str) -> int:
        """The same for the day from which something holds: a date before the week is day 1."""
        return 1 if dates(text) and max(self._days(text)) < 1 else self.day(text)

    def days_within(self, text: str) -> frozenset[int]:
        """As `day_set`, but a number outside the week is refused."""
        return frozenset(self.day(str(day)) for day in self.day_set(text))

    def day_set(self, text: str) -> frozenset[int]:
        """The days in a list such as `2; 4-6`. Names and dates outside the week are left out."""
        days: set[int] = set()
        items = filter(None, map(str.strip, re.split("[;,]", text)))
        for item in chain.from_iterable(map(_spelt_out, items)):
            if number := _NUMBER.fullmatch(item):
                if "." in item and not item.endswith(".0"):
                    raise ValueError(f"{quoted(text)} is not a list of days, such as 2; 4.")
                days.add(Calendar(None, limits.DAYS).day(number[1]))
            else:
                inside = [day for day in self._days(item) if 1 <= day <= self.days]
                days.update([self.day(item)] if inside and dates(item) else inside)
        return frozenset(days)

    def _days(self, text: str) -> list[int]:
        if number := _NUMBER.fullmatch(text):
            return [int(number[1])]
        if not self.is_known and is_day(text):
            raise AlreadyListedError
        if readings := dates(text):
            if not isinstance(self.first, dt.date):
                raise ValueError(
                    f'{quoted(text)} is a date, but the week has none. Set "first_day" to the '
                    "date of day 1, such as 2025-01-13."
                )
            return sorted({(date - self.first).days + 1 for date in readings.values()})
        if names := weekdays(text):
            if self.first is None:
                raise ValueError(
                    f'{quoted(text)} is a weekday, but the days are numbers. Set "first_day" to '
                    "the weekday of day 1."
                )
            language = self.first.language if isinstance(self.first, Weekday) else None
            own = [name for name in names if name.language == language]
            index = _only(text, own or names).index
            start = self.first.index if isinstance(self.first, Weekday) else self.first.weekday()
            return list(range((index - start) % 7 + 1, self.days + 1, 7))
        raise ValueError(_not_a_day(text))


def _spelt_out(item: str) -> list[str]:
    """The days of a range such as `2-4` or `Fri-Mon`. Any other text stays as it is."""
    ends = re.split(r" ?[-\u2013] ?| to ", item)
    if len(ends) != 2:
        return [item]
    if all(end.isdecimal() and len(end) < 3 for end in ends) and int(ends[0]) <= int(ends[1]):
        return list(map(str, range(int(ends[0]), int(ends[1]) + 1)))
    ranges = {
        (first.index, last.index): first.language
        for first, last in product(*map(weekdays, ends))
        if first.language == last.language
    }
    if len(ranges) != 1:
        return [item]
    (first, last), language = ranges.popitem()
    return [_WEEKDAYS[language][(first + n) % 7] for n in range((last - first) % 7 + 1)]


def is_day(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or dates(text) or weekdays(text))


def last_day(first: FirstDay | None, texts: Sequence[str]) -> int | None:
    """The number of the latest day that the texts name. Unreadable ones are passed over."""
    found = []
    for text in texts:
        with suppress(ValueError):
            found.append(Calendar(first, 7 if weekdays(text) else limits.DAYS).day(text))
    return max(found, default=None)


def parse_first_day(text: str) -> FirstDay:
    if names := weekdays(text):
        return _only(text, names)
    if dates(text):
        return _first_date([text])
    raise ValueError(f"{quoted(text)} is neither a weekday nor a date such as 2025-01-13.")


def first_day_of(texts: Sequence[str], in_order: bool) -> FirstDay | None:
    """Day 1 of an order book. `in_order` says that the texts are columns, from first to last."""
    dated = [text for text in texts if dates(text)]
    named = [text for text in texts if weekdays(text)]
    numbered = [text for text in texts if _NUMBER.fullmatch(text)]
    if numbered and (dated or named):
        raise ValueError(
            f"the days are numbers, as {quoted(numbered[0])}, and also names or dates, as "
            f'{quoted((dated or named)[0])}. Use one form, or set "first_day".'
        )
    if dated or not named:
        return _first_date(dated) if dated else None
    shared = set.intersection(*({name.language for name in weekdays(text)} for text in named))
    days = [
        _only(text, [n for n in weekdays(text) if n.language in shared] or weekdays(text))
        for text in named
    ]
    offsets = [(day.index - days[0].index) % 7 for day in days]
    if in_order and offsets == sorted(offsets):
        return days[0]
    if days[0].index == 6 and any(day.index < 6 for day in days):
        raise ValueError(
            f'{quoted(named[0])} could start the week or end it. Set "first_day" to say which.'
        )
    return min(days, key=lambda day: day.index)


def weekdays(text: str) -> list[Weekday]:
    """The weekdays, in any language, whose names start with the text, of two letters or more."""
    key = plain(text[:20])
    return [
        Weekday(index, language)
        for language, names in enumerate(_WEEKDAYS)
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
    else:
        months = [word[:3] for word in re.findall("[a-z]+", text) if word[:3] in _MONTHS]
        numbers = re.findall(r"\d+", text)
        if months and len(numbers) == 2:
            day, year = sorted(numbers, key=lambda number: len(number) == 4)
            orders = {"named": (year, str(_MONTHS.index(months[-1]) + 1), day)}
    readings = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError):
            date = dt.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
            if 1970 < date.year < 2200:
                readings[order] = date
    return readings


def _first_date(texts: Sequence[str]) -> dt.date:
    """The earliest date, read in the one order that puts all within the limit on days."""
    readings = [dates(text) for text in texts]
    weeks = set()
    for order in ("ymd", "dmy", "mdy"):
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


def _only(text: str, names: Sequence[Weekday]) -> Weekday:
    if len({name.index for name in names}) > 1:
        raise ValueError(f"{quoted(text)} could be more than one weekday. Write it in full.")
    return names[0]


def _not_a_day(text: str) -> str:
    if re.fullmatch(r"[3-6]\d{4}", text):
        hint = " If it is a date, format the cell as one."
    else:
        hint = did_you_mean(text, (name for names in _WEEKDAYS for name in names))
    return f"{quoted(text)} is not a day, such as 2, Tuesday or 2025-01-14.{hint}"
