"""Reading a week, from its path to a `Week` or a list of all its problems."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ltsp_runner.errors import InputError, unreadable
from ltsp_runner.reading import limits, orders, sites, travel
from ltsp_runner.reading.days import Calendar, first_day_of, last_day
from ltsp_runner.reading.events import read_events
from ltsp_runner.reading.layouts import LAYOUTS
from ltsp_runner.reading.ltrsp import read_ltrsp
from ltsp_runner.reading.names import Names, name_key
from ltsp_runner.reading.problems import Place, Problems
from ltsp_runner.reading.quantities import Quantities
from ltsp_runner.reading.review import check_count, review
from ltsp_runner.reading.settings import Choices, read_settings
from ltsp_runner.reading.sheets import Sheet
from ltsp_runner.reading.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, Source, open_source
from ltsp_runner.reading.tables import Table, find_table
from ltsp_runner.reading.totals import is_total, sums_up, unmark
from ltsp_runner.week import Settings, Week

_EMPTY = "Empty, and so not used: {}."


def read_week(path: str | Path, settings: Mapping[str, object] | None = None) -> Week:
    """The week in a folder of CSV tables, an .xlsx workbook or an LTRSP .json file.

    `settings` override the week's own. Values are text, as after `--set`, or have the types of
    `Settings`. Raises InputError, with every problem that was found.
    """
    path, problems = Path(path), Problems()
    is_folder = _check_path(path)
    if path.suffix.lower() == ".json" and not is_folder:
        week = read_ltrsp(path, read_settings(None, settings or {}, problems))
    else:
        week = _read_tables(open_source(path, problems), settings or {}, problems)
    review(week, path, problems)
    name = path.resolve().name if is_folder else path.stem
    return replace(week, name=name or week.name, assumptions=problems.assumptions)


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
            f"{path}: a week is an .xlsx workbook, a folder of CSV files or an LTRSP .json file. "
            "Save it as one of these."
        )
    return False


def _read_tables(source: Source, overrides: Mapping[str, object], problems: Problems) -> Week:
    choices = _choices(source, overrides, problems)
    tables, matrix = _tables(source, choices)
    calendar = _calendar(tables.get("demand"), choices)
    settings = choices.settings(calendar.days)
    names = _directory(source, tables)
    forests = sites.read_forests(tables.get("forests"), names, calendar)
    mills = sites.read_mills(tables.get("mills"), names, calendar)
    if len(names.places) > limits.SITES:  # before the work that grows with their square
        check_count(source.path, len(names.places), limits.SITES, "forests and mills", problems)
        problems.raise_any()

    quantities = Quantities(choices)
    supply, demand, stock, roads = {}, {}, {}, {}
    with problems.gathering():
        if "supply" in tables:
            supply = orders.read_supply(tables["supply"], names, quantities)
    with problems.gathering():
        if "demand" in tables:
            demand = orders.read_demand(tables["demand"], names, calendar, quantities)
    if "stock" in tables:
        stock = orders.read_stock(tables["stock"], names, quantities)
    quantities.report()
    names.products.complete = bool(supply) or not problems

    fleets = sites.read_fleets(tables.get("fleets"), names, calendar)
    with problems.gathering():
        bases = list(dict.fromkeys(fleet.base for fleet in fleets))[: limits.SITES]
        roads = _roads(source, tables.get("travel"), matrix, names, bases, choices)
    week = Week(
        settings=settings,
        forests=forests,
        mills=mills,
        fleets=fleets,
        supply=supply,
        demand=demand,
        stock=stock,
        roads=roads,
        day_labels=calendar.labels,
    )
    if "events" in tables and not problems:  # they are read against all the rest
        return replace(week, events=read_events(tables["events"], week))
    return week


def _choices(source: Source, overrides: Mapping[str, object], problems: Problems) -> Choices:
    table = None
    if "settings" in source.found:
        with problems.gathering():
            encoding = read_settings(None, overrides, Problems()).values.get("encoding")
            sheet = unmark(source.load("settings", encoding))
            if sheet.lines:
                table = find_table(sheet, LAYOUTS["settings"].required, (), problems)
            else:
                problems.assume(_EMPTY, source.where("settings"))
    return read_settings(table, overrides, problems)


def _tables(source: Source, choices: Choices) -> tuple[dict[str, Table], Sheet | None]:
    """The tables that can be read, and the travel sheet if it is a matrix."""
    tables: dict[str, Table] = {}
    matrix, problems = None, choices.problems
    for name, layout in LAYOUTS.items():
        if name not in source.found and name not in ("settings", "stock", "travel", "events"):
            problems.add(Place(str(source.path)), f"the {source.where(name)} is missing.")
        if name not in source.found or name == "settings":
            continue
        with problems.gathering():
            sheet = unmark(source.load(name, choices.values.get("encoding")))
            if name == "demand":
                tables[name] = orders.demand_table(sheet, problems)
            elif name == "travel":
                if table := travel.travel_list(sheet, problems):
                    tables[name] = table
                else:
                    matrix = sheet
            elif name in ("stock", "events") and not sheet.lines:
                problems.assume(_EMPTY, source.where(name))
            else:
                tables[name] = find_table(sheet, layout.required, layout.optional, problems)
    for table in tables.values():
        table.decimal_mark = choices.values.get("decimal_mark")
    return tables, matrix


def _calendar(demand: Table | None, choices: Choices) -> Calendar:
    first, days = choices.values.get("first_day"), choices.values.get("days")
    if demand is None:
        return Calendar(first, days or Settings.days, is_known=first is not None)
    columns = orders.day_columns(demand)
    texts = columns or list(dict.fromkeys(row.text("day") for row in demand.rows))[:1000]
    is_known = first is not None or "first_day" not in choices.places
    if "first_day" not in choices.places:
        try:
            first = first_day_of(texts, in_order=bool(columns))
        except ValueError as error:
            place = Place(demand.sheet.source, *((demand.top, None) if columns else (None, "day")))
            choices.problems.add(place, str(error))
            is_known = False
    calendar = Calendar(first, days or last_day(first, texts) or Settings.days, is_known)
    if first and "first_day" not in choices.places:
        choices.problems.assume(
            f"The week runs from {calendar.labels[0]} to {calendar.labels[-1]}."
        )
    return calendar


def _directory(source: Source, tables: Mapping[str, Table]) -> sites.Directory:
    names = sites.Directory(
        forests=Names("forest", where=f"in {source.where('forests')}"),
        mills=Names("mill", where=f"in {source.where('mills')}"),
        places=Names("place", where="a forest, a mill or a base"),
        products=Names("product", where="in supply, demand or stock"),
    )
    for name in tables.keys() & {"supply", "demand", "stock", "travel"}:
        first, second = LAYOUTS[name].required[:2]
        for row in tables[name].rows:
            is_subtotal = name != "travel" and is_total(row.text(second))
            if row.text(second) and not is_subtotal and not sums_up(row, first, second):
                texts = map(row.text, (first, second) if name == "travel" else (first,))
                names.used.update(map(name_key, filter(is_total, texts)))
    return names


def _roads(
    source: Source,
    table: Table | None,
    matrix: Sheet | None,
    names: sites.Directory,
    bases: list[str],
    choices: Choices,
) -> travel.Roads:
    if matrix and matrix.lines and names.places:
        table = travel.travel_matrix(matrix, names.places, choices)
    if table and (table.rows or not names.positions):
        return travel.read_roads(table, names.places, choices)
    if table is None and "travel" in source.found and not (matrix and not matrix.lines):
        return {}  # it could not be read, and the reason is listed
    if "speed" in choices.places:
        return travel.estimated_roads(names, bases, choices) if "speed" in choices.values else {}
    if table is None:
        raise InputError(
            f"{source.path}: the {source.where('travel')} is missing or empty. Fill it in, or give "
            'every place its latitude and longitude, and the setting "speed" in km/h.'
        )
    return {}
