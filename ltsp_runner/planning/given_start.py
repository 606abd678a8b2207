"""A starting plan that the user gives, as a schedule or as a list of loads.

It is repaired for the search, and kept if nothing beats it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.driver.schedules import Happened
from ltsp_runner.io.reading.loads import LoadList
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.heuristic import Allocation, Heuristic, Outcome
from ltsp_runner.planning.locks import obstacle
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.validation import Validator
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route, Trip, routes_in, schedule_of
from ltsp_runner.problem.schedule import Activity, Listed, grouped
from ltsp_runner.problem.verdict import opening_stocks
from ltsp_runner.problem.week import DECIMALS, Lock, Week
from ltsp_runner.problem.wording import counted, listed, lock_in_words, money, quantity
from ltsp_runner.reports.pay import saving_in_pay
from ltsp_runner.search import starts
from ltsp_runner.search.orders import open_orders

_RULES_SAID = 3
_LISTED = 12


class GivenStart(NamedTuple):
    """A start as this week finds it."""

    candidate: Candidate  # with the routes of the trucks and days that the week has
    broken: tuple[str, ...]  # rules of the week, or else constraints of the models


def judge_start(heuristic: Heuristic, schedule: Sequence[Activity]) -> GivenStart:
    """Put the start to the checker and then, row by row, to both models."""
    heuristic.begin("Checking the start")
    week, rows = heuristic.week, tuple(schedule)
    verdict = check_schedule(week, rows)
    if not (broken := tuple(map(str, verdict.violations))):
        rows = tuple(row for driver in verdict.driver_shifts for row in driver.rows)
        start = Candidate(week, routes_in(verdict), rows, verdict, Happened())
        validation = Validator(heuristic.phases, heuristic.run).validate(start)
        if validation and not (broken := validation.violated):
            return GivenStart(validation.applied(start), ())
    return GivenStart(Candidate(week, starts.usable_routes(week, rows), rows, verdict), broken)


def settled_with_start(outcome: Outcome, start: GivenStart) -> Outcome:
    """Return the outcome with the start as its plan if that is better, and note what was saved.

    A plan with slack costs more by design, so it gives way only to a start that delivers more.
    """
    heuristic, found = outcome.heuristic, outcome.best
    given = start.candidate
    is_dearer = heuristic.instance.margins or given.cost > found.cost + 1e-6
    if given.days and (given.rank()[:-1], bool(is_dearer)) < (found.rank()[:-1], True):
        options = heuristic.problem.options
        why = "Nothing had to change" if options.near else "No better plan than the start was found"
        heuristic.run.note(f"{why}, so the start is kept as it is.")
        notes = () if options.holds_to_start else outcome.notes
        kept = given.with_days(
            day.bounded_by(old.bound)
            for day, old in zip(given.days.values(), found.days.values(), strict=True)
            if set(old.routes) == set(day.routes) and abs(old.step_objective - day.objective) < 1e-6
        )
        return replace(outcome, best=heuristic.accepted(kept), notes=notes)
    heuristic.run.note(" ".join(_against(found.week, start, found.verdict)))
    if given.days and (heuristic.problem.has_own_objective or found.is_repriced):
        heuristic.run.note(
            f"In the edited objective's terms the start comes to {given.cost:,.0f}, and this plan"
            f" to {found.cost:,.0f}."
        )
    return outcome


def _against(week: Week, start: GivenStart, found: Verdict) -> Iterator[str]:
    """Compare the plan that was found with the start, in sentences."""
    given = start.candidate.verdict
    before, after = (v.cost.total + v.forest_cost + v.truck_cost for v in (given, found))
    was, now = (round(sum(miss.quantity for miss in v.shortfall), DECIMALS) for v in (given, found))
    daily = any(v.forest_cost or v.truck_cost for v in (given, found))
    if start.broken:
        more = "; and more" if len(start.broken) > _RULES_SAID else ""
        rules = "; ".join(start.broken[:_RULES_SAID])
        count = counted(len(start.broken), "rule")
        yield f"The start breaks {count} of this week, and was repaired: {rules}{more}."
    cost = f"{money(week, before)}{' with its daily costs' * daily}"
    share = f" ({abs(before - after) / before:.1%})" if before else ""
    change = f"{money(week, abs(before - after))}{share}"
    yield f"{'As far as it can be priced, it' if start.broken else 'The start'} costs {cost}."
    loadings = [r for one in given.loader_shifts for r in one.rows if r.activity == "load"]
    if any(row.loader is None and week.sites[row.origin].loaders > 1 for row in loadings):
        yield "Where it names no loader, it is priced with the first that is free."
    result = f"saves {change}" if after <= before else f"costs {change} more"
    meets = f"{quantity(week, abs(was - now))} {'more' if now < was else 'less'}"
    yield f"This plan {result}, and meets {'as much' if was == now else meets} of the demand."
    yield saving_in_pay(week, given, found)


def with_listed_locks(week: Week, loads: Sequence[Listed]) -> Week:
    """Return the week with the list's locked rows, in place of any from an earlier list."""
    locked = sorted((load for load in loads if load.is_locked), key=lambda load: load.shift)
    locks = (
        replace(_as_lock(load), turn=turn)
        for own in grouped(locked, lambda load: (load.truck, load.day)).values()
        for turn, load in enumerate(own, 1)
    )
    return replace(week, locks=(*(lock for lock in week.locks if not lock.turn), *locks))


