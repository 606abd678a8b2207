"""`plan.xlsx`, in which text stays text and each sheet prints well.

A run has to wait for it, so XlsxWriter writes it, and each column's distinct values only once.
"""

import io
import re
from collections import Counter
from functools import cache
from itertools import count
from textwrap import wrap
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from ltsp_runner.problem.schedule import list_heading
from ltsp_runner.problem.week import MIDNIGHT, Week
from ltsp_runner.problem.wording import counted, money_prefix
from ltsp_runner.reports import tables
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.summary import Form, Metric, Summary

_FORMATS = {
    "count": "#,##0",
    "amount": "#,##0.0##",
    "share": "0.0%",
    "minutes": "[h]:mm",
    "time": "hh:mm",
    "date": "yyyy-mm-dd",
}
_NIGHT = '[<=1][hh]:mm;hh:mm" +1"'  # the cell holds 25:30, so that sums and sorting are right
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A4D"}
_WRAPPED = {"text_wrap": True, "valign": "top"}
_WIDEST = 60  # letters, beyond which a column's text wraps
_SUMMARY_WIDTHS = 34, 18, 48
_MOST_LETTERS, _MOST_HEIGHT = 32_767, 409  # Excel's limits for a cell, and for a row in points
_PADDING = 5 / 7  # letters, which XlsxWriter adds to a column's width
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def render_workbook(figures: Figures) -> bytes:
    """Return the content of `plan.xlsx`."""
    content, loads = io.BytesIO(), tables.list_of_loads(figures)
    loads.add(list_heading(loads.cells()), [None] * len(loads.rows))
    titled = {
        "Days": tables.days(figures),
        "Loads by day": tables.flows_by_day(figures, in_amounts=False),
        "Amounts by day": figures.week.weighed and tables.flows_by_day(figures, in_amounts=True),
        "Loads": loads,
        "Drivers": tables.drivers(figures),
        "Drivers' schedules": tables.schedules(figures),
        "Loader shifts": tables.loader_shifts(figures),
        "Forest loadings": tables.services(figures, at_mills=False),
        "Mill arrivals": tables.services(figures, at_mills=True),
        "Left in forests": tables.forests(figures),
        "Stocks": tables.stocks(figures),
        "Shortfall": tables.shortfall(figures),
        "Hauliers": tables.fleet_rows(figures),
        "Drivers' hours": tables.drivers_hours(figures),
        "Pay": tables.pay(figures),
        "Statements": tables.statement(figures),
    }
    with Workbook(content, {"in_memory": True}) as book:
        _write_summary(_Sheet(book, "Summary", figures.week), figures)
        for title, table in titled.items():
            if table:
                _write_table(_Sheet(book, title, figures.week), table)
    return content.getvalue()


class _Worksheet(Worksheet):  # type: ignore[misc]
    """A worksheet that may have, under its first row, columns of cells that are XML already."""

    def __init__(self) -> None:
        super().__init__()
        self.body: list[list[str]] = []

    def take_xml(self, row: int, column: int) -> str:
        """Remove a cell and return its XML, with `{0}` in place of the row's number."""
        self.fh = xml = io.StringIO()
        self._write_cell(row, column, self.table[row].pop(column))
        return xml.getvalue().replace(f'{row + 1}"', '{0}"', 1)

    def _write_rows(self) -> None:
        if self.body:
            self.dim_rowmax = 0
        super()._write_rows()
        for row, cells in enumerate(zip(*self.body, strict=True), 1):
            self._write_row(row, None, self.row_info.get(row))
            self.fh.write("".join(cells).replace("{0}", str(row + 1)) + "</row>")


class _Sheet:
    """A worksheet whose first row is frozen. Rows and columns are numbered from 0."""

    def __init__(self, book: Workbook, title: str, week: Week) -> None:
        self.page = page = book.add_worksheet(title, _Worksheet)
        self._format = cache(lambda **style: book.add_format(style))
        page.freeze_panes(1, 0)
        page.fit_to_pages(1, 0)
        page.set_margins(0.5, 0.5, 0.8, 0.8)
        page.set_header("&L&A&R" + _NOT_XML.sub("", week.name)[:80].replace("&", "&&"))
        page.set_footer("&CPage &P of &N")

    def write(self, row: int, column: int, value: object, **style: object) -> None:
        """Write a number, a date or a text. A text stays one even if someone edits its cell."""
        if isinstance(value, str):
            look = self._format(quote_prefix=value.startswith(tuple("=+-@#")), **style)
            self.page.write_string(row, column, _NOT_XML.sub("\ufffd", value)[:_MOST_LETTERS], look)
        else:
            self.page.write(row, column, value, self._format(**style))

    def add_column(self, values: list[Any], **style: object) -> None:
        """Write the next column's values under the first row. None and "" leave a cell empty."""
        page, cells = self.page, dict[object, str]()
        last, column = len(values), len(page.body)
        for value, times in Counter(values).items():
            if value not in (None, ""):
                self.write(last, column, value, **style)
                cells[value] = page.take_xml(last, column)
                page.str_table.count += (times - 1) * isinstance(value, str)
        page.body.append([cells.get(value, "") for value in values])

    def set_widths(self, *widths: float) -> None:
        for column, letters in enumerate(widths):
            self.page.set_column(column, column, letters - _PADDING)

    def set_height(self, row: int, lines: int, font_size: int = 11) -> None:
        """Make room for the lines, since not every program makes a row fit its text."""
        self.page.set_row(row, min(lines * (font_size + 4) + 2, _MOST_HEIGHT))


