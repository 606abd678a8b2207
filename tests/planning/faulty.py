"""Work that goes wrong in the worker that it runs in. Workers import it from here."""

import time

import psutil

from ltsp_runner.planning.day_search import improve_day
from ltsp_runner.search.cache import cache_folder, mark_compiled
from ltsp_runner.tactical.solve import Tactical


def dies(*arguments):
    psutil.Process().kill()


def dies_on_the_first_day(daily, plan, *arguments):
    return dies() if plan.day == 1 else improve_day(daily, plan, *arguments)


def hangs(*arguments):
    time.sleep(600)


def finds_the_cache_unusable():
    """In place of loading the search. It "compiles" until a second after the run has said so."""
    mark_compiled(False)
    while not (cache_folder() / "announced").exists():
        time.sleep(0.05)
    time.sleep(1)
    mark_compiled(True)


def bound_too_high(daily, plan, *arguments):
    return plan.bounded_by(9999.0)


class TacticalWithHighFloor(Tactical):
    def floor(self, short_loads, seconds):
        return 9999.0, {}
