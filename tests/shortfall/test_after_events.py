"""What a replanned week says of an order that is newly short."""

import pytest
from weeks import small_week

from ltsp_runner.analysis.shortfall.after_events import reasons
from ltsp_runner.checking import check_schedule
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route, Trip, schedule_of
from ltsp_runner.problem.schedule import Shortfall
from ltsp_runner.search.drivers import Past, drivers_of
from ltsp_runner.search.orders import orders_after
from ltsp_runner.search.tasks import reach

SOURCE, ORDER = ("Pine Hill", "spruce"), ("River Mill", "spruce")
TWO_DAYS = {"days": 2}


def tonnes(due, supply=900):
    return small_week(due, unit="tonnes", fleet={"payload": 40}, supply={SOURCE: supply})


def after_one_load(week, old=()):
    """The reasons where the new plan has one full load, early on day 1."""
    trip = Trip("Pine Hill", *ORDER, 0, 280, 360, 40 if week.weighed else None)
    verdict = check_schedule(week, schedule_of(week, [Route(1, "Depot-1", 1, (trip,), None, 380)]))
    assert verdict.ok
    instance = Instance.of(week)
    past = Past(drivers_of(instance), (), {}, 0)
    return reasons(instance, reach(instance), orders_after(week, verdict), past, verdict, old)


OBSTACLES = {
    "What it still has room for is less than a load.": tonnes(50),
    "No forest has a load of spruce left.": tonnes(80, supply=50),
    "The spruce that is left is not ready by day 1.": small_week(
        2, settings=TWO_DAYS, late_supply={(*SOURCE, 2): 98}
    ),
    "has its max_per_day of 1 load already.": small_week(
        demand={(*ORDER, None): 2}, max_per_day={ORDER: 1}
    ),
    "Fleet Depot may haul at most 1 load in the week.": small_week(2, fleet={"max_loads": 1}),
    "may drive for 3 h a day.": small_week(2, fleet={"max_driving_hours": 3}),
    "come first: spruce for River Mill on day 1.": small_week(
        settings=TWO_DAYS,
        supply={SOURCE: 1},
        demand={(*ORDER, 1): 1, (*ORDER, 2): 1},
        priorities={(*ORDER, 1): 1},
    ),
}


@pytest.mark.parametrize("words", OBSTACLES)
def test_the_reason_names_the_rule_that_stood_in_the_way(words):
    (entry,) = after_one_load(OBSTACLES[words])
    assert entry.cause == "event"
    assert words in entry.reason


def test_tonnes_that_were_short_before_the_event_keep_their_reason():
    old = Shortfall(*ORDER, 1, 1, "Too little wood.", "supply", amount=12.5)
    kept, new = after_one_load(tonnes(100), [old])
    assert (kept.amount, kept.reason) == (12.5, "Before the event: Too little wood.")
    assert (new.amount, new.loads, new.remedy) == (47.5, 2, "Order 47.5 t less.")
