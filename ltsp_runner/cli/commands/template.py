"""`ltsp template`: a week to edit."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ltsp_runner.errors import InputError


def command(
    path: Annotated[Path, typer.Argument(help="A new .xlsx workbook, or a folder for CSV tables.")],
    source: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="WEEK", help="Start from this week, or from a case: case1 to case4."
        ),
    ] = None,
    bases: Annotated[int | None, typer.Option(help="With a case: 1 or 3 bases.")] = None,
) -> None:
    """Write a filled-in week that runs as it is, to edit into your own."""
    from ltsp_runner.reading import read_week
    from ltsp_runner.reading.cases import read_case
    from ltsp_runner.storing.template import write_template
    from ltsp_runner.week import Week

    week: Week | None
    case = re.fullmatch(r"(?:case)? ?(\d{1,3})", source or "", re.IGNORECASE)
    if case and not Path(case[0]).exists():
        week = read_case(int(case[1]), 1 if bases is None else bases)
    elif bases is not None:
        raise InputError("--bases goes with a case, as in --from case3 --bases 3.")
    else:
        week = None if source is None else read_week(source)
    write_template(path, week)
    shown = f'"{path}"' if " " in str(path) else path
    typer.echo(f"Wrote {path}, from {week.name if week else 'a synthetic example'}.")
    typer.echo(f"Edit it, then:\n  ltsp validate {shown}\n  ltsp run {shown}")
