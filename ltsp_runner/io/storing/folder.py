"""Saves a plan to its folder, and loads it again."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.io.reading import read_week
from ltsp_runner.io.reading.schedule import read_schedule
from ltsp_runner.io.storing.plan_json import plan_text, read_record
from ltsp_runner.io.storing.replacing import (
    RECORD,
    SCHEDULE,
    TABLES,
    changed,
    digest,
    fingerprinted,
    refuse_half_swapped,
    refuse_own_input,
    replaceable,
    staged,
    swap,
    workbook_to_keep,
)
from ltsp_runner.io.storing.schedule_csv import schedule_text
from ltsp_runner.io.storing.week_tables import week_tables
from ltsp_runner.problem.errors import InputError, NoPlanError, unreadable
from ltsp_runner.problem.issuing import UNDATED, changed_sheets, issue_time
from ltsp_runner.problem.plan import Plan, unbounded_days
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import Week
from ltsp_runner.reports import EDITED, REPORTS, render_reports

_AFTER_EVENTS = ("rest", "week_hours", "shift")  # rules that a driver who is held up can break


def check_writable(out: Path, inputs: Sequence[Path]) -> None:
    """Raise InputError now, before the solve, if a plan could not be saved there. Makes nothing."""
    try:
        whole = out.resolve()
        existing = next(path for path in (whole, *whole.parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file, and a plan needs a folder. Change --out.")
        refuse_own_input(out, inputs)
        refuse_half_swapped(out)
        replaceable(out)
        with staged(existing, {str(whole.relative_to(existing) / "trial"): b"trial"}):
            pass
    except (OSError, StopIteration) as error:
        raise InputError(f"{out} cannot be written: {_cause(error)}. Change --out.") from None


def save_plan(plan: Plan, out: str | Path) -> Path | None:
    """Write the plan's folder. An earlier plan there is replaced as a whole, or not at all.

    If its `plan.xlsx` may have been edited, that is kept under the name that is returned.
    Raises InputError if it could not be. The message says where the new plan is instead.
    """
    folder = Path(out)
    try:
        edited = workbook_to_keep(folder)
        files = {**edited, **_files(plan)}
        folder.mkdir(parents=True, exist_ok=True)
        with staged(folder, files) as stage:
            try:
                swap(folder, stage, replaceable(folder, list(files)), list(files))
            except (OSError, InputError) as error:
                why = error if isinstance(error, InputError) else _not_replaced(folder, error)
                kept = _keep_beside(folder, stage)
                raise InputError(str(why), f"The new plan is in {kept} instead.") from None
    except OSError as error:
        raise InputError(
            f"The plan could not be written to {folder}: {_cause(error)}. "
            "What was in that folder is unchanged."
        ) from None
    return next((folder / name for name in edited), None)


def load_plan(folder: str | Path) -> Plan:
    """The saved plan, checked again. Raises NoPlanError if an edit has made it break a rule.

    If `schedule.csv` or `input/` was edited, the plan is priced anew, its method is "edited", and
    its days' bounds are 0.
    """
    folder = Path(folder)
    refuse_half_swapped(folder)
    if not (folder / RECORD).is_file():
        raise InputError(f"{folder} holds no plan: there is no {folder / RECORD}.")
    record = read_record(folder / RECORD)
    week = replace(read_week(folder / "input"), **record.week)
    schedule = read_schedule(folder / SCHEDULE, week)
    verdict = check_schedule(week, schedule)
    try:
        present = [name for name in record.files if (folder / name).is_file()]
        solver_files = {
            name.removeprefix("dat/"): (folder / name).read_text("utf-8", errors="replace")
            for name in present
            if name.startswith("dat/")
        }
        removed = any(name in record.files and name not in present for name in TABLES)
        week_edited = removed or changed(folder, TABLES, record.files)
        saved_again = changed(folder, [SCHEDULE], record.files)
        if changed(folder, ["input/demand.csv"], record.files):
            week = replace(week, rounding=None)  # it told of other orders
        if changed(folder, ["input/travel.csv"], record.files):
            week = replace(week, estimate=None)
        edited_at = issue_time((folder / SCHEDULE).stat().st_mtime)
    except OSError as error:
        raise unreadable(error.filename, error) from None
    is_edited = week_edited or (saved_again and _rows_hash(week, schedule) != record.rows_hash)
    # The second release counted no hours after a driver's last row. Such a plan still opens.
    excused = _AFTER_EVENTS if week.events and not is_edited else ()
    if any(violation.rule not in excused for violation in verdict.violations):
        lines = [f"{folder / SCHEDULE} breaks these rules:", *map(str, verdict.violations)]
        raise NoPlanError("\n".join(lines))
    plan = Plan(week=week, schedule=schedule, solver_files=solver_files, **record.fields)
    if is_edited:
        # A plan with no hashes cannot tell which sheets were edited, so all count as changed.
        sheets = changed_sheets(record.sheet_hashes, schedule) if saved_again else ()
        if not sheets:
            return _priced_anew(plan, verdict)
        plan = replace(plan, issued=edited_at, replaces=plan.issued or UNDATED)
        return _priced_anew(replace(plan, changed_sheets=sheets), verdict)
    return plan


def save_reports(plan: Plan, folder: Path) -> Path | None:
    """Replace `report.html` and `plan.xlsx`: both, or neither. Returns any kept workbook."""
    if blocked := [name for name in REPORTS if (folder / name).is_dir()]:
        raise InputError(f"{folder / blocked[0]} is a folder. Move it, to make room for a report.")
    try:
        edited = workbook_to_keep(folder)
        with staged(folder, edited | fingerprinted(render_reports(plan))) as stage:
            swap(folder, stage, REPORTS, [*edited, *REPORTS])
    except OSError as error:
        raise InputError(_not_replaced(folder, error)) from None
    return next((folder / name for name in edited), None)


def _files(plan: Plan) -> Mapping[str, bytes]:
    """The folder's files. `plan.json` is last, so that it is there only if all the rest are."""
    texts = {
        SCHEDULE: schedule_text(plan.week, plan.schedule),
        **{f"input/{name}": text for name, text in week_tables(plan.week).items()},
        **{f"dat/{name}": text for name, text in plan.solver_files.items()},
    }
    files = {name: text.encode("utf-8") for name, text in texts.items()}
    hashes = {name: digest(content) for name, content in files.items()}
    record = plan_text(plan, hashes, _rows_hash(plan.week, plan.schedule))
    return {**files, **fingerprinted(render_reports(plan)), RECORD: record.encode("utf-8")}


