"""A day's crews and networks: the whole one, or the parts of it that lie near some routes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ltsp_runner.driver.allowances import Allowance
from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.network import Arc, Crew, Node, Scope, crew_arcs
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Route
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.windows import Windows, times_in, within


class WholeNetwork(list[Arc]):
    """All the arcs that a day's trucks could take, at one step size."""


@dataclass(frozen=True)
class Day:
    """One day's problem for phase 2: the loads that it must carry."""

    instance: Instance
    number: int
    hauls: Counter[Haul]
    amounts: Counter[tuple[Haul, float | None]] = field(default_factory=Counter)  # if weighed
    allowance: Allowance = field(default_factory=Allowance)

    @property
    def week(self) -> Week:
        return self.instance.week

    @cached_property
    def ids(self) -> Ids:
        return Ids.of(self.week)

    @cached_property
    def crews(self) -> tuple[Crew, ...]:
        """The crews that work today. Like trucks are one, unless a rule tells drivers apart."""
        vehicles, week, crews = self.instance.vehicles, self.week, []
        held = {e.name for e in week.events if e.is_of_a_truck} | week.truck_hours.keys()
        held |= {lock.truck for lock in week.locks if lock.truck}
        for vehicle in vehicles:
            limits = {vehicle.max_minutes, vehicle.max_driving, vehicle.breaks}
            alike = limits == {None} and not vehicle.links_days
            alike &= vehicle.shifts == 1 and not week.trucks_apart
            pooled = [truck for truck in vehicle.trucks if alike and truck not in held]
            if pooled:
                alone = sum(other.name == vehicle.name for other in vehicles) == 1
                label = vehicle.name if alone else f"{vehicle.trucks[0]} and on"
                crews.append((label, vehicle, tuple(pooled), 1))
            for truck in (truck for truck in vehicle.trucks if truck not in pooled):
                for shift in range(1, vehicle.shifts + 1):
                    label = truck if vehicle.shifts == 1 else f"{truck} shift {shift}"
                    crews.append((label, vehicle, (truck,), shift))
        # The padding keeps labels apart, and is no part of an id.
        labels = [crew[0] + " " * number for number, crew in enumerate(crews)]
        ids = Ids(labels)
        named = (Crew(ids[label], *crew[1:]) for label, crew in zip(labels, crews, strict=True))
        return tuple(crew for crew in named if crew.hours[self.number])

    @cached_property
    def crew_of(self) -> Mapping[tuple[str, int], Crew]:
        """The crew of each truck and shift."""
        return {(truck, crew.shift): crew for crew in self.crews for truck in crew.trucks}

    @cached_property
    def cargo(self) -> Mapping[str, str]:
        """Each product's cargo: `any`, unless a fleet bars it or a lock names it."""
        barred = {p for vehicle in self.instance.vehicles for p in vehicle.barred_products}
        named = barred | {lock.product for lock in self.week.locks}
        return {p: f"only_{self.ids[p]}" if p in named else "any" for p in self.week.products}

    def barred_cargo(self, crew: Crew) -> set[str]:
        return {self.cargo[p] for p in crew.vehicle.barred_products if p in self.cargo}

    @cached_property
    def loads(self) -> Counter[tuple[str, str, str]]:
        """The day's loads by forest, mill and cargo."""
        return Counter((h.forest, h.mill, self.cargo[h.product]) for h in self.hauls.elements())

    @cached_property
    def contents(self) -> Mapping[tuple[str, str, str], list[tuple[float | None, str]]]:
        """For each key of `loads`, the amount and product of each load, the smallest first."""
        contents = defaultdict(list)
        unweighed = None if self.amounts else [(haul, None) for haul in self.hauls.elements()]
        for haul, amount in unweighed or self.amounts.elements():
            key = haul.forest, haul.mill, self.cargo[haul.product]
            contents[key].append((amount, haul.product))
        return {
            key: sorted(loads, key=lambda x: (x[0] or 0, x[1])) for key, loads in contents.items()
        }

    def node_id(self, crew: str, at: Node) -> str:
        """Return the node as a member of NODES."""
        return f"{crew}.{self.ids[at.site]}.{at.time}.{'EL'[at.full]}{'12'[at.break_taken]}"

    def whole_size(self) -> int:
        """Estimate the number of arcs in the whole network, without building it."""
        forests, mills = ({haul[end] for haul in self.loads} for end in (0, 1))
        times = sum(len(times_in(self._starts(forest), self.instance.step)) for forest in forests)
        a_loading = len(mills) + len(self.loads) / max(len(forests), 1) + 4
        return int(len(self.crews) * times * a_loading * 1.2)

    def whole(self) -> WholeNetwork:
        return WholeNetwork(self.near((), spare=dict.fromkeys(self.crews, self.loads)))

    def extent(self, arcs: Sequence[Arc]) -> str:
        """Say whether these arcs are the whole network, and so what their optimum proves."""
        if isinstance(arcs, WholeNetwork) or not self.hauls:
            return f"This is the WHOLE network for the day's loads and step: {len(arcs):,} arcs."
        return (
            f"This is only a PART of the day's network: {len(arcs):,} arcs on and near the plan."
            "\nAn optimum here shows that the plan is feasible, and is no lower bound on the day."
        )

    def near(
        self,
        routes: Iterable[Route],
        offsets: Mapping[Route, Sequence[int]] | None = None,
        spare: Mapping[Crew, Iterable[tuple[str, str, str]]] | None = None,
        spacing: int = 1,
    ) -> list[Arc]:
        """Return the routes' own arcs, and copies of them moved in time by each route's `offsets`.

        A crew in `spare` may also carry the hauls listed for it, about every `spacing` minutes.
        """
        scopes: dict[Crew, Scope] = defaultdict(lambda: Scope(self.number, legs=set()))
        for route in routes:
            crew = self.crew_of[route.truck, route.shift]
            self._add_route(crew, scopes[crew], route, {0, *(offsets or {}).get(route, ())})
        apart = self.instance.step * max(1, spacing // self.instance.step)
        for crew, hauls in (spare or {}).items():
            scope = scopes[crew]
            scope.legs = None
            for forest, mill, _ in hauls:
                times = times_in(self._starts(forest), apart)
                drive = self.instance.rounded(self.week.minutes(forest, mill) or 0)
                arrivals = (time + self.instance.service(forest) + drive for time in times)
                scope.loadings[forest].update(times)
                scope.unloadings[mill].update(t for t in arrivals if within(self._starts(mill), t))
                scope.unloadings[mill].update(times_in(self._starts(mill), apart))
                scope.lunches[mill].update(times_in(crew.vehicle.lunch.starts, apart))
        return [
            arc for crew in self.crews if crew in scopes for arc in self._arcs(crew, scopes[crew])
        ]

    def _starts(self, site: str) -> Windows:
        return self.instance.stations[site].starts[self.number]

    def _add_route(self, crew: Crew, scope: Scope, route: Route, offsets: Iterable[int]) -> None:
        def moved(time: int, windows: Windows) -> Iterator[int]:
            return (time + offset for offset in offsets if within(windows, time + offset))

        lunch = crew.vehicle.lunch
        place = lunch_mill = route.trips[0].mill
        for trip in route.trips:
            forest, mill = trip.forest, trip.mill
            scope.loadings[forest].update(moved(trip.loads_at, self._starts(forest)))
            scope.unloadings[mill].update(moved(trip.unloads_at, self._starts(mill)))
            if scope.legs is not None:
                scope.legs.update([(forest, mill), (place, forest)])
            if route.lunch_at is not None and trip.loads_at < route.lunch_at:
                lunch_mill = mill
            place = mill
        scope.homewards[place].add(route.homeward_at)
        if route.lunch_at is not None:
            scope.lunches[lunch_mill].update(moved(route.lunch_at, lunch.starts))
        if max(map(abs, offsets)) >= lunch.minutes:  # moved that far, it may lunch at another stop
            for trip in route.trips:
                done = trip.unloads_at + self.instance.service(trip.mill)
                openings = (window.first for window in lunch.starts)
                scope.lunches[trip.mill].update(moved(done, lunch.starts), openings)

    def _arcs(self, crew: Crew, scope: Scope) -> list[Arc]:
        cargoes = defaultdict(list)
        barred = self.barred_cargo(crew)
        for forest, mill, cargo in self.loads:
            if cargo not in barred and forest not in crew.vehicle.barred_forests:
                cargoes[forest, mill].append(cargo)
        return crew_arcs(self.instance, crew, scope, cargoes)
