"""PyVRP's model is the checker's problem."""

import time
from importlib.util import find_spec

import pytest
from weeks import at, small_week

from benchmarks.synthetic_weeks import fixed_day
from ltsp_runner import check_schedule
from ltsp_runner.problem.routes import schedule_of

pytestmark = pytest.mark.skipif(not find_spec("pyvrp"), reason='needs the extra "benchmarks"')


@pytest.mark.parametrize(("day_ends", "fits"), [("09:40", True), ("09:39", False)])
def test_a_route_is_feasible_just_when_the_truck_is_home_in_time(day_ends, fits):
    """Two loads take 100 minutes each, and the empty drives 40 + 60 + 20, from 04:20."""
    from pyvrp import Solution

    from benchmarks.pyvrp_rival import problem

    week = small_week(loads=2, settings={"day_starts": at("04:20"), "day_ends": at(day_ends)})
    solution = Solution(problem(week), [[0, 1]])
    assert (solution.distance(), solution.is_feasible()) == (120, fits)


@pytest.mark.slow
def test_each_cores_plan_passes_the_checker_with_every_load_and_no_waiting():
    from benchmarks.pyvrp_rival import plans

    week = fixed_day(30, seed=1)
    found = plans(week, time.monotonic() + 1, cores=2, seed=0)
    verdicts = [check_schedule(week, schedule_of(week, routes)) for routes in found]
    assert [(v.violations, v.shortfall, v.cost.waiting) for v in verdicts] == [((), (), 0)] * 2
