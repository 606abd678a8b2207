"""The rest of the week as it stands: who does what, and what that takes up and costs."""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ltsp_runner.grid import Grid
from ltsp_runner.replanning.access import Access
from ltsp_runner.replanning.drivers import Driver, Step, Steps
from ltsp_runner.schedule import Activity
from ltsp_runner.search.needs import Need
from ltsp_runner.week import MIDNIGHT, Event, Week

Order = tuple[str, str]  # mill, product
Turn = tuple[int, int]  # start, end

_CHANGE_HOURS = 2.0  # a driver's day is changed only to save this much driving, or for a load


class Desk:
    def __init__(self, week: Week, drivers: Sequence[Driver], needs: Iterable[Need]) -> None:
        self.week, self.grid, self.drivers = week, Grid(week, 1), drivers
        self.access = {day: Access(week, day) for day in week.days}
        self.needs = {(need.mill, need.product): need for need in needs}
        self.change_cost = max(1.0, _CHANGE_HOURS * week.settings.driving_cost)
        self.spare = Counter(week.supply)
        self.delivered: dict[Order, list[int]] = defaultdict(lambda: [0] * len(week.days))
        self.turns: dict[tuple[int, str, int], list[Turn]] = defaultdict(list)  # day, site, loader
        self.plans: dict[Driver, Steps] = {}
        self.stranded: list[Driver] = []
        self._forests = {forest.name: forest for forest in week.forests}
        self._limits = {forest.name: self.grid.loader_limits(forest) for forest in week.forests}
        self._by_key = {(one.day, one.truck, one.shift): one for one in drivers}
        for driver in drivers:
            self._book(driver.day, driver.past, 1)
            self.put(driver, driver.planned)
        self._short_before = {order: self.short(order) for order in self.needs}

    def put(self, driver: Driver, steps: Steps) -> None:
        self._book(driver.day, self.plans.get(driver, ()), -1)
        self._book(driver.day, steps, 1)
        self.plans[driver] = steps

    def restore(self, plans: Mapping[Driver, Steps]) -> None:
        for driver, steps in plans.items():
            if self.plans[driver] is not steps:
                self.put(driver, steps)

    def partner(self, driver: Driver) -> Driver | None:
        """The truck's other driver that day."""
        return self._by_key.get((driver.day, driver.truck, 3 - driver.shift))

    def changed(self, driver: Driver) -> bool:
        return self.plans[driver] != driver.planned

    def schedule(self) -> tuple[Activity, ...]:
        return tuple(row for one in self.drivers for row in one.rows(self.week, self.plans[one]))

    def with_stranded(self, now: int) -> Week:
        """The week, with an event for each truck that has no lawful way to end its day."""
        events = [
            Event("stranded", driver.truck, now, midnight)
            for driver in self.stranded
            for midnight in [driver.day * MIDNIGHT]
            if not any(
                event.stops(driver.truck) and event.starts == now and event.ends >= midnight
                for event in self.week.events
            )
        ]
        return replace(self.week, events=(*self.week.events, *events))

    def takes(self, order: Order, day: int) -> bool:
        """Whether the mill can take one more load that day."""
        return order in self.needs and self.needs[order].takes(self._one_more(order, day))

    def wants(self, order: Order, day: int) -> bool:
        """Whether it would then be less short."""
        if not self.takes(order, day):
            return False
        return self.needs[order].short(self._one_more(order, day)) < self.short(order)

    def short(self, order: Order) -> int:
        return self.needs[order].short(self.delivered[order])

    def owed(self, order: Order) -> int:
        """The loads that the old plan promised the mill, and this one does not bring."""
        return max(0, self.short(order) - self._short_before[order])

    def free_turn(self, day: int, site: str, arrival: int) -> tuple[int, int]:
        """The first time from `arrival` when one of the site's loaders is free, and which."""
        place, options = self.week.sites[site], []
        minutes, first = self.week.service_minutes(place), self.access[day].window[site][0]
        for loader in range(1, place.loaders + 1):
            start = max(arrival, first)
            for begins, ends in self.turns[day, site, loader]:
                if begins < start + minutes and start < ends:
                    start = ends
            options.append((start, loader))
        return min(options)

    def price(self, driver: Driver, steps: Steps) -> float:
        """What these steps add to the desk, which must not hold the driver's own."""
        cost = self._truck_cost(steps) + self.change_cost * (steps != driver.planned)
        loadings = [step for step in steps if step.kind == "load" and step.loader]
        for forest in {step.origin for step in loadings}:
            cost += self._forest_cost(driver.day, forest, loadings)
            cost -= self._forest_cost(driver.day, forest, ())
        return cost

    def score(self) -> tuple[int, int, float]:
        """Loads short, those of them that were promised, and the cost to come, changes included."""
        trucks = sum(
            self._truck_cost(steps) + self.change_cost * self.changed(driver)
            for driver, steps in self.plans.items()
        )
        days = self.week.days
        forests = sum(self._forest_cost(day, name, ()) for day in days for name in self._forests)
        return sum(map(self.short, self.needs)), sum(map(self.owed, self.needs)), trucks + forests

    def under_least(self) -> Iterator[tuple[str, int]]:
        """The forests and days whose loaders work, but for less than their least hours."""
        for day in self.week.days:
            for name, forest in self._forests.items():
                loads = sum(len(self.turns[day, name, n + 1]) for n in range(forest.loaders))
                if 0 < loads < self._limits[name][0]:
                    yield name, day

    def _one_more(self, order: Order, day: int) -> list[int]:
        return [loads + (n == day) for n, loads in enumerate(self.delivered[order], 1)]

    def _book(self, day: int, steps: Steps, sign: int) -> None:
        for step in steps:
            if step.kind == "load":
                self.spare[step.origin, step.product] -= sign
            elif step.kind == "unload":
                self.delivered[step.origin, step.product][day - 1] += sign
            if step.loader and sign > 0:
                insort(self.turns[day, step.origin, step.loader], (step.start, step.end))
            elif step.loader:
                self.turns[day, step.origin, step.loader].remove((step.start, step.end))

    def _truck_cost(self, steps: Steps) -> float:
        rates = self.week.settings
        driving = sum(step.end - step.start for step in steps if step.kind in ("empty", "loaded"))
        waiting = sum(step.end - step.start for step in steps if step.kind == "wait")
        return (driving * rates.driving_cost + waiting * rates.waiting_cost) / 60

    def _forest_cost(self, day: int, name: str, more: Sequence[Step]) -> float:
        """Hours under the loaders' least count as idle, so that the search keeps them if it can."""
        forest, (least, most) = self._forests[name], self._limits[name]
        minutes, loads, idle = self.week.service_minutes(forest), 0, 0
        for loader in range(1, forest.loaders + 1):
            added = [(s.start, s.end) for s in more if s.origin == name and s.loader == loader]
            if turns := self.turns[day, name, loader] + added:
                loads += len(turns)
                idle += max(turns)[1] - min(turns)[0] - len(turns) * minutes
        if loads > most:
            return float("inf")
        idle += max(0, least - loads) * minutes
        return forest.cost_per_day + idle * self.week.settings.loader_cost / 60 if loads else 0.0
