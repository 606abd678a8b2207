"""Planning with slack."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from reports.sample_plans import haul, plan_of, route
from weeks import at, roads, small_week

from ltsp_runner import Options, check_schedule, load_plan
from ltsp_runner.delays import robust
from ltsp_runner.delays.margins import sized_margins, tightened
from ltsp_runner.delays.robust import plan_robustly
from ltsp_runner.delays.simulation import simulate
from ltsp_runner.delays.variation import Variation
from ltsp_runner.storing.week_tables import week_tables
from ltsp_runner.week import Fleet

PAGE = Path(__file__).parents[2] / "docs" / "delays.md"
OPTIONS = Options(jobs=1)


def tight_morning(farm_minutes=45):
    """Depot's truck, for 140, is unloaded just as the mill closes. Farm's may start earlier."""
    week = small_week(mill={"closes": at("08:00")}, fleet={"starts": at("05:40")})
    farm = roads(("Farm", "Pine Hill", farm_minutes), ("Farm", "River Mill", 20))
    fleets = (*week.fleets, Fleet(name="Farm", base="Farm", trucks=1))
    return replace(week, fleets=fleets, roads={**week.roads, **farm})


def plan_by(week, truck, leaves):
    legs = [*haul(), ("empty", week.trucks[truck].base)]
    return plan_of(week, route(week, 1, truck, at(leaves), legs), history=())


@pytest.fixture
def planned(monkeypatch):
    """Has a robust run get these plans, or errors, in turn. Gives the time limits that it set."""

    def prepare(*answers):
        waiting, limits = list(answers), []

        def plan_week(week, options, progress):
            limits.append(options.time_limit)
            if isinstance(answer := waiting.pop(0), BaseException):
                raise answer
            return replace(answer, week=week)

        monkeypatch.setattr(robust, "plan_week", plan_week)
        monkeypatch.setattr(robust._RobustRun, "_fit", lambda run, worker, plain, wanted: wanted)
        return limits

    return prepare


def test_the_pages_commands_buy_a_safe_trip_for_five_minutes_of_driving(ltsp, tmp_path):
    week, page = tight_morning(), PAGE.read_text("utf-8")
    (tmp_path / "week").mkdir()
    for name, text in week_tables(week).items():
        (tmp_path / "week" / name).write_text(text, encoding="utf-8", newline="")
    said = {}
    for command in re.findall(r"^    ltsp (.*)", page, re.M):
        status, said[command] = ltsp(*shlex.split(command))
        assert status == 0, said[command]

    def shape(text):
        return re.sub(r"[\d.]+", "0", text).split()

    assert shape(said["simulate plan"]) == shape(re.search(r"```text\n(.*?)```", page, re.S)[1])
    plain, safe = load_plan("plan"), load_plan("safe")
    assert (plain.cost.total, safe.cost.total) == pytest.approx((140, 125 * 70 / 60))
    assert simulate(week, plain.schedule).expected_misses("mill") > 0.45
    assert simulate(week, safe.schedule).expected_misses("mill") < 0.1
    assert "minutes before mills close" in said["run week --robust --out safe"]
    # What is saved is the user's week, with bounds that the cheaper plan does not go under.
    assert safe.week == plain.week
    assert (safe.floor, safe.days[0].bound) == pytest.approx((140, 140))


def test_slack_that_would_cost_a_delivery_is_given_up():
    week = small_week(mill={"closes": at("08:00")}, fleet={"starts": at("05:40")})
    plan = plan_robustly(week, OPTIONS)
    assert (plan.status, plan.cost.total, plan.week) == ("complete", pytest.approx(140), week)
    assert "Slack was cut where it could cost a delivery: River Mill." in plan.notes


def test_a_margin_is_the_mean_delay_and_one_and_a_half_deviations_in_whole_steps():
    week = tight_morning()
    week = replace(week, fleets=tuple(replace(f, self_loading=True) for f in week.fleets))
    risks = simulate(week, plan_by(week, "Depot-1", "05:40").schedule, Variation(runs=5000)).risks
    # Deviations of 6, 2, 9 and 2 minutes make 11.2 at the mill, and 3 more make 11.6 at home.
    owners = ("mill", "River Mill"), ("driver", "Depot"), ("driver", "Farm")
    assert sized_margins(week, risks) == dict.fromkeys(owners, 20)


def test_margins_come_off_closing_times_and_both_limits_on_a_driver():
    week = small_week(mill={"closes": at("17:00")}, fleet={"max_hours": 10})
    tight = tightened(week, {("mill", "River Mill"): 20, ("driver", "Depot"): 30})
    assert (tight.mills[0].closes, tight.forests) == (at("16:40"), week.forests)
    assert (tight.fleets[0].ends, tight.fleets[0].max_hours) == (at("21:30"), 9.5)


def test_slack_that_costs_more_than_two_loads_for_each_miss_saved_is_refused(planned):
    week = tight_morning(farm_minutes=220)  # 210 dearer, to save about half a miss of 280
    week = replace(week, settings=replace(week.settings, day_starts=0))
    planned(plan_by(week, "Depot-1", "05:40"), plan_by(week, "Farm-1", "00:00"))
    plan = plan_robustly(week, OPTIONS)
    assert plan.cost.total == pytest.approx(140)
    assert "cost too much" in plan.notes[0]


def test_a_plan_with_slack_that_delivers_less_is_refused(planned):
    week = tight_morning()
    planned(plan_by(week, "Depot-1", "05:40"), plan_of(week, []))
    plan = plan_robustly(week, OPTIONS)
    assert (plan.status, plan.week) == ("complete", week)
    assert "delivered fewer loads" in plan.notes[0]


def test_the_two_plans_share_the_time_limit(planned, monkeypatch):
    week = tight_morning()
    limits = planned(plan_by(week, "Depot-1", "05:40"), plan_of(week, []))
    monkeypatch.setattr(robust._RobustRun, "_seconds", 30.0)  # spent when the second starts
    plan_robustly(week, Options(time_limit=100))
    assert limits == pytest.approx([20, 69], abs=0.1)


def test_no_second_plan_is_begun_once_the_time_is_up(planned, monkeypatch):
    week = tight_morning()
    planned(plan_by(week, "Depot-1", "05:40"))
    monkeypatch.setattr(robust._RobustRun, "_seconds", 100.0)
    assert "no time" in plan_robustly(week, Options(time_limit=100)).notes[0]


def test_ctrl_c_before_any_plan_is_passed_on(planned):
    planned(KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        plan_robustly(tight_morning(), OPTIONS)


@pytest.mark.parametrize("when", ["in the first plan", "between them", "in the second plan"])
def test_ctrl_c_keeps_the_best_plan_so_far_as_a_plan_of_the_week_itself(planned, when):
    week = tight_morning()
    plain, safe = plan_by(week, "Depot-1", "05:40"), plan_by(week, "Farm-1", "04:00")
    answers, best = {
        "in the first plan": ([replace(plain, status="interrupted")], plain),
        "between them": ([plain, KeyboardInterrupt()], plain),
        "in the second plan": ([plain, replace(safe, status="interrupted")], safe),
    }[when]
    planned(*answers)
    plan = plan_robustly(week, OPTIONS)
    assert (plan.status, plan.week, plan.schedule) == ("interrupted", week, best.schedule)
    assert check_schedule(week, plan.schedule).ok
    assert plan.days[0].bound <= 140


def test_the_floor_is_found_anew_if_the_quick_plan_had_no_time_for_one(planned):
    week = tight_morning()
    plain, safe = plan_by(week, "Depot-1", "05:40"), plan_by(week, "Farm-1", "04:00")
    planned(replace(plain, floor=None), replace(safe, floor=safe.cost.total))
    plan = plan_robustly(week, OPTIONS)
    assert (plan.floor, plan.days[0].bound) == pytest.approx((140, 140))
