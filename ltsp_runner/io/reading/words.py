"""The words of `words.toml`, in which a week may be written in any of its languages."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))

LANGUAGES = tuple(name for name in _WORDS if not name.startswith("Format"))
# The parts of the file, by the first format that has their names. The earliest meaning holds.
_PARTS = {1: ("Format1",), 2: LANGUAGES, 3: ("Format3",)}
LATEST_WORDS = max(_PARTS)

Section = Literal["tables", "names"]


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Only the letters and digits, in lower case and with no accents: how keywords are compared."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


def in_language(language: str, entry: str) -> tuple[str, ...]:
    """One of a language's lists, such as its `weekdays`."""
    return _items(_WORDS[language][entry])


@cache
def in_any_language(entry: str) -> frozenset[str]:
    """The items of all the languages' lists, as `plain` spells them."""
    return frozenset(plain(word) for one in LANGUAGES for word in in_language(one, entry))


def any_of(entry: str) -> str:
    """A regular expression for the items of all the languages' lists, with or without accents."""
    words = {word for language in LANGUAGES for word in in_language(language, entry)}
    bare = {
        unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode() for word in words
    }
    return "|".join(map(re.escape, sorted(words | bare, reverse=True)))


def meaning(text: str, choices: Collection[str], section: Section = "names") -> str | None:
    """The one of the English names that the text is, or stands for in some language."""
    return _meaning_since(text, choices, section)[0]


def known_since(text: str, choices: Collection[str], section: Section = "names") -> int:
    """The first format in which the text has that meaning, or one after the latest."""
    return _meaning_since(text, choices, section)[1]


def _meaning_since(text: str, choices: Collection[str], section: Section) -> tuple[str | None, int]:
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
