"""Holding a lower bound against the cost of a feasible plan, which it can never exceed."""

from collections.abc import Callable

WRONG_BOUND = "A lower bound was wrong"  # how the note about one begins


def exceeds(bound: float, cost: float) -> bool:
    """Whether the bound is above the cost by more than a solver's tolerances explain."""
    return bound > cost + 1e-3 + 1e-5 * abs(cost)


def validated(
    bound: float | None, cost: float, subject: str, note: Callable[[str], None]
) -> float | None:
    """The bound, at most the cost. If it truly exceeds the cost: None, and a note of the bug.

    The plan itself has passed the checker, so it is kept.
    """
    if bound is None:
        return None
    if not exceeds(bound, cost):
        return min(bound, cost)
    note(
        f"{WRONG_BOUND}, and is not used: {bound:,.2f} for {subject}, where the plan has"
        f" {cost:,.2f}. Unless an edit to the models caused it, this is a bug: please report it."
    )
    return None


def no_bound(cost: float) -> float:
    """What stands for a bound where none is known: a gap of 100%. An edited cost may be below 0."""
    return cost - abs(cost)
