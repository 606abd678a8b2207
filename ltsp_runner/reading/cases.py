"""The four synthetic cases that stand in for the paper's, whose data is not available."""

from collections.abc import Mapping
from dataclasses import replace

from ltsp_runner import shipped
from ltsp_runner.errors import InputError
from ltsp_runner.reading import read_week
from ltsp_runner.reading.limits import TRUCKS
from ltsp_runner.week import Week


def case_folder_name(case: int, bases: int) -> str:
    return f"case{case}-{'one-base' if bases == 1 else 'three-bases'}"


def read_case(
    case: int,
    bases: int = 1,
    trucks: int | None = None,
    settings: Mapping[str, object] | None = None,
) -> Week:
    """Case 1, 2, 3 or 4, with one base or three. `settings` override the case's own."""
    if case not in (1, 2, 3, 4):
        raise InputError(f"There is no case {case}. The cases are 1, 2, 3 and 4.")
    if bases not in (1, 3):
        raise InputError(f"The cases have one base or three, not {bases}.")
    week = read_week(shipped.DATA / case_folder_name(case, bases), settings)
    label = f"Case {case} is synthetic: it has the size of the paper's case {case}, not its data."
    name = f"synthetic case {case} with {'one base' if bases == 1 else 'three bases'}"
    week = replace(week, name=name, assumptions=(label, *week.assumptions))
    return week if trucks is None else with_trucks(week, trucks)


def with_trucks(week: Week, trucks: int) -> Week:
    """The week with that many trucks, shared among its fleets in the proportions that they have."""
    if not 0 <= trucks <= TRUCKS:
        raise InputError(f"The number of trucks must be from 0 to {TRUCKS:,}, not {trucks}.")
    sizes = [fleet.trucks for fleet in week.fleets]
    weights = sizes if any(sizes) else [1] * len(sizes)
    shares = [divmod(trucks * weight, sum(weights)) for weight in weights]
    by_remainder = sorted(range(len(shares)), key=lambda row: -shares[row][1])
    rounded_up = by_remainder[: trucks - sum(whole for whole, _ in shares)]
    fleets = tuple(
        replace(fleet, trucks=shares[row][0] + (row in rounded_up))
        for row, fleet in enumerate(week.fleets)
    )
    return replace(week, fleets=fleets)
