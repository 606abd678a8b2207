"""A map's roads, tagged as a log truck finds them.

Left as they are, Valhalla drives a track with no speed at walking pace, halves the speed on gravel,
and keeps a truck off roads that are open only to forestry. It reads few of the keys and units of
limits, and no limit on a point.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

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

_SHORT_TON, _POUND, _FOOT, _INCH = 0.90718474, 0.00045359237, 0.3048, 0.0254
_TONNES = {
    "|t|tonnes?": 1,
    "kg": 0.001,
    "st|(short)?tons?": _SHORT_TON,  # a plain "ton" is taken for the lightest that it may be
    "lt|longtons?": 2240 * _POUND,
    "lbs?|pounds": _POUND,
}
_METRES = {"|m|met(er|re)s?": 1, "cm": 0.01, "'|ft|feet": _FOOT, '"|in': _INCH}
_KMH = {"|km/?h|kmph|kph": 1, "mph": 1.609344, "knots": 1.852}

# The first part of a key, with what it limits and the units that its value may have.
KEYS: dict[str, tuple[str, Mapping[str, float]]] = {
    "maxweight": ("weight", _TONNES),
    "maxgcweight": ("weight", _TONNES),
    "maxactualweight": ("weight", _TONNES),
    "maxweightrating": ("rating", _TONNES),
    "maxgcweightrating": ("rating", _TONNES),
    "maxunladenweight": ("unladen", _TONNES),
    "maxaxleload": ("axle load", _TONNES),
    "maxheight": ("height", _METRES),
    "maxlength": ("length", _METRES),
    "maxwidth": ("width", _METRES),
    "width": ("roadway", _METRES),
    "est_width": ("roadway", _METRES),
    "maxspeed": ("speed", _KMH),
}
DIRECTIONS = ("forward", "backward")
# The further parts that a key may have and still bind a log truck.
QUALIFIERS = {*DIRECTIONS, "physical", "legal", "lanes", "practical", "advisory"}
QUALIFIERS |= {"vehicle", "motor_vehicle", "goods", "hgv", "hgv_articulated", "trailer"}

_NO_LIMIT = re.compile(
    r"|none|no|default|unsigned|no_sign|no_indications|unlimited|signals|variable"
    r"|[a-z]{2}(-\w+)?:[a-z_:]+"  # a country's usual speed, such as SE:rural
)
_WORDS = {"below_default": 0, "walk": 5}
_MOST_WITH_NO_UNIT = 200  # maxweight=3500 is hardly in tonnes


class Profile(NamedTuple):
    """The settings that a graph is built for."""

    track_speed: int
    gravel_speed: int
    empty_tonnes: float
    loaded_tonnes: float


class Limit(NamedTuple):
    key: str
    kind: str
    value: float | None  # None if it cannot be read
    directions: tuple[str, ...]
    is_waived_for_access: bool  # as by a sign "except for access"


def limits_in(tags: Tags) -> Iterator[Limit]:
    """Yield the limits of a road or a point, but none from which forestry is exempt."""
    for key, text in tags.items():
        first, *qualifiers = key.split(":")
        if first not in KEYS or not QUALIFIERS.issuperset(qualifiers):
            continue
        kind, units = KEYS[first]
        waiver = re.search(r"\b(?:none|no) *@ *(\(.*?\)|[^;]*)", tags.get(f"{key}:conditional", ""))
        exempt = set(re.split(r" *[;,] *", waiver[1].strip("() "))) if waiver else set()
        value = _value(text, units)
        if value != math.inf and "forestry" not in exempt:
            directions = tuple(one for one in DIRECTIONS if one in qualifiers) or DIRECTIONS
            yield Limit(key, kind, value, directions, bool(exempt & {"destination", "delivery"}))


def _value(text: str, units: Mapping[str, float]) -> float | None:
    """Return the strictest of several values, in the lane that allows most."""
    lanes = (lane.split(";") for lane in re.sub(r"[\s~]", "", text.lower()).split("|"))
    try:
        return max(min(_amount(one, units) for one in lane) for lane in lanes)
    except ValueError:
        return None


def _amount(text: str, units: Mapping[str, float]) -> float:
    """Read one value, in lower case and with no spaces, or raise ValueError."""
    if _NO_LIMIT.fullmatch(text):
        return math.inf
    if text in _WORDS:
        return _WORDS[text]
    text = re.sub("[\u2019\u2032]", "'", re.sub("''|[\u201d\u2033]", '"', text))
    text = re.sub(r"^[a-z]{2}:zone:?", "", text)  # DE:zone30
    text = re.sub(r"[.,](?=\d{3}(kg|lb|pound))", "", text).replace(",", ".")  # 20,000 lbs
    if units is _METRES and (both := re.fullmatch(r"(\d+)(?:'|ft)-?([\d.]+)(?:\"|in)?", text)):
        return int(both[1]) * _FOOT + float(both[2]) * _INCH
    for unit, factor in units.items():
        found = re.fullmatch(rf"([\d.]+)(?:-([\d.]+))?({unit})", text)  # perhaps a range
        if found and (found[3] or float(found[1]) <= _MOST_WITH_NO_UNIT):
            return min(float(found[1]), float(found[2] or "inf")) * factor
    raise ValueError(text)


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
