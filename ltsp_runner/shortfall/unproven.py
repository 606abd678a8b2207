"""What can be said of loads that nothing has shown to be infeasible."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean

from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.changes import changes_in, was_shipped
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.instance import Instance, VehicleType
from ltsp_runner.routes import Haul, Route, hauls_of, schedule_of
from ltsp_runner.schedule import Shortfall
from ltsp_runner.search.orders import orders_after
from ltsp_runner.search.tasks import top_up
from ltsp_runner.shortfall.amounts import Demand, less, loads_wanted, total
from ltsp_runner.shortfall.findings import Finding, by_order, names, sentences, verb, when
from ltsp_runner.shortfall.relaxations import Change, relaxed, smallest
from ltsp_runner.shortfall.remedies import Budget, OutOfTimeError
from ltsp_runner.shortfall.scope import Scope, delivery_days
from ltsp_runner.wording import counted, duration

BUSY = "trucks_busy"
# By the column of `fleets` that a trial eased.
_USED_UP = {
    "max_loads": "loads_used",
    "max_driving_hours": "hours_used",
    "min_rest_hours": "resting",
    "max_week_hours": "hours_used",
}
FLEET_CAUSES = {BUSY, *_USED_UP.values()}


def at_max_loads(instance: Instance, routes: Sequence[Route]) -> set[int]:
    """The rows of the fleets that may haul no more than they do on these routes."""
    loads = Counter(instance.vehicle_of[route.truck] for route in routes for _ in route.trips)
    return {row for row, one in enumerate(instance.vehicles) if loads[one] == one.max_loads}


class TruckUse:
    """How fully a plan uses its trucks. That proves nothing, but a planner should hear of it."""

    def __init__(self, tactical: Tactical, routes: Sequence[Route]) -> None:
        self._week = tactical.instance.week
        self._pace = hauls_of(routes).total() / max(1, len({(r.truck, r.day) for r in routes}))
        self._hauls: dict[tuple[str, str, int], list[Haul]] = defaultdict(list)
        for haul in tactical.reach.hauls:
            self._hauls[haul[1:]].append(haul)
        self._vehicles, self._carriers = tactical.instance.vehicles, tactical.reach.hauls
        self._full = at_max_loads(tactical.instance, routes)
        self._minutes_out: Counter[tuple[str, int]] = Counter()
        for route in routes:
            vehicle = tactical.instance.vehicle_of[route.truck]
            first, last = route.trips[0], route.trips[-1]
            legs = (vehicle.base, first.forest), (last.mill, vehicle.base)
            drives = (tactical.instance.empty_minutes(vehicle, *leg) for leg in legs)
            out = route.homeward_at - first.loads_at + sum(filter(None, drives))
            self._minutes_out[route.truck, route.day] += out

    def all_out(self, order: Demand) -> bool:
        """Whether every truck that may carry the order works on every day that would do."""
        able = self._able(order)
        return bool(able) and all(truck_day in self._minutes_out for truck_day in able)

    def all_day(self, order: Demand) -> bool:
        """Whether the time that they have left is, on average, less than one more round takes."""
        week = self._week
        spare = [
            vehicle.minutes_out(day, vehicle.shifts) - self._minutes_out[truck, day]
            for (truck, day), vehicle in self._able(order).items()
        ]
        return fmean(spare) < min(
            2 * week.roads[haul[:2]].minutes
            + sum(week.service_minutes(week.sites[site]) for site in haul[:2])
            for haul in self._hauls_for(order)
        )

    def finding(self, order: Demand) -> Finding:
        """The finding that the order's trucks are all busy. `with_estimate` adds its remedy."""
        able = self._able(order)
        out = duration(round(fmean(self._minutes_out[truck_day] for truck_day in able)))
        days = when(self._week, (day for _, day in able), all_week="every day")
        why = (
            f"Every truck that could carry it is already out {days}, for {out} a day on average."
            " That does not prove that no plan could deliver more."
        )
        return Finding(BUSY, why, "")

    def with_estimate(self, entries: Sequence[Shortfall]) -> tuple[Shortfall, ...]:
        """One remedy for all the loads that want a truck, where a proof covers only some."""
        if not any(entry.cause == BUSY for entry in entries):
            return tuple(entries)
        wanting: list[Shortfall] = []
        a_day: dict[int, float] = defaultdict(float)
        for entry in entries:
            days = {haul.day for haul in self._hauls_for((entry.mill, entry.product, entry.day))}
            if days and entry.cause in (BUSY, "trucks"):
                wanting.append(entry)
                for day in days:
                    a_day[day] += entry.loads / len(days)
        more = counted(math.ceil(max(a_day.values()) / self._pace - 1e-9), "more truck")
        remedy = (
            f"Try {more}: an estimate, from the {self._pace:.1f} loads a day that one carries"
            " in this plan."
        )
        return tuple(replace(one, remedy=remedy) if one in wanting else one for one in entries)

    def _hauls_for(self, order: Demand) -> list[Haul]:
        days = delivery_days(self._week, order)
        return [haul for day in days for haul in self._hauls[(*order[:2], day)]]

    def _able(self, order: Demand) -> dict[tuple[str, int], VehicleType]:
        """The trucks that could carry it, by truck and day."""
        rows = {(row, haul.day) for haul in self._hauls_for(order) for row in self._carriers[haul]}
        vehicles = (
            (self._vehicles[row], day) for row, day in sorted(rows) if row not in self._full
        )
        return {(truck, day): vehicle for vehicle, day in vehicles for truck in vehicle.trucks}


