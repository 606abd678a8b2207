"""A model may lack a shipped rule file, unless the week needs that rule."""

import re
import shutil
from contextlib import closing

import pytest
from models.solving import PAPER, SECONDS, data_of, day_of, tactical
from weeks import at, small_week

from ltsp_runner.engines import program
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.model_files import read_models, write_models
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.problem import shipped
from ltsp_runner.problem.errors import ModelError

FILES = sorted(path.relative_to(shipped.MODELS).as_posix() for path in shipped.MODELS.glob("*/*"))
RULES = [name for name in FILES if not name.startswith("optional/")]
NEVER_NEEDED = {
    "sltsp/true_values.mod",
    "tactical/true_values.mod",
    "sltsp/fleet_names.mod",
    "sltsp/checks.mod",
    "sltsp/rule_costs.mod",
    "tactical/rule_costs.mod",
    "tactical/fleet_limits.mod",
    "tactical/mill_capacity.mod",
}
USED_BY = {
    "sltsp/fleet_names.mod": ["sltsp/checks.mod"],
    "sltsp/rule_costs.mod": ["sltsp/hauliers.mod"],
    "tactical/rule_costs.mod": [rule for rule in RULES if rule.startswith("tactical")],
}
# One load, with 60 minutes of loaded driving and 60 of empty driving at 70 an hour.
WEEK = small_week(settings={"day_starts": at("06:00"), "day_ends": at("10:00")})
COSTS = {"tactical": 70, "sltsp": 140}
VARIABLES = {"tactical": ("Loads", "Short"), "sltsp": ("Trucks", "Begun")}


def data_for(name):
    if name == "sltsp":
        return data_of(day_of(WEEK), PAPER)
    return Source("week.dat", tactical(WEEK).data("tactical").text)


def without_includes(folder, name, rules):
    write_models(folder)
    text = (folder / f"{name}.mod").read_text()
    for rule in rules:
        assert f"include {rule};" in text
        text = text.replace(f"include {rule};", "")
    (folder / f"{name}.mod").write_text(text)
    return ModelSolver(getattr(read_models(folder), name), "highs", seed=0)


def cost(model, data, variables=(), needs=()):
    with closing(model.load(data, variables, needs)) as loaded:
        return loaded.solve(Request(seconds=SECONDS)).objective


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_that_the_week_does_not_need_can_be_left_out(rule, tmp_path):
    name = rule.partition("/")[0]
    gone = {rule, *USED_BY.get(rule, ())}
    model = without_includes(tmp_path, name, gone)
    assert model.model.missing_rules.keys() & set(RULES) == gone
    assert cost(model, data_for(name), VARIABLES[name]) == pytest.approx(COSTS[name])


@pytest.mark.parametrize("name", COSTS)
def test_the_papers_model_runs_alone_and_its_files_hold_what_was_solved(name, tmp_path):
    model = without_includes(tmp_path, name, [rule for rule in RULES if rule.startswith(name)])
    data = data_for(name)
    with closing(model.load(data, VARIABLES[name])) as loaded:
        assert loaded.solve(Request(seconds=SECONDS)).objective == pytest.approx(COSTS[name])
        written = model.files(data, loaded, Request(seconds=1))[data.name]
    assert model.model.left_out & set(re.findall(r"\w+", data.text))
    assert not model.model.left_out & set(re.findall(r"\w+", re.sub("#.*", "", written)))


@pytest.mark.parametrize("rule", sorted(set(RULES) - NEVER_NEEDED))
def test_a_rule_that_the_week_needs_is_named_with_the_reason_and_the_remedy(rule, tmp_path):
    name = rule.partition("/")[0]
    message = rf"^{name}\.mod lacks the rule {rule}, which is needed when .*: include {rule};$"
    with pytest.raises(ModelError, match=message):
        without_includes(tmp_path, name, [rule]).load(data_for(name), (), [rule])


def test_a_complete_model_gets_the_data_as_it_was_written():
    model, data = ModelSolver(read_models(None).sltsp, "highs", seed=0), data_for("sltsp")
    with closing(model.load(data, (), ["sltsp/driver_hours.mod"])) as loaded:
        assert model.files(data, loaded, Request(seconds=1))[data.name] == data.text
    with pytest.raises(ValueError, match=r"no rule file sltsp/drivers\.mod"):
        model.load(data, (), ["sltsp/drivers.mod"])


def test_the_same_week_is_translated_once_and_other_data_afresh():
    model, data = ModelSolver(read_models(None).tactical, "highs", seed=0), data_for("tactical")
    dearer = Source(data.name, data.text.replace("driving_cost := 70", "driving_cost := 80"))
    program.cached_translation.cache_clear()
    assert [cost(model, one) for one in (data, dearer, data)] == pytest.approx([70, 80, 70])
    assert program.cached_translation.cache_info().misses == 2


def test_a_rule_that_is_partly_there_is_not_taken_for_a_missing_one(tmp_path):
    write_models(tmp_path)
    (tmp_path / "sltsp" / "checks.mod").write_text("param lunch_from;")
    with pytest.raises(ModelError, match="the planner needs lunch_to"):
        ModelSolver(read_models(tmp_path).sltsp, "highs", seed=0).load(data_for("sltsp"), ())


def test_a_later_releases_rule_works_with_an_older_copy(tmp_path, monkeypatch):
    copy, later, rule = tmp_path / "copy", tmp_path / "later", "sltsp/fee.mod"
    write_models(copy)
    shutil.copytree(shipped.MODELS, later)
    (later / rule).write_text(
        "# Needed when a truck must go out twice.\nparam rounds;\n"
        "subject to Rounds: sum {b in BASES, a in START_ARCS[b]} Trucks[a] >= rounds;\n"
    )
    monkeypatch.setattr(shipped, "MODELS", later)
    data = Source("day.dat", data_for("sltsp").text + "param rounds := 2;\n")

    def copied():
        return ModelSolver(read_models(copy).sltsp, "highs", seed=0)

    assert cost(copied(), data) == pytest.approx(140)
    with pytest.raises(ModelError, match="needed when a truck must go out twice") as error:
        cost(copied(), data, needs=[rule])
    write_models(copy)
    with (copy / "sltsp.mod").open("a") as model:
        model.write(str(error.value).rpartition(": ")[2])
    assert cost(copied(), data, needs=[rule]) is None  # the week has one truck
