"""The tables `forests`, `mills` and `hours`, and what `fleets` shares with them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import between, time_of_day
from ltsp_runner.io.reading.days import Calendar, Days
from ltsp_runner.io.reading.names import Names
from ltsp_runner.io.reading.schema import TIME
from ltsp_runner.io.reading.settings import GivenSettings
from ltsp_runner.io.reading.tables import Row, Table
from ltsp_runner.problem.geography import Point
from ltsp_runner.problem.week import (
    MIDNIGHT,
    Fleet,
    Forest,
    Opening,
    Settings,
    Site,
    TruckHours,
    Week,
    clock,
)
from ltsp_runner.problem.wording import listed, quoted

_Site = TypeVar("_Site", bound=Site)
_NO_WORK = (
    'For a day with no work, use the site\'s column "closed_days", or the fleet\'s "days_off".'
)


class Directory:
    """The week's names and days, which grow as the tables declare them."""

    def __init__(
        self, given: GivenSettings, calendar: Calendar, where: Callable[[str], str]
    ) -> None:
        self.given, self.calendar = given, calendar
        self.settings = given.with_defaults(calendar.days)
        self.forests = Names("forest", where=f"in {where('forests')}")
        self.mills = Names("mill", where=f"in {where('mills')}")
        self.places = Names("place", where="a forest, a mill or a base")
        self.products = Names("product", where="in supply, demand or stock")
        self.rows: dict[str, Row] = {}  # where each place is first named
        self.positions: dict[str, Point] = {}


def read_sites(
    table: Table, site_class: type[_Site], own: Names, names: Directory
) -> Iterator[_Site]:
    """Yield the forests or the mills, and add them to `own` and to the week's places."""
    own.complete = bool(declaring_rows(table, own.kind, names))
    for row in table.rows:
        values = row.fields()
        values["closed_days"], values["closed_dates"] = days_without_work(row, "closed_days", names)
        name = values.get("name")
        if name and (taken := names.places.get(name)):
            first = names.rows[taken]
            if name in own:
                message = f"{quoted(name)} is also in row {first.number}. Keep one row for it."
            else:
                message = f"{quoted(name)} is also a forest ({first.place()}). Rename one of them."
            row.complain(own.kind, message)
            own.add(name)
            name = None
        values["opens"], values["closes"] = _opening_hours(row, names.settings)
        check_position(row, values, name, names)
        if name is not None:
            names.rows[names.places.add(own.add(name))] = row
            site = site_class(**values)
            if isinstance(site, Forest):
                _check_loading_hours(row, site)
            yield site


def _check_loading_hours(row: Row, forest: Forest) -> None:
    most = (24 if forest.max_hours is None else forest.max_hours) * forest.loaders
    if forest.min_hours > most:
        row.complain("min_hours", f"it is over the {most:g} hours that the loaders may work.")


def with_hours(week: Week, table: Table, names: Directory) -> Week:
    """Return the week with the table `hours`. A name is a site's, or else a truck's or fleet's."""
    fleets = {fleet.name: fleet for fleet in week.fleets} | dict(week.trucks)
    known = Names("site", (*fleets, *week.sites), "a forest or mill, nor a truck or fleet")
    known.complete = names.forests.complete and names.mills.complete and names.places.complete
    hours = defaultdict(list)  # the openings of each, with whether the day is given as a date
    for row in table.rows:
        name = row.read("site", known.find)
        for opening, is_dated in _openings(row, names):
            hours[name].append((opening, is_dated))
            if name in week.sites:
                _note_site_hours(row, opening, week.sites[name], name in fleets)
            elif name in fleets:
                _note_truck_hours(row, opening, fleets[name], week)

    def filled(site: _Site) -> _Site:
        own = hours[site.name]
        repeating = {one for one, is_dated in own if not is_dated}
        return replace(
            site,
            openings=tuple(one for one, _ in own if (one.day or 1) <= names.calendar.days),
            dated_openings=tuple(one for one, _ in own if one not in repeating),
        )

    of_trucks = [name for name in hours if name in fleets and name not in week.sites]
    return replace(
        week,
        forests=tuple(map(filled, week.forests)),
        mills=tuple(map(filled, week.mills)),
        truck_hours={name: filled(TruckHours(name=name)) for name in of_trucks},
    )


def _note_site_hours(row: Row, opening: Opening, site: Site, is_fleet: bool) -> None:
    if opening.day in site.closed_days:
        row.assume("Hours on a site's closed_days are not used: {}.")
    if opening.day is None and (site.opens, site.closes) != (0, MIDNIGHT):
        row.assume('The table "hours" replaces the opens and closes of {}.', quoted(site.name))
    if is_fleet:
        row.assume(
            'In "hours", {} is the site, and not the fleet of that name. For the fleet, name its '
            'trucks there, or give it a name of its own in the column "fleet".',
            quoted(site.name),
        )


