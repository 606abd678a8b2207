"""What probing reads from a rule, on weeks that can be worked out on paper."""

import shutil
from dataclasses import replace

import pytest
from probing.steering import probed, rule_file
from weeks import at, small_week

from ltsp_runner.edits.places import Places, Point
from ltsp_runner.edits.steering import steered, step_for
from ltsp_runner.engines import program
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.problem import shipped
from ltsp_runner.problem.edits import PRICE, Place, Row, Term
from ltsp_runner.problem.errors import ModelError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul
from ltsp_runner.problem.week import Fleet

PINE, RIVER = "Pine Hill", "River Mill"
LOADING, HAUL = Place("loading", PINE, PINE, loader=0), Place("loaded", PINE, RIVER, "any")


def banned(edits, place, day=1, crew=""):
    return [piece[:2] for piece in edits.tariff(day, crew, place) if piece.bans]


def test_the_order_of_hauls_does_not_depend_on_the_hash_seed():
    hauls = [Haul(PINE, RIVER, product, 1) for product in "abcdefgh"]
    week = replace(small_week(), supply={(PINE, haul.product): 1 for haul in hauls})
    assert list(Places(Instance.of(week), reversed(hauls)).day.hauls) == hauls


@pytest.mark.parametrize("folder", [None, shipped.MODELS.parent / "tests/formats/format1/models"])
def test_no_release_of_the_models_counts_as_edited(folder):
    """If `models/` was changed on purpose, run `python -m tools.fingerprints`."""
    models = read_models(folder)
    for changes in map(changes_in, (models.tactical, models.sltsp)):
        assert (changes.names, changes.has_edited_check) == ((), False)


def test_an_edited_parameter_edits_what_rests_on_it_and_a_comment_edits_nothing(tmp_path):
    model = shutil.copytree(shipped.MODELS, tmp_path / "models") / "sltsp.mod"
    model.write_text(model.read_text().replace("# (3)", "# three").replace("\n    sum", " sum"))
    assert changes_in(read_models(model.parent).sltsp).names == ()
    model.write_text(model.read_text().replace("+ waiting_cost *", "+ 2 * waiting_cost *"))
    assert changes_in(read_models(model.parent).sltsp).names == ("Day_Cost",)


@pytest.mark.parametrize(
    "rule",
    [
        "{a in ARCS: kind[a] = 'loading' and starts[a] < 450}: Trucks[a] = 0",
        "{(l, k) in SLOTS: slot_time[l, k] < 450}: 0 >= sum {a in LOADING[l, k]} 3 * Trucks[a]",
        ": sum {a in ARCS: kind[a] = 'loading'} max(0, 450 - starts[a]) * Trucks[a] <= 0",
        "{l in LOADERS}: Shift_Start[l] >= 450",
    ],
)
def test_one_ban_is_read_however_it_is_written(rule, tmp_path):
    known = probed(small_week(), rule_file(tmp_path, f"subject to Late {rule};"))
    assert banned(known.edits, LOADING) == [(at("04:00"), at("07:29"))]
    assert step_for(known.edits, 20) == 10
    assert steered(known.daily.instance, known.edits).stations[PINE].starts[1][0].first == 460


def test_a_ban_on_one_base_one_day_and_one_road_touches_no_other(tmp_path):
    fleets = tuple(Fleet(name=name, base="Depot", trucks=1) for name in "ABC")
    week = small_week(fleets=fleets, settings={"days": 3}, demand={(RIVER, "spruce", None): 3})
    rule = """subject to Needle {a in ARCS: day = 2 and base[a] = 'B' and kind[a] = 'loaded'
        and starts[a] >= 600 and starts[a] < 607}: Trucks[a] = 0;"""
    survey = probed(week, rule_file(tmp_path, rule), seconds=0).survey
    assert survey.edits.arcs == {}
    assert survey.learn([Point(HAUL, 2, "A", 603)], 60) is None
    edits = survey.learn([Point(HAUL, 2, "B", 603)], 60).edits
    found = {
        (d, c): spans for d in (1, 2, 3) for c in "ABC" if (spans := banned(edits, HAUL, d, c))
    }
    assert found == {(2, "B"): [(600, 606)]}