def _number_format(week: Week, form: Form) -> str:
    if form in ("money", "rate"):
        return "".join(f"\\{sign}" for sign in money_prefix(week)) + "#,##0.00"
    return _FORMATS.get(form, "General")


def _write_table(sheet: _Sheet, table: tables.Table) -> None:
    page, widths, lines = sheet.page, [], dict[int, int]()
    for column, (heading, values, form) in enumerate(table.columns):
        code = _number_format(table.week, form)
        if form in ("time", "minutes"):  # Excel counts in days
            values = [None if minutes is None else minutes / MIDNIGHT for minutes in values]
        if form == "time" and (latest := max(values, default=0)) >= 1:
            code = _NIGHT if latest > 1 else "[hh]:mm"  # or 24:00 shows as 00:00
        widths.append(width := _width(heading, distinct := set(values), code))
        # Money and distances line up on their last digit. Times and counts are short.
        side = "right" if "#" in code else "center"
        style: dict[str, object] = {"num_format": code, "align": side}
        if any(isinstance(value, str) for value in distinct):
            side, style = "left", {"text_wrap": width == _WIDEST}
        sheet.write(0, column, heading, align=side, **_HEADER, **_WRAPPED)
        sheet.add_column(values, **style)
        if style.get("text_wrap"):
            for row, value in enumerate(values, 1):
                lines[row] = max(lines.get(row, 1), len(wrap(str(value), _WIDEST)))
                sheet.set_height(row, lines[row])
    sheet.set_widths(*widths)
    page.set_row(0, 46)  # the filters' buttons get a line of their own
    page.autofilter(0, 0, len(table.rows), len(widths) - 1)
    page.repeat_rows(0)
    page.hide_gridlines(0)
    if sum(widths) > 95:
        page.set_landscape()


def _width(heading: str, values: set[Any], code: str) -> float:
    """Return a width that fits the longest value in that format, and the heading on two lines."""

    def length(value: Any) -> int:
        if not isinstance(value, float):
            return len(str(value or "")) + 3 * ("#" in code)
        if "mm" in code:
            return len("00:00 +1" if value > 1 else "00:00")
        return len(f"{value:,.2f}") + 3 * ("\\" in code)

    words = heading.split()
    halves = ((" ".join(words[:n]), " ".join(words[n:])) for n in range(len(words)))
    least = min(max(map(len, pair)) for pair in halves)
    return min(max(least, 1.1 * max(map(length, values), default=0)) + 2, _WIDEST)


def _write_summary(sheet: _Sheet, figures: Figures) -> None:
    plan, summary, rows = figures.plan, Summary(figures), count()
    sheet.set_widths(*_SUMMARY_WIDTHS)
    sheet.page.hide_gridlines(2)

    def say(*sentences: str, size: int = 11, bold: bool = False) -> None:
        for sentence in filter(None, sentences):
            sheet.page.merge_range(row := next(rows), 0, row, 2, "")
            sheet.write(row, 0, sentence, align="left", font_size=size, bold=bold, **_WRAPPED)
            # Widths are in letters of 11 points.
            sheet.set_height(row, 1 + len(sentence) * size // (11 * sum(_SUMMARY_WIDTHS)), size)

    def section(title: str, *metrics: Metric | None) -> None:
        _blank, row = next(rows), next(rows)
        for column, text in enumerate((title, None, None)):
            sheet.write(row, column, text, **_HEADER)
        for metric in filter(None, metrics):
            row, bold = next(rows), metric is summary.total
            code = _number_format(plan.week, metric.form)
            sheet.write(row, 0, metric.label, bold=bold)
            sheet.write(row, 1, metric.value, bold=bold, num_format=code)

    say(f"Truck plan: {plan.week.name}", size=16, bold=True)
    say(summary.headline + " See the sheet Shortfall." * bool(plan.shortfall), bold=True)
    say(*summary.alerts, summary.long_days and f"{summary.long_days} See the sheet Drivers.")
    if warnings := figures.verdict.warnings:
        say(f"This plan has {counted(len(warnings), 'warning')}. See below.")
    if figures.has_night:
        say("Times marked +1 are after midnight. A night belongs to the day on which it starts.")
    section("Cost", *summary.parts, summary.total)
    if summary.beside:
        section("Beside the total", *summary.beside)
    section("Work", *summary.work)
    section("How good is it?", summary.week_gap, summary.gap)
    say(*summary.quality)
    for title, sentences in {
        "Warnings": warnings,
        "What people may object to": summary.advice,
        "What limits this plan": summary.limits,
        "Edits to the models": summary.edits,
        "Assumptions": summary.assumptions,
        "Notes": plan.notes,
    }.items():
        if sentences:
            section(title)
            say(*sentences)
