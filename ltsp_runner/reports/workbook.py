"""`plan.xlsx`: which sheets it has, and what is on each."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from ltsp_runner.problem.errors import writing_temporary_files
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import MIDNIGHT, Forest
from ltsp_runner.problem.wording import (
    ACTIVITIES,
    counted,
    day_date,
    day_heading,
    money_prefix,
    unit_symbol,
)
from ltsp_runner.reports import tables
from ltsp_runner.reports.demand import summed
from ltsp_runner.reports.figures import LONG_DAY_HOURS, Distance, Figures, Haul, grouped
from ltsp_runner.reports.sheets import HEADER, Column, SheetWriter
from ltsp_runner.reports.summary import COST_PARTS, Form, Metric, Summary

_WHOLE = "#,##0"
_AMOUNT = "#,##0.0##"
_SHARE = "0.0%"
_NIGHT = '[<=1][hh]:mm;hh:mm" +1"'  # the cell holds 25:30, so that sums and sorting are right
_SUMMARY_WIDTHS = (34, 18, 48)


@writing_temporary_files()
def render_workbook(figures: Figures) -> bytes:
    """The content of `plan.xlsx`."""
    book, content = Workbook(write_only=True), _Content(figures)
    book.properties.creator = "ltsp-runner"
    _write_summary(SheetWriter(book, "Summary", figures.week.name), figures, content.formats)
    for title, columns in {
        "Days": content.days(),
        "Loads by day": content.loads_by_day(),
        "Amounts by day": content.amounts_by_day(),
        "Drivers": content.drivers(),
        "Drivers' schedules": content.schedules(),
        "Loader shifts": content.loader_shifts(),
        "Forest loadings": content.loadings(),
        "Mill arrivals": content.arrivals(),
        "Stocks": content.stocks(),
        "Shortfall": content.shortfall(),
        "Hauliers": map(content.column, tables.hauliers(figures)),
        "Drivers' hours": map(content.column, tables.drivers_hours(figures)),
    }.items():
        if table := list(columns):
            SheetWriter(book, title, figures.week.name).table(table)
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
    """Times of day, or lengths of time up to 24 hours."""
    days = [number / MIDNIGHT for number in minutes]
    if max(days, default=0) > 1:
        return Column(heading, days, _NIGHT)
    return Column(heading, days, "[hh]:mm" if 1 in days else "hh:mm")  # or 24:00 shows as 00:00


class _Content:
    """The columns of each sheet. Those that the week has no use for are left out."""

    def __init__(self, figures: Figures) -> None:
        self.figures, self.week, self.flows = figures, figures.week, figures.flows()
        self.money = "".join(f"\\{sign}" for sign in money_prefix(self.week)) + "#,##0.00"
        self.formats: dict[Form, str] = {
            "text": "General",
            "money": self.money,
            "rate": self.money,
            "count": _WHOLE,
            "amount": _AMOUNT,
            "share": _SHARE,
            "minutes": "[h]:mm",
        }
        self.loader = {row: shift.loader for shift in figures.loaders for row in shift.rows}

    def column(self, series: tables.Series) -> Column:
        heading, form, values = series
        if form == "minutes":
            values = [None if minutes is None else minutes / MIDNIGHT for minutes in values]
        return Column(heading, values, self.formats[form])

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

    def _amount(self, heading: str, amounts: Iterable[float | None]) -> Iterator[Column]:
        """A column that only a weighed week has."""
        if self.week.weighed:
            yield Column(f"{heading} ({unit_symbol(self.week.unit)})", list(amounts), _AMOUNT)

    def _quantities(self, rows: Sequence[object], **headings: str) -> Iterator[Column]:
        """As `_plain`, for attributes in the week's unit."""
        for column in _plain(rows, **headings):
            yield next(self._amount(column.heading, column.values), column)

    def _loads(self, groups: Sequence[Sequence[Haul]]) -> Iterator[Column]:
        """How many hauls each group has, what they bring, and how full their trucks are."""
        yield Column("Loads", [len(hauls) for hauls in groups])
        yield from self._amount("Delivered", map(self.figures.delivered, groups))
        if self.week.weighed:
            yield Column("Payload used", [self.figures.fill(hauls) for hauls in groups], _SHARE)

    def _by_site(self, services: Iterable[Activity]) -> list[Activity]:
        return sorted(services, key=lambda row: (row.day, self.figures.rank[row.origin], row.start))

    def days(self) -> Iterator[Column]:
        days = self.figures.plan.days
        yield from self._day(days)
        hauls = grouped(self.figures.hauls, lambda haul: haul[0].day)
        yield from self._loads([hauls[day.day] for day in days])
        yield from _plain(days, trucks="Trucks")
        yield from _plain([day.cost for day in days], self.money, **COST_PARTS, total="Total cost")
        if any((daily := self.figures.verdict.truck_costs).values()):
            costs = [daily.get(day.day, 0.0) for day in days]
            yield Column("Trucks' daily costs", costs, self.money)
        yield from self._distances([self.figures.day_distances[day.day] for day in days])

    def loads_by_day(self) -> Iterator[Column]:
        return self._by_day([flow.loads for flow in self.flows], "")

    def amounts_by_day(self) -> Iterator[Column]:
        if self.week.weighed:
            unit = f" ({unit_symbol(self.week.unit)})"
            yield from self._by_day([flow.quantities for flow in self.flows], unit)

    def _by_day(self, rows: Sequence[Sequence[float]], unit: str) -> Iterator[Column]:
        yield from _plain(self.flows, forest="Forest", mill="Mill", product="Product")
        for day in self.week.days:
            yield Column(day_heading(self.week, day) + unit, [row[day - 1] for row in rows])
        yield Column("Week" + unit, [summed(row) for row in rows])

    def drivers(self) -> Iterator[Column]:
        drivers, long = self.figures.drivers, self.figures.long_days
        yield from self._driver(drivers)
        yield from _plain(drivers, base="Base")
        yield from _times(drivers, start="Leaves", end="Back", minutes="Time out")
        yield Column(f"Over {LONG_DAY_HOURS} hours", ["yes" * (one in long) for one in drivers])
        yield from self._loads([driver.hauls for driver in drivers])
        yield from _times(drivers, loaded_minutes="Driving loaded", empty_minutes="Driving empty")
        yield from _times(drivers, waiting_minutes="Waiting")
        yield from self._distances([self.figures.distance(driver.rows) for driver in drivers])

    def schedules(self) -> Iterator[Column]:
        rows = self.figures.rows
        yield from self._driver(rows)
        yield from _times(rows, start="Start", end="End")
        yield Column("Activity", [ACTIVITIES[row.activity] for row in rows])
        yield from _plain(rows, origin="From", destination="To", product="Product")
        yield from self._amount("Amount", (row.amount for row in rows))
        if any(site.loaders > 1 for site in self.week.sites.values()):
            yield from _plain(rows, loader="Loader")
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
        yield from self._amount("Amount", (row.amount for row in rows))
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
        yield from self._amount("Amount", (row.amount for row in rows))
        yield Column("From", [self.figures.other_end[row] for row in rows])

    def stocks(self) -> Iterator[Column]:
        rows = list(self.figures.stocks())
        yield from _plain(rows, mill="Mill", product="Product")
        yield from self._day(rows)
        yield from self._quantities(rows, opening="Opening stock", delivered="Delivered")
        yield from self._quantities(rows, demand="Demand", short="Short", closing="Closing stock")
        yield from self._quantities(rows, capacity="Capacity")
        optional = (
            *self._quantities(rows, minimum="Minimum stock", week_demand="Order for the week"),
            *self._quantities(rows, max_per_day="Most in a day"),
            *_plain(rows, priority="Priority"),
        )
        yield from (column for column in optional if set(column.values) - {None})

    def shortfall(self) -> Iterator[Column]:
        rows = self.figures.plan.shortfall
        yield from _plain(rows, mill="Mill", product="Product")
        yield from self._day(rows)
        priorities = [self.week.priorities.get((row.mill, row.product, row.day)) for row in rows]
        if any(priorities):
            yield Column("Priority", priorities)
        yield from self._amount("Short", (row.amount for row in rows))
        yield from _plain(rows, loads="Loads short", reason="Why", remedy="What would help")


