"""One run of one planner on one week, and its figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ltsp_runner import Week


@dataclass(frozen=True)
class Trial:
    week: str
    planner: str
    seconds: float  # the time limit
    cores: int = 2
    seed: int = 0

    @property
    def key(self) -> tuple[str, str, int]:
        """What tells a part's trials apart. A part stores one result for each."""
        return self.week, self.planner, self.seed

    def __str__(self) -> str:
        return f"{self.week}, {self.planner}, {self.seconds:g} s, seed {self.seed}"


@dataclass(frozen=True)
class Job:
    """All that a worker needs for a trial."""

    trial: Trial
    week: Week
    rules: Mapping[str, bytes] = field(default_factory=dict)  # a modeller's files, by name
    checkout: Path | None = None  # whose planner runs, if not this one's


@dataclass(frozen=True, kw_only=True)
class Result:
    """Figures only: nothing here gives away a week's sites, orders or roads.

    Times count from the command's start, except that a single day's are the solver's CPU seconds.
    """

    trial: Trial
    week_hash: str
    loads: int
    trucks: int
    machine: str
    commit: str
    wall_seconds: float = 0.0
    processor_seconds: float = 0.0  # of all its processes
    megabytes: int = 0  # the peak memory of all its processes together
    fault: str = ""  # "no plan", or "invalid" with the rules that it breaks; then no figures follow
    cost: float = 0.0
    short_loads: int = 0
    delivered: float = 0.0  # in the week's unit
    available: float = 0.0  # of each product, the lesser of its supply and its orders
    first_seconds: float = 0.0  # until the first valid plan
    complete_seconds: float | None = None  # until the first with no shortfall
    lower_bound: float | None = None
    week_gap: float | None = None
    gap: float | None = None  # for each day's chosen loads

    # Means over replays with random delays.
    expected_cost: float = 0.0
    late_loads: float = 0.0
    late_drivers: float = 0.0

    # What the search did by itself.
    iterations: int = 0
    moves: int = 0

    # Of a single day's solve.
    waiting: float = 0.0  # of trucks and loaders together
    start_cost: float = 0.0
    best_seconds: float = 0.0
    nodes: int = 0
