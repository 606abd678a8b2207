"""The week's calendar: which days the week has, and which of them a cell names."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.dates import (
    DAY_NUMBER,
    WEEKDAYS,
    YEAR,
    DateRange,
    FirstDay,
    PartDate,
    Weekday,
    date_ranges,
    dates,
    first_date,
    list_items,
    one_weekday,
    parse_first_day,
    part_dates,
    repeating_days,
    weekdays,
    without_from,
)
from ltsp_runner.io.reading.names import did_you_mean
from ltsp_runner.io.reading.problems import AlreadyListedError, Place, Problems
from ltsp_runner.io.reading.schema import DAY_COLUMNS
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.tables import Tables
from ltsp_runner.problem.week import Settings, Week
from ltsp_runner.problem.wording import quoted

_PAST = 3  # a day gone by counts as this many ahead, since planners look forward
_LISTED_DATES = 3  # more in a row are written as a range
_FIRST = {"dmy": "the day first", "mdy": "the month first"}


@dataclass
class Days:
    """The days in a list, by their numbers, which may lie outside the week."""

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
    def start_date(self) -> dt.date | None:
        """The date of day 1, if the week has dates."""
        return self.first if isinstance(self.first, dt.date) else None

    @property
    def labels(self) -> tuple[str, ...]:
        first = self.first
        if isinstance(first, Weekday):
            return tuple(WEEKDAYS[first.language][(first.index + n) % 7] for n in range(self.days))
        return tuple(str(first + dt.timedelta(n)) for n in range(self.days)) if first else ()

    def as_dates(self, days: Iterable[int]) -> Iterator[str]:
        """Yield the days' dates, if the week has dates. A long run of them is one range."""
        if first := self.start_date:
            for _, run in groupby(enumerate(sorted(days)), lambda pair: pair[1] - pair[0]):
                names = [str(first + dt.timedelta(day - 1)) for _, day in run]
                yield from [f"{names[0]} to {names[-1]}"] if names[_LISTED_DATES:] else names

    def day(self, text: str) -> int:
        """Return the day's number. Raises ValueError unless it is one day of this week."""
        if names := repeating_days(text):
            is_range, found = len(names) > 1, self._repeating(names[0])
        else:
            periods = self.periods(text)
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
        """Return the first day of a day or a range. A date may lie outside the week."""
        text = without_from(text)
        if names := repeating_days(text):
            return self.day(names[0])
        periods = self.periods(text)
        return periods[0][0] if periods else self.day(text)

    def day_list(self, text: str) -> Days:
        """Return the days in a list such as `2; Thu-Fri; Jan 11-13`."""
        days, items = Days(), list(list_items(text))
        for (item, readings), following in zip(items, [*items[1:], ("", ())], strict=False):
            names = repeating_days(item)
            if not names or (readings and not self._are_numbers(item, readings)):
                self._add_dates(days, item, readings)
            elif "." in item and DAY_NUMBER.fullmatch(item) and not item.endswith(".0"):
                raise ValueError(f"{quoted(text)} is not a list of days, such as 2; 4.")
            elif f"{item}," not in text or not self._are_weekdays_of(names, *following):
                for name in names:
                    if DAY_NUMBER.fullmatch(name):
                        Calendar(None, limits.DAYS).day(name)  # refuses one that no week has
                    days.repeating.update(self._repeating(name))
        return days

    def periods(self, text: str, readings: Sequence[DateRange] = ()) -> list[range]:
        """Return the days of each reading of a date or a range of dates, the nearest first.

        `readings` are for an item of a list, which may take its month from another item.
        """
        if not (readings := readings or date_ranges(text)):
            raise ValueError(_not_a_day(text))
        if not self.is_known:
            raise AlreadyListedError
        readings = [one for one in readings if not self.order or one.order in ("", self.order)]
        if not self.start_date:
            return self._by_weekdays(text, readings)
        return _by_dates(self, self.start_date, text, tuple(readings))

    def distance(self, period: range) -> int:
        """Return how far from the week the days lie, or 0 if any of them is in the week."""
        return max(0, _PAST * (1 - period[-1]), period[0] - self.days)

    def _add_dates(self, days: Days, item: str, readings: Sequence[DateRange]) -> None:
        periods = self.periods(item, readings)
        if not periods:
            days.unplaced.append(quoted(item))
        elif not self.start_date:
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
        return not self.start_date or self.distance(self.periods(text, readings)[0]) > 0

    def _are_weekdays_of(
        self, names: Sequence[str], date: str, readings: Sequence[DateRange]
    ) -> bool:
        """Whether the names are only a date's weekdays, as in `Monday, 11 January`."""
        if not (readings and self.start_date):
            return False
        days = self.periods(date, readings)[0]
        weekday = (self.start_date.weekday() + days[0] - 1) % 7
        return len(names) == len(days) and any(one.index == weekday for one in weekdays(names[0]))

    def _repeating(self, text: str) -> list[int]:
        number = DAY_NUMBER.fullmatch(text)
        return [int(number[1])] if number else self._weekdays(text, weekdays(text))

    def _weekdays(self, text: str, names: Sequence[Weekday]) -> list[int]:
        if not self.is_known:
            raise AlreadyListedError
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
        """Return the days of `Mon 13` or of `Mon 13 - Wed 15`, in a week with no dates."""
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
        """Whether the day can have that date, given the landmark and any length of month."""
        if not self.landmark:
            return True
        later, higher = day - self.landmark[0], of_the_month - self.landmark[1]
        return later == higher or (later * higher < 0 and 28 <= abs(later - higher) <= 31)


