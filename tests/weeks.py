"""Small weeks for tests, built in memory."""

import os
from pathlib import Path

import pytest

from ltsp_runner.problem.week import Fleet, Forest, Mill, Road, Settings, Week

EXAMPLES = Path(__file__).parent / "examples"


def at(time):
    """Minutes after midnight, from "HH:MM"."""
    hours, minutes = time.split(":")
    return int(hours) * 60 + int(minutes)


def roads(*legs):
    """Two-way roads from (origin, destination, minutes)."""
    return {pair: Road(minutes) for a, b, minutes in legs for pair in ((a, b), (b, a))}


def small_week(loads=1, trucks=1, forest=None, mill=None, fleet=None, settings=None, **changes):
    """One day: Depot -40- Pine Hill -60- River Mill -20- Depot. One load costs 140."""
    tables = {
        "settings": Settings(**{"days": 1, **(settings or {})}),
        "forests": (Forest(name="Pine Hill", **(forest or {})),),
        "mills": (Mill(name="River Mill", **(mill or {})),),
        "fleets": (Fleet(name="Depot", base="Depot", trucks=trucks, **(fleet or {})),),
        "supply": {("Pine Hill", "spruce"): 99},
        "demand": {("River Mill", "spruce", 1): loads},
        "roads": roads(
            ("Depot", "Pine Hill", 40), ("Pine Hill", "River Mill", 60), ("River Mill", "Depot", 20)
        ),
    }
    return Week(**{**tables, **changes})


def real_week_file(name):
    """One of the LTRSP benchmark's files, which are not part of the project."""
    folder = os.environ.get("LTRSP_DIR")
    if not folder:
        pytest.skip("set LTRSP_DIR to a folder with the LTRSP benchmark's weeks")
    return Path(folder) / f"{name}.json"
