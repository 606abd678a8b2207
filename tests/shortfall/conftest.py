"""Plans made in this process, and a planner who does exactly what a remedy says."""

import re
from dataclasses import replace
from functools import cache, cached_property, partial

import pytest
from weeks import at, roads

from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.instance import Instance, exact_step
from ltsp_runner.planning.starting import Allocation
from ltsp_runner.routes import quantities_of, schedule_of
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import SearchParameters
from ltsp_runner.search.tasks import anneal, construct, reach
from ltsp_runner.shortfall import explain
from ltsp_runner.shortfall.amounts import total

SEARCH = SearchParameters(iterations=60, small_moves=60, until_complete=True)
shipped_models = cache(partial(read_models, None))


class Planned:
    def __init__(self, week, step=None, models=None, routes=None):
        instance = Instance.of(week, step or exact_step(week))
        model = ModelSolver(
            (read_models(models) if models else shipped_models()).tactical, "highs", 0
        )
        self.week, self.step, self._instance, self._model = week, step, instance, model
        if routes is None:
            allocation = Allocation(self.tactical.choose(60), pinned=models is not None)
            routes = construct(instance, allocation.order_lists(week))
            if total(quantities_of(routes).values()) < total(allocation.choice.quantities.values()):
                routes = anneal(instance, allocation.orders(week), routes, SEARCH)
        verdict = check_schedule(week, schedule_of(week, routes))
        assert not verdict.violations
        self.routes, self.shortfall = routes, verdict.shortfall

    @cached_property
    def tactical(self):
        return Tactical(self._instance, reach(self._instance), self._model)

    def explain(self, seconds=60, **more):
        return explain(self.tactical, self.routes, self.shortfall, seconds=seconds, **more)

    def after(self, *remedies):
        """The plan for the week that the remedies' words describe."""
        week, step = self.week, self.step
        for sentence in dict.fromkeys(re.split(r"(?<=\.) ", " ".join(remedies))):
            if found := re.fullmatch(r"Run with --step (\d+)\.", sentence):
                step = int(found[1])
                continue
            sentence = re.sub(NOT_NEEDED, "", sentence)
            ((edit, words),) = (
                (edit, found.groups())
                for pattern, edit in EDITS.items()
                if (found := re.fullmatch(pattern + r"\.", sentence))
            )
            week = edit(week, *words)
        if week.settings.cyclic_stock:  # the tactical model chooses the opening stock
            return Planned(week, step)
        orders = open_orders(week, {pair: stock.initial for pair, stock in week.stock.items()})
        return Planned(week, step, routes=anneal(Instance.of(week, step), orders, (), SEARCH))

    def is_mended_by(self, remedy):
        """Whether nothing is short after the remedy, nor after its alternative."""
        first, *others = remedy.split(", or ")
        ways = [first.rstrip(".") + ".", *(other[0].upper() + other[1:] for other in others)]
        return not any(self.after(way).shortfall for way in ways)


@pytest.fixture(scope="session")
def planned():
    return Planned


def setting(week, name, value):
    return replace(week, settings=replace(week.settings, **{name: value}))


def time(words):
    """Minutes, from `06:40` or `06:40 (after midnight)`."""
    return at(words[:5]) + 24 * 60 * ("after midnight" in words)


def number(words):
    value = float(words.replace(",", ""))
    return int(value) if value.is_integer() else value


def stocked(week, mill, product, **cells):
    changed = replace(week.stock[mill, product], **cells)
    return replace(week, stock=week.stock | {(mill, product): changed})


def ready(week, amount, product, forest, name):
    """Bring wood forward from the one later row of the supply."""
    ((lot, late),) = week.late_supply.items()
    by = day(week, name)
    moved = number(amount) - week.supply_by(forest, product, by)
    lots = {lot: late - moved} | ({(forest, product, by): moved} if by > 1 else {})
    return replace(week, late_supply=lots)


def hours_row(column):
    def edit(week, site, new, name, old):
        rows = (
            row._replace(**{column: time(new)})
            if (row.day, getattr(row, column) % 1440) == (name and day(week, name), at(old))
            else row
            for row in week.sites[site].openings
        )
        return named(week, site, openings=tuple(rows))

    return edit


def named(week, name, **changes):
    """Change a site, or a fleet."""
    tables = {
        table: tuple(replace(row, **changes) if row.name == name else row for row in rows)
        for table in ("forests", "mills", "fleets")
        for rows in [getattr(week, table)]
    }
    return replace(week, **tables)


