"""`schedule.csv`: written plainly, and read back as people edit it and spreadsheets save it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

from ltsp_runner.csv_text import csv_text
from ltsp_runner.errors import InputError
from ltsp_runner.reading.cells import Number
from ltsp_runner.reading.names import Names
from ltsp_runner.reading.problems import Problems
from ltsp_runner.reading.schema import (
    END_TIME,
    PAYLOAD,
    TIME,
    Column,
    Layout,
    columns_named,
    required_columns,
)
from ltsp_runner.reading.sheets import Sheet, csv_sheet
from ltsp_runner.reading.tables import find_table, header_row
from ltsp_runner.schedule import Activity, Kind
from ltsp_runner.week import MIDNIGHT, Week, clock

_ONLY_WHEN_LOADED = ("product", "amount")  # the header needs them, but their cells may be empty


def schedule_text(week: Week, schedule: Sequence[Activity]) -> str:
    """The file's text. It has `amount`, `shift` and `loader` only where the week uses them."""
    columns = required_columns(_layout(week))
    if any(fleet.shifts > 1 for fleet in week.fleets):
        columns.append("shift")
    if any(site.loaders > 1 for site in week.sites.values()):
        columns.append("loader")
    cells = ({**vars(row), "start": clock(row.start), "end": clock(row.end)} for row in schedule)
    return csv_text(columns, ([row[column] for column in columns] for row in cells))


def read_schedule(path: str | Path, week: Week) -> tuple[Activity, ...]:
    """The rows of a schedule for this week. Raises InputError with every cell that is unusable."""
    problems, layout = Problems(), _layout(week)
    sheet = csv_sheet(Path(path), layout, problems)
    _refuse_whole_loads(sheet, layout, week)
    table = find_table(sheet, layout, problems)
    table.layout = {
        name: replace(column, required=False) if name in _ONLY_WHEN_LOADED else column
        for name, column in layout.items()
    }
    # An end at 00:00 is the day's end, unless the activity starts at 00:00 too.
    rows = [row.fields(end=TIME if row.read("start") == 0 else END_TIME) for row in table.rows]
    problems.raise_any()
    return tuple(_counted_on(Activity(**{"product": "", **fields}), week) for fields in rows)


def _refuse_whole_loads(sheet: Sheet, layout: Layout, week: Week) -> None:
    """Say how to read a schedule with no amounts for a week that can be had in whole loads."""
    rounding = week.in_whole_loads and week.in_whole_loads.rounding
    if rounding and "amount" not in columns_named(sheet.lines[header_row(sheet, layout)], layout):
        raise InputError(
            f'{sheet.source}: the week is in {week.unit}, and the header has no "amount". For a '
            f"schedule in whole loads, add --set payload={rounding.payload:g}."
        )


def _counted_on(row: Activity, week: Week) -> Activity:
    """The row with 01:30 as 25:30, where only that is within a night's working day."""
    first, last = week.settings.day_starts, week.settings.day_ends
    start = row.start + MIDNIGHT * (row.start < first and row.start + MIDNIGHT <= last > MIDNIGHT)
    end = row.end + MIDNIGHT * (row.end < start and row.end + MIDNIGHT <= last > MIDNIGHT)
    return replace(row, start=start, end=end)


def _layout(week: Week) -> Layout:
    """The file's columns, with the names and days that this week allows in them."""
    days = {label.casefold(): day for day, label in enumerate(week.day_labels, 1)}
    day_number = Number(least=1, most=week.settings.days, whole=True)
    activities = Names("activity", get_args(Kind), f"one of {', '.join(get_args(Kind))}")
    places = Names("place", (*week.bases, *week.sites), "a forest, mill or base")

    def day(text: str) -> int:
        return days.get(text.casefold()) or int(day_number.parse(text))

    return {
        "day": Column(day, required=True),
        "truck": Column(Names("truck", week.trucks, "in any fleet").find, required=True),
        "base": Column(Names("base", week.bases).find, required=True),
        "activity": Column(activities.find, required=True),
        "origin": Column(places.find, required=True),
        "destination": Column(places.find, required=True),
        "product": Column(Names("product", week.products).find, required=True),
        "start": Column(TIME, required=True),
        "end": Column(END_TIME, required=True),
        **({"amount": Column(Number(most=PAYLOAD.most), required=True)} if week.weighed else {}),
        "shift": Column(Number(least=1, whole=True)),
        "loader": Column(Number(least=1, whole=True)),
    }
