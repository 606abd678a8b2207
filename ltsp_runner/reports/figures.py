"""The figures that the reports and screens show, worked out once from the checker's verdict."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from ltsp_runner.checking import check_schedule
from ltsp_runner.checking.quantities import carried
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.schedule import Activity, grouped, split_drives
from ltsp_runner.problem.verdict import DriverShift, LoaderShift
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Week
from ltsp_runner.problem.wording import ACTIVITIES, ROAD_BREAK
from ltsp_runner.reports.issuing import RunSheet, sheet_hashes, shifts_by_sheet
from ltsp_runner.reports.pay import PayLine, pay_lines, totals

LONG_DAY_HOURS = 14  # a driver who is out for longer gets a warning; it is no rule of the week


def summed(quantities: Iterable[float]) -> float:
    """Return their sum, without the noise of adding decimals. Whole loads stay whole."""
    return round(sum(quantities), DECIMALS)


def km_of(week: Week, row: Activity) -> float | None:
    """Return the length of a drive, where the travel table gives it."""
    road = week.roads.get((row.origin, row.destination))
    return road.km if road and row.origin != row.destination else None


def rows_with_km(week: Week, rows: Iterable[Activity]) -> Iterator[tuple[Activity, float | None]]:
    """Yield the rows as people see them. The parts of a drive share its km by their minutes."""
    for row in rows:
        km = km_of(week, row)
        if not row.pauses:
            yield row, None if row.activity == "break" else km
            continue
        moving = row.end - row.start - row.break_minutes
        for part in split_drives([row]):
            share = (part.end - part.start) / moving if moving else 1
            yield part, None if part.activity == "break" else km and km * share


def activity_name(row: Activity) -> str:
    is_on_the_road = row.activity == "break" and row.origin != row.destination
    return ROAD_BREAK if is_on_the_road else ACTIVITIES[row.activity]


class Work:
    """The totals of some drivers' shifts, such as those of one day or of one haulier."""

    def __init__(self, week: Week, drivers: Sequence[DriverShift]) -> None:
        self.week, self.drivers = week, drivers
        self.rows = [row for driver in drivers for row in driver.rows]
        self.hauls = [haul for driver in drivers for haul in driver.hauls]
        self.unloadings = [unloading for _, unloading in self.hauls]
        self.loads = len(self.hauls)
        self.delivered = carried(week, self.unloadings)  # in the week's unit
        room = sum(week.trucks[row.truck].payload or 0 for row in self.unloadings)
        self.fill = self.delivered / room if room and week.weighed else None  # share of payloads
        self.trucks = len({driver.truck for driver in drivers})
        self.truck_days = len({(driver.day, driver.truck) for driver in drivers})
        self.driving_minutes = sum(driver.driving_minutes for driver in drivers)
        self.waiting_minutes = sum(driver.waiting_minutes for driver in drivers)
        self.break_minutes = sum(row.break_minutes for row in self.rows)

        rates, km = week.settings, defaultdict[str, float](float)
        for row in self.rows:
            km[row.activity] += km_of(week, row) or 0.0
        self.km = km["loaded"] + km["empty"]
        loaded_fuel = km["loaded"] * rates.loaded_litres_per_100km
        self.litres = (loaded_fuel + km["empty"] * rates.empty_litres_per_100km) / 100
        self.co2_kg = self.litres * rates.co2_kg_per_litre


class Flow(NamedTuple):
    """The loads of one product from one forest to one mill."""

    forest: str
    mill: str
    product: str
    unloadings: list[Activity]


class StockDay(NamedTuple):
    """A mill's product on one day, in the week's unit. What does not apply to it is None."""

    mill: str
    product: str
    day: int
    delivered: float
    priority: int | None
    max_per_day: float | None
    week_demand: float | None  # an undated order, which has none of the fields below
    demand: float | None
    short: float | None
    opening: float | None
    closing: float | None
    capacity: float | None
    minimum: float | None


