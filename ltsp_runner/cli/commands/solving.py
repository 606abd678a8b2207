"""The commands that solve: `run`, which is also `ltsp-run`, `replan` and `sweep`."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ltsp_runner.cli import flags, screens
from ltsp_runner.cli.flags import ModelFlags, Repeated, SolveFlags, WeekFlags, option
from ltsp_runner.cli.screens import say
from ltsp_runner.planning.budget import Budget
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.worker import STOPS, WorkerLost, collect_less
from ltsp_runner.planning.workers import Workers, has_spare_process, reusing_processes
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import counted, money

if TYPE_CHECKING:
    from ltsp_runner.io.storing.kept_rules import Modelling

_PAGE_SECONDS = 300.0  # after which the process that renders the page has surely hung
_Keep = Annotated[Repeated, option("NAME", "This truck, fleet or haulier keeps its routes.")]
_event = partial(option, panel="What has happened")


@contextmanager
def _interruptible(message: str) -> Iterator[None]:
    """Ctrl-C, SIGTERM and Windows' Ctrl-Break end the block with the message and status 130.

    They do so even where a script's `&` has turned Ctrl-C off. After the block they are ignored,
    since the rest of a command takes a moment and saves the work.
    """
    for stop in STOPS:
        signal.signal(stop, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        typer.echo(message, err=True)
        raise typer.Exit(130) from None
    for stop in STOPS:
        signal.signal(stop, signal.SIG_IGN)


@contextmanager
def _with_processes() -> Iterator[None]:
    """Start the run's processes at once, and keep them for its reports."""
    collect_less()
    with reusing_processes():
        yield


def _save(plan: Plan, out: Path, options: Options) -> Path | None:
    """Save the plan, with its page rendered on a second core if the run has left a process."""
    from ltsp_runner.io.storing.folder import write_plan
    from ltsp_runner.reports import page_bytes

    if options.settled().jobs == 1 or not has_spare_process():
        return write_plan(plan, out)
    with Workers(1) as worker:
        rendering = worker.submit_for(_PAGE_SECONDS, page_bytes, plan)

        def page() -> bytes | None:
            return None if isinstance(rendering.exception(), WorkerLost) else rendering.result()

        return write_plan(plan, out, page)


@_with_processes()
def run(
    source: WeekFlags,
    solve_flags: SolveFlags,
    model_flags: ModelFlags,
    out: Annotated[Path, option("DIR", "Where the plan goes.")] = Path("out"),
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 3 if demand is left unmet.")
    ] = False,
    robust: Annotated[
        bool, typer.Option("--robust", help="Keep slack against delays, at a small cost.")
    ] = False,
    start: Annotated[
        Path | None, option("PLAN", "Begin from a plan, a schedule or a list of loads.")
    ] = None,
    near: Annotated[
        bool, typer.Option("--near", help="Change the start only to repair it or deliver more.")
    ] = False,
    keep: _Keep = None,
    repeat: Annotated[
        Path | None, option("DIR", "Run again with that plan's week, rules and options.")
    ] = None,
) -> None:
    """Plan a week, and write its schedule and reports."""
    began, earlier = time.monotonic(), None
    options = replace(solve_flags.options(), near=near, keep=tuple(keep or ()))
    if repeat is not None:
        from ltsp_runner.planning.repeating import EarlierRun

        has_flags = any(group != type(group)() for group in (source, solve_flags, model_flags))
        if has_flags or robust or start or near or keep:
            raise InputError(
                "--repeat takes the week and every option from the plan, and only --out and"
                f" --strict go with it. To change something, plan {repeat / 'input'} instead."
            )
        earlier = EarlierRun.of(repeat)
        source, options = WeekFlags(repeat / "input"), earlier.options
        robust, start = earlier.robust, earlier.start
    budget = Budget.of(options)
    with _interruptible("Interrupted before there was a plan. Nothing was written."):
        from ltsp_runner.cli.progress import ProgressScreen
        from ltsp_runner.io.reading.schedule import read_start
        from ltsp_runner.io.storing.edited_files import edited_list
        from ltsp_runner.io.storing.folder import check_writable
        from ltsp_runner.io.storing.issued_json import following_issue
        from ltsp_runner.planning.phases import Problem
        from ltsp_runner.planning.solve import solve

        own = model_flags.with_kept(source.week, start)
        week, options = source.read(own), replace(options, **own._asdict())
        rows = None if start is None else read_start(edited_list(start) or start, week)
        # Rules that the folder keeps are read first, and then written there again.
        outside = (path for _, path in own.flags if not path.is_relative_to(out / "input"))
        check_writable(out, [source.week, *outside])
        screens.print_intro(f"Planning {week.name}: {screens.size_of(week)}.", week)
        with ProgressScreen(week, options, began) as screen:
            plan = solve(Problem.of(week, options, robust=robust), rows, budget, screen.show)
    plan = following_issue(plan, start) if start else plan
    kept = _save(plan, out, options)
    screens.print_summary(plan, out, time.monotonic() - began)
    screens.print_kept(kept)
    say(*earlier.compared_with(plan) if earlier else ())
    if plan.status == "interrupted":
        raise typer.Exit(130)
    if strict and plan.shortfall:
        raise typer.Exit(3)


