"""Solving a day by itself, in a week whose rules tie it to the others."""

import time
from dataclasses import replace

from ltsp_runner.driver.method import DayPlan, DaySolver
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.planning.day_search import fits_whole

_ALONE_SHARE = 0.6  # of the day's time


def within_allowance(
    solver: DaySolver, tied: Daily, alone: Daily, plan: DayPlan, deadline: float
) -> DayPlan:
    """The day within what the other days leave it, which `tied` knows.

    Other days could leave it more, so only a solve that ignores them gives a lower bound. That
    comes first, and is all that is needed if its routes happen to fit.
    """
    if fits_whole(alone, plan) or not alone.tight:
        now = time.monotonic()
        found = solver(alone, plan, now + (deadline - now) * _ALONE_SHARE)
        if found.routes == plan.routes or _is_feasible(tied.at_step(1), found):
            return found
        plan = plan.bounded_by(found.bound)
    return replace(solver(tied, plan, deadline), bound=plan.bound)


def _is_feasible(daily: Daily, plan: DayPlan) -> bool:
    day = daily.day(plan.day, plan.routes)
    with daily.network(day, day.near(plan.routes), plan.routes) as network:
        return network.price(plan.routes) is not None
