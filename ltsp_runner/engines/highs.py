"""HiGHS, the default solver."""

import contextlib
import math
import re
import threading
import time
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from ltsp_runner.engines import dat
from ltsp_runner.engines.interface import Request
from ltsp_runner.engines.program import Answer, Floats, Program
from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.problem.errors import EngineError

_LARGE = 1500  # free columns, above which interior point beats simplex on a day's network
_GRACE_SECONDS = 0.25
_BRACKETS = str.maketrans("[]", "()", "'")
_Status = highspy.HighsModelStatus
reset_scheduler = (  # it has the second name in older releases
    getattr(highspy.Highs, "resetThreadScheduler", None) or highspy.Highs.resetGlobalScheduler
)


def new_highs(**options: Any) -> highspy.Highs:
    """Return an instance of HiGHS that has these options, and prints nothing."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise EngineError(f"HiGHS refuses the option {name} = {value}.")
    return highs


def is_large(program: Program) -> bool:
    return bool(np.count_nonzero(program.lower < program.upper) > _LARGE)


def solve(program: Program, request: Request, start: Floats | None) -> Answer:
    """Solve with the columns scaled, since HiGHS can call a value above a billion infeasible.

    The penalties of a week with priorities add up to that.
    """
    deadline, scales = time.monotonic() + request.seconds, program.column_scales()
    program, start = program.in_units(scales), None if start is None else start / scales
    crossover = "off" if request.relax and not request.vertex else "on"
    by_interior_point = {"solver": "ipm", "run_crossover": crossover}
    if program.integer.any():
        by_interior_point = {"mip_lp_solver": "ipm"}
    for options in (by_interior_point, {}) if is_large(program) else ({},):
        highs = _build(program, request, start, deadline, options)
        answer = _run(highs, deadline)
        if answer or highs.getModelStatus() not in (_Status.kUnknown, _Status.kSolveError):
            break  # or interior point was imprecise, and simplex has a turn
    answer = answer or _answer(highs, program)
    return answer if answer.x is None else replace(answer, x=answer.x * scales)


def file_of(program: Program, suffix: str) -> bytes:
    """Return the program as an `.lp` or `.mps` file, with the model's names."""
    highs, name = _build(program, Request(seconds=0.0), None, 0.0, {}), f"model{suffix}"
    for column, entry in program.entries.items():
        highs.passColName(column, _plain_name(dat.entry_text(entry)))
    for row, row_name in enumerate(program.row_names):
        highs.passRowName(row, _plain_name(row_name))
    with temporary_folder({}) as folder, contextlib.chdir(folder):  # its path may have accents
        highs.writeModel(name)
        return (folder / name).read_bytes()


def _plain_name(entry: str) -> str:
    return re.sub(r"[^\w(),.]", "_", entry.translate(_BRACKETS), flags=re.ASCII)


def _run(highs: highspy.Highs, deadline: float) -> Answer | None:
    """Run HiGHS. Return None if it stops in time, or else what it has found by the deadline.

    A round of cuts on a large network can last for seconds with no look at the clock, so HiGHS
    runs in a thread. One that overruns is left to wind down on its own.
    """
    x: Floats | None = None
    bound = -math.inf
    ended, abandoned = threading.Event(), threading.Event()

    def improved(event: Any) -> None:
        nonlocal x
        x = np.array(event.data_out.mip_solution)

    def polled(event: Any) -> None:
        nonlocal bound
        bound = event.data_out.mip_dual_bound
        if abandoned.is_set():
            event.interrupt()

    def work() -> None:
        try:
            highs.run()
        finally:
            reset_scheduler(False)  # on Windows, the thread may hang without it
            ended.set()

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    threading.Thread(target=work, name="HiGHS").start()
    seconds = max(deadline - time.monotonic(), 0.0) + _GRACE_SECONDS
    try:
        if ended.wait(min(seconds, threading.TIMEOUT_MAX / 2)):
            return None
    finally:
        abandoned.set()
    return Answer("ended", x, bound if math.isfinite(bound) else None)


def _build(
    program: Program,
    request: Request,
    start: Floats | None,
    deadline: float,
    options: dict[str, Any],
) -> highspy.Highs:
    highs = new_highs(
        threads=request.threads,
        random_seed=request.seed % 2**31,
        mip_rel_gap=float(request.gap),
        time_limit=max(deadline - time.monotonic(), 0.0),
        **options,
    )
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
    return highs


def _answer(highs: highspy.Highs, program: Program) -> Answer:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kMemoryLimit:
        raise MemoryError  # HiGHS catches it, and it must not pass for a time limit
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
