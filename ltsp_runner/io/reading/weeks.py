"""Reading a week, from its path to a `Week` or a list of all its problems."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from ltsp_runner.io.reading import limits, sites, travel
from ltsp_runner.io.reading.amounts import Units
from ltsp_runner.io.reading.days import Calendar
from ltsp_runner.io.reading.earlier_work import read_earlier_work
from ltsp_runner.io.reading.events import read_events
from ltsp_runner.io.reading.fleets import (
    check_hours,
    have_payloads,
    note_looser_limits,
    read_fleets,
)
from ltsp_runner.io.reading.horizon import read_calendar
from ltsp_runner.io.reading.hours import read_hours, with_hours
from ltsp_runner.io.reading.idle_data import note_what_has_no_effect
from ltsp_runner.io.reading.later_rules import Spare, read_without_misfits
from ltsp_runner.io.reading.ltrsp import read_ltrsp
from ltsp_runner.io.reading.names import Names
from ltsp_runner.io.reading.orders import read_orders
from ltsp_runner.io.reading.problems import Place, Problems
from ltsp_runner.io.reading.schema import LAYOUTS, SETTINGS
from ltsp_runner.io.reading.settings import GivenSettings, read_settings
from ltsp_runner.io.reading.sources import TEXT_SUFFIXES, Source
from ltsp_runner.io.reading.tables import Table
from ltsp_runner.io.reading.totals import leave_out_totals
from ltsp_runner.io.reading.words import plain
from ltsp_runner.io.reading.workbook import WORKBOOK_SUFFIXES
from ltsp_runner.problem.errors import InputError, unreadable
from ltsp_runner.problem.week import Fleet, Settings, Week
from ltsp_runner.problem.wording import listed, quoted


def read_week(path: str | Path, settings: Mapping[str, object] | None = None) -> Week:
    """The week in a folder of CSV tables, a workbook or an LTRSP .json file.

    `settings` override the week's own. Values are text, as after `--set`, or have the types of
    `Settings`. Raises InputError, with every problem that was found.
    """
    return _read(Path(path), settings, only_timed=False)


def read_week_to_map(path: Path, settings: Mapping[str, object]) -> Week:
    """The same with only the roads that have minutes, of which there may be none."""
    return _read(path, settings, only_timed=True)


def read_written_week(folder: Path) -> Week:
    """The week in tables that this program wrote, in which no column can be a spare one."""
    return _read_source(Source(folder, Problems(is_stored=True)), {}, only_timed=False)


def _read(path: Path, settings: Mapping[str, object] | None, only_timed: bool) -> Week:
    is_folder = _check_path(path)
    whole_path = path.resolve()
    is_stored = whole_path.name == "input" and (whole_path.parent / "plan.json").is_file()
    problems, overrides = Problems(is_stored), settings or {}
    if path.suffix.lower() == ".json" and not is_folder:
        week = _checked(read_ltrsp(path, read_settings(None, overrides, problems)), path, problems)
    else:
        week = _read_source(Source(path, problems), overrides, only_timed)
    name = (whole_path.name if is_folder else path.stem) or week.name
    if whole := week.in_whole_loads:
        week = replace(week, in_whole_loads=replace(whole, name=name))
    return replace(week, name=name)


def _read_source(source: Source, overrides: Mapping[str, object], only_timed: bool) -> Week:
    """The week, if need be without columns or tables that an earlier release passed over."""
    path, problems = source.path, source.problems

    def read(one: Source) -> Week:
        return _checked(_read_tables(one, overrides, only_timed), path, one.problems)

    def read_without(spares: Collection[Spare]) -> Week:
        return read(Source(path, Problems(), spares))

    try:
        return read(source)
    except InputError:
        spares = [] if problems.is_stored else source.spares
        if week := read_without_misfits(read_without, spares, problems, source.least_format):
            return week
        raise


def _checked(week: Week, path: Path, problems: Problems) -> Week:
    """The week with its assumptions and warnings. Raises InputError if it has any problem."""
    _check_size(week, path, problems)
    problems.raise_any()
    note_what_has_no_effect(week, problems)
    note_looser_limits(week, problems)
    return replace(week, assumptions=problems.assumptions, warnings=problems.warnings)


def _check_path(path: Path) -> bool:
    """Whether it is a folder. Raises InputError unless it could be a week."""
    try:
        if path.is_dir():
            return True
        if not path.is_file():
            raise InputError(f"{path}: there is no such file or folder.")
    except OSError as error:
        raise unreadable(path, error) from None
    if path.suffix.lower() in TEXT_SUFFIXES:
        raise InputError(f"{path}: a week is several tables. Give the folder that holds them.")
    if path.suffix.lower() not in (".json", *WORKBOOK_SUFFIXES):
        raise InputError(
            f"{path}: a week is an .xlsx, .xls or .ods workbook, a folder of CSV files or an LTRSP "
            ".json file. Save it as one of these."
        )
    return False


def _read_tables(source: Source, overrides: Mapping[str, object], only_timed: bool) -> Week:
    problems = source.problems
    encoding = read_settings(None, overrides, Problems()).values.get("encoding")
    if own_settings := source.table("settings", encoding):
        leave_out_totals({"settings": own_settings})
    given = read_settings(own_settings, overrides, problems)
    source.least_format = max([source.least_format, *(SETTINGS[n].since for n in given.in_table)])
    tables: dict[str, Table] = {}
    for name in LAYOUTS:
        if name != "settings" and (table := source.table(name, given.values.get("encoding"))):
            table.decimal_mark = given.values.get("decimal_mark")
            tables[name] = table
    leave_out_totals(tables)
    _note_newer_columns(source, tables, given)
    calendar = read_calendar(tables, given)
    settings = given.with_defaults(calendar.days)
    names = _directory(source, calendar, settings)
    forests = tuple(sites.read_forests(tables.get("forests"), names))
    mills = tuple(sites.read_mills(tables.get("mills"), names))
    if len(names.places) > limits.SITES:  # before the work that grows with their square
        _check_count(source.path, len(names.places), limits.SITES, "forests and mills", problems)
        problems.raise_any()

    hours = read_hours(tables.get("hours"), (*forests, *mills), names)
    units = Units(given, have_payloads(tables.get("fleets")), fleets_are_known="fleets" in tables)
    orders = read_orders(tables, names, units)
    names.products.complete = bool(orders.supply) or not problems
    fleet_rows = dict(read_fleets(tables.get("fleets"), names, units))
    units.report(payload_is_used=units.weighed and not all(r.has("payload") for r in fleet_rows))

    fleets, roads = tuple(fleet_rows.values()), {}
    with problems.gathering():
        roads = _roads(source, tables.get("travel"), names, fleets, given, only_timed)
    source.warn_of_unused(tables)
    week = Week(
        settings=settings,
        forests=tuple(with_hours(forest, hours, calendar.days) for forest in forests),
        mills=tuple(with_hours(mill, hours, calendar.days) for mill in mills),
        fleets=fleets,
        roads=roads,
        day_labels=calendar.labels,
        unit=units.unit,
        rounding=units.rounding(),
        estimate=given.estimate,
        **vars(orders),
    )
    if not problems:  # else a faulty time would be taken for its default
        for row, fleet in fleet_rows.items():
            check_hours(row, fleet, week)
    if "earlier_work" in tables and not problems:
        week = replace(week, earlier_work=read_earlier_work(tables["earlier_work"], week))
    if "events" in tables and not problems:  # they are read against all the rest
        return replace(week, events=read_events(tables["events"], week, calendar.order))
    return week


def _note_newer_columns(source: Source, tables: Mapping[str, Table], given: GivenSettings) -> None:
    """Name the columns that the first release passed over, if the week may be from that time."""
    if any(SETTINGS[name].since > 1 for name in given.in_table):
        return
    found = []
    for name, table in tables.items():
        if name in ("travel", "earlier_work"):
            continue  # their newer columns are the commands' own
        headers = [
            quoted(header) + f" as {quoted(column)}" * (plain(header) != plain(column))
            for column, header in table.headers.items()
            if table.is_newer(column) and any(row.has(column) for row in table.rows)
        ]
        if headers:
            what = "the whole table" if name == "hours" else listed(headers, len(headers))
            found.append(f"{what} in {source.where(name)}")
    if found:
        given.problems.assume(
            f"Read as rules: {'; '.join(found)}. If one is only for people, start its name with "
            '"note".'
        )


def _directory(source: Source, calendar: Calendar, settings: Settings) -> sites.Directory:
    """A directory with no names yet."""
    return sites.Directory(
        settings=settings,
        calendar=calendar,
        forests=Names("forest", where=f"in {source.where('forests')}"),
        mills=Names("mill", where=f"in {source.where('mills')}"),
        places=Names("place", where="a forest, a mill or a base"),
        products=Names("product", where="in supply, demand or stock"),
    )


def _roads(
    source: Source,
    table: Table | None,
    names: sites.Directory,
    fleets: tuple[Fleet, ...],
    given: GivenSettings,
    only_timed: bool,
) -> travel.Roads:
    """The roads of the travel table, or estimates from coordinates if it is missing or empty."""
    if table is None and "travel" in source.found:
        return {}  # it could not be read, and the reason is listed
    if table and table.sheet.lines and not table.columns:
        if not names.places:
            return {}  # nor could the places that would show where the matrix is
        travel.unfold_matrix(table, names.places, given)
    if table and table.columns and (table.rows or not names.positions):
        return travel.read_roads(table, names, given, only_timed)
    if only_timed:
        return {}
    if "speed" in given.values:
        bases = list(dict.fromkeys(fleet.base for fleet in fleets))[: limits.SITES]
        return travel.estimated_roads(names, bases, given)
    advice = (
        "Fill it in, or give every place its latitude and longitude. Then run `ltsp roads`, or "
        'give the setting "speed" in km/h.'
    )
    if "speed" not in given.places:
        if not (table and table.columns):
            where = source.where("travel")
            raise InputError(f"{source.path}: the {where} is missing or empty. {advice}")
        given.problems.warn(
            f"The {source.where('travel')} has no roads, so no truck can move. {advice}"
        )
    return {}


def _check_size(week: Week, path: Path, problems: Problems) -> None:
    for count, limit, what in (
        (len(week.places), limits.SITES, "forests, mills and bases"),
        (len(week.products), limits.PRODUCTS, "products"),
        (sum(fleet.trucks for fleet in week.fleets), limits.TRUCKS, "trucks"),
        (week.loads_in(sum(week.demand.values())), limits.LOADS, "loads ordered"),
    ):
        _check_count(path, count, limit, what, problems)


def _check_count(path: Path, count: int, limit: int, what: str, problems: Problems) -> None:
    if count > limit:
        problems.add(
            Place(str(path)),
            f"the week has {count:,} {what}, and the limit is {limit:,}. "
            "Check the numbers and their units, or split the week by region.",
        )
