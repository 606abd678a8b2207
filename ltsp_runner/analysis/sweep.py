"""A week solved once for each value of its fleet's size, a setting or a column of `fleets`."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields, replace
from decimal import Decimal
from pathlib import Path

from ltsp_runner.analysis.executors import as_finished, most_seconds
from ltsp_runner.engines.system import temporary_folder, versions
from ltsp_runner.io.csv_text import csv_text, records_text
from ltsp_runner.io.reading import parse_assignments
from ltsp_runner.io.reading.names import Names, did_you_mean
from ltsp_runner.io.reading.schema import LAYOUTS, SETTINGS, column_named
from ltsp_runner.io.reading.weeks import read_written_week
from ltsp_runner.io.storing.edited_files import digest
from ltsp_runner.io.storing.plan_json import typed
from ltsp_runner.io.storing.swapping import staged
from ltsp_runner.io.storing.week_tables import week_records, week_tables
from ltsp_runner.planning.options import Options
from ltsp_runner.problem.errors import InputError, NoPlanError
from ltsp_runner.problem.plan import gap_is_known
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Unit, Week, clock
from ltsp_runner.problem.wording import amount_in, counted, figure, listed, quoted
from ltsp_runner.reports.page import template_of

TRUCKS = "trucks"
_MOST_VALUES = 200
_NUMBER, _TIME = r"[0-9]{1,10}(?:\.[0-9]{1,6})?", r"[0-9]{1,2}:[0-5][0-9]"
_NUMBERS = re.compile(rf"({_NUMBER})\.\.({_NUMBER})(?:/({_NUMBER}))?")
_TIMES = re.compile(rf"({_TIME})\.\.({_TIME})(?:/([0-9]{{1,4}}))?")
_EXAMPLES = "such as trucks=14..20, lunch_minutes=0..60/15 or lunch_for=all,midday"

_EVERY_FLEET, _EMPTY = "fleets", "none"
_ABOUT_THE_TABLE = re.compile(r" (If the column is only for people|The same in row).*")
_COLUMNS = [c for c in LAYOUTS["fleets"] if c not in ("base", "fleet", "latitude", "longitude")]

RECORD, TABLE, CHART = "sweep.json", "sweep.csv", "sweep.svg"
_FORMAT = 1
_WAY_OUT = "Choose another folder with --out"


@dataclass(frozen=True, kw_only=True)
class SweepResult:
    """The result of one solve. The fields are the columns of `sweep.csv`, where they apply."""

    total: float
    truck_cost: float = 0  # the fleets' costs for each truck that goes out, beside the total
    short_loads: int
    short_amount: float = 0  # in a weighed week
    unit: Unit = "loads"
    trucks_used: int  # on the busiest day
    loaded: float
    empty: float
    waiting: float
    loader_idle: float
    gap: float | None  # None where an edited objective has no lower bound
    seconds: float

    @property
    def cost(self) -> float:
        """What values are compared by: the total and the trucks' daily costs."""
        return round(self.total + self.truck_cost, 2)

    @property
    def short(self) -> float:
        """The shortfall in the week's unit."""
        return self.short_loads if self.unit == "loads" else self.short_amount

    @property
    def short_text(self) -> str:
        """The shortfall in words: `2 loads` or `70 t`."""
        if self.unit == "loads":
            return counted(self.short_loads, "load")
        return amount_in(self.unit, self.short_amount)


Outcome = SweepResult | str  # a value's result, or a sentence on why it has none


@dataclass(frozen=True)
class Sweep:
    """The weeks to solve, and the options and models for all of them."""

    name: str  # "trucks", a setting, or FLEET.COLUMN
    weeks: Mapping[str, Week]  # by value
    options: Options  # its models travel as files, and its rules are names among them
    models: Mapping[str, bytes]

    def keys(self) -> dict[str, str]:
        """Return, for each value, a hash of all that its result depends on."""
        common = (
            asdict(self.options),
            self.options.has_time_limit,
            {name: hashlib.sha256(content).hexdigest() for name, content in self.models.items()},
            versions()["ltsp-runner"],
        )
        return {
            value: hashlib.sha256(json.dumps([week_tables(week), common]).encode()).hexdigest()
            for value, week in self.weeks.items()
        }

    def solve(self, values: Sequence[str], executor: Executor) -> Iterator[tuple[str, Outcome]]:
        """Yield these values with their outcomes, in the order in which they finish."""
        futures = {
            value: executor.submit(_solve, self.weeks[value], self.options, self.models)
            for value in values
        }
        for value, found in as_finished(futures, most_seconds(self.options.most_seconds)):
            yield value, found if isinstance(found, SweepResult) else " ".join(str(found).split())


