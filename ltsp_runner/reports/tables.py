"""A plan as tables, from which both reports take their figures. Times are in minutes."""

from collections import Counter
from functools import cached_property

import pandas as pd

from ltsp_runner.checking import check_schedule
from ltsp_runner.checking.verdict import DriverShift
from ltsp_runner.plan import Plan
from ltsp_runner.schedule import Activity
from ltsp_runner.week import Forest, Mill, Site

LONG_DAY_HOURS = 14


def is_long(driver: DriverShift) -> bool:
    return driver.end - driver.start > LONG_DAY_HOURS * 60


def _frame(columns: str, rows: list[tuple[object, ...]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns.split())


class Tables:
    """The tables of a plan that breaks no rule."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.week = plan, plan.week
        self.verdict = check_schedule(plan.week, plan.schedule)

    def km(self, row: Activity) -> float | None:
        """The length of a drive, where the travel table gives it."""
        road = self.week.roads.get((row.origin, row.destination))
        return road.km if road and row.origin != row.destination else None

    @cached_property
    def activities(self) -> pd.DataFrame:
        rows: list[tuple[object, ...]] = [
            (
                *(row.day, row.truck, row.shift, row.start, row.end, row.activity),
                *(row.origin, row.destination, row.product, self.km(row)),
            )
            for driver in self.verdict.driver_shifts
            for row in driver.rows
        ]
        columns = "day truck shift start end activity origin destination product km"
        return _frame(columns, rows).astype({"km": float})

    @cached_property
    def has_km(self) -> bool:
        return bool(self.activities["km"].notna().any())

    @cached_property
    def drivers(self) -> pd.DataFrame:
        rows: list[tuple[object, ...]] = [
            (
                *(driver.day, driver.truck, driver.shift, driver.rows[0].base),
                *(driver.start, driver.end, len(driver.hauls)),
                *(driver.loaded_minutes, driver.empty_minutes, driver.waiting_minutes),
                self._distance(driver, "loaded"),
                self._distance(driver, "empty"),
                is_long(driver),
            )
            for driver in self.verdict.driver_shifts
        ]
        columns = (
            "day truck shift base start end loads loaded empty waiting loaded_km empty_km long"
        )
        drivers, rates = _frame(columns, rows).astype({"long": bool}), self.week.settings
        drivers["km"] = drivers["loaded_km"] + drivers["empty_km"]
        drivers["litres"] = (
            drivers["loaded_km"] * rates.loaded_litres_per_100km
            + drivers["empty_km"] * rates.empty_litres_per_100km
        ) / 100
        drivers["co2_kg"] = drivers["litres"] * rates.co2_kg_per_litre
        return drivers

    def _distance(self, driver: DriverShift, kind: str) -> float:
        return sum((self.km(row) or 0.0 for row in driver.rows if row.activity == kind), 0.0)

    @cached_property
    def loads(self) -> pd.DataFrame:
        """One row for each load. Its loaders are None where the truck loads itself."""
        loader = {row: shift.loader for shift in self.verdict.loader_shifts for row in shift.rows}
        rows: list[tuple[object, ...]] = []
        for driver in self.verdict.driver_shifts:
            for load, unload in driver.hauls:
                haul = [row for row in driver.rows if load.end <= row.start <= unload.start]
                drives = [r for r in haul if r.activity == "loaded" and r.end <= unload.start]
                rows.append(
                    (
                        *(load.day, load.truck, load.product),
                        *(load.origin, loader.get(load), load.start, load.end),
                        *(unload.origin, loader[unload], drives[-1].end, unload.start, unload.end),
                    )
                )
        columns = (
            "day truck product forest forest_loader load_start load_end "
            "mill mill_loader arrives unload_start unload_end"
        )
        return _frame(columns, rows)

    def by_site(self, kind: type[Site]) -> pd.DataFrame:
        """The loads in the order in which the forests, or the mills, see them."""
        site, time = ("mill", "unload_start") if kind is Mill else ("forest", "load_start")
        return self._sorted(self.loads, "day", site, time)

    def _sorted(self, table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """Sites go in the week's own order, in which F2 comes before F10."""
        rank = {name: number for number, name in enumerate(self.week.sites)}
        return table.sort_values(
            list(columns),
            key=lambda column: column.map(rank) if column.name in ("forest", "mill") else column,
        )

    @cached_property
    def loads_by_day(self) -> pd.DataFrame:
        """A row for each forest, mill and product, with a column for each day's number."""
        counts = self.loads.groupby(["forest", "mill", "product", "day"]).size()
        table = counts.unstack("day", fill_value=0).reindex(columns=self.week.days, fill_value=0)
        table = table.assign(week=table.sum(axis="columns")).reset_index()
        return self._sorted(table, "forest", "mill", "product")

    @cached_property
    def flows(self) -> dict[tuple[str, str], int]:
        """The week's loads from each forest to each mill."""
        return dict(Counter(zip(self.loads["forest"], self.loads["mill"], strict=True)))

    @cached_property
    def forest_shifts(self) -> pd.DataFrame:
        rows: list[tuple[object, ...]] = [
            (
                *(shift.day, shift.site, shift.loader, shift.start, shift.end),
                *(len(shift.rows), shift.working_minutes, shift.idle_minutes),
            )
            for shift in self.verdict.loader_shifts
            if isinstance(self.week.sites[shift.site], Forest)
        ]
        return _frame("day forest loader start end loads working idle", rows)

    @cached_property
    def stocks(self) -> pd.DataFrame:
        """Each mill's products day by day. An undated order has only a `week_demand`."""
        week, levels = self.week, self.verdict.stock_levels
        delivered = Counter(
            zip(self.loads["mill"], self.loads["product"], self.loads["day"], strict=True)
        )
        short = {(miss.mill, miss.product, miss.day): miss.loads for miss in self.verdict.shortfall}
        wanted = {key[:2] for key, loads in week.demand.items() if loads} | set(week.stock)
        rows: list[tuple[object, ...]] = []
        for mill, product in ((m.name, p) for m in week.mills for p in week.products):
            if (mill, product) not in wanted:
                continue
            undated = week.demand.get((mill, product, None))
            stock = week.stock.get((mill, product)) if undated is None else None
            for day in week.days:
                key = mill, product, day
                dated = (week.demand.get(key, 0), short.get(key, 0))
                rows.append(
                    (
                        *(*key, levels.get((mill, product, day - 1)), delivered[key]),
                        *(dated if undated is None else (None, None)),
                        *(levels.get(key), stock.capacity if stock else None, undated),
                    )
                )
        counts = "opening delivered demand short closing capacity week_demand"
        return _frame(f"mill product day {counts}", rows).astype(
            dict.fromkeys(counts.split(), "Int64")
        )

    @cached_property
    def days(self) -> pd.DataFrame:
        by_day = self.drivers.groupby("day")
        table = by_day[["loads", "km", "litres", "co2_kg"]].sum()
        table["trucks"] = by_day["truck"].nunique()
        table = table.reindex(self.week.days, fill_value=0).rename_axis("day")
        for part in ("loaded", "empty", "waiting", "loader_idle", "total"):
            table[part] = [getattr(cost, part) for cost in self.verdict.day_costs.values()]
        return table.reset_index()
