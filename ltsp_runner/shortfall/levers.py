"""A change that a planner could make, and the search for the smallest set that is enough."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ltsp_runner.grid import Grid, exact_step


@dataclass(frozen=True)
class Lever:
    """One figure of the week, which can be eased by 1 to `most` notches."""

    key: tuple[object, ...]  # which figure
    cause: str = field(compare=False)
    fact: str = field(compare=False)  # a sentence on how it stands, or none
    ease: Callable[[Grid, int], Grid] = field(compare=False)
    remedy: Callable[[int], str] = field(compare=False)
    most: int = field(compare=False, default=1)


Change = Mapping[Lever, int]


def changed(grid: Grid, change: Change) -> Grid:
    """A step that rounded nothing goes on rounding nothing."""
    exact = exact_step(grid.week) % grid.step == 0
    for lever, notches in change.items():
        grid = lever.ease(grid, notches)
    return Grid(grid.week, exact_step(grid.week)) if exact else grid


def smallest(kinds: Iterable[Sequence[Lever]], enough: Callable[[Change], bool]) -> Change | None:
    """Levers of one kind if that is enough, the earlier the better, each eased no more than needed.

    No change at all must not be enough.
    """
    offered = [levers for kind in kinds if (levers := [one for one in kind if one.most > 0])]
    everything = list(dict.fromkeys(lever for kind in offered for lever in kind))
    pools = dict.fromkeys(map(tuple, (*offered, everything)))
    pool = next((pool for pool in pools if pool and enough(_fully(pool))), ())
    if not pool:
        return None
    needed: list[Lever] = []

    def first_are_enough(number: int) -> bool:
        return enough(_fully([*pool[:number], *needed]))

    def notches_are_enough(notches: int) -> bool:
        return enough(change | {lever: notches})

    while last := _least(0, len(pool), first_are_enough):
        needed.insert(0, pool[last - 1])
        pool = pool[: last - 1]
    change = _fully(needed)
    for lever in reversed(needed):
        change[lever] = _least(1, lever.most, notches_are_enough)
    return change


def _least(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """The least number for which it holds, as it does for `high`. Small ones are the likeliest."""
    guess = low
    while guess < high and not holds(guess):
        low, guess = guess + 1, max(1, guess * 4)
    return low + bisect_left(range(low, min(guess, high)), True, key=holds)


def _fully(levers: Iterable[Lever]) -> dict[Lever, int]:
    return {lever: lever.most for lever in levers}


def with_week(grid: Grid, **changes: Any) -> Grid:
    return Grid(replace(grid.week, **changes), grid.step)


def with_settings(grid: Grid, **changes: Any) -> Grid:
    return with_week(grid, settings=replace(grid.week.settings, **changes))


def with_site(grid: Grid, name: str, **changes: Any) -> Grid:
    forests, mills = (
        tuple(replace(site, **changes) if site.name == name else site for site in sites)
        for sites in (grid.week.forests, grid.week.mills)
    )
    return with_week(grid, forests=forests, mills=mills)


def with_fleet(grid: Grid, row: int, **changes: Any) -> Grid:
    fleets = grid.week.fleets
    return with_week(
        grid, fleets=(*fleets[:row], replace(fleets[row], **changes), *fleets[row + 1 :])
    )
