"""A week solved once for each value of its fleet's size, a setting or a column of `fleets`."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from decimal import Decimal

from ltsp_runner.analysis.sweeps.executors import as_finished, most_seconds
from ltsp_runner.analysis.sweeps.fleet_columns import fleet_column
from ltsp_runner.engines.temporary import temporary_folder
from ltsp_runner.engines.versions import versions
from ltsp_runner.io.reading import parse_assignments
from ltsp_runner.io.storing.week_tables import week_tables
from ltsp_runner.planning.options import Options
from ltsp_runner.problem.errors import InputError, NoPlanError
from ltsp_runner.problem.plan import gap_is_known
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Unit, Week, clock
from ltsp_runner.problem.wording import amount_in, counted, figure, quoted, unit_symbol

TRUCKS = "trucks"
_MOST_VALUES = 200
_NUMBER, _TIME = r"[0-9]{1,10}(?:\.[0-9]{1,6})?", r"[0-9]{1,2}:[0-5][0-9]"
_NUMBERS = re.compile(rf"({_NUMBER})\.\.({_NUMBER})(?:/({_NUMBER}))?")
_TIMES = re.compile(rf"({_TIME})\.\.({_TIME})(?:/([0-9]{{1,4}}))?")
_EXAMPLES = "such as trucks=14..20, lunch_minutes=0..60/15 or lunch_for=all,midday"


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
        """`2 loads` or `70 t`."""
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
        """For each value, a hash of all that its result depends on."""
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
        """These values with their outcomes, in the order in which they finish."""
        futures = {
            value: executor.submit(_solve, self.weeks[value], self.options, self.models)
            for value in values
        }
        for value, found in as_finished(futures, most_seconds(self.options.most_seconds)):
            yield value, found if isinstance(found, SweepResult) else " ".join(str(found).split())


def _solve(week: Week, options: Options, models: Mapping[str, bytes]) -> SweepResult:
    from ltsp_runner.planning.planner import plan_week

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
    """The values that have a plan, with their results."""
    return {value: found for value, found in outcomes.items() if isinstance(found, SweepResult)}


def compared(outcomes: Mapping[str, Outcome]) -> list[Sequence[object]]:
    """The table for the screen: its header, less the first cell, and a row for each value."""
    results = solved(outcomes).values()
    unit = next((result.unit for result in results), "loads")
    has_truck_cost = any(result.truck_cost for result in results)
    money = "total", *("trucks' daily costs", "together") * has_truck_cost
    rows: list[Sequence[object]] = [
        (*money, f"{unit_symbol(unit)} short", "trucks used", "waiting", "loader idle", "days' gap")
    ]
    for value, got in outcomes.items():
        if isinstance(got, str):
            rows.append((value, "no plan"))
            continue
        costs = got.total, *(float(got.truck_cost), got.cost) * has_truck_cost
        gap = "-" if got.gap is None else f"{got.gap:.1%}"
        work = got.trucks_used, got.waiting, got.loader_idle
        rows.append((value, *costs, figure(got.short), *work, gap))
    return rows


def smallest_fleet(outcomes: Mapping[str, Outcome]) -> str:
    """What a sweep over `trucks` says of the fleet that demand needs, in sentences."""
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
    """From the text after `--vary`: the name, as `Sweep` has it, and each value once."""
    try:
        name, _, listed = (part.strip() for part in text.partition("="))
        if not (name and listed):
            raise ValueError(f"give a name and its values, {_EXAMPLES}")
        values = [value for part in listed.split(",") for value in _expand(part.strip())]
        if name.lower() == TRUCKS:
            name, values = TRUCKS, [_fleet_size(value) for value in values]
        else:
            [name] = [column] if (column := fleet_column(name)) else parse_assignments([f"{name}="])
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
