"""Compiling the search before its first use. Importing this loads no numba."""

import math

from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.week import Fleet, Forest, Mill, Road, Settings, Week
from ltsp_runner.search.cache import mark_compiled
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import SearchParameters
from ltsp_runner.search.tasks import reach


def compile_now() -> None:
    """Compile the kernel, or load it from the cache, by planning one load."""
    from ltsp_runner.search.anneal import Search
    from ltsp_runner.search.drivers import Past, drivers_of
    from ltsp_runner.search.reach import LoneTrucks

    week = Week(
        settings=Settings(days=1),
        unit="tonnes",
        forests=(Forest(name="forest"),),
        mills=(Mill(name="mill"),),
        fleets=(Fleet(name="fleet", base="mill", trucks=1, payload=1),),
        supply={("forest", "logs"): 1},
        demand={("mill", "logs", 1): 1},
        roads={("forest", "mill"): Road(20), ("mill", "forest"): Road(20)},
    )
    instance = Instance.of(week)
    reach(instance)
    LoneTrucks(instance).most_loads(1, 0, frozenset([("forest", "mill")]))
    search = Search(instance, open_orders(week, {}), (), SearchParameters(iterations=1))
    search.fill_checking(lambda _: False, tries=1, deadline=math.inf)
    routes, past = search.fill().anneal().best, Past(drivers_of(instance), (), {}, 0.0)
    Search(instance, open_orders(week, {}), routes, SearchParameters(), past=past)
    mark_compiled(True)
