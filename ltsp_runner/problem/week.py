"""A week as it was understood: sites, fleets, orders and roads.

Days count from 1. Times of day are minutes after midnight, and count on into the next morning.
Quantities are in the week's unit: full truckloads, or else tonnes or m3 to three decimals.
What the tables give by date is also kept apart, as day numbers that may lie after the week. Only
the next week needs that, since dates do not repeat.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from ltsp_runner.problem.geography import Point
from ltsp_runner.problem.hours_rules import HOURS_RULES, HoursLimits
from ltsp_runner.problem.rule_data import RuleData
from ltsp_runner.problem.schedule import grouped
from ltsp_runner.problem.ways import QuickestWays
from ltsp_runner.problem.windows import joined

MIDNIGHT = 24 * 60
DECIMALS = 3  # of an amount in tonnes or m3

Unit = Literal["loads", "tonnes", "m3"]


def clock(minutes: int) -> str:
    """A time of day as `HH:MM`."""
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The rules and rates that hold for the whole week. Costs are for an hour."""

    days: int = 5
    day_starts: int = 4 * 60
    day_ends: int = 22 * 60
    load_minutes: int = 20
    unload_minutes: int = 20
    lunch_from: int = 11 * 60
    lunch_to: int = 15 * 60
    lunch_minutes: int = 60
    lunch_for: Literal["midday", "all"] = "midday"
    driving_cost: float = 70
    waiting_cost: float = 60
    loader_cost: float = 100
    cyclic_stock: bool = False
    currency: str = "$"
    loaded_litres_per_100km: float = 60
    empty_litres_per_100km: float = 40
    co2_kg_per_litre: float = 2.68
    min_fill: float = 0.5  # the least share of a truck's payload that makes a load
    hours_rules: str = "none"  # one of HOURS_RULES
    shortcuts: bool = True  # an empty truck may pass through other places
    # The rest is only for `ltsp roads`. Speeds are in km/h, weights in tonnes, heights in metres.
    track_speed: float = 25
    gravel_speed: float = 50
    top_speed: float = 90
    empty_weight: float = 18
    loaded_weight: float | None = None  # None: with the largest payload aboard
    empty_height: float = 4
    loaded_height: float = 4
    off_road_km: float = 0.5  # the farthest that a place may lie from a road


class Opening(NamedTuple):
    """One row of the table `hours`."""

    day: int | None  # None: each day that has no row of its own
    opens: int
    closes: int  # later than `opens`, by at most 24 hours


@dataclass(frozen=True, kw_only=True)
class Site:
    """A place with loaders. A service starts and ends within its hours."""

    name: str
    opens: int = 0
    closes: int = MIDNIGHT
    openings: tuple[Opening, ...] = ()  # `Week.open_hours` says which hours hold on a day
    loaders: int = 1
    service_minutes: int | None = None  # None: the week's load_minutes or unload_minutes
    closed_days: frozenset[int] = frozenset()
    closed_dates: frozenset[int] = field(default=frozenset(), compare=False)
    dated_openings: tuple[Opening, ...] = field(default=(), compare=False)
    latitude: float | None = None
    longitude: float | None = None


@dataclass(frozen=True, kw_only=True)
class Forest(Site):
    """Hours are time spent loading in a day. Self-loading trucks count towards none of these."""

    min_hours: float = 0  # of all its loaders together, on a day when any works
    max_hours: float | None = None  # times the number of loaders, for all of them together
    cost_per_day: float = 0  # on a day when any loader works


@dataclass(frozen=True, kw_only=True)
class Mill(Site):
    """Trucks may wait or eat at a mill while it is closed."""


