"""A week written for a planner to edit: every column and setting is there, with a note.

A workbook has the notes on its headers, and drop-down lists for names.
"""

import datetime as dt
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.worksheet import Worksheet

from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.wanted_data import wanted_data
from ltsp_runner.io.csv_text import records_text
from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import OneOf, parse_time, parse_yes_no
from ltsp_runner.io.reading.names import meaning
from ltsp_runner.io.reading.rule_data import column_of
from ltsp_runner.io.reading.schema import (
    END_TIME,
    LAYOUTS,
    LIST,
    NAME,
    SETTINGS,
    TIME,
    USUAL_TABLES,
    Column,
    Layout,
)
from ltsp_runner.io.reading.weeks import example_week
from ltsp_runner.io.storing.week_tables import Record, as_cell, layout_of, week_records
from ltsp_runner.problem.errors import InputError, writing_temporary_files
from ltsp_runner.problem.week import Week

_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".tsv", ".txt", ".json")
NOTE = Column(str, "For people. Any column or sheet whose name starts with note is not read.")
COMMENT_SIZE = 100, 320  # its height and width
_CLOCK = "[hh]:mm"  # shows 24:00 as that, not as 00:00
_TEXT = "@"  # keeps a name such as 007, or a list of days, as it is typed
_FORMATS: Mapping[object, str] = {TIME: _CLOCK, END_TIME: _CLOCK, NAME: _TEXT, LIST: _TEXT}
_LISTS = "notes-lists"  # a hidden sheet, which the reader passes over for its name
_DROP_DOWNS = {
    "forest": f"forests!$A$2:$A${limits.SITES + 1}",
    "mill": f"mills!$A$2:$A${limits.SITES + 1}",
    **dict.fromkeys(("site", "origin", "destination"), f"'{_LISTS}'!$A$1:$A${limits.SITES}"),
    "product": f"'{_LISTS}'!$B$1:$B${limits.PRODUCTS}",
    "shifts": '"1,2"',
}


def write_template(
    path: Path, week: Week | None = None, notes: Mapping[str, Sequence[Record]] | None = None
) -> None:
    """Write the week, or a synthetic example, as an .xlsx workbook or a folder of CSV tables.

    Events are left out. `notes` are further tables, for people. Raises InputError rather than
    overwrite anything.
    """
    refuse_taken(path)
    week = week or example_week()
    filled = {data.name for data in week.rule_data}
    empty = (data for data in wanted_data(read_models(None)) if data.name not in filled)
    week = replace(week, events=(), rule_data=(*week.rule_data, *empty))
    tables = _tables(week)
    layouts = {table: shown_columns(table, week) for table in tables}
    for name, records in (notes or {}).items():
        tables[name], layouts[name] = list(records), dict.fromkeys(records[0], NOTE)
    if path.suffix.lower() == ".xlsx":
        write_new(path, {path: _workbook(tables, layouts)})
    else:
        write_new(path, {path / f"{n}.csv": csv_table(layouts[n], tables[n]) for n in tables})


def refuse_taken(path: Path) -> None:
    """Raise InputError unless a new week could be written there."""
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"{path}: a week is written as a workbook that ends in .xlsx, or a folder."
        )
    try:
        taken = [path]
        if path.is_dir() and path.suffix.lower() != ".xlsx":  # other files may stay in a folder
            files = sorted(path.iterdir())
            taken = [file for file in files if meaning(file.name.split(".")[0], LAYOUTS, "tables")]
        if taken and path.exists():
            raise InputError(f"{taken[0]}: it exists, and is left as it is. Give a new name.")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None


def _tables(week: Week) -> dict[str, list[Record]]:
    """Return the week's rows, with every setting, and notes that say where it came from."""
    first_day = week.day_labels[0] if week.day_labels else None
    values = {**vars(week.settings), "first_day": first_day}
    values |= week.estimate._asdict() if week.estimate else {}
    settings: list[Record] = [
        {"setting": name, "value": as_cell(setting, values.get(name)), "note": setting.note}
        for name, setting in SETTINGS.items()
        if setting.note
    ]
    records = week_records(week)
    given = {row["setting"]: row["value"] for row in records["settings"]}
    settings += [
        {"setting": data.name, "value": given.get(data.name), "note": column_of(data).note}
        for data in week.rule_data
        if not data.subscripts and data.name not in SETTINGS
    ]
    origin = (f"This week was made from {week.name}.", *week.assumptions)
    settings += [{"setting": "note", "note": sentence} for sentence in origin]
    tables = records | {"settings": settings}
    if week.estimate:
        tables["travel"] = []
    shown = {name: rows for name, rows in tables.items() if rows or name in USUAL_TABLES}
    own = (d.name for d in week.rule_data if not d.homes and d.name not in LAYOUTS)
    return shown | {name: tables.get(name, []) for name in own}


def shown_columns(table: str, week: Week) -> Layout:
    """Return the columns that a template shows, which are those with a note."""
    layout = {**layout_of(table, week), **({"note": NOTE} if table == "settings" else {})}
    names = [name for name, column in layout.items() if column.note]
    if all(road.map_minutes is None for road in week.roads.values()):
        names = [name for name in names if not name.startswith("map_")]
    if "closed_days" in names:  # so that forests and mills start with the same five columns
        names.insert(4, "closed_days")
    return {name: layout[name] for name in names}


