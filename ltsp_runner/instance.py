"""A week's rules as data, worked out once. Everything that plans reads them from here.

Times are minutes after the midnight that begins their day. Services and lunches start on a
multiple of the step, and the time that they take is rounded up to one.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from ltsp_runner.edits import Edits
from ltsp_runner.week import MIDNIGHT, Fleet, Forest, Site, Week

NEVER = 1 << 20  # a time later than any other

Limit = Literal["mill", "forest", "driver"]
Owner = tuple[Limit, str]  # of a time that a delay can make a truck miss: a site, or a fleet
Margins = Mapping[Owner, int]  # the minutes that a robust plan keeps in hand


class Window(NamedTuple):
    """A time window, with both ends included. A list of them is in order, with no overlap."""

    first: int
    last: int


Windows = tuple[Window, ...]


def clipped(windows: Iterable[Window], first: int = 0, last: int = NEVER, step: int = 1) -> Windows:
    """The parts of the windows from `first` to `last`, narrowed to multiples of the step."""
    parts = (
        Window(-(-max(first, opens) // step) * step, min(last, closes) // step * step)
        for opens, closes in windows
    )
    return tuple(part for part in parts if part.first <= part.last)


def times_in(windows: Iterable[Window], step: int) -> list[int]:
    return [time for first, last in windows for time in range(first, last + 1, step)]


def within(windows: Iterable[Window], time: int) -> bool:
    return any(first <= time <= last for first, last in windows)


@dataclass(frozen=True)
class Lunch:
    """A driver's break, which is taken at a mill. The default is no break at all."""

    starts: Windows = ()
    minutes: int = 0
    skip_if_back_by: int = NEVER  # a short morning needs none
    skip_if_leaves_from: int = NEVER  # nor does a short afternoon

    def excuses(self, leaves: int = -1, back: int = NEVER + 1) -> bool:
        """Whether a driver who leaves the base then, or is back then, needs none."""
        return leaves >= self.skip_if_leaves_from or back <= self.skip_if_back_by

    @property
    def put_off_until(self) -> int:
        """The last time at which a driver can be out and not have started it."""
        return max((self.skip_if_back_by, *(window.last for window in self.starts)))


@dataclass(frozen=True, kw_only=True)
class Station:
    """A forest or a mill, as a place where trucks queue for loaders."""

    loaders: int
    service_minutes: int
    hours: Mapping[int, Windows]  # by day: when it is open
    starts: Mapping[int, Windows]  # by day: when a service can start
    min_loads: int = 0  # for a forest's loaders, on a day when they work
    max_loads: int = NEVER
    cost_per_day: float = 0.0
    idle_cost: float = 0.0  # for a minute of a forest's idle loader

    def closing_after(self, day: int, time: int) -> int | None:
        """When a service that starts then must be over, or None if the site is open all day."""
        hours = next(window for window in self.hours[day] if time <= window.last)
        return None if hours == (0, MIDNIGHT) else hours.last


