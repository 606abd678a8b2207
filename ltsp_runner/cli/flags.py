"""The arguments and flags that several commands share."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ltsp_runner
from ltsp_runner.planning.options import Options
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import Week

if TYPE_CHECKING:
    from ltsp_runner.io.storing.kept_rules import Modelling


def option(metavar: str, text: str, panel: str | None = None) -> object:
    """A flag that takes a value, with its line in `--help` and the panel that this stands in."""
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel)


_solving, for_modellers = partial(option, panel="Solving"), partial(option, panel="For modellers")
Repeated = list[str] | None  # the values of a flag that may be given several times
WEEK = typer.Argument(help="A workbook, a folder of CSV tables or an LTRSP file.")
PlanFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a saved plan.")]
Assignments = Annotated[
    Repeated,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a setting. May be repeated."),
]
TimeLimit = Annotated[float, _solving("SECONDS", "The wall clock for the whole run.")]
Jobs = Annotated[int | None, _solving("N", "Cores to use. Without it: all, up to 8.")]
Seed = Annotated[int, _solving("N", "Seeds the heuristic and the solver.")]
Solver = Annotated[
    str | None,
    for_modellers(
        "NAME", "highs, scip or ampl:DRIVER. Without it: highs, or scip for --method paper."
    ),
]


@dataclass(frozen=True)
class ModelFlags:
    """A modeller's edited models and rules."""

    models: Annotated[
        Path | None, for_modellers("DIR", "Run edited copies; see `ltsp models`.")
    ] = None
    rule: Annotated[
        list[Path] | None,
        for_modellers(
            "FILE.mod", "Add your own constraints or costs, with FILE.dat. May be repeated."
        ),
    ] = None

    def with_kept(self, *plans: Path | None) -> "Modelling":
        """Return these, with what is kept in any of the plans, and say what that adds."""
        from ltsp_runner.io.storing.kept_rules import Modelling

        given = Modelling(self.models, tuple(self.rule or ()))
        whole = given.with_kept(*plans)
        if kept := [str(path) for flag, path in whole.flags if (flag, path) not in given.flags]:
            typer.echo(f"Using what is kept with the plan: {', '.join(kept)}.")
        return whole


@dataclass(frozen=True)
class WeekFlags:
    """Which week to read, and what to change in it."""

    week: Annotated[Path | None, WEEK] = None
    case: Annotated[int | None, option("N", "A synthetic case, 1 to 4, in place of a week.")] = None
    bases: Annotated[
        int | None, option("1|3", "The case's bases: one, unless you ask for three.")
    ] = None
    trucks: Annotated[
        int | None, option("N", "Use this many trucks, shared as the week's own are.")
    ] = None
    assignments: Assignments = None

    def read(self, modelling: "Modelling") -> Week:
        """Return the week, with the data of the modeller's rules."""
        from ltsp_runner.io.reading import parse_assignments
        from ltsp_runner.io.reading.fleets import with_trucks

        settings, own = parse_assignments(self.assignments or []), modelling._asdict()
        if self.case is not None and self.week is None:
            bases = 1 if self.bases is None else self.bases
            return ltsp_runner.read_case(self.case, bases, self.trucks, settings, **own)
        if self.week is None:
            raise InputError("Give a week's file or folder, or try a synthetic case with --case 3.")
        if self.case is not None:
            raise InputError("Give a week or --case, not both.")
        if self.bases is not None:
            raise InputError("--bases goes with --case. A week's bases are in its fleets table.")
        week = ltsp_runner.read_week(self.week, settings, **own)
        return week if self.trucks is None else with_trucks(week, self.trucks)


@dataclass(frozen=True)
class SolveFlags:
    """How to solve a week. Each flag is the field of `Options` that has its name."""

    time_limit: Annotated[
        float | None,
        _solving(
            "SECONDS",
            f"The wall clock for the whole run. Without it: until it stalls, {Options.time_limit:g}"
            " at most.",
        ),
    ] = None
    iterations: Annotated[
        int | None, _solving("N", "Search for so many iterations, so that the plan is repeatable.")
    ] = None
    gap: Annotated[
        float, _solving("G", "Stop once every day is within this MIP gap, a fraction.")
    ] = Options.gap
    step: Annotated[
        int | None,
        _solving("MINUTES", "The first step size. Without it: the longest that rounds nothing."),
    ] = None
    jobs: Jobs = None
    seed: Seed = Options.seed
    method: Annotated[
        str, for_modellers("search|paper", "Our heuristic, or the method as published.")
    ] = Options.method
    solver: Solver = None
    branching: Annotated[
        str | None, for_modellers("default|slee", "The paper's method takes slee, others default.")
    ] = None

    def options(self) -> Options:
        return Options(**{name: value for name, value in vars(self).items() if value is not None})


# A command with a parameter of such a type has all its flags.
GROUPS = (WeekFlags, SolveFlags, ModelFlags)
