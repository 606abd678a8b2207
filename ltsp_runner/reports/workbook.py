"""`plan.xlsx`: which sheets it has, and what is on each."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from ltsp_runner.reports.figures import LONG_DAY_HOURS, Distance, Figures
from ltsp_runner.reports.sheets import HEADER, Column, SheetWriter
from ltsp_runner.reports.summary import COST_PARTS, Metric, Summary
from ltsp_runner.schedule import Activity
from ltsp_runner.week import MIDNIGHT, Forest
from ltsp_runner.wording import ACTIVITIES, day_date, day_heading, money_prefix

_WHOLE = "#,##0"
_SUMMARY_WIDTHS = (34, 18, 48)


def render_workbook(figures: Figures) -> bytes:
    """The content of `plan.xlsx`."""
    book, content = Workbook(write_only=True), _Content(figures)
    book.properties.creator = "ltsp-runner"
    _write_summary(SheetWriter(book, "Summary", figures.week.name), figures, content.money)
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
        SheetWriter(book, title, figures.week.name).table(list(columns))
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _plain(rows: Sequence[object], form: str = "General", /, **headings: str) -> Iterator[Column]:
    """A column for each attribute of the rows that is named, under the heading given for it."""
    for name, heading in headings.items():
        yield Column(heading, [getattr(row, name) for row in rows], form)


def _times(rows: Sequence[object], **headings: str) -> Iterator[Column]:
    """As `_plain`, for attributes that are minutes."""
    return (_time(column.heading, column.values) for column in _plain(rows, **headings))


def _time(heading: str, minutes: Iterable[int]) -> Column:
    days = [number / MIDNIGHT for number in minutes]
    return Column(heading, days, "[hh]:mm" if 1 in days else "hh:mm")  # or 24:00 shows as 00:00


class _Content:
    """The columns of each sheet. Those that the week has no use for are left out."""

    def __init__(self, figures: Figures) -> None:
        self.figures, self.week = figures, figures.week
        self.money = "".join(f"\\{sign}" for sign in money_prefix(self.week)) + "#,##0.00"
        self.loader = {row: shift.loader for shift in figures.loaders for row in shift.rows}

    def _day(self, rows: Sequence[Any]) -> Iterator[Column]:
        week = self.week
        yield from _plain(rows, day="Day")
        if week.day_labels:
            labels = {day: day_date(week, day) or week.day_name(day) for day in week.days}
            values, dated = [labels.get(row.day) for row in rows], day_date(week, 1)
            yield Column("Date", values, "yyyy-mm-dd") if dated else Column("Weekday", values)

    def _driver(self, rows: Sequence[object]) -> Iterator[Column]:
        yield from self._day(rows)
        yield from _plain(rows, truck="Truck")
        if any(fleet.shifts > 1 for fleet in self.week.fleets):
            yield from _plain(rows, shift="Shift")

    def _distances(self, rows: Sequence[Distance]) -> Iterator[Column]:
        if self.figures.has_km:
            yield from _plain(rows, _WHOLE, km="km", litres="Fuel (litres)", co2_kg="CO₂ (kg)")

    def _by_site(self, services: Iterable[Activity]) -> list[Activity]:
        return sorted(services, key=lambda row: (row.day, self.figures.rank[row.origin], row.start))

    def days(self) -> Iterator[Column]:
        days = self.figures.plan.days
        yield from self._day(days)
        yield from _plain(days, loads="Loads", trucks="Trucks")
        yield from _plain([day.cost for day in days], self.money, **COST_PARTS, total="Total cost")
        yield from self._distances([self.figures.day_distances[day.day] for day in days])

    def loads_by_day(self) -> Iterator[Column]:
        flows = self.figures.flows()
        yield from _plain(flows, forest="Forest", mill="Mill", product="Product")
        for day in self.week.days:
            yield Column(day_heading(self.week, day), [flow.by_day[day] for flow in flows])
        yield Column("Week", [flow.by_day.total() for flow in flows])

    def drivers(self) -> Iterator[Column]:
        drivers, long = self.figures.drivers, self.figures.long_days
        yield from self._driver(drivers)
        yield from _plain(drivers, base="Base")
        yield from _times(drivers, start="Leaves", end="Back", minutes="Time out")
        yield Column(f"Over {LONG_DAY_HOURS} hours", ["yes" * (one in long) for one in drivers])
        yield Column("Loads", [len(driver.hauls) for driver in drivers])
        yield from _times(drivers, loaded_minutes="Driving loaded", empty_minutes="Driving empty")
        yield from _times(drivers, waiting_minutes="Waiting")
        yield from self._distances([self.figures.distance(driver.rows) for driver in drivers])

    def schedules(self) -> Iterator[Column]:
        rows = self.figures.rows
        yield from self._driver(rows)
        yield from _times(rows, start="Start", end="End")
        yield Column("Activity", [ACTIVITIES[row.activity] for row in rows])
        yield from _plain(rows, origin="From", destination="To", product="Product")
        if self.figures.has_km:
            yield Column("km", [self.figures.km(row) for row in rows], _WHOLE)

    def loader_shifts(self) -> Iterator[Column]:
        sites, rate = self.week.sites, self.week.settings.loader_cost
        shifts = [one for one in self.figures.loaders if isinstance(sites[one.site], Forest)]
        yield from self._day(shifts)
        yield from _plain(shifts, site="Forest", loader="Loader")
        yield from _times(shifts, start="Starts", end="Ends")
        yield Column("Loads", [len(shift.rows) for shift in shifts])
        yield from _times(shifts, working_minutes="Loading", idle_minutes="Idle")
        yield Column("Idle cost", [shift.idle_minutes * rate / 60 for shift in shifts], self.money)

    def loadings(self) -> Iterator[Column]:
        rows = self._by_site(load for load, _ in self.figures.hauls)
        yield from self._day(rows)
        yield from _plain(rows, origin="Forest")
        yield Column("Loader", [self.loader.get(row) for row in rows])  # none for a self-loader
        yield from _times(rows, start="Loading starts", end="Loading ends")
        yield from _plain(rows, truck="Truck", product="Product")
        yield Column("For", [self.figures.other_end[row] for row in rows])

    def arrivals(self) -> Iterator[Column]:
        moves = (row for row in self.figures.rows if row.activity in ("loaded", "unload"))
        arrives = {row: before.end for before, row in pairwise(moves)}
        rows = self._by_site(unload for _, unload in self.figures.hauls)
        yield from self._day(rows)
        yield from _plain(rows, origin="Mill")
        yield Column("Loader", [self.loader[row] for row in rows])
        yield _time("Arrives", (arrives[row] for row in rows))
        yield from _times(rows, start="Unloading starts", end="Unloading ends")
        yield from _plain(rows, truck="Truck", product="Product")
        yield Column("From", [self.figures.other_end[row] for row in rows])

    def stocks(self) -> Iterator[Column]:
        rows = list(self.figures.stocks())
        yield from _plain(rows, mill="Mill", product="Product")
        yield from self._day(rows)
        yield from _plain(rows, opening="Opening stock", delivered="Delivered", demand="Demand")
        yield from _plain(rows, short="Short", closing="Closing stock", capacity="Capacity")
        if any(row.week_demand is not None for row in rows):
            yield from _plain(rows, week_demand="Order for the week")

    def shortfall(self) -> Iterator[Column]:
        rows = self.figures.plan.shortfall
        yield from _plain(rows, mill="Mill", product="Product")
        yield from self._day(rows)
        yield from _plain(rows, loads="Loads short", reason="Why", remedy="What would help")


def _write_summary(writer: SheetWriter, figures: Figures, money_format: str) -> None:
    plan, summary = figures.plan, Summary(figures)
    sheet, rows = writer.sheet, list[list[Any]]()
    formats = {"money": money_format, "count": _WHOLE, "share": "0.0%"}

    def say(*sentences: str, size: int = 11, bold: bool = False) -> None:
        font = Font(name="Calibri", size=size, bold=bold)
        wrap = Alignment("left", "top", wrap_text=True)
        for sentence in filter(None, sentences):
            rows.append([writer.cell(sentence, font=font, alignment=wrap)])
            sheet.merged_cells.add(f"A{len(rows)}:C{len(rows)}")
            # A merged cell does not grow to fit its text.
            lines = 1 + len(sentence) * size // (11 * sum(_SUMMARY_WIDTHS))
            sheet.row_dimensions[len(rows)].height = min(lines * (size + 4) + 2, 409)

    def section(title: str, *metrics: Metric | None) -> None:
        rows.extend(([], [writer.cell(text, **HEADER) for text in (title, None, None)]))
        for metric in filter(None, metrics):
            font = Font(name="Calibri", size=11, bold=metric is summary.total)
            value = writer.cell(metric.value, number_format=formats[metric.unit], font=font)
            rows.append([writer.cell(metric.label, font=font), value])

    say(f"Truck plan: {plan.week.name}", size=16, bold=True)
    say(summary.headline + " See the sheet Shortfall." * bool(plan.shortfall), bold=True)
    say(*summary.alerts, summary.long_days and f"{summary.long_days} See the sheet Drivers.")
    section("Cost", *summary.parts, summary.total)
    if summary.beside:
        section("Beside the total", *summary.beside)
    section("Work", *summary.work)
    section("How good is it?", summary.gap)
    say(*summary.quality)
    remarks = {"Edits to the models": summary.edits, "Assumptions": summary.assumptions}
    for title, sentences in (*remarks.items(), ("Notes", plan.notes)):
        if sentences:
            section(title)
            say(*sentences)
    writer.set_widths(_SUMMARY_WIDTHS)
    sheet.sheet_view.showGridLines = False
    sheet.freeze_panes = "A2"
    for row in rows:
        sheet.append(row)
