"""Where a week's tables are: the CSV files of a folder, or the sheets of a workbook."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from ltsp_runner.errors import InputError, unreadable
from ltsp_runner.reading.csv_sheet import csv_sheet
from ltsp_runner.reading.headers import is_notes
from ltsp_runner.reading.layouts import LAYOUTS, USUAL_TABLES
from ltsp_runner.reading.names import closest, plain
from ltsp_runner.reading.problems import Problems
from ltsp_runner.reading.sheets import Sheet
from ltsp_runner.wording import listed, quoted

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


@dataclass(frozen=True)
class Source:
    path: Path
    kind: str  # "file" or "sheet"
    found: dict[str, str]  # each table's file or sheet
    load: Callable[[str, str | None], Sheet]  # from a table's name and an encoding

    def where(self, table: str) -> str:
        """`file "mills.csv"` or `sheet "mills"`."""
        usual = f"{table}.csv" if self.kind == "file" else table
        return f"{self.kind} {quoted(self.found.get(table, usual))}"


def open_source(path: Path, problems: Problems) -> Source:
    return _folder(path, problems) if path.is_dir() else _workbook(path, problems)


def _folder(path: Path, problems: Problems) -> Source:
    try:
        files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~")))
    except OSError as error:
        raise unreadable(path, error) from None
    texts = [file for file in files if file.suffix.strip().lower() in TEXT_SUFFIXES]
    # Windows hides extensions, so that people save "mills.csv.csv".
    stems = {file.name: file.stem.lower().removesuffix(".csv") for file in texts}
    found = _match(path, "file", stems, problems)
    for file in files:
        if plain(file.stem) in LAYOUTS.keys() - found.keys():
            problems.add(None, f"{file}: a folder's tables must be CSV files. Save it as CSV.")
    if not found:
        weeks = (".json", *WORKBOOK_SUFFIXES)
        near = [str(file) for file in files if file.suffix in weeks or file.name == "input"]
        near.sort(key=lambda name: not name.endswith("input"))
        hint = f" Did you mean {near[0]}?" if near else " `ltsp template` writes a week to fill in."
        raise InputError(f"{path}: the folder has none of a week's CSV files.{hint}")

    def load(table: str, encoding: str | None) -> Sheet:
        return csv_sheet(path / found[table], LAYOUTS[table].columns, problems, encoding)

    return Source(path, "file", found, load)


def _workbook(path: Path, problems: Problems) -> Source:
    from ltsp_runner.reading.workbook import Workbook  # openpyxl is slow to import

    book = Workbook(path)
    found = _match(path, "sheet", {name: name for name in book.names}, problems)
    if not found:
        raise InputError(
            f"{path}: a week has the sheets {listed(USUAL_TABLES, most=8)}. "
            f"This workbook has {listed(map(quoted, book.names))}."
        )
    return Source(path, "sheet", found, lambda table, _: book.sheet(found[table]))


def _match(path: Path, kind: str, stems: dict[str, str], problems: Problems) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, stem in stems.items():
        if plain(stem) in LAYOUTS and (first := found.setdefault(plain(stem), name)) != name:
            both = f"{quoted(first)} and {quoted(name)}"
            problems.add(None, f"{path}: {both} are the same table. Keep one.")
    for name, stem in stems.items():
        if plain(stem) in LAYOUTS or is_notes(stem):
            continue
        if meant := _meant(stem, LAYOUTS.keys() - found.keys()):
            found[meant] = name  # read it all the same, to list its problems too
            problems.add(
                None,
                f"{path}: there is no table {quoted(stem)}. Did you mean {quoted(meant)}? "
                f'Rename the {kind}, starting with "note" if it is only for people.',
            )
        else:
            problems.assume(f"{kind.capitalize()}s that are not used: {{}}.", quoted(name))
    return found


def _meant(stem: str, tables: Iterable[str]) -> str | None:
    return closest(stem, sorted(tables), cutoff=0.78)
