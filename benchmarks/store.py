"""Results on disk: a JSON file for each part, with a line for each trial."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeVar

from benchmarks.provenance import ROOT, commit, machine
from benchmarks.trials import Result, Trial
from ltsp_runner import InputError

RESULTS = ROOT / "benchmarks" / "results"

Stored = TypeVar("Stored")


@dataclass(frozen=True)
class Row:
    """One row of the table of a command that is in no suite."""

    cells: Mapping[str, str]  # by heading. The first names the row.
    commit: str
    machine: str


def read_results(path: Path) -> list[Result]:
    return _read(path, lambda trial, **figures: Result(trial=Trial(**trial), **figures))


def write_results(path: Path, results: Iterable[Result]) -> None:
    """Write each result, without the figures that are at their defaults."""
    _write(
        path,
        (
            {name: v for name, v in asdict(result).items() if v != getattr(Result, name, None)}
            for result in sorted(results, key=lambda result: result.trial.key)
        ),
    )


def read_rows(path: Path) -> list[Row]:
    return _read(path, Row)


def add_row(path: Path, cells: Mapping[str, str]) -> None:
    """Store a row that was measured just now, in place of any with its name."""
    rows = *read_rows(path), Row(cells, commit(), machine())
    _write(path, map(asdict, {next(iter(row.cells.values())): row for row in rows}.values()))


def _read(path: Path, make: Callable[..., Stored]) -> list[Stored]:
    try:
        return [make(**line) for line in json.loads(path.read_bytes())] if path.exists() else []
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{path} cannot be read: {error}. Restore it, or delete it.") from None


def _write(path: Path, lines: Iterable[Mapping[str, Any]]) -> None:
    """Write all of the file or none, so that an interruption loses one trial at most."""
    text = ",\n".join(map(json.dumps, lines))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".tmp")
    draft.write_text(f"[\n{text}\n]\n", "utf-8", newline="")
    draft.replace(path)
