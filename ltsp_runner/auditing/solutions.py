"""A plan's schedule as a solution of its own models: the week's loads, and each day's flow."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ltsp_runner.checking import Verdict
from ltsp_runner.driver.rows import Naming
from ltsp_runner.driver.schedules import finished_days, lost_in
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.interface import Column, Outcome
from ltsp_runner.engines.loaded_model import LoadedModel
from ltsp_runner.engines.model_files import Model
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.engines.wanted_data import fitted
from ltsp_runner.io.storing.kept_rules import models_of
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.reach import outer_reach
from ltsp_runner.problem.routes import routes_in


class Solution(NamedTuple):
    """One model with the schedule's values fixed. A solver finds those of the other variables."""

    day: int | None  # None for the week's loads
    model: LoadedModel
    outcome: Outcome
    naming: Naming
    duals: Callable[[], dict[Column, float]]
    why_infeasible: Callable[[], tuple[str, ...]]


class Solutions:
    """The models that are stored with a plan, for a schedule that the checker has passed."""

    def __init__(self, plan: Plan, verdict: Verdict) -> None:
        self.week, self.models = fitted(plan.week, models_of(plan))
        self._instance, self._verdict = Instance.of(self.week, 1), verdict

    def of(self, model: Model) -> Iterator[Solution]:
        """Yield the tactical model's one solution, or the daily model's for each day."""
        solver = ModelSolver(model, "highs", 0)
        return self._of_loads(solver) if model is self.models.tactical else self._of_days(solver)

    def _of_loads(self, solver: ModelSolver) -> Iterator[Solution]:
        tactical = Tactical(self._instance, outer_reach(self._instance), solver)
        routes, lost = routes_in(self._verdict), lost_in(self._verdict)
        with tactical.holding(routes, lost) as (model, outcome):
            why = partial(tactical.violated_rows, routes, lost)
            naming = Naming(solver.model, self.week)
            yield Solution(None, model, outcome, naming, partial(tactical.duals, lost), why)

    def _of_days(self, solver: ModelSolver) -> Iterator[Solution]:
        for day in finished_days(solver, self._instance, self._verdict):
            with day.translated() as rows:
                naming, model = Naming(solver.model, self.week, rows.day, rows.arcs), rows.enforced
                outcome = model.solve(rows.request)
                yield Solution(day.number, model, outcome, naming, model.duals, day.violated_rows)
