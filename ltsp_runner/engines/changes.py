"""Finding the statements that a modeller added or changed, and the names that each depends on.

A modeller may edit the shipped files themselves, so statements are compared with fingerprints of
those that were released. `python -m tools.fingerprints` adds today's to the list.
"""

import hashlib
from collections.abc import Collection, Iterable
from functools import cache, cached_property, lru_cache
from pathlib import Path

from ltsp_runner.engines.declarations import (
    Declaration,
    symbols_given,
    tokens,
)
from ltsp_runner.engines.indexing import indexing_of
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.model_files import OPTIONAL, Model
from ltsp_runner.engines.own_rules import COST_SETS

FINGERPRINTS = Path(__file__).with_name("fingerprints.txt")
_DATA_KINDS = ("set", "param")


def fingerprint(model: str, statement: Declaration) -> str:
    """Return a line that changes with the statement's words, but not its comments or layout."""
    digest = hashlib.sha256(" ".join(statement.words).encode()).hexdigest()
    return f"{model} {statement.name or statement.kind} {digest[:12]}"


@cache
def was_shipped(name: str) -> bool:
    """Return whether some release's models have a statement of that name."""
    return any(line.split()[1] == name for line in _released())


@lru_cache(maxsize=64)
def has_own_statements(model: Source) -> bool:
    """Return whether this is one of the two editable models, and has an unreleased statement."""
    return model.name in COST_SETS and bool(_unreleased(model))


def _unreleased(model: Source) -> list[Declaration]:
    return [one for one in model.declarations if fingerprint(model.name, one) not in _released()]


@cache
def changes_in(model: Model) -> "Changes":
    return Changes(model)


class Changes:
    """The edits of one model.

    A statement is edited if it is new or changed, or depends on a set or parameter that is.
    `constraints`, `variables` and `objective` name the edited ones, and `names` has them all.
    """

    def __init__(self, model: Model) -> None:
        self._source, self._free_names = model.source, model.free_names
        self._statements = model.source.by_name
        new = _unreleased(model.source)
        self._own = {one.name for one in new}
        self._own.update(*(symbols_given(data.text) for data in model.own_data))
        self.has_edited_check = any(one.kind == "check" for one in new)
        self.constraints, self.variables = self._edited("constraint"), self._edited("var")
        self.objective = next(iter(self._edited("objective")), "")
        self.names = tuple(filter(None, (self.objective, *self.variables, *self.constraints)))

    @property
    def only_adds_costs(self) -> bool:
        """Whether the objective is as shipped, but for the terms that constraints give it."""
        resting_on = {self.objective, *self.uses([self.objective])} if self.objective else set()
        edited = resting_on & self._own - set(self.variables)
        return edited <= set(COST_SETS.values())

    @property
    def limits(self) -> tuple[str, ...]:
        """The edited constraints, and the shipped variables whose bounds were edited."""
        bounded = (n for n in self.variables if self.is_shipped(n) and n != "Added_Cost")
        return *bounded, *self.constraints

    @property
    def own_variables(self) -> set[str]:
        """The variables that a modeller declared, and the one that holds their costs."""
        return {"Added_Cost", *(name for name in self.variables if not self.is_shipped(name))}

    @property
    def has_integers(self) -> bool:
        """Whether a modeller has declared a binary or integer variable."""
        own = self.own_variables.intersection(self.variables)
        return any({"binary", "integer"}.intersection(self.words(name)) for name in own)

    @cached_property
    def watched(self) -> list[str]:
        """The shipped variables that a modeller's own statements use."""
        used = self.uses(filter(self.is_own, self.names))
        return sorted(n for n in used if self._statements[n].kind == "var" and self.is_shipped(n))

    def is_own(self, name: str) -> bool:
        """Return whether a modeller wrote or changed the statement, or gave its data."""
        return name in self._own

    def is_optional(self, name: str) -> bool:
        """Return whether the statement is of a rule that a column of the week has switched on."""
        file, _ = self._source.numbered().origins[self._statements[name].line - 1]
        return file.startswith(OPTIONAL)

    def is_shipped(self, name: str) -> bool:
        """Return whether the name has the meaning here that it has in some release."""
        return was_shipped(name) and name not in self._free_names

    def uses(self, names: Iterable[str], ignored: Collection[str] = ()) -> set[str]:
        """Return the names that these statements use, directly or through sets and parameters.

        A direct use of those in `ignored` does not count.
        """
        return self._reached(
            word for name in names for word in self.words(name) if word not in ignored
        )

    def indexed_by(self, name: str) -> set[str]:
        """Return the names that a statement's indexing uses, directly or not."""
        braces = indexing_of(self._statements[name]).braces()
        return self._reached(token.text for token in tokens(braces))

    def words(self, name: str) -> tuple[str, ...]:
        """Return the tokens of a statement that follow its name."""
        words = self._statements[name].words
        return words[words.index(name) + 1 :]

    def only(self, kept: Collection[str], as_variable: str = "") -> Source:
        """Return the model with its declarations, and only the `kept` constraints or objective.

        The parameter `as_variable` becomes a variable, so that its coefficients can be read.
        """
        source, cuts = self._source, []
        for one in source.declarations:
            if as_variable and one.name == as_variable:
                cuts.append((one.start, one.end, f"var {one.name} {indexing_of(one).braces()};"))
            elif one.name not in kept and one.kind not in (*_DATA_KINDS, "var"):
                end = len(source.text) if one.kind in ("data", "end") else one.end
                cuts.append((one.start, end, ""))
        return source.spliced(cuts)

    def _edited(self, kind: str) -> tuple[str, ...]:
        names = (name for name, one in self._statements.items() if one.kind == kind)
        data = {n for n, one in self._statements.items() if one.kind in _DATA_KINDS} & self._own
        return tuple(name for name in names if name in self._own or data & self.uses([name]))

    def _reached(self, words: Iterable[str]) -> set[str]:
        found: set[str] = set()
        waiting = list(words)
        while waiting:
            if (word := waiting.pop()) in self._statements and word not in found:
                found.add(word)
                if self._statements[word].kind in _DATA_KINDS:
                    waiting += self.words(word)
        return found


@cache
def _released() -> frozenset[str]:
    return frozenset(FINGERPRINTS.read_text("utf-8").splitlines())
