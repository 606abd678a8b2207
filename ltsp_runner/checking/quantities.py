"""Holds loadings and unloadings against supply, orders and stocks, in the week's unit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ltsp_runner.problem.schedule import Activity, Shortfall
from ltsp_runner.problem.verdict import Rule, Violation
from ltsp_runner.problem.week import DECIMALS, Stock, Week
from ltsp_runner.problem.wording import figure, quantity

TOLERANCE = 1e-6  # within which two amounts are equal


@dataclass
class Count:
    """What counting the loads finds. The fields are those of `Verdict`."""

    violations: list[Violation] = field(default_factory=list)
    shortfall: list[Shortfall] = field(default_factory=list)
    stock_levels: dict[tuple[str, str, int], float] = field(default_factory=dict)


def count_loads(week: Week, services: Iterable[Activity]) -> Count:
    """Counts the loadings and unloadings, which are in time order, against supply and orders."""
    taken: dict[tuple[str, str], list[Activity]] = defaultdict(list)
    delivered: dict[tuple[str, str], list[Activity]] = {
        (mill, product): [] for mill, product, _ in week.demand
    }
    delivered |= {key: [] for key in week.stock}
    for row in services:
        book = taken if row.activity == "load" else delivered
        book.setdefault((row.origin, row.product), []).append(row)

    count = Count()
    for (forest, product), rows in taken.items():
        count.violations += _supply(week, forest, product, rows)
    for (mill, product), rows in delivered.items():
        counter = _undated if (mill, product, None) in week.demand else _dated
        counter(week, mill, product, rows, count)
    return count


def carried(week: Week, rows: Iterable[Activity]) -> float:
    """What these loadings or unloadings come to, in the week's unit."""
    return round(sum((row.amount or 0.0) if week.weighed else 1 for row in rows), DECIMALS)


def _first_over(week: Week, rows: Iterable[Activity], limit: float) -> Activity | None:
    """The row with which their running total passes the limit."""
    total = 0.0
    for row in rows:
        total += (row.amount or 0.0) if week.weighed else 1
        if round(total, DECIMALS) > limit + TOLERANCE:
            return row
    return None


def _of(week: Week, amount: float, product: str) -> str:
    return f"{quantity(week, amount)} of {product}"


def _total(week: Week, rows: Iterable[Activity]) -> str:
    return _again(week, carried(week, rows))


def _again(week: Week, amount: float) -> str:
    """A sentence's second quantity, in which `loads` goes without saying."""
    return quantity(week, amount) if week.weighed else figure(amount)


def _short(week: Week, mill: str, product: str, day: int | None, lack: float) -> list[Shortfall]:
    if (lack := round(lack, DECIMALS)) <= 0:
        return []
    amount = lack if week.weighed else None
    return [Shortfall(mill, product, day, week.loads_in(lack), amount=amount)]


def _supply(week: Week, forest: str, product: str, rows: Sequence[Activity]) -> Iterator[Violation]:
    supply = week.supply.get((forest, product), 0)
    if extra := _first_over(week, rows, supply):
        has = f"{forest} has {_of(week, supply, product)}"
        yield Violation.at(extra, "supply", f"{has}, but the week takes {_total(week, rows)}")
    for day in dict.fromkeys(row.day for row in rows) if week.late_supply else ():
        ready, so_far = week.supply_by(forest, product, day), [r for r in rows if r.day <= day]
        if ready < supply - TOLERANCE and (extra := _first_over(week, so_far, ready)):
            has = f"{forest} has {_of(week, ready, product)} ready by {week.day_name(day)}"
            message = f"{has}, but trucks have taken {_total(week, so_far)} by then"
            yield Violation.at(extra, "not_ready", message)
            return


def _undated(week: Week, mill: str, product: str, rows: list[Activity], count: Count) -> None:
    ordered, share = week.demand[mill, product, None], week.daily_share(mill, product)
    if extra := _first_over(week, rows, ordered):
        orders = f"{mill} orders {_of(week, ordered, product)} for the week"
        message = f"{orders}, but gets {_total(week, rows)}"
        count.violations.append(Violation.at(extra, "demand", message))
    count.shortfall += _short(week, mill, product, None, ordered - carried(week, rows))
    rule: Rule = "max_per_day" if (mill, product) in week.max_per_day else "daily_share"
    for day in week.days:
        today = [row for row in rows if row.day == day]
        if extra := _first_over(week, today, share):
            takes = f"{mill} takes at most {_of(week, share, product)} a day"
            message = f"{takes}, but gets {_total(week, today)}"
            count.violations.append(Violation.at(extra, rule, message))


def _dated(week: Week, mill: str, product: str, rows: list[Activity], count: Count) -> None:
    stocked = (mill, product) in week.stock
    stock = week.stock.get((mill, product), Stock(0))
    arrivals = {day: [row for row in rows if row.day == day] for day in week.days}
    needs = {day: week.demand.get((mill, product, day), 0) for day in week.days}
    level, floor = stock.initial, 0.0  # demand draws on the stock down to the floor
    if stocked and week.settings.cyclic_stock:
        level = floor = stock.minimum
        if extra := _first_over(week, rows, used := sum(needs.values())):
            message = (
                f"{mill} uses {_of(week, used, product)} in the week and gets "
                f"{_total(week, rows)}, so its stock cannot end where it began"
            )
            count.violations.append(Violation.at(extra, "stock", message))
        else:
            # A week that opens on the floor ends on the lowest level that repeats itself.
            for day in week.days:
                level = max(floor, level + carried(week, arrivals[day]) - needs[day])
            level = round(min(level, stock.capacity), DECIMALS)
    levels, deepest = [level], 0.0  # the furthest under the minimum so far, which counts once
    for day, today in arrivals.items():
        room = stock.capacity + needs[day] - level
        level = round(level + carried(week, today) - needs[day], DECIMALS)
        if extra := _first_over(week, today, room):
            if stocked:
                holds = f"{mill} can stock {_of(week, stock.capacity, product)}"
                message = f"{holds}, but would hold {_again(week, level)}"
            else:
                orders = f"{mill} orders {_of(week, needs[day], product)} that day"
                message = f"{orders}, but gets {_total(week, today)}"
            count.violations.append(Violation.at(extra, "stock" if stocked else "demand", message))
        unmet, level = max(0, floor - level), min(max(level, floor), stock.capacity)
        before, deepest = deepest, max(deepest, stock.minimum - level)
        count.shortfall += _short(week, mill, product, day, unmet + deepest - before)
        levels.append(level)
    if stocked:
        count.stock_levels |= {
            (mill, product, day): held if week.weighed else round(held)
            for day, held in enumerate(levels)
        }
