"""The linear relaxation of `week_bound.mod` for one week, and its cutting planes.

The cutting planes are the model's "Revisits". They are subtour elimination constraints, and minimum
cuts find those that are violated.
"""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ltsp_runner.bounds.model import BoundModel, Cut
from ltsp_runner.engines.growing import GrowingProgram, Optimum

_PATIENCE = 3  # rounds in a row that may leave the bound where it was
_BASES = ""  # stands for all the bases, as one place
_LEAST_FLOW, _VIOLATION = 1e-6, 0.01  # trucks


class Relaxation:
    """The model as a linear program, which takes up the model's new rows whenever it is used.

    It may be solved so many more `rounds`, until the deadline.
    """

    def __init__(
        self, model: BoundModel, deadline: float, rounds: float, translating_seconds: float = 0
    ) -> None:
        self.model, self._deadline, self._rounds = model, deadline, rounds
        self._translating_seconds = translating_seconds
        self._program, self._parts = GrowingProgram(model.parts[0]), 1

    def restart(self) -> None:
        """Take out all the rows that were added."""
        self.model.restart()
        self._program, self._parts = GrowingProgram(self.model.parts[0]), 1

    @property
    def program(self) -> GrowingProgram:
        for part in self.model.parts[self._parts :]:
            self._program.extend(part)
        self._parts = len(self.model.parts)
        return self._program

    @property
    def may_grow(self) -> bool:
        """Whether there is time for more rows. Translating them cannot be stopped halfway."""
        return self._seconds > 2 * self._translating_seconds

    @property
    def _seconds(self) -> float:
        return self._deadline - time.monotonic() if self._rounds > 0 else 0

    def solve(self) -> Optimum | None:
        """Solve the program as one round. Returns None if the rounds or the time end first."""
        if (seconds := self._seconds) <= 0:
            return None
        self._rounds -= 1
        return self.program.solve(seconds)


def cut_subtours(relaxation: Relaxation, optimum: Optimum) -> Optimum:
    """Add cutting planes while they help, and return the last optimum. Each is a lower bound."""
    stalled = 0
    while stalled < _PATIENCE and relaxation.may_grow:
        if not (violated := list(_violated(relaxation, optimum))):
            break
        relaxation.model.add_cuts(violated)
        if (found := relaxation.solve()) is None:
            break
        stalled = 0 if found.objective > optimum.objective * (1 + 1e-5) else stalled + 1
        optimum = found
    return optimum


def _violated(relaxation: Relaxation, optimum: Optimum) -> Iterator[Cut]:
    """Yield each forest in a cluster that too few trucks enter."""
    arriving: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    drivers: dict[str, float] = defaultdict(float)
    values = optimum.values.tolist()
    for (variable, index), column in relaxation.program.columns.items():
        if (value := values[column]) < _LEAST_FLOW:
            continue
        if variable == "Last_Loads":
            drivers[str(index[0])] += value
        elif variable in ("Loads", "Deadheads", "Outbound"):
            arriving[str(index[1])][_BASES if variable == "Outbound" else str(index[0])] += value
    for forest in relaxation.model.outlets:
        needed = drivers.get(forest, sum(arriving[forest].values()))  # at first, one for each load
        trucks, sites = minimum_cut(arriving, forest)
        if trucks < needed - _VIOLATION:
            yield Cut(forest, tuple(sites))


def minimum_cut(arriving: Mapping[str, Mapping[str, float]], site: str) -> tuple[float, list[str]]:
    """Return the fewest trucks that enter any set of sites which holds this one, and that set.

    `arriving` has the trucks by end and origin. The method is Edmonds and Karp's, run backwards.
    """
    room = defaultdict(dict, {end: dict(origins) for end, origins in arriving.items()})
    total = 0.0
    while True:
        onward, queue = {site: site}, [site]
        for end in queue:
            for origin, trucks in room[end].items():
                if trucks > _LEAST_FLOW and origin not in onward:
                    onward[origin] = end
                    queue.append(origin)
        if _BASES not in onward:
            return total, queue
        legs, place = [], _BASES
        while place != site:
            legs.append((place, onward[place]))
            place = onward[place]
        total += (trucks := min(room[end][origin] for origin, end in legs))
        for origin, end in legs:
            room[end][origin] -= trucks
            room[origin][end] = room[origin].get(end, 0.0) + trucks
