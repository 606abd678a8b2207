"""A change that a planner could make, and the search for the smallest set that is enough."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ltsp_runner.analysis.shortfall.changing import changed
from ltsp_runner.problem.instance import Instance, exact_step
from ltsp_runner.problem.schedule import Cell
from ltsp_runner.problem.week import Week

NOT_PROMISED = "That may not be enough."


@dataclass(frozen=True)
class Relaxation:
    """One figure of the week, which can be eased by 1 to `most` notches."""

    key: tuple[object, ...]  # which figure
    cause: str = field(compare=False)
    fact: str = field(compare=False)  # a sentence on how it stands, or none
    cells: Callable[[Week, int], Iterable[Cell]] = field(compare=False)
    remedy: Callable[[int], str] = field(compare=False)
    most: int = field(compare=False, default=1)
    steps: Sequence[int] = field(compare=False, default=())  # by notch, if the figure is the step


Change = Mapping[Relaxation, int]


@dataclass(frozen=True)
class Remedy:
    """A change, and perhaps another that would do in its place."""

    change: tuple[tuple[Relaxation, int], ...] = ()
    alternative: tuple[tuple[Relaxation, int], ...] = ()
    promised: bool = False
    advice: str = ""  # its words, where the change is none or only an estimate

    @classmethod
    def of(cls, change: Change, other: Change | None = None, promised: bool = False) -> "Remedy":
        return cls(tuple(change.items()), tuple((other or {}).items()), promised)

    @property
    def is_estimate(self) -> bool:
        return bool(self.change and self.advice)

    @property
    def can_be_tried(self) -> bool:
        """Whether it changes the week in a known way, as a road of unknown length does not."""
        return bool(self.change) and all(one.cause != "no_road" for one, _ in self.change)

    @property
    def words(self) -> str:
        first, other = (
            " ".join(dict.fromkeys(one.remedy(notches) for one, notches in change))
            for change in (self.change, self.alternative)
        )
        if other and other != first:
            first = f"{first[:-1]}, or {other[0].lower()}{other[1:]}"
        return (self.advice or first) + f" {NOT_PROMISED}" * (not self.promised)


def applied(week: Week, change: Change) -> tuple[Week, tuple[Cell, ...]]:
    """The week after the change, and the cells that it sets."""
    cells = {}
    for one, notches in change.items():
        for cell in list(one.cells(week, notches)):
            week, cells[cell.table, cell.row, cell.column] = changed(week, cell), cell
    return week, tuple(cells.values())


def relaxed(instance: Instance, change: Change) -> Instance:
    """The instance after the change. A step that rounded nothing goes on rounding nothing."""
    week, cells = applied(instance.week, change)
    step = instance.step if exact_step(instance.week) % instance.step else None
    return Instance.of(week, next((cell.value for cell in cells if cell.column == "step"), step))


def combined(change: Change, more: Change) -> dict[Relaxation, int]:
    """The change and one that was found after it, both counted from the week as it was given."""
    both = dict(change)
    for one, notches in more.items():
        first = next((earlier for earlier in change if earlier == one), one)
        if one.steps:
            both[first] = first.steps.index(one.steps[notches - 1]) + 1
        else:
            both[first] = min(first.most, change.get(one, 0) + notches)
    return both


def smallest(
    kinds: Iterable[Sequence[Relaxation]], enough: Callable[[Change], bool]
) -> Change | None:
    """Figures of one kind if that is enough, the earlier the better, each eased just enough.

    No change at all must not be enough.
    """
    offered = [
        relaxations for kind in kinds if (relaxations := [one for one in kind if one.most > 0])
    ]
    everything = list(dict.fromkeys(relaxation for kind in offered for relaxation in kind))
    pools = dict.fromkeys(map(tuple, (*offered, everything)))
    pool = next((pool for pool in pools if pool and enough(_fully(pool))), ())
    if not pool:
        return None
    needed: list[Relaxation] = []

    def first_are_enough(number: int) -> bool:
        return enough(_fully([*pool[:number], *needed]))

    def notches_are_enough(notches: int) -> bool:
        return enough(change | {relaxation: notches})

    while last := _least(0, len(pool), first_are_enough):
        needed.insert(0, pool[last - 1])
        pool = pool[: last - 1]
    change = _fully(needed)
    for relaxation in reversed(needed):
        change[relaxation] = _least(1, relaxation.most, notches_are_enough)
    return change


def _least(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """The least number from `low` to `high` that passes a test which `high` passes."""
    guess = low
    while guess < high and not holds(guess):
        low, guess = guess + 1, max(1, guess * 4)
    return low + bisect_left(range(low, min(guess, high)), True, key=holds)


def _fully(relaxations: Iterable[Relaxation]) -> dict[Relaxation, int]:
    return {relaxation: relaxation.most for relaxation in relaxations}
