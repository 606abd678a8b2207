"""Each suite's results as Markdown."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import mean, mode

from benchmarks.published import PAPER_GAPS, PROTOTYPE
from benchmarks.suites import SUITES
from benchmarks.trials import PLANNERS, Result
from benchmarks.weeks import CASES
from ltsp_runner.wording import counted, listed

NOT_MEASURED = "not yet measured"

Show = Callable[[Result], str]


class _Results:
    def __init__(self, suite: str, results: Sequence[Result]) -> None:
        self.suite, self.all = SUITES[suite], results
        self._by_trial = {(r.trial.week, r.trial.planner, r.trial.seed): r for r in results}
        measured = [result.trial.week for result in results]
        weeks = dict.fromkeys((*self.suite.weeks, *measured))
        self.weeks = [week for week in weeks if week in measured]
        self.unmeasured = [week for week in weeks if week not in measured]

    def sound(self, week: str, planner: str | None = None) -> list[Result]:
        """The week's results that have a valid plan: one planner's, or all."""
        results = (r for r in self.all if r.trial.week == week and not r.fault)
        return [result for result in results if planner in (None, result.trial.planner)]

    def cell(self, week: str, planner: str, show: Show, seed: int = 0) -> str:
        result = self._by_trial.get((week, planner, seed))
        return NOT_MEASURED if result is None else result.fault or show(result)


def section(suite: str, results: Sequence[Result]) -> str:
    """The suite's tables, and what they were measured with."""
    if not results:
        return f"This suite is {NOT_MEASURED}."
    found = _Results(suite, results)
    tables = {"quality": _quality, "branching": _branching, "scale": _scale, "seeds": _seeds}
    tables |= {"delays": _delays, "tonnes": _tonnes}
    missing = [f"Weeks {NOT_MEASURED}: {', '.join(found.unmeasured)}."] if found.unmeasured else []
    return "\n\n".join(filter(None, (*tables[suite](found), *missing, _conditions(results))))


def _tonnes(found: _Results) -> Iterator[str]:
    def share(result: Result) -> str:
        return f"{result.delivered / result.available:.2%}" if result.available else "-"

    figures: dict[str, Show] = {
        "Supply allows, t": lambda result: f"{result.available:,.0f}",
        "Delivered, t": lambda result: f"{result.delivered:,.0f}",
        "Share": share,
        "Cost": lambda result: f"{result.cost:,.0f}",
        "Lower bound": _floor,
        "Above it": _above,
        "First plan, s": lambda result: f"{result.first_seconds:.1f}",
    }
    rows = ([w, *(found.cell(w, "search", show) for show in figures.values())] for w in found.weeks)
    yield _table("The default method:", ["Week", *figures], rows)


def _quality(found: _Results) -> Iterator[str]:
    planners = found.suite.planners

    def cost(week: str, planner: str) -> str:
        return found.cell(week, planner, _total) + "".join(
            _beside(result, ours)
            for ours in found.sound(week, "search")
            for result in found.sound(week, planner)
            if result is not ours
        )

    def ours(week: str, *shows: Show) -> Iterator[str]:
        return (found.cell(week, "search", show) for show in shows)

    def paper(week: str) -> tuple[str, str]:
        case, bases = CASES[week]
        return found.cell(week, "paper", _gap), f"{PAPER_GAPS[bases, 'paper-slee'][case - 1]:.1%}"

    def prototype(week: str) -> tuple[str, str, str]:
        total, short, floor = PROTOTYPE[week]

        def saving(result: Result) -> str:
            return f"{result.cost / total - 1:+.1%}" if result.short_loads <= short else "-"

        return _money(total, short), found.cell(week, "search", saving), f"{floor:,}"

    def spent(result: Result) -> str:
        return (
            f"{result.first_seconds:.1f} / {result.wall_seconds:.0f} s, {result.together_mb:,} MB"
        )

    names = [PLANNERS[planner] for planner in planners]
    yield _table(
        "Total cost. In brackets: against the default method, where both deliver as much.",
        ["Week", *names],
        ([week, *(cost(week, planner) for planner in planners)] for week in found.weeks),
    )
    yield _table(
        "The default method on the synthetic cases, and the gaps of the paper's method:",
        ["Week", "Lower bound", "Above it", "Gap", "Gap, `--method paper`", "Gap in the paper"],
        ([w, *ours(w, _floor, _above, _gap), *paper(w)] for w in found.weeks if w in CASES),
    )
    yield _table(
        "The default method on the real weeks, and the prototype:",
        ["Week", "Lower bound", "Above it", "Gap", "Prototype", "Default against it", "Its bound"],
        ([w, *ours(w, _floor, _above, _gap), *prototype(w)] for w in found.weeks if w in PROTOTYPE),
    )
    yield _table(
        "Time to the first valid plan / to the end, and peak memory of all processes:",
        ["Week", *names],
        ([week, *(found.cell(week, one, spent) for one in planners)] for week in found.weeks),
    )


