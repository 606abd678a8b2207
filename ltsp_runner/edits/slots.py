"""Limits with a row for each slot, such as "two unloadings in any hour".

Such a row is another one in each network, so they are read on one with a slot every few minutes.
A service between two slots counts in the rows of both. That makes the limit a little stricter.
"""

from collections.abc import Iterator, Sequence

from ltsp_runner.edits.places import Places, Point
from ltsp_runner.edits.sltsp import Probe, SlotRules
from ltsp_runner.problem.edits import ANY_CREW, Piece, Place, Tariff, Term

_COARSE, _FINE = 10, 5  # minutes between slots
_SHORT_WINDOW = 3  # slots: a limit over so few is read on the fine ones


def slot_tariffs(
    probe: Probe, places: Places, rules: SlotRules, day: int
) -> Iterator[tuple[Place, Tariff]]:
    """`probe` keeps only those rules, and has not been used on that day."""
    step, touched = places.day.instance.step, [p for p in places.crews if p.kind in rules.kinds]
    minutes = _FINE if rules.longest <= _SHORT_WINDOW * _COARSE else _COARSE
    apart = -(-minutes // step) * step
    for together in [touched] if rules.across_sites else _by_site(touched):
        points = [
            Point(place, day, ANY_CREW, time)
            for place in together
            for first, last in [places.span(place)]
            for time in range(first // apart * apart, last + 2 * apart, apart)
            if time >= 0
        ]
        effects = dict(zip(points, probe.measure(day, points), strict=True))
        for place in together:
            pieces = []
            for point in (point for point in points if point.place == place):
                after = effects.get(point._replace(time=point.time + apart), ()) * (apart > step)
                terms = dict(sorted((*effects[point], *after)))  # the larger of each pair stays
                window = point.time, point.time + apart - 1
                pieces.append(Piece(*window, tuple(Term(*term) for term in terms.items())))
            if any(piece.terms for piece in pieces):
                yield place, tuple(pieces)


def _by_site(places: Sequence[Place]) -> list[list[Place]]:
    sites = dict.fromkeys(place.origin for place in places)
    return [[place for place in places if place.origin == site] for site in sites]
