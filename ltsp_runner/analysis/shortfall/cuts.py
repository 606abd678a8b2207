"""Bottlenecks in a flow network: the parts that want more than can reach them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

from ltsp_runner.problem.week import DECIMALS

SOURCE, SINK = "source", "sink"
Arc = tuple[Hashable, Hashable]
_Room = dict[Hashable, dict[Hashable, int]]  # in thousandths, so that no sum is rounded


@dataclass(frozen=True)
class Cut:
    wanted: Mapping[Hashable, float]  # the part's arcs to the sink, by tail
    entering: Mapping[Arc, float]  # every arc into the part, with its capacity


def bottlenecks(arcs: Mapping[Arc, float]) -> Iterator[Cut]:
    """The connected parts of the sink's side of the minimum cut that is nearest to the sink."""
    room: _Room = defaultdict(dict)
    for (tail, head), capacity in arcs.items():
        room[tail][head] = round(capacity * 10**DECIMALS)
        room[head].setdefault(tail, 0)
    while _augment(room):
        pass
    side: dict[Hashable, None] = {SINK: None}
    queue: list[Hashable] = [SINK]
    for head in queue:
        more = [tail for tail in room[head] if room[tail][head] and tail not in side]
        side |= dict.fromkeys(more)
        queue += more
    del side[SINK]
    while side:
        part = [side.popitem()[0]]
        for node in part:
            for other in room[node]:
                if other in side:
                    part.append(other)
                    del side[other]
        inside = set(part)
        yield Cut(
            {tail: n for (tail, head), n in arcs.items() if head == SINK and tail in inside},
            {arc: n for arc, n in arcs.items() if arc[1] in inside and arc[0] not in inside},
        )


def _augment(room: _Room) -> bool:
    """Push flow along every path to the sink in one breadth-first tree."""
    parent: dict[Hashable, Hashable] = {SOURCE: SOURCE, SINK: SINK}
    queue: list[Hashable] = [SOURCE]
    for tail in queue:
        for head, spare in room[tail].items():
            if spare and head not in parent:
                parent[head] = tail
                queue.append(head)
    ends = [node for node in queue if room[node].get(SINK)]
    for node in ends:
        path: list[Arc] = [(node, SINK)]
        while node != SOURCE:
            path.append((parent[node], node))
            node = parent[node]
        pushed = min(room[tail][head] for tail, head in path)
        for tail, head in path:
            room[tail][head] -= pushed
            room[head][tail] += pushed
    return bool(ends)
