"""Which of a model's constraints cannot hold together."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ltsp_runner.engines import highs
from ltsp_runner.engines.interface import Request
from ltsp_runner.engines.program import Program


def constraints_in_conflict(program: Program, deadline: float) -> tuple[str, ...]:
    """Constraints proven to conflict, the latest in the model first; none if there is no proof.

    Each is dropped in turn, and stays out if the rest still conflict. The earliest go first, so
    that a modeller's additions are what is left. Where a variable's own bounds leave it no
    value, the variable is named.
    """
    empty = program.empty_columns()
    if empty.any():
        return tuple(name for name in program.columns if empty[program.columns_of([name])].any())
    program = program.without_cost()
    kept = list(range(len(program.constraints)))
    if _conflicts(program.relaxed(), kept, (deadline - time.monotonic()) / 3):
        kept = _fewest(program.relaxed(), kept, deadline)  # far quicker, where it is enough
    elif not _conflicts(program, kept, deadline - time.monotonic()):
        return ()
    return tuple(program.constraints[k] for k in reversed(_fewest(program, kept, deadline)))


def _fewest(program: Program, suspects: Sequence[int], deadline: float) -> list[int]:
    kept = list(suspects)
    for done, suspect in enumerate(suspects):
        share = (deadline - time.monotonic()) / min(len(suspects) - done, 4)
        rest = [k for k in kept if k != suspect]
        if _conflicts(program, rest, share):
            kept = rest
    return kept


def _conflicts(program: Program, constraints: Sequence[int], seconds: float) -> bool:
    if seconds <= 0 or not constraints:
        return False
    active = np.isin(program.row_constraint, constraints)
    part = replace(
        program,
        row_lower=np.where(active, program.row_lower, -np.inf),
        row_upper=np.where(active, program.row_upper, np.inf),
    )
    if (part.lower >= part.upper).all():
        return not part.allows(part.lower)
    answer = highs.solve(part, Request(seconds=seconds, relax=True), None)
    return answer.status in ("infeasible", "infeasible or unbounded")
