"""Upper bounds on a fleet's loads, from its `max_loads` and its drivers' driving, rest and week."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from ltsp_runner.problem.instance import NEVER, WEEK_DAYS, Instance, VehicleType
from ltsp_runner.problem.week import MIDNIGHT


class FleetLoads(NamedTuple):
    loads: int  # for all the trucks of one row of `fleets`
    rule: str  # the column that allows no more, or "" if the trucks' day holds no more


@dataclass(frozen=True)
class DriverLoads:
    """Each load is taken to need only the quickest of the fleet's drives, with no waiting."""

    instance: Instance
    vehicle: VehicleType
    roads: Collection[tuple[str, str]]  # from forest to mill, for all that the fleet could haul

    def in_a_day(self, fitting: int) -> FleetLoads:
        """The most on a day whose hours hold `fitting` loads for one truck."""
        each = min(fitting, self.vehicle.shifts * self._driven(fitting))
        return FleetLoads(len(self.vehicle.trucks) * each, "max_driving_hours" * (each < fitting))

    def in_the_week(self, fitting: Mapping[int, int]) -> FleetLoads | None:
        """The most on all these days, where that is less than their sum."""
        vehicle, limits = self.vehicle, []
        if vehicle.max_loads is not None:
            limits.append(FleetLoads(vehicle.max_loads, "max_loads"))
        first, last = min(fitting), max(fitting)
        drivers, worked = len(vehicle.trucks) * vehicle.shifts, range(1, len(fitting) + 1)
        a_day = self._driven(max(fitting.values()))
        if vehicle.max_week is not None:
            minutes = vehicle.max_week * ((last - first) // WEEK_DAYS + 1)
            each = self._most_within([minutes for _ in worked], a_day)
            limits.append(FleetLoads(drivers * each, "max_week_hours"))
        if vehicle.min_rest is not None:
            span = (last - first) * MIDNIGHT + vehicle.span(last).last - vehicle.span(first).first
            each = self._most_within([span - (n - 1) * vehicle.min_rest for n in worked], a_day)
            limits.append(FleetLoads(drivers * each, "min_rest_hours"))
        daily = sum(self.in_a_day(loads).loads for loads in fitting.values())
        return min((limit for limit in limits if limit.loads < daily), default=None)

    def _driven(self, most: int) -> int:
        """How many of so many loads one driver's driving allows in a day."""
        if (limit := self.vehicle.max_driving) is None:
            return most
        return max((n for n in range(1, most + 1) if self._driving(n) <= limit), default=0)

    def _most_within(self, minutes: list[int], a_day: int) -> int:
        """The most loads of a driver who may be out so long in all, on 1, 2, ... days of work."""
        out = [self._out(loads) for loads in range(1, a_day + 1)]
        if out and len(minutes) * out[-1] <= minutes[-1]:
            return len(minutes) * a_day
        quickest, most = {0: 0}, 0  # by loads: the least time out on the days so far
        for allowed in minutes:
            before, quickest = quickest, {}
            for (had, spent), (loads, today) in product(before.items(), enumerate(out, 1)):
                quickest[had + loads] = min(spent + today, quickest.get(had + loads, NEVER))
            most = max([most, *(loads for loads, spent in quickest.items() if spent <= allowed)])
        return most

    def _out(self, loads: int) -> int:
        """The least time from leaving the base to being back, with lunch if the day needs one."""
        lunch, day = self.vehicle.lunch, next(d for d, hours in self.vehicle.hours.items() if hours)
        (first, last), minutes = self.vehicle.span(day), self._driving(loads) + loads * self._served
        excused = lunch.excuses(leaves=last - minutes, back=first + minutes)
        return minutes if excused else minutes + lunch.minutes

    @cached_property
    def _served(self) -> int:
        stations = self.instance.stations
        return min(sum(stations[site].service_minutes for site in road) for road in self.roads)

    def _driving(self, loads: int) -> int:
        alone, first, further, home = self._drives
        return alone if loads == 1 else first + (loads - 1) * further + home

    @cached_property
    def _drives(self) -> tuple[int, int, int, int]:
        """The least driving for a day of one load, a first load, a further one, and going home."""
        base, week = self.vehicle.base, self.instance.week
        forests, mills = (set(ends) for ends in zip(*self.roads, strict=True))

        def empty(origin: str, end: str) -> int:
            minutes = self.instance.empty_minutes(self.vehicle, origin, end)
            return NEVER if minutes is None else minutes

        out = {forest: empty(base, forest) for forest in forests}
        back = {forest: min(empty(mill, forest) for mill in mills) for forest in forests}
        home = {mill: empty(mill, base) for mill in mills}
        loaded = [(*road, week.roads[road].minutes) for road in self.roads]
        return (
            min(out[forest] + minutes + home[mill] for forest, mill, minutes in loaded),
            min(out[forest] + minutes for forest, _, minutes in loaded),
            min(back[forest] + minutes for forest, _, minutes in loaded),
            min(home.values()),
        )
