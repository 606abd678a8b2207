"""Each rule in `rules/` holds in the search's own routes, as a schedule shows it."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from planning.commands import ltsp
from probing.steering import probed
from subset import model_faults
from weeks import at, roads, small_week

from benchmarks.weeks import load_week
from ltsp_runner import check_schedule, load_plan, read_case
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.io.storing.week_tables import week_tables
from ltsp_runner.problem.routes import schedule_of
from ltsp_runner.problem.week import Forest, Mill, Stock

GALLERY = Path(__file__).parents[2] / "rules"
TOWN = ("Mill 1", "Mill 2")


def rows(verdict, *kinds):
    return [row for one in verdict.driver_shifts for row in one.rows if row.activity in kinds]


def school_bus(verdict, _):
    road = [
        r
        for r in rows(verdict, "loaded", "empty")
        if {r.origin, r.destination} == {"Forest 2", "Mill 1"}
    ]
    return road and not any(
        r.start < u and r.end > t for r in road for t, u in ((420, 500), (900, 980))
    )


def rush_hour_toll(verdict, added):
    ends = [row.end for row in rows(verdict, "loaded") if row.destination in TOWN]
    tolls = sum(40 * (420 <= t < 540) + 25 * (960 <= t < 1080) for t in ends)
    return added == pytest.approx(tolls, abs=1e-6)


def bridge(verdict, _):
    over = (r for r in rows(verdict, "loaded") if r.origin in ("Forest 1", "Forest 2"))
    return max(Counter(row.day for row in over if row.destination in TOWN).values()) <= 6


def three_forests(verdict, _):
    opened = {(row.day, row.origin) for row in rows(verdict, "load")}
    return max(Counter(day for day, _ in opened).values()) <= 3


def campaign(verdict, _):
    worked = {(row.origin, row.day) for row in rows(verdict, "load")}
    return max(Counter(f for f, day in worked if (f, day - 1) not in worked).values()) == 1


def least_share(verdict, _):
    forests = [row.origin for row in rows(verdict, "loaded") if row.destination == "Mill 1"]
    return forests.count("Forest 3") >= 0.3 * len(forests) > 0


def truck_fee(verdict, added):
    return added == pytest.approx(150 * len(verdict.driver_shifts))


def steady_starts(verdict, _):
    return max(one.start for one in verdict.driver_shifts) <= at("06:00")


def least_pay(verdict, added):
    """With no contract, the rule adds only the hours of loading and unloading, at 60 each."""
    return added == pytest.approx(sum(r.end - r.start for r in rows(verdict, "load", "unload")))


def shift_minutes(verdict):
    return [
        shift.rows[-1].end - shift.rows[0].start
        for shift in verdict.loader_shifts
        if shift.rows[0].activity == "load"
    ]


def loader_shift(verdict, _):
    return max(shift_minutes(verdict)) <= 360


def overtime(verdict, added):
    return added == pytest.approx(sum(max(0, minutes - 360) for minutes in shift_minutes(verdict)))


def morning_deliveries(verdict, _):
    unloadings = [row for row in rows(verdict, "unload") if row.origin in TOWN]
    late = Counter((row.day, row.origin) for row in unloadings if row.end > 720)
    return all(
        late[key] <= n / 4 for key, n in Counter((r.day, r.origin) for r in unloadings).items()
    )


def three_days():
    week = read_case(1)
    demand = {key: loads for key, loads in week.demand.items() if key[2] <= 3}
    return replace(week, settings=replace(week.settings, days=3), demand=demand)


def in_tonnes(week):
    """With trucks of two sizes, drivers' hours and shortcuts."""
    (fleet,) = week.fleets
    return replace(
        week,
        settings=replace(week.settings, hours_rules="canada", shortcuts=True),
        unit="tonnes",
        fleets=tuple(replace(fleet, name=f"Of {n}", trucks=8, payload=n) for n in (35, 42)),
        supply={key: 38 * loads for key, loads in week.supply.items()},
        demand={key: 38 * loads for key, loads in week.demand.items()},
        stock={key: Stock(38 * stock.capacity) for key, stock in week.stock.items()},
    )


