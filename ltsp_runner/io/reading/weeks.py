"""Reading a week or a shipped case, from its path to a `Week` or a list of all its problems."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.days import calendar_of, read_calendar
from ltsp_runner.io.reading.events import EventReader, read_earlier_work, read_event, read_lock
from ltsp_runner.io.reading.fleets import check_hours, note_looser_limits, read_fleets, with_trucks
from ltsp_runner.io.reading.hauliers import warn_of_missing_km
from ltsp_runner.io.reading.ltrsp import read_ltrsp
from ltsp_runner.io.reading.names import closest, plain
from ltsp_runner.io.reading.orders import Units, read_orders
from ltsp_runner.io.reading.originals import kept_files, original_files
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.rule_data import RuleReader
from ltsp_runner.io.reading.settings import GivenSettings, read_settings
from ltsp_runner.io.reading.sheets import TEXT_SUFFIXES
from ltsp_runner.io.reading.sites import Directory, read_sites, with_hours
from ltsp_runner.io.reading.sources import Source
from ltsp_runner.io.reading.tables import Tables, leave_out_totals
from ltsp_runner.io.reading.travel import read_roads
from ltsp_runner.io.reading.workbooks import WORKBOOK_SUFFIXES
from ltsp_runner.problem import shipped
from ltsp_runner.problem.errors import InputError, unreadable
from ltsp_runner.problem.rule_data import RuleData
from ltsp_runner.problem.week import Forest, Mill, Settings, Week
from ltsp_runner.problem.wording import listed, quoted

# The tables that are read against the rest of the week. Each gives its field of that name.
_ROW_READERS = {"earlier_work": read_earlier_work, "locks": read_lock, "events": read_event}


def read_week(
    path: str | Path,
    settings: Mapping[str, object] | None = None,
    *,
    models: str | Path | None = None,
    rules: Sequence[str | Path] = (),
) -> Week:
    """Return the week in a folder of CSV tables, a workbook or an LTRSP .json file.

    `settings` override the week's own. Values are text, as after `--set`, or have the types of
    `Settings`. With the `models` and `rules` of a run's options, the week holds their data too.
    Raises InputError, with every problem that was found.
    """
    return _read(
        Path(path), settings or {}, only_timed=False, wanted=rule_data_wanted(models, rules)
    )


def rule_data_wanted(
    models: str | Path | None, rules: Sequence[str | Path]
) -> tuple[RuleData, ...]:
    from ltsp_runner.engines.model_files import read_models
    from ltsp_runner.engines.wanted_data import wanted_data

    return wanted_data(read_models(models, rules))


def read_week_to_map(
    path: Path,
    settings: Mapping[str, object],
    models: Path | None = None,
    rules: Sequence[Path] = (),
) -> Week:
    """Return the week with only the roads that have minutes, of which there may be none."""
    return _read(path, settings, only_timed=True, wanted=rule_data_wanted(models, rules))


def read_written_week(folder: Path, wanted: Sequence[RuleData]) -> Week:
    """Return the week in tables that this program wrote, in which no column is a spare one."""
    return _read_tables(Source(folder, Problems(is_stored=True), wanted), {}, only_timed=False)


def read_case(
    case: int,
    bases: int = 1,
    trucks: int | None = None,
    settings: Mapping[str, object] | None = None,
    *,
    models: str | Path | None = None,
    rules: Sequence[str | Path] = (),
) -> Week:
    """Return synthetic case 1, 2, 3 or 4, with one base or three.

    The cases stand in for the paper's, whose data is not available. `settings` override their own.
    """
    if case not in (1, 2, 3, 4):
        raise InputError(f"There is no case {case}. The cases are 1, 2, 3 and 4.")
    if bases not in (1, 3):
        raise InputError(f"The cases have one base or three, not {bases}.")
    week = read_week(
        shipped.DATA / case_folder_name(case, bases), settings, models=models, rules=rules
    )
    label = f"Case {case} is synthetic: it has the size of the paper's case {case}, not its data."
    name = f"synthetic case {case} with {'one base' if bases == 1 else 'three bases'}"
    week = replace(week, name=name, assumptions=(label, *week.assumptions), original={})
    return week if trucks is None else with_trucks(week, trucks)


def case_folder_name(case: int, bases: int) -> str:
    return f"case{case}-{'one-base' if bases == 1 else 'three-bases'}"


def example_week(models: Path | None = None, rules: Sequence[Path] = ()) -> Week:
    """Return the small synthetic week that a template starts from."""
    week = read_week(shipped.DATA / "example", models=models, rules=rules)
    return replace(week, name="a synthetic example", assumptions=())


def _read(
    path: Path, overrides: Mapping[str, object], only_timed: bool, wanted: Sequence[RuleData]
) -> Week:
    is_folder = _check_path(path)
    whole_path = path.resolve()
    is_stored = whole_path.name == "input" and (whole_path.parent / "plan.json").is_file()
    problems = Problems(is_stored)
    if path.suffix.lower() == ".json" and not is_folder:
        given = read_settings((), overrides, problems, wanted)
        week = read_ltrsp(path, given)
        data = RuleReader(week, {}, given, calendar_of(week)).read(wanted)
        week = _checked(replace(week, rule_data=data), path, problems)
    else:
        source = Source(path, problems, wanted)
        week = source.week(lambda source: _read_tables(source, overrides, only_timed))
    name = (whole_path.name if is_folder else path.stem) or week.name
    whole = week.in_whole_loads and replace(week.in_whole_loads, name=name)
    original = kept_files(path) if is_stored else original_files(path)
    return replace(week, name=name, in_whole_loads=whole, original=original)


def _check_path(path: Path) -> bool:
    """Return whether the path is a folder. Raises InputError unless it could be a week."""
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
    path, problems = source.path, source.problems
    tables, given = open_tables(source, overrides)
    calendar = read_calendar(tables, given)
    names = Directory(given, calendar, source.where)
    forests = tuple(read_sites(tables["forests"], Forest, names.forests, names))
    mills = tuple(read_sites(tables["mills"], Mill, names.mills, names))
    if len(names.places) > limits.SITES:  # before the work that grows with their square
        _check_count(path, len(names.places), limits.SITES, "forests and mills", problems)
        problems.raise_any()
    units = Units(given, tables["fleets"])
    orders = read_orders(tables, names, units)
    fleets = dict(read_fleets(tables["fleets"], names, units))
    units.report()
    roads, bases = {}, (fleet.base for fleet in fleets.values())
    if tables["travel"].source or "travel" not in source.found:  # else its fault is listed
        with problems.gathering():
            where = source.where("travel")
            roads = read_roads(tables["travel"], path, where, names, bases, only_timed)
    source.warn_of_unused(tables)
    week = Week(
        settings=names.settings,
        forests=forests,
        mills=mills,
        fleets=tuple(fleets.values()),
        roads=roads,
        day_labels=calendar.labels,
        unit=units.unit,
        rounding=units.rounding(),
        estimate=given.estimate,
        **vars(orders),
    )
    week = with_hours(week, tables["hours"], names)
    # The rest is read against the week, in which a faulty cell would be taken for its default.
    if not problems:
        for row, fleet in fleets.items():
            check_hours(row, fleet, week)
        warn_of_missing_km(fleets, week)
    if not problems:
        reader = EventReader(week, calendar.order)
        found: dict[str, Any] = {
            name: tuple(one for row in tables[name].rows if (one := read(row, reader)))
            for name, read in _ROW_READERS.items()
        }
        week = replace(week, **found)
    if not problems:
        data = RuleReader(week, tables, given, calendar).read(source.wanted)
        week = replace(week, rule_data=data)
    return _checked(week, path, problems)


def open_tables(source: Source, overrides: Mapping[str, object]) -> tuple[Tables, GivenSettings]:
    """Return the tables and the settings, which give the tables' encoding and decimal mark."""
    encoding = read_settings((), overrides, Problems()).values.get("encoding")
    own = source.table("settings", encoding)
    leave_out_totals({"settings": own})
    given = read_settings(own.rows, overrides, source.problems, source.wanted)
    source.least_format = max(source.least_format, given.least_format)
    encoding = given.values.get("encoding")
    tables = {name: source.table(name, encoding) for name in source.layouts if name != "settings"}
    for table in tables.values():
        table.decimal_mark = given.values.get("decimal_mark")
    leave_out_totals(tables)
    _note_newer_columns(source, tables, given.least_format)
    return tables, given


