"""Gives each short load a cause and a remedy: by a proof, or else by what a trial shows.

To find a remedy, figures are eased, and the model or the search is asked again.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ltsp_runner.analysis.shortfall.amounts import (
    Demand,
    delivery_days,
    least_load,
    less,
    rank,
    total,
)
from ltsp_runner.analysis.shortfall.changes import Change, relaxed, smallest
from ltsp_runner.analysis.shortfall.figures import Figure, Scope
from ltsp_runner.analysis.shortfall.findings import (
    Deadline,
    Finding,
    Findings,
    OutOfTimeError,
    by_order,
    names,
    sentences,
    unpromised,
)
from ltsp_runner.analysis.shortfall.model import SECONDS_A_HAUL, ShortfallModel
from ltsp_runner.analysis.shortfall.proofs import (
    ANY_KIND,
    FLEET_LIMITS,
    HAULS,
    SUPPLY,
    Proof,
    narrowed,
    prove,
)
from ltsp_runner.analysis.shortfall.trucks import TruckUse
from ltsp_runner.analysis.shortfall.unreachable import LoneTrips
from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.changes import changes_in, was_shipped
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Reach, Route, schedule_of
from ltsp_runner.problem.schedule import Shortfall
from ltsp_runner.problem.verdict import opening_stocks
from ltsp_runner.problem.week import Week
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import SearchParameters
from ltsp_runner.search.starts import refit
from ltsp_runner.search.tasks import anneal, reach

_NO_PROOF = "That does not prove that no plan could deliver more."
_BUSY = "The trucks that could carry it are all out, or kept home by their drivers' hours."
# The cause of a load that a trial gained, by the kind of figure that was eased for it.
_HELD_BACK = {
    **dict.fromkeys(FLEET_LIMITS, "hours_used"),
    "min_fill": "remainder",
    "max_loads": "loads_used",
    "min_rest_hours": "resting",
}
_SECONDS_A_LOAD = 2e-3  # to check a plan and fit it to another week, which cannot be interrupted
_SEARCH = SearchParameters(small_moves=100, until_complete=True, repeatable=True, free_stocks=True)
# By a remedy's cause: the kinds of figure to offer a planner who cannot or may not ease that one.
_INSTEAD = {
    "min_fill": ("max_per_day", "capacity", "ready", "supply"),
    "minimum": ("mill_closed", "forest_closed", "days_off", "mill_closes", "mill_opens"),
    "trucks": ("mill_closes", "forest_closes", "day_ends"),
    "no_road": ("shortcuts",),
    "too_far": ("shortcuts",),
    **dict.fromkeys(("driving_hours", "week_driving"), ("trucks", "shortcuts")),
    "breaks": ("trucks", "max_hours", "mill_closes", "ends", "day_ends"),
    **dict.fromkeys(("max_loads", "rest_hours", "week_hours", "hours_rules"), ("trucks",)),
}
Parts = Mapping[Demand, float]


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
    instance, deadline = tactical.instance, Deadline(seconds)
    findings, use = Findings(instance.week, shortfall), TruckUse(instance, tactical.reach, routes)
    trials = Trials(instance, tactical.reach, routes, deadline)
    for trucks in (False, True):
        proofs = prove(instance, tactical.reach, findings, deadline, trucks)
        # Proven loads leave half of the time to any that have no cause yet.
        sooner = Deadline(deadline.seconds / 2) if findings.open else deadline
        _name_causes(findings, proofs, replace(trials, deadline=sooner))
    room: Parts = {}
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
        _try_remedies(findings, trials)
    return findings.entries()


@dataclass(frozen=True)
class Trials:
    """Plans for changed weeks, each searched from the same routes and passed by the checker."""

    instance: Instance
    reach: Reach
    routes: Sequence[Route]
    deadline: Deadline

    def scope(self, short: Parts) -> Scope:
        return Scope(self.instance, self.reach, short)

    def gaining(self, wanted: Parts) -> Callable[[Change], bool]:
        """Return a test of whether a plan is found after a change that gains all of these."""
        return lambda change: self.plan(change, wanted)[1] == wanted

    def plan(self, change: Change, wanted: Parts) -> tuple[Sequence[Route], Parts]:
        """Return routes for the week after the change, and how much they gain of what is wanted."""
        week, deadline = self.instance.week, self.deadline
        if not wanted:
            return self.routes, {}
        deadline.require(_SECONDS_A_LOAD * week.loads_ordered)
        eased = relaxed(self.instance, change)
        initial = {pair: stock.initial for pair, stock in week.stock.items()}
        orders = open_orders(eased.week, initial | opening_stocks(self._verdict))
        routes = refit(eased, orders, self.routes, reach(eased))
        if (gains := self._gains(eased.week, routes, wanted)) == wanted:
            return routes, gains
        search = replace(_SEARCH, iterations=min(200, 16 + 2 * week.loads_ordered))
        routes = anneal(eased, orders, routes, search, lambda: deadline.seconds <= 0)
        return routes, self._gains(eased.week, routes, wanted)

    def _gains(self, eased: Week, routes: Sequence[Route], wanted: Parts) -> Parts:
        """Count gains by priority and product, as wood that only moves between orders is none."""
        week, verdict = self.instance.week, check_schedule(eased, schedule_of(eased, routes))
        net: dict[tuple[float, str], float] = defaultdict(float)
        for planned, checked, sign in ((week, self._verdict, 1), (eased, verdict, -1)):
            for order, short in by_order(checked.shortfall).items():
                key = rank(planned, order), order[1]
                net[key] = total((net[key], sign * short))
        gains = {}
        for order in wanted if verdict.ok and min(net.values()) >= 0 else ():
            key = rank(week, order), order[1]
            if gain := min(net[key], wanted[order]):
                gains[order], net[key] = gain, less(net[key], gain)
        return gains

    @cached_property
    def _verdict(self) -> Verdict:
        return check_schedule(self.instance.week, schedule_of(self.instance.week, self.routes))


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


def _name_causes(findings: Findings, proofs: Sequence[Proof], trials: Trials) -> None:
    """Give each proof the smallest change that ends it. The last figure needed names the cause."""
    trips = LoneTrips(trials.instance)
    # The largest shortages have the first call on the time.
    for proof in sorted(proofs, key=lambda one: -total(findings.parts[one.finding].values())):
        finding, limit, rivals = proof
        scope = trials.scope({o: findings.short[o] for o in rivals if o in findings.short})
        change = None
        with suppress(OutOfTimeError):
            trials.deadline.require(0)
            figures = scope.figures(limit.kinds)
            change = None if limit.rows is None else _ending(proof, figures, trials)
            # Only a trial sees a limit that binds through whole loads, or together with another.
            change = change or smallest(figures, trials.gaining(findings.of([finding])), {})
        if not change and limit.cause in (HAULS.cause, SUPPLY.cause):
            order = next(iter(findings.parts[finding]))
            days = delivery_days(trials.instance.week, order)
            kind = trips.obstacle(*order[:2], days).kind if limit is HAULS else "supply"
            notches = math.ceil(findings.explained(rivals)) if kind in ("supply", "ready") else 1
            change = dict.fromkeys(scope.figures([kind])[:1], notches)
        if change:
            cause = (
                finding.cause if finding.cause in ("priority", "min_fill") else [*change][-1].cause
            )
            why = sentences([finding.why, *(figure.fact for figure in change)])
            findings.revise(finding, cause=cause, why=why, change=change)


def _ending(proof: Proof, figures: Sequence[Figure], trials: Trials) -> Change | None:
    """Return the smallest change after which the proof's limit, by itself, leaves nothing short."""
    limit, part = proof.limit, narrowed(trials.instance, proof.rivals)

    def model(change: Change) -> ShortfallModel:
        trials.deadline.require(0)
        eased = relaxed(part, change)
        return ShortfallModel(eased, reach(eased), trials.deadline, limit.trucks)

    # What is short even without this limit is not for its remedy to end.
    without = (SUPPLY.rows or ()) if limit.whole else ()
    rows, unchanged = (*without, *(limit.rows or ())), model({})
    allowed = 0 if limit is HAULS else unchanged.least_short(without).least
    if unchanged.least_short(rows).least <= allowed:
        return None
    return smallest(figures, lambda change: model(change).least_short(rows).least <= allowed, {})


