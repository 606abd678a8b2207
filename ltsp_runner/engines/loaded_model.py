"""A model with its data, translated once and solved any number of times, by any solver.

Fixed values, warm starts and each solver's solution are all validated against GLPK's translation.
"""

import math
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ltsp_runner.engines import dat, highs
from ltsp_runner.engines.growing import GrowingProgram
from ltsp_runner.engines.interface import Column, Level, Outcome, Request, Source, Values
from ltsp_runner.engines.program import (
    TOLERANCE,
    Answer,
    Floats,
    Program,
    Solver,
    translate,
)
from ltsp_runner.problem.errors import ModelError
from ltsp_runner.problem.valid_bounds import exceeds

_MENTION = "ltsp_mention"
_REPAIR_SECONDS = 0.5


@dataclass(frozen=True)
class LoadedModel:
    """What `ModelSolver.load` returns. Close it after use: it may hold an AMPL process."""

    _model: Source
    _data: Sequence[Source]
    _program: Program
    _solver: Solver
    _on_close: Callable[[], None] | None = None

    @property
    def active(self) -> tuple[str, ...]:
        """The constraints that have rows with this data."""
        return tuple(self._program.constraints)

    def solve(self, request: Request) -> Outcome:
        """Return the best solution found in time, which is never worse than a feasible start."""
        deadline = time.monotonic() + request.seconds
        program = self._as_requested(request)
        if program is None or program.empty_columns().any():
            return Outcome(status="infeasible")
        start = None if request.start is None else _snapped(program, program.vector(request.start))
        if start is not None and not program.is_feasible(start):
            start = None
        answer = self._answer(program, request, start, deadline)
        found = [x for x in (self._solution(program, request, answer.x), start) if x is not None]
        if not found:
            if answer.status == "infeasible":
                return Outcome(status="infeasible")
            return Outcome(status="unknown", bound=answer.bound)
        best = min(found, key=program.objective)
        objective = program.objective(best)
        bound = answer.bound
        if bound is not None and not exceeds(bound, objective):  # or the run reports it as a bug
            bound = min(bound, objective)
        allowed = request.gap * abs(objective) + TOLERANCE * (1 + abs(objective))
        proven = bound is not None and 0 <= objective - bound <= allowed
        return Outcome(
            status="optimal" if proven else "stopped",
            objective=objective,
            bound=bound,
            values=program.values(best),
            start_accepted=start is not None,
            warnings=answer.warnings,
        )

    def excusing(self, facts: Values, but: Collection[str] = ()) -> "LoadedModel":
        """Return the model with no cost, and no limits on the rows in which these entries stand.

        The rows of the constraints in `but` keep theirs.
        """
        program = self._program
        rows = program.rows_with(program.vector(facts) != 0) & ~program.rows_of(but)
        return replace(
            self, _program=program.without_cost().without_rows(rows), _solver=highs.solve
        )

    def whole_values(
        self, names: Collection[str], relaxed: Collection[str], request: Request
    ) -> dict[Column, float]:
        """Return good values for these variables' integer entries, if the `relaxed` need not be.

        This is the first step of relax-and-fix. There are none if no solution is found in time.
        """
        program = self._program
        wanted = program.integer & program.columns_of(names)
        easier = replace(program, integer=program.integer & ~program.columns_of(relaxed))
        if not wanted.any() or (x := highs.solve(easier, request, None).x) is None:
            return {}
        return {entry: round(x[j]) for j, entry in program.entries.items() if wanted[j]}

    def conflict(self, request: Request) -> tuple[str, ...]:
        """Name a few constraints that are infeasible together, if that can be proved."""
        deadline = time.monotonic() + request.seconds
        program = self._as_requested(request)
        if program is None:
            return tuple(dict.fromkeys(name for name, _ in self._without_column(request.fixed)))
        return _conflict(program, deadline)

    def least_change(self, request: Request, names: Collection[str]) -> dict[str, float]:
        """Return how far the limits of these constraints' rows must move for a solution to exist.

        A limit that must fall has a negative change. There are none if no such change would do.
        """
        if (program := self._as_requested(request)) is None or program.empty_columns().any():
            return {}
        rows, within = np.flatnonzero(program.rows_of(names)), Request(seconds=request.seconds)
        if not rows.size or (x := highs.solve(program.elastic(rows), within, None).x) is None:
            return {}
        over, under = x[len(program.cost) :].reshape(-1, 2).T
        changes = zip(rows.tolist(), (over - under).round(4).tolist(), strict=True)
        return {program.row_names[row]: change for row, change in changes if change}

    def tight(self, values: Values, names: Collection[str]) -> tuple[str, ...]:
        """Name the rows of these constraints, and entries of these variables, that are at a bound.

        A row or entry whose variables are all zero is left out.
        """
        if not names:
            return ()
        program, x = self._program, self._program.vector(values)
        rows = program.tight_rows(x) & program.rows_of(names)
        at_bound = (x != 0) & (np.minimum(x - program.lower, program.upper - x) < TOLERANCE)
        entries = compress(program.entries.values(), at_bound & program.columns_of(names))
        return *compress(program.row_names, rows), *map(dat.entry_text, entries)

    def rows(self, values: Values) -> Iterator[tuple[Column, Level]]:
        """Yield each row, with what its terms come to at these values."""
        program = self._program
        arrays = program.activity(program.vector(values)), program.row_lower, program.row_upper
        return _levels(map(dat.parse_entry, program.row_names), *arrays)

    def entries(self, values: Values) -> Iterator[tuple[Column, Level]]:
        """Yield each variable's entries, with these values."""
        program = self._program
        return _levels(
            program.entries.values(), program.vector(values), program.lower, program.upper
        )

    def duals(self) -> dict[Column, float]:
        """Return each row's dual in the linear relaxation, or none if that has no optimum."""
        optimum = GrowingProgram(self._program).solve(math.inf)
        rows = map(dat.parse_entry, self._program.row_names)
        return dict(zip(rows, optimum.duals.tolist(), strict=True)) if optimum else {}

    def glpk_solution(self, values: Values) -> str:
        """Write a solution as the text of a file that `glpsol --use` starts from."""
        program, x = self._program, self._program.vector(values)
        objective, rows = program.objective(x), program.activity(x).tolist()
        for position in program.free_rows:
            rows.insert(position, objective - program.constant)
        lines = [f"s mip {len(rows)} {len(x)} f {objective:.15g}"]
        lines += [f"i {i} {value:.15g}" for i, value in enumerate(rows, 1)]
        lines += [f"j {j} {value:.15g}" for j, value in enumerate(x.tolist(), 1)]
        return "\n".join([*lines, "e o f\n"])

    def close(self) -> None:
        if self._on_close:
            self._on_close()

    def _as_requested(self, request: Request) -> Program | None:
        """Return the program relaxed and fixed, or None if the model lacks a fixed entry."""
        program = self._program
        if missing := self._without_column(request.fixed):
            try:
                program = translate(_mentioning(self._model, missing), self._data)
            except ModelError:
                return None
        if request.relax:
            program = program.relaxed()
        if request.held:
            x = np.full(len(program.cost), np.nan)
            for (name, index), value in request.held.items():
                x[program.columns[name][index]] = value
            program = program.with_fixed(~np.isnan(x), np.nan_to_num(x))
        if request.fixed:
            chosen = program.columns_of(request.fixed)
            program = program.with_fixed(chosen, program.vector(request.fixed))
        return program

    def _without_column(self, values: Values) -> list[Column]:
        return [
            (name, index)
            for name, given in values.items()
            for index, value in given.items()
            if self._program.position((name, index)) is None and abs(value) > TOLERANCE
        ]

    def _answer(
        self, program: Program, request: Request, start: Floats | None, deadline: float
    ) -> Answer:
        request = replace(request, seconds=deadline - time.monotonic())
        answer = _ask(self._solver, program, request, start)
        if answer.status == "infeasible or unbounded":
            rest = Request(seconds=deadline - time.monotonic())
            any_solution = highs.solve(program.without_cost(), rest, None)
            if any_solution.x is None:
                return Answer("ended" if any_solution.status == "ended" else "infeasible")
        elif answer.status != "unbounded":
            return answer
        raise ModelError(
            f"{self._model.name}: the objective is unbounded: it can fall without limit. "
            "Look for a variable with no bound, or a cost with the wrong sign."
        )

    def _solution(self, program: Program, request: Request, x: Floats | None) -> Floats | None:
        """Round the solver's values. Return None if no feasible solution has those integers."""
        if x is None:
            return None
        if request.relax:  # interior point leaves tiny values on every column
            return np.where(np.abs(x) < TOLERANCE, 0.0, _snapped(program, x))
        x = _snapped(program, np.where(program.integer, np.rint(x), x))
        if program.is_feasible(x):
            return x
        # A large coefficient magnified the rounding, so the continuous columns are set again.
        rest = program.with_fixed(program.integer, x).relaxed()
        repaired = highs.solve(rest, Request(seconds=_REPAIR_SECONDS), None).x
        return None if repaired is None else _snapped(program, repaired)


