"""What can be said of loads that nothing has shown to be impossible."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ltsp_runner.checking import check_schedule
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.grid import Grid
from ltsp_runner.routes import Route, schedule_of
from ltsp_runner.search.dispatch import dispatch, without_short_days
from ltsp_runner.search.needs import open_needs
from ltsp_runner.shortfall.budget import Budget, OutOfTimeError
from ltsp_runner.shortfall.busy_trucks import TruckUse
from ltsp_runner.shortfall.counts import Order
from ltsp_runner.shortfall.findings import Finding
from ltsp_runner.shortfall.levers import with_week
from ltsp_runner.shortfall.phrases import names, verb
from ltsp_runner.tactical.solve import Tactical


@dataclass(frozen=True)
class Unproven:
    tactical: Tactical
    routes: Sequence[Route]
    use: TruckUse
    objections: Sequence[str]
    interrupted: bool
    budget: Budget

    def findings(self, short: Mapping[Order, int]) -> dict[Order, Finding]:
        """For each order, what the plan itself shows."""
        grid, use = self.tactical.grid, self.use
        busy = {order: loads for order, loads in short.items() if use.all_out(order)}
        fuller: Sequence[Route] = ()
        room: Counter[Order] = Counter()
        with suppress(OutOfTimeError):
            if len(busy) < len(short):
                fuller, room = self._topped_up(grid)
            if part_time := [order for order in busy if not use.all_day(order)]:
                more = sum(busy.values())
                extra = (replace(fleet, trucks=more) for fleet in grid.week.fleets if fleet.trucks)
                _, helped = self._topped_up(with_week(grid, fleets=(*grid.week.fleets, *extra)))
                busy = {o: loads for o, loads in busy.items() if helped[o] or o not in part_time}
        edit = self._edit(fuller if room else ())
        return {
            order: self._with_aside(use.finding(order), edit)
            if order in busy
            else self._no_obstacle(room[order] >= loads, edit)
            for order, loads in short.items()
        }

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

    def _topped_up(self, grid: Grid) -> tuple[Sequence[Route], Counter[Order]]:
        """The routes with more for the trucks at home, and the loads that these add."""
        week = grid.week
        self.budget.spend(len(week.roads) + sum(week.demand.values()))
        before = check_schedule(week, schedule_of(week, self.routes))
        opening = {(m, p): held for (m, p, day), held in before.stock_levels.items() if day == 0}
        routes = dispatch(grid, open_needs(week, opening), self.tactical.reach.hauls, self.routes)
        routes = without_short_days(grid, routes)
        after = check_schedule(week, schedule_of(week, routes))
        was, now = (
            Counter({(miss.mill, miss.product, miss.day): miss.loads for miss in verdict.shortfall})
            for verdict in (before, after)
        )
        return routes, Counter() if after.violations or now - was else was - now

    def _edit(self, fuller: Sequence[Route]) -> tuple[str, str] | None:
        """A modeller's edit that stands in the way, and its remedy. `fuller` routes carry more."""
        shipped, tactical, objections = read_models(None), self.tactical, self.objections
        hauls = len(tactical.reach.hauls)
        usual = {
            statement.name
            for model in (shipped.tactical, shipped.sltsp)
            for statement in declarations(model.source.text)
        }
        if fuller and not objections and tactical.model.model != shipped.tactical:
            with suppress(OutOfTimeError):
                answer = tactical.objections(fuller, self.budget.solving_seconds(hauls))
                declared = {one.name for one in declarations(tactical.model.model.source.text)}
                objections = [name for name in answer if name in declared]
                seconds = self.budget.solving_seconds(hauls)
                if not answer and (pick := tactical.pick(seconds)) and pick.objective_changed:
                    return (
                        f"the plan keeps to the loads that the edited objective of"
                        f" {tactical.model.name} chose",
                        "Make a short load cost more in that objective.",
                    )
        # A conflict also lists the shipped constraints that an added one clashes with.
        own = [name for name in objections if name not in usual] or objections
        if not own:
            return None
        which = f"the {verb(len(own), 'constraint', 'constraints')} {names(own, 'constraint')}"
        return f"{which} refused routes that were tried", f"Ease or remove {which}."
