"""Relaxations of supply, stocks, daily limits and `min_fill`. Each notch is a whole figure."""

import math
from collections.abc import Iterator, Sequence

from ltsp_runner.analysis.shortfall.amounts import least_load, less, total, wanted
from ltsp_runner.analysis.shortfall.cells import cell
from ltsp_runner.analysis.shortfall.findings import in_figures
from ltsp_runner.analysis.shortfall.relaxations import Relaxation
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.schedule import Cell
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import listed, quantity


def _above(now: float, notches: int) -> int:
    return math.floor(now) + notches


def _below(now: float, notches: int) -> int:
    return math.ceil(now) - notches


def _notches(week: Week, product: str, mill: str | None = None) -> int:
    """Enough for all that is wanted, and for a load of it however little that is."""
    return math.ceil(wanted(week, product, mill) + (week.full_load + 1) * week.weighed)


def supply(week: Week, forest: str, product: str) -> Relaxation:
    has = week.supply.get((forest, product), 0)
    anywhere = any(n for (_, kind), n in week.supply.items() if kind == product)
    is_dated = week.supply_by(forest, product, 1) < has
    when = f", with the extra ready on {week.day_name(1)}" * is_dated
    what = f"{product} at {forest}"

    def cells(week: Week, more: int) -> list[Cell]:
        later = less(week.supply.get((forest, product), 0), week.supply_by(forest, product, 1))
        return [Cell("supply", (forest, product, 1), week.unit, less(_above(has, more), later))]

    return Relaxation(
        ("supply", forest, product),
        "supply",
        "" if anywhere else f"No forest has any {product}.",
        cells,
        lambda n: f"Raise the supply of {what} to {quantity(week, _above(has, n))}{when}.",
        _notches(week, product),
    )


def ready_sooner(week: Week, forest: str, product: str, day: int) -> Relaxation:
    """Have more of a forest's supply ready by that day, out of what would be ready next."""
    has, in_all = week.supply_by(forest, product, day), week.supply[forest, product]

    def ready(more: int) -> float:
        return min(in_all, _above(has, more))

    def cells(week: Week, more: int) -> Iterator[Cell]:
        now = [0, *(week.supply_by(forest, product, d) for d in week.days)]
        sooner = [max(by_then, ready(more) * (d >= day)) for d, by_then in enumerate(now)]
        for d in week.days:
            if (lot := less(sooner[d], sooner[d - 1])) != less(now[d], now[d - 1]):
                yield Cell("supply", (forest, product, d), week.unit, lot)

    name = week.day_name(day)
    later = [d for d in week.days[day:] if week.late_supply.get((forest, product, d))]
    until = week.day_name(min(later, default=day))
    some = f"only {quantity(week, has)} of" if has else "no"
    fact = f"{forest} has {some} {product} ready before {until}."
    return Relaxation(
        ("ready", forest, product, day),
        "not_ready",
        fact,
        cells,
        lambda n: f"Have {quantity(week, ready(n))} of {product} ready at {forest} by {name}.",
        math.ceil(in_all) - math.floor(has) if has < in_all else 0,
    )


def stock(week: Week, mill: str, product: str) -> Relaxation:
    room = week.stock[mill, product].capacity
    return Relaxation(
        ("stock", mill, product),
        "stock",
        f"{mill} has room to stock {quantity(week, room)} of {product} overnight.",
        lambda _, more: [Cell("stock", (mill, product), "capacity", _above(room, more))],
        lambda more: f"Let {mill} stock {quantity(week, _above(room, more))} of {product}.",
        _notches(week, product, mill),
    )


def minimum(week: Week, mill: str, product: str) -> Relaxation:
    held = week.stock[mill, product].minimum
    return Relaxation(
        ("minimum", mill, product),
        "minimum",
        "",  # each entry of such an order says what the minimum is
        lambda _, n: [Cell("stock", (mill, product), "minimum", _below(held, n))],
        lambda n: f"Lower the minimum of {product} at {mill} to {quantity(week, _below(held, n))}.",
        math.ceil(held),
    )


def max_per_day(week: Week, mill: str, product: str) -> Relaxation:
    limit, what = week.max_per_day[mill, product], f"{product} at {mill}"
    return Relaxation(
        ("max_per_day", mill, product),
        "max_per_day",
        "",  # the count has given it
        lambda _, n: [Cell("demand", (mill, product, None), "max_per_day", _above(limit, n))],
        lambda n: f"Raise max_per_day for {what} to {quantity(week, _above(limit, n))}.",
        _notches(week, product, mill),
    )


def daily_share(week: Week, mill: str, product: str, days: Sequence[int]) -> Relaxation:
    """Spread an undated order over these days alone."""
    each, extra = divmod(week.demand[mill, product, None], len(days))
    dated = {day: total((each, min(1, less(extra, number)))) for number, day in enumerate(days)}

    def cells(week: Week, _: int) -> Iterator[Cell]:
        for day, amount in [(None, None), *dated.items()]:
            yield Cell("demand", (mill, product, day), week.unit, amount)
            if priority := week.priorities.get((mill, product, None)):
                yield Cell("demand", (mill, product, day), "priority", day and priority)

    parts = (f"{in_figures(week, n)} on {week.day_name(day)}" for day, n in dated.items() if n)
    remedy = f"Order {product} for {mill} by day: {listed(parts, len(dated))}."
    return Relaxation(("share", mill, product), "daily_share", "", cells, lambda _: remedy)


def min_fill(instance: Instance) -> Relaxation:
    """Lower it by a hundredth for each notch, to 0.01 at the least."""
    week = instance.week
    share, least = week.settings.min_fill, quantity(week, least_load(instance))
    hundredths = math.ceil(share * 100 - 1e-9)
    return cell(
        *(None, "min_fill", "min_fill", f"With min_fill at {share:g}, no load is under {least}."),
        value=lambda fewer: (hundredths - fewer) / 100,
        remedy=lambda value: f"Set min_fill to {value:g}.",
        most=hundredths - 1 if week.weighed else 0,
    )
