"""Schedules and weeks built by hand, on the roads of `small_week`."""

from dataclasses import replace

from weeks import at, small_week

from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import Stock

DEPOT, PINE, RIVER = "Depot", "Pine Hill", "River Mill"
OUT, LOAD, HAUL = ("empty", PINE, 40), ("load", PINE, 20), ("loaded", RIVER, 60)
UNLOAD, HOME, LUNCH = ("unload", RIVER, 20), ("empty", DEPOT, 20), ("lunch", RIVER, 60)
BACK = ("empty", PINE, 60)
TRIP = (OUT, LOAD, HAUL, UNLOAD, HOME)  # 160 minutes


def drive(leaves="06:00", legs=TRIP, truck="Depot-1", day=1, base=DEPOT, loader=None, shift=1):
    """Rows from (activity, destination, minutes). The activity "gap" writes no row."""
    rows, place, time = [], base, at(leaves)
    for kind, to, minutes in legs:
        product = "spruce" if kind in ("load", "loaded", "unload") else ""
        if kind != "gap":
            row = Activity(day, truck, base, kind, place, to, product, time, time + minutes, shift)
            rows.append(replace(row, loader=loader) if kind == "load" else row)
        place, time = to, time + minutes
    return rows


def edit(rows, index, **changes):
    return [replace(row, **changes) if n == index else row for n, row in enumerate(rows)]


def orders(*loads, **changes):
    """A week with these loads ordered day by day, and five trucks."""
    demand = {(RIVER, "spruce", day): number for day, number in enumerate(loads, 1)}
    settings = {"days": len(loads), **changes.pop("settings", {})}
    return small_week(trucks=5, demand=demand, settings=settings, **changes)


def deliver(*loads):
    """These loads day by day, a truck for each, 20 minutes apart."""
    return [
        row
        for day, number in enumerate(loads, 1)
        for n in range(number)
        for row in drive(f"6:{20 * n}", truck=f"Depot-{n + 1}", day=day)
    ]


def stock(capacity, initial=0, minimum=0):
    return {(RIVER, "spruce"): Stock(capacity, initial, minimum)}


def weekly(loads, days, **changes):
    return small_week(
        trucks=5, demand={(RIVER, "spruce", None): loads}, settings={"days": days}, **changes
    )


def tonnes(*ordered, **changes):
    """A week with these tonnes ordered day by day, and five trucks of 40 t."""
    return orders(*ordered, unit="tonnes", fleet={"payload": 40}, **changes)


def weigh(rows, *amounts):
    """The rows with these amounts, load by load."""
    left, weighed = iter(amounts), []
    for row in rows:
        if row.activity == "load":
            amount = next(left)
        weighed.append(replace(row, amount=amount) if row.product else row)
    return weighed
