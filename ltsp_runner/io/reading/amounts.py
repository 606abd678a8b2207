"""Amounts of wood in the week's unit: tonnes or m3 if fleets have payloads, else whole loads."""

import math
from collections.abc import Sequence
from itertools import accumulate

from ltsp_runner.io.reading.problems import Place
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.tables import Row
from ltsp_runner.problem.week import DECIMALS, Rounding, Unit
from ltsp_runner.problem.wording import counted

_ROUNDED = ("supply", "demand", "stock capacity", "initial stock", "minimum stock")


class Units:
    """Converts the tables' amounts with the setting `payload`, and says what that did to them."""

    def __init__(self, given: GivenSettings, weighed: bool, fleets_are_known: bool) -> None:
        self.given, self.weighed, self._fleets_are_known = given, weighed, fleets_are_known
        self.payload: float | None = given.values.get("payload")
        self.measure: Unit | None = None  # tonnes or m3, once a table has used one
        self._converted: set[str] = set()
        self._rounded: dict[str, list[tuple[float, int]]] = {what: [] for what in _ROUNDED}

    @property
    def unit(self) -> Unit:
        """The week's."""
        return (self.measure or "tonnes") if self.weighed else "loads"

    def converted(self, what: str, row: Row, amount: float, unit: Unit) -> float:
        """The amount in the week's unit, where loads may still have a fraction."""
        if unit != "loads":
            self.measure = self.measure or unit
            if unit != self.measure:
                message = f"one payload cannot serve {self.measure} and {unit}. Use one of them."
                row.complain(None, message)
        if (unit != "loads") == self.weighed:
            return amount
        if self.payload is None:
            if "payload" not in self.given.places and self._fleets_are_known:
                row.table.problems.add(Place(row.table.sheet.source), self._no_payload(row, unit))
            return 0
        self._converted.add(what)
        return amount * self.payload if self.weighed else amount / self.payload

    def rounded(self, what: str, amounts: Sequence[float], room: float = 0) -> list[float]:
        """Converted amounts that follow each other in time, as the week holds them.

        Loads round on their running total: up if `room` holds the rest, else to the nearest.
        """
        if self.weighed:
            return [round(float(amount), DECIMALS) for amount in amounts]
        loads: list[float] = []
        before = 0
        for total in accumulate(amounts):
            up = math.ceil(round(total, 9))
            whole = max(before, up if up - total <= room + 1e-9 else nearest_loads(total))
            loads.append(whole - before)
            before = whole
        self._rounded[what].append((sum(amounts), before))
        return loads

    def rounding(self) -> Rounding | None:
        """What was ordered, if that was then rounded to whole loads."""
        if self.weighed or "demand" not in self._converted or not (self.measure and self.payload):
            return None
        ordered = sum(exact for exact, _ in self._rounded["demand"]) * self.payload
        return Rounding(self.measure, self.payload, round(ordered, DECIMALS))

    def report(self, payload_is_used: bool) -> None:
        """Record, as assumptions, what was converted. Fleets may have used the setting too."""
        problems = self.given.problems
        if self.weighed and not self.measure:
            problems.assume("No table says tonnes or m3, so payloads are read as tonnes.")
        if not self._converted and not payload_is_used:
            self.given.unused("payload")
        for what in filter(self._converted.__contains__, _ROUNDED):
            if self.weighed:
                problems.assume(f"A load counts as {self.payload:g} {self.unit} in {{}}.", what)
            elif self.payload and self.measure:
                problems.assume(
                    rounding_note(what, self._rounded[what], self.payload, self.measure)
                )

    def _no_payload(self, row: Row, unit: Unit) -> str:
        if not self.weighed:
            return (
                f'{unit} need the setting "payload", which is the {unit} in one truckload, or a '
                'column "payload" in fleets.'
            )
        where = 'the header "loads"' if "loads" in row.table.columns else 'a column "unit"'
        how = "in place of" if "loads" in row.table.columns else "in"
        return (
            "its amounts are loads, but fleets have payloads, so loads differ in size. Give the "
            f'amounts in tonnes or m3, and write that {how} {where}. Or give the setting "payload",'
            " which is what one of these loads counts as. To plan whole loads, start the fleets' "
            'header "payload" with "note".'
        )


def nearest_loads(loads: float) -> int:
    """The nearest whole number. Halves round up."""
    return math.floor(round(loads, 9) + 0.5)


def rounding_note(what: str, loads: Sequence[tuple[float, int]], payload: float, unit: str) -> str:
    """A sentence with a table's totals, from each of its amounts in exact and in whole loads."""
    before, after = sum(exact for exact, _ in loads), sum(whole for _, whole in loads)
    lost = sum(exact > 0 and not whole for exact, whole in loads)
    return (
        f"{what.capitalize()} of {_figure(before * payload)} {unit} rounds to "
        f"{counted(after, 'load')} of {payload:g} ({_figure(after * payload)} {unit})"
        + (f"; {counted(lost, 'amount')} under half a load became 0." if lost else ".")
    )


def _figure(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")
