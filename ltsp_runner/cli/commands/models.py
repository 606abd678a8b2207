"""`ltsp models`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the .mod files.")],
) -> None:
    """Write the models out, to edit and run with --models DIR. Edited files are kept."""
    from ltsp_runner.engines.model_files import write_models

    for path, as_shipped in write_models(folder).items():
        kept = "differs from the shipped model and was kept. Delete it to get a fresh copy."
        typer.echo(f"{path} {'is the shipped model.' if as_shipped else kept}")
    typer.echo(f'Plan with them by adding --models "{folder}" to ltsp-run.')
    typer.echo("To use them in AMPL itself, start it in that folder, where include looks.")
