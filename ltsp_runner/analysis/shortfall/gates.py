"""For each kind of limit, the most that it lets through and the hauls that must pass it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from ltsp_runner.analysis.shortfall.amounts import least_load, less, most_in_loads, stock_of, total
from ltsp_runner.analysis.shortfall.driver_loads import DriverLoads
from ltsp_runner.problem.instance import NEVER, Instance, VehicleType
from ltsp_runner.problem.routes import Haul, Reach

Limit = Literal[
    "hauls", "supply", "order_remainders", "supply_remainders", "bays", "loaders", "trucks"
]
REMAINDERS: tuple[Limit, ...] = ("order_remainders", "supply_remainders")
PLENTY = 10**12
_SHORT_ROADS = 3


class Gate(NamedTuple):
    """One limit: of a site or a fleet's row, on a day or, with None, over the week."""

    owner: Any
    day: int | None  # of a supply, the day from which it is ready
    most: float  # in the week's unit
    product: str = ""
    loads: int = 0  # where the limit is on loads, and `most` is what they hold
    remainder: float = 0  # what `min_fill` took off `most`
    rule: str = ""  # the column of `fleets` that gave a fleet's limit, if it is not its trucks
    behind: "Gate | None" = None  # the week's limit that this day's shares with the others


_OPEN = Gate(None, None, PLENTY)
Gates = Iterator[tuple[Gate, Haul]]
_Road = tuple[str, str]  # from forest to mill


def _grouped(hauls: Iterable[Haul], key: Callable[[Haul], Hashable]) -> dict[Any, list[Haul]]:
    groups = defaultdict(list)
    for haul in hauls:
        groups[key(haul)].append(haul)
    return groups


def _carriers(instance: Instance, reach: Reach, hauls: Iterable[Haul]) -> list[VehicleType]:
    return [instance.vehicles[row] for row in set().union(*{reach.hauls[haul] for haul in hauls})]


def _of_loads(owner: Any, day: int | None, loads: int, vehicles: Iterable[VehicleType]) -> Gate:
    return Gate(owner, day, total([loads * max(one.payload for one in vehicles)]), loads=loads)


def _hauls(instance: Instance, reach: Reach, hauls: Sequence[Haul]) -> Gates:
    return ((_OPEN, haul) for haul in hauls)


def _supply(instance: Instance, reach: Reach, hauls: Sequence[Haul], fill: bool = False) -> Gates:
    """A gate for what becomes ready on each day. With `fill`, for what loads can take of that."""
    week = instance.week
    for (forest, product), sent in _grouped(hauls, lambda h: (h.forest, h.product)).items():
        vehicles = _carriers(instance, reach, sent) if fill else ()
        had: float = 0
        taken: float = 0
        for day in week.days:
            if (has := week.supply_by(forest, product, day)) > had:
                most = most_in_loads(has, vehicles) if fill else has
                remainder = total((has, -most, -had, taken))
                gate = Gate(forest, day, less(most, taken), product, remainder=remainder)
                yield from ((gate, haul) for haul in sent if haul.day >= day)
                had, taken = has, max(most, taken)


def _supply_remainders(instance: Instance, reach: Reach, hauls: Sequence[Haul]) -> Gates:
    return _supply(instance, reach, hauls, fill=True)


