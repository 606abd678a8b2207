"""Names of sites, products and trucks: spellings, suggestions, and labels that are not names."""

import csv
import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.words import in_any_language, plain
from ltsp_runner.problem.wording import quoted

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_TOTAL = f"(?:sub|sous|del)?(?:{'|'.join(in_any_language('totals'))})"
_TOTAL_LABEL = re.compile(
    f"(?:grand|week|weekly|kaikki)?{_TOTAL}(?:general|loads|trucks|tonnes|m3|week|forests|mills)?"
)


def tidy(text: str) -> str:
    """The text with composed accents, single spaces inside and none around."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


@lru_cache(maxsize=4096)  # a travel table names each place hundreds of times
def name_key(text: str) -> str:
    """A key that is equal for two spellings of one name, which may differ in case and spaces."""
    return tidy(text).casefold().replace(" ", "")


def closest(text: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that is most like the text, if any is at least `cutoff` alike."""
    by_key = {plain(choice) or choice: choice for choice in choices}
    matches = difflib.get_close_matches(plain(text[: limits.NAME_LENGTH]), by_key, 1, cutoff)
    return by_key[matches[0]] if matches else None


def did_you_mean(text: str, choices: Iterable[str]) -> str:
    """` Did you mean "..."?` to end a message with, or nothing."""
    match = closest(text, choices)
    return "" if match is None else f" Did you mean {quoted(match)}?"


def parse_name(text: str) -> str:
    """A new name. Raises ValueError for one that could not be shown."""
    name = tidy(text)
    if len(name) > limits.NAME_LENGTH:
        raise ValueError(f"{quoted(name)} is over {limits.NAME_LENGTH} characters. Shorten it.")
    if _CONTROL.search(name):
        raise ValueError(f"{quoted(name)} holds a control character. Type the name again.")
    return name


def is_notes(text: str) -> bool:
    """Whether a header, or the name of a sheet or setting, marks something only for people."""
    return plain(text).startswith(tuple(in_any_language("notes")))


class _Name(str):
    """A real name that reads like a label for totals. Files mark it with an apostrophe."""


def is_total(text: str) -> bool:
    """Whether the text is a label for totals, such as `Total`, `Grand total:` or `Yhteensä`."""
    return not isinstance(text, _Name) and bool(_TOTAL_LABEL.fullmatch(plain(text)))


def has_total(text: str) -> bool:
    """Whether a word of the text is a label for totals, as in `Pine Hill Total`."""
    return not isinstance(text, _Name) and any(map(is_total, (text, *text.split())))


def marked(text: str) -> str:
    """A name as it is written, with an apostrophe if it could be taken for a label for totals."""
    return f"'{text}" if is_total(text) else text


def unmarked(text: str) -> str:
    """The name that `marked` was given."""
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
        """The name as it was first spelt, which is this spelling if it is new."""
        return self._by_key.setdefault(name_key(text), parse_name(text))

    def find(self, text: str) -> str:
        """The name as it was first spelt. Raises ValueError, with a suggestion, if unknown."""
        name = self._by_key.get(name_key(text))
        if name is not None or not self.complete:
            return name or parse_name(text)
        if text not in self._hints:
            self._hints[text] = did_you_mean(text, self)
        raise ValueError(f"{self.kind} {quoted(text)} is not {self.where}.{self._hints[text]}")

    def find_all(self, text: str) -> frozenset[str]:
        """The names in a list such as `North; "A; B"`. Commas do too where they are in no name."""
        names: set[str] = set()
        for item in next(csv.reader([text], delimiter=";", skipinitialspace=True)):
            parts = item.split(",")
            if item not in self and all(part in self for part in parts):
                names.update(map(self.find, parts))
            elif item.strip():
                names.add(self.find(item))
        return frozenset(names)
