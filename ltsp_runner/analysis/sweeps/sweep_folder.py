"""A sweep's folder: the table, the chart, and the record that lets it go on where it stopped."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import Path
from typing import get_args

from ltsp_runner.analysis.sweeps.sweep import Outcome, SweepResult, solved
from ltsp_runner.io.csv_text import csv_text
from ltsp_runner.io.storing.replacing import digest, staged
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import Unit, Week
from ltsp_runner.problem.wording import listed
from ltsp_runner.reports.page import render

RECORD, TABLE, CHART = "sweep.json", "sweep.csv", "sweep.svg"
_FORMAT = 1
_WAY_OUT = "Choose another folder with --out"


class SweepFolder:
    """Opening one raises InputError if a sweep there would overwrite anyone's work."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.known: dict[str, SweepResult] = {}  # by key, from this sweep and any before it
        self._made: list[str] = []  # the hashes of the tables and charts that sweeps wrote
        with self._explained():
            if (path / RECORD).exists():
                self._read()
            self._refuse_foreign()
            path.mkdir(parents=True, exist_ok=True)
            self._write_record()

    def remember(self, key: str, result: SweepResult) -> None:
        """Record a result, so that no later sweep solves it again."""
        self.known[key] = result
        with self._explained():
            self._write_record()

    def publish(self, week: Week, name: str, outcomes: Mapping[str, Outcome]) -> None:
        """Write the table and the chart of the outcomes, which are by value of `name`."""
        table, chart = _table(name, outcomes), _chart(week, name, outcomes)
        files = {TABLE: table.encode("utf-8"), CHART: chart.encode("utf-8")}
        with self._explained():
            # First the record, which then owns the old files and the new, wherever this stops.
            self._made = [*self._refuse_foreign(), *map(digest, files.values())]
            self._write_record()
            self._write(files)

    def _read(self) -> None:
        try:
            record = json.loads((self.path / RECORD).read_bytes())
            if record["format"] != _FORMAT:
                raise ValueError
            self._made = list(record["made"])
            self.known = {key: SweepResult(**row) for key, row in record["solved"].items()}
            if not all(map(_is_sound, self.known.values())):
                raise ValueError
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                f"{self.path / RECORD} is damaged, or was not made by this release's sweep, "
                f"which will not overwrite it. {_WAY_OUT}."
            ) from None

    def _refuse_foreign(self) -> list[str]:
        """The hashes of the table and chart that are there. Raises if no sweep made them."""
        there = {
            name: "" if path.is_dir() else digest(path.read_bytes())
            for name in (TABLE, CHART)
            if (path := self.path / name).exists()
        }
        if foreign := [name for name in there if there[name] not in self._made]:
            raise InputError(
                f"{self.path} holds {listed(foreign)}, which a sweep did not make, or which "
                f"changed since. {_WAY_OUT}, or move what is in the way."
            )
        return list(there.values())

    def _write_record(self) -> None:
        known = {key: asdict(result) for key, result in self.known.items()}
        record = {"format": _FORMAT, "made": self._made, "solved": known}
        self._write({RECORD: json.dumps(record, indent=2).encode("utf-8")})

    def _write(self, files: Mapping[str, bytes]) -> None:
        with staged(self.path, files) as stage:
            for name in files:
                (stage / name).replace(self.path / name)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(
                f"The sweep cannot be written to {self.path}: {cause}. If another program has one "
                f"of its files open, close it and run the same command again. Or change --out."
            ) from None


def _is_sound(result: SweepResult) -> bool:
    figures = asdict(result) | {"gap": result.gap or 0}
    is_unit = figures.pop("unit") in get_args(Unit)
    return is_unit and all(type(number) in (int, float) for number in figures.values())


def _table(name: str, outcomes: Mapping[str, Outcome]) -> str:
    results = solved(outcomes).values()
    unused = ["truck_cost"] * (not any(result.truck_cost for result in results))
    unused += ["short_amount", "unit"] * all(result.unit == "loads" for result in results)
    columns = [field.name for field in fields(SweepResult) if field.name not in unused]
    rows = (
        [value, *[None] * len(columns), outcome]
        if isinstance(outcome, str)
        else [value, *(getattr(outcome, column) for column in columns), ""]
        for value, outcome in outcomes.items()
    )
    return csv_text([name, *columns, "note"], rows)


def _chart(week: Week, name: str, outcomes: Mapping[str, Outcome]) -> str:
    svg = render("sweep.svg", week, name=name, values=list(outcomes), solved=solved(outcomes))
    return "".join(c if c.isprintable() or c == "\n" else " " for c in svg) + "\n"  # as XML needs
