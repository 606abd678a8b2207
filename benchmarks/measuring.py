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
from benchmarks.watching import machine, watch
from ltsp_runner import InputError, NoPlanError, Week, check_schedule, read_schedule
from ltsp_runner.delays.simulation import simulate
from ltsp_runner.delays.variation import Variation
from ltsp_runner.search.cache import COMPILE_SECONDS
from ltsp_runner.storing.week_tables import week_tables
from ltsp_runner.studies.executors import unpacked

_LTSP_RUN = ("-c", "from ltsp_runner.cli.app import ltsp_run; ltsp_run()")
_COMPILE = ("-c", "from ltsp_runner.search.tasks import compile_now; compile_now()")
_FLAGS = {"search": (), "robust": ("--robust",), "paper": ("--method", "paper")}
_DELAYS = Variation(seed=1)  # other random times than those that size the slack of --robust
_MOST_POINTS = 40


@dataclass(frozen=True)
class Job:
    """All that a worker needs for a trial."""

    trial: Trial
    week: Week
    models: Mapping[str, bytes]
    commit: str


def week_hash(week: Week) -> str:
    return hashlib.sha256(json.dumps(week_tables(week)).encode()).hexdigest()[:12]


def measure_compiled(job: Job) -> tuple[Result, str]:
    """The same as `measure`, but never timing the compilation that only a first run has to do."""
    try:
        _compile()
        return measure(job)
    except Exception:  # one trial that cannot be measured must not cost the hours after it
        raise NoPlanError(traceback.format_exc()) from None


@functools.cache
def _compile() -> None:
    watch(_COMPILE, most_seconds=COMPILE_SECONDS)


def measure(job: Job) -> tuple[Result, str]:
    """The figures, and the details of any fault, which may name sites and so are never stored."""
    trial, week = job.trial, job.week
    tables = {name: text.encode("utf-8") for name, text in week_tables(week).items()}
    with unpacked(tables) as source, unpacked(job.models) as models, unpacked({}) as scratch:
        out = scratch / "out"
        run = watch(_command(trial, source, models, out), most_seconds=trial.time_limit * 2 + 60)
        result = Result(
            trial=trial,
            week_hash=week_hash(week),
            loads=week.loads_ordered,
            trucks=len(week.trucks),
            machine=machine(),
            commit=job.commit,
            wall_seconds=round(run.wall_seconds, 2),
            largest_mb=run.largest_mb,
            together_mb=run.together_mb,
        )
        if run.status:
            return replace(result, fault="no plan"), f"Exit status {run.status}.\n{run.output}"
        return judge(result, week, out, run.first_line_seconds)


def _command(trial: Trial, week: Path, models: Path, out: Path) -> Sequence[object]:
    if trial.planner not in _FLAGS:
        arguments = trial.planner, week, out, trial.time_limit, trial.cores, trial.seed, models
        return "-m", "benchmarks.rivals", *arguments
    return (
        *(*_LTSP_RUN, week, "--out", out, *_FLAGS[trial.planner], "--models", models),
        *("--time-limit", trial.time_limit, "--jobs", trial.cores, "--seed", trial.seed),
    )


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
    claims = {name: record.get(name) for name in ("gap", "floor", "start_cost")}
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
        day_gaps=tuple(round(day["gap"], 5) for day in record.get("days", ()) if day["loads"]),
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
