"""The paper's Tables 3 and 4, from the trials of the branching rules."""

from collections.abc import Callable, Iterator, Sequence
from statistics import mean

from benchmarks.markdown import Results, known, measured_on, table
from benchmarks.suites import BRANCHING_RULES, BRANCHING_SEEDS
from benchmarks.trials import Result
from benchmarks.weeks import CASES

# The paper's own mean gap over the days, by bases and branching, for cases 1 to 4.
PAPER_GAPS = {
    (1, "paper-default"): (0.034, 0.010, 0.015, 0.016),
    (1, "paper-slee"): (0.031, 0.010, 0.016, 0.015),
    (3, "paper-default"): (0.053, 0.019, 0.045, 0.055),
    (3, "paper-slee"): (0.051, 0.017, 0.042, 0.046),
}
_TITLES = {1: "One base (the paper's Table 3):", 3: "Three bases (its Table 4):"}
_METHOD = """\
Three rules solve the same day of each synthetic case on SCIP, from the same start, with a step of
20 minutes. It is the day with the median number of loads. SLEE on arcs is the paper's rule, and
SLEE on shifts is that of `--method paper`. A solve stops at the optimum, after 200 nodes (25 with
three bases), or at the time limit. Times are the solver's processor seconds. The figures are over
three seeds, whereas the paper's are over a week's days. The best known plan is the cheapest of any
rule and seed, and waiting is that of trucks and loaders together."""

# A figure of one solve, how the seeds' figures are summed up, and a format.
Criterion = tuple[Callable[[Result], float | None], Callable[..., float], str]


def branching(found: Results) -> Iterator[str]:
    sound = [result for result in found.all if not result.fault]

    def over_best(result: Result) -> float:
        return result.cost / min(r.cost for r in sound if r.trial.week == result.trial.week) - 1

    criteria: dict[str, Criterion] = {
        "Mean gap": (lambda result: result.gap, mean, ".1%"),
        "Greatest gap": (lambda result: result.gap, max, ".1%"),
        "Least gap": (lambda result: result.gap, min, ".1%"),
        "Gap to best known": (over_best, mean, ".2%"),
        "Waiting": (lambda result: result.waiting, mean, ",.0f"),
        "Cost": (lambda result: result.cost, mean, ",.0f"),
        "Lower bound": (lambda result: result.lower_bound, mean, ",.0f"),
        "Cost of the start": (lambda result: result.start_cost, mean, ",.0f"),
        "Time to best, s": (lambda result: result.best_seconds, mean, ".0f"),
        "Time to the end, s": (lambda result: result.wall_seconds, mean, ".0f"),
        "Nodes": (lambda result: result.nodes, mean, ",.0f"),
    }

    def row(week: str, rule: str) -> list[str]:
        case, bases = CASES[week]
        seeds = [result for result in sound if result.trial.key[:2] == (week, rule)]
        theirs = PAPER_GAPS.get((bases, rule))
        return [
            f"Case {case}, {BRANCHING_RULES[rule]}",
            *(_over_seeds(seeds, criterion) for criterion in criteria.values()),
            known(theirs[case - 1] if theirs else None, ".1%"),
        ]

    yield _METHOD
    for bases, title in _TITLES.items():
        weeks = [week for week in found.weeks if CASES[week][1] == bases]
        rows = (row(week, rule) for week in weeks for rule in BRANCHING_RULES)
        yield table(title, ["", *criteria, "Mean gap in the paper"], rows)
    yield measured_on(found.all)


def _over_seeds(results: Sequence[Result], criterion: Criterion) -> str:
    """A figure needs every seed."""
    figure, summary, form = criterion
    figures = [figure(result) for result in results]
    is_whole = len(figures) == len(BRANCHING_SEEDS) and None not in figures
    return known(summary(figures) if is_whole else None, form)
