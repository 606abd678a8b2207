"""What breaks no rule but makes a plan hard to accept, each with the column that mends it."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ltsp_runner.problem.schedule import grouped
from ltsp_runner.problem.verdict import DriverShift, Verdict
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import counted, wall_clock

_UNEVEN_LOADS = 6  # between two trucks, of which one also has over twice the other's
_FEW_LOADS = 2  # in a loader's day
_FEW_DAYS = 3  # such days are worth a sentence from this many, if they are a quarter of all
_JUMP_HOURS = 4  # between a driver's starts on two days in a row


def advice(week: Week, verdict: Verdict) -> Iterator[str]:
    """Yield a sentence for each kind of thing that hauliers, loaders or drivers would object to.

    A replan gets none. Its past cannot change, and the rest stays near the plan that was issued.
    """
    if not week.events:
        yield from _uneven_work(week, verdict)
        yield from _thin_days(week, verdict)
        yield from _jumping_starts(week, verdict)


def _uneven_work(week: Week, verdict: Verdict) -> Iterator[str]:
    """Compare the trucks that may work the whole week, but for a working fleet's spare ones."""
    hauled = Counter(driver.truck for driver in verdict.driver_shifts for _ in driver.hauls)
    working = {id(week.trucks[truck]) for truck in hauled}
    loads = {
        truck: hauled[truck]
        for truck, fleet in week.trucks.items()
        if (hauled[truck] or id(fleet) not in working)
        and not (fleet.days_off or fleet.min_loads or fleet.max_loads is not None)
        and week.truck_hours.keys().isdisjoint((truck, fleet.name))
    }
    if not loads:
        return
    least, most = min(loads, key=loads.__getitem__), max(loads, key=loads.__getitem__)
    fair = 2 * sum(loads.values()) // (3 * len(loads))  # two thirds of the mean
    if loads[least] < min(fair, loads[most] / 2) and loads[most] - loads[least] >= _UNEVEN_LOADS:
        rows = " row for each truck, with" * (week.trucks[least].trucks > 1)
        yield (
            f"Work is uneven: {least} has {counted(loads[least], 'load')} and {most} has "
            f"{loads[most]}. Give fleets a{rows} min_loads, such as {fair} a truck."
        )


def _thin_days(week: Week, verdict: Verdict) -> Iterator[str]:
    forests = {forest.name: forest for forest in week.forests if not forest.min_hours}
    shifts = (one for one in verdict.loader_shifts if one.site in forests)
    loads = Counter((one.site, one.day) for one in shifts for _ in one.rows)
    thin = [forests[site] for (site, _), count in loads.items() if count <= _FEW_LOADS]
    if len(thin) >= max(_FEW_DAYS, len(loads) / 4):
        minutes = _FEW_LOADS * max(map(week.service_minutes, thin))
        yield (
            f"{len(thin)} of {len(loads)} loaders' days have only one or two loads. Give forests "
            f"a min_hours, such as {(minutes // 15 + 1) / 4:g}, or a cost_per_day."
        )


def _jumping_starts(week: Week, verdict: Verdict) -> Iterator[str]:
    """Compare first drivers' starts, less what the table `hours` moves them by."""

    def after_opening(driver: DriverShift) -> int:
        windows = week.hours_away(week.trucks[driver.truck], driver.day, driver.truck)
        return min(
            (driver.start - first for first, _ in windows if first <= driver.start), default=0
        )

    firsts = (driver for driver in verdict.driver_shifts if driver.shift == 1)
    jumps = [
        (one, other)
        for days in grouped(firsts, lambda driver: driver.truck).values()
        for one, other in pairwise(days)
        if other.day == one.day + 1
        and abs(other.start - one.start) >= 60 * _JUMP_HOURS
        and abs(after_opening(other) - after_opening(one)) >= 60 * _JUMP_HOURS
    ]
    if jumps and all(data.name != "start_within" for data in week.rule_data):
        one, other = max(jumps, key=lambda pair: abs(pair[1].start - pair[0].start))
        yield (
            f"Starts move by {_JUMP_HOURS} hours or more overnight for "
            f"{counted(len({day.truck for day, _ in jumps}), 'driver')}: {one.truck} leaves at "
            f"{wall_clock(one.start)} on {week.day_name(one.day)}, and then at "
            f"{wall_clock(other.start)}. Add --rule rules/steady-starts.mod, "
            "from a clone of the project."
        )
