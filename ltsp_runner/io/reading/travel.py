"""Roads: from a list, a matrix, distances or coordinates."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import islice, product
from pathlib import Path

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Merged, Unreadable
from ltsp_runner.io.reading.names import Names, in_any_language, is_notes, meaning, name_key, plain
from ltsp_runner.io.reading.schema import DRIVE_MINUTES, columns_named
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.sheets import Sheet
from ltsp_runner.io.reading.sites import Directory
from ltsp_runner.io.reading.tables import (
    BLANKS,
    LEFT_OUT_AS_TOTALS,
    Row,
    Table,
    is_total_of,
    letter,
)
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.geography import decoded, great_circle_km
from ltsp_runner.problem.week import Estimate, Road
from ltsp_runner.problem.wording import quoted

Roads = dict[tuple[str, str], Road]

WINDING_FACTOR = 1.3
_FASTEST = 200  # km/h, the most that the setting speed may be
_FEW_MINUTES = 10  # if no road takes longer and some have fractions, these may be hours
_MOVED_KM = 0.05
_UNITS = {"minutes": "in_minutes", "km": "in_km", "other": "in_other_units"}


def read_travel_rows(table: Table) -> None:
    """Read a list of roads. A matrix gets no rows until the week's places are known."""
    lines = table.sheet.first_lines.values()
    if any(len(columns_named(line, table.layout)) > 1 for line in lines):
        table.read_rows()
        if table.named.isdisjoint(("minutes", "km")):
            raise InputError(f'{table.source}: it needs a column "minutes" or "km".')


def read_roads(
    table: Table, path: Path, where: str, names: Directory, bases: Iterable[str], only_timed: bool
) -> Roads:
    """Return the table's roads, or estimates from coordinates if it is missing or empty.

    `path` and `where` name the week and the table in messages. With `only_timed`, rows that have no
    minutes are left for a map to fill.
    """
    given = names.given
    if table.header and not table.columns:
        if not names.places:
            return {}  # they could not be read, and only they show where the matrix is
        _unfold_matrix(table, names.places, given)
    if table.columns and (table.rows or not names.positions):
        return _listed_roads(table, names, only_timed)
    if only_timed:
        return {}
    if "speed" in given.values:
        return _estimated_roads(names, islice(dict.fromkeys(bases), limits.SITES))
    advice = (
        "Fill it in, or give every place its latitude and longitude. Then run `ltsp roads`, or "
        'give the setting "speed" in km/h.'
    )
    if "speed" not in given.typed:
        if not table.columns:
            raise InputError(f"{path}: the {where} is missing or empty. {advice}")
        given.problems.warn(f"The {where} has no roads, so no truck can move. {advice}")
    return {}


def _unfold_matrix(table: Table, places: Names, given: GivenSettings) -> None:
    """Give the table a row for each filled cell of its sheet, as if it were a list of roads."""
    table.top, side = _corner(table.sheet, places)
    header, unit = table.sheet.lines[table.top], _matrix_unit(table, side, given)
    table.columns = dict.fromkeys(("origin", "destination", unit), "")
    head = Row(table, table.top, {letter(index): text for index, text in enumerate(header)})
    keys = set(map(name_key, places))
    destinations = {
        index: head.read(letter(index), places.find)
        for index, text in islice(enumerate(header), side + 1, None)
        if text in places or (text and not is_notes(text) and not is_total_of(text, keys))
    }
    for number, line in table.lines():
        label = line[side] if side < len(line) else ""
        row = Row(table, number, {"origin": label}, {"origin": letter(side)})
        if is_total_of(label, keys) and label not in places:
            row.assume(LEFT_OUT_AS_TOTALS)
            continue
        origin = row.read("origin", places.find)
        for index, text in islice(enumerate(line), side + 1, None):
            if text and not any(header[index : index + 1]):
                row.complain(letter(index), "the column has no destination at its top.")
            elif origin and (destination := destinations.get(index)) and text not in BLANKS:
                cells = {"origin": origin, "destination": destination, unit: text}
                table.rows.append(Row(table, number, cells, {unit: header[index]}))
                if text == "0" and origin != destination:
                    row.assume("A 0 in the travel matrix is a road that takes no time.")


def _listed_roads(table: Table, names: Directory, only_timed: bool) -> Roads:
    roads: Roads = {}
    read: dict[Row, Road] = {}
    is_timed, places, given = True, names.places, names.given
    for row in table.rows:
        if (only_timed and not row.has("minutes")) or _is_left_over(row, places):
            continue
        origin = row.read("origin", places.find)
        destination = row.read("destination", places.find)
        is_timed &= row.has("minutes")
        road = _road(row, given)
        if origin is None or destination is None or road is None:
            continue
        column = "minutes" if "minutes" in table.columns else "km"
        first = row.repeats(origin, destination) or row.number
        if origin == destination:
            if road.minutes:
                row.complain(column, "a place is 0 minutes from itself. Leave this out.")
        elif roads.setdefault((origin, destination), road) != road:
            row.complain(
                column,
                f"row {first} gives another value for {quoted(origin)} to "
                f"{quoted(destination)}. Keep one.",
            )
        read[row] = road
        if not only_timed:
            _note_moves(road, (origin, destination), names)
    _check_speeds(table, read)
    given.unused("winding_factor", *["speed"] * is_timed)
    return both_ways(roads)


