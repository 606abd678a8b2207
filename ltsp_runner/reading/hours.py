"""The table `hours`: several time windows for a site, and other hours on some days."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ltsp_runner.reading.names import Names
from ltsp_runner.reading.schema import TIME
from ltsp_runner.reading.sites import Directory, closing_time
from ltsp_runner.reading.tables import Row, Table
from ltsp_runner.week import MIDNIGHT, Opening, Site
from ltsp_runner.wording import quoted

_Site = TypeVar("_Site", bound=Site)


def read_hours(
    table: Table | None, sites: Sequence[Site], names: Directory
) -> dict[str, list[Opening]]:
    """Each site's openings, in the order of their rows."""
    by_name = {site.name: site for site in sites}
    known = Names("site", by_name, "a forest or mill")
    known.complete = names.forests.complete and names.mills.complete
    openings: dict[str, list[Opening]] = defaultdict(list)
    for row in table.rows if table else ():
        site = by_name.get(row.read("site", known.find))
        for opening in _openings(row, names):
            if site:
                openings[site.name].append(opening)
                _note_what_gives_way(row, site, opening)
    return openings


def with_hours(sites: Sequence[_Site], hours: Mapping[str, list[Opening]]) -> tuple[_Site, ...]:
    return tuple(replace(site, openings=tuple(hours.get(site.name, ()))) for site in sites)


def _openings(row: Row, names: Directory) -> Iterator[Opening]:
    """One for each of the row's days."""
    if not row.has("opens") and not row.has("closes"):
        row.complain(
            "opens",
            'the row needs "opens" and "closes". For a day with no work, use the site\'s column '
            '"closed_days".',
        )
    opens = row.read("opens") or 0
    closes = closing_time(row, opens, row.read("closes"), names.settings)
    if row.has("opens") and row.read("closes", TIME) == opens:  # some write that for "closed"
        row.table.problems.assume(
            "Hours that close when they open last 24 hours: {}. For a day with no work, use the "
            'site\'s column "closed_days".',
            str(row),
        )
    if not row.has("day"):
        yield Opening(None, opens, closes)
    elif (days := row.read("day", names.calendar.days_within)) is not None:
        if not days:
            row.table.problems.assume("Hours for no day of this week are not used: {}.", str(row))
        yield from (Opening(day, opens, closes) for day in sorted(days))


def _note_what_gives_way(row: Row, site: Site, opening: Opening) -> None:
    assume = row.table.problems.assume
    if opening.day in site.closed_days:
        assume("Hours on a site's closed_days are not used: {}.", str(row))
    if opening.day is None and (site.opens, site.closes) != (0, MIDNIGHT):
        assume('The table "hours" replaces the opens and closes of {}.', quoted(site.name))
