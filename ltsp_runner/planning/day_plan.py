"""One day's routes, once `sltsp.mod` has accepted them."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ltsp_runner.bound_model import BoundModel
from ltsp_runner.grid import Grid
from ltsp_runner.network.arcs import Arc
from ltsp_runner.network.crews import Roster
from ltsp_runner.network.data import Terms
from ltsp_runner.network.day import Day
from ltsp_runner.network.solve import Network, Solution
from ltsp_runner.plan import relative_gap
from ltsp_runner.routes import Route, hauls_of, loader_loads

MOST_ARCS = 400_000  # in any network; a worker that holds this many stays under 2 GB


@dataclass(frozen=True, kw_only=True)
class DayPlan:
    day: int
    routes: tuple[Route, ...]
    objective: float  # of these routes
    step_objective: float  # of the best routes at the first step size
    bound: float | None = None  # for these loads, at the first step size
    seconds: float = 0.0
    objections: tuple[str, ...] = ()  # constraints that refused routes which the search offered
    files: Mapping[str, str] = field(default_factory=dict, repr=False)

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
        return replace(self, files={**self.files, **network.files(self.routes)})

    def timed_from(self, began: float) -> "DayPlan":
        return replace(self, seconds=self.seconds + time.monotonic() - began)


@dataclass(frozen=True)
class Daily:
    """The daily model, with how a run solves it."""

    grid: Grid
    model: BoundModel
    tight: bool
    slee: bool
    gap: float

    def day(self, number: int, routes: Sequence[Route]) -> Day:
        """The day whose loads are those of these routes."""
        return Day(self.grid, Roster(self.grid.week), number, hauls_of(routes))

    def network(
        self, day: Day, arcs: Sequence[Arc], routes: Sequence[Route], may_leave: bool = False
    ) -> Network:
        """A network in which each forest's loaders keep the share that they have in the routes."""
        week, shared = self.grid.week, {}
        if not may_leave and any(fleet.self_loading for fleet in week.fleets):
            loads, visited = loader_loads(routes), {haul.forest for haul in day.hauls}
            shared = {
                forest.name: loads[forest.name, day.number]
                for forest in week.forests
                if forest.name in visited
                and (forest.min_hours or forest.cost_per_day or forest.max_hours is not None)
            }
        return Network(self.model, day, arcs, Terms(self.tight, may_leave, shared), self.gap)

    def at_step(self, step: int) -> "Daily":
        return replace(self, grid=replace(self.grid, step=step))
