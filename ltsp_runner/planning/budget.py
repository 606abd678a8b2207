"""A run's clock, and how its time or its iterations are shared out between its steps.

Reserves are measured during the run. Their yardstick is the time that the checker takes for a
plan, which grows with the week and shows how fast the machine is.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

from ltsp_runner.planning.options import Options
from ltsp_runner.search.parameters import Effort

Step = Literal["reaching", "checking", "validating"]


class Share:
    """The part of the time left that a step may take."""

    CHOOSING = 0.03  # the tactical model's solve,
    AWAITING_CHOICE = 0.15  # and the wait for it, with its translation
    FIRST_ROUND = 0.08  # the annealing of the first plan
    WEEK_BOUND = 0.2  # on one core, beside the search
    DAYS = 0.25  # the MIP, if it can solve each day whole
    UNFOLLOWED_DAYS = 0.4  # or if it must keep a rule that the search cannot follow
    REFINING = 0.4  # true minutes, after a coarse step
    SAMPLING, PROBING = 0.04, 0.25  # reading a modeller's edits of sltsp.mod
    REPAIR, LAST_REPAIR = 0.1, 0.25  # of routes that violate such an edit
    WITHOUT_SLACK, MARGINS = 0.2, 0.125  # the first two steps of a robust run
    FITTING, ANNEALING = 0.1, 0.35  # the start of the paper's method
    CLOSING = 0.2  # of the limit: the most that is held back for bounds, reasons and reports
    SEARCH = 0.4  # the least that the search gets, whatever the other steps need


class Checks:
    """How many times as long as the checker a step takes."""

    VALIDATING = 8  # until that has been measured itself
    REPORTS = 14
    FIRST_ROUND = 20
    LEAST_ROUND = 40  # the shortest round that is worth its validation
    WEEK_BOUND = 600  # after which the bound hardly rises


LEAST_SECONDS = 0.5  # for a step that cannot be left out, however late it is
_SHORTEST_ROUND = 0.05  # seconds
_GRACE = 2.0  # seconds past the limit, for work that is too dear to lose
_PATIENCE = 60.0  # seconds, after which a worker that has not answered has surely hung

_GROWTH = 3  # each round is so many times as long as the one before
_LEAST_ROUND_ITERATIONS = 500
_LEAST_GAIN, _GAIN_A_MINUTE = 0.001, 0.02  # of the cost


@dataclass
class _Clock:
    """What all parts of one budget share. Times are seconds since `began`."""

    read: Callable[[], float]
    began: float
    limit: float
    interrupts: int = 0
    measured: dict[Step, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Budget:
    """The time and the iterations that a run, or a part of one, may spend.

    With a count of iterations the clock decides nothing, so each part lasts as long as the run.
    """

    options: Options
    _clock: _Clock
    _ends: float

    @classmethod
    def of(cls, options: Options, clock: Callable[[], float] = time.perf_counter) -> "Budget":
        """Start the clock of a run with these options."""
        return cls(options, _Clock(clock, clock(), options.most_seconds), options.most_seconds)

    @property
    def elapsed(self) -> float:
        """The seconds since the run began, less any that it spent compiling."""
        return self._clock.read() - self._clock.began

    @property
    def left(self) -> float:
        """The seconds left. A count with no time limit always has the default limit left."""
        return min(self._remaining, self.options.time_limit)

    @property
    def _remaining(self) -> float:
        return 0.0 if self.is_interrupted else max(0.0, self._ends - self.elapsed)

    def part(self, share: float) -> "Budget":
        """Return a budget that ends when this share of the time left has passed."""
        return self.less(self._remaining * (1 - share))

    def less(self, seconds: float) -> "Budget":
        """Return a budget that ends so many seconds sooner."""
        ends = self.elapsed + self._remaining - seconds
        return self if self.options.iterations else replace(self, _ends=min(ends, self._ends))

    def lasting(self, seconds: float) -> "Budget":
        """Return a budget of so many seconds, even past the time limit. Ctrl-C still ends it."""
        return replace(self, _ends=self.elapsed + seconds)

    def effort(self, share: float, number: int = 0) -> Effort:
        """Return the effort of a search that has this share of the time left, or of the count."""
        if count := self.options.iterations:
            return Effort(self._remaining, max(1, round(count * share)), number)
        return Effort(self._remaining * share, 0, number)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the time of the block out of the run's."""
        before = self.elapsed
        try:
            yield
        finally:
            self._clock.began += self.elapsed - before

    def interrupt(self) -> None:
        """Spend the budget, as Ctrl-C does. The second time, nothing more is waited for."""
        self._clock.interrupts += 1
        self._clock.limit = min(self._clock.limit, self.elapsed)

    @property
    def is_interrupted(self) -> bool:
        return self._clock.interrupts > 0

    def must_abandon(self, has_plan: bool) -> bool:
        """Whether even needed work is to be stopped. Only a second Ctrl-C stops a first plan."""
        late = self.elapsed > self._clock.limit + _GRACE + 3 * self.validating
        return self._clock.interrupts > 1 or (has_plan and late)

    def patience(self, loads: int) -> float:
        """Return the seconds, beyond a call's own, after which its worker counts as hung."""
        return max(_PATIENCE + loads / 20, self.options.time_limit / 4)

    def record(self, step: Step, seconds: float) -> None:
        """Take these seconds as what the step will take next time."""
        self._clock.measured[step] = seconds

    @contextmanager
    def measuring(self, step: Step) -> Iterator[None]:
        """Record the time of the block."""
        before = self.elapsed
        yield
        self.record(step, self.elapsed - before)

    def checks(self, count: float) -> float:
        """Return the seconds that the checker would take for so many plans."""
        return count * self._clock.measured.get("checking", 0.0)

    @property
    def validating(self) -> float:
        """The seconds that the models take to validate a plan."""
        return self._clock.measured.get("validating", self.checks(Checks.VALIDATING))

    @property
    def relaxing(self) -> float:
        """The seconds that the tactical model's relaxation is likely to take.

        The estimate is a multiple of the time that the feasible hauls took to find, since the
        model has a variable for each haul.
        """
        return 6 * self._clock.measured.get("reaching", 0.0)

    def before_closing(self, is_short: bool, bounding: bool = False) -> "Budget":
        """Return the budget less what is needed for the reports, and for a shortfall's reasons.

        With `bounding` the lower bounds get their time too. A complete plan comes before all of
        these, so a short run leaves them little.
        """
        wanted = LEAST_SECONDS * (1 + is_short) + self.checks(Checks.REPORTS)
        wanted += (1.5 * self.validating + self.relaxing) * bounding
        return self.less(min(wanted, Share.CLOSING * self.options.time_limit))

    def for_choice(self, needed: bool) -> "Budget":
        """Return how long to wait for a choice of loads, which is longer if one is needed."""
        least = min(3 * LEAST_SECONDS, self.left * Share.SEARCH) if needed else 0.0
        return self.less(self.left - max(least, self.left * Share.AWAITING_CHOICE))

    def for_search(self, is_short: bool) -> "Budget":
        """Return the budget less what is needed to validate the last round, and to close."""
        spare = self.before_closing(is_short, bounding=True).less(self.validating)
        return max(spare, self.part(Share.SEARCH), key=lambda budget: budget.left)

    def for_proofs(self, is_short: bool) -> "Budget":
        """Return `before_closing` for lower bounds or for a shortfall's reasons.

        Where the tactical model is quick, they get a moment even if it is late.
        """
        own = self.before_closing(is_short)
        is_quick = self.relaxing <= LEAST_SECONDS / 2
        return self.lasting(LEAST_SECONDS) if is_quick and own.left < LEAST_SECONDS else own

    @property
    def is_ample(self) -> bool:
        """Whether there is time to validate and bound plans that the search will improve on."""
        return self.left > 10 * self.validating

    def first_round(self, loads: int) -> Effort | None:
        """Return a short effort that gives a decent plan early, if that is worth a round."""
        most = self.effort(Share.FIRST_ROUND)
        if most.iterations:
            return most._replace(iterations=min(most.iterations, max(1, loads)))
        seconds = min(most.seconds, self.checks(Checks.FIRST_ROUND))
        return Effort(seconds) if seconds > _SHORTEST_ROUND and self.is_ample else None

    def round_shares(self, loads: int, many: bool = False) -> list[float]:
        """Return each round's share of the search's effort.

        An annealing has a good plan only as it ends. So each round is a whole annealing from the
        best plan so far, three times as long as the one before. The run can then end after any of
        them, and the last still has two thirds of the effort. A run that is to use all of its
        time limit has one round fewer, unless it asks for `many`.
        """
        least = max(_SHORTEST_ROUND, self.checks(Checks.LEAST_ROUND))
        effort = self.left / least / (_GROWTH if self.options.has_time_limit and not many else 1)
        if self.options.iterations:
            effort = self.options.iterations / (_LEAST_ROUND_ITERATIONS + loads)
        count = 1 + int(math.log(max(1.0, effort * (1 - 1 / _GROWTH)), _GROWTH))
        lengths = [_GROWTH**number for number in range(count)]
        return [length / sum(lengths) for length in lengths]

    def round(self, shares: Sequence[float], number: int) -> Effort:
        """Return the effort of that round, from 1. It makes up for what earlier rounds overran."""
        whole = 1.0 if self.options.iterations else sum(shares[number - 1 :])
        return self.effort(shares[number - 1] / whole, number)

    def has_stalled(self, ranks: Sequence[Sequence[float]], rounds: int, seconds: float) -> bool:
        """Whether the last `rounds` gained too little to be worth another round.

        `ranks` has the best plan's rank before the first round and after each, and `seconds` is
        the last round's length. A user who gave no time limit is waiting, so the gain that is
        needed grows with the next round's length.
        """
        if len(ranks) <= rounds:
            return False
        (*missed, before), (*misses, cost) = ranks[-1 - rounds], ranks[-1]
        waiting = 0.0 if self.options.has_time_limit else _GROWTH * seconds / 60
        least = max(_LEAST_GAIN, _GAIN_A_MINUTE * waiting * rounds)
        return missed == misses and before - cost <= least * abs(cost)
