"""The paper's method: phase 1 picks each day's loads, and phase 2 schedules each day."""

import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

from ltsp_runner.driver.sltsp import Daily, Network, Solution
from ltsp_runner.driver.tactical import Choice
from ltsp_runner.problem.plan import relative_gap
from ltsp_runner.problem.routes import Route

FIRST_STEP = 20  # minutes
REFINE_UNDER = 0.01  # the MIP gap at which a day goes on to half the step
_ENOUGH = 0.005  # the MIP gap at which either step stops, unless the run's is looser
_REFINING_SECONDS = 5.0  # that a day's second step may take, or as long as its first did
_FIRST_STEP_SHARE = 0.95  # of the time left
_SLOW_ROOT_ARCS = 5000  # above which SCIP may not finish a day's root in its time
MOST_ARCS = 400_000  # in any network; a process that holds this many stays under 2 GB


@dataclass(frozen=True)
class DayPlan:
    """One day's routes, which are feasible in `sltsp.mod` unless `violated` names constraints."""

    day: int
    routes: tuple[Route, ...]
    objective: float  # of these routes
    step_objective: float  # of the best routes at the first step size
    bound: float | None = None  # a lower bound for these loads, at the first step size
    seconds: float = 0.0
    violated: tuple[str, ...] = ()  # the constraints that the routes do not meet
    violated_rows: tuple[str, ...] = ()  # how far a modeller's limits would have to move, if known
    tight: tuple[str, ...] = ()  # rows of a modeller's constraints
    active: tuple[str, ...] = ()  # the constraints that have rows
    files: Mapping[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def infeasible(cls, day: int, routes: Sequence[Route], names: tuple[str, ...]) -> "DayPlan":
        """Return routes that violate these constraints or, with none named, a variable's bounds."""
        names = names or ("the variables' bounds",)
        return cls(day, tuple(routes), 0, 0, violated=names)

    def within(self, gap: float) -> bool:
        if self.bound is None:
            return not self.routes
        return relative_gap(self.step_objective, self.bound) <= gap + 1e-7

    def bounded_by(self, bound: float | None) -> "DayPlan":
        if bound is None or (self.bound is not None and self.bound >= bound):
            return self
        return replace(self, bound=bound)

    def with_solution(self, found: Solution | None, *, refined: bool = False) -> "DayPlan":
        """The plan with other routes for the same loads, if they are cheaper."""
        if found is None or found.objective >= self.objective - 1e-6:
            return self
        at_first_step = self.step_objective if refined else found.objective
        return replace(
            self, routes=found.routes, objective=found.objective, step_objective=at_first_step
        )

    def with_files(self, network: Network) -> "DayPlan":
        files = {**self.files, **network.files(self.routes)}
        return replace(self, files=files, tight=network.tight(self.routes), active=network.active)


DaySolver = Callable[[Daily, DayPlan, float], DayPlan]  # the float is a monotonic deadline


class Host(Protocol):
    """What the method needs of the run around it, which owns the clock and the processes."""

    def note(self, sentence: str) -> None: ...

    def choose_loads(self) -> Choice | None:
        """Solve phase 1, or return None if it finds no loads in its time."""

    def starting_plan(self, choice: Choice | None) -> Sequence[DayPlan]:
        """Return feasible routes. The paper does not say how a day's solve starts."""

    def solve_days(
        self, stage: str, solver: DaySolver, days: Sequence[DayPlan], share: float = 1.0
    ) -> Sequence[DayPlan]:
        """Solve these days side by side, in that share of the time left, and return them."""


def two_phases(daily: Daily, host: Host) -> None:
    """Section 4.2.5. The host keeps the best plan."""
    days = [day for day in host.starting_plan(host.choose_loads()) if day.routes]

    small = [day for day in days if daily.day(day.day, day.routes).whole_size() <= MOST_ARCS]
    if large := len(days) - len(small):
        host.note(
            f"The network is over {MOST_ARCS:,} arcs on {large} of {len(days)} days, which"
            " keep their starting plans. Use a longer --step, or leave out --method paper."
        )
    small.sort(key=lambda day: _idle_minutes(daily, day))  # the last get the time that others save
    solved = host.solve_days("Solving each day", solve_day, small, _FIRST_STEP_SHARE)

    close = [day for day in solved if day.within(REFINE_UNDER)]
    if close and daily.instance.step % 2 == 0:
        host.solve_days("Solving each day at half the step", solve_at_half_step, close)


def validate_day(daily: Daily, number: int, routes: Sequence[Route]) -> DayPlan:
    """Price the routes on a network of their own arcs, or name the constraints violated."""
    began, day = time.monotonic(), daily.day(number, routes)
    with daily.network(day, day.near(routes), routes, checked=True) as network:
        if (found := network.price(routes)) is None:
            return DayPlan.infeasible(number, routes, network.violated(routes))
        plan = DayPlan(number, tuple(routes), found.objective, found.objective)
        return replace(plan.with_files(network), seconds=time.monotonic() - began)


def _idle_minutes(daily: Daily, plan: DayPlan) -> int:
    """Of the day's loaders. The relaxation hides most of it, so it tells how hard a day will be."""
    times = defaultdict(list)
    for trip in (trip for route in plan.routes for trip in route.trips if trip.loader is not None):
        times[trip.forest, trip.loader].append(trip.loads_at)
    return sum(
        max(own) - min(own) - (len(own) - 1) * daily.instance.service(forest)
        for (forest, _), own in times.items()
    )


def solve_at_half_step(daily: Daily, plan: DayPlan, deadline: float) -> DayPlan:
    """Solve at half the step, from the first step's plan."""
    half = daily.at_step(daily.instance.step // 2)
    if half.day(plan.day, plan.routes).whole_size() > MOST_ARCS:
        return plan
    deadline = min(deadline, time.monotonic() + max(_REFINING_SECONDS, plan.seconds))
    return solve_day(half, plan, deadline, refined=True)


def solve_day(daily: Daily, plan: DayPlan, deadline: float, refined: bool = False) -> DayPlan:
    """Solve the day's whole network from its plan. Only the first step's bound is kept.

    It stops at a gap well under that which leads to the second step.
    """
    day = daily.day(plan.day, plan.routes)
    with daily.network(day, day.whole(), plan.routes) as network:
        start = network.price(plan.routes)
        if daily.model.solver == "scip" and len(network.arcs) > _SLOW_ROOT_ARCS and not refined:
            root = network.relax({}, (time.monotonic() + deadline) / 2).bound  # by interior point
            plan = plan.bounded_by(root and root - 1e-6 * abs(root))
        found = network.solve(start, deadline, max(daily.gap, _ENOUGH), daily.slee)
        bound = found.bound if found and not refined else None
        return plan.with_solution(found, refined=refined).bounded_by(bound).with_files(network)
