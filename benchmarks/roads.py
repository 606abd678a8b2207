"""Times `ltsp roads` on 500 places: `python -m benchmarks.roads [MAP.osm.pbf]`.

Times are processor seconds. A sample of the hauls is checked by an exact search from each forest.
"""

import os
import random
import subprocess
import sys
import tempfile
from itertools import pairwise, product
from pathlib import Path
from statistics import fmean
from typing import Annotated

import typer

from benchmarks import page
from ltsp_runner import Week, read_week
from ltsp_runner.io.roads import graph, travel
from ltsp_runner.io.roads.router import Router, Truck
from ltsp_runner.io.storing.template import write_template
from ltsp_runner.problem.geography import Point
from ltsp_runner.problem.week import Fleet, Forest, Mill, Settings

_FORESTS, _MILLS, _BASES, _PRODUCTS, _SAMPLE = 460, 30, 10, 5, 20
_SIDE = 200  # junctions, about 1.5 km apart


def write_grid(path: Path) -> None:
    """A synthetic region: a main road every 60 km, and tracks of which a quarter are missing."""
    import osmium
    from osmium.osm.mutable import Node, Way

    draw, numbers = random.Random(0), iter(range(1, 10**9))
    with osmium.SimpleWriter(path) as writer:
        for row, column in product(range(_SIDE), repeat=2):
            north, east = (n + draw.uniform(-0.3, 0.3) for n in (row, column))
            location = -75 + east * 0.02, 47 + north * 0.0135
            writer.add_node(Node(id=1 + row * _SIDE + column, location=location))
        for line, (across, along) in product(range(_SIDE), ((_SIDE, 1), (1, _SIDE))):
            kind = "primary" if line % 40 == 20 else "track"
            for ends in pairwise(1 + line * across + n * along for n in range(_SIDE)):
                if kind == "primary" or draw.random() < 0.75:
                    writer.add_way(Way(id=next(numbers), nodes=ends, tags={"highway": kind}))


def week_on(map_file: Path) -> Week:
    """Forests on the map's tracks, and mills and bases on its main roads."""
    import osmium

    points: dict[bool, list[Point]] = {True: [], False: []}
    for way in osmium.FileProcessor(map_file).with_locations():
        if way.is_way() and (kind := way.tags.get("highway")) in ("track", "primary", "secondary"):
            points[kind == "track"].append((way.nodes[0].lat, way.nodes[0].lon))
    draw = random.Random(0)
    spots = draw.sample(points[True], _FORESTS) + draw.sample(points[False], _MILLS + _BASES)
    at = iter(spots)
    return Week(
        settings=Settings(),
        forests=tuple(
            Forest(name=f"F{n}", latitude=a, longitude=b)
            for n, (a, b) in zip(range(_FORESTS), at, strict=False)
        ),
        mills=tuple(
            Mill(name=f"M{n}", latitude=a, longitude=b)
            for n, (a, b) in zip(range(_MILLS), at, strict=False)
        ),
        fleets=tuple(
            Fleet(name=f"B{n}", base=f"B{n}", trucks=5, latitude=a, longitude=b)
            for n, (a, b) in enumerate(at)
        ),
        supply={(f"F{n}", f"P{n % _PRODUCTS}"): 9 for n in range(_FORESTS)},
        demand={(f"M{n}", f"P{n % _PRODUCTS}", None): 20 for n in range(_MILLS)},
        roads={},
    )


def _seconds(folder: Path, map_file: Path, out: str) -> float:
    began, command = sum(os.times()[:4]), "from ltsp_runner.cli.app import ltsp; ltsp()"
    words = ["roads", str(folder / "week"), "--map", str(map_file), "--out", str(folder / out)]
    subprocess.run([sys.executable, "-c", command, *words], check=True, stdout=subprocess.DEVNULL)
    return sum(os.times()[:4]) - began


def _beside_exact(week: Week, map_file: Path) -> dict[str, str]:
    """The sample's hauls that the week has, and its minutes over those of the exact search."""
    tiles = graph.graph_of(map_file, travel.profile_of(week), lambda _: None)
    router, mills = Router(tiles), [mill.name for mill in week.mills]
    lacking, changes = 0, []
    for forest in (forest.name for forest in week.forests[:_SAMPLE]):
        ends = [week.positions[mill] for mill in mills]
        drives = router.drives([week.positions[forest]], ends, Truck(44, 4, 90))
        for mill, drive in zip(mills, drives, strict=True):
            if drive and (minutes := week.minutes(forest, mill)) is not None:
                changes.append(minutes - drive.seconds / 60)
            elif drive:
                lacking += 1
    return {
        "The check's hauls that we have": f"{len(changes)} of {len(changes) + lacking}",
        "Our minutes over its own, mean / most": f"{fmean(changes):+.1f} / {max(changes):+.1f}",
    }


def main(
    map_file: Annotated[Path | None, typer.Argument()] = None,
    results: Annotated[Path | None, page.RESULTS_OPTION] = None,
) -> None:
    """Measure a map, or else a synthetic one, and write docs/reference/benchmarks.md."""
    graph.require_libraries()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["LTSP_GRAPH_DIR"] = str(folder / "graphs")
        if map_file is None:
            write_grid(map_file := folder / "synthetic.osm.pbf")
        write_template(folder / "week", week_on(map_file))
        first, second = (_seconds(folder, map_file, out) for out in ("first", "second"))
        week = read_week(folder / "second")
        cells = {
            "Map": map_file.name,
            "Drives": f"{len(week.roads):,}",
            "First run, s": f"{first:.0f}",
            "With the graph built, s": f"{second:.0f}",
        }
        page.publish_row("roads", cells | _beside_exact(week, map_file), results)


if __name__ == "__main__":
    typer.run(main)