@dataclass(frozen=True)
class Unproven:
    tactical: Tactical
    routes: Sequence[Route]
    use: TruckUse
    violated: Sequence[str]
    interrupted: bool
    budget: Budget

    def findings(self, short: Mapping[Demand, float]) -> dict[Demand, Finding]:
        """For each order, what the plan itself shows."""
        instance, use = self.tactical.instance, self.use
        busy = [order for order in short if use.all_out(order)]
        limited = any(Scope(instance, self.tactical.reach, short).fleet_limits())
        fuller: Sequence[Route] = ()
        room: Mapping[Demand, float] = {}
        held_back: dict[Demand, Finding] = {}
        with suppress(OutOfTimeError):
            if limited or len(busy) < len(short):
                fuller, room = self._topped_up(instance)
            if part_time := [order for order in busy if not use.all_day(order)]:
                _, helped = self._topped_up(self._with_more_trucks(short[o] for o in busy))
                busy = [order for order in busy if order in helped or order not in part_time]
            if limited and (stuck := [order for order in short if order not in room]):
                held_back = self._held_back(stuck)
        edit = self._edit(fuller if room else ())
        seen = {order: use.finding(order) for order in busy} | held_back
        return {
            order: self._with_aside(seen[order], edit)
            if order in seen
            else self._no_obstacle(room.get(order, 0) >= quantity, edit)
            for order, quantity in short.items()
        }

    def _with_more_trucks(self, short: Iterable[float]) -> Instance:
        instance = self.tactical.instance
        week, full = instance.week, at_max_loads(instance, self.routes)
        more = sum(map(week.loads_in, short))
        extra = (
            replace(fleet, trucks=more, min_loads=0)
            for row, fleet in enumerate(week.fleets)
            if fleet.trucks and row not in full
        )
        return Instance.of(replace(week, fleets=(*week.fleets, *extra)), instance.step)

    def _held_back(self, orders: Sequence[Demand]) -> dict[Demand, Finding]:
        """The orders that these routes take more of, once fleets' hours or loads are eased."""
        instance = self.tactical.instance
        kinds = Scope(instance, self.tactical.reach, orders).fleet_limits()

        def gains(change: Change) -> dict[Demand, float]:
            _, added = self._topped_up(relaxed(instance, change))
            return {order: added[order] for order in orders if order in added}

        best = gains({one: one.most for kind in kinds for one in kind})
        if not best:
            return {}
        change = smallest(kinds, lambda trial: total(gains(trial).values()) >= total(best.values()))
        if not change:
            return {}
        why = [
            *(one.fact for one in change),
            "In a trial with that eased, this plan's trucks took more of it. That does not prove"
            " that no plan could deliver more.",
        ]
        remedy = sentences(one.remedy(notches) for one, notches in change.items())
        cause = _USED_UP[str(next(iter(change)).key[1])]
        return dict.fromkeys(best, Finding(cause, sentences(why), remedy))

    def _with_aside(self, finding: Finding, edit: tuple[str, str] | None) -> Finding:
        aside = edit[0] if edit else "the run was interrupted" if self.interrupted else None
        return replace(finding, why=f"{finding.why} Also, {aside}.") if aside else finding

    def _no_obstacle(self, has_room: bool, edit: tuple[str, str] | None) -> Finding:
        if has_room:
            why = "The week's own rules leave room for it, but"
        else:
            why = "Nothing in the week was found to rule it out, but"
        if edit:
            return Finding("model", f"{why} {edit[0]}.", edit[1], has_room)
        if self.interrupted:
            why += " the run was interrupted before it had fitted it in."
            return Finding("interrupted", why, "Let the run finish.", has_room)
        why += " the search had not fitted it in when its time was up."
        return Finding("time_limit", why, "Run again with a longer --time-limit.", has_room)

    def _topped_up(self, instance: Instance) -> tuple[Sequence[Route], dict[Demand, float]]:
        """The routes with more for the trucks at home, and what these add to each order."""
        week = instance.week
        self.budget.spend(len(week.roads) + loads_wanted(week))
        before = check_schedule(week, schedule_of(week, self.routes))
        routes = top_up(instance, orders_after(week, before), self.routes, None)
        after = check_schedule(week, schedule_of(week, routes))
        was, now = by_order(before.shortfall), by_order(after.shortfall)
        if after.violations or any(less(short, was.get(order, 0)) for order, short in now.items()):
            return routes, {}
        return routes, {o: gain for o in was if (gain := less(was[o], now.get(o, 0)))}

    def _edit(self, fuller: Sequence[Route]) -> tuple[str, str] | None:
        """A modeller's edit that stands in the way, and its remedy. `fuller` routes carry more."""
        tactical, violated = self.tactical, self.violated
        hauls = len(tactical.reach.hauls)
        if fuller and not violated and changes_in(tactical.model.model).names:
            with suppress(OutOfTimeError):
                answer = tactical.violated(fuller, self.budget.solving_seconds(hauls))
                declared = {one.name for one in declarations(tactical.model.model.source.text)}
                violated = [name for name in answer if name in declared]
                if not answer and changes_in(tactical.model.model).objective:
                    return (
                        f"the edited objective of {tactical.model.name} had a say in the loads",
                        "Make a short load cost more in that objective.",
                    )
        # A conflict also lists the shipped constraints that an added one clashes with.
        own = [name for name in violated if not was_shipped(name)] or violated
        if not own:
            return None
        which = f"the {verb(len(own), 'constraint', 'constraints')} {names(own, 'constraint')}"
        return f"{which} narrowed the choice of routes", f"Ease or remove {which}."
