"""The state of a run: its clock, its workers, and the best feasible plan so far."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, wait
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from ltsp_runner.bounds import WeekBound
from ltsp_runner.driver.method import DayPlan, DaySolver
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.edits.steering import steered
from ltsp_runner.edits.survey import Survey
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.model_files import Models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.planning.incumbent import GivenStart, Incumbent
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.progress import COMPILING, DayProgress, Progress
from ltsp_runner.planning.tied_days import within_allowance
from ltsp_runner.planning.workers import Overdue, Unresponsive, WorkerLost, Workers, as_completed
from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance, exact_step
from ltsp_runner.problem.plan import Moment, relative_gap
from ltsp_runner.problem.routes import hauls_of, loads_of
from ltsp_runner.problem.valid_bounds import validated
from ltsp_runner.problem.week import Week
from ltsp_runner.search import compiling, tasks
from ltsp_runner.search.cache import COMPILE_SECONDS, is_compiled
from ltsp_runner.search.parameters import Effort

Key = TypeVar("Key")
Result = TypeVar("Result")

_FIRST_PLAN_SECONDS = 60.0  # for any one step towards a small week's first plan; it takes a few
EXPLAINING_SECONDS = 0.7  # the least that the reasons for shortfall get


class Run:
    """The solvers work in `workers`. Only `search_worker` loads the compiled search."""

    # The two phases for the instance that is being planned, which `use` sets.
    tactical: Tactical
    daily: Daily
    exact: Tactical  # for the week as it is, with no rounding or margin, so its bounds always hold
    steered: Instance  # for the search: the instance with what is known of a modeller's edits

    def __init__(
        self,
        week: Week,
        options: Options,
        models: Models,
        workers: tuple[Workers, Workers],
        listener: Callable[[Progress], None] | None,
        began: float,
    ) -> None:
        self.week, self.options, self.models, self._listener = week, options, models, listener
        self.workers, self.search_worker = workers
        self.jobs, self.loads = options.jobs or 1, week.loads_ordered
        self.began, self.limit = began, began + options.most_seconds
        # What is held back covers the last checks and the reports.
        self.deadline = self.limit - min(0.7 + self.loads / 300, options.time_limit * 0.3)
        self._grace = 2 + self.loads / 300  # seconds: for work that is too dear to lose
        self._patience = max(_FIRST_PLAN_SECONDS + self.loads / 20, options.time_limit / 4)
        self.best: Incumbent | None = None
        self.fallback: Incumbent | None = None  # a plan with no margins, while one with is sought
        self.start: GivenStart | None = None  # the user's own plan
        self.started = False  # the first plan has had its tries: an edited model may need two
        self.week_bound: WeekBound | None = None
        self.bounding: Future[WeekBound | None] | None = None  # that bound, while a worker finds it
        self.raised_for: set[tuple[float, ...]] = set()  # shortfalls whose bound was raised
        self.bounded: Incumbent | None = None  # the last plan whose days were bounded
        self.files: dict[str, str] = {}
        self.notes: dict[str, None] = {}  # in order, each once
        self.violated: dict[str, None] = {}  # constraints that the heuristic's routes did not meet
        self.missed: set[str] = set()  # those of them that its last routes did not
        self.held: set[str] = set()  # a modeller's variables that the search takes as constants
        self.edits: Edits | None = None
        self.survey: Survey | None = None  # of sltsp.mod, if that was edited
        self.objective_changed = False  # in sltsp.mod
        # With another objective, its relaxation bounds no cost.
        self.tactical_changed = bool(changes_in(models.tactical).objective)
        self.checking_seconds = 0.0  # to validate a week's routes
        self._searching: Future[Any] | None = None
        self.history: list[Moment] = []
        self.stage_suffix = self._stage = ""

    @property
    def seconds_left(self) -> float:
        """With a count of iterations and no limit, the solvers' budgets are the usual ones."""
        return min(max(0.0, self.deadline - time.monotonic()), self.options.time_limit)

    def effort(self, share: float) -> Effort:
        """For a search with this share of the time left, or of the iterations."""
        return Effort(self.seconds_left * share, math.ceil((self.options.iterations or 0) * share))

    @property
    def choosing_seconds(self) -> float:
        """For the tactical model's choice of loads."""
        if self.options.iterations:
            return self._patience * 0.9  # so that the clock does not end it
        return min(max(2.0, self.seconds_left * 0.03), 10.0)

    @property
    def incumbent(self) -> Incumbent:
        assert self.best is not None
        return self.best

    @property
    def instance(self) -> Instance:
        return self.tactical.instance

    def load_search(self) -> None:
        """Wait until the search is ready. Compiling it does not count against the time limit."""
        compiled = is_compiled()
        loading = self.search_worker.submit_for(COMPILE_SECONDS, compiling.compile_now)
        for _ in range(max(1, self.jobs - 1) if compiled else 0):  # the search's worker has a core
            self.call(_load_solver)
        # Loading finds out if the cache is damaged, or was made on another kind of processor.
        while compiled and not wait([loading], 0.1).done:
            compiled = is_compiled()
        if not compiled:
            self.begin(COMPILING)
        began = time.monotonic()
        try:
            self.result(loading, "compiling the search")
        finally:
            uncounted = 0.0 if compiled else time.monotonic() - began
            self.began, self.limit = self.began + uncounted, self.limit + uncounted
            self.deadline += uncounted

    def use(self, instance: Instance) -> None:
        """Plan this instance from now on."""
        options, paper = self.options, self.options.method == "paper"
        self.tactical = self._tactical(instance)
        sltsp = ModelSolver(self.models.sltsp, str(options.solver), options.seed)
        self.daily = Daily(instance, sltsp, not paper, options.branching == "slee", options.gap)
        self.follow(self.edits)
        if not instance.margins:
            rounds = instance.step != exact_step(self.week)
            self.exact = self._tactical(Instance.of(self.week)) if rounds else self.tactical

    def follow(self, edits: Edits | None) -> None:
        self.edits, self.steered = edits, steered(self.instance, edits)

    def mark_objective_changed(self) -> None:
        self.objective_changed, self.week_bound = True, None
        self.note(
            f"The objective in {self.daily.model.name} was changed. The plan minimises it, and"
            " any gap is in its terms. The costs shown are those of the schedule."
        )

    def _tactical(self, instance: Instance) -> Tactical:
        model = ModelSolver(self.models.tactical, str(self.options.solver), self.options.seed)
        for _ in range(2):
            if reach := self.search("the feasible hauls", tasks.reach, instance):
                return Tactical(instance, reach, model)
        raise self.no_plan()

    def begin(self, stage: str) -> None:
        self._stage = stage + self.stage_suffix
        self.report()

    def note(self, sentence: str) -> None:
        self.notes[sentence] = None

    def no_plan(self) -> NoPlanError:
        """The error for a run whose lost workers have left it with nothing."""
        return NoPlanError(" ".join(["No plan was found.", *self.notes]))

    def call(self, work: Callable[..., Result], *given: object) -> "Future[Result]":
        """Start work in a worker. Only work towards the first plan may outlast the time limit."""
        return self._submit((self.deadline + self.limit) / 2, work, *given)

    def check(self, work: Callable[..., Result], *given: object) -> "Future[Result]":
        """The same for validating routes, which may run a little late rather than lose them."""
        grace = min(self._grace, self.options.time_limit / 4)
        return self._submit(self.limit + grace, work, *given)

    def _submit(
        self, deadline: float, work: Callable[..., Result], *given: object
    ) -> "Future[Result]":
        if self.started and (self.best or self.fallback):
            return self.workers.submit(deadline, work, *given)
        return self.workers.submit_for(self._patience, work, *given)

    def compute(self, task: str, work: Callable[..., Result], *given: object) -> Result | None:
        """Do work in a worker, and wait for it. None if the worker is lost."""
        return self.result(self.call(work, *given), task)

    def search(self, task: str, work: Callable[..., Result], *given: object) -> Result | None:
        """The same, for work that uses the route evaluator."""
        if self.started:
            self._searching = self.search_worker.submit(self.limit, work, *given)
        else:
            self._searching = self.search_worker.submit_for(self._patience, work, *given)
        found: Result | None = self.result(self._searching, task)
        return found

    def hurried_search(self) -> Any:
        """After Ctrl-C: have the search end soon, and give its result, or None if it does not."""
        self.search_worker.hurry.set()
        until = time.monotonic() + self._grace
        while self._searching and time.monotonic() < until:
            if wait([self._searching], 0.1).done:
                return self.result(self._searching, "the week's search")
        return None

    def solve_days(
        self, solver: DaySolver, daily: Daily, days: Sequence[DayPlan], share: float = 1.0
    ) -> None:
        """Solve days side by side, in that share of the time left. What one saves, others get."""
        until = min(self.deadline, time.monotonic() + self.seconds_left * share)
        if (tied := daily.beside(self.incumbent.routes, keep_shares=True)) is not daily:
            solver = partial(within_allowance, solver, tied)
        futures = {
            day.day: self.call(_in_turn, solver, daily, day, until, (len(days) - turn) / self.jobs)
            for turn, day in enumerate(days)
        }
        for _, day in self.results(futures, self.week.day_name):
            self.update([day])

    def result(self, future: "Future[Result]", task: str) -> Result | None:
        return dict(self.results({task: future}, str)).get(task)

    def results(
        self, futures: Mapping[Key, "Future[Result]"], task: Callable[[Key], str]
    ) -> Iterator[tuple[Key, Result]]:
        """Results as they come. A lost worker's is left out, and noted unless time was up.

        Raises NoPlanError if a worker never answers before there is a plan to fall back on.
        """
        for key, future in as_completed(futures):
            try:
                yield key, future.result()
            except Overdue:
                pass
            except WorkerLost as lost:
                what = f"The worker on {task(key)} {lost}."
                if isinstance(lost, Unresponsive) and self.best is None:
                    raise NoPlanError(
                        f"{what} There is no plan. If the machine was very busy, run it again."
                        " Otherwise please report it, with the output of `ltsp versions`."
                    ) from None
                self.note(f"{what} The run went on without it.")

    def consider(self, plans: Iterable[DayPlan]) -> None:
        """Take a week's plan, whose loads `tactical.mod` allows, if it is the best so far."""
        days = {day.day: day for day in sorted(plans, key=lambda day: day.day)}
        # With self-loading, a bound holds only for the loaders' share that it was found with.
        self_loading = any(fleet.self_loading for fleet in self.week.fleets)
        for number, old in self.best.days.items() if self.best else ():
            new = replace(days[number], seconds=days[number].seconds + old.seconds)
            same_loads = loads_of(old.routes) == loads_of(new.routes) and not self_loading
            days[number] = new.bounded_by(old.bound if same_loads else None)
        candidate = self._checked(days)
        if self.best is None or candidate.rank() < self.best.rank():
            self._keep(candidate)

    def replace_best(self, plan: Incumbent) -> None:
        """Take a plan that was validated elsewhere. Unchanged days keep their bounds."""
        days = dict(plan.days)
        for number, old in self.best.days.items() if self.best else ():
            new = days[number]
            if (
                set(old.routes) == set(new.routes)
                and abs(old.step_objective - new.objective) < 1e-6
            ):
                days[number] = new.bounded_by(old.bound)
        self._keep(plan.with_days(days))

    def update(self, days: Sequence[DayPlan]) -> None:
        """Take new routes or bounds for days whose loads are as they were."""
        self._keep(self._checked({**self.incumbent.days, **{day.day: day for day in days}}))

    def set_week_bound(self, found: WeekBound | None) -> None:
        """Take the week's lower bound, unless the best plan shows it to be wrong."""
        best, self.week_bound = self.incumbent, found
        if found is None or not found.holds_for(best.short, best.short_of):
            return
        cost = best.verdict.cost
        floor = validated(found.floor, cost.loaded + cost.empty, "the week's driving", self.note)
        if floor is None:
            self.week_bound = None
        else:
            total = validated(found.total, cost.total, "the week's total", self.note)
            self.week_bound = replace(found, floor=floor, total=total or floor)

    def _checked(self, days: Mapping[int, DayPlan]) -> Incumbent:
        """The days as a plan that the checker passes, with no bound that it shows to be wrong."""
        plan = Incumbent(self.week, days, self.edits)
        if plan.verdict.violations:
            raise NoPlanError(
                "The models allow a schedule that fails the checker, so none was written."
                f"\n{plan.verdict.violations[0]}\nIf a constraint was removed from the models,"
                " put it back. Otherwise this is a bug: please report it."
            )
        if plan.repriced and not self.objective_changed:  # as by a least length of shift
            self.mark_objective_changed()
            plan = plan.without_bounds()  # those so far are in the shipped objective's terms
        return plan.with_days({number: self._validated(day) for number, day in plan.days.items()})

    def _validated(self, day: DayPlan) -> DayPlan:
        name = self.week.day_name(day.day)
        return replace(day, bound=validated(day.bound, day.step_objective, name, self.note))

    def _keep(self, best: Incumbent) -> None:
        self.best = best
        self.set_week_bound(self.week_bound)
        days = best.days.values()
        bounds = [day.bound for day in days if day.routes]
        unrefined = all(day.objective == day.step_objective for day in days)
        for_the_week = not (
            self.objective_changed or self.instance.margins or best.verdict.truck_cost
        )
        bounded = unrefined and for_the_week and None not in bounds
        bound = sum(bound or 0.0 for bound in bounds) if bounded else None
        seconds = time.monotonic() - self.began
        self.history.append(Moment(seconds, best.verdict.cost.total, bound, best.short_loads))
        self.report()

    def report(self) -> None:
        """Tell the caller how the run stands."""
        if self._listener is None:
            return
        days, short, amount, week_gap = [], 0, 0.0, None
        if best := self.best or self.fallback:
            short, amount = best.short_loads, best.short if self.week.weighed else 0.0
            bound = None if best.has_unbounded_aims else self.week_bound
            if bound and bound.is_for(best.short, best.short_of):
                week_gap = relative_gap(best.verdict.cost.total, bound.total)
            for number, day in best.days.items():
                gap = None if day.bound is None else relative_gap(day.step_objective, day.bound)
                cost = best.verdict.day_costs[number].total
                days.append(DayProgress(number, hauls_of(day.routes).total(), cost, gap))
        seconds = time.monotonic() - self.began
        self._listener(Progress(seconds, self._stage, tuple(days), short, amount, week_gap))


def _in_turn(solver: DaySolver, daily: Daily, plan: DayPlan, until: float, turns: float) -> DayPlan:
    """Solve a day in its share of the time, which `turns` days have to take one after another."""
    began = time.monotonic()
    plan = solver(daily, plan, began + (until - began) / max(1.0, turns))
    return replace(plan, seconds=plan.seconds + time.monotonic() - began)


def _load_solver() -> None:
    import_module("ltsp_runner.engines.loaded_model")
