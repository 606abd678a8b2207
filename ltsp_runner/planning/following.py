"""Keeping the search abreast of a modeller's edits during a run. Unedited models skip it all."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ltsp_runner.driver.tactical import Choice
from ltsp_runner.edits import Edits
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.instance import Instance
from ltsp_runner.plan import Edit
from ltsp_runner.planning.run import Run
from ltsp_runner.probing.account import account
from ltsp_runner.probing.steering import banned_hauls, step_for
from ltsp_runner.probing.survey import Survey
from ltsp_runner.probing.tactical import with_week_edits
from ltsp_runner.routes import Route
from ltsp_runner.search import tasks

_SAMPLING_SHARE, _PROBING_SHARE = 0.03, 0.25  # of the time limit
_LEAST_SECONDS = 3.0  # for probing, which a small week never needs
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
    survey, limit = Survey(run.daily, run.tactical.reach.hauls), run.options.time_limit
    seconds = limit * _SAMPLING_SHARE, max(_LEAST_SECONDS, limit * _PROBING_SHARE)
    run.survey = run.compute("the edits", survey.explore, *seconds)
    run.follow(run.survey.edits if run.survey else Edits(unfollowed_daily=frozenset(daily.names)))
    if (
        run.edits
        and may_refine
        and (step := step_for(run.edits, run.instance.step)) < run.instance.step
    ):
        run.use(Instance.of(run.week, step))


def read_week_edits(run: Run, opening_stock: Mapping[tuple[str, str], int]) -> None:
    """Read `tactical.mod`, whose limits on stock depend on what the week opens with."""
    if names := changes_in(run.models.tactical).names:
        edits = run.edits or Edits()
        found = run.compute("the edits", with_week_edits, edits, run.tactical, opening_stock)
        run.follow(found or replace(edits, unfollowed_weekly=frozenset(names)))


def chooser(run: Run) -> Callable[[float, bool], Choice | None]:
    """The tactical model's choice of loads, within the hours and hauls that `sltsp.mod` leaves."""
    tactical, edits = run.tactical, run.edits
    if not (edits and edits.arcs):
        return tactical.choose
    reach = run.search("the feasible hauls", tasks.reach, replace(run.steered, edits=None))
    if reach is None:
        return tactical.choose
    hauls = tactical.reach.hauls
    ruled_out = (*(hauls.keys() - reach.hauls.keys()), *banned_hauls(edits, hauls))
    narrower = replace(tactical, reach=replace(tactical.reach, turns=reach.turns))
    return partial(narrower.choose, most=dict.fromkeys(ruled_out, 0))


def has_learnt_from(run: Run, routes: Sequence[Route]) -> bool:
    """Probe the routes' own arcs. True if the search was wrong about one, and now knows better."""
    if not (run.survey and run.edits):
        return False
    seconds = max(run.seconds_left / 4, 0 if run.best else _LEAST_SECONDS)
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


def edits_of(run: Run, ask_model: bool) -> tuple[Edit, ...]:
    """The account of each edit, for the best plan. `ask_model` finds the week's tight rows."""
    if run.edits is None:
        return ()
    best = run.incumbent
    rows: dict[int | None, Sequence[str]] = {n: day.tight for n, day in best.days.items()}
    if ask_model and changes_in(run.models.tactical).constraints:
        asking = run.workers.submit_for(_TIGHT_SECONDS, run.tactical.tight, best.routes)
        rows[None] = run.result(asking, "the tight constraints") or ()
    arcs = run.survey.places.of_verdict(best.verdict) if run.survey else ()
    return account(run.week, run.models, run.edits, arcs, rows, run.missed, run.instance.step)
