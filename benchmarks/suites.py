"""What each suite runs. A suite has parts, and each part has a results file of its own."""

from collections.abc import Iterable

from benchmarks.synthetic_weeks import FIXED_DAYS, GROWING, HARDER, PLANTED
from benchmarks.trials import Trial
from benchmarks.weeks import CASES, REAL, RULED_PIT, SHORT_PIT

BRANCHING_RULES = {
    "paper-default": "default",
    "paper-slee": "SLEE on arcs",
    "paper-shifts": "SLEE on shifts",
}
BRANCHING_SEEDS = 0, 1, 2
DELAYED = "W10", "W17"  # these real weeks are also planned with --robust
_IN_WHOLE_LOADS = "W19-loads", "W10-loads", "W17-loads"


def _trials(weeks: Iterable[str], seconds: float, *planners: str) -> list[Trial]:
    """A week's trials are together, so that its rivals meet the machine in the same state."""
    return [Trial(week, planner, seconds) for week in weeks for planner in planners]


def _tight(weeks: Iterable[str]) -> list[Trial]:
    """The dispatcher knows only whole loads."""
    trials = _trials(weeks, 45, "search", "dispatch")
    weighed = [name for name, shape in PLANTED.items() if shape.tonnes]
    return [one for one in trials if one.planner == "search" or one.week not in weighed]


PARTS = {
    "tonnes": [*_trials(REAL, 30, "search"), *_trials(DELAYED, 30, "robust")],
    "rivals": [
        *_trials(CASES, 30, "search", "paper", "dispatch", "ortools"),
        *_trials(_IN_WHOLE_LOADS, 30, "search", "dispatch", "ortools"),
    ],
    "pyvrp": _trials(FIXED_DAYS, 30, "search", "pyvrp"),
    "tight": [*_tight([*PLANTED, SHORT_PIT]), Trial(RULED_PIT, "search", 60)],
    "scale": [
        *_trials([*GROWING, *HARDER], 30, "search"),
        *(Trial(week, "moves", 4, cores=1) for week in GROWING),
    ],
    "branching": [
        Trial(week, rule, 50, cores=1, seed=seed)
        for week in CASES
        for rule in BRANCHING_RULES
        for seed in BRANCHING_SEEDS
    ],
}
HEADLINE = "tonnes", "rivals", "pyvrp", "tight", "scale"


def minutes(trials: Iterable[Trial]) -> float:
    """Return the time limits' sum, without the dispatcher's, since it ends with its first plan."""
    return sum(trial.seconds for trial in trials if trial.planner != "dispatch") / 60
