"""Phase 2: the questions that a run puts to `sltsp.mod`, on one network of one day."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from ltsp_runner.driver.allowances import Allowance, Tightenings, allowances, ties_days, works_of
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.flows import flow_of, routes_of
from ltsp_runner.driver.network import Arc
from ltsp_runner.driver.rows import Naming, least_change_in_words
from ltsp_runner.driver.sltsp_data import (
    Terms,
    data_for_checks,
    day_data,
    loader_id,
    loader_timetables,
    rules_needed,
)
from ltsp_runner.driver.tightenings import tightenings
from ltsp_runner.engines.interface import Column, Outcome, Request, Source, Values
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route, delivered_by, hauls_of, loader_loads, loads_of

_VARIABLES = ("Trucks", "Left", "Begun", "Done")
FIXED_SECONDS = 20.0  # for a solve with its flows or loads fixed, which takes far less


class Solution(NamedTuple):
    """A feasible solution of the model, and its routes."""

    routes: tuple[Route, ...]
    objective: float  # without the penalty for loads left
    bound: float | None  # for this network alone
    values: Values


class Network:
    """A network, translated. Use it in a `with` block. Its script stops at `gap`."""

    def __init__(
        self, model: ModelSolver, day: Day, arcs: Sequence[Arc], terms: Terms, gap: float = 0.0
    ) -> None:
        self.model, self.day, self.arcs, self._terms, self._gap = model, day, arcs, terms, gap
        self._data = day_data(day, arcs, terms)
        self._loaded = model.load(self._data, _VARIABLES, rules_needed(day, terms))
        self._request = Request(seconds=FIXED_SECONDS, seed=model.seed)
        self._known: dict[frozenset[Route], Solution] = {}  # the plans that were priced or found

    def __enter__(self) -> "Network":
        return self

    def __exit__(self, *error: object) -> None:
        self._loaded.close()

    @property
    def active(self) -> tuple[str, ...]:
        return self._loaded.active

    def price(self, routes: Sequence[Route]) -> Solution | None:
        """The solution for routes that the network holds, or None if they are infeasible."""
        key = frozenset(routes)
        found = self._known.get(key) or self._solution(self._loaded.solve(self._fixing(routes)))
        if found:  # like trucks may have changed places in it
            self._known[key] = found
        return found

    def violated(self, routes: Iterable[Route] | None) -> tuple[str, ...]:
        """The constraints that rule out these routes or, given None, any solution at all."""
        request = self._request if routes is None else self._fixing(routes)
        return self._loaded.conflict(replace(request, seconds=FIXED_SECONDS))

    def least_change(self) -> str:
        """Say which of a modeller's limits must move for the network to have any solution."""
        naming = Naming(self.model.model, self.day.week, self.day, self.arcs)
        return least_change_in_words(
            naming.limits_to_move(self._loaded, Request(seconds=FIXED_SECONDS))
        )

    def solve(
        self, start: Solution | None, deadline: float, gap: float = 0.0, slee: bool = False
    ) -> Solution | None:
        """The best solution found by the deadline. It is never worse than the start."""
        self._request = Request(
            seconds=max(0.0, deadline - time.monotonic()),
            gap=gap,
            seed=self.model.seed,
            start=start.values if start else None,
            slee=self.loadings() if slee else (),
            shifts=self.shifts(start) if start else (),
        )
        found = self._solution(self._loaded.solve(self._request))
        if found and start and found.objective >= start.objective - 1e-6:
            return found
        return self._at_least_cost(found)

    def loadings(self) -> list[list[list[Column]]]:
        """For SLEE: each loader's loading arcs, in time order."""
        return [
            [[("Trucks", (number,)) for number in numbers] for numbers in timetable.values()]
            for timetable in loader_timetables(self.arcs).values()
        ]

    def shifts(self, solution: Solution) -> list[list[Column]]:
        """Each loader's `Begun` and `Done` in time order, if they stand beside (6) and (7).

        A copy of the second release's models calls them `Started` and `Finished`.
        """
        names = ("Started", "Finished") if self.model.model.has_former_names else ("Begun", "Done")
        if self._terms.tight or not solution.values.get(names[0]):
            return []
        return [
            [(name, (loader_id(self.day, *loader), slot + 1)) for slot in range(len(timetable))]
            for loader, timetable in loader_timetables(self.arcs).items()
            for name in names
        ]

    def solve_holding(self, held: Mapping[Column, float], deadline: float) -> Solution | None:
        """The best solution found with these entries fixed. It bounds nothing."""
        request = Request(seconds=deadline - time.monotonic(), held=held, seed=self.model.seed)
        found = self._at_least_cost(self._solution(self._loaded.solve(request)))
        return found and found._replace(bound=None)

    def relax(self, held: Mapping[Column, float], deadline: float) -> Outcome:
        """The linear relaxation, with these entries fixed."""
        seconds = deadline - time.monotonic()
        return self._loaded.solve(Request(seconds=seconds, relax=True, held=held))

    def files(self, routes: Iterable[Route]) -> Mapping[str, str]:
        """What it takes to solve the network again, from routes that it has priced or found."""
        request, start = replace(self._request, gap=self._gap), self._known.get(frozenset(routes))
        values, note = start.values if start else None, self.day.extent(self.arcs)
        checks = "" if self._terms.checked else data_for_checks(self.day, self.arcs, self._terms)
        data = Source(self._data.name, self._data.text + checks)
        return self.model.files(data, self._loaded, request, values, note)

    def tight(self, routes: Iterable[Route]) -> tuple[str, ...]:
        """For such routes: the tight rows of a modeller's constraints."""
        found, limits = self._known.get(frozenset(routes)), self.model.changes.limits
        return self._loaded.tight(found.values, limits) if found else ()

    def _at_least_cost(self, found: Solution | None) -> Solution | None:
        """A solve that stops short of the optimum may leave shifts longer than its flow needs."""
        if found is None:
            return None
        fixed = {"Trucks": found.values.get("Trucks", {})}
        priced = self._solution(self._loaded.solve(Request(seconds=FIXED_SECONDS, fixed=fixed)))
        if priced and priced.objective < found.objective - 1e-6:
            found = priced._replace(bound=found.bound)
        self._known[frozenset(found.routes)] = found
        return found

    def _fixing(self, routes: Iterable[Route]) -> Request:
        flow = flow_of(self.day, self.arcs, routes)
        trucks: Values = {"Trucks": {(number,): count for number, count in flow.items()}}
        return Request(seconds=FIXED_SECONDS, fixed=trucks)

    def _solution(self, outcome: Outcome) -> Solution | None:
        if outcome.objective is None:
            return None
        trucks = outcome.values.get("Trucks", {}).items()
        flow = {int(number): round(count) for (number,), count in trucks}
        penalty = self.day.instance.shortfall_cost * sum(outcome.values.get("Left", {}).values())
        routes = routes_of(self.day, self.arcs, flow)
        bound = None if penalty else outcome.bound
        found = Solution(routes, outcome.objective - penalty, bound, outcome.values)
        self._known[frozenset(routes)] = found
        return found


