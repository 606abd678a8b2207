"""A week as tables that read back as the same week."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, fields

from ltsp_runner.csv_text import csv_text
from ltsp_runner.reading.layouts import LAYOUTS, TIMES_OF_DAY
from ltsp_runner.reading.totals import marked
from ltsp_runner.week import MIDNIGHT, Event, Fleet, Settings, Site, Stock, Week, clock

Record = dict[str, object]  # a row by column, without the cells that are at their default


def week_tables(week: Week) -> dict[str, str]:
    """Each file's name with its CSV text. Columns and settings at their default are left out."""
    tables = {}
    for table, records in week_records(week).items():
        if records or table != "stock":
            header = _columns_in_use(table, records)
            rows = ([record.get(column) for column in header] for record in records)
            tables[f"{table}.csv"] = csv_text(header, rows)
    return tables


def _columns_in_use(table: str, records: Sequence[Record]) -> list[str]:
    """The table's usual columns, and those that any of the records fills."""
    used = {*LAYOUTS[table].usual, *(column for record in records for column in record)}
    return [column for column in LAYOUTS[table].columns if column in used]


def week_records(week: Week) -> dict[str, list[Record]]:
    """The rows of each table."""
    settings: Record = {"days": week.settings.days}
    if week.day_labels:
        settings["first_day"] = week.day_labels[0]
    settings |= _record(week.settings, {})
    tables: dict[str, list[Record]] = {
        "settings": [{"setting": name, "value": value} for name, value in settings.items()],
        "forests": [
            _record(forest, {"name": "forest", "service_minutes": "load_minutes"})
            for forest in week.forests
        ],
        "mills": [
            _record(mill, {"name": "mill", "service_minutes": "unload_minutes"})
            for mill in week.mills
        ],
        "fleets": [
            _record(fleet, {"name": None if fleet.name == fleet.base else "fleet"})
            for fleet in week.fleets
        ],
        "supply": [
            {"forest": forest, "product": product, "loads": loads}
            for (forest, product), loads in week.supply.items()
        ],
        "demand": [
            {"mill": mill, "product": product, "loads": loads} | ({"day": day} if day else {})
            for (mill, product, day), loads in week.demand.items()
        ],
        "stock": [
            {"mill": mill, "product": product} | _record(stock, {})
            for (mill, product), stock in week.stock.items()
        ],
        "travel": list(_travel(week)),
    }
    if week.events:
        tables["events"] = [_event(week, event) for event in week.events]
    return {table: list(map(_marked, records)) for table, records in tables.items()}


def _event(week: Week, event: Event) -> Record:
    def moment(minutes: int) -> str:
        return f"day {minutes // MIDNIGHT + 1} {clock(minutes % MIDNIGHT)}"

    record = {
        "event": event.kind,
        "name": event.name,
        "other_end": event.to,
        "product": event.product,
        "was": event.was,
        "since": moment(event.starts),
        "until": event.ends < week.ends and moment(event.ends),
    }
    return {column: cell for column, cell in record.items() if cell}


def _marked(record: Record) -> Record:
    return {key: marked(cell) if isinstance(cell, str) else cell for key, cell in record.items()}


def _record(item: Settings | Site | Fleet | Stock, renamed: Mapping[str, str | None]) -> Record:
    record: Record = {}
    for field in fields(item):
        value = getattr(item, field.name)
        column = renamed.get(field.name, field.name)
        if column is not None and (field.default is MISSING or value != field.default):
            record[column] = as_cell(column, value)
    return record


def as_cell(column: str, value: object) -> object:
    """The text or number that stands for a value of that column or setting."""
    if column in TIMES_OF_DAY and isinstance(value, int):
        return clock(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, frozenset):
        return "; ".join(_list_item(str(item)) for item in sorted(value))
    return value


def _list_item(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if ";" in text or '"' in text else text


def _travel(week: Week) -> Iterable[Record]:
    written = set()
    for (origin, destination), road in week.roads.items():
        back = destination, origin
        if back not in written or week.roads[back] != road:
            written.add((origin, destination))
            record: Record = {"origin": origin, "destination": destination, "minutes": road.minutes}
            yield record if road.km is None else record | {"km": road.km}
