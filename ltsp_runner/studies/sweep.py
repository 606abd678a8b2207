"""A week solved once for each value of its fleet's size, or of a setting."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace

from ltsp_runner.engines.versions import versions
from ltsp_runner.errors import NoPlanError
from ltsp_runner.planning.options import Options
from ltsp_runner.storing.week_tables import week_tables
from ltsp_runner.studies.executors import as_finished, most_seconds, unpacked
from ltsp_runner.week import Week

TRUCKS = "trucks"


@dataclass(frozen=True, kw_only=True)
class Figures:
    """What one solve came to."""

    total: float
    short_loads: int
    trucks_used: int  # on the busiest day
    loaded: float
    empty: float
    waiting: float
    loader_idle: float
    gap: float
    seconds: float


@dataclass(frozen=True)
class Row:
    value: str
    figures: Figures | None
    note: str = ""  # why there are no figures


@dataclass(frozen=True)
class Sweep:
    name: str  # "trucks", or a setting
    weeks: Mapping[str, Week]  # by value
    options: Options  # without models: those travel as files
    models: Mapping[str, bytes]

    def keys(self) -> dict[str, str]:
        """For each value, a hash of all that its result depends on."""
        common = (
            asdict(self.options),
            {name: hashlib.sha256(content).hexdigest() for name, content in self.models.items()},
            versions()["ltsp-runner"],
        )
        return {
            value: hashlib.sha256(json.dumps([week_tables(week), common]).encode()).hexdigest()
            for value, week in self.weeks.items()
        }

    def solve(self, values: Sequence[str], executor: Executor) -> Iterator[Row]:
        """The rows for these values, in the order in which they finish."""
        futures = {
            value: executor.submit(_solve, self.weeks[value], self.options, self.models)
            for value in values
        }
        for value, outcome in as_finished(futures, most_seconds(self.options.time_limit)):
            if isinstance(outcome, NoPlanError):
                yield Row(value, None, " ".join(str(outcome).split()))
            else:
                yield Row(value, outcome)


def _solve(week: Week, options: Options, models: Mapping[str, bytes]) -> Figures:
    from ltsp_runner.planning.planner import plan_week

    with unpacked(models) as folder:
        plan = plan_week(week, replace(options, models=folder))
    if plan.status == "interrupted":
        raise NoPlanError("Its worker was interrupted.")
    return Figures(
        total=round(plan.cost.total, 2),
        short_loads=sum(shortfall.loads for shortfall in plan.shortfall),
        trucks_used=max(day.trucks for day in plan.days),
        **{part: round(cost, 2) for part, cost in asdict(plan.cost).items()},
        gap=round(plan.gap, 4),
        seconds=round(plan.seconds, 1),
    )


def smallest_fleet(rows: Sequence[Row]) -> str:
    """What a sweep over `trucks` says of the fleet that demand needs, in sentences."""
    short = {int(row.value): row.figures.short_loads for row in rows if row.figures}
    if not short:
        return ""
    least = min(short.values())
    trucks = min(size for size in short if short[size] == least)
    if least:
        return (
            f"No fleet that was tried meets demand. The shortfall is least, at {least:,}, "
            f"with a fleet of {trucks:,}."
        )
    found = f"The smallest fleet found to meet demand is {trucks:,}."
    if trucks == 0 or trucks - 1 in short:
        return found
    return f"{found} There is no result for {trucks - 1:,}, which may do too."
