"""Days as numbers, weekday names or dates."""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.dates import DAY_NUMBER, WEEKDAYS, PartDate, Weekday, dates, weekdays
from ltsp_runner.io.reading.day_lists import (
    YEAR,
    DateRange,
    date_ranges,
    list_items,
    repeating_days,
    without_from,
)
from ltsp_runner.io.reading.names import did_you_mean
from ltsp_runner.io.reading.problems import AlreadyListedError
from ltsp_runner.io.reading.words import LANGUAGES
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import quoted

_PAST = 3  # a day gone by counts as this many ahead, since planners look forward
_LISTED_DATES = 3  # more in a row are written as a range

FirstDay = dt.date | Weekday


@dataclass
class Days:
    """What a list of days holds, by the days' numbers. These may lie outside the week."""

    repeating: set[int] = field(default_factory=set)  # given as numbers or weekdays
    dated: set[int] = field(default_factory=set)
    unplaced: list[str] = field(default_factory=list)  # such as `Mon 20`, in a week with no dates
    doubts: list[str] = field(default_factory=list)  # how items with two readings were read


@dataclass(frozen=True)
class Calendar:
    """What the days of a week are called. With no first day they have only numbers."""

    first: FirstDay | None
    days: int
    is_known: bool = True  # False when a fault that is already listed hides the first day
    languages: frozenset[int] = frozenset()  # those that have all of demand's weekdays
    landmark: tuple[int, int] | None = None  # with no dates: one day, and its day of the month
    order: str = ""  # "dmy" or "mdy", once the week's dates have shown it

    @property
    def labels(self) -> tuple[str, ...]:
        first = self.first
        if isinstance(first, Weekday):
            return tuple(WEEKDAYS[first.language][(first.index + n) % 7] for n in range(self.days))
        return tuple(str(first + dt.timedelta(n)) for n in range(self.days)) if first else ()

    def as_dates(self, days: Iterable[int]) -> Iterator[str]:
        """The days' dates, if the week has dates. A long run of them is one range."""
        if isinstance(first := self.first, dt.date):
            for _, run in groupby(enumerate(sorted(days)), lambda pair: pair[1] - pair[0]):
                names = [str(first + dt.timedelta(day - 1)) for _, day in run]
                yield from [f"{names[0]} to {names[-1]}"] if names[_LISTED_DATES:] else names

    def day(self, text: str) -> int:
        """The day's number. Raises ValueError unless it is one day of this week."""
        if names := repeating_days(text):
            is_range, found = len(names) > 1, self._repeating(names[0])
        else:
            periods = self.periods(text, date_ranges(text))
            is_range = any(len(period) > 1 for period in periods[:1])
            found = sorted({period[0] for period in periods})
        if is_range:
            raise ValueError(f"{quoted(text)} is several days. Give one day at a time.")
        days = [day for day in found if 1 <= day <= self.days]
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
        """The first day of a day or a range. A date may lie before or after the week."""
        text = without_from(text)
        if names := repeating_days(text):
            return self.day(names[0])
        periods = self.periods(text, date_ranges(text))
        return periods[0][0] if periods else self.day(text)

    def day_list(self, text: str) -> Days:
        """The days in a list such as `2; Thu-Fri; Jan 11-13`."""
        days, items = Days(), list(list_items(text))
        for (item, readings), following in zip(items, [*items[1:], ("", ())], strict=False):
            names = repeating_days(item)
            if not names or (readings and not self._are_numbers(item, readings)):
                self._add_dates(days, item, readings)
            elif "." in item and DAY_NUMBER.fullmatch(item) and not item.endswith(".0"):
                raise ValueError(f"{quoted(text)} is not a list of days, such as 2; 4.")
            elif f"{item}," not in text or not self._spell_out(names, *following):
                for name in names:
                    if DAY_NUMBER.fullmatch(name):
                        Calendar(None, limits.DAYS).day(name)  # refuses one that no week has
                    days.repeating.update(self._repeating(name))
        return days

    def periods(self, text: str, readings: Sequence[DateRange]) -> list[range]:
        """The days of each reading of a date or a range of dates, the nearest first."""
        if not readings:
            raise ValueError(_not_a_day(text))
        if not self.is_known:
            raise AlreadyListedError
        readings = [one for one in readings if not self.order or one.order in ("", self.order)]
        if not isinstance(self.first, dt.date):
            return self._by_weekdays(text, readings)
        return _periods(self, self.first, text, tuple(readings))

    def distance(self, period: range) -> int:
        """How far from the week the days lie, or 0 if any of them is in the week."""
        return max(0, _PAST * (1 - period[-1]), period[0] - self.days)

    def _add_dates(self, days: Days, item: str, readings: Sequence[DateRange]) -> None:
        periods = self.periods(item, readings)
        if not periods:
            days.unplaced.append(quoted(item))
        elif not isinstance(self.first, dt.date):
            days.repeating.update(*periods)
        else:
            days.dated.update(periods[0])
            if periods[1:] and self.distance(periods[1]) < YEAR:
                one, other = (", ".join(self.as_dates(period)) for period in periods[:2])
                days.doubts.append(f"{quoted(item)} as {one}, and not {other}")

    def _are_numbers(self, text: str, readings: Sequence[DateRange]) -> bool:
        """Whether `du 11 au 13` is of day numbers, since the week has no such days of the month."""
        if any(one.first.month or one.last.month for one in readings):
            return False
        is_dated = isinstance(self.first, dt.date)
        return not is_dated or self.distance(self.periods(text, readings)[0]) > 0

    def _spell_out(self, names: Sequence[str], date: str, readings: Sequence[DateRange]) -> bool:
        """Whether the names are only a date's weekdays, as in `Monday, 11 January`."""
        if not (readings and isinstance(self.first, dt.date)):
            return False
        days = self.periods(date, readings)[0]
        weekday = (self.first.weekday() + days[0] - 1) % 7
        return len(names) == len(days) and any(one.index == weekday for one in weekdays(names[0]))

    def _repeating(self, text: str) -> list[int]:
        if number := DAY_NUMBER.fullmatch(text):
            return [int(number[1])]
        if not self.is_known:
            raise AlreadyListedError
        return self._weekdays(text, weekdays(text))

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

    def _by_weekdays(self, text: str, readings: Sequence[DateRange]) -> list[range]:
        """In a week with no dates, the days of `Mon 13` or of `Mon 13 - Wed 15`."""
        named = [one for one in readings if one.first.weekdays and one.last.weekdays]
        if not named or (len(named) < len(readings) and not self.landmark):
            has_year = any(end.year for one in readings for end in one)
            what = "a date, but the week has none" if has_year else "a date with no year"
            raise ValueError(
                f'{quoted(text)} is {what}. Set "first_day" to the date of day 1, such as '
                "2025-01-13."
            )
        firsts, lasts = (self._days_of(text, ends) for ends in zip(*named, strict=True))
        if named[0].first == named[0].last:
            return [range(day, day + 1) for day in firsts]
        if not (firsts and lasts and firsts[0] <= lasts[0]):
            raise ValueError(
                f'{quoted(text)} does not lie within the week. Set "first_day" to the date of '
                "day 1, such as 2025-01-13."
            )
        return [range(firsts[0], lasts[0] + 1)]

    def _days_of(self, text: str, parts: Sequence[PartDate]) -> list[int]:
        days = self._weekdays(text, parts[0].weekdays)
        return [day for day in days if any(self._could_be(day, part.day) for part in parts)]

    def _could_be(self, day: int, of_the_month: int) -> bool:
        """Whether that agrees with the landmark, in a month of any length."""
        if not self.landmark:
            return True
        later, higher = day - self.landmark[0], of_the_month - self.landmark[1]
        return later == higher or (later * higher < 0 and 28 <= abs(later - higher) <= 31)


