"""A week written for a planner to edit: every column and setting is there, with a note."""

from collections.abc import Mapping
from pathlib import Path

from ltsp_runner.csv_text import csv_text
from ltsp_runner.errors import InputError
from ltsp_runner.reading.layouts import LAYOUTS
from ltsp_runner.reading.names import plain
from ltsp_runner.storing.example_week import example_week
from ltsp_runner.storing.template_notes import COLUMN_NOTES, SETTING_NOTES
from ltsp_runner.storing.week_tables import Record, as_cell, week_records
from ltsp_runner.storing.week_workbook import week_workbook
from ltsp_runner.week import Week

_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".tsv", ".txt", ".json")


def write_template(path: Path, week: Week | None = None) -> None:
    """Write the week, or a synthetic example, as an .xlsx workbook or a folder of CSV tables.

    Raises InputError rather than overwrite anything.
    """
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"{path}: a template is a workbook that ends in .xlsx, or a folder.")
    tables = _tables(week or example_week())
    try:
        if path.suffix.lower() == ".xlsx":
            _refuse([path] if path.exists() else [])
            _write_new({path: week_workbook(tables)})
        else:
            _refuse(_tables_in(path))
            _write_new({path / f"{name}.csv": _csv(name, rows) for name, rows in tables.items()})
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None


def _tables(week: Week) -> dict[str, list[Record]]:
    first_day = week.day_labels[0] if week.day_labels else None
    values = {**vars(week.settings), "first_day": first_day}
    settings: list[Record] = [
        {"setting": name, "value": as_cell(name, values.get(name)), "note": note}
        for name, note in SETTING_NOTES.items()
    ]
    origin = (f"This week was made from {week.name}.", *week.assumptions)
    settings += [{"setting": "note", "note": sentence} for sentence in origin]
    return {**week_records(week), "settings": settings}


def _csv(table: str, records: list[Record]) -> bytes:
    header = list(COLUMN_NOTES[table])
    rows = ([record.get(column) for column in header] for record in records)
    return csv_text(header, rows).encode("utf-8-sig")  # Excel needs the mark to show accents


def _tables_in(path: Path) -> list[Path]:
    """What stands in the way of a folder of tables, under any spelling that would be read."""
    if not path.is_dir():
        return [path] if path.exists() else []
    return sorted(file for file in path.iterdir() if plain(file.name.split(".")[0]) in LAYOUTS)


def _refuse(existing: list[Path]) -> None:
    if existing:
        raise InputError(f"{existing[0]}: it exists, and is left as it is. Give a new name.")


def _write_new(files: Mapping[Path, bytes]) -> None:
    """All of the files, or none."""
    written = []
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except BaseException:
        for path in written:
            path.unlink(missing_ok=True)
        raise
