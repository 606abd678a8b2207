"""An .xlsx workbook's sheets as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from ltsp_runner.io.reading.grid import (
    UNSAVED,
    Range,
    Texts,
    cell_text,
    error_text,
    opening,
    sheet_of,
    source_of,
)
from ltsp_runner.io.reading.sheets import Sheet, check_size
from ltsp_runner.problem.errors import InputError

_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_STRICT = re.compile(rb"""=["']http://purl\.oclc\.org/ooxml/spreadsheetml/main""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_ROW_NUMBER = re.compile(rb"""row [^>]*?\br=["'](\d+)""")


class ExcelBook:
    """Each sheet is streamed when it is asked for, so unused ones cost nothing."""

    def __init__(self, path: Path, content: bytes, archive: zipfile.ZipFile) -> None:
        self._path, self._content = path, content
        parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        xml = b"".join(map(archive.read, parts))
        if _STRICT.search(xml):
            raise InputError(
                f"{path}: the workbook is saved as Strict Open XML, which cannot be read. In "
                'Excel, save it with the type "Excel Workbook (*.xlsx)".'
            )
        self._values = self._load(data_only=True)
        # Programs that write formulas without working them out save a 0 and set this flag.
        self._is_uncalculated = b'fullCalcOnLoad="1"' in xml
        self.names: list[str] = [sheet.title for sheet in self._values.worksheets]

    def sheet(self, name: str, rows: int | None = None) -> Sheet:
        source = source_of(self._path, name)
        with opening(self._path):
            # A streamed sheet does not tell its merged cells or its true size, but its XML does.
            with self._values[name]._get_source() as part:
                xml = part.read()
            last_row = rows or _last_filled_row(source, xml)
            formulas: set[tuple[int, int]] = set()
            if _FORMULA.search(xml):
                cells = _cells(source, self._load(data_only=False)[name], last_row)
                formulas = {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}
            texts = Texts()
            for cell in _cells(source, self._values[name], last_row):
                place = cell.row, cell.column
                if place in formulas and self._is_unsaved(cell):
                    texts[place] = UNSAVED
                elif text := _text(cell):
                    texts[place] = text
            return sheet_of(source, texts, _merged(xml))

    def _is_unsaved(self, cell: Any) -> bool:
        if cell.value is None:
            return bool(cell.data_type != "str")  # a formula may well give empty text
        return self._is_uncalculated and cell.value == 0

    def _load(self, data_only: bool) -> Any:
        stream = io.BytesIO(self._content)
        return openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)


def _last_filled_row(source: str, xml: bytes) -> int | None:
    """The last row with a value, if the XML says. Formatting alone can fill a million rows."""
    prefix = found[1] if (found := re.search(rb"<(\w+:|)sheetData", xml)) else b""
    stop = xml.rfind(b"</" + prefix + b"sheetData>")
    end = max(0, *(xml.rfind(b"</" + prefix + tag, 0, stop) for tag in (b"v>", b"is>", b"f>")))
    if not end:
        return 1
    row, cell = b"<" + prefix + b"row", b"<" + prefix + b"c "
    check_size(source, xml.count(row, 0, end) - 1, xml.count(cell, 0, end))
    number = _ROW_NUMBER.match(xml, xml.rfind(row, 0, end) + len(prefix) + 1)
    return int(number[1]) if number else None


def _cells(source: str, sheet: Any, last_row: int | None) -> Iterator[Any]:
    sheet.reset_dimensions()  # the size that a file claims may be too small as well as too large
    count = 0
    for row in sheet.iter_rows(max_row=min(last_row or 2**20, 2**20)):
        count += len(row)
        check_size(source, 0, count // 20)  # gaps are cheap, but not free
        yield from (cell for cell in row if hasattr(cell, "row"))


def _text(cell: Any) -> str:
    if cell.data_type == "e" and cell.value is not None:
        return error_text(str(cell.value))
    is_number = isinstance(cell.value, int | float)
    return cell_text(cell.value, (cell.number_format or "") if is_number else "")


def _merged(xml: bytes) -> Iterator[Range]:
    for reference in _MERGE.findall(xml):
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference.decode()))
        yield left, top, right, bottom
