"""The settings table, and the overrides from `--set`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from ltsp_runner.errors import InputError
from ltsp_runner.reading import limits
from ltsp_runner.reading.days import parse_first_day
from ltsp_runner.reading.decoding import parse_encoding
from ltsp_runner.reading.headers import is_notes
from ltsp_runner.reading.layouts import ENDING_TIMES, STARTING_TIMES, TIMES_OF_DAY
from ltsp_runner.reading.names import did_you_mean, parse_name, plain, tidy
from ltsp_runner.reading.numbers import Number, parse_yes_no
from ltsp_runner.reading.problems import Place, Problems
from ltsp_runner.reading.sheets import Stored, Unreadable
from ltsp_runner.reading.tables import Table
from ltsp_runner.reading.times import parse_end_time, parse_time
from ltsp_runner.week import MIDNIGHT, Settings, clock
from ltsp_runner.wording import quoted

MONEY = Number(most=1_000_000_000, unit="money")
SERVICE_MINUTES = Number(least=1, most=MIDNIGHT, unit="minutes")


def _one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if plain(text) not in choices:
            raise ValueError(f"{quoted(text)} is not {' or '.join(choices)}.")
        return plain(text)

    return parse


def _decimal_mark(text: str) -> str:
    if text in (".", ","):
        return text
    return {"point": ".", "comma": ","}[_one_of("point", "comma")(text)]


KINDS: dict[str, Number | Callable[[str], object]] = {
    "decimal_mark": _decimal_mark,  # first, since the numbers below depend on it
    "days": Number(least=1, most=limits.DAYS, whole=True),
    "first_day": parse_first_day,
    **{name: parse_time for name in sorted(STARTING_TIMES) if hasattr(Settings, name)},
    **{name: parse_end_time for name in sorted(ENDING_TIMES) if hasattr(Settings, name)},
    "load_minutes": SERVICE_MINUTES,
    "unload_minutes": SERVICE_MINUTES,
    "lunch_minutes": Number(most=MIDNIGHT, unit="minutes"),
    "lunch_for": _one_of("midday", "all"),
    "driving_cost": MONEY,
    "waiting_cost": MONEY,
    "loader_cost": MONEY,
    "cyclic_stock": parse_yes_no,
    "currency": parse_name,
    "loaded_litres_per_100km": Number(most=1000),
    "empty_litres_per_100km": Number(most=1000),
    "co2_kg_per_litre": Number(most=100),
    "payload": Number(least=1, most=500),
    "speed": Number(least=1, most=200),
    "winding_factor": Number(least=1, most=10),
    "encoding": parse_encoding,
}
_BY_KEY = {plain(name): name for name in KINDS}


@dataclass
class Choices:
    """The settings that were given, and where. One that could not be read has no value."""

    problems: Problems
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)

    def settings(self, days: int) -> Settings:
        """The week's settings, with a problem for each pair that does not agree."""
        given = {f.name: self.values[f.name] for f in fields(Settings) if f.name in self.values}
        settings = Settings(**{**given, "days": days})
        if settings.day_ends <= settings.day_starts:
            self._complain(
                ("day_ends", "day_starts"),
                f"day_ends ({clock(settings.day_ends)}) must be after day_starts "
                f"({clock(settings.day_starts)}). A day cannot run past midnight.",
            )
        if settings.lunch_minutes > max(settings.lunch_to - settings.lunch_from, 0):
            self._complain(
                ("lunch_minutes", "lunch_to", "lunch_from"),
                f"a lunch of {settings.lunch_minutes} minutes does not fit between lunch_from "
                f"({clock(settings.lunch_from)}) and lunch_to ({clock(settings.lunch_to)}).",
            )
        return settings

    def unused(self, *names: str) -> None:
        for name in filter(self.values.__contains__, names):
            self.problems.assume("Settings that this week has no use for: {}.", name)

    def _complain(self, names: Sequence[str], message: str) -> None:
        given = [name for name in names if name in self.places]
        if all(name in self.values for name in given):  # else the fault is already listed
            self.problems.add(self.places[given[0]], message)


def parse_assignments(pairs: Sequence[str]) -> dict[str, str]:
    """The values of `--set name=value`, by name. The last one for a name holds."""
    bad = [pair for pair in pairs if "=" not in pair or not pair.partition("=")[0].strip()]
    if bad:
        raise InputError(
            *(f"--set {quoted(pair)}: write it as name=value, such as days=6." for pair in bad)
        )
    parts = (pair.partition("=") for pair in pairs)
    return {_BY_KEY.get(plain(name), name.strip()): value.strip() for name, _, value in parts}


def read_settings(
    table: Table | None, overrides: Mapping[str, object], problems: Problems
) -> Choices:
    given: dict[str, tuple[str, Place, str | None]] = {}  # text, place, decimal mark
    for row in table.rows if table else ():
        if not is_notes(row.text("setting")) and (name := row.required("setting", _setting)):
            text, place, _ = given.setdefault(
                name, (row.text("value"), row.place("value"), row.table.mark_of("value"))
            )
            if text != row.text("value"):
                row.complain("setting", f"{name} has another value in row {place.row}. Keep one.")
    for typed, value in overrides.items():
        place = Place(f"--set {typed}")
        try:
            name = _setting(typed)
        except ValueError as error:
            problems.add(place, str(error))
            continue
        given[name] = _as_text(name, value), place, "."
        if not given[name][0] and name != "currency":
            problems.add(place, "the value is missing.")
    choices = Choices(problems)
    for name in filter(given.__contains__, KINDS):
        text, place, mark = given[name]
        if text or name == "currency":
            choices.places[name] = place
            try:
                mark = choices.values.get("decimal_mark", mark)
                choices.values[name] = _value(name, text, mark, problems)
            except ValueError as error:
                problems.add(place, f"{name}: {error}" if place.row else str(error))
    return choices


def whole_minutes(minutes: float, problems: Problems) -> int:
    """Rounded up, so that no plan counts on time that is not there."""
    exact = round(minutes, 6)
    if exact != math.ceil(exact):
        problems.assume("Fractions of a minute are rounded up.")
    return math.ceil(exact)


def _setting(text: str) -> str:
    if plain(text) not in _BY_KEY:
        hint = did_you_mean(text, KINDS) or f" The settings are {', '.join(sorted(KINDS))}."
        raise ValueError(f"there is no setting {quoted(text)}.{hint}")
    return _BY_KEY[plain(text)]


def _as_text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value))
    if name in TIMES_OF_DAY and isinstance(value, int):
        return clock(value)  # minutes after midnight, as in Settings
    return Stored(value)


def _value(name: str, text: str, decimal_mark: str | None, problems: Problems) -> object:
    kind = KINDS[name]
    if isinstance(text, Unreadable):
        raise ValueError(text)
    if not isinstance(kind, Number):
        return kind(text)
    number = kind.parse(text, decimal_mark)
    if kind.unit == "minutes":
        return whole_minutes(number, problems)
    return int(number) if kind.whole else number
