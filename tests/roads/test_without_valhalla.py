import sys

import pytest
from planning.commands import ltsp

from ltsp_runner.geography import decoded, encoded, simplified
from ltsp_runner.roads.retagging import for_trucks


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


def test_a_track_keeps_a_lower_speed_limit_a_ban_and_a_weight_limit():
    tags = {"highway": "track", "maxspeed": "15", "hgv": "no", "maxweight": "7.5"}
    assert for_trucks(tags, 25).items() >= (tags | {"highway": "unclassified"}).items()
    assert for_trucks({"vehicle": "agricultural;forestry"}, 25) == {"vehicle": "yes"}
    assert for_trucks({"vehicle": "agricultural"}, 25) == {"vehicle": "agricultural"}
