"""The questions that a run puts to `sltsp.mod`, on one network of one day."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from types import TracebackType
from typing import NamedTuple

from ltsp_runner.bound_model import BoundModel
from ltsp_runner.engines.interface import Column, Outcome, Request, Source, Values
from ltsp_runner.network.arcs import Arc
from ltsp_runner.network.data import Terms, day_data, loader_timetables
from ltsp_runner.network.day import Day
from ltsp_runner.network.flows import flow_of, routes_of
from ltsp_runner.routes import Route

_VARIABLES = ("Trucks", "Left", "Begun", "Done")
_LEAST_SECONDS = 5.0  # for pricing fixed flows, which must not fail for want of time


class Solution(NamedTuple):
    """Routes that the model accepts."""

    routes: tuple[Route, ...]
    objective: float  # without the penalty for loads left
    bound: float | None  # for this network alone
    values: Values


class Network:
    """A network, translated. Use it in a `with` block. Its script stops at `gap`."""

    def __init__(
        self, model: BoundModel, day: Day, arcs: Sequence[Arc], terms: Terms, gap: float = 0.0
    ) -> None:
        self.model, self.day, self.arcs, self._gap = model, day, arcs, gap
        name = f"day{day.number}_step{day.grid.step}.dat"
        self._data = Source(name, day_data(day, arcs, terms))
        self._instance = model.load(self._data, _VARIABLES)
        self._request = Request(seconds=_LEAST_SECONDS, seed=model.seed)
        self._known: dict[frozenset[Route], Solution] = {}  # the plans that were priced or found

    def __enter__(self) -> "Network":
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self._instance.close()

    def price(self, routes: Sequence[Route]) -> Solution | None:
        """The model's verdict on routes that the network holds: None if it refuses them."""
        key = frozenset(routes)
        found = self._known.get(key) or self._solution(self._instance.solve(self._fixing(routes)))
        if found:  # like trucks may have changed places in it
            self._known[key] = found
        return found

    def objections(self, routes: Iterable[Route] | None) -> tuple[str, ...]:
        """The constraints that refuse these routes or, given None, any at all."""
        request = self._request if routes is None else self._fixing(routes)
        return self._instance.conflict(replace(request, seconds=_LEAST_SECONDS))

    def solve(
        self, start: Solution | None, deadline: float, gap: float = 0.0, slee: bool = False
    ) -> Solution | None:
        """The best solution found by the deadline. It is never worse than the start."""
        timetables = loader_timetables(self.arcs).values() if slee else ()
        self._request = Request(
            seconds=max(0.0, deadline - time.monotonic()),
            gap=gap,
            seed=self.model.seed,
            start=start.values if start else None,
            slee=[
                [[("Trucks", (number,)) for number in numbers] for numbers in timetable.values()]
                for timetable in timetables
            ],
        )
        return self._solution(self._instance.solve(self._request))

    def solve_holding(self, held: Mapping[Column, float], deadline: float) -> Solution | None:
        """The best solution found with these entries fixed. It bounds nothing."""
        request = Request(seconds=deadline - time.monotonic(), held=held, seed=self.model.seed)
        found = self._solution(self._instance.solve(request))
        return found and found._replace(bound=None)

    def relax(self, held: Mapping[Column, float], deadline: float) -> Outcome:
        """The linear relaxation, with these entries fixed."""
        seconds = deadline - time.monotonic()
        return self._instance.solve(Request(seconds=seconds, relax=True, held=held))

    def files(self, routes: Iterable[Route]) -> Mapping[str, str]:
        """What it takes to solve the network again, from routes that it has priced or found."""
        request, start = replace(self._request, gap=self._gap), self._known.get(frozenset(routes))
        return self.model.files(
            self._data, self._instance, request, start.values if start else None
        )

    def _fixing(self, routes: Iterable[Route]) -> Request:
        flow = flow_of(self.day, self.arcs, routes)
        trucks: Values = {"Trucks": {(number,): count for number, count in flow.items()}}
        return Request(seconds=_LEAST_SECONDS, fixed=trucks)

    def _solution(self, outcome: Outcome) -> Solution | None:
        if outcome.objective is None:
            return None
        trucks = outcome.values.get("Trucks", {}).items()
        flow = {int(number): round(count) for (number,), count in trucks}
        penalty = self.day.grid.shortfall_cost * sum(outcome.values.get("Left", {}).values())
        routes = routes_of(self.day, self.arcs, flow)
        bound = None if penalty else outcome.bound
        found = Solution(routes, outcome.objective - penalty, bound, outcome.values)
        self._known[frozenset(routes)] = found
        return found
