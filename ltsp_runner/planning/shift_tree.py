"""Branch and bound on loaders' shifts alone, to bound a day.

The relaxation is weak only because it spreads each shift thinly over the day. With shifts
decided, flows come out almost whole. A general solver spends its time on cuts and on single arcs,
so this tree asks it for linear programs only, and splits a shift's start or end in the middle.
"""

import heapq
import itertools
import math
import time
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ltsp_runner.driver.sltsp import Network, Solution
from ltsp_runner.engines.interface import Column, Outcome
from ltsp_runner.engines.slee import split_shift

Mark = tuple[str, str]  # "Begun" or "Done", and a loader
Curves = Mapping[Mark, list[float]]  # how far each mark has been passed, by slot from 0

_PRECISION = 1e-6  # of an interior point's objective


class _Node(NamedTuple):
    bound: float
    number: int
    held: Mapping[Column, float]
    curves: Curves


class ShiftTree:
    def __init__(self, network: Network, deadline: float) -> None:
        self._network, self._deadline = network, deadline
        self._numbers = itertools.count()
        self._open: list[_Node] = []
        self._leaf_bound = math.inf
        root = network.relax({}, deadline)
        if root.bound is not None:
            self._open.append(_Node(root.bound, -1, {}, _curves(root)))

    @property
    def bound(self) -> float | None:
        lowest = min([self._leaf_bound, *(node.bound for node in self._open[:1])])
        return lowest - _PRECISION * abs(lowest) if math.isfinite(lowest) else None

    def next_shifts(self, enough: float) -> Curves | None:
        """Branch until the most promising node has whole shifts, and return them.

        None means that the bound has reached `enough`, or that time or nodes have run out.
        """
        while self._open and self._open[0].bound < enough and time.monotonic() < self._deadline:
            node = heapq.heappop(self._open)
            split = split_shift(list(node.curves.values()))
            if split is None:
                self._leaf_bound = min(self._leaf_bound, node.bound)
                return node.curves
            variable, loader = list(node.curves)[split[0]]
            self._branch(node, (variable, (loader, split[1])))
        return None

    def plan_near(self, curves: Curves, seconds: float) -> Solution | None:
        """The best plan whose shifts start and end within a slot of these."""
        held: dict[Column, float] = {}
        for (variable, loader), curve in curves.items():
            slot = next((slot for slot, passed in enumerate(curve) if passed > 0.5), 0)
            if slot > 2:
                held[variable, (loader, slot - 2)] = 0
            if curve[slot] > 0.5 and slot + 1 < len(curve):
                held[variable, (loader, slot + 1)] = 1
        deadline = min(self._deadline, time.monotonic() + seconds)
        return self._network.solve_holding(held, deadline)

    def _branch(self, node: _Node, entry: Column) -> None:
        for value in (0.0, 1.0):
            held = {**node.held, entry: value}
            outcome = self._network.relax(held, self._deadline)
            if outcome.status == "infeasible":
                continue
            bound = max(node.bound, outcome.bound or node.bound)
            curves = node.curves if outcome.bound is None else _curves(outcome)
            heapq.heappush(self._open, _Node(bound, next(self._numbers), held, curves))


def _curves(relaxed: Outcome) -> Curves:
    points: dict[Mark, dict[int, float]] = defaultdict(dict)
    for variable in ("Begun", "Done"):
        for (loader, slot), value in relaxed.values.get(variable, {}).items():
            points[variable, str(loader)][int(slot)] = min(value, 1.0)
    return {
        mark: [values.get(slot, 0.0) for slot in range(max(values) + 1)]
        for mark, values in points.items()
    }