def timed_list(run: Run, week: Week, given: LoadList) -> tuple[Activity, ...]:
    """Return a schedule with as many of the loads as fit, and note the others."""
    run.begin("Timing the list of loads")
    week = replace(week, locks=())
    before = {route.driver: route for route in routes_in(check_schedule(week, given.earlier))}
    drivers = grouped(given.loads, lambda load: (load.day, load.truck, load.shift))
    timed, untimed = [], []
    for driver, loads in drivers.items():
        trips = tuple(
            Trip(one.forest, one.mill, one.product, None, 0, 0, one.amount) for one in loads
        )
        if (old := before.get(driver)) and [t[:3] for t in old.trips] == [t[:3] for t in trips]:
            pairs = zip(old.trips, trips, strict=True)
            timed.append(replace(old, trips=tuple(a._replace(amount=b.amount) for a, b in pairs)))
        else:
            untimed.append(Route(*driver, trips, None, 0))
    orders = Allocation.of(week, None).orders(week)
    if week.settings.cyclic_stock:  # whose opening levels follow from the deliveries
        as_listed = check_schedule(week, schedule_of(week, [*timed, *untimed]))
        orders = open_orders(week, opening_stocks(as_listed))
    instance = Instance.of(week)
    found = run.search("the list", starts.time_loads, instance, orders, timed, untimed)
    if found is None:
        raise run.no_plan()
    run.note(*(f"WARNING: {warning}" for warning in given.warnings))
    run.note(*_differences(instance, given.loads, *found))
    return schedule_of(week, found[1])


def _differences(
    instance: Instance, loads: Sequence[Listed], allowed: Sequence[Route], timed: Sequence[Route]
) -> Iterator[str]:
    """Name the rows that the timed routes lack, or have with another amount."""
    has_room = Counter((*route.driver, *trip[:3]) for route in allowed for trip in route.trips)
    trips = ((route.driver, trip) for route in timed for trip in route.trips)
    found, resized = grouped(trips, lambda pair: (*pair[0], *pair[1][:3])), []
    for load in loads:
        key = load.day, load.truck, load.shift, load.forest, load.mill, load.product
        has_room[key] -= 1
        if found[key]:
            amount = found[key].pop(0)[1].amount
            resized += [str(load.row)] * (load.amount not in (None, amount))
        elif not load.is_locked:  # for which other loads give way
            why = obstacle(instance, lock := _as_lock(load)) or (
                "the driver's day has no time for it"
                if has_room[key] >= 0
                else "other rows use up its pile, order or loader, or the trip is too long"
            )
            what = f"row {load.row} of the list, a {lock_in_words(instance.week, lock)}"
            yield f"WARNING: {what}, is left out, since {why}."
    if resized:
        rows = f"row{'s' * (len(resized) > 1)} {listed(resized, _LISTED)}"
        yield f"The list's amount was fitted to the truck, the pile or the order in {rows}."


def _as_lock(load: Listed) -> Lock:
    return Lock(
        truck=load.truck, day=load.day, forest=load.forest, mill=load.mill, product=load.product
    )
