"""Some of a day's trucks planned afresh by CP-SAT, in true minutes, around all the others."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

from ortools.sat.python import cp_model

from benchmarks.grid import Grid
from benchmarks.ortools_rival.stops import Lunch, Stop, Tours, to_mill
from ltsp_runner.problem.routes import Haul
from ltsp_runner.problem.week import MIDNIGHT

Variable = cp_model.IntVar


@dataclass(frozen=True)
class Neighbourhood:
    trucks: Sequence[str]  # some may be idle
    slack: Mapping[Stop, int]  # the minutes that a loading may move; any, if it is not here
    missing: Sequence[Haul]  # loads to add if there is room


@dataclass(frozen=True, eq=False)
class _Load:
    haul: Haul
    was: Stop | None
    earliest: int  # these two bound `loads_at`
    latest: int
    carried: Variable
    loads_at: Variable
    unloads_at: Variable
    leaves_at: Variable
    eats_before: Variable
    eats_after: Variable
    came_fed: Variable  # the driver has eaten, or left too late to need to
    goes_fed: Variable
    fleet: Variable


def reroute(
    grid: Grid, tours: Tours, part: Neighbourhood, seconds: float, seed: int
) -> tuple[Tours, bool]:
    """Tours that are no worse, and whether they are the best in this neighbourhood."""
    model = _Rerouting(grid, tours, part)
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.random_seed, settings.max_time_in_seconds = 1, seed, seconds
    # The models are small and many, so a thorough presolve costs more than it saves.
    settings.max_presolve_iterations = 1
    settings.cp_model_probing_level = settings.symmetry_level = 0
    settings.catch_sigint_signal = False
    status = solver.solve(model.model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    if not found or solver.objective_value > model.hinted_cost:
        return tours, False
    kept = {truck: stops for truck, stops in tours.items() if truck not in part.trucks}
    return {**kept, **model.tours(solver)}, status == cp_model.OPTIMAL


class _Rerouting:
    """Loads are the nodes of routes from a depot. Every variable is hinted as the plan stands."""

    def __init__(self, grid: Grid, tours: Tours, part: Neighbourhood) -> None:
        self.grid, self.week, self.part = grid, grid.week, part
        self.model = cp_model.CpModel()
        self.costs: list[tuple[Variable, int]] = []
        self.hinted_cost = 0
        self.fleets = list(dict.fromkeys(self.week.trucks[truck] for truck in part.trucks))
        self.loads: list[_Load] = []
        self.next_was: dict[Stop, Stop | None] = {}
        self.fleet_was: dict[Stop, int] = {}
        for truck in part.trucks:
            if stops := tours.get(truck):
                self._add_tour(truck, stops)
        self.loads += (self._load(haul, None, 0, False) for haul in part.missing)
        self.starts: dict[tuple[_Load, int], Variable] = {}
        self.links: dict[tuple[_Load, _Load], Variable] = {}
        self._add_routes()
        self._add_loaders([s for truck in tours if truck not in part.trucks for s in tours[truck]])
        self.model.minimize(cp_model.LinearExpr.weighted_sum(*zip(*self.costs, strict=True)))

    def _new(self, hint: int, least: int = 0, most: int = 1, cost: float = 0) -> Variable:
        variable = self.model.new_int_var(least, most, "")
        self.model.add_hint(variable, int(hint))
        if cost:
            self.costs.append((variable, round(cost)))
            self.hinted_cost += round(cost) * hint
        return variable

    def _add_tour(self, truck: str, stops: Sequence[Stop]) -> None:
        fleet = self.week.trucks[truck]
        out = self.week.roads[fleet.base, stops[0].haul.forest].minutes
        fed = stops[0].loads_at - out >= self.grid.skip_if_leaves_from
        fed = fed and not any(stop.lunch for stop in stops)
        for stop, following in zip(stops, (*stops[1:], None), strict=True):
            self.next_was[stop], self.fleet_was[stop] = following, self.fleets.index(fleet)
            self.loads.append(self._load(stop.haul, stop, self.fleet_was[stop], fed))
            fed = fed or bool(stop.lunch)

    def _load(self, haul: Haul, was: Stop | None, fleet: int, fed: bool) -> _Load:
        grid, rules, add = self.grid, self.week.settings, self.model.add
        loading, unloading = (grid.window(site, haul.day) for site in (haul.forest, haul.mill))
        there, service = to_mill(grid, haul), grid.service(haul.mill)
        earliest, latest = loading[0], min(loading[-1], unloading[-1] - there)
        if was and was in self.part.slack:
            earliest = max(earliest, was.loads_at - self.part.slack[was])
            latest = min(latest, was.loads_at + self.part.slack[was])
        hint = was or Stop(haul, latest, unloading[-1], unloading[-1] + service, "")
        load = _Load(
            haul=haul,
            was=was,
            earliest=earliest,
            latest=latest,
            carried=self._new(bool(was), bool(was), cost=0 if was else -60 * grid.shortfall_cost),
            loads_at=self._new(hint.loads_at, earliest, latest),
            unloads_at=self._new(hint.unloads_at, unloading[0], unloading[-1]),
            leaves_at=self._new(hint.leaves_at, 0, MIDNIGHT),
            eats_before=self._new(hint.lunch == "before", most=bool(grid.lunch)),
            eats_after=self._new(hint.lunch == "after", most=bool(grid.lunch)),
            came_fed=self._new(fed),
            goes_fed=self._new(fed or bool(hint.lunch)),
            fleet=self._new(fleet, most=len(self.fleets) - 1),
        )
        add(load.goes_fed == load.came_fed + load.eats_before + load.eats_after)
        queued = hint.unloads_at - hint.loads_at - there - grid.lunch * (hint.lunch == "before")
        lingered = hint.leaves_at - hint.unloads_at - service - grid.lunch * (hint.lunch == "after")
        for free, until, eats, waited in (
            (load.loads_at + there, load.unloads_at, load.eats_before, queued),
            (load.unloads_at + service, load.leaves_at, load.eats_after, lingered),
        ):
            waits = self._new(waited, 0, max(waited, 180), rules.waiting_cost)
            add(until == free + grid.lunch * eats + waits)
            if grid.lunch:
                add(free <= grid.lunch_window[-1]).only_enforce_if(eats)
                add(until >= grid.lunch_window[0] + grid.lunch).only_enforce_if(eats)
        return load

    def _add_routes(self) -> None:
        grid, week, add = self.grid, self.week, self.model.add
        node = {load: number for number, load in enumerate(self.loads, 1)}
        arcs: list[tuple[int, int, cp_model.LiteralT]] = []
        for load, other in permutations(self.loads, 2):
            drive = week.minutes(load.haul.mill, other.haul.forest)
            busy = to_mill(grid, load.haul) + grid.service(load.haul.mill)
            if drive is None or load.earliest + busy + drive > other.latest:
                continue
            linked = bool(load.was and other.was and self.next_was[load.was] is other.was)
            link = self._new(linked, cost=drive * week.settings.driving_cost)
            add(other.loads_at == load.leaves_at + drive).only_enforce_if(link)
            add(other.came_fed == load.goes_fed).only_enforce_if(link)
            if len(self.fleets) > 1:
                add(other.fleet == load.fleet).only_enforce_if(link)
            self.links[load, other] = link
            arcs.append((node[load], node[other], link))
        firsts = set(self.next_was) - set(self.next_was.values())
        out: dict[int, list[Variable]] = defaultdict(list)
        home: dict[int, list[Variable]] = defaultdict(list)
        for load in self.loads:
            is_first, is_last = load.was in firsts, bool(load.was and not self.next_was[load.was])
            first, last = self._new(is_first), self._new(is_last)
            starts, ends = self._add_bases(load, is_first, is_last)
            add(first == sum(starts.values()))
            add(last == sum(ends.values()))
            arcs += (0, node[load], first), (node[load], 0, last)
            if load.was is None:
                arcs.append((node[load], node[load], ~load.carried))
            for legs, by_fleet in (out, starts), (home, ends):
                for number, leg in by_fleet.items():
                    legs[number].append(leg)
        self.model.add_multiple_circuit(arcs)
        trucks = Counter(week.trucks[truck] for truck in self.part.trucks)
        for number, fleet in enumerate(self.fleets):
            add(sum(out[number]) <= trucks[fleet])
            add(sum(out[number]) == sum(home[number]))

    def _add_bases(
        self, load: _Load, is_first: bool, is_last: bool
    ) -> tuple[dict[int, Variable], dict[int, Variable]]:
        """For each fleet: whether one of its trucks starts the day with this load, and ends it."""
        grid, week, add = self.grid, self.week, self.model.add
        starts, ends, rate = {}, {}, week.settings.driving_cost
        for number, fleet in enumerate(self.fleets):
            same = load.was is not None and self.fleet_was[load.was] == number
            if (out := week.minutes(fleet.base, load.haul.forest)) is not None:
                start = self._new(is_first and same, cost=out * rate)
                starts[number] = self.starts[load, number] = start
                leaves = load.loads_at - out
                add(load.fleet == number).only_enforce_if(start)
                add(leaves >= week.hours(fleet)[0]).only_enforce_if(start)
                add(leaves >= grid.skip_if_leaves_from).only_enforce_if(start, load.came_fed)
            if (home := week.minutes(load.haul.mill, fleet.base)) is not None:
                end = ends[number] = self._new(is_last and same, cost=home * rate)
                back = load.leaves_at + home
                add(load.fleet == number).only_enforce_if(end)
                add(back <= week.hours(fleet)[1]).only_enforce_if(end)
                add(back <= grid.skip_if_back_by).only_enforce_if(end, ~load.goes_fed)
        return starts, ends

    def _add_loaders(self, others: Sequence[Stop]) -> None:
        """One truck at a time at each site, and the forests' idle time."""
        model = self.model
        taken: dict[str, list[int]] = defaultdict(list)
        for stop in others:
            taken[stop.haul.forest].append(stop.loads_at)
            taken[stop.haul.mill].append(stop.unloads_at)
        turns = defaultdict(list)
        for load in self.loads:
            turns[load.haul.forest].append((load.loads_at, load.carried))
            turns[load.haul.mill].append((load.unloads_at, load.carried))
        for site, free in turns.items():
            minutes = self.grid.service(site)
            fixed = [model.new_fixed_size_interval_var(start, minutes, "") for start in taken[site]]
            optional = model.new_optional_fixed_size_interval_var
            model.add_no_overlap(fixed + [optional(at, minutes, there, "") for at, there in free])
        for forest in self.week.forests:
            if loads := [load for load in self.loads if load.haul.forest == forest.name]:
                self._add_span(loads, taken[forest.name], self.grid.loader_limits(forest)[0])

    def _add_span(self, loads: Sequence[_Load], taken: Sequence[int], least: int) -> None:
        add, minutes = self.model.add, self.grid.service(loads[0].haul.forest)
        were = [*taken, *(load.was.loads_at for load in loads if load.was)]
        began, ended = (min(were), max(were) + minutes) if were else (0, 0)
        begins = self._new(began, 0, min(taken, default=MIDNIGHT))
        ends = self._new(ended, max(taken, default=-minutes) + minutes, MIDNIGHT)
        rate = self.week.settings.loader_cost
        idle = self._new(ended - began - minutes * len(were), 0, MIDNIGHT, rate)
        count = cp_model.LinearExpr.sum([len(taken), *(load.carried for load in loads)])
        add(idle == ends - begins - minutes * count)
        for load in loads:
            add(begins <= load.loads_at).only_enforce_if(load.carried)
            add(ends >= load.loads_at + minutes).only_enforce_if(load.carried)
            if not were:
                add(count >= least).only_enforce_if(load.carried)

    def tours(self, solver: cp_model.CpSolver) -> Tours:
        following = {a: b for (a, b), link in self.links.items() if solver.value(link)}
        idle, tours = list(self.part.trucks), {}
        for (first, number), start in self.starts.items():
            if solver.value(start):
                truck = next(one for one in idle if self.week.trucks[one] == self.fleets[number])
                idle.remove(truck)
                loads = [first]
                while loads[-1] in following:
                    loads.append(following[loads[-1]])
                tours[truck] = [_stop(solver, load) for load in loads]
        return tours


def _stop(solver: cp_model.CpSolver, load: _Load) -> Stop:
    value = solver.value
    lunch: Lunch = (
        "before" if value(load.eats_before) else "after" if value(load.eats_after) else ""
    )
    return Stop(
        load.haul, value(load.loads_at), value(load.unloads_at), value(load.leaves_at), lunch
    )
