"""Proofs from the shipped `tactical.mod`, for limits that bind only together.

Every plan keeps the shipped model's rules, since the checker does, whatever a modeller has edited.
"""

import math
from collections.abc import Collection, Sequence
from contextlib import closing, suppress
from dataclasses import replace

from ltsp_runner.engines import dat
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.grid import Grid
from ltsp_runner.shortfall.budget import Budget, OutOfTimeError
from ltsp_runner.shortfall.counts import Order
from ltsp_runner.shortfall.findings import Finding, order_fewer, sentences
from ltsp_runner.shortfall.levers import Change, Lever, changed, smallest, with_week
from ltsp_runner.shortfall.scope import Scope
from ltsp_runner.tactical.data import tactical_data
from ltsp_runner.tactical.reach import Reach, reach
from ltsp_runner.tactical.solve import Tactical
from ltsp_runner.wording import counted


class Prover:
    def __init__(self, tactical: Tactical, budget: Budget) -> None:
        self.grid, self.reach, self.budget = tactical.grid, tactical.reach, budget
        self.model = replace(tactical.model, model=read_models(None).tactical)
        # With trucks to spare, whatever is still short has another cause.
        loads, fleets = sum(self.grid.week.demand.values()), self.grid.week.fleets
        ample = tuple(replace(fleet, trucks=fleet.trucks and loads) for fleet in fleets)
        self.ample = with_week(self.grid, fleets=ample)

    def least_short(self, grid: Grid, hauls: Reach, backhauls: bool) -> tuple[int, bool]:
        """Loads that every plan leaves short, and whether the model can do with no more."""
        seconds = self.budget.solving_seconds(len(hauls.hauls))
        week = grid.week
        forests = tuple(replace(forest, cost_per_day=0) for forest in week.forests)
        free = replace(week, forests=forests, settings=replace(week.settings, driving_cost=0))
        text = tactical_data(Grid(free, grid.step), hauls, backhauls=backhauls)
        data = Source("shortfall.dat", text + dat.param("shortfall_cost", 1))
        with closing(self.model.load(data, ())) as model:
            outcome = model.solve(Request(seconds=seconds))
        return math.ceil((outcome.bound or 0.0) - 1e-4), outcome.status == "optimal"

    def finding(self, orders: Collection[Order], least: int, known: int, trucks: bool) -> Finding:
        """Why `least` loads must be short, of which only `known` have a cause."""
        grid = self.grid if trucks else self.ample
        scope, change = Scope(grid, self.reach, orders), None
        kinds: list[Sequence[Lever]] = [scope.trucks()] if trucks else scope.capacities()

        def enough(change: Change) -> bool:
            trial = changed(grid, change)
            short, settled = self.least_short(trial, reach(trial), backhauls=trucks)
            if short <= known and not settled:
                raise OutOfTimeError
            return short <= known

        cause = "trucks"
        with suppress(OutOfTimeError):
            change = smallest(kinds, enough)
            cause = "trucks" if change else "combined"  # no number of trucks would do
        if trucks:
            limits = "The trucks' hours, with the empty driving that they need,"
        else:
            cause = next(iter(change)).cause if change else "combined"
            limits = "Supply, loaders, bays and stocks together"
        why = f"{limits} leave any plan at least {counted(least, 'load')} short over the week."
        if not change:
            return Finding(cause, why, order_fewer(least - known))
        remedy = sentences(lever.remedy(notches) for lever, notches in change.items())
        return Finding(cause, sentences([why, *(lever.fact for lever in change)]), remedy)
