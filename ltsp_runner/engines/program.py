"""A model as a matrix, and GLPK's MathProg translator, which makes it from text."""

import contextlib
import ctypes
import locale
import re
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import swiglpk as glpk
from numpy.typing import NDArray

from ltsp_runner.engines import dat
from ltsp_runner.engines.changes import has_own_statements, was_shipped
from ltsp_runner.engines.declarations import Declaration, plain
from ltsp_runner.engines.dialect import explained
from ltsp_runner.engines.interface import Column, Index, Request, Source, Values
from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.problem.errors import ModelError, TooLargeError

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]

TOLERANCE = 1e-6
MOST_ROWS = 1_000_000  # of one of a modeller's constraints
MOST_MEGABYTES = 1000  # of GLPK's memory, beyond what the shipped statements need
_BYTES_FOR_A_BYTE = 100  # of the planner's data file. A day's shipped statements need about 30

_OUT_OF_MEMORY = ("glp_alloc:", "glp_realloc:")
_MESSAGE = re.compile(r"^source(\d+):(\d+): (?!warning)(.*)", re.MULTILINE)
_LARGE_TERM = 1e6  # an equation with a larger coefficient has its sum scaled
_HUGE = 1e300  # GLPK's infinity is the largest float
_ONE_AT_A_TIME = threading.Lock()  # the folder, the locale and GLPK's hook are the whole process's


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

    @property
    def entries(self) -> dict[int, Column]:
        """The variable and the subscripts of each column, in the columns' order."""
        return {j: (name, index) for name, own in self.columns.items() for index, j in own.items()}

    def rows(self) -> Iterator[dict[int, float]]:
        """Yield each row's coefficients, by column."""
        columns, values = self.entry_columns.tolist(), self.entry_values.tolist()
        for start, end in pairwise(self.row_starts.tolist()):
            yield dict(zip(columns[start:end], values[start:end], strict=True))

    def objective(self, x: Floats) -> float:
        return float((self.cost * x).sum()) + self.constant

    def activity(self, x: Floats) -> Floats:
        return self._row_sums(self.entry_values * x[self.entry_columns])

    def _entry_rows(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_starts))

    def _row_sums(self, terms: Floats) -> Floats:
        return np.bincount(self._entry_rows(), terms, len(self.row_lower)).astype(np.float64)

    def _sizes(self, x: Floats) -> Floats:
        return self._row_sums(np.abs(self.entry_values * x[self.entry_columns]))

    def slacks(self, x: Floats) -> Floats:
        """Return how far each row is from its nearer bound. A violated row's is negative."""
        activity = self.activity(x)
        return np.minimum(self.row_upper - activity, activity - self.row_lower)

    def violated_rows(self, x: Floats) -> Flags:
        return self.slacks(x) < -2 * TOLERANCE - 1e-9 * self._sizes(x)

    def tight_rows(self, x: Floats) -> Flags:
        """Mark the rows that are in use, and have no room for their smallest integer term."""
        step = np.full(len(self.row_lower), np.inf)
        steps = np.abs(self.entry_values) * self.integer[self.entry_columns]
        np.minimum.at(step, self._entry_rows(), steps)
        is_full: Flags = self.slacks(x) < np.maximum(step - TOLERANCE, TOLERANCE)
        return (self._sizes(x) > TOLERANCE) & is_full

    def is_feasible(self, x: Floats) -> bool:
        within = (x >= self.lower - TOLERANCE) & (x <= self.upper + TOLERANCE)
        whole = ~self.integer | (np.abs(x - np.rint(x)) <= TOLERANCE)
        return bool(within.all() and whole.all() and not self.violated_rows(x).any())

    def empty_columns(self) -> Flags:
        """Mark the columns whose bounds leave no value."""
        lower = np.where(self.integer, np.ceil(self.lower - TOLERANCE), self.lower)
        return lower > self.upper + TOLERANCE

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def column_scales(self) -> Floats:
        """Return a power of two for each column, which is 1 unless it is a sum of huge terms."""
        rows, sizes = self._entry_rows(), np.abs(self.entry_values)
        largest, ratios = np.zeros(len(self.row_lower)), np.ones(len(self.cost))
        np.maximum.at(largest, rows, sizes)
        summed = (self.row_lower == self.row_upper)[rows] & (sizes == 1)
        np.maximum.at(ratios, self.entry_columns[summed], largest[rows[summed]] / _LARGE_TERM)
        return np.where(self.integer, 1.0, 2 ** np.ceil(np.log2(ratios)))

    def in_units(self, scales: Floats) -> "Program":
        """Return the same program, with each column's value divided by its scale."""
        return replace(
            self,
            cost=self.cost * scales,
            lower=self.lower / scales,
            upper=self.upper / scales,
            entry_values=self.entry_values * scales[self.entry_columns],
        )

    def elastic(self, rows: NDArray[np.intp]) -> "Program":
        """Return the program that minimises how far these rows, in order, pass their bounds.

        Each gets two more columns, for what is over its upper bound and under its lower one.
        """
        width, count = len(self.cost), 2 * len(rows)
        ends, gained = np.repeat(self.row_starts[rows + 1], 2), np.zeros_like(self.row_starts)
        gained[rows + 1] = 2
        return replace(
            self,
            cost=np.append(np.zeros(width), np.ones(count)),
            constant=0.0,
            lower=np.append(self.lower, np.zeros(count)),
            upper=np.append(self.upper, np.full(count, np.inf)),
            integer=np.append(self.integer, np.zeros(count, bool)),
            row_starts=self.row_starts + gained.cumsum(dtype=np.int32),
            entry_columns=np.insert(self.entry_columns, ends, np.arange(width, width + count)),
            entry_values=np.insert(self.entry_values, ends, np.tile([-1.0, 1.0], len(rows))),
        )

    def rows_of(self, constraints: Collection[str]) -> Flags:
        chosen = [name in constraints for name in self.constraints]
        return np.array(chosen, bool)[self.row_constraint]

    def rows_with(self, columns: Flags) -> Flags:
        """Return whether each row has a term in any of these columns."""
        return self._row_sums(columns[self.entry_columns].astype(np.float64)) > 0

    def without_rows(self, rows: Flags) -> "Program":
        """Return the program in which these rows have no bounds."""
        lower = np.where(rows, -np.inf, self.row_lower)
        upper = np.where(rows, np.inf, self.row_upper)
        return replace(self, row_lower=lower, row_upper=upper)

    def without_cost(self) -> "Program":
        return replace(self, cost=np.zeros_like(self.cost), constant=0.0)

    def with_fixed(self, chosen: Flags, x: Floats) -> "Program":
        """Fix the chosen columns at `x`. A value outside a column's bounds leaves it empty."""
        x = np.where(np.abs(x - np.rint(x)) <= TOLERANCE, np.rint(x), x)
        inside = np.minimum(np.maximum(x, self.lower), self.upper)
        x = np.where(np.abs(inside - x) <= TOLERANCE, inside, x)
        return replace(
            self,
            lower=np.where(chosen, np.maximum(self.lower, x), self.lower),
            upper=np.where(chosen, np.minimum(self.upper, x), self.upper),
        )

    def position(self, entry: Column) -> int | None:
        """Return the column of a variable's entry, or None if no row or objective has it."""
        name, index = entry
        return self.columns.get(name, {}).get(index)

    def columns_of(self, names: Iterable[str]) -> Flags:
        chosen = np.zeros(len(self.cost), dtype=np.bool_)
        for name in names:
            chosen[list(self.columns.get(name, {}).values())] = True
        return chosen

    def vector(self, values: Values) -> Floats:
        """Return the values by column. Entries that have no column are ignored."""
        x = np.zeros(len(self.cost))
        for name, entries in values.items():
            for index, value in entries.items():
                if (position := self.position((name, index))) is not None:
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


