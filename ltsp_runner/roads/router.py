"""What is asked of Valhalla: the nearest road, times between places, and the way of a haul."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ltsp_runner.errors import EngineError
from ltsp_runner.geography import Point, decoded, great_circle_km
from ltsp_runner.roads.graph import configuration

SEARCH_KM = 100  # around a place, for its nearest road
_NO_WAY = (154, 170, 171, 442)  # Valhalla's errors: too far, unconnected, no road near, no path


class Truck(NamedTuple):
    tonnes: float
    metres: float  # high
    top_speed: float


class Drive(NamedTuple):
    seconds: float
    km: float
    way: str  # as Valhalla encodes it, if it was asked for

    def points(self) -> list[Point]:
        return list(decoded(self.way, decimals=6))


class Router:
    def __init__(self, tiles: Path, exact: bool = False) -> None:
        """The exact search is far slower, and right only for one origin at a time."""
        import valhalla

        config = configuration(tiles)
        # With many origins the exact one searches backwards, and its times are up to 70% out.
        algorithm = "timedistancematrix" if exact else "costmatrix"
        config["thor"]["source_to_target_algorithm"] = algorithm
        self._actor = valhalla.Actor(config)
        self._no_answer = valhalla.ValhallaError

    def nearest_road(self, place: Point, truck: Truck, joins: int = 0) -> Point | None:
        """The nearest point on a road for trucks that joins so many others, within `SEARCH_KM`."""
        wanted = {"search_cutoff": SEARCH_KM * 1000, "minimum_reachability": joins}
        (found,) = self._actor.locate(_request(truck, locations=[_location(place) | wanted]))
        edges = found["edges"] or ()
        points = sorted((edge["correlated_lat"], edge["correlated_lon"]) for edge in edges)
        # Valhalla also lists the nearer roads that join too few.
        choose = max if joins else min
        return choose(points, key=lambda point: great_circle_km(place, point), default=None)

    def bears(self, point: Point, truck: Truck) -> bool:
        """Whether the limits on the road at that point allow the truck.

        Valhalla does not look at those of the road on which a drive begins.
        """
        (found,) = self._actor.locate(_request(truck, locations=[_location(point)], verbose=True))
        sizes = {"max_weight": truck.tonnes, "max_height": truck.metres}
        return any(
            all(
                sizes.get(limit["type"], 0) <= limit["value"] + 1e-3
                for limit in edge["access_restrictions"]
                if limit["type"] in sizes and limit["truck"] and not limit.get("except_destination")
            )
            for edge in found["edges"] or ()
        )

    def nearest_open_road(self, place: Point, hubs: Sequence[Point], truck: Truck) -> Point | None:
        """A near point from which the truck can drive to one of the hubs, if one is found."""
        points = (self.nearest_road(place, truck, joins) for joins in (3, 5, 10, 30, 100))
        return next((p for p in points if p and hubs and any(self.drives([p], hubs, truck))), None)

    def drives(
        self, origins: Sequence[Point], ends: Sequence[Point], truck: Truck, with_ways: bool = False
    ) -> list[Drive | None]:
        """From each origin in turn to each end, or None where there is no way. All lie on roads."""
        sources, targets = ([*map(_location, points)] for points in (origins, ends))
        shape = "polyline6" if with_ways else "no_shape"
        request = _request(truck, sources=sources, targets=targets, shape_format=shape)
        try:
            rows = self._actor.matrix(request)["sources_to_targets"]
        except self._no_answer as error:
            if error.code not in _NO_WAY:
                raise EngineError(f"Valhalla could not route the trucks: {error}") from None
            # It answers for none if it sees at once that some are not connected.
            parts = (
                [([o], ends) for o in origins] if origins[1:] else [(origins, [e]) for e in ends]
            )
            if len(parts) == 1:
                return [None]
            return [one for a, b in parts for one in self.drives(a, b, truck, with_ways)]
        return [
            None
            if one["time"] is None
            else Drive(one["time"], one["distance"], one.get("shape", ""))
            for row in rows
            for one in row
        ]


def _location(point: Point) -> dict[str, Any]:
    """Valhalla would otherwise move a place that is cut off to a road that is not."""
    return {"lat": point[0], "lon": point[1], "minimum_reachability": 0, "radius": 0}


def _request(truck: Truck, **more: object) -> dict[str, Any]:
    options = {"weight": truck.tonnes, "height": truck.metres, "top_speed": round(truck.top_speed)}
    return {"costing": "truck", "costing_options": {"truck": options}, **more}
