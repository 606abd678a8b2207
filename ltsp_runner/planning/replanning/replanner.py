"""A replanning from start to finish: the week's own search, around a past that cannot change."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ltsp_runner.analysis.shortfall.findings import unpromised
from ltsp_runner.checking import check_schedule
from ltsp_runner.checking.quantities import count_loads
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.edits.account import account
from ltsp_runner.edits.steering import steered
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.model_solver import ModelSolver, check_solver
from ltsp_runner.engines.system import versions
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.replanning.following import Follower
from ltsp_runner.planning.replanning.homeward import home_by_a_mill, with_ways_home
from ltsp_runner.planning.replanning.lateness import lunches_put_off
from ltsp_runner.planning.replanning.news import News, week_after
from ltsp_runner.planning.replanning.notes import changes, reasons
from ltsp_runner.planning.replanning.past import Duty, Rows, duties_at, search_start
from ltsp_runner.planning.replanning.validation import Validator
from ltsp_runner.planning.schedule_validation import lost_in
from ltsp_runner.problem.errors import InputError, NoPlanError
from ltsp_runner.problem.instance import NEVER, Instance
from ltsp_runner.problem.issuing import UNDATED, changed_sheets, issue_time, sheet_hashes
from ltsp_runner.problem.plan import Edit, Plan, unbounded_days
from ltsp_runner.problem.routes import Route, activities, routes_in
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import MIDNIGHT, Event, Week
from ltsp_runner.reports import REPLANNED
from ltsp_runner.search import compiling, tasks
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.cache import is_compiled
from ltsp_runner.search.orders import orders_after
from ltsp_runner.search.parameters import SearchParameters

_LESSONS = 2  # times that the search starts again, having learnt more of an edit
_TRIES = 25  # places at which an edited model is asked about one load


def replan(old: Plan, news: News, options: Options) -> Plan:
    """The whole week: what had begun before the news, and a new plan for the rest."""
    week, schedule, now = week_after(old.week, old.schedule, news)
    _refuse_orders_already_passed(old, week, now)
    for broken in check_schedule(old.week, old.schedule).violations:
        if (broken.day - 1) * MIDNIGHT + broken.time < now:
            raise InputError(f"The old plan breaks a rule before --at, so edit it first: {broken}")
    plan = _replan(old, week, schedule, now, options)
    if lunches := lunches_put_off(plan, now):
        eased = _replan(old, replace(week, events=(*week.events, *lunches)), schedule, now, options)
        return min(plan, eased, key=lambda one: sum(e.kind == "stranded" for e in one.week.events))
    return plan


def _replan(old: Plan, week: Week, schedule: Rows, now: int, options: Options) -> Plan:
    """`week` has the new events, and `schedule` is the old plan's as they find it."""
    options = options.settled()
    check_solver(solver := str(options.solver), slee=False)
    models = read_models(options.models, options.rules)
    if not is_compiled():  # that does not count against the time limit
        compiling.compile_now()
    began, whole = time.monotonic(), Instance.of(week, 1)
    closing = min(2.0 + week.loads_ordered / 150, options.time_limit * 0.5)
    deadline = began + options.time_limit - closing

    instance, before = whole.after_events(), check_schedule(old.week, schedule)
    upset_plan = check_schedule(week, schedule)
    orders, reach = orders_after(week, before), tasks.reach(whole)
    tactical = Tactical(whole, reach, ModelSolver(models.tactical, solver, options.seed))
    sltsp = ModelSolver(models.sltsp, solver, options.seed)
    follower = Follower(tactical, sltsp, before, options.time_limit)
    follower.has_learnt_from(before, options.time_limit / 10)
    reordered = sum(
        week.loads_in(abs(n - old.week.demand.get(key, 0))) for key, n in week.demand.items()
    )

    def outcome(found: Sequence[Route]) -> tuple[Week, dict[Duty, Rows]]:
        futures = _futures(edited, duties, found)
        return _with_stranded(week, futures, now), futures

    for lesson in range(_LESSONS, -1, -1):
        edited = steered(instance, follower.edits)
        duties = follower.with_hits(duties_at(edited, before, upset_plan, now))
        past, routes = search_start(edited, duties, orders)
        past = replace(with_ways_home(edited, duties, past), terms=follower.past_terms(duties))
        validator = Validator(tactical, sltsp, duties, now)
        seconds = max(0.0, deadline - time.monotonic()) * follower.search_share
        ahead = sum(len(route.trips) for route in routes)
        upset = reordered + sum(len(duty.route.trips) for duty in duties if duty.hit)
        parameters = SearchParameters.for_replanning(edited, ahead, upset, seconds, options.seed)
        search = Search(edited, orders, routes, parameters, reach.hauls, past)
        final, futures = outcome(search.fill().anneal().best)
        answer = validator.validate(final, futures)
        if not (lesson and follower.has_learnt_from(answer.verdict, seconds / 4)):
            break
    if missed := answer.violated:
        # The search could not follow some rule, so the models are asked about each load.
        hit = {duty.driver[:3] for duty in duties if duty.hit}
        routes = [replace(r, trips=()) if (r.day, r.truck, r.shift) in hit else r for r in routes]
        search = Search(edited, orders, routes, parameters, reach.hauls, past)
        search.fill_checking(lambda found: validator.allows(*outcome(found)), _TRIES, deadline)
        final, futures = outcome(search.current)
        answer = validator.validate(final, futures)
    if answer.violated:
        raise NoPlanError(
            "The replanned week is infeasible in the models, so none was written."
            f" These constraints are in conflict: {', '.join(answer.violated)}."
        )

    verdict = answer.verdict
    notes = list(changes(instance, verdict, futures, now, week.events[len(old.week.events) :]))
    if models.differ_from(old.model_hashes):
        advice = "If you edited them, give --models or --rule."
        notes.append(f"The old plan was made with other models. {advice}")
    edits: tuple[Edit, ...] = ()
    if follower.edits:
        tight: dict[int | None, Sequence[str]] = {n: day.tight for n, day in answer.days.items()}
        tight[None] = tactical.tight(routes_in(verdict), lost_in(verdict))
        edits = account(week, models, follower.edits, follower.arcs(verdict), tight, missed, 1)
    shortfall = reasons(instance, reach, orders, past, verdict, old.shortfall)
    if follower.edits:
        shortfall = tuple(map(unpromised, shortfall))
    return Plan(
        week=final,
        schedule=answer.schedule,
        status="short" if shortfall else "complete",
        days=unbounded_days(verdict),
        shortfall=shortfall,
        forest_cost=verdict.forest_cost,
        truck_cost=verdict.truck_cost,
        shortfall_penalty=instance.penalty(shortfall),
        objective=sum(day.objective for day in answer.days.values()),
        objective_changed=bool(changes_in(models.sltsp).objective),
        edits=edits,
        method=REPLANNED,
        solver=solver,
        seed=options.seed,
        seconds=time.monotonic() - began,
        notes=tuple(notes),
        issued=issue_time(),
        replaces=old.issued or UNDATED,
        changed_sheets=changed_sheets(sheet_hashes(old.schedule), answer.schedule),
        versions=versions(),
        model_hashes=models.hashes,
        solver_files={
            name: text for day in answer.days.values() for name, text in day.files.items()
        },
    )


