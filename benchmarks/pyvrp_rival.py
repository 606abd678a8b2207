"""PyVRP as a rival, on a day from `synthetic_weeks.fixed_day`.

A full truck drives straight to its mill, so each load is one client: it is entered at its forest
and left at its mill. The distances are the empty drives, which are all that a plan can change.
"""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pyvrp
from pyvrp.search import NeighbourhoodParams, PerturbationParams

from ltsp_runner import Week
from ltsp_runner.problem.routes import Haul, Route, Trip

Tour = tuple[int, list[int]]  # a fleet's number, and the numbers of one truck's loads in order


def plans(week: Week, deadline: float, cores: int, seed: int) -> Iterator[Sequence[Route]]:
    """Yield each core's plan at that monotonic time. PyVRP has one thread, so each has a seed."""
    seeds = range(seed * cores, (seed + 1) * cores)
    with ProcessPoolExecutor(cores) as processes:
        for tours in processes.map(partial(_solve, week, deadline), seeds):
            yield list(_routes(week, tours))


def _settings(loads: int) -> pyvrp.SolveParams:
    """Return the best settings that were found for runs of 30 s, on days outside the suite.

    Many loads share a forest or a mill, so any short list of neighbours is too much alike. The
    usual history suits far more iterations than a large day gets, and the usual penalties suit far
    larger costs than minutes.
    """
    history = max(5, 8000 // loads)
    return pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=history, exhaustive_on_best=False),
        penalty=pyvrp.PenaltyParams(max_penalty=10),
        neighbourhood=NeighbourhoodParams(num_neighbours=loads),
        perturbation=PerturbationParams(max_perturbations=8),
    )


def _solve(week: Week, deadline: float, seed: int) -> list[Tour]:
    def is_over(best_cost: int) -> bool:
        return time.monotonic() >= deadline

    settings = _settings(week.loads_ordered)
    best = pyvrp.solve(problem(week), is_over, seed, collect_stats=False, params=settings).best
    return [
        (route.vehicle_type(), [stop.idx for stop in route if stop.is_client()])
        for route in best.routes()
    ]


def problem(week: Week) -> pyvrp.ProblemData:
    """Return the day in PyVRP's terms: a depot for each fleet, and then a client for each load."""
    loads, bases = _loads(week), [fleet.base for fleet in week.fleets]
    left_at = [*bases, *(load.mill for load in loads)]
    entered_at = [*bases, *(load.forest for load in loads)]
    rows = {a: [week.minutes(a, b) or 0 for b in entered_at] for a in set(left_at)}
    minutes: Any = np.array([rows[place] for place in left_at])
    np.fill_diagonal(minutes, 0)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in left_at],  # the search reads only the matrices
        clients=[
            pyvrp.Client(location=number, service_duration=_busy_minutes(week, load))
            for number, load in enumerate(loads, len(bases))
        ],
        depots=[pyvrp.Depot(location=number) for number in range(len(bases))],
        vehicle_types=[
            pyvrp.VehicleType(
                fleet.trucks,
                start_depot=number,
                end_depot=number,
                tw_early=week.hours(fleet)[0],
                tw_late=week.hours(fleet)[1],
            )
            for number, fleet in enumerate(week.fleets)
        ],
        distance_matrices=[minutes],
        duration_matrices=[minutes],
    )


def _loads(week: Week) -> list[Haul]:
    forest_of = {product: forest for forest, product in week.supply}
    return [
        Haul(forest_of[product], mill, product, 1)
        for (mill, product, _), loads in week.demand.items()
        for _ in range(int(loads))
    ]


def _busy_minutes(week: Week, load: Haul) -> int:
    """Return the minutes from the start of a load's loading to the end of its unloading."""
    drive = week.roads[load.forest, load.mill].minutes
    return week.settings.load_minutes + drive + week.settings.unload_minutes


def _routes(week: Week, tours: Sequence[Tour]) -> Iterator[Route]:
    """Time each tour from the start of the day. No truck waits, and the checker picks loaders."""
    loads = _loads(week)
    idle = [[t for t, own in week.trucks.items() if own == fleet] for fleet in week.fleets]
    for number, tour in tours:
        fleet, trips = week.fleets[number], []
        place, now = fleet.base, week.hours(fleet)[0]
        for load in (loads[client] for client in tour):
            loads_at = now + week.roads[place, load.forest].minutes
            place, now = load.mill, loads_at + _busy_minutes(week, load)
            trips.append(Trip(*load[:3], None, loads_at, now - week.settings.unload_minutes))
        yield Route(1, idle[number].pop(0), 1, tuple(trips), None, now)
