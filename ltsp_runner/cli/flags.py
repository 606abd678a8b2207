"""The arguments that choose a week and say how to solve it, for the commands that plan."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ltsp_runner.errors import InputError

if TYPE_CHECKING:
    from ltsp_runner.week import Week


def _solving(metavar: str, text: str) -> object:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Solving")


def _modelling(metavar: str, text: str) -> object:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="For modellers")


WeekPath = Annotated[
    Path | None, typer.Argument(help="A workbook, a folder of CSV tables or an LTRSP file.")
]
Case = Annotated[
    int | None, typer.Option(metavar="N", help="A synthetic case, 1 to 4, in place of a week.")
]
Bases = Annotated[
    int | None, typer.Option(metavar="1|3", help="The case's bases: one, unless you ask for three.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a setting. May be repeated."),
]
TimeLimit = Annotated[float, _solving("SECONDS", "The wall clock for the whole run.")]
Gap = Annotated[float, _solving("G", "Stop once every day is within this fraction of its bound.")]
Step = Annotated[
    int | None,
    _solving("MINUTES", "The first step size. Without it: the longest that rounds nothing."),
]
Jobs = Annotated[int | None, _solving("N", "Cores to use. Without it: all, up to 8.")]
Seed = Annotated[int, _solving("N", "Seeds the search and the solver.")]
Method = Annotated[str, _modelling("search|paper", "Our search, or the method as published.")]
Solver = Annotated[
    str | None, _modelling("NAME", "highs, scip or ampl:DRIVER. The paper's method takes scip.")
]
Branching = Annotated[
    str | None, _modelling("default|slee", "The paper's method takes slee, others default.")
]
Models = Annotated[Path | None, _modelling("DIR", "Run edited copies; see `ltsp models`.")]


def chosen_week(
    path: Path | None,
    case: int | None,
    bases: int | None,
    trucks: int | None,
    assignments: list[str] | None,
) -> "Week":
    from ltsp_runner.reading import parse_assignments, read_week
    from ltsp_runner.reading.cases import read_case, with_trucks

    settings = parse_assignments(assignments or [])
    if case is not None and path is None:
        return read_case(case, 1 if bases is None else bases, trucks, settings)
    if path is None:
        raise InputError("Give a week's file or folder, or try a synthetic case with --case 3.")
    if case is not None:
        raise InputError("Give a week or --case, not both.")
    if bases is not None:
        raise InputError("--bases goes with --case. A week's bases are in its fleets table.")
    week = read_week(path, settings)
    return week if trucks is None else with_trucks(week, trucks)
