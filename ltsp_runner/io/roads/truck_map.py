"""Writing the copy of a map, with its roads retagged, from which the routing graph is built."""

from collections.abc import Callable, Iterator
from itertools import count, pairwise
from pathlib import Path
from typing import Any

from ltsp_runner.io.roads.limits import DIRECTIONS, KEYS, QUALIFIERS, limits_in
from ltsp_runner.io.roads.retagging import Profile, Tags, for_forestry, for_trucks
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.wording import quoted

_Points = dict[int, tuple[tuple[float, float], Tags]]  # by id: the location and the limits

_NO_ROADS = {"footway", "path", "steps", "cycleway", "bridleway", "corridor", "proposed"}
_NEW_IDS = 2**36  # above those of any map
_EVERY = 100_000  # roads, between two reports of progress


def write_for_trucks(
    source: Path, target: Path, profile: Profile, progress: Callable[[str], None]
) -> list[str]:
    """Write the roads, ferries and turn restrictions, and list the limits that cannot be read."""
    import osmium

    try:
        with osmium.BackReferenceWriter(target, source, remove_tags=False) as writer:
            return _MapWriter(source, writer, profile).write(progress)
    except RuntimeError as error:
        raise InputError(
            f"{source}: this is not an OpenStreetMap extract, or it is damaged ({error}). Download "
            "your region again, as an .osm.pbf file."
        ) from None


class _MapWriter:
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
            if (tags := for_forestry(own := dict(node.tags))) != own:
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
