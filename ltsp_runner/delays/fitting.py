"""Margins that cost no delivery, found by trial searches. This runs in a worker."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence

from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.checking.verdict import DriverShift
from ltsp_runner.delays.deadlines import deadlines
from ltsp_runner.delays.margins import Margins, eased, tightened
from ltsp_runner.grid import Grid, exact_step
from ltsp_runner.planning.recovering import routes_in
from ltsp_runner.planning.searching import anneal
from ltsp_runner.routes import schedule_of
from ltsp_runner.schedule import Activity, Shortfall
from ltsp_runner.search.dispatch import without_short_days
from ltsp_runner.search.effort import Effort
from ltsp_runner.search.needs import open_needs
from ltsp_runner.week import Week

_TRIALS = 5


def fitted_margins(
    week: Week, schedule: Sequence[Activity], margins: Margins, seconds: float, seed: int
) -> Margins:
    """The margins, eased until the tightened week is seen to deliver as much as this schedule."""
    until = time.monotonic() + seconds
    plain = check_schedule(week, schedule)
    for trial in range(_TRIALS):
        if not margins:
            break
        share = max(0.0, until - time.monotonic()) / min(3, _TRIALS - trial)
        short = _trial(week, plain, margins, share, seed + trial)
        if short.total() <= _by_mill(plain.shortfall).total():
            return margins
        mills = short - _by_mill(plain.shortfall)
        feeding = [one for one in plain.driver_shifts if any(r.origin in mills for r in one.rows)]
        smaller = _making_room(week, margins, feeding, wholly=trial >= 2)
        if smaller == margins:  # the trucks are wanted elsewhere
            smaller = _making_room(week, margins, plain.driver_shifts, wholly=False)
        margins = smaller
    return _making_room(week, margins, plain.driver_shifts, wholly=True)


def _making_room(
    week: Week, margins: Margins, drivers: Iterable[DriverShift], wholly: bool
) -> Margins:
    return eased(week, margins, (one for each in drivers for one in deadlines(week, each)), wholly)


def _trial(week: Week, plain: Verdict, margins: Margins, seconds: float, seed: int) -> Counter[str]:
    """The loads that are short after a search from the routes that keep these margins."""
    broken = {
        (driver.day, driver.truck)
        for driver in plain.driver_shifts
        if any(one.slack < margins.get(one.owner, 0) for one in deadlines(week, driver))
    }
    if not broken:
        return _by_mill(plain.shortfall)
    tight = tightened(week, margins)
    grid = Grid(tight, exact_step(week))
    kept = [route for route in routes_in(plain) if (route.day, route.truck) not in broken]
    opening = {(m, p): held for (m, p, day), held in plain.stock_levels.items() if day == 0}
    effort = Effort.for_loads(sum(week.demand.values()), seconds, seed, 1).until_all_placed()
    routes = anneal(grid, open_needs(tight, opening), without_short_days(grid, kept), effort)
    return _by_mill(check_schedule(tight, schedule_of(tight, routes)).shortfall)


def _by_mill(shortfall: Iterable[Shortfall]) -> Counter[str]:
    return Counter(miss.mill for miss in shortfall for _ in range(miss.loads))
