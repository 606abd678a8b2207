"""Building Valhalla's routing graph for a map, once, and finding it again."""

import hashlib
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ltsp_runner.engines.system import version_of
from ltsp_runner.io.roads import limits, retagging, truck_map
from ltsp_runner.problem.errors import EngineError, unreadable
from ltsp_runner.problem.wording import counted, listed
from ltsp_runner.search.cache import user_folders

Progress = Callable[[str], None]

_UNREAD = "unread-limits.txt"  # beside the tiles

# What the builder logs as it begins a stage, and what the user is told.
_STAGES = {
    "Parsing ways": "reading the roads",
    "Parsing nodes": "reading their points",
    "Creating graph edges": "joining them",
    "Enhancing": "setting speeds",
    "Validating": "checking it",
}


def require_libraries() -> None:
    """Raise EngineError, with what to install, unless `ltsp roads` can run."""
    install = 'run `pip install --only-binary :all: ".[roads]"` in the project\'s folder.'
    if sys.version_info < (3, 12):
        raise EngineError(
            f"ltsp roads needs Python 3.12 or later, and this is {sys.version.split()[0]}. "
            f"With such a Python, {install}"
        )
    if not all(map(importlib.util.find_spec, ("osmium", "valhalla"))):
        raise EngineError(f"ltsp roads needs Valhalla and osmium. To install them, {install}")


def graph_of(map_file: Path, profile: retagging.Profile, progress: Progress) -> Path:
    """The folder of the graph's tiles. It is built unless the cache has it already."""
    folder = _cache() / _key(map_file, profile)
    if folder.is_dir():
        progress(f"Using the graph that was built for this map, in {folder}.")
        return folder
    progress(f"Building a graph for {map_file}. This is done once, and kept in {folder}.")
    draft = folder.with_name(f"draft-{uuid.uuid4().hex[:8]}")
    try:
        (draft / "tiles").mkdir(parents=True)
        unread = truck_map.write_for_trucks(map_file, draft / "map.osm.pbf", profile, progress)
        _build(draft, map_file, progress)
        (draft / "tiles" / _UNREAD).write_text("".join(f"{one}\n" for one in unread), "utf-8")
        if not folder.is_dir():  # as it is if another run was quicker
            (draft / "tiles").rename(folder)
    except OSError as error:
        raise EngineError(f"The graph cannot be written to {draft}: {error.strerror}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return folder


def warnings_of(tiles: Path) -> list[str]:
    """Return a warning of the limits that could not be read when the graph was built, if any."""
    file = tiles / _UNREAD
    if not (unread := file.is_file() and file.read_text("utf-8").splitlines()):
        return []
    return [
        f"The map has {counted(len(unread), 'limit')} that cannot be read: {listed(unread)}. No "
        "truck is sent past such a limit on its weight or size. Such a speed or roadway width is "
        f"not used. All are listed in {file}."
    ]


def configuration(tiles: Path) -> dict[str, Any]:
    """Valhalla's, for a graph that needs no other file, and for hauls of any length."""
    import valhalla

    config: dict[str, Any] = json.loads(json.dumps(valhalla.get_config("", tiles)))
    for name in ("admin", "timezone", "landmarks", "traffic_extract", "transit_dir"):
        config["mjolnir"].pop(name, None)
    config["mjolnir"] |= {"include_bicycle": False, "include_pedestrian": False}
    # With a hierarchy of roads, a search leaves out minor roads far from its ends, and one that
    # runs backwards misjudges the turns between levels.
    config["mjolnir"] |= {"hierarchy": False, "shortcuts": False}
    # This is Dijkstra's search. The usual one stops soon after it has found any way.
    config["thor"]["source_to_target_algorithm"] = "timedistancematrix"
    config["loki"]["use_connectivity"] = False  # or one place that is cut off fails a request
    config["service_limits"]["truck"] |= {"max_matrix_distance": 5e6}
    config["service_limits"]["truck"] |= {"max_matrix_location_pairs": 10**7}
    return config


def _cache() -> Path:
    chosen = os.environ.get("LTSP_GRAPH_DIR")
    for parent in [Path(chosen)] if chosen else (one / "graphs" for one in user_folders()):
        try:
            parent.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        return parent
    raise EngineError("There is no folder for the graph. Set LTSP_GRAPH_DIR to one you can write.")


def _key(map_file: Path, profile: retagging.Profile) -> str:
    """A hash of all that the graph depends on."""
    try:
        with map_file.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
    except OSError as error:
        raise unreadable(map_file, error) from None
    digest.update(f"{[*map(float, profile)]} {version_of('pyvalhalla')}".encode())
    for source in (__file__, limits.__file__, retagging.__file__, truck_map.__file__):
        digest.update(Path(source).read_bytes())
    return digest.hexdigest()[:16]


def _build(draft: Path, map_file: Path, progress: Progress) -> None:
    import valhalla

    config = configuration(draft / "tiles") | {"logging": {"type": "std_out", "color": False}}
    config["mjolnir"]["tile_dir"] = "tiles"  # a relative name is ASCII, whatever the user's is
    (draft / "config.json").write_text(json.dumps(config), "ascii")
    package = Path(valhalla.__file__).parent
    # On Windows the program finds its libraries through PATH.
    path = os.pathsep.join((str(package.parent / "pyvalhalla.libs"), os.environ.get("PATH", "")))
    stages, line = dict(_STAGES), ""
    with subprocess.Popen(
        [package / "bin" / "valhalla_build_tiles", "-c", "config.json", "map.osm.pbf"],
        cwd=draft,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as builder:
        try:
            for line in builder.stdout or ():
                for logged in [logged for logged in stages if logged in line]:
                    progress(f"  {stages.pop(logged)}")
        except BaseException:
            builder.kill()
            raise
    if builder.returncode:
        raise EngineError(f"Valhalla could not build a graph for {map_file}: {line.strip()}")
