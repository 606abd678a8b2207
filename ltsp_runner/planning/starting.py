"""The first plan of every run: the tactical model's loads, handed out by the dispatch rule."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ltsp_runner.errors import NoPlanError
from ltsp_runner.planning.offering import offer
from ltsp_runner.planning.run import Run
from ltsp_runner.routes import Haul, Route, hauls_of
from ltsp_runner.search.dispatch import dispatch, without_short_days
from ltsp_runner.search.needs import Need, open_needs, pinned_needs
from ltsp_runner.tactical.solve import Choice, Tactical

_PICKING_SECONDS = 10.0  # at most
_MOVES = 3  # tries at other days and forests for loads that an edited model had no room for


@dataclass(frozen=True)
class Brief:
    """What the search is asked to deliver."""

    choice: Choice
    pinned: bool  # it must keep to the tactical model's loads, since that model was edited

    def needs(self, tactical: Tactical) -> tuple[Need, ...]:
        week = tactical.grid.week
        if self.pinned:
            return pinned_needs(week, self.choice.hauls)
        return open_needs(week, self.choice.opening_stock)


def first_plan(run: Run) -> Brief:
    run.begin("Choosing each day's loads")
    seconds = min(max(2.0, run.seconds_left * 0.03), _PICKING_SECONDS)
    kinds = (False,) if run.options.method == "paper" else (False, True)
    futures = {backhauls: run.call(run.tactical.pick, seconds, backhauls) for backhauls in kinds}
    choices = dict(run.results(futures, lambda _: "the tactical model"))
    found = [choice for backhauls in (True, False) if (choice := choices.get(backhauls))]
    choice = max(found, key=lambda choice: choice.hauls.total(), default=None)
    if choice is None:
        run.note("The tactical model found no loads in its time, so the search chose them.")
        known = {key: stock.initial for key, stock in run.week.stock.items()}
        choice = Choice(Counter(), {} if run.week.settings.cyclic_stock else known, False, {})
    run.files |= choice.files
    run.notes |= dict.fromkeys(choice.warnings)
    brief = Brief(choice, pinned=False)
    if choice.objective_changed:
        run.tactical_changed = True
        brief = pin(run, brief, f"The objective in {run.tactical.model.name} was changed.")

    run.begin("Building a first plan")
    for _ in range(2):
        routes = run.result(run.call(construct, run.tactical, brief), "the first plan")
        if routes is not None and not offer(run, routes, run.seconds_left * 0.1):
            brief = pin(run, brief)
        elif routes is not None:
            break
    run.started = True
    return brief


def construct(tactical: Tactical, brief: Brief) -> tuple[Route, ...]:
    """Routes for the chosen loads. Those that do not fit move to other days and forests."""
    grid, chosen = tactical.grid, brief.choice.hauls
    routes = dispatch(grid, pinned_needs(grid.week, chosen), chosen)
    return top_up(tactical, brief, routes, ())


def top_up(
    tactical: Tactical, brief: Brief, routes: Sequence[Route], barred: Collection[Haul]
) -> tuple[Route, ...]:
    """The routes, and more for unmet needs, on hauls that are not barred."""
    hauls = [haul for haul in tactical.reach.hauls if haul not in barred]
    routes = dispatch(tactical.grid, brief.needs(tactical), hauls, routes)
    return without_short_days(tactical.grid, routes)


def pin(run: Run, brief: Brief, why: str = "") -> Brief:
    if not brief.pinned:
        why = why or f"{run.tactical.model.name} refused loads that the search had moved."
        run.note(f"{why} The plan keeps to that model's own choice of loads.")
    return replace(brief, pinned=True)


def move_refused_loads(run: Run, brief: Brief, offered: Sequence[Route]) -> None:
    """Try other days and forests for loads that an edited `sltsp.mod` had no room for."""
    barred: set[Haul] = set()
    for _ in range(_MOVES if run.objections and run.best else 0):
        kept = run.incumbent.routes
        barred |= (hauls_of(offered) - hauls_of(kept)).keys()
        more = run.result(run.call(top_up, run.tactical, brief, kept, barred), "moving loads")
        if more is None or hauls_of(more).total() <= hauls_of(kept).total():
            return
        offered = more
        offer(run, offered, run.seconds_left * 0.1)


def require_plan(run: Run) -> None:
    """Fail if workers were lost, or constraints violated, until no plan with a load was left."""
    if run.best is None and not run.objections:
        raise run.no_plan()
    if run.best is None or (run.objections and not run.best.routes):
        raise NoPlanError(
            "The models leave no plan that carries a load."
            f" These constraints are in conflict: {', '.join(run.objections)}."
        )
