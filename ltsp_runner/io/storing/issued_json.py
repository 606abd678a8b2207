"""`issued.json`: the sheets that were last written in a plan's folder, and the files they are in.

`ltsp report` writes it again, while `plan.json` stays as the record of the run.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ltsp_runner.checking import Verdict
from ltsp_runner.io.storing.plan_json import typed
from ltsp_runner.problem.errors import InputError, unreadable
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import day_date
from ltsp_runner.reports import HANDOUTS
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.issuing import (
    UNDATED,
    RunSheet,
    differing,
    issue_time,
    sheet_hashes,
    shifts_by_sheet,
    with_changes,
)

ISSUED = "issued.json"
# The folder's next save deletes the files that are listed, so a name may not lead out of it.
_HANDOUT = re.compile(rf"{HANDOUTS}/(hauliers|mills)/[^/\\:]+\.html")


class Issue(NamedTuple):
    """The file's members. The first three are the plan's fields."""

    issued: str
    replaces: str
    revised: Mapping[str, str]
    sheet_hashes: Mapping[str, str]
    files: tuple[str, ...]
    week: str  # tells this week from others


def issue_text(plan: Plan, hashes: Mapping[str, str], reports: Iterable[str]) -> str:
    files = tuple(filter(_HANDOUT.fullmatch, reports))
    issue = Issue(plan.issued, plan.replaces, dict(plan.revised), hashes, files, _key(plan.week))
    return json.dumps(issue._asdict(), indent=2, ensure_ascii=False) + "\n"


def _key(week: Week) -> str:
    """Return the week's first date or, if it has none, a hash of its orders and its wood."""
    amounts = sorted(f"{key} {x:.3f}" for key, x in (*week.demand.items(), *week.supply.items()))
    return str(day_date(week, 1) or hashlib.sha256(ascii(amounts).encode()).hexdigest()[:8])


def read_issue(folder: Path) -> Issue | None:
    """Return the folder's last issue, if it has the file. Raises InputError if that is damaged."""
    if not (path := folder / ISSUED).is_file():
        return None
    try:
        issue: Issue = typed(json.loads(path.read_bytes()), Issue, ISSUED)
        for name in (*issue.revised, *issue.sheet_hashes):
            RunSheet.parse(name)
        for name in issue.files:
            if not _HANDOUT.fullmatch(name):
                raise ValueError(f'"{name}" cannot be one of its files')
    except OSError as error:
        raise unreadable(path, error) from None
    except ValueError as error:
        raise InputError(
            f"{path} is damaged, or is not a plan's: {error}. Delete it, and then hand out every"
            " sheet again."
        ) from None
    return issue


def as_last_issued(
    plan: Plan, verdict: Verdict, folder: Path, run_hashes: Mapping[str, str] | None
) -> Plan:
    """Return a folder's plan with its marks, and one on each sheet that was edited since.

    With no `issued.json`, there are only the run's hashes, which are None if nothing was edited.
    """
    now = sheet_hashes(plan.week, verdict)
    if issue := read_issue(folder):
        before, plan = issue.sheet_hashes, replace(plan, issued=issue.issued)
        if issue.replaces:
            plan = with_changes(plan, issue.replaces, issue.revised)
    else:  # nothing then vouches for the loaders' sheets
        before = now if run_hashes is None else run_hashes
        if plan.replaces:
            loaders = (str(sheet) for sheet in shifts_by_sheet(verdict) if sheet.is_loader)
            changes = dict.fromkeys((*plan.changed_sheets, *loaders), plan.issued)
            plan = with_changes(plan, plan.replaces, changes)
    if not (edited := differing(before, now)):
        return plan
    first, plan = plan.replaces or plan.issued, replace(plan, issued=issue_time())
    return with_changes(plan, first, dict.fromkeys(edited, plan.issued))


def following_issue(plan: Plan, place: Path) -> Plan:
    """Return the plan with its changes from the sheets in that folder, or beside that file.

    If those are of another week, or there are none, the plan is returned as it is.
    """
    if not (issue := read_issue(place if place.is_dir() else place.parent)):
        return plan
    first = issue.replaces or issue.issued or UNDATED
    if not (first == plan.replaces if plan.replaces else issue.week == _key(plan.week)):
        return plan
    changed = dict.fromkeys(differing(issue.sheet_hashes, Figures(plan).sheet_hashes), plan.issued)
    return with_changes(plan, first, issue.revised, changed)
