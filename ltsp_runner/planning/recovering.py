"""What can be read back from a checked schedule: its routes, and its days' figures."""

from ltsp_runner.checking import Verdict
from ltsp_runner.plan import DayResult
from ltsp_runner.routes import Lost, Route, Trip


def routes_in(verdict: Verdict) -> tuple[Route, ...]:
    """The routes behind the schedule. A load that was never delivered is left out."""
    loader_of = {row: shift.loader - 1 for shift in verdict.loader_shifts for row in shift.rows}
    routes = []
    for driver in verdict.driver_shifts:
        trips = tuple(
            Trip(on.origin, off.origin, on.product, loader_of.get(on), on.start, off.start)
            for on, off in driver.hauls
        )
        lunch_at = next((row.start for row in driver.rows if row.activity == "lunch"), None)
        homeward_at = driver.rows[-1].start
        routes.append(Route(driver.day, driver.truck, driver.shift, trips, lunch_at, homeward_at))
    return tuple(routes)


def lost_in(verdict: Verdict) -> tuple[Lost, ...]:
    served = {row for shift in verdict.loader_shifts for row in shift.rows}
    return tuple(
        Lost(row.origin, row.product, row.day, row in served)
        for driver in verdict.driver_shifts
        for row in [row for row in driver.rows if row.activity == "load"][len(driver.hauls) :]
    )


def unbounded_days(verdict: Verdict) -> tuple[DayResult, ...]:
    """The days of a plan for which no bound was sought."""
    return tuple(
        DayResult(
            day=day,
            cost=cost,
            loads=sum(len(driver.hauls) for driver in drivers),
            trucks=len({driver.truck for driver in drivers}),
            step_minutes=1,
            step_cost=cost.total,
            bound=0.0,
            seconds=0.0,
        )
        for day, cost in verdict.day_costs.items()
        for drivers in [[driver for driver in verdict.driver_shifts if driver.day == day]]
    )
