"""`plan.json`: everything about a plan but its week, its schedule and its data files."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ltsp_runner.errors import InputError, unreadable
from ltsp_runner.plan import DayResult, Moment, Plan
from ltsp_runner.schedule import Activity, Cost, Shortfall
from ltsp_runner.week import Week

FORMAT = 1

# The folder's next save deletes the files that are listed, so a name may not lead out of it.
_OWN_FILE = re.compile(r"schedule\.csv|(input|dat)(/(?!\.\.?(/|$))[^/\\:]+)+")

_NUMBER, _NONE = (int, float), type(None)
_PARTS = dict.fromkeys(("loaded", "empty", "waiting", "loader_idle"), _NUMBER)
_PLAN = {
    "status": str,
    "forest_cost": _NUMBER,
    "shortfall_penalty": _NUMBER,
    "floor": (*_NUMBER, _NONE),
    "objective": (*_NUMBER, _NONE),
    "objective_changed": bool,
    "method": str,
    "solver": str,
    "seed": int,
    "seconds": _NUMBER,
}
_DAY = {
    **dict.fromkeys(("day", "loads", "trucks", "step_minutes"), int),
    **dict.fromkeys(("step_cost", "bound", "seconds"), _NUMBER),
}
_SHORTFALL = {
    **dict.fromkeys(("mill", "product", "reason", "cause", "remedy"), str),
    "day": (int, _NONE),
    "loads": int,
}
_MOMENT = {"seconds": _NUMBER, "cost": _NUMBER, "bound": (*_NUMBER, _NONE), "short_loads": int}


def plan_text(plan: Plan, files: Mapping[str, str], rows_hash: str) -> str:
    """`files` and `rows_hash` let a later reader tell what was edited by hand."""
    record = {
        "format": FORMAT,
        "status": plan.status,
        "week": {"name": plan.week.name, "assumptions": plan.week.assumptions},
        "cost": {**asdict(plan.cost), "total": plan.cost.total},
        "gap": plan.gap,
        "gap_without_loaded": plan.gap_without_loaded,
        **{name: getattr(plan, name) for name in _PLAN},
        "days": [
            {**asdict(day), "cost": day.cost.total, **asdict(day.cost), "gap": day.gap}
            for day in plan.days
        ],
        "shortfall": [asdict(shortfall) for shortfall in plan.shortfall],
        "notes": plan.notes,
        "history": [asdict(moment) for moment in plan.history],
        "versions": dict(plan.versions),
        "model_hashes": dict(plan.model_hashes),
        "files": dict(files),
        "rows_hash": rows_hash,
    }
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False, default=_plain)
    return text + "\n"


def _plain(number: Any) -> Any:
    """A NumPy number as Python's own."""
    return number.item()


@dataclass(frozen=True)
class PlanRecord:
    """A `plan.json` as it was read."""

    week_name: str
    assumptions: tuple[str, ...]
    files: Mapping[str, str]  # path in the folder: SHA-256
    rows_hash: str
    fields: Mapping[str, Any]  # of the Plan

    def plan(
        self, week: Week, schedule: tuple[Activity, ...], solver_files: Mapping[str, str]
    ) -> Plan:
        week = replace(week, name=self.week_name, assumptions=self.assumptions)
        return Plan(week=week, schedule=schedule, solver_files=solver_files, **self.fields)


def read_record(path: Path) -> PlanRecord:
    try:
        record = json.loads(path.read_bytes())
        version = _get(record, "format", int)
        if version > FORMAT:
            raise InputError(
                f"{path} is in format {version}, and this release reads format {FORMAT}. "
                "Upgrade ltsp-runner to open it."
            )
        return _decode(record)
    except OSError as error:
        raise unreadable(path, error) from None
    except ValueError as error:
        raise InputError(f"{path} is damaged, or is not a plan's: {error}.") from None


def _decode(record: object) -> PlanRecord:
    fields = _take(record, _PLAN)
    if fields["status"] not in ("complete", "short", "interrupted"):
        raise ValueError(f'"{fields["status"]}" is not a status')
    fields |= {
        "days": tuple(
            DayResult(cost=Cost(**_take(day, _PARTS)), **_take(day, _DAY))
            for day in _get(record, "days", list)
        ),
        "shortfall": tuple(
            Shortfall(**_take(row, _SHORTFALL)) for row in _get(record, "shortfall", list)
        ),
        "history": tuple(Moment(**_take(row, _MOMENT)) for row in _get(record, "history", list)),
        "notes": tuple(_texts(record, "notes", list)),
        "versions": _texts(record, "versions", dict),
        "model_hashes": _texts(record, "model_hashes", dict),
    }
    files, week = _texts(record, "files", dict), _get(record, "week", dict)
    for name in files:
        if not _OWN_FILE.fullmatch(name):
            raise ValueError(f'"{name}" cannot be one of its files')
    return PlanRecord(
        week_name=_get(week, "name", str),
        assumptions=tuple(_texts(week, "assumptions", list)),
        files=files,
        rows_hash=_get(record, "rows_hash", str),
        fields=fields,
    )


def _get(record: object, name: str, kind: Any) -> Any:
    if not isinstance(record, dict) or name not in record:
        raise ValueError(f'"{name}" is missing')
    value = record[name]
    if not isinstance(value, kind) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f'"{name}" cannot be {json.dumps(value)[:40]}')
    return value


def _take(record: object, kinds: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _get(record, name, kind) for name, kind in kinds.items()}


def _texts(record: object, name: str, kind: type) -> Any:
    texts = _get(record, name, kind)
    if not all(isinstance(text, str) for text in (texts.values() if kind is dict else texts)):
        raise ValueError(f'"{name}" must hold text only')
    return texts
