"""An earlier commit beside this one: `python -m benchmarks.earlier CHECKOUT`.

The two take turns on each week, and this checkout's checker prices both. Nothing goes to the docs.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.markdown import Results, change, measured_on, shown, table, total, week_gap
from benchmarks.running import jobs_for, run_jobs
from benchmarks.trials import Result, Trial
from benchmarks.weeks import REAL
from ltsp_runner import InputError, LtspError, Options
from ltsp_runner.engines.system import temporary_folder

_WEEKS = ",".join((*REAL, "synthetic-2500", "synthetic-6000"))


def comparison(results: Sequence[Result]) -> str:
    """Return the table. A change counts only where this commit leaves no more loads short."""
    found, rows, changes = Results(results), [], []
    for week in found.weeks:
        old, new = pair = found.get(week, "earlier"), found.get(week, "search")
        dearer = change(new, old) if old and new and new.short_loads <= old.short_loads else None
        changes += [] if dearer is None else [dearer]
        rows.append(
            [
                week,
                *(shown(one, total) for one in pair),
                "-" if dearer is None else f"{dearer:+.1%}",
                " / ".join(shown(one, week_gap) for one in pair),
                " / ".join(shown(one, lambda one: f"{one.wall_seconds:.0f}") for one in pair),
            ]
        )
    if changes:
        rows.append(
            [f"Mean of {len(changes)}", "", "", f"{sum(changes) / len(changes):+.1%}", "", ""]
        )
    header = "Week", "Earlier", "This commit", "Change", "Week's gaps", "Ends, s"
    title = "Total cost. Each pair of figures has the earlier commit first."
    return "\n\n".join((table(title, header, rows), measured_on(results)))


def main(
    checkout: Annotated[Path, typer.Argument(help="As `git worktree add DIR COMMIT` makes it.")],
    weeks: Annotated[str, typer.Option(metavar="A,B")] = _WEEKS,
    time_limit: Annotated[float, typer.Option(help="Seconds for this commit.")] = 30,
    earlier_limit: Annotated[
        float | None, typer.Option(help="Seconds for the earlier one, if not as many.")
    ] = None,
    jobs: Annotated[int, typer.Option(help="Cores for each run.")] = 2,
    results: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Keep results here, so that none is measured twice."),
    ] = None,
) -> None:
    """Plan each week with both commits, and print their costs."""
    limits = {
        "earlier": time_limit if earlier_limit is None else earlier_limit,
        "search": time_limit,
    }
    names = dict.fromkeys(name.strip() for name in weeks.split(","))
    trials = [Trial(week, planner, limits[planner], jobs) for week in names for planner in limits]
    try:
        for seconds in limits.values():
            Options(time_limit=seconds, jobs=jobs)
        if not (checkout / "ltsp_runner" / "__init__.py").is_file():
            raise InputError(f"{checkout} is not a checkout. Make one with `git worktree add`.")
        work = [
            replace(job, checkout=checkout.resolve()) if job.trial.planner == "earlier" else job
            for job in jobs_for(trials)
        ]
        with temporary_folder({}) as scratch:
            stored = run_jobs(work, (results or scratch) / "earlier.json", again=False)
    except LtspError as error:
        sys.exit(str(error))
    if found := [result for trial in trials for result in stored if result.trial == trial]:
        print(f"\n{comparison(found)}")


if __name__ == "__main__":
    typer.run(main)
