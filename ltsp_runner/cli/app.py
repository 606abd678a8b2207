"""The entry points `ltsp` and `ltsp-run`."""

import functools
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Callable

import typer

from ltsp_runner.cli import commands
from ltsp_runner.errors import LtspError


def _command(name: str) -> Callable[..., None]:
    """The command of that name, with the library's errors turned into a message and a status."""
    command = importlib.import_module(f"{commands.__name__}.{name}").command

    @functools.wraps(command)
    def guarded(**arguments: object) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a name may lie outside the code page
                stream.reconfigure(errors="backslashreplace")
        try:
            command(**arguments)
        except LtspError as error:
            typer.echo(str(error), err=True)
            raise typer.Exit(error.exit_status) from None

    return guarded


def build_app() -> typer.Typer:
    """The `ltsp` application, with every command."""
    app = typer.Typer(
        help="Plan a week of log trucks.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    app.callback()(lambda: None)
    for module in pkgutil.iter_modules(commands.__path__):
        app.command(module.name)(_command(module.name))
    return app


def ltsp() -> None:
    build_app()(_arguments())


def ltsp_run() -> None:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(_command("run"))
    app(_arguments())


def _arguments() -> list[str]:
    """As typed, with `~/` for the home folder, which Windows' shells leave to the program.

    Left to itself there, Typer takes `week[1].xlsx` for a pattern, and opens `week1.xlsx`.
    """
    return [
        os.path.expanduser(word) if os.name == "nt" and word[:2] in ("~/", "~\\") else word  # noqa: PTH111
        for word in sys.argv[1:]
    ]
