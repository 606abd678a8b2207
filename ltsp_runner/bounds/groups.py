"""Days with the same hours, as one group on a grid of time slots.

The grid may be coarser than the week's own step, and still give a lower bound. Move a schedule
later by each number of minutes under the step in turn, and round its times down. Each copy keeps
windows that are rounded outwards and durations that are rounded down, and on average the copies'
shifts are as long as the schedule's. So their average is a solution, at no greater cost.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ltsp_runner.bounds.relaxation import Relaxation
from ltsp_runner.driver.ids import Ids
from ltsp_runner.engines import dat
from ltsp_runner.engines.program import Flags
from ltsp_runner.problem.instance import Instance, Window
from ltsp_runner.problem.routes import Reach

Positions = NDArray[np.intp]

_FINEST_STEP = 5  # minutes. A finer one takes longer, and adds next to nothing
_MOST_WORK = 150_000  # legs times fleets times slots, above which a round takes too long


@dataclass(frozen=True)
class Group:
    instance: Instance
    days: tuple[int, ...]
    carriers: Mapping[tuple[str, str], set[int]]  # by forest and mill: the rows of the fleets
    step: int = 1  # minutes from one slot to the next

    @property
    def day(self) -> int:
        """The first, which names the group."""
        return self.days[0]

    @cached_property
    def forests(self) -> list[str]:
        return list(dict.fromkeys(forest for forest, _ in self.carriers))

    @cached_property
    def mills(self) -> list[str]:
        return list(dict.fromkeys(mill for _, mill in self.carriers))

    @property
    def sites(self) -> list[str]:
        return self.forests + self.mills

    @cached_property
    def fleets(self) -> list[int]:
        return sorted(set().union(*self.carriers.values()))

    @cached_property
    def times(self) -> Positions:
        """Of the slots."""
        rules, step = self.instance.week.settings, self.step
        return np.arange(rules.day_starts // step * step, rules.day_ends + step, step)

    @property
    def work(self) -> int:
        legs = len(self.carriers) + len(self.mills) * len(self.forests)
        return legs * len(self.fleets) * len(self.times)

    def slots_in(self, windows: Iterable[Window]) -> Flags:
        """Those that some time in the windows can be rounded to."""
        inside = np.zeros(len(self.times), np.bool_)
        for first, last in windows:
            inside |= (self.times > first - self.step) & (self.times < last + self.step)
        return inside

    def service_slots(self, site: str) -> int:
        """How many a service is sure to take up."""
        return self.instance.stations[site].service_minutes // self.step

    def period_minutes(self, site: str) -> int:
        return self.service_slots(site) * self.step

    def periods(self, site: str) -> Positions:
        """The period of each slot. A period is as long as a service."""
        return np.arange(len(self.times)) // self.service_slots(site)

    def period_rows(self, relaxation: Relaxation, site: str) -> Positions:
        """The row of `Period_Service` for each slot."""
        name, periods = relaxation.ids[site], self.periods(site).tolist()
        return np.array([relaxation.row("Period_Service", self.day, name, t) for t in periods])


def groups_of(instance: Instance, reach: Reach) -> list[Group]:
    """The groups, on the finest grid that is quick enough to search. Empty if no grid is."""
    like_days = defaultdict(list)
    for day in instance.week.days:
        hours = [station.starts[day] for station in instance.stations.values()]
        like_days[*hours, *(vehicle.hours[day] for vehicle in instance.vehicles)].append(day)
    groups = []
    for days in like_days.values():
        carriers: dict[tuple[str, str], set[int]] = defaultdict(set)
        for haul, rows in reach.hauls.items():
            if haul.day in days:
                carriers[haul.forest, haul.mill].update(rows)
        groups += [Group(instance, tuple(days), dict(carriers))] if carriers else []
    for step in _steps(instance):
        on_grid = [replace(group, step=step) for group in groups]
        if sum(group.work for group in on_grid) <= _MOST_WORK:
            return on_grid
    return []


def _steps(instance: Instance) -> list[int]:
    """The better first. None is longer than a service or lunch, so each of those takes a slot."""
    services = [station.service_minutes for station in instance.stations.values()]
    lunches = [vehicle.lunch.minutes for vehicle in instance.vehicles if vehicle.lunch.minutes]
    longest = min(services + lunches, default=1)
    steps = range(min(max(instance.step, _FINEST_STEP), longest), longest + 1)
    return sorted(steps, key=lambda step: any(minutes % step for minutes in services))


def groups_data(groups: Sequence[Group], ids: Ids) -> str:
    forests = [(group, forest) for group in groups for forest in group.forests]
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
        + dat.set_of("SHIFT_FORESTS", ((group.day, ids[forest]) for group, forest in forests))
        + dat.set_of("PERIODS", periods)
        + dat.indexed_param("period_minutes", minutes)
    )
