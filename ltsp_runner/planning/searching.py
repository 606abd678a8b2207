"""The compiled search, in a worker of its own. Compiling it is not charged to the time limit."""

import time
from collections.abc import Sequence
from concurrent.futures import wait

from ltsp_runner.grid import Grid
from ltsp_runner.planning.progress import COMPILING
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.workers import Unresponsive, Workers
from ltsp_runner.routes import Route
from ltsp_runner.search.cache import is_compiled
from ltsp_runner.search.effort import Effort
from ltsp_runner.search.needs import Need

COMPILE_SECONDS = 180.0  # at most; a slow machine goes on from there in its next run
_TASK = "compiling the search"


class Searcher:
    """On a first run, making one waits for the compiler. Otherwise the search loads meanwhile."""

    def __init__(self, run: Run, worker: Workers) -> None:
        self._run, self._worker = run, worker
        cached = is_compiled()
        self._loading = worker.submit_for(COMPILE_SECONDS, _compile)
        if not cached:
            self._wait_for_compiler()

    def ready(self, patience: float) -> bool:
        """Whether the search can be used, after waiting up to that many seconds for it to load."""
        until = time.monotonic() + patience
        while not wait([self._loading], 0.1).done:
            if not is_compiled():  # the cache was damaged, or made on another kind of processor
                self._wait_for_compiler()
            elif time.monotonic() > until:
                self._run.note("The search did not load in time, so the plan was made without it.")
                return False
        self._run.result(self._loading, _TASK)
        return not isinstance(self._loading.exception(), Unresponsive)

    def anneal(
        self, grid: Grid, needs: Sequence[Need], routes: Sequence[Route], effort: Effort
    ) -> tuple[Route, ...] | None:
        future = self._worker.submit(self._run.limit, anneal, grid, needs, routes, effort)
        return self._run.result(future, "the week's search")

    def _wait_for_compiler(self) -> None:
        self._run.begin(COMPILING)
        began = time.monotonic()
        try:
            self._run.result(self._loading, _TASK)
        finally:
            self._run.postpone(time.monotonic() - began)


def anneal(
    grid: Grid, needs: Sequence[Need], routes: Sequence[Route], effort: Effort
) -> tuple[Route, ...]:
    """For workers: the main process never loads numba."""
    from ltsp_runner.search import anneal as search

    return search.anneal(grid, needs, routes, effort)


def _compile() -> None:
    from ltsp_runner.search import anneal as search

    search.compile_now()
