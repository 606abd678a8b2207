"""The ways in which a driver can do some loads in order, around what the others have booked."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ltsp_runner.grid import max_minutes
from ltsp_runner.replanning.desk import Desk
from ltsp_runner.replanning.drivers import Driver, Job, Step, Steps
from ltsp_runner.schedule import Kind
from ltsp_runner.week import MIDNIGHT, Mill

_LUNCH_STOPS = 3  # mills to try, for a driver who has nothing left to do but eat


def timings(desk: Desk, driver: Driver, jobs: Sequence[Job]) -> list[tuple[float, Steps]]:
    """Each way with its price, the cheapest first. The desk must not hold the driver's own steps.

    With no jobs, a truck goes home with whatever it carries.
    """
    if not (jobs or driver.past):
        return [(desk.price(driver, ()), ())]
    ways = dict.fromkeys(_Timer(desk, driver, jobs).ways())
    priced = ((desk.price(driver, steps), steps) for steps in ways)
    return sorted((way for way in priced if way[0] < float("inf")), key=lambda way: way[0])


class _BlockedError(Exception):
    """The driver would be too late for something, or has no road."""


class _Timer:
    def __init__(self, desk: Desk, driver: Driver, jobs: Sequence[Job]) -> None:
        self.desk, self.driver, self.jobs = desk, driver, jobs
        self.week, self.access = desk.week, desk.access[driver.day]
        self.moves_from = self.access.repaired[driver.truck]
        self.due = self.week.hours(driver.fleet)[1]
        partner = desk.partner(driver)
        if partner and (theirs := partner.past + desk.plans[partner]):
            if driver.shift == 1:
                self.due = min(self.due, theirs[0].start)
            else:
                self.moves_from = max(self.moves_from, theirs[-1].end)
        self.steps: list[Step] = []
        self.place, self.cargo, self.now = "", "", 0

    def ways(self) -> Iterator[Steps]:
        for lunch_stop, canteen in self._lunches():
            first = self._walk(self.driver.free_at, lunch_stop, canteen)
            if first is None:
                continue
            later = () if self.driver.past else self._departures(first)
            for steps in (first, *(self._walk(time, lunch_stop, canteen) for time in later)):
                if steps and self._keeps_hours(steps, lunch_stop is not None):
                    yield steps

    def _lunches(self) -> Iterator[tuple[int | None, str | None]]:
        """Stop 2n is before job n, or the drive home. Stop 2n + 1 is before its unloading."""
        yield None, None
        driver = self.driver
        if driver.has_lunched or not self.week.settings.lunch_minutes:
            return
        at_mill = bool(driver.past) and isinstance(self.week.sites.get(driver.place), Mill)
        yield from ((stop, None) for stop in range(not at_mill, 2 * len(self.jobs) + 1))
        if not (self.jobs or at_mill):
            drives = {
                mill.name: (self.week.minutes(driver.place, mill.name), home)
                for mill in self.week.mills
                for home in [self.week.minutes(mill.name, driver.fleet.base)]
            }
            total = {m: sum(MIDNIGHT if n is None else n for n in two) for m, two in drives.items()}
            yield from ((0, mill) for mill in sorted(total, key=total.__getitem__)[:_LUNCH_STOPS])

    def _departures(self, first: Steps) -> list[int]:
        """Later times to leave, at which some stop would fall just right."""
        grid, worked = self.desk.grid, 0
        times = {grid.unfed_leaves_from, *(step.start for step in self.driver.planned[:1])}
        for step in (step for step in first if step.kind != "wait"):
            if step.kind in ("load", "unload", "lunch"):
                times.add(step.start - worked)
            if step.kind == "load" and step.loader:
                times.update(time - worked for time in self._next_to_others(step))
            worked += step.end - step.start
        return sorted(time for time in times if first[0].start < time <= self.due - worked)

    def _next_to_others(self, loading: Step) -> Iterator[int]:
        """Times at which the loading would add no idle time for its loader, or fill some."""
        turns = self.desk.turns[self.driver.day, loading.origin, loading.loader or 1]
        minutes = loading.end - loading.start
        if turns:
            yield from (turns[0][0] - minutes, turns[-1][1])
            holes = [a[1] for a, b in pairwise(turns) if b[0] - a[1] >= minutes]
            yield from holes[:3]

    def _keeps_hours(self, steps: Steps, lunches: bool) -> bool:
        driver, grid = self.driver, self.desk.grid
        left, back = (driver.past or steps)[0].start, steps[-1].end
        exempt = back <= grid.unfed_home_by or left >= grid.unfed_leaves_from
        limit = max_minutes(driver.fleet)
        return (lunches or driver.has_lunched or exempt) and (limit is None or back - left <= limit)

    def _walk(self, leaves: int, lunch_stop: int | None, canteen: str | None) -> Steps | None:
        """Each step at its earliest."""
        driver = self.driver
        self.steps, self.place, self.now = [], driver.place, leaves
        self.cargo = driver.aboard.product if driver.aboard else ""
        try:
            for number, job in enumerate(self.jobs):
                if lunch_stop == 2 * number:
                    self._lunch()
                if not self.cargo:
                    self._fetch(job)
                if self.place != job.mill:
                    self._drive(job.mill)
                if lunch_stop == 2 * number + 1:
                    self._lunch()
                self._serve("unload", *self._turn(job.mill, max(self.now, self.moves_from)))
                self.cargo = ""
            if canteen:
                self._drive(canteen)
            if lunch_stop == 2 * len(self.jobs):
                self._lunch()
            self._drive(driver.fleet.base)
        except _BlockedError:
            return None
        return tuple(self.steps) if self.now <= self.due else None

    def _fetch(self, job: Job) -> None:
        """The truck waits where it is, and comes to the forest just as its turn does."""
        legs = self._legs(job.forest)
        start, loader = self._turn(job.forest, legs[-1][3])
        if self.place != job.forest or not self.driver.past:
            delay = start - legs[-1][3]
            self._follow([(a, b, begins + delay, ends + delay) for a, b, begins, ends in legs])
        self.cargo = job.product
        self._serve("load", start, loader)

    def _turn(self, site: str, arrival: int) -> tuple[int, int | None]:
        first, last = self.access.window[site]
        turn: tuple[int, int | None] = max(arrival, first), None
        if self.cargo or not self.driver.fleet.self_loading:
            turn = self.desk.free_turn(self.driver.day, site, arrival)
        if turn[0] > last:
            raise _BlockedError
        return turn

    def _serve(self, kind: Kind, start: int, loader: int | None) -> None:
        minutes = self.week.service_minutes(self.week.sites[self.place])
        self._do(kind, self.place, start, start + minutes, loader)

    def _lunch(self) -> None:
        rules = self.week.settings
        start = max(self.now, rules.lunch_from)
        if start + rules.lunch_minutes > rules.lunch_to:
            raise _BlockedError
        self._do("lunch", self.place, start, start + rules.lunch_minutes)

    def _drive(self, destination: str) -> None:
        self._follow(self._legs(destination))

    def _legs(self, destination: str) -> list[tuple[str, str, int, int]]:
        driver, time = self.driver, max(self.now, self.moves_from)
        legs = self.access.way(driver.fleet, self.place, destination, time, bool(driver.past))
        if legs is None:
            raise _BlockedError
        return legs

    def _follow(self, legs: Sequence[tuple[str, str, int, int]]) -> None:
        for _, destination, start, end in legs:
            self._do("loaded" if self.cargo else "empty", destination, start, end)

    def _do(self, kind: Kind, to: str, start: int, end: int, loader: int | None = None) -> None:
        if self.now < start and (self.steps or self.driver.past):
            carried = "" if kind == "load" else self.cargo
            self.steps.append(Step("wait", self.place, self.place, carried, self.now, start))
        self.steps.append(Step(kind, self.place, to, self.cargo, start, end, loader))
        self.place, self.now = to, end
