"""Writes rows to a worksheet, so that text stays text and the sheet is ready to print."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from textwrap import wrap
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

# Excel reads `_x0041_` as "A", unless the underscore is itself written in that way.
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_SIGNS = tuple("=+-@#")
_WIDEST = 60

HEADER = {
    "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor="1F3A4D"),
}


@dataclass(frozen=True)
class Column:
    """One column of a sheet: text, or numbers and dates in one of Excel's formats."""

    heading: str
    values: Sequence[Any]
    number_format: str = "General"

    @property
    def is_text(self) -> bool:
        return any(isinstance(value, str) for value in self.values)

    @property
    def side(self) -> str:
        """Money and distances line up on their last digit. Times and counts are short."""
        return "left" if self.is_text else "right" if "#" in self.number_format else "center"

    @property
    def width(self) -> float:
        """For the longest value, and for the heading on two lines."""
        words = self.heading.split()
        lines = ((" ".join(words[:n]), " ".join(words[n:])) for n in range(len(words)))
        heading = min(max(map(len, pair)) for pair in lines)
        widest = max(map(self._length, set(self.values)), default=0)
        return min(max(heading + 2, widest * 1.1 + 2), _WIDEST)

    def _length(self, value: object) -> int:
        if isinstance(value, float) and "mm" in self.number_format:
            return len("00:00 +1" if value > 1 else "00:00")
        if isinstance(value, float):
            return len(f"{value:,.2f}") + 3 * ("\\" in self.number_format)
        return (
            10
            if isinstance(value, date)
            else len(str(value or "")) + 3 * ("#" in self.number_format)
        )


class SheetWriter:
    def __init__(self, book: Workbook, title: str, week_name: str) -> None:
        self.sheet: Any = book.create_sheet(title)
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self.sheet.page_setup.fitToHeight = 0
        margins = self.sheet.page_margins
        margins.left = margins.right = 0.5
        margins.top = margins.bottom = 0.8
        self.sheet.oddHeader.left.text = "&A"
        self.sheet.oddHeader.right.text = _NOT_XML.sub("", week_name)[:80].replace("&", "&&")
        self.sheet.oddFooter.center.text = "Page &P of &N"

    def cell(self, value: Any, **style: Any) -> Any:
        if isinstance(value, str):
            value = _LOOKS_ESCAPED.sub("_x005F_", _NOT_XML.sub("\ufffd", value))
        cell = WriteOnlyCell(self.sheet, value)
        if isinstance(value, str) and value.startswith(_SIGNS):
            cell.data_type = "s"
            cell.quotePrefix = True  # so that it stays text when someone edits the cell
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    def set_widths(self, widths: Iterable[float]) -> None:
        for number, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(number)].width = width

    def table(self, columns: Sequence[Column]) -> None:
        """The whole sheet: a frozen header with filters, and the rows."""
        sheet, widths = self.sheet, [column.width for column in columns]
        self.set_widths(widths)
        sheet.page_setup.orientation = "landscape" if sum(widths) > 95 else "portrait"
        sheet.print_options.gridLines = True
        sheet.print_title_rows = "1:1"
        sheet.freeze_panes = "A2"
        rows = len(columns[0].values)
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{rows + 1}"
        sheet.row_dimensions[1].height = 46  # the filters' buttons get a line of their own
        headings = []
        for column in columns:
            alignment = Alignment(column.side, "top", wrap_text=True)
            headings.append(self.cell(column.heading, alignment=alignment, **HEADER))
        sheet.append(headings)
        cells = (self._texts(c) if c.is_text else self._numbers(c) for c in columns)
        wrapped = [column.values for column in columns if column.width == _WIDEST]
        for number, row in enumerate(zip(*cells, strict=True)):
            if wrapped:  # not every program makes a row grow to fit its text
                lines = max(len(wrap(texts[number] or "-", _WIDEST)) for texts in wrapped)
                sheet.row_dimensions[number + 2].height = min(15 * lines + 2, 409)
            sheet.append(row)

    def _texts(self, column: Column) -> Iterable[Any]:
        style = {"alignment": Alignment(wrap_text=True)} if column.width == _WIDEST else {}
        for text in column.values:
            is_plain = not text or not (style or text.startswith(_SIGNS) or "_x" in text)
            yield (text or None) if is_plain else self.cell(text, **style)

    def _numbers(self, column: Column) -> Iterable[Any]:
        # One cell serves the whole column: styling is slow, and each row is written out at once.
        cell = self.cell(0, number_format=column.number_format, alignment=Alignment(column.side))
        for value in column.values:
            cell.value = value
            yield None if value is None else cell
