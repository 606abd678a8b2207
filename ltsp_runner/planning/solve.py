"""A run from start to finish. A plain run, a robust one and a replan are all calls to `solve`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ltsp_runner.checking.locks import loads_in, with_locks_kept
from ltsp_runner.driver.method import FIRST_STEP, DayPlan
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.comments import commented
from ltsp_runner.engines.model_files import Models
from ltsp_runner.engines.system import source_hash, versions
from ltsp_runner.io.reading.loads import LoadList
from ltsp_runner.io.storing.kept_rules import files_to_keep, shipped_files
from ltsp_runner.io.storing.week_tables import schedule_text
from ltsp_runner.planning.budget import LEAST_SECONDS, Budget
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.given_start import (
    judge_start,
    settled_with_start,
    timed_list,
    with_listed_locks,
)
from ltsp_runner.planning.heuristic import Heuristic, Method, Outcome
from ltsp_runner.planning.locks import warnings_of_locks, with_feasible_locks
from ltsp_runner.planning.lower_bounds import LowerBounds
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.paper import paper_method
from ltsp_runner.planning.phases import Phases, Problem
from ltsp_runner.planning.repeating import START, UNREPEATABLE, recorded_options
from ltsp_runner.planning.run import Listener, Run
from ltsp_runner.planning.week_search import search_week
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.plan import DayResult, Edit, Plan, unbounded_days
from ltsp_runner.problem.schedule import Activity, Shortfall, split_drives
from ltsp_runner.problem.valid_bounds import no_bound, validated
from ltsp_runner.problem.week import Week
from ltsp_runner.reports import REPLANNED
from ltsp_runner.reports.issuing import issue_time, issued_after

_EXPLAINING_SECONDS = 15.0  # at most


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
    budget = Budget.of(options := options or Options())
    return solve(Problem.of(week, options), start, budget, progress)


def solve(
    problem: Problem,
    start: Sequence[Activity] | LoadList | None,
    budget: Budget,
    progress: Listener | None = None,
) -> Plan:
    """Plan the problem within the budget, from a schedule or a list of loads if one is given.

    In replanning, that schedule is the old plan's as the events find it.
    """
    week, options = problem.week, problem.options
    if week.events and not problem.replaces:
        raise InputError(
            f'{week.name} has a table "events", so it is a week under way, which only'
            " `ltsp replan` can plan. Give that command the plan's folder. To plan the week"
            " afresh, as if nothing had happened, remove the table from a copy."
        )
    if options.holds_to_start and (start is None or problem.robust):
        raise InputError("--near and --keep need a --start, and do not go with --robust.")
    with Run(week, options.jobs or 1, budget, progress) as run:
        run.note(*problem.warnings)
        run.compile_search()
        if isinstance(start, LoadList):
            week, start = with_listed_locks(week, start.loads), timed_list(run, week, start)
            problem = replace(problem, week=week)
        if week.locks and not problem.replaces:
            problem = with_feasible_locks(run, problem, start or ())
        outcome = _planned(_heuristic(run, problem, budget), start, budget)
        if week.locks:  # one that was given up may have a load after all
            locks = with_locks_kept(week, loads_in(outcome.best.verdict.driver_shifts)).locks
            best = replace(outcome.best, week=replace(outcome.best.week, locks=locks))
            outcome = replace(outcome, best=best)
        has_past = bool(problem.replaces or options.keep)
        run.note(*warnings_of_locks(run, week, outcome.best.week, has_past))
        edits, in_the_way = outcome.heuristic.account(outcome.best)
        if (shortfall := outcome.shortfall) is None:
            shortfall = _explained(outcome, in_the_way, budget)
        return _plan(outcome, edits, shortfall, budget, start)


def _heuristic(run: Run, problem: Problem, budget: Budget) -> Heuristic:
    """Return the heuristic for the problem's models. If they were edited, it follows the edits."""
    options, models = problem.options, problem.models
    step = options.step or (FIRST_STEP if options.method == "paper" else None)
    step = 1 if problem.replaces or options.holds_to_start else step
    with budget.measuring("reaching"):
        phases = Phases.of(run, problem, step)
    bounds = LowerBounds(run, problem, phases.exact)
    changes = changes_in(models.sltsp), changes_in(models.tactical)
    if any(one.has_edited_check for one in changes):
        run.note("A check was edited. Checks test the data, and change no plan.")
    if not any(one.names for one in changes):
        return Heuristic(run, problem, phases, bounds)
    from ltsp_runner.planning.following import Follower

    follower = Follower(run, problem, phases, bounds)
    follower.read_day_edits(step is None, budget)
    return follower


def _planned(heuristic: Heuristic, start: Sequence[Activity] | None, budget: Budget) -> Outcome:
    """Run the problem's method, and hold its plan against the user's start."""
    problem = heuristic.problem
    method: Method = paper_method if problem.options.method == "paper" else search_week
    if problem.replaces:
        from ltsp_runner.planning.replanning.replanner import replan_week

        return replan_week(heuristic, problem.replaces, tuple(start or ()), budget)
    if problem.options.holds_to_start:
        from ltsp_runner.planning.replanning.around import around_start

        method = around_start
    if problem.robust:
        from ltsp_runner.planning.robust import with_slack

        method = partial(with_slack, method)
    if start is None:
        return method(heuristic, None, budget)
    given = judge_start(heuristic, start)
    try:
        outcome = method(heuristic, given.candidate, budget)
    except KeyboardInterrupt:
        if not given.candidate.days:
            raise
        heuristic.run.protect()
        outcome = Outcome(given.candidate, heuristic)
    return settled_with_start(outcome, given)


