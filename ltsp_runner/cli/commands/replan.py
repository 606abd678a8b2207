"""`ltsp replan`"""

import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ltsp_runner.cli import flags, signals
from ltsp_runner.errors import InputError
from ltsp_runner.planning.options import Options


def _event(*names: str, metavar: str, text: str) -> object:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel="What has happened")


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a saved plan.")],
    at: Annotated[
        str, typer.Option(metavar='"DAY TIME"', help='When it happened, such as "2 10:30".')
    ],
    broken: Annotated[
        list[str] | None, _event(metavar="TRUCK", text="A truck has broken down.")
    ] = None,
    closed: Annotated[
        list[str] | None, _event(metavar="SITE", text="A forest or mill is closed.")
    ] = None,
    closed_road: Annotated[
        list[str] | None, _event(metavar='"PLACE, PLACE"', text="A road is closed, both ways.")
    ] = None,
    order: Annotated[
        list[str] | None,
        _event(
            metavar='"MILL, PRODUCT, DAY = LOADS"',
            text="An order's new size. Give no day if it is for the whole week.",
        ),
    ] = None,
    until: Annotated[
        str | None,
        _event(metavar='"DAY TIME"', text="When breakdowns and closures end, if this week."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where it goes. Without it: DIR-replan.")
    ] = None,
    time_limit: flags.TimeLimit = 25.0,
    seed: flags.Seed = Options.seed,
    solver: flags.Solver = None,
    models: flags.Models = None,
) -> None:
    """Plan the rest of a week again after an event. Each kind of event may be repeated."""
    began = time.monotonic()
    options = Options(time_limit=time_limit, seed=seed, solver=solver, models=models)
    signals.heed_stops()
    try:
        from ltsp_runner.cli.screens import print_replanned
        from ltsp_runner.replanning.news import News
        from ltsp_runner.replanning.replanner import replan
        from ltsp_runner.storing.folder import check_writable, load_plan, save_plan

        old, whole = load_plan(folder), folder.resolve()
        out = out or (folder if folder.name == whole.name else whole).with_name(
            f"{whole.name}-replan"
        )
        if out.resolve().is_relative_to(whole):
            raise InputError(f"The old plan stays as it is, so --out must be outside {folder}.")
        check_writable(out, [path for path in (folder, models) if path])
        news = News(
            at=at,
            until=until,
            broken=broken or (),
            closed=closed or (),
            closed_roads=closed_road or (),
            orders=order or (),
        )
        left = max(time_limit - (time.monotonic() - began), time_limit / 10)
        plan = replan(old, news, replace(options, time_limit=left))
    except KeyboardInterrupt:
        typer.echo("Interrupted. Nothing was written, and the old plan stands.", err=True)
        raise typer.Exit(130) from None

    signals.ignore_stops()
    save_plan(plan, out)
    print_replanned(old, plan, out, time.monotonic() - began)
