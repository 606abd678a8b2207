"""`ltsp compare`: two plans, or a plan and its tickets, side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

import ltsp_runner
from ltsp_runner.checking import check_schedule
from ltsp_runner.cli import screens
from ltsp_runner.cli.screens import say
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.schedule import grouped
from ltsp_runner.problem.week import MIDNIGHT, Event, Week
from ltsp_runner.problem.wording import listed, money, unit_symbol
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.pay import PayLine, Totals, lacks_km, pay_lines, totals

_EITHER = typer.Argument(help="A plan's folder, or a file of tickets.")
_BY = {"mill": "mill", "landing": "forest", "haulier": "haulier"}  # each heading's field


class _Side(NamedTuple):
    week: Week
    lines: Sequence[PayLine]
    title: str
    warnings: Sequence[str] = ()


def compare(a: Annotated[Path, _EITHER], b: Annotated[Path, _EITHER]) -> None:
    """Show two plans, or a plan and tickets, side by side: by mill, landing and haulier."""
    if missing := [path for path in (a, b) if not path.exists()]:
        raise InputError(f"{missing[0]}: there is no such file or folder.")
    if a.is_dir() and b.is_dir():
        first, second = _whole(a), _whole(b)
    elif a.is_dir():
        first, second = _plan_and_tickets(a, b)
    elif b.is_dir():
        second, first = _plan_and_tickets(b, a)
    else:
        raise InputError(f"{a} and {b} are both files. At least one must be a plan's folder.")
    say(f"A is {first.title}.", f"B is {second.title}.", "", screens.table(*_rows(first, second)))
    for name, side in (("A", first), ("B", second)):
        screens.print_warnings([*side.warnings, *_unpriced(name, side)])


def _whole(folder: Path) -> _Side:
    plan = ltsp_runner.load_plan(folder)
    title = f"the plan in {folder}, whose total cost is {money(plan.week, plan.cost.total)}"
    return _Side(plan.week, Figures(plan).pay, title)


def _plan_and_tickets(folder: Path, path: Path) -> tuple[_Side, _Side]:
    """Return the plan from the first ticket's day until the last ticket, and then the tickets."""
    from ltsp_runner.io.reading.tickets import read_tickets
    from ltsp_runner.planning.replanning.record import Record

    figures = Figures(ltsp_runner.load_plan(folder))
    week = figures.week
    tickets, warnings = read_tickets(path, week)
    if not tickets:
        raise InputError(f"{path}: it has no tickets, so there is nothing to compare.")
    first_day, until = tickets[0].day, tickets[-1].moment
    planned = [
        line
        for line in figures.pay
        if line.day >= first_day and (line.day - 1) * MIDNIGHT + line.time <= until
    ]
    # Pay by the hour needs the rows between the tickets, as a replan lays them out.
    after = replace(week, events=(*week.events, Event("tickets", path.name, until, week.ends)))
    recorded = check_schedule(after, Record(week, figures.verdict, tickets, until).schedule)
    weighed = [line for line in pay_lines(after, recorded.driver_shifts) if line.ticket]
    if silent := {line.mill for line in planned} - {"", *(ticket.mill for ticket in tickets)}:
        warnings += (f"{path} has no ticket of {listed(sorted(silent))}. Is a list missing?",)
    span = f"from the start of {week.day_name(first_day)} to the last ticket"
    return (
        _Side(week, planned, f"the plan in {folder}, {span}, on {week.moment_name(until)}"),
        _Side(week, weighed, f"the tickets in {path}", warnings),
    )


def _rows(a: _Side, b: _Side) -> Iterator[Sequence[str]]:
    """Yield a block of rows for each heading. Figures in unlike units get no difference."""
    units = {
        "loads": ("loads", "loads", 0),
        "amount": (unit_symbol(a.week.unit), unit_symbol(b.week.unit), 1),
        "pay": (f"pay {a.week.settings.currency}", f"pay {b.week.settings.currency}", 0),
    }
    if not (a.week.weighed or b.week.weighed):
        del units["amount"]

    def cells(first: Totals, second: Totals) -> Iterator[str]:
        for field, (unit, other, decimals) in units.items():
            x, y = (round(getattr(one, field), decimals) for one in (first, second))
            yield from (f"{x:,.{decimals}f}", f"{y:,.{decimals}f}")
            yield "-" if unit != other else f"{y - x:+,.{decimals}f}" if x != y else "0"

    headings = [text for x, y, _ in units.values() for text in (f"A {x}", f"B {y}", "B-A")]
    for heading, field in _BY.items():
        first, second = (grouped(side.lines, attrgetter(field)) for side in (a, b))
        yield heading, *headings
        for name in sorted({*first, *second}, key=lambda name: (not name, name.casefold(), name)):
            yield name or "(no load)", *cells(totals(first[name]), totals(second[name]))
        yield ()
    yield "all", *cells(totals(a.lines), totals(b.lines))


def _unpriced(name: str, side: _Side) -> Iterator[str]:
    hauls = (f"{line.forest} to {line.mill}" for line in side.lines if lacks_km(side.week, line))
    if said := listed(dict.fromkeys(hauls)):
        yield f"{name}'s pay leaves out per_tonne_km on hauls that have no km in travel: {said}."
