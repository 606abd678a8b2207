"""What a truck could do in a day if it had every loader to itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ltsp_runner.grid import Grid, max_minutes
from ltsp_runner.routes import Haul
from ltsp_runner.week import Fleet

Times = NDArray[np.float64]


@dataclass(frozen=True)
class Reach:
    hauls: tuple[Haul, ...]  # that some truck could make
    turns: Mapping[tuple[str, int], int]  # by site and day: the services that fit one loader


def reach(grid: Grid) -> Reach:
    week = grid.week
    ordered = dict.fromkeys(key[:2] for key, loads in week.demand.items() if loads) | dict.fromkeys(
        key for key in week.stock if (*key, None) not in week.demand
    )
    trips = [
        (forest, mill, product)
        for (forest, product), loads in week.supply.items()
        for mill, wanted in ordered
        if loads and wanted == product and week.minutes(forest, mill) is not None
    ]
    hauls: list[Haul] = []
    turns = {}
    for day in week.days:
        fleets = [fleet for fleet in week.fleets if fleet.trucks and day not in fleet.days_off]
        possible, spans = _Day(grid, day, fleets, trips).explore() if fleets and trips else ([], {})
        hauls += (Haul(*trip, day) for trip in possible)
        for site in week.sites:
            turns[site, day] = spans[site] // grid.service(site) + 1 if site in spans else 0
    return Reach(tuple(hauls), turns)


@dataclass(frozen=True)
class _Stage:
    """A service or a lunch, at each site. Arrays of times are by fleet and site."""

    first: Times | int
    last: Times | int
    minutes: Times | int

    def done(self, arrival: Times) -> Times:
        start = np.maximum(arrival, self.first)
        return np.where(start <= self.last, start + self.minutes, np.inf)

    def mirrored(self) -> "_Stage":
        return _Stage(-self.last - self.minutes, -self.first - self.minutes, self.minutes)


class _Day:
    """Earliest times from the base, and latest times home, before lunch and after it."""

    def __init__(
        self, grid: Grid, day: int, fleets: Sequence[Fleet], trips: Sequence[tuple[str, str, str]]
    ) -> None:
        week = grid.week
        self.grid, self.fleets, self.trips = grid, fleets, trips
        self.forests = [forest.name for forest in week.forests]
        self.mills = [mill.name for mill in week.mills]
        self.forest_of = np.array([self.forests.index(trip[0]) for trip in trips])
        self.mill_of = np.array([self.mills.index(trip[1]) for trip in trips])
        bases = [fleet.base for fleet in fleets]
        self.out = _matrix(week.minutes, bases, self.forests)
        self.home = _matrix(week.minutes, self.mills, bases).T
        self.empty = _matrix(grid.drive, self.mills, self.forests)
        drives = np.array([grid.drive(forest, mill) for forest, mill, _ in trips], dtype=float)
        barred = [
            [f in fleet.barred_forests or p in fleet.barred_products for f, _, p in trips]
            for fleet in fleets
        ]
        self.trip_minutes = np.where(barred, np.inf, drives)  # by fleet and trip
        self.loaded = np.full((len(fleets), len(self.forests), len(self.mills)), np.inf)
        for loaded, minutes in zip(self.loaded, self.trip_minutes, strict=True):
            np.minimum.at(loaded, (self.forest_of, self.mill_of), minutes)
        self.loading, self.unloading = (
            _Stage(
                np.array([grid.window(site, day).start for site in sites], dtype=float),
                np.array([grid.window(site, day).stop - 1 for site in sites], dtype=float),
                np.array([grid.service(site) for site in sites], dtype=float),
            )
            for sites in (self.forests, self.mills)
        )
        self.lunch = _Stage(grid.lunch_window.start, grid.lunch_window.stop - 1, grid.lunch)

    def explore(self) -> tuple[list[tuple[str, str, str]], dict[str, int]]:
        """The possible trips, and for each site the minutes from its first start to its last."""
        loaded_by, due_by = self._forward(), self._backward()
        ready = loaded_by[:, :, self.forest_of] + self.trip_minutes
        due = due_by[:, :, self.mill_of]
        fits = (ready <= due) & self._short_enough()
        first = np.where(fits, ready, np.inf).min(axis=(0, 1))  # arrivals at the mill, by trip
        last = np.where(fits, due, -np.inf).max(axis=(0, 1))
        # A truck that has to arrive before lunch may still unload after it.
        last_unloading = np.where(fits.any(axis=0), due.max(axis=0), -np.inf).max(axis=0)
        times: dict[str, list[float]] = {}
        possible = np.flatnonzero(np.isfinite(first)).tolist()
        for number in possible:
            forest, mill, _ = self.trips[number]
            before = self.trip_minutes[:, number].min() + self.grid.service(forest)
            for site, stage, at, lead, latest in (
                (forest, self.loading, self.forest_of[number], before, last),
                (mill, self.unloading, self.mill_of[number], 0, last_unloading),
            ):
                opens, closes = np.asarray(stage.first)[at], np.asarray(stage.last)[at]
                ends = np.clip([first[number] - lead, latest[number] - lead], opens, closes)
                times.setdefault(site, []).extend(ends)
        spans = {site: int(max(ends) - min(ends)) for site, ends in times.items()}
        return [self.trips[number] for number in possible], spans

    def _forward(self) -> Times:
        """When a loading can be over at the earliest, by part of the day, fleet and forest."""
        grid = self.grid
        starts = np.array([[grid.week.hours(fleet)[0]] for fleet in self.fleets])
        leaves = np.stack([starts, np.maximum(starts, grid.unfed_leaves_from)])
        loaded = self.loading.done(np.ceil((leaves + self.out) / grid.step) * grid.step)
        while True:
            arrival = (loaded[..., None] + self.loaded).min(axis=2)
            emptied = _through_mill(arrival, self.unloading, self.lunch)
            again = self.loading.done((emptied[..., None] + self.empty).min(axis=2))
            if not (again < loaded).any():
                return loaded
            loaded = np.minimum(loaded, again)

    def _backward(self) -> Times:
        """When a loaded truck must reach a mill at the latest: the same walk, with time negated."""
        grid = self.grid
        ends = np.array([[grid.week.hours(fleet)[1]] for fleet in self.fleets])
        back = np.stack([ends, np.minimum(ends, grid.unfed_home_by)])  # after lunch comes first
        leaving = np.ceil((self.home - back) / grid.step) * grid.step
        while True:
            arrival = _through_mill(leaving, self.unloading.mirrored(), self.lunch.mirrored())
            loading = self.loading.mirrored().done((arrival[:, :, None] + self.loaded).min(axis=3))
            again = (loading[:, :, None] + self.empty).min(axis=3)
            if not (again < leaving).any():
                return -arrival[::-1]
            leaving = np.minimum(leaving, again)

    def _short_enough(self) -> NDArray[np.bool_]:
        """By fleet and trip: whether the shortest round through it is within a driver's hours."""
        hauling = (
            np.asarray(self.loading.minutes)[:, None] + self.loaded + self.unloading.minutes
        )  # by fleet, forest and mill
        out, home = self.out, self.home
        while True:
            nearer = ((out[..., None] + hauling).min(axis=1)[..., None] + self.empty).min(axis=1)
            sooner = ((hauling + home[:, None]).min(axis=2)[:, None] + self.empty).min(axis=2)
            if not ((nearer < out).any() or (sooner < home).any()):
                break
            out, home = np.minimum(out, nearer), np.minimum(home, sooner)
        rounds = (out[..., None] + hauling + home[:, None])[:, self.forest_of, self.mill_of]
        lunch = self.grid.lunch if self.grid.week.settings.lunch_for == "all" else 0
        limits = [max_minutes(fleet) for fleet in self.fleets]
        longest = np.array([[np.inf if most is None else most] for most in limits])
        return np.asarray(rounds + lunch <= longest)


def _through_mill(arrival: Times, unloading: _Stage, lunch: _Stage) -> Times:
    """Times of leaving a mill, unfed and fed, from times of reaching it unfed and fed."""
    unfed = unloading.done(arrival[0])
    fed = unloading.done(np.minimum(arrival[1], lunch.done(arrival[0])))
    return np.stack([unfed, np.minimum(fed, lunch.done(unfed))])


def _matrix(
    minutes: Callable[[str, str], int | None], origins: Sequence[str], ends: Sequence[str]
) -> Times:
    table = np.array([[minutes(a, b) for b in ends] for a in origins], dtype=float)
    return np.where(np.isnan(table), np.inf, table)
