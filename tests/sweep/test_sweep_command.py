"""Most of these stand a formula in for the solve: a truck carries one of three loads, for 100."""

import csv
import shutil
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pages import examples
from weeks import EXAMPLES

from ltsp_runner import NoPlanError
from ltsp_runner.analysis import executors, sweep

SVG = "{http://www.w3.org/2000/svg}"


def table(folder="sweep"):
    return list(csv.DictReader(Path(folder, "sweep.csv").read_text("utf-8").splitlines()))


class Solves(list):
    """The fleet sizes that were solved, and what to raise for some."""

    def __init__(self):
        self.raises, self.weeks = {}, []

    def solve(self, week, options, models):
        trucks = len(week.trucks)
        if trucks in self.raises:
            raise self.raises.pop(trucks)
        self.append(trucks)
        self.weeks.append(week)
        used, others = (
            min(trucks, 3),
            dict.fromkeys(("empty", "waiting", "loader_idle", "gap", "seconds"), 0),
        )
        return sweep.SweepResult(
            total=100 * used, loaded=100 * used, short_loads=3 - used, trucks_used=used, **others
        )


@pytest.fixture
def solves(ltsp, monkeypatch):
    shutil.copytree(EXAMPLES / "one-load", "week")
    solves = Solves()
    monkeypatch.setattr(sweep, "_solve", solves.solve)
    monkeypatch.setattr(executors, "LocalExecutor", lambda count, _: ThreadPoolExecutor(count))
    return solves


def test_the_how_to_sizes_a_fleet(ltsp, how_to, monkeypatch):
    monkeypatch.setattr(executors, "LocalExecutor", lambda *_: ThreadPoolExecutor(1))
    template, fleet = (words[1:] for words in how_to[:2])
    assert ltsp(*template)[0] == 0
    status, said = ltsp(*fleet, "--time-limit", 2)
    assert status == 0, said
    shown = examples("what-ifs")[0][1].splitlines()
    assert " ".join(shown[1].split()) in said
    assert shown[-1] in said.replace("\\", "/")
    one, three = table("fleet")
    assert int(one["short_loads"]) > int(three["short_loads"])
    assert (one["trucks"], one["trucks_used"]) == ("1", "1")


def test_the_how_to_varies_a_setting_and_a_column_of_fleets(ltsp, how_to, solves):
    template, _, lunch, hours = (words[1:] for words in how_to[:4])
    assert [ltsp(*command)[0] for command in (template, lunch, hours)] == [0, 0, 0]
    assert [row["lunch_minutes"] for row in table("lunch")] == ["30", "60"]
    assert [row["Depot.max_driving_hours"] for row in table("hours")] == ["8", "10"]
    assert {week.fleets[0].max_driving_hours for week in solves.weeks[2:]} == {8, 10}


def test_each_value_reaches_its_own_solve(ltsp):
    status, _ = ltsp("sweep", EXAMPLES / "one-load", "--vary", "driving_cost=60,90", "--jobs", 1)
    assert status == 0
    assert [row["total"] for row in table()] == ["120", "180"]  # two hours of driving


@pytest.mark.parametrize(
    ("sizes", "answer"),
    [
        ("5,1..4", "The smallest fleet found to meet demand is 3. The table"),
        ("1,4", "is 4. There is no result for 3, which may do too."),
        (
            "1,2",
            "No fleet that was tried meets demand. The shortfall is least, at 1, with a fleet of 2",
        ),
    ],
)
def test_the_smallest_fleet_claims_no_more_than_was_tried(ltsp, solves, sizes, answer):
    status, said = ltsp("sweep", "week", "--vary", f"trucks={sizes}")
    assert status == 0
    assert answer in said


def test_the_chart_shows_each_cost_and_shortfall_and_keeps_names_as_text(ltsp, solves):
    Path("week").rename("R&D")
    ltsp("sweep", "R&D", "--vary", "trucks=1..3")
    chart = ElementTree.parse("sweep/sweep.svg").getroot()
    assert chart.find(f"{SVG}title").text.endswith("R&D")
    points = chart.findall(f"{SVG}circle")
    assert points[0][0].text == "1: $100, 2 loads short"
    low, middle, high = (float(point.get("cy")) for point in points)
    assert low - middle == middle - high > 0
    assert [point.get("fill") == "white" for point in points] == [True, True, False]
    assert len(chart.findall(f"{SVG}path[@fill]")) == 2


def test_an_interrupted_sweep_goes_on_where_it_stopped(ltsp, solves, monkeypatch):
    def interrupted(futures, seconds):
        first = next(iter(futures))
        wait(futures.values())
        yield first, futures[first].result()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(sweep, "as_finished", interrupted)
        assert ltsp("sweep", "week", "--vary", "trucks=1..3")[0] == 130
    assert [row["note"] for row in table()] == ["", "Not solved yet.", "Not solved yet."]
    solves.clear()
    assert ltsp("sweep", "week", "--vary", "trucks=1..3")[0] == 0
    assert solves == [2, 3]
    assert [row["total"] for row in table()] == ["100", "200", "300"]


