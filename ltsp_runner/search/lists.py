"""Lists of time windows and of a modeller's terms, laid end to end for the compiled search."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import median
from typing import Any

import numpy as np

from ltsp_runner.problem.edits import BANNED, PRICE, Edits, Limit, Row, Term, Terms
from ltsp_runner.problem.instance import NEVER, Windows
from ltsp_runner.search.kernel import state as layout

_NO_USE = Limit(-np.inf, 0.0)  # of a ban on waiting, which is no time window
_END = (-1, 0, 0.0, 0.0)


class Lists:
    """Counters are numbered so: prices, the week's rows, and then each day's rows in turn."""

    def __init__(self, edits: Edits | None, days: int) -> None:
        self._edits, self._days = edits or Edits(), days
        self._windows = [(NEVER, NEVER, 0, 0)]
        self._positions: dict[object, int] = {}
        self._chains: dict[Terms, int] = {}
        self._term_count = 1
        self._rows = {PRICE, *self._edits.week_limits}.union(*self._edits.day_limits.values())
        self.has_timed_terms = False

    @property
    def has_terms(self) -> bool:
        return bool(self._chains)

    def position(self, windows: Windows) -> int:
        return self.with_terms([(*window, ()) for window in windows], ())

    def hull(self, windows: Windows) -> tuple[int, int, int]:
        """The first and last time, and the list's position if there are gaps between."""
        if not windows:
            return 0, -1, 0
        return windows[0].first, windows[-1].last, self.position(windows) if windows[1:] else 0

    def with_terms(self, windows: Iterable[tuple[int, int, Terms]], always: Terms) -> int:
        """The position of these windows, each with its own terms beside those that all have."""
        listed = tuple((first, last, self.chain(terms)) for first, last, terms in windows)
        self.has_timed_terms |= any(window[2] for window in listed)
        if (key := (listed, self.chain(always))) not in self._positions:
            self._positions[key] = len(self._windows)
            self._windows += *((*window, key[1]) for window in listed), (NEVER, NEVER, 0, 0)
        return self._positions[key]

    def chain(self, terms: Iterable[Term]) -> int:
        """The position of those of the terms whose rows the search follows."""
        known = tuple(t for t in terms if t.row in self._rows or t.row.subscripts == BANNED)
        if known and known not in self._chains:
            self._chains[known] = self._term_count
            self._term_count += len(known) + 1
        return self._chains.get(known, 0)

    def arrays(self) -> tuple[Any, Any, Any]:
        """The windows, the terms and the counters."""
        used = {term.row for terms in self._chains for term in terms}
        opens = {
            (day, row): self.chain(limit.opens)
            for day, row, limit in self._limits()
            if limit.opens and row in used
        }
        uses = defaultdict(list)
        for terms in self._chains:
            for term in terms:
                uses[term.row].append(term)
        weekly = [PRICE, *(row for row in uses if row.weekly)]
        daily = [row for row in uses if row != PRICE and not row.weekly]
        numbers = {row: (n, 0) for n, row in enumerate(weekly)}
        numbers |= {row: (n, len(daily)) for n, row in enumerate(daily, len(weekly))}
        counters = np.zeros(len(weekly) + self._days * len(daily), layout.COUNTER)
        counters["least"], counters["most"], counters["unit"] = -np.inf, np.inf, 1.0
        counters["day"][: len(weekly)] = -1
        counters["day"][len(weekly) :] = np.repeat(np.arange(self._days), len(daily))
        bans = (
            (d + 1, r, _NO_USE) for r in daily if r.subscripts == BANNED for d in range(self._days)
        )
        on_shifts = {term for ends in self._edits.shifts.values() for end in ends for term in end}
        constraints: dict[str, int] = {}
        for day, row, limit in (*self._limits(), *bans):
            if row in uses:
                counter = counters[numbers[row][0] + numbers[row][1] * (day - 1)]
                _describe(counter, limit, [term for term in uses[row] if term not in on_shifts])
                counter["constraint"] = constraints.setdefault(row.name, len(constraints))
                counter["opens"] = opens.get((day, row), 0)
                counter["day"] = limit.day - 1 if row.weekly else day - 1
        entries = [_END]
        for terms in self._chains:
            entries += *((*numbers[term.row], term.amount, term.slope) for term in terms), _END
        return np.array(self._windows, layout.WINDOW), np.array(entries, layout.TERM), counters

    def _limits(self) -> Iterator[tuple[int, Row, Limit]]:
        yield from ((1, row, limit) for row, limit in self._edits.week_limits.items())
        for day, limits in self._edits.day_limits.items():
            yield from ((day, row, limit) for row, limit in limits.items())


def _describe(counter: Any, limit: Limit, terms: list[Term]) -> None:
    """A wall is a limit that fewer loads always keep, so the search need never cross it."""
    counter["least"], counter["most"], counter["if_used"] = limit[:3]
    counter["unit"] = median([60 * abs(t.slope) or abs(t.amount) or 1 for t in terms] or [60])
    rising, falling = (all(t.amount * sign >= 0 and not t.slope for t in terms) for sign in (1, -1))
    counter["is_wall"] = (rising or falling) and limit.least <= 0 <= limit.most
