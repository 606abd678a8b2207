"""What is particular to AMPL. The tests of every engine run on the stand-in and on AMPL too."""

import inspect
import os
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import amplpy
import pytest

from ltsp_runner.engines.interface import Request
from ltsp_runner.engines.scripts import DRIVERS, run_script
from ltsp_runner.problem.errors import EngineError, ModelError

COSTLY = {"Hire": {("large",): 3}, "Spare": {(): 2}}
ORDER = [[[("Hire", ("large",))], [("Hire", ("small",)), ("Hire", ("raft",))]]]


@pytest.mark.parametrize(
    "name", ["AMPL", "AMPLException", "DataFrame", "ErrorHandler", "OutputHandler"]
)
def test_the_stand_in_has_amplpys_signatures(stand_in_module, name):
    def parameters(owner, method):
        found = inspect.signature(getattr(owner, method)).parameters.values()
        return [(parameter.name, parameter.kind, parameter.default) for parameter in found]

    ours, real = getattr(stand_in_module, name), getattr(amplpy, name)
    methods = [method for method in vars(ours) if not method.startswith("_")]
    assert methods
    assert [parameters(ours, m) for m in methods] == [parameters(real, m) for m in methods]


@pytest.mark.parametrize("driver", DRIVERS)
def test_each_driver_gets_the_request_in_its_own_words(stand_in, load, barges, driver):
    request = Request(seconds=30, gap=0.01, seed=7, threads=2, start=COSTLY, slee=ORDER)
    outcome = load(f"ampl:{driver}", *barges).solve(request)
    (sent,) = stand_in()
    assert (sent["driver"], sent["gap"], sent["seed"], sent["warm"]) == (driver, 0.01, 7, True)
    assert 0 < sent["seconds"] <= 30
    assert sent.get("threads") == (None if driver == "cbc" else 2)
    assert sent["ranks"] == {"Hire['large']": 2, "Hire['small']": 1}
    assert ("priorities" in sent) == (driver in ("gurobi", "cplexasl"))
    assert outcome.objective == 20
    assert outcome.bound == pytest.approx(19.8 if driver == "cbc" else 20)


@pytest.mark.parametrize("driver", DRIVERS)
def test_no_seed_is_sent_unless_one_is_given(stand_in, load, barges, driver):
    load(f"ampl:{driver}", *barges).solve(Request(seconds=30))
    assert "seed" not in stand_in()[0]


@pytest.mark.parametrize(("seed", "sent"), [(2_000_000_000,) * 2, (2_000_000_001, 1)])
def test_cbc_never_gets_the_seed_that_means_the_time_of_day(stand_in, load, barges, seed, sent):
    load("ampl:cbc", *barges).solve(Request(seconds=30, seed=seed))
    assert stand_in()[0]["seed"] == sent


def test_presolve_is_given_a_tolerance_before_each_solve():
    script = run_script("ampl:highs", "m.mod", [], Request(seconds=30))
    assert 0 < script.index("option presolve_eps 1e-6;") < script.index("\nsolve;")


def test_cplexasl_gets_its_options_under_both_names():
    script = run_script("ampl:cplexasl", "m.mod", [], Request(seconds=30))
    options = "'time=30 mipgap=0 threads=1 bestbound return_mipgap=3';"
    assert f"option cplexasl_options {options}\noption cplex_options {options}" in script


@pytest.mark.parametrize(
    ("driver", "lacking"),
    [("copt", ["tech:seed"]), ("mosek", ["tech:seed", "tech:threads"]), ("cplexasl", ["seed"])],
)
def test_an_unknown_option_is_left_out_with_a_warning(
    stand_in, load, barges, monkeypatch, driver, lacking
):
    monkeypatch.setenv("STAND_IN_LACKS", " ".join(lacking))
    request = Request(seconds=30, seed=7, start=COSTLY)
    outcome = load(f"ampl:{driver}", *barges).solve(request)
    assert (outcome.status, outcome.objective) == ("optimal", 20)
    assert [warning.split("option ")[1].split(",")[0] for warning in outcome.warnings] == lacking
    (sent,) = stand_in()
    assert (sent["warm"], sent["gap"], "seed" in sent) == (True, 0, False)
    assert "seed" not in run_script(f"ampl:{driver}", "m.mod", [], request)


def test_a_driver_that_took_no_gap_and_gave_no_bound_has_proved_none(
    stand_in, load, barges, monkeypatch
):
    monkeypatch.setenv("STAND_IN_LACKS", "ratioGap")
    outcome = load("ampl:cbc", *barges).solve(Request(seconds=30))
    assert (outcome.objective, outcome.bound) == (20, None)


