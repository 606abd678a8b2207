"""A map's roads, tagged as a log truck finds them.

Left as they are, Valhalla drives a track with no speed at walking pace, halves the speed on gravel,
and keeps a truck off roads that are open only to forestry. It reads few of the keys and units of
limits, and no limit on a point.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ltsp_runner.io.roads.limits import KEYS, Limit, limits_in

Tags = Mapping[str, str]

_ACCESS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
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


class Profile(NamedTuple):
    """The settings that a graph is built for."""

    track_speed: int
    gravel_speed: int
    empty_tonnes: float
    loaded_tonnes: float


def for_trucks(tags: Tags, profile: Profile, points_limits: Sequence[Limit] = ()) -> dict[str, str]:
    """Return a road's tags, with its limits and those given in the form that Valhalla reads."""
    new = {key: text for key, text in for_forestry(tags).items() if key.split(":")[0] not in KEYS}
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


def for_forestry(tags: Tags) -> dict[str, str]:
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