def test_a_cost_for_each_minute_of_driving_becomes_the_rate(tmp_path):
    rule = """subject to Fuel: Added_Cost['fuel'] =
        sum {a in ARCS: kind[a] in {'start', 'loaded', 'deadhead', 'end'}} busy[a] * Trucks[a];"""
    edits = probed(small_week(), rule_file(tmp_path, rule)).edits
    assert (edits.rates.driving, edits.rates.waiting) == pytest.approx((130 / 60, 1))
    assert (edits.arcs, edits.shifts) == ({}, {})


def test_a_cost_for_the_part_of_a_drive_before_seven_is_linear_in_its_time(tmp_path):
    rule = """subject to Night: Added_Cost['night'] = sum {a in ARCS: kind[a] = 'loaded'}
        2 * max(0, min(ends[a], 420) - starts[a]) * Trucks[a];"""
    pieces = probed(small_week(), rule_file(tmp_path, rule)).edits.tariff(1, "", HAUL)
    assert [piece.terms for piece in pieces] == [(Term(PRICE, 120),), (Term(PRICE, 840, -2),), ()]


def test_a_share_is_not_taken_for_a_ban(tmp_path):
    rule = """subject to Share: sum {a in ARCS: kind[a] = 'loading' and starts[a] >= 720} Trucks[a]
        <= 0.5 * sum {a in ARCS: kind[a] = 'unloading'} Trucks[a];"""
    edits = probed(small_week(), rule_file(tmp_path, rule)).edits
    assert [piece.terms for piece in edits.tariff(1, "", LOADING)] == [(), (Term(Row("Share"), 1),)]


def test_a_row_that_only_a_day_with_loads_has_binds_only_such_a_day(tmp_path):
    rule = """subject to Batch {(f, m, c) in HAULS}: sum {a in HAULING[f, m, c]} Trucks[a] >= 2;
        subject to Out {b in BASES}: sum {a in START_ARCS[b]} Trucks[a] >= 1;"""
    limits = probed(small_week(), rule_file(tmp_path, rule)).edits.day_rows[1].limits
    assert {row.name: limit.if_used for row, limit in limits.items()} == {"Batch": 1, "Out": 0}


@pytest.mark.parametrize(
    "rule",
    [
        "var Gap {ARCS} >= 0; subject to Own: sum {a in ARCS} (Trucks[a] - Gap[a]) <= 2;",
        "subject to Own {i in NODES}: sum {a in LEAVING[i]} Trucks[a] <= 1;",
        "subject to Own {b in BASES}: sum {a in START_ARCS[b]} Trucks[a]"
        " <= ceil(sum {(f, m, c) in HAULS} loads[f, m, c] / 3);",
    ],
)
def test_a_rule_that_the_search_cannot_follow_is_named(rule, tmp_path):
    assert probed(small_week(), rule_file(tmp_path, rule)).edits.unfollowed_daily == {"Own"}


def test_a_binary_that_shows_use_is_followed(tmp_path):
    rule = """var Used {FORESTS} binary;
        subject to Link {(f, m, c) in HAULS, a in HAULING[f, m, c]}: Trucks[a] <= Used[f];
        subject to Rent: Added_Cost['rent'] = sum {f in FORESTS} 77 * Used[f];"""
    known = probed(small_week(loads=2, settings={"lunch_minutes": 0}), rule_file(tmp_path, rule))
    # 40 + 3 * 60 + 20 minutes of driving, and the loader idles for 140.
    cost = 240 * 70 / 60 + 140 * 100 / 60 + 77
    assert known.search(20).best_cost == pytest.approx(cost)


def test_a_rule_that_is_too_large_on_any_network_is_refused_while_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(program, "MOST_ROWS", 20)
    rule = rule_file(tmp_path, "s.t. Many {a in ARCS, i in 1..3}: Trucks[a] <= i;")
    with pytest.raises(ModelError, match="Many is too large"):
        probed(small_week(), rule)


def test_a_rule_that_is_too_large_only_on_the_samples_is_still_checked(tmp_path, monkeypatch):
    monkeypatch.setattr(program, "MOST_ROWS", 10)
    rule = rule_file(tmp_path, "s.t. Each {a in ARCS}: Trucks[a] <= 9;")
    assert probed(small_week(trucks=2, fleet={"max_hours": 9}), rule).edits.unfollowed_daily
