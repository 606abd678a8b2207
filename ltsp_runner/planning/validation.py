"""Validating a candidate in both models, and repairing one that is infeasible."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ltsp_runner.checking.locks import loads_in
from ltsp_runner.driver.allowances import allowances, works_in
from ltsp_runner.driver.method import DayPlan, validate_day
from ltsp_runner.driver.schedules import ScheduledDay, lost_in
from ltsp_runner.driver.sltsp import FIXED_SECONDS
from ltsp_runner.driver.tactical import Judgement
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.neighbourhoods import repair_day
from ltsp_runner.planning.phases import Phases
from ltsp_runner.planning.run import Run
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route, hauls_of
from ltsp_runner.search.tasks import without_short_days

_Key = tuple[int, Hashable]  # a day, and how it is driven
_Calls = dict[_Key, Callable[[], Any]]

_TRIES = 8  # at validating a candidate and its repairs


class Validation(NamedTuple):
    """The models' verdict on a candidate."""

    days: Sequence[DayPlan]  # each with the constraints of `sltsp.mod` that it violates
    of_loads: Judgement  # that of `tactical.mod`

    @property
    def violated(self) -> tuple[str, ...]:
        daily = (name for day in self.days for name in day.violated)
        return tuple(dict.fromkeys((*daily, *self.of_loads.violated)))

    def applied(self, candidate: Candidate) -> Candidate:
        """Return a feasible candidate as a plan."""
        return replace(candidate, judgement=self.of_loads).with_days(self.days)


class Repair(NamedTuple):
    plan: Candidate | None  # the candidate or its repair, if one was validated
    violated: tuple[str, ...]  # the constraints that had to be repaired
    had_feasible_loads: bool


class Validator:
    """Puts candidates to both models, in a run's workers or, with no run, in this process.

    A day that is driven as in an earlier candidate is not solved again.
    """

    def __init__(self, phases: Phases, run: Run | None = None) -> None:
        self._phases, self._run = phases, run
        self._known: dict[_Key, Any] = {}

    def validate(self, candidate: Candidate) -> Validation | None:
        """Return the verdict, or None if a worker was lost or had no time to give it."""
        calls, answers = self._calls(candidate), dict(self._known)
        for _ in range(2):  # a lost worker is replaced once
            answers |= self._ask({key: call for key, call in calls.items() if key not in answers})
        if calls.keys() - answers.keys():
            return None
        self._known |= {key: answers[key] for key in calls if key[0] and not answers[key].violated}
        of_loads, *days = (answers[key] for key in calls)
        return Validation(days, of_loads)

    def _calls(self, candidate: Candidate) -> _Calls:
        """Return the question about the week's loads, as day 0, and then that about each day."""
        week, routes, verdict = candidate.week, candidate.routes, candidate.verdict
        calls: _Calls = {}
        if candidate.happened is None:
            daily = self._phases.daily.beside(routes)
            calls[0, ()] = partial(self._phases.tactical.judge, routes, FIXED_SECONDS)
            for day in week.days:
                own = [route for route in routes if route.day == day]
                calls[day, frozenset(own)] = partial(validate_day, daily, day, own)
            return calls
        instance, daily = Instance.of(week, 1), self._phases.daily
        work = works_in(verdict), loads_in(verdict.driver_shifts)
        allowed = allowances(instance, *work, edited=daily.edited)
        calls[0, ()] = partial(self._phases.exact.judge, routes, FIXED_SECONDS, lost_in(verdict))
        for day in week.days:
            drivers = tuple(one for one in verdict.driver_shifts if one.day == day)
            rows = ScheduledDay(
                daily.model, instance, day, verdict, allowed[day], candidate.happened
            )
            calls[day, drivers] = rows.validate
        return calls

    def _ask(self, calls: _Calls) -> dict[_Key, Any]:
        if (run := self._run) is None:
            return {key: call() for key, call in calls.items()}
        name = self._phases.instance.week.day_name
        jobs = {
            key: run.start(name(key[0]) if key[0] else "the tactical model", call)
            for key, call in calls.items()
        }
        return dict(run.results(jobs))


def repaired(
    run: Run, phases: Phases, candidate: Candidate, seconds: float, is_only: bool
) -> Repair:
    """Validate the search's routes, and drop or move the loads that the models rule out.

    The days have so many seconds for each repair. If one has no feasible routes at all, that is
    an error only where the candidate `is_only`, with no plan to fall back on.
    """
    validator, violated, feasible = Validator(phases, run), list[str](), True
    for _ in range(_TRIES):
        if (validation := validator.validate(candidate)) is None:
            break
        if not validation.violated:
            return Repair(validation.applied(candidate), tuple(violated), feasible)
        if infeasible := [day for day in validation.days if day.violated]:
            violated += (name for day in infeasible for name in day.violated)
            try:
                routes = _with_days_repaired(run, phases, candidate.routes, infeasible, seconds)
            except NoPlanError:
                if is_only:
                    raise
                break
        else:
            violated, feasible = [*violated, *validation.of_loads.violated], False
            routes = _without_excess_loads(run, phases, candidate.routes)
        if set(routes) == set(candidate.routes):
            break
        routes = without_short_days(phases.instance, routes)
        candidate = Candidate.of(candidate.week, routes)
    return Repair(None, tuple(violated), feasible)


def _with_days_repaired(
    run: Run, phases: Phases, routes: Sequence[Route], days: Sequence[DayPlan], seconds: float
) -> Sequence[Route]:
    week, daily = phases.instance.week, phases.daily.beside(routes)
    each = seconds * min(1, run.jobs / len(days))
    jobs = {
        day.day: run.start(week.day_name(day.day), partial(repair_day, daily, day, each), each)
        for day in days
    }
    repairs = dict(run.results(jobs))
    others = [route for route in routes if route.day not in repairs]
    return [*others, *(route for day in sorted(repairs) for route in repairs[day])]


def _without_excess_loads(run: Run, phases: Phases, routes: Sequence[Route]) -> Sequence[Route]:
    """Return the routes less those with loads that `tactical.mod` would rather leave out."""
    hauls, tactical = hauls_of(routes), phases.tactical
    most = {haul: hauls[haul] for haul in tactical.reach.hauls}
    choice = run.compute("the tactical model", tactical.choose, FIXED_SECONDS, False, most)
    excess = hauls - choice.hauls if choice else Counter()
    kept = []
    for route in sorted(routes, key=lambda route: len(route.trips)):
        if excess & hauls_of([route]):
            excess -= hauls_of([route])
        else:
            kept.append(route)
    return kept
