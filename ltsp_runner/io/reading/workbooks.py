"""The sheets of an .xlsx, .xls or .ods workbook as rows of text.

python-calamine reads all three, but gives an error such as #REF! as an empty cell, and gives no
number formats. Either would be a silent misread. openpyxl and xlrd are slow to import, so each is
imported only for a workbook of its kind.
"""

import datetime as dt
import io
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice, product
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Merged, Stored, Unreadable
from ltsp_runner.io.reading.names import tidy
from ltsp_runner.io.reading.sheets import Sheet, check_size, file_bytes
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import clock
from ltsp_runner.problem.wording import quoted

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_Texts = dict[tuple[int, int], str]  # by row and column, from 1
_Range = tuple[int, int, int, int]  # left, top, right and bottom, all included
_Cells = tuple[_Texts, Iterable[_Range]]  # a sheet's filled cells, and its merged ranges

_UNSAVED = Unreadable(
    "the formula has no saved value. Open the workbook in Excel or LibreOffice, "
    "let it calculate, and save it."
)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)  # in a number format, as in [mm]

_MOST_ROWS = 2**20  # of an .xlsx sheet
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_STRICT = re.compile(rb"""=["']http://purl\.oclc\.org/ooxml/spreadsheetml/main""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_ROW_NUMBER = re.compile(rb"""row [^>]*?\br=["'](\d+)""")

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_LIBRE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DAY_ZERO = dt.datetime(1899, 12, 30)  # a duration that is formatted with days counts from it
_ERROR = re.compile(r"#[^\s#]+[!?]|#N/[AD]|Err:\d+")  # in any language
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class Workbook(ABC):
    path: Path
    names: list[str]  # of its sheets

    def sheet(self, name: str, rows: int | None = None) -> Sheet:
        """Return the sheet, or only so many of its first rows."""
        source = f"{self.path}, sheet {quoted(name)}"
        with opening(self.path):
            texts, merged = self._cells(source, name, rows)
            _fill_merged(source, texts, merged)
        lines: dict[int, list[str]] = {}
        count = 0
        for (row, column), text in sorted(texts.items()):
            line = lines.setdefault(row, [])
            count += column - len(line)
            check_size(source, len(lines) - 1, count)
            line += [""] * (column - len(line) - 1) + [text]
        return Sheet(source, lines)

    @abstractmethod
    def _cells(self, source: str, name: str, rows: int | None) -> _Cells: ...


def open_workbook(path: Path) -> Workbook:
    """Open a workbook by what it holds, whatever its name ends in."""
    content = file_bytes(path)
    with opening(path):
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            return _OldExcelBook(path, content)
        archive = ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{path}: the workbook unpacks to over {limits.UNPACKED_BYTES // 10**6} MB. "
                "Copy this week's tables, without the empty rows, into a new one."
            )
        if "content.xml" in archive.namelist():
            return _OpenDocumentBook(path, archive)
        return _ExcelBook(path, content, archive)


@contextmanager
def opening(path: Path) -> Iterator[None]:
    """Turn whatever a library's parsers raise into an error for the user."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not needed
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path}: this is not an {path.suffix.lower()} workbook, or it is damaged or has a "
            "password. Open it in Excel or LibreOffice and save it as .xlsx, with no password."
        ) from error


def _fill_merged(source: str, texts: _Texts, merged: Iterable[_Range]) -> None:
    """Give each merged cell the text that is shown across it, as far as the table reaches."""
    last_row = max((row for row, _ in texts), default=0)
    last_column = max((column for _, column in texts), default=0)
    count = 0
    for left, top, right, bottom in merged:
        if text := texts.get((top, left)):
            rows = range(top, min(bottom, last_row) + 1)
            columns = range(left, min(right, last_column) + 1)
            count += len(rows) * len(columns)
            check_size(source, 0, count)
            copy = text if isinstance(text, Unreadable) else Merged(text)
            texts.update({(row, column): copy for row in rows for column in columns})
            texts[top, left] = text


def _error_text(shown: str) -> Unreadable:
    return Unreadable(f"the cell shows the error {quoted(shown)}. Mend its formula.")


def _cell_text(value: object, number_format: str = "") -> str:
    """Return a cell's value as the text that a CSV file would have."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and _ELAPSED.search(number_format):
        value = dt.timedelta(days=value)
    if isinstance(value, int | float):
        digits = repr(value).removesuffix(".0")
        if digits.isdigit() and re.fullmatch("0+", number_format):
            digits = digits.zfill(len(number_format))  # the site 007
        return Stored(digits)
    if isinstance(value, dt.datetime):
        if value.year > 1904:
            return value.isoformat(" ").removesuffix(" 00:00:00")
        # 24:00 in a cell that is formatted h:mm comes as the first day of Excel's calendar.
        value -= dt.datetime(1904, 1, 1) if value.year == 1904 else dt.datetime(1899, 12, 31)
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{clock(minutes)}:{seconds:02d}" if seconds else clock(minutes)
    return tidy(str(value).replace("_x000D_\n", " "))  # how Excel stores a pasted line break


class _ExcelBook(Workbook):
    """An .xlsx workbook. Each sheet is streamed when it is asked for, so unused ones are free."""

    def __init__(self, path: Path, content: bytes, archive: ZipFile) -> None:
        self.path, self._content = path, content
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
        self.names = [sheet.title for sheet in self._values.worksheets]

    def _cells(self, source: str, name: str, rows: int | None) -> _Cells:
        from openpyxl.utils import range_boundaries

        # A streamed sheet does not tell its merged cells or its true size, but its XML does.
        with self._values[name]._get_source() as part:
            xml = part.read()
        last_row = min(rows or _last_filled_row(source, xml), _MOST_ROWS)
        cells = dict(_streamed(source, self._values[name], last_row))
        texts = {place: text for place, cell in cells.items() if (text := self._text(cell))}
        if _FORMULA.search(xml):
            for place, cell in _streamed(source, self._load(data_only=False)[name], last_row):
                if cell.data_type == "f" and self._is_unsaved(cells[place]):
                    texts[place] = _UNSAVED
        merged: list[Any] = [range_boundaries(found.decode()) for found in _MERGE.findall(xml)]
        return texts, merged

    def _text(self, cell: Any) -> str:
        if cell.data_type == "e" and cell.value is not None:
            return _error_text(str(cell.value))
        is_number = isinstance(cell.value, int | float)
        return _cell_text(cell.value, (cell.number_format or "") if is_number else "")

    def _is_unsaved(self, cell: Any) -> bool:
        if cell.value is None:
            return bool(cell.data_type != "str")  # a formula may well give empty text
        return self._is_uncalculated and cell.value == 0

    def _load(self, data_only: bool) -> Any:
        from openpyxl import load_workbook

        stream = io.BytesIO(self._content)
        return load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)


