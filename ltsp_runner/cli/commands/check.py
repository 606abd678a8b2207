"""`ltsp check`"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ltsp_runner.cli import flags

if TYPE_CHECKING:
    from ltsp_runner.checking import Verdict
    from ltsp_runner.week import Week


def command(
    week: Annotated[
        Path, typer.Argument(help="A workbook, a folder of CSV tables or an LTRSP file.")
    ],
    schedule: Annotated[Path, typer.Argument(help="A schedule.csv, perhaps edited by hand.")],
    assignments: flags.Assignments = None,
) -> None:
    """Check a schedule against a week, and price it. Exits with 1 if it breaks a rule."""
    from ltsp_runner.checking import check_schedule
    from ltsp_runner.reading import parse_assignments, read_week
    from ltsp_runner.storing.schedule_csv import read_schedule

    understood = read_week(week, parse_assignments(assignments or []))
    verdict = check_schedule(understood, read_schedule(schedule, understood))
    typer.echo("\n".join((*_costs(understood, verdict), *_findings(understood, verdict))))
    if not verdict.ok:
        raise typer.Exit(1)


def _costs(week: "Week", verdict: "Verdict") -> Iterator[str]:
    yield from (f"Assumed: {sentence}" for sentence in week.assumptions)
    costs = [(week.day_name(day), cost) for day, cost in verdict.day_costs.items()]
    headings = ("loaded", "empty", "waiting", "loader idle", "total")
    yield f"{'cost in ' + week.settings.currency:<12}" + "".join(f"{h:>13}" for h in headings)
    for name, cost in (*costs, ("week", verdict.cost)):
        parts = (cost.loaded, cost.empty, cost.waiting, cost.loader_idle, cost.total)
        yield f"{name:<12}" + "".join(f"{part:>13,.2f}" for part in parts)
    if verdict.forest_cost:
        yield f"Forests' daily costs, beside the total: {verdict.forest_cost:,.2f}"


def _findings(week: "Week", verdict: "Verdict") -> Iterator[str]:
    from ltsp_runner.wording import counted

    short = sum(miss.loads for miss in verdict.shortfall)
    yield f"\nShortfall: {counted(short, 'load')}" if short else "\nAll demand is met."
    for miss in verdict.shortfall:
        when = "the week" if miss.day is None else week.day_name(miss.day)
        yield f"  {miss.mill}, {miss.product}, {when}: {miss.loads}"
    yield "No rule is broken." if verdict.ok else f"Broken rules: {len(verdict.violations)}"
    yield from (f"  {violation}" for violation in verdict.violations)
