"""A copy of a release's models, edited or not, still runs through `--models`."""

import shutil
import time
from dataclasses import replace
from pathlib import Path

import pytest
from models.solving import PAPER, SECONDS, TIGHT, data_of, day_of, driving_floor
from planning.commands import ltsp, saved
from weeks import EXAMPLES, at, small_week

from ltsp_runner import ModelError, Options, load_plan, plan_week, read_week
from ltsp_runner.driver.sltsp import Network
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.edits.tactical import with_week_edits
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.interface import Request
from ltsp_runner.engines.model_files import read_models, write_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.engines.program import check_syntax
from ltsp_runner.problem.edits import PRICE, Edits, Term
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.week import Opening, Stock
from ltsp_runner.search.tasks import reach

HERE = Path(__file__).parent
RELEASED, HAULAGE = HERE / "format1" / "models", EXAMPLES / "haulage"
SECOND = HERE / "format2" / "models"
LATE_LOADING = """
subject to Late_Loading {(l, k) in SLOTS: slot_time[l, k] < 480}:
    sum {a in LOADING[l, k]} Trucks[a] = 0;
"""
OWN_NAMES = {
    "tactical.mod": """param full_load := 40; var Amount {DAYS};
        subject to Most_Amount {d in DAYS}:
            Amount[d] = full_load * sum {(f, m, p, d) in HAULS} Loads[f, m, p, d];""",
    "sltsp.mod": """param payload := 40; param min_rest := 5; set LEGS := {'loaded'};
        subject to Payload: sum {a in ARCS: kind[a] in LEGS} payload * Trucks[a] >= min_rest;""",
}
MORNING = {"days": 2, "day_ends": at("08:00")}
LIMITS = {
    "driving-limit": {"max_driving_hours": 3},
    "daily-rest": {"min_rest_hours": 22},
    "shares": {"max_loads": 1},
}
ONE_A_DAY = """
subject to One_A_Day {f in FORESTS, d in DAYS}:
    sum {(f, p) in SUPPLIES, m in SENT_TO[f, p, d]} Loads[f, m, p, d] <= 1;
"""


@pytest.fixture(params=[RELEASED, SECOND, None], ids=["first", "second", "current"])
def copy(request, tmp_path):
    """A folder of models, and a way to add to the end of one."""
    folder = tmp_path / "models"
    if request.param:
        shutil.copytree(request.param, folder)
    else:
        write_models(folder)

    def appended(name, text):
        with (folder / name).open("a") as model:
            model.write(text)
        return folder

    return appended


