"""The entry points `ltsp` and `ltsp-run`."""

import functools
import inspect
import io
import os
import sys
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from ltsp_runner.cli.commands import checking, comparing, files, solving
from ltsp_runner.cli.flags import GROUPS
from ltsp_runner.problem.errors import LtspError, unloadable

_COMMANDS: dict[str, Callable[..., None]] = {
    "check": checking.check,
    "compare": comparing.compare,
    "models": files.models,
    "next": files.following,
    "replan": solving.replan,
    "report": files.report,
    "roads": files.roads,
    "run": solving.run,
    "simulate": files.simulate,
    "sweep": solving.sweep,
    "template": files.template,
    "validate": checking.validate,
    "verify": checking.verify,
    "versions": files.versions,
}


class _BareSwitches:
    """Typer shows `--robust <bool>` in `--help`, as if a switch took a value."""

    def get_params(self, ctx: Any) -> Any:
        params = super().get_params(ctx)  # type: ignore[misc]
        for param in params:
            if getattr(param, "is_flag", False):
                param.metavar = ""
        return params


class _Command(_BareSwitches, TyperCommand):
    pass


class _Group(_BareSwitches, TyperGroup):
    pass


def _for_typer(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer is to call it, with the library's errors as a message and a status.

    A parameter whose type is a group of flags stands for that group's fields.
    """
    own = inspect.signature(command).parameters
    groups = {name: one.annotation for name, one in own.items() if one.annotation in GROUPS}
    flags = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def called(**given: Any) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a name may lie outside the code page
                stream.reconfigure(errors="backslashreplace")
        for name, group in groups.items():
            given[name] = group(**{flag: given.pop(flag) for flag in flags[name]})
        try:
            command(**given)
        except (LtspError, ImportError) as failure:
            error = unloadable(failure) if isinstance(failure, ImportError) else failure
            typer.echo(str(error), err=True)
            if isinstance(error.__context__, OSError):  # half-written files fail again on closing
                sys.unraisablehook = lambda _: None
            raise typer.Exit(error.exit_status) from None

    spread = [one for name in own for one in flags.get(name, {name: own[name]}).values()]
    signature = inspect.Signature([one.replace(kind=one.KEYWORD_ONLY) for one in spread])
    called.__signature__ = signature  # type: ignore[attr-defined]
    called.__annotations__ = {one.name: one.annotation for one in spread}
    return called


def build_app() -> typer.Typer:
    """The `ltsp` application, with every command."""
    app = typer.Typer(
        cls=_Group,
        help="Plan a week of log trucks.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    for name, command in _COMMANDS.items():
        app.command(name, cls=_Command)(_for_typer(command))
    return app


def ltsp() -> None:
    build_app()(_arguments())


def ltsp_run() -> None:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command(cls=_Command)(_for_typer(solving.run))
    app(_arguments())


def _arguments() -> list[str]:
    """The arguments as typed, with `~/` expanded, which Windows' shells leave to the program.

    Left to itself there, Typer takes `week[1].xlsx` for a pattern, and opens `week1.xlsx`.
    """
    return [
        os.path.expanduser(word) if os.name == "nt" and word[:2] in ("~/", "~\\") else word  # noqa: PTH111
        for word in sys.argv[1:]
    ]
