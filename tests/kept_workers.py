"""Workers whose processes serve one run after another. Starting one takes longer than most runs."""

import os
import sys
from contextlib import suppress
from queue import Empty

from ltsp_runner.planning.workers import Workers

_kept = []  # idle processes, each with the surroundings that it was started in


def _surroundings():
    variables = {name: value for name, value in os.environ.items() if "PYTEST" not in name}
    return variables, list(sys.path)


class KeptWorkers(Workers):
    def __init__(self, count):
        super().__init__(count)
        self.surroundings = _surroundings()
        stop_kept(but=self.surroundings)
        for _ in range(min(count, len(_kept))):
            worker, _ = _kept.pop()
            self._started.append(worker)
            self._idle.put(worker)

    def __exit__(self, *error):
        with suppress(Empty):
            while worker := self._idle.get_nowait():
                self._started.remove(worker)
                _kept.append((worker, self.surroundings))
        super().__exit__(*error)


def stop_kept(but=None):
    for entry in [entry for entry in _kept if entry[1] != but]:
        _kept.remove(entry)
        entry[0].stop()
