"""`week_bound.mod` translated for one week: the rows to which a lower bound's duals belong."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines import dat
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.interface import Column, Request, Source
from ltsp_runner.engines.model_files import Model, shipped_model
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.engines.program import Program, translate
from ltsp_runner.engines.scripts import run_script
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.reach import outer_reach
from ltsp_runner.problem.week import Week

NO_ROW = -1  # stands for a row that the model does not have. Duals get a 0 at that place
OWN = "Own_"  # goes before the name of a modeller's row, which may be that of a shipped one
REVISITS = (
    *("Kinds_Of_Day", "Kinds_Send", "Kind_Order", "Kind_Supply", "Kind_Enough_Loads"),
    *("Kind_Least_Load", "Kind_Drivers", "Kind_No_More"),
    *("Idle_One_Round", "Idle_All_Rounds", "Idle_Kinds"),
)

_MOST_KINDS = 12  # each kind of day adds rows, and the later kinds add little to the bound
# A modeller's constraint on these alone holds for every plan, so it may raise the bound.
_SHARED_VARIABLES = {"Loads", "Amount", "By_Loader", "Works", "Stock", "Short", "Week_Short"}
_SCRIPT_NOTE = (
    "This is the linear relaxation whose optimum is `floor` in plan.json, unless a modeller's"
    "\nconstraints raised that. `ltsp verify` adds those, and the rows of the whole lower bound."
)


@cache
def model() -> Model:
    return shipped_model("week_bound.mod")


@dataclass(frozen=True)
class Cut:
    """A member of CLUSTERS, by ids: a forest, and the sites around it that its drivers enter."""

    forest: str
    sites: tuple[str, ...]


class BoundModel:
    """The model for plans that are no more short, in all and by priority. It gains rows.

    At first it bounds only the driving. `parts` has each translation, and `rows` numbers their
    rows in order. `edited` is the run's own tactical model.
    """

    def __init__(
        self, week: Week, edited: ModelSolver, short: float, short_of: tuple[float, ...]
    ) -> None:
        self.instance, self.ids, self.edited = Instance.of(week), Ids.of(week), edited.model
        self.short, self.short_of, self.reach = short, short_of, outer_reach(self.instance)
        self._tactical = tactical = Tactical(self.instance, self.reach, edited)
        own = dat.set_of("RULE_COSTS", ["week_bound"])
        own += dat.param("idle_cost", 60 * self.instance.loader_cost)
        self.data = tactical.as_shipped(tactical.floor_data(short, short_of)).text + own
        whole = translate(model().source, [Source("bound.dat", self.data)])
        self._first_parts = whole, *self._own_rows()
        self.restart()

    def restart(self) -> None:
        """Take out all the rows that were added."""
        self.parts: list[Program] = []
        self.rows: dict[Column, int] = {}
        self.cuts: tuple[Cut, ...] = ()
        self.step = 0  # of the routes' grid, once their rows are in
        for part in self._first_parts:
            self._add(part)

    def add_rows(self, constraints: Collection[str], data: str) -> None:
        """Translate these constraints for the new members of their sets that the data gives."""
        source = changes_in(model()).only(constraints)
        self._add(translate(source, [Source("bound.dat", self.data + data)]))

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        """Add the "Revisits" of these cuts' forests, which must be among `outlets`."""
        forests, known = dict.fromkeys(c.forest for c in cuts), {c.forest for c in self.cuts}
        if new := [forest for forest in forests if forest not in known]:
            self.add_rows(REVISITS, self._forests_data(new))
        inside = {(n, cut.forest): cut.sites for n, cut in enumerate(cuts, len(self.cuts) + 1)}
        data = dat.set_of("CLUSTERS", inside) + dat.indexed_sets("INSIDE", inside)
        self.add_rows(["Cluster_Entries"], data + self._forests_data(forests))
        self.cuts = *self.cuts, *cuts

    def row(self, constraint: str, *index: str | int) -> int:
        return self.rows.get((constraint, index), NO_ROW)

    @cached_property
    def outlets(self) -> dict[str, list[tuple[str, str]]]:
        """By id, the orders that each forest can serve if one loader does all its loading."""
        instance, ids = self.instance, self.ids
        outlets: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
        others = {ids[name] for name, station in instance.stations.items() if station.loaders > 1}
        for haul, rows in self.reach.hauls.items():
            outlets[ids[haul.forest]][ids[haul.mill], ids[haul.product]] = None
            if any(instance.vehicles[row].self_loading for row in rows):
                others.add(ids[haul.forest])
        return {forest: list(orders) for forest, orders in outlets.items() if forest not in others}

    def files(self) -> dict[str, str]:
        """Return the model, and the data and script that give the bound on driving again."""
        source, data, solver = model().source, "tactical_floor.dat", self._tactical.model.solver
        script = run_script(solver, source.name, [data], Request(seconds=math.inf, relax=True))
        return {
            source.name: source.text,
            data: self.data,
            "tactical_floor.run": dat.comment(_SCRIPT_NOTE) + script,
        }

    def _add(self, part: Program) -> None:
        names = map(dat.parse_entry, part.row_names)
        self.rows |= {name: row for row, name in enumerate(names, len(self.rows))}
        self.parts.append(part)

    def _own_rows(self) -> list[Program]:
        edited = self._tactical.model
        changes, statements = changes_in(edited.model), edited.model.source.by_name
        others = {n for n, one in statements.items() if one.kind == "var"} - _SHARED_VARIABLES
        if not (names := [n for n in changes.constraints if not changes.uses([n]) & others]):
            return []
        part = translate(changes.only(names), edited.data_files(self._tactical.data("tactical")))
        return [replace(part, row_names=[OWN + name for name in part.row_names])]

    def _forests_data(self, forests: Iterable[str]) -> str:
        week, stations, name = self.instance.week, self.instance.stations, self.ids.name
        ways = week.quickest_ways(frozenset())  # other hauls may bring a truck back sooner
        rounds, many_drivers = {}, {}
        for forest in forests:
            loading, mills = stations[name(forest)].service_minutes, dict(self.outlets[forest])
            for mill in mills:
                there = week.roads[name(forest), name(mill)].minutes
                back = ways.minutes(name(mill), name(forest)) or 0
                rounds[forest, mill] = loading + there + stations[name(mill)].service_minutes + back
            longest = max(rounds[forest, mill] for mill in mills)
            supply = sum(n for (source, _), n in week.supply.items() if source == name(forest))
            loads = math.ceil(supply / week.full_load)
            many_drivers[forest] = [min(math.ceil(longest / loading), loads, _MOST_KINDS)]
        return (
            dat.table(["many_drivers"], many_drivers, defines="REVISITED")
            + dat.indexed_sets("OUTLETS", {forest: self.outlets[forest] for forest in many_drivers})
            + dat.indexed_param("round_minutes", rounds)
        )