@_with_processes()
def replan(
    folder: flags.PlanFolder,
    at: Annotated[str, option('"DAY TIME"', 'When it happened, such as "2 10:30".')],
    tickets: Annotated[
        Path | None, _event("FILE", "The weighbridge's list of what was delivered before --at.")
    ] = None,
    late: Annotated[
        Repeated, _event("TRUCK=MINUTES", "A truck is running so much behind its plan.")
    ] = None,
    broken: Annotated[Repeated, _event("TRUCK", "A truck has broken down.")] = None,
    closed: Annotated[Repeated, _event("SITE", "A forest or mill is closed.")] = None,
    closed_road: Annotated[
        Repeated, _event('"PLACE, PLACE"', "A road is closed, both ways.")
    ] = None,
    order: Annotated[
        Repeated,
        _event(
            '"MILL, PRODUCT, DAY = QUANTITY"',
            "An order's new size, in the week's unit. Give no day if it is for the whole week.",
        ),
    ] = None,
    supply: Annotated[
        Repeated, _event('"FOREST, PRODUCT = QUANTITY"', "What is left of a pile now.")
    ] = None,
    add_truck: Annotated[
        Repeated, _event("FLEET", "One more truck like that fleet's, from now on.")
    ] = None,
    until: Annotated[
        str | None, _event('"DAY TIME"', "When breakdowns and closures end, if this week.")
    ] = None,
    keep: _Keep = None,
    out: Annotated[Path | None, option("DIR", "Where it goes. Without it: DIR-replan.")] = None,
    time_limit: flags.TimeLimit = 25.0,
    jobs: flags.Jobs = None,
    seed: flags.Seed = Options.seed,
    solver: flags.Solver = None,
    *,
    model_flags: ModelFlags,
) -> None:
    """Plan the rest of a week again after an event. Each kind of event may be repeated."""
    began = time.monotonic()
    options = Options(
        time_limit=time_limit, jobs=jobs, seed=seed, solver=solver, keep=tuple(keep or ())
    )
    budget = Budget.of(options)
    with _interruptible("Interrupted. Nothing was written, and the old plan stands."):
        from ltsp_runner.cli.progress import announce_compiling
        from ltsp_runner.io.storing.edited_files import edited_list
        from ltsp_runner.io.storing.folder import check_writable, load_plan
        from ltsp_runner.planning.replanning.news import News
        from ltsp_runner.planning.replanning.replanner import replan

        old, whole = load_plan(folder), folder.resolve()
        options = replace(options, **model_flags.with_kept(folder)._asdict())
        named = folder if folder.name == whole.name else whole  # "." has no name to add to
        out = out or named.with_name(f"{whole.name}-replan")
        if out.resolve().is_relative_to(whole):
            raise InputError(f"The old plan stays as it is, so --out must be outside {folder}.")
        check_writable(out, [folder, tickets, model_flags.models, *(model_flags.rule or ())])
        news = News(
            at=at,
            until=until,
            late=late or (),
            broken=broken or (),
            closed=closed or (),
            closed_roads=closed_road or (),
            orders=order or (),
            supplies=supply or (),
            hired=add_truck or (),
            tickets=tickets,
        )
        plan = replan(old, news, options, budget, announce_compiling)
    kept = _save(plan, out, options)
    screens.print_replanned(old, plan, out, time.monotonic() - began)
    if edited := edited_list(folder):
        screens.print_warnings([f"The edits in {edited} are NOT USED. Only --start reads a list."])
    screens.print_kept(kept)


