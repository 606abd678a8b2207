"""`ltsp sweep`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ltsp_runner.cli import flags, signals
from ltsp_runner.errors import InputError
from ltsp_runner.planning.options import Options

if TYPE_CHECKING:
    from ltsp_runner.studies.sweep import Row, Sweep
    from ltsp_runner.week import Week

_TO_DO = "Not solved yet."


def command(
    vary: Annotated[
        str,
        typer.Option(
            metavar="NAME=VALUES",
            help="As in trucks=14..20, lunch_minutes=0..60/15 or lunch_for=all,midday.",
        ),
    ],
    week: flags.WeekPath = None,
    case: flags.Case = None,
    bases: flags.Bases = None,
    trucks: Annotated[
        int | None, typer.Option(metavar="N", help="The fleet's size, while a setting varies.")
    ] = None,
    assignments: flags.Assignments = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")] = Path("sweep"),
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster.")
    ] = None,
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
    """Plan a week for each of several fleet sizes, or values of a setting, and compare them.

    --time-limit and --jobs hold for each value. As many run at once as this machine has cores for.
    """
    options = Options(time_limit=time_limit, gap=gap, step=step, jobs=jobs, seed=seed)
    options = replace(options, method=method, solver=solver, branching=branching)
    signals.heed_stops()
    try:
        from ltsp_runner.engines.choice import check_solver
        from ltsp_runner.reading import parse_assignments
        from ltsp_runner.studies.executors import model_files
        from ltsp_runner.studies.sweep import TRUCKS, Sweep
        from ltsp_runner.studies.sweep_values import parse_variation

        settled, fixed = options.settled(), assignments or []
        for warning in check_solver(str(settled.solver), settled.branching == "slee"):
            typer.echo(warning)
        name, values = parse_variation(vary)
        if name in parse_assignments(fixed) or (name == TRUCKS and trucks is not None):
            raise InputError(f"{name} cannot both vary and be fixed. Give it only after --vary.")
        if week and week.is_dir() and week.resolve() == out.resolve():
            raise InputError(
                f"{out} holds the week's own tables. Choose another folder with --out."
            )

        def week_with(value: str) -> "Week":
            if name == TRUCKS:
                return flags.chosen_week(week, case, bases, int(value), fixed)
            return flags.chosen_week(week, case, bases, trucks, [*fixed, f"{name}={value}"])

        weeks = _weeks(name, values, week_with)
        _run(Sweep(name, weeks, options, model_files(models)), out, scheduler)
    except KeyboardInterrupt:
        typer.echo("Interrupted. Run the same command again to go on from here.", err=True)
        raise typer.Exit(130) from None


def _weeks(name: str, values: Sequence[str], read: Callable[[str], "Week"]) -> dict[str, "Week"]:
    """Every value's week, so that a bad value is found before anything is solved."""
    weeks = {}
    for value in values:
        try:
            weeks[value] = read(value)
        except InputError as error:
            said = (
                line.replace(f"--set {name}", f"--vary {name}={value}") for line in error.problems
            )
            raise InputError(*said) from None
    return weeks


def _run(sweep: "Sweep", out: Path, scheduler: str | None) -> None:
    from ltsp_runner.cli.screens import compiling_notice
    from ltsp_runner.search.cache import is_compiled
    from ltsp_runner.studies.executors import most_seconds, open_executor, room_for
    from ltsp_runner.studies.sweep import TRUCKS, Row, smallest_fleet
    from ltsp_runner.studies.sweep_chart import draw_sweep
    from ltsp_runner.studies.sweep_folder import CHART, TABLE, SweepFolder, table_text
    from ltsp_runner.wording import counted, money

    week, keys = next(iter(sweep.weeks.values())), sweep.keys()
    seconds = most_seconds(sweep.options.time_limit)
    with open_executor(scheduler, seconds, room_for(sweep.options)) as executor:
        folder = SweepFolder(out)
        rows = {
            value: Row(value, folder.solved[key])
            if key in folder.solved
            else Row(value, None, _TO_DO)
            for value, key in keys.items()
        }
        waiting = [value for value, row in rows.items() if row.figures is None]
        typer.echo(f"Sweeping {week.name} over {counted(len(rows), 'value')} of {sweep.name}.")
        for sentence in week.assumptions:
            typer.echo(f"  {sentence}")
        if len(waiting) < len(rows):
            typer.echo(f"Solved before, and kept: {len(rows) - len(waiting)}.")
        if waiting and scheduler is None and not is_compiled():
            typer.echo(compiling_notice())
        try:
            for row in sweep.solve(waiting, executor):
                rows[row.value], said = row, row.note
                if figures := row.figures:
                    folder.remember(keys[row.value], figures)
                    short = counted(figures.short_loads, "load")
                    said = f"{money(week, figures.total)}, {short} short"
                typer.echo(f"  {sweep.name}={row.value}: {said}")
        finally:
            table = list(rows.values())
            folder.publish(table_text(sweep.name, table), draw_sweep(week, sweep.name, table))
    typer.echo("\n".join(("", *_lines(sweep.name, table), "")))
    if sweep.name == TRUCKS:
        typer.echo(smallest_fleet(table))
    typer.echo(f"The table is in {out / TABLE}, and the chart in {out / CHART}.")
    if any(row.figures is None for row in table):
        raise typer.Exit(1)


def _lines(name: str, rows: Sequence["Row"]) -> Iterator[str]:
    header = name, "total", "loads short", "trucks used", "waiting", "loader idle", "gap"
    lines: list[Sequence[str]] = [header]
    for row in rows:
        cells = ["no plan"]
        if got := row.figures:
            numbers = got.total, got.short_loads, got.trucks_used, got.waiting, got.loader_idle
            cells = [*(f"{number:,.0f}" for number in numbers), f"{got.gap:.1%}"]
        lines.append([row.value, *cells])
    for line in lines:
        widths = (max(len(other[n]) for other in lines if other[n:]) for n in range(len(line)))
        yield "  ".join(map(str.rjust, line, widths))