def test_rules_hold_together_in_tonnes():
    week, rules = in_tonnes(three_days()), (school_bus, bridge, least_share, truck_fee)
    known = probed(
        week, *(GALLERY / f"{rule.__name__.replace('_', '-')}.mod" for rule in rules), seconds=0
    )
    routes = known.search(100, known.first_plan()).best
    verdict, prices = check_schedule(week, schedule_of(week, routes)), list(known.prices(routes))
    assert (verdict.violations, known.tactical.violated(routes, 30)) == ((), ())
    assert all(rule(verdict, sum(prices) - verdict.cost.total) for rule in rules)


def test_the_school_bus_sees_a_road_that_is_a_leg_of_a_shortcut():
    week = small_week(
        forests=(Forest(name="Forest 2", opens=at("08:00"), closes=at("10:00")),),
        mills=(Mill(name="Mill 1"),),
        supply={("Forest 2", "fir"): 1},
        demand={("Mill 1", "fir", 1): 1},
        roads=roads(("Depot", "Mill 1", 20), ("Mill 1", "Forest 2", 60)),
    )
    known = probed(week, GALLERY / "school-bus.mod")
    (route,) = known.search(20).best
    first_leg, second_leg, *_ = schedule_of(week, [route])
    assert first_leg.destination == "Mill 1"
    assert second_leg.start >= at("08:20")
    too_soon = replace(route, trips=(route.trips[0]._replace(loads_at=at("09:00")),))
    assert [*known.prices([route]), *known.prices([too_soon])] == [
        pytest.approx(160 * 70 / 60),
        None,
    ]


@pytest.mark.parametrize("rule", sorted(GALLERY.glob("*.mod")), ids=lambda path: path.stem)
def test_the_search_keeps_the_rule_and_the_models_agree(rule):
    week = three_days()
    known = probed(week, rule)
    assert not (known.edits.unfollowed_daily or known.edits.unfollowed_weekly)
    routes = known.search(300, known.first_plan()).best
    verdict, prices = check_schedule(week, schedule_of(week, routes)), list(known.prices(routes))
    assert None not in prices
    assert known.tactical.violated(routes, 30) == ()
    assert len(rows(verdict, "unload")) > 130
    assert globals()[rule.stem.replace("-", "_")](verdict, sum(prices) - verdict.cost.total)
    models = read_models(None, [rule])
    assert model_faults(models.tactical.source.text) + model_faults(models.sltsp.source.text) == []
    assert f"`{rule.name}`" in (GALLERY.parent / "docs" / "writing-a-rule.md").read_text("utf-8")


@pytest.mark.slow
def test_rules_hold_on_a_week_too_large_to_solve_whole(tmp_path):
    for name, text in week_tables(load_week("synthetic-300")).items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    rules = [
        word
        for name in ("bridge", "overtime", "truck-fee")
        for word in ("--rule", GALLERY / f"{name}.mod")
    ]
    done = ltsp("run", tmp_path, *rules, "--time-limit", 10, "--out", tmp_path / "out")
    plan = load_plan(tmp_path / "out")
    verdict = check_schedule(plan.week, plan.schedule)
    assert bridge(verdict, None)
    assert overtime(verdict, plan.objective - plan.cost.total - 150 * len(verdict.driver_shifts))
    assert "Bridge, in sltsp.mod, 7 rows: followed by the search." in done.stdout
    assert re.search(r"Beyond_Normal, in sltsp.mod, \d+ rows: followed", done.stdout)
    assert ("Days' gap" in done.stdout, "Week's gap" in done.stdout) == (False, False)
    assert (plan.floor, plan.week_bound) == (None, None)
    assert "Beyond_Normal" in (tmp_path / "out" / "report.html").read_text("utf-8")
