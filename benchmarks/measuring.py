"""Runs one trial as a whole command, and prices its plan with the checker."""

import functools
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.provenance import ROOT, unmeasured
from benchmarks.suites import DELAYED
from benchmarks.trials import Job, Result
from benchmarks.watching import watch
from ltsp_runner import InputError, Week, check_schedule, read_schedule
from ltsp_runner.analysis.delays import Variation
from ltsp_runner.analysis.simulation import simulate
from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.io.storing.week_tables import week_tables
from ltsp_runner.problem.plan import relative_gap
from ltsp_runner.search.cache import COMPILE_SECONDS

_LTSP = "-c", "from ltsp_runner.cli.app import ltsp; ltsp()"
_FLAGS = {"search": (), "earlier": (), "robust": ("--robust",), "paper": ("--method", "paper")}
_DELAYS = Variation(seed=1)  # other random times than those that size the slack of --robust


@functools.cache
def compile_search(checkout: Path) -> None:
    """Plan a tiny week with that checkout, so that its next run finds the search compiled."""
    with temporary_folder({}) as scratch:
        week = ROOT / "tests" / "examples" / "backhaul"
        flags = "--out", scratch / "out", "--time-limit", 2, "--jobs", 1
        watch((*_LTSP, "run", week, *flags), COMPILE_SECONDS, checkout)


def measure(job: Job) -> tuple[Result, str]:
    """Return the figures, and the details of any fault, which may name sites and are not stored."""
    tables = {f"week/{name}": text.encode("utf-8") for name, text in week_tables(job.week).items()}
    patience, checkout = job.trial.seconds * 2 + 60, job.checkout or ROOT
    result = unmeasured(job)
    with temporary_folder({**tables, **job.rules}) as folder:
        out = folder / "out"
        run = watch(_command(job, folder, out), patience, checkout)
        result = replace(
            result,
            wall_seconds=round(run.wall_seconds, 2),
            processor_seconds=round(run.processor_seconds, 2),
            megabytes=run.megabytes,
        )
        if run.status:
            return replace(result, fault="no plan"), f"Exit status {run.status}.\n{run.output}"
        # The checker knows nothing of a modeller's rule.
        if job.rules and (audit := watch((*_LTSP, "verify", out), patience, checkout)).status:
            return replace(result, fault="invalid (not verified)"), audit.output
        return judge(result, job.week, out, run.start_up_seconds)


def _command(job: Job, folder: Path, out: Path) -> Sequence[object]:
    trial, week = job.trial, folder / "week"
    if trial.planner not in _FLAGS:
        arguments = trial.planner, week, out, trial.seconds, trial.cores, trial.seed
        return "-m", "benchmarks.rivals", *arguments
    rules = [f"--rule={folder / name}" for name in job.rules if name.endswith(".mod")]
    terms = "--time-limit", trial.seconds, "--jobs", trial.cores, "--seed", trial.seed
    return *_LTSP, "run", week, "--out", out, *_FLAGS[trial.planner], *rules, *terms


def judge(result: Result, week: Week, out: Path, start_up_seconds: float) -> tuple[Result, str]:
    """Cost and shortfall are the checker's, whatever the planner says of its own plan."""
    try:
        schedule = read_schedule(out / "schedule.csv", week)
    except InputError as error:
        return replace(result, fault="invalid (unreadable)"), str(error)
    verdict = check_schedule(week, schedule)
    if not verdict.ok:
        rules = ", ".join(sorted({violation.rule for violation in verdict.violations}))
        return replace(result, fault=f"invalid ({rules})"), str(verdict.violations[0])
    record = json.loads((out / "plan.json").read_bytes())
    if not record["history"]:
        return replace(result, fault="no plan"), "It found none in its time."
    if result.trial.week in DELAYED:
        replays = simulate(week, schedule, _DELAYS)
        result = replace(
            result,
            expected_cost=round(replays.expected.total, 2),
            late_loads=round(replays.expected_misses("mill"), 3),
            late_drivers=round(replays.expected_misses("driver"), 3),
        )
    short = sum(miss.loads for miss in verdict.shortfall)
    plans = [(start_up_seconds + at["seconds"], at["short_loads"]) for at in record["history"]]
    complete = (seconds for seconds, lacking in plans if not (lacking or short))
    result = replace(
        result,
        cost=round(verdict.cost.total, 2),
        short_loads=short,
        delivered=round(sum(row.amount or 1 for row in schedule if row.activity == "unload"), 3),
        available=_available(week),
        first_seconds=round(plans[0][0], 2),
        complete_seconds=_rounded(next(complete, None), 2),
    )
    return _with_bounds(result, record), ""


def _with_bounds(result: Result, record: Mapping[str, Any]) -> Result:
    """Add the bounds in a `plan.json`. A run with no `week_bound` may still have a `floor`."""
    bound, week_gap = record.get("week_bound") or record.get("floor"), record.get("week_gap")
    if week_gap is None and bound:
        week_gap = relative_gap(result.cost, bound)
    return replace(
        result,
        lower_bound=_rounded(bound, 2),
        week_gap=_rounded(week_gap, 5),
        gap=_rounded(record.get("gap"), 5),
    )


def _rounded(figure: float | None, decimals: int) -> float | None:
    return None if figure is None else round(figure, decimals)


def _available(week: Week) -> float:
    def of(product: str, amounts: Mapping[Any, float]) -> float:
        return sum(amount for key, amount in amounts.items() if key[1] == product)

    return round(sum(min(of(p, week.supply), of(p, week.demand)) for p in week.products), 3)
