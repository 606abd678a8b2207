"""A copy of a planner's own files, with another travel table."""

import io
from pathlib import Path

import openpyxl

from ltsp_runner.io.reading.grid import opening
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.sheets import file_bytes
from ltsp_runner.io.reading.sources import TEXT_SUFFIXES, Source
from ltsp_runner.io.storing.template import (
    csv_table,
    refuse_taken,
    shown_columns,
    write_new,
    write_sheet,
    write_template,
)
from ltsp_runner.io.storing.week_tables import week_records
from ltsp_runner.problem.errors import writing_temporary_files
from ltsp_runner.problem.week import Week


def write_with_travel(source: Path, out: Path, week: Week) -> None:
    """Write the week that was read from `source`, with its new roads.

    A folder's or an .xlsx workbook's other tables stay as they were typed, if `out` is of the same
    kind. Otherwise the week is written as a template.
    """
    refuse_taken(out)
    is_workbook = out.suffix.lower() == ".xlsx"
    if not (source.suffix.lower() == ".xlsx" if is_workbook else source.is_dir()):
        write_template(out, week)
        return
    found, records = Source(source, Problems()).found, week_records(week)["travel"]
    layout = shown_columns("travel", week)
    if not is_workbook:
        files = [f for f in source.iterdir() if f.is_file() and f.suffix.lower() in TEXT_SUFFIXES]
        copies = {out / file.name: file_bytes(file) for file in files}
        write_new(
            out, copies | {out / found.get("travel", "travel.csv"): csv_table(layout, records)}
        )
        return
    book, stream, title = _loaded(source, found), io.BytesIO(), found.get("travel", "travel")
    position = len(book.sheetnames)
    if title in book:
        position = book.sheetnames.index(title)
        del book[title]
    write_sheet(book.create_sheet(title, position), layout, records)
    with writing_temporary_files():
        book.save(stream)
    write_new(out, {out: stream.getvalue()})


def _loaded(path: Path, tables: dict[str, str]) -> openpyxl.Workbook:
    """The workbook, with values for the tables' formulas, whose results openpyxl cannot save."""
    content = file_bytes(path)
    with opening(path):
        book, values = (
            openpyxl.load_workbook(io.BytesIO(content), data_only=n) for n in (False, True)
        )
    for title in tables.values():
        for (row, column), cell in book[title]._cells.items():
            if cell.data_type == "f":
                saved = values[title].cell(row, column)
                cell.value = saved.value
                if isinstance(saved.value, str):
                    cell.data_type = saved.data_type  # text that starts with = stays text
    return book
