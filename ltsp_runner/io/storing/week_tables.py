"""A week and its schedule as tables that read back the same."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ltsp_runner.io.csv_text import records_text
from ltsp_runner.io.reading.days import calendar_of
from ltsp_runner.io.reading.names import marked
from ltsp_runner.io.reading.rule_data import VALUE, column_of, key_columns, layouts_with
from ltsp_runner.io.reading.schedule import schedule_layout
from ltsp_runner.io.reading.schema import (
    DAY_COLUMNS,
    END_TIME,
    LAYOUTS,
    OPTIONAL_TABLES,
    SETTINGS,
    TIME,
    Column,
    Layout,
    required_columns,
)
from ltsp_runner.problem.hours_rules import PRESETS
from ltsp_runner.problem.rule_data import PLACES, RuleData
from ltsp_runner.problem.schedule import Activity, split_drives
from ltsp_runner.problem.week import MIDNIGHT, Event, Fleet, Site, Week, clock
from ltsp_runner.problem.wording import day_date

Record = dict[str, object]  # a row by column, without the cells that are at their default


def week_tables(week: Week) -> dict[str, str]:
    """Return each file's CSV text by its name, less columns and settings at their default."""
    tables = {}
    for table, records in week_records(week).items():
        if records or table not in OPTIONAL_TABLES:
            used = {name for record in records for name in record}
            columns = layout_of(table, week).items()
            header = [name for name, c in columns if c.required or c.usual or name in used]
            tables[f"{table}.csv"] = records_text(header, records)
    return tables


def schedule_text(week: Week, schedule: Sequence[Activity]) -> str:
    """Return `schedule.csv`, without the optional columns that the week has no use for."""
    columns = required_columns(schedule_layout(week))
    if any(fleet.shifts > 1 for fleet in week.fleets):
        columns.append("shift")
    if any(site.loaders > 1 for site in week.sites.values()):
        columns.append("loader")
    if week.ticketed_until:
        columns.append("ticket")
    rows = split_drives(schedule)
    cells = ({**vars(row), "start": clock(row.start), "end": clock(row.end)} for row in rows)
    return records_text(columns, cells)


def layout_of(table: str, week: Week) -> Layout:
    """Return the table's columns, with the week's unit in place of `loads`."""
    layout = layouts_with(week.rule_data)[table]
    if not week.weighed or "loads" not in layout:
        return layout
    amounts = replace(layout[week.unit], note=f"The wood, in {week.unit}.", usual=True)
    others = {name: column for name, column in layout.items() if name != "loads"}
    return others | {week.unit: amounts}


def least_format(week: Week) -> int:
    """Return the first format of a plan's folder whose tables can hold the week."""
    has_rule_data = any(data.table for data in week.rule_data)
    has_news = any(
        e.ends > week.ends or e.kind in ("supply", "hired", "tickets") for e in week.events
    )
    if has_rule_data or week.supply_after or week.locks or week.truck_hours or has_news:
        return 3
    ends = week.settings.day_ends, week.settings.lunch_to, *(s.closes for s in week.sites.values())
    is_newer = max(ends) > MIDNIGHT or any(event.kind == "late" for event in week.events)
    formats: set[int] = {
        2 if is_newer else 1,
        PRESETS.get(week.settings.hours_rules, {}).get("since", 1),
    }
    for table, records in week_records(week).items():
        for record in records:
            for name, cell in record.items():
                column = SETTINGS[str(cell)] if name == "setting" else LAYOUTS[table][name]
                is_range = name in DAY_COLUMNS and " to " in str(cell)
                formats.add(3 if is_range else column.since)
    return max(formats)


