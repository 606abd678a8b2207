"""A model's rows under the user's own names, and the limits that stand in a plan's way."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import TYPE_CHECKING

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.network import Arc, arc_in_words
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.dat import parse_entry
from ltsp_runner.engines.indexing import entry_sets, indexing_of
from ltsp_runner.engines.interface import Column, Request, Values
from ltsp_runner.engines.model_files import Model
from ltsp_runner.problem.week import Week, clock
from ltsp_runner.problem.wording import figure

if TYPE_CHECKING:
    from ltsp_runner.engines.loaded_model import LoadedModel


class Naming:
    """Puts a model's rows and variables into words. Arcs are named only if a day's are given."""

    def __init__(
        self, model: Model, week: Week, day: Day | None = None, arcs: Sequence[Arc] = ()
    ) -> None:
        self.model, self._week, self._day, self._arcs = model, week, day, arcs
        self._statements, self._ids = model.source.by_name, Ids.of(week)
        self._bases = {crew.id: crew.vehicle.base for crew in day.crews} if day else {}

    def entry(self, entry: Column) -> str:
        """Return a row or a variable's entry, as in `Loads (Pine Hill, River Mill, fir, day 2)`."""
        words = ", ".join(self.subscripts(entry))
        return f"{entry[0]} ({words})" if words else entry[0]

    def subscripts(self, entry: Column) -> Iterator[str]:
        for of, one in self._with_sets(entry):
            if of == "DAYS" and one in self._week.days:
                yield self._week.day_name(int(one))
            elif of != "ARCS":
                yield self._ids.name_or_text(one)
            elif self._day:
                arc = self._arcs[int(one) - 1]
                what = arc_in_words(arc.kind, *arc.sites(self._bases[arc.crew]))
                yield f"{what} at {clock(arc.starts)} by {arc.crew}"

    def cells(self, entry: Column) -> Iterator[tuple[str, str | int]]:
        """Yield each subscript with its set. An arc is followed by its parameters."""
        for of, one in self._with_sets(entry):
            yield of, self._ids.name_or_text(one) if isinstance(one, str) else one
            if of == "ARCS" and self._day:
                arc = self._arcs[int(one) - 1]
                origin, destination = arc.sites(self._bases[arc.crew])
                yield from (("kind", arc.kind), ("base", arc.crew), ("origin", origin))
                yield from (("destination", destination), ("start", arc.starts), ("end", arc.ends))

    def _with_sets(self, entry: Column) -> Iterator[tuple[str, str | int]]:
        name, index = entry
        sets = entry_sets(indexing_of(self._statements[name]).entries, self._statements)
        return zip(sets if len(sets) == len(index) else repeat(""), index, strict=False)

    def limits_to_move(
        self, loaded: "LoadedModel", request: Request, facts: Values | None = None
    ) -> tuple[str, ...]:
        """Return the least change to a modeller's limits that makes a request feasible, by row.

        The shipped rows in which any of the `facts` stand are left out.
        """
        names = changes_in(self.model).constraints
        loaded = loaded.excusing(facts, but=names) if facts else loaded
        when = f"on {self._week.day_name(self._day.number)}, " if self._day else ""
        return tuple(
            f"{when}the limit of {self.entry(parse_entry(row))}"
            f" must {'rise' if change > 0 else 'fall'} by {figure(abs(change))}"
            for row, change in loaded.least_change(request, names).items()
        )


def least_change_in_words(limits: Sequence[str], most: int = 5) -> str:
    """Return a sentence to follow one about a conflict, or nothing if there are no such limits."""
    more = f"; and {len(limits) - most:,} more" * (len(limits) > most)
    return f" The least change that would do: {'; '.join(limits[:most])}{more}." * bool(limits)
