"""The rival's rounds, until one pays. A program, since OR-Tools and highspy cannot share one."""

import sys
import time
from dataclasses import replace

from benchmarks.ortools_rival.planner import plans
from ltsp_runner import check_schedule
from ltsp_runner.problem.routes import schedule_of
from tools.synthetic import Shape, synthetic_week

shape = Shape(3, 2, 2, loads=40, trucks=6, width_minutes=120, seed=1, tick_minutes=1)
week = synthetic_week(shape, bases=3)
week = replace(week, forests=tuple(replace(forest, min_hours=0.6) for forest in week.forests))
start = None
for routes in plans(week, time.monotonic() + 120, cores=1, seed=0):
    verdict = check_schedule(week, schedule_of(week, routes))
    assert verdict.violations == ()
    start = start or verdict
    if not verdict.shortfall and verdict.cost.total < start.cost.total:
        break
else:
    sys.exit("The rival never improved on its start.")
