"""A truck's day as the rival's models see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from benchmarks.grid import Grid
from ltsp_runner.problem.routes import Haul, Route, Trip

Lunch = Literal["", "before", "after"]  # at this load's mill, before or after unloading


@dataclass(frozen=True)
class Stop:
    """One load, from its loading until the truck leaves its mill."""

    haul: Haul
    loads_at: int
    unloads_at: int
    leaves_at: int
    lunch: Lunch


Tours = Mapping[str, Sequence[Stop]]  # one day's, by truck


def to_mill(grid: Grid, haul: Haul) -> int:
    """The minutes from the start of loading to the arrival at the mill."""
    return grid.service(haul.forest) + grid.week.roads[haul.forest, haul.mill].minutes


def stops_of(grid: Grid, route: Route) -> list[Stop]:
    stops = []
    for trip, following in zip(route.trips, (*route.trips[1:], None), strict=True):
        leaves_at = route.homeward_at
        if following:
            leaves_at = following.loads_at - grid.week.roads[trip.mill, following.forest].minutes
        lunch: Lunch = ""
        if route.lunch_at is not None and trip.loads_at < route.lunch_at < leaves_at:
            lunch = "before" if route.lunch_at < trip.unloads_at else "after"
        haul = Haul(trip.forest, trip.mill, trip.product, route.day)
        stops.append(Stop(haul, trip.loads_at, trip.unloads_at, leaves_at, lunch))
    return stops


def route_of(grid: Grid, truck: str, stops: Sequence[Stop]) -> Route:
    lunch_at = None
    for stop in stops:
        if stop.lunch:
            arrives = stop.loads_at + to_mill(grid, stop.haul)
            unloaded = stop.unloads_at + grid.service(stop.haul.mill)
            lunch_at = max(arrives if stop.lunch == "before" else unloaded, grid.lunch_window.start)
    trips = tuple(Trip(*stop.haul[:3], 0, stop.loads_at, stop.unloads_at) for stop in stops)
    return Route(stops[0].haul.day, truck, 1, trips, lunch_at, stops[-1].leaves_at)
