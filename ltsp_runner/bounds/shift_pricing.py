"""The shifts with the least reduced cost at one forest, by trying each first and last loading."""

import numpy as np

from ltsp_runner.bounds.groups import Group
from ltsp_runner.bounds.pricing import Priced
from ltsp_runner.bounds.relaxation import Relaxation
from ltsp_runner.engines.program import TOLERANCE, Floats

_SHIFTS = 2  # that one search offers


class ShiftPricing:
    """Its tables are indexed by the first loading and the last."""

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
