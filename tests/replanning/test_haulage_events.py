"""Events in weeks with tonnes, drivers' hours, nights, hauliers and shortcuts, worked on paper."""

from dataclasses import replace

import pytest
from checking.hand_schedules import BACK, HAUL, HOME, LOAD, OUT, UNLOAD, drive, weigh
from probing.steering import edited_models
from replanning.hand_plans import LAKE, MINUTE, PINE, RIVER, after, day_of, plan_of, two_mills
from weeks import at, roads, small_week

from ltsp_runner import Options, plan_week
from ltsp_runner.planning.replanning.news import News
from ltsp_runner.planning.replanning.replanner import replan
from ltsp_runner.problem.week import Fleet

NO_LUNCH = {"lunch_minutes": 0, "loader_cost": 0}
DAILY = {(RIVER, "spruce", 1): 1, (RIVER, "spruce", 2): 1}
TO_MILL = ("empty", RIVER, 20)


def fleets(*own):
    return tuple(
        Fleet(name=name, base="Depot", trucks=1, **cells)
        for name, cells in zip(("Depot", "Spare", "Third"), own, strict=False)
    )


def delivered(plan):
    return [(r.day, r.truck, r.origin, r.amount) for r in plan.schedule if r.activity == "unload"]


def test_a_closure_in_the_small_hours_delays_the_night_that_began_the_evening_before():
    week = small_week(settings={"day_starts": at("20:00"), "day_ends": at("30:00")} | NO_LUNCH)
    new = after(plan_of(week, drive("23:00")), "00:30", closed=[RIVER], until="1 02:00")
    assert day_of(new)[3:5] == ["25:00 wait River Mill", "26:00 unload River Mill"]
    assert new.cost.total == pytest.approx(140 + 60)


@pytest.mark.parametrize(("ordered", "unloads"), [(30, [(1, "Depot-1", LAKE, 27.5)]), (25, [])])
def test_a_load_aboard_goes_whole_to_a_mill_with_room_for_it_or_to_none(ordered, unloads):
    week = two_mills(0, unit="tonnes", fleet={"payload": 40}, supply={(PINE, "spruce"): 27.5})
    week = replace(week, demand={(RIVER, "spruce", 1): 27.5, (LAKE, "spruce", 1): ordered})
    new = after(plan_of(week, weigh(drive(), 27.5)), "06:50", closed=[RIVER])
    assert delivered(new) == unloads
    assert {row.amount for row in new.schedule if row.activity == "loaded"} == {27.5}


@pytest.mark.parametrize("ordered", [22.5, 40])
def test_a_load_not_yet_on_the_truck_follows_its_order(ordered):
    week = small_week(loads=30, trucks=2, unit="tonnes", fleet={"payload": 40})
    old = plan_of(week, weigh(drive(), 30))
    new = after(old, "06:10", orders=[f"{RIVER}, spruce, 1 = {ordered}"])
    assert delivered(new) == [(1, "Depot-1", RIVER, ordered)]
    assert day_of(new) == day_of(old)


def test_a_small_truck_needs_two_trips_for_a_large_ones_load():
    own = fleets({"payload": 40}, {"payload": 25})
    week = small_week(loads=40, unit="tonnes", fleets=own, settings=NO_LUNCH)
    new = after(plan_of(week, weigh(drive(), 40)), "05:00", broken=["Depot-1"])
    assert (new.status, new.cost.total) == ("complete", pytest.approx(240 * MINUTE))


def test_a_driver_who_is_kept_late_rests_before_the_next_day():
    week = small_week(demand=DAILY, fleet={"min_rest_hours": 12}, settings={"days": 2} | NO_LUNCH)
    old = plan_of(week, drive("15:00") + drive("06:00", day=2))
    new = after(old, "16:30", closed=[RIVER], until="1 20:00")
    assert day_of(new)[5:7] == ["20:20 empty Depot", "08:40 empty Pine Hill"]
    assert new.status == "complete"


@pytest.mark.parametrize(
    "limit", [{"max_week_hours": 5}, {"max_loads": 1}, {"min_rest_hours": 24, "ends": at("11:00")}]
)
def test_what_a_driver_did_on_a_day_that_is_over_still_counts(limit):
    """Without its limit, the cheaper Spare would stand in."""
    own = fleets({}, limit, {"driving_cost": 100})
    week = small_week(demand=DAILY, fleets=own, settings={"days": 2} | NO_LUNCH)
    old = plan_of(week, drive(truck="Spare-1") + drive(day=2))
    new = replan(old, News(at="2 04:00", broken=["Depot-1"]), Options())
    assert [truck for _, truck, *_ in delivered(new)] == ["Spare-1", "Third-1"]


@pytest.mark.parametrize(("hours", "status"), [(4, "complete"), (3.9, "short")])
def test_the_mornings_driving_counts_towards_the_days(hours, status):
    week = small_week(fleet={"max_driving_hours": hours}, settings=NO_LUNCH)
    new = after(plan_of(week, drive()), "07:30", orders=[f"{RIVER}, spruce, 1 = 2"])
    assert new.status == status


