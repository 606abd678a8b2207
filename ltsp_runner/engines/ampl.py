"""AMPL with one of its drivers, through amplpy. AMPL reads the model and data files itself."""

import contextlib
import io
import math
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import amplpy

from ltsp_runner.engines import dat, scripts
from ltsp_runner.engines.declarations import (
    plain,
    statements,
    tokens,
)
from ltsp_runner.engines.interface import Column, Index, Request, Source
from ltsp_runner.engines.program import Answer, Floats, Program
from ltsp_runner.engines.scripts import DRIVERS, UNKNOWN_OPTIONS
from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.problem.errors import EngineError, LtspError, ModelError

_OR_HIGHS = "or use --solver highs, which needs no licence."
_FAILURES = (amplpy.AMPLException, RuntimeError, SystemError, OSError, TypeError, ValueError)
# In the words of the MP library's drivers, and of the older ASL's.
_UNKNOWN_OPTION = re.compile(r'Unknown (?:option or invalid key|keyword) "([^"]+)"')


class _Output(amplpy.OutputHandler):  # type: ignore[misc]
    def __init__(self) -> None:
        self.texts: list[str] = []

    def output(self, kind: Any, msg: str) -> None:
        self.texts.append(msg)


class _Errors(amplpy.ErrorHandler):  # type: ignore[misc]
    """Collects errors and warnings. amplpy's own handler prints, and raises on a warning."""

    def __init__(self) -> None:
        self.errors: list[Any] = []
        self.warnings: list[Any] = []

    def error(self, exception: Any) -> None:
        self.errors.append(exception)

    def warning(self, exception: Any) -> None:
        self.warnings.append(exception)


def _harmless(source: Source) -> str:
    """Return a file that GLPK has read, less all that AMPL alone could take for a command.

    AMPL may end a comment elsewhere, includes a file in mid-statement, and has commands such as
    `shell` that GLPK takes for the name of a constraint.
    """
    text, comments = plain(source.text), []
    text = text[: next((one.start for one in statements(text) if one.kind == "end"), None)]
    for token in tokens(text):
        if token.text == "include":
            raise source.error(token.line, "AMPL would read a file here. Use another name.")
        if token.kind == "comment":
            comments.append((token.start, token.end, " "))
    bare = Source(source.name, text).spliced(comments)
    found = bare.declarations if source.name.endswith(".mod") else ()
    unmarked = (one for one in found if one.kind == "constraint" and one.words[0] == one.name)
    return bare.spliced((one.start, one.start, "s.t. ") for one in unmarked).text