def _branching(found: _Results) -> Iterator[str]:
    def over_best(result: Result) -> str:
        best = min(found.sound(result.trial.week), key=lambda one: (one.short_loads, one.cost))
        alike = result.short_loads == best.short_loads and best.cost
        return f"{result.cost / best.cost - 1:.2%}" if alike else "-"

    def over_days(summary: Callable[[Sequence[float]], float]) -> Show:
        return lambda result: f"{summary(result.day_gaps):.1%}" if result.day_gaps else "-"

    criteria: dict[str, Show] = {
        "Mean gap": over_days(mean),
        "Greatest gap": over_days(max),
        "Least gap": over_days(min),
        "Gap to best known": over_best,
        "Waiting": lambda result: f"{result.waiting:,.0f}",
        "Cost": _total,
        "Cost of the start": lambda result: f"{result.start_cost:,.0f}",
        "Time to best, s": lambda result: f"{result.best_seconds:.0f}",
    }
    for bases, title in (1, "One base (the paper's Table 3):"), (3, "Three bases (its Table 4):"):
        weeks = [week for week in found.weeks if week in CASES and CASES[week][1] == bases]
        columns = [(week, planner) for week in weeks for planner in found.suite.planners]
        rows = [
            [name, *(found.cell(*column, show) for column in columns)]
            for name, show in criteria.items()
        ]
        theirs = (f"{PAPER_GAPS[bases, one][CASES[week][0] - 1]:.1%}" for week, one in columns)
        yield _table(
            title,
            ["", *(f"Case {CASES[week][0]}, {PLANNERS[one]}" for week, one in columns)],
            [*rows, ["Mean gap in the paper", *theirs]] if columns else [],
        )


def _scale(found: _Results) -> Iterator[str]:
    figures: dict[str, Show] = {
        "Loads": lambda result: f"{result.loads:,}",
        "Trucks": lambda result: str(result.trucks),
        "Limit, s": lambda result: f"{result.trial.time_limit:g}",
        "First plan, s": lambda result: f"{result.first_seconds:.1f}",
        "End, s": lambda result: f"{result.wall_seconds:.0f}",
        "Largest process, MB": lambda result: f"{result.largest_mb:,}",
        "All, MB": lambda result: f"{result.together_mb:,}",
        "Cost": _total,
        "Above lower bound": _above,
    }
    rows = ([w, *(found.cell(w, "search", show) for show in figures.values())] for w in found.weeks)
    yield _table("Time, memory and cost:", ["Week", *figures], rows)


def _seeds(found: _Results) -> Iterator[str]:
    seeds = found.suite.seeds

    def row(week: str) -> list[str]:
        results = found.sound(week)
        costs = [result.cost for result in results]
        alike = len(results) == len(seeds) and len({one.short_loads for one in results}) == 1
        spread = f"{max(costs) / min(costs) - 1:.2%}" if alike and min(costs) else "-"
        return [week, *(found.cell(week, "search", _total, seed) for seed in seeds), spread]

    header = ["Week", *(f"Seed {seed}" for seed in seeds), "Spread"]
    title = "Total cost. The spread is the dearest plan over the cheapest."
    yield _table(title, header, map(row, found.weeks))


def _delays(found: _Results) -> Iterator[str]:
    figures: dict[str, tuple[Callable[[Result], float], str]] = {
        "Planned cost": (lambda result: result.cost, ",.0f"),
        "Late loads": (lambda result: result.late_loads, ".1f"),
        "Expected cost": (lambda result: result.expected_cost, ",.0f"),
        "Drivers over hours": (lambda result: result.late_drivers, ".1f"),
        "Loads short": (lambda result: result.short_loads, ".0f"),
    }

    def row(name: str, weeks: Sequence[str]) -> Iterator[str]:
        yield name
        for number, (figure, form) in enumerate(figures.values()):
            before, after = (
                sum(figure(result) for week in weeks for result in found.sound(week, planner))
                for planner in found.suite.planners
            )
            change = f" ({after / before - 1:+.1%})" if before and number < 2 else ""
            yield f"{before:{form}} to {after:{form}}{change}"

    paired = [week for week in found.weeks if len(found.sound(week)) == 2]
    rows = [list(row(week, [week])) for week in paired]
    title = "Each cell goes from the plan without `--robust` to the plan with it."
    yield _table(title, ["Week", *figures], [*rows, list(row("All", paired))] if rows else [])
    if unpaired := [week for week in found.weeks if week not in paired]:
        yield f"Weeks without both plans: {', '.join(unpaired)}."


def _conditions(results: Sequence[Result]) -> str:
    limits = {result.trial.week: result.trial.time_limit for result in results}
    usual = mode(sorted(limits.values()))
    others = [f"{limit:g} s for {week}" for week, limit in limits.items() if limit != usual]
    but = f" (but {listed(sorted(others), len(others))})" if others else ""
    cores = [counted(cores, "core") for cores in sorted({result.trial.cores for result in results})]
    commits = sorted({result.commit for result in results})
    machines = "; ".join(sorted({result.machine for result in results}))
    return (
        f"Measured with a limit of {usual:g} s for a week{but}, on {listed(cores)}. "
        f"Commit: {listed(commits, len(commits))}. Machine: {machines}."
    )


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing, if it has no rows."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    text = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return f"{title}\n\n{text}" if lines[2:] else ""


def _money(cost: float, short_loads: int) -> str:
    return f"{cost:,.0f}" + (f", {short_loads} short" if short_loads else "")


def _total(result: Result) -> str:
    return _money(result.cost, result.short_loads)


def _beside(result: Result, ours: Result) -> str:
    alike = result.short_loads == ours.short_loads and ours.cost
    return f" ({result.cost / ours.cost - 1:+.1%})" if alike else ""


def _gap(result: Result) -> str:
    return "-" if result.gap is None else f"{result.gap:.1%}"


def _floor(result: Result) -> str:
    return f"{result.floor:,.0f}" if result.floor else "-"


def _above(result: Result) -> str:
    return f"{result.cost / result.floor - 1:.1%}" if result.floor else "-"
