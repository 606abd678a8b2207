"""A schedule as people edit it and spreadsheets save it: a CSV file or a workbook."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Kind, Number
from ltsp_runner.io.reading.events import EventReader
from ltsp_runner.io.reading.loads import LOADS, LoadList, read_loads
from ltsp_runner.io.reading.names import Names, is_notes, name_key
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.schema import END_TIME, SCHEDULE, TIME, Layout, required_columns
from ltsp_runner.io.reading.sheets import Sheet, csv_sheet
from ltsp_runner.io.reading.tables import Table
from ltsp_runner.io.reading.workbooks import WORKBOOK_SUFFIXES, open_workbook
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.schedule import LIST_HEADING, Activity, list_heading
from ltsp_runner.problem.week import MIDNIGHT, Week
from ltsp_runner.problem.wording import ACTIVITIES, ROAD_BREAK, listed, quoted

_LIST_MARKS, _SCHEDULE_MARKS = ("truck", "forest", "mill"), ("truck", "activity")
_ACTIVITIES = Names("activity", ACTIVITIES, f"one of {', '.join(ACTIVITIES)}")
_IN_REPORTS = {name_key(label): activity for activity, label in ACTIVITIES.items()}
_IN_REPORTS[name_key(ROAD_BREAK)] = "break"
# The headers that only `plan.xlsx` has: a date beside Day, and a unit after Amount.
_REPORT_HEADERS = {
    "Date": "note",
    "Weekday": "note",
    "Amount (t)": "amount",
    "Amount (m3)": "amount",
}


def read_schedule(path: str | Path, week: Week) -> tuple[Activity, ...]:
    """Return a schedule for this week. Raises InputError with every cell that is unusable."""
    return _read(Path(path), week, is_start=False)


def read_start(path: Path, week: Week) -> tuple[Activity, ...] | LoadList:
    """Return the list of loads or the schedule of a starting plan.

    A schedule may be for another week: names and days that this week lacks are kept as they are,
    and amounts may be missing.
    """
    if path.is_dir() or not (table := _list_in(path)):
        return _read(path, week, is_start=True)
    loads, earlier = read_loads(table, week), tuple[Activity, ...]()
    for beside in (path, path.with_name("schedule.csv")):
        with suppress(InputError):
            earlier = earlier or _read(beside, week, is_start=True)
    return LoadList(loads, earlier, table.problems.warnings)


def _list_in(path: Path) -> Table | None:
    """Return a file's list of loads. Beside a schedule, only a plan's list that was edited."""
    with suppress(InputError):
        if "activity" in table_in(path, SCHEDULE, Problems(), _SCHEDULE_MARKS).named:
            is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
            return _edited_list_in(path) if is_workbook else None
    with suppress(InputError):
        table = table_in(path, LOADS, Problems(), _LIST_MARKS)
        return table if table.named.intersection(_LIST_MARKS[1:]) else None
    return None


def _edited_list_in(path: Path) -> Table | None:
    table = table_in(path, LOADS, Problems(), (*_LIST_MARKS, "locked"))
    ends = [n for n, text in enumerate(table.header) if text.startswith(LIST_HEADING)]
    rows = [line[: ends[0]] for _, line in table.lines()] if ends else None
    return table if rows is not None and list_heading(rows) not in table.header else None


def schedule_layout(week: Week) -> Layout:
    return {name: column for name, column in SCHEDULE.items() if week.weighed or name != "amount"}


def _read(path: Path, week: Week, is_start: bool) -> tuple[Activity, ...]:
    path, problems = path / "schedule.csv" if path.is_dir() else path, Problems()
    layout = schedule_layout(week)
    table = table_in(path, layout, problems, _SCHEDULE_MARKS)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        table.make_optional("base")  # plan.xlsx has none
    rounding = week.in_whole_loads and week.in_whole_loads.rounding
    if is_start:
        table.make_optional("amount")
    elif rounding and table.header and "amount" not in table.named:
        raise InputError(
            f'{table.source}: the week is in {week.unit}, and the header has no "amount". For a '
            f"schedule in whole loads, add --set payload={rounding.payload:g}."
        )
    table.read_rows()
    table.make_optional("product", "amount")  # the header needs them, but an empty truck has none
    kinds = _kinds(week, is_start)
    # An end at 00:00 is the day's end, unless the activity starts at 00:00 too.
    rows = [
        row.fields(**kinds, end=TIME if row.read("start") == 0 else END_TIME) for row in table.rows
    ]
    problems.raise_any()
    bases = {truck: fleet.base for truck, fleet in week.trucks.items()}
    rows = [{"product": "", "base": bases.get(row["truck"], ""), **row} for row in rows]
    return tuple(_counted_on(Activity(**fields), week) for fields in rows)


def _kinds(week: Week, is_lenient: bool) -> dict[str, Kind]:
    """Return the parsers of the columns that hold this week's names and days, or else any."""
    days = {label.casefold(): day for day, label in enumerate(week.day_labels, 1)}
    day_number = Number(1, limits.DAYS if is_lenient else week.settings.days, whole=True)
    known, bases = EventReader(week), Names("base", week.bases)
    for names in (known.trucks, bases, known.places, known.products):
        names.complete = not is_lenient
    return {
        "day": lambda text: days.get(text.casefold()) or int(day_number.parse(text)),
        "truck": known.trucks.find,
        "base": bases.find,
        "activity": lambda text: _IN_REPORTS.get(name_key(text)) or _ACTIVITIES.find(text),
        "origin": known.places.find,
        "destination": known.places.find,
        "product": known.products.find,
    }


