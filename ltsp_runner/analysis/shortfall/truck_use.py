"""How fully a plan uses its trucks, and how many more it may need."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

from ltsp_runner.analysis.shortfall import figures
from ltsp_runner.analysis.shortfall.amounts import Demand, total
from ltsp_runner.analysis.shortfall.findings import Claim, Finding, fleet_name, when
from ltsp_runner.analysis.shortfall.relaxations import Remedy
from ltsp_runner.analysis.shortfall.scope import delivery_days
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.problem.instance import WEEK_DAYS, Instance, VehicleType
from ltsp_runner.problem.routes import Haul, Route
from ltsp_runner.problem.wording import counted, duration, listed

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
            worked += vehicle.week_minutes((truck, 1), days[-1])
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
            return Finding(BUSY, f"{why} {NO_PROOF}")
        out = duration(round(fmean(self._minutes_out[truck_day] for truck_day in able)))
        days = when(self._week, (day for _, day in able), all_week="every day")
        why = f"Every truck that could carry it is already out {days}, for {out} a day on average."
        return Finding(BUSY, f"{why} {NO_PROOF}")

    def with_estimate(self, claims: Sequence[Claim]) -> list[Claim]:
        """One remedy for all the loads that want a truck, where a proof covers only some."""

        def wants_trucks(claim: Claim) -> bool:
            eased = {one.cause for one, _ in claim.remedy.change}
            wants = claim.finding.cause == BUSY or eased == {"trucks"}
            return wants and bool(self._able(claim.order))

        wanting = list(filter(wants_trucks, claims))
        if not any(claim.finding.cause == BUSY for claim in wanting):
            return list(claims)
        week, more = self._week, self._more_trucks(wanting)
        said = (
            f"{counted(more[row], 'more truck')} in fleet {fleet_name(week, row)}" for row in more
        )
        estimate = Remedy(
            change=tuple((figures.trucks(week, row), trucks) for row, trucks in more.items()),
            advice=f"Try {listed(said)}: an estimate, from the time that these loads take.",
        )
        return [claim.with_remedy(estimate) if claim in wanting else claim for claim in claims]

    def _more_trucks(self, claims: Sequence[Claim]) -> dict[int, int]:
        """By row of the fleets: the trucks whose days, and whose week, hold these loads' rounds."""
        needed: dict[tuple[int, int | None], float] = defaultdict(float)
        for order in dict.fromkeys(claim.order for claim in claims):
            part = total(claim.part for claim in claims if claim.order == order)
            able, minutes = self._able(order), self._quickest_round(order)
            vehicle = max(able.values(), key=lambda one: (one.max_loads is None, one.payload))
            row, loads = self._vehicles.index(vehicle), math.ceil(part / vehicle.payload)
            days = {day for (_, day), one in able.items() if one is vehicle}
            for day in days:
                rounds = max(1, vehicle.working_minutes(day, vehicle.shifts) // minutes)
                needed[row, day] += loads / len(days) / rounds
            if vehicle.max_week is not None:
                needed[row, None] += loads / max(1, vehicle.shifts * vehicle.max_week // minutes)
        return {
            row: math.ceil(needed[row, day] - 1e-9)
            for row, day in sorted(needed, key=needed.__getitem__)
        }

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
