"""Building Valhalla's routing graph, once, from a copy of a map that is retagged for trucks."""

import hashlib
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import uuid
from collections.abc import Callable, Iterator
from itertools import count, pairwise
from pathlib import Path
from typing import Any

from ltsp_runner.engines.system import version_of
from ltsp_runner.io.roads.tags import (
    DIRECTIONS,
    KEYS,
    QUALIFIERS,
    Profile,
    Tags,
    for_forestry,
    for_trucks,
    limits_in,
)
from ltsp_runner.problem.errors import EngineError, InputError, unreadable
from ltsp_runner.problem.wording import counted, listed, quoted
from ltsp_runner.search.cache import user_folders

Progress = Callable[[str], None]

_Points = dict[int, tuple[tuple[float, float], Tags]]  # by id: the location and the limits

_NO_ROADS = {"footway", "path", "steps", "cycleway", "bridleway", "corridor", "proposed"}
_NEW_IDS = 2**36  # above those of any map
_EVERY = 100_000  # roads, between two reports of progress
_UNREAD = "unread-limits.txt"  # beside the tiles

# What the builder logs as it begins a stage, and what the user is told.
_STAGES = {
    "Parsing ways": "reading the roads",
    "Parsing nodes": "reading their points",
    "Creating graph edges": "joining them",
    "Enhancing": "setting speeds",
    "Validating": "checking it",
}


def require_libraries() -> None:
    """Raise EngineError, with what to install, unless `ltsp roads` can run."""
    install = 'run `pip install --only-binary :all: ".[roads]"` in the project\'s folder.'
    if sys.version_info < (3, 12):
        raise EngineError(
            f"ltsp roads needs Python 3.12 or later, and this is {sys.version.split()[0]}. "
            f"With such a Python, {install}"
        )
    if not all(map(importlib.util.find_spec, ("osmium", "valhalla"))):
        raise EngineError(f"ltsp roads needs Valhalla and osmium. To install them, {install}")


def graph_of(map_file: Path, profile: Profile, progress: Progress) -> Path:
    """Return the folder of the graph's tiles, which is built unless the cache has it."""
    folder = _cache() / _key(map_file, profile)
    if folder.is_dir():
        progress(f"Using the graph that was built for this map, in {folder}.")
        return folder
    progress(f"Building a graph for {map_file}. This is done once, and kept in {folder}.")
    draft = folder.with_name(f"draft-{uuid.uuid4().hex[:8]}")
    try:
        (draft / "tiles").mkdir(parents=True)
        unread = _write_for_trucks(map_file, draft / "map.osm.pbf", profile, progress)
        _build(draft, map_file, progress)
        (draft / "tiles" / _UNREAD).write_text("".join(f"{one}\n" for one in unread), "utf-8")
        if not folder.is_dir():  # as it is if another run was quicker
            (draft / "tiles").rename(folder)
    except OSError as error:
        raise EngineError(f"The graph cannot be written to {draft}: {error.strerror}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return folder


def warnings_of(tiles: Path) -> list[str]:
    """Return a warning of the limits that could not be read when the graph was built, if any."""
    file = tiles / _UNREAD
    if not (unread := file.is_file() and file.read_text("utf-8").splitlines()):
        return []
    return [
        f"The map has {counted(len(unread), 'limit')} that cannot be read: {listed(unread)}. No "
        "truck is sent past such a limit on its weight or size. Such a speed or roadway width is "
        f"not used. All are listed in {file}."
    ]


def configuration(tiles: Path) -> dict[str, Any]:
    """Return Valhalla's configuration for a graph that stands alone, and hauls of any length."""
    import valhalla

    config: dict[str, Any] = json.loads(json.dumps(valhalla.get_config("", tiles)))
    for name in ("admin", "timezone", "landmarks", "traffic_extract", "transit_dir"):
        config["mjolnir"].pop(name, None)
    config["mjolnir"] |= {"include_bicycle": False, "include_pedestrian": False}
    # With a hierarchy of roads, a search leaves out minor roads far from its ends, and one that
    # runs backwards misjudges the turns between levels.
    config["mjolnir"] |= {"hierarchy": False, "shortcuts": False}
    # This is Dijkstra's search. The usual one stops soon after it has found any way.
    config["thor"]["source_to_target_algorithm"] = "timedistancematrix"
    config["loki"]["use_connectivity"] = False  # or one place that is cut off fails a request
    config["service_limits"]["truck"] |= {"max_matrix_distance": 5e6}
    config["service_limits"]["truck"] |= {"max_matrix_location_pairs": 10**7}
    return config


def _cache() -> Path:
    chosen = os.environ.get("LTSP_GRAPH_DIR")
    for parent in [Path(chosen)] if chosen else (one / "graphs" for one in user_folders()):
        try:
            parent.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        return parent
    raise EngineError("There is no folder for the graph. Set LTSP_GRAPH_DIR to one you can write.")


def _key(map_file: Path, profile: Profile) -> str:
    """Return a hash of all that the graph depends on."""
    try:
        with map_file.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
    except OSError as error:
        raise unreadable(map_file, error) from None
    digest.update(f"{[*map(float, profile)]} {version_of('pyvalhalla')}".encode())
    for source in (Path(__file__), Path(__file__).with_name("tags.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _build(draft: Path, map_file: Path, progress: Progress) -> None:
    import valhalla

    config = configuration(draft / "tiles") | {"logging": {"type": "std_out", "color": False}}
    config["mjolnir"]["tile_dir"] = "tiles"  # a relative name is ASCII, whatever the user's is
    (draft / "config.json").write_text(json.dumps(config), "ascii")
    package = Path(valhalla.__file__).parent
    # On Windows the program finds its libraries through PATH.
    path = os.pathsep.join((str(package.parent / "pyvalhalla.libs"), os.environ.get("PATH", "")))
    stages, line = dict(_STAGES), ""
    with subprocess.Popen(
        [package / "bin" / "valhalla_build_tiles", "-c", "config.json", "map.osm.pbf"],
        cwd=draft,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as builder:
        try:
            for line in builder.stdout or ():
                for logged in [logged for logged in stages if logged in line]:
                    progress(f"  {stages.pop(logged)}")
        except BaseException:
            builder.kill()
            raise
    if builder.returncode:
        raise EngineError(f"Valhalla could not build a graph for {map_file}: {line.strip()}")


def _write_for_trucks(
    source: Path, target: Path, profile: Profile, progress: Progress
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
    """Writes the copy of a map, in the order that Valhalla needs: nodes, ways, relations, by id.

    A limit on a point goes on a stub, which is a way of no length between the point and a copy of
    it. So the limit bars only the drives that pass the point.
    """

    def __init__(self, source: Path, writer: Any, profile: Profile) -> None:
        self._source, self._writer, self._profile = source, writer, profile
        self._unread: list[str] = []

    def write(self, progress: Progress) -> list[str]:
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