def _order_remainders(instance: Instance, reach: Reach, hauls: Sequence[Haul]) -> Gates:
    """What loads can make up of all that a mill has room for, on each day and over the week."""
    week = instance.week

    def gate(sent: Sequence[Haul], day: int | None, room: float, cap: float = PLENTY) -> Gate:
        most = min(cap, most_in_loads(room, _carriers(instance, reach, sent)))
        return Gate(sent[0].mill, day, most, sent[0].product, remainder=less(room, most))

    for (mill, product), sent in _grouped(hauls, lambda haul: haul[1:3]).items():
        stock = stock_of(week, mill, product)
        room = 0 if week.settings.cyclic_stock else stock.capacity - stock.initial
        ordered = (week.demand.get((mill, product, day), 0) for day in (None, *week.days))
        taken = less(sum(ordered), -room)
        days = {
            today[0]: gate(today, day, _room(instance, mill, product, day))
            for day, today in _grouped(sent, lambda haul: haul.day).items()
        }
        # A small order makes a load on only so many days.
        loads = int((taken + 1e-6) // least_load(instance))
        largest = sorted((daily.most for daily in days.values()), reverse=True)
        whole = gate(sent, None, taken, total(largest[:loads]) if any(largest[loads:]) else PLENTY)
        yield from ((daily._replace(behind=whole), haul) for haul, daily in days.items())


def _room(instance: Instance, mill: str, product: str, day: int) -> float:
    """The most that a mill can take of a product on one day."""
    week = instance.week
    if (ordered := week.demand.get((mill, product, None))) is not None:
        return min(ordered, week.daily_share(mill, product))
    stock = stock_of(week, mill, product)
    held = stock.initial if day == 1 and not week.settings.cyclic_stock else 0
    return less(week.demand.get((mill, product, day), 0) + stock.capacity, held)


def _bays(instance: Instance, reach: Reach, hauls: Sequence[Haul]) -> Gates:
    for (mill, day), sent in _grouped(hauls, lambda haul: (haul.mill, haul.day)).items():
        loads = instance.stations[mill].loaders * reach.turns[mill, day]
        gate = _of_loads(mill, day, loads, _carriers(instance, reach, sent))
        yield from ((gate, haul) for haul in sent)


def _loaders(instance: Instance, reach: Reach, hauls: Sequence[Haul]) -> Gates:
    for haul in hauls:
        if any(instance.vehicles[row].self_loading for row in reach.hauls[haul]):
            yield _OPEN, haul
    carried: Counter[int | None] = Counter()
    if any(forest.min_hours for forest in instance.week.forests):
        for gate in {gate for gate, _ in _trucks(instance, reach, hauls)}:
            carried[gate.day] += gate.loads
    for (name, day), sent in _grouped(hauls, lambda haul: (haul.forest, haul.day)).items():
        forest = instance.stations[name]
        least = forest.min_loads
        most = min(forest.max_loads, forest.loaders * reach.turns[name, day])
        works = least == 0 or least <= min(most, most_wanted(instance, sent), carried[day])
        gate = _of_loads(name, day, most if works else 0, _carriers(instance, reach, sent))
        yield from ((gate, haul) for haul in sent)


def most_wanted(instance: Instance, hauls: Collection[Haul]) -> int:
    """The most loads that supply and orders allow on these hauls, of one forest and day."""
    least, loads = least_load(instance), 0
    for source, sent in _grouped(hauls, lambda h: (h.forest, h.product, h.day)).items():
        room = sum((_room(instance, *haul[1:]) + 1e-6) // least for haul in sent)
        loads += int(min(room, (instance.week.supply_by(*source) + 1e-6) // least))
    return loads


def trucks_on_short_roads(instance: Instance, reach: Reach, hauls: Sequence[Haul]) -> Gates:
    """No more than `trucks` lets through, and far quicker to find where there are many roads."""
    return _trucks(instance, reach, hauls, _SHORT_ROADS)


def _roads(instance: Instance, vehicle: VehicleType, hauls: Iterable[Haul]) -> list[_Road]:
    """The hauls' roads, with those first on which a day of two loads takes the least driving."""

    def driving(road: _Road) -> int:
        legs = (vehicle.base, road[0]), road[::-1], (road[1], vehicle.base)
        empty = (instance.empty_minutes(vehicle, *leg) for leg in legs)
        return 2 * instance.week.roads[road].minutes + sum(NEVER if n is None else n for n in empty)

    return sorted(dict.fromkeys(haul[:2] for haul in hauls), key=driving)


def _trucks(
    instance: Instance, reach: Reach, hauls: Sequence[Haul], most_roads: int | None = None
) -> Gates:
    from ltsp_runner.search.reach import LoneTrucks  # it loads numba

    by_fleet: dict[int, list[Haul]] = defaultdict(list)
    for haul in hauls:
        for row in reach.hauls[haul]:
            by_fleet[row].append(haul)
    trucks = LoneTrucks(instance) if by_fleet else None
    for row, own in by_fleet.items():
        assert trucks
        vehicle, by_day = instance.vehicles[row], _grouped(own, lambda haul: haul.day)
        roads, fitting = _roads(instance, vehicle, own), {}
        drivers = DriverLoads(instance, vehicle, roads)
        for day, today in by_day.items():
            in_use = {haul[:2] for haul in today}
            tried = [road for road in roads if road in in_use][:most_roads]
            fitting[day] = trucks.most_loads(day, row, frozenset(tried))
        whole = None
        if limit := drivers.in_the_week(fitting):
            whole = _of_loads(row, None, limit.loads, [vehicle])._replace(rule=limit.rule)
        for day, today in by_day.items():
            loads, rule = drivers.in_a_day(fitting[day])
            gate = _of_loads(row, day, loads, [vehicle])._replace(rule=rule, behind=whole)
            yield from ((gate, haul) for haul in {haul[1:]: haul for haul in today}.values())


GATES: Mapping[Limit, Callable[[Instance, Reach, Sequence[Haul]], Gates]] = {
    "hauls": _hauls,
    "supply": _supply,
    "order_remainders": _order_remainders,
    "supply_remainders": _supply_remainders,
    "bays": _bays,
    "loaders": _loaders,
    "trucks": _trucks,
}
