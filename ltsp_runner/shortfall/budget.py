"""How much more work an explanation may take."""

import time

_FREE_WORK = 300  # what-ifs on a tiny week, which are tried even with no time at all
_ROADS = 50  # so many more cost as much as one of those
_SECONDS_A_HAUL = 1.5e-4  # about what it takes to write and translate the data


class OutOfTimeError(Exception):
    """Whoever catches it says what is known so far."""


class Budget:
    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self._seconds, self._work = seconds, 0.0

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def has_plenty(self) -> bool:
        """Whether half is left, so that one remedy's details do not cost another load its cause."""
        return self._work < _FREE_WORK / 2 or self.seconds_left > self._seconds / 2

    def solving_seconds(self, hauls: int) -> float:
        """Ask for one solve of `tactical.mod`. Half of the time is kept for later questions."""
        seconds = self.seconds_left - _SECONDS_A_HAUL * hauls
        if seconds <= 0:
            raise OutOfTimeError
        return seconds / 2

    def spend(self, roads: int) -> None:
        """Ask for one what-if without a solver, on a week of that size."""
        self._work += 1 + roads / _ROADS
        if self._work > _FREE_WORK and self.seconds_left <= 0:
            raise OutOfTimeError
