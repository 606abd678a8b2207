"""The state of a run: its clock, its workers, and the best plan that everything has accepted."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from ltsp_runner.bounds import validated
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.errors import NoPlanError
from ltsp_runner.plan import Moment, relative_gap
from ltsp_runner.planning.day_plan import Daily, DayPlan
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.progress import DayProgress, Progress
from ltsp_runner.planning.workers import Overdue, Unresponsive, WorkerLost, Workers, as_completed
from ltsp_runner.routes import Route, hauls_of, schedule_of
from ltsp_runner.schedule import Activity
from ltsp_runner.tactical.solve import Tactical
from ltsp_runner.week import Week

Key = TypeVar("Key")
Result = TypeVar("Result")

_FIRST_PLAN_SECONDS = 60.0  # for any one step towards a small week's first plan; it takes a few


@dataclass(frozen=True)
class Incumbent:
    """A week's plan that both models have accepted."""

    week: Week
    days: Mapping[int, DayPlan]

    @cached_property
    def routes(self) -> tuple[Route, ...]:
        return tuple(route for day in self.days.values() for route in day.routes)

    @cached_property
    def schedule(self) -> tuple[Activity, ...]:
        return schedule_of(self.week, self.routes)

    @cached_property
    def verdict(self) -> Verdict:
        return check_schedule(self.week, self.schedule)

    @property
    def short_loads(self) -> int:
        return sum(shortfall.loads for shortfall in self.verdict.shortfall)

    @property
    def objective(self) -> float:
        return sum(day.objective for day in self.days.values())

    @property
    def repriced(self) -> bool:
        """Whether `sltsp.mod` puts another price on some day than the checker does."""
        costs = self.verdict.day_costs
        return any(abs(day.objective - costs[n].total) > 0.01 for n, day in self.days.items())

    def with_days(self, days: Mapping[int, DayPlan]) -> "Incumbent":
        """Itself if they are the same, which saves checking the schedule again."""
        return self if days == self.days else Incumbent(self.week, days)

    def rank(self) -> tuple[int, float]:
        return self.short_loads, self.objective + self.verdict.forest_cost