def csv_table(layout: Layout, records: Sequence[Record]) -> bytes:
    return records_text(layout, records).encode("utf-8-sig")  # Excel needs the mark to show accents


def write_new(week: Path, files: Mapping[Path, bytes]) -> None:
    """Write all of a week's files, or none. Raises InputError if one exists or cannot be made."""
    written = []
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except BaseException as error:
        for path in written:
            path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise InputError(f"{week}: cannot be written ({error.strerror}).") from None
        raise


def _workbook(tables: Mapping[str, Sequence[Record]], layouts: Mapping[str, Layout]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "ltsp"
    _write_lists(book.create_sheet(_LISTS))
    for name, records in tables.items():
        write_sheet(book.create_sheet(name, -1), layouts[name], records)
    return saved(book)


@writing_temporary_files()
def saved(book: Workbook) -> bytes:
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def write_sheet(sheet: Worksheet, layout: Layout, records: Sequence[Record]) -> None:
    sheet.freeze_panes = "B2"
    for index, (name, column) in enumerate(layout.items(), start=1):
        letter, style = get_column_letter(index), _FORMATS.get(column.kind, "General")
        header, is_needed = sheet.cell(1, index, name), column.required or column.usual
        header.font = Font(bold=True, color="FFFFFF" if is_needed else "000000")
        header.fill = PatternFill("solid", fgColor="24523B" if is_needed else "DDE8E0")
        header.comment = Comment(column.note, "ltsp", *COMMENT_SIZE)
        longest = max((len(str(record.get(name) or "")) for record in records), default=0)
        sheet.column_dimensions[letter].width = min(max(longest, len(name), 8) + 4, 90)
        sheet.column_dimensions[letter].number_format = style
        # The sheet that declares the names has no list of them, nor has a planner's own workbook.
        if sheet.title != f"{name}s" and sheet.parent and _LISTS in sheet.parent:
            _add_drop_down(sheet, f"{letter}2:{letter}{limits.ROWS}", name, column)
        for row, record in enumerate(records, start=2):
            cell = sheet[f"{letter}{row}"]
            cell.number_format = style
            setting = SETTINGS.get(str(record.get("setting"))) if name == "value" else None
            write_cell(cell, record.get(name), setting or column)
            if name == "value":
                cell.alignment = Alignment(horizontal="left")
                _add_drop_down(sheet, cell.coordinate, name, setting or column)


def write_cell(cell: Cell, value: object, column: Column) -> None:
    if value is None or value == "":
        return
    if column.kind in (TIME, END_TIME):
        cell.value = dt.timedelta(minutes=parse_time(str(value)))
        cell.number_format = _CLOCK
    else:
        # Set as text first: openpyxl would run "=1+1", and drop the last digit of a float.
        cell.value = str(value)
        cell.data_type = "s" if isinstance(value, str) else "n"


def _add_drop_down(sheet: Worksheet, cells: str, name: str, column: Column) -> None:
    """Offer the column's names or words in these cells, if it has any."""
    kind = OneOf(("yes", "no")) if column.kind is parse_yes_no else column.kind
    choices = f'"{",".join(kind.words)}"' if isinstance(kind, OneOf) else _DROP_DOWNS.get(name)
    if choices:
        rule = DataValidation(
            type="list",
            formula1=choices,
            allow_blank=True,
            showErrorMessage=name not in ("product", "site"),  # new products and trucks are typed
            errorStyle="warning",
            error="This is not in the list.",
        )
        rule.add(cells)
        sheet.add_data_validation(rule)


def _write_lists(sheet: Worksheet) -> None:
    """List the places and the products of supply, as formulas that follow the planner's edits."""
    sheet.sheet_state = "hidden"
    for row, table in enumerate(("forests", "mills", "fleets"), start=1):
        sheet[f"D{row}"] = f"=COUNTA({table}!$A:$A)-1"
    for row in range(1, limits.SITES + 1):
        sheet[f"A{row}"] = (
            "=IF(ROW()<=$D$1,INDEX(forests!$A:$A,ROW()+1),"
            "IF(ROW()<=$D$1+$D$2,INDEX(mills!$A:$A,ROW()-$D$1+1),"
            'IF(ROW()<=$D$1+$D$2+$D$3,INDEX(fleets!$A:$A,ROW()-$D$1-$D$2+1),"")))'
        )
    products = "supply!$B$2:$B$2000"
    sheet["B1"] = '=INDEX(supply!$B:$B,2)&""'
    for row in range(2, limits.PRODUCTS + 1):
        is_new = f'ISNA(MATCH({products}&"",$B$1:B{row - 1},0))*({products}<>"")'
        first_new = f'IFERROR(INDEX({products},MATCH(1,{is_new},0))&"","")'
        sheet[f"B{row}"] = ArrayFormula(f"B{row}", f'=IF(B{row - 1}="","",{first_new})')
