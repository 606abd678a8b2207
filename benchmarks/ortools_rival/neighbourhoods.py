"""Large neighbourhood search on one day: what to set free next, and how much of it."""

import random
from collections import Counter, defaultdict

from benchmarks.grid import Grid
from benchmarks.ortools_rival.rerouting import Neighbourhood, reroute
from benchmarks.ortools_rival.retiming import retime
from benchmarks.ortools_rival.stops import Stop, Tours
from ltsp_runner.problem.routes import Haul

_SECONDS = 0.06  # for one neighbourhood
_SPARE_TRUCKS = 2
_NEARLY_FIXED = 20  # minutes


class DaySearch:
    def __init__(self, grid: Grid, seed: int) -> None:
        self.grid, self.week, self.draw = grid, grid.week, random.Random(seed)
        self.tours: Tours = {}
        self.wanted: Counter[Haul] = Counter()  # the loads that it has, and those to add
        # Each kind of neighbourhood grows while CP-SAT can finish it, and shrinks when it cannot.
        self.sizes = {"trucks": 6.0, "forest": 10.0, "links": 14.0}

    def step(self) -> None:
        stops = [stop for tour in self.tours.values() for stop in tour]
        missing = list(self.wanted - Counter(stop.haul for stop in stops))
        adding = self.draw.sample(missing, 1) if missing and self.draw.random() < 0.7 else []
        if not (adding or stops):
            return
        centre = adding[0] if adding else self._costly(stops).haul
        kind = self.draw.choice(list(self.sizes))
        trucks = self._busy_trucks(centre, self.sizes[kind])
        slack = {
            stop: _NEARLY_FIXED
            for truck in trucks
            for stop in self.tours[truck]
            if kind == "links" or (kind == "forest" and stop.haul.forest != centre.forest)
        }
        part = Neighbourhood([*trucks, *self._idle_trucks(centre)], slack, adding)
        tours, finished = reroute(self.grid, self.tours, part, _SECONDS, self.draw.randrange(2**30))
        self.sizes[kind] = min(60, max(3, self.sizes[kind] * (1.04 if finished else 0.94)))
        if tours != self.tours:
            self.tours = retime(self.grid, tours)

    def _costly(self, stops: list[Stop]) -> Stop:
        """Any load, but more likely one whose forest's loader stands idle."""
        times = defaultdict(list)
        for stop in stops:
            times[stop.haul.forest].append(stop.loads_at)
        weights = {
            forest: 20 + (max(at) - min(at) - self.grid.service(forest) * (len(at) - 1)) / len(at)
            for forest, at in times.items()
        }
        return self.draw.choices(stops, [weights[stop.haul.forest] for stop in stops])[0]

    def _busy_trucks(self, centre: Haul, loads: float) -> list[str]:
        """Trucks that work near that haul, with about so many loads between them."""

        def distance(truck: str) -> float:
            nearest = min(
                0 if stop.haul.forest == centre.forest else self._detour(stop.haul, centre)
                for stop in self.tours[truck]
            )
            return nearest + self.draw.expovariate(1 / 90)

        trucks: list[str] = []
        for truck in sorted(self.tours, key=distance):
            if loads <= 0:
                break
            trucks.append(truck)
            loads -= len(self.tours[truck])
        return trucks

    def _idle_trucks(self, centre: Haul) -> list[str]:
        def distance(truck: str) -> float:
            base = self.week.trucks[truck].base
            there_and_back = self._far(base, centre.forest) + self._far(centre.mill, base)
            return there_and_back + self.draw.expovariate(1 / 60)

        idle = [truck for truck in self.week.trucks if truck not in self.tours]
        return sorted(idle, key=distance)[:_SPARE_TRUCKS]

    def _detour(self, haul: Haul, other: Haul) -> float:
        return min(self._far(haul.mill, other.forest), self._far(other.mill, haul.forest))

    def _far(self, origin: str, destination: str) -> float:
        minutes = self.week.minutes(origin, destination)
        return float("inf") if minutes is None else minutes
