"""Many replays, against the plan's own cost and against the lognormal law."""

import math
import random
from dataclasses import astuple, replace
from statistics import NormalDist

import pytest
from checking.hand_schedules import BACK, RIVER, TRIP, drive, orders, tonnes, weigh
from planning.random_weeks import random_week
from reports.sample_plans import haul, plan_of, route
from weeks import at, small_week

from ltsp_runner import NoPlanError, check_schedule, save_plan
from ltsp_runner.analysis.delays import Variation
from ltsp_runner.analysis.simulation import simulate
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import schedule_of
from ltsp_runner.problem.week import Opening
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.tasks import construct

STEADY = Variation(travel_spread=0, service_spread=0, runs=2)
ROUND = [*haul(), ("empty", "Depot")]


def one_round(**changes):
    """It leaves at 05:00, is loaded by 06:00, unloaded by 07:20 and home at 07:40."""
    week = small_week(**changes)
    return week, route(week, 1, "Depot-1", at("05:00"), ROUND)


def chance_over(minutes, mean, spread):
    deviation = math.sqrt(math.log(1 + spread**2))
    return 1 - NormalDist(math.log(mean) - deviation**2 / 2, deviation).cdf(math.log(minutes))


def assert_replays_as_planned(week, rows):
    found = simulate(week, rows, STEADY)
    assert astuple(found.expected) == pytest.approx(astuple(check_schedule(week, rows).cost))
    assert found.totals == pytest.approx(found.planned.total)
    assert found.expected_misses() == 0
    assert all(risk.delay == pytest.approx(0) for risk in found.risks)


def rewritten(rows, draw):
    """Each wait stays, becomes a gap, or is added to the drive before it. Rows are shuffled."""
    edited = []
    for row in rows:
        how = draw.randrange(3) if row.activity == "wait" else 0
        if how == 0:
            edited.append(row)
        elif how == 1 and edited[-1].activity == "loaded":
            edited[-1] = replace(edited[-1], end=row.end)
    return draw.sample(edited, len(edited))


def test_with_no_randomness_weeks_with_every_feature_cost_what_was_planned():
    seen = set()
    for seed in range(60):
        week = random_week(seed)
        week = replace(week, settings=replace(week.settings, cyclic_stock=False))
        instance = Instance.of(week, 5)
        wanted = open_orders(week, {key: stock.initial for key, stock in week.stock.items()})
        routes = construct(instance, [wanted])
        rows = schedule_of(week, routes)
        assert_replays_as_planned(week, rows)
        assert_replays_as_planned(week, rewritten(rows, random.Random(seed)))
        for row in rows:
            seen |= {row.activity, f"shift {row.shift}", f"loader {row.loader}"}
            seen |= {"crane"} if week.trucks[row.truck].self_loading else set()
            seen |= {"based at a site"} if row.base in week.sites else set()
    assert seen >= {"wait", "lunch", "shift 2", "loader 2", "crane", "based at a site"}


def test_with_no_randomness_a_schedule_edited_by_hand_costs_what_the_checker_says(ltsp, tmp_path):
    week = small_week(loads=2)
    save_plan(plan_of(week, route(week, 1, "Depot-1", at("05:00"), ROUND)), "plan")
    (tmp_path / "plan" / "schedule.csv").write_text(
        "day,truck,base,activity,origin,destination,product,start,end\n"
        "1,Depot-1,Depot,empty,Depot,Pine Hill,,04:00,04:45\n"  # 5 spare, then a gap of 5
        "1,Depot-1,Depot,load,Pine Hill,Pine Hill,spruce,04:50,05:20\n"  # 10 spare
        "1,Depot-1,Depot,loaded,Pine Hill,River Mill,spruce,05:20,06:20\n"
        "1,Depot-1,Depot,unload,River Mill,River Mill,spruce,06:20,06:40\n"
        "1,Depot-1,Depot,empty,River Mill,Depot,,06:40,07:00\n"  # a stop at the base is free
        "1,Depot-1,Depot,empty,Depot,Pine Hill,,07:30,08:10\n"
        "1,Depot-1,Depot,load,Pine Hill,Pine Hill,spruce,08:10,08:30\n"  # 220 - 40 idle
        "1,Depot-1,Depot,loaded,Pine Hill,River Mill,spruce,08:30,09:30\n"
        "1,Depot-1,Depot,unload,River Mill,River Mill,spruce,09:30,09:50\n"
        "1,Depot-1,Depot,empty,River Mill,Depot,,09:50,10:10\n"
    )
    status, said = ltsp("simulate", "plan", "--travel-spread", 0, "--service-spread", 0)
    lines = [line.split() for line in said.splitlines()]
    assert status == 0
    for name in ("planned", "expected"):
        assert [name, "140.00", "140.00", "20.00", "300.00", "600.00"] in lines
    assert "No trip was late in any run." in said


def test_driving_keeps_its_mean_and_independent_drives_add_their_variances():
    found = simulate(*one_round(fleet={"self_loading": True}), Variation(runs=20_500))
    assert len(found.totals) == 20_500
    assert found.totals.min() > 0
    assert found.expected.total == pytest.approx(140, rel=0.003)
    assert found.totals.std() == pytest.approx(0.15 * math.hypot(40, 60, 20) * 70 / 60, rel=0.03)


