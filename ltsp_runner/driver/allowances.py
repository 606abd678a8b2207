"""Each day's part of the rules that tie days together: rest, hours in a week, shares and locks.

What the routes leave to spare is divided between the days. Each day can then be solved by itself
within its allowance, and the week is feasible whatever each comes to.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from ltsp_runner.checking.locks import locks_on
from ltsp_runner.problem.instance import WEEK_DAYS, Instance, VehicleType
from ltsp_runner.problem.routes import Route, activities
from ltsp_runner.problem.schedule import Load
from ltsp_runner.problem.verdict import Verdict
from ltsp_runner.problem.week import MIDNIGHT, Lock
from ltsp_runner.problem.windows import Window

Driver = tuple[str, int]  # a truck and a shift

FAR = 5 * MIDNIGHT  # beyond a rest, so that a neighbouring day this far away holds nothing back


class Work(NamedTuple):
    """One driver's day."""

    leaves: int
    back: int
    loads: int
    driven: int
    held: int = 0  # the last minutes before `back`, which an event added to the day's arcs


Days = Mapping[int, Work]  # those of one driver
Works = Mapping[Driver, Days]


@dataclass(frozen=True)
class Allowance:
    """The rest, hours and loads that one day may use, given the other days. By default, any."""

    # The latest end of the driver's day before, and the earliest start of the day after.
    neighbours: dict[Driver, tuple[int, int]] = field(default_factory=dict)
    other_minutes: dict[Driver, int] = field(default_factory=dict)  # of the driver's week
    other_driving: dict[Driver, int] = field(default_factory=dict)  # likewise
    loads: dict[int, tuple[int, int]] = field(default_factory=dict)  # by fleet's row: least, most
    locks: list[Lock] = field(default_factory=list)  # that its loads must keep, each with a load


class Tightening(NamedTuple):
    """How much stricter than a fleet's own limits a modeller has made these constraints."""

    rest_before: int = 0  # minutes, as the next two
    rest_after: int = 0
    week: int = 0
    loads: int = 0

    @property
    def rest(self) -> int:
        return max(self.rest_before, self.rest_after)

    def of(self, vehicle: VehicleType) -> VehicleType:
        """The fleet with the limits that the edits come to."""
        rest, week, loads = vehicle.min_rest, vehicle.max_week, vehicle.max_loads
        return replace(
            vehicle,
            min_rest=None if rest is None else rest + self.rest,
            max_week=None if week is None else max(0, week - self.week),
            max_loads=None if loads is None else max(0, loads - self.loads),
        )


Tightenings = Mapping[int, Tightening]  # by fleet's row


def ties_days(instance: Instance) -> bool:
    by_fleets = (vehicle.links_days or vehicle.has_share for vehicle in instance.vehicles)
    return any(by_fleets) or bool(instance.week.locks)


def works_of(instance: Instance, routes: Iterable[Route]) -> Works:
    works: dict[Driver, dict[int, Work]] = defaultdict(dict)
    for route in routes:
        rows = list(activities(instance.week, route))
        drives = (row for row in rows if row.activity in ("empty", "loaded"))
        driven = sum(row.end - row.start - row.break_minutes for row in drives)
        work = Work(rows[0].start, rows[-1].end, len(route.trips), driven)
        works[route.truck, route.shift][route.day] = work
    return works


def works_in(verdict: Verdict) -> Works:
    works: dict[Driver, dict[int, Work]] = defaultdict(dict)
    for one in verdict.driver_shifts:
        works[one.truck, one.shift][one.day] = Work(
            one.start, one.end, len(one.hauls), one.driving_minutes, one.held_minutes
        )
    return works


