"""What stands in the way of an order that an event left short."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from ltsp_runner.analysis.shortfall.amounts import Demand, least_load, less
from ltsp_runner.analysis.shortfall.figures import fleet_limits, min_fill
from ltsp_runner.analysis.shortfall.findings import (
    Finding,
    Findings,
    by_order,
    part_of,
    sentences,
    unpromised,
)
from ltsp_runner.analysis.shortfall.trucks import at_max_loads
from ltsp_runner.checking import Verdict
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Reach, routes_in
from ltsp_runner.problem.schedule import Shortfall
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.windows import NEVER, clipped
from ltsp_runner.problem.wording import quantity
from ltsp_runner.search.drivers import Past
from ltsp_runner.search.ledger import Ledger
from ltsp_runner.search.orders import Order

_BEFORE = "Before the event: "
_OVER = "That day is over, and the tickets show too little delivered."
_CRUMB = 0.001  # the least amount that there is
_LIMITS_SAID = 3


def reasons(
    instance: Instance,
    reach: Reach,
    orders: Sequence[Order],
    past: Past,
    verdict: Verdict,
    old: Sequence[Shortfall],
) -> tuple[Shortfall, ...]:
    """Return the shortfall with its reasons. What was short before the event keeps its own."""
    week, kept = instance.week, []
    findings, new = Findings(week, verdict.shortfall), by_order(verdict.shortfall)
    for miss in old:
        if short := min(miss.quantity, new.get(key := (miss.mill, miss.product, miss.day), 0)):
            new[key] = less(new[key], short)
            reason = miss.reason and _BEFORE + miss.reason.removeprefix(_BEFORE)
            kept.append(part_of(week, replace(unpromised(miss), reason=reason), short))
    first_moves: dict[int, int] = {}
    for driver in (driver for driver in past.drivers if driver.hours):
        first_moves[driver.day] = min(driver.hours[0].first, first_moves.get(driver.day, NEVER))
    ledger = Ledger(week, orders, (row for one in verdict.driver_shifts for row in one.rows))
    full = at_max_loads(instance, routes_in(verdict))
    obstacles = _Obstacles(instance, reach, findings, ledger, first_moves, full)
    for key, short in new.items():
        if short:
            why = _OVER if _is_over(week, key[2]) else obstacles.why(key)
            findings.add(Finding("event", why), {key: short})
    return tuple(
        replace(miss, remedy="", changes=()) if _is_over(week, miss.day) else miss
        for miss in (*kept, *findings.entries())
    )


def _is_over(week: Week, due: int | None) -> bool:
    return week.end_of(due or week.days[-1]) <= week.ticketed_until


@dataclass(frozen=True)
class _Obstacles:
    """What a replanned week's new plan shows about its short orders. None of it is a proof."""

    instance: Instance
    reach: Reach
    findings: Findings
    ledger: Ledger
    first_moves: dict[int, int]  # by day: when a truck can first move
    full: set[int]  # the rows of the fleets that are at their `max_loads`

    def why(self, order: Demand) -> str:
        """Return sentences to follow one that names the order's mill, product and day."""
        week, least = self.instance.week, least_load(self.instance)
        mill, product, due = order

        def wants(day: int, amount: float) -> bool:
            return self.ledger.wants(Haul("", mill, product, day), amount)

        if not (working_days := [day for day in self.first_moves if day <= (due or day)]):
            return "After the event, no truck is left to bring it."
        if not (open_days := [day for day in working_days if self._still_open(mill, day)]):
            return "After the event, the mill is not open again in time."
        days = [day for day in open_days if wants(day, least)]
        if not days and week.weighed and any(wants(day, _CRUMB) for day in open_days):
            return f"What it still has room for is less than a load. {min_fill(self.instance).fact}"
        if not days and due is None:
            share = quantity(week, week.daily_share(mill, product))
            rule = "max_per_day" if (mill, product) in week.max_per_day else "share"
            return f"Each day on which it can still unload has its {rule} of {share} already."
        rows = {
            row
            for haul in (Haul(f.name, mill, product, day) for f in week.forests for day in days)
            if haul in self.reach.hauls and self._still_open(haul.forest, haul.day)
            if self.ledger.wood(haul) >= least
            for row in self.reach.hauls[haul]
        }
        if rows:
            limits = list(dict.fromkeys(self._limits(rows)))[:_LIMITS_SAID]
            said = ["After the event, no truck was found that could still bring it.", *limits]
        else:
            said = [self._no_wood(product, max(days or open_days), least)]
        rivals = (rival for rival in week.priorities if rows or rival[1] == product)
        return sentences([*said, self.findings.come_first(order, rivals)])

    def _no_wood(self, product: str, last_day: int, least: float) -> str:
        week = self.instance.week
        in_the_week, in_time = (
            max([0, *(self.ledger.wood(Haul(f.name, "", product, day)) for f in week.forests)])
            for day in (week.days[-1], last_day)
        )
        if not in_the_week:
            return f"The forests have no {product} left that is not promised, or aboard a truck."
        if in_the_week < least:
            return f"No forest has a load of {product} left. {min_fill(self.instance).fact}"
        if in_time < least:
            return f"The {product} that is left is not ready by {week.day_name(last_day)}."
        return f"After the event, no forest that has {product} left can send it in time."

    def _limits(self, rows: Collection[int]) -> Iterator[str]:
        """Yield these fleets' limits that may keep a truck at home, with `max_loads` first."""
        for row in sorted(rows, key=lambda row: (row not in self.full, row)):
            vehicle = self.instance.vehicles[row]
            hours = {
                "min_rest_hours": vehicle.min_rest,
                "max_week_hours": vehicle.max_week,
                "max_week_driving_hours": vehicle.max_week_driving,
                "max_driving_hours": vehicle.max_driving,
            }
            binding = {"max_loads": True} if row in self.full else hours
            yield from (
                one.fact for one in fleet_limits(self.instance.week, row) if binding.get(one.kind)
            )

    def _still_open(self, site: str, day: int) -> bool:
        return bool(clipped(self.instance.stations[site].starts[day], self.first_moves[day]))
