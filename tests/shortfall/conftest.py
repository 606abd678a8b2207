"""Plans made in this process, and a planner who does exactly what a remedy says."""

from functools import cache, cached_property, partial, reduce

import pytest

from ltsp_runner.analysis.shortfall import explain
from ltsp_runner.analysis.shortfall.amounts import total
from ltsp_runner.analysis.shortfall.changes import changed
from ltsp_runner.analysis.shortfall.findings import Deadline, OutOfTimeError
from ltsp_runner.analysis.shortfall.model import ShortfallModel
from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.planning.heuristic import Allocation
from ltsp_runner.problem.instance import Instance, exact_step
from ltsp_runner.problem.routes import quantities_of, schedule_of
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import SearchParameters
from ltsp_runner.search.tasks import anneal, construct, reach

SEARCH = SearchParameters(iterations=60, small_moves=60, until_complete=True)
shipped_models = cache(partial(read_models, None))


class Planned:
    def __init__(self, week, step=None, models=None, routes=None):
        instance = Instance.of(week, step or exact_step(week))
        model = ModelSolver(
            (read_models(models) if models else shipped_models()).tactical, "highs", 0
        )
        self.week, self.step, self._instance, self._model = week, step, instance, model
        if routes is None:
            allocation = Allocation(self.tactical.choose(60), pinned=models is not None)
            routes = construct(instance, allocation.order_lists(week))
            if total(quantities_of(routes).values()) < total(allocation.choice.quantities.values()):
                routes = anneal(instance, allocation.orders(week), routes, SEARCH)
        verdict = check_schedule(week, schedule_of(week, routes))
        assert not verdict.violations
        self.routes, self.shortfall = routes, verdict.shortfall

    @cached_property
    def tactical(self):
        return Tactical(self._instance, reach(self._instance), self._model)

    def explain(self, seconds=600, **more):
        return explain(self.tactical, self.routes, self.shortfall, seconds=seconds, **more)

    def least_short(self):
        """The model's bound with all of its rows, and with whole loads."""
        model = ShortfallModel(self._instance, self.tactical.reach, Deadline(600), trucks=True)
        return model.least_short(None, whole=self.week.products).least

    def after(self, *changes):
        """The plan for the week with these cells changed."""
        week = reduce(changed, changes, self.week)
        step = next((cell.value for cell in changes if cell.table == "options"), self.step)
        if week.settings.cyclic_stock:  # the tactical model chooses the opening stock
            return Planned(week, step)
        orders = open_orders(week, {pair: stock.initial for pair, stock in week.stock.items()})
        return Planned(week, step, routes=anneal(Instance.of(week, step), orders, (), SEARCH))

    def is_mended_by(self, entry):
        """Whether nothing is short after the entry's remedy, nor after its alternative."""
        ways = [entry.changes, *filter(None, [entry.alternative])]
        return not any(self.after(*way).shortfall for way in ways)


@pytest.fixture
def no_trials(monkeypatch):
    """The model is asked as often as it takes, but there is no time to plan a week again."""
    monkeypatch.setattr("ltsp_runner.analysis.shortfall.explaining._SECONDS_A_LOAD", 1e9)


@pytest.fixture
def no_what_ifs(monkeypatch):
    """The proofs are found, but there is no time to ask about any changed week."""

    def out_of_time(*_):
        raise OutOfTimeError

    monkeypatch.setattr("ltsp_runner.analysis.shortfall.explaining.relaxed", out_of_time)


@pytest.fixture(scope="session")
def planned():
    return Planned
