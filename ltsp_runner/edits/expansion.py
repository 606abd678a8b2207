"""What the edited statements expand to on one plan's data, and the slips that this shows."""

import difflib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.sltsp_data import Terms, day_data
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.edits.matrix import Matrix, with_terms
from ltsp_runner.engines.changes import Changes
from ltsp_runner.engines.interface import Column, Source
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.engines.program import TOLERANCE, Program
from ltsp_runner.problem.routes import Route

_QUOTED = re.compile(r"""['"](\w[\w.]*)['"]""")
_COMPARISONS = ("=", "==", "<>", "!=")
_Side = tuple[dict[Column, float], float]  # terms whose sum is at most a number


@dataclass
class Expansion:
    """One model's edited statements, on the week's data or on those of all its days."""

    rows: Counter[str] = field(default_factory=Counter)
    with_terms: set[str] = field(default_factory=set)
    eased: set[str] = field(default_factory=set)  # shipped statements that now allow more
    names: set[str] = field(default_factory=set)  # all that the data has in quotes
    bases: set[str] = field(default_factory=set)  # the members of BASES

    def add(self, solver: ModelSolver, data: Source, as_shipped: Source) -> None:
        """Translate the edits on this data, which the shipped model takes as `as_shipped`."""
        changes, files = solver.changes, solver.data_files(data)
        program = solver.translate(data, changes.names)
        self.rows.update(name.partition("[")[0] for name in program.row_names)
        self.with_terms |= with_terms(program)
        self.names.update(*(_QUOTED.findall(file.text) for file in files))
        if changed := set(filter(changes.is_shipped, changes.limits)):
            shipped = solver.unedited.translate(as_shipped, changed)
            before, after = _sides(shipped, changed), _sides(program, changed)
            self.eased |= {key[0] for key in before if _is_eased(before[key], after.get(key))}

    def slips(self, changes: Changes, name: str) -> Iterator[str]:
        """Yield a sentence for each quoted name in a statement that matches nothing."""
        own = [n for n in (name, *sorted(changes.uses([name]))) if changes.is_own(n)]
        words = [word for one in own for word in changes.words(one)]
        for at, word in enumerate(words):
            if word[0] not in "'\"" or not word[1:-1] or words[at - 2 : at] == ["Added_Cost", "["]:
                continue
            text = word[1:-1]
            is_compared = words[at - 1] in _COMPARISONS or words[at + 1] in _COMPARISONS
            if words[max(0, at - 5) : at - 3] == ["base", "["] and text in self.names - self.bases:
                yield (
                    f"{word} is no member of BASES here, since its fleet is split or has another"
                    " name. Compare fleet_of[base[a]] or home_of[base[a]] with it."
                )
            elif text not in self.names and not _is_defined(word, words, is_compared):
                spelt = {known.lower(): known for known in sorted(self.names)}
                close = difflib.get_close_matches(text.lower(), spelt, n=1, cutoff=0.7)
                if close or is_compared:
                    hint = "".join(f" Did you mean '{spelt[one]}'?" for one in close)
                    yield f"{word} matches nothing in this week.{hint}"


def expansions(
    tactical: Tactical, daily: Daily, routes: Sequence[Route]
) -> tuple[Expansion, Expansion]:
    """Expand the edits of `tactical.mod`, and those of `sltsp.mod` on the routes' own arcs."""
    week, days = (
        Expansion(names=set(_QUOTED.findall(one.unedited.model.source.text)))
        for one in (tactical.model, daily.model)
    )
    data, routes = tactical.data("tactical"), [route for route in routes if route.trips]
    if tactical.model.changes.names:
        week.add(tactical.model, data, tactical.as_shipped(data))
    days.names.update(_QUOTED.findall(data.text))
    daily = daily if daily.instance.week.events else daily.beside(routes)
    for number in daily.instance.week.days if daily.model.changes.names else ():
        day = daily.day(number, todays := [route for route in routes if route.day == number])
        data = day_data(day, day.near(todays), Terms(daily.tight))
        days.add(daily.model, data, tactical.as_shipped(data))
        days.bases.update(crew.id for crew in day.crews)
    return week, days


def _is_defined(word: str, words: Sequence[str], is_compared: bool) -> bool:
    """Return whether the rule makes this name itself, as a value or as a set's member."""
    before = {words[at - 1] for at, other in enumerate(words) if other == word}
    return not before.isdisjoint(("then", "else", "default", *("{", ",") * is_compared))


def _sides(program: Program, names: set[str]) -> dict[tuple[str, str, bool], _Side]:
    """Return each finite bound of the rows and variables, by name, subscripts and direction."""
    matrix = Matrix(program, program.columns, (), {}, names)
    return {
        (line.name, line.subscripts, terms is line.terms): (
            {matrix.columns[number]: value for number, value in terms.items()},
            most,
        )
        for line in matrix.lines
        if line.name in names and line.terms
        for terms, most in line.from_above()
    }


def _is_eased(before: _Side, after: _Side | None) -> bool:
    """Return whether a row has gone, or has a higher limit or a smaller coefficient."""
    if after is None or after[1] > before[1] + TOLERANCE:
        return True
    columns = before[0].keys() | after[0].keys()
    return any(after[0].get(one, 0.0) < before[0].get(one, 0.0) - TOLERANCE for one in columns)
