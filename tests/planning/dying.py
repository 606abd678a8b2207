"""Work that kills the worker it runs in. Workers import it from here."""

import psutil

from ltsp_runner.planning.day_search import improve_day


def at_once(*arguments):
    psutil.Process().kill()


def on_the_first_day(daily, plan, *arguments):
    return at_once() if plan.day == 1 else improve_day(daily, plan, *arguments)
