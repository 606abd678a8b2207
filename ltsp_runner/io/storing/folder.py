"""Saves a plan to its folder, and loads it again.

The files of an earlier run are replaced all together or not at all, and nobody's own work ever is.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.io.csv_text import csv_text
from ltsp_runner.io.reading import read_week
from ltsp_runner.io.reading.originals import KEPT, zipped
from ltsp_runner.io.reading.schedule import read_schedule
from ltsp_runner.io.reading.schema import LAYOUTS
from ltsp_runner.io.storing.edited_files import LOADS_FILE, digest, edits_to_keep, fingerprint
from ltsp_runner.io.storing.issued_json import (
    ISSUED,
    as_last_issued,
    following_issue,
    issue_text,
    read_issue,
)
from ltsp_runner.io.storing.kept_rules import kept_in, violations_of
from ltsp_runner.io.storing.plan_json import PlanRecord, plan_text, read_record
from ltsp_runner.io.storing.swapping import keep_beside, refuse_half_swapped, staged, swap
from ltsp_runner.io.storing.week_tables import schedule_text, week_tables
from ltsp_runner.problem.errors import InputError, NoPlanError, unreadable
from ltsp_runner.problem.plan import Plan, unbounded_days
from ltsp_runner.problem.wording import listed, quantity
from ltsp_runner.reports import EDITED, HANDOUTS, PAGE, WORKBOOK, PageFromElsewhere, render_reports
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.issuing import RunSheet
from ltsp_runner.reports.tables import list_of_loads

_RECORD, _SCHEDULE = "plan.json", "schedule.csv"
_WRITTEN_AGAIN = (ISSUED, LOADS_FILE, WORKBOOK, PAGE)  # by `ltsp report`
_TABLES = tuple(f"input/{table}.csv" for table in LAYOUTS)
_AT_THE_TOP = (_RECORD, _SCHEDULE, *_WRITTEN_AGAIN)
_SUBFOLDERS = ("input", "dat", HANDOUTS)
_WAY_OUT = "Choose another folder with --out"
_KEPT_AFTER_EDITS = (
    "week",
    "schedule",
    "solver",
    "seed",
    "issued",
    "replaces",
    "changed_sheets",
    "revised",
    "versions",
    "source_hash",
    "options",
    "model_hashes",
    "rules",
    "rule_files",
)
_AFTER_EVENTS = ("rest", "week_hours", "shift")  # rules that a driver who is held up can break


def check_writable(out: Path, inputs: Iterable[Path | None]) -> None:
    """Raise InputError now, before the solve, if a plan could not be saved there. Makes nothing."""
    try:
        whole = out.resolve()
        existing = next(path for path in (whole, *whole.parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file, and a plan needs a folder. Change --out.")
        _refuse_own_input(out, filter(None, inputs))
        refuse_half_swapped(out)
        _replaceable(out)
        with staged(existing, {str(whole.relative_to(existing) / "trial"): b"trial"}):
            pass
    except (OSError, StopIteration) as error:
        raise InputError(f"{out} cannot be written: {_cause(error)}. Change --out.") from None


def save_plan(plan: Plan, out: str | Path) -> Path | None:
    """Write the plan's folder. An earlier plan there is replaced as a whole, or not at all.

    If its `plan.xlsx` or `loads.csv` may have been edited, that is kept under another name, and
    the first such name is returned.
    Raises InputError if it could not be. The message says where the new plan is instead.
    """
    return write_plan(plan, Path(out))


def write_plan(plan: Plan, folder: Path, page: PageFromElsewhere | None = None) -> Path | None:
    """Do what `save_plan` does, with a page that another process may render meanwhile."""
    if plan.replaces:  # another replan that is there may have been handed out
        plan = following_issue(plan, folder)
    try:
        edited = edits_to_keep(folder)
        files = edited | _files(plan, page)
        folder.mkdir(parents=True, exist_ok=True)
        with staged(folder, files) as stage:
            try:
                swap(folder, stage, _replaceable(folder, list(files)), list(files))
            except (OSError, InputError) as error:
                why = error if isinstance(error, InputError) else _not_replaced(folder, error)
                kept = keep_beside(folder, stage)
                raise InputError(str(why), f"The new plan is in {kept} instead.") from None
    except OSError as error:
        raise InputError(
            f"The plan could not be written to {folder}: {_cause(error)}. "
            "What was in that folder is unchanged."
        ) from None
    return next((folder / name for name in edited), None)


def load_plan(folder: str | Path) -> Plan:
    """Return the saved plan, checked again. Raises NoPlanError if an edit breaks a rule.

    If `schedule.csv` or `input/` was edited, the plan is priced anew, its method is "edited", and
    its days' bounds are 0.
    """
    folder = Path(folder)
    plan, verdict, record, changed = read_folder(folder)
    inputs = [name for name in changed if name.startswith("input/") and name != f"input/{KEPT}"]
    is_edited = bool(inputs) or _SCHEDULE in changed
    # The second release counted no hours after a driver's last row. Such a plan still opens.
    excused = _AFTER_EVENTS if plan.week.events and not is_edited else ()
    broken = violations_of(plan.week, verdict, kept_in(folder)) if is_edited else []
    if broken or any(violation.rule not in excused for violation in verdict.violations):
        lines = "\n".join(map(str, (*verdict.violations, *broken)))
        raise NoPlanError(f"{folder / _SCHEDULE} breaks these rules:\n{lines}")
    plan = as_last_issued(
        plan, verdict, folder, record.sheet_hashes if _SCHEDULE in changed else None
    )
    return _priced_anew(plan, verdict) if is_edited else plan


class Stored(NamedTuple):
    """A plan's folder as it is, which may no longer be what the run wrote."""

    plan: Plan  # with the figures of `plan.json`, whether or not they still hold
    verdict: Verdict
    record: PlanRecord
    changed: list[str]  # the files that were edited, removed or added to the week's tables


