"""A plan that leaves no truck at home. That proves nothing, but a planner should hear of it."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from ltsp_runner.grid import max_minutes
from ltsp_runner.routes import Haul, Route, hauls_of
from ltsp_runner.schedule import Shortfall
from ltsp_runner.shortfall.counts import Order, fleet_hauls
from ltsp_runner.shortfall.findings import Finding
from ltsp_runner.shortfall.phrases import when
from ltsp_runner.shortfall.scope import delivery_days
from ltsp_runner.tactical.solve import Tactical
from ltsp_runner.wording import counted, duration

BUSY = "trucks_busy"


class TruckUse:
    def __init__(self, tactical: Tactical, routes: Sequence[Route]) -> None:
        self._week = week = tactical.grid.week
        self._pace = hauls_of(routes).total() / max(1, len({(r.truck, r.day) for r in routes}))
        self._hauls: dict[tuple[str, str, int], list[Haul]] = defaultdict(list)
        for haul in tactical.reach.hauls:
            self._hauls[haul[1:]].append(haul)
        by_fleet = fleet_hauls(tactical.grid, tactical.reach.hauls)
        self._served = {
            fleet: {haul[1:] for haul in own}
            for fleet, own in zip(week.fleets, by_fleet, strict=True)
        }
        self._minutes_out: Counter[tuple[str, int]] = Counter()
        for route in routes:
            base, first, last = week.trucks[route.truck].base, route.trips[0], route.trips[-1]
            drives = week.minutes(base, first.forest), week.minutes(last.mill, base)
            out = route.homeward_at - first.loads_at + sum(filter(None, drives))
            self._minutes_out[route.truck, route.day] += out

    def all_out(self, order: Order) -> bool:
        """Whether every truck that may carry the order works on every day that would do."""
        able = self._able(order)
        return bool(able) and all(truck_day in self._minutes_out for truck_day in able)

    def all_day(self, order: Order) -> bool:
        """Whether the time that they have left is, on average, less than one more round takes."""
        week, spare = self._week, []
        for truck, day in self._able(order):
            fleet = week.trucks[truck]
            (starts, ends), limit = week.hours(fleet), max_minutes(fleet)
            most = ends - starts if limit is None else min(ends - starts, limit * fleet.shifts)
            spare.append(most - self._minutes_out[truck, day])
        return fmean(spare) < min(
            2 * week.roads[haul[:2]].minutes
            + sum(week.service_minutes(week.sites[site]) for site in haul[:2])
            for haul in self._hauls_for(order)
        )

    def finding(self, order: Order) -> Finding:
        """Its remedy is left to `with_estimate`."""
        able = self._able(order)
        out = duration(round(fmean(self._minutes_out[truck_day] for truck_day in able)))
        days = when(self._week, (day for _, day in able), all_week="every day")
        why = (
            f"Every truck that could carry it is already out {days}, for {out} a day on average."
            " That does not prove that no plan could deliver more."
        )
        return Finding(BUSY, why, "")

    def with_estimate(self, entries: Sequence[Shortfall]) -> tuple[Shortfall, ...]:
        """One remedy for all the loads that want a truck, where a proof covers only some."""
        if not any(entry.cause == BUSY for entry in entries):
            return tuple(entries)
        wanting: list[Shortfall] = []
        a_day: dict[int, float] = defaultdict(float)
        for entry in entries:
            days = {haul.day for haul in self._hauls_for((entry.mill, entry.product, entry.day))}
            if days and entry.cause in (BUSY, "trucks"):
                wanting.append(entry)
                for day in days:
                    a_day[day] += entry.loads / len(days)
        more = counted(math.ceil(max(a_day.values()) / self._pace - 1e-9), "more truck")
        remedy = (
            f"Try {more}: an estimate, from the {self._pace:.1f} loads a day that one carries"
            " in this plan."
        )
        return tuple(replace(one, remedy=remedy) if one in wanting else one for one in entries)

    def _hauls_for(self, order: Order) -> list[Haul]:
        days = delivery_days(self._week, order)
        return [haul for day in days for haul in self._hauls[(*order[:2], day)]]

    def _able(self, order: Order) -> list[tuple[str, int]]:
        return [
            (truck, day)
            for day in delivery_days(self._week, order)
            for truck, fleet in self._week.trucks.items()
            if (*order[:2], day) in self._served[fleet]
        ]
