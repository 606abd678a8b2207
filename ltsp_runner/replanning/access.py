"""When sites, roads and trucks can be used. Every event has begun, so each only delays."""

from collections import defaultdict
from functools import cache

from ltsp_runner.week import MIDNIGHT, Fleet, Week

Leg = tuple[str, str, int, int]  # origin, destination, start, end


class Access:
    """One day's."""

    def __init__(self, week: Week, day: int) -> None:
        self._week = week
        self._roads: dict[tuple[str, str], int] = {}
        self.repaired: dict[str, int] = defaultdict(int)  # by truck
        reopens: dict[str, int] = defaultdict(int)
        for event in week.events:
            until = event.on(day).stop
            if event.kind == "closed":
                reopens[event.name] = max(reopens[event.name], until)
            elif event.kind == "closed_road" and until > 0:
                for road in (event.name, event.to), (event.to, event.name):
                    self._roads[road] = max(self._roads.get(road, 0), until)
            elif event.stops(event.name):
                self.repaired[event.name] = max(self.repaired[event.name], until)
        # By site: the first and last minute at which a service can start.
        self.window = {
            name: (
                MIDNIGHT if day in site.closed_days else max(site.opens, reopens[name]),
                min(site.closes, week.settings.day_ends) - week.service_minutes(site),
            )
            for name, site in week.sites.items()
        }
        self._detours = cache(self._find_detours)

    def open_after(self, site: str, time: int) -> bool:
        first, last = self.window[site]
        return max(first, time) <= last

    def way(
        self, fleet: Fleet, origin: str, destination: str, time: int, any_road: bool
    ) -> list[Leg] | None:
        """The drive that arrives first. It goes by one other site only where its road is closed.

        With `any_road` it may also do so where there is no road.
        """
        minutes = self._week.minutes(origin, destination)
        opens = self._roads.get((origin, destination), 0)
        if minutes is not None and opens <= time:
            return [(origin, destination, time, time + minutes)]
        ways = [] if minutes is None else [[(origin, destination, opens, opens + minutes)]]
        for first, second, via in self._detours(origin, destination) if ways or any_road else ():
            there = time + first
            if (
                via not in fleet.barred_forests
                and self._roads.get((origin, via), 0) <= time
                and self._roads.get((via, destination), 0) <= there
            ):
                ways.append([(origin, via, time, there), (via, destination, there, there + second)])
                break
        return min(ways, key=lambda legs: legs[-1][3], default=None)

    def _find_detours(self, origin: str, destination: str) -> list[tuple[int, int, str]]:
        roads = self._week.roads
        detours = (
            (roads[origin, via].minutes, roads[via, destination].minutes, via)
            for via in self._week.sites
            if via not in (origin, destination)
            and (origin, via) in roads
            and (via, destination) in roads
        )
        return sorted(detours, key=lambda detour: detour[0] + detour[1])
