"""`plan.xlsx`: which sheets it has, and what is on each."""

import io
from collections.abc import Iterator
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from ltsp_runner.reports.sheets import HEADER, Column, SheetWriter
from ltsp_runner.reports.summary import COST_PARTS, Figure, Summary
from ltsp_runner.reports.tables import LONG_DAY_HOURS, Tables
from ltsp_runner.week import MIDNIGHT, Forest, Mill
from ltsp_runner.wording import ACTIVITIES, day_date, day_heading, money_prefix

_WHOLE = "#,##0"
_SUMMARY_WIDTHS = (34, 18, 48)


def render_workbook(tables: Tables, summary: Summary) -> bytes:
    book, content = Workbook(write_only=True), _Content(tables)
    book.properties.creator = "ltsp-runner"
    _write_summary(SheetWriter(book, "Summary", tables.week.name), content, summary)
    for title, columns in {
        "Days": content.days(),
        "Loads by day": content.loads_by_day(),
        "Drivers": content.drivers(),
        "Drivers' schedules": content.schedules(),
        "Loader shifts": content.loader_shifts(),
        "Forest loadings": content.loadings(),
        "Mill arrivals": content.arrivals(),
        "Stocks": content.stocks(),
        "Shortfall": content.shortfall(),
    }.items():
        SheetWriter(book, title, tables.week.name).table(list(columns))
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _values(series: "pd.Series[Any]") -> list[Any]:
    return [None if value is pd.NA or value != value else value for value in series.tolist()]


def _plain(table: pd.DataFrame, **headings: str) -> Iterator[Column]:
    return (Column(heading, _values(table[name])) for name, heading in headings.items())


def _times(table: pd.DataFrame, **headings: str) -> Iterator[Column]:
    for name, heading in headings.items():
        days = [minutes / MIDNIGHT for minutes in table[name].tolist()]
        yield Column(heading, days, "[hh]:mm" if 1 in days else "hh:mm")  # or 24:00 shows as 00:00