def _ask(solver: Solver, program: Program, request: Request, start: Floats | None) -> Answer:
    """Return the solver's answer, unless there is nothing to choose or no time."""
    if (program.lower >= program.upper).all():
        if program.is_feasible(program.lower):
            return Answer("ended", program.lower, program.objective(program.lower))
        return Answer("infeasible")
    return solver(program, request, start) if request.seconds > 0 else Answer("ended")


def _levels(names: Iterable[Column], *arrays: Floats) -> Iterator[tuple[Column, Level]]:
    return zip(names, map(Level, *(array.tolist() for array in arrays)), strict=True)


def _snapped(program: Program, x: Floats) -> Floats:
    """Round the values that are within tolerance of a whole number."""
    near = np.abs(x - np.rint(x)) <= np.where(program.integer, TOLERANCE, 1e-9)
    return np.where(near, np.rint(x), x)


def _mentioning(model: Source, missing: Sequence[Column]) -> Source:
    """Return the model with spare objectives, which give each entry a column if it exists.

    GLPK leaves out an entry that nothing refers to, just as if it were not declared.
    """
    rows = [f"\nminimize {_MENTION}_{n}: {dat.entry_text(e)};" for n, e in enumerate(missing)]
    if not any(statement.kind == "objective" for statement in model.declarations):
        rows.insert(0, f"\nminimize {_MENTION}: 0;")
    return model.appended(Source(model.name, "".join(rows)))


