"""The table `hours`: several time windows for a site, and other hours on some days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ltsp_runner.io.reading.days import Days
from ltsp_runner.io.reading.names import Names
from ltsp_runner.io.reading.schema import TIME
from ltsp_runner.io.reading.sites import Directory, opening_hours, read_days
from ltsp_runner.io.reading.tables import Row, Table
from ltsp_runner.problem.week import MIDNIGHT, Opening, Site
from ltsp_runner.problem.wording import quoted

_Site = TypeVar("_Site", bound=Site)
_Row = tuple[Opening, bool]  # with whether its day is given as a date


def read_hours(
    table: Table | None, sites: Sequence[Site], names: Directory
) -> dict[str, list[_Row]]:
    """Each site's openings, in the order of their rows. Those with dates may lie after the week."""
    by_name = {site.name: site for site in sites}
    known = Names("site", by_name, "a forest or mill")
    known.complete = names.forests.complete and names.mills.complete
    hours: dict[str, list[_Row]] = {name: [] for name in by_name}
    for row in table.rows if table else ():
        site = by_name.get(row.read("site", known.find))
        for opening, is_dated in _openings(row, names):
            if site:
                hours[site.name].append((opening, is_dated))
                _note_what_gives_way(row, site, opening)
    return hours


def with_hours(site: _Site, hours: Mapping[str, list[_Row]], days: int) -> _Site:
    rows = hours[site.name]
    repeating = {opening for opening, is_dated in rows if not is_dated}
    return replace(
        site,
        openings=tuple(opening for opening, _ in rows if (opening.day or 1) <= days),
        dated_openings=tuple(opening for opening, _ in rows if opening not in repeating),
    )


def _openings(row: Row, names: Directory) -> Iterator[_Row]:
    """One for each of the row's days."""
    if not row.has("opens") and not row.has("closes"):
        row.complain(
            "opens",
            'the row needs "opens" and "closes". For a day with no work, use the site\'s column '
            '"closed_days".',
        )
    opens, closes = opening_hours(row, names.settings)
    if row.has("opens") and row.read("closes", TIME) == opens:  # some write that for "closed"
        row.table.problems.assume(
            "Hours that close when they open last 24 hours: {}. For a day with no work, use the "
            'site\'s column "closed_days".',
            str(row),
        )
    if not row.has("day"):
        yield Opening(None, opens, closes), False
        return
    days = read_days(row, "day", names.calendar)
    if days == Days():
        row.table.problems.assume("Hours for no day of this week are not used: {}.", str(row))
    try:
        names.calendar.day(str(max(days.repeating, default=1)))
    except ValueError as error:
        row.complain("day", str(error))
    for day in sorted(days.repeating | days.dated):
        if day > 0:
            yield Opening(day, opens, closes), day not in days.repeating


def _note_what_gives_way(row: Row, site: Site, opening: Opening) -> None:
    assume = row.table.problems.assume
    if opening.day in site.closed_days:
        assume("Hours on a site's closed_days are not used: {}.", str(row))
    if opening.day is None and (site.opens, site.closes) != (0, MIDNIGHT):
        assume('The table "hours" replaces the opens and closes of {}.', quoted(site.name))
