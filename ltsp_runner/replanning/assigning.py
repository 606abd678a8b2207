"""Giving loads to drivers: a driver's own list, or one more load wherever it costs least."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from ltsp_runner.replanning.desk import Desk, Order
from ltsp_runner.replanning.drivers import Driver, Job, Steps
from ltsp_runner.replanning.timing import timings
from ltsp_runner.routes import Haul
from ltsp_runner.week import MIDNIGHT

_ENOUGH, _MOST = 15, 200  # places to time for a load: once one fits, and while none does
_ASKS = 25  # times that an edited model is asked about one load


class Assigner:
    def __init__(
        self, desk: Desk, hauls: Iterable[Haul], allows: Callable[[Desk, int], bool] | None
    ) -> None:
        """`allows` is asked about a day after each change to it."""
        self.desk, self._allows = desk, allows
        self.forests: dict[tuple[Order, int], list[str]] = defaultdict(list)
        for forest, mill, product, day in hauls:
            self.forests[(mill, product), day].append(forest)
        self.free: dict[int, list[Driver]] = {}  # by day: those who can be given work
        for driver in desk.drivers:
            repaired = desk.access[driver.day].repaired[driver.truck]
            if not driver.finished and repaired < MIDNIGHT:
                self.free.setdefault(driver.day, []).append(driver)

    def settle(self, driver: Driver, jobs: Sequence[Job]) -> bool:
        """Give the driver just these jobs, if they can be done."""
        return self._take([(price, driver, steps) for price, steps in self._timed(driver, jobs)])

    def strand(self, driver: Driver) -> None:
        """The truck stays where it is for the rest of the day, so its second driver has none."""
        self.desk.stranded.append(driver)
        second = self.desk.partner(driver)
        if second and second.shift == 2:
            self.desk.put(second, ())
        others = [one for one in self.free.pop(driver.day, ()) if one.truck != driver.truck]
        if others:
            self.free[driver.day] = others

    def insert(self, order: Order) -> bool:
        """Bring the mill one more load that it is short of, if any driver can."""
        found: list[tuple[float, Driver, Steps]] = []
        best = float("inf")
        places = sorted(self._places(order), key=lambda place: place[0])
        for tried, (estimate, driver, jobs) in enumerate(places[:_MOST]):
            if found and not self._allows and (tried >= _ENOUGH or estimate >= best):
                break
            for price, steps in self._timed(driver, jobs):
                found.append((price, driver, steps))
                best = min(best, price)
        return self._take(sorted(found, key=lambda way: way[0]))

    def sources(self, order: Order) -> Iterator[tuple[int, str]]:
        """Each day and forest that could still make the order less short."""
        desk, (mill, product) = self.desk, order
        for day, drivers in self.free.items():
            access, now = desk.access[day], min(driver.free_at for driver in drivers)
            if access.open_after(mill, now) and desk.wants(order, day):
                for forest in self.forests[order, day]:
                    if desk.spare[forest, product] > 0 and access.open_after(forest, now):
                        yield day, forest

    def _timed(self, driver: Driver, jobs: Sequence[Job]) -> list[tuple[float, Steps]]:
        """The ways to do the jobs, priced against what the driver does now."""
        desk, old = self.desk, self.desk.plans[driver]
        desk.put(driver, ())
        before = desk.price(driver, old)
        ways = [(price - before, steps) for price, steps in timings(desk, driver, jobs)]
        desk.put(driver, old)
        return ways

    def _take(self, ways: Sequence[tuple[float, Driver, Steps]]) -> bool:
        desk = self.desk
        for _, driver, steps in ways[:_ASKS]:
            old = desk.plans[driver]
            desk.put(driver, steps)
            if self._allows is None or self._allows(desk, driver.day):
                return True
            desk.put(driver, old)
        return False

    def _places(self, order: Order) -> Iterator[tuple[float, Driver, list[Job]]]:
        """Each list of jobs with the load in it, and about what it would add to the cost."""
        desk, week, (mill, product) = self.desk, self.desk.week, order
        rate = week.settings.driving_cost / 60
        by_day = defaultdict(list)
        for day, forest in self.sources(order):
            by_day[day].append(forest)

        def far(origin: str, destination: str) -> int:
            minutes = week.minutes(origin, destination)
            return MIDNIGHT // 8 if minutes is None else minutes  # there may be a way round

        for day, forests in by_day.items():
            for driver in self._unlike(day):
                fleet, steps = driver.fleet, desk.plans[driver]
                jobs = driver.jobs(steps)
                if product in fleet.barred_products or (driver.aboard and not jobs):
                    continue
                busy = sum(step.end - step.start for step in steps if step.kind != "wait")
                room = week.hours(fleet)[1] - driver.free_at - busy
                change = 0 if desk.changed(driver) else desk.change_cost
                tails = [driver.place, *(job.mill for job in jobs)]
                heads = [*(job.forest for job in jobs), fleet.base]
                for at in range(bool(driver.aboard), len(jobs) + 1):
                    rest = far(mill, heads[at]) - far(tails[at], heads[at])
                    for forest in forests:
                        more = far(tails[at], forest) + far(forest, mill) + rest
                        if more < room and forest not in fleet.barred_forests:
                            job = Job(forest, mill, product)
                            yield more * rate + change, driver, [*jobs[:at], job, *jobs[at:]]

    def _unlike(self, day: int) -> Iterator[Driver]:
        """The day's drivers, with one for all those of a fleet who are simply at home."""
        desk, seen = self.desk, set()
        for driver in self.free[day]:
            partner = desk.partner(driver)
            pair = (driver, partner) if partner else (driver,)
            if not any(one.past or one.planned or desk.plans[one] for one in pair):
                alike = driver.fleet, desk.access[day].repaired[driver.truck]
                if alike in seen:
                    continue
                seen.add(alike)
            yield driver