def test_a_value_with_no_plan_spoils_no_other_and_is_tried_again(ltsp, solves):
    solves.raises[2] = NoPlanError("=No plan,\nsorry.")
    assert ltsp("sweep", "week", "--vary", "trucks=1..3")[0] == 1
    assert [(row["total"], row["note"]) for row in table()][1:] == [
        ("", "'=No plan, sorry."),
        ("300", ""),
    ]
    assert ltsp("sweep", "week", "--vary", "trucks=1..3")[0] == 0
    assert solves == [1, 3, 2]


@pytest.mark.parametrize("change", ["week", "setting", "option", "model", "data"])
def test_a_result_is_used_again_only_for_the_same_week_options_and_models(ltsp, solves, change):
    ltsp("models", "mine")
    with Path("mine/sltsp.mod").open("a", encoding="utf-8") as model:
        model.write("param mine default 0;\n")
    command = ["sweep", "week", "--vary", "trucks=1", "--models", "mine"]
    ltsp(*command)
    ltsp(*command)
    assert solves == [1]
    edits = {
        "week": ("week/travel.csv", lambda text: text.replace("60", "61")),
        "model": ("mine/tactical.mod", lambda text: text + "# edited\n"),
    }
    if change in edits:
        path, edit = Path(edits[change][0]), edits[change][1]
        path.write_text(edit(path.read_text("utf-8")), "utf-8")
    if change == "data":
        Path("mine/more.dat").write_text("param mine := 1;\n", "utf-8")
    flags = {"setting": ["--set", "loader_cost=5"], "option": ["--seed", 1]}
    assert ltsp(*command, *flags.get(change, []))[0] == 0
    assert solves == [1, 1]


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.svg", "sweep.json"])
@pytest.mark.parametrize("after_a_sweep", [False, True])
def test_a_file_that_someone_made_or_edited_is_never_overwritten(ltsp, solves, name, after_a_sweep):
    if after_a_sweep:
        ltsp("sweep", "week", "--vary", "trucks=1")
    Path("sweep").mkdir(exist_ok=True)
    Path("sweep", name).write_text('{"my": "notes"}', "utf-8")
    status, said = ltsp("sweep", "week", "--vary", "trucks=2")
    assert (status, name in said, 2 in solves) == (2, True, False)
    assert Path("sweep", name).read_text("utf-8") == '{"my": "notes"}'


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--vary lunch_minutes=30,soon", "--vary lunch_minutes=soon: "),
        ("--vary lunch_minuts=30", 'Did you mean "lunch_minutes"?'),
        ("--vary fleets.payload=30,40", "this week is planned in whole loads"),
        ("--vary days=1,2 --set days=3", "cannot both vary and be fixed"),
        ("--vary trucks=1,2 --trucks 3", "cannot both vary and be fixed"),
        ("--vary trucks=1 --out week", "holds the week's own tables"),
        ("--vary trucks=1 --out week/mills.csv", "not a folder"),
        ("--vary trucks=1 --solver best", 'no solver "best"'),
        ("--vary trucks=1 --models nowhere", "there is no tactical.mod"),
    ],
)
def test_bad_input_is_refused_before_anything_is_solved(ltsp, solves, flags, cause):
    status, said = ltsp("sweep", "week", *flags.split())
    assert (status, solves, Path("sweep").exists()) == (2, [], False)
    assert cause in said


@pytest.mark.parametrize(
    ("vary", "ending"),
    [
        ("payload=30,40", "Vary fleets.payload, or one fleet's, as in Big.payload."),
        ("min_rest_hours=10,999", 'min_rest_hours=999: "999" is over the most'),
    ],
)
def test_a_value_that_a_weighed_week_cannot_use_is_refused_as_the_flag_that_it_is(
    ltsp, solves, vary, ending
):
    status, said = ltsp("sweep", EXAMPLES / "haulage" / "mixed-payloads", "--vary", vary)
    assert (status, solves, ending in said) == (2, [], True), said
    assert not any(word in said for word in ("header", "row"))


def test_a_weighed_week_is_compared_by_tonnes_short_and_with_its_trucks_daily_costs(
    ltsp, solves, monkeypatch
):
    def solve(week, *given):
        trucks, result = len(week.trucks), solves.solve(week, *given)
        short = {"short_loads": 1, "short_amount": 30.5 - 10 * trucks, "unit": "tonnes"}
        return replace(result, truck_cost=300 * trucks, **short)

    monkeypatch.setattr(sweep, "_solve", solve)
    for _ in range(2):  # the second time from its record
        said = ltsp("sweep", EXAMPLES / "haulage" / "mixed-payloads", "--vary", "trucks=1,2")[1]
        assert "trucks total trucks' daily costs together t short" in said
        assert " 2 200 600 800 10.5 " in said
        assert "least, at 10.5 t, with a fleet of 2." in said
    assert solves == [1, 2]
    assert [(row["truck_cost"], row["short_amount"]) for row in table()][1] == ("600", "10.5")
    assert "2: $800, 10.5 t short" in Path("sweep/sweep.svg").read_text("utf-8")
