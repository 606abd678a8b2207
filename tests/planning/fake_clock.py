"""Runs on a clock that moves only when a test moves it."""

from concurrent.futures import Future

from ltsp_runner.planning.budget import Budget
from ltsp_runner.planning.heuristic import Heuristic
from ltsp_runner.planning.phases import Problem
from ltsp_runner.planning.run import Job
from ltsp_runner.planning.solve import solve
from ltsp_runner.search.tasks import Annealed


class FakeClock:
    def __init__(self):
        self.seconds = 0.0

    def __call__(self):
        return self.seconds

    def plan(self, week, options, progress=None, **kind):
        return solve(Problem.of(week, options, **kind), None, Budget.of(options, self), progress)

    def search_in_vain(self, monkeypatch):
        """Have each annealing use up its time and find nothing. Returns a list of parameters."""
        seen = []

        def no_gain(heuristic, orders, routes, parameters):
            seen.append(parameters)
            self.seconds += 0 if parameters.repeatable else parameters.seconds
            (future := Future()).set_result(Annealed(tuple(routes), 1))
            return Job("the week's search", future, True)

        monkeypatch.setattr(Heuristic, "start_annealing", no_gain)
        return seen
