"""An arc's effect as a piecewise linear function of its time, from a few samples."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from ltsp_runner.edits import Piece, Tariff, Term, piece_at
from ltsp_runner.probing.sltsp import Effect

Sample = tuple[int, Effect]


def times_to_try(samples: Mapping[int, Effect]) -> Iterator[int]:
    """The middle of each interval in which the effect jumps or bends."""
    known = sorted(samples.items())
    for at, (left, right) in enumerate(pairwise(known)):
        if right[0] - left[0] > 1 and left[1] != right[1]:
            beside = known[max(0, at - 1) : at] + known[at + 2 : at + 3]
            if not any(_on_line(left, right, other) for other in beside):
                yield (left[0] + right[0]) // 2


def tariff_of(samples: Mapping[int, Effect], first: int, last: int) -> Tariff:
    """Pieces that pass through the samples and span those times, each as long as it can be."""
    known, pieces, at = sorted(samples.items()), [], 0
    while at < len(known):
        start, end = known[at], at + 1
        sloped = at + 2 < len(known) and _on_line(*known[at : at + 3])
        second = known[at + 1] if sloped else (start[0] + 1, start[1])
        while end < len(known) and _on_line(start, second, known[end]):
            end += 1
        terms = _line(start, known[end - 1] if sloped else second)
        ends = known[end][0] - 1 if end < len(known) else max(last, known[-1][0])
        pieces.append(Piece(start[0] if at else min(first, start[0]), ends, terms))
        at = end
    return tuple(pieces) if any(piece.terms for piece in pieces) else ()


def predicts(tariff: Tariff, time: int, effect: Effect) -> bool:
    if not tariff:
        return not effect
    left = dict(effect)
    for row, amount, slope in piece_at(tariff, time).terms:
        left[row] = left.get(row, 0.0) - amount - slope * time
    return all(abs(value) < 1e-3 for value in left.values())


def _line(one: Sample, other: Sample) -> tuple[Term, ...]:
    (start, before), (end, after) = (one[0], dict(one[1])), (other[0], dict(other[1]))
    slopes = {r: (after.get(r, 0.0) - before.get(r, 0.0)) / (end - start) for r in before | after}
    return tuple(Term(r, before.get(r, 0.0) - slopes[r] * start, slopes[r]) for r in sorted(slopes))


def _on_line(one: Sample, other: Sample, third: Sample) -> bool:
    if one[1] == other[1] or other[1] == third[1]:
        return one[1] == other[1] == third[1]
    return predicts((Piece(third[0], third[0], _line(one, other)),), *third)
