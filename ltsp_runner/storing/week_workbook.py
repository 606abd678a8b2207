"""A week's tables as a workbook, with notes on the headers and drop-down lists for names."""

import datetime as dt
import io
from collections.abc import Mapping, Sequence

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.worksheet import Worksheet

from ltsp_runner.reading import limits
from ltsp_runner.reading.layouts import LAYOUTS, TIMES_OF_DAY
from ltsp_runner.reading.times import parse_time
from ltsp_runner.storing.template_notes import COLUMN_NOTES
from ltsp_runner.storing.week_tables import Record

_TIME = "[hh]:mm"  # shows 24:00 as that, not as 00:00
_TEXT = "@"  # keeps a name such as 007, or a list of days, as it is typed
_TEXT_COLUMNS = {
    *("forest", "mill", "base", "fleet", "product", "origin", "destination"),
    *("closed_days", "days_off", "barred_forests", "barred_products"),
}
_LISTS = "notes-lists"  # a hidden sheet, which the reader passes over for its name
_END = limits.SITES + 1
_CHOICES = {
    "forest": f"forests!$A$2:$A${_END}",
    "mill": f"mills!$A$2:$A${_END}",
    "origin": f"'{_LISTS}'!$A$1:$A${limits.SITES}",
    "destination": f"'{_LISTS}'!$A$1:$A${limits.SITES}",
    "product": f"'{_LISTS}'!$B$1:$B${limits.PRODUCTS}",
    "self_loading": '"yes,no"',
    "cyclic_stock": '"yes,no"',
    "lunch_for": '"midday,all"',
    "shifts": '"1,2"',
}


def week_workbook(tables: Mapping[str, Sequence[Record]]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "ltsp"
    for table, records in tables.items():
        _write_table(book.create_sheet(table), table, records)
    _write_lists(book.create_sheet(_LISTS))
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _write_table(sheet: Worksheet, table: str, records: Sequence[Record]) -> None:
    sheet.freeze_panes = "B2"
    for index, (column, note) in enumerate(COLUMN_NOTES[table].items(), start=1):
        letter = get_column_letter(index)
        _write_header(sheet[f"{letter}1"], column, note, column in LAYOUTS[table].usual)
        style = _TIME if column in TIMES_OF_DAY else _TEXT if column in _TEXT_COLUMNS else "General"
        longest = max((len(str(record.get(column) or "")) for record in records), default=0)
        sheet.column_dimensions[letter].width = min(max(longest, len(column), 8) + 4, 90)
        sheet.column_dimensions[letter].number_format = style
        if column in _CHOICES and table != f"{column}s":
            _offer(sheet, f"{letter}2:{letter}{limits.ROWS}", column)
        for row, record in enumerate(records, start=2):
            cell = sheet[f"{letter}{row}"]
            cell.number_format = style
            kind = str(record["setting"]) if column == "value" else column
            _write_cell(cell, record.get(column), is_time=kind in TIMES_OF_DAY)
            if column == "value":
                cell.alignment = Alignment(horizontal="left")
                if kind in _CHOICES:
                    _offer(sheet, cell.coordinate, kind)


def _write_header(cell: Cell, column: str, note: str, is_needed: bool) -> None:
    cell.value = column
    cell.font = Font(bold=True, color="FFFFFF" if is_needed else "000000")
    cell.fill = PatternFill("solid", fgColor="24523B" if is_needed else "DDE8E0")
    cell.comment = Comment(note, "ltsp", height=100, width=320)


def _write_cell(cell: Cell, value: object, is_time: bool) -> None:
    if value is None or value == "":
        return
    if is_time:
        cell.value = dt.timedelta(minutes=parse_time(str(value)))
        cell.number_format = _TIME
    else:
        # Set as text first: openpyxl would run "=1+1", and drop the last digit of a float.
        cell.value = str(value)
        cell.data_type = "s" if isinstance(value, str) else "n"


def _offer(sheet: Worksheet, cells: str, kind: str) -> None:
    """A drop-down list. New products are typed where they are first needed."""
    rule = DataValidation(
        type="list",
        formula1=_CHOICES[kind],
        allow_blank=True,
        showErrorMessage=kind != "product",
        errorStyle="warning",
        error="This is not in the list.",
    )
    rule.add(cells)
    sheet.add_data_validation(rule)


def _write_lists(sheet: Worksheet) -> None:
    """All places, and each product of supply once, as formulas that follow the planner's edits."""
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
