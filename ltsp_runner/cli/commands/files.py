"""The commands that solve nothing: they read or check a week or a saved plan."""

from pathlib import Path
from typing import Annotated

import typer

import ltsp_runner
from ltsp_runner.analysis.delays.variation import Variation
from ltsp_runner.cli import screens
from ltsp_runner.cli.flags import WEEK, Assignments, PlanFolder, WeekFlags, option


def validate(source: WeekFlags) -> None:
    """Read a week without planning it. Print what was understood, or every problem."""
    from ltsp_runner.analysis.shortfall.unreachable import unreachable_orders
    from ltsp_runner.io.reading.description import describe

    week = source.read()
    warnings = (*week.warnings, *unreachable_orders(week))
    typer.echo(describe(week, len(warnings)))
    screens.print_warnings(warnings)


def check(
    week: Annotated[Path, WEEK],
    schedule: Annotated[Path, typer.Argument(help="A CSV file, a workbook or a plan's folder.")],
    assignments: Assignments = None,
) -> None:
    """Check that a schedule is feasible for a week, and price it. Exits with 1 if it is not."""
    understood = WeekFlags(week, assignments=assignments).read()
    verdict = ltsp_runner.check_schedule(
        understood, ltsp_runner.read_schedule(schedule, understood)
    )
    screens.print_verdict(understood, verdict)
    if not verdict.ok:
        raise typer.Exit(1)


def report(folder: PlanFolder) -> None:
    """Write report.html and plan.xlsx again. A plan edited by hand is checked and priced anew."""
    from ltsp_runner.io.storing.folder import load_plan, save_reports

    plan = load_plan(folder)
    kept = save_reports(plan, folder)
    screens.print_reported(plan, folder)
    screens.print_kept(kept)


def simulate(
    folder: PlanFolder,
    travel_spread: Annotated[
        float, option("S", "A drive's standard deviation, over its mean.")
    ] = Variation.travel_spread,
    service_spread: Annotated[
        float, option("S", "The same for a loading or unloading.")
    ] = Variation.service_spread,
    runs: Annotated[int, option("N", "Weeks to play out.")] = Variation.runs,
    seed: Annotated[int, option("N", "Seeds the times.")] = Variation.seed,
    top: Annotated[int, typer.Option(metavar="N", min=0, help="Fragile trips to list.")] = 10,
) -> None:
    """Replay a plan with random delays: its expected cost, late loads and most fragile trips."""
    from ltsp_runner.analysis.delays import simulation

    variation = Variation(
        travel_spread=travel_spread, service_spread=service_spread, runs=runs, seed=seed
    )
    plan = ltsp_runner.load_plan(folder)
    found = simulation.simulate(plan.week, plan.schedule, variation)
    screens.print_simulation(plan.week, variation, found, top)