@dataclass(frozen=True, kw_only=True)
class TruckHours(Site):
    """A truck's or a fleet's rows of the table `hours`, which are read as a site's are."""


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """Trucks of one base that follow the same rules."""

    name: str  # the base's name, unless the table gives one; two rows may share it
    base: str  # a base named as a forest or mill is at that site
    trucks: int
    starts: int | None = None  # these two narrow the week's day_starts and day_ends
    ends: int | None = None
    max_hours: float | None = None  # for each driver, from leaving the base to coming back
    shifts: int = 1  # 2: a second driver may take the truck once the first is back
    self_loading: bool = False
    days_off: frozenset[int] = frozenset()
    dates_off: frozenset[int] = field(default=frozenset(), compare=False)
    barred_forests: frozenset[str] = frozenset()
    barred_products: frozenset[str] = frozenset()
    payload: float | None = None  # every fleet has one, unless the week's unit is loads
    driving_cost: float | None = None  # None, in these four: the week's setting
    waiting_cost: float | None = None
    lunch_from: int | None = None
    lunch_to: int | None = None
    cost_per_day: float = 0  # for each truck that goes out, with one driver or two
    min_loads: int = 0  # in the week. It yields to the orders, and `max_loads` does not
    max_loads: int | None = None
    max_driving_hours: float | None = None  # for each driver and day
    min_rest_hours: float | None = None  # from a driver's return until that driver next leaves
    max_week_hours: float | None = None  # away from the base, on any seven days in a row
    max_week_driving_hours: float | None = None  # likewise
    break_after_hours: float | None = None  # of driving, since the last pause
    break_after_work_hours: float | None = None  # since the last pause, whatever the driver did
    break_minutes: int | None = None  # the length of a pause
    haulier: str = ""  # who runs the trucks and is paid for them. Several rows may share one
    driver: str = ""
    per_tonne: float | None = None  # these three are the contract, in the week's unit
    per_tonne_km: float | None = None
    min_paid_load: float = 0
    latitude: float | None = None
    longitude: float | None = None

    @property
    def paid_to(self) -> str:
        """Its haulier, which is the fleet itself if none is named."""
        return self.haulier or self.name

    @property
    def has_contract(self) -> bool:
        return bool(self.per_tonne or self.per_tonne_km)

    @property
    def drivers(self) -> list[str]:
        """The names in `driver`, which are for the trucks and their shifts in turn."""
        return [name.strip() for name in self.driver.split(";")] if self.driver else []


@dataclass(frozen=True)
class Stock:
    """What a mill can hold of a product at the end of a day, and holds before day 1."""

    capacity: float
    initial: float = 0
    minimum: float = 0  # the furthest that a day ends under it is a shortfall


class Rounding(NamedTuple):
    """How orders in tonnes or m3 became whole loads of one size."""

    unit: str
    payload: float
    ordered: float  # before rounding


class Estimate(NamedTuple):
    """The settings by which all roads were worked out from coordinates."""

    speed: float
    winding_factor: float


@dataclass(frozen=True)
class Road:
    minutes: int
    km: float | None = None
    map_minutes: int | None = None  # what `ltsp roads` found, which a planner may have overtyped
    path: str = field(default="", repr=False)  # a haul's way on the map, as an encoded polyline

    @property
    def is_mapped(self) -> bool:
        """Whether its time is the map's, and not a planner's own."""
        return self.minutes == self.map_minutes


@dataclass(frozen=True, kw_only=True)
class EarlierWork:
    """A driver's day before the week, which counts towards rest and the hours in seven days."""

    truck: str
    shift: int = 1
    days_before: int  # 1 for the eve of day 1
    start: int
    end: int
    driving_minutes: int | None = None  # None: all of the day

    @property
    def driven(self) -> int:
        return self.minutes if self.driving_minutes is None else self.driving_minutes

    @property
    def day(self) -> int:
        """As the week counts its days, so 0 or less."""
        return 1 - self.days_before

    @property
    def minutes(self) -> int:
        return self.end - self.start


@dataclass(frozen=True, kw_only=True)
class Lock:
    """One load that the plan must have. What is None is left to the planner."""

    truck: str | None = None
    day: int | None = None
    forest: str | None = None
    mill: str | None = None
    product: str | None = None
    deliver_by: int | None = None  # when its unloading has ended
    turn: int | None = None  # a truck hauls the loads of a day that have one in that order


EventKind = Literal[
    "broken",
    "stranded",
    "late",
    "late_lunch",
    "closed",
    "closed_road",
    "order",
    "supply",
    "hired",
    "tickets",
]


