"""A modeller's edits on one week, before it is planned: their account, their rows, and the MIP.

Nothing is solved. A day's network needs loads, which are those of a quick plan without the edits.
"""

import math
from collections.abc import Iterator

from ltsp_runner.driver.rows import Naming
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.sltsp_data import Terms, day_data
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.edits.account import account
from ltsp_runner.edits.expansion import expansions
from ltsp_runner.edits.survey import Survey
from ltsp_runner.edits.tactical import with_week_edits
from ltsp_runner.engines import highs
from ltsp_runner.engines.dat import parse_entry
from ltsp_runner.engines.model_files import Models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.engines.program import Program, translate
from ltsp_runner.io.reading.names import did_you_mean
from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.plan import Edit
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import counted
from ltsp_runner.search import tasks
from ltsp_runner.search.orders import open_orders

_PROBING_SECONDS = 0.3, 3.0  # for samples, and at most
_MOST_ARCS = 60_000  # of a day's whole network. A larger one is cut down to the quick plan's arcs


class Preview:
    """Both models with one week's data."""

    def __init__(self, week: Week, models: Models) -> None:
        self._week, self._models, instance = week, models, Instance.of(week)
        weekly, daily = (
            ModelSolver(model, "highs", 0) for model in (models.tactical, models.sltsp)
        )
        self._tactical = Tactical(instance, tasks.reach(instance), weekly)
        self._daily = Daily(instance, daily, tight=True, slee=False, gap=0.0)
        stocks = {} if week.settings.cyclic_stock else week.stock
        self._opening = {key: stock.initial for key, stock in stocks.items()}
        self._routes = tasks.construct(instance, [open_orders(week, self._opening)])

    def account(self) -> tuple[Edit, ...]:
        """Return the account that a run gives, less where its plan is tight."""
        edits, hauls = Edits(), self._tactical.reach.hauls
        expanded = expansions(self._tactical, self._daily, self._routes)
        if self._daily.model.changes.names:
            edits = Survey(self._daily, hauls).explore(*_PROBING_SECONDS).edits
        if self._tactical.model.changes.names:
            edits = with_week_edits(edits, self._tactical, self._opening)
        return account(self._models, edits, expanded)

    def rows(self, name: str, day: int | None) -> Iterator[str]:
        """Yield a heading, and each row of a constraint under the user's own names."""
        weekly, daily = (
            [one.name for one in model.source.by_name.values() if one.kind == "constraint"]
            for model in (self._models.tactical, self._models.sltsp)
        )
        if name not in (*weekly, *daily):
            hint = did_you_mean(name, (*weekly, *daily))
            raise InputError(f"--expand {name}: neither model has that constraint.{hint}")
        heading, program, naming = self._translated(self._day(day) if name in daily else None, name)
        yield f"{name} has {counted(len(program.row_names), 'row')} in {heading}."
        columns = {number: naming.entry(entry) for number, entry in program.entries.items()}
        bounds = program.row_lower + 0.0, program.row_upper + 0.0  # with no negative zeros
        for row, terms, least, most in zip(program.row_names, program.rows(), *bounds, strict=True):
            yield f"{naming.entry(parse_entry(row))}:"
            yield from (f"    {terms[number]:+.10g} {columns[number]}" for number in sorted(terms))
            sides = {"=": most} if least == most else {">=": least, "<=": most}
            yield from (f"    {sign} {n:.10g}" for sign, n in sides.items() if math.isfinite(n))

    def mip(self, suffix: str, day: int | None) -> tuple[str, bytes]:
        """Return what the MIP is, and its LP or MPS file. Edits of days alone give a day's."""
        is_daily = self._daily.model.changes.names and not self._tactical.model.changes.names
        heading, program, _ = self._translated(self._day(day) if day or is_daily else None)
        return heading, highs.file_of(program, suffix)

    def _day(self, day: int | None) -> int:
        if day is not None and day not in self._week.days:
            raise InputError(f"--day is {day}, but must be from 1 to {len(self._week.days)}.")
        return day or min((route.day for route in self._routes), default=1)

    def _translated(self, number: int | None, only: str = "") -> tuple[str, Program, Naming]:
        """Translate the week's model or a day's, or only one of its constraints."""
        solver, week = self._daily.model if number else self._tactical.model, self._week
        if number is None:
            heading, data = solver.name, self._tactical.data("tactical")
            naming = Naming(solver.model, week)
        else:
            routes = [route for route in self._routes if route.day == number]
            day = self._daily.beside(self._routes).day(number, routes)
            is_whole = day.whole_size() <= _MOST_ARCS
            arcs = day.whole() if is_whole else day.near(routes)
            part = "the whole network for" if is_whole else "only the arcs of"
            heading = f"{solver.name} for {week.day_name(number)}, on {part} a quick plan's loads"
            data = day_data(day, arcs, Terms())
            naming = Naming(solver.model, week, day, arcs)
        model = solver.changes.only([only]) if only else solver.model.source
        return heading, translate(model, solver.data_files(data)), naming
