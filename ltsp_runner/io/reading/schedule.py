"""A schedule as people edit it and spreadsheets save it: a CSV file or a workbook."""

from dataclasses import replace
from pathlib import Path
from typing import get_args

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Number
from ltsp_runner.io.reading.names import Names, is_notes, name_key
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.schema import (
    END_TIME,
    PAYLOAD,
    TIME,
    Column,
    Layout,
    columns_named,
    required_columns,
)
from ltsp_runner.io.reading.sheets import Sheet, csv_sheet
from ltsp_runner.io.reading.tables import find_table, header_row
from ltsp_runner.io.reading.workbook import WORKBOOK_SUFFIXES, open_workbook
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.schedule import Activity, Kind
from ltsp_runner.problem.week import MIDNIGHT, Week
from ltsp_runner.problem.wording import ACTIVITIES, listed, quoted

_ONLY_WHEN_LOADED = ("product", "amount")  # the header needs them, but their cells may be empty


def read_schedule(path: str | Path, week: Week) -> tuple[Activity, ...]:
    """The rows of a schedule for this week. Raises InputError with every cell that is unusable."""
    return _read(Path(path), week, schedule_layout(week))


def read_start(path: Path, week: Week) -> tuple[Activity, ...]:
    """The same for a starting plan, which may be for another week.

    Names and days that this week lacks are kept as they are, and amounts may be missing.
    """
    layout = dict(schedule_layout(week, is_lenient=True))
    if week.weighed:
        layout["amount"] = replace(layout["amount"], required=False)
    else:
        layout["amount"] = Column(lambda _: None)
    return _read(path, week, layout)


def _read(path: Path, week: Week, layout: Layout) -> tuple[Activity, ...]:
    path, problems = path / "schedule.csv" if path.is_dir() else path, Problems()
    sheet = _sheet(path, layout, problems)
    _refuse_whole_loads(sheet, layout, week)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:  # those of plan.xlsx have no bases
        layout = {**layout, "base": replace(layout["base"], required=False)}
    table = find_table(sheet, layout, problems)
    table.layout = {
        name: replace(column, required=False) if name in _ONLY_WHEN_LOADED else column
        for name, column in layout.items()
    }
    # An end at 00:00 is the day's end, unless the activity starts at 00:00 too.
    rows = [row.fields(end=TIME if row.read("start") == 0 else END_TIME) for row in table.rows]
    problems.raise_any()
    bases = {truck: fleet.base for truck, fleet in week.trucks.items()}
    rows = [{"product": "", "base": bases.get(row["truck"], ""), **row} for row in rows]
    return tuple(_counted_on(Activity(**fields), week) for fields in rows)


def _sheet(path: Path, layout: Layout, problems: Problems) -> Sheet:
    """Of a workbook, the one sheet that has a schedule's header, or else its only sheet."""
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return csv_sheet(path, layout, problems)
    book = open_workbook(path)
    sheets = {name: _as_schedule(book.sheet(name)) for name in book.names if not is_notes(name)}
    filled = {name: sheet for name, sheet in sheets.items() if sheet.lines}
    fitting = {
        name: sheet
        for name, sheet in filled.items()
        if {"truck", "activity"} <= columns_named(sheet.lines[header_row(sheet, layout)], layout)
    }
    if len(found := fitting or filled) == 1:
        return _with_loaders(found.popitem()[1], filled.get("Forest loadings"))
    if fitting:
        raise InputError(
            f"{path}: the sheets {listed(map(quoted, fitting))} each hold a schedule. Start the "
            'names of all but one with "note".'
        )
    raise InputError(f"{path}: no sheet has the header {', '.join(required_columns(layout))}.")


def _as_schedule(sheet: Sheet) -> Sheet:
    """The sheet, less what only `plan.xlsx` has: a unit after Amount, and a date beside Day."""
    number, header = next(iter(sheet.lines.items()), (0, []))
    if header[:1] != ["Day"]:
        return sheet
    names = {"Date": "note", "Weekday": "note", "Amount (t)": "amount", "Amount (m3)": "amount"}
    return replace(sheet, lines=sheet.lines | {number: [names.get(text, text) for text in header]})


def _with_loaders(schedule: Sheet, loadings: Sheet | None) -> Sheet:
    """The second release's `plan.xlsx` names each loading's loader only on a sheet of its own."""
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


def _refuse_whole_loads(sheet: Sheet, layout: Layout, week: Week) -> None:
    """Say how to read a schedule with no amounts for a week that can be had in whole loads."""
    rounding = week.in_whole_loads and week.in_whole_loads.rounding
    is_needed = "amount" in required_columns(layout)
    if (
        rounding
        and is_needed
        and "amount" not in columns_named(sheet.lines[header_row(sheet, layout)], layout)
    ):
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


def schedule_layout(week: Week, is_lenient: bool = False) -> Layout:
    """The file's columns, with the names and days that this week allows in them, or with any."""
    days = {label.casefold(): day for day, label in enumerate(week.day_labels, 1)}
    day_number = Number(least=1, most=limits.DAYS if is_lenient else week.settings.days, whole=True)
    activities = Names("activity", get_args(Kind), f"one of {', '.join(get_args(Kind))}")
    in_reports = {name_key(label): kind for kind, label in ACTIVITIES.items()}
    places = Names("place", (*week.bases, *week.sites), "a forest, mill or base")
    trucks = Names("truck", week.trucks, "in any fleet")
    bases, products = Names("base", week.bases), Names("product", week.products)
    for names in (places, trucks, bases, products):
        names.complete = not is_lenient

    def day(text: str) -> int:
        return days.get(text.casefold()) or int(day_number.parse(text))

    def activity(text: str) -> str:
        return in_reports.get(name_key(text)) or activities.find(text)

    return {
        "day": Column(day, required=True),
        "truck": Column(trucks.find, required=True),
        "base": Column(bases.find, required=True),
        "activity": Column(activity, required=True),
        "origin": Column(places.find, required=True),
        "destination": Column(places.find, required=True),
        "product": Column(products.find, required=True),
        "start": Column(TIME, required=True),
        "end": Column(END_TIME, required=True),
        **({"amount": Column(Number(most=PAYLOAD.most), required=True)} if week.weighed else {}),
        "shift": Column(Number(least=1, whole=True)),
        "loader": Column(Number(least=1, whole=True)),
    }
