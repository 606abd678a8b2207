"""Each suite's results as Markdown."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import mean, mode

from benchmarks.published import PAPER_GAPS
from benchmarks.suites import SUITES
from benchmarks.trials import PLANNERS, Result
from benchmarks.weeks import CASES
from ltsp_runner.problem.wording import counted, listed

NOT_MEASURED = "not yet measured"

Show = Callable[[Result], str]


class _Results:
    def __init__(self, suite: str, results: Sequence[Result]) -> None:
        self.suite, self.all = SUITES[suite], results
        self._by_trial = {
            (t.week, t.planner, t.seed, t.share): r for r in results for t in [r.trial]
        }
        measured = [result.trial.week for result in results]
        weeks = dict.fromkeys((*self.suite.weeks, *measured))
        self.weeks = [week for week in weeks if week in measured]
        self.unmeasured = [week for week in weeks if week not in measured]

    def sound(self, week: str, planner: str | None = None) -> list[Result]:
        """The week's results that have a valid plan: one planner's, or all."""
        results = (r for r in self.all if r.trial.week == week and not r.fault)
        return [result for result in results if planner in (None, result.trial.planner)]

    def get(self, week: str, planner: str, seed: int = 0, turn: int = 0) -> Result | None:
        """`turn` counts among the planner's shares of the time limit."""
        share = self.suite.shares.get(planner, (1.0,))[turn]
        return self._by_trial.get((week, planner, seed, share))

    def cell(self, week: str, planner: str, show: Show, seed: int = 0, turn: int = 0) -> str:
        result = self.get(week, planner, seed, turn)
        if result is None:
            return NOT_MEASURED if self.suite.runs(planner, week) else "-"
        return result.fault or show(result)

    def change(self, week: str, planner: str, beside: str, turn: int = 0) -> float | None:
        """How much dearer the planner's plan is than the other's, if both deliver as much.

        Beside the release it may also deliver more, which can only count against it.
        """
        one, other = (self.get(week, name, turn=turn) for name in (planner, beside))
        if one is None or other is None or one.fault or other.fault or not other.cost:
            return None
        more = beside == "release" and one.short_loads < other.short_loads
        return one.cost / other.cost - 1 if more or one.short_loads == other.short_loads else None


def section(suite: str, results: Sequence[Result]) -> str:
    """The suite's tables, and what they were measured with."""
    if not results:
        return f"This suite is {NOT_MEASURED}."
    found = _Results(suite, results)
    tables = {"quality": _quality, "branching": _branching, "scale": _scale, "seeds": _seeds}
    tables |= {"delays": _delays, "tonnes": _tonnes, "speed": _speed, "stopping": _stopping}
    missing = [f"Weeks {NOT_MEASURED}: {', '.join(found.unmeasured)}."] if found.unmeasured else []
    return "\n\n".join(filter(None, (*tables[suite](found), *missing, _conditions(found))))


def _tonnes(found: _Results) -> Iterator[str]:
    def share(result: Result) -> str:
        return f"{result.delivered / result.available:.2%}" if result.available else "-"

    figures: dict[str, Show] = {
        "Supply allows, t": lambda result: f"{result.available:,.0f}",
        "Delivered, t": lambda result: f"{result.delivered:,.0f}",
        "Share": share,
        "Cost": lambda result: f"{result.cost:,.0f}",
        **_BOUNDS,
        "First plan, s": lambda result: f"{result.first_seconds:.1f}",
        "End, s": _end,
    }
    rows = ([w, *(found.cell(w, "search", show) for show in figures.values())] for w in found.weeks)
    yield _table("The default method:", ["Week", *figures], rows)


def _quality(found: _Results) -> Iterator[str]:
    planners = found.suite.planners

    def cost(week: str, planner: str) -> str:
        change = None if planner == "search" else found.change(week, planner, "search")
        return found.cell(week, planner, _total) + ("" if change is None else f" ({change:+.1%})")

    def paper(week: str) -> tuple[str, str]:
        case, bases = CASES[week]
        return found.cell(week, "paper", _gap), f"{PAPER_GAPS[bases, 'paper-slee'][case - 1]:.1%}"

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
    for kind, weeks in (
        ("synthetic cases", [week for week in found.weeks if week in CASES]),
        ("real weeks", [week for week in found.weeks if week not in CASES]),
    ):
        rows = [[w, *(found.cell(w, "search", show) for show in _BOUNDS.values())] for w in weeks]
        gaps = [result.gap_of_week for week in weeks for result in found.sound(week, "search")]
        rows += [["Mean", "", _mean(gaps, ".1%"), ""]] if rows else []
        yield _table(f"The default method on the {kind}:", ["Week", *_BOUNDS], rows)
    yield _table(
        "The days' gap of the paper's method:",
        ["Week", "`--method paper`", "In the paper, with SLEE"],
        ([week, *paper(week)] for week in found.weeks if week in CASES),
    )
    yield _table(
        "Time to the first valid plan / to the end, and peak memory of all processes:",
        ["Week", *names],
        ([week, *(found.cell(week, one, spent) for one in planners)] for week in found.weeks),
    )


def _speed(found: _Results) -> Iterator[str]:
    def both(week: str, show: Show) -> list[str]:
        return [found.cell(week, planner, show) for planner in ("release", "search")]

    changes = {week: found.change(week, "search", "release") for week in found.weeks}
    rows = [
        [
            week,
            *both(week, _total),
            _mean([changes[week]]),
            *(" / ".join(both(week, show)) for show in (_week_gap, _exact_end)),
        ]
        for week in found.weeks
    ]
    compared = sum(change is not None for change in changes.values())
    rows += [[f"Mean of {compared}", "", "", _mean(changes.values()), "", ""]] if rows else []
    header = ["Week", "Release", "This code", "Change", "Week's gaps", "Ends, s"]
    yield _table("The release, and this code in a sixth of its time:", header, rows)


