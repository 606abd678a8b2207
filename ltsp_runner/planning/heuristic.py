"""The steps of which both methods are made: choose loads, route them, anneal and validate.

This is the path for models as they are shipped. `following.Follower` takes the same steps where
a modeller has edited them.
"""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from ltsp_runner.driver.method import DayPlan, DaySolver
from ltsp_runner.driver.tactical import Choice
from ltsp_runner.edits.own_limits import deleted
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.planning.budget import LEAST_SECONDS, Budget, Share
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.day_search import solve_in_turn
from ltsp_runner.planning.lower_bounds import LowerBounds
from ltsp_runner.planning.phases import Phases, Problem
from ltsp_runner.planning.run import Job, Run
from ltsp_runner.planning.validation import Repair, repaired
from ltsp_runner.planning.worker import must_hurry
from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.plan import Edit
from ltsp_runner.problem.routes import Route, loads_of
from ltsp_runner.problem.schedule import Shortfall
from ltsp_runner.problem.valid_bounds import validated
from ltsp_runner.problem.week import Week
from ltsp_runner.search import starts, tasks
from ltsp_runner.search.orders import Order, open_orders, orders_after, pinned_orders
from ltsp_runner.search.parameters import Effort, SearchParameters

_CHOOSING_SECONDS = 2.0, 10.0  # the least and the most for the tactical model's solve


@dataclass(frozen=True)
class Allocation:
    """The tactical model's loads, and whether the heuristic must keep to them."""

    choice: Choice
    pinned: bool = False  # as it must if that model has an edit that the search cannot follow

    @classmethod
    def of(cls, week: Week, choice: Choice | None) -> "Allocation":
        """With no choice, the search chooses all the loads."""
        known = {key: stock.initial for key, stock in week.stock.items()}
        opening = {} if week.settings.cyclic_stock else known
        return cls(choice or Choice(Counter(), opening, is_solved=False))

    @property
    def notes(self) -> tuple[str, ...]:
        late = "The tactical model had too little time to choose loads, so the search chose them."
        return () if self.choice.is_solved else (late,)

    def left_out(self, week: Week) -> float:
        """Return the full loads that are ordered, and that the model could not deliver."""
        if self.pinned or not self.choice.is_solved:
            return 0.0
        ordered = sum(order.due[-1] for order in self.orders(week) if order.due[-1] > 0)
        return max(0.0, ordered - sum(self.choice.quantities.values())) / week.full_load

    def orders(self, week: Week) -> tuple[Order, ...]:
        if self.pinned:
            return pinned_orders(week, self.choice.quantities)
        return open_orders(week, self.choice.opening_stock)

    def order_lists(self, week: Week) -> list[tuple[Order, ...]]:
        """The chosen loads first. Those that do not fit may then move to other days and forests."""
        chosen = pinned_orders(week, self.choice.quantities)
        return [chosen] if self.pinned else [chosen, self.orders(week)]


class Round(NamedTuple):
    """What one round of the search came to."""

    found: Candidate
    iterations: int


@dataclass(frozen=True)
class Outcome:
    """What a method returns."""

    best: Candidate
    heuristic: "Heuristic"  # that found it
    notes: tuple[str, ...] = ()  # which come before the run's own
    shortfall: tuple[Shortfall, ...] | None = None  # with its reasons, if the method knows them


Method = Callable[["Heuristic", Candidate | None, Budget], Outcome]  # it may be given a start


