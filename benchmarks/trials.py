"""One run of one planner on one week, and its figures."""

from dataclasses import dataclass
from typing import NamedTuple

PLANNERS = {
    "search": "Default",
    "paper": "Paper",
    "dispatch": "Dispatch",
    "ortools": "OR-Tools",
    "robust": "Robust",
    "paper-default": "default",
    "paper-slee": "SLEE",
}


@dataclass(frozen=True)
class Trial:
    week: str
    planner: str
    seed: int
    time_limit: float
    cores: int

    def __str__(self) -> str:
        return f"{self.week}, {self.planner}, seed {self.seed}"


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
    wall_seconds: float
    largest_mb: int  # the peak memory of any one process
    together_mb: int  # and of all at one time
    fault: str = ""  # "no plan", or "invalid" with the rules that it breaks; then no figures follow
    cost: float = 0.0
    waiting: float = 0.0  # of trucks and loaders together
    short_loads: int = 0
    delivered: float = 0.0  # in the week's unit
    available: float = 0.0  # of each product, the lesser of its supply and its orders
    history: tuple[Point, ...] = ()
    gap: float | None = None
    day_gaps: tuple[float, ...] = ()
    floor: float | None = None
    start_cost: float | None = None  # of the plan that the solver was handed
    expected_cost: float = 0.0  # these three are means over replays with random delays
    late_loads: float = 0.0
    late_drivers: float = 0.0

    @property
    def first_seconds(self) -> float:
        return self.history[0].seconds

    @property
    def best_seconds(self) -> float:
        last = self.history[-1]
        return next(point.seconds for point in self.history if point[1:] == last[1:])
