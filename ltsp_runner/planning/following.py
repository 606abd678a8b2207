"""All that follows a modeller's edits during a run. Unedited models use none of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ltsp_runner.driver.schedules import lost_in
from ltsp_runner.driver.tactical import Choice, Tactical
from ltsp_runner.driver.tactical_data import Lost
from ltsp_runner.edits.account import account, tight_places
from ltsp_runner.edits.expansion import expansions
from ltsp_runner.edits.places import Places
from ltsp_runner.edits.steering import banned_hauls, steered, step_for
from ltsp_runner.edits.survey import Survey
from ltsp_runner.edits.tactical import with_week_edits
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.interface import Values
from ltsp_runner.planning.budget import Budget, Share
from ltsp_runner.planning.candidate import Candidate
from ltsp_runner.planning.heuristic import Allocation, Heuristic, Round
from ltsp_runner.planning.neighbourhoods import is_small
from ltsp_runner.planning.phases import Phases
from ltsp_runner.planning.run import Job
from ltsp_runner.planning.validation import Repair
from ltsp_runner.problem.edits import Edits, Rows
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.plan import Edit
from ltsp_runner.problem.routes import Haul, Route, hauls_of
from ltsp_runner.problem.schedule import grouped
from ltsp_runner.problem.verdict import Verdict
from ltsp_runner.search import tasks
from ltsp_runner.search.orders import Order
from ltsp_runner.search.parameters import Effort, SearchParameters

LESSONS = 3  # times in a row that the search starts again, having learnt more of an edit
_MOVES = 3  # tries at other days and forests for loads that an edit had no room for
_FAR_SHORT = 0.9  # of the chosen loads
_PROBING_SECONDS = 3.0, 40.0  # the least and the most that probing may take
_FIRST_EFFORT = Effort(1.5, 1000)  # to bring a first plan within a modeller's limits


@dataclass
class Follower(Heuristic):
    """The heuristic under edited models.

    It reads the edits for the search to follow, learns from each plan what it had misjudged, and
    falls back on the MIP's repairs and loads for what it cannot follow. Each round needs the
    models' verdict on the one before, so nothing is validated beside the search.
    """

    edits: Edits = Edits()  # noqa: RUF009
    survey: Survey | None = None  # of sltsp.mod, if that was edited
    violated: tuple[str, ...] = ()  # constraints that the search's routes have failed to meet
    missed: frozenset[str] = frozenset()  # those of them that its last routes did not meet
    had_feasible_loads: bool = True  # whether `tactical.mod` allowed those routes' loads
    has_floor: bool = False  # whether the models have had their own try at the week
    failure: NoPlanError | None = None  # of the last repair that found no routes at all

    @property
    def instance(self) -> Instance:
        return steered(self.phases.instance, self.edits)

    @property
    def places(self) -> Places | None:
        return self.survey.places if self.survey else None

    @property
    def needs_mip(self) -> bool:
        missed = self.missed.intersection(changes_in(self.problem.models.sltsp).names)
        return bool(missed or self.edits.unfollowed_daily)

    def read_day_edits(self, may_refine: bool, budget: Budget) -> None:
        """Read `sltsp.mod`. With `may_refine`, take a step that fits the edges of its bans."""
        if names := changes_in(self.problem.models.sltsp).names:
            self.begin("Reading the edits to the models")
            self.edits = Edits(unfollowed_daily=frozenset(names))  # unless they can be read
            self._probe(budget)
        step = self.phases.instance.step
        if may_refine and (finer := step_for(self.edits, step)) < step:
            self.phases = Phases.of(self.run, self.problem, finer)

    def _probe(self, budget: Budget) -> None:
        least, most = _PROBING_SECONDS
        sampling = most  # with a count, it takes every sample that it wants
        if not budget.options.iterations:
            most = min(max(least, budget.left * Share.PROBING), most)
            sampling = min(budget.left * Share.SAMPLING, most / 2)
        survey = Survey(self.phases.daily, self.phases.tactical.reach.hauls)
        if found := self.run.compute("the edits", survey.explore, sampling, most):
            self.survey, self.edits = found, found.edits

    def read_week_edits(
        self, opening_stock: Mapping[tuple[str, str], float], chosen: Values | None = None
    ) -> None:
        """Read the edits of `tactical.mod`, whose limits on stock depend on the opening stocks."""
        if names := changes_in(self.problem.models.tactical).names:
            given = self.edits, self.phases.tactical, opening_stock, chosen
            found = self.run.compute("the edits", with_week_edits, *given)
            self.edits = found or replace(self.edits, unfollowed_weekly=frozenset(names))

    def learns_from(self, found: Verdict | Sequence[Route], budget: Budget) -> bool:
        """Probe a plan's own arcs. True if the search was wrong about one, and now knows better."""
        if self.survey is None or budget.is_interrupted:
            return False
        places, (least, most) = self.survey.places, _PROBING_SECONDS
        if isinstance(found, Verdict):
            arcs = list(places.of_verdict(found))
        else:
            arcs = [arc for route in found for arc in places.of_route(route)]
        seconds = max(min(budget.left * Share.PROBING, most), 0 if self.run.history else least)
        if (survey := self.run.compute("the edits", self.survey.learn, arcs, seconds)) is None:
            return False
        self.survey, self.edits = survey, survey.edits.with_week(self.edits)
        return True

    def choose_and_route(
        self, start: Candidate | None, budget: Budget
    ) -> tuple[Allocation, Candidate]:
        """Choose within what `sltsp.mod` allows, and exactly if the search may be held to that."""
        is_edited = bool(changes_in(self.problem.models.tactical).names)
        choose, counted = self._chooser(), bool(budget.options.iterations)
        ways = [partial(choose, backhauls=False, roughly=counted)]
        if is_edited or not self.week.weighed:
            ways.insert(0, partial(choose, backhauls=True, roughly=counted or not is_edited))
        allocation = Allocation.of(self.week, self.choose_loads(budget, ways))
        return allocation, self.first_plan(allocation, start, budget)

    def _chooser(self) -> Callable[..., Choice | None]:
        """Return the tactical model's `choose`, within the hours and hauls that the edits leave."""
        tactical, instance = self.phases.tactical, self.instance
        narrowed = replace(instance, edits=None)
        reach = None
        if self.edits.arcs:
            reach = self.run.search("the feasible hauls", tasks.reach, narrowed)
        if reach is None:
            return tactical.choose
        hauls = tactical.reach.hauls
        ruled_out = (*(hauls.keys() - reach.hauls.keys()), *banned_hauls(self.edits, hauls))
        instance = replace(tactical.instance, vehicles=instance.vehicles)
        narrower = replace(
            tactical, instance=instance, reach=replace(tactical.reach, turns=reach.turns)
        )
        return partial(_choose_within, narrower, dict.fromkeys(ruled_out, 0), tactical)

    def first_plan(
        self,
        allocation: Allocation,
        start: Candidate | None,
        budget: Budget,
        routing: Job[tuple[Route, ...]] | None = None,
    ) -> Candidate:
        """Return a validated first plan or, if there is none, a candidate with no routes."""
        choice, model, best = allocation.choice, self.phases.tactical.model, None
        self.read_week_edits(choice.opening_stock, choice.values)
        self.pinned = False
        unfollowed = self.edits.unfollowed_weekly
        if objective := changes_in(model.model).objective:
            why = f"The objective in {model.name} was changed."
            if objective in unfollowed:
                self._pin(why)
            elif not self._has_only_optional_rules:
                self.run.note(f"{why} What it adds is minimised together with the days' costs.")
        if start and (routes := self.refit(start, self._orders(allocation))):
            before = self.violated
            best = self.keep(None, self.candidate(routes, budget), budget)
            self.violated = before  # what the start violates is not the search's doing
        self.begin("Building a first plan")
        effort = self._first_effort(budget)
        for pinned in (self.pinned, True):
            for lesson in range(LESSONS, -1, -1):
                routes = self.run.result(self.start_routing(Allocation(choice, pinned), effort))
                if not (routes and lesson and self.learns_from(routes, budget)):
                    break
            if routes is None:
                continue
            best = self.keep(best, self.candidate(routes, budget), budget)
            if self.had_feasible_loads:
                break
            # Limits that the search follows may only need more time than a first plan has.
            self.missed &= unfollowed
            if self.missed:
                self._pin()
        self.run.protect()
        return best or self.candidate((), budget)

    @property
    def _has_only_optional_rules(self) -> bool:
        changes = changes_in(self.problem.models.tactical)
        return changes.only_adds_costs and all(map(changes.is_optional, changes.constraints))

    def _first_effort(self, budget: Budget) -> Effort:
        return _FIRST_EFFORT if budget.options.iterations else Effort(_FIRST_EFFORT.seconds)

    def _orders(self, allocation: Allocation) -> tuple[Order, ...]:
        return replace(allocation, pinned=self.pinned).orders(self.week)

    def _pin(self, why: str = "") -> None:
        if not self.pinned:
            why = (
                why
                or f"{self.phases.tactical.model.name} ruled out loads that the search had moved."
            )
            self.run.note(f"{why} The plan keeps to that model's own choice of loads.")
        # The search may have misjudged the variables, and the choice has values for them.
        limits, variables = self.edits.week_rows
        theirs = {term.row for variable in variables.values() for term in variable.terms}
        rows = Rows({row: limit for row, limit in limits.items() if row not in theirs}, {})
        self.edits, self.pinned = replace(self.edits, week_rows=rows), True

    def anneal(
        self,
        orders: Sequence[Order],
        routes: Sequence[Route],
        parameters: SearchParameters,
        budget: Budget,
    ) -> tasks.Annealed:
        """Anneal, and go on from the routes that remain feasible if an edit was misjudged."""
        for lesson in range(LESSONS, -1, -1):
            found = super().anneal(orders, self._allowed(routes), parameters, budget)
            if not (found.routes and lesson and self.learns_from(found.routes, budget)):
                break
            routes, cool = found.routes, 2 * parameters.last_temperature
            parameters = replace(parameters, first_temperature=cool, first_softness=1.0)
            if not parameters.repeatable:
                parameters = replace(
                    parameters, seconds=min(parameters.seconds / 2, budget.left / 3)
                )
        return found

    def _allowed(self, routes: Sequence[Route]) -> Sequence[Route]:
        """Return those of the routes that use no banned arc."""
        survey = self.survey
        return [r for r in routes if not (survey and survey.bans(survey.places.of_route(r)))]

    def start_round(
        self, allocation: Allocation, start: Candidate, effort: Effort, budget: Budget, last: bool
    ) -> Callable[[], Round]:
        return partial(self._round, allocation, start, effort, budget, last)

    def _round(
        self, allocation: Allocation, start: Candidate, effort: Effort, budget: Budget, last: bool
    ) -> Round:
        """Anneal and validate. Fall back on the models' own plan, if that does not do."""
        best, share = start if start.days else None, Share.LAST_REPAIR if last else Share.REPAIR
        routes = best.routes if best else ()
        if self.pinned and hauls_of(routes) - allocation.choice.hauls:
            routes = ()
        found = self.anneal(
            self._orders(allocation), routes, self.parameters(effort, allocation), budget
        )
        candidate = self.candidate(found.routes, budget)
        if self.missed or not best or set(found.routes) != set(best.routes):
            # The search keeps a start unless it does better, or takes the start for infeasible.
            is_worse = best is not None and candidate.misses > best.misses
            is_misjudged = is_worse and bool(self.edits.week_rows.variables)
            best = self.keep(best, candidate, budget, share)
            if (is_misjudged or not self.had_feasible_loads) and not self.pinned:
                self._pin()
                self.has_floor = False
        return Round(self._with_floor(allocation, best, effort, budget) or start, found.iterations)

    def _with_floor(
        self, allocation: Allocation, best: Candidate | None, effort: Effort, budget: Budget
    ) -> Candidate | None:
        """Try once what needs no reading of the rules, if the search has delivered less.

        The tactical model's loads are routed, and the MIP makes each day meet its rules.
        """
        choice, routes = allocation.choice, best.routes if best else ()
        if self.has_floor or budget.is_interrupted or not choice.hauls:
            return best
        is_short = not choice.is_matched_by(routes)
        asks_mip = is_short and self._mip_may_gain(routes, choice)
        asks_choice = (is_short or self.pinned) and changes_in(self.problem.models.tactical).names
        if not (asks_mip or asks_choice):
            return best
        self.has_floor, before = True, (self.missed, self.violated)
        effort = effort._replace(seconds=min(effort.seconds, budget.effort(0.5).seconds))
        parameters = replace(self.parameters(effort), walls_only=asks_mip)
        orders = Allocation(choice, pinned=True).orders(self.week)
        routes = self.anneal(orders, (), parameters, budget).routes
        best = self.keep(best, self.candidate(routes, budget), budget, Share.LAST_REPAIR)
        self.missed, self.violated = before  # what these routes violate is not the search's doing
        return best

    def _mip_may_gain(self, routes: Sequence[Route], choice: Choice) -> bool:
        """On large days the MIP repairs too slowly to make up a few loads."""
        if not changes_in(self.problem.models.sltsp).names:
            return False
        by_day = grouped(routes, lambda route: route.day)
        days = (self.phases.daily.day(number, todays) for number, todays in by_day.items())
        is_far_short = hauls_of(routes).total() < _FAR_SHORT * choice.hauls.total()
        return is_far_short or all(map(is_small, days))

    def keep(
        self, best: Candidate | None, found: Candidate, budget: Budget, share: float = Share.REPAIR
    ) -> Candidate | None:
        """A day with no feasible routes for these loads may have some for later ones."""
        try:
            return super().keep(best, found, budget, share)
        except NoPlanError as error:
            self.failure = error
            return best

    def heed(self, repair: Repair) -> None:
        self.violated = tuple(dict.fromkeys((*self.violated, *repair.violated)))
        self.missed, self.had_feasible_loads = frozenset(repair.violated), repair.had_feasible_loads

    def last_plan(
        self, allocation: Allocation, best: Candidate | None, found: Candidate, budget: Budget
    ) -> Candidate:
        """Try other days and forests for loads that the edits had no room for.

        Raises NoPlanError, with the constraints in the way, if no plan carries a load.
        """
        best = self.keep(best, found, budget) if found.routes or found.days else best
        best = self._with_floor(allocation, best, self._first_effort(budget), budget)
        hauls, missed = set(self.phases.tactical.reach.hauls), self.missed
        for _ in range(_MOVES if missed else 0):
            if best is None or budget.is_interrupted:
                break
            given = self.instance, self._orders(allocation), self._allowed(best.routes), hauls
            more = self.run.search("moving loads", tasks.top_up, *given)
            if more is None or hauls_of(more).total() <= hauls_of(best.routes).total():
                break
            best = self.keep(best, self.candidate(more, budget), budget) or best
            hauls -= (hauls_of(more) - hauls_of(best.routes)).keys()
        self.missed, in_the_way = missed, self.violated
        if best and not best.routes and best.short_loads and self.phases.tactical.reach.hauls:
            models = self.problem.models.sltsp, self.problem.models.tactical
            in_the_way = in_the_way or tuple(n for m in models for n in changes_in(m).constraints)
        if best and (best.routes or not in_the_way):
            return best
        if self.failure and not (best or budget.is_interrupted):
            raise self.failure
        if budget.is_interrupted or not in_the_way:
            raise self.run.no_plan()
        raise NoPlanError(
            "The search found no plan that carries a load, though there may be one."
            f" These constraints stood in its way: {', '.join(in_the_way)}."
        )

    def account(self, plan: Candidate) -> tuple[tuple[Edit, ...], tuple[str, ...]]:
        models, places = self.problem.models, self.places
        rows: dict[int | None, Sequence[str]] = {n: day.tight for n, day in plan.days.items()}
        charged: dict[str, list[str]] = {}
        if changes_in(models.tactical).limits:
            work = partial(_of_week, self.phases.tactical, plan.routes, lost_in(plan.verdict))
            rows[None], charged = self.run.compute("the tight rows", work) or work()
        arcs, step = places.of_verdict(plan.verdict) if places else (), self.phases.instance.step
        expand = partial(expansions, self.phases.tactical, self.phases.daily, plan.routes)
        expanded = self.run.compute("the edits' rows", expand) or expand()
        at_limits = tight_places(self.week, models, self.edits, arcs, rows, step)
        at_limits |= {(True, name): entries for name, entries in charged.items()}
        edits = account(models, self.edits, expanded, at_limits, self.missed)
        binding = (edit.name for edit in edits if edit.forbids or (edit.tight and not edit.is_cost))
        return edits, tuple(dict.fromkeys((*self.violated, *binding)))


def _of_week(
    tactical: Tactical, routes: Sequence[Route], lost: Sequence[Lost]
) -> tuple[Sequence[str], dict[str, list[str]]]:
    return tactical.tight(routes, lost), tactical.charged(routes, lost)


def _choose_within(
    narrower: Tactical,
    most: Mapping[Haul, int],
    whole: Tactical,
    seconds: float,
    backhauls: bool,
    roughly: bool,
) -> Choice | None:
    try:
        return narrower.choose(seconds, backhauls, most, roughly)
    except NoPlanError:  # only the model with the week's own data can show that
        return whole.choose(seconds, backhauls, roughly=roughly)
