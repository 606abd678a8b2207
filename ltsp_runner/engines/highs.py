"""HiGHS, the default solver."""

import math
import time
from typing import Any

import highspy
import numpy as np

from ltsp_runner.engines.interface import Request
from ltsp_runner.engines.program import Answer, Floats, Program
from ltsp_runner.errors import EngineError

_LARGE = 3000  # free columns, above which interior point beats simplex on a day's network
_Status = highspy.HighsModelStatus


def is_large(program: Program) -> bool:
    return bool(np.count_nonzero(program.lower < program.upper) > _LARGE)


def solve(program: Program, request: Request, start: Floats | None) -> Answer:
    deadline = time.monotonic() + request.seconds
    options: dict[str, Any] = {}
    if is_large(program):
        if program.integer.any():
            options = {"mip_lp_solver": "ipm"}
        else:
            options = {"solver": "ipm", "run_crossover": "off" if request.relax else "on"}
    highs = _run(program, request, start, deadline, options)
    if options and highs.getModelStatus() in (_Status.kUnknown, _Status.kSolveError):
        highs = _run(program, request, start, deadline, {})  # interior point was imprecise
    return _answer(highs, program)


def _run(
    program: Program,
    request: Request,
    start: Floats | None,
    deadline: float,
    options: dict[str, Any],
) -> highspy.Highs:
    highspy.Highs.resetGlobalScheduler(True)  # or it keeps the first solve's number of threads
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    passed = highs.passModel(
        len(program.cost),
        len(program.row_lower),
        len(program.entry_values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.constant,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        program.row_starts,
        program.entry_columns,
        program.entry_values,
        program.integer.astype(np.int32),
    )
    if passed == highspy.HighsStatus.kError:
        raise EngineError("HiGHS refuses the model. Look for a number above 1e15 in it.")
    if start is not None and program.integer.any():
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    settings = {
        "threads": request.threads,
        "random_seed": request.seed % 2**31,
        "mip_rel_gap": float(request.gap),
        "time_limit": max(deadline - time.monotonic(), 0.0),
    }
    for name, value in (settings | options).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise EngineError(f"HiGHS refuses the option {name} = {value}.")
    highs.run()
    return highs


def _answer(highs: highspy.Highs, program: Program) -> Answer:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        return Answer("infeasible")
    if status == _Status.kUnbounded:
        return Answer("unbounded")
    if status == _Status.kUnboundedOrInfeasible:
        return Answer("infeasible or unbounded")
    optimal = status == _Status.kOptimal
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    x = np.array(highs.getSolution().col_value) if optimal or feasible else None
    if program.integer.any():
        proven = optimal or status in (_Status.kTimeLimit, _Status.kInterrupt)
        bound = info.mip_dual_bound if proven else -math.inf
    else:
        bound = info.objective_function_value if optimal else -math.inf
    return Answer("ended", x, bound if math.isfinite(bound) else None)
