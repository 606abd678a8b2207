"""Seeded small weeks that mix every feature."""

import random
from itertools import product

from weeks import at

from ltsp_runner.week import Fleet, Forest, Mill, Road, Settings, Stock, Week


def random_week(seed):
    draw = random.Random(seed)
    days = draw.randint(1, 4)

    def sometimes(value, otherwise=None, chance=0.25):
        return value if draw.random() < chance else otherwise

    def some_days():
        return frozenset(sometimes([draw.randint(1, days)], []))

    def site():
        return {
            "opens": sometimes(draw.randrange(at("05:00"), at("10:00")), 0),
            "closes": sometimes(draw.randrange(at("12:00"), at("20:00")), at("24:00")),
            "loaders": sometimes(2, 1),
            "service_minutes": sometimes(draw.choice([7, 30, 45])),
            "closed_days": some_days(),
        }

    woods = ["fir", "pine"]
    forests = [
        Forest(
            name=f"F{n}",
            min_hours=sometimes(draw.choice([0.5, 1]), 0),
            max_hours=sometimes(draw.choice([1, 2])),
            cost_per_day=sometimes(150, 0),
            **site(),
        )
        for n in range(draw.randint(1, 4))
    ]
    mills = [Mill(name=f"M{n}", **site()) for n in range(draw.randint(1, 3))]
    fleets = [
        Fleet(
            name=draw.choice([f"B{n}", "Pool"]),
            base=sometimes(draw.choice(forests + mills).name, f"B{n}", 0.15),
            trucks=draw.randint(1, 3),
            starts=sometimes(draw.randrange(at("05:00"), at("14:30"))),
            ends=sometimes(draw.randrange(at("15:00"), at("21:00"))),
            max_hours=sometimes(draw.choice([5, 7.5, 10])),
            shifts=sometimes(2, 1),
            self_loading=sometimes(True, False),
            days_off=some_days(),
            barred_forests=frozenset(sometimes([draw.choice(forests).name], [], 0.15)),
            barred_products=frozenset(sometimes([draw.choice(woods)], [], 0.15)),
        )
        for n in range(draw.randint(1, 3))
    ]
    supply = {(f.name, wood): draw.randint(0, 12) for f, wood in product(forests, woods)}
    demand, stock = {}, {}
    for mill, wood in product(mills, woods):
        if draw.random() < 0.3:
            demand[mill.name, wood, None] = draw.randint(0, 8)
            continue
        demand |= {(mill.name, wood, day): draw.randint(0, 3) for day in range(1, days + 1)}
        if capacity := draw.choice([0, 2, 4]):
            stock[mill.name, wood] = Stock(capacity, draw.randint(0, capacity))
    places = dict.fromkeys([*(s.name for s in forests + mills), *(f.base for f in fleets)])
    roads = {
        (a, b): Road(sometimes(0, draw.randint(5, 140), 0.05))
        for a, b in product(places, repeat=2)
        if a != b and draw.random() > 0.05
    }
    settings = Settings(
        days=days,
        load_minutes=draw.choice([20, 25]),
        unload_minutes=draw.choice([20, 12]),
        lunch_to=draw.choice([at("15:00"), at("12:30")]),
        lunch_minutes=draw.choice([0, 45, 60, 60]),
        lunch_for=draw.choice(["all", "midday"]),
        waiting_cost=draw.choice([60, 60, 0]),
        loader_cost=draw.choice([100, 100, 20, 0]),
        cyclic_stock=sometimes(True, False),
    )
    tables = {"forests": tuple(forests), "mills": tuple(mills), "fleets": tuple(fleets)}
    return Week(settings=settings, supply=supply, demand=demand, stock=stock, roads=roads, **tables)
