"""`python -m benchmarks`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import page
from benchmarks.running import jobs_for, run_jobs
from benchmarks.store import RESULTS
from benchmarks.suites import HEADLINE, PARTS, minutes
from benchmarks.trials import Trial
from ltsp_runner import InputError, LtspError, Options

_NAMES = ", ".join(("headline", *PARTS))

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(help=f"Any of {_NAMES}. With none, only the page is written."),
    ] = None,
    only_list: Annotated[
        bool, typer.Option("--list", help="Count the trials, and run none.")
    ] = False,
    weeks: Annotated[str, typer.Option(metavar="A,B", help="Only these weeks.")] = "",
    planners: Annotated[str, typer.Option(metavar="A,B", help="Only these planners.")] = "",
    again: Annotated[
        bool, typer.Option("--again", help="Repeat trials that were measured on this commit.")
    ] = False,
    results: Annotated[Path | None, page.RESULTS_OPTION] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each trial. Needs --results.")
    ] = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="Cores to use.")] = 2,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Measure the planner and its rivals, and write docs/reference/benchmarks.md."""
    try:
        Options(time_limit=1 if time_limit is None else time_limit, jobs=jobs)
        if time_limit and not results:
            raise InputError("The docs have the suites' own time limits. Add --results DIR.")
        chosen = _choose(names or [], _split(weeks), _split(planners))
        chosen = {part: [_with(t, time_limit, jobs) for t in chosen[part]] for part in chosen}
        if only_list:
            return _list(chosen)
        if scheduler is None:
            _require_rivals(trial.planner for trials in chosen.values() for trial in trials)
        work = {part: jobs_for(trials) for part, trials in chosen.items()}
        try:
            for part, its_jobs in work.items():
                path, side_by_side = (results or RESULTS) / f"{part}.json", part == "branching"
                found = run_jobs(its_jobs, path, again, jobs if side_by_side else 1, scheduler)
                typer.echo(f"\n{page.section(part, found)}\n")
        finally:
            page.write(results)
    except LtspError as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(error.exit_status) from None
    except KeyboardInterrupt:
        typer.echo("Interrupted. The same command, without --again, goes on from here.", err=True)
        raise typer.Exit(130) from None


def _choose(
    names: Sequence[str], weeks: Sequence[str], planners: Sequence[str]
) -> dict[str, list[Trial]]:
    """Return the trials of each part that is named, alone or through its suite."""
    parts = [part for name in names for part in (HEADLINE if name == "headline" else [name])]
    if unknown := [part for part in parts if part not in PARTS]:
        raise InputError(f'There is no suite or part "{unknown[0]}". Choose from {_NAMES}.')
    if not parts and (weeks or planners):
        raise InputError(f"Name a suite or part to run: {_NAMES}.")
    chosen = {part: PARTS[part] for part in parts}
    for field, wanted in ("week", weeks), ("planner", planners):
        known = dict.fromkeys(getattr(t, field) for trials in chosen.values() for t in trials)
        if unknown := [name for name in wanted if name not in known]:
            choices = ", ".join(known)
            raise InputError(f'There is no {field} "{unknown[0]}" here. Choose from {choices}.')
        chosen = {
            part: [trial for trial in trials if getattr(trial, field) in (wanted or known)]
            for part, trials in chosen.items()
        }
    return {part: trials for part, trials in chosen.items() if trials}


def _with(trial: Trial, time_limit: float | None, cores: int) -> Trial:
    """A trial that is defined on one core keeps to it."""
    cores = 1 if trial.cores == 1 else cores
    return replace(trial, seconds=time_limit or trial.seconds, cores=cores)


def _list(chosen: Mapping[str, Sequence[Trial]]) -> None:
    everything = [trial for trials in chosen.values() for trial in trials]
    for name, trials in (*chosen.items(), ("in all", everything)):
        typer.echo(f"{name:<10}{len(trials):>3} trials{minutes(trials):>6.1f} minutes of limits")


def _require_rivals(planners: Iterable[str]) -> None:
    for package in sorted({"ortools", "pyvrp"}.intersection(planners)):
        if find_spec(package) is None:
            raise InputError(
                f'This needs {package}. Install it with: pip install -e ".[benchmarks]"'
            )


def _split(text: str) -> list[str]:
    return list(filter(None, (name.strip() for name in text.split(","))))
