"""Verifying a plan's folder: its files, its figures, its models' rows and its lower bounds."""

import json
import math
import operator
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Literal, NamedTuple

from ltsp_runner.auditing.solutions import Solutions
from ltsp_runner.bounds.certificate import Certificate, InvalidCertificate, proven_bound
from ltsp_runner.bounds.model import BoundModel
from ltsp_runner.bounds.week_bound import CERTIFICATES
from ltsp_runner.checking import Verdict
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.model_files import Model, shipped_model
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.io.storing.folder import read_folder
from ltsp_runner.io.storing.plan_json import typed
from ltsp_runner.problem.errors import ModelError
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.verdict import short_by_priority
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.problem.wording import counted, listed, money, quantity, rate

_BOUNDS = {"floor": "driving", "week_bound": "total"}
_CENT = 0.01
_PRINTING = 1e-6  # money: what a week may lose by being written as text and read again


class Slack(NamedTuple):
    """One constraint, over all its rows for the week."""

    constraint: str
    rows: int = 0
    least: float | None = None
    where: str = ""  # the row that has the least


class Finding(NamedTuple):
    status: Literal["ok", "FAILED", "not verified"]
    sentence: str
    slacks: tuple[Slack, ...] = ()  # if it is about a model


passed, failed = partial(Finding, "ok"), partial(Finding, "FAILED")
unverified = partial(Finding, "not verified")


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
    yield from _bounds(plan, solutions.week, solutions.models.tactical, verdict)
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
    wrong = [
        f"For the {name}, plan.json has {words(week, stated)} and the schedule has"
        f" {words(week, true)}."
        for name, words, true, stated in figures
        if abs(true - stated) >= _CENT
    ]
    yield from map(failed, wrong)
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
    today, own = shipped_model(model.source.name).source.by_name, model.source.names
    lacking = [n for n, one in today.items() if one.kind == "constraint" and n not in own]
    edited = changes_in(model).names
    sentences = (
        f"Added or edited: {listed(edited, len(edited))}." if edited else "",
        f"It lacks this release's {listed(lacking, len(lacking))}." if lacking else "",
    )
    return " ".join(filter(None, sentences)) or "The model is as released."


def _bounds(plan: Plan, week: Week, tactical: Model, verdict: Verdict) -> Iterator[Finding]:
    """Yield a finding for each lower bound on the week that the plan states."""
    stated = {name: bound for name in _BOUNDS if (bound := getattr(plan, name)) is not None}
    if not stated:
        yield passed("The plan states no lower bound on the week.")
        return
    if not (CERTIFICATES in plan.solver_files or plan.source_hash):
        yield unverified("The week's lower bound, since the plan's release wrote no certificate.")
        return
    try:
        text = plan.solver_files.get(CERTIFICATES, "{}")
        certificates = typed(json.loads(text), Mapping[str, Certificate], "certificates")
    except (ValueError, OverflowError) as error:
        yield failed(f"dat/{CERTIFICATES} is damaged: {error}.")
        return

    @cache
    def model_for(short: float, short_of: tuple[float, ...]) -> BoundModel:
        return BoundModel(week, ModelSolver(tactical, "highs", 0), short, short_of)

    for name, bound in stated.items():
        claim = f"The lower bound on the week's {_BOUNDS[name]}, {rate(week, bound)},"
        try:
            certificate = _fitting(certificates.get(name), name, week, verdict)
            proven = proven_bound(model_for(certificate.short, certificate.short_of), certificate)
        except (InvalidCertificate, ModelError) as error:
            yield failed(f"{claim} has no valid certificate: {error}.")
            continue
        if bound > proven + _PRINTING:
            yield failed(f"{claim} is more than its certificate proves: {rate(week, proven)}.")
        else:
            cuts, step = len(certificate.cuts), certificate.step
            contents = counted(len(certificate.duals), "dual")
            contents += f" and {counted(cuts, 'cut')}" * bool(cuts)
            contents += f", with routes priced every {step} minutes" * bool(step)
            yield passed(f"{claim} follows from {contents}.")


def _fitting(
    certificate: Certificate | None, name: str, week: Week, verdict: Verdict
) -> Certificate:
    """Return the certificate, if it is one for that bound and for this schedule's shortfall."""
    if certificate is None:
        raise InvalidCertificate(f"dat/{CERTIFICATES} lacks it")
    if name == "floor" and (certificate.cuts or certificate.step):
        raise InvalidCertificate("it counts more than driving")
    short = round(sum(miss.quantity for miss in verdict.shortfall), DECIMALS)
    shorts = short, *short_by_priority(week, verdict.shortfall)
    if not all(map(operator.le, shorts, (certificate.short, *certificate.short_of))):
        raise InvalidCertificate("it is for plans that deliver more than this one")
    return certificate