class Figures(Work):
    """The whole week's work in a feasible plan, with its days, flows and stocks."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.verdict = plan, check_schedule(plan.week, plan.schedule)
        super().__init__(week := plan.week, self.verdict.driver_shifts)
        self.loaders = self.verdict.loader_shifts
        by_day = grouped(self.drivers, lambda driver: driver.day)
        self.days = {day: Work(week, by_day[day]) for day in week.days}
        self.long_days = dict.fromkeys(d for d in self.drivers if d.minutes > LONG_DAY_HOURS * 60)
        self.has_km = any(km_of(week, row) is not None for row in self.rows)
        self.has_shifts = any(fleet.shifts > 1 for fleet in week.fleets)
        self.has_night = any(row.end > MIDNIGHT for row in self.rows)
        # For a loading, the mill that the load is for. For an unloading, the forest it came from.
        self.other_end = {a: b.origin for haul in self.hauls for a, b in (haul, haul[::-1])}
        # Sites are listed in the week's own order, in which F2 comes before F10.
        self.rank = {name: number for number, name in enumerate(week.sites)}
        self.truck_rank = {name: number for number, name in enumerate(week.trucks)}
        self.forests = {forest.name for forest in week.forests}
        self.revised = {RunSheet.parse(name): time for name, time in plan.revised.items()}
        self.sheet_html: dict[RunSheet, str] = {}  # rendered once, for the page and the handouts

    @cached_property
    def sheets(self) -> dict[RunSheet, DriverShift | LoaderShift | None]:
        """Each run sheet's work, by day. Work that was cancelled has a sheet with none."""
        shifts = shifts_by_sheet(self.verdict)
        sheets = (sheet for sheet in {**shifts, **self.revised} if sheet.day in self.week.days)
        return {sheet: shifts.get(sheet) for sheet in sorted(sheets, key=lambda one: one[:2])}

    @cached_property
    def sheet_hashes(self) -> dict[str, str]:
        return sheet_hashes(self.week, self.verdict)

    @cached_property
    def pay(self) -> list[PayLine]:
        return pay_lines(self.week, self.drivers)

    @property
    def owed(self) -> float | None:
        """All the hauliers' pay, if the week names a haulier or has a contract."""
        is_asked_for = any(fleet.haulier or fleet.has_contract for fleet in self.week.fleets)
        return totals(self.pay).pay if is_asked_for else None

    @cached_property
    def loadings(self) -> dict[tuple[str, str], list[Activity]]:
        """By forest and product, with any load that was never delivered."""
        rows = (row for row in self.rows if row.activity == "load")
        return grouped(rows, lambda row: (row.origin, row.product))

    @cached_property
    def statements(self) -> dict[str, list[PayLine]]:
        """The lines of each haulier that has a truck."""
        lines = grouped(self.pay, lambda line: line.haulier)
        return {fleet.paid_to: lines[fleet.paid_to] for fleet in self.week.trucks.values()}

    @cached_property
    def flows(self) -> list[Flow]:
        """The delivered loads by forest, mill and product, sorted in that order."""
        hauls = grouped(self.unloadings, lambda row: (self.other_end[row], row.origin, row.product))
        flows = (Flow(*key, rows) for key, rows in hauls.items())
        return sorted(flows, key=lambda it: (self.rank[it.forest], self.rank[it.mill], it.product))

    def stocks(self) -> Iterator[StockDay]:
        """Yield every day of each product that a mill orders or stocks."""
        week, levels = self.week, self.verdict.stock_levels
        arrivals = grouped(self.unloadings, lambda row: (row.origin, row.product, row.day))
        short = {(it.mill, it.product, it.day): it.quantity for it in self.verdict.shortfall}
        wanted = {key[:2] for key, loads in week.demand.items() if loads} | set(week.stock)
        for key in product((mill.name for mill in week.mills), week.products, week.days):
            if (order := key[:2]) not in wanted:
                continue
            week_demand = week.demand.get((*order, None))
            stock = week.stock[order] if key in levels else None
            yield StockDay(
                *key,
                delivered=carried(week, arrivals[key]),
                priority=week.priorities.get(key) or week.priorities.get((*order, None)),
                max_per_day=week.max_per_day.get(order),
                week_demand=week_demand,
                demand=week.demand.get(key, 0) if week_demand is None else None,
                short=short.get(key, 0) if week_demand is None else None,
                opening=levels.get((*order, key[2] - 1)),
                closing=levels.get(key),
                capacity=stock.capacity if stock else None,
                minimum=stock.minimum or None if stock else None,
            )
