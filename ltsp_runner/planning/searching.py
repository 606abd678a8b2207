"""The compiled search, in a worker of its own that starts compiling when the run starts."""

import time
from collections.abc import Sequence
from concurrent.futures import wait

from ltsp_runner.grid import Grid
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.workers import Workers
from ltsp_runner.routes import Route
from ltsp_runner.search.effort import Effort
from ltsp_runner.search.needs import Need


class Searcher:
    def __init__(self, run: Run, worker: Workers) -> None:
        self._run, self._worker = run, worker
        self._compiling = worker.submit(None, _compile)

    def ready(self, patience: float) -> bool:
        """Whether the search is compiled, after waiting up to that many seconds for it."""
        until = time.monotonic() + patience
        for spell in range(int(patience * 4) + 1):
            if wait([self._compiling], min(0.25, max(0.0, until - time.monotonic()))).done:
                self._run.result(self._compiling, "compiling the search")
                return True
            if spell == 8:
                self._run.begin("Compiling the search, which only the first run has to do")
        self._run.note(
            "The search was not compiled in time, so this plan was made without it."
            " Once a run has had time to compile it, later ones start at once."
        )
        return False

    def anneal(
        self, grid: Grid, needs: Sequence[Need], routes: Sequence[Route], effort: Effort
    ) -> tuple[Route, ...] | None:
        future = self._worker.submit(self._run.limit, anneal, grid, needs, routes, effort)
        return self._run.result(future, "the week's search")


def anneal(
    grid: Grid, needs: Sequence[Need], routes: Sequence[Route], effort: Effort
) -> tuple[Route, ...]:
    """For workers: the main process never loads numba."""
    from ltsp_runner.search import anneal as search

    return search.anneal(grid, needs, routes, effort)


def _compile() -> None:
    from ltsp_runner.search import anneal as search

    search.compile_now()
