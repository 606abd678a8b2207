"""How typed text is matched with the week's names, and with the keywords of `words.toml`.

A keyword, such as a header or a weekday, may be in any of that file's languages.
"""

import csv
import difflib
import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

from ltsp_runner.io.reading import limits
from ltsp_runner.problem.wording import quoted

_WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))

LANGUAGES = tuple(name for name in _WORDS if not name.startswith("Format"))
# The parts of the file, by the first format that has their names. The earliest meaning holds.
_PARTS = {1: ("Format1",), 2: LANGUAGES, 3: ("Format3",)}
LATEST_WORDS = max(_PARTS)

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Section = Literal["tables", "names"]


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Return the text as keywords are compared: letters and digits, lower case, no accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


def in_language(language: str, entry: str) -> tuple[str, ...]:
    """Return one of a language's lists, such as its `weekdays`."""
    return _items(_WORDS[language][entry])


@cache
def in_any_language(entry: str) -> frozenset[str]:
    """Return the items of that list in every language, as `plain` spells them."""
    return frozenset(plain(word) for one in LANGUAGES for word in in_language(one, entry))


def any_of(entry: str) -> str:
    """Return a regular expression for that list's items in any language, accented or not."""
    words = {word for language in LANGUAGES for word in in_language(language, entry)}
    bare = {
        unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode() for word in words
    }
    return "|".join(map(re.escape, sorted(words | bare, reverse=True)))


def meaning(text: str, choices: Collection[str], section: Section = "names") -> str | None:
    """Return the English name among `choices` that the text stands for in some language."""
    return _meaning_since(text, tuple(choices), section)[0]


def known_since(text: str, choices: Collection[str], section: Section = "names") -> int:
    """Return the first format in which the text means one of `choices`.

    If it means none of them, the result is later than any format.
    """
    return _meaning_since(text, tuple(choices), section)[1]


@lru_cache(maxsize=4096)
def _meaning_since(text: str, choices: tuple[str, ...], section: Section) -> tuple[str | None, int]:
    key = plain(text)
    if own := next((choice for choice in choices if plain(choice) == key), None):
        return own, 1
    for since, parts in _PARTS.items():
        for name in _meanings(section, parts).get(key, ()):
            if name in choices:
                return name, since
    return None, LATEST_WORDS + 1


@cache
def _meanings(section: Section, languages: tuple[str, ...]) -> dict[str, list[str]]:
    meanings = defaultdict(list)
    for language in languages:
        for name, words in _WORDS[language][section].items():
            for word in _items(words):
                meanings[plain(word)].append(name)
    return meanings


def _items(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(","))))


def tidy(text: str) -> str:
    """Return the text with composed accents, single spaces inside and none around."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


@lru_cache(maxsize=4096)  # a travel table names each place hundreds of times
def name_key(text: str) -> str:
    """Return a key that two spellings of a name share, whatever their case and spaces."""
    return tidy(text).casefold().replace(" ", "")


def closest(text: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the choice that is most like the text, if any is at least `cutoff` alike."""
    by_key = {plain(choice) or choice: choice for choice in choices}
    matches = difflib.get_close_matches(plain(text[: limits.NAME_LENGTH]), by_key, 1, cutoff)
    return by_key[matches[0]] if matches else None


def did_you_mean(text: str, choices: Iterable[str]) -> str:
    """Return ` Did you mean "..."?` to end a message with, or "" if no choice is close."""
    match = closest(text, choices)
    return "" if match is None else f" Did you mean {quoted(match)}?"


def parse_name(text: str) -> str:
    """Return the text as a new name. Raises ValueError for one that could not be shown."""
    name = tidy(text)
    if len(name) > limits.NAME_LENGTH:
        raise ValueError(f"{quoted(name)} is over {limits.NAME_LENGTH} characters. Shorten it.")
    if _CONTROL.search(name):
        raise ValueError(f"{quoted(name)} holds a control character. Type the name again.")
    return name


def is_notes(text: str) -> bool:
    """Whether a header, or the name of a sheet or setting, marks something only for people."""
    return plain(text).startswith(tuple(in_any_language("notes")))


_TOTAL = f"(?:sub|sous|del)?(?:{'|'.join(in_any_language('totals'))})"
_TOTAL_LABEL = re.compile(
    f"(?:grand|week|weekly|kaikki)?{_TOTAL}(?:general|loads|trucks|tonnes|m3|week|forests|mills)?"
)


class _Name(str):
    """A real name that reads like a label for totals. Files mark it with an apostrophe."""


@lru_cache(maxsize=4096, typed=True)
def is_total(text: str) -> bool:
    """Whether the text is a label for totals, such as `Total`, `Grand total:` or `Yhteensä`."""
    return not isinstance(text, _Name) and bool(_TOTAL_LABEL.fullmatch(plain(text)))


def has_total(text: str) -> bool:
    """Whether a word of the text is a label for totals, as in `Pine Hill Total`."""
    return not isinstance(text, _Name) and any(map(is_total, (text, *text.split())))


def marked(text: str) -> str:
    """Return the name with an apostrophe in front, if it could be taken for a total's label."""
    return f"'{text}" if is_total(text) else text


def unmarked(text: str) -> str:
    """Undo `marked`. The result is never taken for a total's label."""
    return _Name(text[1:]) if text.startswith("'") and is_total(text) else text


class Names:
    """Known names of one kind, such as `Names("mill", names, where='in sheet "mills"')`."""

    def __init__(self, kind: str, names: Iterable[str] = (), where: str = "in the week") -> None:
        self.kind = kind
        self.where = where
        self.complete = True  # False when their table is unreadable: then no name is called wrong
        self._by_key = {name_key(name): name for name in names}
        self._hints: dict[str, str] = {}

    def __contains__(self, text: str) -> bool:
        return name_key(text) in self._by_key

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_key.values())

    def __len__(self) -> int:
        return len(self._by_key)

    def add(self, text: str) -> str:
        """Add the name if it is new, and return it as it was first spelt."""
        return self._by_key.setdefault(name_key(text), parse_name(text))

    def get(self, text: str) -> str | None:
        """Return the name as first spelt, if it is known."""
        return self._by_key.get(name_key(text))

    def find(self, text: str) -> str:
        """Return the name as first spelt. Raises ValueError, with a suggestion, if unknown."""
        name = self.get(text)
        if name is not None or not self.complete:
            return name or parse_name(text)
        if text not in self._hints:
            self._hints[text] = did_you_mean(text, self)
        raise ValueError(f"{self.kind} {quoted(text)} is not {self.where}.{self._hints[text]}")

    def find_all(self, text: str) -> frozenset[str]:
        """Return the names in a list such as `North; "A; B"`, which may also use commas."""
        names: set[str] = set()
        for item in next(csv.reader([text], delimiter=";", skipinitialspace=True)):
            parts = item.split(",")
            if item not in self and all(part in self for part in parts):
                names.update(map(self.find, parts))
            elif item.strip():
                names.add(self.find(item))
        return frozenset(names)
