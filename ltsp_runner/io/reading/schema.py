"""Every table, column and setting of a week, described once.

The reader, the CSV writer and the template all work from this. A new column of `forests`, `mills`
or `fleets`, or a new setting, needs a line here and a field in `week.py`, which holds its default.

A new table needs a layout here. It is then found, and its header, notes and totals are read, as
for any other. `Row.fields` gives a row's values by field, to make its dataclass from.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import (
    Kind,
    Number,
    OneOf,
    Unreadable,
    parse_decimal_mark,
    parse_encoding,
    parse_end_time,
    parse_path,
    parse_share,
    parse_time,
    parse_yes_no,
)
from ltsp_runner.io.reading.dates import parse_first_day
from ltsp_runner.io.reading.names import meaning, parse_name, tidy
from ltsp_runner.problem.hours_rules import HOURS_RULES
from ltsp_runner.problem.week import MIDNIGHT, Unit
from ltsp_runner.problem.wording import PRESET_NAMES


@dataclass(frozen=True)
class Column:
    """A column of a table, or a setting."""

    kind: Kind  # where a cell names something of the week, the table's reader gives the parser
    note: str = ""  # for the template, which leaves out a column that has none
    required: bool = False
    usual: bool = False  # not required, but written even when the table is empty
    field: str = ""  # of the class in `week.py`, if it is not the column's name
    since: int = 1  # the first format of a plan's folder that has it
    is_of_a_rule: bool = False  # a modeller's rule declares it, so it is no field of any class


Layout = Mapping[str, Column]  # in the order in which the columns are written

NAME, TIME, END_TIME = parse_name, parse_time, parse_end_time
LIST = tidy  # of the week's days or names: only the table's reader can parse it further
MONEY = Number(unit="money")
HOURS = Number(most=24, unit="hours")
SERVICE_MINUTES = Number(least=1, most=MIDNIGHT, unit="minutes")
LOADS = Number(most=1_000_000, whole=True)
VOLUME = Number(most=100_000_000)
AMOUNTS: Mapping[Unit, Number] = {"loads": LOADS, "tonnes": VOLUME, "m3": VOLUME}
SHIFT = Number(1, 2, whole=True)
DRIVE_MINUTES, DRIVE_KM = Number(most=100_000, unit="minutes"), Number(most=100_000, unit="km")
_UNIT = OneOf(tuple(AMOUNTS))
PAYLOAD = Number(1, 500)
_WEIGHT, _HEIGHT = Number(1, 100), Number(1, 10)  # the ranges that Valhalla takes

SETTINGS: Layout = {
    "decimal_mark": Column(parse_decimal_mark),  # first, since the numbers below depend on it
    "days": Column(Number(1, limits.DAYS, whole=True), "How many days to plan."),
    "first_day": Column(
        parse_first_day, "The weekday or date of day 1. Reports then name the days."
    ),
    "day_starts": Column(TIME, "The earliest that a truck leaves its base."),
    "day_ends": Column(
        END_TIME, "The latest that a truck is back. At or before day_starts: the next morning."
    ),
    "load_minutes": Column(SERVICE_MINUTES, "To load one truck."),
    "unload_minutes": Column(SERVICE_MINUTES, "To unload one truck."),
    "lunch_from": Column(TIME, "Lunch is taken at a mill, and starts no earlier than this."),
    "lunch_to": Column(END_TIME, "Lunch ends no later than this."),
    "lunch_minutes": Column(Number(most=MIDNIGHT, unit="minutes"), "0 for no lunch."),
    "lunch_for": Column(
        OneOf(("midday", "all")),
        "all: every truck that works. midday: only those that are out over midday.",
    ),
    "driving_cost": Column(MONEY, "For an hour of one truck's driving."),
    "waiting_cost": Column(MONEY, "For an hour of one truck's waiting."),
    "loader_cost": Column(MONEY, "For an hour in which a forest's loader stands idle."),
    "cyclic_stock": Column(
        parse_yes_no, "yes: each stock ends the week at the level where it began."
    ),
    "hours_rules": Column(
        OneOf(tuple(HOURS_RULES)),
        f"Limits on drivers' hours, as a planning aid: {PRESET_NAMES}. A fleet's own cells "
        "override them. none: only the fleets' own limits.",
        since=2,
    ),
    "shortcuts": Column(
        parse_yes_no, "yes: an empty truck may pass through other places on its way.", since=2
    ),
    "min_fill": Column(
        parse_share,
        "Where fleets have a payload: the least share of it that makes a load.",
        since=2,
    ),
    "currency": Column(NAME, "The symbol for money in reports."),
    "loaded_litres_per_100km": Column(Number(most=1000), "Fuel used when loaded."),
    "empty_litres_per_100km": Column(Number(most=1000), "Fuel used when empty."),
    "co2_kg_per_litre": Column(Number(most=100), "CO2 from one litre of fuel."),
    "payload": Column(
        PAYLOAD, "Tonnes or m3 in one load, for fleets that have no payload of their own."
    ),
    "speed": Column(Number(1, 200), "In km/h. Needed only if travel has no minutes."),
    "winding_factor": Column(
        Number(1, 10), "Road km for each straight km, if there are only coordinates. Empty: 1.3."
    ),
    "track_speed": Column(Number(5, 100), "For ltsp roads: km/h on forest tracks.", since=2),
    "gravel_speed": Column(
        Number(5, 100), "For ltsp roads: km/h on unpaved roads other than tracks.", since=3
    ),
    "top_speed": Column(Number(10, 130), "For ltsp roads: the most km/h on any road.", since=2),
    "empty_weight": Column(_WEIGHT, "For ltsp roads: an empty truck's tonnes.", since=2),
    "loaded_weight": Column(
        _WEIGHT,
        "For ltsp roads: a loaded truck's tonnes. Empty: with the largest payload, or else 44.",
        since=2,
    ),
    "empty_height": Column(_HEIGHT, "For ltsp roads: an empty truck's metres.", since=2),
    "loaded_height": Column(_HEIGHT, "For ltsp roads: a loaded truck's metres.", since=2),
    "off_road_km": Column(
        Number(0.01, 20, unit="km"),
        "For ltsp roads: the farthest that a place may lie from a road.",
        since=2,
    ),
    "encoding": Column(parse_encoding),
}

_SITE = {
    "opens": Column(TIME, "Such as 07:00. Empty: from the working day's start."),
    "closes": Column(
        END_TIME, "Work ends by then, which may be the next morning. Empty: the working day's end."
    ),
    "loaders": Column(
        Number(1, 100, whole=True), "How many trucks can be served at once. Empty: 1."
    ),
}
_CLOSED_DAYS = Column(LIST, "Days with no work here, such as 2; 4.")
_POSITION = {
    "latitude": Column(
        Number(-90, 90, unit="degrees"),
        "Degrees north, such as 48.65. Optional: for the map, or to estimate travel.",
    ),
    "longitude": Column(
        Number(-180, 180, unit="degrees"), "Degrees east, negative in the Americas, such as -72.45."
    ),
}
_PRODUCT = Column(
    NAME, "A name of your own, such as spruce. Spell it the same way in every sheet.", required=True
)
_OTHER_UNITS = {"tonnes": Column(VOLUME), "m3": Column(VOLUME), "unit": Column(_UNIT)}
_STRETCH = Number(0.5, 24, unit="hours")
_WEEK_HOURS = Number(most=7 * 24, unit="hours")
_PRESET = "Empty: as the setting hours_rules says."
_OR_TONNES = "For tonnes or m3, write that as this header and give the fleets a payload."

LAYOUTS: Mapping[str, Layout] = {
    "settings": {
        "setting": Column(str, "A rule or rate that holds for the whole week.", required=True),
        "value": Column(str, "Empty: the default.", required=True),
    },
    "forests": {
        "forest": Column(
            NAME, "One row for each place where wood is loaded.", required=True, field="name"
        ),
        **_SITE,
        "load_minutes": Column(
            SERVICE_MINUTES,
            "To load one truck here. Empty: as in settings.",
            field="service_minutes",
        ),
        "min_hours": Column(
            Number(most=24 * 100, unit="hours"),
            "The least hours of loading on a day when any loader works. Empty: none.",
        ),
        "max_hours": Column(
            HOURS, "The most hours of loading in a day, for each loader. Empty: no limit."
        ),
        "cost_per_day": Column(MONEY, "Paid on each day when a loader works here. Empty: nothing."),
        "closed_days": _CLOSED_DAYS,
        **_POSITION,
    },
    "mills": {
        "mill": Column(
            NAME, "One row for each place where wood is delivered.", required=True, field="name"
        ),
        **_SITE,
        "unload_minutes": Column(
            SERVICE_MINUTES,
            "To unload one truck here. Empty: as in settings.",
            field="service_minutes",
        ),
        "closed_days": _CLOSED_DAYS,
        **_POSITION,
    },
    "hours": {
        "site": Column(
            NAME,
            "A forest or mill, with a row for each time that it opens. Or a truck or fleet, which "
            "is then away from its base only within those hours. This sheet may stay empty.",
            required=True,
            since=2,
        ),
        "day": Column(
            LIST,
            "Such as 5, Mon-Thu or 2; 4: these rows replace all others then. Empty: every day, in "
            "place of the site's own hours.",
        ),
        "opens": replace(_SITE["opens"], usual=True),
        "closes": replace(_SITE["closes"], usual=True),
    },
    "fleets": {
        "base": Column(
            NAME,
            "Where the trucks start and end each day. It may be a forest or a mill.",
            required=True,
        ),
        "trucks": Column(
            Number(most=limits.TRUCKS, whole=True),
            "How many. Give a base several rows if its trucks follow different rules.",
            required=True,
        ),
        "fleet": Column(
            NAME, "Trucks are named after it, as Depot-1. Empty: after the base.", field="name"
        ),
        "payload": Column(
            PAYLOAD,
            "Tonnes or m3 on one truck. If any fleet has one, the week is planned in that unit.",
            since=2,
        ),
        "starts": Column(TIME, "The earliest that a truck leaves. Empty: the setting day_starts."),
        "ends": Column(END_TIME, "The latest that a truck is back. Empty: the setting day_ends."),
        "max_hours": Column(HOURS, f"The longest that a driver is out in a day. {_PRESET}"),
        "max_driving_hours": Column(HOURS, f"For each driver and day. {_PRESET}", since=2),
        "min_rest_hours": Column(
            _WEEK_HOURS,
            f"From a driver's return until that driver next leaves. {_PRESET}",
            since=2,
        ),
        "max_week_hours": Column(
            _WEEK_HOURS,
            f"A driver's hours away from the base, in any seven days. {_PRESET}",
            since=2,
        ),
        "max_week_driving_hours": Column(
            _WEEK_HOURS, f"A driver's, in any seven days. {_PRESET}", since=3
        ),
        "break_after_hours": Column(
            _STRETCH, f"The most driving between two pauses. {_PRESET}", since=3
        ),
        "break_after_work_hours": Column(
            _STRETCH, f"The longest time between two pauses, short waits too. {_PRESET}", since=3
        ),
        "break_minutes": Column(
            Number(1, 240, whole=True, unit="minutes"),
            f"The length of a pause: a break, lunch or a wait. {_PRESET}",
            since=3,
        ),
        "lunch_from": Column(TIME, "For a night crew. Empty: as in settings.", since=2),
        "lunch_to": Column(END_TIME, "For a night crew. Empty: as in settings.", since=2),
        "shifts": Column(
            SHIFT,
            "2 if a second driver may take the truck once the first is back. Empty: 1.",
        ),
        "self_loading": Column(
            parse_yes_no, "yes if the trucks need no loader in the forest. Empty: no."
        ),
        "days_off": Column(LIST, "Days when these trucks stay home, such as 2; 4."),
        "barred_forests": Column(
            LIST, "Forests that these trucks may not enter, with ; between them."
        ),
        "barred_products": Column(
            LIST, "Products that these trucks may not carry, with ; between them."
        ),
        "driving_cost": Column(MONEY, "For an hour's driving. Empty: as in settings.", since=2),
        "waiting_cost": Column(MONEY, "For an hour's waiting. Empty: as in settings.", since=2),
        "cost_per_day": Column(
            MONEY, "Paid for each truck on each day that it goes out. Empty: nothing.", since=2
        ),
        "min_loads": Column(
            LOADS, "The least loads for this row in the week, if orders allow. Empty: 0.", since=2
        ),
        "max_loads": Column(
            LOADS, "The most loads for this row in the week. Empty: no limit.", since=2
        ),
        "haulier": Column(NAME, "Who is paid for these trucks. Empty: the fleet.", since=3),
        "driver": Column(NAME, "For the sheets: each driver's name, with ; between.", since=3),
        "per_tonne": Column(MONEY, "The contract's pay for a tonne, m3 or load.", since=3),
        "per_tonne_km": Column(MONEY, "Its pay for each loaded km of that, on top.", since=3),
        "min_paid_load": Column(VOLUME, "A smaller load is paid as this much. Empty: 0.", since=3),
        **_POSITION,
    },
    "supply": {
        "forest": Column(NAME, "One of the sheet forests.", required=True),
        "product": _PRODUCT,
        "loads": Column(
            LOADS,
            f"Full truckloads that can be fetched. {_OR_TONNES}",
            usual=True,
        ),
        **_OTHER_UNITS,
        "day": Column(
            str, "The wood is ready from this day on, and rows add up. Empty: day 1.", since=2
        ),
    },
    "demand": {
        "mill": Column(NAME, "One of the sheet mills.", required=True),
        "product": _PRODUCT,
        "day": Column(
            str, "A number, a weekday or a date. Empty: the week's total, spread over its days."
        ),
        "loads": Column(LOADS, f"Full truckloads that the mill needs. {_OR_TONNES}", usual=True),
        **_OTHER_UNITS,
        "priority": Column(
            Number(1, 999, whole=True),
            "If not all can be delivered, 1 comes first. Empty: last.",
            since=2,
        ),
        "max_per_day": Column(
            VOLUME,
            "For an order with no day: the most on one day, in the order's unit. Empty: an even "
            "share, plus one load.",
            since=2,
        ),
    },
    "stock": {
        "mill": Column(
            NAME,
            "One of the sheet mills. With no row here, wood arrives on the day it is needed.",
            required=True,
        ),
        "product": _PRODUCT,
        "capacity": Column(
            LOADS, "The most that the yard holds at the end of a day.", required=True
        ),
        "initial": Column(LOADS, "In the yard before the first day. Empty: 0."),
        "minimum": Column(
            LOADS, "To be held at the end of every day. Less is a shortfall. Empty: 0.", since=2
        ),
        "unit": Column(_UNIT, "Of this row: loads, tonnes or m3. Empty: loads."),
    },
    "travel": {
        "origin": Column(
            NAME, "A forest, mill or base. A pair with no row has no road.", required=True
        ),
        "destination": Column(
            NAME, "One row serves both directions, unless the way back has its own.", required=True
        ),
        "minutes": Column(
            DRIVE_MINUTES,
            "The driving time. Empty: worked out from km and the setting speed.",
            usual=True,
        ),
        "km": Column(
            DRIVE_KM,
            "Optional. With it, reports show distance, fuel and CO2.",
        ),
        "map_minutes": Column(
            DRIVE_MINUTES,
            "What ltsp roads found. Where minutes differs from it, minutes is yours and is kept.",
            since=2,
        ),
        "map_path": Column(
            parse_path, "From ltsp roads, for the report's map.", field="path", since=2
        ),
    },
    "locks": {
        "truck": Column(
            NAME,
            "Each row is one load that the plan must have. An empty cell is left to the planner. "
            "This sheet may stay empty.",
            usual=True,
            since=3,
        ),
        "day": Column(str, "A number, a weekday or a date.", usual=True),
        "forest": Column(NAME, "Where the load comes from.", usual=True),
        "mill": Column(NAME, "Where it goes.", usual=True),
        "product": Column(NAME, "What it is.", usual=True),
        "deliver_by": Column(END_TIME, "Its unloading has ended by then.", usual=True),
        "turn": Column(
            Number(1, 1000, whole=True),
            "A truck hauls that day's locks in the order of their turns. Empty: in any order.",
        ),
    },
    "earlier_work": {
        "truck": Column(
            NAME,
            "A driver's day before this week, which counts towards rest and a week's hours.",
            required=True,
            since=2,
        ),
        "shift": Column(SHIFT, "2 for the second driver. Empty: 1."),
        "days_before": Column(
            Number(1, 99, whole=True), "1 for the day before day 1.", required=True
        ),
        "start": Column(TIME, "When the driver left the base.", required=True),
        "end": Column(END_TIME, "When the driver was back.", required=True),
        "driving_minutes": Column(
            Number(most=MIDNIGHT, whole=True, unit="minutes"),
            "How long the driver drove. Empty: all that time.",
            since=3,
        ),
    },
    "events": {
        "event": Column(
            str,
            "What upset the plan: such as late, broken, closed, closed_road or order.",
            required=True,
            field="kind",
        ),
        "name": Column(
            str,
            "The truck, the site, one end of the road, or the mill whose order changed.",
            required=True,
        ),
        "other_end": Column(str, "The road's other end.", field="to"),
        "product": Column(NAME, "The order's product."),
        "was": Column(VOLUME, "The order's amount before the change, if it is for the whole week."),
        "since": Column(str, "A day and a time, such as day 2 10:30.", required=True),
        "until": Column(str, "Empty: the end of the week.", usual=True),
    },
}
# The tables that every template has.
USUAL_TABLES = tuple(table for table in LAYOUTS if table not in ("earlier_work", "events"))
OPTIONAL_TABLES = ("settings", "hours", "stock", "locks", "earlier_work", "events")
PIVOT_TABLES = ("supply", "demand", "stock", "travel")  # these may be saved from a pivot table
DAY_COLUMNS = ("day", "closed_days", "days_off")

# The columns of `schedule.csv`. Only a week in tonnes or m3 has `amount`.
SCHEDULE: Layout = {
    **dict.fromkeys(
        ("day", "truck", "base", "activity", "origin", "destination", "product"),
        Column(NAME, required=True),
    ),
    "start": Column(TIME, required=True),
    "end": Column(END_TIME, required=True),
    "amount": Column(Number(most=PAYLOAD.most), required=True),
    "shift": Column(Number(least=1, whole=True)),
    "loader": Column(Number(least=1, whole=True)),
    "ticket": Column(NAME),
}


def column_named(header: str, columns: Collection[str]) -> str | None:
    """Return the column that the header names, in any language, case or punctuation."""
    if not header or isinstance(header, Unreadable):
        return None
    name, unit = header_unit(header)
    is_payload = unit and meaning(name, columns) == "payload"
    return "payload" if is_payload else meaning(header, columns)


def header_unit(header: str) -> tuple[str, str | None]:
    """Split a header such as `Payload (t)` into its name and its unit of wood, if any."""
    found = re.fullmatch(r"(.+?)[ _,(\[]+(\w+)[)\]]?", header[:100])
    return (found[1], meaning(found[2], ("tonnes", "m3"))) if found else (header, None)


def columns_named(line: Sequence[str], columns: Collection[str]) -> set[str]:
    """Return the columns that a row would name if it were the header."""
    return {column for text in line[:100] if (column := column_named(text, columns))}


def table_since(table: str) -> int:
    """Return the first format that has the table, which is that of its first column."""
    return next(iter(LAYOUTS[table].values())).since


def required_columns(layout: Layout) -> list[str]:
    return [name for name, column in layout.items() if column.required]
