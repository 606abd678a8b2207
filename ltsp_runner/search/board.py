"""A week and its routes, to and from the arrays of the compiled search."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ltsp_runner.grid import Grid, max_minutes
from ltsp_runner.routes import Route, Trip
from ltsp_runner.search.kernel import layout
from ltsp_runner.search.kernel.layout import Board
from ltsp_runner.search.needs import Need


class Encoding:
    """The numbers that stand for a week's sources, needs, fleets, sites and drivers."""

    def __init__(self, grid: Grid, needs: Sequence[Need]) -> None:
        week = grid.week
        self.grid, self.needs = grid, needs
        self.sources = sorted(source for source, loads in week.supply.items() if loads)
        self.fleets = list(dict.fromkeys(week.fleets))
        self.sites = {name: number for number, name in enumerate(week.sites)}
        self.first_fleet = len(self.sources) + len(needs)
        self.off_duty = self.first_fleet + len(self.fleets)  # a fleet that can do nothing
        # A fleet has no use for more trucks than a day has loads.
        useful = max((sum(need.most[day - 1] for need in needs) for day in week.days), default=0)
        kept: Counter[object] = Counter()
        self.drivers = []
        for truck, fleet in week.trucks.items():
            kept[fleet] += 1
            if kept[fleet] <= useful:
                self.drivers += [(truck, shift + 1) for shift in range(fleet.shifts)]

    def board(self, routes: Iterable[Route]) -> Board:
        """A board that holds these routes. They have still to be entered on it."""
        grid, week = self.grid, self.grid.week
        stops, days = self._stops(), len(week.days)
        sites = np.zeros((days, len(self.sites)), layout.SITE_DAY)
        for name, site in self.sites.items():
            for day in week.days:
                window = grid.window(name, day)
                sites[day - 1, site] = window.start, window.stop - 1, 0
        needs = np.zeros((len(self.needs), days), layout.NEED_DAY)
        for field in ("due", "room", "most"):
            needs[field] = np.reshape([getattr(need, field) for need in self.needs], needs.shape)
        posts = sum(site.loaders for site in week.sites.values())
        most_turns = 24 * 60 // min(map(grid.service, week.sites)) + 2
        board = Board(
            self._rules(),
            self._legs(),
            stops,
            sites,
            needs,
            np.zeros((days, posts, most_turns), layout.TURN),
            self._empty_routes(),
            np.zeros(2 + layout.MOST_CHANGED, layout.ROUTE),
            np.zeros(layout.MOST_LABELS, layout.LABEL),
        )
        self._write(board.routes, routes)
        return board

    def routes(self, rows: Any) -> tuple[Route, ...]:
        """The routes in a board's `routes` array."""
        routes = []
        for row in rows[rows["count"] > 0]:
            truck, shift = self.drivers[row["id"] % len(self.drivers)]
            self_loading = self.grid.week.trucks[truck].self_loading
            stop, lane, time = (row[field].tolist() for field in ("stop", "lane", "time"))
            trips = []
            for at in range(0, row["count"], 2):
                forest, product = self.sources[stop[at]]
                mill = self.needs[stop[at + 1] - len(self.sources)].mill
                loader = None if self_loading else lane[at]
                trips.append(Trip(forest, mill, product, loader, time[at], time[at + 1]))
            lunch = int(row["lunch"]) if row["lunch"] >= 0 else None
            day = int(row["day"]) + 1
            routes.append(Route(day, truck, shift, tuple(trips), lunch, int(row["homeward"])))
        return tuple(routes)

    def _rules(self) -> Any:
        grid, settings = self.grid, self.grid.week.settings
        rules = np.zeros(1, layout.RULES)[0]
        values = {
            "waiting_cost": settings.waiting_cost / 60,
            "loader_cost": settings.loader_cost / 60,
            "shortfall_cost": grid.shortfall_cost,
            "underwork_cost": grid.shortfall_cost / 100,
            "forbidden_cost": grid.shortfall_cost * 1000,
            "step": grid.step,
            "lunch_first": grid.lunch_window.start,
            "lunch_last": grid.lunch_window[-1] if grid.lunch_window else -1,
            "lunch": grid.lunch,
            "true_lunch": settings.lunch_minutes,
            "unfed_home_by": grid.unfed_home_by,
            "unfed_leaves_from": grid.unfed_leaves_from,
            "sources": len(self.sources),
            "needs": len(self.needs),
            "routes_a_day": len(self.drivers),
        }
        for field, value in values.items():
            rules[field] = value
        return rules

    def _stops(self) -> Any:
        grid, week = self.grid, self.grid.week
        stops = np.zeros(self.off_duty + 1, layout.STOP)
        first_posts = np.cumsum([0, *(site.loaders for site in week.sites.values())])
        places = [forest for forest, _ in self.sources] + [need.mill for need in self.needs]
        for stop, name in zip(stops, places, strict=False):
            stop["site"], stop["post"] = self.sites[name], first_posts[self.sites[name]]
            stop["service"], stop["true_service"] = grid.service(name), grid.true_service(name)
            stop["lanes"] = week.sites[name].loaders
        for stop, source in zip(stops, self.sources, strict=False):
            forest = week.forests[stop["site"]]
            stop["spare"], stop["day_cost"] = week.supply[source], forest.cost_per_day
            stop["least"], stop["most"] = grid.loader_limits(forest)
        for stop, fleet in zip(stops[self.first_fleet :], self.fleets, strict=False):
            starts, ends = stop["starts"], stop["ends"] = week.hours(fleet)
            limit = max_minutes(fleet)
            stop["longest"] = ends - starts if limit is None else min(limit, ends - starts)
            stop["self_loading"] = fleet.self_loading
        return stops

    def _legs(self) -> Any:
        grid, week = self.grid, self.grid.week
        legs = np.zeros((self.off_duty + 1,) * 2, layout.LEG)
        legs["cost"], legs["minutes"] = layout.NO_ROAD, layout.NEVER
        driving, waiting = week.settings.driving_cost / 60, week.settings.waiting_cost / 60

        def lay(tail: int, head: int, origin: str, destination: str, rounded: bool) -> None:
            minutes = week.minutes(origin, destination)
            if minutes is not None:
                takes = grid.up(minutes) if rounded else minutes
                legs[tail, head] = driving * minutes + waiting * (takes - minutes), takes, False

        for n, need in enumerate(self.needs, len(self.sources)):
            for s, (forest, product) in enumerate(self.sources):
                lay(n, s, need.mill, forest, rounded=True)
                if product == need.product and need.forest in (None, forest):
                    lay(s, n, forest, need.mill, rounded=True)
                    for site in (forest, need.mill):
                        legs["cost"][s, n] += waiting * (
                            grid.service(site) - grid.true_service(site)
                        )
            for b, fleet in enumerate(self.fleets, self.first_fleet):
                lay(n, b, need.mill, fleet.base, rounded=False)
        for b, fleet in enumerate(self.fleets, self.first_fleet):
            for s, (forest, product) in enumerate(self.sources):
                lay(b, s, fleet.base, forest, rounded=False)
                barred = forest in fleet.barred_forests or product in fleet.barred_products
                legs["allowed"][b, s] = not barred
        for b in range(self.first_fleet, self.off_duty + 1):
            legs[b, b] = 0, 0, False
        return legs

    def _empty_routes(self) -> Any:
        week = self.grid.week
        rows = np.zeros((len(week.days), len(self.drivers)), layout.ROUTE)
        rows["id"] = np.arange(rows.size).reshape(rows.shape)
        rows["day"] = np.arange(len(week.days))[:, None]
        rows["twin"] = rows["partner"] = rows["lunch"] = -1
        for number, (truck, shift) in enumerate(self.drivers):
            fleet, driver = week.trucks[truck], rows[:, number]
            driver["fleet"] = self.first_fleet + self.fleets.index(fleet)
            driver["fleet"][[day in fleet.days_off for day in week.days]] = self.off_duty
            if fleet.shifts == 2:
                driver["partner"] = driver["id"] + (1 if shift == 1 else -1)
                driver["second"] = shift == 2
            elif number and week.trucks[self.drivers[number - 1][0]] == fleet:
                driver["twin"] = driver["id"] - 1
        return rows.reshape(-1)

    def _write(self, rows: Any, routes: Iterable[Route]) -> None:
        """Write the routes in. One that the board cannot hold is left for the search to redo."""
        week, first_need = self.grid.week, len(self.sources)
        sources = {source: number for number, source in enumerate(self.sources)}
        needs = {(n.mill, n.product, n.forest): at for at, n in enumerate(self.needs, first_need)}
        drivers = {driver: number for number, driver in enumerate(self.drivers)}
        unloadings = []
        for route in routes:
            driver = drivers.get((route.truck, route.shift))
            if driver is None or 2 * len(route.trips) > layout.MOST_STOPS:
                continue
            row = rows[(route.day - 1) * len(drivers) + driver]
            for number, trip in enumerate(route.trips):
                order = trip.mill, trip.product
                need = needs.get((*order, None)) or needs[*order, trip.forest]
                pair = slice(2 * number, 2 * number + 2)
                row["stop"][pair] = sources[trip.forest, trip.product], need
                row["time"][pair] = trip.loads_at, trip.unloads_at
                row["lane"][pair] = trip.loader or 0, 0
                unloadings.append(
                    (route.day, trip.mill, trip.unloads_at, row["id"], 2 * number + 1)
                )
            base, first, last = week.trucks[route.truck].base, route.trips[0], route.trips[-1]
            row["count"], row["homeward"] = 2 * len(route.trips), route.homeward_at
            row["lunch"] = -1 if route.lunch_at is None else route.lunch_at
            row["leaves"] = first.loads_at - (week.minutes(base, first.forest) or 0)
            row["back"] = route.homeward_at + (week.minutes(last.mill, base) or 0)
        # Unloadings at one mill are equally long, so its bays can take them in turn.
        for turn, (_, mill, _, number, at) in enumerate(sorted(unloadings)):
            rows[number]["lane"][at] = turn % week.sites[mill].loaders