def _rows_hash(week: Week, schedule: Sequence[Activity]) -> str:
    """A hash of the schedule that survives a spreadsheet's sorting and saving of its rows."""
    return digest("\n".join(sorted(schedule_text(week, schedule).splitlines())).encode("utf-8"))


def _priced_anew(plan: Plan, verdict: Verdict) -> Plan:
    """An edited plan, with the checker's costs and shortfall, and without the run's bounds."""
    known = {(miss.mill, miss.product, miss.day): miss.reason for miss in plan.shortfall}
    shortfall = []
    for miss in verdict.shortfall:
        reason = known.get((miss.mill, miss.product, miss.day))
        said = "The edit caused it." if reason is None else reason and f"Before the edit: {reason}"
        shortfall.append(replace(miss, reason=said, cause=EDITED))
    return Plan(
        week=plan.week,
        schedule=plan.schedule,
        status="short" if verdict.shortfall else "complete",
        days=unbounded_days(verdict),
        shortfall=tuple(shortfall),
        forest_cost=verdict.forest_cost,
        truck_cost=verdict.truck_cost,
        method=EDITED,
        solver=plan.solver,
        seed=plan.seed,
        issued=plan.issued,
        replaces=plan.replaces,
        changed_sheets=plan.changed_sheets,
        versions=plan.versions,
    )


def _keep_beside(folder: Path, stage: Path) -> Path:
    """Move the staged plan next to the folder, or failing that leave it inside."""

    def move_to(parent: Path) -> Path:
        names = (parent / f"{name}-new{f'-{n}' * (n > 1)}" for n in count(1))
        return stage.rename(next(path for path in names if not path.exists()))

    name = folder.resolve().name or "plan"
    try:
        return move_to(folder.parent if folder.name == name else folder)
    except OSError:
        return move_to(folder)


def _not_replaced(folder: Path, error: OSError) -> str:
    what = error.filename or folder
    return (
        f"{what} could not be replaced: {_cause(error)}. If Excel or another program has it open, "
        f"close it. What was in {folder} is unchanged."
    )


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or "there is no such drive").rstrip(".")
