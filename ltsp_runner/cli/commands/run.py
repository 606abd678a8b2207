"""`ltsp run`, which is also `ltsp-run`."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ltsp_runner.cli import flags, signals
from ltsp_runner.planning.options import Options


def command(
    week: flags.WeekPath = None,
    case: flags.Case = None,
    bases: flags.Bases = None,
    trucks: Annotated[
        int | None,
        typer.Option(metavar="N", help="Use this many trucks, shared as the week's own are."),
    ] = None,
    assignments: flags.Assignments = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the plan goes.")] = Path("out"),
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 3 if demand is left unmet.")
    ] = False,
    robust: Annotated[
        bool, typer.Option("--robust", help="Keep slack against delays, at a small cost.")
    ] = False,
    time_limit: flags.TimeLimit = Options.time_limit,
    gap: flags.Gap = Options.gap,
    step: flags.Step = None,
    jobs: flags.Jobs = None,
    seed: flags.Seed = Options.seed,
    method: flags.Method = Options.method,
    solver: flags.Solver = None,
    branching: flags.Branching = None,
    models: flags.Models = None,
) -> None:
    """Plan a week, and write its schedule and reports."""
    began = time.monotonic()
    options = Options(
        time_limit=time_limit,
        gap=gap,
        step=step,
        jobs=jobs,
        seed=seed,
        method=method,
        solver=solver,
        branching=branching,
        models=models,
    )
    signals.heed_stops()
    try:
        from ltsp_runner import plan_week, save_plan
        from ltsp_runner.cli.screens import ProgressScreen, print_intro, print_summary
        from ltsp_runner.delays.robust import plan_robustly
        from ltsp_runner.storing.folder import check_writable

        understood = flags.chosen_week(week, case, bases, trucks, assignments)
        check_writable(out, [path for path in (week, models) if path])
        print_intro(understood)
        left = max(time_limit - (time.monotonic() - began), time_limit / 10)
        planner = plan_robustly if robust else plan_week
        with ProgressScreen(understood, time_limit, began) as screen:
            plan = planner(understood, replace(options, time_limit=left), progress=screen.show)
    except KeyboardInterrupt:
        typer.echo("Interrupted before there was a plan. Nothing was written.", err=True)
        raise typer.Exit(130) from None

    signals.ignore_stops()
    save_plan(plan, out)
    print_summary(plan, out, time.monotonic() - began)
    if plan.status == "interrupted":
        raise typer.Exit(130)
    if strict and plan.shortfall:
        raise typer.Exit(3)
