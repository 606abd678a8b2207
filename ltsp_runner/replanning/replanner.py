"""A replanning from start to finish."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ltsp_runner.bound_model import BoundModel
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.checking.quantities import count_loads
from ltsp_runner.engines.choice import check_solver
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.versions import versions
from ltsp_runner.errors import InputError, NoPlanError
from ltsp_runner.grid import Grid
from ltsp_runner.plan import Plan
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.recovering import lost_in, routes_in, unbounded_days
from ltsp_runner.replanning.assigning import Assigner
from ltsp_runner.replanning.changes import changes, headline
from ltsp_runner.replanning.desk import Desk
from ltsp_runner.replanning.drivers import drivers_at
from ltsp_runner.replanning.news import News, week_after
from ltsp_runner.replanning.reasons import reasons
from ltsp_runner.replanning.refilling import refill
from ltsp_runner.replanning.repairing import repair
from ltsp_runner.replanning.vetting import vet
from ltsp_runner.reports import REPLANNED
from ltsp_runner.schedule import Activity
from ltsp_runner.search.needs import open_needs
from ltsp_runner.tactical.reach import reach
from ltsp_runner.tactical.solve import Tactical
from ltsp_runner.week import MIDNIGHT, Week

_SECONDS = 20.0  # for the tactical model with its loads fixed, which takes far less


def replan(old: Plan, news: News, options: Options) -> Plan:
    """The whole week: what had begun before the news, and a new plan for the rest."""
    began, options = time.monotonic(), options.settled()
    week, now = week_after(old.week, news)
    _refuse_orders_already_passed(old, week, now)
    check_solver(solver := str(options.solver), slee=False)
    models = read_models(None if options.models is None else Path(options.models))
    daily, grid = BoundModel(models.sltsp, solver, options.seed), Grid(week, 1)
    tactical = Tactical(grid, reach(grid), BoundModel(models.tactical, solver, options.seed))
    closing = min(2.0 + sum(week.demand.values()) / 150, options.time_limit * 0.5)
    deadline = began + options.time_limit - closing

    def refusals(verdict: Verdict) -> tuple[str, ...]:
        return tactical.objections(routes_in(verdict), _SECONDS, lost_in(verdict))

    def allows(desk: Desk, day: int) -> bool:
        if vet(daily, desk, now, day, final=False).objective is None:
            return False
        return not refusals(check_schedule(week, desk.schedule()))

    # Only if an edited model refuses the result is the search done again, asking at each change.
    first_deadline = (began + deadline) / 2 if options.models else deadline
    for asking, until in (None, first_deadline), (allows, deadline):
        assigner = _repaired(old, tactical, now, asking)
        in_time, desk = refill(assigner, until, options.seed), assigner.desk
        final, schedule = desk.with_stranded(now), desk.schedule()
        verdict = _checked(final, schedule)
        answers = [vet(daily, desk, now, day, final=True) for day in week.days]
        objections = [name for answer in answers for name in answer.objections]
        objections += refusals(verdict)
        if not objections and all(answer.objective is not None for answer in answers):
            break
    else:
        raise NoPlanError(
            "The models refuse the replanned week, so none was written."
            f" These constraints are in conflict: {', '.join(dict.fromkeys(objections))}."
        )

    notes = [headline(desk, now, week.events[len(old.week.events) :]), *changes(desk)]
    if old.model_hashes and old.model_hashes != models.hashes:
        notes.append("The old plan was made with other models. If you edited them, give --models.")
    shortfall = reasons(assigner, verdict.shortfall, old.shortfall, in_time)
    return Plan(
        week=final,
        schedule=schedule,
        status="short" if shortfall else "complete",
        days=unbounded_days(verdict),
        shortfall=shortfall,
        forest_cost=verdict.forest_cost,
        shortfall_penalty=sum(miss.loads for miss in shortfall) * grid.shortfall_cost,
        objective=sum(answer.objective or 0.0 for answer in answers),
        method=REPLANNED,
        solver=solver,
        seed=options.seed,
        seconds=time.monotonic() - began,
        notes=tuple(notes),
        versions=versions(),
        model_hashes=models.hashes,
        solver_files={name: text for answer in answers for name, text in answer.files.items()},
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


def _repaired(
    old: Plan, tactical: Tactical, now: int, allows: Callable[[Desk, int], bool] | None
) -> Assigner:
    week, before = tactical.grid.week, check_schedule(old.week, old.schedule)
    opening = {key[:2]: level for key, level in before.stock_levels.items() if key[2] == 0}
    desk = Desk(week, drivers_at(week, before, now), open_needs(week, opening))
    assigner = Assigner(desk, tactical.reach.hauls, allows)
    orders = {key[:2] for key, loads in week.demand.items() if old.week.demand.get(key) != loads}
    repair(assigner, check_schedule(week, old.schedule), orders)
    return assigner


def _checked(week: Week, schedule: Sequence[Activity]) -> Verdict:
    verdict = check_schedule(week, schedule)
    if not verdict.ok:
        raise NoPlanError(
            "The checker refuses the replanned week, so none was written."
            f"\n{verdict.violations[0]}\nThis is a bug: please report it."
        )
    return verdict
