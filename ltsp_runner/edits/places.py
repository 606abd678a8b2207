"""The arcs that a week's networks could have, each as a place with a day, a crew and a time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import ARC_KINDS, Arc, Crew, Node, Scope, working_arcs
from ltsp_runner.problem.edits import Place
from ltsp_runner.problem.instance import Instance, Lunch
from ltsp_runner.problem.routes import Haul, Route, activities, whole_drives
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import Verdict, loader_numbers
from ltsp_runner.problem.windows import NEVER, Window

# The order in which places are sampled.
_ORDER = ("loading", "unloading", "waiting", "break", "loaded", "deadhead", "start", "end")


class Point(NamedTuple):
    """An arc that could be in some network."""

    place: Place
    day: int
    crew: str
    time: int


class Places:
    """Every place that a week's networks could have, with its arc at any time.

    `day` has every haul and every crew, so that one network can hold any of the arcs. `crews` has
    the crews that could take each place.
    """

    def __init__(self, instance: Instance, hauls: Iterable[Haul]) -> None:
        fleets = tuple(replace(fleet, days_off=frozenset()) for fleet in instance.week.fleets)
        self._week = week = replace(instance.week, fleets=fleets)
        if not all(week.hours_away(f, day, t) for t, f in week.trucks.items() for day in week.days):
            hours = {name: replace(own, openings=()) for name, own in week.truck_hours.items()}
            self._week = replace(week, truck_hours=hours)  # so that no day lacks a crew
        every_haul = Counter(sorted({haul._replace(day=1) for haul in hauls}))
        self.day = Day(Instance.of(self._week, instance.step), 1, every_haul)
        self.crews: dict[Place, list[str]] = {}
        # A shortcut passes no forest that its fleet is barred from, so a drive's length may vary.
        self._barred = {crew.id: crew.vehicle.barred_forests for crew in self.day.crews}
        self._arcs: dict[Place, dict[frozenset[str], Arc]] = defaultdict(dict)
        for _, (crew, *alike) in groupby(self.day.crews, key=lambda crew: crew.vehicle):
            for place, arc in self._one_arc_each(crew).items():
                self.crews.setdefault(place, []).extend(one.id for one in (crew, *alike))
                self._arcs[place].setdefault(crew.vehicle.barred_forests, arc)
        self.ways_differ = any(
            len({a.busy for a in own.values()}) > 1 for own in self._arcs.values()
        )

    def span(self, place: Place) -> tuple[int, int]:
        """Return the first and the last time at which the place's arc could start."""
        week, settings = self._week, self._week.settings
        if place.kind == "break":
            firsts, lasts = zip(*map(week.lunch_hours, week.fleets), strict=True)
            return min(firsts), max(min(firsts), max(lasts) - settings.lunch_minutes)
        takes = min(arc.ends - arc.starts for arc in self._arcs[place].values())
        return settings.day_starts, max(settings.day_starts, settings.day_ends - takes)

    def arc(self, place: Place, crew: str, time: int) -> Arc:
        """Return the place's arc at that time. Only the sites of its nodes mean anything."""
        arc = self._arcs[place][self._barred[crew]]
        return arc._replace(crew=crew, starts=time, ends=time + arc.ends - arc.starts)

    def of_route(self, route: Route) -> Iterator[Point]:
        loaders = (None if trip.loader is None else trip.loader + 1 for trip in route.trips)
        rows = activities(self._week, route)
        return self.of_rows(
            [replace(r, loader=next(loaders)) if r.activity == "load" else r for r in rows]
        )

    def of_verdict(self, verdict: Verdict) -> Iterator[Point]:
        loader_of = loader_numbers(verdict)
        for driver in verdict.driver_shifts:
            yield from self.of_rows([replace(r, loader=loader_of.get(r)) for r in driver.rows])

    def of_rows(self, rows: Sequence[Activity], whole: bool = True) -> Iterator[Point]:
        """Yield the arcs of a driver's day, or of its beginning. Each loading names its loader."""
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

    def _one_arc_each(self, crew: Crew) -> dict[Place, Arc]:
        """Return an arc for each of the crew's places, from a network with no time windows."""
        time, lunch = self._week.settings.day_ends, Lunch(minutes=crew.vehicle.lunch.minutes)
        vehicle = replace(crew.vehicle, hours={1: (Window(0, NEVER),)}, truck_hours={}, lunch=lunch)
        vehicle = replace(vehicle, breaks=None)
        scope, cargoes, waits = Scope(1), defaultdict(list), {}
        for forest, mill, cargo in sorted(self.day.loads):
            cargoes[forest, mill].append(cargo)
            scope.loadings[forest] = scope.unloadings[mill] = {time}
            scope.lunches[mill] = {time} if lunch.minutes else set()
            node = Node(mill, time, False, False)
            waits[mill] = Arc("waiting", crew.id, node, node, time, time + 1, 0)
        arcs = working_arcs(self.day.instance, replace(crew, vehicle=vehicle), scope, cargoes)
        found = {
            Place(arc.kind, *arc.sites(vehicle.base), arc.cargo, arc.loader): arc
            for arc in (*arcs, *waits.values())
        }
        return dict(sorted(found.items(), key=lambda item: (_ORDER.index(item[0].kind), item[0])))
