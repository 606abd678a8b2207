"""The space-time networks in which routes are priced: one for each group of like days.

The grid may be coarser than the week's own step, and still give a lower bound. Move a schedule
later by each number of minutes under the step in turn, and round its times down. Each copy keeps
windows that are rounded outwards and durations that are rounded down, and on average the copies'
shifts are as long as the schedule's. So their average is a solution, at no greater cost.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltsp_runner.bounds.model import NO_ROW, BoundModel
from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.tactical_data import fleet_id
from ltsp_runner.engines import dat
from ltsp_runner.engines.program import Flags, Floats
from ltsp_runner.problem.instance import Instance, VehicleType
from ltsp_runner.problem.routes import Reach
from ltsp_runner.problem.windows import Window

Positions = NDArray[np.intp]
Carriers = dict[tuple[str, str], set[int]]  # by forest and mill: the rows of the fleets that haul

_NEXT = {  # the kinds of stop that may follow each kind
    "load": ("unload", "lunch loaded"),
    "unload": ("load", "lunch empty"),
    "lunch loaded": ("unload",),
    "lunch empty": ("load",),
}
_FINEST_STEP = 5  # minutes. A finer one takes longer, and adds next to nothing
_MOST_WORK = 150_000  # legs times fleets times slots, above which a round takes too long


class Group:
    """Days with the same hours, on one grid of time slots that are `step` minutes apart."""

    def __init__(self, instance: Instance, days: list[int], carriers: Carriers, step: int) -> None:
        self.instance, self.days, self.carriers, self.step = instance, days, carriers, step
        self.day = days[0]  # which names the group in the model
        self.forests = list(dict.fromkeys(forest for forest, _ in carriers))
        self.mills = list(dict.fromkeys(mill for _, mill in carriers))
        self.sites = self.forests + self.mills
        self.fleets = sorted(set[int]().union(*carriers.values()))
        rules = instance.week.settings
        self.times = np.arange(rules.day_starts // step * step, rules.day_ends + step, step)
        legs = len(carriers) + len(self.mills) * len(self.forests)
        self.work = legs * len(self.fleets) * len(self.times)

    def slots_in(self, windows: Iterable[Window]) -> Flags:
        """Return whether, for each slot, some time in the windows can be rounded to it."""
        inside = np.zeros(len(self.times), np.bool_)
        for first, last in windows:
            inside |= (self.times > first - self.step) & (self.times < last + self.step)
        return inside

    def service_slots(self, site: str) -> int:
        """Return how many slots a loading or unloading is sure to take up."""
        return self.instance.stations[site].service_minutes // self.step

    def period_minutes(self, site: str) -> int:
        return self.service_slots(site) * self.step

    def periods(self, site: str) -> Positions:
        """Return the period of each slot. A period is as long as a service."""
        return np.arange(len(self.times)) // self.service_slots(site)

    def period_rows(self, model: BoundModel, site: str) -> Positions:
        """Return the row of `Period_Service` for each slot."""
        name, periods = model.ids[site], self.periods(site).tolist()
        return np.array([model.row("Period_Service", self.day, name, t) for t in periods])


def groups_of(instance: Instance, reach: Reach) -> list[Group]:
    """Return the groups, on the finest grid that is quick enough to search, or else none."""
    for step in _steps(instance):
        groups = groups_at(instance, reach, step)
        if sum(group.work for group in groups) <= _MOST_WORK:
            return groups
    return []


def groups_at(instance: Instance, reach: Reach, step: int) -> list[Group]:
    """Return the groups in which anything can be hauled, on a grid of that step."""
    like_days = defaultdict(list)
    for day in instance.week.days:
        hours = [station.starts[day] for station in instance.stations.values()]
        like_days[*hours, *(vehicle.hours[day] for vehicle in instance.vehicles)].append(day)
    groups = []
    for days in like_days.values():
        carriers: Carriers = defaultdict(set)
        for haul, rows in reach.hauls.items():
            if haul.day in days:
                carriers[haul.forest, haul.mill].update(rows)
        if carriers:
            groups.append(Group(instance, days, carriers, step))
    return groups


def longest_step(instance: Instance) -> int:
    """Return the shortest service or lunch, which no step may be longer than."""
    services = [station.service_minutes for station in instance.stations.values()]
    lunches = [vehicle.lunch.minutes for vehicle in instance.vehicles if vehicle.lunch.minutes]
    return min(services + lunches, default=1)


def _steps(instance: Instance) -> list[int]:
    """Return the steps to try, best first."""
    services = [station.service_minutes for station in instance.stations.values()]
    longest = longest_step(instance)
    steps = range(min(max(instance.step, _FINEST_STEP), longest), longest + 1)
    return sorted(steps, key=lambda step: any(minutes % step for minutes in services))


def groups_data(groups: Sequence[Group], ids: Ids) -> str:
    """Return the groups as data for `week_bound.mod`."""
    forests = ((group.day, ids[forest]) for group in groups for forest in group.forests)
    periods = (
        (group.day, ids[site], period)
        for group in groups
        for site in group.sites
        for period in np.unique(group.periods(site)).tolist()
    )
    minutes = {ids[site]: group.period_minutes(site) for group in groups for site in group.sites}
    return (
        dat.set_of("GROUPS", (group.day for group in groups))
        + dat.indexed_sets("GROUP_DAYS", {group.day: group.days for group in groups})
        + dat.set_of("SHIFT_FORESTS", forests)
        + dat.set_of("PERIODS", periods)
        + dat.indexed_param("period_minutes", minutes)
    )


class Stop(NamedTuple):
    """A node, without its slot."""

    kind: Literal["load", "unload", "lunch loaded", "lunch empty"]
    site: str
    break_taken: bool = True

    @property
    def is_service(self) -> bool:
        return self.kind in ("load", "unload")


class Network:
    """A group's space-time network for all its fleets at once, as arrays.

    A node is something that a driver starts in a slot, and an arc lasts until the next such start.
    The network allows every route that the checker does, and more: it has no limit on a driver's
    hours or driving. Costs are those beyond the legs' driving at the lowest rate, and a ban is an
    infinite cost. The arrays are indexed by slot, stop and fleet, or by arc and fleet.
    """

    def __init__(self, group: Group, model: BoundModel) -> None:
        self.group, self._model, instance = group, model, group.instance
        self._week = instance.week
        self.vehicles = vehicles = [instance.vehicles[row] for row in group.fleets]
        self.drivers = np.array([len(v.trucks) * v.shifts * len(group.days) for v in vehicles])
        rates = np.array([vehicle.driving_cost for vehicle in vehicles])
        self._dearer = rates - instance.least_driving_cost
        # The cost of waiting for one slot. A truck could drive about, if that were cheaper.
        # A driver who has breaks could be on one, which is unpaid.
        pausing = [self._week.limits(self._week.fleets[row]).has_breaks for row in group.fleets]
        waiting = np.where(pausing, 0.0, [vehicle.waiting_cost for vehicle in vehicles])
        self.waiting = group.step * np.minimum(rates, waiting)
        self._lunch = max(vehicle.lunch.minutes for vehicle in vehicles)
        self.stops = list(self._stops())

        # An arc's minutes include the service or lunch at its tail. A truck that parks goes by way
        # of its base, where waiting is free.
        self.head, self.tail, self.parks, minutes, self.rows, self.costs = map(
            np.array, zip(*self._arcs(), strict=True)
        )
        self.slots = minutes // group.step
        self.free_slots = int((minutes % group.step).any())  # of waiting, which may be rounding

        shape = len(group.times), len(self.stops), len(vehicles)
        self.open = np.zeros(shape, np.bool_)
        self.starts, self.ends = np.full((2, *shape), np.inf)
        self.start_rows, self.end_rows = np.full((2, *shape[1:]), NO_ROW)
        self.period_rows = np.full(shape[:2], NO_ROW)
        self.service_slots = np.zeros(len(self.stops), np.intp)
        self.needs_loader = np.zeros(shape[1:], np.bool_)
        for number, stop in enumerate(self.stops):
            if stop.is_service:
                self.needs_loader[number] = [
                    stop.kind == "unload" or not v.self_loading for v in vehicles
                ]
                self.period_rows[:, number] = group.period_rows(model, stop.site)
                self.service_slots[number] = group.service_slots(stop.site)
            for fleet, vehicle in enumerate(vehicles):
                self.open[:, number, fleet] = self._open(stop, vehicle)
                if stop.kind != "lunch loaded":
                    self._join_base(number, fleet)

    def _stops(self) -> Iterator[Stop]:
        for break_taken in (False, True) if self._lunch else (False,):
            yield from (Stop("load", forest, break_taken) for forest in self.group.forests)
            yield from (Stop("unload", mill, break_taken) for mill in self.group.mills)
        for mill in self.group.mills if self._lunch else ():
            yield from (Stop("lunch loaded", mill), Stop("lunch empty", mill))

    def _minutes(self, stop: Stop) -> int:
        station = self.group.instance.stations[stop.site]
        return station.service_minutes if stop.is_service else self._lunch

    def _arcs(self) -> Iterator[tuple[int, int, bool, int, int, Floats]]:
        """Yield the arcs in the order of their heads, as `__init__` names their parts."""
        group, ids = self.group, self._model.ids
        for (head, after), (tail, before) in product(enumerate(self.stops), repeat=2):
            if (drive := self._drive(before, after)) is None:
                continue
            leg, minutes = (before.site, after.site), self._minutes(before) + drive
            name = "Route_Loads" if before.kind == "load" else "Route_Deadheads"
            row = self._model.row(name, group.day, ids[before.site], ids[after.site])
            allowed = [fleet in group.carriers.get(leg, group.fleets) for fleet in group.fleets]
            straight = np.where(allowed, self._dearer * drive, np.inf)
            yield head, tail, False, minutes, row, straight
            if before.site != after.site:
                parking = [self._parking_cost(vehicle, *leg, drive) for vehicle in self.vehicles]
                yield head, tail, True, minutes, row, straight + parking

    def _drive(self, before: Stop, after: Stop) -> int | None:
        """Return the minutes between two stops, or None if the one cannot follow the other."""
        keeps_lunch = before.break_taken == (after.break_taken and after.is_service)
        if after.kind not in _NEXT[before.kind] or not keeps_lunch:
            return None
        leg = before.site, after.site
        if before.kind == "load":
            return self._week.minutes(*leg) if leg in self.group.carriers else None
        if after.kind == "load":
            return self._week.empty_minutes(*leg)
        return 0 if before.site == after.site else None

    def _parking_cost(self, vehicle: VehicleType, origin: str, end: str, straight: int) -> float:
        """Return the cost of a detour to the base. One that is also a site has no free waiting."""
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

    def _join_base(self, number: int, fleet: int) -> None:
        """Let the fleet's routes start at a stop in a forest, or end after one at a mill."""
        group, stop, vehicle = self.group, self.stops[number], self.vehicles[fleet]
        ends = (vehicle.base, stop.site) if stop.kind == "load" else (stop.site, vehicle.base)
        if (drive := self._week.empty_minutes(*ends)) is None:
            return
        ids, row = self._model.ids, self._model.row
        base, site = fleet_id(ids, vehicle, group.fleets[fleet]), ids[stop.site]
        (leaves, back), cost = vehicle.span(group.day), self._dearer[fleet] * drive
        if stop.kind == "load":
            leaves = max(leaves, vehicle.lunch.skip_if_leaves_from) if stop.break_taken else leaves
            self.starts[group.times > leaves + drive - group.step, number, fleet] = cost
            self.start_rows[number, fleet] = row("Route_Starts", group.day, base, site)
        else:
            back = back if stop.break_taken else min(back, vehicle.lunch.skip_if_back_by)
            latest = back - drive - self._minutes(stop)
            self.ends[group.times < latest + group.step, number, fleet] = cost
            self.end_rows[number, fleet] = row("Route_Ends", group.day, site, base)
