"""Every place that a week's networks could have, and its arc at any time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import ARC_KINDS, DRIVES, Arc, Crew, Kind, Node
from ltsp_runner.problem.edits import Place
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Route, activities, whole_drives
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import Verdict, loader_numbers


class Point(NamedTuple):
    """An arc that could be in some network."""

    place: Place
    day: int
    crew: str
    time: int


class Places:
    """Its `day` has every haul and every crew, so that one network can hold any of the arcs."""

    def __init__(self, instance: Instance, hauls: Iterable[Haul]) -> None:
        fleets = tuple(replace(fleet, days_off=frozenset()) for fleet in instance.week.fleets)
        self._instance = Instance.of(replace(instance.week, fleets=fleets), instance.step)
        self.day = Day(self._instance, 1, Counter({haul._replace(day=1) for haul in hauls}))
        self.crews: dict[Place, list[str]] = {}  # who could take it
        # A shortcut passes no forest that its fleet is barred from, so a drive's length may vary.
        self._barred = {crew.id: crew.vehicle.barred_forests for crew in self.day.crews}
        self._minutes: dict[Place, dict[frozenset[str], tuple[int, int]]] = {}
        for crew in self.day.crews:
            for place in self._places(crew):
                self.crews.setdefault(place, []).append(crew.id)
                lengths = self._minutes.setdefault(place, {})
                if (barred := self._barred[crew.id]) not in lengths:
                    lengths[barred] = self._lengths(place, crew)
        self.ways_differ = any(len(set(own.values())) > 1 for own in self._minutes.values())

    def span(self, place: Place) -> tuple[int, int]:
        """The first and the last time at which it could start."""
        rules, takes = self._instance.week.settings, min(self._minutes[place].values())[0]
        if place.kind == "break":
            week = self._instance.week
            firsts, lasts = zip(*map(week.lunch_hours, week.fleets), strict=True)
            return min(firsts), max(min(firsts), max(lasts) - rules.lunch_minutes)
        return rules.day_starts, max(rules.day_starts, rules.day_ends - takes)

    def arc(self, place: Place, crew: str, time: int) -> Arc:
        takes, busy = self._minutes[place][self._barred[crew]]
        tail = None if place.kind == "start" else Node(place.origin, time, False, True)
        head = None if place.kind == "end" else Node(place.destination, time + takes, False, False)
        kind = cast(Kind, place.kind)
        return Arc(kind, crew, tail, head, time, time + takes, busy, place.loader, place.cargo)

    def of_route(self, route: Route) -> Iterator[Point]:
        loaders = iter([trip.loader for trip in route.trips])
        rows = list(activities(self._instance.week, route))
        return self.of_rows(
            [replace(r, loader=_from_1(next(loaders))) if r.activity == "load" else r for r in rows]
        )

    def of_verdict(self, verdict: Verdict) -> Iterator[Point]:
        loader_of = loader_numbers(verdict)
        for driver in verdict.driver_shifts:
            yield from self.of_rows([replace(r, loader=loader_of.get(r)) for r in driver.rows])

    def of_rows(self, rows: Sequence[Activity], whole: bool = True) -> Iterator[Point]:
        """The arcs of a driver's day, or of its beginning. Each loading names its loader."""
        rows = whole_drives(rows)
        for number, row in enumerate(rows):
            kind: str = ARC_KINDS[row.activity]
            if row.activity in ("empty", "loaded"):
                kind = "end" if whole and number == len(rows) - 1 else kind if number else "start"
            cargo = self.day.cargo.get(row.product, "") if kind == "loaded" else ""
            loader = row.loader - 1 if kind == "loading" and row.loader else None
            place = Place(kind, row.origin, row.destination, cargo, loader)
            crew = self.day.crew_of[row.truck, row.shift].id
            for time in range(row.start, row.end) if kind == "waiting" else [row.start]:
                if crew in self.crews.get(place, ()):
                    yield Point(place, row.day, crew, time)

    def _places(self, crew: Crew) -> Iterator[Place]:
        week, vehicle = self._instance.week, crew.vehicle
        forests, mills = (sorted({haul[end] for haul in self.day.loads}) for end in (0, 1))
        for forest in forests:
            loaders = [None] if vehicle.self_loading else range(week.sites[forest].loaders)
            yield from (Place("loading", forest, forest, loader=loader) for loader in loaders)
        for kind in ("unloading", "waiting", "break")[: 2 + bool(vehicle.lunch.minutes)]:
            yield from (Place(kind, mill, mill) for mill in mills)
        drives = [
            *(Place("loaded", *haul) for haul in sorted(self.day.loads)),
            *(Place("deadhead", mill, forest) for mill in mills for forest in forests),
            *(Place("start", vehicle.base, forest) for forest in forests),
            *(Place("end", mill, vehicle.base) for mill in mills),
        ]
        yield from (place for place in drives if self._driven(place, crew) is not None)

    def _driven(self, place: Place, crew: Crew) -> int | None:
        if place.kind == "loaded":
            return self._instance.week.minutes(place.origin, place.destination)
        return self._instance.empty_minutes(crew.vehicle, place.origin, place.destination)

    def _lengths(self, place: Place, crew: Crew) -> tuple[int, int]:
        """The minutes that its arc takes, and those of them that are not waiting."""
        instance = self._instance
        if place.kind == "waiting":
            return 1, 0
        if place.kind in DRIVES:
            busy = self._driven(place, crew) or 0
        elif place.kind == "break":
            busy = instance.week.settings.lunch_minutes
        else:
            busy = instance.stations[place.origin].service_minutes
        return busy if place.kind in ("start", "end") else instance.rounded(busy), busy


def _from_1(loader: int | None) -> int | None:
    return None if loader is None else loader + 1
