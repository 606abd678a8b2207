"""A linear program that gains rows and columns between solves, which HiGHS takes up warm."""

from collections.abc import Mapping
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from ltsp_runner.engines.highs import new_highs, reset_scheduler
from ltsp_runner.engines.interface import Column
from ltsp_runner.engines.program import Floats, Program

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_MANY_COLUMNS = 10_000


@dataclass(frozen=True, eq=False)
class Optimum:
    objective: float
    values: Floats  # by column
    reduced_costs: Floats  # by column
    duals: Floats  # by row


class GrowingProgram:
    """The linear relaxation of a translated model. `columns` gives positions by name."""

    def __init__(self, program: Program) -> None:
        self.columns: dict[Column, int] = {}
        # Taking a perturbation out again lasts about as long as a warm solve.
        self._highs = new_highs(threads=1, primal_simplex_bound_perturbation_multiplier=0.0)
        self._highs.changeObjectiveOffset(program.constant)
        self.extend(program)
        # With no basis yet, interior point and crossover take half the time on a large week.
        is_large = len(program.cost) > _MANY_COLUMNS
        self._solvers = ("ipm", "simplex") if is_large else ("simplex",)

    @property
    def width(self) -> int:
        return int(self._highs.getNumCol())

    def columns_in(self, row: int) -> NDArray[np.int32]:
        _, columns, values = self._highs.getRowEntries(row)
        return np.asarray(columns, np.int32).compress(np.asarray(values) != 0)

    def extend(self, program: Program) -> None:
        """Add the rows of another translation of the model, and the columns that are new."""
        entries = program.entries
        new = [column for column, entry in entries.items() if entry not in self.columns]
        self.columns |= {entries[column]: place for place, column in enumerate(new, self.width)}
        places = np.array([self.columns[entry] for entry in entries.values()], np.int32)
        none = np.zeros(0, np.int32)
        bounds = program.lower[new], program.upper[new]
        self._highs.addCols(len(new), program.cost[new], *bounds, 0, none, none, np.zeros(0))
        self._highs.addRows(
            len(program.row_lower),
            program.row_lower,
            program.row_upper,
            len(program.entry_values),
            program.row_starts[:-1],
            places[program.entry_columns],
            program.entry_values,
        )
        self._highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)

    def add_columns(
        self, costs: Floats, columns: NDArray[np.intp], rows: NDArray[np.intp], values: Floats
    ) -> None:
        """Add nameless columns that are at least 0. Entries come in order of column, from 0."""
        count = len(costs)
        starts = np.searchsorted(columns, np.arange(count)).astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, *bounds, len(rows), starts, rows.astype(np.int32), values)
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)

    def remove_columns(self, columns: NDArray[np.intp]) -> None:
        """Remove columns. Later ones move up, so these must come after all that have names."""
        self._highs.deleteCols(len(columns), np.sort(columns).astype(np.int32))

    def set_costs(self, columns: NDArray[np.intp], costs: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def objective_if_eased(self, steps: Mapping[int, float], seconds: float) -> float | None:
        """Return the optimum with these rows' limits moved outwards, and then move them back."""
        highs = self._highs
        limits = {row: highs.getRow(row)[1:3] for row in steps}
        for row, (lower, upper) in limits.items():
            highs.changeRowBounds(row, lower - steps[row], upper + steps[row])
        objective = self._optimise(seconds)
        for row, (lower, upper) in limits.items():
            highs.changeRowBounds(row, lower, upper)
        return objective

    def solve(self, seconds: float) -> Optimum | None:
        """Return the optimum, or None if there is none or it is not found in time."""
        if (objective := self._optimise(seconds)) is None:
            return None
        found = self._highs.getSolution()
        return Optimum(objective, *map(np.array, (found.col_value, found.col_dual, found.row_dual)))

    def _optimise(self, seconds: float) -> float | None:
        highs, solvers, self._solvers = self._highs, self._solvers, ("simplex",)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        for solver in solvers:
            highs.setOptionValue("solver", solver)
            try:
                highs.run()
            finally:
                reset_scheduler(False)
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return float(highs.getInfo().objective_function_value)
        return None
