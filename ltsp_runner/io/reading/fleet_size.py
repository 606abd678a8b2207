"""A week with more or fewer trucks, in the mix that it has."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace

from ltsp_runner.io.reading import limits
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import Fleet, Week
from ltsp_runner.problem.wording import counted, listed

# Trucks are shared by each of these in turn, and then among the rows that are left.
_KINDS: Sequence[Callable[[Fleet], Hashable]] = (
    lambda fleet: fleet.self_loading,
    lambda fleet: (fleet.barred_forests, fleet.barred_products, fleet.starts, fleet.shifts),
    lambda fleet: fleet.base,
    lambda fleet: (fleet.payload, fleet.days_off),
)
_SHOWN = 30


def with_trucks(week: Week, trucks: int) -> Week:
    """Return the week with that many trucks. An assumption says which went or came."""
    if not 0 <= trucks <= limits.TRUCKS:
        raise InputError(f"The number of trucks must be from 0 to {limits.TRUCKS:,}, not {trucks}.")
    rows = {row: fleet for row, fleet in enumerate(week.fleets) if fleet.trucks} or {
        row: replace(fleet, trucks=1) for row, fleet in enumerate(week.fleets)
    }
    sizes = _shared(trucks, rows, _KINDS)
    fleets = (replace(fleet, trucks=sizes.get(row, 0)) for row, fleet in enumerate(week.fleets))
    resized = replace(week, fleets=tuple(fleets))
    old, new = _names(week), _names(resized)
    kept = {name: new[truck] for truck, name in old.items() if truck in new}
    changes = {
        "Left out": [name for name in old.values() if name not in kept],
        "Added": [name for truck, name in new.items() if truck not in old],
        "Renumbered": [f"{was} as {name}" for was, name in kept.items() if was != name],
    }
    said = "".join(f" {what}: {listed(names, _SHOWN)}." for what, names in changes.items() if names)
    note = f"The week has {counted(trucks, 'truck')} in place of {len(old):,}.{said}"
    return replace(
        resized,
        earlier_work=tuple(
            replace(work, truck=kept[work.truck])
            for work in week.earlier_work
            if work.truck in kept
        ),
        assumptions=(*week.assumptions, note) if said else week.assumptions,
    )


def _names(week: Week) -> dict[tuple[int, int], str]:
    """Return each truck's name, by its row and its place in that row."""
    trucks = ((row, n) for row, fleet in enumerate(week.fleets) for n in range(fleet.trucks))
    return dict(zip(trucks, week.trucks, strict=True))


def _shared(
    trucks: int, rows: Mapping[int, Fleet], kinds: Sequence[Callable[[Fleet], Hashable]]
) -> dict[int, int]:
    """Return how many of the trucks each row gets."""
    if len(rows) == 1:
        return dict.fromkeys(rows, trucks)
    groups: dict[Hashable, dict[int, Fleet]] = defaultdict(dict)
    for row, fleet in rows.items():
        groups[kinds[0](fleet) if kinds else row][row] = fleet
    weights = [sum(fleet.trucks for fleet in group.values()) for group in groups.values()]
    sizes: dict[int, int] = {}
    for share, group in zip(_apportioned(trucks, weights), groups.values(), strict=True):
        sizes |= _shared(share, group, kinds[1:])
    return sizes


def _apportioned(trucks: int, weights: Sequence[int]) -> list[int]:
    """Return shares by largest remainder. No share is 0 while another has a truck to spare."""
    exact = [divmod(trucks * weight, sum(weights)) for weight in weights]
    shares = [whole for whole, _ in exact]
    for n in sorted(range(len(exact)), key=lambda n: -exact[n][1])[: trucks - sum(shares)]:
        shares[n] += 1
    while 0 in shares and max(shares) > 1:
        shares[shares.index(max(shares))] -= 1
        shares[shares.index(0)] = 1
    return shares