def _last_filled_row(source: str, xml: bytes) -> int:
    """Return the last row with a value, since formatting alone can fill a million rows."""
    prefix = found[1] if (found := re.search(rb"<(\w+:|)sheetData", xml)) else b""
    stop = xml.rfind(b"</" + prefix + b"sheetData>")
    end = max(0, *(xml.rfind(b"</" + prefix + tag, 0, stop) for tag in (b"v>", b"is>", b"f>")))
    if not end:
        return 1
    row, cell = b"<" + prefix + b"row", b"<" + prefix + b"c "
    check_size(source, xml.count(row, 0, end) - 1, xml.count(cell, 0, end))
    number = _ROW_NUMBER.match(xml, xml.rfind(row, 0, end) + len(prefix) + 1)
    return int(number[1]) if number else _MOST_ROWS


def _streamed(source: str, sheet: Any, last_row: int) -> Iterator[tuple[tuple[int, int], Any]]:
    """Yield each cell that an .xlsx sheet stores, after its row and column."""
    sheet.reset_dimensions()  # the size that a file claims may be too small as well as too large
    count = 0
    for row in sheet.iter_rows(max_row=last_row):
        count += len(row)
        check_size(source, 0, count // 20)  # gaps are cheap, but not free
        yield from (((cell.row, cell.column), cell) for cell in row if hasattr(cell, "row"))


class _OldExcelBook(Workbook):
    """An .xls workbook."""

    def __init__(self, path: Path, content: bytes) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,  # for merged cells and number formats
            on_demand=True,
            ragged_rows=True,
        )
        self.path, self.names = path, self._book.sheet_names()

    def _cells(self, source: str, name: str, rows: int | None) -> _Cells:
        sheet, texts = self._book.sheet_by_name(name), _Texts()
        for row, line in enumerate(islice(sheet.get_rows(), rows), 1):
            for column, cell in enumerate(line, 1):
                if text := self._text(cell):
                    texts[row, column] = text
            check_size(source, 0, len(texts))
        merged = ((left + 1, top + 1, right, end) for top, end, left, right in sheet.merged_cells)
        return texts, merged

    def _text(self, cell: Any) -> str:
        import xlrd

        book, value = self._book, cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _error_text(xlrd.error_text_from_code.get(value, "#ERROR"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype == xlrd.XL_CELL_DATE:
            is_time = value < 60  # small numbers are times, and not days in 1900
            value = (
                dt.timedelta(value) if is_time else xlrd.xldate_as_datetime(value, book.datemode)
            )
        elif cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _cell_text(value, style.format_str if style else "")
        return _cell_text(value)


class _OpenDocumentBook(Workbook):
    """An .ods workbook."""

    def __init__(self, path: Path, archive: ZipFile) -> None:
        tables = fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
        self._tables = {table.attrib[f"{_TABLE}name"]: table for table in tables}
        self.path, self.names = path, list(self._tables)

    def _cells(self, source: str, name: str, rows: int | None) -> _Cells:
        texts, merged = _Texts(), []
        lines = islice(self._tables[name].iter(f"{_TABLE}table-row"), rows)
        for numbers, line in _repeated(lines, "rows"):
            for columns, cell in _repeated(line, "columns"):
                if cell.tag == f"{_TABLE}table-cell" and (text := _ods_text(cell)):
                    check_size(source, 0, len(texts) + len(numbers) * len(columns))
                    wide, high = _count(cell, "columns-spanned"), _count(cell, "rows-spanned")
                    for top, left in product(numbers, columns):
                        texts[top, left] = text
                        if wide * high > 1:
                            merged.append((left, top, left + wide - 1, top + high - 1))
        return texts, merged


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _repeated(elements: Iterable[Element], way: str) -> Iterator[tuple[range, Element]]:
    """Yield each element with the numbers of the rows or columns that it stands for."""
    numbers = range(1, 1)
    for element in elements:
        numbers = range(numbers.stop, numbers.stop + _count(element, f"{way}-repeated"))
        yield numbers, element


def _ods_text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")  # those of a comment lie deeper
    shown = " ".join(map(_shown, paragraphs))
    # Excel saves an error as the number 0, or as a formula's text, and only shows the error.
    is_typed = kind == "string" and f"{_TABLE}formula" not in cell.attrib
    if "error" in (kind, cell.get(_LIBRE_TYPE)) or (_ERROR.fullmatch(shown) and not is_typed):
        return _error_text(shown)
    if kind in ("float", "percentage", "currency"):
        zeros = "0" * len(shown) if shown.isdigit() and shown.startswith("0") else ""
        return _cell_text(float(cell.attrib[f"{_OFFICE}value"]), zeros)
    if kind == "date":
        moment = dt.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        return _cell_text(moment - _DAY_ZERO if moment.year <= 1900 else moment)
    if kind == "time" and (time := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in time.groups()[1:])
        length = dt.timedelta(days, seconds, minutes=minutes, hours=hours)
        return _cell_text(-length if time[1] else length)
    if kind == "boolean":
        return _cell_text(cell.get(f"{_OFFICE}boolean-value") == "true")
    if f"{_TABLE}formula" in cell.attrib and not (kind or paragraphs):
        return _UNSAVED
    return _cell_text(cell.get(f"{_OFFICE}string-value") or shown)


def _shown(element: Element) -> str:
    is_space = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
    inner = (_shown(child) + (child.tail or "") for child in element)
    return " " * is_space + (element.text or "") + "".join(inner)
