"""What a run shows while it works."""

import time
from collections.abc import Iterator
from contextlib import ExitStack

import typer
from rich.console import Console
from rich.live import Live
from rich.text import Text

from ltsp_runner.cli.screens import table
from ltsp_runner.planning.options import Options
from ltsp_runner.planning.run import COMPILING, DayProgress, Progress
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import amount_in, counted, money
from ltsp_runner.search.cache import cache_folder


def compiling_notice() -> str:
    wait = "The search has to be compiled. That takes under a minute, on top of the time limit."
    if cache_folder():
        return f"{wait}\nLater runs start at once."
    return f"{wait}\nSet NUMBA_CACHE_DIR to a folder that you can write to, or every run will wait."


def announce_compiling(progress: Progress) -> None:
    """Show nothing of a run's progress, but why a first one waits."""
    if progress.stage == COMPILING:
        typer.echo(compiling_notice())


class ProgressScreen(ExitStack):
    """A table that redraws itself on a terminal, and a line for each change anywhere else."""

    def __init__(self, week: Week, options: Options, began: float) -> None:
        super().__init__()
        self._week, self._options, self._began = week, options, began
        self._shown = Progress(0.0, "Starting", (), 0)
        self._stage_began, self._uncounted = began, 0.0  # seconds spent compiling
        self._console = console = Console()
        self._is_live = console.is_terminal and not console.is_dumb_terminal
        if self._is_live:
            self.enter_context(Live(console=console, get_renderable=self._table, transient=True))

    def show(self, progress: Progress) -> None:
        before, self._shown = self._shown, progress
        if progress.stage != before.stage:
            if before.stage == COMPILING:
                self._uncounted += time.monotonic() - self._stage_began
            self._stage_began = time.monotonic()
            if progress.stage == COMPILING:
                self._console.out(compiling_notice(), highlight=False)
        if not self._is_live:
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
        parts = [money(self._week, _total(progress))]
        if progress.short_amount:
            parts.append(f"{amount_in(self._week.unit, progress.short_amount)} short")
        elif progress.short_loads:
            parts.append(f"{counted(progress.short_loads, 'load')} short")
        if progress.week_gap is not None:
            parts.append(f"week's gap {progress.week_gap:.1%}")
        return ", ".join(parts)

    def _table(self) -> Text:
        now, week = self._shown, self._week
        seconds = time.monotonic() - self._began - self._uncounted
        clock = f"{seconds:.0f} of at most {self._options.time_limit:g} s"
        if self._options.most_seconds > self._options.time_limit:
            clock = f"{seconds:.0f} s"
        if now.stage == COMPILING:
            clock = f"{time.monotonic() - self._stage_began:.0f} s"
        rows = [(week.day_name(d.day), d.loads, money(week, d.cost), _gap(d)) for d in now.days]
        best = f"Best so far: {self._week_line(now)}. Ctrl-C stops and keeps it."
        lines = ("", table(("", "loads", "cost", "day's gap"), *rows), best) if rows else ()
        return Text.assemble((f"{now.stage} ({clock})", "bold"), "\n".join(lines))


def _total(progress: Progress) -> float:
    return sum(day.cost for day in progress.days)


def _gap(day: DayProgress) -> str:
    return "-" if day.gap is None else f"{day.gap:.1%}"
