"""A driver's hours count until the driver can be home, however an event ended the day."""

import random
from dataclasses import replace

import pytest
from checking.hand_schedules import drive
from openpyxl import load_workbook
from planning.random_weeks import haulage_week
from replanning.hand_plans import RIVER, after, plan_of, searching
from replanning.test_any_event import constructed, said, starts, to_come
from weeks import at, small_week

from ltsp_runner import InputError, Options, check_schedule, load_plan, save_plan
from ltsp_runner.io.next_week import next_week
from ltsp_runner.planning.replanning.news import News
from ltsp_runner.planning.replanning.replanner import replan
from ltsp_runner.problem.week import MIDNIGHT, Event

DAILY = {(RIVER, "spruce", 1): 1, (RIVER, "spruce", 2): 1}
HOME_ROAD = f"{RIVER}, Depot"


def two_days(**fleet):
    """Out at 15:00, at the mill from 17:00 to 17:20, home at 17:40. Out again at 06:00."""
    settings = {"days": 2, "lunch_minutes": 0, "shortcuts": False}
    week = small_week(demand=DAILY, fleet={"min_rest_hours": 10} | fleet, settings=settings)
    return plan_of(week, drive("15:00") + drive("06:00", day=2))


def days(plan):
    return check_schedule(plan.week, plan.schedule).driver_shifts


@pytest.mark.parametrize(
    ("time", "news", "home"),
    [
        ("16:30", {"late": ["Depot-1=300"]}, "22:20"),
        ("16:30", {"late": ["Depot-1=500"]}, "25:40"),
        ("17:30", {"late": ["Depot-1=360"]}, "23:40"),  # on the way home
        ("17:10", {"broken": ["Depot-1"], "until": "1 21:50"}, "22:10"),
        ("17:30", {"broken": ["Depot-1"], "until": "1 21:00"}, "21:10"),
    ],
)
@pytest.mark.parametrize("fleet", [{}, {"starts": at("06:00"), "ends": at("18:00")}])
def test_the_rest_begins_when_the_driver_can_be_home(time, news, home, fleet):
    new = after(two_days(**fleet), time, **news)
    first, second = days(new)
    assert first.end == at(home)
    assert second.start == at(home) + 600 - MIDNIGHT


def test_a_driver_sits_out_a_closure_of_the_way_home():
    """The way round by the forest would pass the driver's hours."""
    new = after(two_days(max_hours=3), "17:10", closed_roads=[HOME_ROAD], until="1 21:30")
    first, second = days(new)
    assert (first.end, second.start) == (at("21:50"), at("07:50"))


def test_a_driver_does_not_wait_for_a_repair_on_another_day():
    new = after(two_days(), "17:10", broken=["Depot-1"], until="2 04:00")
    assert days(new)[0].end == at("17:40")


def test_the_hours_held_count_towards_the_weeks():
    new = after(two_days(max_week_hours=6), "16:30", late=["Depot-1=300"])
    assert [day.minutes for day in days(new)] == [440]
    assert check_schedule(new.week, new.schedule).warnings == (
        "After the event on day 1, Depot-1 cannot be home before 22:20, and is out after the day's"
        " end at 22:00 and works for 7 h 20 in seven days, over the 6 hours allowed.",
    )


def test_the_reports_and_the_next_week_count_a_delay_that_outlasts_the_week(tmp_path):
    new = replan(two_days(), News(at="2 07:30", late=["Depot-1=1080"]), Options())
    save_plan(new, tmp_path)
    assert next_week(load_plan(tmp_path)).week.earlier_work[-1].end == at("26:20")
    header, row = load_workbook(tmp_path / "plan.xlsx")["Drivers' hours"].values
    assert dict(zip(header, row, strict=True))["Longest day"].total_seconds() == at("20:20") * 60
    assert "Stopped at 08:00, and on duty until" in (tmp_path / "report.html").read_text("utf-8")


def test_a_late_drive_home_that_passes_lunch_gets_a_plan_and_a_warning():
    new = after(plan_of(small_week(), drive("08:00")), "10:30", late=["Depot-1=120"])
    assert new.schedule[-1].end == at("12:40")
    (warning,) = check_schedule(new.week, new.schedule).warnings
    assert warning.endswith("cannot be home before 12:40, and has no lunch in the plan.")


def test_a_stored_plan_with_too_short_a_rest_opens_says_so_and_can_be_mended(tmp_path):
    """The second release wrote such plans."""
    old, now = two_days(), at("16:30")
    events = Event("late", "Depot-1", now, at("22:00")), Event("stranded", "Depot-1", now, MIDNIGHT)
    rows = tuple(row for row in old.schedule if row.day == 2 or row.start < now)
    save_plan(replace(old, week=replace(old.week, events=events), schedule=rows), tmp_path)
    stored = load_plan(tmp_path)
    assert [one.rule for one in check_schedule(stored.week, stored.schedule).violations] == ["rest"]
    assert "This plan breaks a rule" in (tmp_path / "report.html").read_text("utf-8")
    assert days(after(stored, "23:00", closed=[RIVER], until="1 23:30"))[1].start == at("08:20")
    with pytest.raises(InputError, match="breaks a rule before --at"):
        replan(stored, News(at="2 07:00", closed=[RIVER]), Options())


@pytest.mark.parametrize("seed", range(4))
def test_no_driver_leaves_again_too_soon_after_any_long_delay(seed, monkeypatch):
    searching(monkeypatch, iterations=30)
    draw, week = random.Random(seed), haulage_week(20 + seed)
    plan, now = constructed(replace(week, settings=replace(week.settings, hours_rules="canada"))), 0
    for _ in range(3):
        if not (ahead := [row for row in to_come(plan, now) if row.activity != "wait"][:60]):
            break
        row = draw.choice(ahead)
        now = starts(row) + (row.end - row.start) // 2
        until = min(now + draw.choice([60, 300, 600]), plan.week.ends - 1)
        late = News(at=said(week, now), late=[f"{row.truck}={until - now or 1}"])
        broken = News(at=said(week, now), broken=[row.truck], until=said(week, until))
        news = draw.choice([late, broken]) if until > now else late
        plan = replan(plan, news, Options(time_limit=600))
        rest = plan.week.limits(plan.week.trucks[row.truck]).min_rest_hours * 60
        later = (r for r in plan.schedule if (r.truck, r.shift) == (row.truck, row.shift))
        was_out = any(one.day == row.day and starts(one) < now for one in later)
        if was_out and (news is late or until < week.end_of(row.day)):
            own = (r for r in plan.schedule if (r.truck, r.shift) == (row.truck, row.shift))
            assert all(starts(one) >= until + rest for one in own if one.day > row.day)
