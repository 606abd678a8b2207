"""`ltsp simulate`"""

from pathlib import Path
from typing import Annotated

import typer

from ltsp_runner.delays.variation import Variation


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a saved plan.")],
    travel_spread: Annotated[
        float, typer.Option(metavar="S", help="A drive's standard deviation, over its mean.")
    ] = Variation.travel_spread,
    service_spread: Annotated[
        float, typer.Option(metavar="S", help="The same for a loading or unloading.")
    ] = Variation.service_spread,
    runs: Annotated[int, typer.Option(metavar="N", help="Weeks to play out.")] = Variation.runs,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the times.")] = Variation.seed,
    top: Annotated[int, typer.Option(metavar="N", min=0, help="Fragile trips to list.")] = 10,
) -> None:
    """Replay a plan with random delays: its expected cost, late loads and most fragile trips."""
    from ltsp_runner.delays.simulation import simulate
    from ltsp_runner.delays.wording import findings
    from ltsp_runner.storing.folder import load_plan

    variation = Variation(
        travel_spread=travel_spread, service_spread=service_spread, runs=runs, seed=seed
    )
    plan = load_plan(folder)
    found = simulate(plan.week, plan.schedule, variation)
    typer.echo("\n".join(findings(plan.week, variation, found, top)))
