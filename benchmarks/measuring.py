"""Runs one trial as a whole command, and prices its plan with the checker."""

import functools
import hashlib
import json
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.trials import Point, Result, Trial
from benchmarks.watching import ROOT, machine, watch
from ltsp_runner import InputError, NoPlanError, Options, Week, check_schedule, read_schedule
from ltsp_runner.analysis.delays import Variation
from ltsp_runner.analysis.simulation import simulate
from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.io.storing.week_tables import week_tables
from ltsp_runner.search.cache import COMPILE_SECONDS

_LTSP_RUN = ("-c", "from ltsp_runner.cli.app import ltsp_run; ltsp_run()")
_FLAGS = {"search": (), "interrupted": (), "robust": ("--robust",), "paper": ("--method", "paper")}
_INTERRUPTED = 130  # the exit status
_DELAYS = Variation(seed=1)  # other random times than those that size the slack of --robust
_MOST_POINTS = 40


@dataclass(frozen=True)
class Job:
    """All that a worker needs for a trial."""

    trial: Trial
    week: Week
    models: Mapping[str, bytes]
    commit: str
    checkout: Path = ROOT  # whose code runs
    default_run: bool = False  # at the default limit it is given no --time-limit

    @property
    def time_limit(self) -> float | None:
        """For the command line. A run that is to be interrupted does not know when."""
        trial = self.trial
        seconds = trial.time_limit if trial.planner == "interrupted" else trial.seconds
        default = self.default_run and trial.planner in _FLAGS and seconds == Options().time_limit
        return None if default else seconds


def week_hash(week: Week) -> str:
    return hashlib.sha256(json.dumps(week_tables(week)).encode()).hexdigest()[:12]


def measure_compiled(job: Job) -> tuple[Result, str]:
    """The same as `measure`, but never timing the compilation that only a first run has to do."""
    try:
        compile_search(job.checkout)
        return measure(job)
    except Exception:  # one trial that cannot be measured must not cost the hours after it
        raise NoPlanError(traceback.format_exc()) from None


@functools.cache
def compile_search(checkout: Path) -> None:
    """Plan a tiny week with that checkout, so that its next run finds the search compiled."""
    with temporary_folder({}) as scratch:
        week = ROOT / "tests" / "examples" / "backhaul"
        flags = "--out", scratch / "out", "--time-limit", 2, "--jobs", 1
        watch((*_LTSP_RUN, week, *flags), COMPILE_SECONDS, checkout)


def measure(job: Job) -> tuple[Result, str]:
    """The figures, and the details of any fault, which may name sites and so are never stored."""
    trial, week = job.trial, job.week
    tables = {name: text.encode("utf-8") for name, text in week_tables(week).items()}
    interrupt_at = trial.seconds if trial.planner == "interrupted" else None
    with (
        temporary_folder(tables) as source,
        temporary_folder(job.models) as models,
        temporary_folder({}) as scratch,
    ):
        out = scratch / "out"
        command = _command(job, source, models, out)
        run = watch(command, trial.time_limit * 2 + 60, job.checkout, interrupt_at)
        result = replace(
            unmeasured(job),
            wall_seconds=round(run.wall_seconds, 2),
            largest_mb=run.largest_mb,
            together_mb=run.together_mb,
        )
        if run.status and not (interrupt_at and run.status == _INTERRUPTED and out.exists()):
            return replace(result, fault="no plan"), f"Exit status {run.status}.\n{run.output}"
        return judge(result, week, out, run.start_up_seconds)


def unmeasured(job: Job) -> Result:
    """The job's result with its conditions, and no figures yet."""
    return Result(
        trial=job.trial,
        week_hash=week_hash(job.week),
        loads=job.week.loads_ordered,
        trucks=len(job.week.trucks),
        machine=machine(),
        commit=job.commit,
        wall_seconds=0.0,
        limit_given=job.time_limit is not None,
    )


def _command(job: Job, week: Path, models: Path, out: Path) -> Sequence[object]:
    trial = job.trial
    if trial.planner in ("dispatch", "ortools"):
        arguments = trial.planner, week, out, trial.seconds, trial.cores, trial.seed, models
        return "-m", "benchmarks.rivals", *arguments
    own = () if trial.planner == "release" else (*_FLAGS[trial.planner], "--models", models)
    limit = () if job.time_limit is None else ("--time-limit", job.time_limit)
    return *_LTSP_RUN, week, "--out", out, *own, *limit, "--jobs", trial.cores, "--seed", trial.seed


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
    history = [
        Point(round(start_up_seconds + at["seconds"], 2), round(at["cost"], 2), at["short_loads"])
        for at in record["history"]
    ]
    claims = {name: record.get(name) for name in ("week_bound", "week_gap", "floor", "gap")}
    replays = simulate(week, schedule, _DELAYS)
    return replace(
        result,
        expected_cost=round(replays.expected.total, 2),
        late_loads=round(replays.expected_misses("mill"), 3),
        late_drivers=round(replays.expected_misses("driver"), 3),
        cost=round(verdict.cost.total, 2),
        waiting=round(verdict.cost.waiting + verdict.cost.loader_idle, 2),
        short_loads=sum(miss.loads for miss in verdict.shortfall),
        delivered=round(sum(row.amount or 1 for row in schedule if row.activity == "unload"), 3),
        available=_available(week),
        history=_thinned(history),
        **{name: round(value, 5) for name, value in claims.items() if value is not None},
    ), ""


def _available(week: Week) -> float:
    def of(product: str, amounts: Mapping[Any, float]) -> float:
        return sum(amount for key, amount in amounts.items() if key[1] == product)

    return round(sum(min(of(p, week.supply), of(p, week.demand)) for p in week.products), 3)


def _thinned(history: Sequence[Point]) -> tuple[Point, ...]:
    """The first point, the last change, and enough changes between them to draw."""
    changes = [now for n, now in enumerate(history) if not n or now[1:] != history[n - 1][1:]]
    return (*changes[: -1 : 1 + len(changes) // _MOST_POINTS], changes[-1])
