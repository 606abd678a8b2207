"""How fully a plan uses its trucks, and how many more it may need."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.instance import WEEK_DAYS, Instance, VehicleType
from ltsp_runner.routes import Haul, Route, hauls_of
from ltsp_runner.schedule import Shortfall
from ltsp_runner.shortfall.amounts import Demand
from ltsp_runner.shortfall.findings import Finding, when
from ltsp_runner.shortfall.scope import delivery_days
from ltsp_runner.wording import counted, duration

BUSY = "trucks_busy"
NO_PROOF = "That does not prove that no plan could deliver more."


def at_max_loads(instance: Instance, routes: Sequence[Route]) -> set[int]:
    """The rows of the fleets that may haul no more than they do on these routes."""
    loads = Counter(instance.vehicle_of[route.truck] for route in routes for _ in route.trips)
    return {row for row, one in enumerate(instance.vehicles) if loads[one] == one.max_loads}


class TruckUse:
    """None of this proves anything, but a planner should hear of it."""

    def __init__(self, tactical: Tactical, routes: Sequence[Route]) -> None:
        self._week = tactical.instance.week
        loads = hauls_of(routes).total()
        self._pace = loads / max(1, len({(route.truck, route.day) for route in routes}))
        self._weekly_pace = loads / max(1, len({route.truck for route in routes}))
        self._hauls: dict[tuple[str, str, int], list[Haul]] = defaultdict(list)
        for haul in tactical.reach.hauls:
            self._hauls[haul[1:]].append(haul)
        self._vehicles, self._carriers = tactical.instance.vehicles, tactical.reach.hauls
        self._full = at_max_loads(tactical.instance, routes)
        self._minutes_out: Counter[tuple[str, int]] = Counter()
        for route in routes:
            vehicle = tactical.instance.vehicle_of[route.truck]
            first, last = route.trips[0], route.trips[-1]
            legs = (vehicle.base, first.forest), (last.mill, vehicle.base)
            drives = (tactical.instance.empty_minutes(vehicle, *leg) for leg in legs)
            out = route.homeward_at - first.loads_at + sum(filter(None, drives))
            self._minutes_out[route.truck, route.day] += out

    def all_out(self, order: Demand) -> bool:
        """Whether every truck that may carry the order works on every day that would do."""
        able = self._able(order)
        return bool(able) and all(truck_day in self._minutes_out for truck_day in able)

    def none_free(self, order: Demand) -> bool:
        """Whether those at home have, on average, less left of their week than a load takes."""
        able, days = self._able(order), self._week.days
        roads = {haul[:2] for haul in self._hauls_for(order)}

        def spare(truck: str, vehicle: VehicleType) -> float:
            if vehicle.max_week is None or len(days) > WEEK_DAYS:
                return math.inf
            worked = sum(self._minutes_out[truck, day] for day in days)
            worked += vehicle.earlier_minutes((truck, 1), days[-1])
            load = fmean(self._alone(vehicle, *road) for road in roads)
            return vehicle.shifts * vehicle.max_week - worked - load

        at_home = {key[0]: vehicle for key, vehicle in able.items() if key not in self._minutes_out}
        if not (at_home and self._minutes_out):
            return self.all_out(order)
        return sum(spare(*truck) for truck in at_home.items()) < 0

    def _alone(self, vehicle: VehicleType, forest: str, mill: str) -> int:
        """The driving and service in a day with only that load."""
        week, legs = self._week, ((vehicle.base, forest), (mill, vehicle.base))
        empty = (week.empty_minutes(*leg, vehicle.barred_forests) for leg in legs)
        served = (week.service_minutes(week.sites[site]) for site in (forest, mill))
        return week.roads[forest, mill].minutes + sum(filter(None, empty)) + sum(served)

    def all_day(self, order: Demand) -> bool:
        """Whether the time that they have left is, on average, less than one more round takes."""
        spare = [
            vehicle.minutes_out(day, vehicle.shifts) - self._minutes_out[truck, day]
            for (truck, day), vehicle in self._able(order).items()
        ]
        return fmean(spare) < self._quickest_round(order)

    def _quickest_round(self, order: Demand) -> int:
        week = self._week
        return min(
            2 * week.roads[haul[:2]].minutes
            + sum(week.service_minutes(week.sites[site]) for site in haul[:2])
            for haul in self._hauls_for(order)
        )

    def finding(self, order: Demand) -> Finding:
        """The finding that the order's trucks are all busy. `with_estimate` adds its remedy."""
        able = self._able(order)
        if not self.all_out(order):
            why = "The trucks that could carry it are out, or kept home by their drivers' hours."
            return Finding(BUSY, f"{why} {NO_PROOF}", "")
        out = duration(round(fmean(self._minutes_out[truck_day] for truck_day in able)))
        days = when(self._week, (day for _, day in able), all_week="every day")
        why = f"Every truck that could carry it is already out {days}, for {out} a day on average."
        return Finding(BUSY, f"{why} {NO_PROOF}", "")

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
        loads, pace, span = max(a_day.values()), self._pace, "a day"
        in_all = sum(entry.loads for entry in wanting)
        linked = any(vehicle.links_days for vehicle in self._vehicles)
        if linked and in_all / self._weekly_pace > loads / pace + 1e-9:
            loads, pace, span = in_all, self._weekly_pace, "a week"
        more = counted(math.ceil(loads / pace - 1e-9), "more truck")
        remedy = (
            f"Try {more}: an estimate, from the {pace:.1f} loads {span} that one carries"
            " in this plan."
        )
        return tuple(replace(one, remedy=remedy) if one in wanting else one for one in entries)

    def _hauls_for(self, order: Demand) -> list[Haul]:
        days = delivery_days(self._week, order)
        return [haul for day in days for haul in self._hauls[(*order[:2], day)]]

    def _able(self, order: Demand) -> dict[tuple[str, int], VehicleType]:
        """The trucks that could carry it, by truck and day."""
        rows = {(row, haul.day) for haul in self._hauls_for(order) for row in self._carriers[haul]}
        vehicles = (
            (self._vehicles[row], day) for row, day in sorted(rows) if row not in self._full
        )
        return {(truck, day): vehicle for vehicle, day in vehicles for truck in vehicle.trucks}
