"""Quantities of wood as full truckloads."""

import math
from collections.abc import Sequence

from ltsp_runner.reading.names import plain
from ltsp_runner.reading.numbers import Number
from ltsp_runner.reading.settings import Choices
from ltsp_runner.reading.sheets import Merged
from ltsp_runner.reading.tables import Row
from ltsp_runner.wording import counted, quoted

UNITS = ("loads", "tonnes", "m3")
_LOADS = Number(most=1_000_000, whole=True)
_VOLUME = Number(most=100_000_000)


def nearest_loads(amount: float, payload: float) -> int:
    """Halves round up."""
    return math.floor(round(amount / payload, 9) + 0.5)


def rounding_note(table: str, amounts: Sequence[float], payload: float, unit: str) -> str:
    """What rounding each amount to whole loads did to a table."""
    loads = [nearest_loads(amount, payload) for amount in amounts]
    lost = sum(amount > 0 and not count for amount, count in zip(amounts, loads, strict=True))
    return (
        f"{table.capitalize()} of {_amount(sum(amounts))} {unit} rounds to "
        f"{counted(sum(loads), 'load')} of {payload:g} ({_amount(sum(loads) * payload)} {unit})"
        + (f"; {counted(lost, 'amount')} under half a load became 0." if lost else ".")
    )


def parse_unit(text: str) -> str:
    unit = {"load": "loads", "t": "tonnes", "tonne": "tonnes"}.get(plain(text), plain(text))
    if unit not in UNITS:
        raise ValueError(f"{quoted(text)} is not loads, tonnes or m3.")
    return unit


class Quantities:
    """Turns the amounts of all tables into loads, at the week's one payload."""

    def __init__(self, choices: Choices) -> None:
        self.unit: str | None = None  # tonnes or m3, once a table has used one
        self._choices = choices
        self._amounts: dict[str, list[float]] = {}

    def amount(self, row: Row, column: str, unit: str, required: bool = True) -> float | None:
        if isinstance(row.text(column), Merged):
            row.complain(column, "merged cells could mean this much for each, or in all. Unmerge.")
            return None
        return row.number_in(column, _LOADS if unit == "loads" else _VOLUME, required)

    def loads(self, table: str, row: Row, amount: float, unit: str) -> int:
        if unit == "loads":
            return int(amount)
        self.unit = self.unit or unit
        if unit != self.unit:
            row.complain(None, f"one payload cannot serve {self.unit} and {unit}. Use one of them.")
        elif "payload" in self._choices.values:
            self._amounts.setdefault(table, []).append(amount)
            return nearest_loads(amount, self._choices.values["payload"])
        elif "payload" not in self._choices.places:
            self._choices.problems.add(
                None,
                f'{row.table.sheet.source}: {unit} need the setting "payload", which is the '
                f"{unit} in one truckload.",
            )
        return 0

    def report(self) -> None:
        if self.unit is None:
            self._choices.unused("payload")
            return
        for table, amounts in self._amounts.items():
            note = rounding_note(table, amounts, self._choices.values["payload"], self.unit)
            self._choices.problems.assume(note)


def _amount(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")
