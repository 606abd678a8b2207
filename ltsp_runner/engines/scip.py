"""SCIP, the embedded solver that takes a branching rule."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from ltsp_runner.engines import highs, slee
from ltsp_runner.engines.interface import Column, Request
from ltsp_runner.engines.program import Answer, Floats, Program

_INFINITY = 1e20
_FIRST = 1_000_000  # above the priority of every rule of SCIP's own


def solve(program: Program, request: Request, start: Floats | None) -> Answer:
    if highs.is_large(program) and not program.integer.any():
        return highs.solve(program, request, start)  # SCIP's wheels have no interior point
    deadline = time.monotonic() + request.seconds
    try:
        model, variables = build(program, request, start)
    except TimeoutError:
        return Answer("ended")
    try:
        model.setParam("limits/time", min(max(deadline - time.monotonic(), 0.0), _INFINITY))
        model.optimizeNogil()  # PySCIPOpt takes the lock back for each call of the rule
        return _answer(model, variables, program)
    finally:
        model.freeProb()  # the rule and the model refer to each other, so nothing else would


def build(program: Program, request: Request, start: Floats | None) -> tuple[Any, dict[int, Any]]:
    """Return SCIP's model, and its variable for each column that is not fixed."""
    deadline = time.monotonic() + request.seconds
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    model.setParam("randomization/randomseedshift", request.seed % 2**30)
    # SCIP divides a gap by the smaller of the bound and the objective.
    model.setParam("limits/gap", request.gap / max(1 - request.gap, 1e-9))

    free = program.lower < program.upper
    fixed = np.where(free, 0.0, program.lower)
    lower, upper = _finite(program.lower), _finite(program.upper)
    variables = {
        j: model.addVar(
            f"x{j}", "I" if program.integer[j] else "C", lower[j], upper[j], float(program.cost[j])
        )
        for j in _before(deadline, np.flatnonzero(free).tolist())
    }
    model.addObjoffset(program.objective(fixed))
    for row in _before(deadline, _rows(variables, program, fixed)):
        model.addCons(row)

    if start is not None:
        solution = model.createSol()
        for j in np.flatnonzero(free & (start != 0)).tolist():
            model.setSolVal(solution, variables[j], start[j])
        model.addSol(solution)
    if request.shifts:
        favour_branching(model)

    def free_integers(entries: Sequence[Column]) -> list[int]:
        found = (program.columns.get(name, {}).get(index, -1) for name, index in entries)
        return [j for j in found if j in variables and program.integer[j]]

    if request.slee:
        forests = [list(map(free_integers, times)) for times in request.slee]
        rule = _Slee(forests, list(map(free_integers, request.shifts)), variables)
        model.includeBranchrule(rule, "slee", "start late, end early", _FIRST, -1, 1.0)
    return model, variables


def favour_branching(model: Any) -> None:
    """Tune SCIP for a day with valid inequalities, whose bound rises as shifts are decided.

    SCIP's own cuts, probing and restarts would keep such a day at the root for most of its time.
    """
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setParam("lp/pricing", "q")  # steepest edge, for a very degenerate flow
    model.setParam("nodeselection/bfs/stdpriority", _FIRST)  # the node with the least bound
    model.setParam("nodeselection/bfs/maxplungedepth", 0)


def _finite(numbers: Floats) -> list[float]:
    return [*np.clip(numbers, -_INFINITY, _INFINITY).tolist()]


def _before(deadline: float, items: Iterable[Any]) -> Iterator[Any]:
    """Yield the items, or raise `TimeoutError`. Handing SCIP a large network takes seconds."""
    for item in items:
        if time.monotonic() > deadline:
            raise TimeoutError
        yield item


def _rows(variables: Mapping[int, Any], program: Program, fixed: Floats) -> Iterator[Any]:
    """Yield SCIP's rows. Fixed columns go to the right-hand side, since each term takes time."""
    terms = {j: Term(variable) for j, variable in variables.items()}
    shift = program.activity(fixed)
    lower, upper = _finite(program.row_lower - shift), _finite(program.row_upper - shift)
    violated = program.violated_rows(fixed)
    for i, coefficients in enumerate(program.rows()):
        row = {terms[j]: value for j, value in coefficients.items() if j in terms}
        if row or violated[i]:
            yield ExprCons(Expr(row), lower[i], upper[i])


class _Slee(pyscipopt.Branchrule):  # type: ignore[misc]
    """SLEE as a branching rule. Where no loading arc is fractional, SCIP's own rules apply."""

    def __init__(
        self, forests: list[list[list[int]]], shifts: list[list[int]], variables: Mapping[int, Any]
    ) -> None:
        self._forests, self._shifts = forests, shifts
        groups = (*shifts, *(at for times in forests for at in times))
        self._variables = {j: variables[j] for group in groups for j in group}
        self._forest_at_node: dict[int, int] = {}

    def branchinit(self) -> None:
        self._variables = {j: self.model.getTransformedVar(x) for j, x in self._variables.items()}
        for variable in self._variables.values():
            self.model.markDoNotMultaggrVar(variable)  # a sum of others has no bound to move

    def branchinitsol(self) -> None:
        self._forest_at_node.clear()  # a restart numbers the nodes afresh

    def branchexeclp(self, allowaddcons: bool) -> dict[str, Any]:
        def value_of(j: int) -> float:
            return float(self.model.getSolVal(None, self._variables[j]))

        if (column := slee.next_shift(self._shifts, value_of)) is not None:
            return self._branch(column, value_of(column))
        choice = slee.next_branching(self._forests, value_of, self._earlier())
        if choice is None:
            return {"result": pyscipopt.SCIP_RESULT.DIDNOTRUN}
        self._forest_at_node[self.model.getCurrentNode().getNumber()] = choice.forest
        return self._branch(choice.column, choice.value)

    def _branch(self, column: int, value: float) -> dict[str, Any]:
        model, variable = self.model, self._variables[column]
        estimate = model.getLocalEstimate()
        # The child without the loading comes first: it is the one that shortens the shift.
        model.chgVarUbNode(model.createChild(1.0, estimate), variable, math.floor(value))
        model.chgVarLbNode(model.createChild(0.0, estimate), variable, math.ceil(value))
        return {"result": pyscipopt.SCIP_RESULT.BRANCHED}

    def branchexecps(self, allowaddcons: bool) -> dict[str, Any]:
        return {"result": pyscipopt.SCIP_RESULT.DIDNOTRUN}

    branchexecext = branchexecps

    def _earlier(self) -> list[int]:
        forests, node = [], self.model.getCurrentNode()
        while (node := node.getParent()) is not None:
            forests.append(self._forest_at_node.get(node.getNumber(), -1))
        return forests


def _answer(model: Any, variables: Mapping[int, Any], program: Program) -> Answer:
    status = model.getStatus()
    if status in ("infeasible", "unbounded"):
        return Answer(status)
    if status == "inforunbd":
        return Answer("infeasible or unbounded")
    x = None
    if model.getNSols():
        best, x = model.getBestSol(), program.lower.copy()
        x[list(variables)] = [model.getSolVal(best, variable) for variable in variables.values()]
    bound = model.getDualbound()
    return Answer("ended", x, bound if abs(bound) < _INFINITY else None)
