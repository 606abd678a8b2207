"""Planning with slack: a quick plan shows where delays gather, and a second leaves room there."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import TypeVar

from ltsp_runner.delays.fitting import fitted_margins
from ltsp_runner.delays.margins import Margins, sized_margins, tightened
from ltsp_runner.delays.restating import restated
from ltsp_runner.delays.simulation import Simulation, simulate
from ltsp_runner.delays.slack_notes import slack_notes
from ltsp_runner.delays.variation import Variation
from ltsp_runner.errors import NoPlanError
from ltsp_runner.plan import Plan
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.planner import plan_week
from ltsp_runner.planning.progress import COMPILING, Progress
from ltsp_runner.planning.workers import Overdue, WorkerLost, Workers, result_of
from ltsp_runner.week import Week

Result = TypeVar("Result")

_FIRST_SHARE, _FITTING_SHARE = 0.2, 0.1  # of the time limit
_LATE_PRICE = 2.0  # in choosing between the two plans, a miss counts as this many average loads
_VARIATION = Variation(runs=300)


def plan_robustly(
    week: Week,
    options: Options | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Plan a week with slack against delays, wherever that costs no delivery.

    After Ctrl-C it returns the best plan so far, if there is one yet.
    """
    run = _RobustRun((options or Options()).settled(), progress)
    try:
        run.plan(week)
    except KeyboardInterrupt:
        if run.best is None:
            raise
        run.interrupted = True
    return run.outcome()


class _RobustRun:
    def __init__(self, options: Options, listener: Callable[[Progress], None] | None) -> None:
        self.best: Plan | None = None
        self.interrupted = False
        self._options, self._listener, self._began = options, listener, time.monotonic()
        self._shown = Progress(0.0, "", (), 0)
        self._notes = ["No slack was kept: the run was interrupted before a good plan had any."]
        self._faults: list[str] = []

    def plan(self, week: Week) -> None:
        limit = self._options.time_limit
        plain = self.best = self._plan(week, limit * _FIRST_SHARE, " (no slack yet)")
        if self.interrupted:
            return
        self._report(replace(self._shown, stage="Finding where slack does most good"))
        before = simulate(week, plain.schedule, _VARIATION)
        wanted = sized_margins(week, before.risks)
        with Workers(1) as worker:
            margins = self._fit(worker, plain, wanted)
            closing = min(1.0 + sum(week.demand.values()) / 300, limit * 0.1)
            tight = self._second_plan(tightened(week, margins), self._seconds_left - closing)
            if tight is None:
                return
            after = simulate(week, tight.schedule, _VARIATION)
            if drawback := _drawback(tight, after, plain, before):
                if not self.interrupted:
                    self._fall_back(f"the plan that had some {drawback}.")
                return
            notes = list(slack_notes(wanted, margins, after, bool(tight.shortfall)))
            if not margins:
                self.best, self._notes = tight, notes
                return
            self.best, self._notes = restated(tight, plain, self._options, 0.0), notes
            if not self.interrupted:
                self._report(replace(self._shown, stage="Bounding the plan with slack"))
                bounding = worker.submit(
                    self._began + limit, restated, tight, plain, self._options, self._seconds_left
                )
                self.best = self._result(bounding, "the plan's bounds") or self.best

    def outcome(self) -> Plan:
        assert self.best is not None
        return replace(
            self.best,
            status="interrupted" if self.interrupted else self.best.status,
            seconds=self._seconds,
            notes=(*self.best.notes, *self._notes, *self._faults),
        )

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def _seconds_left(self) -> float:
        return max(0.0, self._options.time_limit - self._seconds)

    def _plan(self, week: Week, seconds: float, label: str) -> Plan:
        before = self._seconds

        def relay(now: Progress) -> None:
            self._began = time.monotonic() - now.seconds - before  # compiling does not count
            self._report(now if now.stage == COMPILING else replace(now, stage=now.stage + label))

        plan = plan_week(
            week,
            replace(self._options, time_limit=seconds),
            progress=relay,
        )
        self.interrupted = plan.status == "interrupted"
        history = (replace(moment, seconds=moment.seconds + before) for moment in plan.history)
        return replace(plan, history=tuple(history))

    def _fit(self, worker: Workers, plain: Plan, wanted: Margins) -> Margins:
        """If the trials cannot be had in time, the second plan itself is the trial."""
        seconds = min(self._options.time_limit * _FITTING_SHARE, self._seconds_left / 4)
        cutoff = time.monotonic() + min(seconds + 3, self._seconds_left / 2)
        arguments = plain.week, plain.schedule, wanted, seconds, self._options.seed
        fitted = self._result(worker.submit(cutoff, fitted_margins, *arguments), "sizing the slack")
        return wanted if fitted is None else fitted

    def _second_plan(self, week: Week, seconds: float) -> Plan | None:
        assert self.best is not None
        # A run's first checked plan is never cut short, so one needs that long at least.
        if seconds <= min((moment.seconds for moment in self.best.history), default=0.0):
            self._fall_back("there was no time for it. Raise --time-limit.")
            return None
        try:
            return self._plan(week, seconds, "")
        except NoPlanError as error:
            self._fall_back(f"there was no plan with it. {error}")
            return None

    def _result(self, future: "Future[Result]", task: str) -> Result | None:
        """None if the worker was lost or ran out of time."""
        try:
            return result_of(future)
        except WorkerLost as lost:
            if not isinstance(lost, Overdue):
                self._faults.append(f"The worker on {task} {lost}. The run went on without it.")
            return None

    def _fall_back(self, why: str) -> None:
        self._notes = [
            f"No slack was kept: {why}",
            "This plan had a fifth of the time limit. A run without --robust may do better.",
        ]

    def _report(self, progress: Progress) -> None:
        """Until the second plan has days to show, the first is still the best so far."""
        known = progress if progress.days else self._shown
        self._shown = replace(known, stage=progress.stage, seconds=self._seconds)
        if self._listener:
            self._listener(self._shown)


def _drawback(tight: Plan, after: Simulation, plain: Plan, before: Simulation) -> str:
    """Why the plan without slack is the better one, or nothing."""
    more_short = sum(s.loads for s in tight.shortfall) - sum(s.loads for s in plain.shortfall)
    if more_short:
        return "delivered fewer loads" if more_short > 0 else ""
    price = _LATE_PRICE * plain.cost.total / max(1, sum(day.loads for day in plain.days))
    saved = price * (before.expected_misses() - after.expected_misses())
    extra = tight.cost.total + tight.forest_cost - plain.cost.total - plain.forest_cost
    return "cost too much for the lateness that it saved" if extra > saved + 1e-6 else ""