def _write_summary(writer: SheetWriter, figures: Figures, formats: Mapping[Form, str]) -> None:
    plan, summary = figures.plan, Summary(figures)
    sheet, rows = writer.sheet, list[list[Any]]()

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
            value = writer.cell(metric.value, number_format=formats[metric.form], font=font)
            rows.append([writer.cell(metric.label, font=font), value])

    say(f"Truck plan: {plan.week.name}", size=16, bold=True)
    say(summary.headline + " See the sheet Shortfall." * bool(plan.shortfall), bold=True)
    say(*summary.alerts, summary.long_days and f"{summary.long_days} See the sheet Drivers.")
    if summary.warnings:
        say(f"This plan has {counted(len(summary.warnings), 'warning')}. See below.")
    if figures.has_night:
        say("Times marked +1 are after midnight. A night belongs to the day on which it starts.")
    section("Cost", *summary.parts, summary.total)
    if summary.beside:
        section("Beside the total", *summary.beside)
    section("Work", *summary.work)
    section("How good is it?", summary.week_gap, summary.gap)
    say(*summary.quality)
    for title, sentences in {
        "Warnings": summary.warnings,
        "Edits to the models": summary.edits,
        "Assumptions": summary.assumptions,
        "Notes": plan.notes,
    }.items():
        if sentences:
            section(title)
            say(*sentences)
    writer.set_widths(_SUMMARY_WIDTHS)
    sheet.sheet_view.showGridLines = False
    sheet.freeze_panes = "A2"
    for row in rows:
        sheet.append(row)
