"""The generated parts of `docs/formulation.md`: the statements that it quotes, and its picture.

`python -m tools.reference` writes them.
"""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.flows import flow_of
from ltsp_runner.driver.network import Arc, Node
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.problem import shipped
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Route, Trip
from ltsp_runner.problem.week import Fleet, Forest, Mill, Road, Settings, Week, clock

DOCS = Path(__file__).resolve().parent.parent / "docs"

_QUOTED = re.compile(r"(<!-- from (\S+): (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)


def formulation_files() -> dict[Path, str]:
    """Return the text that the page and the picture should hold."""
    page = DOCS / "formulation.md"
    return {
        page: _QUOTED.sub(_quotation, page.read_text(encoding="utf-8")),
        DOCS / "images" / "network.svg": "\n".join(_picture()) + "\n",
    }


def model_text(name: str) -> str:
    return (shipped.MODELS / name).read_text(encoding="utf-8")


def _quotation(marker: re.Match[str]) -> str:
    """Return a marker and its end, with the statements that it names between them."""
    texts = {found.name: found.text for found in declarations(model_text(marker[2]))}
    code = "\n".join(texts[name] for name in marker[3].split())
    return f"{marker[1]}```ampl\n{code}\n```\n{marker[4]}"


_COLOURS = {
    "start": "#56b4e9",
    "loading": "#009e73",
    "loaded": "#000000",
    "unloading": "#e69f00",
    "deadhead": "#0072b2",
    "waiting": "#888888",
    "break": "#d55e00",
    "end": "#cc79a7",
}
_OPENS, _CLOSES = 6 * 60, 18 * 60
_SOURCE, _SINK = 90, 890  # from the picture's left edge


def _example() -> tuple[list[Arc], Counter[int]]:
    """The network of a day on which everything takes an hour, and one truck's way through it."""
    places = "Base", "Forest", "Mill"
    rules = Settings(
        day_starts=_OPENS, day_ends=_CLOSES, load_minutes=60, unload_minutes=60, lunch_for="all"
    )
    week = Week(
        settings=rules,
        forests=(Forest(name="Forest"),),
        mills=(Mill(name="Mill"),),
        fleets=(Fleet(name="Base", base="Base", trucks=1),),
        supply={("Forest", "logs"): 2},
        demand={("Mill", "logs", 1): 2},
        roads={(origin, end): Road(60) for origin in places for end in places},
    )
    day = Day(Instance.of(week, 60), 1, Counter({Haul("Forest", "Mill", "logs", 1): 2}))
    trips = tuple(Trip("Forest", "Mill", "logs", 0, h * 60, (h + 2) * 60) for h in (7, 13))
    arcs = day.whole()
    return arcs, flow_of(day, arcs, [Route(1, "Base-1", 1, trips, 11 * 60, 16 * 60)])


def _x(node: Node) -> int:
    column = int(node.full) if node.site == "Forest" else 3 - node.full
    return 170 + 85 * column + 385 * node.break_taken


def _y(minutes: int) -> int:
    return 95 + (minutes - _OPENS) * 42 // 60


def _text(x: int, y: int, words: str, more: str = "") -> str:
    return f'<text x="{x}" y="{y}"{more}>{words}</text>'


def _arrow(kind: str, start: tuple[int, int], end: tuple[int, int], bold: bool) -> str:
    weight = 'stroke-width="3"' if bold else 'opacity="0.4"'
    return (
        f'<path d="M{start[0]} {start[1]}L{end[0]} {end[1]}" stroke="{_COLOURS[kind]}" {weight}'
        f' marker-end="url(#{kind})"/>'
    )


def _picture() -> Iterator[str]:
    arcs, flow = _example()
    top, bottom = _y(_OPENS), _y(_CLOSES)
    yield (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 940 670" font-family="sans-serif"'
        ' font-size="14" text-anchor="middle">'
    )
    yield "<title>The space-time network of one base, one forest and one mill</title>"
    for kind, colour in _COLOURS.items():
        yield (
            f'<marker id="{kind}" markerUnits="userSpaceOnUse" markerWidth="11" markerHeight="10"'
            f' refX="13" refY="5" orient="auto" fill="{colour}">'
            '<path d="M0 0L11 5L0 10z"/></marker>'
        )
    yield '<rect width="940" height="670" fill="white"/>'
    for break_taken, part in ((False, "Before lunch"), (True, "After lunch")):
        left = _x(Node("Forest", 0, False, break_taken))
        yield f'<rect x="{left - 40}" y="10" width="335" height="{bottom}" rx="8" fill="#f3f3f3"/>'
        yield _text(left + 127, 32, part, ' font-weight="bold"')
        for site in ("Forest", "Mill"):
            for full in (False, True):
                x = _x(Node(site, 0, full, break_taken))
                yield _text(x, 58, site) + _text(x, 75, "loaded" if full else "empty")
    for minutes in range(_OPENS, _CLOSES + 1, 60):
        yield _text(40, _y(minutes) + 5, clock(minutes), ' fill="#555555"')
    for x, name in ((_SOURCE, "source"), (_SINK, "sink")):
        yield _text(x, 58, "Base") + _text(x, 75, name)
        yield f'<path d="M{x} {top}V{bottom}" stroke="#333333" stroke-width="6"/>'
    for number, arc in sorted(enumerate(arcs, 1), key=lambda pair: pair[0] in flow):
        start = _x(arc.tail) if arc.tail else _SOURCE, _y(arc.starts)
        end = _x(arc.head) if arc.head else _SINK, _y(arc.ends)
        yield _arrow(arc.kind, start, end, bold=number in flow)
    for node in sorted({arc.head for arc in arcs if arc.head}):
        yield f'<circle cx="{_x(node)}" cy="{_y(node.time)}" r="4" fill="white" stroke="#333333"/>'
    for place, kind in enumerate(_COLOURS):
        x = 20 + 115 * place
        yield _arrow(kind, (x + 15, 632), (x + 75, 632), bold=True) + _text(x + 45, 656, kind)
    yield "</svg>"
