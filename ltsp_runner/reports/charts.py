"""The geometry of the SVG charts: axes, and the flows from forests to mills."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from ltsp_runner.problem.geography import Point, decoded
from ltsp_runner.problem.week import Forest, Week

Flows = Mapping[tuple[str, str], float]  # by forest and mill, in the week's unit
Totals = Mapping[str, float]  # the same by site
Box = tuple[float, float, float, float]  # left, top, right, bottom

WIDTH = 760
_KM_PER_DEGREE = 111.2
_LETTER = 6.8  # about the width of one, in the labels' type


def round_step(least: float) -> float:
    """Return the first of 1, 2, 5, 10, 20... times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


class Axis:
    """Values from `low` to `high`, drawn from `start` to `end`, with a tick at every `step`."""

    def __init__(self, low: float, high: float, step: float, start: float, end: float) -> None:
        self.low, self.high, self.start, self.end = low, high, start, end
        self.ticks = [low + step * number for number in range(int((high - low) / step) + 1)]

    @classmethod
    def around(cls, values: Sequence[float], start: float, end: float) -> "Axis":
        """Return an axis that holds the values, with about five ticks at round whole numbers."""
        step = round_step(max(max(values) - min(values), 5) / 5)
        low, high = math.floor(min(values) / step), math.floor(max(values) / step) + 1
        return cls(low * step, high * step, step, start, end)

    def __call__(self, value: float) -> float:
        """Return where the value is drawn."""
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + (self.end - self.start) * share, 1)


def stairs(x: Axis, y: Axis, times: Sequence[float], levels: Sequence[float | None]) -> str:
    """Return an SVG path that holds each level from its time to the next. None leaves a gap."""
    path, joined = "", False
    for level, (since, until) in zip(levels, pairwise([*times, x.high]), strict=True):
        if level is not None:
            path += f"{'L' if joined else 'M'}{x(since)} {y(level)}H{x(until)}"
        joined = level is not None
    return path


def gaps(spans: Sequence[tuple[int, int]], since: int, until: int) -> list[tuple[int, int]]:
    """Return the parts from `since` to `until` that none of the ordered spans covers."""
    edges = [since, *(min(max(edge, since), until) for span in spans for edge in span), until]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


class Node(NamedTuple):
    name: str
    quantity: float
    shape: str  # an SVG path
    label: tuple[float, float, str] | None  # x, y and anchor; None where there is no room


class Link(NamedTuple):
    forest: str
    mill: str
    quantity: float
    path: str
    width: float


class Drawing(NamedTuple):
    kind: str  # "map" or "diagram"
    height: float
    nodes: list[Node]
    links: list[Link]
    scale: tuple[float, float] | None = None  # kilometres, and their length in the drawing
    on_roads: int = 0  # how many of the links follow their roads


def draw_flows(week: Week, flows: Flows) -> Drawing | None:
    """Return a map if all sites in use have coordinates, which differ, or else a flow diagram."""
    if not flows:
        return None
    totals = defaultdict[str, float](int)
    for (forest, mill), number in flows.items():
        totals[forest] += number
        totals[mill] += number
    places = {name: point for name, point in week.positions.items() if name in totals}
    if len(places) == len(totals) and len(set(places.values())) > 1:
        return _map(week, flows, totals, places)
    return _diagram(week, flows, totals)


