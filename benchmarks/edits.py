"""Plans each edit beside its twin: `python -m benchmarks.edits`.

The two run at the same moment, on one core each. The twin's week prices both plans, and the
edited plan must pass its checker. Real weeks are in whole loads, with no limits on hours: with
those, each driver is a member of BASES, and a rule for each base has no twin.
"""

import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Annotated, NamedTuple

import typer

from benchmarks import page
from benchmarks.twins import TWINS, Twin
from benchmarks.weeks import load_week
from ltsp_runner import InputError, Options, Plan, Week, check_schedule, plan_week
from ltsp_runner.engines.model_files import write_models
from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.search import compiling


class Figures(NamedTuple):
    cost: float  # with the forests' daily costs
    short: int


def _renamed(plan: Plan, week: Week) -> list[Activity]:
    """The schedule with each day's trucks named as the first of their fleets are in that week."""
    ours, theirs = (Instance.of(one).vehicles for one in (plan.week, week))
    out, names = {(row.day, row.truck) for row in plan.schedule}, dict[object, str]()
    for day in week.days:
        for old, new in zip(ours, theirs, strict=True):
            used = [(day, truck) for truck in old.trucks if (day, truck) in out]
            names.update(zip(used, new.trucks, strict=False))
    return [replace(row, truck=names.get((row.day, row.truck), "extra")) for row in plan.schedule]


def plan_both(week: Week, twin: Twin, seconds: float, seed: int) -> tuple[Figures, Figures]:
    """The figures of the edited plan, and those of its twin."""
    with (
        temporary_folder({"edit.mod": twin.rule.encode()}) as folder,
        ThreadPoolExecutor(2) as threads,
    ):
        write_models(folder / "models")
        daily = folder / "models" / "sltsp.mod"
        daily.write_text(daily.read_text("utf-8").replace(*twin.objective), "utf-8")

        def run(its_week: Week, models: Path | None, *rules: Path) -> Plan:
            options = Options(time_limit=seconds, seed=seed, jobs=1, models=models, rules=rules)
            return plan_week(its_week, options)

        plans = (
            threads.submit(run, week, folder / "models", folder / "edit.mod"),
            threads.submit(run, twin.week, None),
        )
        verdicts = [check_schedule(twin.week, _renamed(plan.result(), twin.week)) for plan in plans]
    if not verdicts[0].ok:
        sys.exit(f"The edited plan violates its twin's rule: {verdicts[0].violations[0]}")
    edited, as_data = (
        Figures(one.cost.total + one.forest_cost, sum(miss.loads for miss in one.shortfall))
        for one in verdicts
    )
    return edited, as_data


def _row(edit: str, weeks: Mapping[str, Week], seconds: float, seed: int) -> dict[str, str]:
    pairs = [plan_both(week, TWINS[edit](week), seconds, seed) for week in weeks.values()]
    changes = [edited.cost / twin.cost - 1 for edited, twin in pairs]
    short = (str(sum(figures.short for figures in side)) for side in zip(*pairs, strict=True))
    return {
        "Edit": f"`{edit}`",
        "Weeks": ", ".join(weeks),
        "Limit, s": f"{seconds:g}",
        "Mean change": f"{fmean(changes):+.1%}",
        "Worst": f"{max(changes):+.1%}",
        "Loads short, edit / twin": " / ".join(short),
    }


def main(
    edits: Annotated[str, typer.Option(metavar="A,B")] = ",".join(TWINS),
    weeks: Annotated[str, typer.Option(metavar="A,B")] = "W10-loads,W17-loads,case1-three-bases",
    time_limit: float = 30,
    seed: int = 0,
    results: Annotated[Path | None, page.RESULTS_OPTION] = None,
) -> None:
    """Measure a row for each edit, and write docs/reference/benchmarks.md."""
    if unknown := set(edits.split(",")) - TWINS.keys():
        sys.exit(f"There is no edit {min(unknown)}. The edits are {', '.join(TWINS)}.")
    try:
        loaded = {name: load_week(name) for name in weeks.split(",")}
    except InputError as error:
        sys.exit(str(error))
    compiling.compile_now()
    for edit in edits.split(","):
        page.publish_row("edits", _row(edit, loaded, time_limit, seed), results)


if __name__ == "__main__":
    typer.run(main)
