"""`ltsp report`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a saved plan.")],
) -> None:
    """Write report.html and plan.xlsx again. A plan edited by hand is checked and priced anew."""
    from ltsp_runner.reports import EDITED, REPORTS
    from ltsp_runner.storing.folder import load_plan, save_reports

    plan = load_plan(folder)
    save_reports(plan, folder)
    if plan.method == EDITED:
        total = f"{plan.week.settings.currency}{plan.cost.total:,.2f}"
        short = sum(miss.loads for miss in plan.shortfall)
        typer.echo(
            f"The plan was edited, and breaks no rule. Total cost: {total}. Loads short: {short}."
        )
        typer.echo("plan.json still describes the run's own plan.")
    for name in REPORTS:
        typer.echo(f"Wrote {folder / name}")