def _note_newer_columns(source: Source, tables: Tables, since: int) -> None:
    """Name the columns that are read as rules, but that the release of that format passed over."""
    found = []
    for name, table in tables.items():
        if name in ("travel", "earlier_work"):
            continue  # their newer columns are the commands' own
        headers = [
            quoted(header) + f" as {quoted(column)}" * (plain(header) != plain(column))
            for column, header in table.columns.items()
            if table.is_newer(column, since) and any(row.has(column) for row in table.rows)
        ]
        if headers:
            what = (
                "the whole table" if name in ("hours", "locks") else listed(headers, len(headers))
            )
            found.append(f"{what} in {source.where(name)}")
    if found:
        source.problems.assume(
            f"Read as rules: {'; '.join(found)}. If one is only for people, start its name with "
            '"note".'
        )


def _checked(week: Week, path: Path, problems: Problems) -> Week:
    """Return the week with its assumptions and warnings. Raises InputError if it has a problem."""
    for count, limit, what in (
        (len(week.places), limits.SITES, "forests, mills and bases"),
        (len(week.products), limits.PRODUCTS, "products"),
        (sum(fleet.trucks for fleet in week.fleets), limits.TRUCKS, "trucks"),
        (week.loads_in(sum(week.demand.values())), limits.LOADS, "loads ordered"),
    ):
        _check_count(path, count, limit, what, problems)
    problems.raise_any()
    _note_what_has_no_effect(week, problems)
    note_looser_limits(week, problems)
    return replace(week, assumptions=problems.assumptions, warnings=problems.warnings)


