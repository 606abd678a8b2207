"""Writes sheets of values as an `.xlsx` file, in which text stays text and each sheet prints well.

XlsxWriter does it in a fraction of openpyxl's time, and a run has to wait for its 50,000 cells.
"""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from xlsxwriter import Workbook

_MOST_LETTERS, _MOST_HEIGHT = 32_767, 409  # Excel's limits for a cell, and for a row in points
_PADDING = 5 / 7  # letters, which XlsxWriter adds to a column's width
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Style(NamedTuple):
    number_format: str = "General"
    side: str = "general"  # or left, center or right
    wraps: bool = False
    at_top: bool = False
    size: int = 11
    bold: bool = False
    is_header: bool = False  # white letters on dark blue
    is_quoted: bool = False  # it stays text when someone edits the cell


Cell = tuple[Any, Style]  # the value is a number, a date, a text or None


@dataclass
class Sheet:
    """A worksheet, whose first row is frozen. Rows are numbered from 1."""

    title: str
    widths: Sequence[float]  # of the columns, in letters
    is_table: bool  # the first row then has filters, and is printed on every page
    rows: list[Sequence[Cell | None]] = field(default_factory=list)
    heights: dict[int, int] = field(default_factory=dict)  # of some rows, in points
    merged: list[int] = field(default_factory=list)  # the rows that are one cell


def workbook_bytes(sheets: Sequence[Sheet], page_header: str) -> bytes:
    """Return the file's content. Each printed page has its sheet's title and `page_header`."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        format_of = cache(lambda style: book.add_format(_properties(style)))
        for sheet in sheets:
            page = book.add_worksheet(sheet.title)
            _lay_out(page, sheet, page_header)
            for row, cells in enumerate(sheet.rows):
                for column, (value, style) in ((n, cell) for n, cell in enumerate(cells) if cell):
                    if isinstance(value, str):
                        if value.startswith(tuple("=+-@#")):
                            style = style._replace(is_quoted=True)
                        text = _NOT_XML.sub("\ufffd", value)[:_MOST_LETTERS]
                        page.write_string(row, column, text, format_of(style))
                    else:
                        page.write(row, column, value, format_of(style))
    return content.getvalue()


def _properties(style: Style) -> dict[str, object]:
    header = {"font_color": "#FFFFFF", "bg_color": "#1F3A4D"} if style.is_header else {}
    return {
        "num_format": style.number_format,
        "align": style.side,
        "valign": "top" if style.at_top else "bottom",
        "text_wrap": style.wraps,
        "font_size": style.size,
        "bold": style.bold,
        "quote_prefix": style.is_quoted,
        **header,
    }


def _lay_out(page: Any, sheet: Sheet, page_header: str) -> None:
    """Set a worksheet's columns, rows and filters, and how it is printed."""
    last = len(sheet.widths) - 1
    for column, width in enumerate(sheet.widths):
        page.set_column(column, column, width - _PADDING)
    for row, height in sheet.heights.items():
        page.set_row(row - 1, min(height, _MOST_HEIGHT))
    for row in sheet.merged:
        page.merge_range(row - 1, 0, row - 1, last, "")
    page.freeze_panes(1, 0)
    page.hide_gridlines(0 if sheet.is_table else 2)
    if sheet.is_table:
        page.autofilter(0, 0, len(sheet.rows) - 1, last)
        page.repeat_rows(0)
    if sheet.is_table and sum(sheet.widths) > 95:
        page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_margins(0.5, 0.5, 0.8, 0.8)
    page.set_header("&L&A&R" + _NOT_XML.sub("", page_header)[:80].replace("&", "&&"))
    page.set_footer("&CPage &P of &N")
