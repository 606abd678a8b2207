"""`ltsp validate`: what a week's files say, or all that is wrong with them."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    week: Annotated[
        Path, typer.Argument(help="A workbook, a folder of CSV tables or an LTRSP .json file.")
    ],
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Override a setting. May be repeated."),
    ] = None,
) -> None:
    """Read a week without planning it. Print what was understood, or every problem."""
    from ltsp_runner.reading import parse_assignments, read_week
    from ltsp_runner.reading.description import describe

    typer.echo(describe(read_week(week, parse_assignments(assignments or ()))))
