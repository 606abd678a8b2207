"""The errors and assumptions found in reading, gathered so that the user sees them all at once."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ltsp_runner.io.reading import limits
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.wording import listed, quoted

_Notes = dict[str, list[str]]  # each sentence, with the items that it lists


class Place(NamedTuple):
    """A file or sheet, and perhaps a row and a column in it."""

    source: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = "" if self.row is None else f", row {self.row}"
        column = "" if self.column is None else f", column {quoted(self.column)}"
        return f"{self.source}{row}{column}"


class AlreadyListedError(ValueError):
    """A cell cannot be read only because of another problem."""


class Problems:
    """The faults and the assumptions of one reading. A fault that repeats is listed once."""

    def __init__(self, is_stored: bool = False) -> None:
        """`is_stored` is for a week in a plan's folder, which newer checks must not refuse."""
        self.is_stored = is_stored
        self._rows: dict[tuple[Place | None, str], list[int]] = {}
        self._assumptions: _Notes = defaultdict(list)
        self._warnings: _Notes = defaultdict(list)

    def __bool__(self) -> bool:
        return bool(self._rows)

    def add(self, message: str, place: Place | None = None) -> None:
        """Record a fault. Raises InputError once there are too many to be worth listing."""
        key = place and place._replace(row=None), message
        if key not in self._rows and len(self._rows) >= limits.PROBLEMS:
            raise InputError(*self._lines(), "There are more problems. Mend these first.")
        rows = self._rows.setdefault(key, [])
        if place and place.row is not None and place.row not in rows[-1:]:
            rows.append(place.row)

    def count(self, source: str, column: str) -> int:
        """Return how many cells of the column have a fault."""
        place = Place(source, column=column)
        return len({row for key, rows in self._rows.items() if key[0] == place for row in rows})

    def assume(self, sentence: str, item: str = "") -> None:
        """Record an assumption. Items given with one sentence are listed at its `{}`."""
        self._assumptions[sentence].append(item)

    def warn(self, sentence: str, item: str = "") -> None:
        """Record a warning, which is an assumption that may well make the plan wrong."""
        self._warnings[sentence].append(item)

    @property
    def assumptions(self) -> tuple[str, ...]:
        return _sentences(self._assumptions, most=5)

    @property
    def warnings(self) -> tuple[str, ...]:
        return _sentences(self._warnings, most=12)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Record an InputError from the block, and go on after it."""
        try:
            yield
        except InputError as error:
            if len(self._rows) >= limits.PROBLEMS:
                raise
            for problem in error.problems:
                self.add(problem)

    def raise_any(self) -> None:
        if self:
            raise InputError(*self._lines())

    def _lines(self) -> Iterator[str]:
        for (place, message), rows in self._rows.items():
            if place is None:
                yield message
                continue
            first = place._replace(row=rows[0]) if rows else place
            again = f" The same in row{'s' * (len(rows) > 2)} {listed(map(str, rows[1:]))}."
            yield f"{first}: {message}{again if rows[1:] else ''}"


def _sentences(notes: _Notes, most: int) -> tuple[str, ...]:
    return tuple(
        sentence.replace("{}", listed(dict.fromkeys(items), most)) if any(items) else sentence
        for sentence, items in notes.items()
    )
