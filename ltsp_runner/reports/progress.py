"""Draws how the cost and the bound moved during the solve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ltsp_runner.plan import Moment
from ltsp_runner.reports.flows import round_step

LEFT, RIGHT, TOP, BOTTOM = 70, 740, 14, 240


@dataclass(frozen=True)
class Progress:
    cost: str  # an SVG path
    bound: str
    points: list[tuple[float, float, Moment]]
    x_ticks: list[tuple[float, float]]  # position, and value
    y_ticks: list[tuple[float, float]]
    frame: tuple[int, int, int, int] = (LEFT, RIGHT, TOP, BOTTOM)


def draw_progress(history: Sequence[Moment], seconds: float) -> Progress | None:
    if not history:
        return None
    # A bound of nothing says nothing, and would flatten the rest of the chart.
    values = [moment.cost for moment in history] + [m.bound for m in history if m.bound]
    step = round_step(max(max(values) - min(values), 5) / 5)
    low, high = math.floor(min(values) / step), math.floor(max(values) / step) + 1
    last = max(seconds, history[-1].seconds, 0.1)
    tick = round_step(last / 8)

    def x(second: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * second / last, 1)

    def y(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value / step - low) / (high - low), 1)

    def stairs(levels: Sequence[float | None]) -> str:
        times = pairwise([*(moment.seconds for moment in history), last])
        path, joined = "", False
        for level, (since, until) in zip(levels, times, strict=True):
            if level is not None:
                path += f"{'L' if joined else 'M'}{x(since)} {y(level)}H{x(until)}"
            joined = level is not None
        return path

    return Progress(
        cost=stairs([moment.cost for moment in history]),
        bound=stairs([moment.bound or None for moment in history]),
        points=[(x(moment.seconds), y(moment.cost), moment) for moment in history],
        x_ticks=[(x(n * tick), n * tick) for n in range(int(last / tick) + 1)],
        y_ticks=[(y(n * step), n * step) for n in range(low, high + 1)],
    )