def _stopping(found: _Results) -> Iterator[str]:
    limits = {result.trial.week: result.trial.time_limit for result in found.all}
    rows = (
        [
            week,
            f"{limits[week] * share:g}",
            *(found.cell(week, planner, _total, turn=turn) for planner in found.suite.planners),
            _mean([found.change(week, "interrupted", "search", turn)]),
            found.cell(week, "interrupted", _exact_end, turn=turn),
        ]
        for week in found.weeks
        for turn, share in enumerate(found.suite.shares["interrupted"])
    )
    header = ["Week", "Seconds", "With that limit", "Interrupted then", "Change", "Its end, s"]
    yield _table("Total cost:", header, rows)


def _branching(found: _Results) -> Iterator[str]:
    def over_best(result: Result) -> float:
        return result.cost / min(one.cost for one in found.sound(result.trial.week)) - 1

    # Each has a figure of one solve, how the seeds' figures are summed up, and a format.
    criteria: dict[str, tuple[Callable[[Result], float | None], Callable[..., float], str]] = {
        "Mean gap": (lambda result: result.gap, mean, ".1%"),
        "Greatest gap": (lambda result: result.gap, max, ".1%"),
        "Least gap": (lambda result: result.gap, min, ".1%"),
        "Gap to best known": (over_best, mean, ".2%"),
        "Waiting": (lambda result: result.waiting, mean, ",.0f"),
        "Cost": (lambda result: result.cost, mean, ",.0f"),
        "Lower bound": (lambda result: result.day_bound, mean, ",.0f"),
        "Cost of the start": (lambda result: result.start_cost, mean, ",.0f"),
        "Time to best, s": (lambda result: result.best_seconds, mean, ".0f"),
        "Time to the end, s": (lambda result: result.wall_seconds, mean, ".0f"),
        "Nodes": (lambda result: result.nodes, mean, ",.0f"),
    }

    def cell(name: str, week: str, planner: str) -> str:
        (figure, summary, form), results = criteria[name], found.sound(week, planner)
        if len(results) < len(found.suite.seeds):
            return NOT_MEASURED
        figures = [figure(result) for result in results]
        return "-" if None in figures else f"{summary(figures):{form}}"

    for bases, title in (1, "One base (the paper's Table 3):"), (3, "Three bases (its Table 4):"):
        weeks = [week for week in found.weeks if week in CASES and CASES[week][1] == bases]
        rows = (
            [
                f"Case {CASES[week][0]}, {PLANNERS[planner]}",
                *(cell(name, week, planner) for name in criteria),
                f"{theirs[CASES[week][0] - 1]:.1%}" if theirs else "-",
            ]
            for week in weeks
            for planner in found.suite.planners
            for theirs in [PAPER_GAPS.get((bases, planner))]
        )
        yield _table(title, ["", *criteria, "Mean gap in the paper"], rows)


def _scale(found: _Results) -> Iterator[str]:
    figures: dict[str, Show] = {
        "Loads": lambda result: f"{result.loads:,}",
        "Trucks": lambda result: str(result.trucks),
        "Limit, s": lambda result: f"{result.trial.time_limit:g}",
        "First plan, s": lambda result: f"{result.first_seconds:.1f}",
        "End, s": _end,
        "Largest process, MB": lambda result: f"{result.largest_mb:,}",
        "All, MB": lambda result: f"{result.together_mb:,}",
        "Cost": _total,
        "Week's gap": _week_gap,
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


def _conditions(found: _Results) -> str:
    results = found.all
    limits = {result.trial.week: result.trial.time_limit for result in results}
    usual = mode(sorted(limits.values()))
    others = [f"{limit:g} s for {week}" for week, limit in limits.items() if limit != usual]
    but = f" (but {listed(sorted(others), len(others))})" if others else ""
    cores = [counted(cores, "core") for cores in sorted({result.trial.cores for result in results})]
    machines = "; ".join(sorted({result.machine for result in results}))
    commits: dict[str, set[str]] = defaultdict(set)
    for result in results:
        commits[result.commit].add(PLANNERS[result.trial.planner])
    named = [f"{commit} ({', '.join(sorted(names))})" for commit, names in sorted(commits.items())]
    unlimited = {PLANNERS[one.trial.planner] for one in results if not one.limit_given}
    limit = f"a limit of {usual:g} s for a {'day' if found.suite.single_days else 'week'}{but}"
    if found.suite.shares:
        times = [f"{seconds:g} s" for seconds in sorted({one.trial.seconds for one in results})]
        limit = f"{listed(times, len(times))} for a week"
    return (
        f"Measured with {limit}, on {listed(cores)}. "
        + (f"Run with no `--time-limit`: {', '.join(sorted(unlimited))}. " if unlimited else "")
        + f"Commit: {listed(named if len(commits) > 1 else list(commits), len(commits))}. "
        f"Machine: {machines}."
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


def _mean(figures: Iterable[float | None], form: str = "+.1%") -> str:
    """Of those that are known."""
    known = [figure for figure in figures if figure is not None]
    return f"{mean(known):{form}}" if known else "-"


def _end(result: Result) -> str:
    return f"{result.wall_seconds:.0f}"


def _exact_end(result: Result) -> str:
    return f"{result.wall_seconds:.1f}"


def _gap(result: Result) -> str:
    return _mean([result.gap], ".1%")


def _week_gap(result: Result) -> str:
    return _mean([result.gap_of_week], ".1%")


_BOUNDS: dict[str, Show] = {
    "Lower bound": lambda result: _mean([result.lower_bound], ",.0f"),
    "Week's gap": _week_gap,
    "Days' gap": _gap,
}
