"""A week's times on a grid of whole steps, counted from midnight. Durations round up."""

import math
from dataclasses import dataclass
from functools import cached_property

from ltsp_runner.week import Fleet, Forest, Week


def max_minutes(fleet: Fleet) -> int | None:
    """The longest that one of the fleet's drivers may be out."""
    return None if fleet.max_hours is None else math.floor(fleet.max_hours * 60 + 1e-6)


def exact_step(week: Week) -> int:
    """The longest step that rounds nothing, so that no finer one has a cheaper plan."""
    rules = week.settings
    times = [road.minutes for road in week.roads.values()]
    for site in week.sites.values():
        times += max(site.opens, rules.day_starts), min(site.closes, rules.day_ends)
        times.append(week.service_minutes(site))
    for fleet in week.fleets:
        times += *week.hours(fleet), max_minutes(fleet) or 0
    if rules.lunch_minutes:
        times += rules.lunch_from, rules.lunch_to, rules.lunch_minutes
    return math.gcd(*times) or 1


@dataclass(frozen=True)
class Grid:
    """Services and lunches start on the grid. Trips from and to a base keep their true minutes."""

    week: Week
    step: int

    def up(self, minutes: int) -> int:
        return -(-minutes // self.step) * self.step

    def down(self, minutes: int) -> int:
        return minutes // self.step * self.step

    def drive(self, origin: str, destination: str) -> int | None:
        minutes = self.week.minutes(origin, destination)
        return None if minutes is None else self.up(minutes)

    def true_service(self, site: str) -> int:
        return self.week.service_minutes(self.week.sites[site])

    def service(self, site: str) -> int:
        return self.up(self.true_service(site))

    def window(self, site: str, day: int) -> range:
        """The times at which a service can start there."""
        place, rules = self.week.sites[site], self.week.settings
        if day in place.closed_days:
            return range(0, -1)
        last = self.down(min(place.closes, rules.day_ends) - self.true_service(site))
        return range(self.up(max(place.opens, rules.day_starts)), last + 1, self.step)

    @cached_property
    def lunch(self) -> int:
        return self.up(self.week.settings.lunch_minutes)

    @cached_property
    def lunch_window(self) -> range:
        """The times at which a lunch can start."""
        rules = self.week.settings
        if not rules.lunch_minutes:
            return range(0, -1)
        last = self.down(rules.lunch_to - rules.lunch_minutes)
        return range(self.up(rules.lunch_from), last + 1, self.step)

    @cached_property
    def unfed_home_by(self) -> int:
        """A driver who is back by this time needs no lunch."""
        rules = self.week.settings
        if not rules.lunch_minutes:
            return rules.day_ends
        return -1 if rules.lunch_for == "all" else rules.lunch_from + rules.lunch_minutes

    @cached_property
    def unfed_leaves_from(self) -> int:
        """Nor does one who leaves at this time or later. Past the day's end, nobody does."""
        rules = self.week.settings
        if not rules.lunch_minutes or rules.lunch_for == "all":
            return rules.day_ends + 1
        return rules.lunch_to - rules.lunch_minutes

    @cached_property
    def shortfall_cost(self) -> float:
        """The penalty for a load not delivered: three times the dearest day that it could cause."""
        rules = self.week.settings
        rates = rules.driving_cost + rules.waiting_cost + rules.loader_cost
        dearest_forest = max((forest.cost_per_day for forest in self.week.forests), default=0)
        day = (rules.day_ends - rules.day_starts) / 60 * rates + dearest_forest
        return max(1000.0, 3.0 * math.ceil(day))

    def loader_limits(self, forest: Forest) -> tuple[int, int]:
        """The least and most loads that its loaders put on in a day when they work."""
        hours = 24 if forest.max_hours is None else forest.max_hours
        an_hour = 60 / self.true_service(forest.name)
        return (
            math.ceil(forest.min_hours * an_hour - 1e-6),
            math.floor(forest.loaders * hours * an_hour + 1e-6),
        )
