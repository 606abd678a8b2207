"""A week as tables that read back as the same week."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import MISSING, replace

from ltsp_runner.io.csv_text import csv_text
from ltsp_runner.io.reading.days import calendar_of
from ltsp_runner.io.reading.names import marked
from ltsp_runner.io.reading.schema import (
    DAY_COLUMNS,
    END_TIME,
    LAYOUTS,
    OPTIONAL_TABLES,
    SETTINGS,
    TIME,
    Column,
    Layout,
)
from ltsp_runner.problem.week import MIDNIGHT, Event, Fleet, Site, Week, clock
from ltsp_runner.problem.wording import day_date

Record = dict[str, object]  # a row by column, without the cells that are at their default


def week_tables(week: Week) -> dict[str, str]:
    """Each file's name with its CSV text. Columns and settings at their default are left out."""
    tables = {}
    for table, records in week_records(week).items():
        if records or table not in OPTIONAL_TABLES:
            used = {name for record in records for name in record}
            columns = layout_of(table, week).items()
            header = [name for name, c in columns if c.required or c.usual or name in used]
            tables[f"{table}.csv"] = csv_text(header, (list(map(r.get, header)) for r in records))
    return tables


def layout_of(table: str, week: Week) -> Layout:
    """The table's columns, with the week's unit in place of `loads`."""
    layout = LAYOUTS[table]
    if not week.weighed or "loads" not in layout:
        return layout
    amounts = replace(layout[week.unit], note=f"The wood, in {week.unit}.", usual=True)
    return {name: column for name, column in layout.items() if name != "loads"} | {
        week.unit: amounts
    }


def least_format(week: Week) -> int:
    """The first format of a plan's folder whose tables can hold the week."""
    tables = week_records(week)
    columns = [SETTINGS[str(record["setting"])] for record in tables["settings"]]
    columns += (LAYOUTS[table][name] for table, rows in tables.items() for r in rows for name in r)
    ends = [week.settings.day_ends, week.settings.lunch_to]
    ends += (site.closes for site in week.sites.values())
    days = (r.get(name) for rows in tables.values() for r in rows for name in DAY_COLUMNS)
    has_range = any(" to " in str(cell) for cell in days)
    if has_range or week.supply_after or any(event.ends > week.ends for event in week.events):
        return 3
    is_newer = max(ends) > MIDNIGHT or any(event.kind == "late" for event in week.events)
    return max(1 + is_newer, *(column.since for column in columns))


def week_records(week: Week) -> dict[str, list[Record]]:
    """The rows of each table."""
    settings: Record = {"days": week.settings.days}
    if week.day_labels:
        settings["first_day"] = week.day_labels[0]
    settings |= _record(week.settings, SETTINGS)
    tables: dict[str, list[Record]] = {
        "settings": [{"setting": name, "value": value} for name, value in settings.items()],
        "forests": [_site(week, forest, LAYOUTS["forests"]) for forest in week.forests],
        "mills": [_site(week, mill, LAYOUTS["mills"]) for mill in week.mills],
        "hours": [row for site in week.sites.values() for row in _hours(week, site)],
        "fleets": [_fleet(week, fleet) for fleet in week.fleets],
        "supply": list(_supply(week)),
        "demand": [
            {"mill": mill, "product": product, week.unit: amount}
            | _filled(
                day=day,
                priority=week.priorities.get((mill, product, day)),
                max_per_day=week.max_per_day.get((mill, product)),
            )
            for (mill, product, day), amount in week.demand.items()
        ],
        "stock": [
            {"mill": mill, "product": product}
            | _record(stock, LAYOUTS["stock"])
            | _filled(unit=week.unit if week.weighed else None)
            for (mill, product), stock in week.stock.items()
        ],
        "travel": list(_travel(week)),
    }
    if week.earlier_work:
        tables["earlier_work"] = [
            _record(one, LAYOUTS["earlier_work"]) for one in week.earlier_work
        ]
    if week.events:
        tables["events"] = [_event(week, event) for event in week.events]
    return {table: list(map(_marked, records)) for table, records in tables.items()}