class _Content:
    """The columns of each sheet. Those that the week has no use for are left out."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.week = tables, tables.week
        self.money = "".join(f"\\{sign}" for sign in money_prefix(self.week)) + "#,##0.00"

    def _day(self, table: pd.DataFrame) -> Iterator[Column]:
        days = _values(table["day"])
        yield Column("Day", days)
        if self.week.day_labels:
            labels = {
                day: day_date(self.week, day) or self.week.day_name(day) for day in self.week.days
            }
            values = [labels.get(day) for day in days]
            dated = day_date(self.week, 1)
            yield Column("Date", values, "yyyy-mm-dd") if dated else Column("Weekday", values)

    def _driver(self, table: pd.DataFrame) -> Iterator[Column]:
        yield from self._day(table)
        yield from _plain(table, truck="Truck")
        if any(fleet.shifts > 1 for fleet in self.week.fleets):
            yield from _plain(table, shift="Shift")

    def _distances(self, table: pd.DataFrame) -> Iterator[Column]:
        for name, heading in (("km", "km"), ("litres", "Fuel (litres)"), ("co2_kg", "CO₂ (kg)")):
            if self.tables.has_km and name in table:
                yield Column(heading, _values(table[name]), _WHOLE)

    def days(self) -> Iterator[Column]:
        table = self.tables.days
        yield from self._day(table)
        yield from _plain(table, loads="Loads", trucks="Trucks")
        for name, heading in (*COST_PARTS.items(), ("total", "Total cost")):
            yield Column(heading, _values(table[name]), self.money)
        yield from self._distances(table)

    def loads_by_day(self) -> Iterator[Column]:
        table = self.tables.loads_by_day
        yield from _plain(table, forest="Forest", mill="Mill", product="Product")
        for day in self.week.days:
            yield Column(day_heading(self.week, day), _values(table[day]))
        yield from _plain(table, week="Week")

    def drivers(self) -> Iterator[Column]:
        table = self.tables.drivers
        table = table.assign(out=table["end"] - table["start"])
        yield from self._driver(table)
        yield from _plain(table, base="Base")
        yield from _times(table, start="Leaves", end="Back", out="Time out")
        yield Column(f"Over {LONG_DAY_HOURS} hours", ["yes" * long for long in table["long"]])
        yield from _plain(table, loads="Loads")
        yield from _times(table, loaded="Driving loaded", empty="Driving empty", waiting="Waiting")
        yield from self._distances(table)

    def schedules(self) -> Iterator[Column]:
        table = self.tables.activities
        yield from self._driver(table)
        yield from _times(table, start="Start", end="End")
        yield Column("Activity", [ACTIVITIES[kind] for kind in table["activity"].tolist()])
        yield from _plain(table, origin="From", destination="To", product="Product")
        yield from self._distances(table)

    def loader_shifts(self) -> Iterator[Column]:
        table = self.tables.forest_shifts
        yield from self._day(table)
        yield from _plain(table, forest="Forest", loader="Loader")
        yield from _times(table, start="Starts", end="Ends")
        yield from _plain(table, loads="Loads")
        yield from _times(table, working="Loading", idle="Idle")
        costs = table["idle"] * self.week.settings.loader_cost / 60
        yield Column("Idle cost", _values(costs), self.money)

    def loadings(self) -> Iterator[Column]:
        table = self.tables.by_site(Forest)
        yield from self._day(table)
        yield from _plain(table, forest="Forest", forest_loader="Loader")
        yield from _times(table, load_start="Loading starts", load_end="Loading ends")
        yield from _plain(table, truck="Truck", product="Product", mill="For")

    def arrivals(self) -> Iterator[Column]:
        table = self.tables.by_site(Mill)
        yield from self._day(table)
        yield from _plain(table, mill="Mill", mill_loader="Loader")
        yield from _times(
            table, arrives="Arrives", unload_start="Unloading starts", unload_end="Unloading ends"
        )
        yield from _plain(table, truck="Truck", product="Product", forest="From")

    def stocks(self) -> Iterator[Column]:
        table = self.tables.stocks
        yield from _plain(table, mill="Mill", product="Product")
        yield from self._day(table)
        yield from _plain(table, opening="Opening stock", delivered="Delivered", demand="Demand")
        yield from _plain(table, short="Short", closing="Closing stock", capacity="Capacity")
        if table["week_demand"].notna().any():
            yield from _plain(table, week_demand="Order for the week")

    def shortfall(self) -> Iterator[Column]:
        columns = ["mill", "product", "day", "loads", "reason", "remedy"]
        rows = [vars(miss) for miss in self.tables.plan.shortfall]
        table = pd.DataFrame(rows, columns=columns).astype({"day": "Int64"})
        yield from _plain(table, mill="Mill", product="Product")
        yield from self._day(table)
        yield from _plain(table, loads="Loads short", reason="Why", remedy="What would help")


def _write_summary(writer: SheetWriter, content: _Content, summary: Summary) -> None:
    sheet, rows = writer.sheet, list[list[Any]]()
    formats = {"money": content.money, "count": _WHOLE, "share": "0.0%"}

    def say(*sentences: str, size: int = 11, bold: bool = False) -> None:
        font, wrap = (
            Font(name="Calibri", size=size, bold=bold),
            Alignment("left", "top", wrap_text=True),
        )
        for sentence in filter(None, sentences):
            rows.append([writer.cell(sentence, font=font, alignment=wrap)])
            sheet.merged_cells.add(f"A{len(rows)}:C{len(rows)}")
            # A merged cell does not grow to fit its text.
            lines = 1 + len(sentence) * size // (11 * sum(_SUMMARY_WIDTHS))
            sheet.row_dimensions[len(rows)].height = min(lines * (size + 4) + 2, 409)

    def section(title: str, *figures: Figure | None) -> None:
        rows.extend(([], [writer.cell(text, **HEADER) for text in (title, None, None)]))
        for figure in filter(None, figures):
            font = Font(name="Calibri", size=11, bold=figure is summary.total)
            value = writer.cell(figure.value, number_format=formats[figure.unit], font=font)
            rows.append([writer.cell(figure.label, font=font), value])

    plan = content.tables.plan
    say(f"Truck plan: {plan.week.name}", size=16, bold=True)
    say(summary.headline + " See the sheet Shortfall." * bool(plan.shortfall), bold=True)
    say(*summary.alerts, summary.long_days and f"{summary.long_days} See the sheet Drivers.")
    section("Cost", *summary.parts, summary.total)
    if summary.beside:
        section("Beside the total", *summary.beside)
    section("Work", *summary.work, *summary.distance)
    section("How good is it?", summary.gap)
    say(*summary.quality)
    for title, sentences in (("Assumptions", summary.assumptions), ("Notes", plan.notes)):
        if sentences:
            section(title)
            say(*sentences)
    writer.set_widths(_SUMMARY_WIDTHS)
    sheet.sheet_view.showGridLines = False
    sheet.freeze_panes = "A2"
    for row in rows:
        sheet.append(row)
