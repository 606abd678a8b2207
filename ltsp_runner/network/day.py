"""A day's networks: the whole one, or the parts of it that lie near some routes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ltsp_runner.grid import Grid
from ltsp_runner.network.arcs import Arc, Scope, crew_arcs
from ltsp_runner.network.crews import Crew, Roster
from ltsp_runner.routes import Haul, Route


@dataclass(frozen=True)
class Day:
    """What phase 2 is asked to do."""

    grid: Grid
    roster: Roster
    number: int
    hauls: Counter[Haul]

    @cached_property
    def crews(self) -> tuple[Crew, ...]:
        return tuple(crew for crew in self.roster.crews if self.number not in crew.fleet.days_off)

    @cached_property
    def loads(self) -> Counter[tuple[str, str, str]]:
        """The day's loads by forest, mill and cargo."""
        cargo = self.roster.cargo
        return Counter((h.forest, h.mill, cargo[h.product]) for h in self.hauls.elements())

    def whole_size(self) -> int:
        """About how many arcs the whole network has, found without building it."""
        forests, mills = ({haul[end] for haul in self.loads} for end in (0, 1))
        times = sum(len(self.grid.window(forest, self.number)) for forest in forests)
        a_loading = len(mills) + len(self.loads) / max(len(forests), 1) + 4
        return int(len(self.crews) * times * a_loading * 1.2)

    def whole(self) -> list[Arc]:
        scope = Scope()
        self._open(scope, self.loads, self.grid.step)
        return [arc for crew in self.crews for arc in self._arcs(crew, scope)]

    def near(
        self,
        routes: Iterable[Route],
        offsets: Mapping[Route, Sequence[int]] | None = None,
        spare: Mapping[Crew, Iterable[tuple[str, str, str]]] | None = None,
        spacing: int = 1,
    ) -> list[Arc]:
        """The routes' own arcs, and copies of them moved in time by each route's `offsets`.

        A crew in `spare` may also carry the hauls listed for it, at any multiple of `spacing`.
        """
        scopes: dict[Crew, Scope] = defaultdict(lambda: Scope(legs=set()))
        for route in routes:
            scope = scopes[self.roster.crew_of(route.truck, route.shift)]
            self._follow(scope, route, {0, *(offsets or {}).get(route, ())})
        for crew, hauls in (spare or {}).items():
            scopes[crew].legs = None
            self._open(scopes[crew], hauls, spacing)
        return [
            arc for crew in self.crews if crew in scopes for arc in self._arcs(crew, scopes[crew])
        ]

    def _follow(self, scope: Scope, route: Route, offsets: Iterable[int]) -> None:
        def moved(time: int, window: range) -> Iterator[int]:
            return (time + offset for offset in offsets if time + offset in window)

        grid, place = self.grid, route.trips[0].mill
        lunch_mill = place
        for trip in route.trips:
            forest, mill = trip.forest, trip.mill
            scope.loadings[forest].update(moved(trip.loads_at, grid.window(forest, self.number)))
            scope.unloadings[mill].update(moved(trip.unloads_at, grid.window(mill, self.number)))
            if scope.legs is not None:
                scope.legs.update([(forest, mill), (place, forest)])
            if route.lunch_at is not None and trip.loads_at < route.lunch_at:
                lunch_mill = mill
            place = mill
        scope.homewards[place].add(route.homeward_at)
        if route.lunch_at is not None:
            scope.lunches[lunch_mill].update(moved(route.lunch_at, grid.lunch_window))
        if max(map(abs, offsets)) >= grid.lunch:  # moved that far, it may lunch at another stop
            for trip in route.trips:
                done = trip.unloads_at + grid.service(trip.mill)
                scope.lunches[trip.mill].update(
                    moved(done, grid.lunch_window), grid.lunch_window[:1]
                )

    def _open(self, scope: Scope, hauls: Iterable[tuple[str, str, str]], spacing: int) -> None:
        every = max(1, spacing // self.grid.step)
        for forest, mill, _ in hauls:
            scope.loadings[forest].update(self.grid.window(forest, self.number)[::every])
            scope.unloadings[mill].update(self.grid.window(mill, self.number)[::every])
            scope.lunches[mill].update(self.grid.lunch_window[::every])

    def _arcs(self, crew: Crew, scope: Scope) -> list[Arc]:
        cargoes = defaultdict(list)
        barred = self.roster.barred_cargo(crew)
        for forest, mill, cargo in self.loads:
            if cargo not in barred and forest not in crew.fleet.barred_forests:
                cargoes[forest, mill].append(cargo)
        return crew_arcs(self.grid, crew, scope, cargoes)
