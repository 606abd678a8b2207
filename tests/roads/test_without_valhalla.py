import sys

import pytest
from planning.commands import ltsp

from ltsp_runner.io.roads.tags import Profile, for_trucks, limits_in
from ltsp_runner.problem.geography import decoded, encoded, simplified


def test_an_old_python_is_told_what_the_command_needs(monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 11, 7))
    done = ltsp("roads", "week.xlsx", "--map", "region.osm.pbf", "--out", "new.xlsx")
    assert done.returncode == 2
    assert "Python 3.12" in done.stderr and ".[roads]" in done.stderr


def test_a_path_is_a_standard_encoded_polyline():
    points = [(38.5, -120.2), (40.7, -120.95), (43.252, -126.453)]  # the format's own example
    assert encoded(points) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    assert list(decoded(encoded(points))) == points
    with pytest.raises(ValueError):
        list(decoded("_p~iF~ps"))


def test_simplifying_keeps_corners_and_turns_back():
    line = [(0, 0), (0, 0.5), (0, 2), (0, 1), (0.5, 1), (1, 1)]
    assert simplified(line, km=1) == [(0, 0), (0, 2), (0, 1), (1, 1)]


def test_a_track_keeps_a_lower_speed_limit_and_a_ban():
    profile = Profile(track_speed=25, gravel_speed=50, empty_tonnes=18, loaded_tonnes=44)
    tags = {"highway": "track", "maxspeed": "15", "hgv": "no"}
    assert for_trucks(tags, profile).items() >= (tags | {"highway": "unclassified"}).items()
    assert for_trucks({"vehicle": "agricultural;forestry"}, profile) == {"vehicle": "yes"}
    assert for_trucks({"vehicle": "agricultural"}, profile) == {"vehicle": "agricultural"}


@pytest.mark.parametrize(
    ("key", "value", "texts"),
    [
        ("maxweight", 7.5, ["7.5", "7,5", "7.5t", "7.5 T", "7,5 tonnes", "7500 kg", "7.500 kg"]),
        ("maxweight", 7.5, ["12;7.5", "7.5; none", "3.5|7.5", "7 500 kg"]),
        ("maxweight", 18.14, ["20 st", "20 tons", "20 short tons", "40000 lbs", "40,000 lb"]),
        ("maxweight", 20.32, ["20 lt"]),
        ("maxweight", None, ["heavy", "3500", "20 m", "-5", "1.2.3", "20 @ wet", "7.5;x", "nan"]),
        ("maxheight", 3.81, ["3.81", "3,81 m", "381 cm", "12.5 ft", "150 in", "12 ft 6 in"]),
        ("maxheight", 3.81, ["12'6\"", "12' 6''", "12'6", "12'-6\"", "12\u20196\u201d"]),
        ("maxheight", 0, ["below_default"]),
        ("maxheight", None, ["380", "4 t", "low"]),
        ("est_width", 2, ["~2", "2-3", "2 metres"]),
        ("maxspeed", 32.19, ["20 mph", "20mph", "20 MPH", "50;20 mph"]),
        ("maxspeed", 30, ["30 km/h", "DE:zone30", "DE:zone:30"]),
    ],
)
def test_a_limit_is_read_in_its_unit_or_is_unread(key, value, texts):
    values = [limit.value for text in texts for limit in limits_in({key: text})]
    assert values == pytest.approx([value] * len(texts), abs=0.005)


@pytest.mark.parametrize(
    "tags",
    [
        {"maxweight": "none", "maxheight": "default", "maxweightrating": "unsigned"},
        {"maxweight:bus": "5", "maxweight:signed": "no", "maxweight:conditional": "5 @ wet"},
        {"maxspeed": "SE:rural", "maxheight:lanes": "3.5|"},
        {"maxweight": "5", "maxweight:conditional": "none @ (agricultural; forestry)"},
    ],
)
def test_these_tags_put_no_limit_on_a_log_truck(tags):
    assert list(limits_in(tags)) == []
