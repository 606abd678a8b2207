"""Times of day as people type them and spreadsheets save them."""

import re

from ltsp_runner.reading.sheets import Stored
from ltsp_runner.week import MIDNIGHT
from ltsp_runner.wording import quoted

_CLOCK = re.compile(
    r"(?:klo?\.? ?)?(?P<hours>\d{1,2})"
    r"(?:(?: ?[:h] ?|\.)(?P<minutes>\d\d)(?:[:.](?P<seconds>\d\d)(?:[.,]0+)?)?)?"
    r" ?(?:h|hrs?\.?|(?P<half>[ap])\.? ?m\.?)?"
)
_DAY_ZERO = re.compile(r"^(1899-12-3[01]|1900-01-00)[ t]")  # the date of a bare time in Excel


def parse_time(text: str) -> int:
    """Minutes after midnight, from 0 to 1440. Raises ValueError with a message for the user."""
    typed = _DAY_ZERO.sub("", " ".join(text.casefold().split()))
    is_stored = isinstance(text, Stored)
    if re.fullmatch(r"0[.,]\d{3,}", typed) or (is_stored and typed.startswith("0.")):
        minutes = float(typed.replace(",", ".")) * MIDNIGHT  # Excel's fraction of a day
        if abs(minutes - round(minutes)) < 0.1:
            return round(minutes)
    elif re.fullmatch(r"1|0\.(25|50)", typed) or (is_stored and not typed.isdigit()):
        pass  # hours, or a fraction of a day
    elif match := _CLOCK.fullmatch(typed):
        if int(match["seconds"] or 0):
            raise ValueError(f"{quoted(text)} has seconds. Give whole minutes, such as 07:30.")
        hours, past = int(match["hours"]), int(match["minutes"] or 0)
        if match["half"] and hours <= 12:
            hours = hours % 12 + 12 * (match["half"] == "p")
        if past < 60 and hours * 60 + past <= MIDNIGHT and (match["half"] != "a" or hours < 12):
            return hours * 60 + past
    raise ValueError(f"{quoted(text)} is not a time of day from 00:00 to 24:00, such as 07:30.")


def parse_end_time(text: str) -> int:
    """A time at which something ends, where 00:00 is the midnight that closes the day."""
    return parse_time(text) or MIDNIGHT


def duration_minutes(text: str) -> float | None:
    """The minutes in `1:30`, `1h30` or `1:30:00`, or None if the text has another form."""
    match = re.fullmatch(r"(\d{1,3}) ?[:hH] ?([0-5]\d)(?::([0-5]\d))?", text)
    return match and int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) / 60
