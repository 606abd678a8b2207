"""Robust planning: a quick plan shows where delays gather, and the same method then leaves room."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median

from ltsp_runner.analysis.delays import Deadline, Variation, deadlines, owners
from ltsp_runner.analysis.simulation import Risk, Simulation, simulate
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.edits.steering import steered
from ltsp_runner.planning.budget import Budget, Share
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.heuristic import Heuristic, Method, Outcome
from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance, Margins, Owner, exact_step
from ltsp_runner.problem.routes import hauls_of, routes_in, schedule_of
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import listed
from ltsp_runner.search import tasks
from ltsp_runner.search.orders import orders_after
from ltsp_runner.search.parameters import Effort, SearchParameters

_LATE_PRICE = 2.0  # in choosing between the two plans, a miss counts as this many average loads
_VARIATION = Variation(runs=300)
_INTERRUPTED = "No slack was kept: the run was interrupted before a good plan had any."
_QUICK = "This plan had a fifth of the time limit. A run without --robust may do better."
_KEPT = {
    "mill": "before mills close",
    "forest": "before forests close",
    "driver": "within drivers' hours",
}
_DEVIATIONS = 1.5  # beyond the mean delay: that trip then makes it about nine times in ten
_TRIALS = 5


def with_slack(
    method: Method, heuristic: Heuristic, start: Candidate | None, budget: Budget
) -> Outcome:
    """Plan with margins, and keep that plan unless the quick one without them is better."""
    run, week, began = heuristic.run, heuristic.week, budget.elapsed
    quick = replace(heuristic, label=" (no slack yet)")
    plain = method(quick, start, budget.part(Share.WITHOUT_SLACK))
    first_seconds = run.history[0].seconds - began

    def without_slack(why: str) -> Outcome:
        notes = (_INTERRUPTED,) if budget.is_interrupted else (f"No slack was kept: {why}", _QUICK)
        return replace(plain, best=quick.accepted(plain.best), notes=(*notes, *plain.notes))

    if budget.left <= first_seconds:
        return without_slack("there was no time for it. Raise --time-limit.")
    run.begin("Finding where slack does most good")
    began = budget.elapsed
    before = simulate(week, plain.best.schedule, _VARIATION)
    second = budget.less(budget.elapsed - began)  # the second plan is simulated too
    wanted, effort = sized_margins(week, before.risks), budget.effort(Share.MARGINS)
    sizing = partial(
        fitted_margins, week, plain.best.verdict, wanted, effort, budget.options.seed, quick.edits
    )
    fitted = run.result(
        run.start("sizing the slack", sizing, effort.seconds, budget, searches=True)
    )
    margins = wanted if fitted is None else fitted  # with no trials, the second plan is the trial
    try:
        if budget.is_interrupted:
            return without_slack("")
        phases = quick.phases.with_margins(run, margins)
        tight = method(replace(quick, phases=phases, label=""), start, second)
    except (NoPlanError, KeyboardInterrupt) as error:
        return without_slack(f"there was no plan with it. {error}")
    after = simulate(week, tight.best.schedule, _VARIATION)
    if why := _drawback(tight.best, after, plain.best, before):
        return without_slack(why)
    notes = _slack_notes(wanted, margins, after, bool(tight.best.short_loads))
    return replace(tight, notes=(*notes, *tight.notes))


def _drawback(tight: Candidate, after: Simulation, plain: Candidate, before: Simulation) -> str:
    """Say why the plan without slack is the better one, or return "" if it is not."""
    if len(tight.week.locks) != len(plain.week.locks):
        return "the plan that had some kept fewer locks." * (tight.rank() > plain.rank())
    if tight.misses != plain.misses:
        is_share = tight.misses[:-1] == plain.misses[:-1]
        what = "gave a fleet less of its share" if is_share else "delivered fewer loads"
        return f"the plan that had some {what}." if tight.misses > plain.misses else ""
    price = _LATE_PRICE * abs(plain.objective) / max(1, hauls_of(plain.routes).total())
    saved = price * (before.expected_misses() - after.expected_misses())
    if tight.cost - plain.cost > saved + 1e-6:
        return "the plan that had some cost too much for the lateness that it saved."
    return ""


def _slack_notes(wanted: Margins, kept: Margins, found: Simulation, short: bool) -> Iterator[str]:
    ranges = []
    for limit, where in _KEPT.items():
        if minutes := [n for (its, _), n in kept.items() if its == limit]:
            least, most = min(minutes), max(minutes)
            ranges.append(f"{least if least == most else f'{least} to {most}'} minutes {where}")
    yield f"Slack kept: {listed(ranges)}." if kept else "No slack was kept."
    if cut := [owner[1] for owner, minutes in wanted.items() if kept.get(owner, 0) < minutes]:
        yield f"Slack was cut where it could cost a delivery: {listed(dict.fromkeys(cut))}."
    yield (
        f"With travel times varying by {Variation.travel_spread:.0%},"
        f" expect {found.expected_misses('mill'):.1f} loads to miss a mill's closing"
        f" and {found.expected_misses('driver'):.1f} drivers to run over their hours."
    )
    if kept and short:
        yield "A quick plan with no slack delivered no more. A full run without --robust might."
    if kept:
        yield "The gap includes the price of the slack. The files in dat/ have the shortened hours."


def sized_margins(week: Week, risks: Iterable[Risk]) -> Margins:
    """Enough for the delay of each site's and fleet's last trip, on its worst day.

    One that has no trip yet gets the median of its kind. Margins are whole steps, so that they
    need no finer network than the week does.
    """
    last: dict[Owner, dict[int, Risk]] = defaultdict(dict)
    for risk in sorted(risks, key=lambda risk: -risk.deadline.slack):
        last[risk.deadline.owner][risk.deadline.row.day] = risk
    needed = {
        owner: max(risk.delay + _DEVIATIONS * risk.delay_deviation for risk in days.values())
        for owner, days in last.items()
    }
    step, margins = exact_step(week), {}
    for owner in owners(Instance.of(week)):
        of_its_kind = [minutes for (limit, _), minutes in needed.items() if limit == owner[0]]
        margins[owner] = math.ceil(needed.get(owner, median(of_its_kind or [0])) / step) * step
    return {owner: minutes for owner, minutes in margins.items() if minutes > 0}


def fitted_margins(
    week: Week,
    plain: Verdict,
    margins: Margins,
    effort: Effort,
    seed: int,
    edits: Edits | None = None,
) -> Margins:
    """The margins, eased until a short search with them delivers as much as the plain plan."""
    until, instance, shifts = (
        time.monotonic() + effort.seconds,
        Instance.of(week),
        plain.driver_shifts,
    )
    due = [one for driver in shifts for one in deadlines(instance, driver, shifts)]
    allowed, step = _short_by_mill(plain), instance.step
    for trial in range(_TRIALS):
        too_late = {(d.row.day, d.row.truck) for d in due if d.slack < margins.get(d.owner, 0)}
        if not too_late:
            return margins
        seconds = max(0.0, until - time.monotonic()) / min(3, _TRIALS - trial)
        part = Effort(seconds, math.ceil(effort.iterations / 3))
        search = replace(SearchParameters.for_week(week, part, seed + trial), until_complete=True)
        tight = steered(Instance.of(week, margins=margins), edits)
        kept = [route for route in routes_in(plain) if route.driver[:2] not in too_late]
        routes = tasks.without_short_days(tight, kept)
        routes = tasks.anneal(tight, orders_after(week, plain), routes, search)
        short = _short_by_mill(check_schedule(week, schedule_of(week, routes)))
        if short.total() <= allowed.total():
            return margins
        mills = short - allowed
        feeding = (one for one in due if any(row.origin in mills for row in one.driver.rows))
        smaller = _eased(margins, feeding, step, wholly=trial >= 2)
        # If that eases nothing, the trucks are wanted elsewhere.
        margins = _eased(margins, due, step, wholly=False) if smaller == margins else smaller
    return _eased(margins, due, step, wholly=True)


def _eased(margins: Margins, due: Iterable[Deadline], step: int, wholly: bool) -> Margins:
    """Halve the margins that are more than these deadlines leave, or cut them to that."""
    smaller = dict(margins)
    for deadline in due:
        if (margin := margins.get(deadline.owner, 0)) > deadline.slack:
            left = deadline.slack if wholly else max(deadline.slack, margin // 2)
            smaller[deadline.owner] = min(smaller[deadline.owner], left // step * step)
    return {owner: minutes for owner, minutes in smaller.items() if minutes}


def _short_by_mill(verdict: Verdict) -> Counter[str]:
    """In thousandths of the week's unit."""
    short: Counter[str] = Counter()
    for miss in verdict.shortfall:
        short[miss.mill] += round(1000 * miss.quantity)
    return short
