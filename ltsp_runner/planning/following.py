"""Keeping the search abreast of a modeller's edits during a run. Unedited models skip it all."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ltsp_runner.driver.tactical import Choice, Tactical
from ltsp_runner.edits.account import account
from ltsp_runner.edits.steering import banned_hauls, step_for
from ltsp_runner.edits.survey import Survey
from ltsp_runner.edits.tactical import with_week_edits
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.interface import Values
from ltsp_runner.planning.run import Run
from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.plan import Edit
from ltsp_runner.problem.routes import Haul, Route
from ltsp_runner.problem.wording import listed
from ltsp_runner.search import tasks

_SAMPLING_SHARE, _PROBING_SHARE = 0.03, 0.25  # of the time limit
_LEAST_SECONDS = 3.0  # for probing, which a small week never needs
_MOST_SECONDS = 40.0  # well within the time that a worker gets before the first plan
_TIGHT_SECONDS = 5.0


def read_day_edits(run: Run, may_refine: bool) -> None:
    """Probe `sltsp.mod`. With `may_refine`, shorten the step if a ban's edge lies between two."""
    daily = changes_in(run.models.sltsp)
    if daily.has_edited_check or changes_in(run.models.tactical).has_edited_check:
        run.note("A check was edited. Checks test the data, and change no plan.")
    if daily.objective:
        run.mark_objective_changed()
    if not daily.names:
        return
    run.begin("Reading the edits to the models")
    run.survey = _survey(run, {})
    run.follow(run.survey.edits if run.survey else Edits(unfollowed_daily=frozenset(daily.names)))
    if (
        run.edits
        and may_refine
        and (step := step_for(run.edits, run.instance.step)) < run.instance.step
    ):
        run.use(Instance.of(run.week, step))


def read_week_edits(run: Run, opening_stock: Mapping[tuple[str, str], float]) -> None:
    """Read `tactical.mod`, whose limits on stock depend on what the week opens with."""
    if names := changes_in(run.models.tactical).names:
        edits = run.edits or Edits()
        found = run.compute("the edits", with_week_edits, edits, run.tactical, opening_stock)
        run.follow(found or replace(edits, unfollowed_weekly=frozenset(names)))


def holds_own_variables(run: Run, choice: Choice) -> bool:
    """Hold the modeller's variables in constraints that the search missed, at the MIP's values.

    What is left of those constraints is linear in flows or loads, so the search can follow it.
    False if there is no such variable that is not held already.
    """
    if not (edits := run.edits):
        return False
    daily, weekly = (
        changes_in(model).own_variables(run.missed & unfollowed) - run.held
        for model, unfollowed in (
            (run.models.sltsp, edits.unfollowed_daily),
            (run.models.tactical, edits.unfollowed_weekly),
        )
    )
    daily = daily if run.best else set()
    run.held |= daily | weekly
    if weekly:
        held = {name: values for name, values in choice.values.items() if name in run.held}
        given = edits, run.tactical, choice.opening_stock, held
        found = run.compute("the edits", with_week_edits, *given) or edits
        edits = replace(found, unfollowed_weekly=edits.unfollowed_weekly)
    if daily:
        days = run.incumbent.days
        busiest = max(days.values(), key=lambda day: len(day.routes))  # stands in for an empty one
        by_day = {
            number: {n: (day if day.routes else busiest).own_values.get(n, {}) for n in run.held}
            for number, day in days.items()
        }
        run.survey = _survey(run, by_day) or run.survey
        edits = run.survey.edits.with_week(edits) if run.survey else edits
    if daily or weekly:
        run.follow(edits)
        run.note(f"The search held {listed(sorted(daily | weekly))} at values that the MIP chose.")
    return bool(daily or weekly)


def _survey(run: Run, held: Mapping[int, Values]) -> Survey | None:
    survey, limit = Survey(run.daily, run.tactical.reach.hauls, held), run.options.time_limit
    most = max(_LEAST_SECONDS, min(limit * _PROBING_SHARE, run.seconds_left / 3, _MOST_SECONDS))
    sampling = min(limit * _SAMPLING_SHARE, most / 2)
    if run.options.iterations:  # every sample that it wants, so that the clock decides nothing
        sampling = most = _MOST_SECONDS
    return run.compute("the edits", survey.explore, sampling, most)


def chooser(run: Run) -> Callable[..., Choice | None]:
    """The tactical model's choice of loads, within the hours and hauls that `sltsp.mod` leaves."""
    tactical, edits = run.tactical, run.edits
    if not (edits and edits.arcs):
        return tactical.choose
    reach = run.search("the feasible hauls", tasks.reach, replace(run.steered, edits=None))
    if reach is None:
        return tactical.choose
    hauls = tactical.reach.hauls
    ruled_out = (*(hauls.keys() - reach.hauls.keys()), *banned_hauls(edits, hauls))
    instance = replace(tactical.instance, vehicles=run.steered.vehicles)
    narrower = Tactical(instance, replace(tactical.reach, turns=reach.turns), tactical.model)
    return partial(_choose_within, narrower, dict.fromkeys(ruled_out, 0), tactical)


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


def has_learnt_from(run: Run, routes: Sequence[Route]) -> bool:
    """Probe the routes' own arcs. True if the search was wrong about one, and now knows better."""
    if not (run.survey and run.edits):
        return False
    seconds = max(min(run.seconds_left / 4, _MOST_SECONDS), 0 if run.best else _LEAST_SECONDS)
    arcs = [arc for route in routes for arc in run.survey.places.of_route(route)]
    if (survey := run.compute("the edits", run.survey.learn, arcs, seconds)) is None:
        return False
    run.survey = survey
    run.follow(survey.edits.with_week(run.edits))
    return True


def allowed(run: Run, routes: Sequence[Route]) -> Sequence[Route]:
    """Those of the routes that the search may start from."""
    if not (survey := run.survey):
        return routes
    return [route for route in routes if not survey.bans(survey.places.of_route(route))]


def edits_of(run: Run, interrupted: bool) -> tuple[Edit, ...]:
    """The account of each edit, for the best plan. After Ctrl-C there are no workers."""
    if run.edits is None:
        return ()
    best = run.incumbent
    rows: dict[int | None, Sequence[str]] = {n: day.tight for n, day in best.days.items()}
    if changes_in(run.models.tactical).limits:
        work, tight = partial(run.tactical.tight, best.routes), None
        if not interrupted:
            tight = run.result(run.workers.submit_for(_TIGHT_SECONDS, work), "the tight rows")
        rows[None] = work() if tight is None else tight
    arcs = run.survey.places.of_verdict(best.verdict) if run.survey else ()
    return account(run.week, run.models, run.edits, arcs, rows, run.missed, run.instance.step)