def as_cell(column: Column, value: object) -> object:
    """The text or number that stands for a value of that column or setting."""
    if column.kind in (TIME, END_TIME) and isinstance(value, int):
        return clock(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, frozenset):
        return "; ".join(_list_item(str(item)) for item in sorted(value))
    return value


def _record(item: object, layout: Layout) -> Record:
    """The cells for those fields of a dataclass that have a column and are not at their default."""
    record: Record = {}
    for name, column in layout.items():
        value, default = (getattr(x, column.field or name, MISSING) for x in (item, type(item)))
        if value != default:
            record[name] = as_cell(column, value)
    return record


def _filled(**cells: object) -> Record:
    return {column: cell for column, cell in cells.items() if cell is not None}


def _site(week: Week, site: Site, layout: Layout) -> Record:
    record = _record(site, layout)
    if week.day_over > MIDNIGHT and record.keys() & {"opens", "closes"}:
        # At night an empty cell is not midnight.
        record |= {"opens": clock(site.opens), "closes": clock(site.closes)}
    if site.closed_dates:
        record["closed_days"] = _day_list(week, site.closed_days, site.closed_dates)
    return record


def _fleet(week: Week, fleet: Fleet) -> Record:
    record = _record(fleet, LAYOUTS["fleets"])
    if fleet.name == fleet.base:
        del record["fleet"]
    if fleet.dates_off:
        record["days_off"] = _day_list(week, fleet.days_off, fleet.dates_off)
    return record


def _day_list(week: Week, days: Iterable[int], dates: frozenset[int]) -> str:
    """The days, as dates where they were given so, and then the dates after the week."""
    own = (week.day_name(d) if d in dates and d in week.days else str(d) for d in sorted(days))
    return "; ".join((*own, *calendar_of(week).as_dates(dates.difference(week.days))))


def _hours(week: Week, site: Site) -> Iterator[Record]:
    rows: list[tuple[object, int, int]] = [
        (week.day_name(row.day) if row.day and row in site.dated_openings else row.day, *row[1:])
        for row in site.openings
    ]
    later = defaultdict(set)
    for day, opens, closes in site.dated_openings:
        if day and day not in week.days:
            later[opens, closes].add(day)
    rows += ((_day_list(week, (), frozenset(days)), *hours) for hours, days in later.items())
    for cell, opens, closes in rows:
        yield _filled(site=site.name, day=cell, opens=clock(opens), closes=clock(closes))


def _supply(week: Week) -> Iterator[Record]:
    """A row for what is there from the start, and one for each day on which more is ready."""
    is_dated = day_date(week, 1) is not None
    for forest, product in week.supply:
        late = {day: week.late_supply.get((forest, product, day)) for day in week.days[1:]}
        names: Record = {"forest": forest, "product": product}
        if (first := week.supply_by(forest, product, 1)) or not any(late.values()):
            yield names | {week.unit: first}
        for day, part in late.items():
            if part:
                yield names | {week.unit: part, "day": week.day_name(day) if is_dated else day}
    for (forest, product, day), part in week.supply_after.items():
        (date,) = calendar_of(week).as_dates([day])
        yield {"forest": forest, "product": product, week.unit: part, "day": date}


def _event(week: Week, event: Event) -> Record:
    def moment(minutes: int) -> str:
        day = week.day_at(minutes)
        return f"day {day} {clock(minutes - (day - 1) * MIDNIGHT)}"

    record = _record(event, LAYOUTS["events"]) | {"since": moment(event.starts)}
    return record | {"until": moment(event.ends)} if event.ends != week.ends else record


def _travel(week: Week) -> Iterator[Record]:
    """A row for each road, but for a way back that is the same as the way there."""
    written = set()
    for (origin, destination), road in week.roads.items():
        back = destination, origin
        if back not in written or week.roads[back] != road:
            written.add((origin, destination))
            yield {"origin": origin, "destination": destination} | _record(road, LAYOUTS["travel"])


def _marked(record: Record) -> Record:
    return {key: marked(cell) if isinstance(cell, str) else cell for key, cell in record.items()}


def _list_item(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if ";" in text or '"' in text else text