def _solve(week: Week, options: Options, models: Mapping[str, bytes]) -> SweepResult:
    from ltsp_runner.planning.solve import plan_week

    with temporary_folder(models) as folder:
        rules = [folder / name for name in options.rules]
        plan = plan_week(week, replace(options, models=folder, rules=rules))
    if plan.status == "interrupted":
        raise NoPlanError("Its worker was interrupted.")
    return SweepResult(
        total=round(plan.cost.total, 2),
        short_loads=sum(shortfall.loads for shortfall in plan.shortfall),
        short_amount=round(sum(shortfall.amount or 0 for shortfall in plan.shortfall), DECIMALS),
        unit=week.unit,
        truck_cost=round(plan.truck_cost, 2),
        trucks_used=max(day.trucks for day in plan.days),
        **{part: round(cost, 2) for part, cost in asdict(plan.cost).items()},
        gap=round(plan.gap, 4) if gap_is_known(plan) else None,
        seconds=round(plan.seconds, 1),
    )


def solved(outcomes: Mapping[str, Outcome]) -> dict[str, SweepResult]:
    """Return the values that have a plan, with their results."""
    return {value: found for value, found in outcomes.items() if isinstance(found, SweepResult)}


def smallest_fleet(outcomes: Mapping[str, Outcome]) -> str:
    """Return, in sentences, how large a fleet a sweep over `trucks` shows that demand needs."""
    results = {int(value): result for value, result in solved(outcomes).items()}
    if not results:
        return ""
    trucks = min(results, key=lambda size: (results[size].short, size))
    if (best := results[trucks]).short:
        least = figure(best.short) if best.unit == "loads" else best.short_text
        return (
            f"No fleet that was tried meets demand. The shortfall is least, at {least}, "
            f"with a fleet of {trucks:,}."
        )
    found = f"The smallest fleet found to meet demand is {trucks:,}."
    if trucks == 0 or trucks - 1 in results:
        return found
    return f"{found} There is no result for {trucks - 1:,}, which may do too."


def parse_variation(text: str) -> tuple[str, list[str]]:
    """Read the text after `--vary` into a name, as `Sweep` has it, and its distinct values."""
    try:
        name, _, listed = (part.strip() for part in text.partition("="))
        if not (name and listed):
            raise ValueError(f"give a name and its values, {_EXAMPLES}")
        values = [value for part in listed.split(",") for value in _expand(part.strip())]
        if name.lower() == TRUCKS:
            name, values = TRUCKS, [_fleet_size(value) for value in values]
        else:
            name = _fleet_column(name) or next(iter(parse_assignments([f"{name}="])))
        _check_count(len(set(values)))
    except ValueError as error:
        ending = "" if str(error).endswith((".", "?")) else "."
        raise InputError(f"--vary {quoted(text)}: {error}{ending}") from None
    return name, list(dict.fromkeys(values))


def _expand(part: str) -> list[str]:
    if not part:
        raise ValueError("a value is missing beside a comma")
    if ".." not in part:
        return [part]
    if found := _NUMBERS.fullmatch(part.replace(" ", "")):
        numbers = _range(*(Decimal(number or 1) for number in found.groups()))
        return [f"{number.normalize():f}" for number in numbers]
    if found := _TIMES.fullmatch(part.replace(" ", "")):
        first, last = (Decimal(int(time[:-3]) * 60 + int(time[-2:])) for time in found.group(1, 2))
        overnight = MIDNIGHT // 2 <= first - last < MIDNIGHT  # as in 22:00..02:00
        times = _range(first, last + MIDNIGHT * overnight, Decimal(found[3] or 60))
        return [clock(int(time % MIDNIGHT if overnight else time)) for time in times]
    raise ValueError(f"write a range as FIRST..LAST or FIRST..LAST/STEP, {_EXAMPLES}")


def _range(first: Decimal, last: Decimal, step: Decimal) -> list[Decimal]:
    if last < first or not step:
        raise ValueError("a range must go upwards, by a step above 0")
    count = int((last - first) / step) + 1
    _check_count(count)
    return [first + step * number for number in range(count)]


def _check_count(count: int) -> None:
    if count > _MOST_VALUES:
        raise ValueError(f"that is {count:,} values, and a sweep takes at most {_MOST_VALUES}")


def _fleet_size(value: str) -> str:
    if not re.fullmatch(r"[0-9]{1,10}", value):
        raise ValueError(f"{quoted(value)} is not a whole number of trucks")
    return str(int(value))


def _fleet_column(name: str) -> str | None:
    """Return a name after `--vary` as `FLEET.COLUMN`, or None if it is meant for a setting.

    Raises ValueError if it has a dot but names no column.
    """
    fleet, dot, typed = (part.strip() for part in name.rpartition("."))
    column = column_named(typed, _COLUMNS)
    if not dot:
        return f"{_EVERY_FLEET}.{column}" if column and column not in SETTINGS else None
    if column is None:
        hint = did_you_mean(typed, _COLUMNS) or f" These can: {', '.join(_COLUMNS)}."
        raise ValueError(f"{quoted(typed)} is not a column of fleets that can vary.{hint}")
    return f"{fleet}.{column}"


