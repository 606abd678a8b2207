"""Relaxations of the hours of a site, a fleet, lunch and the working day."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ltsp_runner.analysis.shortfall.cells import Row, cell_in, value_in
from ltsp_runner.analysis.shortfall.findings import fleet_name, time_of_day
from ltsp_runner.analysis.shortfall.relaxations import Relaxation
from ltsp_runner.problem.schedule import Cell
from ltsp_runner.problem.week import MIDNIGHT, Mill, Site, Week
from ltsp_runner.problem.wording import listed


class _End(NamedTuple):
    """One end of a time window."""

    key: tuple[object, ...]
    cell: Cell  # as it stands
    before: str  # the words of its remedy, on either side of the time
    after: str = ""


def _cell_end(week: Week, row: Row, column: str, before: str) -> _End:
    now = value_in(week, row, column)
    now = value_in(week, None, column) if now is None else now
    return _End((row, column), cell_in(week, row, column, now), before)


def _widest(week: Week, starts: int, ends: int) -> tuple[int, int]:
    """The 24 hours that a window may grow to. They pass midnight only if it or the week does."""
    if max(ends, week.day_over) <= MIDNIGHT:
        return 0, MIDNIGHT
    first = max(0, (starts + ends - MIDNIGHT) // 2)
    return first, first + MIDNIGHT


def _widened(
    cause: str, fact: str, now: tuple[int, int], widest: tuple[int, int], *ends: _End | None
) -> Iterator[Relaxation]:
    """The relaxations of a time window: a later end, then an earlier start."""

    def cells(end: _End, way: int, _: Week, minutes: int) -> list[Cell]:
        return [replace(end.cell, value=end.cell.value + way * minutes)]

    def remedy(end: _End, way: int, time: int, minutes: int) -> str:
        time += way * minutes
        night = " (after midnight)" * (time > MIDNIGHT)
        return f"{end.before} {time_of_day(time)}{night}{end.after}."

    for end, way, time, limit in zip(ends, (1, -1), now[::-1], widest[::-1], strict=True):
        if end:
            eased, words = partial(cells, end, way), partial(remedy, end, way, time)
            yield Relaxation(end.key, cause, fact, eased, words, way * (limit - time))


def _from_to(starts: int, ends: int) -> str:
    return f"from {time_of_day(starts)} to {time_of_day(ends)}"


def _cause(site: Site) -> str:
    return "mill_hours" if isinstance(site, Mill) else "forest_hours"


def opening_hours(week: Week, site: Site, days: Collection[int]) -> Iterator[Relaxation]:
    """The site's own hours and its rows of the table `hours`, as far as they hold on these days."""
    yield from calendar(week, site, days)
    with_rows = {row.day for row in site.openings}
    if None not in with_rows and not with_rows.issuperset(days):
        name, now = site.name, (site.opens, site.closes)
        on = " on days with no hours of their own" if with_rows else ""
        yield from _widened(
            _cause(site),
            f"{name} is open {_from_to(*now)}{on}.",
            now,
            _widest(week, *now),
            _cell_end(week, name, "closes", f"Keep {name} open until"),
            _cell_end(week, name, "opens", f"Open {name} at"),
        )


def calendar(week: Week, site: Site, days: Collection[int]) -> Iterator[Relaxation]:
    """The site's rows of the table `hours` for these days. Each may grow until it meets another."""
    dated = {row.day for row in site.openings}
    for day in dict.fromkeys(day if day in dated else None for day in days):
        rows = sorted((row[1:], n) for n, row in enumerate(site.openings) if row.day == day)
        if not rows:
            continue
        spans = [span for span, _ in rows]
        on = "" if day is None else f" on {week.day_name(day)}"
        fact = f"{site.name} is open {listed(_from_to(*span) for span in spans)}{on}."
        first, last = _widest(week, spans[0][0], max(closes for _, closes in spans))
        earliest = [first, *(closes for _, closes in spans)]
        latest = [*(opens for opens, _ in spans[1:]), last]
        for (now, number), *widest in reversed(list(zip(rows, earliest, latest, strict=False))):
            ends = (
                _row_end(site, number, "closes", f"Keep {site.name} open until", on),
                _row_end(site, number, "opens", f"Open {site.name} at", on),
            )
            yield from _widened(_cause(site), fact, now, (widest[0], widest[1]), *ends)


def _row_end(site: Site, number: int, column: str, before: str, on: str) -> _End:
    now = getattr(site.openings[number], column)
    cell = Cell("hours", (site.name, number + 1), column, now)
    after = f"{on}, in place of {time_of_day(now)} in the hours table"
    return _End((site.name, column, number), cell, before, after)


def fleet_hours(week: Week, row: int) -> Iterator[Relaxation]:
    """Widen a fleet's own times, where the working day is longer."""
    fleet, name, rules = week.fleets[row], fleet_name(week, row), week.settings
    starts, ends = now = week.hours(fleet)

    def own(column: str, time: int, words: str) -> _End | None:
        given = getattr(fleet, column)
        binds = given is not None and (time - given) % MIDNIGHT == 0
        return _cell_end(week, row, column, f"Let fleet {name} {words}") if binds else None

    return _widened(
        "driver_hours",
        f"Fleet {name} works {_from_to(*now)}.",
        now,
        _widest(week, rules.day_starts, rules.day_ends),
        own("ends", ends, "work until"),
        own("starts", starts, "start at"),
    )


def lunch(week: Week, row: int | None) -> Iterator[Relaxation]:
    """Widen the settings' window for lunch, or the one that a fleet has of its own."""
    fleet = None if row is None else week.fleets[row]
    starts, ends = now = week.lunch_hours(fleet)
    who, whose = "The driver", ""
    if row is not None:
        name = fleet_name(week, row)
        who, whose = f"A driver of fleet {name}", f" for fleet {name}"
    fact = (
        f"{who} must take {week.settings.lunch_minutes} minutes for lunch at a mill, between"
        f" {time_of_day(starts)} and {time_of_day(ends)}, and that does not fit."
    )
    cells = (_cell_end(week, row, c, f"Set {c}{whose} to") for c in ("lunch_to", "lunch_from"))
    return _widened("lunch", fact, now, _widest(week, *now), *cells)


def working_day(week: Week) -> list[Relaxation]:
    now = week.settings.day_starts, week.settings.day_ends
    fact = f"The trip does not fit a day {_from_to(*now)}."
    cells = (_cell_end(week, None, c, f"Set {c} to") for c in ("day_ends", "day_starts"))
    return list(_widened("too_far", fact, now, _widest(week, *now), *cells))
