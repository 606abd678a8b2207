"""What a run prints: the week, its progress, and the closing summary."""

import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import typer
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from ltsp_runner.plan import Plan
from ltsp_runner.planning.progress import COMPILING, DayProgress, Progress
from ltsp_runner.schedule import Cost, Shortfall
from ltsp_runner.search.cache import cache_folder
from ltsp_runner.shortfall.findings import order_fewer
from ltsp_runner.week import Week
from ltsp_runner.wording import counted, money

_SHORTFALLS_SHOWN = 5


def print_intro(week: Week) -> None:
    sizes = (
        counted(sum(week.demand.values()), "load") + " over " + counted(len(week.days), "day"),
        counted(len(week.forests), "forest"),
        counted(len(week.mills), "mill"),
        counted(len(week.trucks), "truck") + " at " + counted(len(week.bases), "base"),
    )
    typer.echo(f"Planning {week.name}: {', '.join(sizes)}.")
    for sentence in week.assumptions:
        typer.echo(f"  {sentence}")


def compiling_notice() -> str:
    wait = "The search has to be compiled. That takes 15 s to a minute, on top of the time limit."
    if cache_folder():
        return f"{wait}\nLater runs start at once."
    return f"{wait}\nSet NUMBA_CACHE_DIR to a folder that you can write to, or every run will wait."


class ProgressScreen:
    """A table that redraws itself on a terminal, and a line for each change anywhere else."""

    def __init__(self, week: Week, time_limit: float, began: float) -> None:
        self._week, self._time_limit, self._began = week, time_limit, began
        self._shown = Progress(0.0, "Starting", (), 0)
        self._stage_began, self._uncounted = began, 0.0  # seconds spent compiling
        console = Console()
        self._live = None
        if console.is_terminal and not console.is_dumb_terminal:
            self._live = Live(console=console, get_renderable=self._table, transient=True)

    def __enter__(self) -> "ProgressScreen":
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *error: object) -> None:
        if self._live:
            self._live.stop()

    def show(self, progress: Progress) -> None:
        before, self._shown = self._shown, progress
        if progress.stage != before.stage:
            if before.stage == COMPILING:
                self._uncounted += time.monotonic() - self._stage_began
            self._stage_began = time.monotonic()
            if progress.stage == COMPILING and self._live:
                self._live.console.print(Text(compiling_notice()))
            elif progress.stage == COMPILING:
                typer.echo(compiling_notice())
        if self._live is None:
            for line in self._changes(before, progress):
                typer.echo(f"{time.monotonic() - self._began:6.1f} s  {line}")

    def _changes(self, before: Progress, now: Progress) -> Iterator[str]:
        if now.stage != before.stage:
            yield now.stage
        if [day.loads for day in now.days] != [day.loads for day in before.days] or (
            now.stage.startswith("Searching") and _total(now) != _total(before)
        ):
            yield f"  checked plan: {self._week_line(now)}"
        elif now.stage.startswith(("Solving", "Refining")):
            for day in (day for day in now.days if day not in before.days):
                cost = money(self._week, day.cost)
                yield f"  {self._week.day_name(day.day)}: {cost}, gap {_gap(day)}"

    def _week_line(self, progress: Progress) -> str:
        short = f", {counted(progress.short_loads, 'load')} short" if progress.short_loads else ""
        return money(self._week, _total(progress)) + short

    def _table(self) -> Group:
        now, week = self._shown, self._week
        seconds = time.monotonic() - self._began - self._uncounted
        clock = f"{seconds:.0f} of at most {self._time_limit:g} s"
        if now.stage == COMPILING:
            clock = f"{time.monotonic() - self._stage_began:.0f} s"
        lines = [Text(f"{now.stage} ({clock})", style="bold")]
        if not now.days:
            return Group(*lines)
        table = Table("", box=None)
        for heading in ("loads", "cost", "gap"):
            table.add_column(heading, justify="right")
        for day in now.days:
            cells = week.day_name(day.day), str(day.loads), money(week, day.cost), _gap(day)
            table.add_row(*map(Text, cells))
        best = Text(f"Best so far: {self._week_line(now)}. Ctrl-C stops and keeps it.")
        return Group(*lines, table, best)


