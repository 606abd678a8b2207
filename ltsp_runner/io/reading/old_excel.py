"""An .xls workbook's sheets as rows of text."""

import datetime as dt
import io
from pathlib import Path
from typing import Any

import xlrd

from ltsp_runner.io.reading.grid import Texts, cell_text, error_text, opening, sheet_of, source_of
from ltsp_runner.io.reading.sheets import Sheet, check_size


class OldExcelBook:
    def __init__(self, path: Path, content: bytes) -> None:
        self._path = path
        with opening(path):
            self._book = xlrd.open_workbook(
                file_contents=content,
                logfile=io.StringIO(),
                formatting_info=True,  # for merged cells and number formats
                on_demand=True,
                ragged_rows=True,
            )
        self.names: list[str] = self._book.sheet_names()

    def sheet(self, name: str, rows: int | None = None) -> Sheet:
        source, texts = source_of(self._path, name), Texts()
        with opening(self._path):
            sheet = self._book.sheet_by_name(name)
            for row in range(sheet.nrows)[:rows]:
                for column, cell in enumerate(sheet.row(row), 1):
                    if text := self._text(cell):
                        texts[row + 1, column] = text
                check_size(source, 0, len(texts))
        merged = ((left + 1, top + 1, right, end) for top, end, left, right in sheet.merged_cells)
        return sheet_of(source, texts, merged)

    def _text(self, cell: Any) -> str:
        book, value = self._book, cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_text(xlrd.error_text_from_code.get(value, "#ERROR"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return cell_text(bool(value))
        if cell.ctype == xlrd.XL_CELL_DATE:  # small numbers are times, and not days in 1900
            is_time = value < 60
            return cell_text(
                dt.timedelta(value) if is_time else xlrd.xldate_as_datetime(value, book.datemode)
            )
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return cell_text(value, style.format_str if style else "")
        return cell_text(value)
