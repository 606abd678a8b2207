"""What the checker finds out about a schedule."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from ltsp_runner.problem.schedule import Activity, Cost, Shortfall
from ltsp_runner.problem.week import DECIMALS, Week, clock

Rule = Literal[
    "names",
    "overlap",
    "route",
    "home",
    "road",
    "detour",
    "duration",
    "place",
    "cargo",
    "amount",
    "payload",
    "min_fill",
    "fleet_hours",
    "day_off",
    "driver_hours",
    "driving_hours",
    "rest",
    "week_hours",
    "week_driving",
    "break",
    "shift",
    "barred",
    "max_loads",
    "lunch",
    "site_hours",
    "site_closed",
    "loaders",
    "loader_hours",
    "supply",
    "not_ready",
    "demand",
    "daily_share",
    "max_per_day",
    "stock",
    "closure",
    "breakdown",
    "lock",
]


Fault = tuple[Activity, Rule, str]  # a check's finding: the row, the rule that it breaks, and how


@dataclass(frozen=True)
class Violation:
    """A broken rule, with the row at which it shows."""

    rule: Rule
    day: int
    truck: str
    time: int  # minutes after the midnight that begins its day
    message: str

    def __str__(self) -> str:
        return f"day {self.day}, {self.truck}, {clock(self.time)}: {self.message} [{self.rule}]"


@dataclass(frozen=True, kw_only=True)
class _Shift:
    day: int
    rows: tuple[Activity, ...]  # in the order in which they happen

    @property
    def start(self) -> int:
        return self.rows[0].start

    @property
    def end(self) -> int:
        return max(row.end for row in self.rows)

    @property
    def minutes(self) -> int:
        return self.end - self.start


@dataclass(frozen=True, kw_only=True)
class DriverShift(_Shift):
    """One driver's day, from leaving the base to being back."""

    truck: str
    shift: int
    loaded_minutes: int
    empty_minutes: int
    waiting_minutes: int
    stopped: bool = False  # an event came during its last row, wherever the truck was
    held_minutes: int = 0  # from the end of that row until the driver could be home

    @property
    def end(self) -> int:
        return super().end + self.held_minutes

    @property
    def base(self) -> str:
        return self.rows[0].base

    @property
    def driving_minutes(self) -> int:
        return self.loaded_minutes + self.empty_minutes

    @property
    def hauls(self) -> list[tuple[Activity, Activity]]:
        """Each loading, with the unloading that follows it. A load never delivered is left out."""
        services = [row for row in self.rows if row.activity in ("load", "unload")]
        return list(zip(services[::2], services[1::2], strict=False))


@dataclass(frozen=True, kw_only=True)
class LoaderShift(_Shift):
    """The trucks that one loader of a forest or mill serves in a day."""

    site: str
    loader: int
    working_minutes: int

    @property
    def idle_minutes(self) -> int:
        return max(0, self.minutes - self.working_minutes)


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """A schedule's broken rules, its price, and what it delivers."""

    violations: tuple[Violation, ...]
    day_costs: Mapping[int, Cost]  # every day of the week
    forest_cost: float  # the forests' daily costs, beside the total
    shortfall: tuple[Shortfall, ...]
    # Mill, product and day, for each stock: the level at the day's end. Day 0 is the opening level.
    stock_levels: Mapping[tuple[str, str, int], float] = field(repr=False)
    driver_shifts: tuple[DriverShift, ...] = field(repr=False)
    loader_shifts: tuple[LoaderShift, ...] = field(repr=False)
    truck_costs: Mapping[int, float] = field(default_factory=dict)  # by day, beside the total
    # Sentences on what breaks no rule: short rests, long weeks, shares that were not given.
    warnings: tuple[str, ...] = ()

    @property
    def truck_cost(self) -> float:
        """The trucks' daily costs in the week, beside the total."""
        return sum(self.truck_costs.values(), 0.0)

    @property
    def ok(self) -> bool:
        """Whether the schedule is feasible."""
        return not self.violations

    @property
    def cost(self) -> Cost:
        """The week's cost, which is the sum of the days'."""
        return sum(self.day_costs.values(), Cost())


def opening_stocks(verdict: Verdict) -> dict[tuple[str, str], float]:
    """By mill and product, the stock before day 1."""
    return {key[:2]: held for key, held in verdict.stock_levels.items() if key[2] == 0}


def loader_numbers(verdict: Verdict, first: int = 1) -> dict[Activity, int]:
    """Which of its site's loaders serves each row, counted from `first`."""
    shifts = verdict.loader_shifts
    return {row: shift.loader - 1 + first for shift in shifts for row in shift.rows}


def short_by_priority(week: Week, shortfall: Iterable[Shortfall]) -> list[float]:
    """Return the shortfall of each of the week's priorities, the first one first."""
    short = dict.fromkeys(week.priority_levels, 0.0)
    for miss in shortfall:
        short[week.priorities.get((miss.mill, miss.product, miss.day), math.inf)] += miss.quantity
    return [round(quantity, DECIMALS) for quantity in short.values()]
