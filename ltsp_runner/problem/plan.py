"""The result of a run."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ltsp_runner.problem.schedule import Activity, Cost, Shortfall
from ltsp_runner.problem.verdict import Verdict
from ltsp_runner.problem.week import Week

if TYPE_CHECKING:
    from pandas import DataFrame


def relative_gap(cost: float, bound: float) -> float:
    """(cost - bound) / |cost|, from 0 to 1. The bound must have passed `bounds.validated`."""
    return min(1.0, max(0.0, (cost - bound) / abs(cost))) if abs(cost) > 1e-9 else 0.0


@dataclass(frozen=True, kw_only=True)
class DayResult:
    """One day. Its bound holds for this day's loads, at `step_minutes`, and for nothing else."""

    day: int
    cost: Cost  # of the schedule, in true minutes
    loads: int
    trucks: int
    step_minutes: int  # the first step size
    step_cost: float  # of the best plan at that step, before any refinement, with its trucks' cost
    bound: float  # a lower bound on the step cost
    seconds: float

    @property
    def gap(self) -> float:
        """The day's MIP gap, as a fraction of its step cost."""
        return relative_gap(self.step_cost, self.bound)


def unbounded_days(verdict: Verdict) -> tuple[DayResult, ...]:
    """The days of a plan for which no lower bound was sought."""
    return tuple(
        DayResult(
            day=day,
            cost=cost,
            loads=sum(len(driver.hauls) for driver in drivers),
            trucks=len({driver.truck for driver in drivers}),
            step_minutes=1,
            step_cost=cost.total + verdict.truck_costs.get(day, 0.0),
            bound=0.0,
            seconds=0.0,
        )
        for day, cost in verdict.day_costs.items()
        for drivers in [[driver for driver in verdict.driver_shifts if driver.day == day]]
    )


@dataclass(frozen=True)
class Moment:
    """The week's best plan so far, some seconds into the run."""

    seconds: float
    cost: float
    bound: float | None  # the sum of the days' bounds, where it bounds this cost
    short_loads: int


@dataclass(frozen=True)
class Edit:
    """A constraint, objective or variable that a modeller added to the models, or changed."""

    name: str
    model: str
    followed: bool  # by the search. If not, plans were only checked against it
    is_cost: bool
    forbids: str  # what it holds at zero, in words
    tight: tuple[str, ...]  # where the plan is at its limit or, for a cost, what is charged for
    # For the week, or for all its days on the plan's own arcs. None for an objective or a variable.
    rows: int | None = field(default=None, compare=False)
    eased: str = ""  # if a shipped limit was eased or deleted: a sentence on what the plan keeps to
    warnings: tuple[str, ...] = ()  # sentences on what looks like a slip


@dataclass(frozen=True)
class Limit:
    """A change to the week or to a rule, and an estimate of the driving that it would save."""

    change: str
    saving: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A checked schedule for a week, with what is known of its quality."""

    week: Week = field(repr=False)
    schedule: tuple[Activity, ...] = field(repr=False)
    status: Literal["complete", "short", "interrupted"]
    days: tuple[DayResult, ...] = field(repr=False)
    shortfall: tuple[Shortfall, ...]
    forest_cost: float = 0.0  # the forests' daily costs, beside the total
    truck_cost: float = 0.0  # the trucks' daily costs, beside the total
    shortfall_penalty: float = 0.0  # the penalty for unmet demand, beside the total
    floor: float | None = None  # no plan that delivers as much drives for less
    week_bound: float | None = None  # no plan that delivers as much has a lower total
    objective: float | None = None  # the sum of sltsp.mod's objective over the days
    objective_changed: bool = False  # if so, step costs and bounds are in the edited terms
    edits: tuple[Edit, ...] = field(default=(), repr=False)
    # For each model: the constraints that have rows for this plan, each with its comment.
    active: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)
    limits: tuple[Limit, ...] = field(default=(), repr=False)  # the changes that would save most
    method: str = "search"
    solver: str = "highs"
    seed: int = 0
    seconds: float = 0.0  # that the run took, less any time spent compiling
    history: tuple[Moment, ...] = field(default=(), repr=False)  # the best plan as the run went on
    notes: tuple[str, ...] = ()  # sentences about the run; the week has its own assumptions
    issued: str = ""  # the local date and time at which it was made
    replaces: str = ""  # the date and time of the week's first issue, if this plan changes that
    changed_sheets: tuple[str, ...] = field(default=(), repr=False)  # drivers' days that differ
    # The drivers' and loaders' sheets that have changed, each with the time of its last change.
    revised: Mapping[str, str] = field(default_factory=dict, repr=False)
    versions: Mapping[str, str] = field(default_factory=dict, repr=False)
    source_hash: str = field(default="", repr=False)  # of the package's code and models
    options: Mapping[str, Any] = field(default_factory=dict, repr=False)  # as the run settled them
    model_hashes: Mapping[str, str] = field(default_factory=dict, repr=False)  # file: SHA-256
    solver_files: Mapping[str, str] = field(default_factory=dict, repr=False)  # dat/: name, text
    rules: tuple[str, ...] = field(default=(), repr=False)  # a modeller's files, in their order
    # Those files and any edited models, by their names in input/.
    rule_files: Mapping[str, bytes] = field(default_factory=dict, repr=False)

    @property
    def cost(self) -> Cost:
        """The week's cost, which is the sum of the days'."""
        return sum((day.cost for day in self.days), Cost())

    @property
    def week_gap(self) -> float | None:
        """The most that any plan which delivers as much could save, as a share of the total."""
        return None if self.week_bound is None else relative_gap(self.cost.total, self.week_bound)

    @property
    def gap(self) -> float:
        """The days' gap, which holds only for each day's chosen loads."""
        return self._gap(leave_out=0.0)

    @property
    def gap_without_loaded(self) -> float:
        """The days' gap, with loaded driving taken out of both the cost and the bound."""
        return self._gap(leave_out=self.cost.loaded)

    def variables(self, name: str) -> "DataFrame":
        """Return a row for each entry of one of the models' variables, with its value."""
        return self._frame("var", name)

    def constraints(self, name: str) -> "DataFrame":
        """Return each row of one of the models' constraints, with its value, slack and dual."""
        return self._frame("constraint", name)

    def _frame(self, kind: str, name: str) -> "DataFrame":
        frames = importlib.import_module("ltsp_runner.auditing.frames")  # which needs the engines
        found: DataFrame = frames.frame_of(self, kind, name)
        return found

    def _gap(self, leave_out: float) -> float:
        cost = sum(day.step_cost for day in self.days)
        return relative_gap(cost - leave_out, sum(day.bound for day in self.days) - leave_out)


def gap_is_known(plan: Plan, day: DayResult | None = None) -> bool:
    """False if that day, or some day, has no lower bound but its loaded driving, or none at all."""
    days = [one for one in ([day] if day else plan.days) if one.loads]
    if plan.objective_changed:
        return all(one.gap < 1 for one in days)
    return all(one.bound > min(one.cost.loaded + 0.005, one.step_cost - 0.005) for one in days)
