"""One day, played out with given times. Depot -40- Pine Hill -60- River Mill -20- Depot."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from reports.sample_plans import haul, route
from weeks import at, small_week

from ltsp_runner.analysis.delays import deadlines
from ltsp_runner.analysis.simulation import Replay, timetables
from ltsp_runner.checking import check_schedule
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.week import Opening, clock

ROUND = [*haul(), ("empty", "Depot")]
APPROACH, LOAD, CARRY, UNLOAD, HOME = range(5)
SECOND = len(ROUND)  # the first row of the second driver


def played(week, rows, delays):
    """When each row ends, and the minutes of waiting and of loader idle time."""
    (table,) = timetables(Instance.of(week, 1), check_schedule(week, rows))
    work = table.minutes.copy()
    for row, minutes in delays.items():
        work[row] += minutes
    day = Replay(table, work[np.newaxis])
    *_, waiting, idle = day.costs()[0]  # at 60 and 100 an hour
    return [clock(round(end)) for end in day.end[0]], round(waiting, 6), round(idle * 0.6, 6)


def two_trucks(second_leaves="05:20", **changes):
    """They are loaded at 05:40 and 06:00, and unloaded at 07:00 and 07:20."""
    week = small_week(loads=2, trucks=2, **changes)
    first = route(week, 1, "Depot-1", at("05:00"), ROUND)
    return week, first + route(week, 1, "Depot-2", at(second_leaves), ROUND)


def test_a_late_truck_holds_up_the_one_behind_it_and_leaves_the_loader_idle():
    ends, waiting, idle = played(*two_trucks(), {APPROACH: 10})
    assert (ends[LOAD], ends[SECOND + LOAD]) == ("06:10", "06:30")
    assert (waiting, idle) == (10, 10)


def test_the_truck_that_arrives_first_is_served_first():
    ends, waiting, idle = played(*two_trucks(), {APPROACH: 30})
    assert (ends[SECOND + LOAD], ends[LOAD]) == ("06:20", "06:40")
    assert (waiting, idle) == (10, 20)


def test_an_early_truck_waits_for_the_loader_to_start_its_day():
    ends, waiting, idle = played(*two_trucks(), {APPROACH: -15})
    assert (ends[LOAD], waiting, idle) == ("06:00", 15, 0)


@pytest.mark.parametrize(("bays", "unloaded", "waits"), [(1, "07:50", 10), (2, "07:40", 0)])
def test_a_mill_serves_as_many_trucks_at_once_as_it_has_loaders(bays, unloaded, waits):
    ends, waiting, _ = played(*two_trucks(mill={"loaders": bays}), {CARRY: 10})
    assert (ends[SECOND + UNLOAD], waiting) == (unloaded, waits)


def test_each_of_a_forests_loaders_has_its_own_trucks_and_idle_time():
    week, rows = two_trucks("05:00", forest={"loaders": 2}, mill={"loaders": 2})
    ends, waiting, idle = played(week, rows, {APPROACH: 10})
    assert (ends[LOAD], ends[SECOND + LOAD], waiting, idle) == ("06:10", "06:00", 0, 10)


def test_self_loading_trucks_queue_only_at_the_mill():
    ends, waiting, idle = played(*two_trucks(fleet={"self_loading": True}), {APPROACH: 10})
    assert (ends[SECOND + LOAD], ends[SECOND + UNLOAD]) == ("06:20", "07:50")
    assert (waiting, idle) == (10, 0)


def test_an_early_truck_waits_for_the_mill_to_open():
    ends, waiting, _ = played(*two_trucks(mill={"opens": at("07:00")}), {CARRY: -15})
    assert (ends[UNLOAD], waiting) == ("07:20", 15)


@pytest.mark.parametrize(
    ("delay", "unloaded", "waits"), [(10, "07:30", 0), (11, "09:20", 109), (200, "10:40", 0)]
)
def test_a_truck_that_misses_a_window_waits_for_the_next_of_the_working_day(delay, unloaded, waits):
    hours = ("07:00", "07:30"), ("09:00", "09:30"), ("22:00", "23:00")
    week = small_week(mill={"openings": tuple(Opening(None, at(a), at(b)) for a, b in hours)})
    ends, waiting, _ = played(week, route(week, 1, "Depot-1", at("05:00"), ROUND), {CARRY: delay})
    assert (ends[UNLOAD], waiting) == (unloaded, waits)


@pytest.mark.parametrize(
    ("delay", "home", "waits"), [(-5, "08:10", 35), (20, "08:10", 10), (45, "08:25", 0)]
)
def test_a_planned_wait_takes_up_a_delay(delay, home, waits):
    week = small_week()
    rows = route(week, 1, "Depot-1", at("05:00"), [*haul(), ("wait", 30), ("empty", "Depot")])
    ends, waiting, _ = played(week, rows, {CARRY: delay})
    assert (ends[-1], waiting) == (home, waits)


@pytest.mark.parametrize(("delay", "home", "waits"), [(-10, "12:20", 10), (10, "12:30", 0)])
def test_lunch_is_taken_whole_and_not_before_its_window(delay, home, waits):
    week = small_week()
    rows = route(week, 1, "Depot-1", at("08:40"), [*haul(), ("lunch", 60), ("empty", "Depot")])
    ends, waiting, _ = played(week, rows, {CARRY: delay})
    assert (ends[-1], waiting) == (home, waits)


@pytest.mark.parametrize(("delay", "home"), [(-5, "10:40"), (15, "10:40"), (35, "10:55")])
def test_the_second_driver_leaves_on_time_or_when_the_truck_is_back(delay, home):
    week = small_week(loads=2, fleet={"shifts": 2})
    rows = route(week, 1, "Depot-1", at("05:00"), ROUND)  # back at 07:40
    rows += route(week, 1, "Depot-1", at("08:00"), ROUND, shift=2)
    ends, waiting, _ = played(week, rows, {HOME: delay})
    assert (ends[-1], waiting) == (home, 0)


CUT_SHORT = {
    "broken down with a load": haul()[:-1],
    "on from a closed forest": [("empty", "Pine Hill"), ("empty", "Depot")],
    "home with a load": [*haul()[:-1], ("loaded", "Depot", "spruce")],
}


@pytest.mark.parametrize("legs", CUT_SHORT.values(), ids=CUT_SHORT)
def test_a_day_that_was_cut_short_is_replayed_row_by_row(legs):
    week = replace(small_week(mill={"closes": at("17:00")}), demand={})
    rows = route(week, 1, "Depot-1", at("05:00"), legs)
    verdict = check_schedule(week, rows)
    (table,) = timetables(Instance.of(week, 1), verdict)
    paid = Replay(table, table.minutes[np.newaxis]).costs()[0]
    assert paid == pytest.approx(astuple(verdict.cost))
    limits = [
        deadline.limit for deadline in deadlines(Instance.of(week, 1), verdict.driver_shifts[0])
    ]
    assert limits == (["driver"] if rows[-1].destination == "Depot" else [])
