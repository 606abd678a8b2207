"""`schedule.csv`: written plainly, and read back as people edit it and spreadsheets save it."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast, get_args

from ltsp_runner.csv_text import csv_text
from ltsp_runner.reading.names import Names
from ltsp_runner.reading.numbers import Number
from ltsp_runner.reading.problems import Problems
from ltsp_runner.reading.tables import Row, read_table
from ltsp_runner.reading.times import parse_end_time, parse_time
from ltsp_runner.schedule import Activity, Kind
from ltsp_runner.week import Week, clock

COLUMNS = ("day", "truck", "base", "activity", "origin", "destination", "product", "start", "end")
_FROM_ONE = Number(least=1, whole=True)


def schedule_text(week: Week, schedule: Sequence[Activity]) -> str:
    """The file's text. It has `shift` and `loader` columns only where the week can use them."""
    columns = list(COLUMNS)
    if any(fleet.shifts > 1 for fleet in week.fleets):
        columns.append("shift")
    if any(site.loaders > 1 for site in week.sites.values()):
        columns.append("loader")
    cells = ({**vars(row), "start": clock(row.start), "end": clock(row.end)} for row in schedule)
    return csv_text(columns, ([row[column] for column in columns] for row in cells))


def read_schedule(path: str | Path, week: Week) -> tuple[Activity, ...]:
    """The rows of a schedule for this week. Raises InputError with every cell that is unusable."""
    problems = Problems()
    table = read_table(Path(path), COLUMNS, ("shift", "loader"), problems)
    reader = _RowReader(week)
    rows = [reader.activity(row) for row in table.rows]
    problems.raise_any()
    return tuple(row for row in rows if row)


class _RowReader:
    def __init__(self, week: Week) -> None:
        self.days = {label.casefold(): day for day, label in enumerate(week.day_labels, 1)}
        self.day_number = Number(least=1, most=week.settings.days, whole=True)
        self.trucks = Names("truck", week.trucks, "in any fleet")
        self.bases = Names("base", week.bases)
        self.kinds = Names("activity", get_args(Kind), f"one of {', '.join(get_args(Kind))}")
        self.places = Names("place", (*week.bases, *week.sites), "a forest, mill or base")
        self.products = Names("product", week.products)

    def day(self, text: str) -> int:
        return self.days.get(text.casefold()) or int(self.day_number.parse(text))

    def activity(self, row: Row) -> Activity | None:
        """None if a cell is unusable, which the row has then recorded."""
        day = row.required("day", self.day)
        truck = row.required("truck", self.trucks.find)
        base = row.required("base", self.bases.find)
        kind = cast(Kind | None, row.required("activity", self.kinds.find))
        origin = row.required("origin", self.places.find)
        destination = row.required("destination", self.places.find)
        product = row.optional("product", self.products.find) or ""
        start = row.required("start", parse_time)
        end = row.required("end", parse_time if start == 0 else parse_end_time)
        shift = int(row.number_in("shift", _FROM_ONE) or 1)
        loader = int(row.number_in("loader", _FROM_ONE) or 0) or None
        if start is None or end is None:
            return None
        if not (day and truck and base and kind and origin and destination):
            return None
        return Activity(
            day, truck, base, kind, origin, destination, product, start, end, shift, loader
        )
