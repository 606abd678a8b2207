"""The search by itself, on one thread. `python -m benchmarks.moves WEEK` shows each move's work."""

import sys
import time
from dataclasses import replace

import typer

from benchmarks.provenance import unmeasured
from benchmarks.trials import Job, Result
from benchmarks.weeks import load_week
from ltsp_runner import InputError, Week
from ltsp_runner.problem.instance import Instance
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import Effort, SearchParameters


def _filled(week: Week, parameters: SearchParameters) -> Search:
    """Return a search with its first routes. It will do nothing but anneal."""
    stocks = {} if week.settings.cyclic_stock else {k: s.initial for k, s in week.stock.items()}
    parameters = replace(parameters, finishing_batches=0)
    return Search(Instance.of(week), open_orders(week, stocks), (), parameters).fill()


def measure_moves(job: Job) -> tuple[Result, str]:
    """Count the iterations and moves of one whole annealing, with the parameters of a run."""
    effort = Effort(job.trial.seconds)
    search = _filled(job.week, SearchParameters.for_week(job.week, effort, job.trial.seed))
    began = time.monotonic()
    search.anneal()
    seconds, statistics = time.monotonic() - began, search.statistics
    return replace(
        unmeasured(job),
        wall_seconds=round(seconds, 3),
        iterations=statistics["ruin_recreate"].tried,
        moves=sum(move.tried for move in statistics.values()),
    ), ""


def main(name: str, iterations: int = 2000, seed: int = 0, debug: bool = False) -> None:
    """Search from no routes, on one thread. Savings include penalties."""
    try:
        week = load_week(name)
    except InputError as error:
        sys.exit(str(error))
    search = _filled(week, SearchParameters(iterations=iterations, seed=seed, debug=debug)).anneal()
    print(f"{'move':<14}{'tried':>12}{'accepted':>12}{'improving':>12}{'saved':>12}")
    for move, figures in search.statistics.items():
        print(f"{move:<14}" + "".join(f"{figure:>12,.0f}" for figure in figures))


if __name__ == "__main__":
    typer.run(main)
