"""The planners that `ltsp run` cannot stand in for, each as a command that behaves as it does.

    python -m benchmarks.rivals PLANNER WEEK OUT TIME_LIMIT CORES SEED

It prints a line when its clock starts, and writes `schedule.csv` and the figures of `plan.json`.
"""

import json
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from benchmarks.grid import Grid
from ltsp_runner import LtspError, Options, Week, check_schedule, read_week
from ltsp_runner.io.storing.week_tables import schedule_text
from ltsp_runner.problem.plan import Moment
from ltsp_runner.problem.routes import Route, schedule_of
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.search.orders import open_orders, pinned_orders
from ltsp_runner.search.tasks import reach, without_short_days

Answer = tuple[Sequence[Activity], dict[str, Any]]

_CLOSING_SECONDS = 0.3  # for the last check, and for writing


def _dispatch(week: Week, options: Options) -> Iterable[Sequence[Route]]:
    """The loads with the least loaded driving, handed out by the dispatch rule in true minutes."""
    from benchmarks.dispatch import dispatch
    from ltsp_runner.driver.tactical import Tactical
    from ltsp_runner.engines.model_files import read_models
    from ltsp_runner.engines.model_solver import ModelSolver

    grid = Grid(week)
    model = ModelSolver(read_models(None).tactical, "highs", options.seed)
    possible = reach(grid.instance)
    if choice := Tactical(grid.instance, possible, model).choose(options.time_limit / 2):
        routes = dispatch(grid, pinned_orders(week, choice.hauls), choice.hauls)
        routes = dispatch(grid, open_orders(week, choice.opening_stock), possible.hauls, routes)
        yield without_short_days(grid.instance, routes)


def _ortools(week: Week, options: Options) -> Iterable[Sequence[Route]]:
    deadline = time.monotonic() + options.time_limit - _CLOSING_SECONDS
    from benchmarks.ortools_rival.planner import plans

    yield from plans(week, deadline, options.jobs or 1, options.seed)


def _pyvrp(week: Week, options: Options) -> Iterable[Sequence[Route]]:
    deadline = time.monotonic() + options.time_limit - _CLOSING_SECONDS
    from benchmarks.pyvrp_rival import plans

    yield from plans(week, deadline, options.jobs or 1, options.seed)


def _best_of(week: Week, plans: Iterable[Sequence[Route]]) -> Answer:
    """The best valid plan. If none is valid, the last, so that it can be reported as it is."""
    began = time.monotonic()
    best: Sequence[Activity] = ()
    history: list[Moment] = []
    for routes in plans:
        schedule = schedule_of(week, routes)
        verdict = check_schedule(week, schedule)
        short, cost = sum(miss.loads for miss in verdict.shortfall), verdict.cost.total
        if not history:
            best = schedule
        better = not history or (short, cost) < (history[-1].short_loads, history[-1].cost)
        if verdict.ok and better:
            best = schedule
            history.append(Moment(time.monotonic() - began, cost, None, short))
    return best, {"history": [asdict(moment) for moment in history]}


def main(planner: str, source: str, out: str, time_limit: str, cores: str, seed: str) -> None:
    began = time.monotonic()
    week = read_week(source)
    options = Options(
        time_limit=max(float(time_limit) - (time.monotonic() - began), 0.1),
        jobs=int(cores),
        seed=int(seed),
    )
    print(f"Planning with {planner}.", flush=True)
    rival = {"dispatch": _dispatch, "ortools": _ortools, "pyvrp": _pyvrp}[planner]
    schedule, figures = _best_of(week, rival(week, options))
    folder = Path(out)
    folder.mkdir()
    (folder / "schedule.csv").write_text(schedule_text(week, schedule), "utf-8", newline="")
    (folder / "plan.json").write_text(json.dumps(figures), "utf-8")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except LtspError as error:
        sys.exit(str(error))
