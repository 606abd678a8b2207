"""The shortfall as its parts are given causes and remedies, and its entries in words."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ltsp_runner.analysis.shortfall.amounts import Demand, less, minimum_stock, rank, total
from ltsp_runner.analysis.shortfall.changes import Change, applied
from ltsp_runner.problem.schedule import Cell, Shortfall
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import counted, listed, quantity

_NOT_PROMISED = "That may not be enough."
_NAMED = 4  # of the sites or orders in one sentence


@dataclass(frozen=True, eq=False)
class Finding:
    """A cause, with its reason and remedy. With no change and no advice, that is to order less."""

    cause: str
    why: str  # sentences that follow one which names the mill, the product and the day
    change: Change = field(default_factory=dict)
    alternative: Change = field(default_factory=dict)
    promised: bool = False  # a plan is known that gains the loads after either change
    advice: str = ""  # the remedy in words, where it is no change to the week


class Findings:
    """A plan's shortfall by order, and the part of each order that each finding explains."""

    def __init__(self, week: Week, shortfall: Sequence[Shortfall]) -> None:
        self._week, self.short = week, by_order(shortfall)
        self.open = dict(self.short)  # what has no cause yet
        self.parts: dict[Finding, dict[Demand, float]] = {}

    def add(self, finding: Finding, parts: Mapping[Demand, float]) -> None:
        """Give the finding to so much of each order, as far as that is open."""
        for order, short in list(parts.items()):
            if part := min(short, self.open.get(order, 0)):
                self.parts.setdefault(finding, {})[order] = part
                self.open[order] = less(self.open[order], part)
                if not self.open[order]:
                    del self.open[order]

    def explained(self, orders: Iterable[Demand]) -> float:
        return total(self.short.get(order, 0) - self.open.get(order, 0) for order in orders)

    def of(self, findings: Iterable[Finding]) -> dict[Demand, float]:
        """Return how much of each order these findings explain together."""
        return _added_up(item for one in findings for item in self.parts[one].items())

    def revise(self, finding: Finding, **fields: Any) -> Finding:
        """Put a finding with these fields in the place of that one, and return it."""
        revised = replace(finding, **fields)
        self.parts = {revised if one is finding else one: self.parts[one] for one in self.parts}
        return revised

    def come_first(self, order: Demand, rivals: Iterable[Demand]) -> str:
        """Return a sentence that names the rivals which come before the order and got some wood."""
        week = self._week
        first = [
            f"{rival[1]} for {rival[0]}" + f" {when(week, rival[2:])}" * (rival[:2] == order[:2])
            for rival in rivals
            if rank(week, rival) < rank(week, order)
            and week.demand.get(rival, 0) > self.short.get(rival, 0)
        ]
        return f"Higher priorities come first: {names(first, 'order')}." if first else ""

    def entries(self) -> tuple[Shortfall, ...]:
        """Return an entry for each order and finding, in the order of the plan's shortfall."""
        return tuple(
            self._entry(order, finding, parts[order])
            for order in self.short
            for finding, parts in self.parts.items()
            if order in parts
        )

    def _entry(self, order: Demand, finding: Finding, part: float) -> Shortfall:
        week, (mill, product, day), short = self._week, order, self.short[order]
        opening = f"{mill} is {quantity(week, short)} of {product} short {when(week, [day])}"
        opening += "." if part == short else f", {quantity(week, part)} for this reason."
        closing = ""
        if held := minimum_stock(week, order):
            closing = f"Its stock must end each day at {quantity(week, held)} or more."
        reason = sentences([opening, finding.why, closing])
        entry = part_of(week, Shortfall(*order, 0, reason, finding.cause), part)
        if not (finding.change or finding.advice):
            return _doing_without(week, entry)
        first, other = (
            sentences(figure.remedy(notches) for figure, notches in change.items())
            for change in (finding.change, finding.alternative)
        )
        either = f"{first[:-1]}, or {other[0].lower()}{other[1:]}" if other else first
        entry = replace(
            entry,
            remedy=finding.advice or either,
            changes=applied(week, finding.change)[1],
            alternative=applied(week, finding.alternative)[1],
        )
        return _promising(entry, finding.promised)


def _doing_without(week: Week, entry: Shortfall) -> Shortfall:
    """Return the entry with the remedy of cutting its order, and then its stock's minimum."""
    order = entry.mill, entry.product, entry.day
    ordered, held, cells, words = week.demand.get(order, 0), minimum_stock(week, order), [], []
    if cut := min(entry.quantity, ordered):
        cells.append(Cell("demand", order, week.unit, less(ordered, cut)))
        words.append(order_fewer(week, cut))
    if cut < entry.quantity:
        lower = less(held, entry.quantity - cut)
        cells.append(Cell("stock", order[:2], "minimum", lower))
        words.append(f"Lower the minimum of {order[1]} at {order[0]} to {quantity(week, lower)}.")
    # The plan itself stays feasible, unless a fuller stock overflows or the even share falls.
    keeps_share = entry.day is not None or order[:2] in week.max_per_day or bool(week.events)
    entry = replace(entry, remedy=sentences(words), changes=tuple(cells))
    return _promising(entry, keeps_share and not held)


def _promising(entry: Shortfall, promised: bool) -> Shortfall:
    remedy = entry.remedy if promised else f"{entry.remedy} {_NOT_PROMISED}"
    return replace(entry, remedy=remedy, promised=promised)


def unpromised(entry: Shortfall) -> Shortfall:
    """Return the entry with no promise, as it must be after an event or under edited models."""
    return _promising(entry, False) if entry.promised else entry


def order_fewer(week: Week, short: float) -> str:
    return f"Order {quantity(week, short)} {'less' if week.weighed else 'fewer'}."


def part_of(week: Week, entry: Shortfall, short: float) -> Shortfall:
    """Return the entry for that quantity."""
    return replace(entry, loads=week.loads_in(short), amount=short if week.weighed else None)


def by_order(shortfall: Iterable[Shortfall]) -> dict[Demand, float]:
    return _added_up(((one.mill, one.product, one.day), one.quantity) for one in shortfall)


def _added_up(parts: Iterable[tuple[Demand, float]]) -> dict[Demand, float]:
    sums: dict[Demand, float] = {}
    for order, part in parts:
        sums[order] = total((sums.get(order, 0), part))
    return sums


def sentences(parts: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, parts)))


def names(these: Iterable[str], noun: str) -> str:
    """Return `A, B and C`, or `A, B, C and 5 other mills`."""
    unique = list(dict.fromkeys(these))
    if len(unique) > _NAMED:
        unique[_NAMED - 1 :] = [counted(len(unique) - _NAMED + 1, f"other {noun}")]
    return listed(unique)


def when(week: Week, days: Iterable[int | None]) -> str:
    """Return `on Monday and Tuesday`, or `over the week`."""
    unique = set(days)
    if None in unique or len(unique) == len(week.days) > 1:
        return "over the week"
    return "on " + listed((week.day_name(day) for day in week.days if day in unique), 7)


class OutOfTimeError(Exception):
    """The deadline leaves no time for the next step, so the explanation gives what it has."""


class Deadline:
    """The time by which an explanation must be ready."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def seconds(self) -> float:
        return self._end - time.monotonic()

    def require(self, seconds: float) -> None:
        """Raise `OutOfTimeError` unless more than that is left."""
        if self.seconds <= seconds:
            raise OutOfTimeError
