"""`ltsp roads` on the synthetic map, whose times can be worked out on paper."""

from itertools import count

import openpyxl
import pytest
from planning.commands import ltsp
from roads.synthetic_map import PLACES, degrees, write_map

from ltsp_runner import read_week
from ltsp_runner.problem.geography import decoded, great_circle_km

pytest.importorskip("valhalla", reason="the extra `roads` is not installed")


@pytest.fixture(scope="module")
def region(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Forêt de Zoë")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LTSP_GRAPH_DIR", str(folder / "graphs"))
        yield write_map(folder / "région.osm.pbf")


def rows(*names):
    return "".join(f"{name},{','.join(map(str, degrees(*PLACES[name])))}\n" for name in names)


@pytest.fixture
def week(tmp_path):
    numbers = count()

    def write(*forests, **tables):
        folder = tmp_path / f"week{next(numbers)}"
        folder.mkdir()
        usual = {
            "forests": "forest,latitude,longitude\n" + rows(*forests),
            "mills": "mill,latitude,longitude\n" + rows("Town Mill", "River Mill"),
            "fleets": "trucks,base,latitude,longitude\n1," + rows("Depot"),
            "supply": f"forest,product,loads\n{forests[0]},spruce,9\n",
            "demand": "mill,product,loads\nTown Mill,spruce,2\n",
        }
        for name, text in (usual | tables).items():
            (folder / f"{name}.csv").write_text(text, "utf-8")
        return folder

    return write


@pytest.fixture
def mapped(region):
    def run(source, *settings, suffix=""):
        out = source.with_name(f"{source.stem}-roads{suffix}")
        done = ltsp(
            "roads", source, "--map", region, "--out", out, *(f"--set={s}" for s in settings)
        )
        assert (done.returncode, done.stderr) == (0, "")
        return read_week(out), done.stdout, out

    return run


@pytest.mark.parametrize(("speed", "minutes"), [(25, 12 + 6), (10, 30 + 6)])
def test_a_forestry_track_is_driven_at_the_set_speed(week, mapped, speed, minutes):
    road = mapped(week("Pine Hill"), f"track_speed={speed}")[0].roads["Pine Hill", "Town Mill"]
    assert road.km == pytest.approx(5 + 6, abs=0.1)
    assert minutes <= road.minutes <= minutes + 2  # for the turn


def test_only_an_empty_truck_crosses_a_weak_bridge(week, mapped):
    roads = mapped(week("Fox Lake"))[0].roads
    assert roads["Town Mill", "Fox Lake"].km == pytest.approx(4 + 6, abs=0.1)
    assert roads["Fox Lake", "Town Mill"].km == pytest.approx(2 + 4 + 8 + 8, abs=0.1)
    light = mapped(week("Fox Lake"), "loaded_weight=19.5")[0].roads
    assert light["Fox Lake", "Town Mill"].km == pytest.approx(10, abs=0.1)


def test_a_loaded_truck_weighs_its_payload_more(week, mapped):
    fleets = "payload,trucks,base,latitude,longitude\n37,1," + rows("Depot")
    assert (
        "trucks of 55 t"
        in mapped(week("Fox Lake", fleets=fleets, settings="setting,value\npayload,30"))[1]
    )


def test_a_haul_that_is_too_high_has_no_road_and_is_named(week, mapped):
    assert ("Long Ridge", "Town Mill") in mapped(week("Long Ridge"))[0].roads
    after, said, _ = mapped(week("Long Ridge"), "loaded_height=4.4")
    assert ("Long Ridge", "Town Mill") not in after.roads
    assert ("Depot", "Long Ridge") in after.roads
    assert 'of 44 t and 4.4 m has no way from "Long Ridge" to "Town Mill"' in said


def test_a_limit_holds_on_the_very_road_of_a_landing(week, mapped):
    after, said, _ = mapped(week("Pine Hill", "Weak"))
    assert ("Weak", "Town Mill") not in after.roads
    assert '"Weak"' in said.partition("WARNING")[2]


def test_places_far_from_a_road_or_behind_a_closed_one_are_named_with_a_distance(week, mapped):
    after, said, _ = mapped(week("Pine Hill", "Far", "Gated", "Aside"))
    assert '"Far" is 16.5 km from the nearest road' in said
    assert '"Gated" has no way in or out' in said
    assert "An open road is 4.0 km away" in said
    assert {"Far", "Gated"}.isdisjoint(origin for origin, _ in after.roads)
    assert '"Aside" (400 m)' in said
    assert after.roads["Aside", "Town Mill"].km == pytest.approx(4.4, abs=0.1)


