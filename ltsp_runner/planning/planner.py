"""A run from start to finish."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ltsp_runner.analysis.shortfall import explain
from ltsp_runner.driver.method import FIRST_STEP, DayPlan, two_phases
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.model_solver import check_solver
from ltsp_runner.engines.system import versions
from ltsp_runner.planning.following import edits_of, read_day_edits
from ltsp_runner.planning.given_start import judge_start, settle_with_start
from ltsp_runner.planning.lower_bounds import take_week_bound
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.paper_start import paper_start
from ltsp_runner.planning.progress import Progress
from ltsp_runner.planning.robust import with_margins
from ltsp_runner.planning.run import EXPLAINING_SECONDS, Run
from ltsp_runner.planning.week_search import search_method
from ltsp_runner.planning.workers import Workers
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.issuing import issue_time
from ltsp_runner.problem.plan import DayResult, Edit, Plan
from ltsp_runner.problem.routes import hauls_of
from ltsp_runner.problem.schedule import Activity, Shortfall
from ltsp_runner.problem.valid_bounds import no_bound, validated
from ltsp_runner.problem.week import Week

Listener = Callable[[Progress], None]

_WHOLE = (
    "These models know only whole loads of one size, so a smaller truck may be given more than it"
    " can carry. To plan in tonnes, move your edits to the models that `ltsp models` writes today."
)


def plan_week(
    week: Week,
    options: Options | None = None,
    *,
    progress: Listener | None = None,
    start: Sequence[Activity] | None = None,
) -> Plan:
    """Plan a week. After Ctrl-C it returns the best plan so far, if there is one yet.

    `start` is a schedule to begin from. If it is feasible, the plan is at least as good.
    """
    return _plan(week, options, progress, start, _method)


def plan_robustly(
    week: Week,
    options: Options | None = None,
    *,
    progress: Listener | None = None,
    start: Sequence[Activity] | None = None,
) -> Plan:
    """The same, with slack against delays wherever that costs no delivery."""
    return _plan(week, options, progress, start, partial(with_margins, _method))


def _method(run: Run) -> None:
    if run.options.method == "paper":
        two_phases(run.tactical, run.daily, run, partial(paper_start, run))
        take_week_bound(run, patience=None)
    else:
        search_method(run)


def _plan(
    week: Week,
    options: Options | None,
    progress: Listener | None,
    start: Sequence[Activity] | None,
    method: Callable[[Run], None],
) -> Plan:
    if week.events:
        raise InputError(
            f'{week.name} has a table "events", so it is a week under way, which only'
            " `ltsp replan` can plan. Give that command the plan's folder. To plan the week"
            " afresh, as if nothing had happened, remove the table from a copy."
        )
    began, options = time.monotonic(), (options or Options()).settled()
    warnings = check_solver(str(options.solver), options.branching == "slee")
    models = read_models(options.models, options.rules)
    if week.in_whole_loads and "tactical/tonnes.mod" in models.tactical.missing_rules():
        week, warnings = replace(week.in_whole_loads, settings=week.settings), [*warnings, _WHOLE]
    step = options.step or (FIRST_STEP if options.method == "paper" else None)
    with Workers(options.jobs or 1) as workers, Workers(1) as search_worker:
        run = Run(week, options, models, (workers, search_worker), progress, began)
        run.notes |= dict.fromkeys(warnings)
        try:
            run.load_search()
            run.use(Instance.of(week, step))
            read_day_edits(run, may_refine=step is None)
            if start is not None:
                run.start = judge_start(run, start)
            method(run)
            settle_with_start(run)
            _note_the_clock(run)
            edits = edits_of(run, interrupted=False)
            return _result(run, edits, _explained(run, edits), interrupted=False)
        except KeyboardInterrupt:
            settle_with_start(run)
            if run.best is None:
                raise
            take_week_bound(run, patience=0.0)
    edits = edits_of(run, interrupted=True)
    return _result(run, edits, _explaining(run, edits, 0.0, interrupted=True)(), interrupted=True)


def _note_the_clock(run: Run) -> None:
    """Say so if a run with a count of iterations may not be repeatable after all."""
    if run.options.iterations and not run.seconds_left:
        run.note("The time limit came before the last iteration, so another run may differ.")
    elif run.options.iterations and run.edits:
        run.note(
            "Edits to the models are read, and repaired by the MIP, within time limits."
            " If a slow machine reaches one of those, its plan may differ."
        )


def _explained(run: Run, edits: Sequence[Edit]) -> tuple[Shortfall, ...]:
    """The shortfall with its reasons. Time that the search did not need goes to proving them."""
    if not run.incumbent.short_loads:
        return ()
    run.begin("Finding out why demand is not met")
    seconds = min(run.seconds_left + EXPLAINING_SECONDS, 15.0)
    future = run.search_worker.submit(
        time.monotonic() + seconds + 1.5, _explaining(run, edits, seconds)
    )
    return run.result(future, "the shortfall's reasons") or _explaining(run, edits, 0.0)()


def _explaining(
    run: Run, edits: Sequence[Edit], seconds: float, interrupted: bool = False
) -> Callable[[], tuple[Shortfall, ...]]:
    best = run.incumbent
    binding = (edit.name for edit in edits if edit.tight or edit.forbids)
    in_the_way = tuple(dict.fromkeys((*run.violated, *binding)))
    facts = run.tactical, best.routes, best.verdict.shortfall, in_the_way
    return partial(
        explain, *facts, interrupted=interrupted, edited=run.edits is not None, seconds=seconds
    )


def _result(
    run: Run, edits: tuple[Edit, ...], shortfall: tuple[Shortfall, ...], interrupted: bool
) -> Plan:
    best, options, bound = run.incumbent, run.options, run.week_bound
    bound = bound if bound and bound.holds_for(best.short, best.short_of) else None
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
                step_minutes=run.instance.step,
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
        truck_cost=verdict.truck_cost,
        shortfall_penalty=run.instance.penalty(shortfall),
        floor=bound.floor if bound else None,
        week_bound=bound.total if bound and not best.has_unbounded_aims else None,
        objective=best.objective,
        objective_changed=run.objective_changed,
        edits=edits,
        method=options.method,
        solver=str(options.solver),
        seed=options.seed,
        seconds=time.monotonic() - run.began,
        history=tuple(run.history),
        notes=tuple(run.notes),
        issued=issue_time(),
        versions=versions(),
        model_hashes=run.models.hashes,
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
