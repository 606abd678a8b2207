"""The surroundings of a run: its worker processes, Ctrl-C, and what it tells its caller."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

from ltsp_runner.planning.budget import Budget
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.worker import SOLVER_MODULES, STOPS, WorkerLost, preload
from ltsp_runner.planning.workers import (
    Overdue,
    Unresponsive,
    Workers,
    as_completed,
)
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.plan import Moment, relative_gap
from ltsp_runner.problem.routes import hauls_of
from ltsp_runner.problem.week import Week
from ltsp_runner.search import compiling
from ltsp_runner.search.cache import COMPILE_SECONDS

Key = TypeVar("Key")
Result = TypeVar("Result")

COMPILING = "Compiling the search"  # the stage during which the run's clock stands still


@dataclass(frozen=True)
class DayProgress:
    day: int
    loads: int
    cost: float
    gap: float | None  # None until the day has a bound


@dataclass(frozen=True)
class Progress:
    seconds: float  # since the run began, less any time spent compiling
    stage: str  # what it is doing now, in words
    days: tuple[DayProgress, ...]  # of the best checked plan; empty until there is one
    short_loads: int
    short_amount: float = 0.0  # in a week in tonnes or m3
    week_gap: float | None = None  # None until the week has a lower bound


Listener = Callable[[Progress], None]


@dataclass(frozen=True)
class Job(Generic[Result]):
    """Work that a worker is doing."""

    task: str  # as in "the worker on ..."
    future: "Future[Result]"
    is_needed: bool


class Run:
    """Does a run's work in other processes, and keeps its notes and its history.

    Use it in a `with` block. Once `protect` is called, Ctrl-C only spends the budget there, so
    that each step returns what it has.
    """

    def __init__(self, week: Week, jobs: int, budget: Budget, listener: Listener | None) -> None:
        self.jobs, self._budget, self._listener = jobs, budget, listener
        self.notes: dict[str, None] = {}  # in order, each once
        self.history: list[Moment] = []
        self._patience = budget.patience(week.loads_ordered)
        self._progress, self._is_protected = Progress(0.0, "", (), 0), False
        self._exits = ExitStack()

    def __enter__(self) -> "Run":
        for stop in STOPS if threading.current_thread() is threading.main_thread() else ():
            if callable(handler := signal.getsignal(stop)):
                signal.signal(stop, partial(self._guarded, handler))
                self._exits.callback(signal.signal, stop, handler)
        self._searcher = self._exits.enter_context(Workers(1))  # it alone loads the search
        self._solvers = self._exits.enter_context(Workers(self.jobs))
        for _ in range(min(self.jobs, 2)):  # any others start when there is work for them
            self.start("loading a solver", partial(preload, SOLVER_MODULES))
        return self

    def __exit__(self, *error: object) -> None:
        self._exits.close()

    def compile_search(self) -> None:
        """Compile the search if the cache lacks it. That does not count against the time limit."""
        if not self.search("loading the search", compiling.is_compiled):
            with self._budget.paused():
                self.begin(COMPILING)
                work = compiling.compile_now
                self.result(
                    self.start("compiling the search", work, COMPILE_SECONDS, searches=True)
                )

    def protect(self) -> None:
        """Say that the run has routes, which Ctrl-C must not lose."""
        self._is_protected = True

    def _guarded(self, function: Callable[..., object], *arguments: object) -> None:
        """Call a signal's handler or the listener, either of which may raise KeyboardInterrupt."""
        try:
            function(*arguments)
        except KeyboardInterrupt:
            self._budget.interrupt()
            if not self._is_protected:
                raise

    def start(
        self,
        task: str,
        work: Callable[[], Result],
        seconds: float = 0.0,
        within: Budget | None = None,
        searches: bool = False,
    ) -> Job[Result]:
        """Start work that is meant to take so many seconds, and that uses the search or not.

        Work that the run can do without is stopped when the budget that it is `within` ends.
        Any other work is needed, and may end a little after the time limit.
        """

        def stop() -> bool:
            return not within.left if within else self._budget.must_abandon(bool(self.history))

        workers = self._searcher if searches else self._solvers
        future = workers.submit_for(
            seconds + self._patience, work, stop=stop, hurry=lambda: self._budget.is_interrupted
        )
        return Job(task, future, is_needed=within is None)

    def compute(self, task: str, work: Callable[..., Result], *given: object) -> Result | None:
        """Do needed work in a solver's worker, and wait for it. None if the worker is lost."""
        return self.result(self.start(task, partial(work, *given)))

    def search(self, task: str, work: Callable[..., Result], *given: object) -> Result | None:
        """Do the same with work that uses the search or its route evaluator."""
        return self.result(self.start(task, partial(work, *given), searches=True))

    def result(self, job: Job[Result]) -> Result | None:
        return dict(self.results({None: job})).get(None)

    def results(self, jobs: Mapping[Key, Job[Result]]) -> Iterator[tuple[Key, Result]]:
        """Yield results as they come. A lost worker's is left out, with a note.

        Raises NoPlanError if a worker never answers before there is a plan to fall back on.
        """
        for key, future in as_completed({key: job.future for key, job in jobs.items()}):
            try:
                yield key, future.result()
            except WorkerLost as lost:
                what = f"The worker on {jobs[key].task} {lost}."
                if isinstance(lost, Unresponsive) and not self.history:
                    raise NoPlanError(
                        f"{what} There is no plan. If the machine was very busy, run it again."
                        " Otherwise please report it, with the output of `ltsp versions`."
                    ) from None
                expected = self._budget.is_interrupted or not jobs[key].is_needed
                if not (isinstance(lost, Overdue) and expected):
                    self.note(f"{what} The run went on without it.")

    def no_plan(self) -> BaseException:
        """Return the error for a run that Ctrl-C, or lost workers, have left with nothing."""
        if self._budget.is_interrupted:
            return KeyboardInterrupt()
        return NoPlanError(" ".join(["No plan was found.", *self.notes]))

    def note(self, *sentences: str) -> None:
        self.notes |= dict.fromkeys(sentences)

    def begin(self, stage: str) -> None:
        if not self._budget.is_interrupted:
            self.report(stage=stage)
        elif self._is_protected:
            self.report(stage="Stopping, with what the search has found")

    def show(self, plan: Candidate, week_gap: float | None) -> None:
        """Add a validated plan to the history, and tell the caller of it."""
        verdict, days = plan.verdict, []
        moment = Moment(self._budget.elapsed, verdict.cost.total, plan.days_bound, plan.short_loads)
        self.history.append(moment)
        for number, day in plan.days.items():
            gap = None if day.bound is None else relative_gap(day.step_objective, day.bound)
            loads = hauls_of(day.routes).total()
            days.append(DayProgress(number, loads, verdict.day_costs[number].total, gap))
        amount = plan.short if plan.week.weighed else 0.0
        self.report(
            days=tuple(days), short_loads=plan.short_loads, short_amount=amount, week_gap=week_gap
        )

    def report(self, **changes: Any) -> None:
        """Tell the caller how the run stands, with these changes to its `Progress`."""
        self._progress = replace(self._progress, seconds=self._budget.elapsed, **changes)
        if self._listener:
            self._guarded(self._listener, self._progress)
