"""A week with only some of its products, on which what-ifs are quicker to count."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product

from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.week import Week


def narrowed(instance: Instance, products: Collection[str]) -> Instance:
    """The instance with these products alone, or all of it where the others could matter."""
    week = instance.week
    supply = {source: n for source, n in week.supply.items() if source[1] in products}
    demand = {order: n for order, n in week.demand.items() if order[1] in products}
    stock = {pair: held for pair, held in week.stock.items() if pair[1] in products}
    sites = {site for site, _ in (*supply, *stock)} | {mill for mill, _, _ in demand}
    # Other loads may fill a loader's least hours, or be a truck's only way to a site.
    if (
        {name for _, name in supply} != set(products)
        or any(forest.min_hours for forest in week.forests if forest.name in sites)
        or any(week.empty_minutes(*leg) is None for leg in product(week.bases, sites))
    ):
        return instance
    places = _with_places_passed(week, sites.union(week.bases))
    sites |= places.difference(week.bases)
    part = replace(
        week,
        forests=tuple(forest for forest in week.forests if forest.name in sites),
        mills=tuple(mill for mill in week.mills if mill.name in sites),
        supply=supply,
        late_supply={lot: n for lot, n in week.late_supply.items() if lot[1] in products},
        demand=demand,
        priorities={order: n for order, n in week.priorities.items() if order in demand},
        max_per_day={pair: n for pair, n in week.max_per_day.items() if pair[1] in products},
        stock=stock,
        roads={leg: road for leg, road in week.roads.items() if places.issuperset(leg)},
    )
    return Instance.of(part, instance.step)


def _with_places_passed(week: Week, places: set[str]) -> set[str]:
    """These places, and those on the shortcuts between them that trucks take or could be given."""
    bans = {frozenset[str](), *(fleet.barred_forests for fleet in week.fleets)}
    ways = (week.quickest_ways(barred) for barred in bans)
    return {place for way in ways for leg in product(places, places) for place in way.places(*leg)}
