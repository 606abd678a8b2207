"""A week as it was understood: sites, fleets, orders and roads.

Times of day are minutes after midnight. Days count from 1. Quantities are full truckloads.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

MIDNIGHT = 24 * 60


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


@dataclass(frozen=True, kw_only=True)
class Site:
    """A place with loaders. A service starts and ends within its hours."""

    name: str
    opens: int = 0
    closes: int = MIDNIGHT
    loaders: int = 1
    service_minutes: int | None = None  # None: the week's load_minutes or unload_minutes
    closed_days: frozenset[int] = frozenset()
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
    barred_forests: frozenset[str] = frozenset()
    barred_products: frozenset[str] = frozenset()
    latitude: float | None = None
    longitude: float | None = None


@dataclass(frozen=True)
class Stock:
    """What a mill can hold of a product at the end of a day, and holds before day 1."""

    capacity: int
    initial: int = 0


@dataclass(frozen=True)
class Road:
    minutes: int
    km: float | None = None


EventKind = Literal["broken", "stranded", "closed", "closed_road", "order"]


@dataclass(frozen=True)
class Event:
    """Something that upset a plan under way. Its times are minutes from the start of day 1."""

    kind: EventKind
    name: str  # the truck, the site, one end of the road, or the mill whose order changed
    starts: int
    ends: int
    to: str = ""  # the road's other end
    product: str = ""  # of the order
    was: int = 0  # the order's loads before the change, if it is for the whole week

    def on(self, day: int) -> range:
        """When it holds, counted from that day's midnight. It may reach beyond the day."""
        midnight = (day - 1) * MIDNIGHT
        return range(self.starts - midnight, self.ends - midnight)

    def stops(self, truck: str) -> bool:
        return self.kind in ("broken", "stranded") and self.name == truck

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
    supply: Mapping[tuple[str, str], int]  # forest, product
    demand: Mapping[tuple[str, str, int | None], int]  # mill, product, day
    roads: Mapping[tuple[str, str], Road]  # origin, destination; both directions are present
    stock: Mapping[tuple[str, str], Stock] = field(default_factory=dict)  # mill, product
    day_labels: tuple[str, ...] = ()  # weekday names or ISO dates, one for each day, or none
    events: tuple[Event, ...] = ()  # only in a week that was replanned
    name: str = field(default="week", compare=False)
    assumptions: tuple[str, ...] = field(default=(), compare=False)  # sentences for the user

    @property
    def days(self) -> range:
        return range(1, self.settings.days + 1)

    @property
    def ends(self) -> int:
        """In minutes from the start of day 1."""
        return self.settings.days * MIDNIGHT

    @cached_property
    def upset_days(self) -> frozenset[int]:
        """The days from the first event on. Forests are not held to their least hours then."""
        return frozenset(d for d in self.days if any(e.starts < d * MIDNIGHT for e in self.events))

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
        return f"{self.day_name(minutes // MIDNIGHT + 1)} at {clock(minutes % MIDNIGHT)}"

    def minutes(self, origin: str, destination: str) -> int | None:
        """The driving time, or None where there is no road."""
        if origin == destination:
            return 0
        road = self.roads.get((origin, destination))
        return None if road is None else road.minutes

    def service_minutes(self, site: Site) -> int:
        """How long one loading or unloading takes there."""
        if site.service_minutes is not None:
            return site.service_minutes
        usual = self.settings
        return usual.load_minutes if isinstance(site, Forest) else usual.unload_minutes

    def hours(self, fleet: Fleet) -> tuple[int, int]:
        """The earliest that the fleet's trucks leave, and the latest that they are back."""
        ends = MIDNIGHT if fleet.ends is None else fleet.ends
        return max(self.settings.day_starts, fleet.starts or 0), min(self.settings.day_ends, ends)

    def daily_share(self, mill: str, product: str) -> int:
        """The most that one day takes of an undated order: an even share of open days, plus one.

        An order that was cut keeps its share, since days that are over may have taken that much.
        """
        before = (e.was for e in self.events if (e.name, e.product) == (mill, product))
        ordered = max((self.demand[mill, product, None], *before))
        open_days = sum(day not in self.sites[mill].closed_days for day in self.days)
        return -(-ordered // max(open_days, 1)) + 1
