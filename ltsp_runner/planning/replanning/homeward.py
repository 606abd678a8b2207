"""The way home of a driver who is under way, and has no load left to deliver."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from ltsp_runner.checking.routes import held_minutes
from ltsp_runner.planning.replanning.past import (
    Duty,
    Rows,
    clocks_after,
    driver_from,
    driving_in,
    wait_at,
)
from ltsp_runner.problem.instance import WEEK_DAYS, Instance
from ltsp_runner.problem.routes import Route, activities
from ltsp_runner.problem.windows import NEVER, Window, clipped
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.drivers import Driver, Past
from ltsp_runner.search.parameters import SearchParameters
from ltsp_runner.search.travel import Travel

_LUNCH_STOPS = 3  # mills to try, for a driver who has nothing left to do but eat


def with_ways_home(instance: Instance, duties: Sequence[Duty], past: Past) -> Past:
    """The past, where each driver whose day is upset has already spent the hours to get home.

    The search then gives no later day the rest or the week's hours that this one needs. That holds
    for a driver who has no feasible way home too.
    """
    drivers = []
    for duty, driver in zip(duties, past.drivers, strict=True):
        if driver.start and driver.may_give_up and driver.vehicle.links_days:
            over = {other: () for other in duties if other.frozen and not other.planned}
            rows = _straight_home(instance, duty, over) or home_by_a_mill(instance, duty, over)
            stranded_until = duty.done[-1].end + held_minutes(instance.week, duty.done)
            home = rows[-1].end if rows else stranded_until
            driver = driver._replace(past=(duty.done[0].start, home))
        drivers.append(driver)
    return replace(past, drivers=drivers)


def home_by_a_mill(instance: Instance, duty: Duty, futures: Mapping[Duty, Rows]) -> Rows:
    """A way that stops at a mill for lunch, and leaves the others' `futures` feasible, or none."""
    week, driver = instance.week, driver_from(instance, duty)
    if not (driver.start and driver.hours):
        return ()
    travel, (place, free_at, _, cargo, amount, *_) = Travel(instance, [driver]), driver.start
    ways = travel.ways(driver.day, driver.vehicle.barred_forests, True, bool(cargo))
    here, base = travel.places[place], travel.places[driver.vehicle.base]
    via = ways.minutes[here] + ways.minutes[:, base]
    via_mill = {mill.name: via[travel.places[mill.name]] for mill in week.mills}
    mills = (m for m in via_mill if via_mill[m] < NEVER and ways.windows.get((place, m)) != ())
    for mill in sorted(mills, key=via_mill.__getitem__)[:_LUNCH_STOPS]:
        road_opens = (window.first for window in ways.windows.get((place, mill), ()))
        leaves = max(driver.hours[0].first, next(road_opens, 0))
        row = wait_at(replace(duty.done[-1], origin=place, product=cargo), free_at, leaves)
        rows: Rows = (row,) if free_at < leaves else ()
        row = replace(row, activity="loaded" if cargo else "empty", amount=amount)
        for origin, end in pairwise(ways.places(place, mill)):
            arrives = row.end + (week.minutes(origin, end) or 0)
            row = replace(row, origin=origin, destination=end, start=row.end, end=arrives)
            rows += (row,)
        clocks, breaks = clocks_after(week, duty.done + rows, 0), driver.vehicle.breaks
        if breaks and (clocks[0] > breaks.after_driving or clocks[1] > breaks.after_work):
            continue
        there = replace(duty, done=duty.done + rows, clocks=clocks)
        if onwards := _straight_home(instance, there, futures):
            return rows + onwards
    return ()


def _straight_home(instance: Instance, duty: Duty, futures: Mapping[Duty, Rows]) -> Rows:
    """Return the rows of the way home, with any lunch first, within what the other days leave."""
    week, driver, vehicle = instance.week, driver_from(instance, duty), duty.driver.vehicle
    day, who, spans, driven = driver.day, driver[1:3], {}, Counter[int]()
    for other, future in futures.items():
        if other.key[1:] == who and (rows := other.done + future):
            spans[other.driver.day] = Window(rows[0].start, rows[-1].end + other.held_minutes)
            driven[other.driver.day] = driving_in(week, rows)
    driven[day], free = driving_in(week, duty.done), vehicle.available(who, day, spans)
    most = NEVER if driver.vehicle.max_driving is None else driver.vehicle.max_driving
    if vehicle.max_week_driving is not None:
        for end in range(day, day + WEEK_DAYS):
            in_week = vehicle.earlier_driving(who, end) + sum(
                driven[end - n] for n in range(WEEK_DAYS)
            )
            most = min(most, vehicle.max_week_driving - in_week)
    alone = replace(
        driver.vehicle, max_driving=most, min_rest=None, max_week=None, max_week_driving=None
    )
    hours = clipped(driver.hours, last=min(free.last, duty.done[0].start + free.minutes))
    past = Past([Driver(*duty.key, alone, hours, driver.start, may_give_up=True)], (), {}, 1.0)
    empty = Route(*duty.key, (), None, 0, driver.start)
    (route,) = Search(instance, (), [empty], SearchParameters(random_ties=False), past=past).current
    return tuple(activities(week, route)) if route.homeward_at < NEVER else ()
