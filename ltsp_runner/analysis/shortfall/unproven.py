"""What can be said of loads that nothing has shown to be infeasible."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ltsp_runner.analysis.shortfall.amounts import Demand, least_load, less, loads_wanted, total
from ltsp_runner.analysis.shortfall.findings import Finding, by_order, names, sentences, verb
from ltsp_runner.analysis.shortfall.quantities import min_fill
from ltsp_runner.analysis.shortfall.relaxations import Change, Remedy, relaxed, smallest
from ltsp_runner.analysis.shortfall.remedies import Budget, OutOfTimeError
from ltsp_runner.analysis.shortfall.scope import Kinds, Scope
from ltsp_runner.analysis.shortfall.truck_use import BUSY, NO_PROOF, TruckUse, at_max_loads
from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.engines.changes import changes_in, was_shipped
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Route, loader_loads, schedule_of
from ltsp_runner.problem.schedule import Shortfall
from ltsp_runner.search.orders import orders_after
from ltsp_runner.search.tasks import top_up

# By the column of `fleets` that a trial eased.
_USED_UP = {
    "max_loads": "loads_used",
    "max_driving_hours": "hours_used",
    "min_rest_hours": "resting",
    "max_week_hours": "hours_used",
}
FLEET_CAUSES = {BUSY, *_USED_UP.values()}
_HELD_BACK = _USED_UP | {"min_fill": "remainder"}
RUN_LONGER = Remedy(advice="Run again with a longer --time-limit.")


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
                stuck = [order for order in stuck if order not in {*busy, *held_back}]
                if stuck and self.routes:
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
            NO_PROOF,
        ]
        cause = _HELD_BACK[str(next(iter(change)).key[1])]
        return dict.fromkeys(best, Finding(cause, sentences(why), Remedy.of(change)))

    def _with_aside(self, finding: Finding, edit: tuple[str, str] | None) -> Finding:
        aside = edit[0] if edit else "the run was interrupted" if self.interrupted else None
        return replace(finding, why=f"{finding.why} Also, {aside}.") if aside else finding

    def _no_obstacle(self, has_room: bool, edit: tuple[str, str] | None) -> Finding:
        if has_room:
            why = "The week's own rules leave room for it, but"
        else:
            why = "Nothing in the week was found to rule it out, but"
        if edit:
            return Finding("model", f"{why} {edit[0]}.", Remedy(advice=edit[1]), has_room)
        if self.interrupted:
            why += " the run was interrupted before it had fitted it in."
            return Finding("interrupted", why, Remedy(advice="Let the run finish."), has_room)
        why += " the search had not fitted it in when its time was up."
        return Finding("time_limit", why, RUN_LONGER, has_room)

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
