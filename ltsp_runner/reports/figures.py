"""The figures that both reports show, worked out once from the checker's verdict on a plan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from ltsp_runner.checking import check_schedule
from ltsp_runner.checking.quantities import carried
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import MIDNIGHT
from ltsp_runner.reports.demand import amounts

Item = TypeVar("Item")
Key = TypeVar("Key")
Haul = tuple[Activity, Activity]  # a loading and its unloading

LONG_DAY_HOURS = 14  # a driver who is out for longer gets a warning; it is no rule of the week


class Distance(NamedTuple):
    km: float
    litres: float
    co2_kg: float


class Flow(NamedTuple):
    """The loads of one product from one forest to one mill."""

    forest: str
    mill: str
    product: str
    loads: list[int]  # for each day of the week
    quantities: list[float]  # the same in the week's unit


class StockDay(NamedTuple):
    """A mill's product on one day, in the week's unit. What does not apply to it is None."""

    mill: str
    product: str
    day: int
    delivered: float
    priority: int | None
    max_per_day: float | None
    week_demand: float | None  # an undated order, which has none of the fields below
    demand: float | None = None
    short: float | None = None
    opening: float | None = None
    closing: float | None = None
    capacity: float | None = None
    minimum: float | None = None


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items by their key, both in the order in which they come. Other keys give no items."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


class Figures:
    """A feasible plan's drivers, loads, distances and stocks. Times are in minutes."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.week = plan, plan.week
        self.verdict = check_schedule(plan.week, plan.schedule)
        self.drivers, self.loaders = self.verdict.driver_shifts, self.verdict.loader_shifts
        self.long_days = dict.fromkeys(d for d in self.drivers if d.minutes > LONG_DAY_HOURS * 60)
        self.rows = [row for driver in self.drivers for row in driver.rows]
        self.has_km = any(self.km(row) is not None for row in self.rows)
        by_day = grouped(self.rows, lambda row: row.day)
        self.day_distances = {day: self.distance(by_day[day]) for day in self.week.days}
        self.hauls = [haul for driver in self.drivers for haul in driver.hauls]
        self.amounts = amounts(self.week, self.rows)
        self.has_night = any(row.end > MIDNIGHT for row in self.rows)
        # For a loading, the mill that the load is for. For an unloading, the forest it came from.
        self.other_end = {a: b.origin for haul in self.hauls for a, b in (haul, haul[::-1])}
        # Sites are listed in the week's own order, in which F2 comes before F10.
        self.rank = {name: number for number, name in enumerate(self.week.sites)}

    def km(self, row: Activity) -> float | None:
        """The length of a drive, where the travel table gives it."""
        road = self.week.roads.get((row.origin, row.destination))
        return road.km if road and row.origin != row.destination else None

    def distance(self, rows: Iterable[Activity]) -> Distance:
        """How far these rows drive, with the fuel that this burns and the CO₂ that it gives."""
        rates, km = self.week.settings, defaultdict[str, float](float)
        for row in rows:
            km[row.activity] += self.km(row) or 0.0
        loaded, empty = km["loaded"], km["empty"]
        fuel = (loaded * rates.loaded_litres_per_100km + empty * rates.empty_litres_per_100km) / 100
        return Distance(loaded + empty, fuel, fuel * rates.co2_kg_per_litre)

    def delivered(self, hauls: Iterable[Haul]) -> float:
        """What these hauls bring, in the week's unit."""
        return carried(self.week, [unload for _, unload in hauls])

    def delivered_on(self, day: int) -> float:
        return self.delivered(haul for haul in self.hauls if haul[1].day == day)

    def fill(self, hauls: Sequence[Haul]) -> float | None:
        """The share of their trucks' payloads that a weighed week's hauls take up."""
        room = sum(self.week.trucks[load.truck].payload or 0 for load, _ in hauls)
        return self.delivered(hauls) / room if room and self.week.weighed else None

    def flows(self) -> list[Flow]:
        """The delivered loads, counted by forest, mill, product and day, and sorted so."""
        import pandas as pd  # here, so that `--help` does not wait for it

        loads = [(on.origin, off.origin, on.product) for on, off in self.hauls]
        table = pd.DataFrame(loads, columns=["forest", "mill", "product"], dtype=object)
        positions: dict[Any, Any] = table.groupby(["forest", "mill", "product"]).indices
        flows = []
        for (forest, mill, product), its in positions.items():
            by_day = grouped((self.hauls[at] for at in its), lambda haul: haul[0].day)
            days = [by_day[day] for day in self.week.days]
            flows.append(
                Flow(forest, mill, product, [*map(len, days)], [*map(self.delivered, days)])
            )
        return sorted(flows, key=lambda it: (self.rank[it.forest], self.rank[it.mill], it.product))

    def stocks(self) -> Iterator[StockDay]:
        """Every day of each product that a mill orders or stocks."""
        week, levels = self.week, self.verdict.stock_levels
        arrivals = grouped(self.hauls, lambda haul: (haul[1].origin, haul[1].product, haul[1].day))
        short = {(it.mill, it.product, it.day): it.quantity for it in self.verdict.shortfall}
        wanted = {key[:2] for key, loads in week.demand.items() if loads} | set(week.stock)
        for key in (
            (m.name, p, day) for m in week.mills for p in week.products for day in week.days
        ):
            mill, product, day = key
            if (mill, product) not in wanted:
                continue
            row = StockDay(
                *key,
                delivered=self.delivered(arrivals[key]),
                priority=week.priorities.get(key) or week.priorities.get((mill, product, None)),
                max_per_day=week.max_per_day.get((mill, product)),
                week_demand=week.demand.get((mill, product, None)),
            )
            if row.week_demand is None:
                row = row._replace(demand=week.demand.get(key, 0), short=short.get(key, 0))
            if key in levels:
                stock = week.stock[mill, product]
                row = row._replace(opening=levels[mill, product, day - 1], closing=levels[key])
                row = row._replace(capacity=stock.capacity, minimum=stock.minimum or None)
            yield row
