"""A week of the LTRSP benchmark: Canadian log hauling, as one JSON file."""

import datetime as dt
import json
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Kind, Number, Stored, cell_value, parse_yes_no
from ltsp_runner.io.reading.days import Calendar
from ltsp_runner.io.reading.names import Names, plain
from ltsp_runner.io.reading.orders import nearest_loads, rounding_note
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.schema import DRIVE_KM, DRIVE_MINUTES, PAYLOAD
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.sheets import file_text
from ltsp_runner.io.reading.travel import Roads, both_ways
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Fleet, Forest, Mill, Road, Rounding, Week
from ltsp_runner.problem.wording import counted, figure, listed, quoted

_UNITS = {"time_unit": "minutes", "distance_unit": "km", "volume_unit": "GMT"}
_LEGS = (("forest", "mill"), ("mill", "forest"), ("homebase", "forest"), ("mill", "homebase"))
_NOT_IN_THE_FILE = (
    "Demand has no days, and mills are open from their first slot to their last. "
    "The file gives no costs, service times or lunch: the settings do."
)


@dataclass
class _Node:
    """A value of the file, which knows where it is for a message."""

    value: Any
    file: Path
    problems: Problems
    where: str = ""

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.file}{self.where and ', at '}{self.where}: {message}")

    def members(self) -> dict[str, "_Node"]:
        if not isinstance(self.value, dict):
            self.fail("an LTRSP file has an object here.")
        dot = self.where and f"{self.where}."
        return {
            key: replace(self, value=one, where=dot + quoted(key)[1:-1])
            for key, one in self.value.items()
        }

    def __getitem__(self, key: str) -> "_Node":
        members = self.members()
        if key not in members:
            self.fail(f'"{key}" is missing, and an LTRSP file has it.')
        return members[key]

    def items(self, count: int | None = None) -> list["_Node"]:
        if not isinstance(self.value, list) or not self.value:
            self.fail("an LTRSP file has a list here, with something in it.")
        if count is not None and len(self.value) != count:
            self.fail(f"the list has {counted(len(self.value), 'item')}, and needs {count}.")
        return [
            replace(self, value=one, where=f"{self.where}[{n}]") for n, one in enumerate(self.value)
        ]

    def read(self, kind: Kind) -> Any:
        if not isinstance(self.value, str | int | float) or not str(self.value).strip():
            self.fail("an LTRSP file has a name or a number here.")
        text = self.value.strip() if isinstance(self.value, str) else Stored(self.value)
        try:
            return cell_value(text, kind, None, self.problems)
        except ValueError as error:
            self.fail(str(error))


def read_ltrsp(path: Path, given: GivenSettings) -> Week:
    """Return the file's week: in tonnes, or in whole loads if the setting `payload` is given.

    Raises InputError at the first fault, since the program that wrote the file would repeat it.
    """
    root = _parse(path, given)
    sets, metadata = root["sets"], root["metadata"]
    for key, node in metadata.members().items():
        if key in _UNITS and node.read(plain) != plain(_UNITS[key]):
            node.fail(f'only "{_UNITS[key]}" can be read.')
    places = Names("place")
    forests = _names(sets["forests"], "forest", places)
    mills = _names(sets["mills"], "mill", places)
    bases = _names(sets["home_bases"], "base", places)
    products = _names(sets["products"], "product", Names("product"))
    calendar = _calendar(metadata["week_dates"], given)
    fleets, self_loading = _fleets(root, bases)
    supply = _tonnes(root["supply_s_fp"], forests, products)
    demand = _tonnes(root["demand_d_mp"], mills, products)
    week = Week(
        settings=given.with_defaults(calendar.days),
        forests=tuple(Forest(name=name) for name in forests),
        mills=_mills(root["mills_info"], mills),
        fleets=fleets,
        supply=supply,
        demand={(mill, product, None): tonnes for (mill, product), tonnes in demand.items()},
        roads=_roads(root, {"forest": forests, "mill": mills, "homebase": bases}),
        day_labels=calendar.labels,
        unit="tonnes",
    )
    payload = given.values.get("payload")
    sizes = Counter(fleet.payload for fleet in week.trucks.values() if fleet.payload)
    whole = _in_whole_loads(week, payload, sizes, self_loading)
    trucks = listed(f"{n} of {figure(size)} tonnes" for size, n in sorted(sizes.items())[::-1])
    rest = f" The {self_loading} self-loading are planned like the rest." if self_loading else ""
    notes = f"Each truck carries up to its own capacity: {trucks}.{rest}", _NOT_IN_THE_FILE
    week = whole if payload else replace(week, in_whole_loads=whole, assumptions=notes)
    for sentence in week.assumptions:
        given.problems.assume(sentence)
    given.unused("speed", "winding_factor", "decimal_mark")
    return week


def _in_whole_loads(
    week: Week, payload: float | None, sizes: Counter[float], self_loading: int
) -> Week:
    """Return the week with one fleet at a base and one payload, by default the most common."""
    usual = max(sizes, key=lambda size: (sizes[size], -size))  # in a tie, what both can carry
    size = payload or usual
    smaller = sum(count for capacity, count in sizes.items() if capacity < size)
    notes = [
        f"A load is {size:g} tonnes{', the most common capacity' * (size == usual)}. Of "
        f"{counted(sizes.total(), 'truck')}, {smaller} smaller and {self_loading} self-loading "
        "are planned like the rest."
    ]

    def in_loads(what: str, tonnes: Mapping[Any, float]) -> dict[Any, int]:
        loads = {key: (t / size, nearest_loads(t / size)) for key, t in tonnes.items()}
        notes.append(rounding_note(what, list(loads.values()), size, "tonnes"))
        return {key: whole for key, (_, whole) in loads.items() if whole}

    trucks = Counter(fleet.base for fleet in week.trucks.values())
    return replace(
        week,
        fleets=tuple(Fleet(name=base, base=base, trucks=trucks[base]) for base in week.bases),
        supply=in_loads("supply", week.supply),
        demand=in_loads("demand", week.demand),
        unit="loads",
        rounding=Rounding("tonnes", size, round(sum(week.demand.values()), DECIMALS)),
        assumptions=(*notes, _NOT_IN_THE_FILE),
    )