@dataclass(frozen=True)
class Event:
    """Something that upset a plan under way. Its times are minutes from the start of day 1."""

    kind: EventKind
    name: str  # the truck, the site, one end of the road, or the mill whose order changed
    starts: int
    ends: int
    to: str = ""  # the road's other end
    product: str = ""  # of the order
    was: float = 0  # the order's quantity before the change, if it is for the whole week

    def on(self, day: int) -> range:
        """When it holds, counted from that day's midnight. It may reach beyond the day."""
        midnight = (day - 1) * MIDNIGHT
        return range(self.starts - midnight, self.ends - midnight)

    @property
    def is_of_a_truck(self) -> bool:
        return self.kind in ("broken", "stranded", "late")

    def holds_up(self, truck: str) -> bool:
        """Whether the truck may begin no work while it lasts."""
        return self.is_of_a_truck and self.name == truck

    def stops(self, truck: str) -> bool:
        """Whether the truck may also end its day wherever it is."""
        return self.holds_up(truck) and self.kind != "late"

    @property
    def ends_of_road(self) -> frozenset[str]:
        return frozenset((self.name, self.to))


@dataclass(frozen=True, kw_only=True)
class Week:
    """Everything that a plan depends on.

    A mill's demand for a product is either all dated, or one total with the day `None`.
    Stock applies to dated demand only.
    """

    settings: Settings
    forests: tuple[Forest, ...]
    mills: tuple[Mill, ...]
    fleets: tuple[Fleet, ...]
    supply: Mapping[tuple[str, str], float]  # forest, product: all that the week has
    demand: Mapping[tuple[str, str, int | None], float]  # mill, product, day
    roads: Mapping[tuple[str, str], Road]  # origin, destination; both directions are present
    stock: Mapping[tuple[str, str], Stock] = field(default_factory=dict)  # mill, product
    day_labels: tuple[str, ...] = ()  # weekday names or ISO dates, one for each day, or none
    events: tuple[Event, ...] = ()  # only in a week that was replanned
    unit: Unit = "loads"
    # Forest, product and day: the part of `supply` that is first ready then, after day 1.
    late_supply: Mapping[tuple[str, str, int], float] = field(default_factory=dict)
    # With the same keys: wood that is ready after the week, and so is no part of `supply`.
    supply_after: Mapping[tuple[str, str, int], float] = field(default_factory=dict, compare=False)
    # With the keys of `demand`. 1 comes first, and an order that has none comes last.
    priorities: Mapping[tuple[str, str, int | None], int] = field(default_factory=dict)
    max_per_day: Mapping[tuple[str, str], float] = field(default_factory=dict)  # undated orders
    truck_hours: Mapping[str, TruckHours] = field(default_factory=dict)  # by truck or fleet
    earlier_work: tuple[EarlierWork, ...] = ()
    locks: tuple[Lock, ...] = ()
    rule_data: tuple[RuleData, ...] = field(default=(), repr=False)  # for a modeller's rules
    trucks_apart: bool = field(default=False, compare=False)  # such a rule tells each truck apart
    rounding: Rounding | None = field(default=None, compare=False)
    estimate: Estimate | None = field(default=None, compare=False)
    # An LTRSP week as the first release read it, for copies of that release's models.
    in_whole_loads: "Week | None" = field(default=None, compare=False, repr=False)
    # The planner's own workbook or CSV files, by name, whose form the next week keeps.
    original: Mapping[str, bytes] = field(default_factory=dict, compare=False, repr=False)
    name: str = field(default="week", compare=False)
    assumptions: tuple[str, ...] = field(default=(), compare=False)  # sentences for the user
    warnings: tuple[str, ...] = field(default=(), compare=False)  # where the week may be misread

    @property
    def days(self) -> range:
        return range(1, self.settings.days + 1)

    @cached_property
    def names_in_rule_data(self) -> tuple[str, ...]:
        pairs = (pair for data in self.rule_data for pair in data.values.items())
        cells = (cell for key, value in pairs for cell in (*key, value))
        return tuple(dict.fromkeys(cell for cell in cells if isinstance(cell, str)))

    @property
    def day_over(self) -> int:
        """When a day gives way to the next: at midnight, or when its night's work has ended."""
        return max(MIDNIGHT, self.settings.day_ends)

    def end_of(self, day: int) -> int:
        """When the day is over, in minutes from the start of day 1."""
        return (day - 1) * MIDNIGHT + self.day_over

    def day_at(self, minutes: int) -> int:
        """The day of a time counted from the start of day 1. The week's end is on its last day."""
        return next((day for day in self.days if minutes < self.end_of(day)), self.days[-1])

    def minutes_past(self, day: int, now: int) -> int:
        """How much of the day has happened, at that minute of the week."""
        return min(max(now - (day - 1) * MIDNIGHT, 0), self.day_over)

    @property
    def ends(self) -> int:
        return self.end_of(self.settings.days)

    @property
    def weighed(self) -> bool:
        """Whether it is planned in tonnes or m3, so that each load has an amount."""
        return self.unit != "loads"

    @cached_property
    def full_load(self) -> float:
        """The largest payload, in the week's unit."""
        payloads = (fleet.payload for fleet in self.fleets if fleet.payload and fleet.trucks)
        return max(payloads, default=1) if self.weighed else 1

    def loads_in(self, quantity: float) -> int:
        """The fewest loads that hold it."""
        return math.ceil(quantity / self.full_load - 1e-9)

    @property
    def loads_ordered(self) -> int:
        """The fewest that meet the demand and fill the stocks to their minimums."""
        lacking = sum(max(0, stock.minimum - stock.initial) for stock in self.stock.values())
        return self.loads_in(sum(self.demand.values()) + lacking)

    @cached_property
    def priority_levels(self) -> tuple[float, ...]:
        """The priorities of all that can be short, in order, with infinity for having none.

        A stock that opens under its minimum can be short on day 1, even with no order that day.
        """
        stocks = {} if self.settings.cyclic_stock else self.stock
        low = ((*key, 1) for key, stock in stocks.items() if stock.initial < stock.minimum)
        return tuple(sorted({self.priorities.get(key, math.inf) for key in (*self.demand, *low)}))

    @cached_property
    def upset_days(self) -> frozenset[int]:
        """The days from the first event on. Forests are not held to their least hours then."""
        first = min((event.starts for event in self.events), default=self.ends)
        return frozenset(day for day in self.days if first < self.end_of(day))

    @cached_property
    def ticketed_until(self) -> int:
        """The minute of the week before which the schedule is a record of tickets, and no plan."""
        return max((event.starts for event in self.events if event.kind == "tickets"), default=0)

    def is_fact(self, day: int, time: int) -> bool:
        """Whether what starts then belongs to that record, which breaks no rule whatever it is."""
        return min(time, self.day_over - 1) < self.minutes_past(day, self.ticketed_until)

    @cached_property
    def products(self) -> tuple[str, ...]:
        ordered = (key[:2] for key in self.demand)
        return tuple(dict.fromkeys(name for _, name in (*self.supply, *ordered, *self.stock)))

    @cached_property
    def bases(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(fleet.base for fleet in self.fleets))

    @cached_property
    def sites(self) -> Mapping[str, Site]:
        """Forests and mills by name. No two share one."""
        return {site.name: site for site in (*self.forests, *self.mills)}

    @cached_property
    def places(self) -> tuple[str, ...]:
        """Forests, mills and bases, each once."""
        return tuple(dict.fromkeys((*self.sites, *self.bases)))

    @cached_property
    def positions(self) -> Mapping[str, Point]:
        """Of the places that have coordinates."""
        rows: list[tuple[str, Site | Fleet]] = [*self.sites.items()]
        rows += ((fleet.base, fleet) for fleet in self.fleets)
        return {
            name: (row.latitude, row.longitude)
            for name, row in rows
            if row.latitude is not None and row.longitude is not None
        }

    @cached_property
    def trucks(self) -> Mapping[str, Fleet]:
        """Each truck's name, such as `Depot-3`, with its fleet, in the order of the fleets."""
        numbers: Counter[str] = Counter()
        trucks = {}
        for fleet in self.fleets:
            for _ in range(fleet.trucks):
                numbers[fleet.name] += 1
                trucks[f"{fleet.name}-{numbers[fleet.name]}"] = fleet
        return trucks

    def day_name(self, day: int) -> str:
        """What to call a day in a sentence: `day 2`, `Tuesday` or `2025-01-14`."""
        return self.day_labels[day - 1] if self.day_labels else f"day {day}"

    def moment_name(self, minutes: int) -> str:
        """What to call a time that is counted from the start of day 1: `day 2 at 10:30`."""
        if minutes >= self.ends:
            return "the end of the week"
        day = self.day_at(minutes)
        return f"{self.day_name(day)} at {clock(minutes - (day - 1) * MIDNIGHT)}"

    def minutes(self, origin: str, destination: str) -> int | None:
        """The driving time, or None where there is no road."""
        if origin == destination:
            return 0
        road = self.roads.get((origin, destination))
        return None if road is None else road.minutes

    def empty_minutes(
        self, origin: str, destination: str, barred: frozenset[str] = frozenset()
    ) -> int | None:
        """The same for an empty truck, by any shortcut that passes none of the barred forests."""
        if not self.settings.shortcuts:
            return self.minutes(origin, destination)
        return self.quickest_ways(barred).minutes(origin, destination)

    def empty_way(self, origin: str, destination: str, barred: frozenset[str]) -> tuple[str, ...]:
        """The places on that drive, with both its ends."""
        if not self.settings.shortcuts:
            return origin, destination
        return self.quickest_ways(barred).places(origin, destination)

    def quickest_ways(self, barred: frozenset[str]) -> QuickestWays:
        if barred not in self._ways:
            roads = {ends: road.minutes for ends, road in self.roads.items()}
            self._ways[barred] = QuickestWays(self.places, roads, barred)
        return self._ways[barred]

    @cached_property
    def _ways(self) -> dict[frozenset[str], QuickestWays]:
        return {}

    def service_minutes(self, site: Site) -> int:
        """How long one loading or unloading takes there."""
        if site.service_minutes is not None:
            return site.service_minutes
        usual = self.settings
        return usual.load_minutes if isinstance(site, Forest) else usual.unload_minutes

    def hours(self, fleet: Fleet) -> tuple[int, int]:
        """The earliest that the fleet's trucks leave, and the latest that they are back."""
        first, last = self.settings.day_starts, self.settings.day_ends
        starts = first if fleet.starts is None else fleet.starts
        ends = last if fleet.ends is None else fleet.ends
        if fleet.ends is None:
            starts += MIDNIGHT * (starts + MIDNIGHT < last)
        elif fleet.starts is None:
            ends += MIDNIGHT * (ends <= first and last > MIDNIGHT)
        else:
            starts, ends = self._in_working_day(starts, ends)
        return max(first, starts), min(last, ends)

    def hours_away(self, fleet: Fleet, day: int, truck: str = "") -> tuple[tuple[int, int], ...]:
        """The parts of those hours that the table `hours` leaves a fleet, or one of its trucks."""
        first, last = self.hours(fleet)
        for name in (truck, "" if fleet.name in self.trucks else fleet.name):
            own = self.truck_hours.get(name)
            if own and any(row.day in (day, None) for row in own.openings):
                spans = ((max(a, first), min(b, last)) for a, b in self.open_hours(own, day))
                return tuple((leaves, back) for leaves, back in spans if leaves < back)
        return ((first, last),)

    def back_by(self, truck: str, day: int, leaves: int) -> int:
        """The latest that a truck which leaves its base then may be back."""
        ends = (last for _, last in self.hours_away(self.trucks[truck], day, truck))
        return next((last for last in ends if leaves < last), self.hours(self.trucks[truck])[1])

    def lunch_hours(self, fleet: Fleet | None = None) -> tuple[int, int]:
        """When lunch may start, and when it must be over: for a fleet, or by the settings."""
        starts, ends = self.settings.lunch_from, self.settings.lunch_to
        if fleet and fleet.lunch_from is not None:
            starts = fleet.lunch_from
        if fleet and fleet.lunch_to is not None:
            ends = fleet.lunch_to
        return self._in_working_day(starts, ends)

    def lunch_hours_on(self, truck: str, day: int) -> tuple[int, int]:
        """The same for one truck and day, on which an event may have put lunch off."""
        starts, ends = self.lunch_hours(self.trucks[truck])
        events = (e.on(day) for e in self.events if (e.kind, e.name) == ("late_lunch", truck))
        return starts, max([ends, *(one.stop for one in events if 0 <= one.start < self.day_over)])

    def _in_working_day(self, starts: int, ends: int) -> tuple[int, int]:
        """These hours, or the same on the next morning if more of the working day lies then."""
        first, last = self.settings.day_starts, self.settings.day_ends
        today, next_day = (min(last, ends + n) - max(first, starts + n) for n in (0, MIDNIGHT))
        return (starts + MIDNIGHT, ends + MIDNIGHT) if next_day > max(0, today) else (starts, ends)

    def open_hours(self, site: Site, day: int) -> tuple[tuple[int, int], ...]:
        """When the site opens and closes on a working day, in order and with no overlap.

        Hours follow the clock, so a night's work meets them again after midnight. Those that
        pass midnight reach into the next day's morning.
        """
        if day in site.closed_days:
            return ()
        dated = [row[1:] for row in site.openings if row.day == day]
        usual = [row[1:] for row in site.openings if row.day is None] or [(site.opens, site.closes)]
        eve = [row[1:] for row in site.openings if row.day == day - 1] + ([] if dated else usual)
        spans = [(opens + n, closes + n) for opens, closes in dated or usual for n in (0, MIDNIGHT)]
        spans += ((0, closes - MIDNIGHT) for _, closes in eve if closes > MIDNIGHT)
        return joined(span for span in spans if span[0] < self.day_over)

    def limits(self, fleet: Fleet) -> HoursLimits:
        """The fleet's own limits on a driver's hours, and the preset's where it gives none."""
        preset = HOURS_RULES[self.settings.hours_rules]._asdict()
        own = {name: hours for name in preset if (hours := getattr(fleet, name)) is not None}
        return HoursLimits(**preset | own)

    def worked_before(self, truck: str, shift: int) -> tuple[EarlierWork, ...]:
        """One driver's days before the week, in order."""
        return tuple(self._earlier_by_driver.get((truck, shift), ()))

    @cached_property
    def _earlier_by_driver(self) -> Mapping[tuple[str, int], list[EarlierWork]]:
        in_order = sorted(self.earlier_work, key=lambda work: work.day)
        return grouped(in_order, lambda work: (work.truck, work.shift))

    def rates(self, fleet: Fleet) -> tuple[float, float]:
        """What an hour of the fleet's driving costs, and an hour of its waiting."""
        return (
            self.settings.driving_cost if fleet.driving_cost is None else fleet.driving_cost,
            self.settings.waiting_cost if fleet.waiting_cost is None else fleet.waiting_cost,
        )

    def supply_by(self, forest: str, product: str, day: int) -> float:
        """All that has been ready by that day."""
        later = (self.late_supply.get((forest, product, d), 0) for d in self.days[day:])
        return round(self.supply.get((forest, product), 0) - sum(later), DECIMALS)

    def daily_share(self, mill: str, product: str) -> float:
        """The most that one day takes of an undated order.

        With no `max_per_day`, that is an even share of open days in full loads, plus one load.
        An order that was cut keeps its share, since days that are over may have taken that much.
        """
        if (mill, product) in self.max_per_day:
            return self.max_per_day[mill, product]
        before = (e.was for e in self.events if (e.name, e.product) == (mill, product))
        loads = self.loads_in(max((self.demand[mill, product, None], *before)))
        open_days = sum(day not in self.sites[mill].closed_days for day in self.days)
        return round((-(-loads // max(open_days, 1)) + 1) * self.full_load, DECIMALS)
