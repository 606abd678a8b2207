"""The text that the driver gives an engine, what it asks of it, and what it gets back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ltsp_runner.engines.declarations import Declaration, declarations, plain
from ltsp_runner.problem.errors import ModelError

Index = tuple[str | int, ...]
Values = Mapping[str, Mapping[Index, float]]
"""Variables by name, each with its entries. An entry that is left out is zero."""

Column = tuple[str, Index]
"""One entry of a variable: its name and its subscripts."""

_WIDEST = 200  # characters of a line that an error shows


class Level(NamedTuple):
    """The value of a row's terms or of a variable's entry, beside its limits."""

    value: float
    lower: float
    upper: float

    @property
    def slack(self) -> float:
        return min(self.value - self.lower, self.upper - self.value)


@dataclass(frozen=True)
class Source:
    """The text of a model or data file, with the name that error messages give it."""

    name: str
    text: str
    origins: tuple[tuple[str, int], ...] = field(default=(), repr=False)
    """The file and line that each line came from, if `include` statements were expanded."""

    @property
    def declarations(self) -> tuple[Declaration, ...]:
        """A model's statements, in order."""
        return declarations(self.text)

    @property
    def by_name(self) -> dict[str, Declaration]:
        """A model's sets, parameters, variables, objective and constraints."""
        return {one.name: one for one in self.declarations if one.name}

    @property
    def names(self) -> set[str]:
        return set(self.by_name)

    def at_line(self, line: int) -> list[Declaration]:
        """Return a model's statements on that line. For a data file there are none."""
        every = self.declarations if self.name.endswith(".mod") else ()
        return [one for one in every if one.line <= line <= one.last_line]

    def numbered(self, first: int = 1) -> "Source":
        """Return the source with origins. If it has none, its lines count from `first`."""
        lines = range(first, first + self.text.count("\n") + 1)
        return replace(self, origins=self.origins or tuple((self.name, line) for line in lines))

    def spliced(self, replacements: Iterable[tuple[int, int, str]]) -> "Source":
        """Replace each span, given in order by its start and end. Every line keeps its number."""
        text, parts, done = self.text, list[str](), 0
        for start, end, new in replacements:
            parts += text[done:start], new, "\n" * text.count("\n", start, end)
            done = end
        return replace(self, text="".join(parts) + text[done:])

    def appended(self, more: "Source") -> "Source":
        """Return the model with more statements at its end, in place of any `solve` or `end`."""
        closing = (one.start for one in self.declarations if one.kind in ("solve", "data", "end"))
        head = self.text[: next(closing, None)]
        origins = self.numbered().origins[: head.count("\n") + 1] + more.numbered().origins
        return Source(self.name, f"{head}\n{more.text}", origins)

    def error(self, line: int, cause: str) -> ModelError:
        """Return an error with the original file and line, the cause, and the statement so far."""
        source = replace(self, text=plain(self.text).rstrip()).numbered()
        lines, origins = source.text.split("\n"), source.origins
        first = last = line = min(max(line, 1), len(lines))
        for one in source.at_line(line)[:1]:  # a missing semicolon is only noticed on a later line
            first = max(one.line, line - 5)
            last = one.last_line if one.kind == "check" and one.line == line else line
        shown = (f"\n{origins[k][1]:>6} | {lines[k][:_WIDEST]}" for k in range(first - 1, last))
        name, number = origins[line - 1]
        return ModelError(f"{name}, line {number}: {cause}{''.join(shown)}")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The limits and fixings of one solve. They do not carry over to the next."""

    seconds: float
    gap: float = 0.0  # the MIP gap at which to stop: (objective - bound) / objective
    seed: int = 0  # with 0, AMPL's drivers keep their own
    threads: int = 1
    relax: bool = False  # solve the linear relaxation
    vertex: bool = False  # and give a basic solution of it, in which few values are fractional
    fixed: Values = field(default_factory=dict)  # every entry of each variable named here
    held: Mapping[Column, float] = field(default_factory=dict)  # single entries that are fixed
    start: Values | None = None  # a warm start: a whole solution, as an `Outcome` gives it
    slee: Sequence[Sequence[Sequence[Column]]] = ()  # loading arcs, by forest, then by time
    shifts: Sequence[Sequence[Column]] = ()  # for SLEE: each shift's start and end, as 0s then 1s


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The result of a solve. At a limit it is `stopped` with a solution, or else `unknown`."""

    status: Literal["optimal", "stopped", "infeasible", "unknown"]
    objective: float | None = None
    bound: float | None = None  # a proven lower bound on the objective
    values: Values = field(default_factory=dict)
    start_accepted: bool = False
    warnings: tuple[str, ...] = ()  # sentences for the user

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "stopped")
