"""What a map's tags do to a drive, and that the quickest way is found. All maps are synthetic."""

from itertools import pairwise

import pytest
from planning.commands import ltsp
from roads.synthetic_map import ROAD, degrees, write_map

from ltsp_runner import read_week
from ltsp_runner.io.roads.graph import graph_of
from ltsp_runner.io.roads.router import Router, Truck
from ltsp_runner.io.roads.tags import Profile
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.geography import decoded, great_circle_km

pytest.importorskip("valhalla", reason="the extra `roads` is not installed")

EMPTY, LOADED = Truck(18, 3.5, 90), Truck(44, 4, 90)
TRACK, GRAVEL = {"highway": "track"}, {"highway": "tertiary", "surface": "gravel"}
BAR = {"barrier": "height_restrictor"}
FOR_ACCESS = {"maxweight:hgv": "7.5", "maxweight:hgv:conditional": "none @ destination"}

# The tags of a short cut, and whether the empty truck and the loaded one take it.
ON_WAYS = [
    ({}, True, True),
    ({"maxweight": "44"}, True, True),
    ({"maxweight": "49 st"}, True, True),
    ({"maxweight": "44 lt", "maxheight": "default"}, True, True),
    ({"maxweight": "45 st"}, True, False),
    ({"maxweight": "90000 lbs"}, True, False),
    ({"maxweight:hgv": "20"}, True, False),
    ({"maxgcweight": "20"}, True, False),
    ({"maxweight": "60", "maxweight:hgv": "50;20"}, True, False),
    ({"maxweight:hgv:forward": "20"}, True, False),
    ({"maxweight:hgv:backward": "20"}, True, True),
    ({"maxweightrating": "20"}, False, False),
    ({"maxweightrating:hgv": "20"}, False, False),
    ({"maxweightrating": "44", "maxunladenweight": "18"}, True, True),
    ({"maxunladenweight": "10"}, False, False),
    ({"maxheight": "4.5", "maxheight:physical": "3.8"}, True, False),
    ({"maxheight:hgv": "12'6\""}, True, False),
    ({"maxheight": "below_default"}, False, False),
    ({"maxweight": "heavy"}, False, False),
    ({"maxaxleload": "9.5 st"}, False, False),
    ({"maxlength": "12"}, False, False),
    (FOR_ACCESS, False, False),
    ({"access": "private"}, False, False),
    ({"width": "2", "smoothness": "horrible"}, True, True),  # on a paved main road
    (TRACK | {"width": "10 ft", "tracktype": "grade4", "smoothness": "very_bad"}, True, True),
    (TRACK | {"width": "7'"}, False, False),
    (TRACK | {"est_width": "2,2"}, False, False),
    (TRACK | {"maxwidth:physical": "220 cm"}, False, False),
    (TRACK | {"tracktype": "grade5", "forestry": "yes"}, False, False),
    (TRACK | {"smoothness": "horrible"}, False, False),
    (TRACK | {"smoothness": "impassable", "motor_vehicle": "forestry"}, False, False),
    (TRACK | {"surface": "mud"}, False, False),
    (GRAVEL | {"4wd_only": "yes"}, False, False),
]
ON_POINTS = [
    (BAR | {"maxheight": "4.2"}, True, True),
    (BAR | {"maxheight": "3.8"}, True, False),
    (BAR, False, False),
    ({"maxheight:physical": "12'"}, True, False),
    ({"maxweight:forward": "20"}, True, False),
    ({"maxweight:backward": "20"}, True, True),
    ({"barrier": "gate", "access": "forestry", "maxweight": "20"}, True, False),
    ({"barrier": "gate", "maxwidth": "2"}, False, False),
]