def _map(week: Week, flows: Flows, totals: Totals, places: Mapping[str, Point]) -> Drawing:
    roads = week.roads.items()
    ways = {ends: list(decoded(road.path)) for ends, road in roads if road.path and ends in flows}
    squeeze = math.cos(math.radians(sum(north for north, _ in places.values()) / len(places)))
    norths, easts = zip(*chain(places.values(), *ways.values()), strict=True)
    across, down = (max(easts) - min(easts)) * squeeze, max(norths) - min(norths)
    zoom = 1 / max(across / (WIDTH - 160), down / 560)
    height, west, north = max(down * zoom + 110, 240), min(easts), max(norths)

    def spot(point: Point) -> tuple[float, float]:
        return (
            ((point[1] - west) * squeeze - across / 2) * zoom + WIDTH / 2,
            (north - point[0] - down / 2) * zoom + height / 2 - 15,
        )

    spots, most, links = {name: spot(at) for name, at in places.items()}, max(flows.values()), []
    for (forest, mill), number in sorted(flows.items(), key=lambda flow: -flow[1]):
        (x1, y1), (x2, y2) = spots[forest], spots[mill]
        bend = (x1 + x2) / 2 + (y2 - y1) / 10, (y1 + y2) / 2 - (x2 - x1) / 10
        path = f"M{x1:.1f} {y1:.1f}Q{bend[0]:.1f} {bend[1]:.1f} {x2:.1f} {y2:.1f}"
        if way := ways.get((forest, mill)):
            path = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in map(spot, way))
        widest = 7 if ways else 11  # a road's bends must show
        links.append(Link(forest, mill, number, path, max(1.0, widest * number / most)))
    taken: list[Box] = [(x - 6, y - 6, x + 6, y + 6) for x, y in spots.values()]
    nodes = []
    for name, number in sorted(totals.items(), key=lambda total: -total[1]):
        x, y = spots[name]
        triangle, square = f"M{x:.1f} {y - 8:.1f}l7 13h-14z", f"M{x - 6:.1f} {y - 6:.1f}h12v12h-12z"
        shape = triangle if isinstance(week.sites[name], Forest) else square
        nodes.append(Node(name, number, shape, _free_label(name, x, y, taken)))
    km_per_unit = _KM_PER_DEGREE / zoom
    km = round_step(80 * km_per_unit)
    return Drawing("map", height, nodes, links, (km, km / km_per_unit), len(ways))


def _free_label(name: str, x: float, y: float, taken: list[Box]) -> tuple[float, float, str] | None:
    """Return a place by the site where its label covers nothing, and add that box to `taken`."""
    width = len(name) * _LETTER
    beside = [(dx, dy) for dy in (4, -6, 14) for dx in (10, -10)]
    for dx, dy in (*beside, (0, -11), (0, 19)):
        anchor, offset = {10: ("start", 0.0), -10: ("end", -width), 0: ("middle", -width / 2)}[dx]
        left, top = x + dx + offset, y + dy - 10
        right, bottom = left + width, top + 12
        covers = any(left < c and a < right and top < d and b < bottom for a, b, c, d in taken)
        if left >= 0 and right <= WIDTH and not covers:
            taken.append((left, top, right, bottom))
            return x + dx, y + dy, anchor
    return None


def _diagram(week: Week, flows: Flows, totals: Totals) -> Drawing:
    forests = [forest.name for forest in week.forests if forest.name in totals]
    mills = [mill.name for mill in week.mills if mill.name in totals]

    def pull(name: str, others: list[str]) -> float:
        """Return the mean position of a site's partners. Sorting by it uncrosses the bands."""
        shared = (flows.get((name, other), 0) + flows.get((other, name), 0) for other in others)
        return sum(position * number for position, number in enumerate(shared)) / totals[name]

    for _ in range(3):
        forests.sort(key=lambda name: pull(name, mills))
        mills.sort(key=lambda name: pull(name, forests))

    rows, gap = max(len(forests), len(mills)), 16
    thickness = min(300, 34 * rows) / sum(flows.values())
    height = thickness * sum(flows.values()) + gap * (rows + 1)
    extra = 16 if week.weighed else 11  # letters, for the quantity after a name
    left, right = (min(280, (max(map(len, side)) + extra) * _LETTER) for side in (forests, mills))
    right = WIDTH - right
    nodes, top = [], {}
    for names, x, label_x, anchor in (
        (forests, left - 8, left - 14, "end"),
        (mills, right, right + 14, "start"),
    ):
        y = gap * (rows - len(names) + 2) / 2
        for name in names:
            size, top[name] = totals[name] * thickness, y
            shape, label = f"M{x:.1f} {y:.1f}h8v{size:.1f}h-8z", (label_x, y + size / 2 + 4, anchor)
            nodes.append(Node(name, totals[name], shape, label))
            y += size + gap
    links = []
    for forest, mill in ((f, m) for f in forests for m in mills if (f, m) in flows):
        size, middle = flows[forest, mill] * thickness, (left + right) / 2
        y1, y2 = top[forest] + size / 2, top[mill] + size / 2
        path = (
            f"M{left:.1f} {y1:.1f}C{middle:.1f} {y1:.1f} {middle:.1f} {y2:.1f} {right:.1f} {y2:.1f}"
        )
        links.append(Link(forest, mill, flows[forest, mill], path, max(size, 1.0)))
        top[forest] += size
        top[mill] += size
    return Drawing("diagram", height, nodes, links)
