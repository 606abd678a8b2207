"""A simulation's findings, as `ltsp simulate` prints them."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple

import numpy as np

from ltsp_runner.delays.deadlines import Deadline, Limit
from ltsp_runner.delays.simulation import Risk, Simulation
from ltsp_runner.delays.variation import Variation
from ltsp_runner.week import Week, clock
from ltsp_runner.wording import counted, money

_MISSES: dict[Limit, str] = {
    "mill": "loads that miss a mill's closing",
    "forest": "loads that miss a forest's closing",
    "driver": "drivers over their hours",
}


def findings(week: Week, variation: Variation, found: Simulation, top: int) -> Iterator[str]:
    """The lines of the report, with up to `top` fragile trips."""
    yield (
        f"Replayed {counted(variation.runs, 'time')} with seed {variation.seed}."
        f" Travel times vary by {variation.travel_spread * 100:g}%,"
        f" loading and unloading by {variation.service_spread * 100:g}%."
    )
    yield ""
    yield from _costs(week, found)
    yield ""
    yield from _misses(found)
    fragile = [risk for risk in found.risks if risk.chance]
    if not fragile:
        yield from ("", "No trip was late in any run.")
    elif top:
        yield from ("", "The most fragile trips, with their slack and lateness in minutes:")
        yield from _fragile(week, fragile[:top])


def _costs(week: Week, found: Simulation) -> Iterator[str]:
    rows = [
        [f"cost in {week.settings.currency}", "loaded", "empty", "waiting", "loader idle", "total"]
    ]
    for name, cost in (("planned", found.planned), ("expected", found.expected)):
        rows.append([name, *(f"{part:,.2f}" for part in (*astuple(cost), cost.total))])
    yield from _aligned(rows, text_columns=1)
    low, high = (money(week, total) for total in np.quantile(found.totals, [0.05, 0.95]))
    yield (
        f"The total's standard deviation is {money(week, found.totals.std())}."
        f" Nine weeks in ten cost from {low} to {high}."
    )


def _misses(found: Simulation) -> Iterator[str]:
    rows = [["in a week", "expected", "chance of any"]]
    for limit, name in _MISSES.items():
        counts = found.misses[limit]
        if limit != "forest" or any(risk.deadline.limit == limit for risk in found.risks):
            rows.append([name, f"{counts.mean():,.2f}", f"{(counts > 0).mean():.1%}"])
    return _aligned(rows, text_columns=1)


def _fragile(week: Week, risks: Sequence[Risk]) -> Iterator[str]:
    rows = [["day", "truck", "trip", "ends", "slack", "chance", "late by"]]
    for risk in risks:
        deadline, row = risk.deadline, risk.deadline.row
        truck = row.truck if row.shift == 1 else f"{row.truck}, shift {row.shift}"
        figures = str(deadline.slack), f"{risk.chance:.1%}", f"{risk.minutes_late:.0f}"
        rows.append([week.day_name(row.day), truck, _trip(deadline), clock(row.end), *figures])
    return _aligned(rows, text_columns=3)


def _trip(deadline: Deadline) -> str:
    row = deadline.row
    if deadline.limit == "driver":
        return f"home to {row.base}"
    if deadline.limit == "forest":
        return f"loading at {row.origin}"
    earlier = reversed(deadline.driver.rows[: deadline.position])
    forest = next((one.origin for one in earlier if one.activity == "load"), None)
    return f"{forest} to {row.origin}" if forest else f"unloading at {row.origin}"


def _aligned(rows: Sequence[Sequence[str]], text_columns: int) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(
            cell.ljust(widths[n]) if n < text_columns else cell.rjust(widths[n])
            for n, cell in enumerate(row)
        )
