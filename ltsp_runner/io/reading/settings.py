"""The settings table, and the overrides from `--set`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ltsp_runner.io.reading.cells import Stored, cell_value
from ltsp_runner.io.reading.names import did_you_mean, is_notes, tidy
from ltsp_runner.io.reading.problems import Place, Problems
from ltsp_runner.io.reading.schema import END_TIME, SETTINGS, TIME
from ltsp_runner.io.reading.tables import Table
from ltsp_runner.io.reading.windows import end_after, time_of_day
from ltsp_runner.io.reading.words import meaning
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import MIDNIGHT, Estimate, Settings, clock
from ltsp_runner.problem.wording import quoted


@dataclass
class GivenSettings:
    """The settings that were given, and where. One that could not be read has no value."""

    problems: Problems
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)  # as they were typed
    in_table: frozenset[str] = frozenset()  # those with a row, even if it is empty or overridden
    estimate: Estimate | None = None  # once roads have been estimated with them

    def with_defaults(self, days: int) -> Settings:
        """The week's settings, with a problem for each pair that does not agree."""
        given = {f.name: self.values[f.name] for f in fields(Settings) if f.name in self.values}
        settings = Settings(**{**given, "days": days})
        if settings.day_starts >= MIDNIGHT:
            self._complain(("day_starts",), "day_starts must be before 24:00. Midnight is 00:00.")
        settings = self._counted_on(settings, "day_starts", "day_ends", "The working day")
        if settings.lunch_minutes:
            settings = self._counted_on(settings, "lunch_from", "lunch_to", "The lunch window")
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

    def _counted_on(self, settings: Settings, first: str, last: str, what: str) -> Settings:
        """The settings, with an end at or before its start moved to the next morning."""
        start, end = getattr(settings, first), getattr(settings, last)
        try:
            moved: dict[str, Any] = {last: end_after(start, end)}
        except ValueError as error:
            self._complain((last, first), f"{first} and {last}: {error}")
            return settings
        if moved[last] != end:
            self.problems.assume(
                f"{what} runs from {clock(start)} to {time_of_day(moved[last])} the next day."
            )
        return replace(settings, **moved)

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
    return {meaning(name, SETTINGS) or name.strip(): value.strip() for name, _, value in parts}


def read_settings(
    table: Table | None, overrides: Mapping[str, object], problems: Problems
) -> GivenSettings:
    """The settings in the table, with the overrides in place of those that they name."""
    given: dict[str, tuple[str, Place, str | None]] = {}  # text, place, decimal mark
    for row in table.rows if table else ():
        if not is_notes(row.text("setting")) and (name := row.read("setting", _setting)):
            text, place, _ = given.setdefault(
                name, (row.text("value"), row.place("value"), row.table.mark_of("value"))
            )
            if text != row.text("value"):
                row.complain("setting", f"{name} has another value in row {place.row}. Keep one.")
    settings = GivenSettings(problems, in_table=frozenset(given))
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
    for name in filter(given.__contains__, SETTINGS):
        text, place, mark = given[name]
        if text or name == "currency":
            settings.places[name], settings.texts[name] = place, text
            try:
                mark = settings.values.get("decimal_mark", mark)
                settings.values[name] = cell_value(text, SETTINGS[name].kind, mark, problems)
            except ValueError as error:
                if place.row and SETTINGS[name].since > 1 and not problems.is_stored:
                    problems.warn(f"The setting {name} is NOT USED. {place}: {error}")
                else:
                    problems.add(place, f"{name}: {error}" if place.row else str(error))
    return settings


def _setting(text: str) -> str:
    if not (name := meaning(text, SETTINGS)):
        hint = did_you_mean(text, SETTINGS) or f" The settings are {', '.join(sorted(SETTINGS))}."
        raise ValueError(f"there is no setting {quoted(text)}.{hint}")
    return name


def _as_text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value))
    if SETTINGS[name].kind in (TIME, END_TIME) and isinstance(value, int):
        return clock(value)  # minutes after midnight, as in Settings
    return Stored(value)
