"""How many minutes a robust plan keeps in hand before each closing time and drivers' limit."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from statistics import median

from ltsp_runner.analysis.delays import deadlines, owners
from ltsp_runner.analysis.simulation import Risk
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.edits.steering import steered
from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.instance import Instance, Margins, Owner, exact_step
from ltsp_runner.problem.routes import routes_in, schedule_of
from ltsp_runner.problem.verdict import DriverShift
from ltsp_runner.problem.week import Week
from ltsp_runner.search import tasks
from ltsp_runner.search.orders import orders_after
from ltsp_runner.search.parameters import Effort, SearchParameters

_DEVIATIONS = 1.5  # beyond the mean delay: that trip then makes it about nine times in ten
_TRIALS = 5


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
    until, instance, allowed = (
        time.monotonic() + effort.seconds,
        Instance.of(week),
        _short_by_mill(plain),
    )
    for trial in range(_TRIALS):
        share = max(0.0, until - time.monotonic()) / min(3, _TRIALS - trial)
        part = Effort(share, -(-effort.iterations // 3))
        short = _short_by_mill(_trial(instance, plain, margins, part, seed + trial, edits))
        if short.total() <= allowed.total():
            return margins
        mills = short - allowed
        feeding = [one for one in plain.driver_shifts if any(r.origin in mills for r in one.rows)]
        smaller = _eased(instance, plain, margins, feeding, wholly=trial >= 2)
        if smaller == margins:  # the trucks are wanted elsewhere
            smaller = _eased(instance, plain, margins, plain.driver_shifts, wholly=False)
        margins = smaller
    return _eased(instance, plain, margins, plain.driver_shifts, wholly=True)


def _eased(
    instance: Instance,
    plain: Verdict,
    margins: Margins,
    drivers: Iterable[DriverShift],
    wholly: bool,
) -> Margins:
    """Halve the margins that are more than these drivers leave, or cut them to what they leave."""
    step, smaller, shifts = instance.step, dict(margins), plain.driver_shifts
    for deadline in (one for driver in drivers for one in deadlines(instance, driver, shifts)):
        if (margin := margins.get(deadline.owner, 0)) > deadline.slack:
            left = deadline.slack if wholly else max(deadline.slack, margin // 2)
            smaller[deadline.owner] = min(smaller[deadline.owner], left // step * step)
    return {owner: minutes for owner, minutes in smaller.items() if minutes}


def _trial(
    instance: Instance,
    plain: Verdict,
    margins: Margins,
    effort: Effort,
    seed: int,
    edits: Edits | None,
) -> Verdict:
    """The result of a search from those of the plain plan's routes that keep these margins."""
    too_late = {
        (driver.day, driver.truck)
        for driver in plain.driver_shifts
        for deadline in deadlines(instance, driver, plain.driver_shifts)
        if deadline.slack < margins.get(deadline.owner, 0)
    }
    if not too_late:
        return plain
    week, tight = instance.week, steered(Instance.of(instance.week, margins=margins), edits)
    kept = [route for route in routes_in(plain) if (route.day, route.truck) not in too_late]
    parameters = SearchParameters.for_week(week, effort, seed)
    parameters = replace(parameters, until_complete=True)
    routes = tasks.without_short_days(tight, kept)
    routes = tasks.anneal(tight, orders_after(week, plain), routes, parameters)
    return check_schedule(week, schedule_of(week, routes))


def _short_by_mill(verdict: Verdict) -> Counter[str]:
    """In thousandths of the week's unit."""
    short: Counter[str] = Counter()
    for miss in verdict.shortfall:
        short[miss.mill] += round(1000 * miss.quantity)
    return short
