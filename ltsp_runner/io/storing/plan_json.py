"""`plan.json`: everything about a plan but its week, its schedule and its data files.

Its fields and their types are those of `Plan`, and of the classes that a plan holds.
"""

import json
import math
import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

from ltsp_runner.io.storing.week_tables import least_format
from ltsp_runner.problem.errors import InputError, unreadable
from ltsp_runner.problem.issuing import sheet_hashes, sheet_of
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.schedule import Cost
from ltsp_runner.problem.week import Estimate, Rounding, Week

FORMAT = 3  # the latest. A plan is written in the first that holds its week

# The folder's next save deletes the files that are listed, so a name may not lead out of it.
_OWN_FILE = re.compile(r"schedule\.csv|(input|dat)(/(?!\.\.?(/|$))[^/\\:]+)+")
_JSON_TYPES: Mapping[object, tuple[type, ...]] = {
    tuple: (list, tuple),
    Mapping: (dict,),
    Literal: (str,),
}
_UNSAID: dict[str, Any] = {"amount": None, "changes": (), "alternative": (), "promised": False}
# Of members that are left out, as they are by earlier releases.
_DEFAULTS: dict[str, Any] = dict(_UNSAID, edits=[], truck_cost=0.0, week_bound=None)
_DEFAULTS |= {"issued": "", "replaces": "", "changed_sheets": [], "sheet_hashes": {}}
_WEEK_FACTS: Mapping[str, Any] = {"rounding": Rounding, "estimate": Estimate}
_FIELDS = {
    name: hint
    for name, hint in get_type_hints(Plan).items()
    if name not in ("week", "schedule", "solver_files")  # these have files of their own
}


@dataclass(frozen=True)
class PlanRecord:
    """A `plan.json` as it was read."""

    week: Mapping[str, Any]  # the Week's fields that its tables do not hold
    files: Mapping[str, str]  # path in the folder: SHA-256
    rows_hash: str
    sheet_hashes: Mapping[str, str]
    fields: Mapping[str, Any]  # of the Plan


def plan_text(plan: Plan, files: Mapping[str, str], rows_hash: str) -> str:
    """The file's text. `files` and `rows_hash` let a later reader tell what was edited by hand."""
    values = {name: getattr(plan, name) for name in _FIELDS}
    record = {
        "format": least_format(plan.week),
        "status": plan.status,
        "week": _week(plan.week),
        "cost": {**asdict(plan.cost), "total": plan.cost.total},
        "week_gap": plan.week_gap,
        "gap": plan.gap,
        "gap_without_loaded": plan.gap_without_loaded,
        **{name: value for name, value in values.items() if not isinstance(value, tuple | Mapping)},
        "days": [
            {**asdict(day), "cost": day.cost.total, **asdict(day.cost), "gap": day.gap}
            for day in plan.days
        ],
        "shortfall": [
            dict(member for member in asdict(miss).items() if member not in _UNSAID.items())
            for miss in plan.shortfall
        ],
        "edits": [asdict(edit) for edit in plan.edits],
        "notes": plan.notes,
        "changed_sheets": plan.changed_sheets,
        "history": [asdict(moment) for moment in plan.history],
        "versions": dict(plan.versions),
        "model_hashes": dict(plan.model_hashes),
        "files": dict(files),
        "rows_hash": rows_hash,
        "sheet_hashes": sheet_hashes(plan.schedule),
    }
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False, default=_plain)
    return text + "\n"


def _week(week: Week) -> dict[str, object]:
    facts = {name: fact._asdict() for name in _WEEK_FACTS if (fact := getattr(week, name))}
    warnings = {"warnings": week.warnings} if week.warnings else {}
    return {"name": week.name, "assumptions": week.assumptions, **warnings, **facts}


def _plain(number: Any) -> Any:
    """A NumPy number as Python's own."""
    return number.item()


def read_record(path: Path) -> PlanRecord:
    """The file's content. Raises InputError if it is damaged, or is of a later format."""
    try:
        record = json.loads(path.read_bytes())
        if (version := _field(record, "format", int)) > FORMAT:
            raise InputError(
                f"{path} is in format {version}, and this release reads up to format {FORMAT}. "
                "Upgrade ltsp-runner to open it."
            )
        fields = _fields(record, _FIELDS)
        files = _field(record, "files", Mapping[str, str])
        for name in files:
            if not _OWN_FILE.fullmatch(name):
                raise ValueError(f'"{name}" cannot be one of its files')
        stored = _field(record, "week", dict)
        week = _fields(stored, {"name": str, "assumptions": tuple[str, ...]})
        if "warnings" in stored:
            week["warnings"] = _field(stored, "warnings", tuple[str, ...])
        for name in filter(stored.__contains__, _WEEK_FACTS):
            week[name] = _WEEK_FACTS[name](
                **_fields(stored[name], get_type_hints(_WEEK_FACTS[name]))
            )
        for name in fields["changed_sheets"]:
            sheet_of(name)
        sheets = _field(record, "sheet_hashes", Mapping[str, str])
        return PlanRecord(week, files, _field(record, "rows_hash", str), sheets, fields)
    except OSError as error:
        raise unreadable(path, error) from None
    except ValueError as error:
        raise InputError(f"{path} is damaged, or is not a plan's: {error}.") from None


def _fields(record: object, hints: Mapping[str, Any]) -> dict[str, Any]:
    """A JSON object's members, by name. The parts of a `Cost` stand beside the other members."""
    costs = {n: Cost(**_fields(record, get_type_hints(Cost))) for n in hints if hints[n] is Cost}
    return costs | {n: _field(record, n, hint) for n, hint in hints.items() if n not in costs}


def _field(record: object, name: str, hint: Any) -> Any:
    """A JSON object's member, as the type that `hint` names. Raises ValueError if it is not."""
    if not isinstance(record, dict) or (name not in record and name not in _DEFAULTS):
        raise ValueError(f'"{name}" is missing')
    value, origin, args = ChainMap(record, _DEFAULTS)[name], get_origin(hint), get_args(hint)
    if hint is Any:
        return tuple(value) if isinstance(value, list) else value
    types = _JSON_TYPES.get(origin) or args or (hint,)
    is_valid = isinstance(value, (*types, int) if float in types else types)
    if not is_valid or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f'"{name}" cannot be {json.dumps(value)[:40]}')
    if origin is Literal and value not in args:
        raise ValueError(f'"{value}" is not a {name}')
    if origin is tuple and args[0] not in (str, Any):
        return tuple(args[0](**_fields(row, get_type_hints(args[0]))) for row in value)
    texts = value.values() if origin is Mapping else value if args[:1] == (str,) else ()
    if not all(isinstance(text, str) for text in texts):
        raise ValueError(f'"{name}" must hold text only')
    return tuple(value) if origin is tuple else value
