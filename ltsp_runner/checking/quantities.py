"""Holds loadings and unloadings against supply, orders, stocks and hauliers' shares."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ltsp_runner.problem.schedule import Activity, Shortfall, grouped
from ltsp_runner.problem.verdict import Fault, Rule
from ltsp_runner.problem.week import DECIMALS, Fleet, Stock, Week
from ltsp_runner.problem.wording import counted, figure, quantity

TOLERANCE = 1e-6  # within which two amounts are equal


class Count:
    """The loadings and unloadings, which are in time order, counted against supply and orders."""

    def __init__(self, week: Week, services: Iterable[Activity]) -> None:
        self.faults: list[Fault] = []
        self.shortfall: list[Shortfall] = []
        self.stock_levels: dict[tuple[str, str, int], float] = {}
        delivered: dict[tuple[str, str], list[Activity]]
        delivered = {key[:2]: [] for key in week.demand} | {key: [] for key in week.stock}
        by_site = grouped(services, lambda row: (row.activity, row.origin, row.product))
        for (activity, site, product), rows in by_site.items():
            if activity == "load":
                self.faults += _supply(week, site, product, rows)
            else:
                delivered[site, product] = rows
        for (mill, product), rows in delivered.items():
            counter = _undated if (mill, product, None) in week.demand else _dated
            self.faults += counter(week, mill, product, rows, self)


def carried(week: Week, rows: Iterable[Activity]) -> float:
    """Return what these loadings or unloadings come to, in the week's unit."""
    return round(sum((row.amount or 0.0) if week.weighed else 1 for row in rows), DECIMALS)


def _first_over(week: Week, rows: Iterable[Activity], limit: float) -> Activity | None:
    """Return the row with which the running total passes the limit, if any does."""
    total, over = 0.0, []
    for row in rows:
        total += (row.amount or 0.0) if week.weighed else 1
        if round(total, DECIMALS) > limit + TOLERANCE:
            over.append(row)
    return _to_blame(week, over)


def _to_blame(week: Week, rows: Iterable[Activity]) -> Activity | None:
    """Return the first of the rows that is planned, so that a ticket excuses no other."""
    return min(rows, key=lambda row: week.is_fact(row.day, row.start), default=None)


def _of(week: Week, amount: float, product: str) -> str:
    return f"{quantity(week, amount)} of {product}"


def _total(week: Week, rows: Iterable[Activity]) -> str:
    return _again(week, carried(week, rows))


def _again(week: Week, amount: float) -> str:
    """Return a sentence's second quantity, in which `loads` goes without saying."""
    return quantity(week, amount) if week.weighed else figure(amount)


def _short(week: Week, mill: str, product: str, day: int | None, lack: float) -> list[Shortfall]:
    if (lack := round(lack, DECIMALS)) <= 0:
        return []
    amount = lack if week.weighed else None
    return [Shortfall(mill, product, day, week.loads_in(lack), amount=amount)]


def _supply(week: Week, forest: str, product: str, rows: Sequence[Activity]) -> Iterator[Fault]:
    supply = week.supply.get((forest, product), 0)
    if extra := _first_over(week, rows, supply):
        has = f"{forest} has {_of(week, supply, product)}"
        yield extra, "supply", f"{has}, but the week takes {_total(week, rows)}"
    for day in dict.fromkeys(row.day for row in rows) if week.late_supply else ():
        ready, so_far = week.supply_by(forest, product, day), [r for r in rows if r.day <= day]
        if ready < supply - TOLERANCE and (extra := _first_over(week, so_far, ready)):
            has = f"{forest} has {_of(week, ready, product)} ready by {week.day_name(day)}"
            yield extra, "not_ready", f"{has}, but trucks have taken {_total(week, so_far)} by then"
            if not week.is_fact(extra.day, extra.start):
                return


