"""A group's space-time network for all its fleets at once, as arrays.

A node is something that a driver starts in a slot, and an arc lasts until the next such start. The
network allows every route that the checker does, and more: it has no limit on a driver's hours or
driving. Costs are those beyond the legs' driving at the lowest rate.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ltsp_runner.bounds.groups import Group
from ltsp_runner.bounds.relaxation import NO_ROW, Relaxation
from ltsp_runner.driver.tactical_data import fleet_id
from ltsp_runner.engines.program import Flags, Floats
from ltsp_runner.problem.instance import VehicleType


class Stop(NamedTuple):
    """A node, without its slot."""

    kind: Literal["load", "unload", "lunch loaded", "lunch empty"]
    site: str
    break_taken: bool = True

    @property
    def is_service(self) -> bool:
        return self.kind in ("load", "unload")


class Arc(NamedTuple):
    head: int
    tail: int
    parks: bool  # the truck goes by way of its base, where waiting is free
    minutes: int  # with the service or lunch at the tail
    row: int
    costs: Floats  # by fleet


class Network:
    """Arrays go by slot, stop and fleet, or by arc and fleet. A ban is an infinite cost."""

    def __init__(self, group: Group, relaxation: Relaxation) -> None:
        self.group, self._relaxation, instance = group, relaxation, group.instance
        self._week = instance.week
        self.vehicles = vehicles = [instance.vehicles[row] for row in group.fleets]
        self.drivers = np.array([len(v.trucks) * v.shifts * len(group.days) for v in vehicles])
        self._rates = np.array([vehicle.driving_cost for vehicle in vehicles])
        self._dearer = self._rates - instance.least_driving_cost
        # For a slot. A truck whose waiting is the dearer could drive about instead.
        self.waiting = group.step * np.minimum(self._rates, [v.waiting_cost for v in vehicles])
        self._lunch = max(vehicle.lunch.minutes for vehicle in vehicles)
        self.stops = list(self._stops())
        self._numbers = {stop: number for number, stop in enumerate(self.stops)}

        arcs = sorted(self._arcs(), key=lambda arc: arc.head)
        self.head, self.tail, self.parks, minutes, self.rows, self.costs = map(
            np.array, zip(*arcs, strict=True)
        )
        self.slots = minutes // group.step
        self.free_slots = int((minutes % group.step).any())  # of waiting, which may be rounding

        shape = len(group.times), len(self.stops), len(vehicles)
        self.open = np.zeros(shape, np.bool_)
        self.starts, self.ends = np.full(shape, np.inf), np.full(shape, np.inf)
        self.start_rows, self.end_rows = np.full(shape[1:], NO_ROW), np.full(shape[1:], NO_ROW)
        self.period_rows = np.full(shape[:2], NO_ROW)
        self.service_slots = np.zeros(len(self.stops), np.intp)
        self.needs_loader = np.zeros(shape[1:], np.bool_)
        for number, stop in enumerate(self.stops):
            if stop.is_service:
                self.needs_loader[number] = [
                    stop.kind == "unload" or not v.self_loading for v in vehicles
                ]
                self.period_rows[:, number] = group.period_rows(relaxation, stop.site)
                self.service_slots[number] = group.service_slots(stop.site)
            for fleet, vehicle in enumerate(vehicles):
                self.open[:, number, fleet] = self._open(stop, vehicle)
                if stop.kind == "load":
                    self._join_start(number, fleet)
                elif stop.kind != "lunch loaded":
                    self._join_end(number, fleet)

    def _stops(self) -> Iterator[Stop]:
        for break_taken in (False, True) if self._lunch else (False,):
            yield from (Stop("load", forest, break_taken) for forest in self.group.forests)
            yield from (Stop("unload", mill, break_taken) for mill in self.group.mills)
        for mill in self.group.mills if self._lunch else ():
            yield from (Stop("lunch loaded", mill), Stop("lunch empty", mill))

    def _minutes(self, stop: Stop) -> int:
        station = self.group.instance.stations[stop.site]
        return station.service_minutes if stop.is_service else self._lunch

    def _arcs(self) -> Iterator[Arc]:
        group, week, ids, row = self.group, self._week, self._relaxation.ids, self._relaxation.row
        for (forest, mill), carriers in group.carriers.items():
            ends = [
                (Stop("load", forest, part), Stop("unload", mill, part)) for part in (False, True)
            ]
            ends.append((Stop("load", forest, False), Stop("lunch loaded", mill)))
            hauls = row("Route_Loads", group.day, ids[forest], ids[mill])
            allowed = np.array([fleet in carriers for fleet in group.fleets])
            yield from self._drives(ends, week.roads[forest, mill].minutes, hauls, allowed)
        for mill in group.mills:
            for forest in group.forests:
                if (minutes := week.empty_minutes(mill, forest)) is None:
                    continue
                ends = [(Stop("unload", mill, p), Stop("load", forest, p)) for p in (False, True)]
                ends.append((Stop("lunch empty", mill), Stop("load", forest, True)))
                deadheads = row("Route_Deadheads", group.day, ids[mill], ids[forest])
                yield from self._drives(ends, minutes, deadheads, np.ones(len(group.fleets), bool))
            if self._lunch:
                free = np.zeros(len(group.fleets))
                yield self._arc(
                    Stop("lunch loaded", mill), Stop("unload", mill), False, 0, NO_ROW, free
                )
                before = Stop("unload", mill, False)
                yield self._arc(before, Stop("lunch empty", mill), False, 0, NO_ROW, free)

    def _drives(
        self, ends: list[tuple[Stop, Stop]], minutes: int, row: int, allowed: Flags
    ) -> Iterator[Arc]:
        """One drive's arcs: straight there, and by way of the base."""
        origin, end = (stop.site for stop in ends[0])
        straight = np.where(allowed, self._dearer * minutes, np.inf)
        parking = straight + [self._parking_cost(v, origin, end, minutes) for v in self.vehicles]
        for tail, head in ends:
            if tail in self._numbers and head in self._numbers:
                yield self._arc(tail, head, False, minutes, row, straight)
                yield self._arc(tail, head, True, minutes, row, parking)

    def _arc(self, tail: Stop, head: Stop, parks: bool, drive: int, row: int, costs: Floats) -> Arc:
        minutes = self._minutes(tail) + drive
        return Arc(self._numbers[head], self._numbers[tail], parks, minutes, row, costs)

    def _parking_cost(self, vehicle: VehicleType, origin: str, end: str, straight: int) -> float:
        """Of the detour. At a base that is also a forest or mill, waiting is not free."""
        ways = self._week.quickest_ways(frozenset())
        there, onward = ways.minutes(origin, vehicle.base), ways.minutes(vehicle.base, end)
        if vehicle.base in self._week.sites or there is None or onward is None:
            return np.inf
        return vehicle.driving_cost * max(0, there + onward - straight)

    def _open(self, stop: Stop, vehicle: VehicleType) -> Flags:
        group, lunch = self.group, vehicle.lunch
        if not stop.is_service:
            return group.slots_in(lunch.starts)
        in_hours = group.slots_in(group.instance.stations[stop.site].starts[group.day])
        if not stop.break_taken:
            return in_hours & (group.times < lunch.put_off_until + group.step)
        over = [window.first + lunch.minutes for window in lunch.starts]
        return in_hours & (group.times > min([lunch.skip_if_leaves_from, *over]) - group.step)

    def _join_start(self, number: int, fleet: int) -> None:
        group, stop, vehicle = self.group, self.stops[number], self.vehicles[fleet]
        if (drive := self._week.empty_minutes(vehicle.base, stop.site)) is None:
            return
        leaves = vehicle.span(group.day).first
        leaves = max(leaves, vehicle.lunch.skip_if_leaves_from) if stop.break_taken else leaves
        in_time = group.times > leaves + drive - group.step
        self.starts[in_time, number, fleet] = self._dearer[fleet] * drive
        index = group.day, self._fleet_id(fleet), self._relaxation.ids[stop.site]
        self.start_rows[number, fleet] = self._relaxation.row("Route_Starts", *index)

    def _join_end(self, number: int, fleet: int) -> None:
        group, stop, vehicle = self.group, self.stops[number], self.vehicles[fleet]
        if (drive := self._week.empty_minutes(stop.site, vehicle.base)) is None:
            return
        back = vehicle.span(group.day).last
        back = back if stop.break_taken else min(back, vehicle.lunch.skip_if_back_by)
        in_time = group.times < back - drive - self._minutes(stop) + group.step
        self.ends[in_time, number, fleet] = self._dearer[fleet] * drive
        index = group.day, self._relaxation.ids[stop.site], self._fleet_id(fleet)
        self.end_rows[number, fleet] = self._relaxation.row("Route_Ends", *index)

    def _fleet_id(self, fleet: int) -> str:
        return fleet_id(self._relaxation.ids, self.vehicles[fleet], self.group.fleets[fleet])