def _note_truck_hours(row: Row, opening: Opening, fleet: Fleet, week: Week) -> None:
    first, last = week.hours(fleet)
    # An empty cell asks for nothing, and a night's hours may lie on the next morning.
    times = {"opens": opening.opens, "closes": opening.closes}
    typed = [time for column, time in times.items() if row.has(column)]
    if opening.day in fleet.days_off:
        row.assume("Hours on a fleet's days_off are not used: {}.")
    elif any(first > time > last - MIDNIGHT or time > last for time in typed):
        row.assume("Trucks' hours are cut to their fleet's, or to the working day: {}.")


def _openings(row: Row, names: Directory) -> Iterator[tuple[Opening, bool]]:
    """Yield an opening for each of the row's days, with whether that is given as a date."""
    if not row.has("opens") and not row.has("closes"):
        row.complain("opens", f'the row needs "opens" and "closes". {_NO_WORK}')
    opens, closes = _opening_hours(row, names.settings)
    if row.has("opens") and row.read("closes", TIME) == opens:  # some write that for "closed"
        row.assume(f"Hours that close when they open last 24 hours: {{}}. {_NO_WORK}")
    if not row.has("day"):
        yield Opening(None, opens, closes), False
        return
    days = _read_days(row, "day", names.calendar)
    if days == Days():
        row.assume("Hours for no day of this week are not used: {}.")
    try:
        names.calendar.day(str(max(days.repeating, default=1)))
    except ValueError as error:
        row.complain("day", str(error))
    for day in sorted(days.repeating | days.dated):
        if day > 0:
            yield Opening(day, opens, closes), day not in days.repeating


def declaring_rows(table: Table, column: str, names: Directory) -> list[Row]:
    """Return the rows of a table that names places. Having none is a problem."""
    if not table.rows:
        names.places.complete = False
        if table.columns:
            table.problems.add(f"{table.source}: it needs at least one {column}.")
    return table.rows


def _read_days(row: Row, column: str, calendar: Calendar) -> Days:
    """Return the cell's list of days. Those outside the week are noted as assumptions."""
    days: Days = row.read(column, calendar.day_list) or Days()
    outside = [day for day in days.dated if not 1 <= day <= calendar.days]
    numbers = [f"day {day}" for day in sorted(days.repeating) if day > calendar.days]
    if idle := [*calendar.as_dates(outside), *days.unplaced, *numbers]:
        row.table.problems.assume(
            f"Days outside this week have no effect on it: {listed(idle, limits.DAYS)} in {row}."
        )
    if first := calendar.start_date:
        of_month = {(first + dt.timedelta(n)).day for n in range(calendar.days)}
        for day in sorted(day for day in days.repeating & of_month if day > calendar.days):
            row.warn(
                "Days count from 1, so these lie after the week: {}. For a date, add its month.",
                f"day {day} in {row}",
            )
    for doubt in days.doubts:
        row.warn(
            "Dates with two readings are read as the nearer: {}. Write them in that form.",
            f"{doubt} in {row}",
        )
    return days


def days_without_work(
    row: Row, column: str, names: Directory
) -> tuple[frozenset[int], frozenset[int]]:
    """Return a site's `closed_days` and `closed_dates`, or the like for a fleet."""
    days, week = _read_days(row, column, names.calendar), range(1, names.calendar.days + 1)
    dates = {day for day in days.dated if day > 0} - days.repeating.intersection(week)
    return frozenset(days.repeating | dates.intersection(week)), frozenset(dates)


def _opening_hours(row: Row, settings: Settings) -> tuple[int, int]:
    """Return when a site opens, and when it closes, counted on from then.

    An empty cell is the working day's edge, or midnight if the working day does not pass that. In a
    stored plan it is always midnight.
    """
    opens, closes = row.read("opens"), row.read("closes")
    is_night = settings.day_ends > MIDNIGHT and not row.table.problems.is_stored
    if is_night and (opens is None) != (closes is None):
        opens = settings.day_starts if opens is None else opens
        closes = closes or settings.day_ends - MIDNIGHT
        row.assume(
            "An empty opens or closes is the working day's edge: {}.",
            f"{clock(opens % MIDNIGHT)}-{time_of_day(closes)} in {row}",
        )
    opens = opens or 0
    if opens >= max(MIDNIGHT, settings.day_ends):
        row.complain(
            "opens", f"{clock(opens)} is after the working day. Write {clock(opens % MIDNIGHT)}."
        )
    end = row.window_end("closes", opens, closes or MIDNIGHT)
    if closes and closes < end and settings.day_ends <= MIDNIGHT:  # it may be 5:00 for 17:00
        row.assume("Hours that end the next day: {}.", f"{between(opens, end)} in {row}")
    return opens, end


def check_position(row: Row, values: dict[str, Any], name: str | None, names: Directory) -> None:
    """Record the place's coordinates. Both are needed, and all its rows must agree."""
    for column, other in (("latitude", "longitude"), ("longitude", "latitude")):
        if other in values and not row.text(column):
            row.complain(column, "give both latitude and longitude, or neither.")
    if name is not None and "latitude" in values and "longitude" in values:
        position = values["latitude"], values["longitude"]
        if (known := names.positions.setdefault(name, position)) != position:
            row.complain("latitude", f"{quoted(name)} is at {known[0]}, {known[1]} in another row.")
