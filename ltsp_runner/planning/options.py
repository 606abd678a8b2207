"""How a run is to be done."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ltsp_runner.problem.errors import InputError

_A_WEEK = 7 * 24 * 3600.0


class UnaskedLimit(float):
    """A time limit that the user did not give. It is only the most that a run takes."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of `ltsp-run`. None stands for the method's own choice."""

    time_limit: float = UnaskedLimit(120)  # seconds, for the whole run
    iterations: int | None = None  # of the search, in place of the clock
    gap: float = 0.001  # a day within this fraction of its bound is finished
    step: int | None = None  # minutes, of the first network
    jobs: int | None = None  # cores to use
    seed: int = 0
    method: str = "search"  # "search" or "paper"
    solver: str | None = None  # "highs", "scip" or "ampl:<driver>"
    branching: str | None = None  # "default" or "slee"
    models: str | Path | None = None  # a folder with edited models
    rules: Sequence[str | Path] = ()  # a modeller's files to add to the models
    near: bool = False  # change a start only to repair it, or to deliver more
    keep: tuple[str, ...] = ()  # trucks, fleets or hauliers whose routes stay as they are

    def __post_init__(self) -> None:
        if isinstance(self.rules, str | Path):
            raise InputError(f'rules must be a list of files, as in rules=["{self.rules}"].')
        if isinstance(self.keep, str):
            raise InputError(f'keep must be a tuple of names, as in keep=("{self.keep}",).')
        rules = (
            (0 < self.time_limit < math.inf, "time-limit", "a number of seconds above 0"),
            (self.iterations is None or self.iterations >= 1, "iterations", "1 or more"),
            (0 <= self.gap <= 1, "gap", "a fraction from 0 to 1, such as 0.01 for 1%"),
            (self.step is None or 1 <= self.step <= 240, "step", "from 1 to 240 minutes"),
            (self.jobs is None or 1 <= self.jobs <= 256, "jobs", "from 1 to 256"),
            (0 <= self.seed < 2**31 - 1, "seed", "a whole number from 0 to 2,147,483,646"),
            (self.method in ("search", "paper"), "method", '"search" or "paper"'),
            (self.branching in (None, "default", "slee"), "branching", '"default" or "slee"'),
        )
        problems = [
            f"--{flag} is {getattr(self, flag.replace('-', '_'))}, but must be {allowed}."
            for holds, flag, allowed in rules
            if not holds
        ]
        if self.iterations and self.method == "paper":
            problems.append(
                "--iterations counts the search's steps, and --method paper solves each day"
                " against the clock. Leave one of them out."
            )
        if self.holds_to_start and (self.step or self.method == "paper"):
            problems.append("--near and --keep go with neither --step nor --method paper.")
        if problems:
            raise InputError(*problems)

    @property
    def holds_to_start(self) -> bool:
        return self.near or bool(self.keep)

    @property
    def has_time_limit(self) -> bool:
        """Whether the user gave one. If not, a run that has stalled ends sooner."""
        return not isinstance(self.time_limit, UnaskedLimit)

    @property
    def most_seconds(self) -> float:
        """With a count of iterations, only a time limit that the user gave can end the run."""
        return _A_WEEK if self.iterations and not self.has_time_limit else self.time_limit

    def settled(self) -> "Options":
        """The same, with the method's choices of solver, branching and jobs filled in."""
        branching = self.branching or ("slee" if self.method == "paper" else "default")
        solver = self.solver or ("scip" if self.method == "paper" else "highs")
        return replace(self, solver=solver, branching=branching, jobs=self.jobs or _cores())


def _cores() -> int:
    """Those that this process may use, up to the eight that a week's days can keep busy."""
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return min(8, len(allowed) or os.cpu_count() or 1)
