"""The first plan of every run: the tactical model's loads, each inserted where it costs least."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from ltsp_runner.driver.tactical import Choice
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.planning.annealing import LESSONS, anneal
from ltsp_runner.planning.following import (
    allowed,
    has_learnt_from,
    holds_own_variables,
    read_week_edits,
)
from ltsp_runner.planning.given_start import search_from
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.validation import propose
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.routes import Route, hauls_of
from ltsp_runner.problem.week import Week
from ltsp_runner.search import tasks
from ltsp_runner.search.orders import Order, open_orders, pinned_orders
from ltsp_runner.search.parameters import Effort

_REPAIRING_SECONDS, _REPAIRING_ITERATIONS = 1.5, 1000  # for a first plan beyond a modeller's limit
_MOVES = 3  # tries at other days and forests for loads that an edited model had no room for


@dataclass(frozen=True)
class Allocation:
    """The tactical model's loads, and whether the heuristic must keep to them."""

    choice: Choice
    pinned: bool = False  # as it must if that model was edited

    def orders(self, week: Week) -> tuple[Order, ...]:
        if self.pinned:
            return pinned_orders(week, self.choice.quantities)
        return open_orders(week, self.choice.opening_stock)

    def order_lists(self, week: Week) -> list[tuple[Order, ...]]:
        """The chosen loads first. Those that do not fit may then move to other days and forests."""
        return [
            pinned_orders(week, self.choice.quantities),
            *[self.orders(week)] * (not self.pinned),
        ]


def first_plan(run: Run, choice: Choice | None, annealing: Effort | None = None) -> Allocation:
    """Have the run consider a constructed plan, after a short annealing if one is given."""
    if choice is None:
        run.note("The tactical model found no loads in its time, so the search chose them.")
        known = {key: stock.initial for key, stock in run.week.stock.items()}
        choice = Choice(Counter(), {} if run.week.settings.cyclic_stock else known, {})
    run.files |= choice.files
    run.notes |= dict.fromkeys(choice.warnings)
    read_week_edits(run, choice.opening_stock)
    run.held -= set(choice.values)
    allocation, model = Allocation(choice), run.tactical.model
    unfollowed = run.edits.unfollowed_weekly if run.edits else frozenset()
    if run.tactical_changed:
        why = f"The objective in {model.name} was changed."
        if changes_in(model.model).objective in unfollowed:
            allocation = pin(run, allocation, why)
        else:
            run.note(f"{why} What it adds is minimised together with the days' costs.")
    if run.start:  # first, so that it wins a tie
        search_from(run, run.start, allocation.orders(run.week), allocation.pinned)
    run.begin("Building a first plan")
    tried, lessons = allocation, 0
    effort = Effort(_REPAIRING_SECONDS, _REPAIRING_ITERATIONS if run.options.iterations else 0)
    for _ in range(2):
        build = partial(run.search, "the first plan", tasks.construct)
        routes = build(run.steered, tried.order_lists(run.week), effort)
        while routes and lessons < LESSONS and has_learnt_from(run, routes):
            routes, lessons = build(run.steered, tried.order_lists(run.week), effort), lessons + 1
        if routes and annealing and not (run.edits or tried.pinned):
            routes = anneal(run, tried.orders(run.week), routes, annealing) or routes
        if routes is not None and not propose(run, routes, run.seconds_left * 0.1):
            # Limits that the search follows may only need more time than a first plan has.
            tried, weekly = replace(allocation, pinned=True), run.missed & unfollowed
            run.missed = set(weekly)  # the first plan is too poor to take a day's values from
            if weekly and not holds_own_variables(run, choice):
                allocation = pin(run, allocation)
        elif routes is not None:
            break
    run.started = True
    return allocation


def pin(run: Run, allocation: Allocation, why: str = "") -> Allocation:
    if not allocation.pinned:
        why = why or f"{run.tactical.model.name} ruled out loads that the search had moved."
        run.note(f"{why} The plan keeps to that model's own choice of loads.")
    return replace(allocation, pinned=True)


def move_infeasible_loads(run: Run, allocation: Allocation, proposed: Sequence[Route]) -> None:
    """Try other days and forests for loads that an edited `sltsp.mod` had no room for."""
    hauls, orders = set(run.tactical.reach.hauls), allocation.orders(run.week)
    for attempt in range(_MOVES if run.missed and run.best else 0):
        kept = run.incumbent.routes
        hauls -= (hauls_of(proposed) - hauls_of(kept)).keys() if attempt else set()
        start = allowed(run, kept)
        more = run.search("moving loads", tasks.top_up, run.steered, orders, start, hauls)
        if more is not None and hauls_of(more).total() > hauls_of(kept).total():
            propose(run, proposed := more, run.seconds_left * 0.1)


def require_plan(run: Run) -> None:
    """Fail if workers were lost, or constraints violated, until no plan with a load was left."""
    if run.best is None and not run.violated:
        raise run.no_plan()
    added = (
        name for m in (run.models.sltsp, run.models.tactical) for name in changes_in(m).constraints
    )
    if run.best and not run.best.routes and run.best.short_loads and run.tactical.reach.hauls:
        run.violated = run.violated or dict.fromkeys(added)
    if run.best is None or (run.violated and not run.best.routes):
        raise NoPlanError(
            "No plan was found that carries a load."
            f" These constraints stand in the way: {', '.join(run.violated)}."
        )
