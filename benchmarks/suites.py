"""What each suite runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from benchmarks.trials import Trial
from benchmarks.weeks import CASES, OWN_BASES, REAL, SYNTHETIC

QUICK_SECONDS = 15.0


@dataclass(frozen=True, kw_only=True)
class Suite:
    weeks: tuple[str, ...]
    quick_weeks: tuple[str, ...]
    planners: tuple[str, ...] = ("search",)
    seeds: tuple[int, ...] = (0,)
    seconds: float = 120.0
    time_limits: Mapping[str, float] = field(default_factory=dict)  # by week, in place of those
    whole_loads: bool = False  # for real weeks, since the rivals know one payload

    def trials(
        self, weeks: Sequence[str], planners: Sequence[str], time_limit: float | None, cores: int
    ) -> list[Trial]:
        """A week's trials are together, so that its rivals meet the machine in the same state."""
        return [
            Trial(week, planner, seed, time_limit or self._time_limit(week), cores)
            for week in weeks
            for planner in self.planners
            if not planners or planner in planners
            for seed in self.seeds
        ]

    def _time_limit(self, week: str) -> float:
        return self.time_limits.get(week, self.seconds)


SUITES = {
    "tonnes": Suite(weeks=REAL, quick_weeks=("W04",)),
    "quality": Suite(
        weeks=(*CASES, *REAL),
        quick_weeks=("case1-one-base", "W01"),
        planners=("search", "paper", "dispatch", "ortools"),
        whole_loads=True,
    ),
    "branching": Suite(
        weeks=tuple(CASES),
        quick_weeks=("case1-one-base",),
        planners=("paper-default", "paper-slee"),
        seconds=25,
    ),
    "scale": Suite(
        weeks=(*SYNTHETIC, OWN_BASES),
        quick_weeks=("synthetic-300",),
        seconds=30,
        time_limits={"synthetic-2500": 300, "synthetic-6000": 600, OWN_BASES: 120},
    ),
    "seeds": Suite(
        weeks=("case1-three-bases", "case4-one-base", "W10", "W17"),
        quick_weeks=("case1-three-bases",),
        seeds=(0, 1, 2),
        seconds=20,
    ),
    "delays": Suite(weeks=REAL, quick_weeks=("W04",), planners=("search", "robust"), seconds=25),
}