@pytest.fixture(scope="module", autouse=True)
def graphs(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LTSP_GRAPH_DIR", str(tmp_path_factory.mktemp("graphs")))
        yield


def router_on(folder, *contents):
    map_file = write_map(folder / "map.osm.pbf", *contents)
    return Router(graph_of(map_file, Profile(25, 50, 18, 44), print))


def drive(router, origin, end, truck=LOADED):
    """The search runs forwards from one origin and backwards to one end, and both must agree."""
    here, there = (router.nearest_road(degrees(*point), truck) for point in (origin, end))
    forwards, backwards = (router.drives([here] * n, [there], truck)[0] for n in (1, 2))
    assert (forwards and forwards[:2]) == pytest.approx(backwards and backwards[:2], abs=1)
    return forwards


def km(*arguments):
    found = drive(*arguments)
    return found and round(found.km, 1)


def crossing(east, tags):
    """A road 4 km north, whose second and third km are a short cut. The way round is 4 km more."""
    return [
        ([(east, 0), (east, 1)], ROAD),
        ([(east, 1), (east, 2), (east, 3)], ROAD | tags),
        ([(east, 3), (east, 4)], ROAD),
        ([(east, 1), (east + 2, 1), (east + 2, 3), (east, 3)], ROAD),
    ]


@pytest.fixture(scope="module")
def crossings(tmp_path_factory):
    cases = [tags for tags, *_ in ON_WAYS] + [{}] * len(ON_POINTS)
    ways = [way for n, tags in enumerate(cases) for way in crossing(3 * n, tags)]
    points = {(3 * n, 2): tags for n, (tags, *_) in enumerate(ON_POINTS, len(ON_WAYS))}
    return router_on(tmp_path_factory.mktemp("crossings"), ways, points)


@pytest.mark.parametrize(("number", "case"), list(enumerate(ON_WAYS + ON_POINTS)), ids=str)
def test_a_truck_goes_round_what_bars_it(crossings, number, case):
    found = [km(crossings, (3 * number, 0), (3 * number, 4), one) for one in (EMPTY, LOADED)]
    assert found == [4 if passes else 8 for passes in case[1:]]


def east_of(tags):
    return 3 * [case[0] for case in ON_WAYS + ON_POINTS].index(tags)


def test_a_drive_neither_begins_nor_ends_over_a_limit(crossings):
    east = east_of({"maxweight:hgv": "20"})
    assert km(crossings, (east, 1), (east, 3)) == 6  # from one end of the bridge to the other
    east = east_of({"maxweight:hgv:forward": "20"})
    assert km(crossings, (east, 2), (east, 4)) == 1 + 6 + 1
    assert km(crossings, (east, 2.5), (east, 1.5)) == 1


def test_a_bar_stops_only_the_drives_that_pass_it(crossings):
    east = east_of(BAR | {"maxheight": "3.8"})
    assert km(crossings, (east, 0), (east, 1.9)) == 1.9
    assert km(crossings, (east, 1.9), (east, 2.1)) == pytest.approx(0.9 + 6 + 0.9)


@pytest.mark.parametrize("tags", [FOR_ACCESS, {"access": "private"}])
def test_a_road_that_is_only_for_access_serves_a_place_on_it(crossings, tags):
    found = drive(crossings, (east_of(tags), 0), (east_of(tags), 1.5))
    assert found.seconds == pytest.approx(90, abs=10)


def test_a_way_that_is_cut_at_a_bar_keeps_its_banned_turns(tmp_path):
    ways = [
        ([(0, 0), (0, 1), (0, 2)], ROAD),
        ([(0, 2), (-1, 2)], ROAD),
        ([(0, 2), (0, 3), (-1, 3), (-1, 2)], ROAD),
    ]
    router = router_on(tmp_path, ways, {(0, 1): BAR | {"maxheight": "5"}}, [(1, (0, 2), 2)])
    assert km(router, (0, 0), (-1, 2)) == 5


def test_a_drive_along_one_one_way_road_does_not_go_round(tmp_path):
    ways = [([(0, 0), (9, 0)], ROAD | {"oneway": "yes"}), ([(9, 0), (9, 1), (0, 1), (0, 0)], ROAD)]
    router = router_on(tmp_path, ways)
    assert [km(router, (2, 0), (7, 0)), km(router, (7, 0), (2, 0))] == [5, 15]


def test_each_road_is_driven_at_its_setting_or_a_lower_limit(tmp_path):
    cases = [
        (GRAVEL, 50),
        (GRAVEL | {"maxspeed": "70"}, 50),
        (GRAVEL | {"maxspeed": "20 mph"}, 32),
        (GRAVEL | {"maxspeed": "70", "maxspeed:hgv": "40"}, 40),
        ({"highway": "unclassified", "surface": "compacted", "smoothness": "bad"}, 50),
        ({"highway": "secondary", "tracktype": "grade2"}, 50),
        (TRACK | {"surface": "gravel", "maxspeed": "30 mph"}, 25),
        (TRACK | {"maxspeed": "10 mph"}, 16),
        (TRACK | {"maxspeed:backward": "10 mph"}, 16),
        (TRACK | {"maxspeed": "5 mph"}, 5),
        (ROAD | {"maxspeed": "45 mph"}, 72),
        (ROAD | {"maxspeed:hgv": "30 MPH"}, 48),
        ({"highway": "tertiary", "maxspeed:hgv": "80"}, 50),  # Valhalla's speed for the class
    ]
    router = router_on(tmp_path, [([(n, 0), (n, 9)], tags) for n, (tags, _) in enumerate(cases)])
    drives = [drive(router, (n, 1), (n, 8)) for n in range(len(cases))]
    assert [round(3600 * one.km / one.seconds) for one in drives] == [kmh for _, kmh in cases]


def haul(folder, map_file, forest, mill, *settings):
    """Run `ltsp roads`, and return the road from the forest to the mill and what was printed."""
    here, there = (",".join(map(str, degrees(*point))) for point in (forest, mill))
    tables = {
        "forests": f"forest,latitude,longitude\nF,{here}",
        "mills": f"mill,latitude,longitude\nM,{there}",
        "fleets": f"trucks,base,latitude,longitude\n1,B,{there}",
        "supply": "forest,product,loads\nF,fir,1",
        "demand": "mill,product,loads\nM,fir,1",
    }
    (folder / "week").mkdir(parents=True)
    for name, text in tables.items():
        (folder / "week" / f"{name}.csv").write_text(text)
    done = ltsp("roads", "week", "--map", map_file, "--out", "new", *settings, cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    return read_week(folder / "new").roads["F", "M"], done.stdout


def test_a_graph_is_not_reused_for_another_gravel_speed_or_weight(tmp_path):
    ways = crossing(0, {"surface": "gravel", "maxweightrating": "50"})
    map_file = write_map(tmp_path / "map.osm.pbf", ways)
    minutes = [
        haul(tmp_path / setting, map_file, (0, 1), (0, 3), "--set", setting)[0].minutes
        for setting in ("gravel_speed=50", "gravel_speed=25", "loaded_weight=60")
    ]
    assert minutes == pytest.approx([2.4 + 0.5, 4.8 + 0.5, 6 + 0.5], abs=0.5)  # rounded up


def test_limits_that_cannot_be_read_are_named_at_every_run(tmp_path):
    ways = crossing(0, {"maxweight": "heavy"})
    map_file = write_map(tmp_path / "map.osm.pbf", ways, {(0, 2): {"maxheight": "low"}})
    for run in ("first", "second"):
        warning = haul(tmp_path / run, map_file, (0, 0), (0, 4))[1].partition("WARNING")[2]
        assert '2 limits that cannot be read: maxheight="low" on node 3' in warning
        assert 'maxweight="heavy" on way 2' in warning


def test_a_forest_road_between_two_valleys_is_found_far_from_both_ends(tmp_path):
    """The valleys' roads meet after 110 km, and have a loop of track in every half km."""
    ways = [([(110, 0), (110, 11)], ROAD), ([(44, n) for n in range(12)], TRACK)]
    ways += [([(44, n), (44.1, n + 0.1)], TRACK) for n in range(1, 11)]
    for north, side in ((0, -0.2), (11, 0.2)):
        points = [(n / 4, north) for n in range(441)]
        ways += [(ends, ROAD | {"maxspeed": "70"}) for ends in pairwise(points)]
        for a, b in zip(points[::2], points[1::2], strict=False):
            ways.append(([a, (a[0], north + side), (b[0], north + side), b], TRACK))
    map_file = write_map(tmp_path / "map.osm.pbf", ways)
    road = haul(tmp_path, map_file, (0, -0.2), (0, 11.2))[0]
    assert road.km == pytest.approx(88 + 11.4, abs=0.2)
    assert road.minutes == pytest.approx(60 * (88 / 70 + 11.4 / 25), abs=2)
    assert min(great_circle_km(point, degrees(44, 0)) for point in decoded(road.path)) < 0.01


def test_gates_are_no_reason_for_a_long_detour(tmp_path):
    points = [(0, north) for north in range(6)]
    ways = [(points, TRACK), ([(0, 0), (10, 0), (10, 5), (0, 5)], ROAD)]
    router = router_on(tmp_path, ways, {point: {"barrier": "gate"} for point in points[1:-1]})
    assert km(router, (0, 0), (0, 5)) == 5  # 12 minutes and 2 at the gates, against 25
    path = router.path(drive(router, (0, 0), (0, 5)), LOADED)
    assert max(great_circle_km(path[0], point) for point in path) == pytest.approx(5, abs=0.1)


@pytest.mark.parametrize("node", ['id="-1" lat="48" lon="-72"', 'id="1"'])
def test_a_map_with_a_limit_on_a_damaged_point_is_refused(tmp_path, node):
    (tmp_path / "map.osm").write_text(
        f'<osm version="0.6"><node {node}><tag k="maxheight" v="3"/></node></osm>'
    )
    with pytest.raises(InputError, match="has no roads"):
        graph_of(tmp_path / "map.osm", Profile(25, 50, 18, 44), print)
