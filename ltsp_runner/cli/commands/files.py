"""The commands that solve nothing: they read or write a week, a plan or the models."""

import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

import ltsp_runner
from ltsp_runner.analysis.delays import Variation
from ltsp_runner.cli import screens
from ltsp_runner.cli.flags import WEEK, Assignments, ModelFlags, PlanFolder, WeekFlags, option
from ltsp_runner.cli.screens import say
from ltsp_runner.problem.errors import InputError

_NEW = "A new .xlsx workbook, or a folder for CSV tables."


def report(folder: PlanFolder) -> None:
    """Write report.html and plan.xlsx again. A plan edited by hand is checked and priced anew."""
    from ltsp_runner.io.storing.folder import load_plan, save_reports

    plan = load_plan(folder)
    screens.print_reported(plan, folder, save_reports(plan, folder))


def simulate(
    folder: PlanFolder,
    travel_spread: Annotated[
        float, option("S", "A drive's standard deviation, over its mean, from 0 to 1.")
    ] = Variation.travel_spread,
    service_spread: Annotated[
        float, option("S", "The same for a loading or unloading.")
    ] = Variation.service_spread,
    runs: Annotated[int, option("N", "Weeks to play out, up to 100,000.")] = Variation.runs,
    seed: Annotated[int, option("N", "The same seed gives the same figures.")] = Variation.seed,
    top: Annotated[int, typer.Option(metavar="N", min=0, help="Fragile trips to list.")] = 10,
) -> None:
    """Replay a plan with random delays: its expected cost, late loads and most fragile trips."""
    from ltsp_runner.analysis import simulation

    variation = Variation(
        travel_spread=travel_spread, service_spread=service_spread, runs=runs, seed=seed
    )
    plan = ltsp_runner.load_plan(folder)
    found = simulation.simulate(plan.week, plan.schedule, variation)
    screens.print_simulation(plan.week, variation, found, top)


def template(
    path: Annotated[Path, typer.Argument(help=_NEW)],
    source: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="WEEK", help="Start from this week, or from a case: case1 to case4."
        ),
    ] = None,
    bases: Annotated[int | None, option("1|3", "With a case: 1 or 3 bases.")] = None,
    *,
    model_flags: ModelFlags,
) -> None:
    """Write a filled-in week that runs as it is, to edit into your own."""
    from ltsp_runner.io.reading.weeks import example_week
    from ltsp_runner.io.storing.template import write_template

    week, own = None, model_flags.with_kept(Path(source) if source else None)
    case = re.fullmatch(r"(?:case)? ?(\d{1,3})", source or "", re.IGNORECASE)
    if case and not Path(case[0]).exists():
        week = WeekFlags(case=int(case[1]), bases=bases).read(own)
    elif bases is not None:
        raise InputError("--bases goes with a case, as in --from case3 --bases 3.")
    elif source is not None:
        week = WeekFlags(Path(source)).read(own)
    write_template(path, week or example_week(*own))
    say(f"Wrote {path}, from {week.name if week else 'a synthetic example'}.")
    if week and week.events:
        say("Its events are left out. For the week after a plan, use ltsp next.")
    screens.print_warnings(week.warnings if week else ())
    _say_next(path, own.flags)


def following(folder: PlanFolder, path: Annotated[Path, typer.Argument(help=_NEW)]) -> None:
    """Write the week after a plan, with its closing stocks, the wood left and drivers' hours."""
    from ltsp_runner.io.next_week import days_to_next, next_week
    from ltsp_runner.io.own_week import write_next_week
    from ltsp_runner.io.storing.kept_rules import kept_in

    plan, own = ltsp_runner.load_plan(folder), kept_in(folder)
    week, shortfall = next_week(plan)
    said = write_next_week(path, week, days_to_next(plan.week), shortfall, own)
    say(f"Wrote {path}, from {week.name}.", *screens.indented((*week.assumptions, *said)))
    screens.print_not_carried_over(plan)
    _say_next(path, own.flags)


def roads(
    week: Annotated[Path, WEEK],
    map_file: Annotated[
        Path, typer.Option("--map", metavar="FILE.osm.pbf", help="An OpenStreetMap extract.")
    ],
    out: Annotated[Path, option("WEEK", _NEW)],
    assignments: Assignments = None,
    *,
    model_flags: ModelFlags,
) -> None:
    """Write a week again, with travel times from a map. Those that you typed are kept."""
    from ltsp_runner.io.own_week import write_with_travel
    from ltsp_runner.io.reading import parse_assignments
    from ltsp_runner.io.reading.weeks import read_week_to_map
    from ltsp_runner.io.roads import graph, router, travel
    from ltsp_runner.io.storing.template import refuse_taken

    graph.require_libraries()
    own = model_flags.with_kept(week)
    given = read_week_to_map(week, parse_assignments(assignments or []), *own)
    travel.require_positions(given)
    refuse_taken(out)
    tiles = graph.graph_of(map_file, travel.profile_of(given), say)
    mapped = travel.with_map_roads(given, router.Router(tiles), say)
    losses = write_with_travel(week, out, mapped.week)
    say("", f"Wrote {out}. Its times are from data © OpenStreetMap contributors.")
    say(*screens.indented((*mapped.notes, *losses)))
    screens.print_warnings((*given.warnings, *graph.warnings_of(tiles), *mapped.warnings))
    _say_next(out, own.flags, "Next:")


def _say_next(path: Path, flags: Sequence[tuple[str, Path]], lead: str = "Edit it, then:") -> None:
    words = map(str, chain([path], *flags))
    shown = " ".join(f'"{word}"' if " " in word else word for word in words)
    say(lead, f"  ltsp validate {shown}", f"  ltsp run {shown}")


def models(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the .mod files.")],
) -> None:
    """Write the models out, to edit and run with --models DIR. Edited files are kept."""
    from ltsp_runner.engines.model_files import write_models

    for path, as_shipped in write_models(folder).items():
        kept = "differs from the shipped model and was kept. Delete it to get a fresh copy."
        say(f"{path} {'is the shipped model.' if as_shipped else kept}")
    say(f'Plan with them by adding --models "{folder}" to ltsp-run.')
    say("To use them in AMPL itself, start it in that folder, where include looks.")


def versions() -> None:
    """Print what a bug report needs: versions, the system and the models' hashes."""
    import hashlib
    import os
    import platform

    from ltsp_runner.engines.model_files import read_models
    from ltsp_runner.engines.system import versions as installed

    facts = {**installed(), "system": platform.platform(), "processors": str(os.cpu_count())}
    shipped = read_models(None)
    for source in (shipped.tactical.source, shipped.sltsp.source):  # with the files they include
        facts[source.name] = f"sha256 {hashlib.sha256(source.text.encode()).hexdigest()}"
    say(*map(str.rstrip, screens.table(*facts.items(), text_columns=2).splitlines()))