def translate(model: Source, data: Sequence[Source]) -> Program:
    """Return the model and its data as a matrix, or raise a `ModelError` with file and line."""
    program = _run_glpk([model, *data], generate=True)
    assert program
    return program


@lru_cache(maxsize=2)
def cached_translation(model: Source, *data: Source) -> Program:
    """Translate, unless this was one of the last two. Callers share the result's arrays."""
    return translate(model, data)


def check_syntax(model: Source) -> None:
    """Raise the `ModelError` that reading the model gives, if any. It needs no data."""
    _run_glpk([model], generate=False)


def _run_glpk(sources: Sequence[Source], generate: bool) -> Program | None:
    """Have GLPK read a model and its data files, and perhaps generate the matrix.

    At its memory limit GLPK prints a last line, and then aborts the process. So it works in a
    thread of its own, which never returns from printing that line.
    """
    model, outcome = sources[0], Future[Program | None]()
    files = {f"source{number}": _escaped(one.text) for number, one in enumerate(sources)}
    printed: list[tuple[str, float]] = []  # each line, with its time

    def fail(error: Exception) -> None:
        glpk.glp_free_env()  # all of GLPK's memory and open files, its limit and its hook
        outcome.set_exception(error)

    def on_print(text: str) -> None:
        printed.append((text, time.monotonic()))
        if text.startswith(_OUT_OF_MEMORY):
            fail(_beyond_limit(model, _slowest(model, printed)))
            threading.Event().wait()

    def work() -> None:
        glpk.glp_term_hook(on_print)
        try:
            if has_own_statements(model):
                data_bytes = sum(len(source.text) for source in sources[1:2])
                glpk.glp_mem_limit(MOST_MEGABYTES + data_bytes * _BYTES_FOR_A_BYTE // 10**6)
            translator, (model_file, *data_files) = glpk.glp_mpl_alloc_wksp(), files
            # A step taken after one that failed would abort the process.
            if (
                glpk.glp_mpl_read_model(translator, model_file, 0)
                or any(glpk.glp_mpl_read_data(translator, name) for name in data_files)
                or (generate and glpk.glp_mpl_generate(translator, None))
            ):
                raise _error("".join(text for text, _ in printed), sources)
            program = _program(translator, model) if generate else None
            glpk.glp_free_env()
            outcome.set_result(program)
        except Exception as error:
            fail(error)

    # On Windows GLPK cannot open a path with an accent, such as a user's temporary folder.
    with _ONE_AT_A_TIME, temporary_folder(files) as folder, contextlib.chdir(folder):
        numeric = locale.setlocale(locale.LC_NUMERIC)
        locale.setlocale(locale.LC_NUMERIC, "C")
        threading.Thread(target=work, daemon=True).start()
        try:
            return outcome.result()
        finally:
            wait([outcome])  # after Ctrl-C too, since GLPK cannot be interrupted
            locale.setlocale(locale.LC_NUMERIC, numeric)


def _slowest(model: Source, printed: Sequence[tuple[str, float]]) -> Declaration:
    """Return the statement that took longest to expand, by the times of GLPK's lines."""
    seconds = {text: end - start for (text, start), (_, end) in pairwise(printed)}

    def took(one: Declaration) -> float:
        said = f"Generating {one.name}" if one.name else f"Checking (line {one.line})"
        return seconds.get(f"{said}...\n", 0.0)

    return max(model.declarations, key=took)


def _beyond_limit(model: Source, statement: Declaration) -> ModelError:
    cause = (
        f"{statement.name or 'this check'} is too large. A constraint may expand to"
        f" {MOST_ROWS:,} rows, and all rules together to {MOST_MEGABYTES:,} MB."
        " Index it, and its sums and sets, over less."
    )
    return TooLargeError(*model.error(statement.line, cause).args)


def _escaped(text: str) -> bytes:
    """Encode as ASCII. GLPK's messages can cut a character in half, which swiglpk fails on."""
    return f"{plain(text)}\n".replace("\\", "\\\\").encode("ascii", "backslashreplace")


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
    source, line = sources[int(match[1])], int(match[2])
    return source.error(line, explained(source, line, cause))


def _program(translator: Any, model: Source) -> Program:
    problem = glpk.glp_create_prob()
    glpk.glp_mpl_build_prob(translator, problem)
    if glpk.glp_get_obj_dir(problem) == glpk.GLP_MAX:
        raise ModelError(
            f"{model.name}: the objective {glpk.glp_get_obj_name(problem)} is maximised, "
            "but the planner takes it for a cost. Minimize its negative instead."
        )
    columns = range(1, glpk.glp_get_num_cols(problem) + 1)
    every_row = range(1, glpk.glp_get_num_rows(problem) + 1)
    rows = [i for i in every_row if glpk.glp_get_row_type(problem, i) != glpk.GLP_FR]
    row_names = [glpk.glp_get_row_name(problem, i) for i in rows]
    counts = Counter(name.partition("[")[0] for name in row_names)  # each one's rows are together
    for name, count in counts.items():
        if count > MOST_ROWS and not was_shipped(name):
            raise _beyond_limit(model, model.by_name[name])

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
        constraints=tuple(counts),
        row_constraint=np.arange(len(counts), dtype=np.int32).repeat([*counts.values()]),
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
