"""Roads: from a list, a matrix, distances or coordinates."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import islice, product

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Merged, Number, Unreadable
from ltsp_runner.io.reading.names import Names, is_notes, name_key
from ltsp_runner.io.reading.pivots import repeat_labels
from ltsp_runner.io.reading.problems import Place, Problems
from ltsp_runner.io.reading.schema import LAYOUTS, columns_named
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.sheets import Sheet
from ltsp_runner.io.reading.sites import Directory
from ltsp_runner.io.reading.tables import BLANKS, Row, Table, find_table, letter, lines_under
from ltsp_runner.io.reading.totals import is_total_of
from ltsp_runner.io.reading.words import in_any_language, meaning, plain
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.geography import decoded, great_circle_km
from ltsp_runner.problem.week import Estimate, Road
from ltsp_runner.problem.wording import quoted

Roads = dict[tuple[str, str], Road]

WINDING_FACTOR = 1.3
_FASTEST = 200  # km/h, the most that the setting speed may be
_FEW_MINUTES = 10  # if no road takes longer and some have fractions, these may be hours
_MINUTES = Number(unit="minutes")
_MOVED_KM = 0.05
_UNITS = {"minutes": "in_minutes", "km": "in_km", "other": "in_other_units"}


def travel_table(sheet: Sheet, problems: Problems) -> Table:
    """The travel table. A matrix has no columns or rows until `unfold_matrix` gives it them."""
    layout, lines = LAYOUTS["travel"], islice(sheet.lines.values(), limits.HEADER_ROWS)
    if not any(len(columns_named(line, layout)) > 1 for line in lines):
        return Table(sheet, problems, layout)
    table = find_table(sheet, layout, problems)
    if "minutes" not in table.columns and "km" not in table.columns:
        raise InputError(f'{sheet.source}: it needs a column "minutes" or "km".')
    repeat_labels(table, ("origin", "destination"))
    return table


def unfold_matrix(table: Table, places: Names, given: GivenSettings) -> None:
    """Give the table a row for each filled cell of its sheet, as if it were a list of roads."""
    sheet, problems = table.sheet, table.problems
    top, side = _corner(sheet, places)
    header, unit = sheet.lines[top], _matrix_unit(sheet, top, side, given)
    table.columns = ("origin", "destination", unit)
    destinations: dict[int, str | None] = {}
    keys = set(map(name_key, places))
    for index, text in islice(enumerate(header), side + 1, None):
        if text in places or (text and not is_notes(text) and not is_total_of(text, keys)):
            destinations[index] = Row(table, top, {letter(index): text}).read(
                letter(index), places.find
            )
    for number, line in lines_under(sheet, top, problems):
        label = line[side] if side < len(line) else ""
        row = Row(table, number, {"origin": label}, {"origin": letter(side)})
        if is_total_of(label, keys) and label not in places:
            row.leave_out_as_total()
            continue
        origin = row.read("origin", places.find)
        for index, text in islice(enumerate(line), side + 1, None):
            if text and not any(header[index : index + 1]):
                row.complain(letter(index), "the column has no destination at its top.")
            elif origin and (destination := destinations.get(index)) and text not in BLANKS:
                cells = {"origin": origin, "destination": destination, unit: text}
                table.rows.append(Row(table, number, cells, {unit: header[index]}))
                if text == "0" and origin != destination:
                    problems.assume("A 0 in the travel matrix is a road that takes no time.")


def read_roads(table: Table, names: Directory, given: GivenSettings, only_timed: bool) -> Roads:
    """With `only_timed`, rows that have no minutes are left for a map to fill."""
    roads: Roads = {}
    rows: dict[tuple[str, str], int] = {}
    read: dict[Row, Road] = {}
    is_timed, places = True, names.places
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
        read[row] = road
        if not only_timed:
            _note_moves(road, (origin, destination), names, table.problems)
    _check_speeds(table, read)
    given.unused("winding_factor", *["speed"] * is_timed)
    return both_ways(roads)


def estimated_roads(names: Directory, bases: Iterable[str], given: GivenSettings) -> Roads:
    """Roads between forests, mills and bases, from the great circles between them."""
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
    """The roads, with the way back added for each that is given in one direction only."""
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
    elif "speed" not in given.places:
        row.complain(None, 'a distance with no minutes needs the setting "speed", in km/h.')
    elif km is not None and (speed := given.values.get("speed")):
        given.problems.assume(f"Distances with no minutes are driven at {speed:g} km/h.")
        return Road(_minutes_at(speed, km), km)
    return None


def _is_left_over(row: Row, places: Names) -> bool:
    """Whether the map gave the row, for a place that has since been taken out of the week."""
    if not (row.has("map_minutes") and row.text("map_minutes") == row.text("minutes")):
        return False
    gone = [text for text in map(row.text, ("origin", "destination")) if text not in places]
    if gone and not {*map(plain, gone)}.isdisjoint(("", *map(plain, places))):
        return False  # a slip in typing, which is to be refused
    for name in gone:
        row.table.problems.assume(
            "The map's roads to places that the week no longer has are not used: {}.", quoted(name)
        )
    return bool(gone)


def _note_moves(road: Road, ends: tuple[str, str], names: Directory, problems: Problems) -> None:
    """A path begins and ends at its places' coordinates, as they were when it was found."""
    if not (road.is_mapped and road.path):
        return
    first, *_, last = decoded(road.path)
    for name in filter(names.positions.__contains__, ends):
        if min(great_circle_km(names.positions[name], end) for end in (first, last)) > _MOVED_KM:
            problems.warn(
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
        km, typed = (
            roads[row].km or 0,
            _MINUTES.parse(row.text("minutes"), table.mark_of("minutes")),
        )
        speed = f"{60 * km / typed:,.0f} km/h" if typed else "an endless speed"
        fact = f"{km:g} km in {typed:g} minutes is {speed}, which no truck drives. {advice}"
        if problems.is_stored:
            problems.warn(f"{row.place('minutes')}: {fact}")
        for row in () if problems.is_stored else fast:
            row.complain("minutes", fact)
    has_fractions = any(re.fullmatch(r"\d*[.,]\d*[1-9]\d*", row.text("minutes")) for row in roads)
    if not fast and has_fractions and max(road.minutes for road in roads.values()) <= _FEW_MINUTES:
        source = table.sheet.source
        problems.warn(f"No drive in {source} takes over {_FEW_MINUTES} minutes. {advice}")


def _minutes_at(speed: float, km: float) -> int:
    return math.ceil(round(60 * km / speed, 6))


def _corner(sheet: Sheet, places: Names) -> tuple[int, int]:
    """The row of the destinations and the column of the origins."""
    lines = list(islice(sheet.lines.items(), limits.HEADER_ROWS))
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


def _matrix_unit(sheet: Sheet, top: int, side: int, given: GivenSettings) -> str:
    """Whether a matrix holds `minutes` or `km`: as its corner says, or else its title."""
    corner = sheet.lines[top][side]
    title = " ".join(" ".join(line) for number, line in sheet.lines.items() if number < top)
    place = Place(sheet.source, top, letter(side))
    if isinstance(corner, Unreadable):
        raise InputError(f"{place}: {corner}")
    for text in (corner.replace("_", " "), title):
        spelt_out = re.sub(r"\bkilom\w+", "km", text.casefold()).replace("(h)", " hours ")
        words = set(map(plain, re.findall(r"\w+", spelt_out)))
        units = [unit for unit, entry in _UNITS.items() if words & in_any_language(entry)]
        if units == ["minutes"] or units == ["km"]:
            return units[0]
        if units:
            break
    if units or "speed" in given.places:
        raise InputError(f'{place}: write "minutes" or "km" in this corner, as the matrix holds.')
    given.problems.assume("The travel matrix is read as minutes.")
    labels = ("origin", "destination", "forest", "mill", "site", "minutes")
    if corner and not any(meaning(word, labels) for word in re.findall(r"\w+", corner)):
        given.problems.warn(
            f"{place}: {quoted(corner)} is not understood, so the matrix is read as minutes. Write "
            '"minutes" or "km" there.'
        )
    return "minutes"
