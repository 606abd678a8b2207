"""An arc's effect as a piecewise linear function of its time, from a few samples."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from ltsp_runner.edits.sltsp import Effect
from ltsp_runner.problem.edits import Piece, Tariff, Term, Terms, piece_at

Sample = tuple[int, Effect]


def times_to_try(samples: Mapping[int, Effect]) -> Iterator[int]:
    """The middle of each interval in which the effect jumps or bends."""
    for left, right, straight in _intervals(samples):
        if right[0] - left[0] > 1 and not straight:
            yield (left[0] + right[0]) // 2


def tariff_of(samples: Mapping[int, Effect], first: int, last: int) -> Tariff:
    """Pieces that pass through the samples and span those times."""
    earliest, latest = min(samples), max(samples)
    ends = {min(first, earliest): samples[earliest], max(last, latest) + 1: samples[latest]}
    pieces: list[Piece] = []
    for left, right, straight in _intervals({**samples, **ends}):
        terms = _line(left, right if straight else (right[0], left[1]))
        piece = Piece(left[0], right[0] - 1, terms)
        if pieces and all(_is_near(_at(pieces[-1], t), _at(piece, t)) for t in piece[:2]):
            pieces[-1] = pieces[-1]._replace(last=piece.last)
        else:
            pieces.append(piece)
    return tuple(pieces) if any(piece.terms for piece in pieces) else ()


def overlaid(one: Tariff, other: Tariff) -> Tariff:
    """A tariff with the terms of both."""
    if not (one and other):
        return one or other
    edges = sorted({time for piece in (*one, *other) for time in (piece.first, piece.last + 1)})
    return tuple(
        Piece(first, end - 1, piece_at(one, first).terms + piece_at(other, first).terms)
        for first, end in pairwise(edges)
    )


def predicts(tariff: Tariff, time: int, effect: Effect) -> bool:
    return _is_near(_at(piece_at(tariff, time), time), effect) if tariff else not effect


def _intervals(samples: Mapping[int, Effect]) -> Iterator[tuple[Sample, Sample, bool]]:
    """Neighbouring samples, and whether they are equal or in line with one beside them."""
    known = sorted(samples.items())
    for at, (left, right) in enumerate(pairwise(known)):
        beside = known[max(0, at - 1) : at] + known[at + 2 : at + 3]
        others = (other for other in beside if other[1] not in (left[1], right[1]))
        yield (
            left,
            right,
            left[1] == right[1]
            or any(
                _is_near(_at(Piece(0, 0, _line(left, right)), time), effect)
                for time, effect in others
            ),
        )


def _line(one: Sample, other: Sample) -> Terms:
    (start, before), (end, after) = (one[0], dict(one[1])), (other[0], dict(other[1]))
    slopes = {r: (after.get(r, 0.0) - before.get(r, 0.0)) / (end - start) for r in before | after}
    return tuple(Term(r, before.get(r, 0.0) - slopes[r] * start, slopes[r]) for r in sorted(slopes))


def _at(piece: Piece, time: int) -> Effect:
    return tuple((row, amount + slope * time) for row, amount, slope in piece.terms)


def _is_near(one: Effect, other: Effect) -> bool:
    left, right = dict(one), dict(other)
    return all(abs(left.get(row, 0.0) - right.get(row, 0.0)) < 1e-3 for row in left | right)
