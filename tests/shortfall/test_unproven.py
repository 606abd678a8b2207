"""Nothing is called impossible without a proof."""

import itertools
import pickle
import random
import subprocess
import sys
from dataclasses import replace

import pytest
from planning.random_weeks import haulage_week
from shortfall.cells import fleet
from weeks import at, roads, small_week

from ltsp_runner.analysis.shortfall.amounts import total
from ltsp_runner.analysis.shortfall.findings import by_order
from ltsp_runner.analysis.shortfall.model import DEMAND_ROWS, FLEET_ROWS
from ltsp_runner.analysis.shortfall.proofs import LIMITS
from ltsp_runner.engines.model_files import read_models, write_models
from ltsp_runner.problem.week import Fleet, Forest, Mill, Settings, Stock, Week

# Either truck alone has time for two loads, but the loader keeps the second one waiting.
CROWDED = small_week(4, 2, fleet={"ends": at("09:20")})


def edited(folder, edit):
    write_models(folder)
    model = folder / "tactical.mod"
    model.write_text(edit(model.read_text(encoding="utf-8")), encoding="utf-8")
    return folder


def test_a_complete_plan_needs_no_explanation(planned):
    assert planned(small_week()).explain() == ()


@pytest.mark.parametrize(("interrupted", "cause"), [(False, "time_limit"), (True, "interrupted")])
def test_loads_that_would_fit_are_put_down_to_time(planned, interrupted, cause):
    (short,) = planned(small_week(3), routes=()).explain(interrupted=interrupted)
    assert (short.cause, short.loads) == (cause, 3)
    assert "The week's own rules leave room for it" in short.reason


def test_a_proof_covers_no_more_loads_than_it_proves(planned):
    week = small_week(5, supply={("Pine Hill", "spruce"): 3})
    causes = [(short.cause, short.loads) for short in planned(week, routes=()).explain()]
    assert causes == [("supply", 2), ("time_limit", 3)]


def test_neither_a_solver_nor_the_search_is_loaded_without_seconds(planned):
    plan = planned(replace(CROWDED, demand={**CROWDED.demand, ("River Mill", "pine", 1): 1}))
    code = """
import pickle, sys
from ltsp_runner.analysis.shortfall import explain
print(*(short.cause for short in explain(*pickle.load(sys.stdin.buffer), seconds=0)))
print(*{"numba", "highspy", "swiglpk", "ltsp_runner.search.reach"}.intersection(sys.modules))
"""
    facts = pickle.dumps((plan.tactical, plan.routes, plan.shortfall))
    said = subprocess.run(
        [sys.executable, "-c", code], input=facts, capture_output=True, check=True
    )
    assert sorted(said.stdout.split()) == [b"supply", b"trucks_busy"]


def test_every_limit_names_constraints_that_the_shipped_model_has():
    named = {name for limit in LIMITS for name in limit.rows or DEMAND_ROWS}
    assert named - read_models(None).tactical.source.names == {FLEET_ROWS}


def test_busy_trucks_are_reported_as_seen_and_not_as_proven(planned):
    plan = planned(CROWDED)
    (short,) = plan.explain()
    assert short.cause == "trucks_busy"
    assert (short.changes, short.promised) == ((fleet("trucks", 3),), True)
    assert plan.after(*short.changes).shortfall == ()


def test_only_the_added_constraints_among_the_objections_are_named(planned):
    plan = planned(small_week(2), routes=())
    (short,) = plan.explain(violated=("Quiet_Hours", "Daily_Demand"))
    assert short.cause == "model"
    assert "Quiet_Hours" in short.remedy and "Daily_Demand" not in short.remedy


def test_a_proof_comes_before_an_objection(planned):
    plan = planned(small_week(2, supply={("Pine Hill", "spruce"): 1}))
    assert [short.cause for short in plan.explain(violated=("Quiet_Hours",))] == ["supply"]


def test_a_constraint_added_to_the_tactical_model_is_found_and_named(planned, tmp_path):
    quota = "subject to Quota: sum {(f, m, p, d) in HAULS} Loads[f, m, p, d] <= 2;\n"
    week = small_week(3, 3)
    (short,) = planned(week, models=edited(tmp_path, lambda text: text + quota)).explain()
    assert (short.cause, short.loads) == ("model", 1)
    assert "Quota" in short.remedy and not short.promised
    assert planned(week).shortfall == ()


def test_an_objective_that_prefers_a_shortfall_is_named(planned, tmp_path):
    models = edited(tmp_path, lambda text: text.replace("shortfall_cost * Short[", "1 * Short["))
    (short,) = planned(small_week(), models=models).explain()
    assert short.cause == "model"
    assert "objective of tactical.mod" in short.reason


def awkward_week(seed):
    """A synthetic week in which any rule may bind."""
    draw = random.Random(seed)
    days = draw.randint(1, 3)

    def some(**rules):
        return {name: value for name, value in rules.items() if draw.random() < 0.2}

    def site():
        opens, closes = draw.randrange(240, 720, 20), draw.randrange(740, 1100, 20)
        return some(opens=opens, closes=closes, closed_days=frozenset({days}), loaders=2)

    def trucks(name):
        rules = some(max_hours=draw.randint(4, 12), shifts=2, self_loading=True, starts=420)
        rules |= some(days_off=frozenset({1}), barred_products=frozenset({"pine"}))
        return Fleet(name=name, base=name, trucks=draw.randint(1, 2), **rules)

    demand, stock = {}, {}
    for order in ((mill, product) for mill in "MN" for product in ("pine", "fir")):
        if draw.random() < 0.3:
            demand[*order, None] = draw.randint(1, 10)
        else:
            demand |= {(*order, day): draw.randint(0, 5) for day in range(1, days + 1)}
            stock |= {order: Stock(3, 1)} if draw.random() < 0.4 else {}
    pairs = [(a, b) for a in "ABFGMN" for b in "ABFGMN" if a < b and draw.random() < 0.95]
    return Week(
        settings=replace(Settings(days=days), **some(lunch_for="all", cyclic_stock=True)),
        forests=tuple(Forest(name=n, **site(), **some(min_hours=1, max_hours=2)) for n in "FG"),
        mills=tuple(Mill(name=name, **site()) for name in "MN"),
        fleets=(trucks("A"), trucks("B")),
        supply={(f, product): draw.choice([3, 8, 30]) for f in "FG" for product in ("pine", "fir")},
        demand=demand,
        stock=stock,
        roads=roads(*((a, b, draw.randrange(20, draw.choice([100, 300]), 10)) for a, b in pairs)),
    )


SAMPLE = {
    **{f"awkward {seed}": (awkward_week(seed), None if seed else 60) for seed in (0, 3, 6)},
    **{f"haulage {seed}": (haulage_week(seed), None) for seed in (3, 9, 13, 15, 23, 110)},
}
UNPROVEN = {"time_limit", "trucks_busy"}  # the only ones that take no trial


@pytest.mark.parametrize(("week", "step"), SAMPLE.values(), ids=SAMPLE)
def test_no_plan_beats_a_proof_and_every_short_load_is_explained_once(
    planned, no_what_ifs, week, step
):
    plan, nothing = planned(week, step), planned(week, step, routes=())
    short = total(by_order(plan.shortfall).values())
    for explained, seconds in itertools.product((plan, nothing), (0, 600)):
        entries = explained.explain(seconds)
        assert all(one.reason.endswith(".") and one.remedy.endswith(".") for one in entries)
        assert by_order(entries) == by_order(explained.shortfall)
        assert total(one.quantity for one in entries if one.cause not in UNPROVEN) <= short
    assert plan.least_short() <= short