def _undated(
    week: Week, mill: str, product: str, rows: list[Activity], count: Count
) -> Iterator[Fault]:
    ordered, share = week.demand[mill, product, None], week.daily_share(mill, product)
    if extra := _first_over(week, rows, ordered):
        orders = f"{mill} orders {_of(week, ordered, product)} for the week"
        yield extra, "demand", f"{orders}, but gets {_total(week, rows)}"
    count.shortfall += _short(week, mill, product, None, ordered - carried(week, rows))
    rule: Rule = "max_per_day" if (mill, product) in week.max_per_day else "daily_share"
    for today in grouped(rows, lambda row: row.day).values():
        if extra := _first_over(week, today, share):
            takes = f"{mill} takes at most {_of(week, share, product)} a day"
            yield extra, rule, f"{takes}, but gets {_total(week, today)}"


def _dated(
    week: Week, mill: str, product: str, rows: list[Activity], count: Count
) -> Iterator[Fault]:
    stocked = (mill, product) in week.stock
    stock = week.stock.get((mill, product), Stock(0))
    arrivals = grouped(rows, lambda row: row.day)
    needs = {day: week.demand.get((mill, product, day), 0) for day in week.days}
    level, reserve = stock.initial, 0.0  # demand draws on the stock down to the reserve
    if stocked and week.settings.cyclic_stock:
        level = reserve = stock.minimum
        if extra := _first_over(week, rows, used := sum(needs.values())):
            uses = f"{mill} uses {_of(week, used, product)} in the week"
            fact = f"{uses} and gets {_total(week, rows)}"
            yield extra, "stock", f"{fact}, so its stock cannot end where it began"
        else:
            # A week that opens on its reserve ends on the lowest level that repeats itself.
            for day in week.days:
                level = max(reserve, level + carried(week, arrivals[day]) - needs[day])
            level = round(min(level, stock.capacity), DECIMALS)
    levels, deepest = [level], 0.0  # the furthest under the minimum so far, which counts once
    for day in week.days:
        today, room = arrivals[day], stock.capacity + needs[day] - level
        level = round(level + carried(week, today) - needs[day], DECIMALS)
        if extra := _first_over(week, today, room):
            if stocked:
                holds = f"{mill} can stock {_of(week, stock.capacity, product)}"
                yield extra, "stock", f"{holds}, but would hold {_again(week, level)}"
            else:
                orders = f"{mill} orders {_of(week, needs[day], product)} that day"
                yield extra, "demand", f"{orders}, but gets {_total(week, today)}"
        unmet, level = max(0, reserve - level), max(level, reserve)
        level = level if week.ticketed_until else min(level, stock.capacity)  # a surplus is there
        before, deepest = deepest, max(deepest, stock.minimum - level)
        count.shortfall += _short(week, mill, product, day, unmet + deepest - before)
        levels.append(level)
    if stocked:
        count.stock_levels |= {
            (mill, product, day): held if week.weighed else round(held)
            for day, held in enumerate(levels)
        }


def hauliers(week: Week) -> Iterator[tuple[Fleet, str, frozenset[str]]]:
    """Yield each row of `fleets`, with a name that tells it from the others, and its trucks."""
    every_truck, rows_named = iter(week.trucks), Counter(fleet.name for fleet in week.fleets)
    for fleet in week.fleets:
        name, trucks = fleet.name, list(islice(every_truck, fleet.trucks))
        if rows_named[name] > 1:
            name += f" ({' to '.join(trucks[:1] + trucks[1:][-1:]) or 'no trucks'})"
        yield fleet, name, frozenset(trucks)


def check_shares(week: Week, services: Sequence[Activity]) -> tuple[list[Fault], list[str]]:
    """Return a fault for each fleet over `max_loads`, and a warning for each under `min_loads`.

    The loadings and unloadings are in time order.
    """
    faults, warnings = list[Fault](), []
    for fleet, name, trucks in hauliers(week):
        least, most = fleet.min_loads, fleet.max_loads
        if not least and most is None:
            continue
        rows = [row for row in services if row.activity == "unload" and row.truck in trucks]
        if most is not None and (extra := _to_blame(week, rows[most:])):
            may = f"fleet {name} may haul {counted(most, 'load')} in the week"
            faults.append((extra, "max_loads", f"{may}, but hauls {len(rows)}"))
        if len(rows) < least:
            hauls = f"Fleet {name} hauls {counted(len(rows), 'load')}"
            warnings.append(f"{hauls}, under its min_loads of {least:,}.")
    return faults, warnings
