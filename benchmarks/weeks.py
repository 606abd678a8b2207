"""The weeks that are measured, by name."""

import os
from dataclasses import replace
from pathlib import Path

from benchmarks.synthetic_weeks import FIXED_DAYS, GROWING, HARDER, PLANTED, fixed_day, growing_week
from ltsp_runner import InputError, Week, read_case, read_week
from tools.planted import planted_week

CASES = {
    f"case{case}-{words}": (case, bases)
    for bases, words in ((1, "one-base"), (3, "three-bases"))
    for case in (1, 2, 3, 4)
}
REAL = "W04", "W01", "W19", "W10", "W05", "W02", "W14", "W17"
_IN_WHOLE_LOADS = {f"{name}-loads": name for name in REAL}
RULED_PIT, SHORT_PIT = "open-pit-blend", "open-pit-14-trucks"


class MissingWeek(InputError):
    """The week is not part of the project, and no variable says where it is."""


def load_week(name: str) -> Week:
    """Return the week with that name.

    A real week is in tonnes, with Canada's limits on drivers' hours. The rivals know neither, nor
    shortcuts, so its name with `-loads` gives the problem that they solve.
    """
    if name in CASES:
        return read_case(*CASES[name])
    if name in GROWING:
        return growing_week(GROWING[name])
    if name in HARDER:
        return HARDER[name]()
    if name in PLANTED:
        return planted_week(PLANTED[name]).week
    if name in FIXED_DAYS:
        return fixed_day(FIXED_DAYS[name], seed=FIXED_DAYS[name])
    if name in REAL:
        return read_week(_folder("LTRSP_DIR") / f"{name}.json", {"hours_rules": "canada"})
    if name in _IN_WHOLE_LOADS:
        file = _folder("LTRSP_DIR") / f"{_IN_WHOLE_LOADS[name]}.json"
        return read_week(file, {"payload": "40", "shortcuts": "no"})
    if name in (RULED_PIT, SHORT_PIT):
        pit = read_week(_folder("OPEN_PIT_DIR") / "week")
        fewer = tuple(replace(fleet, trucks=14) for fleet in pit.fleets)
        return pit if name == RULED_PIT else replace(pit, fleets=fewer)
    synthetic = *CASES, *GROWING, *HARDER, *PLANTED, *FIXED_DAYS, RULED_PIT, SHORT_PIT
    names = ", ".join((*synthetic, *REAL, *_IN_WHOLE_LOADS))
    raise InputError(f'There is no week "{name}". The weeks are {names}.')


def rule_files(name: str) -> dict[str, bytes]:
    """Return the files of the rule that the week is planned with, if it has one."""
    files = ("blend.mod", "blend.dat") if name == RULED_PIT else ()
    try:
        return {file: (_folder("OPEN_PIT_DIR") / file).read_bytes() for file in files}
    except OSError as error:
        raise InputError(f"The rule of {name} cannot be read: {error}.") from None


def _folder(variable: str) -> Path:
    if not (folder := os.environ.get(variable)):
        raise MissingWeek(f"Set {variable} to the folder that has this week.")
    return Path(folder)
