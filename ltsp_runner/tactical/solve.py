"""The questions that a run puts to `tactical.mod`."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from ltsp_runner.bound_model import BoundModel
from ltsp_runner.engines import dat
from ltsp_runner.engines.interface import Column, Instance, Outcome, Request, Source, Values
from ltsp_runner.errors import NoPlanError
from ltsp_runner.grid import Grid, exact_step
from ltsp_runner.ids import Ids
from ltsp_runner.routes import Haul, Lost, Route, hauls_of, loader_loads
from ltsp_runner.tactical.data import haul_index, lost_data, tactical_data
from ltsp_runner.tactical.reach import Reach, reach

VARIABLES = ("Loads", "Stock", "Short", "Week_Short", "Works", "By_Loader", "Empty_Minutes")
_GAP = 1e-4
_MANY_HAULS = 1500  # above this, the solver gets a start
_RELAXING_SECONDS = 5.0


@dataclass(frozen=True)
class Choice:
    """Each day's loads."""

    hauls: Counter[Haul]
    opening_stock: Mapping[tuple[str, str], int]
    objective_changed: bool  # the model prices these loads otherwise than as shipped
    files: Mapping[str, str] = field(repr=False)
    warnings: tuple[str, ...] = ()  # from the solver


@dataclass(frozen=True)
class Tactical:
    """The model, bound to a week and a solver."""

    grid: Grid
    reach: Reach
    model: BoundModel

    @cached_property
    def _ids(self) -> Ids:
        return Ids.of(self.grid.week)

    def pick(self, seconds: float, backhauls: bool = False) -> Choice | None:
        """The cheapest loads, or None if the time is too short to find any."""
        return self._pick(seconds, backhauls, {})

    def pick_within(self, most: Mapping[Haul, int], seconds: float) -> Choice | None:
        """The cheapest loads with no haul above its `most`, or None if there are none."""
        return self._pick(seconds, False, most)

    def _pick(self, seconds: float, backhauls: bool, most: Mapping[Haul, int]) -> Choice | None:
        deadline = time.monotonic() + seconds
        caps = {haul_index(self._ids, haul): loads for haul, loads in most.items()}
        name = "tactical_backhauls" if backhauls else "tactical"
        with self._load(name, backhauls, dat.indexed_param("most_loads", caps)) as (model, data):
            start = self._rounded(model, seconds) if len(self.reach.hauls) > _MANY_HAULS else None
            seconds = max(0.0 if start else seconds / 2, deadline - time.monotonic())
            values = start.values if start else None
            request = Request(seconds=seconds, gap=_GAP, seed=self.model.seed, start=values)
            outcome = model.solve(request) if seconds or not start else start
            if outcome.status == "infeasible" and not (most or backhauls):
                names = ", ".join(model.conflict(replace(request, seconds=10)))
                raise NoPlanError(
                    f"{self.model.name} leaves no plan. These constraints are in conflict: {names}."
                )
            if not outcome.solved:
                return None
            files = self.model.files(data, model, request, outcome.values)
        name_of = self._ids.name
        hauls = Counter(
            {
                Haul(name_of(f), name_of(m), name_of(p), int(day)): round(loads)
                for (f, m, p, day), loads in outcome.values.get("Loads", {}).items()
            }
        )
        stock = outcome.values.get("Stock", {}).items()
        opening = {(name_of(m), name_of(p)): round(held) for (m, p, day), held in stock if day == 0}
        changed = self._priced_otherwise(hauls, outcome)
        return Choice(+hauls, opening, changed, files, outcome.warnings)

    def _rounded(self, model: Instance, seconds: float) -> Outcome | None:
        """Loads on the hauls that the relaxation uses, for a solver that would take too long."""
        request = Request(seconds=max(seconds, _RELAXING_SECONDS), relax=True)
        relaxed = model.solve(request)
        if relaxed.status != "optimal":
            return None
        used, by_loader = (relaxed.values.get(name, {}) for name in ("Loads", "By_Loader"))
        hauls = (haul_index(self._ids, haul) for haul in self.reach.hauls)
        held: dict[Column, float] = {("Loads", h): 0 for h in hauls if used.get(h, 0) < 0.01}
        for forest in self.grid.week.forests:
            least = max(1, self.grid.loader_limits(forest)[0])
            for day in self.grid.week.days:
                if by_loader.get(index := (self._ids[forest.name], day), 0) >= least - 0.01:
                    held["Works", index] = 1
        outcome = model.solve(Request(seconds=seconds, gap=0.02, held=held, seed=self.model.seed))
        return outcome if outcome.solved else None

    def objections(
        self, routes: Sequence[Route], seconds: float, lost: Sequence[Lost] = ()
    ) -> tuple[str, ...]:
        """The constraints that these routes' loads break: none, if the model accepts them."""
        fixed: Values = {
            "Loads": self._loads(routes),
            "By_Loader": {(self._ids[f], day): n for (f, day), n in loader_loads(routes).items()},
        }
        request = Request(seconds=seconds, gap=1.0, fixed=fixed)
        with self._load("tactical", False, lost_data(self._ids, lost)) as (model, _):
            if model.solve(request).solved:
                return ()
            return model.conflict(request) or ("the variables' bounds",)

    def day_floors(self, routes: Sequence[Route], seconds: float) -> dict[int, float]:
        """For each day, the least cost of driving with which its loads could be carried."""
        week = self.grid.week
        request = Request(seconds=seconds, relax=True, fixed={"Loads": self._loads(routes)})
        with self._load("tactical_floor", backhauls=True) as (model, _):
            outcome = model.solve(request)
        minutes: Counter[int] = Counter()
        for haul, loads in hauls_of(routes).items():
            minutes[haul.day] += loads * week.roads[haul.forest, haul.mill].minutes
        empty = outcome.values.get("Empty_Minutes", {}) if outcome.status == "optimal" else {}
        rate = week.settings.driving_cost / 60
        return {day: rate * (minutes[day] + empty.get((day,), 0.0)) for day in week.days}

    def floor(self, short_loads: int, seconds: float) -> tuple[float | None, Mapping[str, str]]:
        """The least cost of driving in any plan that is no more short, and the files solved."""
        week = self.grid.week
        forests = tuple(replace(forest, cost_per_day=0) for forest in week.forests)
        grid = Grid(replace(week, forests=forests), exact_step(week))
        free = Tactical(
            grid, self.reach if grid.step == self.grid.step else reach(grid), self.model
        )
        request = Request(seconds=seconds, relax=True)
        limit = dat.param("most_short", short_loads)
        with free._load("tactical_floor", True, limit, penalised=False) as (model, data):
            return model.solve(request).bound, self.model.files(data, model, request)

    @contextmanager
    def _load(
        self, name: str, backhauls: bool, extra: str = "", penalised: bool = True
    ) -> Iterator[tuple[Instance, Source]]:
        penalty = dat.param("shortfall_cost", self.grid.shortfall_cost if penalised else 0)
        text = tactical_data(self.grid, self.reach, backhauls=backhauls) + penalty + extra
        data = Source(f"{name}.dat", text)
        with closing(self.model.load(data, VARIABLES)) as model:
            yield model, data

    def _loads(self, routes: Sequence[Route]) -> dict[tuple[str | int, ...], float]:
        return {haul_index(self._ids, haul): loads for haul, loads in hauls_of(routes).items()}

    def _priced_otherwise(self, hauls: Counter[Haul], outcome: Outcome) -> bool:
        week = self.grid.week

        def total(variable: str) -> float:
            return sum(outcome.values.get(variable, {}).values())

        minutes = sum(n * week.roads[haul.forest, haul.mill].minutes for haul, n in hauls.items())
        daily = {self._ids[forest.name]: forest.cost_per_day for forest in week.forests}
        price = (
            week.settings.driving_cost / 60 * (minutes + total("Empty_Minutes"))
            + sum(daily[str(f)] * on for (f, _), on in outcome.values.get("Works", {}).items())
            + self.grid.shortfall_cost * (total("Short") + total("Week_Short"))
        )
        return abs(price - (outcome.objective or 0.0)) > 0.01 + 1e-7 * price
