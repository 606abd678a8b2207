"""A map's roads, tagged as a log truck finds them.

Left as they are, Valhalla drives a track with no speed at walking pace, and keeps a truck off
roads that are open only to forestry.
"""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from ltsp_runner.errors import InputError

_ACCESS = ("access", "vehicle", "motor_vehicle", "motorcar", "hgv")
_NO_ROADS = {"footway", "path", "steps", "cycleway", "bridleway", "corridor", "proposed"}
_SURFACE = ("tracktype", "surface", "smoothness")  # by which Valhalla would slow a track further
_EVERY = 100_000  # roads, between two reports of progress


def for_trucks(tags: Mapping[str, str], track_speed: float) -> dict[str, str]:
    """The tags of a road or a gate. All limits on weight and size are kept."""
    new = dict(tags)
    for key in _ACCESS:
        if "forestry" in re.split(r"\s*;\s*", tags.get(key, "")):
            new[key] = "yes"
    if tags.get("forestry") in ("yes", "designated"):
        new |= dict.fromkeys(_ACCESS, "yes")
    if tags.get("highway") == "track" and tags.get("smoothness") != "impassable":
        posted = (tags.get(key, "") for key in ("maxspeed", "maxspeed:hgv"))
        speed = min([round(track_speed), *(int(limit) for limit in posted if limit.isdecimal())])
        new = {key: value for key, value in new.items() if key not in _SURFACE}
        new |= {"highway": "unclassified", "maxspeed": str(speed), "surface": "asphalt"}
    return new


def write_for_trucks(
    source: Path, target: Path, track_speed: float, progress: Callable[[str], None]
) -> int:
    """Write the roads, ferries and turn restrictions with their points, and count the roads."""
    import osmium
    from osmium.filter import KeyFilter, TagFilter

    def read(kind: object, *filters: object) -> osmium.FileProcessor:
        objects = osmium.FileProcessor(source, kind)
        for one in filters:
            objects = objects.with_filter(one)
        return objects

    roads = 0
    try:
        with osmium.BackReferenceWriter(target, source, remove_tags=False) as writer:
            for gate in read(osmium.osm.NODE, KeyFilter("barrier")):
                if (tags := for_trucks(own := dict(gate.tags), track_speed)) != own:
                    writer.add_node(gate.replace(tags=tags))
            for way in read(osmium.osm.WAY, KeyFilter("highway", "route")):
                kind = way.tags.get("highway", "footway")
                if kind not in _NO_ROADS or way.tags.get("route") == "ferry":
                    writer.add_way(way.replace(tags=for_trucks(dict(way.tags), track_speed)))
                    if (roads := roads + 1) % _EVERY == 0:
                        progress(f"  {roads:,} roads")
            restrictions = TagFilter(("type", "restriction"), ("type", "restriction:hgv"))
            for relation in read(osmium.osm.RELATION, restrictions):
                writer.add_relation(relation)
    except RuntimeError as error:
        raise InputError(
            f"{source}: this is not an OpenStreetMap extract, or it is damaged ({error}). Download "
            "your region again, as an .osm.pbf file."
        ) from None
    return roads
