"""Planning with slack."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from planning import faulty
from planning.commands import plan_robustly
from planning.fake_clock import FakeClock
from reports.sample_plans import haul, plan_of, route
from weeks import at, roads, small_week

from ltsp_runner import Options, check_schedule, load_plan, plan_week
from ltsp_runner.analysis.delays import Variation
from ltsp_runner.analysis.simulation import simulate
from ltsp_runner.io.storing.template import write_template
from ltsp_runner.planning import robust, solve
from ltsp_runner.planning.robust import fitted_margins, sized_margins
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.week import Fleet, Opening
from ltsp_runner.search.parameters import Effort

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


def test_the_pages_commands_buy_a_safe_trip_for_five_minutes_of_driving(ltsp, tmp_path):
    week, page = tight_morning(), PAGE.read_text("utf-8")
    write_template(tmp_path / "week.xlsx", week)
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
    assert "minutes before mills close" in said["run week.xlsx --robust --out safe"]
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


def test_a_wait_for_a_later_window_is_the_mills_to_guard_against_and_not_the_drivers():
    """Half the replays miss 08:00 and wait until 14:00."""
    hours = Opening(None, at("06:00"), at("08:00")), Opening(None, at("14:00"), at("16:00"))
    week = small_week(mill={"openings": hours})
    risks = simulate(week, plan_by(week, "Depot-1", "05:40").schedule).risks
    assert sized_margins(week, risks)["driver", "Depot"] <= 40


def test_margins_come_off_closing_times_and_both_limits_on_a_driver():
    week = small_week(mill={"closes": at("17:00")}, fleet={"max_hours": 10})
    tight = Instance.of(week, margins={("mill", "River Mill"): 20, ("driver", "Depot"): 30})
    assert tight.stations["River Mill"].hours[1] == ((0, at("16:40")),)
    assert tight.stations["Pine Hill"] == Instance.of(week).stations["Pine Hill"]
    assert (tight.vehicles[0].span(1).last, tight.vehicles[0].max_minutes) == (at("21:30"), 570)


def test_slack_that_costs_more_than_two_loads_for_each_miss_saved_is_refused():
    week = tight_morning(farm_minutes=220)  # 210 dearer, to save about half a miss of 280
    rules = replace(week.settings, day_starts=0, shortcuts=False)
    plan = plan_robustly(replace(week, settings=rules), OPTIONS)
    assert plan.cost.total == pytest.approx(140)
    assert "cost too much" in plan.notes[0]


def test_a_weighed_night_keeps_slack_before_a_rest_and_before_a_window_that_opens_again():
    """The mill shuts from 23:20 until 03:00. A rest of 20 hours leaves 80 minutes to spare."""
    hours = Opening(None, at("20:00"), at("23:20")), Opening(None, at("03:00"), at("05:00"))
    week = small_week(
        unit="tonnes",
        demand={("River Mill", "spruce", day): 32.5 for day in (1, 2)},
        mill={"openings": hours},
        fleet={"payload": 40, "min_rest_hours": 20},
        settings={"days": 2, "day_starts": at("20:00"), "day_ends": at("30:00")},
    )
    plan = plan_robustly(week, OPTIONS)
    assert (plan.status, plan.cost.total, plan.week) == ("complete", pytest.approx(280), week)
    assert plan.notes[0].startswith("Slack kept")
    assert min(risk.deadline.slack for risk in simulate(week, plan.schedule).risks) >= 20


def test_a_margin_is_eased_to_what_a_rest_leaves():
    week = small_week(  # the driver is out from 06:00 to 08:40, and so has 20 minutes to spare
        demand={("River Mill", "spruce", day): 1 for day in (1, 2)},
        mill={"opens": at("08:00"), "closes": at("08:20")},
        fleet={"min_rest_hours": 21},
        settings={"days": 2, "lunch_minutes": 0},
    )
    plain = check_schedule(week, plan_week(week, OPTIONS).schedule)
    assert fitted_margins(week, plain, {("driver", "Depot"): 40}, Effort(5), 0) == {
        ("driver", "Depot"): 20
    }


def test_a_plan_with_slack_that_delivers_less_is_refused(monkeypatch):
    monkeypatch.setattr(robust, "fitted_margins", faulty.no_time_at_the_mill)
    plan = plan_robustly(tight_morning(), OPTIONS)
    assert (plan.status, plan.cost.total) == ("complete", pytest.approx(140))
    assert "delivered fewer loads" in plan.notes[0]


def test_the_two_plans_share_the_time_limit_and_the_last_is_bounded(monkeypatch):
    clock, method, seconds = FakeClock(), solve.search_week, []

    def using_all_its_time(heuristic, start, budget):
        seconds.append(budget.left)
        outcome = method(heuristic, start, budget)
        clock.seconds += budget.left
        return outcome

    monkeypatch.setattr(solve, "search_week", using_all_its_time)
    plan = clock.plan(tight_morning(), Options(time_limit=100), robust=True)
    assert seconds == pytest.approx([20, 80])
    assert (plan.schedule[0].truck, plan.floor, plan.days[0].bound) == pytest.approx(
        ("Farm-1", 140, 140)
    )


def test_no_second_plan_is_begun_once_the_time_is_up():
    assert "no time" in plan_robustly(tight_morning(), Options(time_limit=0.001)).notes[0]


def ctrl_c_at(stage):
    """A listener that stops the run as that stage begins."""

    def listen(progress):
        if progress.stage == stage and not stopped:
            stopped.append(stage)
            raise KeyboardInterrupt

    stopped = []
    return listen


def test_ctrl_c_before_any_plan_is_passed_on():
    with pytest.raises(KeyboardInterrupt):
        plan_robustly(
            tight_morning(), OPTIONS, progress=ctrl_c_at("Building a first plan (no slack yet)")
        )


@pytest.mark.parametrize(
    ("stage", "truck"),
    [
        ("Searching the whole week (no slack yet)", "Depot-1"),
        ("Finding where slack does most good", "Depot-1"),
        ("Searching the whole week", "Farm-1"),
    ],
)
def test_ctrl_c_keeps_the_best_plan_so_far_as_a_plan_of_the_week_itself(stage, truck):
    week = tight_morning()
    plan = plan_robustly(week, OPTIONS, progress=ctrl_c_at(stage))
    assert (plan.status, plan.week, plan.schedule[0].truck) == ("interrupted", week, truck)
    assert ("was interrupted" in plan.notes[0]) == (truck == "Depot-1")
    assert check_schedule(week, plan.schedule).ok
    assert plan.days[0].bound <= 140 + 1e-6


def test_a_robust_plan_keeps_its_break_and_gains_slack():
    """Each truck needs a break on its way, so Depot's is now unloaded just as the mill closes."""
    week = tight_morning()
    rule = {"break_after_hours": 1.5, "break_minutes": 30}
    fleets = replace(week.fleets[0], starts=at("05:10"), **rule), replace(week.fleets[1], **rule)
    plan = plan_robustly(replace(week, fleets=fleets), Options(jobs=1, iterations=20))
    assert {row.truck for row in plan.schedule} == {"Farm-1"}
    assert "break" in {row.activity for row in plan.schedule}
    assert plan.cost.total == pytest.approx(125 * 70 / 60)
