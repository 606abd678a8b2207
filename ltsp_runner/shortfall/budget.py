"""How much more work an explanation may take."""

import time

_FREE_WORK = 300  # small weeks' what-ifs, which are tried even with no time at all
_SMALL = 200  # roads, for which a what-if takes about twice as long as it does for none


class OutOfTimeError(Exception):
    """Whoever catches it says what is known so far."""


class Budget:
    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self._work = 0.0

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def spend(self, roads: int) -> None:
        """Ask for one what-if without a solver, on a week of that size."""
        self._work += 1 + roads / _SMALL
        if self._work > _FREE_WORK and self.seconds_left <= 0:
            raise OutOfTimeError
