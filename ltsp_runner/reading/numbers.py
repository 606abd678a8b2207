"""Numbers with decimal points or commas, and with or without thousands separators."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ltsp_runner.reading.names import plain
from ltsp_runner.reading.sheets import Stored
from ltsp_runner.reading.times import duration_minutes
from ltsp_runner.wording import quoted

_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ '\u2019{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?"
    )
    for mark, group in (".,", ",.")
}
_UNITS = {
    "money": re.compile(r"^(?:[$€£]|kr\.?) ?| ?(?:[$€£]|kr\.?)$"),
    "minutes": re.compile(r" ?min(?:utes?|s|\.)?$"),
    "hours": re.compile(r" ?h(?:ours?|rs?)?$"),
    "km": re.compile(r" ?km$"),
    "degrees": re.compile(r" ?°$"),
}
_YES = {"yes", "y", "true", "1", "x", "oui", "vrai", "ja", "sant", "kylla", "tosi", "si"}
_NO = {"no", "n", "false", "0", "non", "faux", "nej", "falskt", "ei", "epatosi", "falso"}


@dataclass(frozen=True)
class Number:
    """The values that a column or setting takes."""

    least: float = 0
    most: float = 1e9
    whole: bool = False
    unit: Literal["money", "minutes", "hours", "km", "degrees"] | None = None

    def parse(self, text: str, decimal_mark: str | None = None) -> float:
        """The number. The mark decides only where both readings of `1,234` are in range."""
        if text.isdecimal() and self.least <= float(text) <= self.most:
            return float(text)
        readings = self._readings(text)
        if not readings:
            hint = " It is a formula: put its value here." if text.startswith("=") else ""
            raise ValueError(f"{quoted(text)} is not a number.{hint}")
        valid = {value for value in readings.values() if self._fault(value) is None}
        if len(valid) == 1 and not (self.whole and decimal_mark in readings):
            return valid.pop()
        if len(valid) > 1 and decimal_mark is None:
            low, high = sorted(valid)
            raise ValueError(
                f"{quoted(text)} could be {low:g} or {high:g}. Write it with no thousands "
                'separator, or set "decimal_mark" to point or comma.'
            )
        value = readings.get(decimal_mark or ".", min(readings.values()))
        if fault := self._fault(value):
            raise ValueError(f"{quoted(text)} {fault}.")
        return value

    def _readings(self, text: str) -> dict[str, float]:
        if self.unit in ("minutes", "hours") and (minutes := duration_minutes(text)) is not None:
            return {".": minutes if self.unit == "minutes" else minutes / 60}
        if self.unit and not isinstance(text, Stored):
            text = _UNITS[self.unit].sub("", text)
        readings = _readings(text)
        if self.whole:  # a formula's 2.9999999999999996 is 3
            return {mark: round(value, 9) for mark, value in readings.items()}
        return readings

    def _fault(self, value: float) -> str | None:
        if value < self.least:
            return "is negative" if self.least == 0 else f"is under the least, {self.least:g}"
        if value > self.most:
            return f"is over the most, {self.most:,.0f}"
        return "is not a whole number" if self.whole and value != math.floor(value) else None


def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark with which it is a number."""
    marks = "." if isinstance(text, Stored) else ".,"
    text = text.replace("\u2212", "-").removeprefix("'")
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark in marks
        if _FORMS[mark].fullmatch(text)
    }


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that the texts prove: `12,5` proves a comma, and `1,234` proves nothing."""
    typed = {text for text in texts if not isinstance(text, Stored) and not text.isdigit()}
    return {mark for found in map(_readings, typed) if len(found) == 1 for mark in found}


def parse_yes_no(text: str) -> bool:
    if plain(text) in _YES | _NO and (text.isalpha() or len(text) == 1):
        return plain(text) in _YES
    raise ValueError(f"{quoted(text)} is neither yes nor no.")
