"""A week's roads from a map, around the times that its planner typed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ltsp_runner.io.reading.travel import both_ways
from ltsp_runner.io.roads.graph import Progress
from ltsp_runner.io.roads.router import SEARCH_KM, Drive, Router, Truck
from ltsp_runner.io.roads.tags import Profile
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.geography import Point, encoded, great_circle_km, simplified
from ltsp_runner.problem.week import Road, Week
from ltsp_runner.problem.wording import counted, listed, quoted

Pair = tuple[str, str]

_LOADED_TONNES = 44.0  # in a week that has no payload
_SEARCHES = 5  # in one request
_ALL_PATHS = 2500  # the most pairs of a forest and a mill that all get a path
_NOTED_KM = 0.1  # from a place to its road
_PATH_ERROR = 1 / 300  # of a haul's length: the most that its drawn path strays
_HAULS = "from forests to mills"
_REMEDY = "Correct the coordinates, or type its times in travel."


class Mapped(NamedTuple):
    week: Week
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # of places and pairs that got no road


def require_positions(week: Week) -> None:
    """Raise InputError for places that have neither coordinates nor a time that was typed."""
    typed = {origin for (origin, _), road in week.roads.items() if not road.is_mapped}
    unknown = [name for name in week.places if name not in week.positions]
    if lacking := unknown if not week.positions else [n for n in unknown if n not in typed]:
        raise InputError(
            f"{week.name}: a map needs the latitude and longitude of "
            f"{listed(map(quoted, lacking))}. Fill them in, in forests, mills and fleets."
        )


def profile_of(week: Week) -> Profile:
    speeds = week.settings.track_speed, week.settings.gravel_speed
    return Profile(*map(round, speeds), *(truck.tonnes for truck in _trucks(week)))


def with_map_roads(week: Week, router: Router, progress: Progress) -> Mapped:
    return _Mapping(week, router, progress).result()


class _Mapping:
    """Finds a week's roads on a map. Hauls are driven loaded, and all else empty."""

    def __init__(self, week: Week, router: Router, progress: Progress) -> None:
        self._week, self._router, self._progress = week, router, progress
        self._empty, self._loaded = _trucks(week)
        self._typed = {pair: road for pair, road in week.roads.items() if not road.is_mapped}
        self._forests, self._mills = ([s.name for s in one] for one in (week.forests, week.mills))
        bases, sites = week.bases, list(week.sites)
        self._legs = {
            "from bases": (bases, sites),
            "to bases": (sites, bases),
            "from mills to forests": (self._mills, self._forests),
            _HAULS: (self._forests, self._mills),
        }
        self._gaps: dict[str, float] = {}  # km from each place to the nearest road
        self._on_road: dict[str, Point] = {}  # that road's point, if it is near enough
        for name, position in week.positions.items():
            point = router.nearest_road(position, self._truck_at(name))
            self._gaps[name] = great_circle_km(position, point) if point else math.inf
            if point and self._gaps[name] <= week.settings.off_road_km:
                self._on_road[name] = point
        if not self._on_road:
            raise InputError(
                *self._far_places(),
                "No place is near a road of this map. Check that it is the right region, and that "
                "longitudes in the Americas are negative.",
            )

    def result(self) -> Mapped:
        found = dict(road for leg in self._legs for road in self._roads(leg))
        known = {pair: road for pair, road in found.items() if road} | self._typed
        # A row serves both directions, so a road that is open only one way is left out.
        roads = {pair: road for pair, road in known.items() if pair[::-1] in known}
        roads = both_ways(roads | self._typed)
        warnings = (*self._far_places(), *self._cut_off(found, roads))
        return Mapped(replace(self._week, roads=roads), tuple(self._notes(roads)), warnings)

    def _truck_at(self, name: str) -> Truck:
        return self._loaded if name in self._week.sites else self._empty

    def _roads(self, leg: str) -> Iterator[tuple[Pair, Road | None]]:
        """Yield each of the leg's pairs of places that are near roads, with its road if any."""
        is_loaded, at = leg == _HAULS, self._on_road
        truck = self._loaded if is_loaded else self._empty
        origins, ends = ([name for name in names if name in at] for names in self._legs[leg])
        # A search starts from each place of the smaller side, and reaches all of the other.
        forwards = len(origins) <= len(ends)
        sides = (_blocks(origins), [ends]) if forwards else ([origins], _blocks(ends))
        blocks = list(product(*sides))
        for number, (some, others) in enumerate(blocks, 1):
            self._progress(f"Routing {leg}" + f", {number} of {len(blocks)}" * (len(blocks) > 1))
            here, there = ([at[name] for name in names] for names in (some, others))
            drives = self._router.drives(here, there, truck)
            for pair, drive in zip(product(some, others), drives, strict=True):
                if pair[0] != pair[1]:
                    yield pair, drive and self._road(pair, drive, is_loaded)

    def _road(self, pair: Pair, drive: Drive, is_loaded: bool) -> Road:
        """Return the drive's road, with the way from each place to it driven as a track."""
        week, off_road = self._week, sum(self._gaps[name] for name in pair)
        exact = drive.seconds / 60 + 60 * off_road / week.settings.track_speed
        minutes, km, path = math.ceil(exact), drive.km + off_road, ""
        if is_loaded and self._may_be_hauled(*pair):
            on_roads = self._router.path(drive, self._loaded)
            points = [week.positions[pair[0]], *on_roads, week.positions[pair[1]]]
            path = encoded(simplified(points, km * _PATH_ERROR))
        return Road(minutes, round(km, 1), minutes, path)

    def _may_be_hauled(self, forest: str, mill: str) -> bool:
        """Whether the pair gets a path. A large week has one only where it has wood to haul."""
        week = self._week
        if len(self._forests) * len(self._mills) <= _ALL_PATHS:
            return True
        return any(
            (forest, product) in week.supply and (mill, product, day) in week.demand
            for product in week.products
            for day in (None, *week.days)
        )

    def _far_places(self) -> Iterator[str]:
        for name, km in self._gaps.items():
            if name not in self._on_road and not self._has_typed_times(name):
                far = f"over {SEARCH_KM} km" if km == math.inf else _distance(km)
                yield (
                    f"{quoted(name)} is {far} from the nearest road that a truck may use, and got "
                    f"no times. {_REMEDY} The setting off_road_km allows for a track that the map "
                    "lacks."
                )

    def _has_typed_times(self, name: str) -> bool:
        """Whether the planner has typed all the times from the place that the map would give."""
        others = (end for origins, ends in self._legs.values() if name in origins for end in ends)
        return all(other == name or (name, other) in self._typed for other in others)

    def _cut_off(
        self, found: Mapping[Pair, Road | None], roads: Mapping[Pair, Road]
    ) -> Iterator[str]:
        lacking = [pair for pair, road in found.items() if not road and pair not in roads]
        joined = {a for (a, b), road in found.items() if road and found.get((b, a))}
        reached = joined | {b for (a, b), road in found.items() if road and a in joined}
        named = dict.fromkeys(name for pair in lacking for name in pair if name not in reached)
        for name in named:
            yield f"{quoted(name)} has no way in or out: {self._way_in(name, joined)} {_REMEDY}"
        lacking = [pair for pair in lacking if not set(pair) & set(named)]
        hauls = [pair for pair in lacking if pair[0] in self._forests and pair[1] in self._mills]
        for pairs, truck in ((hauls, self._loaded), (set(lacking) - set(hauls), self._empty)):
            ways = (f"{quoted(a)} to {quoted(b)}" for a, b in lacking if (a, b) in pairs)
            if pairs:
                yield (
                    f"A truck of {truck.tonnes:g} t and {truck.metres:g} m has no way from "
                    f"{listed(ways, 12)}. These pairs got no times."
                )

    def _way_in(self, name: str, joined: set[str]) -> str:
        position, truck = self._week.positions[name], self._truck_at(name)
        text = (
            f"its road, {_distance(self._gaps[name])} away, is closed to trucks or leads nowhere."
        )
        hubs = [self._on_road[hub] for hub in sorted(joined)[:3]]
        if point := self._router.nearest_open_road(position, hubs, truck):
            away = _distance(great_circle_km(position, point))
            text += f" An open road is {away} away, at {point[0]:.5f}, {point[1]:.5f}."
        return text

    def _notes(self, roads: Mapping[Pair, Road]) -> Iterator[str]:
        empty, loaded, rules = self._empty, self._loaded, self._week.settings
        mapped = sum(road.is_mapped for road in roads.values())
        yield (
            f"The map gave {counted(mapped, 'drive')}, for trucks of {loaded.tonnes:g} t and "
            f"{loaded.metres:g} m loaded and {empty.tonnes:g} t and {empty.metres:g} m empty, at "
            f"{rules.track_speed:g} km/h on tracks, {rules.gravel_speed:g} km/h on gravel and at "
            f"most {rules.top_speed:g} km/h."
        )
        if self._typed:
            pairs = {frozenset(pair) for pair in self._typed}
            yield f"The times that you typed are kept, for {counted(len(pairs), 'pair')} of places."
        if unknown := [name for name in self._week.places if name not in self._week.positions]:
            yield f"With no coordinates, only typed times serve {listed(map(quoted, unknown))}."
        apart = sorted(self._on_road, key=lambda name: -self._gaps[name])
        said = [
            f"{quoted(n)} ({_distance(self._gaps[n])})" for n in apart if self._gaps[n] > _NOTED_KM
        ]
        if said:
            yield f"The way to the road is driven as a straight track for {listed(said, 12)}."


def _trucks(week: Week) -> tuple[Truck, Truck]:
    """Return the empty and the loaded truck. A cubic metre of wood is taken as a tonne."""
    rules = week.settings
    payload = week.full_load if week.weighed else week.rounding and week.rounding.payload
    loaded = rules.loaded_weight or (rules.empty_weight + payload if payload else _LOADED_TONNES)
    return (
        Truck(rules.empty_weight, rules.empty_height, rules.top_speed),
        Truck(min(loaded, 100), rules.loaded_height, rules.top_speed),
    )


def _blocks(names: Sequence[str]) -> list[Sequence[str]]:
    return [names[first : first + _SEARCHES] for first in range(0, len(names), _SEARCHES)]


def _distance(km: float) -> str:
    return f"{km:,.1f} km" if km >= 1 else f"{1000 * km:.0f} m"
