"""Points on the earth: the distance between two, and a way through many as short text."""

import math
from collections.abc import Iterable, Iterator, Sequence

Point = tuple[float, float]  # latitude and longitude, in degrees

_EARTH_RADIUS_KM = 6371


def great_circle_km(one: Point, other: Point) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*one, *other))
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    haversine = math.sin((lat2 - lat1) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine)))


def encoded(points: Iterable[Point]) -> str:
    """As an encoded polyline with five decimals, which mapping tools read."""
    letters, before = [], [0, 0]
    for point in points:
        for axis, degrees in enumerate(point):
            step = round(degrees * 1e5) - before[axis]
            before[axis] += step
            rest = ~(step << 1) if step < 0 else step << 1
            while rest >= 32:
                letters.append(chr(95 + rest % 32))
                rest //= 32
            letters.append(chr(63 + rest))
    return "".join(letters)


def decoded(text: str, decimals: int = 5) -> Iterator[Point]:
    """The points of an encoded polyline. Raises ValueError where it is none."""
    totals, axis, number, shift = [0, 0], 0, 0, 0
    for letter in text:
        if not 0 <= (bits := ord(letter) - 63) < 64 or shift > 30:
            raise ValueError(text)
        number, shift = number | bits % 32 << shift, shift + 5
        if bits < 32:
            totals[axis] += ~(number >> 1) if number & 1 else number >> 1
            axis, number, shift = 1 - axis, 0, 0
            if not axis:
                yield totals[0] / 10**decimals, totals[1] / 10**decimals
    if axis or shift:
        raise ValueError(text)


def simplified(points: Sequence[Point], km: float) -> list[Point]:
    """The fewest of the points that keep the line within so many km (Douglas and Peucker 1973)."""
    import numpy as np

    flat = np.radians(points) * _EARTH_RADIUS_KM @ [1j, math.cos(math.radians(points[0][0]))]
    kept, spans = {0, len(points) - 1}, [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        line, offsets = flat[last] - flat[first], flat[first:last] - flat[first]
        along = np.clip((offsets / line).real, 0, 1) if line else 0
        if last - first > 1 and (away := abs(offsets - along * line)).max() > km:
            kept.add(farthest := first + int(away.argmax()))
            spans += (first, farthest), (farthest, last)
    return [points[number] for number in sorted(kept)]
