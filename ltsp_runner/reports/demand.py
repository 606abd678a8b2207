"""How much was ordered and delivered, and whether that meets demand, for screens and reports."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ltsp_runner.checking.quantities import carried
from ltsp_runner.problem.schedule import Activity, Shortfall
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.problem.wording import amount_in, quantity


def summed(quantities: Iterable[float]) -> float:
    """Their sum, without the noise of adding decimals. Whole loads stay whole."""
    return round(sum(quantities), DECIMALS)


def short_by(week: Week, shortfall: Iterable[Shortfall]) -> str:
    """All of the shortfall: `3 loads` or `120 t`."""
    return quantity(week, summed(miss.quantity for miss in shortfall))


class Amounts(NamedTuple):
    """A week's totals in tonnes or m3."""

    unit: str
    ordered: float
    delivered: float

    def __str__(self) -> str:
        ordered, delivered = (amount_in(self.unit, x) for x in (self.ordered, self.delivered))
        return f"Ordered {ordered}, delivered {delivered}."


def amounts(week: Week, schedule: Iterable[Activity]) -> Amounts | None:
    """None for a week that was given in loads."""
    delivered = carried(week, [row for row in schedule if row.activity == "unload"])
    if week.weighed:
        return Amounts(week.unit, summed(week.demand.values()), delivered)
    if rounding := week.rounding:
        return Amounts(rounding.unit, rounding.ordered, summed([delivered * rounding.payload]))
    return None


def rounding_in_words(week: Week) -> list[str]:
    """What rounding to whole loads took off the orders, if it took anything."""
    if not week.rounding or (lost := -_rounded_up_by(week)) <= 0:
        return []
    unit, payload, ordered = week.rounding[:3]
    return [
        f"Rounding to whole loads of {amount_in(unit, payload)} leaves out "
        f"{amount_in(unit, lost)} of the {amount_in(unit, ordered)} ordered. "
        "To plan partial loads, give each fleet a payload."
    ]


def headline(week: Week, shortfall: Sequence[Shortfall]) -> str:
    """One sentence on whether demand is met."""
    if shortfall:
        short, ordered = short_by(week, shortfall), summed(week.demand.values())
        of = quantity(week, ordered) if week.weighed else f"{ordered:,}"
        stocks = (week.stock.get((miss.mill, miss.product)) for miss in shortfall)
        if any(stock and stock.minimum for stock in stocks):
            return f"Demand and minimum stocks are not all met: {short} short, with {of} ordered."
        return f"Demand is not all met: {short} short, of {of} ordered."
    if (surplus := _rounded_up_by(week)) < 0:
        return "No whole load is short, but whole loads hold less than was ordered."
    return "All demand is met, as rounded to whole loads." if surplus else "All demand is met."


def _rounded_up_by(week: Week) -> float:
    """How much more the orders' whole loads hold than was ordered. It may be negative."""
    if not (rounding := week.rounding):
        return 0
    return summed([sum(week.demand.values()) * rounding.payload, -rounding.ordered])
