"""Time windows that may pass midnight: an end at or before its start is the next morning."""

from ltsp_runner.io.reading.cells import LATEST_TIME
from ltsp_runner.problem.week import MIDNIGHT, clock


def end_after(start: int, end: int) -> int:
    """The end, counted on from the start's midnight. Raises ValueError past 24 hours."""
    while end <= start:
        end += MIDNIGHT
    if end - start > MIDNIGHT:
        raise ValueError(f"{clock(start)} to {clock(end)} is over 24 hours. Change one of them.")
    if end > LATEST_TIME:
        raise ValueError(f"{clock(start)} to {clock(end)} passes two midnights. Change the start.")
    return end


def time_of_day(minutes: int) -> str:
    """As a clock on the wall shows it: `01:30` for 25:30."""
    return clock(minutes - MIDNIGHT * (minutes > MIDNIGHT))


def between(start: int, end: int) -> str:
    """`07:00-17:00` or `20:00-06:00`."""
    return f"{clock(start % MIDNIGHT)}-{time_of_day(end)}"
