"""A plain dispatch rule, as a rival. It shares no code with the route evaluator.

The longest waiting haul goes to the nearest truck that is still at home. That truck then takes
the nearest load, again and again, until its day is full.
"""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from benchmarks.grid import Grid
from ltsp_runner.problem.routes import Haul, Route, Trip, hauls_of, loader_loads
from ltsp_runner.search.orders import Order


def dispatch(
    grid: Grid, needs: Sequence[Order], hauls: Collection[Haul], routes: Sequence[Route] = ()
) -> tuple[Route, ...]:
    """These routes, carried on where they can be, and more for idle trucks, on these hauls."""
    desk = _Desk(grid, needs, routes)
    for day in grid.week.days:
        desk.send_out(day, [haul for haul in hauls if haul.day == day])
    return tuple(desk.routes)


@dataclass(frozen=True)
class _Driver:
    """A route so far. It can always be ended by going home, after lunch if that is due."""

    truck: str
    shift: int
    place: str
    free_at: int
    left_at: int | None = None
    trips: tuple[Trip, ...] = ()
    lunch_at: int | None = None


class _Desk:
    """What has been handed out: loads, supply, and turns at the loaders."""

    def __init__(self, grid: Grid, needs: Sequence[Order], routes: Sequence[Route]) -> None:
        self.grid, self.week, self.routes = grid, grid.week, list(routes)
        self.needs = {(need.mill, need.product, need.forest): need for need in needs}
        self.delivered = {order: [0] * len(self.week.days) for order in self.needs}
        self.wants: dict[tuple[str, str, str | None], dict[int, bool]] = defaultdict(dict)
        self.spare = Counter(self.week.supply)
        self.most = {forest.name: grid.loader_limits(forest)[1] for forest in self.week.forests}
        self.loaded = loader_loads(routes)
        self.turns: dict[tuple[int, str, int], list[int]] = defaultdict(list)
        for haul in hauls_of(routes).elements():
            self._count(haul)
        trips = [(trip, route.day) for route in routes for trip in route.trips]
        for trip, day in sorted(trips, key=lambda pair: pair[0].unloads_at):
            self._take_turns(day, trip)

    def send_out(self, day: int, hauls: Sequence[Haul]) -> None:
        week = self.week
        out = {route.truck for route in self.routes if route.day == day}
        at_home = [
            _Driver(truck, 1, fleet.base, week.hours(fleet)[0])
            for truck, fleet in week.trucks.items()
            if truck not in out and day not in fleet.days_off
        ]
        waiting = sorted(filter(self._wanted, hauls), key=lambda haul: -self._far(*haul[:2]))
        self._carry_on(day, waiting)
        while waiting and at_home:
            haul = waiting[0]
            unlike = {
                (week.trucks[one.truck], one.free_at, one.shift): one for one in at_home[::-1]
            }
            nearest = sorted(unlike.values(), key=lambda one: self._far(one.place, haul.forest))
            driver = next(filter(None, (self._set_off(one, haul) for one in nearest)), None)
            if driver is None:
                del waiting[0]
                continue
            at_home = [one for one in at_home if one.truck != driver.truck]
            self._hand_out(day, driver.trips[-1], waiting)
            route, back = self._fill_day(driver, day, waiting)
            self.routes.append(route)
            fleet = week.trucks[driver.truck]
            if driver.shift < fleet.shifts:
                at_home.append(_Driver(driver.truck, 2, fleet.base, back))

    def _carry_on(self, day: int, waiting: list[Haul]) -> None:
        """Give more loads to each truck's last driver of the day."""
        today = [(n, route) for n, route in enumerate(self.routes) if route.day == day]
        last = {route.truck: n for n, route in sorted(today, key=lambda pair: pair[1].shift)}
        for number in last.values() if waiting else ():
            old = self.routes[number]
            first, end = old.trips[0], old.trips[-1]
            driver = _Driver(
                old.truck,
                old.shift,
                end.mill,
                end.unloads_at + self.grid.service(end.mill),
                first.loads_at - int(self._far(self.week.trucks[old.truck].base, first.forest)),
                old.trips,
                old.lunch_at if (old.lunch_at or 0) < end.unloads_at else None,
            )
            new, _ = self._fill_day(driver, day, waiting)
            self.routes[number] = old if new.trips == old.trips else new

    def _fill_day(self, driver: _Driver, day: int, waiting: list[Haul]) -> tuple[Route, int]:
        while True:
            place = driver.place
            nearest = sorted(waiting, key=lambda haul: self._far(place, haul.forest))
            further = next(filter(None, (self._go_on(driver, haul) for haul in nearest)), None)
            if further is None:
                lunch_at, homeward, back = next(self._ways_home(driver))
                return Route(
                    day, driver.truck, driver.shift, driver.trips, lunch_at, homeward
                ), back
            driver = further
            self._hand_out(day, driver.trips[-1], waiting)

    def _hand_out(self, day: int, trip: Trip, waiting: list[Haul]) -> None:
        self._count(Haul(*trip[:3], day))
        self._take_turns(day, trip)
        self.loaded[trip.forest, day] += trip.loader is not None
        waiting[:] = (h for h in waiting if h.product != trip.product or self._wanted(h))

    def _order(self, haul: Haul) -> tuple[str, str, str | None]:
        anywhere = haul.mill, haul.product, None
        return anywhere if anywhere in self.needs else (haul.mill, haul.product, haul.forest)

    def _wanted(self, haul: Haul) -> bool:
        order = self._order(haul)
        if order not in self.needs or self.spare[haul.forest, haul.product] <= 0:
            return False
        known = self.wants[order]
        if haul.day not in known:
            known[haul.day] = self.needs[order].wants(self.delivered[order], haul.day)
        return known[haul.day]

    def _count(self, haul: Haul) -> None:
        self.spare[haul.forest, haul.product] -= 1
        if (order := self._order(haul)) in self.needs:
            self.delivered[order][haul.day - 1] += 1
            self.wants[order].clear()

    def _take_turns(self, day: int, trip: Trip) -> None:
        if trip.loader is not None:
            insort(self.turns[day, trip.forest, trip.loader], trip.loads_at)
        _, bay = self._free_turn(day, trip.mill, trip.unloads_at)
        insort(self.turns[day, trip.mill, bay], trip.unloads_at)

    def _free_turn(self, day: int, site: str, arrival: int) -> tuple[int, int]:
        """The first time from `arrival` when one of the site's loaders is free, and which."""
        minutes, options = self.grid.service(site), []
        for loader in range(self.week.sites[site].loaders):
            start = max(arrival, self.grid.window(site, day).start)
            for taken in self.turns[day, site, loader]:
                if abs(taken - start) < minutes:
                    start = taken + minutes
            options.append((start, loader))
        return min(options)

    def _far(self, origin: str, destination: str) -> float:
        minutes = self.week.minutes(origin, destination)
        return float("inf") if minutes is None else minutes

    def _set_off(self, driver: _Driver, haul: Haul) -> _Driver | None:
        """Leave in time for the mill's opening or, if that does not work out, some hours later."""
        grid = self.grid
        lead = self._far(driver.place, haul.forest) + grid.service(haul.forest)
        lead += self._far(haul.forest, haul.mill)
        earliest = int(max(driver.free_at, grid.window(haul.mill, haul.day).start - lead))
        times = [*range(earliest, self.week.settings.day_ends, 60), driver.free_at]
        later = (self._go_on(replace(driver, free_at=time), haul) for time in times)
        return next(filter(None, later), None)

    def _go_on(self, driver: _Driver, haul: Haul) -> _Driver | None:
        """The driver after this haul, lunching before it or before unloading only if need be."""
        grid, fleet, (forest, mill, product, day) = self.grid, self.week.trucks[driver.truck], haul
        approach, drive = self.week.minutes(driver.place, forest), self.week.minutes(forest, mill)
        full = not fleet.self_loading and self.loaded[forest, day] >= self.most[forest]
        barred = forest in fleet.barred_forests or product in fleet.barred_products
        if approach is None or drive is None or full or barred:
            return None
        if driver.free_at + approach + drive > self.week.hours(fleet)[1]:
            return None
        for lunch in ("none", "loaded", "before") if driver.lunch_at is None else ("none",):
            now, lunch_at = driver.free_at, driver.lunch_at
            if lunch == "before":
                lunch_at = max(now, grid.lunch_window.start)
                now = lunch_at + grid.lunch
            now = max(now + approach, grid.window(forest, day).start)
            loads_at, loader = (
                (now, None) if fleet.self_loading else self._free_turn(day, forest, now)
            )
            now = loads_at + grid.service(forest) + drive
            if lunch == "loaded":
                lunch_at = max(now, grid.lunch_window.start)
                now = lunch_at + grid.lunch
            unloads_at, _ = self._free_turn(day, mill, now)
            after = replace(
                driver,
                place=mill,
                free_at=unloads_at + grid.service(mill),
                left_at=loads_at - approach if driver.left_at is None else driver.left_at,
                trips=(*driver.trips, Trip(forest, mill, product, loader, loads_at, unloads_at)),
                lunch_at=lunch_at,
            )
            if (
                loads_at in grid.window(forest, day)
                and unloads_at in grid.window(mill, day)
                and (lunch_at is None or lunch_at in grid.lunch_window)
                and (lunch != "before" or driver.trips)
                and any(self._ways_home(after))
            ):
                return after
        return None

    def _ways_home(self, driver: _Driver) -> Iterator[tuple[int | None, int, int]]:
        """The lunch time, and when to leave the mill and be back, for each way that is open."""
        grid, fleet, left_at = self.grid, self.week.trucks[driver.truck], driver.left_at or 0
        due = min(self.week.hours(fleet)[1], left_at + grid.longest(driver.truck))
        home = self._far(driver.place, fleet.base)
        fed = driver.lunch_at is not None or left_at >= grid.skip_if_leaves_from
        if driver.free_at + home <= (due if fed else min(due, grid.skip_if_back_by)):
            yield driver.lunch_at, driver.free_at, driver.free_at + int(home)
        lunch_at = max(driver.free_at, grid.lunch_window.start)
        if not fed and lunch_at in grid.lunch_window and lunch_at + grid.lunch + home <= due:
            yield lunch_at, lunch_at + grid.lunch, lunch_at + grid.lunch + int(home)
