"""Searching around the part of a schedule that must stay: its past, and routes that are kept.

`--near` and `--keep` are such a search of the start, with nothing past.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.edits.steering import steered
from ltsp_runner.io.reading.names import Names
from ltsp_runner.planning.budget import Budget, Share
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.following import LESSONS, Follower
from ltsp_runner.planning.heuristic import Heuristic, Outcome
from ltsp_runner.planning.replanning.past import Duty, Rows, duties_at
from ltsp_runner.planning.replanning.rest import Rest, RestOfWeek
from ltsp_runner.planning.validation import Validator
from ltsp_runner.problem.errors import InputError, NoPlanError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import schedule_of
from ltsp_runner.problem.verdict import opening_stocks
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import quoted
from ltsp_runner.reports.issuing import RunSheet, differing, sheet_hashes
from ltsp_runner.search import starts
from ltsp_runner.search.ledger import Ledger
from ltsp_runner.search.orders import orders_after
from ltsp_runner.search.parameters import Effort, SearchParameters

# The search's parameters, given the instance, the drivers' days, their verdict and the seconds.
Pace = Callable[[Instance, Sequence[Duty], Verdict, float], SearchParameters]
_ITERATIONS_A_PAIR = 2  # of loads, unless the user has given a time limit or a count


def kept_trucks(week: Week, names: Sequence[str]) -> frozenset[str]:
    """Return the trucks that `--keep` names, by themselves or by their fleet or haulier."""
    owners = {truck: (truck, one.name, one.paid_to) for truck, one in week.trucks.items()}
    every = dict.fromkeys(name for own in owners.values() for name in own)
    known, found, problems = Names("name", every, "a truck, fleet or haulier"), set(), []
    for name in names:
        try:
            found.add(known.find(name))
        except ValueError as error:
            problems.append(f"--keep {quoted(name)}: {error}")
    if problems:
        raise InputError(*problems)
    return frozenset(truck for truck, own in owners.items() if found.intersection(own))


def _not_kept(week: Week, day: int, truck: str, why: str) -> str:
    return f"WARNING: {truck} cannot keep its route on {week.day_name(day)}: {why}."


@dataclass(frozen=True)
class Around:
    """The search for all of a schedule that may change."""

    heuristic: Heuristic
    schedule: Rows
    before: Verdict  # of that schedule, with the orders that it was made for
    pace: Pace
    is_near: bool = True  # a driver's day is changed only for good reason

    def read_edits(self, budget: Budget) -> None:
        if isinstance(self.heuristic, Follower):
            self.heuristic.read_week_edits(opening_stocks(self.before))
            self.heuristic.learns_from(self.before, budget.part(Share.PROBING))

    def search(self, week: Week, budget: Budget) -> tuple[RestOfWeek, Rest]:
        """Search once, and again if the result shows that an edit was misjudged."""
        heuristic, run, instance = self.heuristic, self.heuristic.run, Instance.of(week, 1)
        now, upset = 0, check_schedule(week, self.schedule)
        if week.events:
            now, instance = week.events[-1].starts, instance.after_events()
        follower = heuristic if isinstance(heuristic, Follower) else None
        kept, orders = frozenset(self._kept_days(week, now)), orders_after(week, self.before)
        for lesson in range(LESSONS, -1, -1):
            edited = steered(instance, heuristic.edits)
            places = follower.places if follower else None
            duties = duties_at(edited, self.before, upset, now, places, kept)
            seconds = budget.left * (1 - Share.UNFOLLOWED_DAYS if follower else 1)
            parameters = replace(self.pace(edited, duties, upset, seconds), threads=run.jobs)
            past = Ledger(week, orders, (row for duty in duties for row in duty.fixed))
            room = [order.with_room_for(past.daily[order]) for order in orders]
            reach = heuristic.phases.tactical.reach
            task = RestOfWeek(edited, now, duties, room, reach, places, parameters, self.is_near)
            job = run.start("the rest of the week", task.anneal, seconds, searches=True)
            if (rest := run.result(job)) is None:
                raise run.no_plan()
            if not (lesson and follower and follower.learns_from(rest.candidate.verdict, budget)):
                break
        assert rest
        for day, truck, _ in (duty.key for duty in duties if not duty.frozen):
            if (day, truck) in kept and week.minutes_past(day, now) < week.day_over:
                run.note(_not_kept(week, day, truck, "a rule forbids it"))
        return task, rest

    def _kept_days(self, week: Week, now: int) -> Iterator[tuple[int, str]]:
        """Yield each day and truck of `--keep` that is feasible beside the past and the others."""
        if not (trucks := kept_trucks(week, self.heuristic.problem.options.keep)):
            return
        rows = [
            row
            for row in self.schedule
            if row.truck in trucks or row.start < week.minutes_past(row.day, now)
        ]
        broken = {
            (found.day, found.truck): found.message
            for found in check_schedule(replace(week, locks=()), rows).violations[::-1]
            if found.time >= week.minutes_past(found.day, now) and found.rule != "loader_hours"
        }
        for day, truck in product(week.days, sorted(trucks)):
            if why := broken.get((day, truck)):
                self.heuristic.run.note(_not_kept(week, day, truck, why))
            else:
                yield day, truck

    def validated(self, task: RestOfWeek, rest: Rest, budget: Budget) -> tuple[Candidate, Rest]:
        """Return what was found as a plan. Raises NoPlanError if the models allow none."""
        heuristic, run = self.heuristic, self.heuristic.run
        validator = Validator(heuristic.phases, run)
        validation = validator.validate(rest.candidate)
        if validation and validation.violated and isinstance(heuristic, Follower):
            # The search could not follow some rule, so the models are asked about each load.
            heuristic.missed = frozenset(validation.violated)
            rest = (
                run.search("the rest of the week", task.fill, heuristic.phases, budget.left) or rest
            )
            validation = validator.validate(rest.candidate)
        if validation is None:
            raise run.no_plan()
        if validation.violated:
            raise NoPlanError(
                "The search found no plan for the rest of the week that the models allow, so none"
                f" was written. Its routes violated: {', '.join(validation.violated)}."
            )
        return validation.applied(rest.candidate), rest


def around_start(heuristic: Heuristic, start: Candidate | None, budget: Budget) -> Outcome:
    """The method of `solve` for `--near` and `--keep`."""
    assert start
    week, options = heuristic.week, budget.options

    def pace(
        instance: Instance, duties: Sequence[Duty], upset: Verdict, seconds: float
    ) -> SearchParameters:
        usual = heuristic.parameters(Effort(seconds, options.iterations or 0))
        most = 200 + _ITERATIONS_A_PAIR * week.loads_ordered**2
        if options.near:
            lacking = sum(miss.loads for miss in upset.shortfall) + len(upset.violations)
            replanning = SearchParameters.for_replanning(
                instance, week.loads_ordered, lacking, 0, 0
            )
            usual = replace(usual, random_ties=False, small_moves=replanning.small_moves)
            most = int(replanning.iterations)
        is_limited = options.iterations or (options.has_time_limit and not options.near)
        usual = replace(usual, first_softness=1.0)  # it would misprice the routes that stay
        return usual if is_limited else replace(usual, iterations=most)

    schedule = start.schedule if start.days else _usable(heuristic, start)
    around = Around(heuristic, schedule, check_schedule(week, schedule), pace, options.near)
    around.read_edits(budget)
    heuristic.run.protect()
    heuristic.begin("Searching around the start")
    own = budget.for_search(is_short=False)
    best, _ = around.validated(*around.search(week, own), own)
    best = heuristic.bounds.finish(best, budget.for_proofs(bool(best.short)))
    sheets = [sheet_hashes(week, one.verdict) for one in (start, best)]
    drivers = {name for own in sheets for name in own if not RunSheet.parse(name).is_loader}
    changed = drivers.intersection(differing(*sheets))
    note = f"{len(changed)} of {len(drivers)} drivers' days differ from the start's."
    return Outcome(heuristic.accepted(best), heuristic, (note,))


def _usable(heuristic: Heuristic, start: Candidate) -> Rows:
    """Return an infeasible start less the loads that have no wood, order or truck."""
    week, run = heuristic.week, heuristic.run
    trucks = kept_trucks(week, heuristic.problem.options.keep)
    kept = [route for route in start.routes if route.truck in trucks]
    given = heuristic.instance, orders_after(week, start.verdict), start.routes
    routes = run.search("the start", starts.trim, *given, heuristic.phases.tactical.reach, kept)
    if routes is None:
        raise run.no_plan()
    for route in (route for route in kept if route not in routes):
        own = (one for one in start.verdict.violations if (one.day, one.truck) == route.driver[:2])
        why = next((one.message for one in own), "this week has no room for one of its loads")
        run.note(_not_kept(week, route.day, route.truck, why))
    return schedule_of(week, routes)