def test_a_truck_that_is_out_already_is_not_paid_for_again():
    week = small_week(trucks=2, fleet={"cost_per_day": 500}, settings=NO_LUNCH)
    new = after(plan_of(week, drive()), "07:30", orders=[f"{RIVER}, spruce, 1 = 2"])
    assert (new.status, new.truck_cost) == ("complete", 500)
    assert new.objective == pytest.approx(280 + 500)


def test_a_new_first_priority_takes_wood_that_a_later_order_was_promised():
    week = two_mills(0, supply={(PINE, "spruce"): 1}, priorities={(LAKE, "spruce", 1): 1})
    new = after(plan_of(week, drive()), "05:00", orders=[f"{LAKE}, spruce, 1 = 1"])
    assert [short.mill for short in new.shortfall] == [RIVER]


def test_a_new_order_gets_no_wood_before_it_is_ready():
    wood = {"supply": {(PINE, "spruce"): 2}, "late_supply": {(PINE, "spruce", 2): 1}}
    week = small_week(trucks=2, settings={"days": 2}, **wood)
    new = after(plan_of(week, drive()), "07:30", orders=[f"{RIVER}, spruce, 1 = 2"])
    assert [(short.day, short.loads) for short in new.shortfall] == [(1, 1)]


def test_the_way_home_by_a_mill_comes_before_the_next_days_start():
    """Repaired at 11:30, the driver owes a lunch, and is home at 13:50."""
    week = small_week(demand=DAILY, fleet={"min_rest_hours": 20}, settings={"days": 2})
    old, cancelled = plan_of(week, drive() + drive(day=2)), [f"{RIVER}, spruce, 1 = 0"]
    new = after(old, "06:30", broken=["Depot-1"], until="1 11:30", orders=cancelled)
    assert day_of(new)[3:6] == [
        "12:30 lunch River Mill",
        "13:30 empty Depot",
        "09:50 empty Pine Hill",
    ]


def by_the_mill():
    """The yard's only road leads to the mill. The truck passes it at 06:20."""
    week = small_week(roads=roads(("Depot", RIVER, 20), (RIVER, PINE, 60)), settings=NO_LUNCH)
    return plan_of(week, drive(legs=(TO_MILL, BACK, LOAD, HAUL, UNLOAD, HOME)))


@pytest.mark.parametrize(
    ("time", "road", "loads_at", "waits"),
    [
        ("05:00", f"Depot, {RIVER}", "10:20", 0),
        ("05:00", f"{RIVER}, {PINE}", "10:00", 0),
        ("06:10", f"{RIVER}, {PINE}", "10:00", 160),
    ],
)
def test_a_shortcut_is_taken_again_once_its_closed_leg_opens(time, road, loads_at, waits):
    new = after(by_the_mill(), time, closed_roads=[road], until="1 09:00")
    assert f"{loads_at} load Pine Hill" in day_of(new)
    assert (new.status, new.cost.total) == ("complete", pytest.approx(160 * MINUTE + waits))


def test_a_truck_turns_back_in_the_middle_of_a_shortcut():
    new = after(by_the_mill(), "06:10", closed=[PINE])
    assert day_of(new) == ["06:00 empty River Mill", "06:20 empty Depot"]


def test_a_truck_held_up_where_its_shortcut_passes_its_own_yard_waits_there_for_nothing():
    """From the mill to the forest is 70 minutes, and 60 by the yard, which it reaches at 08:50."""
    week = small_week(loads=2, settings=NO_LUNCH)
    week = replace(week, roads=week.roads | roads((PINE, RIVER, 70)))
    round_trip = OUT, LOAD, ("loaded", RIVER, 70), UNLOAD, HOME
    old = plan_of(week, drive(legs=round_trip * 2))
    first = after(old, "08:40", closed=[PINE], until="1 11:00")
    second = after(first, "09:30", broken=["Depot-1"], until="1 10:40")
    assert "10:40 empty Pine Hill" in day_of(second)
    assert (second.status, second.cost.total) == ("complete", pytest.approx(260 * MINUTE))
    assert second.objective == pytest.approx(second.cost.total)


def test_a_week_that_an_edit_shortens_is_kept_after_an_event(tmp_path):
    limit = "<= max_week[b]"
    models = edited_models(tmp_path, "sltsp/driver_rest.mod", limit, f"{limit} - 400")
    week = small_week(trucks=3, demand=DAILY, fleet={"max_week_hours": 10}, settings={"days": 2})
    old = plan_week(week, Options(models=models, gap=0.3))  # 200 minutes hold one trip of 160
    new = after(old, "04:00", models, broken=[delivered(old)[0][1]])
    assert len({truck for _, truck, _, _ in delivered(new)}) == 2
