"""Measures the trials that have no current result, and stores each result as it comes."""

import traceback
from collections.abc import Sequence
from pathlib import Path

import typer

from benchmarks.branching import measure_day
from benchmarks.measuring import compile_search, measure
from benchmarks.provenance import EDITED, ROOT, UNKNOWN, unmeasured
from benchmarks.store import read_results, write_results
from benchmarks.suites import BRANCHING_RULES
from benchmarks.trials import Job, Result, Trial
from benchmarks.weeks import MissingWeek, load_week, rule_files
from ltsp_runner import NoPlanError
from ltsp_runner.analysis.executors import as_finished, most_seconds, open_executor


def jobs_for(trials: Sequence[Trial]) -> list[Job]:
    """Return the trials with their weeks, and say which are left out for want of one."""
    inputs = {}
    for name in dict.fromkeys(trial.week for trial in trials):
        try:
            inputs[name] = load_week(name), rule_files(name)
        except MissingWeek as missing:
            typer.echo(f"Leaving out {name}. {missing}")
    return [Job(trial, *inputs[trial.week]) for trial in trials if trial.week in inputs]


def run_jobs(
    jobs: Sequence[Job],
    path: Path,
    again: bool,
    side_by_side: int = 1,
    scheduler: str | None = None,
) -> list[Result]:
    """Return all the results in that file, once these jobs' have been brought up to date."""
    results = {result.trial.key: result for result in read_results(path)}
    due = []
    for job in jobs:
        if not again and _is_current(results.get(job.trial.key), job):
            typer.echo(f"{job.trial}: already measured on this commit")
        else:
            due.append(job)
    if not due:
        return list(results.values())
    # So that an interrupted run leaves no figure that it was meant to replace.
    for job in due:
        results.pop(job.trial.key, None)
    write_results(path, results.values())
    seconds = most_seconds(max(job.trial.seconds for job in due))
    with open_executor(scheduler, seconds, side_by_side, "benchmarks") as executor:
        futures = {job.trial: executor.submit(measure_job, job) for job in due}
        for trial, outcome in as_finished(futures, seconds):
            if isinstance(outcome, NoPlanError):
                typer.echo(f"{trial}: not measured. {outcome}")
                continue
            results[trial.key], details = outcome
            write_results(path, results.values())
            typer.echo(f"{trial}: {_summary(results[trial.key])}\n{details}".strip())
    return list(results.values())


def measure_job(job: Job) -> tuple[Result, str]:
    """Measure a trial of any kind, and never the compilation that only a first run has to do."""
    try:
        compile_search(job.checkout or ROOT)
        if job.trial.planner == "moves":
            from benchmarks.moves import measure_moves  # which loads the compiled search

            return measure_moves(job)
        return measure_day(job) if job.trial.planner in BRANCHING_RULES else measure(job)
    except Exception:  # one trial that cannot be measured must not cost those after it
        raise NoPlanError(traceback.format_exc()) from None


def _is_current(stored: Result | None, job: Job) -> bool:
    """Whether the result is of this very trial, data, machine and commit."""
    if stored is None or stored.commit.endswith((EDITED, UNKNOWN)):
        return False
    now, terms = unmeasured(job), ("trial", "week_hash", "machine", "commit")
    return all(getattr(stored, term) == getattr(now, term) for term in terms)


def _summary(result: Result) -> str:
    if result.moves:
        return f"{result.iterations:,} iterations"
    figures = f"{result.cost:,.0f}, {result.short_loads} short, {result.wall_seconds:.0f} s"
    return result.fault or figures
