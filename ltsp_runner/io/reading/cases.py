"""The four synthetic cases that stand in for the paper's, whose data is not available."""

from collections.abc import Mapping
from dataclasses import replace

from ltsp_runner.io.reading import read_week
from ltsp_runner.io.reading.fleet_size import with_trucks
from ltsp_runner.problem import shipped
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import Week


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
