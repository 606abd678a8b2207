"""Both models, whole or less a constraint, solved to optimality in this process."""

import time
from collections import Counter
from functools import cache

from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.sltsp import Network
from ltsp_runner.driver.sltsp_data import Terms, day_data
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.comments import commented
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.model_files import Model, read_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, schedule_of
from ltsp_runner.search.tasks import reach

SECONDS = 600  # never reached
TIGHT, PAPER = Terms(tight=True, checked=True), Terms(tight=False, checked=True)
NO_INEQUALITIES = Source("paper.dat", "param use_inequalities := 0;")


@cache
def text_of(name):
    return getattr(read_models(None), name).source.text


@cache
def statements_of(name, *kinds):
    return [found for found in commented(text_of(name)) if found.kind in kinds]


@cache
def model(name, without=None):
    """`tactical` or `sltsp`, less the constraint of that name.

    One of the paper's form goes with the valid inequalities, which would stand in for it.
    """
    source = getattr(read_models(None), name).source
    if without:
        (gone,) = (found for found in statements_of(name, "constraint") if found.name == without)
        source = Source(source.name, source.text[: gone.start] + source.text[gone.end :])
    own_data = (
        (NO_INEQUALITIES,) if without in ("Starts_Before", "Ends_After", "Idle_Loader") else ()
    )
    return ModelSolver(Model(source, own_data), "highs", seed=0)


@cache
def papers_model():
    """`sltsp` with its valid inequalities switched off."""
    return ModelSolver(Model(read_models(None).sltsp.source, (NO_INEQUALITIES,)), "highs", seed=0)


def tactical(week, step=20, without=None):
    instance = Instance.of(week, step)
    return Tactical(instance, reach(instance), model("tactical", without))


def driving_floor(tactical, short, short_of=()):
    """The optimum of that model's own relaxation, for plans that are no more short."""
    loaded = tactical.model.load(tactical.floor_data(short, short_of), ())
    return loaded.solve(Request(seconds=SECONDS, relax=True, vertex=True)).bound


def day_of(week, step=20, hauls=None, number=1):
    """A day with these hauls, or else with all that is ordered, from the one forest that has it."""
    if hauls is None:
        source = {product: forest for forest, product in week.supply}
        hauls = {Haul(source[p], m, p, d): loads for (m, p, d), loads in week.demand.items()}
    today = Counter({haul: loads for haul, loads in hauls.items() if haul.day == number})
    return Day(Instance.of(week, step), number, today)


def day_with(week, loads, step=20):
    """The first day, with these loads. Each is a haul and its amount."""
    return Day(Instance.of(week, step), 1, Counter(haul for haul, _ in loads), Counter(loads))


def best_routes(day, terms=TIGHT, without=None):
    """The day's optimal `Solution`, or None if it has none."""
    with Network(model("sltsp", without), day, day.whole(), terms) as network:
        return network.solve(None, time.monotonic() + SECONDS)


def data_of(day, terms=TIGHT):
    return day_data(day, day.whole(), terms)


def least_cost(day, terms=TIGHT, without=None, relax=False):
    """The objective alone, which exists even where the flows are no routes."""
    instance = model("sltsp", without).load(data_of(day, terms), ())
    return instance.solve(Request(seconds=SECONDS, relax=relax)).objective


def verdict_on(week, routes):
    return check_schedule(week, schedule_of(week, routes))