@lru_cache(maxsize=4096)  # a table names each of its days many times
def _periods(
    calendar: Calendar, today: dt.date, text: str, readings: tuple[DateRange, ...]
) -> list[range]:
    def numbers(ends: tuple[dt.date, dt.date]) -> range:
        return range((ends[0] - today).days + 1, (ends[1] - today).days + 2)

    periods, wrong = set(), []
    for reading in readings:
        found = sorted(reading.around(today), key=lambda ends: calendar.distance(numbers(ends)))
        for ends in found[:1] if reading.first.month or reading.last.month else found:
            pairs = zip(reading, ends, strict=True)
            if misfits := [date for part, date in pairs if not part.agrees_with(date)]:
                wrong += misfits
            else:
                periods.add(numbers(ends))
    if periods:
        return sorted(periods, key=lambda period: (calendar.distance(period), period[0]))
    if wrong:
        weekday = WEEKDAYS[0][wrong[0].weekday()]
        raise ValueError(f"{quoted(text)} does not fit: {wrong[0]} is a {weekday}.")
    raise ValueError(
        f"{quoted(text)} is neither a date nor a range that runs forwards for at most a year."
    )


def is_day(text: str) -> bool:
    """Whether it is a day, or a range of weekdays or dates. `10-12` may be anything."""
    is_weekdays = any(map(weekdays, repeating_days(text)[:1]))
    return bool(DAY_NUMBER.fullmatch(text) or is_weekdays or date_ranges(text))


def calendar_of(week: Week, order: str = "") -> Calendar:
    first = parse_first_day(week.day_labels[0]) if week.day_labels else None
    return Calendar(first, week.settings.days, order=order)


def parse_first_day(text: str) -> FirstDay:
    if names := weekdays(text):
        return one_weekday(text, names)
    if dates(text):
        return first_date([text])
    raise ValueError(f"{quoted(text)} is neither a weekday nor a date such as 2025-01-13.")


def first_date(texts: Sequence[str], known_order: str = "") -> dt.date:
    """The earliest date, read in the one order that puts all within the limit on days."""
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
    """The weekday that the names agree on, among the first of the sets of languages that can."""
    for languages in (*preferred, range(len(LANGUAGES))):
        own = [name for name in names if name.language in languages]
        if len({name.index for name in own}) == 1:
            return own[0]
    raise ValueError(f"{quoted(text)} could be more than one weekday. Write it in full.")


def _not_a_day(text: str) -> str:
    if re.fullmatch(r"[3-6]\d{4}", text):
        hint = " If it is a date, format the cell as one."
    elif len(re.findall(r"\d+", text)) > 1:
        hint = " Write a range with both its ends, as 2025-01-14 to 2025-01-16."
    else:
        hint = did_you_mean(text, (name for names in WEEKDAYS for name in names))
    return f"{quoted(text)} is not a day, such as 2, Tuesday or 2025-01-14.{hint}"
