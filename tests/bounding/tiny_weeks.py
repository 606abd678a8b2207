"""Seeded weeks that are small enough to search exhaustively, with their least totals."""

import random
from dataclasses import replace
from functools import cache
from itertools import product

from models.exhaustive import cheapest
from models.random_days import haulage_day

from ltsp_runner.problem.week import Road


def tiny_week(seed):
    """A week with the rules of `haulage_day`, and the least total of the plans on its grid.

    A week of whole loads may have two days, and orders with no day. Every other week has its drives
    and services on the grid, where the least total is seldom above that of any plan at all. The
    total is None if the orders cannot all be met.
    """
    (week, step, amounts), draw = haulage_day(seed), random.Random(seed)
    week = replace(week, fleets=tuple(replace(f, cost_per_day=0) for f in week.fleets))
    if seed % 2:
        week = _on_grid(week, step)
    if draw.random() < 0.5:  # then drivers have to come back to a forest
        week = replace(week, fleets=(replace(week.fleets[0], trucks=1),))
    source = {wood: forest for forest, wood in week.supply}
    if week.weighed:
        loads = [
            (source[wood], mill, wood)
            for mill, wood, day in amounts
            for _ in amounts[mill, wood, day]
        ]
        return week, cheapest(week, step, loads, [n for own in amounts.values() for n in own])

    orders = {(mill, wood): n + draw.randint(0, 1) for (mill, wood, _), n in week.demand.items()}
    week = replace(
        week,
        settings=replace(week.settings, days=2),
        fleets=tuple(replace(fleet, max_loads=None) for fleet in week.fleets),
        demand={(*order, None): loads for order, loads in orders.items()},
        max_per_day=dict.fromkeys(orders, 2),
    )

    @cache
    def day_cost(counts):
        loads = [
            (source[p], m, p) for (m, p), n in zip(orders, counts, strict=True) for _ in range(n)
        ]
        return cheapest(week, step, loads) if len(loads) <= 3 else None

    totals = []
    for first in product(range(3), repeat=len(orders)):
        second = tuple(loads - n for loads, n in zip(orders.values(), first, strict=True))
        if all(0 <= n <= 2 for n in second) and None not in (
            days := (day_cost(first), day_cost(second))
        ):
            totals.append(sum(days))
    return week, min(totals, default=None)


def _on_grid(week, step):
    def whole(minutes):
        return -(-minutes // step) * step

    def site(old):
        return replace(old, service_minutes=whole(week.service_minutes(old)))

    return replace(
        week,
        settings=replace(week.settings, lunch_minutes=whole(week.settings.lunch_minutes)),
        forests=tuple(map(site, week.forests)),
        mills=tuple(map(site, week.mills)),
        roads={ends: Road(whole(road.minutes)) for ends, road in week.roads.items()},
    )
