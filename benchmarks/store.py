"""A suite's results on disk: one JSON file, with a line for each trial."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from benchmarks.trials import Point, Result, Trial
from ltsp_runner import InputError


def read_results(path: Path) -> list[Result]:
    try:
        return [_result(**row) for row in json.loads(path.read_bytes())] if path.exists() else []
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{path} cannot be read: {error}. Restore it, or delete it.") from None


def _result(trial: dict[str, Any], history: list[list[Any]], **figures: Any) -> Result:
    points = tuple(Point(*point) for point in history)
    return Result(trial=Trial(**trial), history=points, **figures)


def write_results(path: Path, results: Iterable[Result]) -> None:
    """All of the file or none, so that an interruption loses one trial at most."""
    rows = ",\n".join(sorted(json.dumps(asdict(result)) for result in results))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".tmp")
    draft.write_text(f"[\n{rows}\n]\n", "utf-8", newline="")
    draft.replace(path)


def still_good(
    stored: Sequence[Result], trials: Sequence[Trial], week_hashes: Mapping[str, str], again: bool
) -> list[Result]:
    """The results to keep. All those of one week share its data, its time limit and its cores."""
    terms = {
        trial.week: (trial.time_limit, trial.cores, week_hashes[trial.week]) for trial in trials
    }
    kept = []
    for result in stored:
        old = result.trial
        were = old.time_limit, old.cores, result.week_hash
        alike = terms.get(old.week, were) == were
        if not (alike or again):
            raise InputError(
                f"{old.week} has results for other data, another time limit or other cores "
                f"({old.time_limit:g} s on {old.cores}). Add --again to drop them, or --quick to "
                "measure without storing."
            )
        if alike and not (again and old in trials):
            kept.append(result)
    return kept
