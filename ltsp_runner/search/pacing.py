"""How far a search has come, and how much it should do before it looks again."""

import time
from threading import Event

from ltsp_runner.search.parameters import SearchParameters

_HURRIED_SHARE, _HURRIED_SECONDS = 0.15, 1.5  # of the search so far, and at most


class Pacing:
    """Measures a search by the clock or by its iterations.

    Once `hurry` is set, the rest of the cooling is done in a moment.
    """

    def __init__(self, parameters: SearchParameters, hurry: Event | None) -> None:
        self._parameters, self._hurry = parameters, hurry
        self._began = self._batch_began = time.monotonic()
        self._hurried: tuple[float, float] | None = None  # the seconds and the progress then
        self._done, self._pace = 0, parameters.batch_iterations if parameters.repeatable else 1

    @property
    def batch(self) -> int:
        """The iterations that the next batch should have."""
        return max(1, int(min(self._pace, self._parameters.iterations / 100)))

    def count(self, iterations: int) -> None:
        """Count a batch that has ended, and size the next by how long it took."""
        now, self._done = time.monotonic(), self._done + iterations
        if not self._parameters.repeatable:
            speed_up = self._parameters.batch_seconds / max(now - self._batch_began, 1e-6)
            self._pace, self._batch_began = round(self.batch * min(2.0, speed_up)), now

    def progress(self) -> float:
        """Return a share from 0 to 1, at which the search ends."""
        parameters, seconds = self._parameters, time.monotonic() - self._began
        spent = seconds / max(parameters.seconds, 1e-9)
        progress = self._done / parameters.iterations
        if spent >= 1 or not parameters.repeatable:
            progress = max(spent, progress)
        if self._hurry and self._hurry.is_set():
            since, reached = self._hurried = self._hurried or (seconds, progress)
            moment = max(min(since * _HURRIED_SHARE, _HURRIED_SECONDS), 1e-9)
            progress = max(progress, reached + (1 - reached) * (seconds - since) / moment)
        return min(progress, 1.0)
