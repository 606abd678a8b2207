"""A run from start to finish."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ltsp_runner.bound_model import BoundModel
from ltsp_runner.bounds import no_bound, validated
from ltsp_runner.engines.choice import check_solver
from ltsp_runner.engines.model_files import Models, read_models
from ltsp_runner.engines.versions import versions
from ltsp_runner.errors import InputError
from ltsp_runner.grid import Grid, exact_step
from ltsp_runner.plan import DayResult, Plan
from ltsp_runner.planning.day_plan import Daily, DayPlan
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.paper import FIRST_STEP, paper_method
from ltsp_runner.planning.progress import Progress
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.searching import Searcher
from ltsp_runner.planning.starting import first_plan
from ltsp_runner.planning.week_search import search_method
from ltsp_runner.planning.workers import Workers
from ltsp_runner.routes import hauls_of
from ltsp_runner.schedule import Shortfall
from ltsp_runner.shortfall import explain
from ltsp_runner.tactical.reach import reach
from ltsp_runner.tactical.solve import Tactical
from ltsp_runner.week import Week


def plan_week(
    week: Week,
    options: Options | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Plan a week. After Ctrl-C it returns the best plan so far, if there is one yet."""
    if week.events:
        raise InputError(
            f'{week.name} has a table "events", so it is a week under way, which only'
            " `ltsp replan` can plan. Give that command the plan's folder. To plan the week"
            " afresh, as if nothing had happened, remove the table from a copy."
        )
    began = time.monotonic()
    options = (options or Options()).settled()
    solver, paper, slee = (
        str(options.solver),
        options.method == "paper",
        options.branching == "slee",
    )
    warnings = check_solver(solver, slee)
    models = read_models(None if options.models is None else Path(options.models))
    grid = Grid(week, options.step or (FIRST_STEP if paper else exact_step(week)))
    tactical = Tactical(grid, reach(grid), BoundModel(models.tactical, solver, options.seed))
    daily = Daily(
        grid, BoundModel(models.sltsp, solver, options.seed), not paper, slee, options.gap
    )

    with Workers(options.jobs or 1) as workers, Workers(1) as search_worker:
        run = Run(options, tactical, daily, workers, progress, began)
        run.notes |= dict.fromkeys(warnings)
        try:
            searcher = Searcher(run, search_worker)
            brief = first_plan(run)
            (paper_method if paper else search_method)(run, brief, searcher)
            return _plan(run, models, _explained(run), interrupted=False)
        except KeyboardInterrupt:
            if run.best is None:
                raise
    return _plan(run, models, _explaining(run, 0.0, interrupted=True)(), interrupted=True)


def _explained(run: Run) -> tuple[Shortfall, ...]:
    """The shortfall with its reasons. Time that the search did not need goes to proving them."""
    if not run.incumbent.short_loads:
        return ()
    run.begin("Finding out why demand is not met")
    seconds = min(run.seconds_left + 0.7, 15.0)
    future = run.workers.submit(time.monotonic() + seconds + 1.5, _explaining(run, seconds))
    return run.result(future, "the shortfall's reasons") or _explaining(run, 0.0)()


def _explaining(
    run: Run, seconds: float, interrupted: bool = False
) -> Callable[[], tuple[Shortfall, ...]]:
    best = run.incumbent
    return partial(
        explain,
        run.tactical,
        best.routes,
        best.verdict.shortfall,
        objections=tuple(run.objections),
        interrupted=interrupted,
        seconds=seconds,
    )


def _plan(run: Run, models: Models, shortfall: tuple[Shortfall, ...], interrupted: bool) -> Plan:
    best, options = run.incumbent, run.options
    verdict, files = best.verdict, dict(run.files)
    days = []
    for number, day in best.days.items():
        files |= day.files
        cost = verdict.day_costs[number]
        days.append(
            DayResult(
                day=number,
                cost=cost,
                loads=hauls_of(day.routes).total(),
                trucks=len({route.truck for route in day.routes}),
                step_minutes=run.daily.grid.step,
                step_cost=day.step_objective,
                bound=_day_bound(run, day, cost.loaded),
                seconds=day.seconds,
            )
        )
    return Plan(
        week=run.week,
        schedule=best.schedule,
        status="interrupted" if interrupted else "short" if shortfall else "complete",
        days=tuple(days),
        shortfall=shortfall,
        forest_cost=verdict.forest_cost,
        shortfall_penalty=best.short_loads * run.daily.grid.shortfall_cost,
        floor=run.floor[1] if run.floor and run.floor[0] >= best.short_loads else None,
        objective=best.objective,
        objective_changed=run.objective_changed,
        method=options.method,
        solver=str(options.solver),
        seed=options.seed,
        seconds=time.monotonic() - run.began,
        history=tuple(run.history),
        notes=tuple(run.notes),
        versions=versions(),
        model_hashes=models.hashes,
        solver_files=files,
    )


def _day_bound(run: Run, day: DayPlan, loaded_driving: float) -> float:
    """The bound that the run found. Loaded driving is one too, unless the objective was edited."""
    if run.objective_changed:
        return no_bound(day.step_objective) if day.bound is None else day.bound
    name = run.week.day_name(day.day)
    return max(
        day.bound or 0.0, validated(loaded_driving, day.step_objective, name, run.note) or 0.0
    )
