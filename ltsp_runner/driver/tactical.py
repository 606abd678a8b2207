"""Phase 1: the questions that a run puts to `tactical.mod`."""

import math
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.rows import Naming, least_change_in_words
from ltsp_runner.driver.tactical_data import (
    Lost,
    Rates,
    haul_index,
    lost_data,
    priority_limits,
    rules_needed,
    tactical_data,
)
from ltsp_runner.engines import dat
from ltsp_runner.engines.interface import Column, Index, Outcome, Request, Source, Values
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Reach, Route, hauls_of, loader_loads, quantities_of
from ltsp_runner.problem.week import DECIMALS
from ltsp_runner.problem.wording import figure

if TYPE_CHECKING:
    from ltsp_runner.engines.loaded_model import LoadedModel

_VARIABLES = ("Loads", "Stock", "Short", "Week_Short", "Works", "By_Loader", "Empty_Minutes")
_GAP, _ROUGH_GAP = 1e-4, 0.02
_MANY_HAULS = 1500  # above this, the solver gets a start
_MANY_WEIGHED_HAULS = 100  # the same with amounts, whose remainders make the model far harder
_OWN_SHARE = 0.6  # of the time for a start, to choose a modeller's integer variables
_RELAXING_SECONDS, _CONFLICT_SECONDS = 5.0, 10.0
_SCRIPT_NOTE = (
    "The start has the plan's own loads. This objective leaves out empty driving and waiting,"
    "\nso its optimum may have other loads, which need not make a better plan."
)


@dataclass(frozen=True)
class Choice:
    """Each day's loads."""

    hauls: Counter[Haul]
    opening_stock: Mapping[tuple[str, str], float]
    warnings: tuple[str, ...] = ()  # from the solver
    values: Values = field(default_factory=dict, repr=False)  # of all the model's variables
    amounts: Mapping[Haul, float] | None = None  # in a weighed week: on each haul's loads in all
    is_solved: bool = True  # if not, the search is to choose all the loads

    @property
    def quantities(self) -> Mapping[Haul, float]:
        """In the week's unit."""
        return self.hauls if self.amounts is None else self.amounts

    def is_matched_by(self, routes: Sequence[Route]) -> bool:
        """Whether the routes carry as much in all, on these hauls or on any others."""
        return sum(quantities_of(routes).values()) >= sum(self.quantities.values()) - 1e-6


class Judgement(NamedTuple):
    """What the model makes of a plan's loads."""

    violated: tuple[str, ...]  # constraints: none, if the loads are feasible
    added: float = 0.0  # to their cost, by a modeller's edits
    files: Mapping[str, str] = {}  # that solve the model from those loads
    active: tuple[str, ...] = ()  # the constraints that have rows
    excused: tuple[str, ...] = ()  # how far tickets take the week beyond a modeller's limits


