"""Replans beside the release: `python -m benchmarks.replans CHECKOUT`.

The two take turns on each event, as commands, and this checkout's checker prices both.
"""

import os
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Annotated, NamedTuple

import typer

from benchmarks.measuring import compile_search
from benchmarks.watching import ROOT
from benchmarks.weeks import load_week
from ltsp_runner import Plan, check_schedule, load_plan
from ltsp_runner.engines.system import temporary_folder
from ltsp_runner.io.storing.week_tables import week_tables

_LTSP = "from ltsp_runner.cli.app import ltsp; ltsp()"
_AT, _UNTIL = "2 10:30", "2 14:00"


class Figures(NamedTuple):
    cost: float
    short: int
    changed: int  # drivers' days that differ from the old plan's
    seconds: float


def _run(checkout: Path, out: Path, *words: object, old: Plan | None = None) -> Figures:
    began = time.monotonic()
    command = [sys.executable, "-c", _LTSP, *map(str, words), "--out", str(out)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    subprocess.run(command, cwd=out.parent, env=environment, check=True, stdout=subprocess.DEVNULL)
    seconds, plan = time.monotonic() - began, load_plan(out)
    verdict = check_schedule(plan.week, plan.schedule)
    if not verdict.ok:
        sys.exit(f"{checkout} wrote an infeasible plan: {verdict.violations[0]}")
    differing = set(plan.schedule) ^ set(old.schedule) if old else set()
    drivers = {(row.day, row.truck, row.shift) for row in differing}
    return Figures(
        verdict.cost.total, sum(s.loads for s in verdict.shortfall), len(drivers), seconds
    )


def _events(plan: Plan) -> Iterator[tuple[str, list[str]]]:
    """Each hits whatever is busiest on day 2."""
    rows = [row for row in plan.schedule if row.day == 2]
    truck = Counter(row.truck for row in rows).most_common(1)[0][0]
    hauls = Counter((row.origin, row.destination) for row in rows if row.activity == "loaded")
    mill = Counter(mill for _, mill in hauls.elements()).most_common(1)[0][0]
    yield "truck broken", ["--broken", truck]
    yield "mill closed until 14:00", ["--closed", mill, "--until", _UNTIL]
    yield "road closed", ["--closed-road", ", ".join(hauls.most_common(1)[0][0])]


def _print(rows: dict[str, tuple[Figures, Figures]]) -> None:
    print("\n| Replan | Cost there | Here | Change | Short | Days changed | Seconds |")
    print("| --- |" + " ---: |" * 6)
    for name, (old, new) in rows.items():
        pairs = (f"{a:.0f} / {b:.0f}" for a, b in zip(old[1:], new[1:], strict=True))
        costs = f"{old.cost:,.0f} | {new.cost:,.0f} | {new.cost / old.cost - 1:+.1%}"
        print(f"| {name} | {costs} | {' | '.join(pairs)} |")
    mean = fmean(new.cost / old.cost - 1 for old, new in rows.values())
    sums = (
        " / ".join(f"{sum(pair[n][f] for pair in rows.values()):.0f}" for n in (0, 1))
        for f in (1, 2, 3)
    )
    print(f"| Mean, or sum | | | {mean:+.1%} | {' | '.join(sums)} |", flush=True)


def main(
    other: Annotated[Path, typer.Argument(help="The other checkout.")],
    weeks: Annotated[str, typer.Option(help="With commas.")] = "case3-one-base,W10,W17",
    time_limit: Annotated[float, typer.Option(help="For the plan that both start from.")] = 30,
    seed: int = 0,
) -> None:
    """Replanning starts from the other checkout's plan, and has its default time limit."""
    checkouts, replans = (other.resolve(), ROOT), {}
    for checkout in checkouts:
        compile_search(checkout)
    with temporary_folder({}) as scratch:
        for name in weeks.split(","):
            if (week := load_week(name)) is None:
                continue
            folder, flags = scratch / name, ("--time-limit", time_limit, "--seed", seed)
            with temporary_folder(
                {n: text.encode() for n, text in week_tables(week).items()}
            ) as source:
                _run(checkouts[0], folder, "run", source, *flags)
            old = load_plan(folder)
            for event, words in _events(old):
                command = "replan", folder, "--at", _AT, "--seed", seed, *words
                first, second = (
                    _run(c, scratch / f"new{n}", *command, old=old) for n, c in enumerate(checkouts)
                )
                replans[f"{name}, {event}"] = first, second
    if replans:
        _print(replans)


if __name__ == "__main__":
    typer.run(main)
