"""Numbers and names as the reports say them."""

from datetime import date

from ltsp_runner.week import Week

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

ACTIVITIES = {
    "empty": "Drive empty",
    "load": "Load",
    "loaded": "Drive loaded",
    "unload": "Unload",
    "wait": "Wait",
    "lunch": "Lunch",
}


def duration(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return f"{hours} h {rest:02d}" if hours else f"{rest} min"


def money_prefix(week: Week) -> str:
    """`$`, or `CAD` and a space."""
    symbol = week.settings.currency
    return f"{symbol}\N{NO-BREAK SPACE}" if symbol[-1:].isalpha() else symbol


def money(week: Week, amount: float) -> str:
    return f"{money_prefix(week)}{amount:,.0f}"


def day_date(week: Week, day: int) -> date | None:
    try:
        return date.fromisoformat(week.day_name(day))
    except ValueError:
        return None


def day_title(week: Week, day: int) -> str:
    """`Day 2`, `Tuesday` or `Tuesday 2025-01-14`."""
    if when := day_date(week, day):
        return f"{_WEEKDAYS[when.weekday()]} {when}"
    return week.day_name(day) if week.day_labels else f"Day {day}"


def day_heading(week: Week, day: int) -> str:
    """For a narrow column: `Day 2`, `Tue` or `Tue 14`."""
    if when := day_date(week, day):
        return f"{_WEEKDAYS[when.weekday()][:3]} {when.day}"
    title = day_title(week, day)
    return title[:3] if title in _WEEKDAYS else title
