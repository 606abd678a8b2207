"""Writes `schedule.csv`."""

from collections.abc import Sequence

from ltsp_runner.io.csv_text import csv_text
from ltsp_runner.io.reading.schedule import schedule_layout
from ltsp_runner.io.reading.schema import required_columns
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import Week, clock


def schedule_text(week: Week, schedule: Sequence[Activity]) -> str:
    """The file's text. It has `amount`, `shift` and `loader` only where the week uses them."""
    columns = required_columns(schedule_layout(week))
    if any(fleet.shifts > 1 for fleet in week.fleets):
        columns.append("shift")
    if any(site.loaders > 1 for site in week.sites.values()):
        columns.append("loader")
    cells = ({**vars(row), "start": clock(row.start), "end": clock(row.end)} for row in schedule)
    return csv_text(columns, ([row[column] for column in columns] for row in cells))
