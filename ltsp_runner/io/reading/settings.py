"""The settings table, and the overrides from `--set`."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ltsp_runner.io.reading.cells import Stored, cell_value, end_after, time_of_day
from ltsp_runner.io.reading.names import did_you_mean, is_notes, meaning, tidy
from ltsp_runner.io.reading.problems import Place, Problems
from ltsp_runner.io.reading.schema import END_TIME, SETTINGS, TIME, Column
from ltsp_runner.io.reading.tables import Row
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.rule_data import RuleData
from ltsp_runner.problem.week import MIDNIGHT, Estimate, Settings, clock
from ltsp_runner.problem.wording import quoted


class Typed(NamedTuple):
    """A setting as it was typed."""

    text: str
    place: Place
    decimal_mark: str | None


class GivenSettings:
    """The settings that were given, the rules' own among them. A faulty one has no value."""

    def __init__(self, typed: Mapping[str, Typed], problems: Problems, least_format: int) -> None:
        self.typed = {name: one for name, one in typed.items() if one.text or name == "currency"}
        self.problems = problems
        self.least_format = least_format  # the first that has all the settings in the table
        self.estimate: Estimate | None = None  # once roads have been estimated with them
        self.values: dict[str, Any] = {}
        for name, column in SETTINGS.items():
            if name in self.typed and (value := self.read(name, column)) is not None:
                self.values[name] = value

    def mark_of(self, name: str) -> str | None:
        """Return the decimal mark with which a given setting is read, if that is known."""
        return self.values.get("decimal_mark") or self.typed[name].decimal_mark

    def read(self, name: str, column: Column) -> Any:
        """Return a given setting's value, or record its fault and return None."""
        (text, place, _), problems = self.typed[name], self.problems
        try:
            return cell_value(text, column.kind, self.mark_of(name), problems)
        except ValueError as error:
            if place.row and column.since > 1 and not problems.is_stored:
                problems.warn(f"The setting {name} is NOT USED. {place}: {error}")
            else:
                problems.add(f"{name}: {error}" if place.row else str(error), place)
        return None

    def with_defaults(self, days: int) -> Settings:
        """Return the week's settings, with a problem for each pair that does not agree."""
        values = {name: self.values.get(name, usual) for name, usual in vars(Settings()).items()}
        if values["day_starts"] >= MIDNIGHT:
            self._complain("day_starts must be before 24:00. Midnight is 00:00.", "day_starts")
        self._count_on(values, "day_starts", "day_ends", "The working day")
        if minutes := values["lunch_minutes"]:
            self._count_on(values, "lunch_from", "lunch_to", "The lunch window")
            first, last = values["lunch_from"], values["lunch_to"]
            if minutes > last - first:
                message = (
                    f"a lunch of {minutes} minutes does not fit between lunch_from "
                    f"({clock(first)}) and lunch_to ({clock(last)})."
                )
                self._complain(message, "lunch_minutes", "lunch_to", "lunch_from")
        return replace(Settings(**values), days=days)

    def unused(self, *names: str) -> None:
        for name in filter(self.values.__contains__, names):
            self.problems.assume("Settings that this week has no use for: {}.", name)

    def _count_on(self, values: dict[str, Any], first: str, last: str, what: str) -> None:
        """Move the end of a time window to the next morning, if it is at or before the start."""
        start, end = values[first], values[last]
        try:
            values[last] = end_after(start, end)
        except ValueError as error:
            self._complain(f"{first} and {last}: {error}", last, first)
        if values[last] != end:
            self.problems.assume(
                f"{what} runs from {clock(start)} to {time_of_day(values[last])} the next day."
            )

    def _complain(self, message: str, *names: str) -> None:
        """Record a fault at the first of these settings that was given."""
        given = [name for name in names if name in self.typed]
        if all(name in self.values for name in given):  # else the fault is already listed
            self.problems.add(message, self.typed[given[0]].place)


def parse_assignments(pairs: Sequence[str]) -> dict[str, str]:
    """Return the values of `--set name=value`, by name. The last one for a name holds."""
    values, faults = {}, []
    for pair in pairs:
        name, sign, value = map(str.strip, pair.partition("="))
        values[meaning(name, SETTINGS) or name] = value
        if not (name and sign):
            faults.append(f"--set {quoted(pair)}: write it as name=value, such as days=6.")
    if faults:
        raise InputError(*faults)
    return values


def read_settings(
    rows: Iterable[Row],
    overrides: Mapping[str, object],
    problems: Problems,
    wanted: Sequence[RuleData] = (),
) -> GivenSettings:
    """Return the settings in the rows, with the overrides in place of those that they name."""
    names = [*SETTINGS, *(data.name for data in wanted if not data.subscripts)]
    typed: dict[str, Typed] = {}
    for row in rows:
        label = row.text("setting")
        if is_notes(label) and label not in names:
            continue
        if problems.is_stored and label and not meaning(label, names):
            row.warn("Settings that no rule declares are NOT USED: {}.", quoted(label))
        elif name := row.read("setting", partial(_setting, names=names)):
            own = Typed(row.text("value"), row.place("value"), row.table.mark_of("value"))
            text, place, _ = typed.setdefault(name, own)
            if text != own.text:
                row.complain("setting", f"{name} has another value in row {place.row}. Keep one.")
    since = max((SETTINGS[name].since if name in SETTINGS else 3 for name in typed), default=1)
    for label, value in overrides.items():
        place = Place(f"--set {label}")
        try:
            name = _setting(label, names)
            typed[name] = Typed(_as_text(name, value), place, ".")
            if not typed[name].text and name != "currency":
                raise ValueError("the value is missing.")
        except ValueError as error:
            problems.add(str(error), place)
    return GivenSettings(typed, problems, since)


def _setting(text: str, names: Collection[str]) -> str:
    if not (name := meaning(text, names)):
        hint = did_you_mean(text, names) or f" The settings are {', '.join(sorted(names))}."
        raise ValueError(f"there is no setting {quoted(text)}.{hint}")
    return name


def _as_text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else tidy(str(value))
    if name in SETTINGS and SETTINGS[name].kind in (TIME, END_TIME) and isinstance(value, int):
        return clock(value)  # minutes after midnight, as in Settings
    return Stored(value)
