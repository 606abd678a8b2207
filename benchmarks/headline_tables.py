"""The tables of each part of the headline suite. Each is followed by what it was measured on."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from benchmarks.branching_tables import PAPER_GAPS
from benchmarks.markdown import (
    Results,
    Show,
    change,
    known,
    measured_on,
    rows_of,
    shown,
    table,
    total,
    week_gap,
)
from benchmarks.trials import Result
from benchmarks.weeks import CASES

_SIZE: dict[str, Show] = {
    "Loads": lambda result: f"{result.loads:,}",
    "Trucks": lambda result: str(result.trucks),
}
_BOUND: dict[str, Show] = {
    "Lower bound": lambda result: known(result.lower_bound, ",.0f"),
    "Week's gap": week_gap,
}
_TIMES: dict[str, Show] = {
    "First plan, s": lambda result: f"{result.first_seconds:.1f}",
    "End, s": lambda result: f"{result.wall_seconds:.1f}",
}
_COMPLETE: dict[str, Show] = {"Every load, s": lambda result: known(result.complete_seconds, ".1f")}


def tonnes(found: Results) -> Iterator[str]:
    columns: dict[str, Show] = {
        "Supply allows, t": lambda result: f"{result.available:,.0f}",
        "Delivered": lambda result: f"{result.delivered / result.available:.2%}",
        "Cost": lambda result: f"{result.cost:,.0f}",
        **_TIMES,
        **_BOUND,
    }
    runs = found.of("search")
    rows = rows_of(runs, columns)
    if gaps := [result.week_gap for result in runs if result.week_gap is not None]:
        rows.append([f"Mean of {len(gaps)}", *[""] * (len(columns) - 1), f"{fmean(gaps):.2%}"])
    title = (
        "Each truck has its own payload, and `hours_rules=canada` limits every driver. Of each"
        " product, supply allows the lesser of what the forests have and what the mills order."
    )
    yield _table(title, ["Week", *columns], rows, runs)
    yield _delays(found)


def _delays(found: Results) -> str:
    columns: dict[str, Show] = {
        "Planned cost": total,
        "Expected cost": lambda result: f"{result.expected_cost:,.0f}",
        "Late loads": lambda result: f"{result.late_loads:.1f}",
        "Drivers over hours": lambda result: f"{result.late_drivers:.1f}",
    }
    pairs = {
        week: (plain, robust)
        for robust in found.of("robust")
        if (plain := found.get(week := robust.trial.week, "search"))
    }
    rows = [
        [week, *(" to ".join(shown(one, show) for one in pair) for show in columns.values())]
        for week, pair in pairs.items()
    ]
    title = (
        "Each cell below goes from the plan without `--robust` to the plan with it. The last three"
        " columns are means over replays with [random delays](../delays.md)."
    )
    return _table(title, ["Week", *columns], rows, [one for two in pairs.values() for one in two])


def rivals(found: Results) -> Iterator[str]:
    names = {"paper": "The paper's method", "dispatch": "Dispatcher", "ortools": "OR-Tools"}
    yield _beside(found, names, {})
    runs = found.of("paper")
    published = {week: PAPER_GAPS[bases, "paper-slee"][n - 1] for week, (n, bases) in CASES.items()}
    columns: dict[str, Show] = {
        "`--method paper`": lambda result: known(result.gap, ".1%"),
        "In the paper, with SLEE": lambda result: f"{published[result.trial.week]:.1%}",
    }
    title = (
        "This is the days' gap of the paper's method. The paper's own figures are for its own data,"
        " with CPLEX and two hours a day, or six with three bases."
    )
    yield _table(title, ["Week", *columns], rows_of(runs, columns), runs)


def pyvrp(found: Results) -> Iterator[str]:
    yield _beside(found, {"pyvrp": "PyVRP"}, _SIZE)


def _beside(found: Results, names: Mapping[str, str], first: Mapping[str, Show]) -> str:
    """Return the default method's cost and bound on each week, and then each rival's cost."""
    columns = {**first, "Default method": total, **_BOUND}

    def row(week: str) -> Iterator[str]:
        ours = found.get(week, "search")
        yield from (week, *(shown(ours, show) for show in columns.values()))
        for theirs in (found.get(week, planner) for planner in names):
            is_alike = ours and theirs and ours.short_loads == theirs.short_loads
            dearer = change(theirs, ours) if is_alike else None
            yield shown(theirs, total) + ("" if dearer is None else f" ({dearer:+.1%})")

    title = (
        "These are total costs. The brackets compare a rival with the default method, where both"
        " leave as many loads short."
    )
    rows = [list(row(week)) for week in found.weeks]
    return _table(title, ["Week", *columns, *names.values()], rows, found.all)


def tight(found: Results) -> Iterator[str]:
    def left(result: Result) -> str:
        return str(result.short_loads)

    columns = {**_SIZE, **_COMPLETE, "Loads left": left}
    rows = [
        [
            week,
            *(shown(found.get(week, "search"), show) for show in columns.values()),
            shown(found.get(week, "dispatch"), left),
        ]
        for week in found.weeks
    ]
    title = (
        "A complete plan is known for each of these synthetic weeks, except for the open pit with"
        " 14 trucks. The dispatcher can plan neither in tonnes nor with a rule."
    )
    yield _table(title, ["Week", *columns, "Left by the dispatcher"], rows, found.all)


def scale(found: Results) -> Iterator[str]:
    columns: dict[str, Show] = {
        **_SIZE,
        "Cost": total,
        "Week's gap": week_gap,
        **_COMPLETE,
        "End, s": _TIMES["End, s"],
        "Busy cores": lambda result: f"{result.processor_seconds / result.wall_seconds:.1f}",
        "Memory, MB": lambda result: f"{result.megabytes:,}",
    }
    runs = found.of("search")
    title = (
        "These synthetic weeks have seven days. Those in tonnes and with earlier work are under"
        " `hours_rules=canada`. Busy cores are the run's processor time over its length."
    )
    yield _table(title, ["Week", *columns], rows_of(runs, columns), runs)
    columns = {
        "Iterations a second": lambda result: f"{result.iterations / result.wall_seconds:,.0f}",
        "Moves in an iteration": lambda result: f"{result.moves / max(1, result.iterations):,.0f}",
        "Moves a second": lambda result: f"{result.moves / result.wall_seconds:,.0f}",
    }
    runs = found.of("moves")
    title = (
        "This is the search by itself, on one thread, over one annealing from its first routes."
        " An iteration is one ruin and recreate, and the small moves that follow it."
    )
    yield _table(title, ["Week", *columns], rows_of(runs, columns), runs)


def _table(
    title: str, header: Sequence[str], rows: Sequence[Sequence[str]], runs: Sequence[Result]
) -> str:
    return f"{table(title, header, rows)}\n\n{measured_on(runs)}" if rows else ""