def _refuse_orders_already_passed(old: Plan, week: Week, now: int) -> None:
    begun = (row for row in old.schedule if (row.day - 1) * MIDNIGHT + row.start < now)
    unloadings = sorted(
        (row for row in begun if row.activity == "unload"), key=lambda row: (row.day, row.start)
    )
    if too_many := count_loads(week, unloadings).violations:
        raise InputError(
            *(
                f"--order asks for less than has been delivered: on {week.day_name(one.day)},"
                f" {one.message}."
                for one in too_many
            )
        )


def _futures(
    instance: Instance, duties: Sequence[Duty], routes: Sequence[Route]
) -> dict[Duty, Rows]:
    """The rows that each driver has still to do."""
    route_of, futures, stuck = {(r.day, r.truck, r.shift): r for r in routes}, {}, []
    for duty in duties:
        route = route_of.get(duty.driver[:3])
        if duty.frozen or route is duty.route:
            futures[duty] = duty.planned
        elif route and route.homeward_at == NEVER:
            futures[duty] = ()
            stuck.append(duty)
        else:
            futures[duty] = tuple(activities(instance.week, route)) if route else ()
    for duty in stuck:
        futures[duty] = home_by_a_mill(instance, duty, futures)
    return futures


def _with_stranded(week: Week, futures: Mapping[Duty, Sequence[Activity]], now: int) -> Week:
    """The week, with an event for each truck that has no feasible way to end its day."""
    events = []
    for duty in (duty for duty, rows in futures.items() if duty.done and duty.planned and not rows):
        truck, over = duty.driver.truck, week.end_of(duty.driver.day)
        if not any(e.stops(truck) and e.starts == now and e.ends >= over for e in week.events):
            events.append(Event("stranded", truck, now, over))
    return replace(week, events=(*week.events, *events))