def _check_count(path: Path, count: int, limit: int, what: str, problems: Problems) -> None:
    if count > limit:
        problems.add(
            f"{path}: the week has {count:,} {what}, and the limit is {limit:,}. "
            "Check the numbers and their units, or split the week by region."
        )


def _note_what_has_no_effect(week: Week, problems: Problems) -> None:
    """Note the orders, stocks and places that no plan can use."""
    if not week.weighed and week.settings.min_fill != Settings.min_fill:
        problems.assume("min_fill is not used, since no fleet has a payload.")
    if not any(week.demand.values()):
        problems.assume("No loads are ordered.")
    supplied = dict.fromkeys(product for _, product in week.supply)
    ordered = dict.fromkeys(key[1] for key, loads in week.demand.items() if loads)
    for product in ordered:
        if product not in supplied:
            meant = closest(product, supplied, cutoff=0.75)
            hint = f" (did you mean {quoted(meant)}?)" if meant else ""
            problems.assume("No forest supplies {}.", quoted(product) + hint)
    held = dict.fromkeys(product for _, product in (*week.supply, *week.stock))
    for product in held:
        if product not in ordered and (meant := closest(product, ordered, cutoff=0.75)):
            item = f"{quoted(product)} (did you mean {quoted(meant)}?)"
            problems.assume("No mill orders {}.", item)
    spellings: dict[str, str] = {}  # those that differ only in marks or accents share a key
    for product in held:
        if (first := spellings.setdefault(plain(product) or product, product)) != product:
            item = f"{quoted(first)} from {quoted(product)}"
            problems.assume("Products with nearly one name are kept apart: {}.", item)
    dated = {(mill, product) for mill, product, day in week.demand if day is not None}
    for (mill, product), stock in week.stock.items():
        if (mill, product) not in dated:
            item = f"{quoted(product)} at {quoted(mill)}"
            problems.assume("Stock is not used where demand has no days: {}.", item)
        elif stock.initial and week.settings.cyclic_stock:
            problems.assume("Initial stock is not used, since cyclic_stock is yes.")
    reached = {origin for origin, _ in week.roads}
    for name in (*week.sites, *week.bases):
        if name not in reached:
            problems.assume("No road leads to {}.", quoted(name))