def test_the_chance_of_missing_a_mills_closing_is_the_drives_lognormal_tail():
    week = small_week(mill={"closes": at("06:50")})
    week = replace(week, fleets=(replace(week.fleets[0], base="Pine Hill"),))
    rows = route(week, 1, "Depot-1", at("05:00"), [*haul(), ("empty", "Pine Hill")])
    found = simulate(week, rows, Variation(service_spread=0, runs=20_000))
    worst = found.risks[0]
    assert (worst.deadline.owner, worst.deadline.slack) == (("mill", "River Mill"), 10)
    assert worst.chance == pytest.approx(chance_over(70, mean=60, spread=0.15), abs=0.01)
    assert found.expected_misses("mill") == found.expected_misses() == worst.chance


def test_the_chance_of_missing_a_forests_closing_is_the_loadings_lognormal_tail():
    variation = Variation(travel_spread=0, service_spread=0.3, runs=20_000)
    found = simulate(*one_round(forest={"closes": at("06:05")}), variation)
    assert found.expected_misses("forest") == pytest.approx(chance_over(25, 20, 0.3), abs=0.01)


def test_only_the_last_of_a_mills_windows_can_be_missed_and_its_tonnes_are_counted():
    rows = weigh(drive("05:00"), 30)
    first, second = Opening(None, at("07:00"), at("07:20")), Opening(None, at("09:00"), at("11:00"))
    alone = simulate(tonnes(30, mill={"openings": (first,)}), rows)
    assert alone.expected_misses("mill") > 0.5
    assert alone.late_amount == pytest.approx(30 * alone.expected_misses("mill"))
    both = simulate(tonnes(30, mill={"openings": (first, second)}), rows)
    assert (both.expected_misses(), both.late_amount) == (0, 0)
    assert both.expected.waiting > 45  # over half wait some 90 minutes


def test_a_night_with_a_shortcut_is_replayed_at_the_fleets_own_rates_and_lunch():
    fleet = {"driving_cost": 120, "waiting_cost": 30, "lunch_from": 60, "lunch_to": 180}
    week = small_week(settings={"day_starts": at("20:00"), "day_ends": at("30:00")}, fleet=fleet)
    legs = [("empty", RIVER, 20), BACK, *TRIP[1:4], ("wait", RIVER, 60), ("lunch", RIVER, 60)]
    rows = drive("21:00", [*legs, TRIP[4]])
    assert_replays_as_planned(week, rows)
    assert simulate(week, rows, STEADY).expected.total == pytest.approx(160 * 2 + 30)


@pytest.mark.parametrize(
    ("limit", "day"), [({"min_rest_hours": 6}, 1), ({"max_week_hours": 320 / 60}, 2)]
)
def test_a_delay_counts_against_the_nights_rest_and_the_weeks_hours(limit, day):
    week = orders(1, 1, fleet={"self_loading": True, **limit})
    week = replace(week, settings=replace(week.settings, day_ends=at("24:00")))
    tight, other = simulate(week, drive("19:20") + drive("04:00", day=2)).risks
    assert (tight.deadline.row.day, tight.deadline.slack, other.chance) == (day, 0, 0)
    assert tight.chance == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize(
    "limit", [{"ends": at("07:40")}, {"max_hours": 160 / 60}, {"max_driving_hours": 2}]
)
def test_a_driver_with_no_slack_runs_over_about_half_the_time(limit):
    found = simulate(*one_round(fleet={"self_loading": True, **limit}))
    assert found.expected_misses("driver") == pytest.approx(0.5, abs=0.07)
    assert found.expected_misses("mill") == 0


def test_a_seed_gives_the_same_weeks_again_and_another_gives_others():
    first, again, other = (simulate(*one_round(), Variation(seed=n)).totals for n in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()


def test_an_empty_schedule_costs_nothing():
    found = simulate(small_week(), [])
    assert (found.expected.total, found.expected_misses(), found.risks) == (0, 0, ())


def test_a_schedule_that_breaks_a_rule_is_not_replayed():
    with pytest.raises(NoPlanError, match="site_hours"):
        simulate(*one_round(mill={"closes": at("07:00")}))


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--travel-spread", "15"),
        ("--travel-spread", "nan"),
        ("--service-spread", "-0.1"),
        ("--runs", "0"),
        ("--runs", "100001"),
        ("--seed", "-1"),
        ("--top", "-1"),
    ],
)
def test_a_bad_flag_is_named(ltsp, flag, value):
    status, said = ltsp("simulate", "plan", flag, value)
    assert status == 2
    assert flag.lstrip("-") in said


def test_a_folder_with_no_plan_is_refused(ltsp):
    status, said = ltsp("simulate", "nowhere")
    assert status == 2
    assert "nowhere holds no plan" in said


def test_the_most_fragile_trips_come_first_and_top_cuts_the_list(ltsp):
    week, rows = one_round(mill={"closes": at("07:20")}, fleet={"ends": at("07:55")})
    save_plan(plan_of(week, rows), "plan")
    *_, first, second = ltsp("simulate", "plan")[1].splitlines()
    assert " ".join(first.split()).startswith("day 1 Depot-1 Pine Hill to River Mill 07:20 0 ")
    assert " ".join(second.split()).startswith("day 1 Depot-1 home to Depot 07:40 15 ")
    assert ltsp("simulate", "plan", "--top", 1)[1].splitlines()[-1] == first
