"""Bring `docs/formulation.md` and its picture up to date: `python -m tools.formulation`.

The page's prose is written by hand. What stands between its markers comes from the models.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from ltsp_runner import shipped
from ltsp_runner.engines.declarations import Declaration, declarations
from ltsp_runner.grid import Grid
from ltsp_runner.network.arcs import Arc, Node
from ltsp_runner.network.crews import Roster
from ltsp_runner.network.day import Day
from ltsp_runner.network.flows import flow_of
from ltsp_runner.routes import Haul, Route, Trip
from ltsp_runner.week import Fleet, Forest, Mill, Road, Settings, Week, clock

DOCS = Path(__file__).resolve().parent.parent / "docs"

# The paper's equations, by the name of the statement that stands for each.
EQUATIONS = {
    "Day_Cost": r"\min \sum_{b \in B} \sum_{a \in E_b \cup W_b} c_a x_a"
    r" + \sum_{f \in F} c^l (t_f^{max} - t_f^{min})",
    "Fleet_Size": r"\sum_{a \in A^+(s_b)} x_a \le V_b \qquad b \in B",
    "Back_To_Base": r"\sum_{a \in A^+(s_b)} x_a = \sum_{a \in A^-(t_b)} x_a \qquad b \in B",
    "Flow_Balance": r"\sum_{a \in A^+(i)} x_a = \sum_{a \in A^-(i)} x_a"
    r" \qquad b \in B,\ i \in N_b \setminus \{s_b, t_b\}",
    "Forest_Loader": r"\sum_{b \in B} \sum_{a \in A_{bf}^T} x_a \le 1 \qquad f \in F,\ T \le H",
    "Mill_Loader": r"\sum_{b \in B} \sum_{a \in A_{bm}^T} x_a \le 1 \qquad m \in M,\ T \le H",
    "Starts_Before": r"(H - T_a^s)\, x_a \le H - t_f^{min} \qquad b \in B,\ f \in F,\ a \in C_{bf}",
    "Ends_After": r"T_a^e\, x_a \le t_f^{max} \qquad b \in B,\ f \in F,\ a \in C_{bf}",
    "Loads_Carried": r"\sum_{b \in B} \sum_{a \in L_{bfm}} x_a = K_{fm} \qquad f \in F,\ m \in M",
    "Trucks": r"x_a \in \{0, 1\} \quad a \in C_b \cup D_b \cup E_b \cup L_b"
    r" \qquad\qquad x_a \in \{0, \dots, V_b\} \quad a \in W_b",
}

_GENERATED = re.compile(r"(<!-- generated from (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_SECTION = re.compile(r"^# ---- (.*?) -+\n((?:#.*\n)*)", re.MULTILINE)
_UNITS = re.compile(r"(.*) \(([a-z ]+)\)")


def formulation_files() -> dict[Path, str]:
    page = DOCS / "formulation.md"

    def generated(found: re.Match[str]) -> str:
        model = (shipped.MODELS / found[2]).read_text(encoding="utf-8")
        return found[1] + "".join(f"\n{block}\n" for block in _reference(model)) + f"\n{found[3]}"

    return {
        page: _GENERATED.sub(generated, page.read_text(encoding="utf-8")),
        DOCS / "images" / "network.svg": "\n".join(_picture()) + "\n",
    }


def _reference(model: str) -> Iterator[str]:
    """The model's sections, as blocks of Markdown."""
    _, *parts = _SECTION.split(model)
    for title, intro, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        yield f"### {title}"
        if intro:
            yield "\n".join(line.removeprefix("# ") for line in intro.splitlines())
        statements = declarations(body)
        for tabled, run in groupby(statements, lambda found: found.kind in ("set", "param", "var")):
            alike = list(run)
            if tabled:
                head = ["| Declaration | Meaning | Units |", "| --- | --- | --- |"]
                yield "\n".join([*head, *map(_row, alike)])
            for found in alike:
                if found.name in EQUATIONS or not tabled:
                    yield from _statement(found)


def _row(found: Declaration) -> str:
    code = " ".join(re.sub(r"#.*", "", found.text).split()).removesuffix(";")
    units = _UNITS.fullmatch(found.comment)
    return f"| `{code}` | {' | '.join(units.groups() if units else (found.comment, ''))} |"


def _statement(found: Declaration) -> Iterator[str]:
    yield f"**{found.name or 'Check'}.** {found.comment}"
    if found.name in EQUATIONS:
        yield f"```math\n{EQUATIONS[found.name]}\n```"
    yield f"```ampl\n{found.text}\n```"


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
    day = Day(Grid(week, 60), Roster(week), 1, Counter({Haul("Forest", "Mill", "logs", 1): 2}))
    trips = tuple(Trip("Forest", "Mill", "logs", 0, h * 60, (h + 2) * 60) for h in (7, 13))
    arcs = day.whole()
    return arcs, flow_of(day, arcs, [Route(1, "Base-1", 1, trips, 11 * 60, 16 * 60)])


def _x(node: Node) -> int:
    column = int(node.full) if node.site == "Forest" else 3 - node.full
    return 170 + 85 * column + 385 * node.fed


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
    for fed, part in ((False, "Before lunch"), (True, "After lunch")):
        left = _x(Node("Forest", 0, False, fed))
        yield f'<rect x="{left - 40}" y="10" width="335" height="{bottom}" rx="8" fill="#f3f3f3"/>'
        yield _text(left + 127, 32, part, ' font-weight="bold"')
        for site in ("Forest", "Mill"):
            for full in (False, True):
                x = _x(Node(site, 0, full, fed))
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


if __name__ == "__main__":
    for path, content in formulation_files().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(content, encoding="utf-8", newline="")