def _explained(
    outcome: Outcome, in_the_way: Sequence[str], budget: Budget
) -> tuple[Shortfall, ...]:
    """Return the shortfall with its reasons. Time that the search did not need goes to proofs."""
    heuristic, best = outcome.heuristic, outcome.best
    if not best.short_loads:
        return ()
    from ltsp_runner.analysis.shortfall import explain

    heuristic.begin("Finding out why demand is not met")
    facts = heuristic.phases.exact, best.routes, best.verdict.shortfall, in_the_way
    explaining = partial(explain, *facts, edited=heuristic.edits is not None)
    seconds, found = min(budget.for_proofs(is_short=False).left, _EXPLAINING_SECONDS), None
    if seconds > LEAST_SECONDS / 2:  # or the solver could hardly be loaded
        work, run = partial(explaining, seconds=seconds), heuristic.run
        within = budget.lasting(seconds + 3 * LEAST_SECONDS)
        found = run.result(
            run.start("the shortfall's reasons", work, seconds, within, searches=True)
        )
    return found or explaining(seconds=0.0, interrupted=budget.is_interrupted)


def _plan(
    outcome: Outcome,
    edits: tuple[Edit, ...],
    shortfall: tuple[Shortfall, ...],
    budget: Budget,
    start: Sequence[Activity] | None,
) -> Plan:
    """Put together all that is known of the best plan."""
    heuristic, best = outcome.heuristic, outcome.best
    run, problem, options = heuristic.run, heuristic.problem, heuristic.problem.options
    sltsp, bound = problem.models.sltsp, heuristic.bounds.of_week(best)
    if is_changed := bool(changes_in(sltsp).objective) or best.is_repriced:
        run.note(
            f"The objective in {sltsp.source.name} was changed. The plan minimises it, and"
            " any gap is in its terms. The costs shown are those of the schedule."
        )
    if options.iterations and not (budget.left or budget.is_interrupted):
        run.note(UNREPEATABLE["time"])
    elif options.iterations and heuristic.edits:
        run.note(UNREPEATABLE["edits"])
    days = unbounded_days(best.verdict)
    if not problem.replaces:
        days = tuple(_bounded(heuristic, day, best.days[day.day], is_changed) for day in days)
    files = {**shipped_files(problem.models), **best.judgement.files}
    files |= bound.all_files if bound else {}
    if start is not None and not problem.replaces:
        files[START] = schedule_text(best.week, start)
    for day in best.days.values():
        files |= day.files
    plan = Plan(
        week=best.week,
        schedule=tuple(split_drives(best.schedule)),
        status="interrupted" if budget.is_interrupted else "short" if shortfall else "complete",
        days=days,
        shortfall=shortfall,
        forest_cost=best.verdict.forest_cost,
        truck_cost=best.verdict.truck_cost,
        shortfall_penalty=heuristic.phases.instance.penalty(shortfall),
        floor=bound.floor if bound else None,
        week_bound=bound.total if bound and not best.has_unbounded_aims else None,
        objective=best.objective,
        objective_changed=is_changed,
        edits=edits,
        active=_active(problem.models, best),
        limits=bound.limits if bound else (),
        method=REPLANNED if problem.replaces else options.method,
        solver=str(options.solver),
        seed=options.seed,
        seconds=budget.elapsed,
        history=tuple(run.history),
        notes=(*outcome.notes, *run.notes, *heuristic.bounds.notes()),
        issued=issue_time(),
        versions=versions(),
        source_hash=source_hash(),
        options=recorded_options(options, problem.robust),
        model_hashes=problem.models.hashes,
        solver_files=files,
        rules=tuple(Path(rule).name for rule in options.rules),
        rule_files=files_to_keep(problem.models),
    )
    return issued_after(problem.replaces, plan, best.verdict) if problem.replaces else plan


def _active(models: Models, best: Candidate) -> dict[str, dict[str, str]]:
    """Return, for each model, the constraints that have rows for the plan, with their comments."""
    daily = {name for day in best.days.values() for name in day.active}
    return {
        model.source.name: {
            s.name: s.comment for s in commented(model.source.text) if s.name in own
        }
        for model, own in ((models.tactical, set(best.judgement.active)), (models.sltsp, daily))
    }


def _bounded(heuristic: Heuristic, result: DayResult, day: DayPlan, is_changed: bool) -> DayResult:
    """Add what the MIP knows of a day. Its loaded driving bounds the shipped objective."""
    cost, name = day.step_objective, heuristic.week.day_name(day.day)
    if is_changed:
        bound = no_bound(cost) if day.bound is None else day.bound
    else:
        loaded = validated(result.cost.loaded, cost, name, heuristic.run.note)
        bound = max(day.bound or 0.0, loaded or 0.0)
    step = heuristic.phases.instance.step
    return replace(result, step_minutes=step, step_cost=cost, bound=bound, seconds=day.seconds)
