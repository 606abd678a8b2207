"""A map's roads, tagged as a log truck finds them.

Left as they are, Valhalla drives a track with no speed at walking pace, halves the speed on gravel,
and keeps a truck off roads that are open only to forestry. It reads few of the keys and units of
limits, and no limit on a point.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ltsp_runner.errors import InputError
from ltsp_runner.roads.limits import DIRECTIONS, KEYS, QUALIFIERS, Limit, limits_in
from ltsp_runner.wording import quoted

Tags = Mapping[str, str]
_Points = dict[int, tuple[tuple[float, float], Tags]]  # by id: the location and the limits

_ACCESS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_NO_ROADS = {"footway", "path", "steps", "cycleway", "bridleway", "corridor", "proposed"}
_MINOR = {"track", "unclassified", "service", "residential", "road"}
_SURFACE = ("tracktype", "surface", "smoothness")  # by which Valhalla would slow a road further
_UNPAVED = re.compile(
    "unpaved|gravel|compacted|pebble|rock|shells|dirt|earth|ground|soil|clay|laterite|sand|mud"
    r"|grass\b|woodchips|ice|snow"
)
_TOO_POOR = {
    "smoothness": ("horrible", "very_horrible", "impassable"),
    "tracktype": ("grade5",),
    "surface": ("mud", "grass"),
    "4wd_only": ("yes",),
}
_WIDTH, _LENGTH, _AXLE_LOAD = 2.6, 21.64, 9.07  # of Valhalla's usual truck, in metres and tonnes
_BARS_ALL = 0.1  # as a limit on weight or height
_SLOWEST = 10  # km/h. Valhalla drops a lower speed, but takes "walk" for 5.
_NEW_IDS = 2**36  # above those of any map
_EVERY = 100_000  # roads, between two reports of progress


class Profile(NamedTuple):
    """The settings that a graph is built for."""

    track_speed: int
    gravel_speed: int
    empty_tonnes: float
    loaded_tonnes: float


def for_trucks(tags: Tags, profile: Profile, points_limits: Sequence[Limit] = ()) -> dict[str, str]:
    """Return a road's tags, with its limits and those given in the form that Valhalla reads."""
    new = {key: text for key, text in _for_forestry(tags).items() if key.split(":")[0] not in KEYS}
    limits = [*limits_in(tags), *points_limits]
    is_track = tags.get("highway") == "track"
    is_gravel = "highway" in tags and _is_unpaved(tags)

    speeds = {one.key: one.value for one in limits if one.kind == "speed" and one.value}
    if is_track or is_gravel:
        speeds["setting"] = profile.track_speed if is_track else profile.gravel_speed
        new = {key: text for key, text in new.items() if key not in _SURFACE}
        new |= {"highway": "unclassified" if is_track else tags["highway"], "surface": "asphalt"}
    if speeds:
        # One speed serves both directions, which a search from the end of a drive relies on.
        if (speed := round(min(speeds.values()))) < _SLOWEST:
            new["maxspeed"] = "walk"
        else:  # A limit for trucks alone does not raise the speed of the road's class.
            new["maxspeed:hgv" if all(":" in key for key in speeds) else "maxspeed"] = str(speed)

    new |= _size_tags(limits, profile, is_open=_is_open(new))
    is_narrow = any(one.kind == "roadway" and (one.value or _WIDTH) < _WIDTH for one in limits)
    is_poor = any(tags.get(key) in values for key, values in _TOO_POOR.items())
    is_minor = is_gravel or tags.get("highway") in _MINOR  # a slip must not close a main road
    if tags.get("smoothness") == "impassable" or (is_minor and (is_narrow or is_poor)):
        new["hgv"] = "no"
    return new


def _for_forestry(tags: Tags) -> dict[str, str]:
    """Return the tags of a road or a gate, open if it is open to forestry."""
    is_open = tags.get("forestry") in ("yes", "designated")
    keys = (key for key in _ACCESS if is_open or "forestry" in tags.get(key, ""))
    return {**tags, **dict.fromkeys(keys, "yes")}


def _is_open(tags: Tags) -> bool:
    access = next((tags[key] for key in _ACCESS if key in tags and key != "motorcar"), "yes")
    return access in ("yes", "designated", "permissive")


def _is_unpaved(tags: Tags) -> bool:
    if "surface" in tags:
        return bool(_UNPAVED.search(tags["surface"]))
    return tags.get("tracktype", "grade1") != "grade1"


def _size_tags(limits: Sequence[Limit], profile: Profile, is_open: bool) -> dict[str, str]:
    """Return the strictest limits on weight and height in each direction.

    Other sizes are the same loaded and empty, so a limit on one bars all trucks or none.
    """
    sizes = {"width": _WIDTH, "length": _LENGTH, "axle load": _AXLE_LOAD}
    sizes |= {"rating": profile.loaded_tonnes, "unladen": profile.empty_tonnes}
    strictest: dict[str, float] = {}
    access = {}
    for limit in limits:
        value = limit.value or _BARS_ALL
        if limit.kind in ("speed", "roadway") or value >= sizes.get(limit.kind, float("inf")):
            continue
        if not (limit.value and limit.is_waived_for_access):
            kind, value = ("weight", _BARS_ALL) if limit.kind in sizes else (limit.kind, value)
            for key in (f"max{kind}:{direction}" for direction in limit.directions):
                strictest[key] = min(value, strictest.get(key, value))
        elif is_open and value < profile.loaded_tonnes:
            access["hgv"] = "destination"
    return access | {key: f"{value:.2f}" for key, value in strictest.items()}


