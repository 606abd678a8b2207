"""Work that goes wrong in the worker that it runs in. Workers import it from here."""

import os
import time
from pathlib import Path

import psutil

from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.planning.day_search import improve_day
from ltsp_runner.search.cache import cache_folder, mark_compiled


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


class TacticalThatNeverChooses(Tactical):
    def choose(self, *arguments, **named):
        hangs()


class TacticalWithHighBound(Tactical):
    def week_bound(self, short_loads, seconds):
        return 9999.0, {}


class TacticalWithSlowBound(Tactical):
    def week_bound(self, short_loads, seconds):
        while not Path(os.environ["SEARCHING"]).exists():
            time.sleep(0.05)
        return 7.0, {}


class TacticalWithHighBounds(TacticalWithHighBound):
    def day_bounds(self, routes, seconds):
        return {1: 9999.0}


def no_time_at_the_mill(*arguments):
    return {("mill", "River Mill"): 400}