def sweep(
    vary: Annotated[
        str,
        option(
            "NAME=VALUES", "As in trucks=14..20, lunch_minutes=0..60/15 or lunch_for=all,midday."
        ),
    ],
    source: WeekFlags,
    solve: SolveFlags,
    model_flags: ModelFlags,
    out: Annotated[Path, option("DIR", "Where the results go.")] = Path("sweep"),
    scheduler: Annotated[str | None, option("ADDRESS", "Solve on this Dask cluster.")] = None,
) -> None:
    """Plan a week for each of several fleet sizes, or values of a setting, and compare them.

    --time-limit and --jobs hold for each value. As many run at once as this machine has cores for.
    """
    options = solve.options()
    with _interruptible("Interrupted. Run the same command again to go on from here."):
        from ltsp_runner.analysis.executors import (
            model_files,
            most_seconds,
            open_executor,
            room_for,
        )
        from ltsp_runner.analysis.sweep import (
            CHART,
            TABLE,
            TRUCKS,
            Sweep,
            SweepFolder,
            smallest_fleet,
            solved,
        )
        from ltsp_runner.cli.progress import compiling_notice
        from ltsp_runner.engines.model_solver import check_solver
        from ltsp_runner.search.compiling import is_compiled

        settled = options.settled()
        say(*check_solver(str(settled.solver), settled.branching == "slee"))
        if source.week and source.week.is_dir() and source.week.resolve() == out.resolve():
            raise InputError(
                f"{out} holds the week's own tables. Choose another folder with --out."
            )
        own = model_flags.with_kept(source.week)
        files, rules = model_files(*own)
        study = Sweep(*_varied_weeks(source, own, vary), replace(options, rules=rules), files)
        name, week, keys = study.name, next(iter(study.weeks.values())), study.keys()
        with open_executor(
            scheduler, most_seconds(options.most_seconds), room_for(options)
        ) as pool:
            folder = SweepFolder(out)
            outcomes = {value: folder.known.get(keys[value], "Not solved yet.") for value in keys}
            waiting = [value for value in keys if keys[value] not in folder.known]
            values = counted(len(keys), "value")
            screens.print_intro(f"Sweeping {week.name} over {values} of {name}.", week)
            if kept := len(keys) - len(waiting):
                say(f"Solved before, and kept: {kept}.")
            if waiting and scheduler is None and not is_compiled():
                say(compiling_notice())
            try:
                for value, outcome in study.solve(waiting, pool):
                    outcomes[value] = outcome
                    if not isinstance(outcome, str):
                        folder.remember(keys[value], outcome)
                        outcome = f"{money(week, outcome.cost)}, {outcome.short_text} short"
                    say(f"  {name}={value}: {outcome}")
            finally:
                folder.publish(week, name, outcomes)
    screens.print_sweep_table(name, outcomes)
    if name == TRUCKS:
        say(smallest_fleet(outcomes))
    say(f"The table is in {out / TABLE}, and the chart in {out / CHART}.")
    if len(solved(outcomes)) < len(outcomes):
        raise typer.Exit(1)


def _varied_weeks(source: WeekFlags, own: "Modelling", vary: str) -> tuple[str, dict[str, Week]]:
    """The name that varies, and each value's week. A bad value is found before any solve."""
    from ltsp_runner.analysis.sweep import TRUCKS, parse_variation, with_fleet_column
    from ltsp_runner.io.reading import parse_assignments

    (name, values), fixed = parse_variation(vary), source.assignments or []
    if name in parse_assignments(fixed) or (name == TRUCKS and source.trucks is not None):
        raise InputError(f"{name} cannot both vary and be fixed. Give it only after --vary.")
    weeks = {}
    for value in values:
        try:
            if name == TRUCKS:
                weeks[value] = replace(source, trucks=int(value)).read(own)
            elif "." in name:
                weeks[value] = with_fleet_column(source.read(own), name, value)
            else:
                weeks[value] = replace(source, assignments=[*fixed, f"{name}={value}"]).read(own)
        except InputError as error:
            was, now = f"--set {name}", f"--vary {name}={value}"
            raise InputError(*(line.replace(was, now) for line in error.problems)) from None
        if name == "payload" and weeks[value].weighed:
            raise InputError(
                "--vary payload: this week's fleets have payloads of their own. Vary"
                f" fleets.payload, or one fleet's, as in {weeks[value].fleets[0].name}.payload."
            )
    return name, weeks
