"""Gives each short load a cause and a remedy: by a proof, or else by what a trial shows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ltsp_runner.analysis.shortfall.amounts import Demand, least_load
from ltsp_runner.analysis.shortfall.changes import smallest
from ltsp_runner.analysis.shortfall.findings import (
    Deadline,
    Finding,
    Findings,
    OutOfTimeError,
    names,
    sentences,
    unpromised,
)
from ltsp_runner.analysis.shortfall.model import SECONDS_A_HAUL
from ltsp_runner.analysis.shortfall.proofs import FLEET_LIMITS, prove
from ltsp_runner.analysis.shortfall.remedies import Trials, name_causes, try_remedies
from ltsp_runner.analysis.shortfall.trucks import TruckUse
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.changes import changes_in, was_shipped
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.problem.routes import Route
from ltsp_runner.problem.schedule import Shortfall

_NO_PROOF = "That does not prove that no plan could deliver more."
_BUSY = "The trucks that could carry it are all out, or kept home by their drivers' hours."
# The cause of a load that a trial gained, by the kind of figure that was eased for it.
_HELD_BACK = {
    **dict.fromkeys(FLEET_LIMITS, "hours_used"),
    "min_fill": "remainder",
    "max_loads": "loads_used",
    "min_rest_hours": "resting",
}


def explain(
    tactical: Tactical,
    routes: Sequence[Route],
    shortfall: Sequence[Shortfall],
    violated: Sequence[str] = (),
    *,
    interrupted: bool = False,
    edited: bool = False,
    seconds: float = 1.0,
) -> tuple[Shortfall, ...]:
    """Return the checker's shortfall for these routes, with reasons, causes and remedies.

    An entry is split where its loads have different causes. `violated` names the constraints
    that the heuristic's routes did not meet. With no `seconds`, neither a solver nor the search is
    used. A trial knows nothing of `edited` models, so under those no remedy is promised.
    """
    instance, reach, deadline = tactical.instance, tactical.reach, Deadline(seconds)
    findings, use = Findings(instance.week, shortfall), TruckUse(instance, reach, routes)
    trials = Trials(instance, reach, routes, deadline)
    for trucks in (False, True):
        proofs = prove(instance, reach, findings, deadline, trucks)
        # Proven loads leave half of the time to any that have no cause yet.
        sooner = Deadline(deadline.seconds / 2) if findings.open else deadline
        name_causes(findings, proofs, replace(trials, deadline=sooner))
    room: Mapping[Demand, float] = {}
    with suppress(OutOfTimeError):
        fuller, room = trials.plan({}, findings.open)
        if room:
            trials = replace(trials, routes=fuller)
            violated = violated or _violated(tactical, fuller, deadline)
    in_the_run = _in_the_run(tactical, violated, interrupted)
    why = f"The week's own rules leave room for it. {in_the_run.why}"
    findings.add(replace(in_the_run, why=why), room)
    with suppress(OutOfTimeError):
        _held_back(findings, trials)
    _busy(findings, trials, use, "" if in_the_run.cause == "time_limit" else in_the_run.why)
    for order, short in dict(findings.open).items():
        first = findings.come_first(order, instance.week.priorities)
        why = sentences(["Nothing in the week was found to rule it out.", in_the_run.why, first])
        findings.add(replace(in_the_run, why=why), {order: short})
    if edited:
        return tuple(map(unpromised, findings.entries()))
    with suppress(OutOfTimeError):
        try_remedies(findings, trials)
    return findings.entries()


def _held_back(findings: Findings, trials: Trials) -> None:
    """Explain what the plan's own trucks take in a trial with `min_fill` or their limits eased."""
    least = least_load(trials.instance)
    for kinds in (["min_fill"], FLEET_LIMITS):
        wanted = {o: n for o, n in findings.open.items() if n < least or kinds is FLEET_LIMITS}
        figures = trials.scope(wanted).figures(kinds)
        gains = trials.plan({one: one.most for one in figures}, wanted)[1] if figures else {}
        if gains and (change := smallest(figures, trials.gaining(gains), {})):
            seen = "In a trial with that eased, this plan's trucks took more of it."
            why = sentences([*(figure.fact for figure in change), seen, _NO_PROOF])
            findings.add(Finding(_HELD_BACK[[*change][-1].kind], why, change), gains)


def _busy(findings: Findings, trials: Trials, use: TruckUse, aside: str) -> None:
    """Explain what has no free truck, unless a trial shows that more trucks would not take it.

    These loads share an estimate of the trucks to add with any that are proven to lack trucks.
    """
    short = findings.open
    busy = {order: short[order] for order in short if use.none_free(order)}
    with suppress(OutOfTimeError):
        wanted = short if trials.scope(short).figures(FLEET_LIMITS) else busy
        busy = dict(trials.plan({one: one.most for one in use.more_trucks(wanted)}, wanted)[1])
    findings.add(Finding("trucks_busy", sentences([_BUSY, _NO_PROOF, aside])), busy)
    wanting = [
        finding
        for finding in findings.parts
        if {one.kind for one in finding.change} == {"trucks"}
        or (finding.cause in ("trucks", "trucks_busy") and not finding.change)
    ]
    if not all(finding.change for finding in wanting):
        estimate = use.more_trucks(findings.of(wanting))
        for finding in wanting:
            findings.revise(finding, change=estimate or finding.change)


def _violated(tactical: Tactical, fuller: Sequence[Route], deadline: Deadline) -> Sequence[str]:
    """Return the edited statements of `tactical.mod` that stand against routes which carry more."""
    model = tactical.model.model
    if not changes_in(model).names:
        return ()
    deadline.require(SECONDS_A_HAUL * len(tactical.reach.hauls))
    violated = tactical.violated(fuller, deadline.seconds / 2) or [changes_in(model).objective]
    declared = {one.name for one in declarations(model.source.text)}
    return [name for name in violated if name and name in declared]


def _in_the_run(tactical: Tactical, violated: Sequence[str], interrupted: bool) -> Finding:
    """Return the finding for loads that the run left out, and that the week may have room for."""
    # A conflict also lists the shipped constraints that an added one clashes with.
    own = [name for name in violated if not was_shipped(name)] or list(violated)
    if own and own == [changes_in(tactical.model.model).objective]:
        why = f"The edited objective of {tactical.model.name} had a say in the loads."
        return Finding("model", why, advice="Make a short load cost more in that objective.")
    if own:
        which = f"constraint{'s' * (len(own) > 1)} {names(own, 'constraint')}"
        why = f"The {which} narrowed the choice of routes."
        return Finding("model", why, advice=f"Ease or remove the {which}.")
    if interrupted:
        why = "The run was interrupted before it had fitted it in."
        return Finding("interrupted", why, advice="Let the run finish.")
    why = "The search had not fitted it in when its time was up."
    return Finding("time_limit", why, advice="Run again with a longer --time-limit.")