def test_the_released_models_plan_a_week_by_the_papers_method(tmp_path):
    flags = "--models", RELEASED, "--method", "paper", "--set", "day_ends=08:00", "--jobs", 1
    done = ltsp("run", EXAMPLES / "one-load", *flags, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert saved(tmp_path)["cost"]["total"] == pytest.approx(140)
    assert set(saved(tmp_path)["model_hashes"]) == {"tactical.mod", "sltsp.mod"}


def test_the_released_models_give_the_known_cost_and_lower_bound_of_a_week_with_a_shortcut():
    plan = plan_week(read_week(HAULAGE / "shortcut"), Options(models=RELEASED, jobs=1))
    assert (plan.cost.total, plan.floor) == pytest.approx((160, solved(plan.week, None)[1]))


def test_the_released_models_give_the_cost_and_lower_bound_of_the_current_ones():
    old, new = (solved(read_week(EXAMPLES / "backhaul"), folder) for folder in (RELEASED, None))
    assert old == pytest.approx(new)


def test_constraints_at_the_ends_of_the_models_bind(copy):
    week = small_week(
        trucks=2,
        settings={"days": 2, "day_starts": at("06:00"), "day_ends": at("11:00")},
        demand={("River Mill", "spruce", 2): 2},
        stock={("River Mill", "spruce"): Stock(capacity=2)},
        forest={"cost_per_day": 500},
    )
    copy("sltsp.mod", LATE_LOADING)
    plan = plan_week(week, Options(models=copy("tactical.mod", ONE_A_DAY), jobs=1))
    assert [day.loads for day in plan.days] == [1, 1]
    assert min(row.start for row in plan.schedule if row.activity == "load") >= at("08:00")


def solved(week, folder):
    """Through both models of a folder: the days' least cost, and the week's lower bound."""
    models, instance = read_models(folder), Instance.of(week, 20)
    tactical = Tactical(instance, reach(instance), ModelSolver(models.tactical, "highs", 0))
    hauls, cost = tactical.choose(SECONDS, backhauls=True).hauls, 0
    for day in (day_of(week, 20, hauls, number) for number in week.days):
        with Network(ModelSolver(models.sltsp, "highs", 0), day, day.whole(), TIGHT) as network:
            cost += network.solve(None, time.monotonic() + SECONDS).objective
    return cost, driving_floor(tactical, 0)


@pytest.mark.parametrize("name", ["night-shift", "split-hours"])
def test_the_released_models_solve_a_week_whose_new_rule_is_in_the_network(name):
    week = read_week(HAULAGE / name)
    assert solved(week, RELEASED) == pytest.approx(solved(week, None))


@pytest.mark.parametrize("name", ["midweek-supply", "safety-stock", "priority", "daily-rest"])
def test_the_second_releases_models_solve_its_rules_as_the_current_ones_do(name):
    week = read_week(HAULAGE / name)
    assert solved(week, SECOND)[0] == pytest.approx(solved(week, None)[0])


MOVE, INCLUDE = "move your edits", "add this line"
LACKS = [
    ("mixed-payloads", "tactical/tonnes.mod", MOVE),
    ("midweek-supply", "tactical/supply_days.mod", MOVE),
    ("safety-stock", "tactical/minimum_stock.mod", MOVE),
    ("priority", "tactical/priorities.mod", MOVE),
    ("truck-day-cost", "sltsp/hauliers.mod", MOVE),
    ("driving-limit", "sltsp/driving_limit.mod", INCLUDE),
    ("daily-rest", "sltsp/driver_rest.mod", INCLUDE),
    ("shares", "sltsp/shares.mod", INCLUDE),
]


@pytest.mark.parametrize(("name", "rule", "remedy"), LACKS, ids=[row[0] for row in LACKS])
def test_they_name_the_one_rule_that_a_week_needs_and_a_remedy_that_works(
    name, rule, remedy, tmp_path
):
    week, folder = read_week(HAULAGE / name), shutil.copytree(RELEASED, tmp_path / "models")
    with pytest.raises(ModelError, match=rf"^\S+ lacks the rule {rule}, .*{remedy}.*$"):
        solved(week, folder)
    if remedy == INCLUDE:
        write_models(folder)
        with (folder / "sltsp.mod").open("a") as model:
            model.write(f"include {rule};")
        assert solved(small_week(settings=MORNING, fleet=LIMITS[name]), folder)[0] == pytest.approx(
            140
        )


def test_they_say_that_they_are_too_old_for_a_fleets_own_lunch():
    with pytest.raises(ModelError, match=rf"^sltsp.mod is older .* hours for lunch.*{MOVE}.*$"):
        solved(small_week(fleet={"lunch_from": at("10:00")}), RELEASED)


def test_an_edited_copy_keeps_its_own_meaning_of_names_that_came_later(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "models")
    for name, text in OWN_NAMES.items():
        with (folder / name).open("a") as model:
            model.write(text)
    models = read_models(folder)
    assert {"tactical/tonnes.mod"} < models.tactical.missing_rules.keys()
    assert changes_in(models.tactical).own_variables >= {"Amount"}
    assert solved(read_week(HAULAGE / "shortcut"), folder)[0] == pytest.approx(160)
    with pytest.raises(ModelError, match=r"lacks the rule tactical/tonnes\.mod"):
        solved(read_week(HAULAGE / "mixed-payloads"), folder)


def test_ltsp_models_leaves_a_one_file_copy_as_it_is(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "models")
    assert ltsp("models", folder).stdout.count("was kept") == 2
    assert replace(read_models(folder), files={}) == replace(read_models(RELEASED), files={})
    check_syntax(read_models(folder).sltsp.source)
    # The copy holds this rule itself, so an edit to such a file would do nothing.
    assert not (folder / "sltsp" / "driver_hours.mod").exists()


def test_a_copy_that_lacks_a_rule_runs_until_a_week_needs_it(tmp_path):
    write_models(tmp_path)
    model = tmp_path / "sltsp.mod"
    model.write_text(model.read_text().replace("include sltsp/driver_hours.mod;", ""))
    assert solved(small_week(settings=MORNING), tmp_path)[0] == pytest.approx(140)
    with pytest.raises(ModelError, match=r"(?s)sltsp/driver_hours\.mod.*max_hours"):
        plan_week(small_week(fleet={"max_hours": 9}), Options(models=tmp_path, jobs=1))


def test_a_plan_of_the_second_release_is_not_taken_for_one_of_other_models():
    assert not read_models(None).differ_from(load_plan(SECOND.with_name("plan")).model_hashes)


def test_an_upgrade_is_not_taken_for_other_models_but_an_edit_is(copy):
    shipped, released = read_models(None), read_models(RELEASED)
    edited = read_models(copy("sltsp.mod", LATE_LOADING))
    assert not shipped.differ_from(released.hashes)
    assert shipped.differ_from(edited.hashes)
    assert edited.differ_from(released.hashes)


def test_the_second_releases_main_files_run_with_the_rule_files_that_ltsp_models_adds(tmp_path):
    for name in ("tactical.mod", "sltsp.mod"):
        shutil.copy(SECOND / name, tmp_path)
    write_models(tmp_path)
    models = read_models(tmp_path)
    assert changes_in(models.tactical).names == changes_in(models.sltsp).names == ()
    assert not (tmp_path / "sltsp" / "checks.mod").exists()  # the copy could not include it
    assert solved(read_week(HAULAGE / "shortcut"), tmp_path)[0] == pytest.approx(160)


SECOND_NAMES = [
    """s.t. Long_Shift {l in BOUNDED_LOADERS}: Added_Cost['span'] = sure_loads[l]
        + sum {k in 1..slots[l]} (Started[l, k] - Finished[l, k] + last_start[l, k]);""",
    "drop Stays_Started; drop Finishes;",
    "drop Stays_Finished; drop Room_For_Loads;",
    "drop Loads_In_Shift;",
    "param Started := 7; s.t. Fee: Added_Cost['fee'] = Started + 0 * sum {a in ARCS} Trucks[a];",
]


@pytest.mark.parametrize("text", SECOND_NAMES)
def test_a_rule_with_the_second_names_of_shifts_means_what_it_did(text, tmp_path):
    (rule := tmp_path / "rule.mod").write_text(text)
    windows = tuple(Opening(None, at(time), at(time) + 20) for time in ("08:00", "10:00"))
    day = day_of(small_week(loads=2, trucks=2, mill={"openings": windows}))

    def bounds(folder):
        solver = ModelSolver(read_models(folder, [rule]).sltsp, "highs", 0)
        forms = (PAPER,) if "Long_Shift" in text else (PAPER, TIGHT)  # its cost needs a row
        loaded = (solver.load(data_of(day, terms), ()) for terms in forms)
        return [one.solve(Request(seconds=SECONDS, relax=True)).objective for one in loaded]

    assert bounds(None) == pytest.approx(bounds(SECOND))


@pytest.mark.parametrize("folder", [SECOND, None], ids=["second", "current"])
def test_the_search_is_charged_for_a_rules_cost_and_not_for_the_shipped_ones(folder, tmp_path):
    fee = "s.t. Fee: Added_Cost['fee'] = sum {(f, m, p, d) in HAULS} -7 * Loads[f, m, p, d];"
    (rule := tmp_path / "fee.mod").write_text(fee)
    instance = Instance.of(small_week(demand={("River Mill", "spruce", None): 1}), 20)
    solver = ModelSolver(read_models(folder, [rule]).tactical, "highs", 0)
    tactical = Tactical(instance, reach(instance), solver)
    edits = with_week_edits(Edits(), tactical, {})
    assert (list(edits.hauls.values()), edits.unfollowed_weekly) == ([(Term(PRICE, -7),)], set())
    loaded = solver.load(tactical.data("tactical"), ())
    assert loaded.solve(Request(seconds=SECONDS)).objective == pytest.approx(70 - 7)
