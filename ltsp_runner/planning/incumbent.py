"""A week's best plan so far, and how two plans rank."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.driver.method import DayPlan
from ltsp_runner.edits.steering import week_price
from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.routes import Route, schedule_of
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import DECIMALS, Week


@dataclass(frozen=True)
class Incumbent:
    """A week's plan that is feasible in both models."""

    week: Week
    days: Mapping[int, DayPlan]
    edits: Edits | None = None
    rows: tuple[Activity, ...] | None = None  # of a user's start, which routes may not spell out

    @cached_property
    def routes(self) -> tuple[Route, ...]:
        return tuple(route for day in self.days.values() for route in day.routes)

    @cached_property
    def schedule(self) -> tuple[Activity, ...]:
        return schedule_of(self.week, self.routes) if self.rows is None else self.rows

    @cached_property
    def verdict(self) -> Verdict:
        return check_schedule(self.week, self.schedule)

    @property
    def short_loads(self) -> int:
        return sum(shortfall.loads for shortfall in self.verdict.shortfall)

    @property
    def short(self) -> float:
        """In the week's unit."""
        return round(sum(shortfall.quantity for shortfall in self.verdict.shortfall), DECIMALS)

    @property
    def short_of(self) -> tuple[float, ...]:
        """The shortfall of each priority but the last, or nothing for a complete plan."""
        return self.misses[: len(self.week.priority_levels) - 1] if self.short else ()

    @property
    def has_unbounded_aims(self) -> bool:
        """Whether the plan may drive for aims that the week's lower bound leaves out.

        Such aims are to fill a stock that is under its minimum, and to give a fleet its share.
        A gap would pass that driving off as money to save.
        """
        *_, under, _ = self.misses
        return bool(under) or any(lacking >= 0 for lacking in self._shares_lacking)

    @cached_property
    def _shares_lacking(self) -> list[int]:
        """For each fleet with a least share, that share less its loads."""
        week = self.week
        loads = Counter(id(week.trucks[route.truck]) for route in self.routes for _ in route.trips)
        return [fleet.min_loads - loads[id(fleet)] for fleet in week.fleets if fleet.min_loads]

    @property
    def objective(self) -> float:
        return sum(day.objective for day in self.days.values())

    @property
    def repriced(self) -> bool:
        """Whether `sltsp.mod` puts another price on some day than the checker does."""
        costs, trucks = self.verdict.day_costs, self.verdict.truck_costs
        prices = {n: costs[n].total + trucks.get(n, 0.0) for n in self.days}
        return any(abs(day.objective - prices[n]) > 0.01 for n, day in self.days.items())

    def with_days(self, days: Mapping[int, DayPlan]) -> "Incumbent":
        """Itself if they are the same, which saves checking the schedule again."""
        return self if days == self.days else replace(self, days=days)

    def without_bounds(self) -> "Incumbent":
        return self.with_days({n: replace(day, bound=None) for n, day in self.days.items()})

    @property
    def cost(self) -> float:
        """All that both objectives count, but for penalties."""
        added = week_price(self.edits, self.routes) if self.edits else 0.0
        return self.objective + self.verdict.forest_cost + added

    @cached_property
    def misses(self) -> tuple[float, ...]:
        """Shortfall by priority, then stocks' days under their minimums, then shares not given."""
        week, verdict = self.week, self.verdict
        short = dict.fromkeys(week.priority_levels, 0.0)
        for miss in verdict.shortfall:
            short[week.priorities.get((miss.mill, miss.product, miss.day), math.inf)] += (
                miss.quantity
            )
        levels = (
            (week.stock[key[:2]], held) for key, held in verdict.stock_levels.items() if key[2]
        )
        under = sum(max(0, stock.minimum - held) for stock, held in levels)
        shares = sum(max(0, lacking) for lacking in self._shares_lacking)
        return tuple(round(miss, DECIMALS) for miss in (*short.values(), under, shares))

    def rank(self) -> tuple[float, ...]:
        """Lower is better."""
        return *self.misses, round(self.cost, 6)


@dataclass(frozen=True)
class GivenStart:
    """A starting plan that the user gave, as this week finds it."""

    verdict: Verdict
    routes: Sequence[Route]  # of the trucks and days that the week has
    broken: tuple[str, ...]  # rules of the week, or else constraints of the models
    plan: Incumbent | None  # the start itself, if it is feasible
