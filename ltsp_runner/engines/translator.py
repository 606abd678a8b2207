"""GLPK's MathProg translator: model and data text in, a `Program` out."""

import contextlib
import ctypes
import locale
import re
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import swiglpk as glpk

from ltsp_runner.engines import dat
from ltsp_runner.engines.declarations import error_at, plain
from ltsp_runner.engines.interface import Index, Source
from ltsp_runner.engines.program import Floats, Program
from ltsp_runner.engines.temporary import temporary_folder
from ltsp_runner.errors import ModelError

_MESSAGE = re.compile(r"^source(\d+):(\d+): (?!warning)(.*)", re.MULTILINE)
_HUGE = 1e300  # GLPK's infinity is the largest float
_ONE_AT_A_TIME = threading.Lock()  # the folder, the locale and GLPK's hook are the whole process's


def translate(model: Source, data: Sequence[Source]) -> Program:
    """The model and its data as a matrix, or a `ModelError` with the file and the line."""
    with _translator([model, *data], generate=True) as translator:
        problem = glpk.glp_create_prob()
        try:
            glpk.glp_mpl_build_prob(translator, problem)
            if glpk.glp_get_obj_dir(problem) == glpk.GLP_MAX:
                raise ModelError(
                    f"{model.name}: the objective {glpk.glp_get_obj_name(problem)} is maximised, "
                    "but the planner takes it for a cost. Minimize its negative instead."
                )
            return _program(problem, model)
        finally:
            glpk.glp_delete_prob(problem)


def check_syntax(model: Source) -> None:
    """Raise the `ModelError` that reading the model gives, if any. It needs no data."""
    with _translator([model], generate=False):
        pass


def solution_text(program: Program, x: Floats) -> str:
    """An integer solution in GLPK's file format, which lists every row and column by position."""
    objective, rows = program.objective(x), program.activity(x).tolist()
    for position in program.free_rows:
        rows.insert(position, objective - program.constant)
    lines = [f"s mip {len(rows)} {len(x)} f {objective:.15g}"]
    lines += [f"i {i} {value:.15g}" for i, value in enumerate(rows, 1)]
    lines += [f"j {j} {value:.15g}" for j, value in enumerate(x.tolist(), 1)]
    return "\n".join([*lines, "e o f\n"])


@contextlib.contextmanager
def _translator(sources: Sequence[Source], generate: bool) -> Iterator[Any]:
    """GLPK's translator, once it has read a model and then its data files.

    This changes the process's folder and locale until the block ends, so threads take turns.
    """
    output: list[str] = []
    collect = output.append  # GLPK keeps no reference of its own
    names = [f"source{number}" for number in range(len(sources))]
    # On Windows GLPK cannot open a path with an accent, such as a user's temporary folder.
    with _ONE_AT_A_TIME, temporary_folder() as folder, contextlib.chdir(folder):
        for name, source in zip(names, sources, strict=True):
            Path(name).write_bytes(_escaped(plain(source.text) + "\n"))
        numeric = locale.setlocale(locale.LC_NUMERIC)
        locale.setlocale(locale.LC_NUMERIC, "C")
        glpk.glp_term_hook(collect)
        translator = glpk.glp_mpl_alloc_wksp()
        try:
            # A step taken after one that failed would abort the process.
            if (
                glpk.glp_mpl_read_model(translator, names[0], 0)
                or any(glpk.glp_mpl_read_data(translator, name) for name in names[1:])
                or (generate and glpk.glp_mpl_generate(translator, None))
            ):
                raise _error("".join(output), sources)
            yield translator
        finally:
            glpk.glp_mpl_free_wksp(translator)
            glpk.glp_term_hook(None)
            locale.setlocale(locale.LC_NUMERIC, numeric)


def _escaped(text: str) -> bytes:
    """As ASCII: GLPK's messages cut text at any byte, and swiglpk fails on half a character."""
    return text.replace("\\", "\\\\").encode("ascii", "backslashreplace")


def _unescaped(text: str) -> str:
    code = r"\\(?:\\|x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8})"
    return re.sub(code, lambda match: match[0].encode().decode("unicode_escape"), text)


def _error(output: str, sources: Sequence[Source]) -> ModelError:
    match = _MESSAGE.search(output)
    if not match:
        return ModelError(f"{sources[0].name}: {output.strip()}")
    cause = _unescaped(match[3])
    if cause == "character \\ not allowed":
        cause = "an accent, backslash or other special character stands outside quotes"
    return error_at(sources[int(match[1])], int(match[2]), cause)


def _program(problem: Any, model: Source) -> Program:
    columns = range(1, glpk.glp_get_num_cols(problem) + 1)
    every_row = range(1, glpk.glp_get_num_rows(problem) + 1)
    rows = [i for i in every_row if glpk.glp_get_row_type(problem, i) != glpk.GLP_FR]

    def numbers(getter: Any, positions: Sequence[int]) -> Floats:
        found = np.array([getter(problem, k) for k in positions], dtype=np.float64)
        return np.where(np.abs(found) > _HUGE, np.copysign(np.inf, found), found)

    # Reading SWIG's arrays item by item is slow, so their memory is copied instead.
    where, what = glpk.intArray(len(columns) + 1), glpk.doubleArray(len(columns) + 1)
    first_column, first_value = int(where.this) + 4, int(what.this) + 8
    starts, entry_columns, entry_values = [0], bytearray(), bytearray()
    for i in rows:
        count = glpk.glp_get_mat_row(problem, i, where.this, what.this)
        entry_columns += ctypes.string_at(first_column, 4 * count)
        entry_values += ctypes.string_at(first_value, 8 * count)
        starts.append(starts[-1] + count)

    constraints: dict[str, int] = {}
    row_names = [glpk.glp_get_row_name(problem, i) for i in rows]
    names = (name.partition("[")[0] for name in row_names)
    row_constraint = [constraints.setdefault(name, len(constraints)) for name in names]
    return Program(
        cost=numbers(glpk.glp_get_obj_coef, columns),
        constant=glpk.glp_get_obj_coef(problem, 0),
        lower=numbers(glpk.glp_get_col_lb, columns),
        upper=numbers(glpk.glp_get_col_ub, columns),
        integer=numbers(glpk.glp_get_col_kind, columns) != glpk.GLP_CV,
        row_lower=numbers(glpk.glp_get_row_lb, rows),
        row_upper=numbers(glpk.glp_get_row_ub, rows),
        row_starts=np.array(starts, dtype=np.int32),
        entry_columns=np.frombuffer(entry_columns, dtype=np.int32) - np.int32(1),
        entry_values=np.frombuffer(entry_values, dtype=np.float64),
        columns=_columns([glpk.glp_get_col_name(problem, j) for j in columns], model),
        constraints=tuple(constraints),
        row_constraint=np.array(row_constraint, dtype=np.int32),
        row_names=row_names,
        free_rows=[i - 1 for i in sorted(set(every_row).difference(rows))],
    )


def _columns(names: Sequence[str], model: Source) -> dict[str, dict[Index, int]]:
    columns: dict[str, dict[Index, int]] = {}
    for position, full_name in enumerate(names):
        if full_name.endswith("..."):
            raise ModelError(
                f"{model.name}: the subscripts of {full_name[:40]}... run over 255 characters. "
                "Use shorter ones."
            )
        name, index = dat.parse_entry(_unescaped(full_name) if "\\" in full_name else full_name)
        columns.setdefault(name, {})[index] = position
    return columns
