"""A starting plan that the user gives: repaired for the search, and kept if nothing beats it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.driver.method import DayPlan
from ltsp_runner.planning.incumbent import GivenStart, Incumbent
from ltsp_runner.planning.run import Run
from ltsp_runner.planning.schedule_validation import ScheduleValidator
from ltsp_runner.planning.validation import propose
from ltsp_runner.problem.routes import Route, routes_in
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.problem.wording import counted, money, quantity
from ltsp_runner.search import tasks
from ltsp_runner.search.orders import Order, orders_after

_RULES_SAID = 3


def judge_start(run: Run, schedule: Sequence[Activity]) -> GivenStart:
    """Put the start to the checker and then, row by row, to both models."""
    run.begin("Checking the start")
    week, rows = run.week, tuple(schedule)
    verdict = check_schedule(week, rows)
    # A row that names what this week lacks costs only its own load, and not the driver's day.
    places = set(week.places)
    known = (row for row in rows if {row.origin, row.destination} <= places)
    based = [replace(r, base=week.trucks[r.truck].base) for r in known if r.truck in week.trucks]
    routes = _routes(verdict if verdict.ok else check_schedule(week, based))
    if not verdict.ok:
        return GivenStart(verdict, routes, tuple(map(str, verdict.violations)), None)
    validator = ScheduleValidator(run.exact, run.daily.model)
    answer = run.compute("the start", validator.validate, week, rows, verdict)
    if answer is None or answer.violated:
        return GivenStart(verdict, routes, answer.violated if answer else (), None)
    days = {
        number: DayPlan(
            day=number,
            routes=tuple(route for route in routes if route.day == number),
            objective=day.objective,
            step_objective=day.objective,
            tight=day.tight,
            files=day.files,
        )
        for number, day in answer.days.items()
    }
    rows = tuple(row for driver in verdict.driver_shifts for row in driver.rows)
    return GivenStart(verdict, routes, (), Incumbent(week, days, rows=rows))


def _routes(verdict: Verdict) -> list[Route]:
    """Each loading that an unloading follows is a trip, whatever else the schedule breaks."""
    drivers = []
    for driver in verdict.driver_shifts:
        services = [row for row in driver.rows if row.activity in ("load", "unload")]
        hauls = [
            pair
            for pair in pairwise(services)
            if (pair[0].activity, pair[1].activity) == ("load", "unload")
        ]
        strays = set(services).difference(*hauls)
        if hauls:
            drivers.append(replace(driver, rows=tuple(r for r in driver.rows if r not in strays)))
    return list(routes_in(replace(verdict, driver_shifts=tuple(drivers))))


def search_from(run: Run, start: GivenStart, orders: Sequence[Order], is_pinned: bool) -> None:
    """Have the run consider the start's routes: repaired for this week and filled up."""
    run.begin("Taking up the start")
    if not (run.edits or is_pinned):  # its cyclic stocks may open at other levels than ours
        orders = orders_after(run.week, start.verdict)
    keep_times = bool(start.plan or not run.edits)  # the checker knows nothing of an edit
    given = run.steered, orders, start.routes, run.tactical.reach, keep_times
    found = run.search("the start", tasks.refit, *given)
    if found:
        violated, missed = dict(run.violated), run.missed
        propose(run, found, run.seconds_left * 0.1)
        run.violated, run.missed = violated, missed  # what the start breaks is not the search's


def settle_with_start(run: Run) -> None:
    """Keep the start if it is the better plan, and note what was saved against it.

    A robust plan costs more by design, so it gives way only to a start that delivers more.
    """
    start, run.start = run.start, None  # so that Ctrl-C does not have it done again
    if start is None:
        return
    if start.plan:
        given, found = replace(start.plan, edits=run.edits), run.best
        is_robust = run.fallback is not None and found is not run.fallback
        if (
            found is None
            or given.misses < found.misses
            or (given.misses == found.misses and given.cost <= found.cost + 1e-6 and not is_robust)
        ):
            run.replace_best(given)
            run.note("No better plan than the start was found, so the start is kept as it is.")
            return
    if run.best:
        run.note(" ".join(_against(run.week, start, run.best.verdict)))
    if run.best and start.plan and (run.objective_changed or run.tactical_changed):
        run.note(
            f"In the edited objective's terms the start comes to {given.cost:,.0f}, and this plan"
            f" to {run.best.cost:,.0f}."
        )


def _against(week: Week, start: GivenStart, found: Verdict) -> Iterator[str]:
    before, after = (v.cost.total + v.forest_cost + v.truck_cost for v in (start.verdict, found))
    was, now = (
        round(sum(miss.quantity for miss in v.shortfall), DECIMALS) for v in (start.verdict, found)
    )
    daily = any(v.forest_cost or v.truck_cost for v in (start.verdict, found))
    if start.broken:
        yield (
            f"The start breaks {counted(len(start.broken), 'rule')} of this week, and was"
            f" repaired: {'; '.join(start.broken[:_RULES_SAID])}"
            + "; and more." * (len(start.broken) > _RULES_SAID)
            + "." * (len(start.broken) <= _RULES_SAID)
        )
    cost = f"{money(week, before)}{' with its daily costs' * daily}"
    share = f" ({abs(before - after) / before:.1%})" if before else ""
    change = f"{money(week, abs(before - after))}{share}"
    yield f"{'As far as it can be priced, it' if start.broken else 'The start'} costs {cost}."
    loadings = [r for one in start.verdict.loader_shifts for r in one.rows if r.activity == "load"]
    if any(row.loader is None and week.sites[row.origin].loaders > 1 for row in loadings):
        yield "Where it names no loader, it is priced with the first that is free."
    result = f"saves {change}" if after <= before else f"costs {change} more"
    if was == now:
        yield f"This plan {result}, and meets as much of the demand."
    else:
        more = "more" if now < was else "less"
        amount = quantity(week, abs(was - now))
        yield f"This plan {result}, and meets {amount} {more} of the demand."
