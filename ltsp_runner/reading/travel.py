"""Roads: from a list, a matrix, distances or coordinates."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import islice, product

from ltsp_runner.errors import InputError
from ltsp_runner.reading.headers import SEARCHED_ROWS, column_named, is_notes
from ltsp_runner.reading.layouts import LAYOUTS
from ltsp_runner.reading.names import Names
from ltsp_runner.reading.numbers import Number
from ltsp_runner.reading.problems import Place, Problems
from ltsp_runner.reading.settings import Choices, whole_minutes
from ltsp_runner.reading.sheets import Merged, Sheet, Unreadable
from ltsp_runner.reading.sites import Directory
from ltsp_runner.reading.tables import DASHES, Row, Table, find_table, letter, lines_under
from ltsp_runner.reading.totals import is_total, leave_out, sums_up
from ltsp_runner.week import Road
from ltsp_runner.wording import quoted

Roads = dict[tuple[str, str], Road]

MINUTES = Number(most=100_000, unit="minutes")
KM = Number(most=100_000, unit="km")
WINDING_FACTOR = 1.3
_EARTH_RADIUS_KM = 6371
_UNIT_WORDS = {
    "minutes": re.compile(r"\bmin(s|utes?|uter|uutit|utos)?\b", re.I),
    "km": re.compile(r"\b(kms?|kilom\w+|distances?)\b", re.I),
    "other": re.compile(r"\b(hours?|hrs|heures|timmar|tunnit|horas|miles|seconds)\b|\(h\)", re.I),
}


def travel_list(sheet: Sheet, problems: Problems) -> Table | None:
    """The table with a row for each road, or None if the sheet is a matrix."""
    layout = LAYOUTS["travel"]
    for line in islice(sheet.lines.values(), SEARCHED_ROWS):
        if len({column_named(text, layout.columns) for text in line[:100]} - {None}) > 1:
            table = find_table(sheet, layout.required, layout.optional, problems)
            if len(table.columns) == len(layout.required):
                raise InputError(f'{sheet.source}: it needs a column "minutes" or "km".')
            return table
    return None


def travel_matrix(sheet: Sheet, places: Names, choices: Choices) -> Table:
    """The matrix as a list, with a row for each of its filled cells."""
    top, side = _corner(sheet, places)
    header, problems = sheet.lines[top], choices.problems
    unit = _matrix_unit(sheet, top, side, choices)
    table = Table(sheet, problems, ("origin", "destination", unit), top=top)
    table.decimal_mark = choices.values.get("decimal_mark")
    destinations: dict[int, str] = {}
    for index, text in islice(enumerate(header), side + 1, None):
        if text in places or (text and not is_notes(text) and not is_total(text)):
            cell = Row(table, top, {letter(index): text})
            destinations[index] = cell.optional(letter(index), places.find) or ""
    for number, line in lines_under(sheet, top, problems):
        row = Row(table, number, {letter(side): line[side] if side < len(line) else ""})
        if is_total(row.text(letter(side))) and row.text(letter(side)) not in places:
            leave_out(row)
            continue
        origin = row.required(letter(side), places.find)
        for index, text in islice(enumerate(line), side + 1, None):
            if text and not any(header[index : index + 1]):
                row.complain(letter(index), "the column has no destination at its top.")
            elif origin and destinations.get(index) and text not in ("", *DASHES):
                cells = {"origin": origin, "destination": destinations[index], unit: text}
                table.rows.append(Row(table, number, cells, {unit: header[index]}))
                if text == "0" and origin != destinations[index]:
                    problems.assume("A 0 in the travel matrix is a road that takes no time.")
    return table


def read_roads(table: Table, places: Names, choices: Choices) -> Roads:
    roads: Roads = {}
    rows: dict[tuple[str, str], int] = {}
    is_timed = True
    for row in table.rows:
        if sums_up(row, "origin", "destination") and row.text("destination") not in places:
            leave_out(row)
            continue
        origin = row.required("origin", places.find)
        destination = row.required("destination", places.find)
        is_timed &= _has(row, "minutes")
        road = _road(row, choices)
        if origin is None or destination is None or road is None:
            continue
        column = "minutes" if "minutes" in table.columns else "km"
        if origin == destination:
            if road.minutes:
                row.complain(column, "a place is 0 minutes from itself. Leave this out.")
        elif roads.setdefault((origin, destination), road) != road:
            row.complain(
                column,
                f"row {rows[origin, destination]} gives another value for {quoted(origin)} to "
                f"{quoted(destination)}. Keep one.",
            )
        rows.setdefault((origin, destination), row.number)
    choices.unused("winding_factor", *["speed"] * is_timed)
    return both_ways(roads)


def estimated_roads(names: Directory, bases: Iterable[str], choices: Choices) -> Roads:
    """Roads between forests, mills and bases, from the great circles between them."""
    for name, row in names.rows.items():
        if name not in names.positions and not (row.text("latitude") or row.text("longitude")):
            row.complain("latitude", "with no travel table, every place needs its coordinates.")
    speed = choices.values["speed"]
    winding = choices.values.get("winding_factor", WINDING_FACTOR)
    choices.problems.assume(
        f"Travel times are estimates: the straight line times {winding:g}, at {speed:g} km/h."
    )
    roads: Roads = {}
    sites = [*names.forests, *names.mills]
    for one, other in (*product(bases, sites), *product(names.forests, names.mills)):
        if one != other and one in names.positions and other in names.positions:
            km = _great_circle_km(names.positions[one], names.positions[other]) * winding
            roads[one, other] = Road(_minutes_at(speed, km), round(km, 1))
    return both_ways(roads)


def both_ways(roads: Mapping[tuple[str, str], Road]) -> Roads:
    """One direction serves for both, unless both are given."""
    back = {(b, a): road for (a, b), road in roads.items() if (b, a) not in roads}
    return {**roads, **back}


def _has(row: Row, column: str) -> bool:
    return row.text(column) not in ("", *DASHES)


def _road(row: Row, choices: Choices) -> Road | None:
    minutes, km = row.number_in("minutes", MINUTES), row.number_in("km", KM)
    if minutes is not None:
        return Road(whole_minutes(minutes, choices.problems), km)
    if _has(row, "minutes"):
        return None
    if not _has(row, "km"):
        row.complain("minutes", "the cell is empty. Fill it in, or delete the row if no road.")
    elif "speed" not in choices.places:
        row.complain(None, 'a distance with no minutes needs the setting "speed", in km/h.')
    elif km is not None and (speed := choices.values.get("speed")):
        choices.problems.assume(f"Distances with no minutes are driven at {speed:g} km/h.")
        return Road(_minutes_at(speed, km), km)
    return None


def _minutes_at(speed: float, km: float) -> int:
    return math.ceil(round(60 * km / speed, 6))


def _great_circle_km(one: tuple[float, float], other: tuple[float, float]) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*one, *other))
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    haversine = math.sin((lat2 - lat1) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine)))


def _corner(sheet: Sheet, places: Names) -> tuple[int, int]:
    """The row of the destinations and the column of the origins."""
    lines = list(islice(sheet.lines.items(), SEARCHED_ROWS))
    for position, (top, header) in enumerate(lines):
        below = [line for _, line in lines[position + 1 :]]
        firsts = (next((i for i, t in enumerate(line) if t in places), None) for line in below)
        side = min((index for index in firsts if index is not None), default=None)
        if side is None or any(text in places for text in header[: side + 1]):
            continue
        if any(text in places and not isinstance(text, Merged) for text in header[side + 1 :]):
            return top, side
    raise InputError(
        f"{sheet.source}: it needs the header origin, destination, minutes; or else a matrix "
        "with an empty corner, the week's places down the side, and places across the top."
    )


def _matrix_unit(sheet: Sheet, top: int, side: int, choices: Choices) -> str:
    """What the corner says, or else the title."""
    corner = sheet.lines[top][side]
    title = " ".join(" ".join(line) for number, line in sheet.lines.items() if number < top)
    place = Place(sheet.source, top, letter(side))
    if isinstance(corner, Unreadable):
        raise InputError(f"{place}: {corner}")
    for text in (corner.replace("_", " "), title):
        units = [unit for unit, words in _UNIT_WORDS.items() if words.search(text)]
        if units == ["minutes"] or units == ["km"]:
            return units[0]
        if units:
            break
    if units or "speed" in choices.places:
        raise InputError(f'{place}: write "minutes" or "km" in this corner, as the matrix holds.')
    choices.problems.assume("The travel matrix is read as minutes.")
    return "minutes"
