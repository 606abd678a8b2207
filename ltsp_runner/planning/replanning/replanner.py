"""Replanning as a method of `solve`: the week's own search, around a past that cannot change."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ltsp_runner.analysis.shortfall.after_events import reasons
from ltsp_runner.analysis.shortfall.findings import unpromised
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.checking.quantities import Count
from ltsp_runner.planning.budget import Budget
from ltsp_runner.planning.heuristic import Heuristic, Outcome
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.phases import Problem
from ltsp_runner.planning.replanning.around import Around, kept_trucks
from ltsp_runner.planning.replanning.news import News, lunches_put_off, week_after
from ltsp_runner.planning.replanning.notes import changes
from ltsp_runner.planning.replanning.past import Duty, Rows
from ltsp_runner.planning.run import Listener
from ltsp_runner.planning.solve import solve
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.schedule import joined_drives
from ltsp_runner.problem.week import MIDNIGHT, Event, Week
from ltsp_runner.search.parameters import SearchParameters


def replan(
    old: Plan,
    news: News,
    options: Options,
    budget: Budget | None = None,
    progress: Listener | None = None,
) -> Plan:
    """Return the whole week: what had begun before the news, and a new plan for the rest."""
    budget = budget or Budget.of(options)
    old = replace(old, schedule=tuple(joined_drives(old.schedule)))
    week, schedule, now = week_after(old.week, old.schedule, news)
    kept_trucks(week, options.keep)  # for its errors
    if not news.tickets:
        _refuse_a_wrong_past(old, week, now)
    return solve(Problem.of(week, options, replaces=old), schedule, budget, progress)


def _refuse_a_wrong_past(old: Plan, week: Week, now: int) -> None:
    begun = (row for row in old.schedule if (row.day - 1) * MIDNIGHT + row.start < now)
    unloadings = sorted(
        (row for row in begun if row.activity == "unload"), key=lambda row: (row.day, row.start)
    )
    if too_many := [
        f"--order asks for less than has been delivered: on {week.day_name(row.day)}, {message}."
        for row, _, message in Count(week, unloadings).faults
        if not week.is_fact(row.day, row.start)
    ]:
        raise InputError(*too_many)
    for broken in check_schedule(replace(old.week, locks=()), old.schedule).violations:
        if (broken.day - 1) * MIDNIGHT + broken.time < now:
            raise InputError(f"The old plan breaks a rule before --at, so edit it first: {broken}")


def replan_week(heuristic: Heuristic, old: Plan, schedule: Rows, budget: Budget) -> Outcome:
    """Plan the rest of the week. `schedule` is the old plan's, as the events find it.

    A late driver who would be stranded for want of a lunch gets a second search, in which the
    lunch is put off.
    """
    week = heuristic.week
    with budget.measuring("checking"):
        before = check_schedule(replace(week, demand=old.week.demand), schedule)
    around = Around(heuristic, schedule, before, partial(_pace, old, budget.options.seed))
    around.read_edits(budget)
    heuristic.begin("Searching the rest of the week")
    own = budget.for_search(is_short=False)
    may_put_off = any(event.kind in ("late", "tickets") for event in _news(week, old))
    task, rest = around.search(week, own.part(0.5 if may_put_off else 1.0))
    if lunches := lunches_put_off(rest.candidate.week, rest.candidate.schedule, task.now):
        eased = around.search(replace(week, events=(*week.events, *lunches)), own)
        task, rest = min((task, rest), eased, key=lambda tried: tried[1].stranded)

    (best, rest), news = around.validated(task, rest, own), _news(task.instance.week, old)
    notes = list(changes(task.instance, best.verdict, old.schedule, rest.futures, task.now, news))
    beyond = (
        *best.judgement.excused,
        *(row for day in best.days.values() for row in day.violated_rows),
    )
    notes += (f"WARNING: with the tickets, {row}." for row in beyond)
    if heuristic.problem.models.differ_from(old.model_hashes):
        notes.append(
            "The old plan was made with other models. If you edited them, give --models or --rule."
        )
    given = task.instance, task.reach, task.orders, rest.past, best.verdict, old.shortfall
    shortfall = reasons(*given) if best.short else ()
    if heuristic.edits:
        shortfall = tuple(map(unpromised, shortfall))
    return Outcome(best, heuristic, notes=tuple(notes), shortfall=shortfall)


def _news(week: Week, old: Plan) -> list[Event]:
    return list(Counter(week.events) - Counter(old.week.events))


def _pace(
    old: Plan, seed: int, instance: Instance, duties: Sequence[Duty], upset: Verdict, seconds: float
) -> SearchParameters:
    """Return parameters under which the search is the longer, the more loads the news upsets."""
    week = instance.week
    reordered = sum(
        week.loads_in(abs(n - old.week.demand.get(key, 0))) for key, n in week.demand.items()
    )
    short = [miss.loads for miss in upset.shortfall]
    lacking = sum(short) - sum(miss.loads for miss in old.shortfall)
    if any(event.kind in ("supply", "hired") for event in _news(week, old)):
        lacking = max(1, len(upset.violations), *short)
    ahead = sum(len(duty.route.trips) for duty in duties if not duty.frozen)
    hit = max(reordered, lacking) + sum(len(duty.route.trips) for duty in duties if duty.hit)
    return SearchParameters.for_replanning(instance, ahead, hit, seconds, seed)
