"""Lists of names and days, short enough for a sentence."""

from collections.abc import Iterable

from ltsp_runner.week import Week
from ltsp_runner.wording import counted, listed

_NAMED = 4


def names(these: Iterable[str], noun: str) -> str:
    """`A, B and C`, or `A, B, C and 5 other mills`."""
    unique = list(dict.fromkeys(these))
    if len(unique) > _NAMED:
        unique[_NAMED - 1 :] = [counted(len(unique) - _NAMED + 1, f"other {noun}")]
    return listed(unique)


def when(week: Week, days: Iterable[int | None], all_week: str = "over the week") -> str:
    """`on Monday and Tuesday`, or `over the week`."""
    unique = set(days)
    if None in unique or len(unique) == len(week.days) > 1:
        return all_week
    return "on " + listed((week.day_name(day) for day in week.days if day in unique), 7)


def verb(number: int, one: str, several: str) -> str:
    return one if number == 1 else several


def hours(number: float) -> str:
    return f"{number:g} {'hour' if number == 1 else 'hours'}"
