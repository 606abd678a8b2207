"""A change that a planner could make, and the search for the smallest set that is enough."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ltsp_runner.instance import Instance, exact_step
from ltsp_runner.week import Week


@dataclass(frozen=True)
class Relaxation:
    """One figure of the week, which can be eased by 1 to `most` notches."""

    key: tuple[object, ...]  # which figure
    cause: str = field(compare=False)
    fact: str = field(compare=False)  # a sentence on how it stands, or none
    ease: Callable[[Week, int], Week] = field(compare=False)
    remedy: Callable[[int], str] = field(compare=False)
    most: int = field(compare=False, default=1)
    steps: Sequence[int] = field(compare=False, default=())  # by notch, if the figure is the step


Change = Mapping[Relaxation, int]


def relaxed(instance: Instance, change: Change) -> Instance:
    """The instance after the change. A step that rounded nothing goes on rounding nothing."""
    week, step = instance.week, instance.step if exact_step(instance.week) % instance.step else None
    for one, notches in change.items():
        week, step = one.ease(week, notches), one.steps[notches - 1] if one.steps else step
    return Instance.of(week, step)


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