def _estimated_roads(names: Directory, bases: Iterable[str]) -> Roads:
    """Return roads between forests, mills and bases, from the great circles between them."""
    given = names.given
    for name, row in names.rows.items():
        if name not in names.positions and not (row.text("latitude") or row.text("longitude")):
            row.complain("latitude", "with no travel table, every place needs its coordinates.")
    speed, winding = given.estimate = Estimate(
        given.values["speed"], given.values.get("winding_factor", WINDING_FACTOR)
    )
    given.problems.assume(
        f"Travel times are estimates: the straight line times {winding:g}, at {speed:g} km/h."
    )
    roads: Roads = {}
    sites = [*names.forests, *names.mills]
    for one, other in (*product(bases, sites), *product(names.forests, names.mills)):
        if one != other and one in names.positions and other in names.positions:
            km = great_circle_km(names.positions[one], names.positions[other]) * winding
            roads[one, other] = Road(_minutes_at(speed, km), round(km, 1))
    return both_ways(roads)


def both_ways(roads: Mapping[tuple[str, str], Road]) -> Roads:
    """Return the roads, with the way back added for each that is given in one direction only."""
    back = {(b, a): road for (a, b), road in roads.items() if (b, a) not in roads}
    return {**roads, **back}


def _road(row: Row, given: GivenSettings) -> Road | None:
    minutes, km = row.read("minutes"), row.read("km")
    if minutes is not None:
        return Road(minutes, km, row.read("map_minutes"), row.read("map_path") or "")
    if row.has("minutes"):
        return None
    if not row.has("km"):
        row.complain("minutes", "the cell is empty. Fill it in, or delete the row if no road.")
    elif "speed" not in given.typed:
        row.complain(None, 'a distance with no minutes needs the setting "speed", in km/h.')
    elif km is not None and (speed := given.values.get("speed")):
        given.problems.assume(f"Distances with no minutes are driven at {speed:g} km/h.")
        return Road(_minutes_at(speed, km), km)
    return None


def _is_left_over(row: Row, places: Names) -> bool:
    """Whether the map gave the row, for a place that has since been taken out of the week."""
    if not (row.has("map_minutes") and row.text("map_minutes") == row.text("minutes")):
        return False
    gone = [text for text in row.texts(("origin", "destination")) if text not in places]
    if gone and not {*map(plain, gone)}.isdisjoint(("", *map(plain, places))):
        return False  # a slip in typing, which is to be refused
    for name in gone:
        row.assume(
            "The map's roads to places that the week no longer has are not used: {}.", quoted(name)
        )
    return bool(gone)


def _note_moves(road: Road, ends: tuple[str, str], names: Directory) -> None:
    """Warn of a place whose coordinates are no longer at either end of the road's path."""
    if not (road.is_mapped and road.path):
        return
    first, *_, last = decoded(road.path)
    for name in filter(names.positions.__contains__, ends):
        if min(great_circle_km(names.positions[name], end) for end in (first, last)) > _MOVED_KM:
            names.given.problems.warn(
                "Travel times are for other coordinates than these places now have: {}. Run "
                "`ltsp roads` again.",
                quoted(name),
            )


def _check_speeds(table: Table, roads: Mapping[Row, Road]) -> None:
    """Refuse times that no truck could keep, as when hours are typed under `minutes`."""
    problems, advice = table.problems, "If these are hours, write 1.5 as 1:30 or as 90."
    fast = [
        row for row, road in roads.items() if (road.km or 0) * 60 > _FASTEST * (road.minutes + 1)
    ]
    if fast:
        row = fast[0]
        km = roads[row].km or 0
        typed = DRIVE_MINUTES.parse(row.text("minutes"), table.mark_of("minutes"))
        speed = f"{60 * km / typed:,.0f} km/h" if typed else "an endless speed"
        fact = f"{km:g} km in {typed:g} minutes is {speed}, which no truck drives. {advice}"
        if problems.is_stored:
            problems.warn(f"{row.place('minutes')}: {fact}")
        else:
            for row in fast:
                row.complain("minutes", fact)
    has_fractions = any(re.fullmatch(r"\d*[.,]\d*[1-9]\d*", row.text("minutes")) for row in roads)
    if not fast and has_fractions and max(road.minutes for road in roads.values()) <= _FEW_MINUTES:
        problems.warn(f"No drive in {table.source} takes over {_FEW_MINUTES} minutes. {advice}")


def _minutes_at(speed: float, km: float) -> int:
    return math.ceil(round(60 * km / speed, 6))


def _corner(sheet: Sheet, places: Names) -> tuple[int, int]:
    """Return the row of a matrix's destinations and the column of its origins."""
    lines = sheet.first_lines
    for top, header in lines.items():
        below = [line for number, line in lines.items() if number > top]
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


def _matrix_unit(table: Table, side: int, given: GivenSettings) -> str:
    """Return `minutes` or `km`, as the matrix's corner says, or else its title."""
    lines, place = table.sheet.lines, table.head.place(letter(side))
    corner = lines[table.top][side]
    title = " ".join(" ".join(line) for number, line in lines.items() if number < table.top)
    if isinstance(corner, Unreadable):
        raise InputError(f"{place}: {corner}")
    for text in (corner.replace("_", " "), title):
        spelt_out = re.sub(r"\bkilom\w+", "km", text.casefold()).replace("(h)", " hours ")
        words = set(map(plain, re.findall(r"\w+", spelt_out)))
        units = [unit for unit, entry in _UNITS.items() if words & in_any_language(entry)]
        if units in (["minutes"], ["km"]):
            return units[0]
        if units:
            break
    if units or "speed" in given.typed:
        raise InputError(f'{place}: write "minutes" or "km" in this corner, as the matrix holds.')
    given.problems.assume("The travel matrix is read as minutes.")
    labels = ("origin", "destination", "forest", "mill", "site", "minutes")
    if corner and not any(meaning(word, labels) for word in re.findall(r"\w+", corner)):
        given.problems.warn(
            f"{place}: {quoted(corner)} is not understood, so the matrix is read as minutes. Write "
            '"minutes" or "km" there.'
        )
    return "minutes"
