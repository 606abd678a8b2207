"""The flags of `ltsp replan` in weeks with nights, tonnes and priorities."""

import pytest
from checking.hand_schedules import PINE, RIVER, orders, tonnes
from weeks import at

from ltsp_runner import InputError
from ltsp_runner.planning.replanning.news import News, week_after
from ltsp_runner.problem.week import MIDNIGHT

NIGHTS = orders(1, 1, settings={"day_starts": at("20:00"), "day_ends": at("30:00")})


@pytest.mark.parametrize(
    ("since", "until", "starts", "ends"),
    [
        ("1 02:00", "1 04:00", "26:00", "28:00"),
        ("1 26:00", None, "26:00", "54:00"),
        ("1 22:00", "1 06:00", "22:00", "30:00"),
        ("1 22:00", "2 06:00", "22:00", "30:00"),
        ("2 08:00", "2 01:00", "32:00", "49:00"),
    ],
)
def test_the_small_hours_belong_to_the_working_day_that_is_named(since, until, starts, ends):
    (event,) = week_after(NIGHTS, (), News(at=since, until=until, closed=[PINE]))[0].events
    assert (event.starts, event.ends) == (at(starts), at(ends))


def test_a_days_order_may_change_until_its_night_is_over():
    order = [f"{RIVER}, spruce, 1 = 2"]
    assert week_after(NIGHTS, (), News(at="1 02:00", orders=order))[2] == MIDNIGHT + 120
    with pytest.raises(InputError, match="day 1 is over"):
        week_after(NIGHTS, (), News(at="2 06:00", orders=order))


def test_an_order_is_in_the_weeks_unit_and_a_new_day_keeps_its_priority():
    first, second = (RIVER, "spruce", 1), (RIVER, "spruce", 2)
    week = tonnes(40, settings={"days": 2}, priorities={first: 2})
    changed = [f"{RIVER}, spruce, 1 = 37.5", f"{RIVER}, spruce, 2 = 30000 t"]
    after, *_ = week_after(week, (), News(at="1 05:00", orders=changed))
    assert after.demand == {first: 37.5, second: 30_000}
    assert after.priorities == {first: 2, second: 2}


@pytest.mark.parametrize("size", ["3 loads", "1,200", "40 m3", "-1", "nan"])
def test_a_size_that_could_be_misread_is_refused(size):
    with pytest.raises(InputError, match="is not an amount in tonnes"):
        week_after(tonnes(40), (), News(at="1 05:00", orders=[f"{RIVER}, spruce, 1 = {size}"]))
