"""A weekly log-truck planner. The names below are the public API; submodules are not.

week = read_week("week.xlsx")
plan = plan_week(week, Options(time_limit=30))
save_plan(plan, "out")
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ltsp_runner.checking import check_schedule
    from ltsp_runner.errors import EngineError, InputError, LtspError, ModelError, NoPlanError
    from ltsp_runner.plan import Plan
    from ltsp_runner.planning.options import Options
    from ltsp_runner.planning.planner import plan_week
    from ltsp_runner.reading import read_week
    from ltsp_runner.reading.cases import read_case
    from ltsp_runner.reading.schedule import read_schedule
    from ltsp_runner.storing.folder import load_plan, save_plan
    from ltsp_runner.week import Week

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
    "Plan": "plan",
    "Week": "week",
    "check_schedule": "checking",
    "load_plan": "storing.folder",
    "plan_week": "planning.planner",
    "read_case": "reading.cases",
    "read_schedule": "reading.schedule",
    "read_week": "reading",
    "save_plan": "storing.folder",
}


def __getattr__(name: str) -> object:
    """Import a name when it is first used, so that `ltsp --help` and workers start quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES.get(name, 'errors')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