@dataclass(frozen=True)
class Tactical:
    """The model, with a week's data and a solver."""

    instance: Instance
    reach: Reach
    model: ModelSolver
    locked: Mapping[Haul, int] = field(default_factory=dict)  # loads that would keep the locks

    def choose(
        self,
        seconds: float,
        backhauls: bool = False,
        most: Mapping[Haul, int] | None = None,
        roughly: bool = False,
    ) -> Choice | None:
        """The cheapest loads with no haul above its `most`, or None if none are found in time.

        `roughly` settles for the rounded relaxation, if that is feasible. The locked loads are
        among them, unless the model rules that out.
        """
        deadline = time.monotonic() + seconds
        locked = {haul: loads for haul, loads in self.locked.items() if haul in self.reach.hauls}
        limits = dat.indexed_param("most_loads", self._indexed(most or {}))
        limits += (
            dat.statement("LOCKED_HAULS: locked_loads", self._indexed(locked)) if locked else ""
        )
        with self._load((), backhauls, limits) as (model, _):
            many = _MANY_WEIGHED_HAULS if self.instance.week.weighed else _MANY_HAULS
            rounding = roughly or len(self.reach.hauls) > many
            start = self._rounded(model, seconds, roughly) if rounding else None
            seconds = max(0.0 if start else seconds / 2, deadline - time.monotonic())
            values = start.values if start else None
            gap = _ROUGH_GAP if roughly else _GAP
            request = Request(seconds=seconds, gap=gap, seed=self.model.seed, start=values)
            outcome = start if start and (roughly or not seconds) else model.solve(request)
            if outcome.status == "infeasible" and locked:
                return replace(self, locked={}).choose(seconds, backhauls, most, roughly)
            if outcome.status == "infeasible" and not (most or backhauls):
                raise self._no_plan(model, replace(request, seconds=_CONFLICT_SECONDS))
            if not outcome.solved:
                return None
        name_of, weighed = self._ids.name, self.instance.week.weighed
        loads, amounts = (
            {
                Haul(name_of(f), name_of(m), name_of(p), int(day)): round(value, DECIMALS)
                for (f, m, p, day), value in outcome.values.get(name, {}).items()
            }
            for name in ("Loads", "Amount" if weighed else "Loads")
        )
        hauls = +Counter({haul: math.ceil(count - 0.01) for haul, count in loads.items()})
        opening = {
            (name_of(m), name_of(p)): round(held, DECIMALS) if weighed else math.floor(held + 0.5)
            for (m, p, day), held in outcome.values.get("Stock", {}).items()
            if day == 0
        }
        on_loads = {haul: amounts.get(haul, 0.0) for haul in hauls} if weighed else None
        return Choice(hauls, opening, outcome.warnings, outcome.values, on_loads)

    def _no_plan(self, model: "LoadedModel", request: Request) -> NoPlanError:
        """Return the error for a model that the solver has proved infeasible."""
        names = ", ".join(model.conflict(request))
        limits = self._naming.limits_to_move(model, request)
        conflict = f" These constraints are in conflict: {names}." * bool(names)
        return NoPlanError(
            f"{self.model.name} leaves no plan.{conflict}{least_change_in_words(limits)}"
        )

    def judge(
        self, routes: Sequence[Route], seconds: float, lost: Sequence[Lost] = ()
    ) -> Judgement:
        """Hold these routes' loads to the model."""
        request = self._fixing(routes, seconds)
        with self._load(lost) as (model, data):
            if not (outcome := (enforced := self._enforced(model)).solve(request)).solved:
                return Judgement(_conflict(enforced, request))
            if self._facts:
                excused = self._naming.limits_to_move(model, request, self._facts)
                return Judgement((), active=model.active, excused=excused)
            again = Request(seconds=seconds, gap=_GAP)
            files = self.model.files(data, model, again, outcome.values, _SCRIPT_NOTE)
        if not self.model.changes.objective:
            return Judgement((), 0.0, files, model.active)
        edited, plain = (one._cheapest(routes, lost).objective for one in (self, self.unedited))
        return Judgement((), (edited or 0.0) - (plain or 0.0), files, model.active)

    def violated(
        self, routes: Sequence[Route], seconds: float, lost: Sequence[Lost] = ()
    ) -> tuple[str, ...]:
        """The constraints that these routes' loads violate: none, if the loads are feasible."""
        with self._holding_to(routes, seconds, lost) as (model, request):
            return () if model.solve(request).solved else _conflict(model, request)

    def charged(self, routes: Sequence[Route], lost: Sequence[Lost]) -> dict[str, list[str]]:
        """For each constraint that sets a cost: the entries of its own variables that are not 0."""
        changes, naming = self.model.changes, self._naming
        costs = [name for name in changes.constraints if "Added_Cost" in changes.words(name)]
        values = self._cheapest(routes, lost).values if costs else {}
        return {
            cost: [
                f"{figure(value)} of {naming.entry((name, index))}"
                for name in sorted(changes.own_variables & changes.uses([cost]) - {"Added_Cost"})
                for index, value in values.get(name, {}).items()
            ]
            for cost in costs
        }

    def _cheapest(self, routes: Sequence[Route], lost: Sequence[Lost]) -> Outcome:
        """The best values of the other variables, beside these routes' loads."""
        with self._holding_to(routes, _RELAXING_SECONDS, lost) as (model, request):
            return model.solve(replace(request, gap=0.0))

    def violated_rows(self, routes: Sequence[Route], lost: Sequence[Lost]) -> tuple[str, ...]:
        """Say how far these routes' loads are beyond each of a modeller's limits."""
        with self._holding_to(routes, _CONFLICT_SECONDS, lost) as (model, request):
            if model.solve(request).solved:
                return ()
            limits = self._naming.limits_to_move(model, request)
            return limits or (f"the week's loads violate {', '.join(_conflict(model, request))}",)

    def tight(self, routes: Sequence[Route], lost: Sequence[Lost] = ()) -> tuple[str, ...]:
        """The rows of a modeller's constraints that are tight for these routes' loads."""
        with self.holding(routes, lost) as (model, outcome):
            return model.tight(outcome.values, self.model.changes.limits)

    @contextmanager
    def holding(
        self, routes: Sequence[Route], lost: Sequence[Lost]
    ) -> Iterator[tuple["LoadedModel", Outcome]]:
        """Give the model, and its solution for these routes' loads if they have one."""
        with self._holding_to(routes, _CONFLICT_SECONDS, lost) as (model, request):
            works = dict.fromkeys(request.fixed["By_Loader"], 1.0)  # the model may leave it at 1
            outcome = model.solve(replace(request, fixed={**request.fixed, "Works": works}))
            yield model, outcome if outcome.solved else model.solve(request)

    def duals(self, lost: Sequence[Lost]) -> dict[Column, float]:
        """The duals of the linear relaxation, with empty driving counted."""
        with self._load(lost, backhauls=True) as (model, _):
            return model.duals()

    def day_bounds(self, routes: Sequence[Route], seconds: float) -> dict[int, float]:
        """For each day, a lower bound on the driving and the trucks that its loads need."""
        week = self.instance.week
        fixed = {"Loads": self._indexed(hauls_of(routes))}
        request = Request(seconds=seconds, relax=True, fixed=fixed)
        with self._load((), backhauls=True) as (model, _):
            outcome = model.solve(request)
        minutes: Counter[int] = Counter()
        for haul, loads in hauls_of(routes).items():
            minutes[haul.day] += loads * week.roads[haul.forest, haul.mill].minutes
        empty = outcome.values.get("Empty_Minutes", {}) if outcome.status == "optimal" else {}
        driving = {day: minutes[day] + empty.get((day,), 0.0) for day in week.days}
        rate = self.instance.least_driving_cost
        return {day: rate * n + self._trucks_cost(day, n, routes) for day, n in driving.items()}

    def _trucks_cost(self, day: int, driving: float, routes: Sequence[Route]) -> float:
        """The least daily cost of trucks that have time for the day's driving and services."""
        vehicles = [v for v in self.instance.vehicles if v.trucks and v.hours[day]]
        if not (cheapest := min((vehicle.fixed_cost for vehicle in vehicles), default=0)):
            return 0.0
        sites = (site for r in routes if r.day == day for trip in r.trips for site in trip[:2])
        work = driving + sum(self.instance.stations[site].service_minutes for site in sites)
        longest = max(1, *(vehicle.working_minutes(day, vehicle.shifts) for vehicle in vehicles))
        return cheapest * math.ceil(work / longest - 1e-6)

    def floor_data(self, short: float, short_of: Sequence[float] = ()) -> Source:
        """With these, the objective is the driving of a plan that is no more short.

        `short_of` has the most that may be short of each of the first priorities.
        """
        data = self.data(
            "tactical_floor", True, Rates(self._driving_cost, shortfall=0, extras=False)
        )
        limits = priority_limits(self.instance.week, self._ids, short_of)
        return Source(data.name, data.text + dat.param("most_short", short) + limits)

    def data(self, name: str, backhauls: bool = False, rates: Rates | None = None) -> Source:
        penalty = self.instance.shortfall_cost / self.instance.week.full_load
        rates = rates or Rates(self._driving_cost, penalty, extras=True)
        text = tactical_data(self.instance, self.reach, rates, backhauls=backhauls, rules=True)
        return Source(f"{name}.dat", text)

    def as_shipped(self, data: Source) -> Source:
        """Return the data less that for a modeller's rules, which the shipped model lacks."""
        own = [one.name for one in self.instance.week.rule_data]
        return Source(data.name, dat.without(data.text, own))

    @property
    def unedited(self) -> "Tactical":
        """The same week in the shipped model."""
        instance = replace(self.instance, week=replace(self.instance.week, rule_data=()))
        return Tactical(instance, self.reach, self.model.unedited)

    @property
    def _driving_cost(self) -> float:
        """For an hour. Phase 1 does not know whose truck drives, so it takes the lowest rate."""
        return round(60 * self.instance.least_driving_cost, 9)

    @cached_property
    def _ids(self) -> Ids:
        return Ids.of(self.instance.week)

    @property
    def _naming(self) -> Naming:
        return Naming(self.model.model, self.instance.week)

    @contextmanager
    def _load(
        self, lost: Sequence[Lost], backhauls: bool = False, extra: str = ""
    ) -> Iterator[tuple["LoadedModel", Source]]:
        week, name = self.instance.week, "tactical_backhauls" if backhauls else "tactical"
        extra += lost_data(self._ids, [one for one in lost if one[:2] in week.supply])
        data = Source(f"{name}.dat", self.data(name, backhauls).text + extra)
        with closing(self.model.load(data, _VARIABLES, rules_needed(week, backhauls))) as model:
            yield model, data

    @contextmanager
    def _holding_to(
        self, routes: Sequence[Route], seconds: float, lost: Sequence[Lost]
    ) -> Iterator[tuple["LoadedModel", Request]]:
        """Give the rows that are enforced, and the request that fixes these routes' loads."""
        with self._load(lost) as (model, _):
            yield self._enforced(model), self._fixing(routes, seconds)

    def _fixing(self, routes: Sequence[Route], seconds: float) -> Request:
        fixed: dict[str, Mapping[Index, float]] = {
            "Loads": self._indexed(hauls_of(routes)),
            "By_Loader": {(self._ids[f], day): n for (f, day), n in loader_loads(routes).items()},
        }
        if self.instance.week.weighed:
            fixed["Amount"] = self._indexed(quantities_of(routes))
        return Request(seconds=seconds, gap=1.0, fixed=fixed)

    def _indexed(self, values: Mapping[Haul, float]) -> dict[Index, float]:
        """Return the values by the model's subscripts, less tickets for hauls that it lacks."""
        return {
            haul_index(self._ids, haul): value
            for haul, value in values.items()
            if haul in self.reach.hauls or not self.instance.week.is_fact(haul.day, 0)
        }

    @cached_property
    def _facts(self) -> Values:
        """The entries of the days that tickets record, in whole or in part."""
        week = self.instance.week
        days = [day for day in week.days if week.is_fact(day, 0)]
        hauls = self._indexed({haul: 1 for haul in self.reach.hauls if haul.day in days})
        loaders: dict[Index, float] = {
            (self._ids[f.name], d): 1 for f in week.forests for d in days
        }
        return {"Loads": hauls, "Amount": hauls, "By_Loader": loaders} if days else {}

    def _enforced(self, model: "LoadedModel") -> "LoadedModel":
        """Return the model less the rows that tickets stand in, which the checker alone holds."""
        return model.excusing(self._facts) if self._facts else model

    def _rounded(self, model: "LoadedModel", seconds: float, roughly: bool) -> Outcome | None:
        """Loads on the hauls that the relaxation uses, for a solver that would take too long.

        With amounts, only the loads that it leaves fractional are free, as in RENS (Berthold 2014).
        A modeller's own integer variables are chosen first, since they would make it too weak.
        If the rounding fails, the relaxation's own amounts will do `roughly`.
        """
        first = Request(seconds=seconds * _OWN_SHARE, gap=_ROUGH_GAP, seed=self.model.seed)
        names = sorted(self.model.changes.own_variables)
        own = model.whole_values(names, ("Loads", "By_Loader"), first)
        seconds *= 1 - _OWN_SHARE * bool(own)
        weighed, longer = self.instance.week.weighed, max(seconds, _RELAXING_SECONDS)
        relaxed = model.solve(Request(seconds=longer, relax=True, vertex=weighed, held=own))
        if relaxed.status != "optimal":
            return None
        used, by_loader = (relaxed.values.get(name, {}) for name in ("Loads", "By_Loader"))
        hauls = (haul_index(self._ids, haul) for haul in self.reach.hauls)
        held: dict[Column, float] = {
            ("Loads", haul): whole
            for haul in hauls
            if abs(used.get(haul, 0) - (whole := round(used.get(haul, 0)) * weighed)) < 0.01
        }
        for index, loads in by_loader.items():
            if loads >= max(1, self.instance.stations[self._ids.name(index[0])].min_loads) - 0.01:
                held["Works", index] = 1
        outcome = model.solve(
            Request(seconds=seconds, gap=_ROUGH_GAP, held=held | own, seed=self.model.seed)
        )
        if roughly and weighed and outcome.status != "optimal" and not self.model.changes.names:
            is_near = outcome.solved and (outcome.objective or 0) < 2 * (relaxed.objective or 0)
            return outcome if is_near else relaxed
        return outcome if outcome.solved else None


def _conflict(model: "LoadedModel", request: Request) -> tuple[str, ...]:
    return model.conflict(request) or ("the variables' bounds",)