class Run:
    def __init__(
        self,
        options: Options,
        tactical: Tactical,
        daily: Daily,
        workers: Workers,
        listener: Callable[[Progress], None] | None,
        began: float,
    ) -> None:
        self.options, self.tactical, self.daily, self.workers = options, tactical, daily, workers
        self.week, self.began, self._listener = tactical.grid.week, began, listener
        self.jobs = options.jobs or 1
        # What is held back covers the last checks, the reasons for shortfall and the reports.
        loads = sum(self.week.demand.values())
        self.limit = began + options.time_limit
        self.deadline = self.limit - min(1.5 + loads / 300, options.time_limit * 0.3)
        self._patience = max(_FIRST_PLAN_SECONDS + loads / 20, options.time_limit / 4)
        self.best: Incumbent | None = None
        self.started = False  # the first plan has had its tries: an edited model may need two
        self.floor: tuple[int, float] | None = None  # the shortfall that it allows, and its cost
        self.files: dict[str, str] = {}
        self.notes: dict[str, None] = {}  # in order, each once
        self.objections: dict[str, None] = {}  # constraints that refused the search's routes
        self.objective_changed = False  # in sltsp.mod
        self.tactical_changed = False  # its objective: its relaxation is then no floor
        self.checking_seconds = 0.0  # to put a week's routes to the models, and bound them
        self.history: list[Moment] = []
        self._stage = ""

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def incumbent(self) -> Incumbent:
        assert self.best is not None
        return self.best

    def postpone(self, seconds: float) -> None:
        """Put the clock back by time that does not count against the limit."""
        self.began += seconds
        self.deadline += seconds
        self.limit += seconds

    def begin(self, stage: str) -> None:
        self._stage = stage
        self._report()

    def note(self, sentence: str) -> None:
        self.notes[sentence] = None

    def no_plan(self) -> NoPlanError:
        """The error for a run whose lost workers have left it with nothing."""
        return NoPlanError(" ".join(["No plan was found.", *self.notes]))

    def call(self, function: Callable[..., Result], *arguments: object) -> "Future[Result]":
        """Start work in a worker. Only work towards the first plan may outlast the time limit."""
        if self.best and self.started:
            return self.workers.submit((self.deadline + self.limit) / 2, function, *arguments)
        return self.workers.submit_for(self._patience, function, *arguments)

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

    def consider(self, vetted: Iterable[DayPlan]) -> None:
        """Take a week's plan, which `tactical.mod` has accepted, if it is the best so far."""
        days = {day.day: day for day in sorted(vetted, key=lambda day: day.day)}
        for number, old in self.best.days.items() if self.best else ():
            new = replace(days[number], seconds=days[number].seconds + old.seconds)
            same_loads = hauls_of(old.routes) == hauls_of(new.routes) and not self._self_loading
            days[number] = new.bounded_by(old.bound if same_loads else None)
        candidate = self._checked(days)
        if self.best is None or candidate.rank() < self.best.rank():
            self._keep(candidate)

    def update(self, days: Sequence[DayPlan]) -> None:
        """Take new routes or bounds for days whose loads are as they were."""
        self._keep(self._checked({**self.incumbent.days, **{day.day: day for day in days}}))

    def set_floor(self, floor: tuple[int, float] | None) -> None:
        """Take the week's lower bound, unless the best plan shows it to be wrong."""
        best, self.floor = self.incumbent, floor
        if floor and floor[0] >= best.short_loads:
            driving = best.verdict.cost.loaded + best.verdict.cost.empty
            bound = validated(floor[1], driving, "the week's driving", self.note)
            self.floor = None if bound is None else (floor[0], bound)

    @property
    def _self_loading(self) -> bool:
        """A bound then holds only for the loaders' share that it was found with."""
        return any(fleet.self_loading for fleet in self.week.fleets)

    def _checked(self, days: Mapping[int, DayPlan]) -> Incumbent:
        """The days as a plan that the checker passes, with no bound that it shows to be wrong."""
        candidate = Incumbent(self.week, days)
        if candidate.verdict.violations:
            broken = candidate.verdict.violations[0]
            raise NoPlanError(
                "The models accepted a schedule that the checker refuses, so none was written."
                f"\n{broken}\nIf a constraint was removed from the models, put it back."
                " Otherwise this is a bug: please report it."
            )
        if candidate.repriced and not self.objective_changed:
            self.objective_changed = True
            self.note(
                f"The objective in {self.daily.model.name} was changed. The plan minimises it, and"
                " gaps are in its terms. The costs shown are those of the schedule."
            )
            # The bounds so far may be in the shipped objective's terms.
            days = {number: replace(day, bound=None) for number, day in days.items()}
        return candidate.with_days({number: self._validated(day) for number, day in days.items()})

    def _validated(self, day: DayPlan) -> DayPlan:
        name = self.week.day_name(day.day)
        return replace(day, bound=validated(day.bound, day.step_objective, name, self.note))

    def _keep(self, best: Incumbent) -> None:
        self.best = best
        self.set_floor(self.floor)
        days = best.days.values()
        bounds = [day.bound for day in days if day.routes]
        unrefined = all(day.objective == day.step_objective for day in days)
        bounded = unrefined and None not in bounds and not self.objective_changed
        bound = sum(bound or 0.0 for bound in bounds) if bounded else None
        seconds = time.monotonic() - self.began
        self.history.append(Moment(seconds, best.verdict.cost.total, bound, best.short_loads))
        self._report()

    def _report(self) -> None:
        if self._listener is None:
            return
        best, days = self.best, []
        for number, day in best.days.items() if best else ():
            gap = None if day.bound is None else relative_gap(day.step_objective, day.bound)
            cost = self.incumbent.verdict.day_costs[number].total
            days.append(DayProgress(number, hauls_of(day.routes).total(), cost, gap))
        short = best.short_loads if best else 0
        self._listener(Progress(time.monotonic() - self.began, self._stage, tuple(days), short))
