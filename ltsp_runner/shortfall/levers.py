"""A change that a planner could make, and the search for the smallest set that is enough."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ltsp_runner.grid import Grid, exact_step
from ltsp_runner.week import Week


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
    for lever, notches in change.items():
        grid = lever.ease(grid, notches)
    return grid


def smallest(kinds: Iterable[Sequence[Lever]], enough: Callable[[Change], bool]) -> Change | None:
    """Levers of one kind if that is enough, the earlier the better, each eased no more than needed.

    No change at all must not be enough.
    """
    offered = [levers for kind in kinds if (levers := [one for one in kind if one.most > 0])]
    everything = [lever for kind in offered for lever in kind]
    pool = next((pool for pool in (*offered, everything) if enough(_fully(pool))), [])
    if not pool:
        return None
    needed: list[Lever] = []
    while pool and (
        last := bisect_left(
            range(len(pool)), True, key=lambda n: enough(_fully([*pool[:n], *needed]))
        )
    ):
        needed.insert(0, pool[last - 1])
        pool = pool[: last - 1]
    change = _fully(needed)
    for lever in reversed(needed):
        change[lever] = 1 + bisect_left(
            range(1, lever.most), True, key=lambda n: enough(change | {lever: n})
        )
    return change


def _fully(levers: Iterable[Lever]) -> dict[Lever, int]:
    return {lever: lever.most for lever in levers}


def with_week(grid: Grid, **changes: Any) -> Grid:
    """A step that rounded nothing goes on rounding nothing."""
    week: Week = replace(grid.week, **changes)
    return Grid(week, exact_step(week) if exact_step(grid.week) % grid.step == 0 else grid.step)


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
