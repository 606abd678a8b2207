"""The linear relaxation of `week_bound.mod` for one week, and the budget for solving it."""

import math
import time
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines import dat
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.growing import GrowingProgram, Optimum
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.model_files import Model, shipped_model
from ltsp_runner.engines.program import translate

NO_ROW = -1  # stands for a row that the model does not have. Duals get a 0 at that place


@dataclass
class Budget:
    """Until when, and how many more times, the relaxation may be solved."""

    deadline: float
    rounds: float = math.inf

    @property
    def seconds(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def spent(self) -> bool:
        return self.rounds <= 0 or self.seconds <= 0


class Relaxation:
    """At first it has the optimum of the floor."""

    def __init__(self, tactical: Tactical, short: float, budget: Budget) -> None:
        self.instance, self.reach, self.budget = tactical.instance, tactical.reach, budget
        self.ids, began = Ids.of(self.instance.week), time.monotonic()
        own = dat.set_of("RULE_COSTS", ["week_bound"])
        own += dat.param("idle_cost", 60 * self.instance.loader_cost)
        self.data = tactical.floor_data(short).text + own
        self.program = GrowingProgram(translate(model().source, [Source("bound.dat", self.data)]))
        self._translating_seconds = time.monotonic() - began

    @property
    def may_grow(self) -> bool:
        """Whether there is time for more rows. Translating them cannot be stopped halfway."""
        return not self.budget.spent and self.budget.seconds > 2 * self._translating_seconds

    def add_rows(self, constraints: Collection[str], data: str) -> None:
        """Translate these constraints for the new members of their sets that the data gives."""
        source = changes_in(model()).only(constraints)
        self.program.extend(translate(source, [Source("bound.dat", self.data + data)]))

    def row(self, constraint: str, *index: str | int) -> int:
        return self.program.rows.get((constraint, index), NO_ROW)

    def solve(self) -> Optimum | None:
        """One round. None if the budget ends first."""
        if self.budget.spent:
            return None
        self.budget.rounds -= 1
        return self.program.solve(self.budget.seconds)


@cache
def model() -> Model:
    return shipped_model("week_bound.mod")
