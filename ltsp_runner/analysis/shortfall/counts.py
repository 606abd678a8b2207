"""Proofs by counting, which need no solver.

Each count lets wood flow from one kind of limit, along the hauls that a truck could make and
through the mills' stocks, to the orders. Every plan is such a flow, so no plan beats its cuts.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ltsp_runner.analysis.shortfall.amounts import Demand, less, opening_deficit, stock_of, total
from ltsp_runner.analysis.shortfall.cuts import SINK, SOURCE, Arc, Cut, bottlenecks
from ltsp_runner.analysis.shortfall.gates import (
    GATES,
    PLENTY,
    REMAINDERS,
    Gate,
    Gates,
    Limit,
    trucks_on_short_roads,
)
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Reach
from ltsp_runner.problem.week import Week

LIMITS = tuple(GATES)
_MANY_HAULS = 200  # above this, the trucks are counted in full only if they may be too few


@dataclass(frozen=True)
class Proof:
    """These orders want more than can reach them. Quantities are in the week's unit."""

    limit: Limit
    due: Mapping[Demand, float]
    gates: tuple[Gate, ...]
    stocked: Mapping[tuple[str, str], float]  # what stock can give, by mill and product
    shares: Mapping[Demand, float]  # days that take the whole daily share of an undated order

    @property
    def through_gates(self) -> float:
        return total(gate.most for gate in self.gates)

    @property
    def remainder(self) -> float:
        return total(gate.remainder for gate in self.gates)

    @property
    def short(self) -> float:
        ways_in = self.through_gates, *self.stocked.values(), *self.shares.values()
        return less(sum(self.due.values()), sum(ways_in))


def proofs(
    instance: Instance,
    reach: Reach,
    limit: Limit,
    orders: Collection[Demand],
    left_out: Collection[Demand] = (),
) -> list[Proof]:
    """The minimum cuts by which one kind of limit leaves any of these orders short.

    They hold even if the orders that are `left_out` get nothing.
    """
    week, hauls = instance.week, tuple(reach.hauls)
    if limit in REMAINDERS and not week.weighed:
        return []
    if limit in ("hauls", "order_remainders", "bays"):
        mills = {mill for mill, _, _ in orders}
        hauls = tuple(haul for haul in hauls if haul.mill in mills)
    elif limit in ("supply", "supply_remainders"):
        products = {product for _, product, _ in orders}
        hauls = tuple(haul for haul in hauls if haul.product in products)
    arcs = _orders(week, {haul[1:3] for haul in hauls} | {order[:2] for order in orders})
    for order in left_out:
        arcs.pop((("mill", order), SINK), None)
    screened = limit == "trucks" and len(hauls) > _MANY_HAULS
    if screened and not _through(
        trucks_on_short_roads(instance, reach, hauls), limit, arcs, orders
    ):
        return []
    return _through(GATES[limit](instance, reach, hauls), limit, arcs, orders)


def _through(
    gates: Gates, limit: Limit, at_mills: Mapping[Arc, float], orders: Collection[Demand]
) -> list[Proof]:
    arcs = dict(at_mills)
    for gate, haul in gates:
        if gate.behind:
            arcs[SOURCE, ("gate", gate.behind)] = gate.behind.most
        arcs[("gate", gate.behind) if gate.behind else SOURCE, ("gate", gate)] = gate.most
        arcs[("gate", gate), ("mill", haul[1:])] = PLENTY
    found = (_proof(limit, cut) for cut in bottlenecks(arcs))
    return [
        proof
        for proof in found
        if (proof.remainder if limit in REMAINDERS else proof.gates or limit == "hauls")
        and not proof.due.keys().isdisjoint(orders)
    ]


def _orders(week: Week, wanted: Collection[tuple[str, str]]) -> dict[Arc, float]:
    """The arcs from each day at a mill. Only the stock above its minimum keeps off a shortfall."""
    arcs: dict[Arc, float] = {}
    for mill, product in sorted(wanted):
        days = [("mill", (mill, product, day)) for day in week.days]
        if (mill, product, None) in week.demand:
            whole = "mill", (mill, product, None)
            arcs |= {(day, whole): week.daily_share(mill, product) for day in days}
            arcs[whole, SINK] = week.demand[whole[1]]
            continue
        due = [week.demand.get(day[1], 0) for day in days]
        due[0] = total((due[0], opening_deficit(week, mill, product)))
        arcs |= {(day, SINK): n for day, n in zip(days, due, strict=True) if n}
        stock, cyclic = stock_of(week, mill, product), week.settings.cyclic_stock
        if room := less(stock.capacity, stock.minimum):
            nights = zip(days, days[1:] + days[:1] if cyclic else days[1:], strict=False)
            arcs |= {(eve, morn): room for eve, morn in nights if eve != morn}
        if not cyclic and (held := less(stock.initial, stock.minimum)):
            arcs[SOURCE, days[0]] = held
    return arcs


def _proof(limit: Limit, cut: Cut) -> Proof:
    gates, shares = [], {}
    stocked: dict[tuple[str, str], float] = {}
    entering: Mapping[tuple[Any, Any], float] = cut.entering
    wanted: Mapping[Any, float] = cut.wanted
    for (tail, (kind, key)), capacity in entering.items():
        if kind == "gate":
            gates.append(key)
        elif key[2] is None:
            shares[tail[1]] = capacity
        else:
            stocked[key[:2]] = total((stocked.get(key[:2], 0), capacity))
    due = {order: n for (_, order), n in wanted.items()}
    return Proof(limit, due, tuple(gates), stocked, shares)