def allowances(
    instance: Instance,
    works: Works,
    delivered: Sequence[Load],
    keep_shares: bool = False,
    edited: Tightenings | None = None,
) -> dict[int, Allowance]:
    """Return each day's allowance. Its own work is within that if the week keeps these rules.

    With `keep_shares`, no day may take back what a fleet has been given of its least share.
    """
    days = {day: Allowance() for day in instance.week.days}
    for position, lock in locks_on(instance.week.locks, delivered).items():
        days[delivered[position].day].locks.append(lock)
    for row, as_given in enumerate(instance.vehicles):
        more = (edited or {}).get(row, Tightening())
        vehicle = more.of(as_given)
        drivers = [(truck, n + 1) for truck in vehicle.trucks for n in range(vehicle.shifts)]
        for driver in drivers if vehicle.links_days else ():
            own = works.get(driver, {})
            for day, (back, out) in _neighbours(vehicle, driver, own).items():
                times = back + more.rest - more.rest_before, out - more.rest + more.rest_after
                days[day].neighbours[driver] = times
            for day, minutes in _other_minutes(vehicle, driver, own).items():
                days[day].other_minutes[driver] = minutes
            for day, minutes in _other_driving(vehicle, driver, own).items():
                days[day].other_driving[driver] = minutes
        if vehicle.has_share:
            loads: Counter[int] = Counter()
            for driver in drivers:
                loads.update({day: work.loads for day, work in works.get(driver, {}).items()})
            total = sum(work.loads for own in works.values() for work in own.values())
            surplus = max(0, loads.total() - vehicle.min_loads) // len(days)
            room = (
                total
                if vehicle.max_loads is None
                else (vehicle.max_loads - loads.total()) // len(days)
            )
            room = max(0, room) if instance.week.ticketed_until else room  # they may be over it
            for day, allowance in days.items():
                least = max(0, loads[day] - surplus) if vehicle.min_loads and keep_shares else 0
                allowance.loads[row] = least, loads[day] + room + more.loads
    return days


def _neighbours(vehicle: VehicleType, driver: Driver, works: Days) -> dict[int, tuple[int, int]]:
    """Return, by day, when the driver's day before may end and the day after may start.

    Each rest is put midway between the two days that it parts. A free day gets what is left.
    """
    if (rest := vehicle.min_rest) is None:
        return {}
    far = FAR + rest
    # The free days come last, so that each takes only what the others have not claimed.
    claims = {day: Window(work.leaves, work.back) for day, work in works.items()}
    for day in (day for day, hours in vehicle.hours.items() if hours and day not in works):
        free, span = vehicle.available(driver, day, claims), vehicle.span(day)
        if (first := max(free.first, span.first)) < (last := min(free.last, span.last)):
            claims[day] = Window((first + last) // 2, (first + last) // 2)
    times = {day: [-far, far] if day in claims else [far, -far] for day in vehicle.hours}
    for day, later in pairwise(sorted(claims)):
        apart = (later - day) * MIDNIGHT
        rests_from = (claims[day].last + claims[later].first + apart - rest) // 2
        times[day][1], times[later][0] = rests_from + rest, rests_from - apart
    return {
        day: (max(back, vehicle.available(driver, day).first - rest), out)
        for day, (back, out) in times.items()
    }


def _other_minutes(vehicle: VehicleType, driver: Driver, works: Days) -> dict[int, int]:
    """Return, by day, the minutes of the driver's seven days that the others may use."""
    if (limit := vehicle.max_week) is None:
        return {}
    days = {day: Window(work.leaves, work.back) for day, work in works.items()}
    totals = {day: vehicle.week_minutes(driver, day, days) for day in vehicle.hours}
    for day, total in totals.items():  # what an event adds beyond the limit is no day's to save
        if day not in works or total - works[day].held <= limit:
            totals[day] = min(total, limit)
    own = {day: work.back - work.leaves - work.held for day, work in works.items()}
    return _left_to_others(limit, own, totals)


def _other_driving(vehicle: VehicleType, driver: Driver, works: Days) -> dict[int, int]:
    """Return, by day, the driving of the driver's seven days that the others may use."""
    if (limit := vehicle.max_week_driving) is None:
        return {}
    own = Counter({day: work.driven for day, work in works.items()})
    totals = {
        day: vehicle.earlier_driving(driver, day) + sum(own[day - n] for n in range(WEEK_DAYS))
        for day in vehicle.hours
    }
    return _left_to_others(limit, own, totals)


def _left_to_others(
    limit: int, own: Mapping[int, int], totals: Mapping[int, int]
) -> dict[int, int]:
    """Share out a limit on any seven days. `totals` has the seven days that end with each day."""
    parts, others = min(WEEK_DAYS, len(totals)), {}
    for day in totals:
        spare = limit - max(totals.get(day + n, 0) for n in range(WEEK_DAYS))
        rest = limit - own.get(day, 0) - spare // parts
        others[day] = min(limit, max(0, rest))  # tickets may pass the limit
    return others
