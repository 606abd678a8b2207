"""What each truck does, minute by minute, and what that costs."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeVar

Kind = Literal["empty", "load", "loaded", "unload", "wait", "lunch", "break"]
Item = TypeVar("Item")
Key = TypeVar("Key")


@dataclass(frozen=True)
class Activity:
    """One row of `schedule.csv`. Times are minutes after the midnight that begins its day."""

    day: int
    truck: str
    base: str
    activity: Kind
    origin: str
    destination: str  # the same as the origin, unless the truck drives
    product: str  # "" while the truck is empty
    start: int
    end: int
    shift: int = 1  # 2: the truck's second driver
    loader: int | None = None  # which of the site's loaders, from 1, where it has several
    amount: float | None = None  # in a weighed week, on each load, loaded and unload row
    ticket: str = ""  # on an unloading that a weighbridge has recorded: the ticket's number
    # Files and plans have a drive with a break on the road as three rows, each with the drive's
    # two ends. The planner joins them into one, with each break's start and end from its own start.
    pauses: tuple[tuple[int, int], ...] = field(default=(), repr=False)

    @property
    def break_minutes(self) -> int:
        """The part of the row that is a break, and so unpaid."""
        if self.activity == "break":
            return self.end - self.start
        return sum(end - start for start, end in self.pauses) if self.pauses else 0


def split_drives(rows: Iterable[Activity]) -> Iterator[Activity]:
    """Yield the rows, with each break on the road as a row between two parts of its drive."""
    for row in rows:
        if not row.pauses:
            yield row
            continue
        times = [row.start, *(row.start + time for pause in row.pauses for time in pause), row.end]
        for number, (start, end) in enumerate(pairwise(times)):
            part = replace(row, start=start, end=end, pauses=())
            yield replace(part, activity="break", amount=None) if number % 2 else part


def joined_drives(rows: Iterable[Activity]) -> list[Activity]:
    """Undo `split_drives`. The rows may be in any order."""

    def way(row: Activity) -> tuple[object, ...]:
        return row.day, row.truck, row.shift, row.origin, row.destination

    rows = list(rows)
    breaks = [row for row in rows if row.activity == "break" and row.origin != row.destination]
    drives = [row for row in rows if row.activity in ("empty", "loaded")] if breaks else []
    before = {(way(row), row.end): row for row in drives}
    after = {(way(row), row.start): row for row in drives}
    joined: dict[Activity, Activity | None] = {}  # None for a row that is now part of another
    for pause in sorted(breaks, key=lambda row: -row.start):
        first, second = before.get((way(pause), pause.start)), after.get((way(pause), pause.end))
        if first and second and replace(second, start=first.start, end=first.end) == first:
            rest = joined.get(second) or second
            later = ((a + rest.start, b + rest.start) for a, b in rest.pauses)
            own = tuple(
                (a - first.start, b - first.start) for a, b in ((pause.start, pause.end), *later)
            )
            joined |= {first: replace(first, end=rest.end, pauses=own), pause: None, second: None}
    return list(filter(None, (joined.get(row, row) for row in rows))) if joined else rows


@dataclass(frozen=True)
class Cost:
    """Money, from true minutes. Forests' and trucks' daily costs and penalties stand beside it."""

    loaded: float = 0.0
    empty: float = 0.0
    waiting: float = 0.0
    loader_idle: float = 0.0

    @property
    def total(self) -> float:
        """The sum of the four parts."""
        return self.loaded + self.empty + self.waiting + self.loader_idle

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(
            self.loaded + other.loaded,
            self.empty + other.empty,
            self.waiting + other.waiting,
            self.loader_idle + other.loader_idle,
        )


@dataclass(frozen=True)
class Cell:
    """A new value for one cell of the week's tables, as a remedy asks for it."""

    table: str  # or "options", for the run's own
    row: tuple[Any, ...]  # the names and day that find it, or its number from 1
    column: str
    value: Any  # times are minutes, and several names or days are a tuple


@dataclass(frozen=True)
class Shortfall:
    """Demand that a schedule leaves unmet. The checker counts it; a run adds the rest."""

    mill: str
    product: str
    day: int | None  # None: an order for the whole week
    loads: int  # in a weighed week, the fewest that hold the amount
    reason: str = ""  # whole sentences, for a planner
    cause: str = ""  # the same in one word, for a program
    remedy: str = ""
    amount: float | None = None  # in a weighed week
    changes: tuple[Cell, ...] = ()  # the remedy as data
    alternative: tuple[Cell, ...] = ()  # the same for what follows its "or"
    promised: bool = False  # a plan is known that gains the loads of all entries with this remedy

    @property
    def quantity(self) -> float:
        """In the week's unit."""
        return self.loads if self.amount is None else self.amount


class Load(NamedTuple):
    """A load that is delivered, in the terms of a lock."""

    truck: str
    day: int
    forest: str
    mill: str
    product: str
    unloaded_at: int  # when that has ended


class Listed(NamedTuple):
    """One row of a list of loads."""

    truck: str
    day: int
    forest: str
    mill: str
    product: str
    amount: float | None = None
    shift: int = 1
    is_locked: bool = False
    row: int = 0  # in its file


LIST_HEADING = "notes on list"  # how the last column of a workbook's list begins


def list_heading(rows: Iterable[Iterable[object]]) -> str:
    """Return that column's heading, by which a reader can tell whether the rows were edited."""
    words = (str(cell).removesuffix(".0") for row in rows for cell in row if cell)
    letters = (letter for word in words for letter in word if letter.isalnum() or letter == ".")
    return f"{LIST_HEADING} {zlib.crc32(''.join(letters).encode()):08x}"


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Return the items by their key, in the order in which they come. Other keys give no items."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