class AmplSession:
    """One AMPL process. `solve` is a `Solver` for the program of this model and data."""

    def __init__(self, driver: str, model: Source, data: Sequence[Source]) -> None:
        self._driver, self._model = driver, model
        self._output, self._handler = _Output(), _Errors()
        with contextlib.ExitStack() as opened:
            sources = {f"source{n}": source for n, source in enumerate([model, *data])}
            texts = {name: f"{_harmless(one)}\n".encode() for name, one in sources.items()}
            folder = opened.enter_context(temporary_folder(texts))
            self._ampl = opened.enter_context(contextlib.closing(_start()))
            self._ampl.set_output_handler(self._output)
            self._ampl.set_error_handler(self._handler)
            self._files = {folder / name: source for name, source in sources.items()}
            self._opened = opened.pop_all()

    def close(self) -> None:
        self._opened.close()

    def solve(self, program: Program, request: Request, start: Floats | None) -> Answer:
        deadline = time.monotonic() + request.seconds

        def known(entries: Sequence[Column]) -> list[Column]:
            """Return the entries that the program has. Any other would be a bad subscript."""
            return [entry for entry in entries if program.position(entry) is not None]

        held = program.values(program.lower)
        request = replace(
            request,
            fixed={name: held[name] for name in request.fixed if name in held},
            start=None if start is None else program.values(start),
            slee=[list(map(known, times)) for times in request.slee],
            shifts=list(map(known, request.shifts)),
        )
        self._send(request, deadline)
        while rejected := self._rejected_options(request):
            UNKNOWN_OPTIONS[self._driver].update(rejected)
            self._send(request, deadline)
        result, unknown = self._number("solve_result_num"), UNKNOWN_OPTIONS[self._driver]
        if 200 <= result < 300:
            return Answer("infeasible")
        if 300 <= result < 400:
            return Answer("unbounded")
        if 450 <= result < 470:
            return Answer("infeasible or unbounded")
        if not 0 <= result < 500 or self._handler.errors:
            raise self._failure()
        x = self._values(program) if result < 450 else None
        bound = self._reported_bound() if program.integer.any() else None
        gap_kept = not program.integer.any() or DRIVERS[self._driver].gap not in unknown
        if bound is None and x is not None and result < 100 and gap_kept:  # solved, within the gap
            objective = program.objective(x)
            bound = objective - request.gap * abs(objective) * bool(program.integer.any())
        warnings = (
            f"AMPL's {self._driver} driver does not know the option {keyword}, so it ran without"
            " it. A newer release of the driver may."
            for keyword in sorted(unknown)
        )
        return Answer("ended", x, bound, tuple(warnings))

    def _send(self, request: Request, deadline: float) -> None:
        """Read the files and values, then give the driver what is left of the time."""
        self._read(scripts.value_commands(request))
        if not request.fixed:  # running out of time must not make a fixed plan look infeasible
            request = replace(request, seconds=deadline - time.monotonic())
        with self._collecting():
            self._ampl.eval("\n".join(scripts.solve_commands(self._driver, request)))

    def _rejected_options(self, request: Request) -> set[str]:
        """Return the keywords of the last solve that the driver did not know."""
        said = [*map(str, self._handler.errors + self._handler.warnings), *self._output.texts]
        with contextlib.suppress(*_FAILURES):
            said.append(str(self._ampl.get_value("solve_message")))
        named = _UNKNOWN_OPTION.findall(" ".join(" ".join(said).split()))  # drivers wrap lines
        sent = DRIVERS[self._driver].options(request).keys() - UNKNOWN_OPTIONS[self._driver]
        return sent.intersection(named)

    def _read(self, commands: Sequence[str]) -> None:
        """Read the files afresh, so that no value, suffix or fixing outlives its solve."""
        model, *data = self._files
        with self._collecting():
            self._ampl.reset()
            self._ampl.read(str(model))
            for path in data:
                self._ampl.read_data(str(path))
            if commands and not self._handler.errors:
                self._ampl.eval("\n".join(commands))
        if self._handler.errors:
            raise self._failure()

    @contextlib.contextmanager
    def _collecting(self) -> Iterator[None]:
        for collected in (self._output.texts, self._handler.errors, self._handler.warnings):
            collected.clear()
        try:
            yield
        except _FAILURES as error:
            self._handler.errors.append(error)

    def _number(self, expression: str) -> float:
        try:
            return float(self._ampl.get_value(expression))
        except _FAILURES:
            return math.nan

    def _reported_bound(self) -> float | None:
        """Return the driver's lower bound, if any. There is none if presolve did all the work."""
        objectives = [d.name for d in self._model.declarations if d.kind == "objective"]
        bound = self._number(f"{objectives[0]}.bestbound") if objectives else math.nan
        return bound if abs(bound) < 1e20 else None

    def _values(self, program: Program) -> Floats:
        values: dict[str, dict[Index, float]] = {}
        with self._collecting():
            for _, text, value in self._ampl.get_data(scripts.NONZERO).to_list():
                name, index = dat.parse_entry(text)
                values.setdefault(name, {})[index] = value
        if self._handler.errors:
            raise self._failure()
        return program.vector(values)

    def _failure(self) -> LtspError:
        problems = self._handler.errors + self._handler.warnings
        said = "\n".join([*map(str, problems), *self._output.texts])
        if "demo license" in said:
            return EngineError(
                "The model is too large for AMPL's demo licence. Activate a full licence with "
                f"`python -m amplpy.modules activate <id>`, {_OR_HIGHS}"
            )
        if re.search("Cannot (find|invoke)", said):
            return EngineError(
                f"AMPL cannot find the solver {self._driver}. Install it, {_OR_HIGHS}"
            )
        sources = {path.name: source for path, source in self._files.items()}
        for error in problems:
            if isinstance(error, amplpy.AMPLException):
                source = sources.get(Path(error.get_source_name()).name)
                if source:
                    cause = error.get_message().strip().partition("\n")[0]
                    return source.error(error.get_line_number(), f"{cause} (says AMPL)")
        summary = " ".join(said.split())[:300] or "it gave no reason"
        if re.search("licen[sc]e", said, re.IGNORECASE):
            return EngineError(
                f"The solver {self._driver} has no valid licence. Renew it, {_OR_HIGHS}"
            )
        if "Error executing" in said:
            return ModelError(f"{self._model.name}: AMPL cannot use it: {summary}")
        return EngineError(f"AMPL with {self._driver} failed: {summary}")


def _start() -> Any:
    try:
        with contextlib.redirect_stderr(io.StringIO()), contextlib.redirect_stdout(io.StringIO()):
            return amplpy.AMPL()  # prints a banner when it fails
    except _FAILURES as error:
        if isinstance(error, SystemError) or "licen" in str(error).lower():
            raise EngineError(
                "AMPL's licence is not valid. Activate one with "
                f"`python -m amplpy.modules activate <id>`, {_OR_HIGHS}"
            ) from None
        raise EngineError(
            "AMPL was not found. Put its folder on PATH, install it with "
            f"`python -m amplpy.modules install <solver>`, {_OR_HIGHS}"
        ) from None
