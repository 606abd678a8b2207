"""A plan's variables and constraints as pandas frames, under the user's own names."""

import math
from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

import pandas as pd

from ltsp_runner.auditing.solutions import Solution, Solutions
from ltsp_runner.checking import check_schedule
from ltsp_runner.engines.indexing import BASIC_SETS
from ltsp_runner.engines.interface import Level
from ltsp_runner.engines.model_files import Model, Models
from ltsp_runner.problem.errors import InputError, NoPlanError
from ltsp_runner.problem.plan import Plan

_KINDS = {"var": "variable", "constraint": "constraint"}


def frame_of(plan: Plan, kind: str, name: str) -> pd.DataFrame:
    """Return the entries of a variable, or the rows of a constraint."""
    if (verdict := check_schedule(plan.week, plan.schedule)).violations:
        raise NoPlanError(f"The schedule is infeasible: {verdict.violations[0]}")
    solutions = Solutions(plan, verdict)
    records = [
        record
        for model in _homes(solutions.models, kind, name)
        for solution in solutions.of(model)
        for record in _records(solution, kind, name)
    ]
    figures = [*Level._fields, *(("slack", "dual") if kind == "constraint" else ())]
    subscripts = dict.fromkeys(key for record in records for key in record if key not in figures)
    return pd.DataFrame(records, columns=[*subscripts, *figures])


def _homes(models: Models, kind: str, name: str) -> list[Model]:
    """Return the models that declare the name."""
    declared = {
        model: [n for n, one in model.source.by_name.items() if one.kind == kind]
        for model in (models.tactical, models.sltsp)
    }
    if homes := [model for model, names in declared.items() if name in names]:
        return homes
    close = get_close_matches(name, [n for names in declared.values() for n in names], n=1)
    advice = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f'The plan\'s models have no {_KINDS[kind]} "{name}".{advice}')


def _records(solution: Solution, kind: str, name: str) -> Iterator[dict[str, Any]]:
    if not solution.outcome.solved:
        raise NoPlanError(f"The schedule is infeasible: {'; '.join(solution.why_infeasible())}.")
    model, values, is_row = solution.model, solution.outcome.values, kind == "constraint"
    duals = solution.duals() if is_row else {}
    for entry, level in model.rows(values) if is_row else model.entries(values):
        if entry[0] != name:
            continue
        record: dict[str, Any] = {} if solution.day is None else {"day": solution.day}
        used = Counter(record.keys())
        for of, one in solution.naming.cells(entry):
            label = of.lower().removesuffix("s") if of in BASIC_SETS or of.islower() else "index"
            used[label] += 1
            record[label if used[label] == 1 else f"{label}_{used[label]}"] = one
        of_row = {"slack": level.slack, "dual": duals.get(entry, math.nan)} if is_row else {}
        yield record | level._asdict() | of_row