@lru_cache(maxsize=4096)  # a table names each of its days many times
def _by_dates(
    calendar: Calendar, today: dt.date, text: str, readings: tuple[DateRange, ...]
) -> list[range]:
    """Return the days of each reading, in a week whose day 1 is `today`."""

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


def calendar_of(week: Week, order: str = "") -> Calendar:
    first = parse_first_day(week.day_labels[0]) if week.day_labels else None
    return Calendar(first, week.settings.days, order=order)


def _not_a_day(text: str) -> str:
    if re.fullmatch(r"[3-6]\d{4}", text):
        hint = " If it is a date, format the cell as one."
    elif len(re.findall(r"\d+", text)) > 1:
        hint = " Write a range with both its ends, as 2025-01-14 to 2025-01-16."
    else:
        hint = did_you_mean(text, (name for names in WEEKDAYS for name in names))
    return f"{quoted(text)} is not a day, such as 2, Tuesday or 2025-01-14.{hint}"


def read_calendar(tables: Tables, given: GivenSettings) -> Calendar:
    """Return the days that the settings give, or else those that demand names."""
    first, days, problems = given.values.get("first_day"), given.values.get("days"), given.problems
    demand, cells = tables["demand"], _day_cells(tables, given)
    order = _shown_order(cells, problems)
    if not demand.columns:
        return Calendar(first, days or Settings.days, is_known=first is not None)
    columns = demand.day_columns
    texts = columns or list(dict.fromkeys(row.text("day") for row in demand.rows))[:1000]
    ordered = list(filter(demand.has_amounts, columns)) or texts
    is_known, settled = first is not None or "first_day" not in given.typed, first
    try:
        if "first_day" not in given.typed:
            first = _first_day(texts, order, in_order=bool(columns))
        elif isinstance(first, Weekday) and (dated := list(filter(dates, ordered))):
            earliest = first_date(dated, order)  # day 1 is the last such weekday up to it
            first = earliest - dt.timedelta((earliest.weekday() - first.index) % 7)
    except ValueError as error:
        place = demand.head.place() if columns else Place(demand.source, column="day")
        problems.add(str(error), place)
        is_known = False
    calendar = Calendar(first, limits.DAYS, is_known, _languages(texts), order=order)
    if is_known and not calendar.start_date:
        calendar = _with_landmark(calendar, texts)
    elif is_known and not order:
        calendar = _with_nearest_order(calendar, texts, cells, problems)
    calendar = replace(calendar, days=days or max(_numbers(calendar, texts), default=Settings.days))
    if calendar.first != settled:
        problems.assume(f"The week runs from {calendar.labels[0]} to {calendar.labels[-1]}.")
    return calendar


def _day_cells(tables: Tables, given: GivenSettings) -> dict[str, Place]:
    """Return each text that names days, with its first place. Those of demand come first."""
    cells = {}
    if "first_day" in given.values:
        text, place, _ = given.typed["first_day"]
        cells[text] = place
    for table in (tables["demand"], *tables.values()):
        for header in table.day_columns:
            cells.setdefault(header, table.head.place(header))
        for column in DAY_COLUMNS:
            for row in table.rows if column in table.columns else ():
                cells.setdefault(row.text(column), row.place(column))
    return cells


def _first_day(texts: Sequence[str], order: str, in_order: bool) -> FirstDay | None:
    """Return day 1 of demand's days. `in_order` says that they are columns, left to right."""
    dated, named = list(filter(dates, texts)), list(filter(weekdays, texts))
    numbered = list(filter(DAY_NUMBER.fullmatch, texts))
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


def _numbers(calendar: Calendar, texts: Iterable[str]) -> list[int]:
    """Return the days that the texts name. Unreadable ones are passed over."""
    found = []
    for text in texts:
        with suppress(ValueError):
            found.append((replace(calendar, days=7) if weekdays(text) else calendar).day(text))
    return found


def _languages(texts: Iterable[str]) -> frozenset[int]:
    """Return the languages that have all of the weekdays among the texts."""
    named = (weekdays(t) or [n for one in part_dates(t) for n in one.weekdays] for t in texts)
    each = [frozenset(name.language for name in names) for names in named if names]
    return frozenset.intersection(*each) if each else frozenset()


def _with_landmark(calendar: Calendar, texts: Sequence[str]) -> Calendar:
    """Return the calendar in which most days such as `Mon 13` fit, and in the fewest days."""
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


def _shown_order(cells: Mapping[str, Place], problems: Problems) -> str:
    """Return the order that dates such as `13/01/2026` show, if any. Two are a problem."""
    shown: dict[str, tuple[str, Place]] = {}
    for text, place in cells.items():
        for item, readings in list_items(text):
            if len(orders := {one.order for one in readings} - {""}) == 1:
                shown.setdefault(orders.pop(), (item, place))
    if len(shown) < 2:
        return next(iter(shown), "")
    (order, (item, place)), (other_order, (other, other_place)) = shown.items()
    problems.add(
        f"{quoted(other)} has {_FIRST[other_order]}, but {quoted(item)} has {_FIRST[order]} "
        f"({place}). Use one order, or write the year first, as in 2025-01-13.",
        other_place,
    )
    return ""


def _with_nearest_order(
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
    """Return how many of the dates lie outside the week, and how far in all."""
    distances: list[int] = []
    for text in texts:
        with suppress(ValueError):
            distances += map(calendar.distance, calendar.periods(text)[:1])
    return sum(map(bool, distances)), sum(distances)
