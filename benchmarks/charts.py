"""The charts of `docs/benchmarks.md`, as SVG."""

import io
from collections.abc import Sequence

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from benchmarks.trials import PLANNERS, Result

_STYLES = {
    "search": ("#0072b2", "-"),
    "paper": ("#d55e00", "--"),
    "dispatch": ("#777777", ":"),
    "ortools": ("#009e73", "-."),
}
_COLUMNS = 4


def cost_over_time(weeks: Sequence[str], results: Sequence[Result]) -> bytes:
    """A panel for each week, and in it a line for each planner."""
    rows, columns = -(-len(weeks) // _COLUMNS), min(len(weeks), _COLUMNS)
    figure = Figure(figsize=(max(6, 3 * columns), 2.6 * rows + 0.6), layout="constrained")
    lines: dict[str, Artist] = {}
    for number, week in enumerate(weeks, 1):
        axes = figure.add_subplot(rows, columns, number, title=week, xlabel="seconds")
        _draw_week(axes, [result for result in results if result.trial.week == week])
        lines |= {str(line.get_label()): line for line in axes.lines}
    figure.legend(lines.values(), list(lines), loc="outside lower center", ncols=5, frameon=False)
    return _svg(figure)


def _draw_week(axes: Axes, results: Sequence[Result]) -> None:
    least_short = min(result.short_loads for result in results)
    end = max(result.wall_seconds for result in results)
    for result in results:
        # A plan that leaves loads out looks cheap, so a line starts once it has all of its own.
        points = [point for point in result.history if point.short_loads <= result.short_loads]
        seconds, costs, _ = zip(*points, (end, result.cost, 0), strict=True)
        colour, dashes = _STYLES[result.trial.planner]
        label = PLANNERS[result.trial.planner]
        axes.step(seconds, costs, where="post", color=colour, linestyle=dashes, label=label)
        if more := result.short_loads - least_short:
            note = f"{more} more short"
            axes.text(end, result.cost, note, color=colour, size=8, ha="right", va="bottom")
        if result.lower_bound and result.trial.planner == "search":
            axes.axhline(result.lower_bound, color="black", linewidth=0.6, label="Lower bound")
    axes.set_xlim(0, end)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.spines[["top", "right"]].set_visible(False)


def growth(results: Sequence[Result]) -> bytes:
    """Time to the first plan, and peak memory, against a week's loads."""
    results = sorted(results, key=lambda result: result.loads)
    figure = Figure(figsize=(8, 3), layout="constrained")
    panels = {
        "Seconds to the first plan": [result.first_seconds for result in results],
        "Peak MB, all processes": [float(result.together_mb) for result in results],
    }
    for number, (title, values) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, 2, number, title=title, xlabel="loads")
        axes.plot([result.loads for result in results], values, "o-", color=_STYLES["search"][0])
        axes.set(xlim=(0, None), ylim=(0, max(values) * 1.1 or 1))
        axes.spines[["top", "right"]].set_visible(False)
    return _svg(figure)


def _svg(figure: Figure) -> bytes:
    """The same bytes for the same figures."""
    file = io.BytesIO()
    with rc_context({"svg.hashsalt": "ltsp", "svg.fonttype": "none"}):
        figure.savefig(file, format="svg", metadata={"Date": None})
    return file.getvalue()
