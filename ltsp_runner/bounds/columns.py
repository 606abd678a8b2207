"""Column generation for the "Routes and shifts" of `week_bound.mod`.

Any duals give a Lagrangian bound: their value, less what new columns could save at them. So each
round has a bound, long before the last. The duals that gave the best are the centre. The master's
are kept in a box around it (the boxstep method), and columns are priced between the two (dual
smoothing). Without that, the first bounds would be far below the bound on driving alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ltsp_runner.bounds.network import Group, Network, Positions, groups_data
from ltsp_runner.bounds.relaxation import Relaxation
from ltsp_runner.engines.growing import Optimum
from ltsp_runner.engines.program import TOLERANCE, Flags, Floats

_LEGS = "Route_Loads", "Route_Deadheads", "Route_Starts", "Route_Ends"
_CONSTRAINTS = (
    *_LEGS,
    "Period_Service",
    "One_Shift",
    "Idle_Shifts",
    "Idle_Long_Shifts",
    "Idle_Groups",
)
_LEG_BOX, _PERIOD_BOX = 10.0, 1.0  # minutes, by whose cost such a price may move in a round
_CENTRE_WEIGHTS = 0.6, 0.3, 0.0  # tried in turn, until some column improves the master
_MOST_COLUMNS = 800  # beyond which the dearer half is dropped
_CLOSE_ENOUGH = 2e-5  # of the bound: what the box may still hold when the rounds end
_ROUTES, _SHIFTS = 40, 2  # the most that one search of each kind returns


class Priced(NamedTuple):
    """Columns with a negative reduced cost, at some duals."""

    saving: float  # the most that any number of routes or shifts, found or not, could save at them
    costs: Floats
    entries: Floats  # by column and row. The last row is NO_ROW, and means nothing


class _Duals(NamedTuple):
    """Dual prices at which only a route or shift can have a negative reduced cost."""

    prices: Floats  # by row, with a 0 at the end for NO_ROW
    value: float  # of the dual objective

    def towards(self, other: "_Duals", weight: float) -> "_Duals":
        prices = self.prices + weight * (other.prices - self.prices)
        return _Duals(prices, self.value + weight * (other.value - self.value))


def generate_columns(
    relaxation: Relaxation, groups: Sequence[Group], optimum: Optimum, enough: float
) -> float:
    """Add columns from that optimum on, and return the bound once it is `enough` or time is up."""
    relaxation.add_rows(_CONSTRAINTS, groups_data(groups, relaxation.ids))
    searches: list[RoutePricing | ShiftPricing] = [
        *(RoutePricing(Network(group, relaxation)) for group in groups),
        *(ShiftPricing(group, forest, relaxation) for group in groups for forest in group.forests),
    ]
    centre, bound = _first_centre(relaxation, optimum), optimum.objective
    master = _Master(relaxation, groups)
    while bound < enough and (found := master.solve(centre)):
        duals = _Duals(np.append(found.duals, 0.0), found.objective)
        if duals.value - bound <= _CLOSE_ENOUGH * abs(bound):
            break
        last_centre = centre
        for weight in _CENTRE_WEIGHTS:
            between = duals.towards(last_centre, weight)
            priced = [search.price(between.prices) for search in searches]
            if (value := between.value - sum(one.saving for one in priced)) > bound:
                centre, bound = between, value
            if master.add_columns(priced, found):
                break
        else:
            if centre is last_centre:
                break
    return bound


def _first_centre(relaxation: Relaxation, optimum: Optimum) -> _Duals:
    """Return the duals of the optimum with no routes. A leg's price is its flow's reduced cost."""
    program = relaxation.program
    prices = np.zeros(len(program.rows) + 1)
    prices[: len(optimum.duals)] = optimum.duals
    for (name, _), row in program.rows.items():
        if name in _LEGS and len(flows := program.columns_in(row)):
            prices[row] = -max(0.0, optimum.reduced_costs[flows].min())
    return _Duals(prices, optimum.objective)


class _Master:
    """The restricted master problem. Two slack columns keep each boxed row's dual in its box."""

    def __init__(self, relaxation: Relaxation, groups: Sequence[Group]) -> None:
        self._relaxation, self._program = relaxation, relaxation.program
        instance, rows = relaxation.instance, self._program.rows
        rates = instance.loader_cost, *(vehicle.driving_cost for vehicle in instance.vehicles)
        widths = {row: _LEG_BOX for (name, _), row in rows.items() if name in _LEGS}
        for group in groups:
            for site in group.sites:
                periods = group.period_rows(relaxation, site).tolist()
                widths |= dict.fromkeys(periods, _PERIOD_BOX / group.period_minutes(site))
        self._boxed = np.tile(list(widths), 2)
        self._signs = np.repeat([1.0, -1.0], len(widths))
        self._widths = max(rates) * np.tile(list(widths.values()), 2)
        sides = np.arange(len(self._boxed))
        self._sides = self._program.width + sides
        self._program.add_columns(self._widths, sides, self._boxed, self._signs)
        self._first_column = self._program.width

    def solve(self, centre: _Duals) -> Optimum | None:
        self._program.set_costs(
            self._sides, self._signs * centre.prices[self._boxed] + self._widths
        )
        return self._relaxation.solve()

    def add_columns(self, priced: Sequence[Priced], optimum: Optimum) -> bool:
        """Add the columns if any would improve on the last optimum, and return whether it did."""
        costs = np.concatenate([one.costs for one in priced])
        entries = np.vstack([one.entries for one in priced])[:, :-1]
        if not (costs - entries @ optimum.duals < -100 * TOLERANCE).any():
            return False
        own = optimum.reduced_costs[self._first_column :]
        if len(own) > _MOST_COLUMNS:
            dearer = np.argsort(own, kind="stable")[len(own) // 2 :]
            self._program.remove_columns(self._first_column + dearer[own[dearer] > TOLERANCE])
        columns, rows = np.nonzero(entries)
        self._program.add_columns(costs, columns, rows, entries[columns, rows])
        return True


class _Labels(NamedTuple):
    """Least reduced costs by slot, stop and fleet, and the prices that they were found with."""

    started: Floats  # of a path that starts that stop then
    ready: Floats  # of one that has started it by then. Its second index is whether it parks
    is_first: Flags  # whether the first of those paths comes straight from the base
    arcs: Floats


class RoutePricing:
    """Finds the routes of least reduced cost, as shortest paths in a network, slot by slot."""

    def __init__(self, network: Network) -> None:
        self._network = net = network
        slots, stops, _ = net.open.shape
        is_open = np.asarray(net.open.any(axis=2))
        has_opened = is_open.cumsum(axis=0) > 0
        # For each slot: the arcs that can end in it, their tails' labels, and their heads' runs.
        self._ending: list[tuple[Positions, ...]] = []
        for slot in range(slots):
            left = slot - net.slots
            usable = is_open[slot, net.head] & (left >= 0) & has_opened[left.clip(0), net.tail]
            arcs = np.flatnonzero(usable)
            tails = (left[arcs] * 2 + net.parks[arcs]) * stops + net.tail[arcs]
            self._ending.append((arcs, tails, *np.unique(net.head[arcs], return_index=True)))
        # For each stop: the arcs into it. A short list is filled up with -1.
        self._entering = np.full((stops, np.bincount(net.head).max()), -1)
        ranks = np.arange(len(net.head)) - np.searchsorted(net.head, net.head)
        self._entering[net.head, ranks] = np.arange(len(net.head))

    def price(self, duals: Floats) -> Priced:
        net = self._network
        labels = self._labels(duals)
        whole = labels.started + net.ends - duals[net.end_rows]
        saving = -float(net.drivers @ whole.min(axis=(0, 1)).clip(max=0))
        by_fleet = whole.reshape(-1, len(net.vehicles))
        cheapest = np.argsort(by_fleet, axis=0, kind="stable")[
            : max(3, _ROUTES // len(net.vehicles))
        ]
        ranks, fleet = np.nonzero(np.take_along_axis(by_fleet, cheapest, 0) < -TOLERANCE)
        slot, stop = np.divmod(cheapest[ranks, fleet], len(net.stops))
        entries = self._entries(labels, slot, stop, fleet, len(duals))
        return Priced(saving, whole[slot, stop, fleet] + entries @ duals, entries)

    def _labels(self, duals: Floats) -> _Labels:
        net = self._network
        slots, stops, fleets = net.open.shape
        arcs, starts = net.costs - duals[net.rows, None], net.starts - duals[net.start_rows]
        nodes = np.where(
            net.open, self._service_prices(duals)[:, :, None] * net.needs_loader, np.inf
        )
        arrived, ready = starts.copy(), np.full((slots, 2, stops, fleets), np.inf)
        waited = parked = np.full((stops, fleets), np.inf)
        for slot, (ending, tails, heads, runs) in enumerate(self._ending):
            if len(ending):
                reached = ready.reshape(-1, fleets).take(tails, 0) + arcs.take(ending, 0)
                arrived[slot, heads] = np.minimum(
                    starts[slot, heads], np.minimum.reduceat(reached, runs)
                )
            started = arrived[slot] + nodes[slot]
            before, waited = waited, np.minimum(started, waited + net.waiting)
            ready[slot, 0] = np.minimum(started, before) if net.free_slots else waited
            ready[slot, 1] = parked = np.minimum(started, parked)
        return _Labels(arrived + nodes, ready, arrived == starts, arcs)

    def _service_prices(self, duals: Floats) -> Floats:
        """Return, by slot and stop, the price of the loader's time that a service takes up."""
        net = self._network
        slots, stops, _ = net.open.shape
        so_far = np.vstack([np.zeros(stops), -net.group.step * duals[net.period_rows].cumsum(0)])
        over = np.minimum(np.arange(slots)[:, None] + net.service_slots, slots)
        prices: Floats = np.take_along_axis(so_far, over, 0) - so_far[:-1]
        return prices

    def _entries(
        self, labels: _Labels, slot: Positions, stop: Positions, fleet: Positions, rows: int
    ) -> Floats:
        """Return the columns of the paths that end at these nodes, by tracing all back together."""
        net, path, entries = self._network, np.arange(len(slot)), np.zeros((len(slot), rows))
        entries[path, net.end_rows[stop, fleet]] += 1
        while len(path):
            held = net.service_slots[stop] * net.needs_loader[stop, fleet]
            for later in range(held.max()):
                on = later < held
                entries[path[on], net.period_rows[slot[on] + later, stop[on]]] += net.group.step
            first = labels.is_first[slot, stop, fleet]
            entries[path[first], net.start_rows[stop[first], fleet[first]]] += 1
            path, slot, stop, fleet = (array[~first] for array in (path, slot, stop, fleet))
            arc, slot = self._came_by(labels, slot, stop, fleet)
            entries[path, net.rows[arc]] += 1
            stop = net.tail[arc]
        return entries

    def _came_by(
        self, labels: _Labels, slot: Positions, stop: Positions, fleet: Positions
    ) -> tuple[Positions, Positions]:
        """Return the last arc of each node's shortest path, and the slot of that arc's tail."""
        net, arcs, fleets = self._network, self._entering[stop], fleet[:, None]
        left = slot[:, None] - net.slots[arcs]
        costs = labels.ready[left.clip(0), net.parks[arcs].astype(np.intp), net.tail[arcs], fleets]
        costs = np.where((arcs >= 0) & (left >= 0), costs + labels.arcs[arcs, fleets], np.inf)
        arc = arcs[np.arange(len(stop)), costs.argmin(axis=1)]
        waits = (slot - net.slots[arc])[:, None] - np.arange(len(labels.started))
        rate = np.where(net.parks[arc], 0.0, net.waiting[fleet])[:, None]
        costs = labels.started[:, net.tail[arc], fleet].T + rate * (waits - net.free_slots).clip(0)
        return arc, np.where(waits >= 0, costs, np.inf).argmin(axis=1)


class ShiftPricing:
    """Finds one forest's shifts of least reduced cost, by trying each first and last loading."""

    def __init__(self, group: Group, forest: str, relaxation: Relaxation) -> None:
        station, step = group.instance.stations[forest], group.step
        self._step, self._shifts = step, station.loaders * len(group.days)
        self._first = np.flatnonzero(group.slots_in(station.starts[group.day]))
        self._over = self._first + group.service_slots(forest)
        self._period_rows = group.period_rows(relaxation, forest)
        names = "One_Shift", "Idle_Shifts", "Idle_Long_Shifts"
        self._rows = [relaxation.row(name, group.day, relaxation.ids[forest]) for name in names]

        between, loading = (self._first - self._first[:, None]) * step, station.service_minutes
        least = max(1, station.min_loads) if station.loaders == 1 else 1
        most = min(station.max_loads, relaxation.reach.turns[forest, group.day])
        self._allowed = between >= (least - 1) * loading // step * step
        spare = (between - -(-max(0, most - 1) * loading // step) * step).clip(0)
        self._entries = np.stack([np.ones_like(between), -(between + loading), -spare], axis=2)

    def price(self, duals: Floats) -> Priced:
        so_far = np.append(0, self._step * duals[self._period_rows].cumsum())
        costs = so_far[self._over] - so_far[self._first, None] - self._entries @ duals[self._rows]
        costs = np.where(self._allowed, costs, np.inf)
        least = costs.min(axis=1)
        chosen = [n for n in np.argsort(least, kind="stable")[:_SHIFTS] if least[n] < -TOLERANCE]
        entries = np.zeros((len(chosen), len(duals)))
        for column, first in zip(entries, chosen, strict=True):
            last = costs[first].argmin()
            column[self._rows] = self._entries[first, last]
            np.add.at(column, self._period_rows[self._first[first] : self._over[last]], -self._step)
        return Priced(-self._shifts * min(0.0, least.min()), np.zeros(len(chosen)), entries)