def read_folder(folder: Path) -> Stored:
    """Read a plan and check its schedule, but judge nothing."""
    refuse_half_swapped(folder)
    if not (folder / _RECORD).is_file():
        raise InputError(f"{folder} holds no plan: there is no {folder / _RECORD}.")
    record = read_record(folder / _RECORD)
    kept = kept_in(folder)
    week = replace(read_week(folder / "input", **kept._asdict()), **record.week)
    schedule = read_schedule(folder / _SCHEDULE, week)
    verdict = check_schedule(week, schedule)
    present = _contents(folder, (*record.files, *_TABLES))
    changed = _changed(present, record.files) + [n for n in record.files if n not in present]
    solver_files, rule_files = {}, {}
    for path, content in present.items():
        subfolder, _, name = path.partition("/")
        if subfolder == "dat":
            solver_files[name] = content.decode(errors="replace").replace("\r\n", "\n")
        elif "/" in name:
            rule_files[name] = content
    if "input/demand.csv" in changed:
        week = replace(week, rounding=None)  # it told of other orders
    if "input/travel.csv" in changed:
        week = replace(week, estimate=None)
    if _SCHEDULE in changed and _rows_hash(schedule_text(week, schedule)) == record.rows_hash:
        changed.remove(_SCHEDULE)  # it was only sorted, or saved again
    plan = Plan(week=week, schedule=schedule, solver_files=solver_files, **record.fields)
    plan = replace(plan, rule_files=rule_files, rules=tuple(rule.name for rule in kept.rules))
    return Stored(plan, verdict, record, changed)


def save_reports(plan: Plan, folder: Path) -> Path | None:
    """Replace the reports and the handouts: all, or none. Returns a file that was kept."""
    reports = _reports(Figures(plan))
    old = [*_WRITTEN_AGAIN, *_handouts_in(folder, reports)]
    if blocked := [name for name in old if (folder / name).is_dir()]:
        raise InputError(f"{folder / blocked[0]} is a folder. Move it, to make room for a report.")
    try:
        edited = edits_to_keep(folder)
        with staged(folder, edited | reports) as stage:
            swap(folder, stage, old, [*edited, *reports])
    except OSError as error:
        raise InputError(_not_replaced(folder, error)) from None
    return next((folder / name for name in edited), None)


def _files(plan: Plan, page: PageFromElsewhere | None) -> dict[str, bytes]:
    """Return the folder's files, with `plan.json` last so that it vouches for all the rest."""
    texts = {
        _SCHEDULE: schedule_text(plan.week, plan.schedule),
        **{f"input/{name}": text for name, text in week_tables(plan.week).items()},
        **{f"dat/{name}": text for name, text in plan.solver_files.items()},
    }
    files = {name: text.encode() for name, text in texts.items()}
    files |= {f"input/{name}": content for name, content in plan.rule_files.items()}
    files |= {f"input/{KEPT}": zipped(plan.week.original)} if plan.week.original else {}
    hashes = {name: digest(content) for name, content in files.items()}
    figures = Figures(plan)
    sheets = figures.sheet_hashes
    drivers = {name: one for name, one in sheets.items() if not RunSheet.parse(name).is_loader}
    record = plan_text(plan, hashes, _rows_hash(texts[_SCHEDULE]), drivers)
    return files | _reports(figures, page) | {_RECORD: record.encode()}


def _rows_hash(schedule: str) -> str:
    """Return a hash of the schedule that survives a spreadsheet's sorting and saving."""
    return digest("\n".join(sorted(schedule.splitlines())).encode())