@dataclass(frozen=True, kw_only=True, eq=False)
class VehicleType:
    """The trucks of one row of `fleets`. Costs are for a minute."""

    name: str
    base: str
    trucks: tuple[str, ...]
    shifts: int
    hours: Mapping[int, Windows]  # by day: when a truck may leave its base, and come back
    max_minutes: int | None  # for one driver, from leaving to coming back
    lunch: Lunch
    self_loading: bool
    barred_forests: frozenset[str]
    barred_products: frozenset[str]
    driving_cost: float
    waiting_cost: float
    fixed_cost: float = 0.0  # for each driver who goes out
    payload: int = 1  # in the unit of supply and orders, which is a load

    def may_load(self, forest: str, product: str) -> bool:
        return forest not in self.barred_forests and product not in self.barred_products

    def span(self, day: int) -> Window:
        """The first time to leave and the last to be back. The fleet must work that day."""
        return Window(self.hours[day][0].first, self.hours[day][-1].last)

    def minutes_out(self, day: int, drivers: int = 1) -> int:
        """The longest that so many drivers can keep one truck out."""
        if not self.hours[day]:
            return 0
        first, last = self.span(day)
        return min(last - first, NEVER if self.max_minutes is None else drivers * self.max_minutes)

    def working_minutes(self, day: int, drivers: int = 1) -> int:
        """An upper bound on the driving and service that they can do in that time."""
        if not (out := self.minutes_out(day, drivers)):
            return 0
        first, last = self.span(day)
        short_days = self.lunch.skip_if_back_by - first, last - self.lunch.skip_if_leaves_from
        no_lunch = max(short_days) if drivers == 1 else sum(max(0, part) for part in short_days)
        return max(0, out - self.lunch.minutes, min(out, no_lunch))

    def under_way(self, day: int, left_at: int, has_lunched: bool) -> "VehicleType":
        """The rules that remain for a driver who left the base at that time."""
        excused = has_lunched or self.lunch.excuses(leaves=left_at)
        back_by = NEVER if self.max_minutes is None else left_at + self.max_minutes
        return replace(
            self,
            hours={day: clipped(self.hours[day], last=back_by)},
            max_minutes=None,
            lunch=Lunch() if excused else replace(self.lunch, skip_if_leaves_from=NEVER),
            fixed_cost=0.0,
        )