def table_in(path: Path, layout: Layout, problems: Problems, marks: Collection[str]) -> Table:
    """Return the table in a CSV file, or in the sheet of a workbook that has these columns."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return Table(_sheet_in_workbook(path, layout, marks), layout, problems)
    return Table(csv_sheet(path, layout, problems), layout, problems)


def _sheet_in_workbook(path: Path, layout: Layout, marks: Collection[str]) -> Sheet:
    """Return the one sheet that has these columns, or else the only sheet."""
    book, filled, fitting = open_workbook(path), {}, {}
    for name in book.names:
        if is_notes(name) or not (sheet := book.sheet(name)).lines:
            continue
        filled[name], first = sheet, next(iter(sheet.lines.values()))
        if first[0] == "Day":
            first[:] = (_REPORT_HEADERS.get(text, text) for text in first)
        if Table(sheet, layout, Problems()).named.issuperset(marks):
            fitting[name] = sheet
    if len(found := fitting or filled) == 1:
        return _with_loaders(found.popitem()[1], filled.get("Forest loadings"))
    if fitting:
        raise InputError(
            f"{path}: the sheets {listed(map(quoted, fitting))} each hold such a table. Start the "
            'names of all but one with "note".'
        )
    raise InputError(f"{path}: no sheet has the header {', '.join(required_columns(layout))}.")


def _with_loaders(schedule: Sheet, loadings: Sheet | None) -> Sheet:
    """Add each loading's loader, which the second release's `plan.xlsx` has on another sheet."""
    (top, header), *lines = schedule.lines.items()
    if loadings is None or "Loader" in header:
        return schedule
    headings, *others = loadings.lines.values()
    loaders = {
        (row.get("Day"), row.get("Truck"), row.get("Loading starts")): row.get("Loader", "")
        for row in (dict(zip(headings, line, strict=False)) for line in others)
    }
    named = {top: ["Loader", *header]}
    for number, line in lines:
        row = dict(zip(header, line, strict=False))
        loader = loaders.get((row.get("Day"), row.get("Truck"), row.get("Start")), "")
        named[number] = [loader if row.get("Activity") == ACTIVITIES["load"] else "", *line]
    return replace(schedule, lines=named)


def _counted_on(row: Activity, week: Week) -> Activity:
    """Return the row with 01:30 as 25:30, where only that is within a night's working day."""
    first, last = week.settings.day_starts, week.settings.day_ends
    start = row.start + MIDNIGHT * (row.start < first and row.start + MIDNIGHT <= last > MIDNIGHT)
    end = row.end + MIDNIGHT * (row.end < start and row.end + MIDNIGHT <= last > MIDNIGHT)
    return replace(row, start=start, end=end)