def _priced_anew(plan: Plan, verdict: Verdict) -> Plan:
    """Return an edited plan with the checker's costs and shortfall, and no lower bounds."""
    known = {(miss.mill, miss.product, miss.day): miss.reason for miss in plan.shortfall}
    week, shortfall = plan.week, []
    for miss in verdict.shortfall:
        reason = known.get((miss.mill, miss.product, miss.day))
        when = f"on {week.day_name(miss.day)}" if miss.day else "over the week"
        said = f"{miss.mill} is {quantity(week, miss.quantity)} of {miss.product} short {when}."
        said += f" Before the edit: {reason}" if reason else " The edit caused it."
        shortfall.append(replace(miss, reason=said, cause=EDITED))
    return Plan(
        **{name: getattr(plan, name) for name in _KEPT_AFTER_EDITS},
        status="short" if verdict.shortfall else "complete",
        days=unbounded_days(verdict),
        shortfall=tuple(shortfall),
        forest_cost=verdict.forest_cost,
        truck_cost=verdict.truck_cost,
        method=EDITED,
    )


def _not_replaced(folder: Path, error: OSError) -> str:
    what = error.filename or folder
    return (
        f"{what} could not be replaced: {_cause(error)}. If Excel or another program has it open, "
        f"close it. What was in {folder} is unchanged."
    )


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or "there is no such drive").rstrip(".")


def _contents(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    """Return those of the files that are there."""
    try:
        return {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}
    except OSError as error:
        raise unreadable(error.filename, error) from None


def _changed(contents: Mapping[str, bytes], hashes: Mapping[str, str]) -> list[str]:
    """Return the files that are not as the run wrote them."""
    return [name for name, content in contents.items() if digest(content) != hashes.get(name)]


def _replaceable(folder: Path, new: Sequence[str] = ()) -> list[str]:
    """Return the earlier plan's files. Raises InputError if anyone's work would be lost."""
    try:
        hashes = read_record(folder / _RECORD).files if (folder / _RECORD).exists() else None
    except InputError as error:
        raise InputError(f"{error} A run will not overwrite it. {_WAY_OUT}.") from None
    ours = [] if hashes is None else [_RECORD, *_WRITTEN_AGAIN, *hashes, *_handouts_in(folder, new)]
    foreign = [
        name
        for name in dict.fromkeys((*_AT_THE_TOP, *_TABLES, *new, *ours))
        if (path := folder / name).is_dir() or (name not in ours and path.exists())
    ]
    for name in _SUBFOLDERS:
        # Before the solve, nobody knows yet which names the data files will have.
        if (path := folder / name).is_file() or (not ours and any(path.glob("*"))):
            foreign = [other for other in foreign if not other.startswith(f"{name}/")] + [name]
    if foreign:
        raise InputError(
            f"{folder} holds {listed(foreign)}, which no run made, and a plan needs "
            f"{'that name' if len(foreign) == 1 else 'those names'}. {_WAY_OUT}."
        )
    if hashes and (edited := _changed(_contents(folder, hashes), hashes)):
        raise InputError(
            f"In {folder}, {listed(edited)} changed after the last run, and a new plan would "
            f"overwrite the changes. {_WAY_OUT}, or delete what you no longer need."
        )
    return ours


def _handouts_in(folder: Path, new: Iterable[str]) -> list[str]:
    """Return the handouts that were last written, and the files in the way of the new ones."""
    issue, own = read_issue(folder), (name for name in new if name.startswith(f"{HANDOUTS}/"))
    return [*dict.fromkeys((*(issue.files if issue else ()), *own))]


def _reports(figures: Figures, page: PageFromElsewhere | None = None) -> dict[str, bytes]:
    """Return the files that `ltsp report` writes. The page has the others' fingerprints."""
    reports, loads = render_reports(figures, page), list_of_loads(figures)
    headings = [column.heading for column in loads.columns]
    reports[LOADS_FILE] = csv_text(headings, loads.cells()).encode()
    for name in (LOADS_FILE, WORKBOOK):
        reports[PAGE] += fingerprint(name, reports[name])
    return reports | {ISSUED: issue_text(figures.plan, figures.sheet_hashes, reports).encode()}


def _refuse_own_input(folder: Path, inputs: Iterable[Path]) -> None:
    written = [path for name in (*_AT_THE_TOP, *_SUBFOLDERS) if (path := folder / name).exists()]
    for source in inputs:
        within = [path for path in (source.resolve(), *source.resolve().parents) if path.exists()]
        if any(path.samefile(target) for path in within for target in written):
            raise InputError(
                f"A plan in {folder} would overwrite {source}, which this run reads. {_WAY_OUT}."
            )
