"""A week with a new value in one cell of its tables."""

from dataclasses import replace
from typing import Any

from ltsp_runner.analysis.shortfall.amounts import total
from ltsp_runner.problem.schedule import Cell
from ltsp_runner.problem.week import Road, Week


def changed(week: Week, cell: Cell) -> Week:
    """The week with that cell. A road whose length is not known is taken as one minute."""
    table, column, value = cell.table, cell.column, cell.value
    key: Any = cell.row
    new: dict[str, Any] = {column: frozenset(value) if isinstance(value, tuple) else value}
    match table:
        case "settings":
            return replace(week, settings=replace(week.settings, **new))
        case "forests" | "mills" | "fleets":
            rows = list(getattr(week, table))
            at = key[0] - 1 if table == "fleets" else rows.index(week.sites[key[0]])
            rows[at] = replace(rows[at], **new)
            return _with(week, table, tuple(rows))
        case "hours":
            site, number = week.sites[key[0]], key[1] - 1
            rows = list(site.openings)
            rows[number] = rows[number]._replace(**new)
            table = "forests" if site in week.forests else "mills"
            sites = (
                replace(site, openings=tuple(rows)) if one is site else one
                for one in getattr(week, table)
            )
            return _with(week, table, tuple(sites))
        case "stock":
            return _with_entry(week, "stock", key, replace(week.stock[key], **new))
        case "supply":
            return _with_supply(week, *key, amount=value)
        case "demand" if column == "max_per_day":
            return _with_entry(week, "max_per_day", key[:2], value)
        case "demand":
            return _with_entry(week, "priorities" if column == "priority" else "demand", key, value)
        case "travel":
            return _with_entry(week, "roads", key, Road(1 if value is None else value))
    return week  # a run's options are no part of it


def _with(week: Week, field: str, value: Any) -> Week:
    return replace(week, **{field: value})


def _with_entry(week: Week, field: str, key: object, value: object) -> Week:
    """The week with that entry in one of its mappings, or with none if the value is None."""
    entries = {**getattr(week, field), key: value}
    return _with(week, field, {key: one for key, one in entries.items() if one is not None})


def _with_supply(week: Week, forest: str, product: str, day: int, *, amount: float) -> Week:
    """The week in which so much is first ready on that day."""
    lot = forest, product, day
    was = week.supply_by(*lot) if day == 1 else week.late_supply.get(lot, 0)
    in_all = total((week.supply.get((forest, product), 0), amount, -was))
    week = _with_entry(week, "supply", (forest, product), in_all)
    return week if day == 1 else _with_entry(week, "late_supply", lot, amount or None)
