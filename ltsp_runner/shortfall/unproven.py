"""What can be said of loads that nothing has shown to be infeasible."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean

from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.changes import changes_in, was_shipped
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.instance import WEEK_DAYS, Instance, VehicleType
from ltsp_runner.routes import Haul, Route, hauls_of, loader_loads, schedule_of
from ltsp_runner.schedule import Shortfall
from ltsp_runner.search.orders import orders_after
from ltsp_runner.search.tasks import top_up
from ltsp_runner.shortfall.amounts import Demand, least_load, less, loads_wanted, total
from ltsp_runner.shortfall.findings import Finding, by_order, names, sentences, verb, when
from ltsp_runner.shortfall.quantities import min_fill
from ltsp_runner.shortfall.relaxations import Change, relaxed, smallest
from ltsp_runner.shortfall.remedies import Budget, OutOfTimeError
from ltsp_runner.shortfall.scope import Kinds, Scope, delivery_days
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
_NO_PROOF = "That does not prove that no plan could deliver more."
_HELD_BACK = _USED_UP | {"min_fill": "remainder"}


def at_max_loads(instance: Instance, routes: Sequence[Route]) -> set[int]:
    """The rows of the fleets that may haul no more than they do on these routes."""
    loads = Counter(instance.vehicle_of[route.truck] for route in routes for _ in route.trips)
    return {row for row, one in enumerate(instance.vehicles) if loads[one] == one.max_loads}


def _gains(before: Iterable[Shortfall], after: Iterable[Shortfall]) -> dict[Demand, float]:
    """What each order gained. Wood that only moved between orders of a product is no gain."""
    was, now = by_order(before), by_order(after)
    net: dict[str, float] = defaultdict(float)
    for order in was | now:
        net[order[1]] = total((net[order[1]], was.get(order, 0), -now.get(order, 0)))
    if any(gain < 0 for gain in net.values()):
        return {}
    gains = {}
    for order, short in was.items():
        if gain := min(net[order[1]], less(short, now.get(order, 0))):
            gains[order], net[order[1]] = gain, less(net[order[1]], gain)
    return gains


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

    def none_free(self, order: Demand) -> bool:
        """Whether each of those trucks is out, or has too little left of its drivers' week."""
        able, days = self._able(order), self._week.days
        roads = {haul[:2] for haul in self._hauls_for(order)}

        def spent(truck: str, vehicle: VehicleType) -> bool:
            if vehicle.max_week is None or len(days) > WEEK_DAYS:
                return False
            left = vehicle.shifts * vehicle.max_week - sum(
                self._minutes_out[truck, d] for d in days
            )
            return all(self._alone(vehicle, *road) > left for road in roads)

        at_home = {key[0]: vehicle for key, vehicle in able.items() if key not in self._minutes_out}
        return bool(able) and all(spent(*truck) for truck in at_home.items())

    def _alone(self, vehicle: VehicleType, forest: str, mill: str) -> int:
        """The driving and service in a day with only that load."""
        week, legs = self._week, ((vehicle.base, forest), (mill, vehicle.base))
        empty = (week.empty_minutes(*leg, vehicle.barred_forests) for leg in legs)
        served = (week.service_minutes(week.sites[site]) for site in (forest, mill))
        return week.roads[forest, mill].minutes + sum(filter(None, empty)) + sum(served)

    def all_day(self, order: Demand) -> bool:
        """Whether the time that they have left is, on average, less than one more round takes."""
        spare = [
            vehicle.minutes_out(day, vehicle.shifts) - self._minutes_out[truck, day]
            for (truck, day), vehicle in self._able(order).items()
        ]
        return fmean(spare) < self._quickest_round(order)

    def _quickest_round(self, order: Demand) -> int:
        week = self._week
        return min(
            2 * week.roads[haul[:2]].minutes
            + sum(week.service_minutes(week.sites[site]) for site in haul[:2])
            for haul in self._hauls_for(order)
        )

    def finding(self, order: Demand) -> Finding:
        """The finding that the order's trucks are all busy. `with_estimate` adds its remedy."""
        able = self._able(order)
        if not self.all_out(order):
            why = "The trucks that could carry it are out, or kept home by their drivers' hours."
            return Finding(BUSY, f"{why} {_NO_PROOF}", "")
        out = duration(round(fmean(self._minutes_out[truck_day] for truck_day in able)))
        days = when(self._week, (day for _, day in able), all_week="every day")
        why = f"Every truck that could carry it is already out {days}, for {out} a day on average."
        return Finding(BUSY, f"{why} {_NO_PROOF}", "")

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
        busy = [order for order in short if use.none_free(order)]
        limits = Scope(instance, self.tactical.reach, short).fleet_limits()
        small = [order for order in short if short[order] < least_load(instance)]
        fuller: Sequence[Route] = ()
        room: Mapping[Demand, float] = {}
        held_back: dict[Demand, Finding] = {}
        with suppress(OutOfTimeError):
            if any(limits) or small or len(busy) < len(short):
                fuller, room = self._topped_up(instance)
            if part_time := [
                order for order in busy if not (use.all_out(order) and use.all_day(order))
            ]:
                _, helped = self._topped_up(self._with_more_trucks(short[o] for o in busy))
                busy = [order for order in busy if order in helped or order not in part_time]
            if stuck := [order for order in small if order not in room]:
                held_back = self._held_back(stuck, [[min_fill(instance)]])
            if any(limits) and (stuck := [o for o in short if o not in {*room, *held_back}]):
                held_back |= self._held_back(stuck, limits)
                if stuck := [order for order in stuck if order not in {*busy, *held_back}]:
                    _, helped = self._topped_up(self._with_more_trucks(short.values()))
                    busy += (order for order in stuck if order in helped)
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

    def _held_back(self, orders: Sequence[Demand], kinds: Kinds) -> dict[Demand, Finding]:
        """The orders that these routes take more of, once such limits are eased."""
        instance = self.tactical.instance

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
            "In a trial with that eased, this plan's trucks took more of it.",
            _NO_PROOF,
        ]
        remedy = sentences(one.remedy(notches) for one, notches in change.items())
        cause = _HELD_BACK[str(next(iter(change)).key[1])]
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
        for hauls in self._hauls_to_try(instance):
            routes = top_up(instance, orders_after(week, before), self.routes, hauls)
            after = check_schedule(week, schedule_of(week, routes))
            if not after.violations and (gains := _gains(before.shortfall, after.shortfall)):
                return routes, gains
        return self.routes, {}

    def _hauls_to_try(self, instance: Instance) -> Iterator[Collection[Haul] | None]:
        """All hauls, and then none from an idle forest that one load would not fill a day of."""
        yield None
        working, hauls = loader_loads(self.routes), self.tactical.reach.hauls
        idle = {h for h in hauls if (h.forest, h.day) not in working}
        if risky := {haul for haul in idle if instance.stations[haul.forest].min_loads > 1}:
            yield hauls.keys() - risky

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