def with_fleet_column(week: Week, name: str, value: str) -> Week:
    """Return the week with that value in `FLEET.COLUMN`. Raises InputError if it is not valid.

    The table is written and read again, so the value is held to all that a typed cell is.
    """
    fleet, _, column = name.rpartition(".")
    flag, tables = f"--vary {name}={value}", week_tables(week)
    if column == "payload" and not week.weighed:
        raise InputError(
            f"{flag}: this week is planned in whole loads. Vary the setting payload, "
            "or give a fleet its payload in the table fleets."
        )
    names = [one.name for one in week.fleets]
    is_for_all = fleet.lower() == _EVERY_FLEET and fleet not in names
    try:
        chosen = names if is_for_all else [Names("fleet", names, "in the table fleets").find(fleet)]
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
    rows = week_records(week)["fleets"]
    for own, row in zip(names, rows, strict=True):
        if own in chosen:
            row[column] = "" if value.lower() == _EMPTY else value
    tables["fleets.csv"] = records_text({key: None for row in rows for key in row}, rows)
    with temporary_folder({file: table.encode() for file, table in tables.items()}) as folder:
        try:
            varied = read_written_week(folder, week.rule_data)
        except InputError as error:
            causes = (line.replace(str(folder), "").partition(": ")[2] for line in error.problems)
            lines = (f"{flag}: {_ABOUT_THE_TABLE.sub('', cause)}" for cause in causes)
            raise InputError(*lines) from None
    if varied.unit != week.unit:
        raise InputError(f"{flag}: a week that is planned in {week.unit} needs a payload.")
    return replace(week, fleets=varied.fleets, in_whole_loads=None)


class SweepFolder:
    """A sweep's table and chart, and the record that lets it go on where it stopped.

    Opening one raises InputError if a sweep there would overwrite anyone's work.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.known: dict[str, SweepResult] = {}  # by key, from this sweep and any before it
        self._made: list[str] = []  # the hashes of the tables and charts that sweeps wrote
        with self._explained():
            if (path / RECORD).exists():
                self._read()
            self._refuse_foreign()
            path.mkdir(parents=True, exist_ok=True)
            self._write_record()

    def remember(self, key: str, result: SweepResult) -> None:
        """Record a result, so that no later sweep solves it again."""
        self.known[key] = result
        with self._explained():
            self._write_record()

    def publish(self, week: Week, name: str, outcomes: Mapping[str, Outcome]) -> None:
        """Write the table and the chart of the outcomes, which are by value of `name`."""
        table, chart = _table(name, outcomes), _chart(week, name, outcomes)
        files = {TABLE: table.encode("utf-8"), CHART: chart.encode("utf-8")}
        with self._explained():
            # First the record, which then owns the old files and the new, wherever this stops.
            self._made = [*self._refuse_foreign(), *map(digest, files.values())]
            self._write_record()
            self._write(files)

    def _read(self) -> None:
        try:
            record = json.loads((self.path / RECORD).read_bytes())
            if record["format"] != _FORMAT:
                raise ValueError
            self._made = list(record["made"])
            for key, row in record["solved"].items():  # an older row lacks the newer columns
                self.known[key] = typed(asdict(SweepResult(**row)), SweepResult, key)
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                f"{self.path / RECORD} is damaged, or was not made by this release's sweep, "
                f"which will not overwrite it. {_WAY_OUT}."
            ) from None

    def _refuse_foreign(self) -> list[str]:
        """Return the hashes of the table and chart that are there. Raises if no sweep made them."""
        there = {
            name: "" if path.is_dir() else digest(path.read_bytes())
            for name in (TABLE, CHART)
            if (path := self.path / name).exists()
        }
        if foreign := [name for name in there if there[name] not in self._made]:
            raise InputError(
                f"{self.path} holds {listed(foreign)}, which a sweep did not make, or which "
                f"changed since. {_WAY_OUT}, or move what is in the way."
            )
        return list(there.values())

    def _write_record(self) -> None:
        known = {key: asdict(result) for key, result in self.known.items()}
        record = {"format": _FORMAT, "made": self._made, "solved": known}
        self._write({RECORD: json.dumps(record, indent=2).encode("utf-8")})

    def _write(self, files: Mapping[str, bytes]) -> None:
        with staged(self.path, files) as stage:
            for name in files:
                (stage / name).replace(self.path / name)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(
                f"The sweep cannot be written to {self.path}: {cause}. If another program has one "
                f"of its files open, close it and run the same command again. Or change --out."
            ) from None


def _table(name: str, outcomes: Mapping[str, Outcome]) -> str:
    results = solved(outcomes).values()
    unused = ["truck_cost"] * (not any(result.truck_cost for result in results))
    unused += ["short_amount", "unit"] * all(result.unit == "loads" for result in results)
    columns = [field.name for field in fields(SweepResult) if field.name not in unused]
    rows = (
        [value, *[None] * len(columns), outcome]
        if isinstance(outcome, str)
        else [value, *(getattr(outcome, column) for column in columns), ""]
        for value, outcome in outcomes.items()
    )
    return csv_text([name, *columns, "note"], rows)


def _chart(week: Week, name: str, outcomes: Mapping[str, Outcome]) -> str:
    chart = template_of("sweep.svg", week)
    svg = chart.render(name=name, values=list(outcomes), solved=solved(outcomes))
    return "".join(c if c.isprintable() or c == "\n" else " " for c in svg) + "\n"  # as XML needs
