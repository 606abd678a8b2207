"""What the tables share: finding a result, showing its figures, and saying what was measured."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from benchmarks.trials import Result

Show = Callable[[Result], str]


class Results:
    """Some results, which keep their order."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.all = results
        self.weeks = list(dict.fromkeys(result.trial.week for result in results))

    def of(self, planner: str) -> list[Result]:
        return [result for result in self.all if result.trial.planner == planner]

    def get(self, week: str, planner: str) -> Result | None:
        return next((result for result in self.of(planner) if result.trial.week == week), None)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table under its title, or nothing if it has no rows."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    text = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return f"{title}\n\n{text}" if lines[2:] else ""


def rows_of(results: Iterable[Result], columns: Mapping[str, Show]) -> list[list[str]]:
    return [[one.trial.week, *(shown(one, show) for show in columns.values())] for one in results]


def shown(result: Result | None, show: Show) -> str:
    return "-" if result is None else result.fault or show(result)


def known(figure: float | None, form: str) -> str:
    return "-" if figure is None else f"{figure:{form}}"


def total(result: Result) -> str:
    return f"{result.cost:,.0f}" + (f", {result.short_loads} short" if result.short_loads else "")


def week_gap(result: Result) -> str:
    return known(result.week_gap, ".1%")


def change(result: Result | None, beside: Result | None) -> float | None:
    """Return how much dearer one plan is than the other, if both are valid."""
    if result is None or beside is None or result.fault or beside.fault or not beside.cost:
        return None
    return result.cost / beside.cost - 1


def measured_on(results: Sequence[Result]) -> str:
    """Return the limits, cores, commits and machines. Where they differ, each names its runs."""

    def stated(term: Show) -> str:
        runs: dict[str, list[Result]] = {}
        for result in results:
            runs.setdefault(term(result), []).append(result)
        usual, *others = sorted(runs, key=lambda value: -len(runs[value]))
        exceptions = "; ".join(f"{value} for {_named(runs[value], results)}" for value in others)
        return f"{usual} (but {exceptions})" if others else usual

    return (
        f"Time limit: {stated(lambda result: f'{result.trial.seconds:g} s')}. "
        f"Cores: {stated(lambda result: str(result.trial.cores))}. "
        f"Commit: {stated(lambda result: result.commit)}. "
        f"Machine: {stated(lambda result: result.machine)}."
    )


def _named(some: Sequence[Result], everything: Sequence[Result]) -> str:
    """Name some runs by their weeks or by their planners, or by both if neither is enough."""
    for field in "week", "planner":
        names = dict.fromkeys(getattr(result.trial, field) for result in some)
        if sum(getattr(result.trial, field) in names for result in everything) == len(some):
            return ", ".join(f"`{name}`" for name in names)
    return ", ".join(dict.fromkeys(f"`{one.trial.planner}` on `{one.trial.week}`" for one in some))
