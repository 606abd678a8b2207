"""One run of one planner on one week, and its figures."""

from dataclasses import dataclass
from typing import NamedTuple

from ltsp_runner.problem.plan import relative_gap

PLANNERS = {
    "search": "Default",
    "paper": "Paper",
    "dispatch": "Dispatch",
    "ortools": "OR-Tools",
    "release": "Release",
    "robust": "Robust",
    "interrupted": "Interrupted",
    "paper-default": "default",
    "paper-slee": "SLEE on arcs",
    "paper-shifts": "SLEE on shifts",
}


@dataclass(frozen=True)
class Trial:
    week: str
    planner: str
    seed: int
    time_limit: float  # the same for all of a week's trials in a suite
    cores: int
    share: float = 1.0  # of that limit: what this run is given, or has until it is interrupted

    @property
    def seconds(self) -> float:
        return round(self.time_limit * self.share, 3)

    def __str__(self) -> str:
        return f"{self.week}, {self.planner}, {self.seconds:g} s, seed {self.seed}"


class Point(NamedTuple):
    """The best plan so far, some seconds after the command was started."""

    seconds: float
    cost: float
    short_loads: int


@dataclass(frozen=True, kw_only=True)
class Result:
    """Figures only: nothing here gives away a week's sites, orders or roads."""

    trial: Trial
    week_hash: str
    loads: int
    trucks: int
    machine: str
    commit: str
    wall_seconds: float  # in the trial of branching rules, all times are the solver's CPU seconds
    largest_mb: int = 0  # the peak memory of any one process
    together_mb: int = 0  # and of all at one time
    fault: str = ""  # "no plan", or "invalid" with the rules that it breaks; then no figures follow
    cost: float = 0.0
    waiting: float = 0.0  # of trucks and loaders together
    short_loads: int = 0
    delivered: float = 0.0  # in the week's unit
    available: float = 0.0  # of each product, the lesser of its supply and its orders
    history: tuple[Point, ...] = ()
    limit_given: bool = True  # False: the run had no --time-limit, and could stop when it stalled
    week_bound: float | None = None  # on the week's total
    week_gap: float | None = None
    floor: float | None = None  # on the week's driving
    gap: float | None = None  # for each day's chosen loads
    start_cost: float | None = None  # these three are of a single day's solve
    day_bound: float | None = None
    nodes: int | None = None
    expected_cost: float = 0.0  # these three are means over replays with random delays
    late_loads: float = 0.0
    late_drivers: float = 0.0

    @property
    def lower_bound(self) -> float | None:
        """The best that the run reported for the week."""
        return self.floor if self.week_bound is None else self.week_bound

    @property
    def gap_of_week(self) -> float | None:
        if self.week_gap is None and self.lower_bound:
            return relative_gap(self.cost, self.lower_bound)
        return self.week_gap

    @property
    def first_seconds(self) -> float:
        return self.history[0].seconds

    @property
    def best_seconds(self) -> float:
        last = self.history[-1]
        return next(point.seconds for point in self.history if point[1:] == last[1:])
