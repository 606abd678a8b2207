"""Verifying a plan's folder: its files, its figures, its models' rows and its lower bounds."""

import math
from collections.abc import Iterator
from pathlib import Path

from ltsp_runner.auditing.findings import Finding, Slack, failed, passed, unverified
from ltsp_runner.auditing.lower_bounds import verify_bounds
from ltsp_runner.auditing.solutions import Solutions
from ltsp_runner.checking import Verdict
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.model_files import Model, shipped_model
from ltsp_runner.io.storing.folder import read_folder
from ltsp_runner.problem.errors import ModelError
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.wording import counted, listed, money, quantity

_CENT = 0.01


def verify_folder(folder: Path) -> Iterator[Finding]:
    """Yield each finding as it is made. Raises InputError if the folder cannot be read."""
    plan, verdict, record, changed = read_folder(folder)
    yield from _files(folder, changed, len(record.files), plan)
    yield from (failed(str(violation)) for violation in verdict.violations)
    if verdict.violations:
        yield unverified("The models' rows and the lower bounds, which need a feasible schedule.")
        return
    yield passed("The schedule passes the checker.")
    yield from _figures(plan, verdict)
    try:
        solutions = Solutions(plan, verdict)
        for model in (solutions.models.tactical, solutions.models.sltsp):
            yield from _rows(solutions, model, plan)
    except ModelError as error:
        finding = failed if plan.source_hash else unverified
        yield finding(f"The plan's models cannot take its week: {error}")
        return
    yield from verify_bounds(plan, solutions.week, solutions.models.tactical, verdict)
    if any(day.bound for day in plan.days):
        yield unverified("The days' lower bounds, which are a solver's and have no certificate.")


def _files(folder: Path, changed: list[str], count: int, plan: Plan) -> Iterator[Finding]:
    missing = [name for name in changed if not (folder / name).exists()]
    if missing:
        is_spare = not plan.source_hash and all(name.startswith("dat/") for name in missing)
        yield (unverified if is_spare else failed)(f"The folder lacks {listed(missing)}.")
    if edited := [name for name in changed if name not in missing]:
        yield failed(f"Since the run, {listed(edited)} changed.")
    if not changed:
        yield passed(f"The {count} files that plan.json lists have their hashes.")


def _figures(plan: Plan, verdict: Verdict) -> Iterator[Finding]:
    week = plan.week
    short, stated_short = (sum(miss.quantity for miss in one.shortfall) for one in (verdict, plan))
    figures = (
        ("total", money, verdict.cost.total, plan.cost.total),
        ("forests' daily costs", money, verdict.forest_cost, plan.forest_cost),
        ("trucks' daily costs", money, verdict.truck_cost, plan.truck_cost),
        ("shortfall", quantity, short, stated_short),
    )
    wrong = [figure for figure in figures if abs(figure[2] - figure[3]) >= _CENT]
    for name, words, true, stated in wrong:
        yield failed(
            f"For the {name}, plan.json has {words(week, stated)} and the schedule has"
            f" {words(week, true)}."
        )
    if not wrong:
        lack = f"is short of {quantity(week, short)}" if short else "has no shortfall"
        yield passed(f"It costs {money(week, verdict.cost.total)} and {lack}, as plan.json says.")


def _rows(solutions: Solutions, model: Model, plan: Plan) -> Iterator[Finding]:
    """Hold the schedule to every row of one model."""
    statements, name = model.source.by_name, model.source.name
    slacks = {n: Slack(n) for n, one in statements.items() if one.kind == "constraint"}
    faults, excused = list[str](), 0
    for solution in solutions.of(model):
        if not solution.outcome.solved:
            faults += solution.why_infeasible() or ["no values of its other variables were found"]
            continue
        when = [] if solution.day is None else [plan.week.day_name(solution.day)]
        for entry, level in solution.model.rows(solution.outcome.values):
            if math.isinf(level.slack) and plan.week.ticketed_until:
                excused += 1
                continue
            old = slacks[entry[0]]
            slacks[entry[0]] = new = old._replace(rows=old.rows + 1)
            if old.least is None or level.slack < old.least:
                where = ", ".join((*when, *solution.naming.subscripts(entry)))
                slacks[entry[0]] = new._replace(least=level.slack, where=where)
    yield from (failed(f"In {name}, {fault}.") for fault in faults)
    if not faults:
        rows = counted(sum(slack.rows for slack in slacks.values()), "row")
        sentence = f"It satisfies all {rows} of {name}. {_provenance(model, plan)}"
        yield passed(sentence, tuple(slacks.values()))
    if excused:
        yield unverified(f"Another {counted(excused, 'row')} of {name}, in which tickets stand.")


def _provenance(model: Model, plan: Plan) -> str:
    """Say how the model differs from the released ones, since a weakened one would prove little."""
    if not (plan.rule_files or any(name.endswith(".mod") for name in plan.solver_files)):
        return "The folder has no models, so these are this release's."
    today = shipped_model(model.source.name).source.by_name
    lacking = [n for n, one in today.items() if one.kind == "constraint"]
    lacking = [n for n in lacking if n not in model.source.names]
    edited = changes_in(model).names
    sentences = (
        f"Added or edited: {listed(edited, len(edited))}." if edited else "",
        f"It lacks this release's {listed(lacking, len(lacking))}." if lacking else "",
    )
    return " ".join(filter(None, sentences)) or "The model is as released."
