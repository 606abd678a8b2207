"""The kinds of limit that can leave a week short, and how much each is proven to leave."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from ltsp_runner.analysis.shortfall.amounts import Demand, delivery_days, less, rank, total
from ltsp_runner.analysis.shortfall.findings import (
    Deadline,
    Finding,
    Findings,
    OutOfTimeError,
    names,
    sentences,
    when,
)
from ltsp_runner.analysis.shortfall.model import FLEET_ROWS, Row, ShortfallModel, order_in
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Reach
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import counted, quantity


class Limit(NamedTuple):
    """A kind of limit: its constraints in `tactical.mod`, and the figures that could ease it."""

    cause: str  # until a remedy's figure names a more exact one
    why: str  # said where no row of `_EVIDENCE` binds
    rows: tuple[str, ...] | None  # None: all the model's
    shared_by: Callable[[Demand], tuple[str, ...]]  # what the orders that compete for it share
    kinds: tuple[str, ...]  # of figure, the likeliest first
    whole: bool = False  # it binds only because loads and working days are integers

    @property
    def trucks(self) -> bool:
        return self.rows is None or FLEET_ROWS in self.rows


_PAIR, _MILL = itemgetter(slice(0, 2)), itemgetter(slice(0, 1))  # an order's mill and product
_PRODUCT, _ALL = itemgetter(slice(1, 2)), itemgetter(slice(0, 0))
_TRUCK_ROWS = (
    *(FLEET_ROWS, "Truck_Time", "Driving_Time", "Week_Time", "Enough_Drivers", "Empty_Driving"),
    *("Forest_Arrivals", "Mill_Departures", "Base_Returns", "Base_Drivers"),
)
_SPREAD = "step", "ready", "max_per_day"  # the kinds of figure that let loads go on other days
_STOCK, _LUNCH = ("capacity", "minimum"), ("lunch_to", "lunch_from")
_MILL_HOURS, _FOREST_HOURS = ("mill_closes", "mill_opens"), ("forest_closes", "forest_opens")
_TRUCK_HOURS = "truck_closes", "truck_opens"
_FOREST = "least_hours", "most_hours", "forest_closed", *_LUNCH, *_FOREST_HOURS, "forest_loaders"
FLEET_LIMITS = (
    *("max_loads", "max_driving_hours", "min_rest_hours", "max_week_hours"),
    *("max_week_driving_hours", "break_after_hours", "break_after_work_hours"),
)
_RULES = (
    *("mill_closed", "forest_closed", "days_off", *_TRUCK_HOURS, "trucks", "barred", *_LUNCH),
    *(*_MILL_HOURS, *_FOREST_HOURS, *FLEET_LIMITS[1:], "preset_hours", "max_hours"),
    *("ends", "starts", "day_ends", "day_starts"),
)
_ACCESS = *_RULES, "road", "shortcuts", "near_forest", "near_base"
# Whatever could bind once another limit is eased. A wider lunch can make a route infeasible.
ANY_KIND = (
    *("trucks", *FLEET_LIMITS, "min_fill", "ready", "max_per_day"),
    *(
        kind
        for kind in (*_FOREST, *_STOCK, *_RULES, "mill_loaders", "supply")
        if kind not in _LUNCH
    ),
)
HAULS = Limit(
    "no_haul",
    "No truck can bring it then.",
    (),
    _PAIR,
    (*_SPREAD, "supply", *_STOCK, "daily_share", *_ACCESS),
)
SUPPLY = Limit(
    "supply",
    "The forests have too little.",
    ("Supply", "Ready_Supply"),
    _PRODUCT,
    ("ready", "step", *_ACCESS, "supply"),
)
_MIN_FILL = Limit(
    "min_fill",
    "No mix of loads that keep a min_fill of {min_fill:g} can make up the amount.",
    ("Least_Amount", "Last_Of_Supply"),
    _PRODUCT,
    ("min_fill", "max_per_day", "capacity", "ready", "supply"),
    whole=True,
)
_LEAST_HOURS = Limit(
    "least_hours",
    "Supply and orders cannot fill the forests' least hours on enough days.",
    ("Loader_Least",),
    _ALL,
    ("least_hours",),
    whole=True,
)
LIMITS = (
    HAULS,
    SUPPLY,
    _MIN_FILL,
    Limit(
        "bay",
        "The bays cannot unload that much.",
        ("Mill_Capacity",),
        _MILL,
        (*_SPREAD, *_STOCK, *_LUNCH, *_MILL_HOURS, "mill_loaders"),
    ),
    Limit(
        "loader",
        "The loaders cannot put on that much.",
        ("Loader_Needed", "Loader_Used", "Loader_Most"),
        _ALL,
        (*_SPREAD, *_FOREST, *_STOCK),
    ),
    _LEAST_HOURS,
    Limit(
        "trucks",
        "The trucks' hours cannot hold that much, with the empty driving that it needs.",
        _TRUCK_ROWS,
        _ALL,
        (*_SPREAD, "days_off", *_TRUCK_HOURS, "barred", *FLEET_LIMITS, "preset_hours", "trucks"),
    ),
    Limit(
        "combined",
        "The week's limits together allow no plan that delivers all that is due.",
        None,
        _ALL,
        ANY_KIND,
        whole=True,
    ),
)
# What the rows of a constraint that bind let through together.
_EVIDENCE = {
    "Even_Spread": "{sites} can take at most {amount} {days}.",
    "Supply": "The week's supply at {sites} is {amount}.",
    "Ready_Supply": "The supply that is ready in time at {sites} is {amount}.",
    "Mill_Capacity": "{sites} can unload at most {loads} {days}.",
    "Loader_Most": "The loaders at {sites} can put on at most {loads} {days}.",
    FLEET_ROWS: "The trucks that it competes for can deliver at most {amount} {days}.",
}


class Proof(NamedTuple):
    """A finding that a lower bound has proven, with the limit and the orders that compete."""

    finding: Finding
    limit: Limit
    rivals: Sequence[Demand]


def orders_of(week: Week) -> list[Demand]:
    """Return all that can be short: the orders, and each day of a stock."""
    stocks = ((*pair, day) for pair in week.stock for day in week.days)
    return list(dict.fromkeys([*week.demand, *stocks]))


def narrowed(instance: Instance, orders: Collection[Demand]) -> Instance:
    """Return the instance with only these orders, whose model is smaller."""
    week, pairs = instance.week, {order[:2] for order in orders}
    demand = {order: week.demand[order] for order in orders if order in week.demand}
    stock = {pair: stock for pair, stock in week.stock.items() if pair in pairs}
    return replace(instance, week=replace(week, demand=demand, stock=stock))


def prove(
    instance: Instance, reach: Reach, findings: Findings, deadline: Deadline, trucks: bool
) -> list[Proof]:
    """Add to the findings all that can be proven by the deadline, and return those proofs.

    `trucks` chooses between the limits whose model has the trucks, which is slow, and the others.
    """
    proofs = list(_without_hauls(instance.week, reach, findings))
    try:
        for proof in _by_the_model(instance, reach, findings, deadline, trucks):
            proofs.append(proof)
    except OutOfTimeError:
        proofs += _beyond_supply(instance.week, findings)
    return proofs


def _without_hauls(week: Week, reach: Reach, findings: Findings) -> Iterator[Proof]:
    """Prove what no haul can bring in time, which needs no solver."""
    hauled = {haul[1:] for haul in reach.hauls}
    for order, short in dict(findings.open).items():
        days = delivery_days(week, order)
        if hauled.isdisjoint((*order[:2], day) for day in days):
            finding = Finding(
                HAULS.cause, f"No truck can bring it {'in time' if order[2] else 'on any day'}."
            )
            findings.add(finding, {order: short})
            rivals = [(*order[:2], day) for day in days] if order[2] else [order]
            yield Proof(finding, HAULS, rivals)


def _beyond_supply(week: Week, findings: Findings) -> Iterator[Proof]:
    """Prove that more of a product is ordered than there is, where the model had no time to."""
    for product in dict.fromkeys(order[1] for order in findings.open):
        rivals = [order for order in orders_of(week) if order[1] == product]
        due = total(week.demand.get(order, 0) for order in rivals)
        has = total(n for (_, kind), n in week.supply.items() if kind == product)
        has += total(stock.initial for (_, kind), stock in week.stock.items() if kind == product)
        if more := less(due, has + findings.explained(rivals)):
            why = f"The week has {quantity(week, has)} of {product}, and its orders are for"
            finding = Finding(SUPPLY.cause, f"{why} {quantity(week, due)}.")
            for order in sorted(rivals, key=lambda order: -rank(week, order)):
                findings.add(finding, {order: (part := min(more, findings.open.get(order, 0)))})
                more = less(more, part)
            yield Proof(finding, SUPPLY, rivals)


def _by_the_model(
    instance: Instance, reach: Reach, findings: Findings, deadline: Deadline, trucks: bool
) -> Iterator[Proof]:
    """Add each limit's rows to the model in turn, and give the limit what the bound rises by.

    So no load is counted for two limits.
    """
    week, short = instance.week, frozenset(order[1] for order in findings.short)

    @cache
    def model(products: frozenset[str]) -> ShortfallModel:
        part = narrowed(instance, [order for order in orders_of(week) if order[1] in products])
        hauls = {haul: rows for haul, rows in reach.hauls.items() if haul.product in products}
        return ShortfallModel(part, replace(reach, hauls=hauls), deadline, trucks)

    every = frozenset(order[1] for order in orders_of(week))
    absent = [_MIN_FILL] * (not week.weighed)
    absent += [_LEAST_HOURS] * (not any(forest.min_hours for forest in week.forests))
    rows: set[str] = set()
    for limit in (limit for limit in LIMITS if limit not in absent):
        rows.update(limit.rows or ())
        if limit.trucks != trucks:
            continue
        # Priorities are asked about in turn. With integers, so are groups that do not compete.
        asking = {o: (rank(week, o), limit.shared_by(o) * limit.whole) for o in orders_of(week)}
        for turn in sorted({asking[order] for order in findings.open}):
            asked = model(short if limit.shared_by in (_PAIR, _PRODUCT) else every)
            orders = [order for order in asked.orders if asking.get(order) == turn]
            kept = None if limit.rows is None else rows
            yield from _of_priority(week, findings, limit, asked, kept, orders)


def _of_priority(
    week: Week,
    findings: Findings,
    limit: Limit,
    model: ShortfallModel,
    rows: Collection[str] | None,
    orders: Sequence[Demand],
) -> Iterator[Proof]:
    """Prove what some orders of one priority lack by themselves, and then behind earlier ones."""
    whole = {order[1] for order in orders if limit.whole and order in findings.open}
    planned = {order: (0.0, findings.short.get(order, 0)) for order in model.orders}
    earlier = {order for order in model.orders if rank(week, order) < rank(week, orders[0])}
    # An order with a later priority cannot yield a stock that it draws on first.
    sooner = {
        (*order[:2], day)
        for order in orders
        for day in delivery_days(week, order)
        if order in findings.open and order[:2] in week.stock
    }.difference(orders)
    for cause in [limit.cause, "priority"][: 1 + bool(earlier)]:
        if findings.open.keys().isdisjoint(orders):
            return
        held = {o: planned[o] for o in sooner | (earlier if cause == "priority" else set())}
        known = {order: findings.explained([order]) for order in orders}
        bound = model.least_short(rows, orders, held, whole)
        if not (more := less(bound.least, total(known.values()))):
            continue
        # The bound is on a total. It goes to the orders that could gain only at another's cost.
        held |= {order: (known[order], planned[order][1]) for order in orders}
        stuck = model.least_short(rows, orders, held, whole).short
        groups: dict[tuple[str, ...], dict[Demand, float]] = {}
        for order in orders:
            if part := min(more, less(stuck.get(order, 0), known[order])):
                groups.setdefault(limit.shared_by(order), {})[order] = part
                more = less(more, part)
        for key, parts in groups.items():
            rivals = [order for order in orders_of(week) if limit.shared_by(order) == key]
            binding = [row for row in bound.binding if set(row.subscripts).issuperset(key)]
            first = findings.come_first(next(iter(parts)), rivals) * (cause == "priority")
            finding = Finding(cause, sentences([*_evidence(week, limit, binding), first]))
            findings.add(finding, parts)
            # Roads and hours can add to a supply only where some of it is out of reach.
            sources = {source for source, n in week.supply.items() if n and source[1:] == key}
            is_used_up = limit is SUPPLY and sources <= {row.subscripts[:2] for row in binding}
            yield Proof(
                finding, limit._replace(kinds=("ready", "supply")) if is_used_up else limit, rivals
            )


def _evidence(week: Week, limit: Limit, binding: Sequence[Row]) -> Iterator[str]:
    """Yield sentences on the orders that compete, and on what the limit's binding rows allow."""
    if limit.whole:  # the duals of the linear relaxation say little of this limit
        yield limit.why.format(min_fill=week.settings.min_fill)
        return
    priced = (order_in(row.subscripts) for row in binding if row.name.endswith("_Demand"))
    if due := {order: week.demand[order] for order in priced if week.demand.get(order)}:
        mills, products, days = zip(*due, strict=True)
        what = f"{quantity(week, total(due.values()))} of {names(products, 'product')}"
        yield f"The orders at {names(mills, 'mill')} {when(week, days)} are for {what}."
    said = [name for name in limit.rows or ["Even_Spread"] if name in _EVIDENCE]
    rows = {name: own for name in said if (own := [row for row in binding if row.name == name])}
    for name, own in rows.items():
        most = total(row.most for row in own)
        yield _EVIDENCE[name].format(
            sites=names((str(row.subscripts[0]) for row in own if row.subscripts), "forest"),
            days=when(week, (row.subscripts[-1] if row.subscripts else None for row in own)),
            amount=quantity(week, most),
            loads=counted(round(most), "load"),
        )
    if not rows:
        yield limit.why
