"""A plan of a tightened week, said again as a plan of the week itself."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ltsp_runner.bound_model import BoundModel
from ltsp_runner.bounds import no_bound, validated
from ltsp_runner.checking import check_schedule
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.errors import NoPlanError
from ltsp_runner.grid import Grid, exact_step
from ltsp_runner.plan import Plan
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.recovering import routes_in
from ltsp_runner.schedule import Shortfall
from ltsp_runner.shortfall import explain
from ltsp_runner.tactical.reach import reach
from ltsp_runner.tactical.solve import Tactical
from ltsp_runner.week import Week


def restated(tight: Plan, plain: Plan, options: Options, seconds: float) -> Plan:
    """`tight` with no bound, floor or reason that holds only for its tightened week.

    `plain` is a plan of the week itself that is no less short, so its floor holds for both.
    With no `seconds`, no solver is used, and a day's bound is its loaded driving.
    """
    week = plain.week
    verdict = check_schedule(week, tight.schedule)
    if not verdict.ok:
        raise NoPlanError(
            "The checker refuses the plan with slack, so none was written."
            f"\n{verdict.violations[0]}\nThis is a bug: please report it."
        )
    routes = routes_in(verdict)
    floors = {
        day.day: no_bound(day.step_cost) if tight.objective_changed else day.cost.loaded
        for day in tight.days
    }
    floor, short = plain.floor, _by_order(verdict.shortfall).total()
    # No run has a floor where the tactical model's objective was edited.
    if seconds and (plain.floor, tight.floor) != (None, None):
        tactical = _tactical(week, options)
        if not tight.objective_changed:
            floors = tactical.day_floors(routes, seconds / 2)
        if floor is None or short < _by_order(plain.shortfall).total():
            floor = tactical.floor(short, seconds / 3)[0] or floor
    shortfall = plain.shortfall
    if not verdict.shortfall:
        shortfall = ()
    elif _by_order(verdict.shortfall) != _by_order(plain.shortfall):
        tactical, stopped = _tactical(week, options), tight.status == "interrupted"
        shortfall = explain(
            tactical, routes, verdict.shortfall, interrupted=stopped, seconds=seconds / 3
        )
    notes, days = list(tight.notes), []
    for day in tight.days:
        bound = validated(floors[day.day], day.step_cost, week.day_name(day.day), notes.append)
        days.append(replace(day, bound=0.0 if bound is None else bound))
    driving = verdict.cost.loaded + verdict.cost.empty
    floor = validated(floor, driving, "the week's driving", notes.append)
    return replace(
        tight,
        notes=tuple(notes),
        week=week,
        days=tuple(days),
        shortfall=shortfall,
        floor=floor,
        history=tuple(replace(moment, bound=None) for moment in tight.history),
    )


def _tactical(week: Week, options: Options) -> Tactical:
    models = read_models(None if options.models is None else Path(options.models))
    grid = Grid(week, exact_step(week))
    return Tactical(
        grid, reach(grid), BoundModel(models.tactical, str(options.solver), options.seed)
    )


def _by_order(shortfall: Iterable[Shortfall]) -> Counter[tuple[str, str, int | None]]:
    return Counter((s.mill, s.product, s.day) for s in shortfall for _ in range(s.loads))
