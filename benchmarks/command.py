"""`python -m benchmarks`."""

import subprocess
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.branching import measure_day
from benchmarks.measuring import Job, measure_compiled, week_hash
from benchmarks.store import read_results, still_good, write_results
from benchmarks.suites import QUICK_SECONDS, SUITES, Suite
from benchmarks.tables import section
from benchmarks.trials import Result, Trial
from benchmarks.watching import ROOT
from benchmarks.weeks import load_week
from ltsp_runner import InputError, LtspError, NoPlanError, Options, Week
from ltsp_runner.analysis.executors import (
    as_finished,
    model_files,
    most_seconds,
    open_executor,
)

RESULTS, PAGE = ROOT / "benchmarks" / "results", ROOT / "docs" / "benchmarks.md"

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def command(
    suites: Annotated[
        list[str] | None,
        typer.Argument(help=f"Any of {', '.join(SUITES)}. With none, only the page is rewritten."),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Short runs on a few weeks. Nothing is written.")
    ] = False,
    weeks: Annotated[str, typer.Option(metavar="A,B", help="In place of the suite's weeks.")] = "",
    planners: Annotated[str, typer.Option(metavar="A,B", help="Only these planners.")] = "",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each run, in place of the suite's.")
    ] = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="Cores for each run.")] = 2,
    again: Annotated[
        bool, typer.Option("--again", help="Drop the stored results of these runs first.")
    ] = False,
    release: Annotated[
        Path | None,
        typer.Option(metavar="DIR", envvar="LTSP_RELEASE", help="A checkout of the release."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Measure the planner and its rivals, and write the figures into docs/benchmarks.md."""
    try:
        Options(time_limit=QUICK_SECONDS if time_limit is None else time_limit, jobs=jobs)
        chosen = _choose(suites or [], _names(weeks), _names(planners), time_limit, jobs, quick)
        loaded = {suite: _load(trials, SUITES[suite]) for suite, trials in chosen.items()}
        chosen = {suite: [t for t in chosen[suite] if t.week in loaded[suite]] for suite in chosen}
        _require_packages(chosen, drawing=not quick, here=scheduler is None)
        kept = {
            suite: [] if quick else _stored(suite, trials, loaded[suite], again)
            for suite, trials in chosen.items()
        }
        stored = {(suite, result.trial) for suite in kept for result in kept[suite]}
        if any(t.planner == "release" and (s, t) not in stored for s in chosen for t in chosen[s]):
            release = _release_checkout(release)
        longest = max((t.time_limit for trials in chosen.values() for t in trials), default=0)
        seconds = most_seconds(longest)
        for suite, trials in chosen.items():
            path = None if quick else _file(suite)
            work = _jobs(SUITES[suite], trials, loaded[suite], release)
            side_by_side = jobs if SUITES[suite].single_days else 1
            with open_executor(scheduler, seconds, side_by_side, "benchmarks") as executor:
                for other in chosen if again and path and suite == next(iter(chosen)) else ():
                    write_results(_file(other), kept[other])
                measure = measure_day if SUITES[suite].single_days else measure_compiled
                results = _run(executor, measure, work, kept[suite], path, seconds)
            typer.echo(f"\n{section(suite, results)}\n")
        if not quick:
            from benchmarks.page import rewrite

            rewrite(PAGE, RESULTS)
    except LtspError as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(error.exit_status) from None
    except KeyboardInterrupt:
        advice = "" if quick else " The same command, without --again, goes on from here."
        typer.echo(f"Interrupted.{advice}", err=True)
        raise typer.Exit(130) from None


def _release_checkout(folder: Path | None) -> Path:
    """Return the folder as a whole path. Raises InputError if it is no checkout."""
    if folder is None or not (folder / "ltsp_runner" / "__init__.py").is_file():
        what = f"{folder} is not a checkout." if folder else "The release is to be measured."
        raise InputError(
            f"{what} Make one with `git worktree add ../release 2b62af3`, and give it as"
            " --release ../release or in LTSP_RELEASE. Or leave it out with --planners search."
        )
    return folder.resolve()


def _jobs(
    suite: Suite, trials: Sequence[Trial], weeks: Mapping[str, Week], release: Path | None
) -> list[Job]:
    models = model_files(None)[0]
    commits = {checkout: _commit(checkout) for checkout in (ROOT, release) if checkout}
    return [
        Job(
            trial,
            weeks[trial.week],
            models,
            commits[checkout],
            checkout,
            default_run=suite.default_runs,
        )
        for trial in trials
        for checkout in [release if release and trial.planner == "release" else ROOT]
    ]


def _run(
    executor: Executor,
    measure: Callable[[Job], tuple[Result, str]],
    jobs: Sequence[Job],
    kept: Sequence[Result],
    path: Path | None,
    seconds: float,
) -> list[Result]:
    results, stored = list(kept), {result.trial: result for result in kept}
    for trial in (job.trial for job in jobs if job.trial in stored):
        typer.echo(f"{trial}: kept from commit {stored[trial].commit}")
    futures = {job.trial: executor.submit(measure, job) for job in jobs if job.trial not in stored}
    for trial, outcome in as_finished(futures, seconds):
        if isinstance(outcome, NoPlanError):
            typer.echo(f"{trial}: not measured. {outcome}")
            continue
        result, details = outcome
        results.append(result)
        if path:
            write_results(path, results)
        figures = f"{result.cost:,.0f}, {result.short_loads} short, {result.wall_seconds:.0f} s"
        typer.echo(f"{trial}: {result.fault or figures}\n{details}".strip())
    return results


def _choose(
    suites: Sequence[str],
    weeks: Sequence[str],
    planners: Sequence[str],
    time_limit: float | None,
    cores: int,
    quick: bool,
) -> dict[str, list[Trial]]:
    if unknown := [name for name in suites if name not in SUITES]:
        raise InputError(f'There is no suite "{unknown[0]}". The suites are {", ".join(SUITES)}.')
    if not suites and (quick or weeks or planners or time_limit):
        raise InputError(f"Name a suite to run: {', '.join(SUITES)}.")
    known = dict.fromkeys(planner for name in suites for planner in SUITES[name].planners)
    if unknown := [name for name in planners if name not in known]:
        raise InputError(
            f'There is no planner "{unknown[0]}" here. Choose from {", ".join(known)}.'
        )
    if "branching" in suites and not set(weeks) <= set(cases := SUITES["branching"].weeks):
        raise InputError(f"The branching suite runs only on {', '.join(cases)}.")
    return {
        name: suite.trials(
            weeks or (suite.quick_weeks if quick else suite.weeks),
            planners,
            time_limit or (QUICK_SECONDS if quick else None),
            cores,
        )
        for name in suites
        for suite in [SUITES[name]]
    }


def _stored(
    suite: str, trials: Sequence[Trial], weeks: Mapping[str, Week], again: bool
) -> list[Result]:
    hashes = {name: week_hash(week) for name, week in weeks.items()}
    return still_good(read_results(_file(suite)), trials, hashes, again)


def _load(trials: Sequence[Trial], suite: Suite) -> dict[str, Week]:
    names = dict.fromkeys(trial.week for trial in trials)
    weeks = {name: load_week(name, suite.whole_loads) for name in names}
    if absent := [name for name, week in weeks.items() if week is None]:
        typer.echo(f"Leaving out {', '.join(absent)}: set LTRSP_DIR to the folder that has them.")
    return {name: week for name, week in weeks.items() if week}


def _require_packages(chosen: Mapping[str, Sequence[Trial]], drawing: bool, here: bool) -> None:
    rival = here and any(t.planner == "ortools" for trials in chosen.values() for t in trials)
    for package, needed in ("ortools", rival), ("matplotlib", drawing):
        if needed and find_spec(package) is None:
            raise InputError(
                f'This needs {package}. Install it with: pip install -e ".[benchmarks]"'
            )


def _names(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, (name.strip() for name in text.split(",")))))


def _file(suite: str) -> Path:
    return RESULTS / f"{suite}.json"


def _commit(checkout: Path) -> str:
    """The checkout's commit, marked if the planner differs from it."""

    def git(*arguments: str) -> str:
        done = subprocess.run(["git", *arguments], cwd=checkout, capture_output=True, check=True)
        return done.stdout.decode("utf-8", "replace").strip()

    try:
        edited = git("status", "--porcelain", "--", "ltsp_runner", "models")
        return git("rev-parse", "--short", "HEAD") + (" with edits" if edited else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
