"""The commands that hold something to its rules: a week, a schedule or a stored plan."""

from collections.abc import Sequence
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated

import typer

from ltsp_runner.cli import flags, screens
from ltsp_runner.cli.flags import ModelFlags, PlanFolder, WeekFlags, for_modellers
from ltsp_runner.cli.screens import say
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.plan import Edit
from ltsp_runner.problem.wording import counted, figure

if TYPE_CHECKING:
    from ltsp_runner.auditing.verification import Slack

_MARGIN = 14  # letters, for a finding's status


def validate(
    source: WeekFlags,
    model_flags: ModelFlags,
    expand: Annotated[str | None, for_modellers("NAME", "Print this constraint's rows.")] = None,
    write: Annotated[Path | None, for_modellers("FILE", "Write the MIP as .lp or .mps.")] = None,
    day: Annotated[int | None, for_modellers("N", "The day of sltsp.mod for those two.")] = None,
) -> None:
    """Read a week and any rules without planning. Print what was understood, or every problem."""
    from ltsp_runner.analysis.shortfall.unreachable import unreachable_orders
    from ltsp_runner.io.reading.description import describe

    if write and write.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"--write {write}: the name must end in .lp or .mps.")
    if day is not None and not (expand or write):
        raise InputError("--day goes with --expand or --write.")
    own = model_flags.with_kept(source.week)
    week, lines = source.read(own), list[str]()
    edits: tuple[Edit, ...] = ()
    warnings = (*week.warnings, *unreachable_orders(week))
    if own.flags or expand or write:
        from ltsp_runner.cli.progress import compiling_notice
        from ltsp_runner.edits.preview import Preview
        from ltsp_runner.engines.model_files import read_models
        from ltsp_runner.engines.wanted_data import fitted
        from ltsp_runner.search.compiling import is_compiled

        modelled, found = fitted(week, read_models(*own))
        say(*found.notes, *([] if is_compiled() else [compiling_notice()]))
        preview = Preview(modelled, found)
        edits = preview.account()
        lines += ("", *preview.rows(expand, day)) if expand else ()
        if write:
            what, content = preview.mip(write.suffix.lower(), day)
            try:
                write.write_bytes(content)
            except OSError as error:
                raise InputError(f"{write}: cannot be written ({error.strerror}).") from None
            lines += "", f"Wrote {write}: {what}."
    say(describe(week, len(warnings) + sum(bool(edit.warnings) for edit in edits)))
    screens.print_edits(edits)
    screens.print_warnings(warnings)
    say(*lines)


def check(
    week: Annotated[Path, flags.WEEK],
    schedule: Annotated[Path, typer.Argument(help="A CSV file, a workbook or a plan's folder.")],
    assignments: flags.Assignments = None,
    *,
    model_flags: ModelFlags,
) -> None:
    """Check that a schedule is feasible for a week, and price it. Exits with 1 if it is not."""
    from ltsp_runner import check_schedule, read_schedule
    from ltsp_runner.io.storing.kept_rules import violations_of

    own = model_flags.with_kept(week, schedule)
    understood = WeekFlags(week, assignments=assignments).read(own)
    verdict = check_schedule(understood, read_schedule(schedule, understood))
    broken = [*verdict.violations, *violations_of(understood, verdict, own)]
    screens.print_verdict(understood, verdict, broken)
    if broken:
        raise typer.Exit(1)


def verify(folder: PlanFolder) -> None:
    """Hold a plan to its models, and its bound to its certificate. Exits with 1 if either fails."""
    from ltsp_runner.auditing.verification import verify_folder

    failures = 0
    for status, sentence, slacks in verify_folder(folder):
        failures += status == "FAILED"
        say(status.ljust(_MARGIN) + sentence)
        if slacks:
            say(_table(slacks))
    if failures:
        say("", f"{folder} FAILED {counted(failures, 'check')}.")
        raise typer.Exit(1)
    say("", f'{folder} is verified, but for any line above that says "not verified".')


def _table(slacks: Sequence["Slack"]) -> str:
    """Return a line for each constraint, with the row that has its least slack."""
    rows = (
        (one.constraint, one.rows, "" if one.least is None else figure(max(0.0, one.least)))
        for one in slacks
    )
    lines = screens.table(("constraint", "rows", "least slack"), *rows).splitlines()
    places = "at", *(one.where for one in slacks)
    whole = (f"{line}  {place}".rstrip() for line, place in zip(lines, places, strict=True))
    return indent("\n".join(whole), " " * _MARGIN)
