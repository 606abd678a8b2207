"""Which loads go on which day: a MIP that sees backhauls and bases, but no times."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from ortools.linear_solver import linear_solver_pb2, pywraplp  # type: ignore[import-untyped, unused-ignore]

from benchmarks.grid import Grid
from ltsp_runner.problem.routes import Haul, Reach
from ltsp_runner.problem.week import Stock

# Costs are in minutes of driving.
_SHORT = 10_000
_CROWDED = 60  # for each load past the comfortable share of a mill's turns
_UNLIKELY = 45  # a reduced cost
_COMFORTABLE = 0.8  # of a mill's turns, and of a truck's day


def allocate(grid: Grid, reach: Reach, seconds: float) -> Counter[Haul]:
    """The loads with the least driving, loaded and empty."""
    model = _Allocation(grid, reach)
    for day in grid.week.days:
        model.add_empty_driving(day)
    model.narrow_to_relaxation()
    return model.solve(seconds)


def complete(
    grid: Grid, reach: Reach, placed: Counter[Haul], tries: Mapping[Haul, int], seconds: float
) -> Counter[Haul]:
    """More loads for unmet demand, away from the hauls and days that have been tried in vain."""
    model = _Allocation(grid, reach)
    at_mill: Counter[tuple[str, int]] = Counter()
    for haul, count in tries.items():
        at_mill[haul.mill, haul.day] += count
    for haul, loads in model.loads.items():
        loads.SetLb(placed[haul])
        model.charge(loads, 30 * tries.get(haul, 0) + 10 * at_mill[haul.mill, haul.day])
    return model.solve(seconds) - placed


class _Allocation:
    def __init__(self, grid: Grid, reach: Reach) -> None:
        self.grid, self.week = grid, grid.week
        self.solver = pywraplp.Solver.CreateSolver("SCIP")
        self.loads = {haul: self.solver.IntVar(0, 999, "") for haul in reach.hauls}
        self.drives: list[Any] = []  # empty
        self.at_site: dict[tuple[str, int], list[Any]] = defaultdict(list)
        self.arrivals: dict[tuple[str, str, int], list[Any]] = defaultdict(list)
        taken = defaultdict(list)
        for (forest, mill, product, day), loads in self.loads.items():
            self.charge(loads, self.week.roads[forest, mill].minutes)
            taken[forest, product].append(loads)
            self.at_site[forest, day].append(loads)
            self.at_site[mill, day].append(loads)
            self.arrivals[mill, product, day].append(loads)
        for stand, hauled in taken.items():
            self.solver.Add(self.solver.Sum(hauled) <= self.week.supply[stand])
        self._add_sites(reach)
        for order in dict.fromkeys([*(key[:2] for key in self.week.demand), *self.week.stock]):
            self._add_order(*order)

    def charge(self, variable: Any, minutes: float) -> Any:
        objective = self.solver.Objective()
        objective.SetCoefficient(variable, objective.GetCoefficient(variable) + minutes)
        return variable

    def _amount(self, cost: float, most: float = 1e6) -> Any:
        return self.charge(self.solver.NumVar(0, most, ""), cost)

    def _add_sites(self, reach: Reach) -> None:
        add, total = self.solver.Add, self.solver.Sum
        for day in self.week.days:
            for forest in self.week.forests:
                least, most = self.grid.loader_limits(forest)
                loads = total(self.at_site[forest.name, day])
                works = self.solver.BoolVar("") if least > 1 else 1
                add(loads <= min(most, reach.turns[forest.name, day]) * works)
                if least > 1:
                    add(loads >= least * works)
            for mill in self.week.mills:
                loads, turns = total(self.at_site[mill.name, day]), reach.turns[mill.name, day]
                add(loads <= turns)
                add(loads <= int(_COMFORTABLE * turns) + self._amount(_CROWDED))

    def _add_order(self, mill: str, product: str) -> None:
        week, add = self.week, self.solver.Add
        arrivals = [self.solver.Sum(self.arrivals[mill, product, day]) for day in week.days]
        if (mill, product, None) in week.demand:
            add(sum(arrivals) + self._amount(_SHORT) == week.demand[mill, product, None])
            for today in arrivals:
                add(today <= week.daily_share(mill, product))
            return
        stock = week.stock.get((mill, product), Stock(0))
        levels = [self._amount(0, stock.capacity) for _ in range(len(week.days) + 1)]
        add(levels[0] == (levels[-1] if week.settings.cyclic_stock else stock.initial))
        for day, today in zip(week.days, arrivals, strict=True):
            used = week.demand.get((mill, product, day), 0)
            add(levels[day] == levels[day - 1] + today + self._amount(_SHORT, used) - used)

    def add_empty_driving(self, day: int) -> None:
        """Trucks flow from bases to forests, from mills to forests, and from mills home."""
        week, add, total = self.week, self.solver.Add, self.solver.Sum
        forests, mills = ([site.name for site in kind] for kind in (week.forests, week.mills))
        leaving, entering, minutes = defaultdict(list), defaultdict(list), []
        for origins, destinations in ((week.bases, forests), (mills, forests), (mills, week.bases)):
            for leg in ((a, b) for a in origins for b in destinations if (a, b) in week.roads):
                trucks = self._amount(week.roads[leg].minutes)
                self.drives.append(trucks)
                leaving[leg[0]].append(trucks)
                entering[leg[1]].append(trucks)
                minutes.append(week.roads[leg].minutes * trucks)
        for sites, empty in ((forests, entering), (mills, leaving)):
            for site in sites:
                add(total(empty[site]) == total(self.at_site[site, day]))
        for base in week.bases:
            add(total(leaving[base]) == total(entering[base]))
            add(total(leaving[base]) <= sum(f.trucks for f in week.fleets if f.base == base))
        rules = week.settings
        for haul, loads in self.loads.items():
            if haul.day == day:
                service = self.grid.service(haul.forest) + self.grid.service(haul.mill)
                minutes.append((week.roads[haul.forest, haul.mill].minutes + service) * loads)
        a_day = _COMFORTABLE * (rules.day_ends - rules.day_starts - rules.lunch_minutes)
        out = total([trucks for base in week.bases for trucks in leaving[base]])
        add(total(minutes) <= a_day * out + self._amount(1))

    def narrow_to_relaxation(self) -> None:
        """Close the hauls and empty legs that are unlikely to pay, so that the MIP is quick."""
        model = linear_solver_pb2.MPModelProto()
        self.solver.ExportModelToProto(model)
        relaxed = pywraplp.Solver.CreateSolver("GLOP")
        relaxed.LoadModelFromProto(model)
        if relaxed.Solve() != relaxed.OPTIMAL:
            return
        for variable in (*self.loads.values(), *self.drives):
            if relaxed.variable(variable.index()).reduced_cost() > _UNLIKELY:
                variable.SetUb(0)

    def solve(self, seconds: float) -> Counter[Haul]:
        """The best loads found in the time, if any."""
        self.solver.SetTimeLimit(max(1, round(seconds * 1000)))
        self.solver.SetSolverSpecificParametersAsString("limits/absgap = 60")
        if self.solver.Solve() not in (self.solver.OPTIMAL, self.solver.FEASIBLE):
            return Counter()
        return +Counter({haul: round(n.solution_value()) for haul, n in self.loads.items()})