def without(week, name, column, item):
    (row,) = (row for row in (*week.sites.values(), *week.fleets) if row.name == name)
    return named(week, name, **{column: getattr(row, column) - {item}})


def day(week, name):
    return [week.day_name(number) for number in week.days].index(name) + 1


def by_day(week, product, mill, spread):
    demand = {order: n for order, n in week.demand.items() if order != (mill, product, None)}
    for amount, name in re.findall(r"([\d.]+)(?: t)? on (\w+)", spread):
        demand[mill, product, day(week, name)] = number(amount)
    return replace(week, demand=demand)


def nearer(week, site, minutes, *places):
    legs = [(site, place, min(int(minutes), week.minutes(site, place))) for place in places]
    return replace(week, roads=week.roads | roads(*legs))


NOT_NEEDED = r" if the law allows it|, with the extra ready on \w+"
SOME, TIME = r"([\d.,]+) (?:loads?|t)", r"(\d\d:\d\d(?: \(after midnight\))?)"
ROW = rf"{TIME}(?: on (.+))?, in place of (.+) in the hours table"
EDITS = {
    rf"Raise the supply of (.+) at (.+) to {SOME}": lambda w, product, forest, n: replace(
        w, supply=w.supply | {(forest, product): number(n)}
    ),
    rf"Have {SOME} of (.+) ready at (.+) by (.+)": ready,
    rf"Let (.+) stock {SOME} of (.+)": lambda w, m, n, p: stocked(w, m, p, capacity=number(n)),
    rf"Lower the minimum of (.+) at (.+) to {SOME}": lambda w, product, mill, n: stocked(
        w, mill, product, minimum=number(n)
    ),
    rf"Raise max_per_day for (.+) at (.+) to {SOME}": lambda w, product, mill, n: replace(
        w, max_per_day={(mill, product): number(n)}
    ),
    r"Order (\w+) for (.+) by day: (.+)": by_day,
    r"Open (\D+) on (.+)": lambda w, site, name: without(w, site, "closed_days", day(w, name)),
    rf"Open (.+) at {TIME}": lambda w, site, when: named(w, site, opens=time(when)),
    rf"Keep (.+) open until {TIME}": lambda w, site, when: named(w, site, closes=time(when)),
    rf"Open (.+) at {ROW}": hours_row("opens"),
    rf"Keep (.+) open until {ROW}": hours_row("closes"),
    r"Give (.+) (\d+) (?:bays|loaders)": lambda w, site, n: named(w, site, loaders=int(n)),
    r"(?:Lower|Raise) (\w+) (?:at|for fleet) (.+) to (.+)": lambda w, column, name, n: named(
        w, name, **{column: number(n)}
    ),
    r"Give fleet (.+) at least (\d+) trucks?": lambda w, fleet, n: named(w, fleet, trucks=int(n)),
    r"Try (\d+) more trucks?: .+": lambda w, n: named(
        w, w.fleets[0].name, trucks=w.fleets[0].trucks + int(n)
    ),
    r"Have fleet (.+) work on (.+)": lambda w, f, name: without(w, f, "days_off", day(w, name)),
    r"Let fleet (.+) (?:load at|pass through) (.+)": lambda w, fleet, forest: without(
        w, fleet, "barred_forests", forest
    ),
    r"Let fleet (.+) carry (.+)": lambda w, f, product: without(w, f, "barred_products", product),
    r"Let fleet (.+) work until (.+)": lambda w, fleet, when: named(w, fleet, ends=time(when)),
    r"Let fleet (.+) start at (.+)": lambda w, fleet, when: named(w, fleet, starts=time(when)),
    rf"Set (\w+) to {TIME}": lambda w, name, when: setting(w, name, time(when)),
    rf"Set (\w+) for fleet (.+) to {TIME}": lambda w, column, fleet, when: named(
        w, fleet, **{column: time(when)}
    ),
    r"Set min_fill to (.+)": lambda w, share: setting(w, "min_fill", float(share)),
    r"Set shortcuts to yes": lambda w: setting(w, "shortcuts", True),
    r"Add the road from (.+) to (.+) to the travel table": lambda w, origin, end: replace(
        w, roads=w.roads | roads((origin, end, 60))
    ),
    r"Use a forest within (\d+) minutes of (.+) and (.+)": lambda w, n, *places: nearer(
        w, "Pine Hill", n, *places
    ),
    r"Use trucks based within (\d+) minutes of (.+)": lambda w, n, mill: nearer(
        w, "Depot", n, mill
    ),
}