def write_for_trucks(
    source: Path, target: Path, profile: Profile, progress: Callable[[str], None]
) -> list[str]:
    """Write the roads, ferries and turn restrictions, and list the limits that cannot be read."""
    import osmium

    try:
        with osmium.BackReferenceWriter(target, source, remove_tags=False) as writer:
            return _Retagging(source, writer, profile).write(progress)
    except RuntimeError as error:
        raise InputError(
            f"{source}: this is not an OpenStreetMap extract, or it is damaged ({error}). Download "
            "your region again, as an .osm.pbf file."
        ) from None


class _Retagging:
    """A limit on a point goes on a stub: a way of no length, between the point and a copy of it.

    So the limit bars only the drives that pass the point. Valhalla needs nodes, ways and relations
    in that order, and each in the order of their ids.
    """

    def __init__(self, source: Path, writer: Any, profile: Profile) -> None:
        self._source, self._writer, self._profile = source, writer, profile
        self._unread: list[str] = []

    def write(self, progress: Callable[[str], None]) -> list[str]:
        from osmium.filter import TagFilter
        from osmium.osm import RELATION

        pieces, stubs = self._cut_at(self._write_gates())
        roads = 0
        for roads, way in enumerate(self._roads(), 1):
            tags = dict(way.tags)
            self._note_unread(f"way {way.id}", tags)
            # Pieces keep the way's id, by which turn restrictions name it.
            for nodes in pieces.get(way.id, [None]):
                self._writer.add_way(way.replace(nodes=nodes, tags=for_trucks(tags, self._profile)))
            if roads % _EVERY == 0:
                progress(f"  {roads:,} roads")
        if not roads:
            raise InputError(f"{self._source}: the map has no roads.")
        for stub in stubs:
            self._writer.add_way(stub)
        restrictions = TagFilter(("type", "restriction"), ("type", "restriction:hgv"))
        for relation in self._read(RELATION, restrictions):
            self._writer.add_relation(relation)
        return list(dict.fromkeys(self._unread))

    def _write_gates(self) -> _Points:
        """Write the gates that are open to forestry, and return the points that limit a size."""
        from osmium.filter import EmptyTagFilter, KeyFilter
        from osmium.osm import NODE

        firsts = [key for key, (kind, _) in KEYS.items() if kind not in ("speed", "roadway")]
        endings = [*QUALIFIERS, *(f"hgv:{direction}" for direction in DIRECTIONS)]
        keys = [f"{first}:{ending}" for first in firsts for ending in endings]
        points: _Points = {}
        for node in self._read(NODE, EmptyTagFilter(), KeyFilter("barrier", *firsts, *keys)):
            if (tags := _for_forestry(own := dict(node.tags))) != own:
                self._writer.add_node(node.replace(tags=tags))
            limits = {key: text for key, text in own.items() if key.split(":")[0] in firsts}
            if own.get("barrier") == "height_restrictor" and "maxheight" not in " ".join(own):
                limits["maxheight"] = "unknown"
            is_sound = node.id > 0 and node.location.valid()  # or the map is refused later
            if is_sound and any(limits_in(limits)):
                points[node.id] = (node.lon, node.lat), limits
        return points

    def _cut_at(self, points: _Points) -> tuple[dict[int, list[Any]], list[Any]]:
        """Write the copies of the points, and return the pieces of their ways and the stubs."""
        from osmium import IdTracker
        from osmium.osm.mutable import Node, Way

        tracker, new_ids = IdTracker(), count(_NEW_IDS)
        for point in points:
            tracker.add_node(point)
        pieces: dict[int, list[Any]] = {}
        stubs = []

        def copy_of(point: int, road: Tags, leads_to_it: bool) -> int:
            if point not in points:
                return point
            (location, limits), copy = points[point], next(new_ids)
            self._note_unread(f"node {point}", limits)
            self._writer.add_node(Node(id=copy, location=location))
            tags = for_trucks(road, self._profile, [*limits_in(limits)])
            tags.pop("duration", None)  # a ferry's
            nodes = [copy, point] if leads_to_it else [point, copy]
            stubs.append(Way(id=copy, nodes=nodes, tags=tags))
            return copy

        for way in self._roads(tracker.contains_filter()):
            road, nodes = dict(way.tags), [node.ref for node in way.nodes]
            cuts = [n for n, node in enumerate(nodes) if node in points or n in (0, len(nodes) - 1)]
            pieces[way.id] = [
                [copy_of(nodes[a], road, False), *nodes[a + 1 : b], copy_of(nodes[b], road, True)]
                for a, b in pairwise(cuts)
            ]
        return pieces, stubs

    def _note_unread(self, name: str, tags: Tags) -> None:
        unread = (limit.key for limit in limits_in(tags) if limit.value is None)
        self._unread += (f"{key}={quoted(tags[key])} on {name}" for key in unread)

    def _roads(self, *filters: object) -> Iterator[Any]:
        from osmium.filter import KeyFilter
        from osmium.osm import WAY

        for way in self._read(WAY, KeyFilter("highway", "route"), *filters):
            kind = way.tags.get("highway", "footway")
            if kind not in _NO_ROADS or way.tags.get("route") == "ferry":
                yield way

    def _read(self, kind: object, *filters: object) -> Any:
        import osmium

        objects = osmium.FileProcessor(self._source, kind)
        for one in filters:
            objects = objects.with_filter(one)
        return objects