def test_typed_times_are_kept_and_the_maps_own_follow_a_landing_that_moves(week, mapped):
    travel = "origin,destination,minutes\nDepot,Pine Hill,77\nPine Hill,Town Mill,\n"
    first, _, out = mapped(week("Pine Hill", "Fox Lake", travel=travel))
    assert first.minutes("Pine Hill", "Depot") == 77
    assert first.roads["Pine Hill", "Town Mill"].is_mapped
    text = (out / "travel.csv").read_text("utf-8")
    was = f"Pine Hill,River Mill,{first.minutes('Pine Hill', 'River Mill')},"
    (out / "travel.csv").write_text(text.replace(was, "Pine Hill,River Mill,88,"), "utf-8")
    moved = rows("Long Ridge").replace("Long Ridge", "Pine Hill")
    (out / "forests.csv").write_text("forest,latitude,longitude\n" + moved)
    stale = read_week(out)
    assert 'other coordinates than these places now have: "Pine Hill"' in stale.warnings[0]
    assert any('no longer has are not used: "Fox Lake"' in one for one in stale.assumptions)
    second = mapped(out)[0]
    assert [second.minutes("Pine Hill", end) for end in ("Depot", "River Mill")] == [77, 88]
    assert second.roads["Pine Hill", "Town Mill"].km == pytest.approx(5, abs=0.1)
    assert second.warnings == ()


def test_a_hauls_path_turns_where_its_road_does(week, mapped):
    path = mapped(week("Pine Hill"))[0].roads["Pine Hill", "Town Mill"].path
    corners = [degrees(4, 5), degrees(4, 0), degrees(10, 0)]
    assert max(map(great_circle_km, decoded(path), corners)) < 0.01


def test_the_graph_is_built_once_with_progress(week, mapped):
    first, second = (mapped(week("Pine Hill"), "track_speed=31")[1] for _ in range(2))
    assert "Building a graph" in first and "joining them" in first
    assert "Building" not in second and "Using the graph" in second


def test_a_workbook_keeps_its_own_sheets_words_and_units(week, mapped, tmp_path):
    book = openpyxl.Workbook()
    book.active.title, book.active["A1"] = "Notes", "=1+1"
    folder = week("Pine Hill", settings="setting,value\npayload,30")
    for file in folder.iterdir():
        sheet = book.create_sheet({"supply": "Offre"}.get(file.stem, file.stem))
        for line in file.read_text().replace("loads", "tonnes").splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "semaine.xlsx")
    after, _, out = mapped(tmp_path / "semaine.xlsx", suffix=".xlsx")
    again = openpyxl.load_workbook(out)
    assert list(again["Offre"].values) == list(book["Offre"].values)
    assert again["Notes"]["A1"].value == "=1+1"
    assert after.roads == mapped(folder)[0].roads


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mills": "mill\nTown Mill\n"}, 'needs the latitude and longitude of "Town Mill"'),
        ({"travel": "origin,destination,minutes\nDepot,Pine Hil,4"}, 'Did you mean "Pine Hill"'),
    ],
)
def test_a_bad_week_is_refused_and_nothing_is_written(week, region, tmp_path, changes, words):
    done = ltsp("roads", week("Pine Hill", **changes), "--map", region, "--out", tmp_path / "new")
    assert (done.returncode, words in done.stderr) == (2, True)
    assert not (tmp_path / "new").exists()


def test_a_map_of_another_region_is_refused(week, region, tmp_path):
    source = week("Pine Hill")
    for file in source.iterdir():
        file.write_text(file.read_text().replace(",-7", ",7"))
    done = ltsp("roads", source, "--map", region, "--out", tmp_path / "new")
    assert (done.returncode, "Americas are negative" in done.stderr) == (2, True)


@pytest.mark.parametrize("name", ["map.osm.pbf", "map.png", "missing.osm.pbf"])
def test_a_file_that_is_no_map_is_refused(week, region, tmp_path, name):
    if name.startswith("map"):
        (tmp_path / name).write_bytes(region.read_bytes()[:150])
    done = ltsp("roads", week("Pine Hill"), "--map", tmp_path / name, "--out", tmp_path / "new")
    assert (done.returncode, done.stderr.startswith(str(tmp_path / name))) == (2, True)


def test_no_week_is_overwritten(week, region):
    source = week("Pine Hill")
    done = ltsp("roads", source, "--map", region, "--out", source)
    assert (done.returncode, "it exists" in done.stderr) == (2, True)
