"""Writes `docs/reference/benchmarks.md`, wholly from the stored results."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import typer

from benchmarks import headline_tables
from benchmarks.branching_tables import branching
from benchmarks.markdown import Results, table
from benchmarks.provenance import ROOT
from benchmarks.store import RESULTS, Row, add_row, read_results, read_rows
from benchmarks.suites import PARTS
from benchmarks.trials import Result

PAGE = ROOT / "docs" / "reference" / "benchmarks.md"
RESULTS_OPTION = typer.Option(metavar="DIR", help="Write results and page here, and not the docs.")

_OPENING = """\
# Benchmark results

[Benchmarks](../benchmarks.md) describes the method, the rivals and the data.
`python -m benchmarks` writes this page from `benchmarks/results/`, so do not edit it."""
_PARTS = {
    "tonnes": ("Real weeks in tonnes", headline_tables.tonnes),
    "rivals": ("Rivals", headline_tables.rivals),
    "pyvrp": ("PyVRP", headline_tables.pyvrp),
    "tight": ("Tight weeks", headline_tables.tight),
    "scale": ("Scale", headline_tables.scale),
    "branching": ("Branching", branching),
}
_EDITS = """\
A twin is the same rule given through the week's tables or settings. The edit and its twin run at
the same moment, on one core each, and the twin's week prices both plans. A change is how much more
the edit's plan costs. `benchmarks/twins.py` has each rule. The weeks have trucks to spare: where a
rule leaves too few, an edit can leave more loads short than its twin."""
_ROADS = """\
These are the processor seconds of `ltsp roads`, for 460 forests on tracks and 40 mills and bases on
main roads. The synthetic map is 300 km square, with 60,000 roads. Liechtenstein's is from 2015,
© OpenStreetMap contributors. As a check, 20 forests' hauls are searched again in the other
direction. Our minutes are rounded up, and a forest too far from an open road has no hauls."""
_COMMANDS = {"edits": ("Edits beside their twins", _EDITS), "roads": ("Roads", _ROADS)}


def text(folder: Path) -> str:
    """Return the page for the results in that folder. What has none is left out."""
    parts = (section(part, read_results(folder / f"{part}.json")) for part in _PARTS)
    commands = (_command_section(name, read_rows(folder / f"{name}.json")) for name in _COMMANDS)
    return "\n\n".join(filter(None, (_OPENING, *parts, *commands))) + "\n"


def write(folder: Path | None) -> None:
    """Write the page of that folder's results beside them or, with no folder, that of the docs."""
    page = folder / PAGE.name if folder else PAGE
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(text(folder or RESULTS), "utf-8", newline="")


def publish_row(command: str, cells: Mapping[str, str], folder: Path | None) -> None:
    """Print a row that was just measured, store it, and write the page."""
    typer.echo("; ".join(f"{heading}: {cell}" for heading, cell in cells.items()))
    add_row((folder or RESULTS) / f"{command}.json", cells)
    write(folder)


def section(part: str, results: Sequence[Result]) -> str:
    """Return a part's tables, in the order of its trials, and say how many it lacks."""
    stored, (heading, tables) = {result.trial.key: result for result in results}, _PARTS[part]
    found = [stored[trial.key] for trial in PARTS[part] if trial.key in stored]
    if not found:
        return ""
    lacking = dict.fromkeys(trial.week for trial in PARTS[part] if trial.key not in stored)
    note = f"Some trials have no result, on {', '.join(lacking)}." if lacking else ""
    opening = f"## {heading}\n\n    python -m benchmarks {part}"
    return "\n\n".join(filter(None, (opening, *tables(Results(found)), note)))


def _command_section(name: str, rows: Sequence[Row]) -> str:
    """Return the table of a command that is in no suite. Each row has its own commit."""
    if not rows:
        return ""
    heading, title = _COMMANDS[name]
    cells = ([*row.cells.values(), row.commit] for row in rows)
    machines = "; ".join(dict.fromkeys(row.machine for row in rows))
    opening = f"## {heading}\n\n    python -m benchmarks.{name}"
    body = table(title, [*rows[0].cells, "Commit"], cells)
    return f"{opening}\n\n{body}\n\nMachine: {machines}."
