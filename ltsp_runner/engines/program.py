"""A translated model as arrays, and what a solver is asked and answers about it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ltsp_runner.engines.interface import Index, Request, Values

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]

TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Program:
    """Minimise `cost @ x + constant`. The matrix is stored row by row."""

    cost: Floats
    constant: float
    lower: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    row_starts: Ints
    entry_columns: Ints
    entry_values: Floats
    columns: Mapping[str, Mapping[Index, int]]  # each variable's entries, and their positions
    constraints: Sequence[str]  # the names of those with rows, in the model's order
    row_constraint: Ints  # for each row, its position in `constraints`
    row_names: Sequence[str] = ()  # with their subscripts
    free_rows: Sequence[int] = ()  # where GLPK has rows with no bounds, such as the objective

    def objective(self, x: Floats) -> float:
        return float((self.cost * x).sum()) + self.constant

    def activity(self, x: Floats) -> Floats:
        return self._row_sums(self.entry_values * x[self.entry_columns])

    def _entry_rows(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_starts))

    def _row_sums(self, terms: Floats) -> Floats:
        return np.bincount(self._entry_rows(), terms, len(self.row_lower)).astype(np.float64)

    def violated_rows(self, x: Floats) -> Flags:
        activity = self.activity(x)
        size = self._row_sums(np.abs(self.entry_values * x[self.entry_columns]))
        slack = 2 * TOLERANCE + 1e-9 * size
        return (activity < self.row_lower - slack) | (activity > self.row_upper + slack)

    def tight_rows(self, x: Floats) -> Flags:
        """The rows in use that are at a bound, or too near one for their smallest step."""
        activity, sizes = self.activity(x), np.abs(self.entry_values)
        slack = np.minimum(self.row_upper - activity, activity - self.row_lower)
        rows, step = self._entry_rows(), np.full(len(slack), np.inf)
        np.minimum.at(step, rows, np.where(self.integer[self.entry_columns], sizes, 0.0))
        in_use = self._row_sums(sizes * np.abs(x[self.entry_columns])) > TOLERANCE
        tight: Flags = in_use & (slack < np.maximum(step - TOLERANCE, TOLERANCE))
        return tight

    def is_feasible(self, x: Floats) -> bool:
        within = (x >= self.lower - TOLERANCE) & (x <= self.upper + TOLERANCE)
        whole = ~self.integer | (np.abs(x - np.rint(x)) <= TOLERANCE)
        return bool(within.all() and whole.all() and not self.violated_rows(x).any())

    def empty_columns(self) -> Flags:
        """The columns whose bounds leave no value."""
        lower = np.where(self.integer, np.ceil(self.lower - TOLERANCE), self.lower)
        return lower > self.upper + TOLERANCE

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def without_cost(self) -> "Program":
        return replace(self, cost=np.zeros_like(self.cost), constant=0.0)

    def with_fixed(self, chosen: Flags, x: Floats) -> "Program":
        """The chosen columns held at `x`. A value outside a column's bounds leaves it empty."""
        x = np.where(np.abs(x - np.rint(x)) <= TOLERANCE, np.rint(x), x)
        inside = np.minimum(np.maximum(x, self.lower), self.upper)
        x = np.where(np.abs(inside - x) <= TOLERANCE, inside, x)
        return replace(
            self,
            lower=np.where(chosen, np.maximum(self.lower, x), self.lower),
            upper=np.where(chosen, np.minimum(self.upper, x), self.upper),
        )

    def columns_of(self, names: Sequence[str]) -> Flags:
        chosen = np.zeros(len(self.cost), dtype=np.bool_)
        for name in names:
            chosen[list(self.columns.get(name, {}).values())] = True
        return chosen

    def vector(self, values: Values) -> Floats:
        """The values by column. Entries that have no column are passed over."""
        x = np.zeros(len(self.cost))
        for name, entries in values.items():
            positions = self.columns.get(name, {})
            for index, value in entries.items():
                if (position := positions.get(index)) is not None:
                    x[position] = value
        return x

    def values(self, x: Floats) -> Values:
        numbers = x.tolist()
        return {
            name: {index: numbers[j] for index, j in positions.items() if numbers[j]}
            for name, positions in self.columns.items()
        }


@dataclass(frozen=True, eq=False)
class Answer:
    """What a solver returns, before it is rounded, validated and compared with the warm start.

    `ended` is at the optimum or at a limit: the lower bound tells which.
    """

    status: Literal["ended", "infeasible", "unbounded", "infeasible or unbounded"]
    x: Floats | None = None
    bound: float | None = None
    warnings: tuple[str, ...] = ()


Solver = Callable[[Program, Request, Floats | None], Answer]
"""Solves a program, from a feasible start if there is one. `fixed` and `relax` are applied."""
