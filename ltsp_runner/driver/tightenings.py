"""Reading a modeller's edits of the constraints that tie days together.

Each day holds only its part of such a limit, so an edit must be known before the parts are dealt.
"""

import math
from collections import Counter

from ltsp_runner.driver.allowances import FAR, Tightening, Tightenings
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import Arc, Crew, Node
from ltsp_runner.driver.sltsp_data import Terms, day_data
from ltsp_runner.driver.sltsp_rules import share_name
from ltsp_runner.engines import dat
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem.instance import Instance

TYING = ("Rest_Before", "Rest_After", "Week_Hours", "Fleet_Most")  # as the fields of `Tightening`


def tightenings(instance: Instance, solver: ModelSolver) -> Tightenings:
    """For each fleet, the most by which an edit is stricter for any of its drivers and days."""
    changes = solver.changes
    edited = [name for name in TYING if name in changes.constraints and changes.is_shipped(name)]
    if not (edited and instance.week.mills):
        return {}
    most: Counter[tuple[int, str]] = Counter()
    for number in instance.week.days:
        most |= _excesses(Day(instance, number, Counter()), solver, edited)
    return {row: Tightening(*(most[row, name] for name in TYING)) for row, _ in most}


def _excesses(day: Day, solver: ModelSolver, edited: list[str]) -> Counter[tuple[int, str]]:
    """By fleet and constraint: how much less slack than as shipped a day of one load leaves."""
    import numpy as np

    arcs = [arc for crew in day.crews for arc in _one_load(day, crew)]
    program = solver.translate(day_data(day, arcs, Terms(nodes=False)), edited)
    slacks = program.slacks(np.ones(len(program.cost)))
    slack_of = dict(zip(map(dat.parse_entry, program.row_names), slacks.tolist(), strict=True))
    excesses: Counter[tuple[int, str]] = Counter()
    for crew in day.crews:
        vehicle, row = crew.vehicle, day.instance.vehicles.index(crew.vehicle)
        leaves, back = vehicle.span(day.number)
        loads = sum(other.vehicle is vehicle for other in day.crews)
        as_shipped = {
            ("Rest_Before", crew.id): FAR + leaves,
            ("Rest_After", crew.id): FAR - back,
            ("Week_Hours", crew.id): (vehicle.max_week or 0) - (back - leaves),
            ("Fleet_Most", share_name(day, row)): (vehicle.max_loads or 0) - loads,
        }
        for (name, member), usual in as_shipped.items():
            if (slack := slack_of.get((name, (member,)))) is not None and slack < usual:
                excesses[row, name] = max(excesses[row, name], math.ceil(usual - slack - 1e-6))
    return excesses


def _one_load(day: Day, crew: Crew) -> list[Arc]:
    """The arcs that these constraints count, for a driver who is out all day."""
    leaves, back = crew.vehicle.span(day.number)
    there = Node(day.week.mills[0].name, leaves, False, True)
    start = Arc("start", crew.id, None, there, leaves, leaves, 0)
    end = Arc("end", crew.id, there, None, leaves, back, 0)
    return [start, start._replace(kind="unloading", tail=there), end]
