"""Seeded days that are small enough to search exhaustively."""

import random
from collections import Counter
from dataclasses import replace
from itertools import product

from weeks import at

from ltsp_runner.problem.week import Fleet, Forest, Mill, Opening, Road, Settings, Week


def random_day(seed, extended):
    """A week of one day, and a step. Each forest has its own products, so the hauls are fixed.

    `extended` adds what the paper lacks: several loaders, self-loading, bars, hours, shifts and
    shortcuts.
    """
    draw = random.Random(seed)
    step = draw.choice([30, 40, 40])

    def sometimes(value, otherwise=None, chance=0.3):
        return value if draw.random() < chance else otherwise

    def site():
        return {
            "opens": sometimes(at("08:00") + draw.randrange(0, 180, 10), 0),
            "closes": sometimes(at("16:00") - draw.randrange(0, 180, 10), at("24:00")),
            "loaders": sometimes(2, 1) if extended else 1,
            "service_minutes": sometimes(draw.choice([15, 45])),
        }

    forests = [Forest(name=f"F{n}", **site()) for n in range(draw.randint(1, 2))]
    mills = [Mill(name=f"M{n}", **site()) for n in range(draw.randint(1, 2))]
    supply = {(f.name, f"{f.name} {wood}"): 9 for f in forests for wood in ("fir", "pine")}
    demand = Counter(
        (draw.choice(mills).name, draw.choice(list(supply))[1], 1)
        for _ in range(draw.choice([2, 3, 3]))
    )

    def fleet(name, restricted):
        rules = {"base": sometimes(draw.choice(forests + mills).name, name, 0.15)}
        if extended:
            rules["max_hours"] = sometimes(draw.choice([3.5, 4.25, 6]) if restricted else 6)
            rules["shifts"] = sometimes(2, 1)
            rules["self_loading"] = sometimes(True, False)
        if restricted:
            rules["starts"] = sometimes(at("08:00") + draw.randrange(0, 300, 5))
            rules["ends"] = sometimes(at("16:00") - draw.randrange(0, 240, 5))
        if restricted and extended:
            rules["barred_forests"] = frozenset(sometimes([draw.choice(forests).name], []))
            rules["barred_products"] = frozenset(sometimes([draw.choice(list(demand))[1]], []))
        return Fleet(name=name, trucks=draw.choice([1, 2] if restricted else [1, 2, 2, 3]), **rules)

    # The first fleet is seldom hindered, so that most days have a plan.
    fleets = [fleet(f"B{n}", restricted=n > 0) for n in range(draw.choice([1, 2, 2, 3]))]
    places = dict.fromkeys([*(s.name for s in forests + mills), *(f.base for f in fleets)])
    roads = {
        (a, b): Road(draw.choice([0, 10, step, step, 25, 37, 55]))
        for a, b in product(places, repeat=2)
        if a != b and draw.random() > 0.02
    }
    settings = Settings(
        days=1,
        day_starts=at("08:00") + draw.choice([0, 0, 5]),
        day_ends=at("16:00") - draw.choice([0, 0, 15]),
        load_minutes=draw.choice([step, 2 * step, 25]),
        unload_minutes=draw.choice([step, step, 2 * step, 15]),
        lunch_from=at("11:00") + draw.choice([0, 0, 10]),
        lunch_to=at("13:00"),
        lunch_minutes=draw.choice([0, 45, 60, 60]),
        lunch_for=draw.choice(["all", "midday"]),
        waiting_cost=draw.choice([60, 60, 15]),
        loader_cost=draw.choice([100, 100, 20, 0]),
        shortcuts=extended,
    )
    tables = {"forests": tuple(forests), "mills": tuple(mills), "fleets": tuple(fleets)}
    return Week(settings=settings, supply=supply, demand=dict(demand), roads=roads, **tables), step


def haulage_day(seed):
    """An extended day with payloads, hauliers, limits on driving, calendars and own lunch hours.

    It also returns the amount on each load, by order. In a week of whole loads each is None.
    """
    (week, step), draw = random_day(seed, extended=True), random.Random(-seed - 1)
    weighed, split = seed % 3 > 0, (("08:00", "10:10"), ("11:30", "15:30"))

    def sometimes(value, otherwise=None, chance=0.4):
        return value if draw.random() < chance else otherwise

    def site(old):
        return replace(
            old, openings=sometimes(tuple(Opening(None, *map(at, w)) for w in split), ())
        )

    def fleet(old):
        lunch_from, lunch_to = sometimes((at("10:00"), at("12:00")), (None, None), 0.2)
        return replace(
            old,
            payload=draw.choice([30, 37.5, 45]) if weighed else None,
            driving_cost=sometimes(draw.choice([30, 95])),
            waiting_cost=sometimes(draw.choice([0, 80])),
            cost_per_day=sometimes(draw.choice([40, 200]), 0),
            max_loads=sometimes(draw.randint(1, 2), None, 0.2),
            max_driving_hours=sometimes(draw.choice([1.25, 2])),
            lunch_from=lunch_from,
            lunch_to=lunch_to,
        )

    fleets, min_fill = tuple(map(fleet, week.fleets)), draw.choice([0.5, 0.75])

    def amount():
        return draw.choice(fleets).payload * draw.choice([1, 1, min_fill]) if weighed else None

    amounts = {key: [amount() for _ in range(loads)] for key, loads in week.demand.items()}
    week = replace(
        week,
        settings=replace(week.settings, min_fill=min_fill),
        unit="tonnes" if weighed else "loads",
        forests=tuple(map(site, week.forests)),
        mills=tuple(map(site, week.mills)),
        fleets=fleets,
        supply=dict.fromkeys(week.supply, 999),
        demand={key: sum(one or 1 for one in own) for key, own in amounts.items()},
    )
    return week, step, amounts