def test_reading_the_files_comes_off_the_drivers_time(
    stand_in, stand_in_module, load, barges, monkeypatch
):
    instance, spent, read = load("ampl:highs", *barges), [], stand_in_module.AMPL.read
    clock = SimpleNamespace(monotonic=lambda: time.monotonic() + sum(spent))
    monkeypatch.setattr(sys.modules["ltsp_runner.engines.ampl"], "time", clock)
    monkeypatch.setattr(stand_in_module.AMPL, "read", lambda *a: (spent.append(100), read(*a)))
    instance.solve(Request(seconds=300))
    assert 50 < stand_in()[0]["seconds"] <= 100  # less 100 s for the model and 100 s for the data


def test_priorities_and_starts_do_not_outlive_their_solve(stand_in, load, barges):
    instance = load("ampl:gurobi", *barges)
    instance.solve(Request(seconds=60, start=COSTLY, slee=ORDER))
    instance.solve(Request(seconds=60))
    assert (stand_in()[1]["ranks"], stand_in()[1]["warm"]) == ({}, False)


def test_no_ampl_is_one_line_with_no_banner(has_ampl, load, barges, capfd):
    if has_ampl:
        pytest.skip("AMPL is installed")
    capfd.readouterr()
    with pytest.raises(EngineError, match=r"^AMPL was not found\..*--solver highs.*\.$"):
        load("ampl:highs", *barges)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ("unlicensed", "AMPL's licence is not valid"),
        ("demo", "The model is too large for AMPL's demo licence"),
        ("no-driver", "AMPL cannot find the solver gurobi"),
    ],
)
def test_a_licence_problem_is_one_line_with_a_remedy(stand_in, load, monkeypatch, trouble, message):
    monkeypatch.setenv("STAND_IN_AMPL", trouble)
    model = "var X {1..2001} binary; minimize Cost: sum {k in 1..2001} X[k];"
    with pytest.raises(EngineError, match=rf"^{message}\..*--solver highs.*\.$"):
        load("ampl:gurobi", model).solve(Request(seconds=60))


def test_what_only_ampl_refuses_is_shown_at_its_line(stand_in, stand_in_module, load, monkeypatch):
    def read(ampl, filename):
        ampl._errors.error(stand_in_module.AMPLException(filename, 2, 4, "syntax error\ncontext"))

    monkeypatch.setattr(stand_in_module.AMPL, "read", read)
    with pytest.raises(ModelError, match=r"m.mod, line 2: syntax error \(says AMPL\)\n.*var from"):
        load("ampl:highs", "\nvar from >= 1;\nminimize Cost: from;").solve(Request(seconds=60))


def test_a_drivers_failure_is_not_taken_for_a_limit(stand_in, stand_in_module, load, monkeypatch):
    monkeypatch.setattr(stand_in_module.AMPL, "get_value", lambda ampl, name: 500)
    with pytest.raises(EngineError, match="AMPL with highs failed: Stand-in"):
        load("ampl:highs", "var X >= 1; minimize Cost: X;").solve(Request(seconds=60))


def test_the_stand_in_serves_another_process_from_pythonpath():
    code = (
        "from ltsp_runner.engines import model_solver, interface as i;"
        "model = i.Source('m.mod', 'var X >= 3; minimize Cost: X;');"
        "print(model_solver.load('ampl:gurobi', model, []).solve(i.Request(seconds=60)).objective)"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent / "stand_in")}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).strip() == b"3.0"


@pytest.fixture
def folder(barges, tmp_path, monkeypatch):
    for name, text in zip(["m.mod", "my day.dat"], barges, strict=True):
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("solver", ["stand-in", "real AMPL"], indirect=True)
@pytest.mark.parametrize(("fixed", "cost"), [({}, 20), ({"Hire": COSTLY["Hire"]}, 22)])
def test_a_run_script_repeats_the_solve(solver, folder, fixed, cost):
    ampl = sys.modules["amplpy"].AMPL()
    ampl.eval(run_script("highs", "m.mod", ["my day.dat"], Request(seconds=60, fixed=fixed)))
    assert ampl.get_value("_obj[1]") == cost
    ampl.close()


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
@pytest.mark.parametrize(("relax", "cost"), [(False, "20 "), (True, "19.33")])
def test_a_run_scripts_glpsol_command_reaches_the_same_optimum(folder, relax, cost):
    script = run_script("scip", "m.mod", ["my day.dat"], Request(seconds=60, relax=relax))
    command = shlex.split(script.splitlines()[1].removeprefix("#"))
    subprocess.run([*command, "--output", "out.txt"], check=True, capture_output=True)
    assert f"Cost = {cost}" in Path("out.txt").read_text(encoding="utf-8")
