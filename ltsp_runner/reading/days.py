"""Days as numbers, weekday names or dates."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain, product

from ltsp_runner.reading import limits
from ltsp_runner.reading.dates import WEEKDAYS, PartDate, Weekday, dates, part_dates, weekdays
from ltsp_runner.reading.names import did_you_mean
from ltsp_runner.reading.problems import AlreadyListedError
from ltsp_runner.reading.words import LANGUAGES, in_language
from ltsp_runner.wording import quoted

_DAY, _THROUGH = (
    "|".join(word for language in LANGUAGES for word in in_language(language, entry))
    for entry in ("day", "through")
)
DAY_NUMBER = re.compile(rf"(?:(?:{_DAY})[ _]?)?(\d{{1,3}})(?:[.,]0+)?", re.I)
_NEAR = range(-13, limits.DAYS + 1)  # the days among which a date with no year is looked for

FirstDay = dt.date | Weekday


@dataclass(frozen=True)
class Calendar:
    """What the days of a week are called. With no first day they have only numbers."""

    first: FirstDay | None
    days: int
    is_known: bool = True  # False when a fault that is already listed hides the first day
    languages: frozenset[int] = frozenset()  # those that have all of demand's weekdays
    landmark: tuple[int, int] | None = None  # with no dates: one day, and its day of the month

    @property
    def labels(self) -> tuple[str, ...]:
        first = self.first
        if isinstance(first, Weekday):
            return tuple(WEEKDAYS[first.language][(first.index + n) % 7] for n in range(self.days))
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
        is_date = dates(text) or part_dates(text)
        return 1 if is_date and max(self._days(text), default=1) < 1 else self.day(text)

    def days_within(self, text: str) -> frozenset[int]:
        """As `day_set`, but a number outside the week is refused."""
        return frozenset(self.day(str(day)) for day in self.day_set(text))

    def day_set(self, text: str) -> frozenset[int]:
        """The days in a list such as `2; 4-6`. Names and dates outside the week are left out."""
        days: set[int] = set()
        items = filter(None, map(str.strip, re.split("[;,]", text)))
        for item in chain.from_iterable(map(_spelt_out, items)):
            if number := DAY_NUMBER.fullmatch(item):
                if "." in item and not item.endswith(".0"):
                    raise ValueError(f"{quoted(text)} is not a list of days, such as 2; 4.")
                days.add(Calendar(None, limits.DAYS).day(number[1]))
            else:
                inside = [day for day in self._days(item) if 1 <= day <= self.days]
                days.update([self.day(item)] if inside and dates(item) else inside)
        return frozenset(days)

    def _days(self, text: str) -> list[int]:
        if number := DAY_NUMBER.fullmatch(text):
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
            return self._weekdays(text, names)
        if parts := part_dates(text):
            return self._without_year(text, parts)
        raise ValueError(_not_a_day(text))

    def _weekdays(self, text: str, names: Sequence[Weekday]) -> list[int]:
        if (first := self.first) is None:
            raise ValueError(
                f'{quoted(text)} is a weekday, but the days are numbers. Set "first_day" to '
                "the weekday of day 1."
            )
        own = [first.language] if isinstance(first, Weekday) else []
        index = one_weekday(text, names, self.languages, own).index
        start = first.index if isinstance(first, Weekday) else first.weekday()
        return list(range((index - start) % 7 + 1, self.days + 1, 7))

    def _without_year(self, text: str, parts: Sequence[PartDate]) -> list[int]:
        if isinstance(first := self.first, dt.date):
            near = {n: first + dt.timedelta(n - 1) for n in _NEAR}
            fits = [(n, one) for n in near for one in parts if one.falls_on(near[n])]
            days = sorted({n for n, one in fits if one.agrees_with(near[n])})
            if not days and (wrong := [near[n] for n, _ in fits if 1 <= n <= self.days]):
                weekday = WEEKDAYS[0][wrong[0].weekday()]
                raise ValueError(f"{quoted(text)} does not fit: {wrong[0]} is a {weekday}.")
            return days
        named = [part for part in parts if part.weekdays]
        if not named or (len(named) < len(parts) and not self.landmark):
            raise ValueError(
                f'{quoted(text)} is a date with no year. Set "first_day" to the date of day 1, '
                "such as 2025-01-13."
            )
        days = self._weekdays(text, named[0].weekdays)
        return [day for day in days if any(self._could_be(day, part.day) for part in named)]

    def _could_be(self, day: int, of_the_month: int) -> bool:
        """Whether that agrees with the landmark, in a month of any length."""
        if not self.landmark:
            return True
        later, higher = day - self.landmark[0], of_the_month - self.landmark[1]
        return later == higher or (later * higher < 0 and 28 <= abs(later - higher) <= 31)


def _spelt_out(item: str) -> list[str]:
    """The days of a range such as `2-4` or `Fri-Mon`. Any other text stays as it is."""
    ends = re.split(rf" ?[-\u2013] ?| (?:{_THROUGH}) ", item)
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
    return [WEEKDAYS[language][(first + n) % 7] for n in range((last - first) % 7 + 1)]


def is_day(text: str) -> bool:
    return bool(DAY_NUMBER.fullmatch(text) or dates(text) or weekdays(text) or part_dates(text))


def parse_first_day(text: str) -> FirstDay:
    if names := weekdays(text):
        return one_weekday(text, names)
    if dates(text):
        return first_date([text])
    raise ValueError(f"{quoted(text)} is neither a weekday nor a date such as 2025-01-13.")


def first_date(texts: Sequence[str]) -> dt.date:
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


def one_weekday(text: str, names: Sequence[Weekday], *preferred: Collection[int]) -> Weekday:
    """The weekday that the names agree on, among the first of the sets of languages that can."""
    for languages in (*preferred, range(len(LANGUAGES))):
        own = [name for name in names if name.language in languages]
        if len({name.index for name in own}) == 1:
            return own[0]
    raise ValueError(f"{quoted(text)} could be more than one weekday. Write it in full.")


def _not_a_day(text: str) -> str:
    if re.fullmatch(r"[3-6]\d{4}", text):
        hint = " If it is a date, format the cell as one."
    else:
        hint = did_you_mean(text, (name for names in WEEKDAYS for name in names))
    return f"{quoted(text)} is not a day, such as 2, Tuesday or 2025-01-14.{hint}"
