"""The limits that a map's tags put on a truck, in tonnes, metres and km/h."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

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


class Limit(NamedTuple):
    key: str
    kind: str
    value: float | None  # None if it cannot be read
    directions: tuple[str, ...]
    is_waived_for_access: bool  # as by a sign "except for access"


def limits_in(tags: Mapping[str, str]) -> Iterator[Limit]:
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