@dataclass(frozen=True)
class Daily:
    """The model, with a week's data and how a run solves it."""

    instance: Instance
    model: ModelSolver
    tight: bool
    slee: bool
    gap: float
    allowances: Mapping[int, Allowance] = field(default_factory=dict)  # none: each day by itself

    def day(self, number: int, routes: Sequence[Route]) -> Day:
        """The day whose loads are those of these routes."""
        allowance = self.allowances.get(number, Allowance())
        return Day(self.instance, number, hauls_of(routes), loads_of(routes), allowance)

    def beside(self, routes: Sequence[Route], keep_shares: bool = False) -> "Daily":
        """With each day held to what the week's other routes leave it."""
        if not ties_days(self.instance):
            return self
        work = works_of(self.instance, routes), delivered_by(self.instance.week, routes)
        return replace(self, allowances=allowances(self.instance, *work, keep_shares, self.edited))

    @cached_property
    def edited(self) -> Tightenings:
        """What a modeller's edits make of the limits that tie days together."""
        return tightenings(self.instance, self.model)

    def network(
        self,
        day: Day,
        arcs: Sequence[Arc],
        routes: Sequence[Route],
        may_leave: bool = False,
        checked: bool = False,
    ) -> Network:
        """A network in which each forest's loaders keep the share that they have in the routes."""
        week, shared = self.instance.week, {}
        if not may_leave and any(fleet.self_loading for fleet in week.fleets):
            loads, visited = loader_loads(routes), {haul.forest for haul in day.hauls}
            shared = {
                forest.name: loads[forest.name, day.number]
                for forest in week.forests
                if forest.name in visited
                and (forest.min_hours or forest.cost_per_day or forest.max_hours is not None)
            }
        terms = Terms(self.tight, may_leave, shared, checked=checked)
        return Network(self.model, day, arcs, terms, self.gap)

    def at_step(self, step: int) -> "Daily":
        instance = Instance.of(self.instance.week, step, self.instance.margins)
        return replace(self, instance=instance)
