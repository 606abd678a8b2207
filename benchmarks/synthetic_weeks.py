"""The synthetic weeks that are measured, beside the paper's cases."""

import random
from collections import Counter
from dataclasses import replace

from ltsp_runner import Week
from ltsp_runner.problem.week import EarlierWork, Forest, Mill, Settings, Stock
from tools.planted import PlantedShape
from tools.synthetic import Shape, synthetic_week

GROWING = {f"synthetic-{loads}": loads for loads in (300, 600, 1200, 2500, 6000)}
FIXED_DAYS = {f"day-{loads}": loads for loads in (120, 500, 1000)}
PLANTED = {
    "planted-busy": PlantedShape(
        trucks=22, days=2, forests=7, mills=7, width_minutes=20, seed=101, choices=12
    ),
    "planted-long": PlantedShape(
        trucks=30, days=5, forests=9, mills=7, width_minutes=80, seed=102, choices=12
    ),
    "planted-lunch": PlantedShape(
        trucks=26, days=3, forests=8, mills=6, width_minutes=60, seed=103, bases=3, lunch_minutes=45
    ),
    "planted-loaders": PlantedShape(
        trucks=40, days=2, forests=6, mills=5, width_minutes=45, seed=104, bases=2, loaders=2
    ),
    "planted-hours": PlantedShape(
        trucks=28, days=4, forests=8, mills=6, width_minutes=60, seed=105, bases=4, max_hours=12
    ),
    "planted-tonnes": PlantedShape(
        trucks=22, days=3, forests=7, mills=5, width_minutes=60, seed=106, bases=2, tonnes=True
    ),
}
_PAYLOADS = 40.0, 35.0  # of the fleets in turn
_LOADS_A_TRUCK = 6  # on a fixed day


def growing_week(loads: int) -> Week:
    """Return seven days whose sites and trucks grow with the loads: 2,500 have 110 trucks."""
    shape = Shape(
        forests=max(5, loads // 90),
        mills=max(5, loads // 140),
        products=5,
        loads=loads,
        trucks=round(loads * 0.044),
        width_minutes=180,
        seed=loads,
        tick_minutes=1,
    )
    return synthetic_week(shape, bases=max(3, loads // 400))


def _in_tonnes(week: Week) -> Week:
    """Return the week under Canada's limits, with the larger payload in place of each load."""
    full = max(_PAYLOADS)
    return replace(
        week,
        unit="tonnes",
        settings=replace(week.settings, hours_rules="canada"),
        fleets=tuple(replace(f, payload=_PAYLOADS[n % 2]) for n, f in enumerate(week.fleets)),
        supply={key: loads * full for key, loads in week.supply.items()},
        demand={key: loads * full for key, loads in week.demand.items()},
        stock={key: Stock(stock.capacity * full) for key, stock in week.stock.items()},
    )


def _after_work(week: Week) -> Week:
    """Return the week under Canada's limits, after five days of ten hours for each driver.

    The drivers' days off differ, so their hours run out on different days.
    """
    work = (
        EarlierWork(truck=truck, days_before=before, start=6 * 60, end=16 * 60)
        for number, truck in enumerate(week.trucks)
        for before in range(1, 7)
        if before != 1 + number % 6
    )
    settings = replace(week.settings, hours_rules="canada")
    return replace(week, settings=settings, earlier_work=tuple(work))


HARDER = {
    "synthetic-6000-tonnes": lambda: _in_tonnes(growing_week(6000)),
    "synthetic-1200-earlier-work": lambda: _after_work(growing_week(1200)),
}


def fixed_day(loads: int, seed: int) -> Week:
    """Return one day of loads between random forests and mills, with no queues and no lunch.

    Each forest has a product of its own, so an order fixes both ends of a load. A site has a
    loader for each truck that could be there at once, and idle loaders cost nothing.
    """
    shape = Shape(
        forests=max(2, loads // 12),
        mills=max(2, loads // 25),
        products=2,
        loads=loads,
        trucks=-(-loads // _LOADS_A_TRUCK),
        width_minutes=120,
        seed=seed,
        tick_minutes=1,
    )
    region, draw = synthetic_week(shape, bases=3), random.Random(seed)
    hauls = [
        (draw.choice(region.forests).name, draw.choice(region.mills).name) for _ in range(loads)
    ]
    visits = Counter(site for haul in hauls for site in haul)
    loaders = {site: max(1, min(visits[site], shape.trucks)) for site in region.sites}
    return replace(
        region,
        settings=Settings(days=1, lunch_minutes=0, loader_cost=0, shortcuts=False),
        forests=tuple(Forest(name=one.name, loaders=loaders[one.name]) for one in region.forests),
        mills=tuple(Mill(name=one.name, loaders=loaders[one.name]) for one in region.mills),
        supply=dict(Counter((forest, f"{forest} logs") for forest, _ in hauls)),
        demand=dict(Counter((mill, f"{forest} logs", 1) for forest, mill in hauls)),
        stock={},
    )
