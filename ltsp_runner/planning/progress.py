"""What a run tells its caller while it works."""

from dataclasses import dataclass

COMPILING = "Compiling the search"  # the stage during which the run's clock stands still


@dataclass(frozen=True)
class DayProgress:
    day: int
    loads: int
    cost: float
    gap: float | None  # None until the day has a bound


@dataclass(frozen=True)
class Progress:
    seconds: float  # since the run began, less any time spent compiling
    stage: str  # what it is doing now, in words
    days: tuple[DayProgress, ...]  # of the best checked plan; empty until there is one
    short_loads: int
    short_amount: float = 0.0  # in a week in tonnes or m3
    week_gap: float | None = None  # None until the week has a lower bound
