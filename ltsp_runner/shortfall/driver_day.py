"""The most loads that one truck could carry in a day, with every loader to itself."""

import math
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from ltsp_runner.grid import Grid, exact_step, max_minutes
from ltsp_runner.week import Fleet

Times = NDArray[np.float64]
_DEPARTURES = 60  # where there are more times to leave at, neighbours are tried as one


class TruckDay:
    """A day's roads and hours. Arrays of times are by departure and site."""

    def __init__(self, grid: Grid, day: int, roads: Collection[tuple[str, str]]) -> None:
        self.grid, self.day = grid, day
        self.forests = sorted({forest for forest, _ in roads})
        self.mills = sorted({mill for _, mill in roads})
        self.empty = np.ceil(self._minutes(self.mills, self.forests) / grid.step) * grid.step
        self.loaded = np.ceil(self._minutes(self.forests, self.mills) / grid.step) * grid.step
        self.loading, self.unloading = (
            np.array([(*self._window(site), grid.service(site)) for site in sites]).T
            for sites in (self.forests, self.mills)
        )
        self.lunch = np.array([grid.lunch_window.start, grid.lunch_window.stop - 1, grid.lunch])

    def most_loads(self, fleet: Fleet, roads: Collection[tuple[str, str]]) -> int:
        """On these roads from forests to mills, with all of the truck's drivers."""
        used = [[(forest, mill) in roads for mill in self.mills] for forest in self.forests]
        loaded = np.where(used, self.loaded, np.inf)
        one = self._most(fleet, loaded, relay=False)
        if fleet.shifts == 1:
            return one
        return min(one * fleet.shifts, self._most(fleet, loaded, relay=True))

    def _most(self, fleet: Fleet, loaded: Times, relay: bool) -> int:
        """A relay of drivers is bounded by one who never eats and may call at the base."""
        grid, (starts, ends) = self.grid, self.grid.week.hours(fleet)
        out = self._minutes([fleet.base], self.forests)
        home = self._minutes(self.mills, [fleet.base]).T
        empty = np.minimum(self.empty, home.T + out) if relay else self.empty
        limit = None if relay else max_minutes(fleet)
        if limit is None:
            leaves = latest = np.array([[starts], [max(starts, grid.unfed_leaves_from)]])
            due = np.full(leaves.shape, ends)
        else:
            unit = math.gcd(grid.step, exact_step(grid.week))
            apart = unit * max(1, math.ceil((ends - starts) / unit / _DEPARTURES))
            leaves = np.arange(starts, ends, apart)[:, None]
            latest = leaves + apart - unit
            due = np.minimum(ends, latest + limit)
        exempt = relay | (latest >= grid.unfed_leaves_from)
        unfed_due = np.where(exempt, due, np.minimum(due, grid.unfed_home_by))

        first = np.ceil((leaves + out) / grid.step) * grid.step
        at_forest = np.stack([first, np.full(first.shape, np.inf)])  # before lunch, and after
        most = loads = 0
        while np.isfinite(at_forest).any():
            loads += 1
            hungry, fed = (_done(at_forest, self.loading)[..., None] + loaded).min(axis=2)
            fed = _done(np.minimum(fed, _done(hungry, self.lunch)), self.unloading)
            hungry = _done(hungry, self.unloading)
            fed = np.minimum(fed, _done(hungry, self.lunch))
            if (hungry + home <= unfed_due).any() or (fed + home <= due).any():
                most = loads
            at_forest = (np.stack([hungry, fed])[..., None] + empty).min(axis=2)
        return most

    def _window(self, site: str) -> tuple[int, int]:
        window = self.grid.window(site, self.day)
        return window.start, window.stop - 1

    def _minutes(self, origins: Sequence[str], ends: Sequence[str]) -> Times:
        table = np.array([[self.grid.week.minutes(a, b) for b in ends] for a in origins], float)
        return np.where(np.isnan(table), np.inf, table)


def _done(arrival: Times, stop: Times) -> Times:
    """When a stop is over, from its first start, its last start and its length."""
    first, last, minutes = stop
    start = np.maximum(arrival, first)
    return np.where(start <= last, start + minutes, np.inf)
