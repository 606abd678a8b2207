"""What slack costs and saves on the real weeks: `python -m benchmarks.robust_trade [WEEK ...]`.

Set LTRSP_DIR to the folder with the LTRSP benchmark's weeks. Each is planned twice, without
slack and with it, and both plans are replayed with other random times than sized the slack.
"""

from typing import Annotated

import typer

from benchmarks.weeks import REAL, load_week
from ltsp_runner import InputError, Options, Plan, plan_week
from ltsp_runner.delays.robust import plan_robustly
from ltsp_runner.delays.simulation import simulate
from ltsp_runner.delays.variation import Variation

_FIGURES = {
    "planned cost": ",.0f",
    "expected cost": ",.0f",
    "late loads": ".2f",
    "drivers over hours": ".2f",
    "loads short": ".0f",
}
_COMPARED = ("planned cost", "late loads")


def measure(plan: Plan) -> dict[str, float]:
    found = simulate(plan.week, plan.schedule, Variation(seed=1))
    misses = found.expected_misses("mill"), found.expected_misses("driver")
    short = sum(miss.loads for miss in plan.shortfall)
    return dict(zip(_FIGURES, (plan.cost.total, found.expected.total, *misses, short), strict=True))


def table_row(name: str, plain: dict[str, float], robust: dict[str, float]) -> str:
    cells = [name]
    for figure, form in _FIGURES.items():
        before, after = plain[figure], robust[figure]
        change = f" ({after / before - 1:+.1%})" if before and figure in _COMPARED else ""
        cells.append(f"{before:{form}} to {after:{form}}{change}")
    return f"| {' | '.join(cells)} |"


def command(
    weeks: Annotated[
        list[str] | None, typer.Argument(help="Such as W04. Without any: the real ones.")
    ] = None,
    time_limit: float = Options.time_limit,
    jobs: int | None = None,
    seed: int = Options.seed,
) -> None:
    """Print a Markdown table. Each cell goes from the plan without slack to the plan with it."""
    try:
        options = Options(time_limit=time_limit, jobs=jobs, seed=seed)
        loaded = {name: week for name in weeks or REAL if (week := load_week(name))}
        if len(loaded) < len(set(weeks or REAL)):
            raise InputError("Set LTRSP_DIR to a folder with the LTRSP benchmark's weeks.")
    except InputError as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(error.exit_status) from None
    typer.echo(f"| week | {' | '.join(_FIGURES)} |\n|{' --- |' * (len(_FIGURES) + 1)}")
    sums = [dict.fromkeys(_FIGURES, 0.0) for _ in range(2)]
    for name, week in loaded.items():
        pair = []
        for planner, total in zip((plan_week, plan_robustly), sums, strict=True):
            plan = planner(week, options)
            if plan.status == "interrupted":
                raise typer.Exit(130)
            pair.append(measure(plan))
            total |= {figure: total[figure] + value for figure, value in pair[-1].items()}
        typer.echo(table_row(name, *pair))
    typer.echo(table_row("all", *sums))


if __name__ == "__main__":
    typer.run(command)
