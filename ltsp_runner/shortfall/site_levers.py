"""What could be changed at a forest or a mill, or in the orders."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ltsp_runner.grid import Grid
from ltsp_runner.shortfall.levers import Lever, with_site, with_week
from ltsp_runner.shortfall.phrases import hours, verb
from ltsp_runner.week import MIDNIGHT, Forest, Mill, Site, Week, clock
from ltsp_runner.wording import counted, listed

_MORE_LOADERS = 20


def supply(week: Week, forest: str, product: str) -> Lever:
    has = week.supply.get((forest, product), 0)
    anywhere = any(loads for (_, kind), loads in week.supply.items() if kind == product)
    return Lever(
        ("supply", forest, product),
        "supply",
        "" if anywhere else f"No forest has any {product}.",
        lambda grid, n: with_week(grid, supply={**grid.week.supply, (forest, product): has + n}),
        lambda n: f"Raise the supply of {product} at {forest} to {counted(has + n, 'load')}.",
        sum(loads for (_, kind, _), loads in week.demand.items() if kind == product),
    )


def stock(week: Week, mill: str, product: str) -> Lever:
    held = week.stock[mill, product]

    def ease(grid: Grid, more: int) -> Grid:
        larger = replace(held, capacity=held.capacity + more)
        return with_week(grid, stock={**grid.week.stock, (mill, product): larger})

    return Lever(
        ("stock", mill, product),
        "stock",
        f"{mill} has room to stock {counted(held.capacity, 'load')} of {product} overnight.",
        ease,
        lambda n: f"Let {mill} stock {counted(held.capacity + n, 'load')} of {product}.",
        sum(loads for order, loads in week.demand.items() if order[:2] == (mill, product)),
    )


def daily_share(week: Week, mill: str, product: str, days: Sequence[int]) -> Lever:
    """Spread an undated order over these days alone."""
    each, extra = divmod(week.demand[mill, product, None], len(days))
    dated = {day: each + (number < extra) for number, day in enumerate(days)}

    def ease(grid: Grid, _: int) -> Grid:
        others = {key: n for key, n in grid.week.demand.items() if key[:2] != (mill, product)}
        return with_week(grid, demand=others | {(mill, product, d): n for d, n in dated.items()})

    spread = listed((f"{n} on {week.day_name(day)}" for day, n in dated.items() if n), len(dated))
    remedy = f"Order {product} for {mill} by day: {spread}."
    return Lever(("share", mill, product), "daily_share", "", ease, lambda _: remedy)


def closed_day(week: Week, site: str, day: int) -> Lever:
    def ease(grid: Grid, _: int) -> Grid:
        return with_site(grid, site, closed_days=grid.week.sites[site].closed_days - {day})

    name = week.day_name(day)
    fact, remedy = f"{site} is closed on {name}.", f"Open {site} on {name}."
    return Lever(("closed", site, day), "closed", fact, ease, lambda _: remedy)


def opening_hours(site: Site) -> Iterator[Lever]:
    name, cause = site.name, "mill_hours" if isinstance(site, Mill) else "forest_hours"
    fact = f"{name} is open from {clock(site.opens)} to {clock(site.closes)}."
    yield Lever(
        ("closes", name),
        cause,
        fact,
        lambda grid, n: with_site(grid, name, closes=site.closes + n),
        lambda n: f"Keep {name} open until {clock(site.closes + n)}.",
        MIDNIGHT - site.closes,
    )
    yield Lever(
        ("opens", name),
        cause,
        fact,
        lambda grid, n: with_site(grid, name, opens=site.opens - n),
        lambda n: f"Open {name} at {clock(site.opens - n)}.",
        site.opens,
    )


def loaders(site: Site) -> Lever:
    noun = "bay" if isinstance(site, Mill) else "loader"
    return Lever(
        ("loaders", site.name),
        noun,
        "",
        lambda grid, n: with_site(grid, site.name, loaders=site.loaders + n),
        lambda n: f"Give {site.name} {site.loaders + n} {noun}s.",
        _MORE_LOADERS,
    )


def least_hours(grid: Grid, forest: Forest) -> Lever:
    least, _ = grid.loader_limits(forest)
    minutes = grid.true_service(forest.name)

    def lowered(fewer: int) -> float:
        return (least - fewer) * minutes * 100 // 60 / 100

    return Lever(
        ("min_hours", forest.name),
        "least_hours",
        f"On a day when it works, {forest.name} must load for at least {hours(forest.min_hours)}.",
        lambda grid, n: with_site(grid, forest.name, min_hours=lowered(n)),
        lambda n: f"Lower min_hours at {forest.name} to {lowered(n):g}.",
        least,
    )


def most_hours(grid: Grid, forest: Forest) -> Lever:
    _, most = grid.loader_limits(forest)
    limit = 24 if forest.max_hours is None else forest.max_hours
    minutes = grid.true_service(forest.name)

    def raised(more: int) -> float:
        return math.ceil((most + more) * minutes * 100 / (60 * forest.loaders)) / 100

    return Lever(
        ("max_hours", forest.name),
        "most_hours",
        f"{verb(forest.loaders, 'The', 'Each')} loader at {forest.name} may load for at most"
        f" {hours(limit)} a day.",
        lambda grid, n: with_site(grid, forest.name, max_hours=raised(n)),
        lambda n: f"Raise max_hours at {forest.name} to {raised(n):g}.",
        forest.loaders * MIDNIGHT // minutes - most,
    )