def week_records(week: Week) -> dict[str, list[Record]]:
    """Return the rows of each table."""
    settings: Record = {"days": week.settings.days}
    if week.day_labels:
        settings["first_day"] = week.day_labels[0]
    settings |= _record(week.settings, SETTINGS)
    tables: dict[str, Iterable[Record]] = {
        "settings": [{"setting": name, "value": value} for name, value in settings.items()],
        "forests": [_site(week, forest, LAYOUTS["forests"]) for forest in week.forests],
        "mills": [_site(week, mill, LAYOUTS["mills"]) for mill in week.mills],
        "hours": [
            row
            for site in {**week.sites, **week.truck_hours}.values()
            for row in _hours(week, site)
        ],
        "fleets": [_fleet(week, fleet) for fleet in week.fleets],
        "supply": _supply(week),
        "demand": [
            {
                "mill": mill,
                "product": product,
                "day": day,
                week.unit: amount,
                "priority": week.priorities.get((mill, product, day)),
                "max_per_day": week.max_per_day.get((mill, product)),
            }
            for (mill, product, day), amount in week.demand.items()
        ],
        "stock": [
            {"mill": mill, "product": product, "unit": week.unit if week.weighed else None}
            | _record(stock, LAYOUTS["stock"])
            for (mill, product), stock in week.stock.items()
        ],
        "travel": _travel(week),
        "locks": [_record(lock, LAYOUTS["locks"]) for lock in week.locks],
        "earlier_work": [_record(work, LAYOUTS["earlier_work"]) for work in week.earlier_work],
        "events": [_event(week, event) for event in week.events],
    }
    rows = {table: list(records) for table, records in tables.items()}
    for data in week.rule_data:
        if data.table and (data.values or data.kind == "set"):
            _add_rule_data(rows, data)
    return {table: list(map(_filled, records)) for table, records in rows.items()}


def _add_rule_data(tables: dict[str, list[Record]], data: RuleData) -> None:
    """Add the data as a setting or a column or, if its rows are not all there, as a table."""
    is_yes_no = data.kind in ("set", "binary")
    cells: dict[tuple[object, ...], object] = {
        key: as_cell(column_of(data), bool(v) if is_yes_no else v) for key, v in data.values.items()
    }
    if not data.subscripts:
        others = [row for row in tables["settings"] if row["setting"] != data.name]
        tables["settings"] = [*others, {"setting": data.name, "value": cells[()]}]
        return
    rows = [
        (row, tuple(row.get(column, row.get("base")) for column in key_columns(data, table)))
        for table in data.homes
        if table == data.table or data.subscripts == (PLACES,)
        for row in tables[table]
    ]
    covered = set()
    if data.homes == ("travel",):
        rows = [(row, key if key in cells else key[::-1]) for row, key in rows]
        both_ways = {key[::-1]: cells[key] for _, key in rows if key in cells}
        covered = {key for key, cell in both_ways.items() if cells.get(key) == cell}
    if cells and cells.keys() <= {*covered, *(key for _, key in rows)}:
        for row, key in rows:
            row.setdefault(data.name, cells.get(key))
        return
    tables[data.name] = [
        dict(zip(key_columns(data, ""), key, strict=True))
        | ({} if data.kind == "set" else {VALUE: cell})
        for key, cell in cells.items()
    ]


def as_cell(column: Column, value: object) -> object:
    """Return the text or number that stands for a value of that column or setting."""
    if column.kind in (TIME, END_TIME) and isinstance(value, int):
        return clock(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, frozenset):
        return "; ".join(_list_item(str(item)) for item in sorted(value))
    return value


def _record(item: object, layout: Layout) -> Record:
    """Return the cells of a dataclass's fields that have a column and are not the default."""
    record: Record = {}
    for name, column in layout.items():
        field = column.field or name
        if (value := getattr(item, field, None)) != getattr(type(item), field, None):
            record[name] = as_cell(column, value)
    return record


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
    """Return the days, as dates where they were given so, and then the dates after the week."""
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
        yield {"site": site.name, "day": cell, "opens": clock(opens), "closes": clock(closes)}


def _supply(week: Week) -> Iterator[Record]:
    """Yield a row for what is there from the start, and one for each day with more."""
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
    """Yield a row for each road, except a way back that is the same as the way there."""
    written = set()
    for (origin, destination), road in week.roads.items():
        back = destination, origin
        if back not in written or week.roads[back] != road:
            written.add((origin, destination))
            yield {"origin": origin, "destination": destination} | _record(road, LAYOUTS["travel"])


def _filled(record: Record) -> Record:
    """Return the cells that have a value, with each name marked that could be taken for a total."""
    return {
        column: marked(cell) if isinstance(cell, str) else cell
        for column, cell in record.items()
        if cell is not None
    }


def _list_item(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if ";" in text or '"' in text else text
