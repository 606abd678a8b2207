"""The rival's run: allocate the loads, dispatch them, then improve each day until time is up."""

import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from benchmarks.dispatch import dispatch
from benchmarks.grid import Grid
from benchmarks.ortools_rival.allocation import allocate, complete
from benchmarks.ortools_rival.neighbourhoods import DaySearch
from benchmarks.ortools_rival.stops import route_of, stops_of
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.routes import Haul, Route, hauls_of
from ltsp_runner.problem.week import Week
from ltsp_runner.search.orders import pinned_orders
from ltsp_runner.search.tasks import reach, without_short_days

_ROUND_SECONDS = 3.0


def plans(week: Week, deadline: float, cores: int, seed: int) -> Iterator[Sequence[Route]]:
    """A plan after each round, until that monotonic time."""
    _require_plain(week)
    grid = Grid(week)
    possible = reach(grid.instance)
    searches = {day: DaySearch(grid, seed * 100 + day) for day in week.days}
    wanted = allocate(grid, possible, max(2.0, (deadline - time.monotonic()) * 0.08))
    routes: Sequence[Route] = ()
    tries: Counter[Haul] = Counter()
    settled = False  # no further load can be delivered
    while True:
        routes = dispatch(grid, pinned_orders(week, wanted), wanted, routes)
        routes = without_short_days(grid.instance, routes)
        yield routes
        for day, search in searches.items():
            search.tours = {r.truck: stops_of(grid, r) for r in routes if r.day == day}
            search.wanted = Counter({haul: n for haul, n in wanted.items() if haul.day == day})
        _improve(list(searches.values()), min(deadline, time.monotonic() + _ROUND_SECONDS), cores)
        tours = (tour for search in searches.values() for tour in search.tours.items())
        routes = [route_of(grid, truck, stops) for truck, stops in tours]
        if (left := deadline - time.monotonic()) <= 0:
            yield routes
            return
        if not settled:
            placed = hauls_of(routes)
            tries.update((wanted - placed).keys())
            more = complete(grid, possible, placed, tries, min(left, 2.0))
            settled = not more and placed == wanted and bool(placed)
            wanted = placed + more if more else wanted


def _improve(searches: Sequence[DaySearch], until: float, cores: int) -> None:
    """The days take turns on the cores. CP-SAT lets other threads run while it solves."""
    waiting = deque(search for search in searches if search.wanted)

    def work() -> None:
        while time.monotonic() < until:
            search = waiting.popleft()
            search.step()
            waiting.append(search)

    with ThreadPoolExecutor(cores) as threads:
        for thread in [threads.submit(work) for _ in range(min(cores, len(waiting)))]:
            thread.result()


def _require_plain(week: Week) -> None:
    special = any(
        fleet.max_hours or fleet.days_off or fleet.barred_forests or fleet.barred_products
        or fleet.self_loading or fleet.shifts > 1 or fleet.base in week.sites
        for fleet in week.fleets
    )  # fmt: skip
    if special or any(site.loaders > 1 for site in week.sites.values()):
        raise InputError("The OR-Tools rival plans only single loaders and fleets with no rules.")