def _try_remedies(findings: Findings, trials: Trials) -> None:
    """Enlarge each change until a plan gains its loads, promise it, and seek another that would do.

    A bound leaves out queues and longer drives, so a change that ends a proof may gain too little.
    """
    sharing: dict[object, list[Finding]] = defaultdict(list)
    for finding in findings.parts:
        # A road of unknown length cannot be tried.
        if finding.change and all(figure.kind != "road" for figure in finding.change):
            sharing[frozenset(finding.change.items())].append(finding)
    promised: dict[object, list[Finding]] = {}
    for alike in sharing.values():
        change: Change | None = alike[0].change
        while change:
            wanted = findings.of(alike)
            figures = dict.fromkeys([*change, *trials.scope(wanted).figures(ANY_KIND)])
            # A number of trucks may be only an estimate, so trials count them afresh.
            start = {one: notches for one, notches in change.items() if one.kind != "trucks"}
            change = smallest(list(figures), trials.gaining(wanted), start)
            # Findings that come to share a change are promised their loads together.
            if change and (key := frozenset(change.items())) in promised:
                alike += promised.pop(key)
            elif change:
                promised[key] = [findings.revise(f, change=change, promised=True) for f in alike]
                break
    untried = ([one] for one in findings.parts if one.cause == "no_road")
    for alike in [*promised.values(), *untried]:
        wanted, (figure, *more) = findings.of(alike), alike[0].change
        others = trials.scope(wanted).figures(() if more else _INSTEAD.get(figure.cause, ()))
        if len(other := smallest(others, trials.gaining(wanted), {}) or {}) == 1:
            for finding in alike:
                findings.revise(finding, alternative=other)