def _conflict(program: Program, deadline: float) -> tuple[str, ...]:
    """Name constraints that are proved infeasible together, the model's latest first.

    Each is dropped in turn, and stays out if the rest are still infeasible. The earliest go first,
    so that a modeller's additions are what is left. Where a variable's own bounds leave it no
    value, the variable is named.
    """
    empty = program.empty_columns()
    if empty.any():
        return tuple(name for name in program.columns if empty[program.columns_of([name])].any())
    program, kept = program.without_cost(), program.constraints
    # The linear relaxation is far quicker, where it is infeasible too.
    if _infeasible(program.relaxed(), kept, (deadline - time.monotonic()) / 3):
        kept = _deletion_filter(program.relaxed(), kept, deadline)
    elif not _infeasible(program, kept, deadline - time.monotonic()):
        return ()
    return tuple(reversed(_deletion_filter(program, kept, deadline)))


def _deletion_filter(program: Program, suspects: Sequence[str], deadline: float) -> Sequence[str]:
    kept = suspects
    for done, suspect in enumerate(suspects):
        share = (deadline - time.monotonic()) / min(len(suspects) - done, 4)
        rest = [name for name in kept if name != suspect]
        if _infeasible(program, rest, share):
            kept = rest
    return kept


def _infeasible(program: Program, constraints: Sequence[str], seconds: float) -> bool:
    if seconds <= 0 or not constraints:
        return False
    part = program.without_rows(~program.rows_of(constraints))
    return (
        "infeasible" in _ask(highs.solve, part, Request(seconds=seconds, relax=True), None).status
    )