@dataclass(frozen=True, kw_only=True)
class Instance:
    """The week at one step size. Supply, orders and roads' lengths are the week's own."""

    week: Week
    step: int
    margins: Margins
    stations: Mapping[str, Station]  # forests, then mills
    vehicles: tuple[VehicleType, ...]  # in the order of the week's fleets
    shortfall_cost: float  # the penalty for a load that is not delivered
    # By day, where they are limited: when a drive can start on a road, and a truck can first move.
    road_windows: Mapping[int, Mapping[tuple[str, str], Windows]] = field(default_factory=dict)
    repaired_at: Mapping[int, Mapping[str, int]] = field(default_factory=dict)
    edits: Edits | None = None  # only in an instance for the search, and with edited models

    @classmethod
    def of(cls, week: Week, step: int | None = None, margins: Margins | None = None) -> "Instance":
        """With no step, nothing is rounded. Margins come off closing times and drivers' hours."""
        step, margins, trucks = step or exact_step(week), margins or {}, iter(week.trucks)
        return cls(
            week=week,
            step=step,
            margins=margins,
            stations={
                name: _station(week, site, step, margins) for name, site in week.sites.items()
            },
            vehicles=tuple(
                _vehicle(week, fleet, [next(trucks) for _ in range(fleet.trucks)], step, margins)
                for fleet in week.fleets
            ),
            shortfall_cost=_shortfall_cost(week),
        )

    def after_events(self) -> "Instance":
        """The instance for what is still to come. Every event has begun, so each only delays."""
        stations, days = dict(self.stations), self.week.days
        roads: dict[int, dict[tuple[str, str], Windows]] = {day: {} for day in days}
        trucks: dict[int, dict[str, int]] = {day: {} for day in days}
        now = max((event.starts for event in self.week.events), default=0)
        lasting = (event for event in self.week.events if event.ends > now)
        for event in sorted(lasting, key=lambda event: event.ends):
            ends = {day: until for day in days if (until := event.on(day).stop) > 0}
            if event.kind == "closed":
                starts = stations[event.name].starts
                later = {day: clipped(starts[day], ends.get(day, 0)) for day in days}
                stations[event.name] = replace(stations[event.name], starts=later)
            for day, until in ends.items():
                if event.kind == "closed_road":
                    afterwards = clipped([Window(0, MIDNIGHT - 1)], until)
                    roads[day][event.name, event.to] = roads[day][event.to, event.name] = afterwards
                elif event.stops(event.name):
                    trucks[day][event.name] = until
        return replace(self, stations=stations, road_windows=roads, repaired_at=trucks)

    @cached_property
    def vehicle_of(self) -> Mapping[str, VehicleType]:
        """The type of each truck."""
        return {truck: vehicle for vehicle in self.vehicles for truck in vehicle.trucks}

    @property
    def loader_cost(self) -> float:
        """The highest cost of a forest's idle loader, for a minute."""
        return max((station.idle_cost for station in self.stations.values()), default=0.0)

    def rounded(self, minutes: int) -> int:
        return -(-minutes // self.step) * self.step

    def service(self, site: str) -> int:
        """How long a loading or unloading holds a loader there, in whole steps."""
        return self.rounded(self.stations[site].service_minutes)


def exact_step(week: Week) -> int:
    """The longest step that rounds nothing, so that no finer one has a cheaper plan."""
    rules = week.settings
    times = [road.minutes for road in week.roads.values()]
    for site in week.sites.values():
        times += max(site.opens, rules.day_starts), min(site.closes, rules.day_ends)
        times.append(week.service_minutes(site))
    for fleet in week.fleets:
        times += *week.hours(fleet), _max_minutes(fleet) or 0
    if rules.lunch_minutes:
        times += rules.lunch_from, rules.lunch_to, rules.lunch_minutes
    return math.gcd(*times) or 1


def _station(week: Week, site: Site, step: int, margins: Margins) -> Station:
    rules, minutes = week.settings, week.service_minutes(site)
    margin = margins.get(("forest" if isinstance(site, Forest) else "mill", site.name), 0)
    hours = Window(site.opens, max(site.opens, site.closes - margin))
    last_start = min(hours.last, rules.day_ends) - minutes
    starts = clipped([hours], rules.day_starts, last_start, step)
    station = Station(
        loaders=site.loaders,
        service_minutes=minutes,
        hours={day: () if day in site.closed_days else (hours,) for day in week.days},
        starts={day: () if day in site.closed_days else starts for day in week.days},
    )
    if not isinstance(site, Forest):
        return station
    most_hours = 24 if site.max_hours is None else site.max_hours
    return replace(
        station,
        min_loads=math.ceil(site.min_hours * 60 / minutes - 1e-6),
        max_loads=math.floor(site.loaders * most_hours * 60 / minutes + 1e-6),
        cost_per_day=site.cost_per_day,
        idle_cost=rules.loader_cost / 60,
    )


def _vehicle(
    week: Week, fleet: Fleet, trucks: Iterable[str], step: int, margins: Margins
) -> VehicleType:
    margin, most = margins.get(("driver", fleet.name), 0), _max_minutes(fleet)
    first, last = week.hours(fleet)
    hours = clipped([Window(first, last - margin)])
    return VehicleType(
        name=fleet.name,
        base=fleet.base,
        trucks=tuple(trucks),
        shifts=fleet.shifts,
        hours={day: () if day in fleet.days_off else hours for day in week.days},
        max_minutes=None if most is None else max(0, most - margin),
        lunch=_lunch(week, step),
        self_loading=fleet.self_loading,
        barred_forests=fleet.barred_forests,
        barred_products=fleet.barred_products,
        driving_cost=week.settings.driving_cost / 60,
        waiting_cost=week.settings.waiting_cost / 60,
    )


def _max_minutes(fleet: Fleet) -> int | None:
    return None if fleet.max_hours is None else math.floor(fleet.max_hours * 60 + 1e-6)


def _lunch(week: Week, step: int) -> Lunch:
    rules = week.settings
    if not (minutes := rules.lunch_minutes):
        return Lunch()
    starts = clipped([Window(rules.lunch_from, rules.lunch_to - minutes)], step=step)
    if rules.lunch_for == "all":
        return Lunch(starts, minutes, skip_if_back_by=-1)
    return Lunch(starts, minutes, rules.lunch_from + minutes, rules.lunch_to - minutes)


def _shortfall_cost(week: Week) -> float:
    """Three times the dearest day that one load could cause."""
    rules = week.settings
    rates = rules.driving_cost + rules.waiting_cost + rules.loader_cost
    dearest_forest = max((forest.cost_per_day for forest in week.forests), default=0)
    day = (rules.day_ends - rules.day_starts) / 60 * rates + dearest_forest
    return max(1000.0, 3.0 * math.ceil(day))
