"""The trial of SLEE: one day of a case, from a fixed start, for a fixed number of nodes."""

import math
from collections import Counter
from dataclasses import replace

from benchmarks.provenance import unmeasured
from benchmarks.trials import Job, Result
from ltsp_runner import NoPlanError, check_schedule
from ltsp_runner.driver.flows import routes_of
from ltsp_runner.driver.method import FIRST_STEP
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.sltsp_data import Terms, day_data
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.interface import Request
from ltsp_runner.engines.model_files import Models, read_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.plan import relative_gap
from ltsp_runner.problem.routes import Route, schedule_of
from ltsp_runner.search import tasks
from ltsp_runner.search.orders import pinned_orders
from ltsp_runner.search.parameters import SearchParameters

NODES = {1: 200, 3: 25}  # by the number of bases: a node costs more with three
_START_ITERATIONS = 500
_CHOOSING_SECONDS = 600.0  # never reached, so the loads are always the same


def measure_day(job: Job) -> tuple[Result, str]:
    """Solve the day on SCIP with the trial's branching rule. Times are the solver's CPU seconds."""
    from ltsp_runner.engines import scip
    from ltsp_runner.engines.program import translate

    trial, instance = job.trial, Instance.of(job.week, FIRST_STEP)
    models = read_models(None)
    routes = fixed_start(instance, models)
    solver = ModelSolver(models.sltsp, "scip", trial.seed)
    daily = Daily(instance, solver, tight=False, slee=False, gap=0.0)
    day = daily.day(routes[0].day, routes)
    with daily.network(day, day.whole(), routes) as network:
        if (start := network.price(routes)) is None:
            raise NoPlanError("The start is infeasible.")
        request = Request(
            seconds=math.inf,
            seed=trial.seed,
            slee=() if trial.planner == "paper-default" else network.loadings(),
            shifts=network.shifts(start) if trial.planner == "paper-shifts" else (),
        )
    data = day_data(day, network.arcs, Terms(tight=False))
    program = translate(models.sltsp.source, solver.data_files(data))
    model, variables = scip.build(program, request, program.vector(start.values))
    scip.favour_branching(model)  # for every rule, so that they differ in nothing else
    nodes = NODES.get(len(job.week.bases), min(NODES.values()))
    model.setParams(
        {"timing/clocktype": 1, "limits/time": trial.seconds, "limits/totalnodes": nodes}
    )
    model.optimize()

    best, columns = model.getBestSol(), program.columns["Trucks"].items()
    flow = Counter({int(a): round(best[variables[j]]) for (a,), j in columns if j in variables})
    verdict = check_schedule(job.week, schedule_of(job.week, routes_of(day, network.arcs, +flow)))
    cost, bound = round(verdict.cost.total, 2), max(0.0, model.getDualbound())
    result = replace(
        unmeasured(job),
        wall_seconds=round(model.getSolvingTime(), 2),
        cost=cost,
        waiting=round(verdict.cost.waiting + verdict.cost.loader_idle, 2),
        best_seconds=round(model.getSolTime(best), 2),
        gap=round(relative_gap(cost, bound), 5),
        start_cost=round(start.objective, 2),
        lower_bound=round(bound, 2),
        nodes=model.getNTotalNodes(),
    )
    model.freeProb()
    if verdict.violations:
        fault = f"invalid ({verdict.violations[0].rule})"
        return replace(result, fault=fault), str(verdict.violations[0])
    return result, ""


def fixed_start(instance: Instance, models: Models) -> tuple[Route, ...]:
    """Routes for the day to which phase 1 gives the median number of loads. No clock has a say."""
    tactical = Tactical(instance, tasks.reach(instance), ModelSolver(models.tactical, "highs", 0))
    if (choice := tactical.choose(_CHOOSING_SECONDS)) is None or not choice.hauls:
        raise NoPlanError("The tactical model chose no loads.")
    days = Counter(haul.day for haul in choice.hauls.elements()).most_common()
    loads = {
        haul: n for haul, n in choice.quantities.items() if haul.day == days[len(days) // 2][0]
    }
    orders = pinned_orders(instance.week, loads)
    parameters = SearchParameters(iterations=_START_ITERATIONS, repeatable=True)
    return tasks.anneal(instance, orders, (), parameters)
