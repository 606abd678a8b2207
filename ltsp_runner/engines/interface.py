"""What the driver asks of an engine, and what it gets back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol

Index = tuple[str | int, ...]
Values = Mapping[str, Mapping[Index, float]]
"""Variables by name, each with its entries. An entry that is left out is zero."""

Column = tuple[str, Index]


@dataclass(frozen=True)
class Source:
    """The text of a model or data file, with the name that error messages give it."""

    name: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Request:
    """One solve. It leaves nothing behind that affects the next."""

    seconds: float
    gap: float = 0.0  # stop at (objective - bound) / objective
    seed: int = 0  # with 0, AMPL's drivers keep their own
    threads: int = 1
    relax: bool = False  # solve the linear relaxation
    fixed: Values = field(default_factory=dict)  # every entry of each variable named here
    held: Mapping[Column, float] = field(default_factory=dict)  # single entries that are fixed
    start: Values | None = None  # a whole solution to start from, as an `Outcome` gives it
    slee: Sequence[Sequence[Sequence[Column]]] = ()  # loading arcs, by forest, then by time


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`stopped` is at a limit with a solution, `unknown` at a limit without one."""

    status: Literal["optimal", "stopped", "infeasible", "unknown"]
    objective: float | None = None
    bound: float | None = None
    values: Values = field(default_factory=dict)
    start_accepted: bool = False
    warnings: tuple[str, ...] = ()  # sentences for the user

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "stopped")


class Instance(Protocol):
    """A model with its data, translated once and solved any number of times."""

    def solve(self, request: Request) -> Outcome: ...

    def conflict(self, request: Request) -> tuple[str, ...]:
        """The names of a few constraints that cannot hold together, where `solve` found none."""
        ...

    def glpk_solution(self, values: Values) -> str:
        """A solution as the text of a file that `glpsol --use` starts from."""
        ...

    def close(self) -> None: ...
