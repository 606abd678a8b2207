"""Schedules on the roads of `small_week`."""

from weeks import at

from ltsp_runner import check_schedule
from ltsp_runner.driver.schedules import Happened
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.phases import Phases
from ltsp_runner.planning.validation import Validator
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route, Trip, routes_in, schedule_of
from ltsp_runner.search.tasks import reach


def by_hand(week, *drivers):
    """Each driver is a truck and the times of its loadings, with no wait at the mill."""
    routes = []
    for truck, *times in drivers:
        trips = [Trip("Pine Hill", "River Mill", "spruce", 0, at(t), at(t) + 80) for t in times]
        routes.append(Route(1, truck, 1, tuple(trips), None, trips[-1].unloads_at + 20))
    return schedule_of(week, routes)


def validated(week, schedule):
    """Both models' verdict on a schedule, row by row."""
    instance, models, verdict = Instance.of(week), read_models(None), check_schedule(week, schedule)
    tactical = Tactical(instance, reach(instance), ModelSolver(models.tactical, "highs", 0))
    daily = Daily(instance, ModelSolver(models.sltsp, "highs", 0), True, False, 0.0)
    candidate = Candidate(week, routes_in(verdict), schedule, verdict, happened=Happened())
    return Validator(Phases(tactical, daily, tactical)).validate(candidate)
