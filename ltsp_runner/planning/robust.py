"""Robust planning: a quick plan shows where delays gather, and the same method then leaves room."""

from collections.abc import Callable, Iterator

from ltsp_runner.analysis.delays import Variation
from ltsp_runner.analysis.simulation import Simulation, simulate
from ltsp_runner.planning.incumbent import Incumbent
from ltsp_runner.planning.lower_bounds import find_lower_bounds
from ltsp_runner.planning.margins import fitted_margins, sized_margins
from ltsp_runner.planning.run import Run
from ltsp_runner.problem.errors import NoPlanError
from ltsp_runner.problem.instance import Instance, Margins
from ltsp_runner.problem.routes import hauls_of
from ltsp_runner.problem.wording import listed

_FIRST_SHARE, _FITTING_SHARE = 0.2, 0.1  # of the time limit
_LATE_PRICE = 2.0  # in choosing between the two plans, a miss counts as this many average loads
_VARIATION = Variation(runs=300)
_INTERRUPTED = "No slack was kept: the run was interrupted before a good plan had any."
_QUICK = "This plan had a fifth of the time limit. A run without --robust may do better."
_KEPT = {
    "mill": "before mills close",
    "forest": "before forests close",
    "driver": "within drivers' hours",
}


def with_margins(method: Callable[[Run], None], run: Run) -> None:
    """Plan with margins, and keep that plan unless the quick one without them is better."""
    run.note(_INTERRUPTED)
    deadline, end, limit = run.deadline, run.limit, run.options.most_seconds
    run.limit = run.began + limit * _FIRST_SHARE
    run.deadline = run.limit - (end - deadline) * _FIRST_SHARE
    run.stage_suffix = " (no slack yet)"
    method(run)
    run.deadline, run.limit, run.stage_suffix = deadline, end, ""

    run.begin("Finding where slack does most good")
    before = simulate(run.week, run.incumbent.schedule, _VARIATION)
    wanted = sized_margins(run.week, before.risks)
    effort = run.effort(_FITTING_SHARE / (1 - _FIRST_SHARE))
    given = run.week, run.incumbent.verdict, wanted, effort, run.options.seed, run.edits
    fitted = run.search("sizing the slack", fitted_margins, *given)
    margins = wanted if fitted is None else fitted  # with no trials, the second plan is the trial

    _plan_again(method, run, before, wanted, margins)
    if margins and run.best is not run.fallback:
        run.begin("Bounding the plan with slack")
        find_lower_bounds(run)


def _plan_again(
    method: Callable[[Run], None], run: Run, before: Simulation, wanted: Margins, margins: Margins
) -> None:
    """Leaves the run with the better plan and the week's own instance, even after Ctrl-C."""
    plain, files, history = run.incumbent, run.files, run.history
    tactical, daily, deadline = run.tactical, run.daily, run.deadline
    why = ""  # the plan with slack is not kept
    try:
        run.fallback, run.best, run.files, run.history = plain, None, dict(files), []
        run.deadline -= min(1.0 + run.loads / 300, run.options.time_limit * 0.1)  # to judge it
        if run.seconds_left > history[0].seconds:
            run.use(Instance.of(run.week, run.instance.step, margins))
            method(run)
        else:
            why = "there was no time for it. Raise --time-limit."
    except NoPlanError as error:
        why, run.best = f"there was no plan with it. {error}".replace(f" {_INTERRUPTED}", ""), None
    finally:
        tight, tight_files, tight_history = run.best, run.files, run.history
        run.best, run.files, run.history = plain, files, history
        run.tactical, run.daily, run.deadline = tactical, daily, deadline
        run.follow(run.edits)
        notes = [_INTERRUPTED]
        if tight:
            after = simulate(run.week, tight.schedule, _VARIATION)
            if not (why := drawback(tight, after, plain, before)):
                run.best = tight.without_bounds() if margins else tight
                run.files, run.history = tight_files, tight_history
                notes = list(_slack_notes(wanted, margins, after, bool(tight.short_loads)))
        del run.notes[_INTERRUPTED]
        run.notes |= dict.fromkeys([f"No slack was kept: {why}", _QUICK] if why else notes)


def drawback(tight: Incumbent, after: Simulation, plain: Incumbent, before: Simulation) -> str:
    """Why the plan without slack is the better one, or nothing."""
    if tight.misses != plain.misses:
        what = (
            "gave a fleet less of its share"
            if tight.misses[:-1] == plain.misses[:-1]
            else "delivered fewer loads"
        )
        return f"the plan that had some {what}." if tight.misses > plain.misses else ""
    price = _LATE_PRICE * abs(plain.objective) / max(1, hauls_of(plain.routes).total())
    saved = price * (before.expected_misses() - after.expected_misses())
    if tight.cost - plain.cost > saved + 1e-6:
        return "the plan that had some cost too much for the lateness that it saved."
    return ""


def _slack_notes(wanted: Margins, kept: Margins, found: Simulation, short: bool) -> Iterator[str]:
    ranges = []
    for limit, where in _KEPT.items():
        if minutes := [n for (its, _), n in kept.items() if its == limit]:
            least, most = min(minutes), max(minutes)
            ranges.append(f"{least if least == most else f'{least} to {most}'} minutes {where}")
    yield f"Slack kept: {listed(ranges)}." if kept else "No slack was kept."
    if cut := [owner[1] for owner, minutes in wanted.items() if kept.get(owner, 0) < minutes]:
        yield f"Slack was cut where it could cost a delivery: {listed(dict.fromkeys(cut))}."
    yield (
        f"With travel times varying by {Variation.travel_spread:.0%},"
        f" expect {found.expected_misses('mill'):.1f} loads to miss a mill's closing"
        f" and {found.expected_misses('driver'):.1f} drivers to run over their hours."
    )
    if kept and short:
        yield "A quick plan with no slack delivered no more. A full run without --robust might."
    if kept:
        yield "The gap includes the price of the slack. The files in dat/ have the shortened hours."