@dataclass
class Heuristic:
    """Proposes routes for one instance, and has the models validate them."""

    run: Run
    problem: Problem
    phases: Phases
    bounds: LowerBounds
    edits: Edits | None = None  # what the search knows of a modeller's edits
    pinned: bool = False  # such an edit keeps the search to the tactical model's choice of loads
    label: str = ""  # for each stage's name

    @property
    def week(self) -> Week:
        return self.problem.week

    @property
    def instance(self) -> Instance:
        """The instance as the search is to see it."""
        return self.phases.instance

    @property
    def needs_mip(self) -> bool:
        """Whether `sltsp.mod` has a rule or a cost that the search does not follow."""
        return False

    def begin(self, stage: str) -> None:
        self.run.begin(stage + self.label)

    def candidate(self, routes: Sequence[Route], budget: Budget) -> Candidate:
        with budget.measuring("checking"):
            return Candidate.of(self.week, routes)

    def choose_loads(
        self, budget: Budget, ways: Sequence[Callable[[float], Choice | None]], needed: bool = True
    ) -> Choice | None:
        """Solve the tactical model in these ways side by side, and return the most loads found.

        The first way wins a tie. The last is waited for if a choice is `needed`, and the others
        only for their share of the time.
        """
        self.begin("Choosing each day's loads")
        least, most = _CHOOSING_SECONDS
        seconds = min(max(least, budget.left * Share.CHOOSING), most)
        if changes_in(self.problem.models.tactical).has_integers:  # the search changes few of them
            seconds = max(seconds, budget.left * Share.AWAITING_CHOICE)
        if budget.options.iterations:  # so that the clock does not end it
            seconds = budget.patience(self.week.loads_ordered)
        soon, jobs = budget.for_choice(needed), {}
        for number, way in enumerate(ways):
            within, work = None if needed and way is ways[-1] else soon, partial(way, seconds)
            jobs[number] = self.run.start("the tactical model", work, seconds, within)
        found = [choice for _, choice in sorted(self.run.results(jobs)) if choice]
        if not found:
            return None
        choice = max(found, key=lambda choice: sum(choice.quantities.values()))
        self.run.note(*choice.warnings)
        return choice

    def choose_and_route(
        self, start: Candidate | None, budget: Budget
    ) -> tuple[Allocation, Candidate]:
        """Choose loads roughly, which will do for a start, and route them.

        Loads chosen with backhauls are the better start, but with amounts that is too slow to
        pay. A short run does not wait for the choice, unless it needs its opening stocks.
        """
        week, options, choose = self.week, budget.options, self.phases.tactical.choose
        ways = [partial(choose, roughly=week.weighed or bool(options.iterations))]
        if not week.weighed:
            ways.insert(0, partial(choose, backhauls=True, roughly=True))
        needed = week.settings.cyclic_stock or not options.has_time_limit or options.iterations
        if not needed and budget.relaxing > budget.for_choice(needed=False).left:
            ways = []
        unchosen = None if needed else self.start_routing(Allocation.of(week, None))
        choice = self.choose_loads(budget, ways, bool(needed))
        allocation = Allocation.of(week, choice)
        return allocation, self.first_plan(allocation, start, budget, None if choice else unchosen)

    def start_routing(self, allocation: Allocation, *effort: Effort) -> Job[tuple[Route, ...]]:
        """Have each of the loads inserted where it costs least."""
        work = partial(tasks.construct, self.instance, allocation.order_lists(self.week), *effort)
        return self.run.start("the first plan", work, searches=True)

    def first_plan(
        self,
        allocation: Allocation,
        start: Candidate | None,
        budget: Budget,
        routing: Job[tuple[Route, ...]] | None = None,
    ) -> Candidate:
        """Return the better of the user's start, refitted, and of the loads as they are routed."""
        tried = [self.refit(start, orders_after(self.week, start.verdict)) if start else None]
        self.begin("Building a first plan")
        tried.append(self.run.result(routing or self.start_routing(allocation)))
        found = [self.candidate(routes, budget) for routes in tried if routes is not None]
        if not found:
            raise self.run.no_plan()
        self.run.protect()
        return min(found, key=Candidate.rank)

    def refit(self, start: Candidate, orders: Sequence[Order]) -> Sequence[Route] | None:
        """Return a start's routes less what this week does not allow, and filled up."""
        self.begin("Taking up the start")
        keep_times = bool(start.days or not self.edits)  # the checker knows nothing of an edit
        given = self.instance, orders, start.routes, self.phases.tactical.reach, keep_times
        return self.run.search("the start", starts.refit, *given) or None

    def start_annealing(
        self, orders: Sequence[Order], routes: Sequence[Route], parameters: SearchParameters
    ) -> Job[tasks.Annealed]:
        work = partial(tasks.search, self.instance, orders, routes, parameters, must_hurry)
        return self.run.start("the week's search", work, parameters.seconds, searches=True)

    def parameters(self, effort: Effort, allocation: Allocation | None = None) -> SearchParameters:
        seed, threads = self.problem.options.seed, self.run.jobs
        usual = SearchParameters.for_week(self.week, effort, seed, threads)
        left_out = allocation.left_out(self.week) if allocation else 0.0
        return replace(usual, seconds=effort.seconds, unavoidable=left_out)

    def anneal(
        self,
        orders: Sequence[Order],
        routes: Sequence[Route],
        parameters: SearchParameters,
        budget: Budget,
    ) -> tasks.Annealed:
        """Return the search's best routes from these, or the same if its worker is lost."""
        job = self.start_annealing(orders, routes, parameters)
        return self.run.result(job) or tasks.Annealed(tuple(routes), 0)

    def start_round(
        self, allocation: Allocation, start: Candidate, effort: Effort, budget: Budget, last: bool
    ) -> Callable[[], Round]:
        """Start an annealing of the whole week, and return a function that waits for its end."""
        orders = allocation.orders(self.week)
        free_stocks = not self.week.priorities  # which make it matter on which day a load is short
        if free_stocks and start.routes:
            orders = orders_after(self.week, start.verdict)
        parameters = replace(self.parameters(effort, allocation), free_stocks=free_stocks)
        job = self.start_annealing(orders, start.routes, parameters)

        def wait() -> Round:
            routes, iterations = self.run.result(job) or (start.routes, 0)
            is_new = set(routes) != set(start.routes)
            return Round(self.candidate(routes, budget) if is_new else start, iterations)

        return wait

    def keep(
        self, best: Candidate | None, found: Candidate, budget: Budget, share: float = Share.REPAIR
    ) -> Candidate | None:
        """Validate what was found, with that share of the time for repairs. Return the better."""
        if found.days or (best and not self.edits and best.rank() <= found.rank()):
            return better(best, found)
        began = budget.elapsed
        repair = repaired(self.run, self.phases, found, budget.left * share, best is None)
        self.heed(repair)
        if repair.plan is None:
            if best and not (repair.violated or budget.is_interrupted):
                self.run.note("A later round's routes were not validated, so they were not used.")
            return best
        # Repairs, and any wait behind other work, are no part of the next validation.
        solving = sum(day.seconds for day in repair.plan.days.values())
        budget.record("validating", min(solving, budget.elapsed - began))
        plan = _with_bounds_of(best, repair.plan) if best else repair.plan
        return self.accepted(plan) if better(best, plan) is plan else best

    def heed(self, repair: Repair) -> None:
        """Take note of what the models made of the search's routes."""
        if repair.violated and repair.plan is None:
            self.run.note(f"The search's routes violated {', '.join(repair.violated)}.")

    def last_plan(
        self, allocation: Allocation, best: Candidate | None, found: Candidate, budget: Budget
    ) -> Candidate:
        """Return the best plan when the search is over, or raise the error for having none."""
        if plan := self.keep(best, found, budget):
            return plan
        raise self.run.no_plan()

    def accepted(self, plan: Candidate) -> Candidate:
        """Show a validated plan, and return it with no lower bound that it disproves."""
        if plan.verdict.violations:
            raise NoPlanError(
                "The models allow a schedule that fails the checker, so none was written."
                f"\n{plan.verdict.violations[0]}\nIf a constraint was removed from the models,"
                " put it back. Otherwise this is a bug: please report it."
            )
        name, note = self.week.day_name, self.run.note
        plan = plan.with_days(
            replace(day, bound=validated(day.bound, day.step_objective, name(number), note))
            for number, day in plan.days.items()
        )
        self.run.show(plan, self.bounds.week_gap(plan))
        return plan

    def solve_days(
        self,
        plan: Candidate,
        solver: DaySolver,
        days: Sequence[DayPlan],
        budget: Budget,
        share: float,
    ) -> Candidate:
        """Solve days side by side, in that share of the time left. What one saves, others get."""
        daily, run = self.phases.daily, self.run
        tied = daily.beside(plan.routes, keep_shares=True)
        own = budget.before_closing(bool(plan.short))
        seconds = max(own.left * share - budget.validating, min(own.left, LEAST_SECONDS))
        until, jobs = time.monotonic() + seconds, {}
        for turn, day in enumerate(days):
            turns = (len(days) - turn) / run.jobs
            work = partial(solve_in_turn, solver, daily, tied, day, until, turns)
            jobs[day.day] = run.start(self.week.day_name(day.day), work, seconds, within=budget)
        for _, day in run.results(jobs):
            plan = self.accepted(plan.with_days([day]))
        return plan

    def account(self, plan: Candidate) -> tuple[tuple[Edit, ...], tuple[str, ...]]:
        """Return an account of each edit, and the constraints that may keep loads from the plan."""
        return tuple(deleted(self.problem.models)), ()


def better(best: Candidate | None, other: Candidate) -> Candidate:
    """Return the candidate with the lower rank. The one that came first wins a tie."""
    return other if best is None or other.rank() < best.rank() else best


def _with_bounds_of(old: Candidate, new: Candidate) -> Candidate:
    """Return the new plan with the old one's seconds, and its bounds for days of the same loads."""
    # With self-loading, a bound holds only for the loaders' share that it was found with.
    hold = old.is_repriced == new.is_repriced and not any(f.self_loading for f in new.week.fleets)
    days = []
    for before, day in zip(old.days.values(), new.days.values(), strict=True):
        bound = before.bound if hold and loads_of(before.routes) == loads_of(day.routes) else None
        days.append(replace(day, seconds=day.seconds + before.seconds).bounded_by(bound))
    return new.with_days(days)
