"""A weekly log-truck planner. The names below are the public API; submodules are not.

week = read_week("week.xlsx")
plan = plan_week(week, Options(time_limit=30))
save_plan(plan, "out")
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ltsp_runner.checking import check_schedule
    from ltsp_runner.io.reading import read_week
    from ltsp_runner.io.reading.schedule import read_schedule
    from ltsp_runner.io.reading.weeks import read_case
    from ltsp_runner.io.storing.folder import load_plan, save_plan
    from ltsp_runner.planning.options import Options
    from ltsp_runner.planning.solve import plan_week
    from ltsp_runner.problem.errors import (
        EngineError,
        InputError,
        LtspError,
        ModelError,
        NoPlanError,
    )
    from ltsp_runner.problem.plan import Plan
    from ltsp_runner.problem.week import Week

__all__ = [
    "EngineError",
    "InputError",
    "LtspError",
    "ModelError",
    "NoPlanError",
    "Options",
    "Plan",
    "Week",
    "check_schedule",
    "load_plan",
    "plan_week",
    "read_case",
    "read_schedule",
    "read_week",
    "save_plan",
]

_HOMES = {
    "Options": "planning.options",
    "Plan": "problem.plan",
    "Week": "problem.week",
    "check_schedule": "checking",
    "load_plan": "io.storing.folder",
    "plan_week": "planning.solve",
    "read_case": "io.reading.weeks",
    "read_schedule": "io.reading.schedule",
    "read_week": "io.reading",
    "save_plan": "io.storing.folder",
}


def __getattr__(name: str) -> object:
    """Import a name when it is first used, so that `ltsp --help` and workers start quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = _HOMES.get(name, "problem.errors")
    return getattr(importlib.import_module(f"{__name__}.{home}"), name)


def __dir__() -> list[str]:
    return list(__all__)
