"""The shortfall, as its loads are given their causes."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ltsp_runner.schedule import Shortfall
from ltsp_runner.shortfall.counts import Order
from ltsp_runner.shortfall.phrases import when
from ltsp_runner.week import Week
from ltsp_runner.wording import counted


@dataclass(frozen=True)
class Finding:
    cause: str
    why: str  # sentences that follow one which names the mill, the product and the day
    remedy: str
    has_room: bool = False  # the week's rules were shown to allow all of these loads


def order_fewer(loads: int) -> str:
    """The remedy that always works."""
    return f"Order {counted(loads, 'load')} fewer."


def sentences(parts: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, parts)))


class Findings:
    def __init__(self, week: Week, shortfall: Sequence[Shortfall]) -> None:
        self._week = week
        self._short: Counter[Order] = Counter()
        for entry in shortfall:
            self._short[entry.mill, entry.product, entry.day] += entry.loads
        self._found: dict[Order, Counter[Finding]] = {order: Counter() for order in self._short}

    @property
    def open(self) -> dict[Order, int]:
        """The loads that have no cause yet."""
        left = {order: loads - self._found[order].total() for order, loads in self._short.items()}
        return {order: loads for order, loads in left.items() if loads}

    @property
    def explained(self) -> int:
        return sum(found.total() for found in self._found.values())

    def news(self, orders: Collection[Order], loads: int) -> int:
        """How many more have a cause, if so many loads of these orders must be short.

        Two proofs may be about the same loads, so one adds only what it shows beyond the others.
        """
        known = sum(self._found[order].total() for order in orders if order in self._found)
        return max(0, min(loads - known, sum(n for o, n in self.open.items() if o in orders)))

    def add(self, finding: Finding, orders: Iterable[Order], loads: int) -> None:
        """Give the cause to that many open loads, of the first of these orders that have any."""
        left = self.open
        for order in orders:
            if taken := min(loads, left.get(order, 0)):
                self._found[order][finding] += taken
                loads -= taken

    def entries(self) -> tuple[Shortfall, ...]:
        return tuple(
            Shortfall(*order, n, f"{self._opening(order, n)} {one.why}", one.cause, one.remedy)
            for order, findings in self._found.items()
            for one, n in findings.items()
        )

    def _opening(self, order: Order, loads: int) -> str:
        (mill, product, day), total = order, self._short[order]
        text = f"{mill} is {counted(total, 'load')} of {product} short {when(self._week, [day])}"
        return f"{text}." if loads == total else f"{text}, {loads} of them for this reason."
