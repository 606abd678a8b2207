"""What is particular to AMPL. The tests of every engine run on the stand-in and on AMPL too."""

import inspect
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import amplpy
import pytest

from ltsp_runner.engines.drivers import DRIVERS
from ltsp_runner.engines.interface import Request
from ltsp_runner.engines.scripts import run_script
from ltsp_runner.errors import EngineError, ModelError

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
        "from ltsp_runner.engines import choice, interface as i;"
        "model = i.Source('m.mod', 'var X >= 3; minimize Cost: X;');"
        "print(choice.load('ampl:gurobi', model, []).solve(i.Request(seconds=60)).objective)"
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
