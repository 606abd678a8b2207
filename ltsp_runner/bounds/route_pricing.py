"""The routes with the least reduced cost: shortest paths through a network, slot by slot."""

from typing import NamedTuple

import numpy as np

from ltsp_runner.bounds.groups import Positions
from ltsp_runner.bounds.network import Network
from ltsp_runner.bounds.pricing import Priced
from ltsp_runner.engines.program import TOLERANCE, Flags, Floats

_ROUTES = 40  # that one search offers, over all the fleets


class _Labels(NamedTuple):
    """Least reduced costs by slot, stop and fleet, and the prices that they were found with."""

    started: Floats  # of a path that starts that stop then
    ready: Floats  # of one that has started it by then. Its second index is whether it parks
    is_first: Flags  # whether the first of those paths comes straight from the base
    arcs: Floats


class RoutePricing:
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
        """By slot and stop: for the loader's time that a service takes up."""
        net = self._network
        slots, stops, _ = net.open.shape
        so_far = np.vstack([np.zeros(stops), -net.group.step * duals[net.period_rows].cumsum(0)])
        over = np.minimum(np.arange(slots)[:, None] + net.service_slots, slots)
        prices: Floats = np.take_along_axis(so_far, over, 0) - so_far[:-1]
        return prices

    def _entries(
        self, labels: _Labels, slot: Positions, stop: Positions, fleet: Positions, rows: int
    ) -> Floats:
        """The columns of the paths that end at these nodes, which are all traced back together."""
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
        """For each node, the last arc of its shortest path, and the slot of that arc's tail."""
        net, arcs, fleets = self._network, self._entering[stop], fleet[:, None]
        left = slot[:, None] - net.slots[arcs]
        costs = labels.ready[left.clip(0), net.parks[arcs].astype(np.intp), net.tail[arcs], fleets]
        costs = np.where((arcs >= 0) & (left >= 0), costs + labels.arcs[arcs, fleets], np.inf)
        arc = arcs[np.arange(len(stop)), costs.argmin(axis=1)]
        waits = (slot - net.slots[arc])[:, None] - np.arange(len(labels.started))
        rate = np.where(net.parks[arc], 0.0, net.waiting[fleet])[:, None]
        costs = labels.started[:, net.tail[arc], fleet].T + rate * (waits - net.free_slots).clip(0)
        return arc, np.where(waits >= 0, costs, np.inf).argmin(axis=1)