def _parse(path: Path, given: GivenSettings) -> _Node:
    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise InputError(f"{path}: {quoted(key)} is given twice in one object. Keep one.")
        return dict(pairs)

    text = file_text(path, given.problems, given.values.get("encoding"))
    try:
        return _Node(json.loads(text, object_pairs_hook=members), path, given.problems)
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}).") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: it is nested too deeply, or a number is too long.") from None


def _names(node: _Node, kind: str, taken: Names) -> Names:
    names = Names(kind, where=f"in {node.where}")
    for item in node.items():
        if item.read(taken.__contains__):
            item.fail(f"the name {quoted(str(item.value))} is used twice.")
        names.add(item.read(taken.add))
        if len(taken) > limits.SITES:
            node.fail(f"there are over {limits.SITES} names. Split the week by region.")
    return names


def _calendar(node: _Node, given: GivenSettings) -> Calendar:
    try:
        first, last = (dt.date.fromisoformat(part.strip()) for part in node.read(str).split("|"))
    except ValueError:
        node.fail('it needs two dates, such as "2025-01-13|2025-01-17".')
    days = (last - first).days + 1
    if not 1 <= days <= limits.DAYS or not 1970 < first.year < 2200:
        node.fail(f"a week has from 1 to {limits.DAYS} days, between 1971 and 2199.")
    return Calendar(given.values.get("first_day", first), given.values.get("days", days))


def _fleets(root: _Node, bases: Names) -> tuple[tuple[Fleet, ...], int]:
    """Return a fleet for each base and capacity, and how many trucks load themselves."""
    vehicles = Names("vehicle", where="in vehicles_info")
    capacities: dict[str, float] = {}
    self_loading = 0
    for info in root["vehicles_info"].items():
        if (name := info["id"].read(vehicles.add)) in capacities:
            info.fail(f"vehicle {quoted(name)} is listed twice.")
        capacities[name] = round(info["capacity_GMT"].read(PAYLOAD), DECIMALS)
        self_loading += info["self_loading"].read(parse_yes_no)
    homes: dict[str, str] = {}
    for info in root["home_bases_info"].items():
        base = info["id"].read(bases.find)
        for item in info["vehicles"].items() if info["vehicles"].value != [] else ():
            if (name := item.read(vehicles.find)) in homes:
                item.fail(f"vehicle {quoted(name)} is already at {quoted(homes[name])}.")
            homes[name] = base
    for name in capacities:
        if name not in homes:
            root["home_bases_info"].fail(f"vehicle {quoted(name)} has no base.")
    fleets = []
    for base in bases:
        sizes = Counter(capacities[name] for name, home in homes.items() if home == base)
        for size in sorted(sizes, reverse=True) or [max(capacities.values())]:
            name = f"{base} {figure(size)}t" if len(sizes) > 1 else base
            fleets.append(Fleet(name=name, base=base, trucks=sizes[size], payload=size))
    return tuple(fleets), self_loading


def _tonnes(node: _Node, sites: Names, products: Names) -> dict[tuple[str, str], float]:
    """Return the amounts that are not 0, by site and product."""
    tonnes: dict[tuple[str, str], float] = {}
    for key, item in node.members().items():
        site, _, product = key.partition("|")
        try:
            pair = sites.find(site), products.find(product)
        except ValueError as error:
            item.fail(str(error))
        if pair in tonnes:
            item.fail("this site and product are given twice.")
        tonnes[pair] = round(item.read(Number(most=10_000_000)), DECIMALS)
    return {pair: amount for pair, amount in tonnes.items() if amount}


def _mills(node: _Node, names: Names) -> tuple[Mill, ...]:
    mills: dict[str, Mill] = {}
    minute = Number(most=MIDNIGHT)
    for info in node.items(len(names)):
        if (name := info["id"].read(names.find)) in mills:
            info.fail(f"mill {quoted(name)} is listed twice.")
        opens = math.ceil(min(item.read(minute) for item in info["interval_starts_min"].items()))
        closes = int(max(item.read(minute) for item in info["interval_ends_min"].items()))
        if closes <= opens:
            info.fail("its last slot does not end after its first starts.")
        mills[name] = Mill(name=name, opens=opens, closes=closes + (closes == MIDNIGHT - 1))
    return tuple(mills[name] for name in names)


def _roads(root: _Node, places: dict[str, Names]) -> Roads:
    roads: Roads = {}
    for start, end in _LEGS:
        origins, destinations = places[start], places[end]
        times = root["time_matrices"][f"{start}_to_{end}_min"].items(len(origins))
        distances = root["distance_matrices"][f"{start}_to_{end}_km"].items(len(origins))
        for origin, time_row, km_row in zip(origins, times, distances, strict=True):
            cells = (row.items(len(destinations)) for row in (time_row, km_row))
            for destination, minutes, km in zip(destinations, *cells, strict=True):
                roads[origin, destination] = Road(minutes.read(DRIVE_MINUTES), km.read(DRIVE_KM))
    return both_ways(roads)