def _total(progress: Progress) -> float:
    return sum(day.cost for day in progress.days)


def _gap(day: DayProgress) -> str:
    return "-" if day.gap is None else f"{day.gap:.1%}"


def print_summary(plan: Plan, out: Path, seconds: float) -> None:
    lines = ("", *_cost_table(plan), "", *_quality(plan), *_shortfall(plan), *plan.notes)
    typer.echo("\n".join(lines))
    _print_files(plan, out, seconds)


def print_replanned(old: Plan, plan: Plan, out: Path, seconds: float) -> None:
    def loads(one: Plan) -> str:
        return counted(sum(day.loads for day in one.days), "load")

    headline, *changes = plan.notes
    week = plan.week
    totals = (
        f"The week now delivers {loads(plan)} for {money(week, plan.cost.total)}."
        f" The old plan had {loads(old)} for {money(week, old.cost.total)}."
    )
    listing = (f"  {line}" for line in changes)
    typer.echo("\n".join((headline, *listing, "", totals, *_shortfall(plan))))
    _print_files(plan, out, seconds)


def _print_files(plan: Plan, out: Path, seconds: float) -> None:
    stopped = "Interrupted. The best plan so far" if plan.status == "interrupted" else "The plan"
    typer.echo(f"\n{stopped} took {seconds:.0f} s, passed the checker, and is in {out}:")
    typer.echo("  report.html, plan.xlsx, schedule.csv, plan.json, input/ and dat/")


def _cost_table(plan: Plan) -> Iterator[str]:
    def row(name: str, loads: int, trucks: int, cost: Cost, gap: float) -> list[str]:
        parts = (cost.loaded, cost.empty, cost.waiting, cost.loader_idle, cost.total)
        return [name, f"{loads:,}", str(trucks), *(f"{p:,.0f}" for p in parts), f"{gap:.1%}"]

    week, trucks = plan.week, len({activity.truck for activity in plan.schedule})
    total = f"total {week.settings.currency}"
    rows = [
        ["", "loads", "trucks", "loaded", "empty", "waiting", "loader idle", total, "gap"],
        *(row(week.day_name(d.day), d.loads, d.trucks, d.cost, d.gap) for d in plan.days),
        row("week", sum(day.loads for day in plan.days), trucks, plan.cost, plan.gap),
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        yield "  ".join((name.ljust(widths[0]), *figures))


def _quality(plan: Plan) -> Iterator[str]:
    week, total = plan.week, plan.cost.total
    trucks = len({activity.truck for activity in plan.schedule})
    yield f"Total {money(week, total)}, with {trucks} of {counted(len(week.trucks), 'truck')}."
    if plan.forest_cost:
        yield f"Forests' daily costs come to {money(week, plan.forest_cost)} more."
    if plan.schedule:
        step = plan.days[0].step_minutes
        yield (
            f"Gap {plan.gap:.1%} ({plan.gap_without_loaded:.1%} without loaded driving),"
            f" for these days' loads in {step}-minute steps."
        )
    if plan.floor:
        yield (
            f"No plan that delivers as much costs under {money(week, plan.floor)}."
            f" This one is {max(0.0, total / plan.floor - 1):.1%} above that floor."
        )


def _shortfall(plan: Plan) -> Iterator[str]:
    if not plan.shortfall:
        yield "All demand is met."
        return
    yield f"Shortfall: {counted(sum(short.loads for short in plan.shortfall), 'load')}."
    sharing: dict[object, list[Shortfall]] = defaultdict(list)
    for short in plan.shortfall[:_SHORTFALLS_SHOWN]:
        its_own = short.remedy in ("", order_fewer(short.loads))
        sharing[short if its_own else short.remedy].append(short)
    for first, *others in sharing.values():
        if others:
            yield from (f"  {short.reason}" for short in (first, *others))
            yield f"    For these {1 + len(others)} together: {first.remedy}"
        else:
            yield f"  {first.reason} {first.remedy}".rstrip()
    if len(plan.shortfall) > _SHORTFALLS_SHOWN:
        yield f"  The report lists the other {len(plan.shortfall) - _SHORTFALLS_SHOWN}."
