"""Reading a statement's indexing: its dummy indices, and the set that each subscript is from."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ltsp_runner.engines.declarations import Declaration
from ltsp_runner.engines.interface import Source
from ltsp_runner.problem.rule_data import PLACES

Words = Sequence[str]
Statements = Mapping[str, Declaration]  # a model's, by name

BASIC_SETS = ("FORESTS", "MILLS", "PRODUCTS", "DAYS", "BASES", "ARCS", "LOADERS")
_ATTRIBUTES = (",", ";", "default", "within", "dimen", ":=")


class Entry(NamedTuple):
    """One part of an indexing, such as `(f, p) in SUPPLIES`."""

    dummies: tuple[str, ...]  # none if the part is only a set
    members: Words


class Indexing(NamedTuple):
    """A statement, cut around the indexing that follows its name."""

    head: Words  # up to its name and any alias
    entries: tuple[Entry, ...]
    condition: Words
    body: Words  # with the semicolon

    @property
    def subscripts(self) -> list[str]:
        """The dummies that tell entries apart. One that is used again only selects a slice."""
        names = (name for entry in self.entries for name in entry.dummies if name.isidentifier())
        return list(dict.fromkeys(names))

    def with_dummies(self, statements: Statements) -> "Indexing":
        """Return the indexing with dummies for each part that lacks them."""
        entries = []
        for part, entry in enumerate(self.entries, 1):
            count = 0 if entry.dummies else len(_member_sets(entry.members, statements))
            made = tuple(f"ltsp_{part}_{number}" for number in range(count))
            entries.append(entry._replace(dummies=entry.dummies or made))
        return self._replace(entries=tuple(entries))

    def braces(self) -> str:
        """Write the indexing on one line."""
        parts = [
            f"{as_tuple(dummies)} in {' '.join(members)}" if dummies else " ".join(members)
            for dummies, members in self.entries
        ]
        condition = f": {' '.join(self.condition)}" if self.condition else ""
        return f"{{{', '.join(parts)}{condition}}}" if parts else ""


def by_name(*models: Source) -> Statements:
    """Return the statements of several models. Of two with one name, the later one counts."""
    return {name: one for model in models for name, one in model.by_name.items()}


def as_tuple(names: Words) -> str:
    return names[0] if len(names) == 1 else f"({', '.join(names)})"


def top_level(words: Words) -> Iterator[tuple[int, str]]:
    """Yield each word that stands outside all brackets, with its position."""
    depth = 0
    for position, word in enumerate(words):
        depth -= word in (")", "]", "}")
        if not depth:
            yield position, word
        depth += word in ("(", "[", "{")


def split(words: Words, *signs: str) -> list[Words]:
    """Cut the words at each of these signs that stands outside all brackets."""
    cuts = [-1, *(position for position, word in top_level(words) if word in signs), len(words)]
    return [words[start + 1 : end] for start, end in pairwise(cuts)]


def indexing_of(statement: Declaration) -> Indexing:
    words = statement.words
    start = words.index(statement.name) + 1
    start += any(word[0] in "'\"" for word in words[start : start + 1])
    entries, condition, length = _braced(words[start:])
    return Indexing(words[:start], entries, condition, words[start + length :])


def within(declared: Declaration) -> tuple[Entry, ...]:
    """Return the sets that a set's members are drawn from, if its declaration says."""
    source = _attribute(declared, "within") or _attribute(declared, ":=")
    return _braced(source)[0] or tuple(Entry((), part) for part in split(source, "cross") if part)


def member_sets(declared: Declaration, statements: Statements) -> tuple[str, ...]:
    """Return the set that each part of a set's members is from, or "" where that is unclear."""
    if (name := declared.name) in BASIC_SETS:
        return (name,)
    if entries := within(declared):
        earlier = {key: one for key, one in statements.items() if one.start < declared.start}
        return entry_sets(entries, earlier)
    count = "".join(_attribute(declared, "dimen")[:1])
    return ("",) * int(count) if count.isdecimal() and 1 < int(count) <= 20 else (name,)


def _attribute(declared: Declaration, name: str) -> Words:
    body = indexing_of(declared).body
    after = next((body[at + 1 :] for at, word in top_level(body) if word == name), ())
    return split(after, *_ATTRIBUTES)[0]


def _braced(words: Words) -> tuple[tuple[Entry, ...], Words, int]:
    """Return the entries, the condition and the length of an indexing that starts the words."""
    end = next((at for at, word in top_level(words) if word == "}"), 0)
    if not end or words[0] != "{":
        return (), (), 0
    parts, *condition = split(words[1:end], ":")
    entries = []
    for part in split(parts, ","):
        *dummies, members = split(part, "in")
        named = (word for one in dummies[:1] for word in one if word not in ("(", ",", ")"))
        entries.append(Entry(tuple(named), members))
    return tuple(entries), condition[0] if condition else (), end + 1


def entry_sets(entries: Sequence[Entry], statements: Statements) -> tuple[str, ...]:
    """Return the same for each subscript of an indexing."""
    sets, seen = list[str](), set[str]()
    for dummies, members in entries:
        own = _member_sets(members, statements)
        if dummies:
            own = own if len(own) == len(dummies) else ("",) * len(dummies)
            pairs = zip(dummies, own, strict=True)
            own = tuple(one for dummy, one in pairs if dummy.isidentifier() and dummy not in seen)
        sets += own
        seen.update(dummies)
    return tuple(sets)


def _member_sets(words: Words, statements: Statements) -> tuple[str, ...]:
    """Return the set behind each part of a set expression's members."""
    if len(parts := split(words, "union")) > 1:
        found = {_member_sets(part, statements) for part in parts}
        are_places = found <= {("FORESTS",), ("MILLS",), (PLACES,)}
        return (PLACES,) if are_places and len(found) > 1 else min(found)
    if not (words := split(words, "diff", "inter")[0]):
        return ("",)
    if len(parts := split(words, "cross")) > 1:
        return tuple(one for part in parts for one in _member_sets(part, statements))
    if len(parts := split(words, "..")) > 1:
        return ("DAYS",) if list(parts[1]) == ["days"] else ("",)
    if words[0] == "{":
        return entry_sets(_braced(words)[0], statements)
    if words[0] == "(":
        return _member_sets(words[1:-1], statements)
    if words[0] in statements and statements[words[0]].kind == "set":
        return member_sets(statements[words[0]], statements)
    return ("",)
