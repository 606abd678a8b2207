"""Waiting and idle loaders cost less early in the annealing.

At their full price they bar most moves long before the driving has settled. So the search first
finds short routes, and fits them to the loaders as the price rises.
"""

from ltsp_runner.search.kernel.state import SearchState


class Softening:
    def __init__(self, state: SearchState) -> None:
        self._state, self._share = state, 1.0
        self._rates = {name: state.stops[name].copy() for name in ("idle_cost", "waiting_cost")}
        self._loader_cost = float(state.parameters["loader_cost"])

    def charge(self, share: float) -> None:
        """From now on, count this share of their price."""
        for name, rates in self._rates.items():
            self._state.stops[name] = rates * share
        self._state.parameters["loader_cost"] = self._loader_cost * share
        self._state.routes["waiting"] *= share / self._share
        self._share = share
