"""Edits of the constraints for tonnes, drivers' hours and hauliers, worked out on paper."""

from dataclasses import replace
from itertools import pairwise

import pytest
from probing.steering import edited_models, probed, rule_file
from weeks import EXAMPLES, roads, small_week

from ltsp_runner import Options, check_schedule, plan_week, read_week
from ltsp_runner.driver.allowances import Tightening
from ltsp_runner.problem.routes import schedule_of
from ltsp_runner.problem.week import Fleet, Forest

MIXED = read_week(EXAMPLES / "haulage" / "mixed-payloads")  # 120 t, for trucks of 45, 45 and 30 t


def three_days(**limits):
    """Four loads a day for one truck. Each takes 160 minutes, of which 120 are driving."""
    settings = {"days": 3, "lunch_minutes": 0, "loader_cost": 0}
    demand = {("River Mill", "spruce", day): 4 for day in (1, 2, 3)}
    return small_week(settings=settings, demand=demand, fleet=limits)


def shifts_of(known):
    """The drivers' days in a plan of the search, which both models must allow."""
    week, routes = known.daily.instance.week, known.search(60).best
    verdict = check_schedule(week, schedule_of(week, routes))
    assert (verdict.violations, known.tactical.violated(routes, 30)) == ((), ())
    assert None not in known.prices(routes)
    return verdict.driver_shifts


@pytest.mark.parametrize(
    ("limit", "file", "words", "less", "loads"),
    [
        ({"max_driving_hours": 9}, "driving_limit", "<= max_driving[b]", 181, 3 * 2),
        ({"max_week_hours": 36}, "driver_rest", "<= max_week[b]", 900, 21 * 60 // 160),
        ({"max_loads": 11}, "shares", "<= fleet_most[h]", 3, 8),
    ],
    ids=["driving", "week", "share"],
)
def test_a_tightened_limit_leaves_just_the_loads_that_fit(
    limit, file, words, less, loads, tmp_path
):
    folder = edited_models(tmp_path, f"sltsp/{file}.mod", words, f"{words} - {less}")
    known = probed(three_days(**limit), folder=folder)
    assert known.edits.unfollowed_daily == set()
    assert sum(len(shift.hauls) for shift in shifts_of(known)) == loads


@pytest.mark.parametrize("side", ["last_back[b]", "ends[a]"], ids=["before", "after"])
def test_a_longer_rest_on_either_side_holds_whatever_each_day_comes_to(side, tmp_path):
    words = f"{side} - min_rest[b]"
    folder = edited_models(tmp_path, "sltsp/driver_rest.mod", words, f"{words} - 600")
    known = probed(three_days(min_rest_hours=11), folder=folder)
    before = 600 * (side == "last_back[b]")
    assert known.daily.edited == {0: Tightening(rest_before=before, rest_after=600 - before)}
    rests = [b.start + 24 * 60 - a.end for a, b in pairwise(shifts_of(known))]
    assert [rest >= 21 * 60 for rest in rests] == [True, True]
    allowed = known.daily.beside(known.search(60).best).allowances
    (_, next_out), (last_back, _) = (allowed[day].neighbours["Depot-1", 1] for day in (1, 2))
    latest_back, first_out = next_out - 660 - (600 - before), last_back + 660 + before
    assert first_out + 24 * 60 - latest_back == 21 * 60


def amounts_of(known):
    return [on.amount for shift in shifts_of(known) for on, _ in shift.hauls]


def test_a_cap_on_each_load_becomes_the_trucks_payload(tmp_path):
    folder = edited_models(tmp_path, "tactical/tonnes.mod", "<= most_on[", "<= 0.8 * most_on[")
    week = replace(MIXED, fleets=tuple(replace(one, max_hours=None) for one in MIXED.fleets))
    known = probed(week, folder=folder)
    assert (known.edits.payloads, known.edits.unfollowed_weekly) == ({0: 36, 1: 30}, set())
    amounts = amounts_of(known)
    assert (len(amounts), sum(amounts)) == (4, 120)


@pytest.mark.parametrize(("cap", "payload", "loads"), [(30, 30, 4), (10, 40, 2)])
def test_a_cap_on_one_haul_lightens_the_fleet_or_bans_the_haul(cap, payload, loads, tmp_path):
    week = small_week(
        trucks=2,
        fleet={"payload": 40},
        unit="tonnes",
        forests=(Forest(name="Pine Hill"), Forest(name="Bog")),
        supply={("Pine Hill", "spruce"): 80, ("Bog", "spruce"): 80},
        demand={("River Mill", "spruce", 1): 120},
        roads=small_week().roads | roads(("Bog", "River Mill", 30)),
    )
    rule = f"""subject to Weak {{(f, m, p, d) in HAULS: f = 'Bog'}}:
        Amount[f, m, p, d] <= {cap} * Loads[f, m, p, d];"""
    known = probed(week, rule_file(tmp_path, rule))
    assert known.edits.unfollowed_weekly == ({"Weak"} if cap == payload else set())
    assert amounts_of(known) == [payload] * loads


def test_a_run_keeps_a_limit_on_the_amount_to_the_tonne(tmp_path):
    rule = "subject to Quota: sum {(f, m, p, d) in HAULS} Amount[f, m, p, d] <= 100;"
    plan = plan_week(MIXED, Options(rules=[rule_file(tmp_path, rule)], time_limit=4, jobs=1))
    assert sum(row.amount for row in plan.schedule if row.activity == "unload") == 100


def test_an_edit_of_payload_is_not_taken_for_a_ban_on_small_trucks(tmp_path):
    folder = edited_models(tmp_path, "sltsp/payloads.mod", "s2 + 1e-6", "s2 + 1e-5")
    known = probed(MIXED, folder=folder)
    assert known.edits.unfollowed_daily == {"Payload"}
    assert sorted(amounts_of(known)) == [30, 45, 45]


def test_an_edit_of_a_hauliers_pay_is_not_taken_for_a_limit(tmp_path):
    folder = edited_models(tmp_path, "sltsp/hauliers.mod", "Trucks[a] / 60", "Trucks[a] / 30")
    known = probed(small_week(fleet={"driving_cost": 90}), folder=folder)
    assert known.edits.unfollowed_daily == {"Haulier_Pay"}
    assert list(known.prices(known.search(20).best)) == [pytest.approx(140 + 2 * 40)]


def test_a_drive_is_probed_at_the_length_of_each_fleets_own_way(tmp_path):
    week = small_week(
        forests=(Forest(name="Pine Hill"), Forest(name="Gate")),
        fleets=(
            Fleet(name="Free", base="Depot", trucks=1),
            Fleet(name="Barred", base="Depot", trucks=1, barred_forests=frozenset({"Gate"})),
        ),
        demand={("River Mill", "spruce", 1): 2},
        settings={"day_starts": 360, "day_ends": 540},
        roads=small_week().roads | roads(("Depot", "Gate", 5), ("Gate", "Pine Hill", 5)),
    )
    rule = "subject to Short_Way {a in ARCS: kind[a] = 'start' and busy[a] > 30}: Trucks[a] = 0;"
    assert [shift.truck for shift in shifts_of(probed(week, rule_file(tmp_path, rule)))] == [
        "Free-1"
    ]
