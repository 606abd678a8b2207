"""The commands that write a week: from an example, from a map, or from the plan before it."""

import re
from pathlib import Path
from typing import Annotated

import typer

import ltsp_runner
from ltsp_runner.cli import screens
from ltsp_runner.cli.flags import WEEK, Assignments, PlanFolder, WeekFlags, option
from ltsp_runner.problem.errors import InputError

_NEW = "A new .xlsx workbook, or a folder for CSV tables."


def template(
    path: Annotated[Path, typer.Argument(help=_NEW)],
    source: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="WEEK", help="Start from this week, or from a case: case1 to case4."
        ),
    ] = None,
    bases: Annotated[int | None, typer.Option(help="With a case: 1 or 3 bases.")] = None,
) -> None:
    """Write a filled-in week that runs as it is, to edit into your own."""
    from ltsp_runner.io.storing.template import write_template

    week = None
    case = re.fullmatch(r"(?:case)? ?(\d{1,3})", source or "", re.IGNORECASE)
    if case and not Path(case[0]).exists():
        week = WeekFlags(case=int(case[1]), bases=bases).read()
    elif bases is not None:
        raise InputError("--bases goes with a case, as in --from case3 --bases 3.")
    elif source is not None:
        week = ltsp_runner.read_week(source)
    write_template(path, week)
    screens.say(f"Wrote {path}, from {week.name if week else 'a synthetic example'}.")
    if week and week.events:
        screens.say("Its events are left out. For the week after a plan, use ltsp next.")
    screens.print_warnings(week.warnings if week else ())
    _say_next("Edit it, then:", path)


def following(folder: PlanFolder, path: Annotated[Path, typer.Argument(help=_NEW)]) -> None:
    """Write the week after a plan, with its closing stocks, the wood left and drivers' hours."""
    from ltsp_runner.io.next_week import next_week
    from ltsp_runner.io.storing.template import write_template

    plan = ltsp_runner.load_plan(folder)
    week, shortfall = next_week(plan)
    write_template(path, week, {"notes-shortfall": shortfall} if shortfall else {})
    screens.print_next_week(plan, week, path)
    _say_next("Edit it, then:", path)


def roads(
    week: Annotated[Path, WEEK],
    map_file: Annotated[
        Path, typer.Option("--map", metavar="FILE.osm.pbf", help="An OpenStreetMap extract.")
    ],
    out: Annotated[Path, option("WEEK", _NEW)],
    assignments: Assignments = None,
) -> None:
    """Write a week again, with travel times from a map. Those that you typed are kept."""
    from ltsp_runner.io.reading import parse_assignments
    from ltsp_runner.io.reading.weeks import read_week_to_map
    from ltsp_runner.io.roads import graph, router, travel
    from ltsp_runner.io.storing.template import refuse_taken
    from ltsp_runner.io.storing.travel_copy import write_with_travel

    graph.require_libraries()
    given = read_week_to_map(week, parse_assignments(assignments or []))
    travel.require_positions(given)
    refuse_taken(out)
    tiles = graph.graph_of(map_file, travel.profile_of(given), screens.say)
    mapped = travel.with_map_roads(given, router.Router(tiles), screens.say)
    write_with_travel(week, out, mapped.week)
    screens.say("", f"Wrote {out}. Its times are from data © OpenStreetMap contributors.")
    screens.say(*(f"  {note}" for note in mapped.notes))
    screens.print_warnings((*given.warnings, *graph.warnings_of(tiles), *mapped.warnings))
    _say_next("Next:", out)


def _say_next(lead: str, path: Path) -> None:
    shown = f'"{path}"' if " " in str(path) else path
    screens.say(lead, f"  ltsp validate {shown}", f"  ltsp run {shown}")
