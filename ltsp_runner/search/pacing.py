"""How far an annealing has come, by the clock or by count, and how it ends early."""

import time
from threading import Event

from ltsp_runner.search.parameters import SearchParameters

_HURRIED_SHARE, _HURRIED_SECONDS = 0.15, 1.5  # of the search so far, and at most


class Pacing:
    """Once `hurry` is set, the rest of the cooling is done in a moment."""

    def __init__(self, parameters: SearchParameters, hurry: Event | None) -> None:
        self._parameters, self._hurry, self._began = parameters, hurry, time.monotonic()
        self._hurried: tuple[float, float] | None = None  # the seconds and the progress then

    def progress(self, iterations: int) -> float:
        """From 0 to 1, at which the search ends."""
        parameters, seconds = self._parameters, time.monotonic() - self._began
        spent, progress = (
            seconds / max(parameters.seconds, 1e-9),
            iterations / parameters.iterations,
        )
        if spent >= 1 or not parameters.repeatable:
            progress = max(spent, progress)
        if self._hurry and self._hurry.is_set():
            since, reached = self._hurried = self._hurried or (seconds, progress)
            moment = min(since * _HURRIED_SHARE, _HURRIED_SECONDS)
            progress = max(
                progress, reached + (1 - reached) * (seconds - since) / max(moment, 1e-9)
            )
        return min(progress, 1.0)
