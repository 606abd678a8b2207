from dataclasses import replace
from pathlib import Path

import pytest
from planning.fake_clock import FakeClock
from planning.hand_made import by_hand
from replanning.hand_plans import after, day_of, plan_of
from weeks import at, small_week

from ltsp_runner import InputError, Options, load_plan, save_plan
from ltsp_runner.planning.budget import Budget
from ltsp_runner.planning.replanning.news import News
from ltsp_runner.planning.replanning.replanner import replan
from ltsp_runner.planning.run import Run
from ltsp_runner.problem.routes import Route, Trip, schedule_of


@pytest.fixture
def plan():
    """Out at 04:20, loads at 05:00 and 07:40, unloads at 06:20 and 09:00, home at 09:40."""
    week = small_week(2)
    return plan_of(week, by_hand(week, ("Depot-1", "05:00", "07:40")))


def services(plan):
    return [row[:5] for row in day_of(plan) if " load " in row or " unload " in row]


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        ("04:00", ["05:45", "07:05", "08:25", "09:45"]),  # still at the base
        ("05:10", ["05:00", "07:05", "08:25", "09:45"]),  # loading
        ("06:00", ["05:00", "07:05", "08:25", "09:45"]),  # on the road
        ("08:30", ["05:00", "06:20", "07:40", "09:45"]),
    ],
)
def test_the_later_rows_are_retimed(plan, time, expected):
    assert services(after(plan, time, late=["Depot-1=45"])) == expected


def test_a_late_drive_home_takes_longer(plan, tmp_path):
    new = after(plan, "09:30", late=["Depot-1 = 1:10"])
    assert (new.schedule[-1].start, new.schedule[-1].end) == (at("09:20"), at("10:50"))
    save_plan(new, tmp_path)
    assert load_plan(tmp_path).week == new.week


def test_another_truck_takes_the_load_that_would_now_miss_the_mill(plan):
    week = small_week(2, trucks=2, mill={"closes": at("09:30")})
    new = after(replace(plan, week=week), "06:00", late=["Depot-1=45"])
    assert not new.shortfall
    assert new.changed_sheets == ("1 1 Depot-1", "1 1 Depot-2")


def test_lunch_does_not_begin_before_the_truck_is_there():
    week = small_week()
    trip = Trip("Pine Hill", "River Mill", "spruce", 0, at("10:00"), at("12:20"))
    old = plan_of(
        week, schedule_of(week, [Route(1, "Depot-1", 1, (trip,), at("11:20"), at("12:40"))])
    )
    new = after(old, "11:00", late=["Depot-1=30"])
    assert min(r.start for r in new.schedule if r.activity in ("lunch", "unload")) == at("11:50")


def test_a_copy_of_the_first_releases_models_plans_it_too(plan):
    models = Path(__file__).parents[1] / "formats" / "format1" / "models"
    assert services(after(plan, "08:30", models, late=["Depot-1=45"]))[-1] == "09:45"


def test_lunch_is_put_off_in_a_second_search_that_shares_the_time_limit(monkeypatch):
    clock, start = FakeClock(), Run.start

    def using_all_its_time(run, task, work, seconds=0.0, *rest, **named):
        clock.seconds += seconds
        return start(run, task, work, seconds, *rest, **named)

    monkeypatch.setattr(Run, "start", using_all_its_time)
    week = small_week()
    trip = Trip("Pine Hill", "River Mill", "spruce", 0, at("12:30"), at("14:50"))
    route = Route(1, "Depot-1", 1, (trip,), at("13:50"), at("15:10"))
    old, options = plan_of(week, schedule_of(week, [route])), Options(time_limit=100)
    new = replan(old, News(at="1 13:40", late=["Depot-1=30"]), options, Budget.of(options, clock))
    assert new.seconds == pytest.approx(99.5)
    assert (new.shortfall, day_of(new)[-1]) == ((), "15:40 empty Depot")
    assert "lunch must be put off, to end by day 1 at 15:40" in new.notes[0]


@pytest.mark.parametrize(
    ("time", "texts", "words"),
    [
        ("06:00", ["Depot-1"], "TRUCK=MINUTES"),
        ("06:00", ["Depot-1=0"], "under the least"),
        ("06:00", ["Depot-1=soon"], "not a number"),
        ("06:00", ["Depot-9=5"], 'Did you mean "Depot-1"'),
        ("06:00", ["Depot-1=5", "depot-1=9"], "given twice"),
        ("09:40", ["Depot-1=5"], "no work left on day 1"),
    ],
)
def test_what_cannot_be_meant_is_refused(plan, time, texts, words):
    with pytest.raises(InputError, match=words):
        after(plan, time, late=texts)
