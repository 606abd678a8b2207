"""`ltsp validate`: what a week's files say, or all that is wrong with them."""

import typer

from ltsp_runner.cli import flags


def command(
    week: flags.WeekPath = None,
    case: flags.Case = None,
    bases: flags.Bases = None,
    assignments: flags.Assignments = None,
) -> None:
    """Read a week without planning it. Print what was understood, or every problem."""
    from ltsp_runner.reading.description import describe

    typer.echo(describe(flags.chosen_week(week, case, bases, None, assignments)))
