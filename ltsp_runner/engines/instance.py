"""The promises of `Instance`, kept in one place for every solver.

Fixed values, starts and each solver's answer are all held against GLPK's translation of the model.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ltsp_runner.bounds import exceeds
from ltsp_runner.engines import entries, highs
from ltsp_runner.engines.conflicts import constraints_in_conflict
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.engines.faults import unbounded
from ltsp_runner.engines.interface import Column, Outcome, Request, Source, Values
from ltsp_runner.engines.program import TOLERANCE, Answer, Floats, Program, Solver
from ltsp_runner.engines.translator import solution_text, translate
from ltsp_runner.errors import ModelError

_MENTION = "ltsp_mention"
_MENDING_SECONDS = 0.5


@dataclass(frozen=True)
class ModelInstance:
    """See `Instance`."""

    _model: Source
    _data: Sequence[Source]
    _program: Program
    _solver: Solver
    _on_close: Callable[[], None] | None = None

    def solve(self, request: Request) -> Outcome:
        deadline = time.monotonic() + request.seconds
        program = self._as_requested(request)
        if program is None or program.empty_columns().any():
            return Outcome(status="infeasible")
        start = None if request.start is None else _tidy(program, program.vector(request.start))
        if start is not None and not program.allows(start):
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

    def conflict(self, request: Request) -> tuple[str, ...]:
        deadline = time.monotonic() + request.seconds
        program = self._as_requested(request)
        if program is None:
            return tuple(dict.fromkeys(name for name, _ in self._without_column(request.fixed)))
        return constraints_in_conflict(program, deadline)

    def glpk_solution(self, values: Values) -> str:
        return solution_text(self._program, self._program.vector(values))

    def close(self) -> None:
        if self._on_close:
            self._on_close()

    def _as_requested(self, request: Request) -> Program | None:
        """The program relaxed and fixed, or None if the model lacks an entry that is fixed."""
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
        if not request.fixed:
            return program
        chosen = program.columns_of(list(request.fixed))
        return program.with_fixed(chosen, program.vector(request.fixed))

    def _without_column(self, values: Values) -> list[Column]:
        columns = self._program.columns
        return [
            (name, index)
            for name, given in values.items()
            for index, value in given.items()
            if index not in columns.get(name, ()) and abs(value) > TOLERANCE
        ]

    def _answer(
        self, program: Program, request: Request, start: Floats | None, deadline: float
    ) -> Answer:
        if (program.lower >= program.upper).all():  # nothing to choose, as in an empty model
            if program.allows(program.lower):
                return Answer("ended", program.lower, program.objective(program.lower))
            return Answer("infeasible")

        if time.monotonic() >= deadline:
            return Answer("ended")
        answer = self._solver(program, replace(request, seconds=deadline - time.monotonic()), start)
        if answer.status == "infeasible or unbounded":
            rest = Request(seconds=deadline - time.monotonic())
            any_solution = highs.solve(program.without_cost(), rest, None)
            if any_solution.x is None:
                return Answer("ended" if any_solution.status == "ended" else "infeasible")
            raise unbounded(self._model)
        if answer.status == "unbounded":
            raise unbounded(self._model)
        return answer

    def _solution(self, program: Program, request: Request, x: Floats | None) -> Floats | None:
        """The solver's values, rounded, if the model allows them so."""
        if x is None:
            return None
        if request.relax:  # interior point leaves dust on every column
            return np.where(np.abs(x) < TOLERANCE, 0.0, _tidy(program, x))
        x = _tidy(program, np.where(program.integer, np.rint(x), x))
        if program.allows(x):
            return x
        # A large coefficient magnified the rounding, so the continuous columns are set again.
        rest = program.with_fixed(program.integer, x).relaxed()
        mended = highs.solve(rest, Request(seconds=_MENDING_SECONDS), None).x
        return None if mended is None else _tidy(program, mended)


def _tidy(program: Program, x: Floats) -> Floats:
    near = np.abs(x - np.rint(x)) <= np.where(program.integer, TOLERANCE, 1e-9)
    return np.where(near, np.rint(x), x)


def _mentioning(model: Source, missing: Sequence[Column]) -> Source:
    """The model with spare objectives, which give each entry a column if it exists.

    GLPK leaves out an entry that nothing refers to, just as if it were not declared.
    """
    rows = [f"\nminimize {_MENTION}_{n}: {entries.spelled(e)};" for n, e in enumerate(missing)]
    found = declarations(model.text)
    if not any(statement.kind == "objective" for statement in found):
        rows.insert(0, f"\nminimize {_MENTION}: 0;")
    closing = (s.start for s in found if s.kind in ("solve", "data", "end"))
    place = next(closing, len(model.text))
    return Source(model.name, model.text[:place] + "".join(rows) + model.text[place:])
