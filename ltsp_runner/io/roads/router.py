"""What is asked of Valhalla: the nearest road, times between places, and the way of a haul."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ltsp_runner.io.roads.graph import configuration
from ltsp_runner.problem.errors import EngineError
from ltsp_runner.problem.geography import Point, decoded, great_circle_km

SEARCH_KM = 100  # around a place, for its nearest road
_NO_WAY = (171, 442)  # Valhalla's errors: no road near, no path
_PRIVATE_SECONDS = 4 * 3600  # the longest detour that is made to keep off a private road

Location = dict[str, Any]  # as Valhalla takes it


class Truck(NamedTuple):
    tonnes: float
    metres: float  # high
    top_speed: float


class Drive(NamedTuple):
    seconds: float
    km: float
    ends: tuple[Location, Location]


class _End(NamedTuple):
    """A way to leave or to reach the point that has this number."""

    number: int
    location: Location
    edges: set[int]


class Router:
    def __init__(self, tiles: Path) -> None:
        import valhalla

        self._actor = valhalla.Actor(configuration(tiles))
        self._no_answer = valhalla.ValhallaError

    def nearest_road(self, place: Point, truck: Truck, joins: int = 0) -> Point | None:
        """Return the nearest point, within `SEARCH_KM`, on a road that joins so many others."""
        wanted = {"search_cutoff": SEARCH_KM * 1000, "minimum_reachability": joins}
        (found,) = self._actor.locate(_request(truck, locations=[_location(place) | wanted]))
        edges = found["edges"] or ()
        points = sorted((edge["correlated_lat"], edge["correlated_lon"]) for edge in edges)
        # Valhalla also lists the nearer roads that join too few.
        choose = max if joins else min
        return choose(points, key=lambda point: great_circle_km(place, point), default=None)

    def nearest_open_road(self, place: Point, hubs: Sequence[Point], truck: Truck) -> Point | None:
        """Return a near point from which the truck can drive to one of the hubs, if any."""
        points = (self.nearest_road(place, truck, joins) for joins in (3, 5, 10, 30, 100))
        return next((p for p in points if p and hubs and any(self.drives([p], hubs, truck))), None)

    def drives(
        self, origins: Sequence[Point], ends: Sequence[Point], truck: Truck
    ) -> list[Drive | None]:
        """Return the drive from each origin in turn to each end, or None if there is no way.

        All the points lie on roads. It takes one search for each origin or each end, whichever are
        fewer.
        """
        sources, targets = self._ends(origins, truck, True), self._ends(ends, truck, False)
        best: list[Drive | None] = [None] * (len(origins) * len(ends))
        cells = self._matrix(sources, targets, truck)
        for (source, target), cell in zip(product(sources, targets), cells, strict=False):
            if source.edges & target.edges:  # Searching backwards misses a way along one edge.
                cell = next(iter(self._matrix([source], [target], truck)), cell)
            known = best[pair := source.number * len(ends) + target.number]
            if cell["time"] is not None and (not known or cell["time"] < known.seconds):
                best[pair] = Drive(
                    cell["time"], cell["distance"], (source.location, target.location)
                )
        return best

    def path(self, drive: Drive, truck: Truck) -> list[Point]:
        """Return the points of a drive. The search for times gives none, so Valhalla routes it."""
        answer = self._ask("route", truck, locations=drive.ends, directions_type="none")
        return list(decoded(answer["trip"]["legs"][0]["shape"], decimals=6)) if answer else []

    def _ends(self, points: Sequence[Point], truck: Truck, is_leaving: bool) -> list[_End]:
        """Return the ways to leave or to reach the points, by roads whose limits allow the truck.

        Valhalla does not look at the limits of the road on which its search begins. So where some
        of a point's roads or directions bar the truck, each of the others is named by its heading.
        """
        ends, sizes = [], {"max_weight": truck.tonnes, "max_height": truck.metres}
        for number, location in enumerate(map(_location, points)):
            (found,) = self._actor.locate(_request(truck, locations=[location], verbose=True))
            behind = 1 if is_leaving else 0  # at a junction, the edges that lead the other way
            edges = [edge for edge in found["edges"] or () if edge["percent_along"] != behind]
            headings = [
                {"heading": round(edge["heading"]) % 360, "heading_tolerance": 2}
                for edge in edges
                if all(
                    sizes.get(limit["type"], 0) <= limit["value"] + 1e-3
                    for limit in edge["access_restrictions"]
                    if limit["type"] in sizes
                )
            ]
            ids = {edge["edge_id"]["value"] for edge in edges}
            for heading in headings if len(headings) < len(edges) else [{}]:
                ends.append(_End(number, location | heading, ids))
        return ends

    def _matrix(self, sources: list[_End], targets: list[_End], truck: Truck) -> list[Any]:
        here, there = ([end.location for end in ends] for ends in (sources, targets))
        answer = here and there and self._ask("matrix", truck, sources=here, targets=there)
        return [cell for row in answer["sources_to_targets"] for cell in row] if answer else []

    def _ask(self, action: str, truck: Truck, **more: object) -> Any:
        """Return Valhalla's answer, or None if there is no way."""
        try:
            return getattr(self._actor, action)(_request(truck, **more))
        except self._no_answer as error:
            if error.code not in _NO_WAY:
                raise EngineError(f"Valhalla could not route the trucks: {error}") from None
            return None


def _location(point: Point) -> Location:
    """Return a point in a form that stops Valhalla from moving it to a better road."""
    return {"lat": point[0], "lon": point[1], "minimum_reachability": 0, "radius": 0}


def _request(truck: Truck, **more: object) -> dict[str, Any]:
    options = {"weight": truck.tonnes, "height": truck.metres, "top_speed": round(truck.top_speed)}
    # Forest roads have many gates. Each takes its time, and is no further reason for a detour.
    options |= {"gate_penalty": 0, "destination_only_penalty": _PRIVATE_SECONDS}
    return {"costing": "truck", "costing_options": {"truck": options}, **more}
