"""One crew's copy of the space-time network (the paper's Figure 2), for chosen service times."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from ltsp_runner.grid import Grid
from ltsp_runner.network.crews import Crew

Kind = Literal["start", "loading", "loaded", "unloading", "deadhead", "waiting", "break", "end"]


class Node(NamedTuple):
    site: str
    time: int
    full: bool  # the truck has a load aboard
    fed: bool  # it is in the part of the network after lunch


class Arc(NamedTuple):
    kind: Kind
    crew: str
    tail: Node | None  # None: the base's source
    head: Node | None  # None: its sink
    starts: int
    ends: int
    busy: int
    loader: int | None = None  # on a loading arc, unless the truck loads itself
    cargo: str = ""  # on a loaded arc
    haul: tuple[str, str] | None = None  # its forest and mill, where a load goes a roundabout way


@dataclass
class Scope:
    """The part of the whole network to build."""

    loadings: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    unloadings: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    lunches: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    homewards: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    legs: set[tuple[str, str]] | None = None  # the drives allowed between sites; None: all


def crew_arcs(
    grid: Grid, crew: Crew, scope: Scope, cargoes: Mapping[tuple[str, str], Collection[str]]
) -> list[Arc]:
    """The arcs in scope that lie on some way from the base back to it.

    `cargoes` says what the crew may carry from each forest to each mill.
    """
    arcs = [*_forest_arcs(grid, crew, scope, cargoes), *_mill_arcs(grid, crew, scope)]
    times = defaultdict(set)
    for node in {node for arc in arcs for node in (arc.tail, arc.head)}:
        if node is not None and node.site in scope.unloadings:
            times[node.site, node.full, node.fed].add(node.time)
    for (mill, full, fed), stops in times.items():
        for start, end in pairwise(sorted(stops)):
            tail, head = Node(mill, start, full, fed), Node(mill, end, full, fed)
            arcs.append(Arc("waiting", crew.id, tail, head, start, end, 0))
    return connected(arcs)


def connected(arcs: Iterable[Arc]) -> list[Arc]:
    """Those of one crew's arcs that lie on some way from its source to its sink, in time order."""
    # Only a drive can take no time, and no drive follows another, so this order is topological.
    ordered = sorted(arcs, key=_order)
    reached: set[Node | None] = {None}
    forward = []
    for arc in ordered:
        if arc.tail in reached:
            reached.add(arc.head)
            forward.append(arc)
    leading_home: set[Node | None] = {None}
    kept = []
    for arc in reversed(forward):
        if arc.head in leading_home:
            leading_home.add(arc.tail)
            kept.append(arc)
    return kept[::-1]


def _order(arc: Arc) -> tuple[object, ...]:
    return arc.starts, arc.ends, arc.tail or (), arc.head or (), arc.loader or 0, arc.cargo


def _forest_arcs(
    grid: Grid, crew: Crew, scope: Scope, cargoes: Mapping[tuple[str, str], Collection[str]]
) -> Iterator[Arc]:
    """Each loading, with the drives to it and the loaded drives from it."""
    week, name = grid.week, crew.id
    earliest = week.hours(crew.fleet)[0]
    for forest, times in scope.loadings.items():
        out, service = week.minutes(crew.fleet.base, forest), grid.service(forest)
        true_service = grid.true_service(forest)
        loaders = [None] if crew.fleet.self_loading else range(week.sites[forest].loaders)
        deadheads = [
            (mill, grid.up(minutes), minutes)
            for mill in scope.unloadings
            if (minutes := week.minutes(mill, forest)) is not None
            and (scope.legs is None or (mill, forest) in scope.legs)
        ]
        hauls = [
            (mill, cargo, grid.up(minutes), minutes)
            for mill in scope.unloadings
            if (minutes := week.minutes(forest, mill)) is not None
            and (scope.legs is None or (forest, mill) in scope.legs)
            for cargo in cargoes.get((forest, mill), ())
        ]
        for time in times:
            for fed in _parts(grid, time):
                done = time + service
                arrived, loaded = Node(forest, time, False, fed), Node(forest, done, True, fed)
                leaves_from = max(earliest, grid.unfed_leaves_from) if fed else earliest
                if out is not None and time - out >= leaves_from:
                    yield Arc("start", name, None, arrived, time - out, time, out)
                for mill, takes, minutes in deadheads:
                    tail = Node(mill, time - takes, False, fed)
                    yield Arc("deadhead", name, tail, arrived, tail.time, time, minutes)
                for loader in loaders:
                    yield Arc("loading", name, arrived, loaded, time, done, true_service, loader)
                for mill, cargo, takes, minutes in hauls:
                    head = Node(mill, done + takes, True, fed)
                    yield Arc("loaded", name, loaded, head, done, head.time, minutes, None, cargo)


def _mill_arcs(grid: Grid, crew: Crew, scope: Scope) -> Iterator[Arc]:
    """Unloadings, lunches and the drives home."""
    week, name = grid.week, crew.id
    latest = week.hours(crew.fleet)[1]
    for mill, times in scope.unloadings.items():
        service, true_service = grid.service(mill), grid.true_service(mill)
        free = set(scope.homewards[mill])
        for time in times:
            free.add(time + service)
            for fed in _parts(grid, time):
                tail, head = Node(mill, time, True, fed), Node(mill, time + service, False, fed)
                yield Arc("unloading", name, tail, head, time, head.time, true_service)
        for time in scope.lunches[mill]:
            free.add(time + grid.lunch)
            for full in (True, False):
                tail, head = (
                    Node(mill, time, full, False),
                    Node(mill, time + grid.lunch, full, True),
                )
                yield Arc("break", name, tail, head, time, head.time, week.settings.lunch_minutes)
        home = week.minutes(mill, crew.fleet.base)
        for time in free if home is not None else ():
            for fed in (False, True):
                back = time + (home or 0)
                if back <= (latest if fed else min(latest, grid.unfed_home_by)):
                    yield Arc(
                        "end", name, Node(mill, time, False, fed), None, time, back, back - time
                    )


def _parts(grid: Grid, time: int) -> Iterator[bool]:
    """The parts of the network in which a truck can be at that time: unfed, fed or both."""
    if time <= max(grid.unfed_home_by, grid.lunch_window.stop):
        yield False
    if time >= min(grid.unfed_leaves_from, grid.lunch_window.start) and grid.lunch:
        yield True
