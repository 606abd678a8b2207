"""Which statements of a model are a modeller's own, and which names each of them rests on.

A modeller may edit the shipped files themselves, so statements are compared with fingerprints of
those that were released. `python -m tools.fingerprints` adds today's to the list.
"""

import hashlib
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from pathlib import Path

from ltsp_runner.engines.declarations import Declaration, declarations, symbols_given, tokens
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.model_files import Model
from ltsp_runner.engines.own_rules import COST_SETS

FINGERPRINTS = Path(__file__).with_name("fingerprints.txt")
_DATA_KINDS = ("set", "param")


def fingerprint(model: str, statement: Declaration) -> str:
    """A line that changes with the statement's words, and not with its comments or layout."""
    digest = hashlib.sha256(" ".join(_words(statement.text)).encode()).hexdigest()
    return f"{model} {statement.name or statement.kind} {digest[:12]}"


def was_shipped(name: str) -> bool:
    """Whether some release's models have a statement of that name."""
    return any(line.split()[1] == name for line in _released())


@lru_cache(maxsize=64)
def has_own_statements(model: Source) -> bool:
    """Whether the model is an editable one, with a statement that no release shipped."""
    found = (fingerprint(model.name, one) for one in declarations(model.text))
    return model.name in COST_SETS and not _released().issuperset(found)


@cache
def changes_in(model: Model) -> "Changes":
    return Changes(model)


class Changes:
    """A statement counts as edited if it is new, was changed, or rests on data that is."""

    def __init__(self, model: Model) -> None:
        self._source, released = model.source, _released()
        self._free_names = model.free_names()
        every = declarations(model.source.text)
        self._statements = {one.name: one for one in every if one.name}
        new = [one for one in every if fingerprint(model.source.name, one) not in released]
        self._own = {one.name for one in new}
        self._own.update(*(symbols_given(data.text) for data in model.own_data))
        self.has_edited_check = any(one.kind == "check" for one in new)

    @cached_property
    def constraints(self) -> tuple[str, ...]:
        return self._edited("constraint")

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return self._edited("var")

    @cached_property
    def objective(self) -> str:
        """Its name if it was edited, or else nothing."""
        return next(iter(self._edited("objective")), "")

    @property
    def only_adds_costs(self) -> bool:
        """Whether the objective is as shipped, but for the terms that constraints give it."""
        resting_on = {self.objective, *self.uses([self.objective])} if self.objective else set()
        edited = resting_on & self._own - set(self.variables)
        return edited <= set(COST_SETS.values())

    @property
    def names(self) -> tuple[str, ...]:
        """Of all the edited statements that can change a plan."""
        return tuple(filter(None, (self.objective, *self.variables, *self.constraints)))

    @cached_property
    def limits(self) -> tuple[str, ...]:
        """The constraints, and the shipped variables whose bounds were edited."""
        bounded = (n for n in self.variables if self.is_shipped(n) and n != "Added_Cost")
        return *bounded, *self.constraints

    def own_variables(self, names: Iterable[str]) -> set[str]:
        """The modeller's own variables in those of these statements that the model has."""
        used = self.uses(name for name in names if name in self._statements)
        return {name for name in self.variables if name in used and not self.is_shipped(name)}

    def is_shipped(self, name: str) -> bool:
        """Whether the name means here what it does in some release."""
        return was_shipped(name) and name not in self._free_names

    def uses(self, names: Iterable[str]) -> set[str]:
        """What these statements name, directly or through sets and parameters."""
        return set().union(*(self._uses[name] for name in names))

    def uses_beside(self, names: Iterable[str], ignored: str) -> set[str]:
        """The same, as if they did not name that one themselves."""
        return self._reached(word for name in names for word in self.words(name) if word != ignored)

    def indexed_by(self, name: str) -> set[str]:
        """The same, for the indexing of one statement alone."""
        words, depth = self.words(name), 0
        for end, word in enumerate(words):
            depth += (word == "{") - (word == "}")
            if not depth and word[0] not in "'\"":  # an alias in quotes may come first
                return self._reached(words[:end])
        return set()

    def words(self, name: str) -> tuple[str, ...]:
        """Those of a statement, after its name."""
        words = _words(self._statements[name].text)
        return words[words.index(name) + 1 :]

    def only(self, kept: Collection[str], as_variable: str = "") -> Source:
        """The model with all its declarations, but no other constraint, objective or check.

        The parameter `as_variable` becomes a variable, so that its coefficients can be read.
        """
        text, parts, done = self._source.text, list[str](), 0
        for one in declarations(text):
            stand_in = ""
            if as_variable and one.name == as_variable:
                indexing = re.search(r"\{.*?\}", one.text)
                stand_in = f"var {one.name} {indexing[0] if indexing else ''};"
            elif one.name in kept or one.kind in (*_DATA_KINDS, "var"):
                continue
            parts += text[done : one.start], stand_in, "\n" * one.text.count("\n")
            done = len(text) if one.kind in ("data", "end") else one.end
        return replace(self._source, text="".join([*parts, text[done:]]))

    @cached_property
    def _uses(self) -> dict[str, set[str]]:
        return {name: self._reached(self.words(name)) for name in self._statements}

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


@cache
def _words(text: str) -> tuple[str, ...]:
    return tuple(token.text for token in tokens(text) if token.kind != "comment")
